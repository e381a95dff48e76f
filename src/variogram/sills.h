/* The minimum of a convex quadratic in the entries of several symmetric matrices, each of which
 * must be positive semi-definite. */
#ifndef SPAT_VARIOGRAM_SILLS_H
#define SPAT_VARIOGRAM_SILLS_H

#include "core/memory.h"

/* The quadratic is x' curvature x / 2 - pull' x + constant, and is not negative. Scale it, and the
 * entries, to about unit size. */
typedef struct {
    size_t order, nmatrices, n;
    double *curvature; /* its lower triangle, n by n */
    double *pull, constant;
    double *x; /* the solution: see spat_sill_index() */

    bool is_settled; /* x is the exact solution of some quadratic */
    double *factor, *slope, *step, *trial;
} spat_sills;

static inline size_t spat_sill_index(const spat_sills *s, size_t matrix, size_t a, size_t b)
{
    size_t high = spat_max(a, b);
    return matrix * (s->order * (s->order + 1) / 2) + high * (high + 1) / 2 + spat_min(a, b);
}

/* The order is at most SPAT_MAX_VARIABLES. Test the pool afterwards. */
void spat_sills_init(spat_sills *sills, size_t order, size_t nmatrices, spat_pool *pool);

/* Leaves each matrix strictly positive definite, and the quadratic within 1e-11 times the sum of
 * the orders of its minimum; or if `roughly`, within 1%. Entries on which it does not depend are
 * those of the greatest determinant. False if the steps did not converge. */
bool spat_sills_solve(spat_sills *sills, bool roughly);

#endif
