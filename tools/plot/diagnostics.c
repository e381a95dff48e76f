/* What cross-validation and median polish leave to be judged. */
#include <math.h>
#include <string.h>

#include "kinds.h"
#include "sites.h"

static const plot_layer guide = {.colour = PLOT_GREY, .size = 0.7, .dashed = true};

static plot_panel *add_scatter(plot_job *job, const char *yname, const double *pred,
                               const double *y, size_t n)
{
    plot_panel *panel = plot_new_panel(&job->figure, "predicted", yname);
    plot_add_points(job, panel,
                    (plot_layer){PLOT_POINTS, n, pred, y, .colour = PLOT_BLUE,
                                 .size = n > 1000 ? 0.9 : 1.5, .faint = n > 1000},
                    "data");
    return panel;
}

/* In text a guide would cover the data, unless it is drawn first. */
static void add_guide(plot_panel *panel, double x0, double y0, double x1, double y1)
{
    plot_layer *data = panel->layers;
    if (data && data->mark != PLOT_IMAGE)
        panel->layers = NULL;
    plot_add_segment(panel, x0, y0, x1, y1, guide);
    if (data && data->mark != PLOT_IMAGE && panel->layers)
        panel->layers->next = data;
}

static void add_histogram(plot_job *job, const double *z, size_t n)
{
    enum { MOST_BARS = 60, STEPS = 120 };
    double range[2] = {-3, 3}, width = n > 2000 ? 0.25 : 0.5, total = 0;
    plot_extend(range, z, n);
    while (range[1] / width - range[0] / width > MOST_BARS - 2)
        width *= 2;
    double start = floor(range[0] / width);
    size_t nbars = (size_t)(floor(range[1] / width) - start) + 1;
    double *centres = plot_numbers(job, nbars), *density = plot_numbers(job, nbars);
    double *zeros = plot_numbers(job, nbars), *x = plot_numbers(job, STEPS + 1),
           *y = plot_numbers(job, STEPS + 1);
    if (!centres || !density || !zeros || !x || !y)
        return;
    for (size_t i = 0; i < n; i++)
        if (!isnan(z[i])) {
            density[(size_t)(floor(z[i] / width) - start)]++;
            total++;
        }
    for (size_t i = 0; i < nbars; i++) {
        centres[i] = (start + (double)i + 0.5) * width;
        density[i] /= fmax(total, 1) * width;
    }
    for (int i = 0; i <= STEPS; i++) {
        x[i] = -3.5 + 7.0 * i / STEPS;
        y[i] = exp(-x[i] * x[i] / 2) / sqrt(2 * M_PI);
    }
    plot_panel *panel = plot_new_panel(&job->figure, "z-score", "density");
    panel->title = "z-scores and N(0, 1)";
    panel->axes[PLOT_Y].from_zero = true;
    plot_add(panel, (plot_layer){PLOT_BARS, nbars, centres, density, zeros, .colour = 0x7fb8d8,
                                 .size = 0.92 * width});
    plot_add(panel, (plot_layer){PLOT_LINE, STEPS + 1, x, y, .size = 1});
}

spat_status plot_validation(plot_job *job)
{
    plot_sites sites = {0};
    double *observed, *pred, *residual, *zscore;
    plot_need(&sites.columns, plot_column(job, "observed"), &observed);
    plot_need(&sites.columns, plot_column(job, "pred"), &pred);
    plot_need(&sites.columns, plot_column(job, "residual"), &residual);
    plot_want(&sites.columns, plot_column(job, "zscore"), &zscore);
    spat_status st = plot_find_sites(job, NULL, plot_column(job, "observed"), NULL, &sites);
    if (st != SPAT_OK || (st = plot_read_sites(job, &sites)) != SPAT_OK)
        return st;
    sites.dim += sites.may_be_solid; /* xval carries no covariates */
    plot_flatten(job, &sites, false);
    plot_straighten(&sites);

    size_t n = sites.columns.n;
    double range[2] = {INFINITY, -INFINITY}, squares = 0, sum = 0;
    for (size_t i = 0; i < n; i++) {
        sum += residual[i];
        squares += residual[i] * residual[i];
    }
    job->figure.columns = 2;
    plot_extend(range, pred, n);
    plot_panel *panel = add_scatter(job, "observed", pred, observed, n);
    add_guide(panel, range[0], range[0], range[1], range[1]);
    if (!panel->title)
        panel->title =
            plot_format(&job->figure, "n = %zu, RMSE %.3g", n, sqrt(squares / (double)n));
    panel = add_scatter(job, "residual", pred, residual, n);
    add_guide(panel, range[0], 0, range[1], 0);
    if (!panel->title)
        panel->title = plot_format(&job->figure, "mean error %.3g", sum / (double)n);
    add_histogram(job, zscore, n);
    if (sites.dim == 1)
        add_scatter(job, "residual", sites.coord[0], residual, n)->axes[PLOT_X].name =
            sites.names[0];
    else
        plot_add_map(job, &sites, "residual", residual, PLOT_DIVERGING, PLOT_BUBBLES);
    return SPAT_OK;
}

spat_status plot_effects(plot_job *job)
{
    plot_columns rows = {0};
    double *level, *value;
    plot_want(&rows, plot_column(job, "level"), &level);
    plot_need(&rows, plot_column(job, "value"), &value);
    plot_group_by(&rows, plot_column(job, "effect"));
    spat_status st = plot_read(job, &rows);
    for (size_t g = 0; st == SPAT_OK && g < rows.ngroups && job->figure.npanels < PLOT_MAX_PANELS;
         g++) {
        size_t first = rows.starts[g], n = plot_group_size(&rows, g);
        if (strcmp(rows.names[g], "all") == 0) {
            job->figure.legend_title =
                plot_format(&job->figure, "overall effect %.6g", value[first]);
            continue;
        }
        double range[2] = {INFINITY, -INFINITY};
        plot_extend(range, level + first, n);
        plot_panel *panel =
            plot_new_panel(&job->figure, plot_format(&job->figure, "%s coordinate", rows.names[g]),
                           plot_format(&job->figure, "%s effect", rows.names[g]));
        if (range[0] <= range[1])
            plot_add_segment(panel, range[0], 0, range[1], 0, guide);
        plot_layer layer = {PLOT_LINE,           n,          level + first, value + first,
                            .colour = PLOT_BLUE, .size = 0.8};
        plot_add_curve(job, panel, layer);
        layer.mark = PLOT_POINTS;
        layer.size = 2;
        if (n <= 100)
            plot_add(panel, layer);
    }
    job->figure.columns = spat_min(job->figure.npanels, 3);
    if (st == SPAT_OK && job->figure.npanels == 0)
        st = spat_fail(&job->c->err, SPAT_EINVAL,
                       "%s: there is nothing to draw but the overall effect",
                       spat_table_source(job->table));
    return st;
}
