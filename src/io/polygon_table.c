/* Tables with a polygon in each row. */
#include <string.h>
#include <strings.h>

#include "core/report.h"
#include "io/table.h"
#include "io/wkt.h"
#include "spatial/read.h"

static bool is_polygon(const char *text)
{
    text += strspn(text, " \t\n");
    if (strncasecmp(text, "SRID=", 5) == 0 && strchr(text, ';'))
        text = strchr(text, ';') + 1;
    return strncasecmp(text, "POLYGON", 7) == 0 || strncasecmp(text, "MULTIPOLYGON", 12) == 0;
}

static bool is_empty(const char *text)
{
    return is_polygon(text) && strcasestr(text, "EMPTY") && !strchr(text, '(');
}

/* Lines of bare WKT are made a table of one column. */
static bool add_header(spat_table *t)
{
    static const char header[] = "WKT\n";
    if (!spat_buffer_reserve(&t->text, sizeof header, 1))
        return false;
    memmove(t->text.data + strlen(header), t->text.data, t->text.size + 1);
    memcpy(t->text.data, header, sizeof header - 1);
    t->text.size += strlen(header);
    t->opts.delimiter = '\t';
    return true;
}

spat_status spat_polygon_table_open(const char *path, const spat_table_opts *opts,
                                    const spat_context *ctx, spat_table **out, size_t *column,
                                    spat_error *err)
{
    static const char *const names[] = {"wkt",      "geometry", "geom",   "the_geom",
                                        "wkt_geom", "shape",    "polygon"};
    spat_status st = spat_table_open_text(path, opts, ctx, out, err);
    if (st != SPAT_OK)
        return st;
    spat_table *t = *out;
    bool is_bare = is_polygon(t->text.data) && spat_wkt_has_polygon(t->text.data) &&
                   strcspn(t->text.data, "(") < strcspn(t->text.data, ",\t");
    st = is_bare && !add_header(t) ? spat_no_memory(err) : spat_table_read_layout(t, err);
    if (st != SPAT_OK)
        return st;
    t->line -= is_bare;
    for (size_t i = 0; t->layout.has_rows && i < sizeof names / sizeof *names; i++)
        if ((*column = spat_table_lookup(t, names[i])) != SPAT_NO_COLUMN)
            return SPAT_OK;
    return spat_fail(err, SPAT_EINVAL,
                     "%s: there are no polygons in a column named WKT or geometry; ogr2ogr -f CSV "
                     "-lco GEOMETRY=AS_WKT writes such a table",
                     spat_table_source(t));
}

spat_status spat_table_polygon(const spat_table *table, size_t row, size_t column,
                               spat_window **out, spat_error *err)
{
    *out = NULL;
    const char *text = spat_table_text(table, row, column), *source = spat_table_source(table);
    size_t line = spat_table_line(table, row);
    if (spat_table_is_missing(table, row, column) || is_empty(text))
        return SPAT_OK;
    if (!is_polygon(text) || !spat_wkt_has_polygon(text))
        return spat_fail(err, SPAT_EINVAL, "%s:%zu: '%.40s' is not a WKT polygon", source, line,
                         text);
    char where[300] = "";
    spat_append(where, sizeof where, "%s:%zu", source, line);
    spat_rings rings = {0};
    return spat_rings_finish(&rings, spat_wkt_read(text, source, line, &rings, err), where, out,
                             err);
}
