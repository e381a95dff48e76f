/* The range of a pair potential, by profile pseudolikelihood. */
#ifndef SPAT_INFERENCE_PROFILE_H
#define SPAT_INFERENCE_PROFILE_H

#include "inference/pseudo.h"

typedef struct {
    double low, high; /* the range is above the one, and at most the other */
    double start;     /* one more to try, or NaN */
    size_t steps;
    size_t first; /* the rings from this one on are equal parts of the range */
} spat_range_search;

/* Sets those rings' radii to the best. The domain's border must allow for the highest range. */
spat_status spat_profile_range(const spat_range_search *profile, const spat_domain *domain,
                               const spat_context *ctx, spat_rings *rings, spat_error *err);

#endif
