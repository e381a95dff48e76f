#include "variogram/transects.h"

#include <math.h>
#include <stdlib.h>

#include "core/report.h"
#include "geom/metric.h"
#include "geom/points.h"

#define OFF_STEP 1e-3 /* the share of a step by which printed coordinates may miss their node */

static int by_transect_and_key(const void *left, const void *right)
{
    const spat_station *a = left, *b = right;
    if (a->transect != b->transect)
        return a->transect > b->transect ? 1 : -1;
    return (a->key > b->key) - (a->key < b->key);
}

static void sort_along(spat_transects *t, const double axis[3])
{
    for (spat_station *s = t->stations; s < t->stations + t->n; s++) {
        double coords[3];
        spat_point_coords(t->setup->pts, s->row, coords);
        s->key = spat_dot3(axis, coords);
    }
    qsort(t->stations, t->n, sizeof *t->stations, by_transect_and_key);
}

/* Splits each transect where the coordinate along an axis jumps. */
static void split_across(spat_transects *t, const double axis[3], double tolerance)
{
    sort_along(t, axis);
    double number = 0;
    spat_station before = t->stations[0];
    for (spat_station *s = t->stations; s < t->stations + t->n; s++) {
        number += s->transect != before.transect || s->key - before.key > tolerance;
        before = *s;
        s->transect = number;
    }
}

static spat_status uneven(const spat_transects *t, size_t i, const char *problem, spat_error *err)
{
    spat_error_set(
        err, SPAT_EINVAL,
        "this site %s line %zu; %s needs a regular grid, with at most one datum at each node",
        problem, spat_points_line(t->setup->pts, t->stations[i - 1].row), t->option);
    spat_error_at_point(err, t->setup->pts, t->stations[i].row);
    return SPAT_EINVAL;
}

/* Finds the step, or 0 if no transect has two stations, and turns each key into a count of steps.
 */
static spat_status find_step(spat_transects *t, double tolerance, spat_error *err)
{
    spat_station *s = t->stations;
    double least = INFINITY, length = 0, steps = 0, previous = s[0].key;
    for (size_t i = 1; i < t->n; i++) {
        if (s[i].transect == s[i - 1].transect && s[i].key - s[i - 1].key <= tolerance)
            return uneven(t, i, "is also that of", err);
        if (s[i].transect == s[i - 1].transect)
            least = fmin(least, s[i].key - s[i - 1].key);
    }
    s[0].key = 0;
    for (size_t i = 1; i < t->n; i++) {
        double gap = s[i].transect == s[i - 1].transect ? s[i].key - previous : 0;
        double count = nearbyint(gap / least);
        if (fabs(gap / least - count) > fmin(OFF_STEP * count, 0.1))
            return uneven(t, i, "is not a whole number of steps from that of", err);
        previous = s[i].key;
        s[i].key = count > 0 ? s[i - 1].key + count : 0;
        length += gap;
        steps += count;
    }
    t->step = steps > 0 ? length / steps : 0;
    return SPAT_OK;
}

spat_status spat_transects_find(spat_transects *t, const spat_direction *direction, spat_error *err)
{
    const spat_points *pts = t->setup->pts;
    if (pts->sphere_radius > 0 || (pts->dim > 1 && isnan(direction->azimuth)))
        return spat_fail(err, SPAT_EOPTION,
                         "%s works along the lines of a planar grid; give their "
                         "direction with --azimuth, and leave out --lonlat",
                         t->option);
    double axes[3][3], tolerance = 1e-7 * spat_diagonal(pts) + t->setup->slack;
    spat_direction_axes(pts->dim == 1 ? SPAT_LINE_AZIMUTH : direction->azimuth,
                        isnan(direction->dip) ? 0 : direction->dip, 0, axes);
    for (size_t i = 0; i < t->n; i++)
        t->stations[i] = (spat_station){pts->group ? (double)pts->group[i] : 0, 0, i};
    for (int d = 1; d < pts->dim; d++)
        split_across(t, axes[d], tolerance);
    sort_along(t, axes[0]);
    spat_status st = find_step(t, tolerance, err);
    if (st == SPAT_OK && t->step == 0)
        return spat_fail(
            err, SPAT_EINVAL,
            "%s: no two sites lie on one line in that direction; %s needs a regular grid",
            spat_points_source(pts), t->option);
    return st;
}

bool spat_station_ahead(const spat_transects *t, size_t i, double steps, size_t *ahead)
{
    spat_station wanted = {t->stations[i].transect, t->stations[i].key + steps, 0};
    while (*ahead < t->n && by_transect_and_key(&t->stations[*ahead], &wanted) < 0)
        ++*ahead;
    return *ahead < t->n && by_transect_and_key(&t->stations[*ahead], &wanted) == 0;
}

bool spat_steps_within_cutoff(const spat_transects *t, size_t steps)
{
    const spat_vgram_setup *s = t->setup;
    return (double)steps * t->step <= s->breaks[s->nclasses - 1] * (1 + 1e-9) + s->slack;
}
