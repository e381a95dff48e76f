#include "geom/wedge.h"

#include <math.h>

#include "core/order.h"

spat_wedge spat_wedge_make(double radius, double first, double opening)
{
    double last = first + opening;
    return (spat_wedge){radius, first, opening, {{cos(first), sin(first)}, {cos(last), sin(last)}}};
}

static double along(const double edge[2], const double site[2])
{
    return edge[0] * site[0] + edge[1] * site[1];
}

static double left_of(const double edge[2], const double site[2])
{
    return edge[0] * site[1] - edge[1] * site[0];
}

static bool is_between_edges(const spat_wedge *w, const double site[2])
{
    bool past_first = left_of(w->edges[0], site) >= 0,
         before_last = left_of(w->edges[1], site) <= 0;
    return w->opening >= 2 * M_PI ||
           (w->opening > M_PI ? past_first || before_last : past_first && before_last);
}

spat_box spat_wedge_bounds(const spat_wedge *w)
{
    spat_box box = {{0}, {0}};
    for (int d = 0; d < 2; d++) {
        const double forward[2] = {d == 0, d == 1}, backward[2] = {-forward[0], -forward[1]};
        double low = fmin(fmin(w->edges[0][d], w->edges[1][d]), 0);
        double high = fmax(fmax(w->edges[0][d], w->edges[1][d]), 0);
        box.low[d] = w->radius * (is_between_edges(w, backward) ? -1 : low);
        box.high[d] = w->radius * (is_between_edges(w, forward) ? 1 : high);
    }
    return box;
}

double spat_wedge_clearance(const spat_wedge *w, const double site[2])
{
    double to_arc = w->radius - hypot(site[0], site[1]), to_edges = INFINITY;
    for (int e = 0; e < 2 && w->opening < 2 * M_PI; e++) {
        double at = along(w->edges[e], site);
        to_edges =
            fmin(to_edges, hypot(at - fmin(fmax(at, 0), w->radius), left_of(w->edges[e], site)));
    }
    return is_between_edges(w, site) ? fmin(to_arc, to_edges) : -to_edges;
}

/* Adds the angles that are `acos(cosine)` either side of a direction, if there are any. */
static size_t add_cuts(double direction, double cosine, double *cuts, size_t n)
{
    for (int side = -1; side <= 1 && fabs(cosine) < 1; side += 2)
        cuts[n++] = remainder(direction + side * acos(cosine), 2 * M_PI);
    return n;
}

/* The circle is cut where it meets the arc's circle and the edges' lines. Any site of a piece
 * then speaks for all of it, unless it is where the circle touches one: so three vote. */
double spat_wedge_angle_inside(const spat_wedge *w, const double centre[2], double r)
{
    double cuts[8] = {-M_PI, M_PI}, from_apex = hypot(centre[0], centre[1]), inside = 0;
    double room = (w->radius - from_apex) * (w->radius + from_apex);
    size_t n = add_cuts(atan2(centre[1], centre[0]), (room - r * r) / (2 * from_apex * r), cuts, 2);
    for (int e = 0; e < 2 && w->opening < 2 * M_PI; e++)
        n = add_cuts(w->first + e * w->opening - M_PI_2, left_of(w->edges[e], centre) / r, cuts, n);
    spat_sort_doubles(cuts, n);
    for (size_t k = 1; k < n; k++) {
        static const double places[] = {0.29, 0.53, 0.79};
        double piece = cuts[k] - cuts[k - 1];
        int votes = 0;
        for (size_t v = 0; v < 3; v++) {
            double angle = cuts[k - 1] + places[v] * piece;
            const double site[2] = {centre[0] + r * cos(angle), centre[1] + r * sin(angle)};
            votes += is_between_edges(w, site) &&
                     site[0] * site[0] + site[1] * site[1] <= w->radius * w->radius;
        }
        inside += votes > 1 ? piece : 0;
    }
    return inside;
}
