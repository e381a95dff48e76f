/* Minima within bounds, of sums of squares and of smooth functions. GSL's solvers take no bounds,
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

/* By Levenberg and Marquardt's method, moves x downhill until a step gains less than `tolerance` of
 * the sum of squares, which it returns. That is infinite if the residuals at the start are not
 * numbers. */
double spat_minimise(const spat_least_squares *problem, double tolerance, double *x);

/* The derivatives of the residuals at x, a column for each unknown. They are kept in `work`. */
double *spat_jacobian(const spat_least_squares *problem, double *x);

typedef struct {
    double gradient[SPAT_MAX_UNKNOWNS];
    double curvature[SPAT_MAX_UNKNOWNS]
                    [SPAT_MAX_UNKNOWNS]; /* positive, as Fisher's information is */
} spat_slope;

/* slope may be NULL. The value is infinite where the function is not defined. */
typedef double (*spat_smooth_function)(void *user, const double *x, spat_slope *slope);

typedef struct {
    size_t nunknowns;
    const double *lower, *upper;
    spat_smooth_function function;
    void *user;
} spat_smooth;

/* Takes scoring steps until the next promises less than `tolerance`, and returns the value. */
double spat_minimise_smooth(const spat_smooth *problem, double tolerance, double *x);

#endif
