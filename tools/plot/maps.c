/* Values at sites: predictions, surfaces, raw data and patterns. Along a line they are transects.
 */
#include <math.h>
#include <string.h>

#include "core/order.h"
#include "geom/metric.h"
#include "kinds.h"
#include "sites.h"

#define NORMAL_95 1.959963984540054
#define MOST_BUBBLES 2500 /* on a grid; more are clearer as cells */

static spat_status read_plane(plot_job *job, plot_sites *sites)
{
    spat_status st = plot_read_sites(job, sites);
    if (st == SPAT_OK) {
        plot_flatten(job, sites, true);
        plot_straighten(sites);
    }
    return st;
}

static spat_status check_values(plot_job *job, const plot_sites *sites, const double *values)
{
    for (size_t i = 0; i < sites->columns.n; i++)
        if (!isnan(values[i]))
            return SPAT_OK;
    return spat_fail(&job->c->err, SPAT_EINVAL,
                     "%s: there is nothing to draw; every value is missing",
                     spat_table_source(job->table));
}

/* The values in the order of the transect's coordinate. */
static double *along_transect(plot_job *job, const plot_sites *sites, const double *values)
{
    size_t n = sites->columns.n;
    spat_weighted *order = SPAT_RAW(&job->figure.pool, n, spat_weighted);
    double *sorted = plot_numbers(job, n);
    if (!order || !sorted)
        return NULL;
    for (size_t i = 0; i < n; i++)
        order[i] = (spat_weighted){sites->coord[0][i], (double)i};
    spat_sort_weighted(order, n);
    for (size_t i = 0; i < n; i++)
        sorted[i] = values[(size_t)order[i].weight];
    return sorted;
}

/* se may be NULL. */
static plot_panel *add_transect(plot_job *job, const plot_sites *sites, const char *name,
                                const double *values, const double *se)
{
    size_t n = sites->columns.n;
    plot_panel *panel = plot_new_panel(&job->figure, sites->names[0], name);
    const double *x = along_transect(job, sites, sites->coord[0]),
                 *y = along_transect(job, sites, values);
    double *low = se ? along_transect(job, sites, se) : NULL,
           *high = se ? plot_numbers(job, n) : NULL;
    if (!x || !y)
        return panel;
    if (low && high) {
        for (size_t i = 0; i < n; i++) {
            high[i] = y[i] + NORMAL_95 * low[i];
            low[i] = y[i] - NORMAL_95 * low[i];
        }
        plot_add_curve(job, panel,
                       (plot_layer){PLOT_BAND, n, x, high, low, .colour = PLOT_PALE_BLUE,
                                    .label = "95% interval"});
    }
    plot_add_curve(job, panel,
                   (plot_layer){n > 1 ? PLOT_LINE : PLOT_POINTS, n, x, y, .colour = PLOT_BLUE,
                                .size = 1.4, .label = se ? name : NULL});
    return panel;
}

static void add_field(plot_job *job, const plot_sites *sites, const char *name,
                      const double *values, plot_palette palette)
{
    if (sites->dim == 1)
        add_transect(job, sites, name, values, NULL);
    else
        plot_add_map(job, sites, name, values, palette, PLOT_SPOTS);
}

/* The data of --points have the coordinates of the map, or else the usual ones. */
static spat_status read_data(plot_job *job, const plot_sites *sites, spat_dataset **data)
{
    cli *c = job->c;
    spat_table *table;
    spat_status st = cli_open_table(c, job->points, false, &table);
    if (st != SPAT_OK)
        return st;
    bool is_line = sites->dim == 1;
    spat_column_opts opts = {
        .planar = true, .no_value = !is_line, .value = is_line ? c->columns.value : NULL};
    size_t x = spat_table_lookup(table, sites->names[0]);
    size_t y = is_line ? SPAT_NO_COLUMN : spat_table_lookup(table, sites->names[1]);
    if (is_line)
        opts.coords = plot_format(&job->figure, "%zu", x == SPAT_NO_COLUMN ? 1 : x + 1);
    else if (x != SPAT_NO_COLUMN && y != SPAT_NO_COLUMN)
        opts.coords = plot_format(&job->figure, "%zu,%zu", x + 1, y + 1);
    st = spat_dataset_read(table, &opts, NULL, &c->ctx, data, &c->err);
    spat_table_close(table);
    return st;
}

