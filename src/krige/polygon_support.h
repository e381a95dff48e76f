/* A polygon as the support of a target. */
#ifndef SPAT_KRIGE_POLYGON_SUPPORT_H
#define SPAT_KRIGE_POLYGON_SUPPORT_H

#include "krige/field.h"
#include "spatial/window.h"

#define SPAT_POLYGON_POINTS 24 /* the default for `along` */

/* Why a window cannot be a support, or NULL. */
const char *spat_polygon_fault(const spat_window *polygon, double sphere_radius);

/* A grid cuts the polygon into about along^2 pieces, whose centroids are the nodes and whose areas
 * are the weights. The place moves to their centre, and takes the support. The pool owns the
 * arrays. False if memory ran out. */
bool spat_polygon_support(const spat_field *field, const spat_window *polygon, size_t along,
                          spat_support *support, spat_place *place, spat_pool *pool);

#endif
