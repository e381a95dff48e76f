/* The fractal dimension, from the slope of a variogram on logarithmic scales. */
#include <math.h>

#include "core/report.h"
#include "spatial/vgram_checks.h"

static spat_fractal fit_line(const spat_lag *lags, size_t n, int dim)
{
    double count = (double)n, x = 0, y = 0, xx = 0, xy = 0, misfit = 0;
    for (size_t i = 0; i < n; i++) {
        x += log(lags[i].dist) / count;
        y += log(lags[i].gamma) / count;
    }
    for (size_t i = 0; i < n; i++) {
        xx += pow(log(lags[i].dist) - x, 2);
        xy += (log(lags[i].dist) - x) * (log(lags[i].gamma) - y);
    }
    double slope = xy / xx, intercept = y - slope * x;
    for (size_t i = 0; i < n; i++)
        misfit += pow(log(lags[i].gamma) - intercept - slope * log(lags[i].dist), 2);
    double variance = n > 2 ? misfit / (count - 2) : NAN, se = sqrt(variance / xx);
    return (spat_fractal){{dim + 1 - slope / 2, slope / 2, slope, intercept},
                          {se / 2, se / 2, se, sqrt(variance * (1 / count + x * x / xx))},
                          NAN,
                          NAN};
}

static spat_status check_classes(const spat_lag *lags, size_t n, spat_error *err)
{
    if (n < 2)
        return spat_fail(err, SPAT_EINVAL,
                         "--fractal needs pairs in two classes or more, in each direction; raise "
                         "--cutoff or --lags");
    for (size_t i = 0; i < n; i++)
        if (!(lags[i].gamma > 0))
            return spat_fail(err, SPAT_EINVAL,
                             "--fractal takes logarithms, and gamma is %g at distance %g; use "
                             "wider classes",
                             lags[i].gamma, lags[i].dist);
    return SPAT_OK;
}

static bool goes_on(const spat_vgram *vg, const spat_lag *lag)
{
    return lag[0].dist > lag[-1].dist && (!vg->has_azimuth || lag[0].azimuth == lag[-1].azimuth) &&
           (!vg->has_dip || lag[0].dip == lag[-1].dip);
}

spat_status spat_vgram_fractal(const spat_vgram *vg, int dim, const spat_context *ctx,
                               spat_fractal *lines, size_t *n, spat_error *err)
{
    *n = 0;
    if (vg->is_covariogram || vg->cells.dim)
        return spat_fail(err, SPAT_EOPTION, "--fractal goes with neither --covariogram nor --map");
    for (size_t start = 0, end = 1; start < vg->n; start = end++) {
        while (end < vg->n && goes_on(vg, &vg->lags[end]))
            end++;
        start += vg->lags[start].dist == 0;
        const spat_lag *lags = vg->lags + start;
        spat_status st = *n < SPAT_MAX_DIRECTIONS
                             ? check_classes(lags, end - start, err)
                             : spat_fail(err, SPAT_EINVAL, "the variogram has too many directions");
        if (st != SPAT_OK)
            return st;
        spat_fractal *line = &lines[(*n)++];
        *line = fit_line(lags, end - start, dim);
        line->azimuth = vg->has_azimuth ? lags->azimuth : NAN;
        line->dip = vg->has_dip ? lags->dip : NAN;
        double slope = line->estimate[SPAT_FRACTAL_SLOPE];
        if (fabs(slope - 1) > 1 + 1e-9)
            spat_note(ctx, SPAT_WARNING,
                      "the slope is %.3g, and that of a fractal is from 0 to 2; %s", slope,
                      slope > 0 ? "try --trend" : "try a shorter --cutoff");
    }
    return SPAT_OK;
}
