/* A sector by the textbook. Sites are polar, with the angle anticlockwise from the first edge. */
#ifndef SUPPORT_PLAIN_CONE_H
#define SUPPORT_PLAIN_CONE_H

#include <stdint.h>

#include "spatial/window.h"

typedef struct {
    double apex[2], radius;
    double first, opening; /* radians anticlockwise from east */
} plain_cone;

typedef struct {
    double r, angle;
} plain_polar;

spat_window *cone_window(const plain_cone *cone);

plain_polar plain_polar_of(const plain_cone *cone, double x, double y);
void plain_polar_place(const plain_cone *cone, plain_polar site, double *x, double *y);
plain_polar plain_cone_draw(const plain_cone *cone, uint64_t *state);

/* With a period of 2 pi these are the plane's, and with the opening the cone's. */
double plain_polar_angle(double period, plain_polar a, plain_polar b);
double plain_polar_distance(double period, plain_polar a, plain_polar b);

/* The share of a circle that is inside, by stepping round it and bisecting at each change. */
double plain_cone_share(const plain_cone *cone, plain_polar centre, double radius);

#endif
