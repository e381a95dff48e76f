/* A polygon cut up by a grid of square cells. */
#ifndef SPAT_GEOM_POLYGON_CELLS_H
#define SPAT_GEOM_POLYGON_CELLS_H

#include "geom/polygon.h"

typedef struct {
    double area, centroid[2];
} spat_piece;

/* The part in each cell that has one, for cells of this side from the corner of `bounds`. The pool
 * owns the result, which is NULL if memory ran out. */
spat_piece *spat_polygon_pieces(const spat_polygon *polygon, const spat_box *bounds, double side,
                                size_t *n, spat_pool *pool);

#endif
