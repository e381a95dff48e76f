/* The variogram by distance class. */
#include <math.h>
#include <stdlib.h>

#include "core/report.h"
#include "geom/points.h"
#include "variogram/setup.h"

double spat_robust_gamma(double root, double np)
{
    return pow(root, 4) / (0.457 + 0.494 / np) / 2;
}

spat_lag spat_vgram_lag(const spat_vgram_setup *setup, const spat_direction *direction,
                        spat_pair_totals totals)
{
    double mean = totals.statistic / totals.count;
    double gamma = setup->opts.covariogram ? mean
                   : setup->opts.estimator == SPAT_VGRAM_CLASSICAL
                       ? mean / 2
                       : spat_robust_gamma(mean, totals.count);
    return (spat_lag){totals.count,   totals.dist / totals.count, gamma, direction->azimuth,
                      direction->dip, {NAN, NAN, NAN, NAN, NAN}};
}

static void add_by_class(const void *kernels, const spat_pair_rule *rule, const spat_tile *a,
                         const spat_tile *b, double *sums)
{
    ((const spat_kernels *)kernels)->pair_sums(rule, a, b, sums);
}

static spat_status estimate(spat_vgram_setup *s, spat_vgram *out, spat_error *err)
{
    spat_summation how = {s->nclasses, s->kernels->lanes, s->directions->rule.limits2[s->nclasses],
                          add_by_class, s->kernels};
    size_t n = s->ndirections * s->nclasses;
    const spat_pair_totals *totals = spat_vgram_sum(s, &how);
    out->lags = calloc(n, sizeof *out->lags);
    if (!totals || !out->lags)
        return spat_no_memory(err);
    for (size_t i = 0; i < n; i++)
        out->lags[i] = spat_vgram_lag(s, &s->directions[i / s->nclasses], totals[i]);

    spat_status st = SPAT_OK;
    if (s->opts.estimator == SPAT_VGRAM_MEDIAN || s->opts.boxes)
        st = spat_vgram_quantiles(s, out->lags, err);
    for (size_t i = 0; i < n; i++)
        if (out->lags[i].np > 0)
            out->lags[out->n++] = out->lags[i];
    return st;
}

spat_status spat_vgram_compute(const spat_points *pts, const spat_vgram_opts *opts,
                               const spat_context *ctx, spat_vgram *out, spat_error *err)
{
    spat_vgram_setup s;
    spat_status st = spat_vgram_prepare(&s, pts, opts, ctx, err);
    *out = (spat_vgram){.has_azimuth = s.opts.nazimuths || s.opts.ndips,
                        .has_dip = s.opts.ndips > 0,
                        .variance = s.variance};
    if (st == SPAT_OK)
        st = s.opts.estimator == SPAT_VGRAM_SLOPE ? spat_vgram_slope(&s, out, err)
                                                  : estimate(&s, out, err);
    if (st == SPAT_OK && out->n == 0)
        st =
            spat_fail(err, SPAT_EINVAL, "%s: no pair%s lies within the cutoff %g%s; raise --cutoff",
                      spat_points_source(pts), pts->group ? " of one group" : "",
                      s.breaks[s.nclasses - 1], out->has_azimuth ? " in those directions" : "");
    if (st != SPAT_OK)
        spat_vgram_free(out);
    spat_pool_release(&s.pool);
    return st;
}

void spat_vgram_free(spat_vgram *vgram)
{
    free(vgram->lags);
    *vgram = (spat_vgram){0};
}