static spat_status add_data(plot_job *job, const plot_sites *sites)
{
    spat_dataset *data = NULL;
    spat_status st = read_data(job, sites, &data);
    if (st != SPAT_OK)
        return st;
    const spat_points *pts = spat_dataset_points(data);
    size_t every = spat_ceil_div(pts->n, PLOT_MOST_POINTS / 4), n = spat_ceil_div(pts->n, every);
    if (every > 1)
        spat_note(&job->c->ctx, SPAT_WARNING, "%s: one in %zu of the %zu points is drawn",
                  job->points, every, pts->n);
    double *x = plot_numbers(job, n), *y = plot_numbers(job, n);
    for (size_t i = 0; x && y && i < n; i++) {
        x[i] = pts->coord[0][i * every];
        x[i] = sites->is_unwrapped ? spat_unwrap(x[i], sites->centre) : x[i];
        y[i] = (sites->dim == 1 ? pts->value : pts->coord[1])[i * every];
    }
    spat_dataset_free(data);
    plot_layer layer = {PLOT_SITES, n, x, y, .size = n > 1000 ? 0.6 : n > 150 ? 1.1 : 1.6};
    if (sites->dim == 1)
        layer = (plot_layer){PLOT_POINTS, n, x, y, .size = n > 150 ? 1 : 1.8, .label = "data"};
    /* In text they would hide the map, so of several maps only the last has them. */
    size_t npanels = job->figure.npanels;
    for (size_t i = job->is_text && sites->dim > 1 ? npanels - 1 : 0; i < npanels; i++) {
        plot_add(&job->figure.panels[i], layer);
        layer.label = NULL;
    }
    return SPAT_OK;
}

/* Maps stand side by side, unless they are wide. */
static spat_status finish(plot_job *job, const plot_sites *sites)
{
    double ranges[2][2] = {{INFINITY, -INFINITY}, {INFINITY, -INFINITY}};
    for (int d = 0; d < sites->dim; d++)
        plot_extend(ranges[d], sites->coord[d], sites->columns.n);
    bool is_wide = sites->dim == 1 || sites->stretch * (ranges[1][1] - ranges[1][0]) <
                                          0.45 * (ranges[0][1] - ranges[0][0]);
    job->figure.columns = is_wide ? 1 : job->figure.npanels;
    for (size_t i = 1; !is_wide && i < job->figure.npanels; i++) {
        plot_axis *y = &job->figure.panels[i].axes[PLOT_Y];
        y->hides_name = y->hides_numbers = true;
    }
    return job->points ? add_data(job, sites) : SPAT_OK;
}

static plot_palette palette_for(const double *values, size_t n)
{
    double range[2] = {INFINITY, -INFINITY};
    plot_extend(range, values, n);
    /* Values on both sides of 0, as residuals are. */
    return fmin(-range[0], range[1]) > 0.15 * (range[1] - range[0]) ? PLOT_DIVERGING : PLOT_VIRIDIS;
}

/* One column, which --column may replace, after `nleading` that hold the coordinates. */
static spat_status draw_layer(plot_job *job, const char *coords, size_t nleading, size_t column,
                              const char *title)
{
    plot_sites sites = {0};
    double *values;
    spat_status st = plot_find_sites(
        job, coords, nleading, job->column || column == SPAT_NO_COLUMN ? &column : NULL, &sites);
    if (st != SPAT_OK)
        return st;
    plot_want(&sites.columns, column, &values);
    if ((st = read_plane(job, &sites)) != SPAT_OK ||
        (st = check_values(job, &sites, values)) != SPAT_OK)
        return st;
    plot_find_grid(job, &sites);
    add_field(job, &sites, title && !job->column ? title : spat_table_name(job->table, column),
              values, PLOT_VIRIDIS);
    return finish(job, &sites);
}

spat_status plot_surface(plot_job *job)
{
    size_t fit = job->c->columns.value && !job->points ? SPAT_NO_COLUMN : plot_column(job, "fit");
    return draw_layer(job, NULL, fit, fit, NULL);
}

spat_status plot_lag_map(plot_job *job)
{
    const char *coords = !plot_has(job, "dy") ? "dx" : !plot_has(job, "dz") ? "dx,dy" : "dx,dy,dz";
    job->c->columns.planar = true;
    return draw_layer(job, coords, 0, plot_column(job, "gamma"),
                      plot_has(job, "correlation") ? "covariance" : "semivariance");
}

