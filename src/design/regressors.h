/* The design matrix X of a regression, with R's coding of factors and R's names. */
#ifndef SPAT_DESIGN_REGRESSORS_H
#define SPAT_DESIGN_REGRESSORS_H

#include "core/memory.h"
#include "spatial/regression.h"

#define SPAT_MAX_POWERS 10 /* terms of a polynomial trend, with the constant */

/* Adjacent columns that are tested together. */
typedef struct {
    const char *name;
    spat_product product; /* zeroed for the constant, the trend and a spare column */
    unsigned contrasted;  /* the factors whose first level has no column */
    size_t first, ncolumns;
} spat_term;

/* What a fit adds to its regression. */
typedef struct {
    bool floats;                 /* the errors have no level of their own, */
    const spat_factor *floating; /* in each of these groups; NULL: there is one */
    size_t nspare;               /* columns of zeros after the covariates, to be filled later */
    const char *const *spare_names;
} spat_additions;

/* The terms are the constant, the floating groups, the trend, the covariates, the spare columns,
 * and the products from the simplest. */
typedef struct {
    const spat_regression *regression;
    spat_factor
        factors[SPAT_MAX_FACTORS + 1]; /* the last: floating groups that are none of those */
    size_t n, p, nterms;
    spat_term *terms;
    const char **names;
    double *x;
    size_t nfloating;             /* the leading columns, which span the groups' levels; or 0 */
    const size_t *floating_group; /* of each datum; NULL: there is one */
    size_t spare;                 /* the first such column */

    /* The trend is in scaled differences from a datum, which keep their digits. Its power j is in
     * column power_at[j], and is the sum over k of raw[k][j] times the coordinates' own power k. */
    size_t npowers, power_at[SPAT_MAX_POWERS];
    double raw[SPAT_MAX_POWERS][SPAT_MAX_POWERS];
} spat_regressors;

/* Fails unless its numbers are usable, and its indices within their limits. */
spat_status spat_regression_check(const spat_regression *regression, spat_error *err);

/* The pool owns the result. */
spat_status spat_regressors_init(spat_regressors *regressors, const spat_regression *regression,
                                 const spat_additions *additions, const spat_context *ctx,
                                 spat_pool *pool, spat_error *err);

/* The one column of a product that is not zero in a row, or SPAT_NO_COLUMN. */
size_t spat_term_column(const spat_regressors *regressors, const spat_term *term, size_t row);

/* The level of one of a product's factors that a column stands for. */
size_t spat_term_level(const spat_regressors *regressors, const spat_term *term, size_t column,
                       size_t factor);

static inline bool spat_has_bit(uint64_t bits, size_t i)
{
    return bits >> i & 1;
}

static inline bool spat_product_contains(spat_product whole, spat_product part)
{
    return !(part.factors & ~whole.factors) && !(part.covariates & ~whole.covariates);
}

#endif
