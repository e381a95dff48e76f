/* Polygons with holes and several parts, as directed edges with the inside on their left. */
#ifndef SPAT_GEOM_POLYGON_H
#define SPAT_GEOM_POLYGON_H

#include "geom/kdtree.h"

#define SPAT_EDGES_PER_LEAF 8

/* In coordinates from the polygon's origin, which keeps their digits far from zero. */
typedef struct {
    double from[2], to[2];
} spat_edge;

/* An edge that is not upright, as a function of x. */
typedef struct {
    double left, right, y, slope; /* y is at `left` */
    double sign;                  /* 1 if the inside is below it, else -1 */
} spat_roof;

typedef struct {
    double origin[2], area, slack;
    size_t nedges, nroofs;
    spat_edge *edges;
    spat_box *boxes;  /* a tree over runs of edges, numbered as a k-d tree's nodes are */
    spat_roof *roofs; /* by their left ends */
} spat_polygon;

/* The rings are as for spat_window_polygon(), and `bounds` holds them. The pool owns the result. */
spat_status spat_polygon_init(spat_polygon *polygon, const double *x, const double *y,
                              const size_t *ends, size_t nrings, const spat_box *bounds,
                              double slack, spat_pool *pool, spat_error *err);

/* Calls `visit` on each edge whose run's box is within a squared distance of a box. Both are
 * measured from the origin. The visitor may lower *reach2. */
void spat_polygon_near(const spat_polygon *polygon, const spat_box *box, const double *reach2,
                       void (*visit)(void *user, const spat_edge *edge), void *user);

/* Whether a ray from the point, which is measured from the origin, crosses an odd number of edges.
 */
bool spat_polygon_encloses(const spat_polygon *polygon, const double point[2]);

/* These take coordinates as they were given. */
bool spat_polygon_contains(const spat_polygon *polygon, const double coords[3]);
double spat_polygon_clearance(const spat_polygon *polygon, const double coords[3]);
double spat_polygon_overlap(const spat_polygon *polygon, const double lag[3]);

double spat_edge_distance2(const spat_edge *edge, const double point[2]);

static inline spat_box spat_edge_box(const spat_edge *edge)
{
    spat_box box = {{0}, {0}};
    for (int d = 0; d < 2; d++) {
        bool rises = edge->from[d] < edge->to[d];
        box.low[d] = rises ? edge->from[d] : edge->to[d];
        box.high[d] = rises ? edge->to[d] : edge->from[d];
    }
    return box;
}

static inline spat_node spat_polygon_root(const spat_polygon *polygon)
{
    return (spat_node){0, 0, spat_ceil_div(polygon->nedges, SPAT_EDGES_PER_LEAF)};
}

#endif