/* With a nugget, the few nodes that fall on data stand apart, and would take up most of a scale. */
static void scale_between_data(plot_job *job, const double *pred, const double *se, size_t n)
{
    double all[2] = {0, 0}, ranges[2][2] = {{INFINITY, -INFINITY}, {INFINITY, -INFINITY}};
    size_t exact = 0;
    plot_extend(all, se, n);
    for (size_t i = 0; i < n; i++) {
        if (se[i] <= 1e-6 * all[1]) {
            exact++;
            continue;
        }
        plot_extend(ranges[0], pred + i, 1);
        plot_extend(ranges[1], se + i, 1);
    }
    job->figure.panels[1].axes[PLOT_SCALE].from_zero = exact == n;
    if (!exact || 10 * exact > n || ranges[1][0] < 0.3 * ranges[1][1])
        return;
    for (int i = 0; i < 2; i++)
        plot_fix_axis(&job->figure.panels[i].axes[PLOT_SCALE], ranges[i]);
    const char *slice = job->figure.legend_title;
    job->figure.legend_title =
        plot_format(&job->figure, "%s%sthe scales leave out %zu node%s on data", slice ? slice : "",
                    slice ? "; " : "", exact, spat_plural(exact));
}

spat_status plot_prediction(plot_job *job)
{
    size_t first = plot_column(job, "pred");
    if (job->column)
        return draw_layer(job, NULL, first, first, NULL);
    plot_sites sites = {0};
    double *pred, *se;
    plot_want(&sites.columns, first, &pred);
    plot_want(&sites.columns, plot_column(job, "var"), &se);
    spat_status st = plot_find_sites(job, NULL, first, NULL, &sites);
    if (st != SPAT_OK || (st = read_plane(job, &sites)) != SPAT_OK ||
        (st = check_values(job, &sites, pred)) != SPAT_OK)
        return st;
    for (size_t i = 0; se && i < sites.columns.n; i++)
        se[i] = se[i] < 0 ? 0 : sqrt(se[i]);
    plot_find_grid(job, &sites);
    if (sites.dim == 1) {
        add_transect(job, &sites, "prediction", pred, se);
    } else {
        add_field(job, &sites, "prediction", pred, PLOT_VIRIDIS);
        if (se) {
            add_field(job, &sites, "standard error", se, PLOT_MAGMA);
            scale_between_data(job, pred, se, sites.columns.n);
        }
    }
    return finish(job, &sites);
}

/* The coordinates of a simulation follow sim, and a line has only one. */
static spat_status find_simulated_sites(plot_job *job, size_t value, plot_sites *sites)
{
    const char *coords = NULL;
    if (!job->c->columns.coords && (value == 2 || value == 3))
        coords = value == 2 ? "2" : "2,3";
    return plot_find_sites(job, coords, value, NULL, sites);
}

spat_status plot_realisations(plot_job *job)
{
    plot_sites sites = {0};
    const plot_columns *rows = &sites.columns;
    size_t column = plot_column(job, "value");
    double *values, range[2] = {INFINITY, -INFINITY};
    plot_group_by(&sites.columns, plot_column(job, "sim"));
    plot_want(&sites.columns, column, &values);
    spat_status st = find_simulated_sites(job, column, &sites);
    if (st != SPAT_OK || (st = read_plane(job, &sites)) != SPAT_OK ||
        (st = check_values(job, &sites, values)) != SPAT_OK)
        return st;
    size_t npanels = plot_plan_multiples(job, rows->ngroups);
    plot_extend(range, values, rows->starts[npanels]);
    for (size_t g = 0; g < npanels; g++) {
        plot_sites own = sites;
        own.columns.n = plot_group_size(rows, g);
        for (int d = 0; d < own.dim; d++)
            own.coord[d] += rows->starts[g];
        plot_find_grid(job, &own);
        add_field(job, &own, "value", values + rows->starts[g], PLOT_VIRIDIS);
        plot_panel *panel = &job->figure.panels[g];
        panel->title = plot_format(&job->figure, "sim %s", rows->names[g]);
        if (sites.dim > 1)
            plot_fix_axis(&panel->axes[PLOT_SCALE], range);
    }
    return job->points ? add_data(job, &sites) : SPAT_OK;
}

/* The mean, the standard deviation, and the first share above a level. */
spat_status plot_moments(plot_job *job)
{
    size_t first = plot_column(job, "mean"), share = plot_column(job, "sd") + 1;
    if (job->column)
        return draw_layer(job, NULL, first, first, NULL);
    const char *name =
        share < spat_table_width(job->table) ? spat_table_name(job->table, share) : "";
    plot_sites sites = {0};
    double *mean, *sd, *above;
    plot_want(&sites.columns, first, &mean);
    plot_want(&sites.columns, share - 1, &sd);
    plot_want(&sites.columns, strncmp(name, "p_", 2) ? SPAT_NO_COLUMN : share, &above);
    spat_status st = plot_find_sites(job, NULL, first, NULL, &sites);
    if (st != SPAT_OK || (st = read_plane(job, &sites)) != SPAT_OK ||
        (st = check_values(job, &sites, mean)) != SPAT_OK)
        return st;
    plot_find_grid(job, &sites);
    if (sites.dim == 1) {
        add_transect(job, &sites, "mean", mean, sd);
    } else {
        add_field(job, &sites, "mean", mean, PLOT_VIRIDIS);
        add_field(job, &sites, "standard deviation", sd, PLOT_MAGMA);
        scale_between_data(job, mean, sd, sites.columns.n);
    }
    if (above)
        add_field(job, &sites, plot_format(&job->figure, "share above %s", name + 2), above,
                  PLOT_VIRIDIS);
    return finish(job, &sites);
}

