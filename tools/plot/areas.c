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
    for (size_t i = 0; order && i < n; i++) {
        order[i] = (spat_weighted){-plot_shape_of(sites, i)->area, (double)i};
        room += plot_shape_of(sites, i)->n + 1;
    }
    paths known = open_paths(job, room), missing = open_paths(job, room),
          borders = open_paths(job, room);
    if (!order || job->figure.pool.failed)
        return;
    spat_sort_weighted(order, n); /* where they overlap, the smaller is on top */
    for (size_t i = 0; i < n; i++) {
        size_t row = (size_t)order[i].weight;
        const plot_shape *shape = plot_shape_of(sites, row);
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
