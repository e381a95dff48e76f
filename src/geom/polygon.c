/* Questions about a polygon. */
#include "geom/polygon.h"

#include <math.h>

typedef struct {
    const spat_polygon *polygon;
    const spat_box *box;
    const double *reach2;
    void (*visit)(void *user, const spat_edge *edge);
    void *user;
} edge_walk;

static void descend(const edge_walk *w, spat_node node, double gap2)
{
    const spat_polygon *polygon = w->polygon;
    if (gap2 > *w->reach2)
        return;
    if (spat_node_is_leaf(node)) {
        size_t first = node.first * SPAT_EDGES_PER_LEAF;
        for (size_t e = first; e < spat_min(first + SPAT_EDGES_PER_LEAF, polygon->nedges); e++)
            w->visit(w->user, &polygon->edges[e]);
        return;
    }
    spat_node children[2] = {spat_node_left(node), spat_node_right(node)};
    double gaps2[2] = {spat_box_gap2(w->box, &polygon->boxes[children[0].index]),
                       spat_box_gap2(w->box, &polygon->boxes[children[1].index])};
    bool nearer = gaps2[1] < gaps2[0];
    descend(w, children[nearer], gaps2[nearer]);
    descend(w, children[!nearer], gaps2[!nearer]);
}

void spat_polygon_near(const spat_polygon *polygon, const spat_box *box, const double *reach2,
                       void (*visit)(void *user, const spat_edge *edge), void *user)
{
    descend(&(edge_walk){polygon, box, reach2, visit, user}, spat_polygon_root(polygon), 0);
}

typedef struct {
    const double *point;
    bool odd;
} ray;

static void cross_ray(void *user, const spat_edge *e)
{
    ray *r = user;
    double x = r->point[0], y = r->point[1];
    if ((e->from[1] > y) == (e->to[1] > y))
        return;
    double share = (y - e->from[1]) / (e->to[1] - e->from[1]);
    r->odd ^= e->from[0] + share * (e->to[0] - e->from[0]) > x;
}

bool spat_polygon_encloses(const spat_polygon *polygon, const double point[2])
{
    ray r = {point, false};
    const spat_box eastward = {{point[0], point[1], 0}, {SPAT_FAR, point[1], 0}};
    spat_polygon_near(polygon, &eastward, &(double){0}, cross_ray, &r);
    return r.odd;
}

double spat_edge_distance2(const spat_edge *e, const double point[2])
{
    double dx = e->to[0] - e->from[0], dy = e->to[1] - e->from[1];
    double x = point[0] - e->from[0], y = point[1] - e->from[1];
    double share = (x * dx + y * dy) / (dx * dx + dy * dy);
    share = share < 0 ? 0 : share > 1 ? 1 : share;
    x -= share * dx;
    y -= share * dy;
    return x * x + y * y;
}

typedef struct {
    double point[3], least2;
} nearest;

static void approach(void *user, const spat_edge *edge)
{
    nearest *n = user;
    double distance2 = spat_edge_distance2(edge, n->point);
    n->least2 = distance2 < n->least2 ? distance2 : n->least2;
}

/* The squared distance to the edge, or limit2 if that is less. */
static double clearance2(const spat_polygon *polygon, const double coords[3], double limit2)
{
    nearest n = {{coords[0] - polygon->origin[0], coords[1] - polygon->origin[1], 0}, limit2};
    spat_box box = spat_point_box(n.point);
    spat_polygon_near(polygon, &box, &n.least2, approach, &n);
    return n.least2;
}

double spat_polygon_clearance(const spat_polygon *polygon, const double coords[3])
{
    return sqrt(clearance2(polygon, coords, INFINITY));
}

bool spat_polygon_contains(const spat_polygon *polygon, const double coords[3])
{
    const double point[2] = {coords[0] - polygon->origin[0], coords[1] - polygon->origin[1]};
    double slack2 = polygon->slack * polygon->slack;
    return spat_polygon_encloses(polygon, point) || clearance2(polygon, coords, slack2) < slack2;
}

/* The signed integral of the lower of roof a and roof b moved by the lag, where both are. */
static double under_both(const spat_roof *a, const spat_roof *b, const double lag[3])
{
    double b_left = b->left + lag[0], b_right = b->right + lag[0];
    double left = a->left > b_left ? a->left : b_left;
    double width = (a->right < b_right ? a->right : b_right) - left;
    if (!(width > 0))
        return 0;
    double height = a->y + a->slope * (left - a->left);
    double start = height - (b->y + lag[1] + b->slope * (left - b_left)); /* a above b */
    double end = start + (a->slope - b->slope) * width;
    double most = start > end ? start : end, least = start + end - most;
    double excess = most <= 0    ? 0
                    : least >= 0 ? (start + end) / 2
                                 : most * most / (2 * (most - least));
    return a->sign * b->sign * width * (height + a->slope * width / 2 - excess);
}

/* A polygon is the signed sum of the regions under its roofs, so an intersection is the signed sum
 * over pairs of roofs. That has no special case for edges that touch or coincide. */
double spat_polygon_overlap(const spat_polygon *polygon, const double lag[3])
{
    const spat_roof *a = polygon->roofs, *b = a, *end = a + polygon->nroofs;
    double area = 0;
    while (a < end && b < end) {
        if (a->left <= b->left + lag[0]) {
            for (const spat_roof *other = b; other < end && other->left + lag[0] < a->right;
                 other++)
                area += under_both(a, other, lag);
            a++;
        } else {
            for (const spat_roof *other = a; other < end && other->left < b->right + lag[0];
                 other++)
                area += under_both(other, b, lag);
            b++;
        }
    }
    return area;
}
