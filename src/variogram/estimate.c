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

spat_status spat_vgram_fill_classes(const spat_vgram_setup *s, const spat_pair_totals *totals,
                                    spat_vgram *out, spat_error *err)
{
    size_t n = s->ndirections * s->nclasses;
    if (!(out->lags = calloc(n, sizeof *out->lags)))
        return spat_no_memory(err);
    for (; out->n < n; out->n++)
        out->lags[out->n] = spat_vgram_lag(s, &s->directions[out->n / s->nclasses], totals[out->n]);
    return SPAT_OK;
}

spat_status spat_vgram_drop_empty(spat_vgram *vg, const spat_points *pts, double cutoff,
                                  spat_error *err)
{
    size_t n = vg->n;
    vg->n = 0;
    for (size_t i = 0; i < n; i++)
        if (vg->lags[i].np > 0)
            vg->lags[vg->n++] = vg->lags[i];
    return vg->n ? SPAT_OK
                 : spat_fail(err, SPAT_EINVAL,
                             "%s: no pair%s lies within the cutoff %g%s; raise --cutoff",
                             pts ? spat_points_source(pts) : "the shards",
                             pts && pts->group ? " of one group" : "", cutoff,
                             vg->has_azimuth ? " in those directions" : "");
}

static spat_status by_class(spat_vgram_setup *s, spat_vgram *out, spat_error *err)
{
    const spat_summation how = {s->nclasses, s->kernels->lanes,
                                s->directions->rule.limits2[s->nclasses], add_by_class, s->kernels};
    bool has_quantiles = s->opts.estimator == SPAT_VGRAM_MEDIAN || s->opts.boxes;
    if (s->opts.estimator == SPAT_VGRAM_SLOPE)
        return spat_vgram_slope(s, out, err);
    if (s->portion && !has_quantiles)
        return spat_vgram_sum(s, &how, NULL, err);
    spat_pair_totals *totals = NULL;
    spat_status st = spat_vgram_sum(s, &how, &totals, err);
    if (st == SPAT_OK)
        st = spat_vgram_fill_classes(s, totals, out, err);
    return st == SPAT_OK && has_quantiles ? spat_vgram_quantiles(s, out->lags, err) : st;
}

static spat_status estimate(spat_vgram_setup *s, spat_vgram *out, spat_error *err)
{
    spat_status st = s->portion ? spat_vgram_send_plan(s, out, s->nclasses, err) : SPAT_OK;
    if (st != SPAT_OK || (st = by_class(s, out, err)) != SPAT_OK)
        return st;
    return s->portion ? spat_vgram_send_lags(s, out->lags, out->n, err)
                      : spat_vgram_drop_empty(out, s->pts, s->breaks[s->nclasses - 1], err);
}

spat_status spat_vgram_estimate(spat_vgram_setup *s, bool as_map, spat_vgram *out, spat_error *err)
{
    *out = (spat_vgram){.has_azimuth = s->opts.nazimuths || s->opts.ndips,
                        .has_dip = s->opts.ndips > 0,
                        .has_boxes = s->opts.boxes,
                        .is_covariogram = s->opts.covariogram,
                        .variance = s->variance};
    spat_status st = (as_map ? spat_vgram_by_cell : estimate)(s, out, err);
    if (st != SPAT_OK)
        spat_vgram_free(out);
    return st;
}

static spat_status compute(const spat_points *pts, const spat_vgram_opts *opts, bool as_map,
                           const spat_portion *portion, const spat_context *ctx, spat_vgram *out,
                           spat_error *err)
{
    spat_vgram_setup s;
    spat_status st = spat_vgram_prepare(&s, pts, opts, ctx, err);
    s.portion = portion;
    *out = (spat_vgram){0};
    if (st == SPAT_OK)
        st = spat_vgram_estimate(&s, as_map, out, err);
    spat_pool_release(&s.pool);
    return st;
}

spat_status spat_vgram_compute(const spat_points *pts, const spat_vgram_opts *opts,
                               const spat_context *ctx, spat_vgram *out, spat_error *err)
{
    return compute(pts, opts, false, NULL, ctx, out, err);
}

spat_status spat_vgram_map(const spat_points *pts, const spat_vgram_opts *opts,
                           const spat_context *ctx, spat_grid *cells, spat_vgram *out,
                           spat_error *err)
{
    spat_status st = compute(pts, opts, true, NULL, ctx, out, err);
    *cells = out->cells;
    return st;
}

spat_status spat_vgram_portion(const spat_points *pts, const spat_vgram_opts *opts, bool as_map,
                               const spat_portion *portion, const spat_context *ctx,
                               spat_error *err)
{
    spat_vgram own;
    spat_status st = compute(pts, opts, as_map, portion, ctx, &own, err);
    spat_vgram_free(&own);
    return st;
}

void spat_vgram_free(spat_vgram *vgram)
{
    free(vgram->lags);
    *vgram = (spat_vgram){0};
}
