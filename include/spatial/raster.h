/* A surface that is constant on each cell of a plane grid. */
#ifndef SPATIAL_RASTER_H
#define SPATIAL_RASTER_H

#include "spatial/grid.h"

typedef struct {
    spat_grid grid;     /* its nodes are the cells' centres */
    double *values;     /* in the nodes' order; NaN where there is none */
    const char *source; /* the file name for messages; borrowed */
    void *storage;      /* the library's own; NULL when the values are yours */
} spat_raster;

/* A covariate that a raster gives: by this name, or wherever a table has no such column. */
typedef struct {
    const char *column; /* NULL: none */
    spat_raster raster;
} spat_covariate_grid;

/* Finds the grid that points with values lie on. Nodes may be missing, but not repeated. */
spat_status spat_raster_from_points(const spat_points *pts, spat_raster *out, spat_error *err);
void spat_raster_free(spat_raster *raster);

/* The value of the cell that holds a site, or NaN. As in GDAL, a site between two cells is in the
 * one to its east or south; the grid holds all of its outer edge. */
double spat_raster_at(const spat_raster *raster, double x, double y);

#endif
