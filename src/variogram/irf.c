/* The linvariogram and quadvariogram: Cressie (1993), eqs. 5.4.18 to 5.4.24. */
#include <math.h>
#include <stdlib.h>

#include "core/report.h"
#include "spatial/vgram_checks.h"
#include "variogram/transects.h"

/* The mean square of the primary increments of an order at lag h (eq. 5.4.18), or NaN if there are
 * none. Their stations are 0 to `order` steps ahead, and then h steps beyond. */
static double mean_square(const spat_transects *t, int order, double h, double *count)
{
    /* The first station's weight is left out, as the values are taken from its own. */
    const double weights[3][3] = {{1}, {-(h + 1), 1}, {2 * h * (h + 2), -(h + 2) * (h + 1), 2}};
    size_t ahead[3] = {0};
    double sum = 0;
    *count = 0;
    for (size_t i = 0; i < t->n; i++) {
        double increment = 0;
        int k = 0;
        for (; k <= order && spat_station_ahead(t, i, k < order ? k + 1 : order + h, &ahead[k]);
             k++)
            increment +=
                weights[order][k] * (spat_station_value(t, ahead[k]) - spat_station_value(t, i));
        sum += k > order ? increment * increment : 0;
        *count += k > order;
    }
    return *count > 0 ? sum / *count : NAN;
}

static bool add_lags(const spat_transects *t, const spat_direction *direction, spat_buffer *lags)
{
    /* The sum of eq. 5.4.23; and that of eq. 5.4.24, as a sum of partial sums. */
    double linear = 0, partial = 0, quadratic = 0, count;
    for (size_t steps = 1; spat_steps_within_cutoff(t, steps); steps++) {
        double h = (double)steps;
        if (steps > 1)
            linear += mean_square(t, 1, h - 1, &count) / (2 * (h - 1) * h);
        if (steps > 2)
            partial += mean_square(t, 2, h - 2, &count) / (4 * (h - 2) * (h - 1) * h);
        quadratic += partial;
        double gamma = mean_square(t, 0, h, &count) / 2;
        const spat_irf_lag lag = {
            count,
            h * t->step,
            {gamma, steps > 1 ? linear / h : NAN, steps > 2 ? 6 * quadratic / (h * h * h) : NAN},
            direction->azimuth,
            direction->dip};
        if (count == 0)
            break;
        if (!spat_buffer_append(lags, &lag, sizeof lag))
            return false;
    }
    return true;
}

static spat_status add_directions(spat_vgram_setup *s, spat_buffer *lags, spat_error *err)
{
    if (s->opts.estimator != SPAT_VGRAM_CLASSICAL || s->opts.covariogram || s->opts.boxes)
        return spat_fail(err, SPAT_EOPTION,
                         "--irf goes with none of --estimator, --covariogram and --boxes");
    spat_transects t = {s, "--irf", s->pts->n, SPAT_RAW(&s->pool, s->pts->n, spat_station), 0};
    spat_status st = t.stations ? SPAT_OK : spat_no_memory(err);
    for (size_t d = 0; st == SPAT_OK && d < s->ndirections; d++)
        if ((st = spat_transects_find(&t, &s->directions[d], err)) == SPAT_OK &&
            !add_lags(&t, &s->directions[d], lags))
            st = spat_no_memory(err);
    if (st == SPAT_OK && lags->size == 0)
        return spat_fail(err, SPAT_EINVAL, "the grid's step is %g; raise --cutoff above that",
                         t.step);
    return st;
}

spat_status spat_irf_vgram_compute(const spat_points *pts, const spat_vgram_opts *opts,
                                   const spat_context *ctx, spat_irf_vgram *out, spat_error *err)
{
    spat_vgram_setup s;
    spat_buffer lags = {0};
    spat_status st = spat_vgram_prepare(&s, pts, opts, ctx, err);
    if (st == SPAT_OK)
        st = add_directions(&s, &lags, err);
    *out = (spat_irf_vgram){lags.size / sizeof *out->lags, (void *)lags.data};
    if (st != SPAT_OK)
        spat_irf_vgram_free(out);
    spat_pool_release(&s.pool);
    return st;
}

void spat_irf_vgram_free(spat_irf_vgram *vgram)
{
    free(vgram->lags);
    *vgram = (spat_irf_vgram){0};
}
