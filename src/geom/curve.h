/* An order of points in which each is close to the one before. */
#ifndef SPAT_GEOM_CURVE_H
#define SPAT_GEOM_CURVE_H

#include "core/memory.h"
#include "spatial/points.h"

/* The rows along a Z-shaped curve. Coordinates may be NaN. NULL if memory ran out. */
const size_t *spat_curve_order(const spat_points *pts, spat_pool *pool);

#endif
