/* The slope estimator of Cressie (1993), eqs. 2.4.14 to 2.4.16, on evenly spaced transects:
 * gamma(h) = gamma(1) + b gamma(h - 1), where b is the weighted median slope of
 * Z(s + h + 1) - Z(s) on Z(s + h) - Z(s + 1). */
#include <math.h>

#include "core/order.h"
#include "core/report.h"
#include "variogram/transects.h"

static double first_lag(const spat_transects *t, double *np)
{
    double roots = 0;
    *np = 0;
    for (size_t i = 0, next = 0; i < t->n; i++)
        if (spat_station_ahead(t, i, 1, &next)) {
            roots += sqrt(fabs(spat_station_value(t, next) - spat_station_value(t, i)));
            ++*np;
        }
    return spat_robust_gamma(roots / *np, *np);
}

/* NaN if no set of four stations has any weight. */
static double median_slope(const spat_transects *t, double lag, spat_weighted *slopes, double *np)
{
    size_t nslopes = 0, second = 0, third = 0, fourth = 0;
    *np = 0;
    for (size_t i = 0; i < t->n; i++) {
        if (!spat_station_ahead(t, i, 1, &second) || !spat_station_ahead(t, i, lag, &third) ||
            !spat_station_ahead(t, i, lag + 1, &fourth))
            continue;
        double inner = spat_station_value(t, third) - spat_station_value(t, second);
        double outer = spat_station_value(t, fourth) - spat_station_value(t, i);
        ++*np;
        if (inner != 0)
            slopes[nslopes++] = (spat_weighted){outer / inner, fabs(inner)};
    }
    return nslopes ? spat_weighted_median(slopes, nslopes) : NAN;
}

/* Each lag builds on the one before, so the first without a slope ends the series. */
static bool add_lags(const spat_transects *t, const spat_direction *direction,
                     spat_weighted *slopes, spat_buffer *lags)
{
    spat_lag lag = spat_vgram_lag(t->setup, direction, (spat_pair_totals){0});
    double first = lag.gamma = first_lag(t, &lag.np);
    for (size_t h = 1; spat_steps_within_cutoff(t, h) && !isnan(lag.gamma); h++) {
        lag.dist = (double)h * t->step;
        if (!spat_buffer_append(lags, &lag, sizeof lag))
            return false;
        lag.gamma = first + median_slope(t, (double)h + 1, slopes, &lag.np) * lag.gamma;
    }
    return true;
}

spat_status spat_vgram_slope(const spat_vgram_setup *setup, spat_vgram *out, spat_error *err)
{
    size_t n = setup->pts->n;
    spat_pool pool = {0};
    spat_buffer lags = {0};
    spat_transects t = {setup, "--estimator slope", n, SPAT_RAW(&pool, n, spat_station), 0};
    spat_weighted *slopes = SPAT_RAW(&pool, n, spat_weighted);
    spat_status st = pool.failed ? spat_no_memory(err) : SPAT_OK;
    for (size_t d = 0; st == SPAT_OK && d < setup->ndirections; d++) {
        st = spat_transects_find(&t, &setup->directions[d], err);
        if (st == SPAT_OK && !add_lags(&t, &setup->directions[d], slopes, &lags))
            st = spat_no_memory(err);
    }
    out->lags = (void *)lags.data;
    out->n = lags.size / sizeof *out->lags;
    spat_pool_release(&pool);
    return st;
}
