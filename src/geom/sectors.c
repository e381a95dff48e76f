#include "geom/sectors.h"

#include <math.h>
#include <string.h>

#include "geom/metric.h"

/* As a share of a sector. A site on an edge stays on it, whatever the rounding. */
#define EDGE_SLACK 1e-9

static void set_compass(spat_sector *s)
{
    const double *up = s->target;
    double from_axis = hypot(up[0], up[1]), radius = hypot(from_axis, up[2]);
    double cos_lon = from_axis > 0 ? up[0] / from_axis : 1;
    double sin_lon = from_axis > 0 ? up[1] / from_axis : 0, sin_lat = up[2] / radius;
    memcpy(s->east, (double[3]){-sin_lon, cos_lon, 0}, sizeof s->east);
    memcpy(s->north, (double[3]){-sin_lat * cos_lon, -sin_lat * sin_lon, from_axis / radius},
           sizeof s->north);
}

spat_sector spat_sector_at(const double target[3], int dim, bool sphere, size_t count, size_t index)
{
    spat_sector s = {index,
                     count,
                     dim == 3 && !sphere && count == 8,
                     {target[0], target[1], target[2]},
                     {1, 0, 0},
                     {0, 1, 0},
                     {{0}}};
    if (sphere)
        set_compass(&s);
    size_t around = s.octants ? 4 : count;
    for (size_t edge = 0; edge < 2; edge++) {
        double sine, cosine, inward = edge ? -1 : 1;
        spat_sincos_degrees(360.0 * (double)(index % around + edge) / (double)around, &sine,
                            &cosine);
        for (int d = 0; d < 3; d++)
            s.planes[edge][d] = inward * (cosine * s.east[d] - sine * s.north[d]);
    }
    if (s.octants)
        s.planes[2][2] = index < around ? 1 : -1;
    return s;
}

bool spat_sector_holds(const spat_sector *s, const double site[3])
{
    const double lag[3] = {site[0] - s->target[0], site[1] - s->target[1], site[2] - s->target[2]};
    double size = fabs(lag[0]) + fabs(lag[1]) + fabs(lag[2]);
    double first = spat_dot3(s->planes[0], lag), last = spat_dot3(s->planes[1], lag);
    double clear = 100 * EDGE_SLACK * size;
    if (first < -clear || last < -clear || (s->octants && (lag[2] < 0) != (s->index >= 4)))
        return false;
    if (first > clear && last > clear)
        return true;

    size_t around = s->octants ? 4 : s->count;
    double turns = atan2(spat_dot3(s->east, lag), spat_dot3(s->north, lag) + 0.0) / (2 * M_PI);
    return (size_t)((turns + 1) * (double)around + EDGE_SLACK) % around == s->index % around;
}

bool spat_sector_misses(const spat_sector *s, const spat_box *box)
{
    for (int p = 0; p < 3; p++) {
        double farthest = 0, size = 0;
        for (int d = 0; d < 3; d++) {
            double low = box->low[d] - s->target[d], high = box->high[d] - s->target[d];
            farthest += s->planes[p][d] * (s->planes[p][d] > 0 ? high : low);
            size += fabs(low) + fabs(high);
        }
        if (farthest < -100 * EDGE_SLACK * size)
            return true;
    }
    return false;
}
