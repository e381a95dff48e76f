#include "geom/metric.h"

#include <float.h>
#include <math.h>

#include "geom/points.h"

int spat_site_dim(const spat_points *pts)
{
    return pts->dim == 3 || pts->sphere_radius > 0 ? 3 : 2;
}

void spat_sincos_degrees(double degrees, double *sine, double *cosine)
{
    int quarters;
    double radians = remquo(degrees, 90, &quarters) * (M_PI / 180);
    double s = sin(radians), c = cos(radians);
    if (fabs(radians) == M_PI / 4) /* so that 45 and 225 - 180 agree, as they round apart */
        s = copysign(c, s);
    const double turned[4] = {s, c, -s, -c};
    *sine = turned[quarters & 3];
    *cosine = turned[(quarters + 1) & 3];
}

/* 190.1 and -169.9 differ by rounding after a shift of 360, and must still be one site. */
static double canonical_longitude(double longitude)
{
    return fabs(longitude) <= 180 ? longitude : nearbyint(spat_unwrap(longitude, 0) * 1e12) / 1e12;
}

void spat_site_from(double sphere_radius, const double coords[3], double site[3])
{
    if (!(sphere_radius > 0)) {
        for (int d = 0; d < 3; d++)
            site[d] = coords[d];
        return;
    }
    double sin_lon, cos_lon, sin_lat, cos_lat;
    spat_sincos_degrees(canonical_longitude(coords[0]), &sin_lon, &cos_lon);
    spat_sincos_degrees(coords[1], &sin_lat, &cos_lat);
    site[0] = sphere_radius * cos_lat * cos_lon;
    site[1] = sphere_radius * cos_lat * sin_lon;
    site[2] = sphere_radius * sin_lat;
}

void spat_site_of(const spat_points *pts, size_t i, double site[3])
{
    double coords[3];
    spat_point_coords(pts, i, coords);
    spat_site_from(pts->sphere_radius, coords, site);
}

double spat_chord(double sphere_radius, double distance)
{
    if (!(sphere_radius > 0))
        return distance;
    return 2 * sphere_radius * sin(fmin(distance / sphere_radius, M_PI) / 2);
}

double spat_arc(double sphere_radius, double chord)
{
    if (!(sphere_radius > 0))
        return chord;
    return 2 * sphere_radius * asin(fmin(chord / (2 * sphere_radius), 1));
}

double spat_site_distance(double sphere_radius, const double a[3], const double b[3])
{
    const double lag[3] = {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
    return spat_arc(sphere_radius, sqrt(spat_dot3(lag, lag)));
}

double spat_diagonal(const spat_points *pts)
{
    spat_box box = spat_points_bounds(pts);
    if (pts->sphere_radius > 0) /* beyond half a turn the corners come closer again */
        box.high[0] = fmin(box.high[0], box.low[0] + 180);
    double low[3], high[3];
    spat_site_from(pts->sphere_radius, box.low, low);
    spat_site_from(pts->sphere_radius, box.high, high);
    return spat_site_distance(pts->sphere_radius, low, high);
}

double spat_distance_slack(const spat_points *pts)
{
    if (pts->sphere_radius > 0)
        return 32 * DBL_EPSILON * pts->sphere_radius;
    spat_box box = spat_points_bounds(pts);
    double largest = 0;
    for (int d = 0; d < pts->dim; d++)
        largest = fmax(largest, fmax(fabs(box.low[d]), fabs(box.high[d])));
    return 8 * DBL_EPSILON * largest;
}

double spat_unwrap(double longitude, double centre)
{
    return longitude - 360 * nearbyint((longitude - centre) / 360);
}

void spat_direction_axes(double azimuth, double dip, double rake, double axes[3][3])
{
    double east, north, up, level, sin_rake, cos_rake;
    spat_sincos_degrees(azimuth, &east, &north);
    spat_sincos_degrees(dip, &up, &level);
    spat_sincos_degrees(rake, &sin_rake, &cos_rake);
    const double along[3] = {east * level, north * level, up};
    const double right[3] = {north, -east, 0};
    const double above[3] = {-east * up, -north * up, level};
    for (int d = 0; d < 3; d++) {
        axes[0][d] = along[d];
        axes[1][d] = cos_rake * right[d] - sin_rake * above[d];
        axes[2][d] = sin_rake * right[d] + cos_rake * above[d];
    }
}
