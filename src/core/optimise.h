/* Least squares within bounds, by Levenberg and Marquardt's method. GSL's solvers take no bounds,
 * and a change of variables would never let a sill reach exactly zero. */
#ifndef SPAT_CORE_OPTIMISE_H
#define SPAT_CORE_OPTIMISE_H

#include <stddef.h>

#define SPAT_MAX_UNKNOWNS 32

/* Scale the unknowns so that a change of 1 is a large one. */
typedef struct {
    size_t nunknowns, nresiduals;
    const double *lower, *upper;
    void (*residuals)(void *user, const double *x, double *r);
    void *user;
    double *work; /* (nunknowns + 2) * nresiduals numbers */
} spat_least_squares;

/* Moves x downhill until a step gains less than `tolerance` of the sum of squares, which it
 * returns. That is infinite if the residuals at the start are not numbers. */
double spat_minimise(const spat_least_squares *problem, double tolerance, double *x);

/* The derivatives of the residuals at x, a column for each unknown. They are kept in `work`. */
double *spat_jacobian(const spat_least_squares *problem, double *x);

#endif
