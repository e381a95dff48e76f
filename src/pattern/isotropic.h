/* Ripley's edge weight: one over the share of a circle, or sphere, that lies in the window. */
#ifndef SPAT_PATTERN_ISOTROPIC_H
#define SPAT_PATTERN_ISOTROPIC_H

#include "pattern/plan.h"

/* Writes the weights of n circles about a point, which is `clearance` from the edge. The radii are
 * at most `reach`. Both arrays have room for whole vectors. */
void spat_isotropic_weights(const spat_plan *plan, const double centre[3], double clearance,
                            double reach, size_t n, const double *radii, double *weights,
                            double *scratch);

/* The numbers of scratch space for n circles. */
static inline size_t spat_isotropic_scratch(size_t n)
{
    return 5 * spat_round_up(n, SPAT_MAX_LANES) + 1;
}

#endif
