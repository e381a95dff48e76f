/* Distances and directions. Longitude and latitude become sites on a sphere in three dimensions,
 * where the chord rises with the arc, so one tree and one set of kernels serve every geometry. */
#ifndef SPAT_GEOM_METRIC_H
#define SPAT_GEOM_METRIC_H

#include "spatial/points.h"

/* The number of coordinates that the kernels see: 2 or 3. */
int spat_site_dim(const spat_points *pts);

/* The site for given coordinates, and for point i. */
void spat_site_from(double sphere_radius, const double coords[3], double site[3]);
void spat_site_of(const spat_points *pts, size_t i, double site[3]);

/* The straight length of a distance, its inverse, and the distance between two sites. */
double spat_chord(double sphere_radius, double distance);
double spat_arc(double sphere_radius, double chord);
double spat_site_distance(double sphere_radius, const double a[3], const double b[3]);

/* The diagonal of the points' bounding box. */
double spat_diagonal(const spat_points *pts);

/* How far the rounding of the coordinates can move a distance. A distance within this of a limit is
 * on it: points at 0.1 and 0.4 are 0.3 apart, wherever the origin is. */
double spat_distance_slack(const spat_points *pts);

/* The same meridian, within 180 degrees of `centre`. */
double spat_unwrap(double longitude, double centre);

/* Exact at multiples of 90 degrees. */
void spat_sincos_degrees(double degrees, double *sine, double *cosine);

/* Unit vectors: along a direction, then across it, level unless raked, then the third. */
void spat_direction_axes(double azimuth, double dip, double rake, double axes[3][3]);

/* On a line, the only direction is that of x. */
#define SPAT_LINE_AZIMUTH 90.0

static inline double spat_dot3(const double a[3], const double b[3])
{
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

#endif
