#include "intensity/outline.h"

#include <gsl/gsl_integration.h>

static spat_xy seen(const spat_outline_view *view, const double origin[2], double x, double y)
{
    return (spat_xy){(x - (view->site[0] - origin[0])) * view->scale,
                     (y - (view->site[1] - origin[1])) * view->scale};
}

static void visit_segment(const spat_outline_view *view, spat_xy from, spat_xy to)
{
    if ((from.y >= view->low || to.y >= view->low) && (from.y <= view->high || to.y <= view->high))
        view->visit(view->user, &(spat_stroke){.from = from, .to = to});
}

typedef struct {
    const spat_outline_view *view;
    const double *origin;
} polygon_view;

static void visit_edge(void *user, const spat_edge *e)
{
    const polygon_view *p = user;
    visit_segment(p->view, seen(p->view, p->origin, e->from[0], e->from[1]),
                  seen(p->view, p->origin, e->to[0], e->to[1]));
}

static void visit_polygon(const spat_polygon *polygon, const spat_outline_view *view)
{
    double y = view->site[1] - polygon->origin[1];
    const spat_box band = {{-SPAT_FAR, y + view->low / view->scale - polygon->slack, 0},
                           {SPAT_FAR, y + view->high / view->scale + polygon->slack, 0}};
    spat_polygon_near(polygon, &band, &(double){0}, visit_edge,
                      &(polygon_view){view, polygon->origin});
}

static void visit_box(const spat_box *box, const spat_outline_view *view)
{
    const double origin[2] = {0, 0};
    spat_xy low = seen(view, origin, box->low[0], box->low[1]),
            high = seen(view, origin, box->high[0], box->high[1]);
    const spat_xy corners[] = {low, {high.x, low.y}, high, {low.x, high.y}};
    for (size_t i = 0; i < 4; i++)
        visit_segment(view, corners[i], corners[(i + 1) % 4]);
}

static void visit_wedge(const spat_window *w, const spat_outline_view *view)
{
    spat_stroke arc = {.centre = seen(view, w->centre, 0, 0),
                       .radius = w->radius * view->scale,
                       .first = w->wedge.first,
                       .opening = w->wedge.opening};
    view->visit(view->user, &arc);
    if (w->kind == SPAT_WINDOW_SECTOR) {
        visit_segment(view, spat_stroke_at(&arc, 1), arc.centre);
        visit_segment(view, arc.centre, spat_stroke_at(&arc, 0));
    }
}

void spat_outline_visit(const spat_window *w, const spat_outline_view *view)
{
    if (w->kind == SPAT_WINDOW_POLYGON)
        visit_polygon(&w->polygon, view);
    else if (w->kind == SPAT_WINDOW_BOX)
        visit_box(&w->bounds, view);
    else
        visit_wedge(w, view);
}

spat_xy spat_stroke_at(const spat_stroke *s, double t)
{
    if (s->radius > 0) {
        double angle = s->first + t * s->opening;
        return (spat_xy){s->centre.x + s->radius * cos(angle),
                         s->centre.y + s->radius * sin(angle)};
    }
    return (spat_xy){s->from.x + t * (s->to.x - s->from.x), s->from.y + t * (s->to.y - s->from.y)};
}

static size_t add_cut(double t, double *cuts, size_t n)
{
    if (t > 0 && t < 1)
        cuts[n++] = t;
    return n;
}

/* Where the arc's radius, times `toward`, comes to `product`. */
static size_t cut_arc(const spat_stroke *s, spat_xy toward, double product, double *cuts, size_t n)
{
    double most = s->radius * hypot(toward.x, toward.y);
    if (!(most > 0))
        return n;
    double direction = atan2(toward.y, toward.x), aside = acos(fmax(fmin(product / most, 1), -1));
    for (int side = -1; side <= 1; side += 2) {
        double turns = (direction + side * aside - s->first) / (2 * M_PI);
        n = add_cut((turns - floor(turns)) * 2 * M_PI / s->opening, cuts, n);
    }
    return n;
}

size_t spat_stroke_cut_line(const spat_stroke *s, spat_xy normal, double offset, double *cuts,
                            size_t n)
{
    if (s->radius > 0)
        return cut_arc(s, normal, offset - spat_xy_dot(normal, s->centre), cuts, n);
    double rate = spat_xy_dot(normal, spat_xy_from(s->from, s->to));
    return rate != 0 ? add_cut((offset - spat_xy_dot(normal, s->from)) / rate, cuts, n) : n;
}

size_t spat_stroke_cut_circle(const spat_stroke *s, double radius, double *cuts, size_t n)
{
    if (s->radius > 0) {
        double rest = radius * radius - s->radius * s->radius - spat_xy_dot(s->centre, s->centre);
        return cut_arc(s, s->centre, rest / 2, cuts, n);
    }
    spat_xy along = spat_xy_from(s->from, s->to);
    double length2 = spat_xy_dot(along, along), height = spat_xy_cross(s->from, along);
    if (!(length2 > 0))
        return n;
    double foot = -spat_xy_dot(s->from, along) / length2;
    double half = sqrt(fmax(radius * radius * length2 - height * height, 0)) / length2;
    return add_cut(foot + half, cuts, add_cut(foot - half, cuts, n));
}

typedef struct {
    const spat_stroke *stroke;
    const spat_antiderivative *f;
} integrand;

static double integrand_at(double t, void *user)
{
    const integrand *g = user;
    const spat_stroke *s = g->stroke;
    spat_xy p = spat_stroke_at(s, t);
    double rise = s->radius > 0 ? (p.x - s->centre.x) * s->opening : s->to.y - s->from.y;
    return g->f->at(g->f->user, p) * rise;
}

/* Gauss's rule of LONG_RULE nodes reaches rounding over a length of 4, or half a radian. */
enum { SHORT_RULE = 4, MIDDLE_RULE = 8, LONG_RULE = 16 };

double spat_stroke_integral(const spat_stroke *s, double from, double to,
                            const spat_antiderivative *f)
{
    double length =
        s->radius > 0 ? s->radius * s->opening : sqrt(spat_xy_distance2(s->from, s->to));
    double size = (to - from) * fmax(f->is_polynomial ? 0 : length / 4, s->opening / 0.5);
    size_t nparts = size > 1 ? (size_t)ceil(size) : 1;
    /* GSL holds these rules ready, so none is allocated. */
    gsl_integration_glfixed_table *rule =
        gsl_integration_glfixed_table_alloc(size < 0.015 ? SHORT_RULE
                                            : size < 0.2 ? MIDDLE_RULE
                                                         : LONG_RULE);
    gsl_function function = {integrand_at, &(integrand){s, f}};
    double sum = 0, part = (to - from) / (double)nparts;
    for (size_t i = 0; i < nparts; i++)
        sum += gsl_integration_glfixed(&function, from + (double)i * part,
                                       from + (double)(i + 1) * part, rule);
    gsl_integration_glfixed_table_free(rule);
    return sum;
}
