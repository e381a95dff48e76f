#include "shape.h"

#include <math.h>

#include "geom/window.h"

enum { CIRCLE_STEPS = 180 };

static void add_vertex(plot_shape *shape, double x, double y)
{
    shape->x[shape->n] = x;
    shape->y[shape->n++] = y;
}

static bool meet(const double a[2], const double b[2])
{
    return a[0] == b[0] && a[1] == b[1];
}

static void reverse(double *values, size_t n)
{
    for (size_t i = 0; i < n / 2; i++) {
        double kept = values[i];
        values[i] = values[n - 1 - i];
        values[n - 1 - i] = kept;
    }
}

/* A ring's edges are in order, but may all point backwards. Detail far below a pixel is left out.
 */
static void trace_polygon(const spat_window *window, plot_shape *shape)
{
    const spat_polygon *p = &window->polygon;
    const spat_box *box = &window->bounds;
    double detail = 1e-4 * fmax(box->high[0] - box->low[0], box->high[1] - box->low[1]);
    for (const spat_edge *e = p->edges, *end = e + p->nedges; e < end;) {
        bool is_backward = e + 1 < end && !meet(e->to, e[1].from);
        const double *start = is_backward ? e->to : e->from, *drawn = start;
        size_t first = shape->n;
        double turning = 0;
        add_vertex(shape, p->origin[0] + start[0], p->origin[1] + start[1]);
        for (bool is_closed = false; !is_closed && e < end; e++) {
            const double *at = is_backward ? e->from : e->to;
            is_closed = meet(at, start);
            turning += e->from[0] * e->to[1] - e->to[0] * e->from[1];
            if (is_closed || hypot(at[0] - drawn[0], at[1] - drawn[1]) > detail) {
                add_vertex(shape, p->origin[0] + at[0], p->origin[1] + at[1]);
                drawn = at;
            }
        }
        if (is_backward) {
            reverse(shape->x + first, shape->n - first);
            reverse(shape->y + first, shape->n - first);
        }
        shape->has_holes |= turning < 0;
        add_vertex(shape, NAN, NAN);
    }
}

static void trace_round(const spat_window *window, plot_shape *shape)
{
    const double *centre = window->centre;
    for (int i = 0; i <= CIRCLE_STEPS; i++) {
        double angle = window->wedge.first + window->wedge.opening * i / CIRCLE_STEPS;
        add_vertex(shape, centre[0] + window->radius * cos(angle),
                   centre[1] + window->radius * sin(angle));
    }
    if (window->kind == SPAT_WINDOW_SECTOR) {
        add_vertex(shape, centre[0], centre[1]);
        add_vertex(shape, shape->x[0], shape->y[0]);
    }
}

const plot_shape *plot_trace(const spat_window *window, spat_pool *pool)
{
    bool is_polygon = window->kind == SPAT_WINDOW_POLYGON;
    size_t most = is_polygon ? 3 * window->polygon.nedges : CIRCLE_STEPS + 4;
    plot_shape *shape = SPAT_RAW(pool, 1, plot_shape);
    double *vertices = SPAT_RAW(pool, 2 * most, double);
    if (!shape || !vertices)
        return NULL;
    const spat_box *box = &window->bounds;
    *shape = (plot_shape){.x = vertices, .y = vertices + most, .area = window->measure};
    for (int d = 0; d < 2; d++)
        shape->centre[d] = box->low[d] / 2 + box->high[d] / 2;
    for (int i = 0; window->kind == SPAT_WINDOW_BOX && i <= 4; i++)
        add_vertex(shape, (i == 1 || i == 2 ? box->high : box->low)[0],
                   (i == 2 || i == 3 ? box->high : box->low)[1]);
    if (window->kind == SPAT_WINDOW_DISC || window->kind == SPAT_WINDOW_SECTOR)
        trace_round(window, shape);
    if (is_polygon)
        trace_polygon(window, shape);
    else if (shape->n)
        add_vertex(shape, NAN, NAN);
    return shape;
}
