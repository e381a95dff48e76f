#include "fields.h"

#include <math.h>

#include "core/order.h"
#include "geom/metric.h"

spat_status plot_read_plane(plot_job *job, plot_sites *sites)
{
    spat_status st = plot_read_sites(job, sites);
    if (st == SPAT_OK) {
        plot_flatten(job, sites, true);
        plot_straighten(sites);
    }
    return st;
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

plot_panel *plot_add_transect(plot_job *job, const plot_sites *sites, const char *name,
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
            high[i] = y[i] + PLOT_NORMAL_95 * low[i];
            low[i] = y[i] - PLOT_NORMAL_95 * low[i];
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

plot_panel *plot_add_field(plot_job *job, const plot_sites *sites, const char *name,
                           const double *values, plot_palette palette)
{
    return sites->dim == 1 ? plot_add_transect(job, sites, name, values, NULL)
                           : plot_add_map(job, sites, name, values, palette, PLOT_SPOTS);
}

void plot_add_column(plot_job *job, const plot_sites *sites, size_t column, const double *values)
{
    const char *name = spat_table_name(job->table, column);
    if (isnan(plot_level(job, column))) {
        plot_panel *panel = plot_add_field(job, sites, name, values, PLOT_VIRIDIS);
        panel->keeps_scale = panel != job->figure.panels;
        return;
    }
    plot_panel *panel = plot_add_field(
        job, sites, plot_format(&job->figure, "chance above %s", name + 2), values, PLOT_HEAT);
    plot_fix_axis(&panel->axes[sites->dim == 1 ? PLOT_Y : PLOT_SCALE], (double[]){0, 1});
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

spat_status plot_add_data(plot_job *job, const plot_sites *sites, size_t nvalued)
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
    size_t npanels = sites->dim == 1 ? nvalued : job->figure.npanels;
    for (size_t i = job->is_text && sites->dim > 1 ? npanels - 1 : 0; i < npanels; i++)
        plot_add(&job->figure.panels[i], layer);
    return SPAT_OK;
}

/* Maps stand side by side, unless they are wide. */
spat_status plot_finish_fields(plot_job *job, const plot_sites *sites, size_t nvalued)
{
    double ranges[2][2] = {{INFINITY, -INFINITY}, {INFINITY, -INFINITY}};
    for (int d = 0; d < sites->dim; d++)
        plot_extend(ranges[d], sites->coord[d], sites->columns.n);
    for (size_t i = 0; sites->shapes && i < sites->columns.n; i++) {
        const plot_shape *shape = plot_shape_of(sites, i);
        plot_extend(ranges[0], shape->x, shape->n);
        plot_extend(ranges[1], shape->y, shape->n);
    }
    bool is_wide = sites->dim == 1 || sites->stretch * (ranges[1][1] - ranges[1][0]) <
                                          0.45 * (ranges[0][1] - ranges[0][0]);
    size_t n = job->figure.npanels;
    size_t columns = is_wide ? 1 + (n > 4) : n == 4 ? 2 : spat_min(n, 3);
    job->figure.columns = columns;
    for (size_t i = 0; sites->dim > 1 && i < n; i++) {
        plot_axis *axes = job->figure.panels[i].axes;
        axes[PLOT_Y].hides_name = axes[PLOT_Y].hides_numbers = i % columns > 0;
        axes[PLOT_X].hides_name = n > 3 && i + columns < n;
    }
    return job->points ? plot_add_data(job, sites, nvalued) : SPAT_OK;
}

spat_status plot_draw_multiples(plot_job *job, const plot_sites *sites, const char *group,
                                const char *name, const double *values, plot_palette palette)
{
    const plot_columns *rows = &sites->columns;
    size_t npanels = plot_plan_multiples(job, rows->ngroups);
    double range[2] = {INFINITY, -INFINITY};
    plot_extend(range, values, rows->starts[npanels]);
    if (palette == PLOT_DIVERGING)
        range[0] = -(range[1] = fmax(-range[0], range[1]));
    for (size_t g = 0; g < npanels; g++) {
        plot_sites own = *sites;
        own.columns.n = plot_group_size(rows, g);
        for (int d = 0; d < own.dim; d++)
            own.coord[d] += rows->starts[g];
        own.shapes = sites->shapes ? sites->shapes + rows->starts[g] : NULL;
        plot_find_grid(job, &own);
        plot_panel *panel = plot_add_field(job, &own, name, values + rows->starts[g], palette);
        panel->title = plot_format(&job->figure, "%s %s", group, rows->names[g]);
        if (sites->dim > 1)
            plot_fix_axis(&panel->axes[PLOT_SCALE], range);
    }
    return job->points ? plot_add_data(job, sites, npanels) : SPAT_OK;
}

spat_status plot_draw_layer(plot_job *job, const char *coords, size_t nleading, size_t column,
                            const char *title)
{
    plot_sites sites = {0};
    double *values;
    spat_status st = plot_find_sites(
        job, coords, nleading, job->column || column == SPAT_NO_COLUMN ? &column : NULL, &sites);
    if (st != SPAT_OK)
        return st;
    plot_want(&sites.columns, column, &values);
    if ((st = plot_read_plane(job, &sites)) != SPAT_OK ||
        (st = plot_check_values(job, values, sites.columns.n)) != SPAT_OK)
        return st;
    plot_find_grid(job, &sites);
    if (title && !job->column)
        plot_add_field(job, &sites, title, values, PLOT_VIRIDIS);
    else
        plot_add_column(job, &sites, column, values);
    bool is_chance = !isnan(plot_level(job, column));
    return plot_finish_fields(job, &sites, !is_chance);
}
