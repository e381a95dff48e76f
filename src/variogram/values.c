/* The numbers that a variogram is taken of. */
#include <math.h>
#include <string.h>

#include "core/linalg.h"
#include "core/order.h"
#include "core/report.h"
#include "geom/points.h"
#include "model/drift.h"
#include "variogram/setup.h"

static spat_status not_relative(const spat_points *pts, size_t i, spat_error *err)
{
    spat_error_set(err, SPAT_EINVAL, "--relative needs amounts with a positive mean, and %s",
                   pts->value[i] < 0 ? "this value is negative"
                   : pts->group      ? "this row's group has only zeros"
                                     : "these are all zero");
    spat_error_at_point(err, pts, i);
    return SPAT_EINVAL;
}

static spat_status divide_by_means(spat_points *pts, spat_pool *pool, spat_error *err)
{
    struct {
        double sum, count;
    } *groups = spat_pool_zeroed(pool, spat_count_groups(pts), sizeof *groups);
    double *ratios = SPAT_RAW(pool, pts->n, double);
    if (pool->failed)
        return spat_no_memory(err);
    for (size_t i = 0; i < pts->n; i++) {
        size_t g = pts->group ? pts->group[i] : 0;
        if (pts->value[i] < 0)
            return not_relative(pts, i, err);
        groups[g].sum += pts->value[i];
        groups[g].count++;
    }
    for (size_t i = 0; i < pts->n; i++) {
        size_t g = pts->group ? pts->group[i] : 0;
        if (groups[g].sum == 0)
            return not_relative(pts, i, err);
        ratios[i] = pts->value[i] / groups[g].sum * groups[g].count;
    }
    pts->value = ratios;
    return SPAT_OK;
}

static spat_status take_residuals(spat_points *pts, const spat_drift *drift, spat_centre centre,
                                  spat_pool *pool, spat_error *err)
{
    double *residuals = SPAT_RAW(pool, pts->n, double);
    double *copy = centre == SPAT_CENTRE_MEDIAN ? SPAT_RAW(pool, pts->n, double) : NULL;
    if (pool->failed)
        return spat_no_memory(err);
    spat_status st = spat_drift_residuals(drift, pts, residuals, err);
    if (st == SPAT_OK && copy) {
        double median = spat_median(memcpy(copy, residuals, pts->n * sizeof *copy), pts->n);
        for (size_t i = 0; i < pts->n; i++)
            residuals[i] -= median;
    }
    pts->value = residuals;
    return st;
}

spat_status spat_vgram_values(spat_points *pts, const spat_vgram_opts *opts,
                              const spat_context *ctx, spat_pool *pool, double *variance,
                              spat_error *err)
{
    *variance = NAN;
    spat_status st = spat_points_check(pts, err);
    if (st == SPAT_OK && pts->n < 2)
        st = spat_fail(err, SPAT_EINVAL, "%s: a variogram needs at least two data",
                       spat_points_source(pts));
    if (st == SPAT_OK && opts->relative)
        st = divide_by_means(pts, pool, err);
    spat_drift drift;
    if (st != SPAT_OK || (st = spat_drift_init(&drift, pts, opts->trend, ctx, err)) != SPAT_OK)
        return st;
    if (drift.nterms == 1 && !spat_vgram_is_centred(opts))
        return SPAT_OK;
    if ((st = take_residuals(pts, &drift, opts->centre, pool, err)) == SPAT_OK)
        *variance = spat_dot(pts->n, pts->value, pts->value) / (double)pts->n;
    return st;
}
