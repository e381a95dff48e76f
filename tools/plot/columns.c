#include "columns.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/order.h"
#include "core/report.h"
#include "io/table.h"
#include "io/wkt.h"
#include "spatial/read.h"

void plot_want(plot_columns *columns, size_t index, double **numbers)
{
    *numbers = NULL;
    if (index == SPAT_NO_COLUMN)
        return;
    columns->wanted[columns->ncolumns].index = index;
    columns->wanted[columns->ncolumns++].numbers = numbers;
}

void plot_need(plot_columns *columns, size_t index, double **numbers)
{
    columns->wanted[columns->ncolumns].is_needed = index != SPAT_NO_COLUMN;
    plot_want(columns, index, numbers);
}

void plot_need_texts(plot_columns *columns, size_t index, double **handles)
{
    if (index != SPAT_NO_COLUMN)
        columns->wanted[columns->ncolumns].content = PLOT_TEXTS;
    plot_need(columns, index, handles);
}

void plot_need_shapes(plot_columns *columns, double **handles)
{
    columns->wanted[columns->ncolumns].content = PLOT_SHAPES;
    plot_need(columns, 0, handles); /* the first batch shows which column it is */
}

bool plot_holds_polygons(const spat_table *table)
{
    return spat_table_has_header(table) && !spat_table_is_raster(table) &&
           spat_wkt_has_polygon(table->text.data + table->cursor);
}

static size_t find_polygons(const spat_table *table, size_t nrows)
{
    for (size_t row = 0; row < nrows; row++)
        for (size_t c = 0; c < spat_table_width(table); c++) {
            const char *text = spat_table_text(table, row, c);
            if (text && spat_wkt_has_polygon(text))
                return c;
        }
    return 0;
}

void plot_group_by(plot_columns *columns, size_t index)
{
    if (index != SPAT_NO_COLUMN)
        columns->group_columns[columns->ngroup_columns++] = index;
}

static bool is_complete(const plot_columns *columns, const spat_table *table, size_t row,
                        const double *numbers)
{
    bool complete = true;
    for (size_t c = 0; c < columns->ncolumns; c++)
        complete &= !columns->wanted[c].is_needed || !isnan(numbers[c]);
    for (size_t c = 0; c < columns->ngroup_columns; c++)
        complete &= spat_table_text(table, row, columns->group_columns[c]) != NULL;
    return complete;
}

/* What has been read so far. */
typedef struct {
    spat_buffer rows, objects;
    spat_labels labels;
    spat_pool *pool;
} reading;

static spat_status read_object(reading *r, const spat_table *table, size_t row, size_t column,
                               plot_content content, double *handle, spat_error *err)
{
    const char *text = spat_table_text(table, row, column);
    spat_window *polygon = NULL;
    spat_status st =
        content == PLOT_SHAPES ? spat_table_polygon(table, row, column, &polygon, err) : SPAT_OK;
    *handle = NAN;
    if (content == PLOT_SHAPES ? !polygon : !text)
        return st;
    const void *object =
        polygon ? (const void *)plot_trace(polygon, r->pool) : spat_pool_string(r->pool, text);
    size_t count = r->objects.size / sizeof object;
    spat_window_free(polygon);
    *handle = (double)count;
    return object && spat_buffer_append(&r->objects, &object, sizeof object) ? SPAT_OK
                                                                             : spat_no_memory(err);
}

static spat_status read_column(plot_columns *columns, size_t c, const spat_table *table,
                               size_t nrows, reading *r, double *batch, spat_error *err)
{
    plot_content content = columns->wanted[c].content;
    size_t width = columns->ncolumns, *index = &columns->wanted[c].index;
    if (content == PLOT_NUMBERS)
        return spat_table_numbers(table, *index, batch + c, width, err);
    if (content == PLOT_SHAPES && !r->objects.size)
        *index = find_polygons(table, nrows);
    spat_status st = SPAT_OK;
    for (size_t row = 0; st == SPAT_OK && row < nrows; row++)
        st = read_object(r, table, row, *index, content, &batch[row * width + c], err);
    return st;
}

