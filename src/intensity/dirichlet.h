/* The areas of Dirichlet tiles within a window. */
#ifndef SPAT_INTENSITY_DIRICHLET_H
#define SPAT_INTENSITY_DIRICHLET_H

#include "geom/window.h"
#include "spatial/intensity.h"

/* Fills in a tile for each row of the tree's points. False if memory ran out. */
bool spat_dirichlet_tiles(const spat_kdtree *tree, const spat_window *window,
                          const spat_context *ctx, spat_dirichlet_tile *tiles);

#endif
