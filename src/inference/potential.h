/* strauss, hardcore and pairpiece, as rings. */
#ifndef SPAT_INFERENCE_POTENTIAL_H
#define SPAT_INFERENCE_POTENTIAL_H

#include "inference/rings.h"

/* The parameter that each radius and factor is. A hard core's factor is none. */
typedef struct {
    size_t n;
    spat_pp_param radius[SPAT_MAX_PIECES], factor[SPAT_RING_TERMS];
} spat_ring_names;

spat_status spat_potential_open(spat_fitting *f, spat_error *err);

/* Of an open fit. What is free is NaN. */
void spat_potential_rings(const spat_fitting *f, spat_ring_names *names, spat_rings *rings);

/* The hard core's distance, or none. */
spat_pp_param spat_core_of(const spat_fitting *f);

#endif
