/* Rasters, as the library's own code needs them. */
#ifndef SPAT_GEOM_RASTER_H
#define SPAT_GEOM_RASTER_H

#include "kernel/pairs.h"
#include "spatial/raster.h"

/* With every value missing. */
spat_status spat_raster_blank(const spat_grid *grid, const char *source, spat_raster *out,
                              spat_error *err);

/* The cell of one node. */
spat_box spat_raster_cell(const spat_raster *raster, size_t node);

/* Whether the cells reach over all of a box. */
bool spat_raster_covers(const spat_raster *raster, const spat_box *box);

#endif
