/* How a table is laid out, as its first lines show. */
#ifndef SPAT_IO_LAYOUT_H
#define SPAT_IO_LAYOUT_H

#include "io/sample.h"
#include "spatial/grid.h"
#include "spatial/table.h"

typedef struct {
    char delimiter, decimal_mark;
    bool has_header, has_rows;
    size_t width;
    const char **names;
    bool *numeric;
    size_t offset, line; /* where the rows start */

    /* A column of WKT points adds this many columns of coordinates after the file's own. */
    size_t point_column, npoint_columns;

    bool is_raster; /* an ESRI ASCII grid, read as the columns x, y and value */
    spat_grid grid;
    double nodata; /* or NaN */
} spat_layout;

/* text is the terminated start of the file called `source`. The pool owns the arrays. */
spat_status spat_layout_detect(spat_layout *layout, char *text, const char *source,
                               const spat_table_opts *opts, spat_pool *pool, spat_error *err);

/* Each recognises one form of header at layout->offset, sets has_header and moves past it. */
spat_status spat_layout_esri(spat_layout *layout, const char *text, const char *source,
                             spat_pool *pool, spat_error *err);
void spat_layout_geoeas(spat_layout *layout, const char *text, spat_pool *pool);

#endif
