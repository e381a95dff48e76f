/* Gaussian elimination and polynomial trends in long double. */
#ifndef SUPPORT_PLAIN_ALGEBRA_H
#define SUPPORT_PLAIN_ALGEBRA_H

#include "spatial/points.h"

#define PLAIN_MAX_TERMS 16

/* a has n rows of n + m: a matrix, then m right-hand sides, which become the solutions. */
void plain_solve(size_t n, size_t m, long double *a);

/* 1, the monomials up to a degree, and the covariates, at point i moved by `shift` (which may be
 * NULL). They are centred on the first of `data`. Returns how many there are. */
size_t plain_terms(const spat_points *data, int degree, const spat_points *pts, size_t i,
                   const double *shift, long double *terms);

/* The residuals of least squares on those terms, by the normal equations. */
void plain_residuals(const spat_points *pts, int degree, double *residuals);

#endif
