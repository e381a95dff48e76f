/* The shape of a sector window. Sites are relative to its apex. */
#ifndef SPAT_GEOM_WEDGE_H
#define SPAT_GEOM_WEDGE_H

#include "kernel/pairs.h"

typedef struct {
    double radius;
    double first, opening; /* in radians, anticlockwise from the east */
    double edges[2][2];    /* unit vectors along the first and last straight edges */
} spat_wedge;

/* The opening is above 0, and at most 2 pi. */
spat_wedge spat_wedge_make(double radius, double first, double opening);

spat_box spat_wedge_bounds(const spat_wedge *wedge);

/* The distance to the edge; negative outside. */
double spat_wedge_clearance(const spat_wedge *wedge, const double site[2]);

/* The angle of a circle that is inside. */
double spat_wedge_angle_inside(const spat_wedge *wedge, const double centre[2], double r);

#endif
