#include "sites.h"

#include <math.h>
#include <string.h>

#include "core/order.h"
#include "geom/metric.h"
#include "geom/points.h"
#include "io/columns.h"
#include "io/names.h"
#include "io/table.h"

static bool names_coordinate(const char *name)
{
    bool found = false;
    for (spat_naming naming = 0; naming < SPAT_NNAMINGS; naming++)
        found |= spat_names_axis(name, naming, 0) || spat_names_axis(name, naming, 1);
    return found;
}

static spat_status choose_polygons_value(plot_job *job, size_t *value)
{
    enum { LISTED = 30 };
    const char *name = job->column ? job->column : job->c->columns.value;
    if (name)
        return spat_table_find(job->table, name, value, &job->c->err);
    size_t numeric[LISTED], n = 0;
    for (size_t c = 0; c < spat_table_width(job->table) && n < LISTED; c++) {
        name = spat_table_name(job->table, c);
        if (*name && !names_coordinate(name) && spat_table_is_numeric(job->table, c))
            *value = numeric[n++] = c;
    }
    if (n == 1)
        return SPAT_OK;
    char names[160] = "";
    spat_table_list(job->table, numeric, n, names, sizeof names);
    return spat_fail(
        &job->c->err, SPAT_EINVAL, "%s: the polygons %s%s%s", spat_table_source(job->table),
        n ? "could be coloured by any of " : "have no numeric column to colour them by", names,
        n ? "; choose one with -z" : "");
}

static spat_status find_polygons(plot_job *job, size_t *value, plot_sites *sites)
{
    bool is_lonlat = job->c->columns.sphere_radius > 0;
    sites->dim = 2;
    sites->names[0] = is_lonlat ? "lon" : "x";
    sites->names[1] = is_lonlat ? "lat" : "y";
    plot_need_shapes(&sites->columns, &sites->shapes);
    return value ? choose_polygons_value(job, value) : SPAT_OK;
}

spat_status plot_find_sites(plot_job *job, const char *coords, size_t nleading, size_t *value,
                            plot_sites *sites)
{
    cli *c = job->c;
    if (!sites->ignores_polygons && plot_maps_polygons(job))
        return find_polygons(job, value, sites);
    spat_column_opts opts = {.coords = coords ? coords : c->columns.coords,
                             .value = !value        ? NULL
                                      : job->column ? job->column
                                                    : c->columns.value,
                             .sphere_radius = c->columns.sphere_radius,
                             .groups = plot_column(job, "sim") == 0 && !value ? "sim" : NULL,
                             .planar = true,
                             .no_value = !value};
    if (!opts.coords && nleading == 1)
        opts.coords = "1";
    /* Only raw data leave room for a wrong guess; a tool's table starts with its coordinates. */
    bool is_raw = nleading == SPAT_NO_COLUMN;
    spat_roles roles;
    spat_status st =
        spat_roles_choose(job->table, &opts, is_raw && value ? &c->ctx : NULL, &roles, &c->err);
    if (st != SPAT_OK)
        return st;
    size_t next = roles.coords[1] + 1;
    sites->may_be_solid = !opts.coords && !is_raw && next < nleading && next != roles.coords[0] &&
                          next != roles.values[0] && spat_table_is_numeric(job->table, next);
    if (sites->may_be_solid)
        plot_want(&sites->columns, roles.coords[2] = next, &sites->coord[2]);
    sites->dim = roles.dim;
    for (int d = 0; d < roles.dim; d++)
        plot_need(&sites->columns, roles.coords[d], &sites->coord[d]);
    roles.dim += sites->may_be_solid;
    const spat_role_names names = spat_roles_name(job->table, &roles, &job->figure.pool);
    memcpy(sites->names, names.coords, sizeof sites->names);
    if (value)
        *value = roles.values[0];
    return job->figure.pool.failed ? spat_no_memory(&c->err) : SPAT_OK;
}

const char *plot_group_before_sites(const plot_job *job, plot_sites *sites)
{
    const char *first = spat_table_name(job->table, 0);
    bool is_coordinate = !*first || plot_maps_polygons(job);
    for (int d = 0; d < sites->dim; d++)
        is_coordinate |= strcmp(first, sites->names[d]) == 0;
    plot_group_by(&sites->columns, is_coordinate ? SPAT_NO_COLUMN : 0);
    return is_coordinate ? NULL : first;
}

static spat_points as_points(const plot_sites *sites)
{
    return (spat_points){.n = sites->columns.n,
                         .dim = sites->dim < 2 ? 1 : 2,
                         .coord = {sites->coord[0], sites->coord[1]}};
}

