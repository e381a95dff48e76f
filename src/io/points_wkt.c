#include "io/points_wkt.h"

#include <string.h>
#include <strings.h>

#include "core/number.h"
#include "core/report.h"

enum { LONGEST = 40, ROOM = 2 * (LONGEST + 1) }; /* a cell's number, and its respelling */

typedef struct {
    int n; /* 0 if it is empty */
    const char *text[4];
    size_t length[4];
} point;

static bool take(const char **at, const char *word)
{
    if (strncasecmp(*at, word, strlen(word)) != 0)
        return false;
    *at += strlen(word);
    *at += strspn(*at, " ");
    return true;
}

/* Also takes a MULTIPOINT of one point. A measure is passed over. */
static bool scan_point(const char *at, point *p)
{
    *p = (point){0};
    take(&at, "MULTI");
    if (!take(&at, "POINT"))
        return false;
    bool has_z = take(&at, "Z"), has_measure = take(&at, "M");
    if (take(&at, "EMPTY"))
        return !*at;
    int depth = take(&at, "(") + take(&at, "(");
    double value;
    for (const char *end; depth && p->n < 4 && (end = spat_scan_number(at, '.', &value)); p->n++) {
        if (end - at > LONGEST)
            return false;
        p->text[p->n] = at;
        p->length[p->n] = (size_t)(end - at);
        at = end + strspn(end, " ");
    }
    while (depth && take(&at, ")"))
        depth--;
    p->n = p->n > 3 || (has_measure && !has_z) ? p->n - 1 : p->n;
    return depth == 0 && !*at && p->n >= 2;
}

static bool has_name(const spat_layout *layout, const char *name)
{
    size_t c = 0;
    while (c < layout->width && strcasecmp(layout->names[c], name) != 0)
        c++;
    return c < layout->width;
}

static void add_columns(spat_layout *layout, size_t column, size_t count, spat_pool *pool)
{
    static const char *const axes[] = {"x", "y", "z"};
    const char **names = SPAT_RAW(pool, layout->width + count, const char *);
    bool *numeric = SPAT_RAW(pool, layout->width + count, bool);
    if (pool->failed)
        return;
    for (size_t c = 0; c < layout->width + count; c++) {
        names[c] = c < layout->width ? layout->names[c] : axes[(c - layout->width) % 3];
        numeric[c] = c >= layout->width || layout->numeric[c];
    }
    layout->names = names;
    layout->numeric = numeric;
    layout->width += count;
    layout->point_column = column;
    layout->npoint_columns = count;
}

void spat_layout_points(spat_layout *layout, const spat_sample *sample, size_t first,
                        spat_pool *pool)
{
    if (!layout->has_header || has_name(layout, "x") || has_name(layout, "y"))
        return;
    for (const spat_sample_row *row = sample->rows + first; row < sample->rows + sample->n; row++)
        for (size_t c = 0; c < spat_min(row->count.used, layout->width); c++) {
            point p;
            if (layout->numeric[c] || !scan_point(row->cells[c], &p) || p.n == 0)
                continue;
            add_columns(layout, c, has_name(layout, "z") ? 2 : (size_t)p.n, pool);
            return;
        }
}

static bool split_point(const void *arg, size_t row)
{
    const spat_table *t = arg;
    size_t count = t->layout.npoint_columns;
    char **cells = t->cells + row * t->layout.width;
    point p;
    bool ok = scan_point(cells[t->layout.point_column], &p) ||
              (p.n == 0 && spat_cell_is_missing(cells[t->layout.point_column]));
    for (size_t d = 0; ok && d < count; d++) {
        char *text = cells[t->layout.width - count + d] = t->coordinates + (row * count + d) * ROOM;
        size_t length = d < (size_t)p.n ? p.length[d] : 0;
        for (size_t i = 0; i < length; i++)
            text[i] = (char)(p.text[d][i] == '.' ? t->layout.decimal_mark : p.text[d][i]);
        text[length] = '\0';
    }
    return ok;
}

spat_status spat_table_split_points(spat_table *t, spat_error *err)
{
    if (!t->coordinates && !(t->coordinates = SPAT_RAW(
                                 &t->pool, t->most_rows * t->layout.npoint_columns * ROOM, char)))
        return spat_no_memory(err);
    size_t row = spat_table_each_row(t, split_point, t);
    return row == t->nrows ? SPAT_OK
                           : spat_fail(err, SPAT_EINVAL,
                                       "%s:%zu: '%.60s' is not one WKT point; ogr2ogr "
                                       "-explodecollections splits a collection",
                                       t->file.name, t->records[row].line,
                                       t->cells[row * t->layout.width + t->layout.point_column]);
}
