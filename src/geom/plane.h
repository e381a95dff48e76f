/* Lines and circles in the plane. A site that is on one but for `slack` in the coordinates is on
 * it, so a grid has the same ties wherever its origin is. */
#ifndef SPAT_GEOM_PLANE_H
#define SPAT_GEOM_PLANE_H

#include <math.h>
#include <stdbool.h>

typedef struct {
    double x, y;
} spat_xy;

static inline spat_xy spat_xy_from(spat_xy origin, spat_xy to)
{
    return (spat_xy){to.x - origin.x, to.y - origin.y};
}

static inline double spat_xy_dot(spat_xy a, spat_xy b)
{
    return a.x * b.x + a.y * b.y;
}

static inline double spat_xy_cross(spat_xy a, spat_xy b)
{
    return a.x * b.y - a.y * b.x;
}

static inline double spat_xy_distance2(spat_xy a, spat_xy b)
{
    return spat_xy_dot(spat_xy_from(a, b), spat_xy_from(a, b));
}

/* Positive if p is to the left of the line from a to b. Swapping those changes only the sign. */
static inline double spat_twice_area(spat_xy a, spat_xy b, spat_xy p)
{
    return spat_xy_cross(spat_xy_from(p, a), spat_xy_from(p, b));
}

/* Its sign, or 0 on the line. */
static inline int spat_side_of(spat_xy a, spat_xy b, spat_xy p, double slack)
{
    double area = spat_twice_area(a, b, p);
    double doubt = slack * (fabs(a.x - p.x) + fabs(a.y - p.y) + fabs(b.x - p.x) + fabs(b.y - p.y));
    return (area > doubt) - (area < -doubt);
}

/* 1 if p is inside the circle through an anticlockwise triangle, 0 on it, and -1 outside. */
int spat_circle_side(spat_xy a, spat_xy b, spat_xy c, spat_xy p, double slack);

/* For p on that circle: whether it counts as inside. The rule joins sites on one circle to the one
 * with the least x, then y. */
bool spat_tie_is_inside(spat_xy a, spat_xy b, spat_xy c, spat_xy p, double slack);

/* Adds to each corner's number the signed area between it, the middles of its sides and the
 * circumcentre. Over the Delaunay triangles around a site, these make up its Dirichlet tile. */
void spat_add_tile_parts(spat_xy a, spat_xy b, spat_xy c, double sign, double *const parts[3]);

#endif
