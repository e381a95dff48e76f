/* Field sheets of measured distances. A row that lacks some of them keeps the others. */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "core/order.h"
#include "core/report.h"
#include "io/codes.h"
#include "io/labels.h"
#include "spatial/nearest_table.h"

typedef struct {
    spat_table *table;
    size_t columns[SPAT_NN_MEASURES], group;
    size_t n;
    spat_buffer numbers[SPAT_NN_MEASURES], lines;
    spat_labels groups;
} reader;

/* SPAT_NN_MEASURES if there is none of this name. */
static spat_nn_measure measure_named(const char *name)
{
    spat_nn_measure m = 0;
    for (; m < SPAT_NN_MEASURES; m++) {
        const char *own = spat_nn_measure_name(m);
        if (strcasecmp(name, own) == 0 ||
            (own[1] == '1' && strlen(name) == 1 && strncasecmp(name, own, 1) == 0))
            break;
    }
    return m;
}

static spat_status find_listed(reader *r, char *list, spat_error *err)
{
    spat_status st = SPAT_OK;
    for (char *item; st == SPAT_OK && (item = strsep(&list, ","));) {
        const char *name = strsep(&item, "=");
        spat_nn_measure m = measure_named(name);
        if (!item || m == SPAT_NN_MEASURES || r->columns[m] != SPAT_NO_COLUMN)
            return spat_fail(err, SPAT_EOPTION,
                             "--columns has '%s'; give MEASURE=COL once for any of x1, x2, x3, y1, "
                             "y2, y3, z1, z2, z3, w and angle",
                             name);
        st = spat_table_find(r->table, item, &r->columns[m], err);
    }
    return st;
}

static spat_status find_named(reader *r, spat_error *err)
{
    const char *source = spat_table_source(r->table);
    bool found = false;
    for (size_t c = 0; c < spat_table_width(r->table); c++) {
        spat_nn_measure m = measure_named(spat_table_name(r->table, c));
        if (m == SPAT_NN_MEASURES || c == r->group)
            continue;
        if (r->columns[m] != SPAT_NO_COLUMN)
            return spat_fail(err, SPAT_EINVAL,
                             "%s: both %s and %s could be the distance %s; give --columns", source,
                             spat_table_name(r->table, r->columns[m]), spat_table_name(r->table, c),
                             spat_nn_measure_name(m));
        r->columns[m] = c;
        found = true;
    }
    return found ? SPAT_OK
                 : spat_fail(err, SPAT_EINVAL,
                             "%s: no column is named as a distance, such as x1 or z1; give "
                             "--columns, as in x1=COL,z1=COL",
                             source);
}

static spat_status find_columns(reader *r, const char *columns, const char *by, spat_pool *pool,
                                spat_error *err)
{
    for (int m = 0; m < SPAT_NN_MEASURES; m++)
        r->columns[m] = SPAT_NO_COLUMN;
    r->group = spat_table_lookup(r->table, "sim");
    spat_status st = by ? spat_table_find(r->table, by, &r->group, err) : SPAT_OK;
    if (st != SPAT_OK || !columns)
        return st == SPAT_OK ? find_named(r, err) : st;
    char *list = spat_pool_string(pool, columns);
    return list ? find_listed(r, list, err) : spat_no_memory(err);
}

static spat_status read_batch(reader *r, size_t nrows, spat_error *err)
{
    size_t ngroups = r->group != SPAT_NO_COLUMN;
    for (size_t row = 0; row < nrows; row++, r->n++) {
        size_t line = spat_table_line(r->table, row);
        if (ngroups && spat_table_is_missing(r->table, row, r->group))
            return spat_fail(err, SPAT_EINVAL, "%s:%zu: %s is missing, so the row has no group",
                             spat_table_source(r->table), line,
                             spat_table_name(r->table, r->group));
        if (!spat_buffer_append(&r->lines, &line, sizeof line) ||
            !spat_labels_add(&r->groups, r->table, row, &r->group, ngroups))
            return spat_no_memory(err);
    }
    spat_status st = SPAT_OK;
    for (int m = 0; st == SPAT_OK && m < SPAT_NN_MEASURES; m++) {
        if (r->columns[m] == SPAT_NO_COLUMN)
            continue;
        double *room = spat_buffer_reserve(&r->numbers[m], nrows, sizeof *room);
        st = room ? spat_table_numbers(r->table, r->columns[m], room, 1, err) : spat_no_memory(err);
        r->numbers[m].size = r->n * sizeof *room;
    }
    return st;
}

