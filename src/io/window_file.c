/* Boundaries from WKT, alone or in a table's cells, and from tables of vertices. */
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "core/number.h"
#include "core/report.h"
#include "io/columns.h"
#include "io/table.h"

#define BLANKS " \t\n"

typedef struct {
    spat_buffer x, y, ends;
    bool failed;
} rings;

static size_t count_vertices(const rings *r)
{
    return r->x.size / sizeof(double);
}

static size_t ring_start(const rings *r)
{
    size_t start = 0;
    if (r->ends.size)
        memcpy(&start, r->ends.data + r->ends.size - sizeof start, sizeof start);
    return start;
}

static void add_vertex(rings *r, double x, double y)
{
    r->failed |=
        !spat_buffer_append(&r->x, &x, sizeof x) || !spat_buffer_append(&r->y, &y, sizeof y);
}

static void end_ring(rings *r)
{
    size_t end = count_vertices(r);
    if (end > ring_start(r))
        r->failed |= !spat_buffer_append(&r->ends, &end, sizeof end);
}

/* Reads "(x y, x y, ...)" or a bracketed list of such. Returns what follows, or where it fails. */
static bool scan_brackets(const char **at, int depth, rings *r)
{
    if (**at != '(' || depth == 0)
        return false;
    do {
        *at += 1 + strspn(*at + 1, BLANKS);
        if (depth > 1) {
            if (!scan_brackets(at, depth - 1, r))
                return false;
            continue;
        }
        double numbers[4];
        int n = 0;
        for (const char *end; n < 4 && (end = spat_scan_number(*at, '.', &numbers[n])); n++)
            *at = end + strspn(end, BLANKS);
        if (n < 2)
            return false;
        add_vertex(r, numbers[0], numbers[1]); /* a height or a measure may follow */
    } while (**at == ',');
    if (**at != ')')
        return false;
    end_ring(r);
    *at += 1 + strspn(*at + 1, BLANKS);
    return true;
}

/* The first geometry outside a comment, or NULL. *open is where its brackets start. */
static const char *find_geometry(const char *text, const char *at, const char **open)
{
    for (; (at = strcasestr(at, "POLYGON")) != NULL; at++) {
        *open = at + strlen("POLYGON");
        *open += strspn(*open, BLANKS "ZMzm");
        const char *line = memrchr(text, '\n', (size_t)(at - text));
        if (**open == '(' && *(line ? line + 1 : text) != '#')
            return at;
    }
    return NULL;
}

static spat_status read_wkt(const char *text, const char *source, rings *r, spat_error *err)
{
    const char *at = text, *word;
    while ((word = find_geometry(text, at, &at)) != NULL) {
        bool multi = word - text >= 5 && strncasecmp(word - 5, "MULTI", 5) == 0;
        if (scan_brackets(&at, multi ? 3 : 2, r))
            continue;
        size_t line = 1;
        for (const char *c = text; c < at && c[1]; c++)
            line += *c == '\n';
        return spat_fail(err, SPAT_EINVAL, "%s:%zu: the WKT polygon is malformed at '%.*s'", source,
                         line, (int)spat_min(strcspn(at, "\n"), 30), at);
    }
    return SPAT_OK;
}

/* A ring ends where it returns to its first vertex, where a column that labels rings changes, or at
 * a row with both coordinates missing. */
static spat_status read_vertices(spat_table *table, const size_t coords[2], rings *r,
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
                end_ring(r);
            memcpy(before, key, sizeof key);
            if (isnan(xy[0]))
                continue;
            add_vertex(r, xy[0], xy[1]);
            size_t start = ring_start(r);
            if (!r->failed && count_vertices(r) > start + 3 &&
                ((double *)(void *)r->x.data)[start] == xy[0] &&
                ((double *)(void *)r->y.data)[start] == xy[1])
                end_ring(r);
        }
    }
    end_ring(r);
    free(numbers.data);
    return st;
}

static spat_status read_rings(spat_table *table, rings *r, spat_error *err)
{
    const char *open;
    if (find_geometry(table->text.data, table->text.data, &open)) {
        spat_status st = spat_text_read(&table->file, &table->text, SIZE_MAX, err);
        return st == SPAT_OK ? read_wkt(table->text.data, table->file.name, r, err) : st;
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
    rings r = {0};
    spat_status st = spat_table_open_text(path, NULL, ctx, &table, err);
    if (st == SPAT_OK)
        st = read_rings(table, &r, err);
    if (st == SPAT_OK && r.failed)
        st = spat_no_memory(err);
    if (st == SPAT_OK) {
        st = spat_window_polygon((void *)r.x.data, (void *)r.y.data, (void *)r.ends.data,
                                 r.ends.size / sizeof(size_t), out, err);
        if (st != SPAT_OK)
            spat_error_prefix(err, "%s", spat_table_source(table));
    }
    spat_table_close(table);
    free(r.x.data);
    free(r.y.data);
    free(r.ends.data);
    return st;
}
