/* The slope estimator of Cressie (1993), eqs. 2.4.14 to 2.4.16, on evenly spaced transects:
 * gamma(h) = gamma(1) + b gamma(h - 1), where b is the weighted median slope of
 * Z(s + h + 1) - Z(s) on Z(s + h) - Z(s + 1). */
#include <math.h>
#include <stdlib.h>

#include "core/order.h"
#include "core/report.h"
#include "geom/metric.h"
#include "geom/points.h"
#include "variogram/setup.h"

#define OFF_STEP 1e-3 /* the share of a step by which printed coordinates may miss their node */

typedef struct {
    double transect; /* its number, once all coordinates across the direction are taken in */
    double key;      /* the coordinate being sorted on; in the end, steps along the transect */
    size_t row;
} station;

typedef struct {
    const spat_vgram_setup *setup;
    size_t n;
    station *stations;
    spat_weighted *slopes;
    double step;
} transects;

static int by_transect_and_key(const void *left, const void *right)
{
    const station *a = left, *b = right;
    if (a->transect != b->transect)
        return a->transect > b->transect ? 1 : -1;
    return (a->key > b->key) - (a->key < b->key);
}

static void sort_along(transects *t, const double axis[3])
{
    for (station *s = t->stations; s < t->stations + t->n; s++) {
        double coords[3];
        spat_point_coords(t->setup->pts, s->row, coords);
        s->key = spat_dot3(axis, coords);
    }
    qsort(t->stations, t->n, sizeof *t->stations, by_transect_and_key);
}

/* Splits each transect where the coordinate along an axis jumps. */
static void split_across(transects *t, const double axis[3], double tolerance)
{
    sort_along(t, axis);
    double number = 0;
    station before = t->stations[0];
    for (station *s = t->stations; s < t->stations + t->n; s++) {
        number += s->transect != before.transect || s->key - before.key > tolerance;
        before = *s;
        s->transect = number;
    }
}

static spat_status uneven(const transects *t, size_t i, const char *problem, spat_error *err)
{
    spat_error_set(err, SPAT_EINVAL,
                   "this site %s line %zu; the slope estimator needs one datum at each node of a "
                   "regular grid, so use --estimator robust",
                   problem, spat_points_line(t->setup->pts, t->stations[i - 1].row));
    spat_error_at_point(err, t->setup->pts, t->stations[i].row);
    return SPAT_EINVAL;
}

/* Finds the step, or 0 if no transect has two stations, and turns each key into a count of steps.
 */
static spat_status find_step(transects *t, double tolerance, spat_error *err)
{
    station *s = t->stations;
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

static spat_status find_transects(transects *t, const spat_direction *direction, spat_error *err)
{
    const spat_points *pts = t->setup->pts;
    double axes[3][3], tolerance = 1e-7 * spat_diagonal(pts) + t->setup->slack;
    spat_direction_axes(pts->dim == 1 ? SPAT_LINE_AZIMUTH : direction->azimuth,
                        isnan(direction->dip) ? 0 : direction->dip, 0, axes);
    for (size_t i = 0; i < t->n; i++)
        t->stations[i] = (station){pts->group ? (double)pts->group[i] : 0, 0, i};
    for (int d = 1; d < pts->dim; d++)
        split_across(t, axes[d], tolerance);
    sort_along(t, axes[0]);
    return find_step(t, tolerance, err);
}

/* Whether station i has another `steps` ahead on its transect. *ahead only ever moves forward. */
static bool find_ahead(const transects *t, size_t i, double steps, size_t *ahead)
{
    station wanted = {t->stations[i].transect, t->stations[i].key + steps, 0};
    while (*ahead < t->n && by_transect_and_key(&t->stations[*ahead], &wanted) < 0)
        ++*ahead;
    return *ahead < t->n && by_transect_and_key(&t->stations[*ahead], &wanted) == 0;
}

static double value_at(const transects *t, size_t i)
{
    return t->setup->value[t->stations[i].row];
}

static double first_lag(const transects *t, double *np)
{
    double roots = 0;
    *np = 0;
    for (size_t i = 0, next = 0; i < t->n; i++)
        if (find_ahead(t, i, 1, &next)) {
            roots += sqrt(fabs(value_at(t, next) - value_at(t, i)));
            ++*np;
        }
    return spat_robust_gamma(roots / *np, *np);
}

/* NaN if no set of four stations has any weight. */
static double median_slope(const transects *t, double lag, double *np)
{
    size_t nslopes = 0, second = 0, third = 0, fourth = 0;
    *np = 0;
    for (size_t i = 0; i < t->n; i++) {
        if (!find_ahead(t, i, 1, &second) || !find_ahead(t, i, lag, &third) ||
            !find_ahead(t, i, lag + 1, &fourth))
            continue;
        double inner = value_at(t, third) - value_at(t, second);
        double outer = value_at(t, fourth) - value_at(t, i);
        ++*np;
        if (inner != 0)
            t->slopes[nslopes++] = (spat_weighted){outer / inner, fabs(inner)};
    }
    return nslopes ? spat_weighted_median(t->slopes, nslopes) : NAN;
}

/* Each lag builds on the one before, so the first without a slope ends the series. */
static bool add_lags(const transects *t, const spat_direction *direction, spat_buffer *lags)
{
    const spat_vgram_setup *s = t->setup;
    double cutoff = s->breaks[s->nclasses - 1] * (1 + 1e-9) + s->slack;
    spat_lag lag = spat_vgram_lag(s, direction, (spat_pair_totals){0});
    double first = lag.gamma = first_lag(t, &lag.np);
    for (size_t h = 1; (lag.dist = (double)h * t->step) <= cutoff && !isnan(lag.gamma); h++) {
        if (!spat_buffer_append(lags, &lag, sizeof lag))
            return false;
        lag.gamma = first + median_slope(t, (double)h + 1, &lag.np) * lag.gamma;
    }
    return true;
}

spat_status spat_vgram_slope(const spat_vgram_setup *setup, spat_vgram *out, spat_error *err)
{
    const spat_points *pts = setup->pts;
    if (pts->sphere_radius > 0 || (pts->dim > 1 && isnan(setup->directions->azimuth)))
        return spat_fail(err, SPAT_EOPTION,
                         "--estimator slope works along the lines of a planar grid; give their "
                         "direction with --azimuth, and leave out --lonlat");
    spat_pool pool = {0};
    spat_buffer lags = {0};
    transects t = {setup, pts->n, SPAT_RAW(&pool, pts->n, station),
                   SPAT_RAW(&pool, pts->n, spat_weighted), 0};
    spat_status st = pool.failed ? spat_no_memory(err) : SPAT_OK;
    for (size_t d = 0; st == SPAT_OK && d < setup->ndirections; d++) {
        st = find_transects(&t, &setup->directions[d], err);
        if (st == SPAT_OK && t.step == 0)
            st =
                spat_fail(err, SPAT_EINVAL,
                          "%s: no two sites lie on one line in that direction; the slope estimator "
                          "needs a regular grid",
                          spat_points_source(pts));
        if (st == SPAT_OK && !add_lags(&t, &setup->directions[d], &lags))
            st = spat_no_memory(err);
    }
    out->lags = (void *)lags.data;
    out->n = lags.size / sizeof *out->lags;
    spat_pool_release(&pool);
    return st;
}
