#include "columns.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/order.h"
#include "core/report.h"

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

static spat_status add_batch(plot_columns *columns, const spat_table *table, size_t nrows,
                             spat_buffer *rows, spat_labels *labels, spat_error *err)
{
    size_t width = columns->ncolumns, kept = 0;
    double *batch = spat_buffer_reserve(rows, nrows, width * sizeof *batch);
    spat_status st = batch ? SPAT_OK : spat_no_memory(err);
    for (size_t c = 0; st == SPAT_OK && c < width; c++)
        st = spat_table_numbers(table, columns->wanted[c].index, batch + c, width, err);
    for (size_t row = 0; st == SPAT_OK && row < nrows; row++) {
        if (!is_complete(columns, table, row, batch + row * width))
            continue;
        memmove(batch + kept++ * width, batch + row * width, width * sizeof *batch);
        if (!spat_labels_add(labels, table, row, columns->group_columns, columns->ngroup_columns))
            st = spat_no_memory(err);
    }
    rows->size += kept * width * sizeof *batch;
    columns->n += kept;
    return st;
}

/* Turns the rows into columns, with each group's rows together. */
static bool arrange(plot_columns *columns, const double *rows, spat_labels *labels, spat_pool *pool)
{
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
    return !pool->failed;
}

spat_status plot_read_columns(plot_columns *columns, spat_table *table, const spat_context *ctx,
                              spat_pool *pool, spat_error *err)
{
    const char *source = spat_table_source(table);
    spat_buffer rows = {0};
    spat_labels labels = {0};
    size_t nrows, total = 0;
    spat_status st = SPAT_OK;
    while (st == SPAT_OK && (st = spat_table_next(table, &nrows, err)) == SPAT_OK && nrows) {
        st = add_batch(columns, table, nrows, &rows, &labels, err);
        total += nrows;
    }
    if (st == SPAT_OK && (columns->n == 0 || !rows.data))
        st = spat_fail(err, SPAT_EINVAL, "%s: there is nothing to draw; %s", source,
                       total ? "every row has a missing value" : "the table has no rows");
    if (st == SPAT_OK && columns->n < total)
        spat_note(ctx, SPAT_WARNING, "%s: skipped %zu row%s with a missing value", source,
                  total - columns->n, spat_plural(total - columns->n));
    if (st == SPAT_OK && !arrange(columns, (const void *)rows.data, &labels, pool))
        st = spat_no_memory(err);
    free(rows.data);
    free(labels.keys.data);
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
