/* A raster from an ESRI ASCII grid, or from a table of its nodes. */
#include <string.h>

#include "core/report.h"
#include "geom/raster.h"
#include "io/table.h"
#include "spatial/read.h"

static void flip_rows(spat_raster *raster)
{
    size_t width = raster->grid.count[0];
    for (double *south = raster->values, *north = south + (raster->grid.count[1] - 1) * width;
         south < north; south += width, north -= width)
        for (size_t i = 0; i < width; i++) {
            double value = south[i];
            south[i] = north[i];
            north[i] = value;
        }
}

static spat_status read_cells(spat_table *table, spat_raster *out, spat_error *err)
{
    spat_status st = spat_raster_blank(&table->layout.grid, spat_table_source(table), out, err);
    for (size_t done = 0, n = 0;
         st == SPAT_OK && (st = spat_table_next(table, &n, err)) == SPAT_OK && n; done += n)
        st = spat_table_numbers(table, 2, out->values + done, 1, err);
    if (st == SPAT_OK)
        flip_rows(out);
    return st;
}

static spat_status read_nodes(spat_table *table, spat_raster *out, spat_error *err)
{
    static const char *const results[] = {"pred", "intensity", "value"};
    spat_column_opts opts = {.planar = true};
    for (size_t i = 0; !opts.value && i < sizeof results / sizeof *results; i++)
        if (spat_table_lookup(table, results[i]) != SPAT_NO_COLUMN)
            opts.value = results[i];
    if (!opts.value && spat_table_width(table) != 3)
        return spat_fail(err, SPAT_EINVAL,
                         "%s: a grid is an ESRI ASCII file, or a table of x, y and one more "
                         "column, or with a column named pred, intensity or value",
                         spat_table_source(table));
    spat_dataset *nodes;
    spat_status st = spat_dataset_read(table, &opts, NULL, &table->ctx, &nodes, err);
    if (st == SPAT_OK)
        st = spat_raster_from_points(spat_dataset_points(nodes), out, err);
    spat_dataset_free(nodes);
    return st;
}

spat_status spat_raster_read(spat_table *table, spat_raster *out, spat_error *err)
{
    *out = (spat_raster){0};
    spat_status st = (table->layout.is_raster ? read_cells : read_nodes)(table, out, err);
    if (st == SPAT_OK && !(out->source = spat_pool_string(out->storage, spat_table_source(table))))
        st = spat_no_memory(err);
    if (st != SPAT_OK)
        spat_raster_free(out);
    return st;
}
