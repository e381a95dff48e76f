/* The numbers that a variogram is taken of. */
#include <math.h>
#include <string.h>

#include "core/linalg.h"
#include "core/order.h"
#include "core/report.h"
#include "geom/points.h"
#include "model/drift.h"
#include "variogram/setup.h"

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
    spat_drift drift;
    if (st != SPAT_OK || (st = spat_drift_init(&drift, pts, opts->trend, ctx, err)) != SPAT_OK)
        return st;
    if (drift.nterms == 1 && !spat_vgram_is_centred(opts))
        return SPAT_OK;
    if ((st = take_residuals(pts, &drift, opts->centre, pool, err)) == SPAT_OK)
        *variance = spat_dot(pts->n, pts->value, pts->value) / (double)pts->n;
    return st;
}
