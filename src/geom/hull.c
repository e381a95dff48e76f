/* Ripley and Rasson's window, from the convex hull by Andrew's monotone chain. */
#include <math.h>
#include <stdlib.h>

#include "core/report.h"
#include "geom/metric.h"
#include "geom/points.h"
#include "geom/window.h"

typedef struct {
    double x, y;
} vertex;

static int by_x_then_y(const void *left, const void *right)
{
    const vertex *a = left, *b = right;
    return a->x != b->x ? (a->x > b->x) - (a->x < b->x) : (a->y > b->y) - (a->y < b->y);
}

static double twice_area(vertex a, vertex b, vertex c)
{
    return (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
}

/* A point on the line between two others, but for rounding, is no corner. */
static bool turns_left(vertex a, vertex b, vertex c, double slack)
{
    return twice_area(a, b, c) > slack * hypot(c.x - a.x, c.y - a.y);
}

/* Anticlockwise. hull has room for 2 n. */
static size_t find_hull(const vertex *sorted, size_t n, double slack, vertex *hull)
{
    size_t size = 0;
    for (int side = 0; side < 2; side++) {
        size_t start = size;
        for (size_t i = 0; i < n; i++) {
            vertex next = sorted[side ? n - 1 - i : i];
            while (size >= start + 2 && !turns_left(hull[size - 2], hull[size - 1], next, slack))
                size--;
            hull[size++] = next;
        }
        size--; /* the other side starts there */
    }
    return size;
}

static vertex centroid_of(const vertex *hull, size_t n)
{
    double total = 0, x = 0, y = 0;
    for (size_t i = 2; i < n; i++) {
        double weight = twice_area(hull[0], hull[i - 1], hull[i]);
        total += weight;
        x += weight * (hull[i - 1].x - hull[0].x + (hull[i].x - hull[0].x));
        y += weight * (hull[i - 1].y - hull[0].y + (hull[i].y - hull[0].y));
    }
    return (vertex){hull[0].x + x / (3 * total), hull[0].y + y / (3 * total)};
}

static spat_status enlarge_hull(const spat_points *pts, spat_pool *pool, spat_window **out,
                                spat_error *err)
{
    size_t n = pts->n;
    vertex *sorted = SPAT_RAW(pool, n, vertex), *hull = SPAT_RAW(pool, 2 * n, vertex);
    double *x = SPAT_RAW(pool, n, double), *y = SPAT_RAW(pool, n, double);
    if (pool->failed)
        return spat_no_memory(err);
    for (size_t i = 0; i < n; i++)
        sorted[i] = (vertex){pts->coord[0][i], pts->coord[1][i]};
    qsort(sorted, n, sizeof *sorted, by_x_then_y);
    size_t corners = n < 3 ? 0 : find_hull(sorted, n, spat_distance_slack(pts), hull);
    if (corners < 3 || corners >= n)
        return spat_fail(err, SPAT_EINVAL,
                         "%s: the points lie on one line, or all on their hull, so no window can "
                         "be estimated; give one",
                         spat_points_source(pts));
    vertex centre = centroid_of(hull, corners);
    double factor = 1 / sqrt(1 - (double)corners / (double)n);
    for (size_t i = 0; i < corners; i++) {
        x[i] = centre.x + factor * (hull[i].x - centre.x);
        y[i] = centre.y + factor * (hull[i].y - centre.y);
    }
    return spat_window_polygon(x, y, &corners, 1, out, err);
}

spat_status spat_window_hull(const spat_points *pts, spat_window **out, spat_error *err)
{
    *out = NULL;
    if (pts->dim != 2 || pts->sphere_radius > 0)
        return spat_fail(err, SPAT_EOPTION, "the hull window is for points in a plane");
    spat_pool pool = {0};
    spat_status st = enlarge_hull(pts, &pool, out, err);
    spat_pool_release(&pool);
    return st;
}
