/* The distribution function of declustered data, against that with equal weights. */
#include <math.h>

#include "core/order.h"
#include "kinds.h"

/* With no shares given, each value has the same weight. */
static void add_steps(plot_job *job, plot_panel *panel, const double *values, const double *cdf,
                      size_t n, plot_layer style)
{
    spat_weighted *sorted = SPAT_RAW(&job->figure.pool, n, spat_weighted);
    double *x = plot_numbers(job, 2 * n), *y = plot_numbers(job, 2 * n), share = 0;
    if (!sorted || !x || !y)
        return;
    for (size_t i = 0; i < n; i++)
        sorted[i] = (spat_weighted){values[i], cdf ? cdf[i] : 0};
    spat_sort_weighted(sorted, n);
    for (size_t i = 0; i < n; i++) {
        x[2 * i] = x[2 * i + 1] = sorted[i].value;
        y[2 * i] = share;
        y[2 * i + 1] = share = cdf ? fmax(share, sorted[i].weight) : (double)(i + 1) / (double)n;
    }
    style.mark = PLOT_LINE;
    style.n = 2 * n;
    style.x = x;
    style.y = y;
    plot_add_curve(job, panel, style);
}

spat_status plot_distribution(plot_job *job)
{
    plot_columns rows = {0};
    double *value, *weight, *cdf, *block;
    size_t column = plot_column(job, "weight"), after = plot_column(job, "cdf") + 1;
    if (column-- == 0)
        return spat_fail(&job->c->err, SPAT_EINVAL, "%s: the values must come just before weight",
                         spat_table_source(job->table));
    plot_need(&rows, column, &value);
    plot_need(&rows, column + 1, &weight);
    plot_need(&rows, after - 1, &cdf);
    plot_need(&rows, plot_column(job, "block") == after ? after : SPAT_NO_COLUMN, &block);
    spat_status st = plot_read(job, &rows);
    if (st != SPAT_OK)
        return st;
    double sum = 0, weighted = 0, total = 0;
    for (size_t i = 0; i < rows.n; i++) {
        sum += value[i];
        weighted += weight[i] * value[i];
        total += weight[i];
    }
    plot_figure *figure = &job->figure;
    plot_panel *panel =
        plot_new_panel(figure, spat_table_name(job->table, column), "cumulative share");
    panel->axes[PLOT_Y].from_zero = true;
    add_steps(job, panel, value, NULL, rows.n,
              (plot_layer){
                  .colour = PLOT_GREY,
                  .size = 0.9,
                  .label = plot_format(figure, "equal weights, mean %.4g", sum / (double)rows.n)});
    add_steps(
        job, panel, value, cdf, rows.n,
        (plot_layer){.colour = PLOT_BLUE,
                     .size = 1.3,
                     .label = plot_format(figure, "declustered, mean %.4g", weighted / total)});
    if (block)
        add_steps(job, panel, block, cdf, rows.n,
                  (plot_layer){.colour = PLOT_RED, .symbol = 2, .size = 1.3, .label = "blocks"});
    return SPAT_OK;
}
