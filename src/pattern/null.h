/* Patterns under a null hypothesis. */
#ifndef SPAT_PATTERN_NULL_H
#define SPAT_PATTERN_NULL_H

#include "pattern/plan.h"

/* Fails if the hypothesis makes no sense for this pattern and summary. */
spat_status spat_null_check(const spat_null *null, const spat_plan *plan, const spat_pattern *data,
                            spat_error *err);

/* Simulation k, from 1. It may borrow from the data. Release out->pts with spat_points_free(). */
spat_status spat_null_draw(const spat_null *null, const spat_window *window,
                           const spat_pattern *data, size_t k, spat_pattern *out, spat_error *err);

#endif
