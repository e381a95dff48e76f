/* One kriging system, factored once for any number of targets.
 *
 * With the data's covariances K = L L', the drift F whitened and orthonormalised as L^-1 F = U R,
 * y = L^-1 z, and at a target v = L^-1 c and g = R'^-1 f, eqs. 3.4.11 to 3.4.21 of Cressie (1993)
 * come to
 *
 *     pred = v'y + t'U'y,   var = C(0) - v'v + t't,   where t = g - U'v.
 *
 * An unbounded model has no covariance. But weights that sum to one see only increments, so minus
 * gamma may be replaced by the covariance of Z(s) - Z(s1) + W, where W is any independent variable.
 * That "anchored" matrix is positive definite, and Cholesky's method serves every model. */
#ifndef SPAT_KRIGE_SYSTEM_H
#define SPAT_KRIGE_SYSTEM_H

#include "krige/field.h"

#define SPAT_TARGET_BLOCK 384 /* the most targets for one call */

typedef struct {
    const spat_field *field;
    spat_pool pool;
    size_t n, ld;
    size_t *rows;     /* of its data */
    double condition; /* infinite if the factorisation failed, and then nothing below is set */
    size_t dependent; /* the first drift term that the earlier ones span, or their number */
    double *sites[3];
    double *l;
    double *first, level; /* anchored: K[i][j] = C[i][j] - first[i] - first[j] + level */
    spat_place origin;
    double *u, *r;
    double *along; /* U'y */
    double *dual;  /* L'^-1 (y - U U'y), so that pred = c'dual + g'along (section 3.4.5) */
} spat_system;

/* For the given rows of the data, or all if rows is NULL. It fails only for want of memory; look at
 * `condition`. Release system->pool afterwards, whatever the outcome. */
spat_status spat_system_init(spat_system *system, const spat_field *field, const size_t *rows,
                             size_t n, const spat_context *ctx, spat_error *err);

/* Its first two steps, for whoever wants only the matrix: to allocate from a pool, which gives
 * false on a failure, and to set the lower triangle of `l` to K. */
bool spat_system_lay_out(spat_system *system, const spat_field *field, const size_t *rows, size_t n,
                         spat_pool *pool);
void spat_system_fill(spat_system *system, const spat_context *ctx);
/* The third, which turns K into L and sets `condition`. It allocates from system->pool. */
void spat_system_factor(spat_system *system, const spat_context *ctx);

/* Replaces other values at the data by their `dual`, and sets their `along`. */
void spat_system_dual(const spat_system *system, double *values, double *along);

/* The numbers of scratch space that the calls below need for m targets. */
size_t spat_system_scratch(const spat_field *field, size_t n, size_t m);

/* var may be NULL. */
void spat_system_predict(const spat_system *system, const spat_place *places, size_t m,
                         double *scratch, double *pred, double *var, spat_outcome *outcomes);

/* Predicts from nsets such duals, each followed by its `along`, and `stride` apart. The predictions
 * of each set take up spat_system_rows(m) numbers. The drift must be estimable. */
void spat_system_predict_many(const spat_system *system, const spat_place *places, size_t m,
                              double *scratch, const double *duals, size_t stride, size_t nsets,
                              double *pred);
size_t spat_system_rows(size_t m);

/* Each of m data from `start` as predicted from the rest: its residual, and that residual's
 * variance. All come from the inverse of the one system. */
void spat_system_leave_out(const spat_system *system, size_t start, size_t m, double *scratch,
                           double *residual, double *var, spat_outcome *outcomes);

/* The weights of all n data at a place, with datum `skip` left out if that is below n. */
spat_outcome spat_system_weights(const spat_system *system, const spat_place *place, size_t skip,
                                 double *scratch, double *weights, double *var, double *multiplier);

#endif
