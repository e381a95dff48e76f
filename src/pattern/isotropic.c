/* In a polygon, the angle of a circle that is inside starts as the whole angle about its centre,
 * and each edge takes off, with its sign, the angle of its own part that is within the circle. That
 * is exact for any polygon, and needs no intersections to be sorted or told apart. */
#include "pattern/isotropic.h"

#include <math.h>
#include <string.h>

#include "core/order.h"
#include "geom/metric.h"

enum { BUCKETS = 128, BLOCK = SPAT_MAX_LANES };

typedef struct {
    const spat_plan *plan;
    double centre[3], reach2; /* in the edges' coordinates */
    size_t n;
    const double *radii;
    double *angles;
    double whole; /* what the edges subtend */
    /* If the radii are in order of their buckets: */
    const size_t *starts;
    double per_bucket;
    double *wholly_hidden; /* from each block of radii on */
} circles;

/* An end that is out of reach may as well be infinitely far along the line. */
static double end_angle(double height, double along, double reach2)
{
    return height * height + along * along > reach2 ? copysign(M_PI_2, along)
                                                    : atan(along / height);
}

/* False if the edge's line passes through the centre, so that it hides nothing. */
static bool view_edge(const circles *c, const spat_edge *e, double reach2, spat_edge_view *view)
{
    double dx = e->to[0] - e->from[0], dy = e->to[1] - e->from[1], length = sqrt(dx * dx + dy * dy);
    double x = e->from[0] - c->centre[0], y = e->from[1] - c->centre[1];
    double offset = (x * dy - y * dx) / length, height = fabs(offset),
           start = (x * dx + y * dy) / length;
    if (height <= c->plan->slack)
        return false;
    *view = (spat_edge_view){height, end_angle(height, start, reach2),
                             end_angle(height, start + length, reach2), copysign(1, offset)};
    return true;
}

static void subtend(void *user, const spat_edge *edge)
{
    circles *c = user;
    spat_edge_view view;
    if (view_edge(c, edge, INFINITY, &view))
        c->whole += view.sign * (view.last - view.first);
}

static size_t bucket_of(const circles *c, double radius)
{
    double bucket = radius * c->per_bucket;
    return (size_t)(int)(bucket < BUCKETS - 1 ? bucket : BUCKETS - 1);
}

static double end_distance2(const circles *c, const double end[2])
{
    return (end[0] - c->centre[0]) * (end[0] - c->centre[0]) +
           (end[1] - c->centre[1]) * (end[1] - c->centre[1]);
}

static void hide(void *user, const spat_edge *edge)
{
    circles *c = user;
    double nearest2 = spat_edge_distance2(edge, c->centre);
    spat_edge_view view;
    if (nearest2 >= c->reach2 || !view_edge(c, edge, c->reach2, &view))
        return;
    size_t first = 0, end = c->n;
    if (c->starts) { /* only the circles between the edge's nearest and farthest points cut it */
        double farthest2 = fmax(end_distance2(c, edge->from), end_distance2(c, edge->to));
        first = c->starts[bucket_of(c, sqrt(nearest2))] / BLOCK * BLOCK;
        end = spat_round_up(c->starts[bucket_of(c, sqrt(farthest2)) + 1], BLOCK);
        c->wholly_hidden[end / BLOCK] += view.sign * (view.last - view.first);
    }
    c->plan->kernels->hide_arcs(&view, c->plan->slack, end - first, c->radii + first,
                                c->angles + first);
}

static void each_edge(circles *c, double reach2, void (*visit)(void *user, const spat_edge *edge))
{
    const spat_window *w = c->plan->window;
    if (w->kind == SPAT_WINDOW_POLYGON) {
        spat_box box = spat_point_box(c->centre);
        spat_polygon_near(&w->polygon, &box, &reach2, visit, c);
        return;
    }
    double x = w->bounds.high[0] - w->bounds.low[0], y = w->bounds.high[1] - w->bounds.low[1];
    const spat_edge sides[] = {
        {{0, 0}, {x, 0}}, {{x, 0}, {x, y}}, {{x, y}, {0, y}}, {{0, y}, {0, 0}}};
    for (size_t side = 0; side < 4; side++)
        visit(c, &sides[side]);
}

/* Among many short edges, each cuts only the circles in a narrow range of radii. */
static void hide_in_order(circles *c, double *sorted)
{
    size_t n = c->n, room = spat_round_up(n, BLOCK), starts[BUCKETS + 1];
    double *angles = sorted + room, *wholly_hidden = angles + room, *out = c->angles;
    size_t *buckets = (void *)(wholly_hidden + room + 1), *order = buckets + room;
    c->per_bucket = BUCKETS / sqrt(c->reach2);
    for (size_t j = 0; j < n; j++)
        buckets[j] = bucket_of(c, c->radii[j]);
    spat_order_by_label(buckets, n, BUCKETS, starts, order);
    for (size_t j = 0; j < room; j++)
        sorted[j] = j < n ? c->radii[order[j]] : 0;
    memset(angles, 0, (room + room / BLOCK + 1) * sizeof *angles);

    c->radii = sorted;
    c->angles = angles;
    c->starts = starts;
    c->wholly_hidden = wholly_hidden;
    each_edge(c, c->reach2, hide);
    double inside = c->whole;
    for (size_t j = 0; j < n; j++) {
        inside -= j % BLOCK ? 0 : wholly_hidden[j / BLOCK];
        out[order[j]] = inside + angles[j];
    }
    c->starts = NULL;
}

