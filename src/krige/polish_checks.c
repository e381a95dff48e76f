/* Summaries of the rows and columns of a table, and the pocket plot. */
#include <math.h>

#include "core/order.h"
#include "core/report.h"
#include "core/threads.h"
#include "geom/points.h"
#include "krige/polish.h"
#include "spatial/explore.h"

#define NORMAL_IQR 1.3489795003921634

void spat_explored_free(void *storage)
{
    spat_pool_free(storage);
}

static spat_status tabulate(spat_polish *table, const spat_points *pts, spat_grid snap,
                            const spat_context *ctx, spat_error *err)
{
    spat_status st = spat_points_check(pts, err);
    return st == SPAT_OK ? spat_polish_tabulate(table, pts, snap, ctx, err) : st;
}

static spat_margin summarise(double level, double *values, size_t n)
{
    spat_margin m = {.level = level, .n = (double)n, .median = spat_median(values, n)};
    double excess = 0, depth = (floor((m.n + 1) / 2) + 1) / 2;
    for (size_t i = 0; i < n; i++)
        excess += (values[i] - m.median) / m.n;
    m.mean = m.median + excess;
    m.iqr = spat_order_statistic(values, n, m.n + 1 - depth);
    m.iqr -= spat_order_statistic(values, n, depth);
    m.u = m.iqr > 0 ? excess * sqrt(m.n / (M_PI_2 - 1)) * NORMAL_IQR / m.iqr : NAN;
    return m;
}

spat_status spat_margins_compute(const spat_points *pts, spat_grid snap, const spat_context *ctx,
                                 spat_margins *out, spat_error *err)
{
    *out = (spat_margins){0};
    spat_polish table = {0};
    spat_pool pool = {0};
    spat_status st = tabulate(&table, pts, snap, ctx, err);
    double *values = SPAT_RAW(&table.pool, pts->n, double);
    for (int d = 0; st == SPAT_OK && values && d < pts->dim; d++) {
        const spat_polish_axis *axis = &table.axes[d];
        out->n[d] = axis->nlevels;
        out->along[d] = SPAT_RAW(&pool, axis->nlevels, spat_margin);
        for (size_t i = 0; i < pts->n; i++)
            values[i] = pts->value[axis->rows[i]];
        for (size_t l = 0; out->along[d] && l < axis->nlevels; l++)
            out->along[d][l] = summarise(axis->levels[l], values + axis->starts[l],
                                         axis->starts[l + 1] - axis->starts[l]);
    }
    if (st == SPAT_OK && !(values && (out->storage = spat_pool_detach(&pool))))
        st = spat_no_memory(err);
    spat_pool_release(&table.pool);
    return st;
}

/* Here the compared lines are called rows. */
typedef struct {
    const spat_points *pts;
    const spat_polish_axis *rows, *columns;
    size_t *row_of, *column_of; /* each datum */
    size_t *rows_by_column;     /* in the order of columns->rows, as are the values */
    double *values_by_column;
    spat_pocket *cells; /* for each row and each other; p is the sum of the roots at first */
} pocketing;

static void label(const spat_polish_axis *axis, size_t *labels)
{
    for (size_t level = 0; level < axis->nlevels; level++)
        for (size_t i = axis->starts[level]; i < axis->starts[level + 1]; i++)
            labels[axis->rows[i]] = level;
}

static void compare_row(void *job, size_t row, size_t worker)
{
    (void)worker;
    const pocketing *p = job;
    const double *levels = p->rows->levels;
    spat_pocket *cells = p->cells + row * p->rows->nlevels;
    for (size_t other = 0; other < p->rows->nlevels; other++)
        cells[other] = (spat_pocket){.level = levels[row],
                                     .other = levels[other],
                                     .dist = fabs(levels[row] - levels[other])};
    for (size_t i = p->rows->starts[row]; i < p->rows->starts[row + 1]; i++) {
        size_t datum = p->rows->rows[i];
        const size_t *starts = p->columns->starts + p->column_of[datum];
        for (size_t j = starts[0]; j < starts[1]; j++) {
            spat_pocket *cell = &cells[p->rows_by_column[j]];
            cell->np++;
            cell->p += sqrt(fabs(p->pts->value[datum] - p->values_by_column[j]));
        }
    }
    cells[row].np = 0;
}

