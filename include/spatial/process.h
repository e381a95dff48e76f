/* Point-process models, and their simulation. simpp(1) defines the models. */
#ifndef SPATIAL_PROCESS_H
#define SPATIAL_PROCESS_H

#include <stdint.h>

#include "spatial/window.h"

/* A model in a window, ready to simulate. */
typedef struct spat_simulator spat_simulator;

/* One pattern, which depends only on the seed and the replicate's number, and may be empty. Several
 * threads may call this at once. Release *out with spat_points_free(). */
spat_status spat_simulate(const spat_simulator *simulator, uint64_t seed, uint64_t replicate,
                          spat_points *out, spat_error *err);

#endif
