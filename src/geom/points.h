/* Point sets, as the library's own code needs them. */
#ifndef SPAT_GEOM_POINTS_H
#define SPAT_GEOM_POINTS_H

#include "core/memory.h"
#include "kernel/pairs.h"
#include "spatial/points.h"

/* Makes a pool the storage that spat_points_free() releases. On failure it releases the pool. */
spat_status spat_points_adopt(spat_points *pts, spat_pool *pool, spat_error *err);

/* Fails unless there is a point, and each coordinate, value and covariate is a usable number. */
spat_status spat_points_check(const spat_points *pts, spat_error *err);

/* The same for a pattern, which may have no points, and no values. */
spat_status spat_sites_check(const spat_points *pts, spat_error *err);

/* The same for targets, which may be none, have no values, and may have NaN for what is missing. */
spat_status spat_targets_check(const spat_points *targets, const spat_points *data,
                               spat_error *err);
bool spat_point_is_complete(const spat_points *pts, size_t i);

/* Fails, naming the line, on a weight that is not positive. */
spat_status spat_point_weights_check(const spat_points *pts, spat_error *err);

/* The coordinates of point i, and 0 for those it lacks. */
void spat_point_coords(const spat_points *pts, size_t i, double coords[3]);

/* One more than the greatest label; 1 without groups. */
size_t spat_count_groups(const spat_points *pts);

/* Of the coordinates as given; on a sphere, with longitudes unwrapped across the 180th meridian. */
spat_box spat_points_bounds(const spat_points *pts);

/* Puts "FILE:LINE" of point i before the message. */
void spat_error_at_point(spat_error *err, const spat_points *pts, size_t i);

/* "FILE", or "data" if the points came from none. */
const char *spat_points_source(const spat_points *pts);

#endif