/* `order` has each cell's distance, and its place as the weight. */
static void centre_by_distance(spat_pocket *cells, spat_weighted *order, size_t n, double rounding)
{
    spat_sort_weighted(order, n);
    for (size_t first = 0, end = 0; first < n; first = end) {
        double roots = 0, pairs = 0;
        for (; end < n && order[end].value <= order[first].value + rounding; end++) {
            roots += cells[(size_t)order[end].weight].p;
            pairs += cells[(size_t)order[end].weight].np;
        }
        for (size_t i = first; i < end; i++) {
            spat_pocket *cell = &cells[(size_t)order[i].weight];
            cell->p = cell->p / cell->np - roots / pairs;
            cell->q = roots > 0 ? sqrt(cell->np) * cell->p * pairs / roots : NAN;
        }
    }
}

static spat_status find_pockets(pocketing *p, const spat_context *ctx, spat_pool *scratch,
                                spat_pockets *out, spat_error *err)
{
    size_t n = p->pts->n, nrows = p->rows->nlevels;
    spat_weighted *order = SPAT_RAW(scratch, nrows * nrows, spat_weighted);
    p->row_of = SPAT_RAW(scratch, n, size_t);
    p->column_of = SPAT_RAW(scratch, n, size_t);
    p->rows_by_column = SPAT_RAW(scratch, n, size_t);
    p->values_by_column = SPAT_RAW(scratch, n, double);
    if (scratch->failed || !p->cells)
        return spat_no_memory(err);
    label(p->rows, p->row_of);
    label(p->columns, p->column_of);
    for (size_t i = 0; i < n; i++) {
        p->rows_by_column[i] = p->row_of[p->columns->rows[i]];
        p->values_by_column[i] = p->pts->value[p->columns->rows[i]];
    }
    spat_parallel_tracked(ctx, nrows, compare_row, p);

    out->of = p->cells;
    for (size_t i = 0; i < nrows * nrows; i++)
        if (p->cells[i].np > 0) {
            order[out->n] = (spat_weighted){p->cells[i].dist, (double)out->n};
            out->of[out->n++] = p->cells[i];
        }
    if (out->n == 0)
        return spat_fail(err, SPAT_EINVAL, "%s: no two data face each other across the table",
                         spat_points_source(p->pts));
    const double *levels = p->rows->levels;
    centre_by_distance(out->of, order, out->n,
                       4e-13 * fmax(fabs(levels[0]), fabs(levels[nrows - 1])));
    return SPAT_OK;
}

spat_status spat_pockets_compute(const spat_points *pts, spat_grid snap, int axis,
                                 const spat_context *ctx, spat_pockets *out, spat_error *err)
{
    *out = (spat_pockets){0};
    if (pts->dim != 2)
        return spat_fail(err, SPAT_EOPTION,
                         "--pocket needs rows and columns, and the data are %d-D", pts->dim);
    spat_polish table = {0};
    spat_pool pool = {0};
    pocketing p = {.pts = pts, .rows = &table.axes[axis != 0], .columns = &table.axes[axis == 0]};
    spat_status st = tabulate(&table, pts, snap, ctx, err);
    size_t nrows = p.rows->nlevels;
    if (st == SPAT_OK)
        st = spat_memory_check(pow((double)nrows, 2) * (sizeof *p.cells + sizeof(spat_weighted)),
                               "the pocket plot", "give --snap a coarser grid", err);
    if (st == SPAT_OK) {
        p.cells = SPAT_RAW(&pool, nrows * nrows, spat_pocket);
        st = find_pockets(&p, ctx, &table.pool, out, err);
    }
    if (st == SPAT_OK && !(out->storage = spat_pool_detach(&pool)))
        st = spat_no_memory(err);
    spat_pool_release(&pool);
    spat_pool_release(&table.pool);
    return st;
}
