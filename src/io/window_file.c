/* Boundaries from WKT, alone or in a table's cells, and from tables of vertices. */
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "core/report.h"
#include "io/columns.h"
#include "io/table.h"
#include "io/wkt.h"

/* A ring ends where it returns to its first vertex, where a column that labels rings changes, or at
 * a row with both coordinates missing. */
static spat_status read_vertices(spat_table *table, const size_t coords[2], spat_rings *r,
                                 spat_error *err)
{
    static const char *const labels[] = {"ring",    "part", "hole", "piece", "group",
                                         "polygon", "L1",   "L2",   "L3"};
    spat_buffer numbers = {0};
    char key[256] = "", before[256] = "";
    size_t nrows = 0;
    spat_status st = SPAT_OK;
    while (st == SPAT_OK && (st = spat_table_next(table, &nrows, err)) == SPAT_OK && nrows) {
        double *xy = spat_buffer_reserve(&numbers, 2 * nrows, sizeof *xy);
        for (size_t d = 0; st == SPAT_OK && d < 2; d++)
            st = xy ? spat_table_numbers(table, coords[d], xy + d, 2, err) : spat_no_memory(err);
        for (size_t row = 0; st == SPAT_OK && !r->failed && row < nrows; row++, xy += 2) {
            *key = '\0';
            for (size_t i = 0; i < sizeof labels / sizeof *labels; i++) {
                size_t column = spat_table_lookup(table, labels[i]);
                const char *text =
                    column == SPAT_NO_COLUMN ? NULL : spat_table_text(table, row, column);
                spat_append(key, sizeof key, "%s\n", text ? text : "");
            }
            if (isnan(xy[0]) != isnan(xy[1]))
                st = spat_fail(err, SPAT_EINVAL, "%s:%zu: a vertex lacks a coordinate",
                               spat_table_source(table), spat_table_line(table, row));
            if (strcmp(key, before) != 0 || isnan(xy[0]))
                spat_rings_end(r);
            memcpy(before, key, sizeof key);
            if (isnan(xy[0]))
                continue;
            spat_rings_add_vertex(r, xy[0], xy[1]);
            size_t start = spat_rings_last_start(r);
            if (!r->failed && spat_rings_vertices(r) > start + 3 &&
                ((double *)(void *)r->x.data)[start] == xy[0] &&
                ((double *)(void *)r->y.data)[start] == xy[1])
                spat_rings_end(r);
        }
    }
    spat_rings_end(r);
    free(numbers.data);
    return st;
}

static spat_status read_rings(spat_table *table, spat_rings *r, spat_error *err)
{
    if (spat_wkt_has_polygon(table->text.data)) {
        spat_status st = spat_text_read(&table->file, &table->text, SIZE_MAX, err);
        return st == SPAT_OK ? spat_wkt_read(table->text.data, table->file.name, 1, r, err) : st;
    }
    spat_roles roles;
    spat_status st = spat_table_read_layout(table, err);
    if (st == SPAT_OK)
        st = spat_roles_choose(table, &(spat_column_opts){.planar = true, .no_value = true},
                               &table->ctx, &roles, err);
    return st == SPAT_OK ? read_vertices(table, roles.coords, r, err) : st;
}

spat_status spat_window_read(const char *path, const spat_context *ctx, spat_window **out,
                             spat_error *err)
{
    *out = NULL;
    spat_table *table;
    spat_rings r = {0};
    spat_status st = spat_table_open_text(path, NULL, ctx, &table, err);
    if (st == SPAT_OK)
        st = read_rings(table, &r, err);
    st = spat_rings_finish(&r, st, table ? spat_table_source(table) : "", out, err);
    spat_table_close(table);
    return st;
}
