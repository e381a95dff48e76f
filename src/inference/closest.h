/* The closest pairs of a plane pattern. */
#ifndef SPAT_INFERENCE_CLOSEST_H
#define SPAT_INFERENCE_CLOSEST_H

#include "inference/fitting.h"

/* The distance of the pair of this order, from 1. There must be so many pairs. */
spat_status spat_closest_pair(const spat_points *pts, const spat_window *window, bool torus,
                              size_t order, double *distance, spat_error *err);

/* Coincident points are an error in a model that has a hard core, and else a warning. */
spat_status spat_check_coincidence(const spat_points *pts, const spat_window *window, bool torus,
                                   bool has_core, const spat_context *ctx, spat_error *err);

#endif
