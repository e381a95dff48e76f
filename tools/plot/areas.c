/* Polygons, filled by their values. */
#include <math.h>

#include "core/order.h"
#include "sites.h"

typedef struct {
    size_t n;
    double *x, *y, *value;
} paths;

static paths open_paths(plot_job *job, size_t room)
{
    return (paths){0, plot_numbers(job, room), plot_numbers(job, room), plot_numbers(job, room)};
}

static void add_vertex(paths *p, double x, double y, double value)
{
    p->x[p->n] = x;
    p->y[p->n] = y;
    p->value[p->n++] = value;
}

/* Sutherland and Hodgman's clipping: keeps what has sign * coordinate d at most sign * limit. */
static plot_shape clip(plot_job *job, const plot_shape *shape, int d, double sign, double limit)
{
    const double *along = d ? shape->y : shape->x, *other = d ? shape->x : shape->y;
    double range[2] = {limit, limit};
    plot_extend(range, along, shape->n);
    if (range[sign > 0] == limit)
        return *shape;
    paths p = open_paths(job, 2 * shape->n);
    for (size_t i = 1, start = 0; !job->figure.pool.failed && i < shape->n; i++) {
        double from = sign * (along[i - 1] - limit), to = sign * (along[i] - limit);
        if (isnan(from))
            continue;
        if (!isnan(to) && (from > 0) != (to > 0))
            add_vertex(&p, limit, other[i - 1] + from / (from - to) * (other[i] - other[i - 1]), 0);
        if (to <= 0)
            add_vertex(&p, along[i], other[i], 0);
        if (isnan(to) && p.n > start) {
            add_vertex(&p, p.x[start], p.y[start], 0);
            add_vertex(&p, NAN, NAN, 0);
            start = p.n;
        }
    }
    plot_shape kept = *shape;
    kept.n = p.n;
    kept.x = d ? p.y : p.x;
    kept.y = d ? p.x : p.y;
    return kept;
}

/* gnuplot fills the wrong places where a polygon leaves the axes, so none may. */
static plot_shape within_axes(plot_job *job, plot_shape shape)
{
    for (int d = 0; d < 2; d++) {
        const double *ends = job->ranges[d].items;
        if (!job->ranges[d].n)
            continue;
        double inset = 1e-6 * (ends[1] - ends[0]);
        shape = clip(job, &shape, d, -1, ends[0] + inset);
        shape = clip(job, &shape, d, 1, ends[1] - inset);
    }
    return shape;
}

/* To leave holes open, the rings become one path, which goes back to its start between them. */
static void add_shape(paths *p, const plot_shape *shape, double value, bool joins_rings)
{
    for (size_t i = 0; i < shape->n; i++) {
        size_t at = joins_rings && isnan(shape->x[i]) ? 0 : i;
        add_vertex(p, shape->x[at], shape->y[at], value);
    }
    if (joins_rings)
        add_vertex(p, NAN, NAN, value);
}

void plot_add_areas(plot_job *job, plot_panel *panel, const plot_sites *sites, const double *values)
{
    size_t n = sites->columns.n, room = 0;
    spat_weighted *order = SPAT_RAW(&job->figure.pool, n, spat_weighted);
    plot_shape *shapes = SPAT_RAW(&job->figure.pool, n, plot_shape);
    for (size_t i = 0; order && shapes && i < n; i++) {
        shapes[i] = within_axes(job, *plot_shape_of(sites, i));
        order[i] = (spat_weighted){-shapes[i].area, (double)i};
        room += shapes[i].n + 1;
    }
    paths known = open_paths(job, room), missing = open_paths(job, room),
          borders = open_paths(job, room);
    if (!order || !shapes || job->figure.pool.failed)
        return;
    spat_sort_weighted(order, n); /* where they overlap, the smaller is on top */
    for (size_t i = 0; i < n; i++) {
        size_t row = (size_t)order[i].weight;
        const plot_shape *shape = &shapes[row];
        add_shape(isnan(values[row]) ? &missing : &known, shape, values[row], shape->has_holes);
        add_shape(&borders, shape, 0, false);
    }
    if (missing.n)
        plot_add(panel, (plot_layer){PLOT_AREAS, missing.n, missing.x, missing.y,
                                     .colour = PLOT_PALE, .label = "missing"});
    plot_add(panel, (plot_layer){PLOT_AREAS, known.n, known.x, known.y, .value = known.value});
    if (!job->is_text)
        plot_add(panel, (plot_layer){PLOT_LINE, borders.n, borders.x, borders.y, .colour = 0x404040,
                                     .size = n > 500 ? 0.15 : 0.4});
}
