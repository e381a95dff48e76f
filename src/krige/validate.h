/* Cross-validation of any predictor. */
#ifndef SPAT_KRIGE_VALIDATE_H
#define SPAT_KRIGE_VALIDATE_H

#include "spatial/xval.h"

/* One round of predictions. */
typedef struct {
    const spat_points *data; /* with duplicates merged, unless it is a test set that is predicted */
    const spat_points *targets; /* NULL: each wanted datum is predicted from the others */
    const bool *wanted;
    const spat_context *ctx;
    double *layers; /* each with a number for each target: pred, the variance of the residual or
                       NaN, and then the further ones */
} spat_round;

typedef struct {
    void *self;
    size_t nfurther;
    spat_duplicates duplicates;
    bool takes_repeats; /* by default, data at one site are all used */
    spat_status (*predict)(void *self, const spat_round *round, spat_error *err);
    /* After all the rounds. is_part: they were only a shard's. */
    spat_status (*report)(void *self, bool is_part, const spat_context *ctx, spat_error *err);
} spat_validated;

/* opts may be NULL. */
spat_status spat_validate(const spat_points *data, const spat_validated *method,
                          const spat_xval_opts *opts, const spat_context *ctx, spat_xval *out,
                          spat_error *err);

#endif
