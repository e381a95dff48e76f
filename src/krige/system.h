/* One kriging system, factored once for any number of targets.
 *
 * With the data's covariances K = L L', the drift F whitened and orthonormalised as L^-1 F = U R,
 * y = L^-1 z, and at a target v = L^-1 c and g = R'^-1 f, eqs. 3.4.11 to 3.4.21 of Cressie (1993)
 * come to
 *
 *     pred = v'y + t'U'y,   var = C(0) - v'v + t't,   where t = g - U'v.
 *
 * For an unbounded model, K and c are anchored, as anchors.h explains. */
#ifndef SPAT_KRIGE_SYSTEM_H
#define SPAT_KRIGE_SYSTEM_H

#include "krige/anchors.h"

#define SPAT_TARGET_BLOCK 384 /* the most targets for one call */

/* Less than this share of a datum's precision is left when the drift needs that datum. */
#define SPAT_NEEDED_BY_DRIFT 1e-11

typedef struct {
    const spat_field *field;
    spat_pool pool;
    size_t n, ld;
    size_t *rows;     /* of its data */
    double condition; /* infinite if the factorisation failed, and then nothing below is set */
    size_t dependent; /* the first drift term that the earlier ones span, or their number */
    double *sites[3];
    size_t *variables; /* NULL: all are the first */
    double *l;
    spat_anchors anchors;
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

/* The covariances of a variable at a site with the data, not anchored. out has room for ld. */
void spat_system_covariances(const spat_system *system, bool nugget, size_t variable,
                             const double site[3], double *out);

/* Replaces a target's f by g. False if a term that the data cannot tell from the others differs
 * there. */
bool spat_system_whiten_drift(const spat_system *system, double *f);

/* The numbers of scratch space that the calls below need for m targets. */
size_t spat_system_scratch(const spat_field *field, size_t n, size_t m);

/* Of the first variable, on the field's own support. Without `with_var`, var is NaN. */
void spat_system_predict(const spat_system *system, const spat_place *places, size_t m,
                         double *scratch, bool with_var, spat_estimate *estimates,
                         spat_outcome *outcomes);

/* Predicts from nsets such duals, each followed by its `along`, and `stride` apart. The predictions
 * of each set take up spat_system_rows(m) numbers. The drift must be estimable. */
void spat_system_predict_many(const spat_system *system, const spat_place *places, size_t m,
                              double *scratch, const double *duals, size_t stride, size_t nsets,
                              double *pred);
size_t spat_system_rows(size_t m);

/* Each of m data from `start` as predicted from the rest, all from the inverse of the one system.
 */
void spat_system_leave_out(const spat_system *system, size_t start, size_t m, double *scratch,
                           spat_estimate *estimates, spat_outcome *outcomes);

/* Data that are to have no weight, by their places in the system. */
typedef struct {
    size_t n, at[SPAT_MAX_VARIABLES];
} spat_withheld;

typedef struct {
    spat_estimate estimate; /* whose multiplier holds for any model */
    double *weights,
        *covariances;  /* the caller's, with room for the data; the latter not anchored */
    double simple_sum; /* of the first variable's weights, were the mean known; NaN if it is */
} spat_solution;

/* At one place, of any variable and support. */
spat_outcome spat_system_weights(const spat_system *system, const spat_place *place,
                                 const spat_withheld *withheld, double *scratch,
                                 spat_solution *out);
size_t spat_system_weights_scratch(size_t n);

#endif