spat_status plot_polish(plot_job *job)
{
    static const char *const names[] = {"value", "fit", "residual"};
    size_t first = plot_column(job, "value");
    if (job->column)
        return draw_layer(job, NULL, first, first, NULL);
    plot_sites sites = {0};
    double *layers[3], range[2] = {INFINITY, -INFINITY};
    for (int i = 0; i < 3; i++)
        plot_need(&sites.columns, plot_column(job, names[i]), &layers[i]);
    spat_status st = plot_find_sites(job, NULL, first, NULL, &sites);
    if (st != SPAT_OK || (st = read_plane(job, &sites)) != SPAT_OK)
        return st;
    plot_find_grid(job, &sites);
    for (int i = 0; i < 3; i++)
        add_field(job, &sites, names[i], layers[i], i == 2 ? PLOT_DIVERGING : PLOT_VIRIDIS);
    /* The data and the fit share a scale, so that their colours compare. */
    plot_extend(range, layers[0], sites.columns.n);
    plot_extend(range, layers[1], sites.columns.n);
    for (int i = 0; i < 2; i++)
        plot_fix_axis(&job->figure.panels[i].axes[PLOT_SCALE], range);
    return finish(job, &sites);
}

spat_status plot_bubbles(plot_job *job)
{
    plot_sites sites = {0};
    size_t column;
    double *values;
    spat_status st = plot_find_sites(job, NULL, SPAT_NO_COLUMN, &column, &sites);
    if (st != SPAT_OK)
        return st;
    plot_need(&sites.columns, column, &values);
    if ((st = plot_read_sites(job, &sites)) != SPAT_OK)
        return st;
    plot_flatten(job, &sites, cli_given(job->c, "slice"));
    plot_straighten(&sites);
    size_t n = sites.columns.n;
    const char *name =
        spat_table_has_header(job->table) ? spat_table_name(job->table, column) : "value";
    if (n > MOST_BUBBLES)
        plot_find_grid(job, &sites);
    if (sites.dim == 1)
        plot_add_points(
            job, plot_new_panel(&job->figure, sites.names[0], name),
            (plot_layer){PLOT_POINTS, n, sites.coord[0], values, .colour = PLOT_BLUE, .size = 1.8},
            "data");
    else
        plot_add_map(job, &sites, name, values, palette_for(values, n), PLOT_BUBBLES);
    return finish(job, &sites);
}

spat_status plot_pattern(plot_job *job)
{
    plot_sites sites = {0};
    const plot_columns *rows = &sites.columns;
    plot_group_by(&sites.columns, plot_column(job, "sim"));
    spat_status st = plot_find_sites(job, NULL, SPAT_NO_COLUMN, NULL, &sites);
    if (st == SPAT_OK && sites.dim < 2)
        st = cli_usage_error(job->c, "a pattern needs two coordinates");
    if (st != SPAT_OK || (st = plot_read_sites(job, &sites)) != SPAT_OK)
        return st;
    if (sites.dim == 2 && plot_has(job, "sim") && plot_has(job, "z")) {
        sites.names[2] = "z";
        sites.dim = 3;
    }
    plot_flatten(job, &sites, false);
    size_t npanels = plot_plan_multiples(job, rows->ngroups);
    double radius =
        26 / sqrt((double)rows->n / (double)rows->ngroups) / sqrt((double)job->figure.columns);
    for (size_t g = 0; g < npanels; g++) {
        size_t first = rows->starts[g], n = plot_group_size(rows, g);
        plot_panel *panel = plot_new_map(
            job, &sites,
            rows->ngroups > 1 ? plot_format(&job->figure, "sim %s, n = %zu", rows->names[g], n)
                              : plot_format(&job->figure, "n = %zu", n));
        if (job->is_text)
            plot_add_outline(panel, &sites);
        plot_add_points(job, panel,
                        (plot_layer){PLOT_POINTS, n, sites.coord[0] + first, sites.coord[1] + first,
                                     .colour = PLOT_BLUE, .size = fmin(fmax(radius, 0.3), 2)},
                        "points");
        if (!job->is_text)
            plot_add_outline(panel, &sites);
    }
    return SPAT_OK;
}
