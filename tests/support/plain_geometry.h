/* Distances, lags and neighbours by the textbook, as references for the fast paths. */
#ifndef SUPPORT_PLAIN_GEOMETRY_H
#define SUPPORT_PLAIN_GEOMETRY_H

#include <stdbool.h>

#include "spatial/points.h"

#define DEGREE (M_PI / 180)
#define PLAIN_TIE 1e-9 /* distances or angles this close differ only by rounding */
#define NO_ROW ((size_t)-1)

/* Euclidean, or by the haversine formula if sphere_radius > 0. */
double plain_distance(double sphere_radius, const double a[3], const double b[3]);

/* b - a. On a sphere, the arc's length times its heading (east, north) at its midpoint. */
void plain_lag(double sphere_radius, const double a[3], const double b[3], double lag[3]);

typedef struct {
    size_t nmax;           /* 0: no limit */
    double radius;         /* 0: no limit */
    size_t sectors;        /* 0: none */
    double azimuth, ratio; /* of an ellipse that measures nearness; ratio 0: a circle */
    bool round_radius;     /* the radius ignores the ellipse */
} plain_rule;

/* Rows that turn a lag into (across the ellipse, along it, up). */
void plain_ellipse_map(const plain_rule *rule, double map[3][3]);

/* Sorts all the points but row `skip`. Lists the neighbours' rows, rising, and returns how many. */
size_t plain_neighbours(const spat_points *pts, const plain_rule *rule, const double site[3],
                        size_t skip, size_t *rows);

#endif
