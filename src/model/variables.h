/* The steps of a recoding. The pool owns the new arrays; test it afterwards. */
#ifndef SPAT_MODEL_VARIABLES_H
#define SPAT_MODEL_VARIABLES_H

#include "core/memory.h"
#include "spatial/variables.h"

void spat_scale_time(spat_points *pts, double scale, spat_pool *pool);
void spat_apply_transform(spat_points *pts, const spat_transform *transform, spat_pool *pool);
spat_points spat_indicator_of(const spat_points *pts, double level, spat_pool *pool);
spat_status spat_rank_of(const spat_points *pts, spat_points *out, spat_pool *pool,
                         spat_error *err);

/* Fails unless they rise. */
spat_status spat_levels_check(const double *levels, size_t n, spat_error *err);

#endif
