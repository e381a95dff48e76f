/* The headers of the raster formats. */
#ifndef SPAT_IO_RASTER_H
#define SPAT_IO_RASTER_H

#include "spatial/write.h"

#define SPAT_NODATA "-9999"

/* Fails unless the format can hold this grid, which may be NULL. */
spat_status spat_raster_check(spat_format format, const spat_grid *grid, spat_error *err);

void spat_raster_header(spat_format format, const spat_grid *grid, const char *layer, char *text,
                        size_t size);

#endif