/* A degree of longitude shrinks with latitude, and a region may straddle the 180th meridian. */
static void fit_to_globe(const plot_job *job, plot_sites *sites)
{
    const spat_column_opts *opts = &job->c->columns;
    sites->stretch = 1;
    if (sites->dim < 2 || opts->planar ||
        !(opts->sphere_radius > 0 || (spat_names_axis(sites->names[0], SPAT_NAMES_LONLAT, 0) &&
                                      spat_names_axis(sites->names[1], SPAT_NAMES_LONLAT, 1))))
        return;
    spat_points pts = as_points(sites);
    pts.sphere_radius = SPAT_EARTH_RADIUS;
    const spat_box box = spat_points_bounds(&pts);
    if (box.low[1] < -90 || box.high[1] > 90)
        return;
    sites->stretch = 1 / fmax(cos((box.low[1] + box.high[1]) / 2 * M_PI / 180), 0.05);
    sites->is_unwrapped = !sites->shapes && box.high[0] - box.low[0] < 180;
    sites->centre = (box.low[0] + box.high[0]) / 2;
    for (size_t i = 0; sites->is_unwrapped && i < pts.n; i++)
        sites->coord[0][i] = spat_unwrap(sites->coord[0][i], sites->centre);
}

spat_status plot_read_sites(plot_job *job, plot_sites *sites)
{
    spat_status st = plot_read(job, &sites->columns);
    if (st != SPAT_OK)
        return st;
    for (int d = 0; sites->shapes && d < 2; d++) {
        if (!(sites->coord[d] = plot_numbers(job, sites->columns.n)))
            return spat_no_memory(&job->c->err);
        for (size_t i = 0; i < sites->columns.n; i++)
            sites->coord[d][i] = plot_shape_of(sites, i)->centre[d];
    }
    fit_to_globe(job, sites);
    if (!job->window.text && !job->window.file)
        return SPAT_OK;
    spat_points pts = as_points(sites);
    pts.sphere_radius = job->c->columns.sphere_radius;
    if ((st = cli_window_read(job->c, &job->window, &pts)) != SPAT_OK)
        return st;
    const plot_shape *outline = plot_trace(job->window.window, &job->figure.pool);
    if (outline)
        sites->outline = *outline;
    return SPAT_OK;
}

/* Whether another row is straight above or below the first. */
static bool has_levels(const plot_sites *sites)
{
    double *const *at = sites->coord;
    for (size_t i = 1; i < sites->columns.n; i++)
        if (at[0][i] == at[0][0] && at[1][i] == at[1][0] && fabs(at[2][i] - at[2][0]) > 0)
            return true;
    return false;
}

void plot_flatten(plot_job *job, plot_sites *sites, bool may_slice)
{
    const spat_context *ctx = &job->c->ctx;
    bool is_solid = sites->dim == 3, is_asked = cli_given(job->c, "slice");
    sites->dim -= is_solid;
    if (!may_slice || !(is_solid || sites->may_be_solid) || !(is_asked || has_levels(sites))) {
        if (is_solid)
            spat_note(ctx, SPAT_WARNING, "the sites are drawn from above, whatever their %s",
                      sites->names[2]);
        else if (is_asked)
            spat_note(ctx, SPAT_WARNING,
                      "there is no third coordinate for --slice; name it with -c");
        return;
    }
    const double *z = sites->coord[2];
    double range[2] = {INFINITY, -INFINITY}, level = INFINITY;
    plot_extend(range, z, sites->columns.n);
    double wanted = is_asked ? job->slice : range[0] / 2 + range[1] / 2;
    for (size_t i = 0; i < sites->columns.n; i++)
        level = fabs(z[i] - wanted) < fabs(level - wanted) ? z[i] : level;
    if (isinf(level))
        return;
    plot_keep_level(&sites->columns, z, level);
    job->figure.legend_title = plot_format(&job->figure, "%s = %.10g", sites->names[2], level);
    if (!is_asked || level != wanted)
        spat_note(ctx, SPAT_WARNING,
                  "this is the slice at %s; --slice chooses one from %.10g to %.10g",
                  job->figure.legend_title, range[0], range[1]);
}

void plot_straighten(plot_sites *sites)
{
    for (int d = 1; !sites->shapes && sites->dim == 2 && sites->columns.n > 2 && d >= 0; d--) {
        double range[2] = {INFINITY, -INFINITY};
        plot_extend(range, sites->coord[d], sites->columns.n);
        if (range[0] < range[1])
            continue;
        sites->dim = 1;
        sites->coord[0] = sites->coord[!d];
        sites->names[0] = sites->names[!d];
    }
}

