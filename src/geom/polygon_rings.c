/* From rings as people give them to a checked, oriented polygon. */
#include <math.h>
#include <stdlib.h>

#include "core/report.h"
#include "geom/polygon.h"

static double turn(const spat_edge *e, const double point[2])
{
    return (e->to[0] - e->from[0]) * (point[1] - e->from[1]) -
           (e->to[1] - e->from[1]) * (point[0] - e->from[0]);
}

static double length_of(const spat_edge *e)
{
    return hypot(e->to[0] - e->from[0], e->to[1] - e->from[1]);
}

static double signed_area(const spat_edge *edges, size_t n)
{
    double twice = 0;
    for (size_t e = 0; e < n; e++)
        twice += turn(&edges[e], edges[0].from);
    return twice / 2;
}

/* Appends a ring's edges, leaving out those of no length. */
static void add_ring(spat_polygon *p, const double *x, const double *y, size_t n)
{
    for (size_t i = 0; i < n; i++) {
        size_t next = i + 1 < n ? i + 1 : 0;
        spat_edge e = {{x[i] - p->origin[0], y[i] - p->origin[1]},
                       {x[next] - p->origin[0], y[next] - p->origin[1]}};
        if (e.from[0] != e.to[0] || e.from[1] != e.to[1])
            p->edges[p->nedges++] = e;
    }
}

static void merge_box(spat_box *box, spat_box other)
{
    for (int d = 0; d < 2; d++) {
        box->low[d] = fmin(box->low[d], other.low[d]);
        box->high[d] = fmax(box->high[d], other.high[d]);
    }
}

static spat_box build_boxes(spat_polygon *p, spat_node node)
{
    size_t first = node.first * SPAT_EDGES_PER_LEAF;
    spat_box box = spat_edge_box(&p->edges[first]);
    if (spat_node_is_leaf(node)) {
        for (size_t e = first; e < spat_min(first + SPAT_EDGES_PER_LEAF, p->nedges); e++)
            merge_box(&box, spat_edge_box(&p->edges[e]));
    } else {
        merge_box(&box, build_boxes(p, spat_node_left(node)));
        merge_box(&box, build_boxes(p, spat_node_right(node)));
    }
    return p->boxes[node.index] = box;
}

typedef struct {
    const spat_edge *edge, *culprit;
    double slack;
    bool overlaps;
} meeting;

/* -1, 0 or 1: to the right of the edge's line, on it, or to its left. */
static int side_of(const spat_edge *e, const double point[2], double slack)
{
    double offset = turn(e, point) / length_of(e);
    return (offset > slack) - (offset < -slack);
}

static double along(const spat_edge *e, const double point[2])
{
    return ((e->to[0] - e->from[0]) * (point[0] - e->from[0]) +
            (e->to[1] - e->from[1]) * (point[1] - e->from[1])) /
           length_of(e);
}

static void meet(void *user, const spat_edge *other)
{
    meeting *m = user;
    const spat_edge *e = m->edge;
    if (other == e || m->culprit)
        return;
    int from = side_of(e, other->from, m->slack), to = side_of(e, other->to, m->slack);
    if (from == 0 && to == 0) {
        double a = along(e, other->from), b = along(e, other->to);
        m->overlaps = fmin(fmax(a, b), length_of(e)) - fmax(fmin(a, b), 0) > 4 * m->slack;
    }
    if (m->overlaps ||
        (from * to < 0 && side_of(other, e->from, m->slack) * side_of(other, e->to, m->slack) < 0))
        m->culprit = other;
}

static spat_status bad_edge(const spat_polygon *p, const spat_edge *e, const char *problem,
                            spat_error *err)
{
    return spat_fail(err, SPAT_EINVAL,
                     "the boundary %s, near its edge from %.10g,%.10g to %.10g,%.10g", problem,
                     e->from[0] + p->origin[0], e->from[1] + p->origin[1], e->to[0] + p->origin[0],
                     e->to[1] + p->origin[1]);
}