/* One sheet of all the rows, in this order. */
static spat_sheet arrange(const reader *r, const size_t *rows, spat_pool *pool)
{
    spat_sheet all = {.n = r->n, .source = spat_pool_string(pool, spat_table_source(r->table))};
    const size_t *lines = (const void *)r->lines.data;
    all.line = SPAT_RAW(pool, r->n, size_t);
    for (size_t i = 0; all.line && i < r->n; i++)
        all.line[i] = lines[rows[i]];
    for (int m = 0; m < SPAT_NN_MEASURES; m++) {
        const double *numbers = (const void *)r->numbers[m].data;
        all.measured[m] = numbers ? SPAT_RAW(pool, r->n, double) : NULL;
        for (size_t i = 0; all.measured[m] && i < r->n; i++)
            all.measured[m][i] = numbers[rows[i]];
    }
    return all;
}

static bool split(reader *r, spat_pool *pool, spat_sheets *out)
{
    if (!spat_labels_number(&r->groups, r->n, pool))
        return false;
    size_t n = spat_max(r->groups.count, 1);
    size_t *rows = SPAT_RAW(pool, r->n, size_t), *starts = SPAT_RAW(pool, n + 1, size_t);
    const size_t *labels = r->groups.of_row ? r->groups.of_row : SPAT_NEW(pool, r->n, size_t);
    out->sheets = SPAT_RAW(pool, n, spat_sheet);
    if (r->group != SPAT_NO_COLUMN) {
        out->group_column = spat_pool_string(pool, spat_table_name(r->table, r->group));
        out->group_names = SPAT_RAW(pool, n, const char *);
    }
    if (pool->failed)
        return false;
    spat_order_by_label(labels, r->n, n, starts, rows);
    const spat_sheet all = arrange(r, rows, pool);
    for (; !pool->failed && out->n < n; out->n++) {
        size_t first = starts[out->n];
        spat_sheet *sheet = &out->sheets[out->n];
        *sheet = (spat_sheet){starts[out->n + 1] - first, .line = all.line + first, all.source};
        for (int m = 0; m < SPAT_NN_MEASURES; m++)
            sheet->measured[m] = all.measured[m] ? all.measured[m] + first : NULL;
        if (out->group_names)
            out->group_names[out->n] = spat_pool_string(pool, r->groups.names[out->n]);
    }
    return !pool->failed;
}

static void warn_of_codes(const reader *r, const spat_context *ctx)
{
    const spat_points rows = {
        .n = r->n, .line = (void *)r->lines.data, .source = spat_table_source(r->table)};
    for (int m = 0; m < SPAT_NN_ANGLE; m++)
        if (r->numbers[m].data)
            spat_warn_of_codes(&rows, (const void *)r->numbers[m].data, 1,
                               spat_table_name(r->table, r->columns[m]), ctx);
}

static const char *heading_of(const reader *r, spat_nn_measure m)
{
    return r->columns[m] == SPAT_NO_COLUMN ? "" : spat_table_name(r->table, r->columns[m]);
}

/* A map's coordinates, and Cressie's W and Y, which are our y1 and w. */
static void warn_of_headings(const reader *r, const spat_context *ctx)
{
    const char *x = heading_of(r, SPAT_NN_X1), *y = heading_of(r, SPAT_NN_Y1);
    const char *source = spat_table_source(r->table);
    if (strlen(x) == 1 && strlen(y) == 1)
        spat_note(ctx, SPAT_WARNING,
                  "%s: %s and %s are taken as the distances x1 and y1, and not as coordinates; "
                  "--columns settles that",
                  source, x, y);
    if (strcmp(y, "Y") == 0 || strcmp(heading_of(r, SPAT_NN_W), "W") == 0)
        spat_note(ctx, SPAT_WARNING,
                  "%s: Y is taken as y1 and W as w, where Cressie has them the other way round; "
                  "--columns settles that",
                  source);
}

spat_status spat_sheets_read(spat_table *table, const char *columns, const char *by,
                             const spat_context *ctx, spat_sheets *out, spat_error *err)
{
    *out = (spat_sheets){.storage = spat_pool_detach(&(spat_pool){0})};
    reader r = {.table = table};
    spat_status st =
        out->storage ? find_columns(&r, columns, by, out->storage, err) : spat_no_memory(err);
    size_t nrows = 0;
    while (st == SPAT_OK && (st = spat_table_next(table, &nrows, err)) == SPAT_OK && nrows) {
        st = read_batch(&r, nrows, err);
        spat_warn_of_total(table, nrows - 1, ctx);
    }
    if (st == SPAT_OK && !r.n)
        st = spat_fail(err, SPAT_EINVAL, "%s: the sheet has no rows", spat_table_source(table));
    if (st == SPAT_OK && !split(&r, out->storage, out))
        st = spat_no_memory(err);
    if (st == SPAT_OK && !columns)
        warn_of_headings(&r, ctx);
    if (st == SPAT_OK)
        warn_of_codes(&r, ctx);
    else
        spat_sheets_free(out);
    for (int m = 0; m < SPAT_NN_MEASURES; m++)
        free(r.numbers[m].data);
    free(r.lines.data);
    free(r.groups.keys.data);
    return st;
}

void spat_sheets_free(spat_sheets *sheets)
{
    spat_pool_free(sheets->storage);
    *sheets = (spat_sheets){0};
}
