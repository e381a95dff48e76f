/* Cross-validation of kriging: Cressie (1993), section 2.6.4. */
#ifndef SPATIAL_XVAL_H
#define SPATIAL_XVAL_H

#include <stdint.h>

#include "spatial/krige.h"
#include "spatial/shard.h"

/* Zeroed: leave one out. */
typedef struct {
    size_t folds; /* split the data at random into this many equal parts */
    uint64_t seed;
    const spat_points *test; /* or predict these from all the data */
    spat_shard shard;        /* only its entries */
} spat_xval_opts;

/* One entry for each datum left after duplicates are merged, or for each test point. */
typedef struct {
    size_t n;
    size_t *row; /* in the data, or in the test points */
    double *observed;
    double *pred;     /* NaN where there is none */
    double *var;      /* of the residual, so with the model's measurement error */
    double *residual; /* observed - pred */
    double *zscore;   /* residual / sqrt(var); NaN where var is 0 */
    double *fold;     /* from 1; NULL without folds */
    uint64_t *place;  /* among all the entries */
    size_t nfurther;
    double *further; /* n numbers for each further result of the predictor */
    void *storage;
} spat_xval;

typedef struct {
    double n; /* entries with a prediction */
    double me, mae, rmse;
    double mean_z, rms_z; /* eqs. 2.6.15 and 2.6.16 */
    double crps;          /* of a normal forecast */
    double coverage95;
} spat_xval_summary;

/* Each prediction is the one that kriging gives without the held-out data: trends and median
 * polishes are fitted again, and the model stays fixed. Either opts may be NULL. */
spat_status spat_xval_compute(const spat_points *data, const spat_model *model,
                              const spat_krige_opts *krige_opts, const spat_xval_opts *opts,
                              const spat_context *ctx, spat_xval *out, spat_error *err);
void spat_xval_free(spat_xval *xval);

spat_xval_summary spat_xval_summarise(const spat_xval *xval);

/* The same, some entries at a time. Zeroed, the sums are empty. */
typedef struct {
    double n, error, absolute, square, crps, covered;
    double scored, z, z_square;
} spat_xval_sums;

void spat_xval_add(spat_xval_sums *sums, const double *residual, const double *var,
                   const double *zscore, size_t n);
spat_xval_summary spat_xval_average(const spat_xval_sums *sums);

#endif
