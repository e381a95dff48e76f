/* Regular grids. Nodes are numbered with x fastest, from the south-west. */
#ifndef SPATIAL_GRID_H
#define SPATIAL_GRID_H

#include <stdbool.h>

#include "spatial/points.h"

#define SPAT_MAX_NODES 1e11

typedef struct {
    int dim;
    double first[3]; /* the centre of the first cell */
    double step[3];
    size_t count[3]; /* 1 along an unused axis */
    size_t along;    /* positive: not yet placed, and wants this many nodes along the data */
} spat_grid;

/* Reads "XMIN:XMAX:STEP[,YMIN:YMAX:STEP[,...]]", ends included, or "N". */
spat_status spat_grid_parse(const char *text, spat_grid *grid, spat_error *err);

/* Lays a grid given as "N" over the points, with square cells and N nodes from end to end of the
 * longest side. Any other grid is only checked against the points' dimension. */
spat_status spat_grid_place(spat_grid *grid, const spat_points *pts, spat_error *err);

size_t spat_grid_size(const spat_grid *grid);

/* The coordinate of node i along an axis, rounded to about 14 digits of the axis's largest. So the
 * node 3 * 0.1 is the number 0.3, meets a datum there, and prints as the value that was used. */
double spat_grid_coord(const spat_grid *grid, int axis, size_t i);

/* Writes the coordinates of n nodes from node `start`. With north_first the rows are numbered from
 * the north, as a raster is stored. */
void spat_grid_nodes(const spat_grid *grid, bool north_first, size_t start, size_t n,
                     double *const coord[3]);

#endif
