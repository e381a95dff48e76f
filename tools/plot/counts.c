/* The counts of a pattern against those that a model expects. */
#include "core/order.h"
#include "family.h"
#include "kinds.h"
#include "sites.h"

spat_status plot_frequencies(plot_job *job)
{
    plot_columns rows = {0};
    double *count, *observed, *expected;
    const char *group = plot_group_before(job, "model", &rows);
    plot_group_by(&rows, plot_column(job, "model"));
    plot_need(&rows, plot_column(job, "count"), &count);
    plot_need(&rows, plot_column(job, "observed"), &observed);
    plot_need(&rows, plot_column(job, "expected"), &expected);
    spat_status st = plot_read(job, &rows);
    const double *zeros = st == SPAT_OK ? plot_numbers(job, rows.n) : NULL;
    for (size_t g = 0, npanels = zeros ? plot_plan_multiples(job, rows.ngroups) : 0; g < npanels;
         g++) {
        size_t first = rows.starts[g], n = plot_group_size(&rows, g);
        plot_panel *panel = plot_new_panel(&job->figure, "count", "quadrats");
        panel->axes[PLOT_Y].from_zero = true;
        panel->title =
            group ? plot_format(&job->figure, "%s %s", group, rows.names[g]) : rows.names[g];
        plot_add_curve(job, panel,
                       (plot_layer){PLOT_BARS, n, count + first, observed + first, zeros,
                                    .colour = PLOT_PALE_BLUE, .size = 0.8, .label = "observed"});
        plot_add_points(job, panel,
                        (plot_layer){PLOT_POINTS, n, count + first, expected + first,
                                     .colour = PLOT_RED, .size = 2, .label = "expected"},
                        "counts");
    }
    return st;
}

/* The number of points up to each, less the integral of the intensity so far. */
static void accumulate(size_t n, const double *at, const double *integral, spat_weighted *order,
                       double *x, double *excess)
{
    for (size_t i = 0; i < n; i++)
        order[i] = (spat_weighted){at[i], integral[i]};
    spat_sort_weighted(order, n);
    for (size_t i = 0, end = 0; i < n; i++) {
        while (end < n && order[end].value <= order[i].value)
            end++;
        x[i] = order[i].value;
        excess[i] = (double)end - order[i].weight;
    }
}

spat_status plot_cumulative_residuals(plot_job *job)
{
    plot_sites sites = {.ignores_polygons = true};
    plot_columns *rows = &sites.columns;
    double *integrals[2];
    spat_status st = plot_find_sites(job, NULL, plot_column(job, "intensity"), NULL, &sites);
    if (st == SPAT_OK && sites.dim != 2)
        st = cli_usage_error(job->c, "cumulative residuals need two coordinates");
    if (st != SPAT_OK)
        return st;
    const char *group = plot_group_before_sites(job, &sites);
    plot_need(rows, plot_column(job, "u"), &integrals[0]);
    plot_need(rows, plot_column(job, "v"), &integrals[1]);
    if ((st = plot_read(job, rows)) != SPAT_OK)
        return st;
    spat_weighted *order = SPAT_RAW(&job->figure.pool, rows->n, spat_weighted);
    job->figure.has_own_x = true;
    for (int d = 0; d < 2; d++) {
        const plot_family k = {*rows,
                               plot_numbers(job, rows->n),
                               plot_numbers(job, rows->n),
                               plot_numbers(job, rows->n),
                               .axes = {{sites.names[d]}, {"cumulative residual"}},
                               .group_name = group};
        if (!order || !k.x || !k.value || !k.theo)
            return spat_no_memory(&job->c->err);
        for (size_t g = 0; g < rows->ngroups; g++) {
            size_t first = rows->starts[g];
            accumulate(plot_group_size(rows, g), sites.coord[d] + first, integrals[d] + first,
                       order, k.x + first, k.value + first);
        }
        plot_add_family(job, &k);
    }
    return SPAT_OK;
}