static spat_status check_crossings(const spat_polygon *p, spat_error *err)
{
    for (const spat_edge *e = p->edges; e < p->edges + p->nedges; e++) {
        meeting m = {e, NULL, p->slack, false};
        spat_box box = spat_edge_box(e);
        spat_polygon_near(p, &box, &(double){p->slack * p->slack}, meet, &m);
        if (m.culprit)
            return bad_edge(p, e,
                            m.overlaps ? "runs along itself (dissolve parts that share an edge)"
                                       : "crosses itself",
                            err);
    }
    return SPAT_OK;
}

/* A point just to the left of an edge, at a share of its length where no vertex is likely. */
static void point_beside(const spat_polygon *p, const spat_edge *e, double share, double point[2])
{
    double dx = e->to[0] - e->from[0], dy = e->to[1] - e->from[1], off = p->slack / length_of(e);
    point[0] = e->from[0] + share * dx - off * dy;
    point[1] = e->from[1] + share * dy + off * dx;
}

/* Turns a ring so that the inside is on its left. If that is so of some edges and not of others,
 * the boundary crosses itself at a vertex. */
static spat_status orient_ring(spat_polygon *p, size_t first, size_t end, spat_error *err)
{
    size_t inside = 0, tried = 0;
    for (spat_edge *e = p->edges + first; e < p->edges + end; e++) {
        double point[2];
        for (int i = 0; i < 2 && length_of(e) > 1e3 * p->slack; i++) {
            point_beside(p, e, i ? 0.9871234 : 0.0131234, point);
            inside += spat_polygon_encloses(p, point);
            if (++tried != inside && inside)
                return bad_edge(p, e, "crosses itself", err);
        }
    }
    double area = signed_area(p->edges + first, end - first);
    p->area += inside ? area : -area;
    for (spat_edge *e = p->edges + first; !inside && e < p->edges + end; e++)
        *e = (spat_edge){{e->to[0], e->to[1]}, {e->from[0], e->from[1]}};
    return SPAT_OK;
}

static int by_left_end(const void *a, const void *b)
{
    double left = ((const spat_roof *)a)->left, other = ((const spat_roof *)b)->left;
    return (left > other) - (left < other);
}

static void list_roofs(spat_polygon *p)
{
    for (const spat_edge *e = p->edges; e < p->edges + p->nedges; e++) {
        if (e->from[0] == e->to[0])
            continue;
        bool westward = e->to[0] < e->from[0];
        const double *left = westward ? e->to : e->from, *right = westward ? e->from : e->to;
        p->roofs[p->nroofs++] =
            (spat_roof){left[0], right[0], left[1], (right[1] - left[1]) / (right[0] - left[0]),
                        westward ? 1 : -1};
    }
    qsort(p->roofs, p->nroofs, sizeof *p->roofs, by_left_end);
}

spat_status spat_polygon_init(spat_polygon *p, const double *x, const double *y, const size_t *ends,
                              size_t nrings, const spat_box *bounds, double slack, spat_pool *pool,
                              spat_error *err)
{
    size_t n = ends[nrings - 1], *edge_ends = SPAT_RAW(pool, nrings, size_t);
    *p =
        (spat_polygon){.origin = {bounds->low[0], bounds->low[1]},
                       .slack = slack,
                       .edges = SPAT_RAW(pool, n, spat_edge),
                       .boxes = SPAT_RAW(pool, 2 * spat_ceil_div(n, SPAT_EDGES_PER_LEAF), spat_box),
                       .roofs = SPAT_RAW(pool, n, spat_roof)};
    if (pool->failed)
        return spat_no_memory(err);
    for (size_t ring = 0; ring < nrings; ring++) {
        size_t start = ring ? ends[ring - 1] : 0, before = p->nedges;
        add_ring(p, x + start, y + start, ends[ring] - start);
        edge_ends[ring] = p->nedges;
        if (p->nedges - before < 3)
            return spat_fail(err, SPAT_EINVAL,
                             "ring %zu of the boundary has fewer than three corners", ring + 1);
    }
    build_boxes(p, spat_polygon_root(p));
    spat_status st = check_crossings(p, err);
    for (size_t ring = 0; st == SPAT_OK && ring < nrings; ring++)
        st = orient_ring(p, ring ? edge_ends[ring - 1] : 0, edge_ends[ring], err);
    if (st == SPAT_OK)
        list_roofs(p);
    return st;
}