static spat_status add_batch(plot_columns *columns, const spat_table *table, size_t nrows,
                             reading *r, spat_error *err)
{
    size_t width = columns->ncolumns, kept = 0;
    double *batch = spat_buffer_reserve(&r->rows, nrows, width * sizeof *batch);
    spat_status st = batch ? SPAT_OK : spat_no_memory(err);
    for (size_t c = 0; st == SPAT_OK && c < width; c++)
        st = read_column(columns, c, table, nrows, r, batch, err);
    for (size_t row = 0; st == SPAT_OK && row < nrows; row++) {
        if (!is_complete(columns, table, row, batch + row * width))
            continue;
        memmove(batch + kept++ * width, batch + row * width, width * sizeof *batch);
        if (!spat_labels_add(&r->labels, table, row, columns->group_columns,
                             columns->ngroup_columns))
            st = spat_no_memory(err);
    }
    r->rows.size += kept * width * sizeof *batch;
    columns->n += kept;
    return st;
}

/* Turns the rows into columns, with each group's rows together. */
static bool arrange(plot_columns *columns, reading *r)
{
    const double *rows = (const void *)r->rows.data;
    spat_labels *labels = &r->labels;
    spat_pool *pool = r->pool;
    size_t n = columns->n;
    if (!spat_labels_number(labels, n, pool))
        return false;
    columns->ngroups = spat_max(labels->count, 1);
    columns->names = labels->names;
    columns->starts = SPAT_NEW(pool, columns->ngroups + 1, size_t);
    size_t *order = labels->of_row ? SPAT_RAW(pool, n, size_t) : NULL;
    if (pool->failed)
        return false;
    columns->starts[columns->ngroups] = n;
    if (order)
        spat_order_by_label(labels->of_row, n, labels->count, columns->starts, order);
    for (size_t g = 0; g < labels->count; g++)
        columns->names[g] = spat_pool_string(pool, labels->names[g]);
    for (size_t c = 0; c < columns->ncolumns; c++) {
        double *numbers = *columns->wanted[c].numbers = SPAT_RAW(pool, n, double);
        for (size_t i = 0; numbers && i < n; i++)
            numbers[i] = rows[(order ? order[i] : i) * columns->ncolumns + c];
    }
    if (r->objects.size && (columns->objects = spat_pool_raw(pool, r->objects.size, 1)))
        memcpy(columns->objects, r->objects.data, r->objects.size);
    return !pool->failed;
}

spat_status plot_read_columns(plot_columns *columns, spat_table *table, const spat_context *ctx,
                              spat_pool *pool, spat_error *err)
{
    const char *source = spat_table_source(table);
    reading r = {.pool = pool};
    size_t nrows, total = 0;
    spat_status st = SPAT_OK;
    while (st == SPAT_OK && (st = spat_table_next(table, &nrows, err)) == SPAT_OK && nrows) {
        st = add_batch(columns, table, nrows, &r, err);
        total += nrows;
    }
    if (st == SPAT_OK && (columns->n == 0 || !r.rows.data))
        st = spat_fail(err, SPAT_EINVAL, "%s: there is nothing to draw; %s", source,
                       total ? "every row has a missing value" : "the table has no rows");
    if (st == SPAT_OK && columns->n < total)
        spat_note(ctx, SPAT_WARNING, "%s: skipped %zu row%s with a missing value", source,
                  total - columns->n, spat_plural(total - columns->n));
    if (st == SPAT_OK && !arrange(columns, &r))
        st = spat_no_memory(err);
    free(r.rows.data);
    free(r.objects.data);
    free(r.labels.keys.data);
    return st;
}

void plot_keep_level(plot_columns *columns, const double *column, double level)
{
    size_t kept = 0;
    for (size_t group = 0, i = 0; group < columns->ngroups; columns->starts[++group] = kept)
        for (; i < columns->starts[group + 1]; i++) {
            if (column[i] != level)
                continue;
            for (size_t c = 0; c < columns->ncolumns; c++)
                (*columns->wanted[c].numbers)[kept] = (*columns->wanted[c].numbers)[i];
            kept++;
        }
    columns->n = kept;
}