static void angles_in_polygon(circles *c, double clearance, double *scratch)
{
    const spat_window *w = c->plan->window;
    c->whole = clearance > 2 * c->plan->slack ? 2 * M_PI : 0;
    if (c->whole == 0)
        each_edge(c, INFINITY, subtend);
    if (w->kind == SPAT_WINDOW_POLYGON && w->polygon.nedges > 12) {
        hide_in_order(c, scratch);
        return;
    }
    double *angles = c->angles, whole = c->whole;
#pragma omp simd
    for (size_t j = 0; j < spat_round_up(c->n, BLOCK); j++)
        angles[j] = whole;
    each_edge(c, c->reach2, hide);
}

static double angle_in_disc(const spat_window *w, double clearance, double r)
{
    if (r <= clearance + w->slack)
        return r <= w->slack && clearance <= w->slack ? M_PI : 2 * M_PI;
    double from_centre = w->radius - clearance;
    double cosine = (clearance * (w->radius + from_centre) - r * r) / (2 * from_centre * r);
    return 2 * acos(-fmax(fmin(cosine, 1), -1));
}

/* A circle of no size is taken just beyond the rounding of its centre. */
static double angle_in_sector(const spat_window *w, const double centre[3], double clearance,
                              double r)
{
    const double site[2] = {centre[0] - w->centre[0], centre[1] - w->centre[1]};
    return r < clearance ? 2 * M_PI
                         : spat_wedge_angle_inside(&w->wedge, site, fmax(r, 1e6 * w->slack));
}

/* Areas on the unit sphere beyond planes at right angles, by the Gauss-Bonnet theorem. */
static double corner_angle(double a, double b)
{
    return acos(fmin(a * b / sqrt((1 - a * a) * (1 - b * b)), 1));
}

static double half_arc(double on, double beyond)
{
    return acos(fmin(beyond / sqrt(1 - on * on), 1));
}

static double beyond_two(double a, double b)
{
    return a * a + b * b >= 1 ? 0
                              : 2 * (corner_angle(a, b) - a * half_arc(a, b) - b * half_arc(b, a));
}

static double beyond_three(const double h[3])
{
    if (spat_dot3(h, h) >= 1)
        return 0;
    double area = -M_PI;
    for (int d = 0; d < 3; d++) {
        double a = h[d], b = h[(d + 1) % 3], c = h[(d + 2) % 3];
        area += corner_angle(a, b) - a * (half_arc(a, b) + half_arc(a, c) - M_PI_2);
    }
    return area;
}

/* Half the solid angle inside a box, so that the whole is 2 pi. Opposite faces hide nothing twice.
 */
static double angle_in_box(const spat_window *w, const double centre[3], double r)
{
    double h[3][2], hidden = 0;
    for (int d = 0; d < 3; d++)
        for (int side = 0; side < 2; side++) {
            double gap = side ? w->bounds.high[d] - centre[d] : centre[d] - w->bounds.low[d];
            h[d][side] = gap <= w->slack ? 0 : gap < r ? gap / r : 1;
            hidden += 2 * M_PI * (1 - h[d][side]);
        }
    for (int sides = 0; sides < 8; sides++) {
        for (int d = 0; d < 3 && sides < 4; d++)
            hidden -= beyond_two(h[d][sides & 1], h[(d + 1) % 3][sides >> 1]);
        hidden += beyond_three((double[]){h[0][sides & 1], h[1][sides >> 1 & 1], h[2][sides >> 2]});
    }
    return 2 * M_PI - hidden / 2;
}

void spat_isotropic_weights(const spat_plan *plan, const double centre[3], double clearance,
                            double reach, size_t n, const double *radii, double *weights,
                            double *scratch)
{
    const spat_window *w = plan->window;
    if (w->kind == SPAT_WINDOW_SECTOR) {
        for (size_t j = 0; j < spat_round_up(n, BLOCK); j++)
            weights[j] = angle_in_sector(w, centre, clearance, radii[j]);
    } else if (w->dim == 3 || w->kind == SPAT_WINDOW_DISC) {
        for (size_t j = 0; j < spat_round_up(n, BLOCK); j++)
            weights[j] = w->dim == 2            ? angle_in_disc(w, clearance, radii[j])
                         : radii[j] < clearance ? 2 * M_PI
                                                : angle_in_box(w, centre, radii[j]);
    } else {
        circles c = {.plan = plan,
                     .centre = {centre[0] - w->bounds.low[0], centre[1] - w->bounds.low[1], 0},
                     .reach2 = reach * reach,
                     .n = n,
                     .radii = radii,
                     .angles = weights};
        angles_in_polygon(&c, clearance, scratch);
    }
    plan->kernels->weigh_arcs(n, weights);
}