/* A cheap test, which spares many scattered sites the search for a very fine grid. */
static bool comes_in_rows(const spat_points *pts)
{
    size_t aligned = 0;
    for (size_t i = 1; i < pts->n; i++)
        aligned +=
            pts->coord[0][i] == pts->coord[0][i - 1] || pts->coord[1][i] == pts->coord[1][i - 1];
    return 2 * aligned > pts->n;
}

void plot_find_grid(plot_job *job, plot_sites *sites)
{
    spat_points pts = as_points(sites);
    bool is_ordered = pts.dim == 2 && comes_in_rows(&pts);
    if (sites->shapes || pts.dim < 2 || (pts.n > PLOT_MOST_POINTS && !is_ordered) ||
        !(pts.value = plot_numbers(job, pts.n)))
        return;
    for (size_t i = 0; i < pts.n; i++)
        pts.value[i] = (double)i;
    spat_raster raster;
    if (spat_raster_from_points(&pts, &raster, NULL) != SPAT_OK)
        return;
    /* Scattered sites with rounded coordinates lie on a grid too, but fill little of it. */
    size_t nnodes = spat_grid_size(&raster.grid), sparsest = is_ordered ? 50 : 3;
    if (nnodes <= sparsest * pts.n && (sites->row_of_node = plot_numbers(job, nnodes))) {
        memcpy(sites->row_of_node, raster.values, nnodes * sizeof *raster.values);
        sites->grid = raster.grid;
    }
    spat_raster_free(&raster);
}

plot_panel *plot_new_map(plot_job *job, const plot_sites *sites, const char *title)
{
    plot_panel *panel = plot_new_panel(&job->figure, sites->names[0], sites->names[1]);
    panel->title = title;
    panel->stretch = sites->stretch;
    return panel;
}

void plot_add_outline(plot_panel *panel, const plot_sites *sites)
{
    if (sites->outline.n)
        plot_add(panel, (plot_layer){PLOT_LINE, sites->outline.n, sites->outline.x,
                                     sites->outline.y, .size = 0.9});
}

/* The least are drawn last, so that no bubble is hidden under a larger. */
static plot_layer largest_first(plot_job *job, plot_layer layer, bool by_magnitude)
{
    size_t n = layer.n;
    spat_weighted *order = SPAT_RAW(&job->figure.pool, n, spat_weighted);
    double *sorted = plot_numbers(job, 3 * n);
    if (!order || !sorted)
        return layer;
    for (size_t i = 0; i < n; i++) {
        double value = isnan(layer.value[i]) ? 0 : layer.value[i];
        order[i] = (spat_weighted){by_magnitude ? -fabs(value) : -value, (double)i};
    }
    spat_sort_weighted(order, n);
    for (size_t i = 0; i < n; i++) {
        size_t row = (size_t)order[job->is_text ? n - 1 - i : i].weight; /* text has no sizes */
        sorted[i] = layer.x[row];
        sorted[n + i] = layer.y[row];
        sorted[2 * n + i] = layer.value[row];
    }
    return (plot_layer){layer.mark, n, sorted, sorted + n, .value = sorted + 2 * n};
}

plot_panel *plot_add_map(plot_job *job, const plot_sites *sites, const char *title,
                         const double *values, plot_palette palette, plot_mark mark)
{
    plot_panel *panel = plot_new_map(job, sites, title);
    panel->palette = palette;
    if (sites->shapes) {
        plot_add_areas(job, panel, sites, values);
    } else if (sites->row_of_node) {
        size_t nnodes = spat_grid_size(&sites->grid);
        double *cells = plot_numbers(job, nnodes);
        for (size_t i = 0; cells && i < nnodes; i++)
            cells[i] = isnan(sites->row_of_node[i]) ? NAN : values[(size_t)sites->row_of_node[i]];
        if (cells)
            plot_add_image(job, panel, &sites->grid, cells);
    } else {
        plot_layer layer = {mark, sites->columns.n, sites->coord[0], sites->coord[1],
                            .value = values};
        if (mark == PLOT_BUBBLES && layer.n <= PLOT_MOST_POINTS)
            layer = largest_first(job, layer, palette == PLOT_DIVERGING);
        plot_add_points(job, panel, layer, "sites");
    }
    if (sites->row_of_node && sites->outline.n && !job->is_text) /* it must show on dark cells */
        plot_add(panel, (plot_layer){PLOT_LINE, sites->outline.n, sites->outline.x,
                                     sites->outline.y, .colour = PLOT_WHITE, .size = 1.8});
    plot_add_outline(panel, sites);
    return panel;
}
