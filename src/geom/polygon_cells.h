/* A polygon cut up by a grid of cells. */
#ifndef SPAT_GEOM_POLYGON_CELLS_H
#define SPAT_GEOM_POLYGON_CELLS_H

#include "geom/polygon.h"

#define SPAT_LEAST_SHARE 1e-10 /* of a cell; less is what rounding left of the signed sum */

typedef struct {
    double area, centroid[2];
} spat_piece;

/* The part in each cell that has one, for cells of this side from the corner of `bounds`. The pool
 * owns the result, which is NULL if memory ran out. */
spat_piece *spat_polygon_pieces(const spat_polygon *polygon, const spat_box *bounds, double side,
                                size_t *n, spat_pool *pool);

/* The same for every cell of a grid of rectangles, x fastest. Each is taken as the unit square, and
 * its `centroid` is still multiplied by its area. */
spat_piece *spat_polygon_moments(const spat_polygon *polygon, const spat_box *bounds,
                                 const double side[2], const size_t count[2], spat_pool *pool);

#endif
