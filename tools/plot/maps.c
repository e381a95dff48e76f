/* Maps of surfaces, realisations, raw data and patterns. */
#include <math.h>

#include "fields.h"
#include "kinds.h"

#define MOST_BUBBLES 2500 /* on a grid; more are clearer as cells */

static plot_palette palette_for(const double *values, size_t n)
{
    double range[2] = {INFINITY, -INFINITY};
    plot_extend(range, values, n);
    /* Values on both sides of 0, as residuals are. */
    return fmin(-range[0], range[1]) > 0.15 * (range[1] - range[0]) ? PLOT_DIVERGING : PLOT_VIRIDIS;
}

spat_status plot_surface(plot_job *job)
{
    size_t fit = job->c->columns.value && !job->points ? SPAT_NO_COLUMN : plot_column(job, "fit");
    return plot_draw_layer(job, NULL, fit, fit, NULL);
}

spat_status plot_lag_map(plot_job *job)
{
    const char *coords = !plot_has(job, "dy") ? "dx" : !plot_has(job, "dz") ? "dx,dy" : "dx,dy,dz";
    job->c->columns.planar = true;
    return plot_draw_layer(job, coords, 0, plot_column(job, "gamma"),
                           plot_has(job, "correlation") ? "covariance" : "semivariance");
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
    size_t column = plot_column(job, "value");
    double *values;
    plot_group_by(&sites.columns, plot_column(job, "sim"));
    plot_want(&sites.columns, column, &values);
    spat_status st = find_simulated_sites(job, column, &sites);
    if (st != SPAT_OK || (st = plot_read_plane(job, &sites)) != SPAT_OK ||
        (st = plot_check_values(job, values, sites.columns.n)) != SPAT_OK)
        return st;
    return plot_draw_multiples(job, &sites, "sim", "value", values, PLOT_VIRIDIS);
}

spat_status plot_polish(plot_job *job)
{
    static const char *const names[] = {"value", "fit", "residual"};
    size_t first = plot_column(job, "value");
    if (job->column)
        return plot_draw_layer(job, NULL, first, first, NULL);
    plot_sites sites = {0};
    double *layers[3], range[2] = {INFINITY, -INFINITY};
    for (int i = 0; i < 3; i++)
        plot_need(&sites.columns, plot_column(job, names[i]), &layers[i]);
    spat_status st = plot_find_sites(job, NULL, first, NULL, &sites);
    if (st != SPAT_OK || (st = plot_read_plane(job, &sites)) != SPAT_OK)
        return st;
    plot_find_grid(job, &sites);
    for (int i = 0; i < 3; i++)
        plot_add_field(job, &sites, names[i], layers[i], i == 2 ? PLOT_DIVERGING : PLOT_VIRIDIS);
    /* The data and the fit share a scale, so that their colours compare. */
    plot_extend(range, layers[0], sites.columns.n);
    plot_extend(range, layers[1], sites.columns.n);
    for (int i = 0; i < 2; i++)
        plot_fix_axis(&job->figure.panels[i].axes[PLOT_SCALE], range);
    return plot_finish_fields(job, &sites, 2);
}

static spat_status draw_data(plot_job *job, bool ignores_polygons)
{
    plot_sites sites = {.ignores_polygons = ignores_polygons};
    size_t column;
    double *values;
    spat_status st = plot_find_sites(job, NULL, SPAT_NO_COLUMN, &column, &sites);
    if (st != SPAT_OK)
        return st;
    /* A polygon with no value is still drawn, lest it look like a gap in the map. */
    (ignores_polygons ? plot_need : plot_want)(&sites.columns, column, &values);
    if ((st = plot_read_sites(job, &sites)) != SPAT_OK ||
        (st = plot_check_values(job, values, sites.columns.n)) != SPAT_OK)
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
    return plot_finish_fields(job, &sites, 1);
}

spat_status plot_bubbles(plot_job *job)
{
    return draw_data(job, true);
}

spat_status plot_choropleth(plot_job *job)
{
    if (!plot_maps_polygons(job))
        return cli_usage_error(job->c, "a choropleth needs a column of WKT polygons, and no -c");
    return draw_data(job, false);
}

static void add_two_types(plot_job *job, plot_panel *panel, plot_layer all, const double *types)
{
    for (size_t t = 0; t < 2; t++) {
        plot_layer own = all;
        double *y = plot_numbers(job, all.n);
        for (size_t i = 0; y && i < all.n; i++)
            y[i] = (types[i] == 2) == (t == 1) ? all.y[i] : NAN;
        own.y = y;
        own.symbol = t;
        own.colour = t ? PLOT_RED : PLOT_BLUE;
        own.label = t ? "type 2" : "type 1";
        if (y)
            plot_add_points(job, panel, own, "points");
    }
}

spat_status plot_pattern(plot_job *job)
{
    plot_sites sites = {.ignores_polygons = true};
    const plot_columns *rows = &sites.columns;
    size_t type = plot_column(job, "type");
    bool has_types =
        plot_has(job, "sim") && type != SPAT_NO_COLUMN && spat_table_is_numeric(job->table, type);
    double *types;
    plot_want(&sites.columns, has_types ? type : SPAT_NO_COLUMN, &types);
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
        const plot_layer all = {PLOT_POINTS,
                                n,
                                sites.coord[0] + first,
                                sites.coord[1] + first,
                                .colour = PLOT_BLUE,
                                .size = fmin(fmax(radius, 0.3), 2)};
        if (types)
            add_two_types(job, panel, all, types + first);
        else
            plot_add_points(job, panel, all, "points");
        if (!job->is_text)
            plot_add_outline(panel, &sites);
    }
    return SPAT_OK;
}
