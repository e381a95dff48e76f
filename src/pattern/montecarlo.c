#include "pattern/montecarlo.h"

#include <math.h>

#include "core/memory.h"
#include "core/order.h"
#include "core/report.h"

spat_status spat_pointwise_envelope(const spat_ensemble *e, size_t rank, double *lo, double *hi,
                                    spat_error *err)
{
    spat_pool pool = {0};
    double *column = SPAT_RAW(&pool, e->ncurves, double);
    for (size_t k = 0; column && k < e->n; k++) {
        size_t m = 0;
        for (size_t c = 1; c < e->ncurves; c++)
            if (!isnan(e->values[c * e->n + k]))
                column[m++] = e->values[c * e->n + k];
        lo[k] = 2 * rank <= m + 1 ? spat_order_statistic(column, m, (double)rank) : NAN;
        hi[k] = 2 * rank <= m + 1 ? spat_order_statistic(column, m, (double)(m + 1 - rank)) : NAN;
    }
    spat_status st = column ? SPAT_OK : spat_no_memory(err);
    spat_pool_release(&pool);
    return st;
}

typedef struct {
    spat_pool pool;
    size_t used;
    double *mean;              /* of all curves; NaN where one is */
    double *largest, *squares; /* of each curve's deviations from that */
} deviations;

static spat_status deviate(const spat_ensemble *e, deviations *d, spat_error *err)
{
    *d = (deviations){0};
    d->mean = SPAT_NEW(&d->pool, e->n, double);
    d->largest = SPAT_NEW(&d->pool, e->ncurves, double);
    d->squares = SPAT_NEW(&d->pool, e->ncurves, double);
    if (d->pool.failed)
        return spat_no_memory(err);
    for (size_t c = 0; c < e->ncurves; c++)
        for (size_t k = 0; k < e->n; k++)
            d->mean[k] += e->values[c * e->n + k];
    for (size_t k = 0; k < e->n; k++)
        if (!isnan(d->mean[k] /= (double)e->ncurves))
            d->used++;
    for (size_t c = 0; c < e->ncurves; c++)
        for (size_t k = 0; k < e->n; k++) {
            double apart = isnan(d->mean[k]) ? 0 : fabs(e->values[c * e->n + k] - d->mean[k]);
            d->largest[c] = apart > d->largest[c] ? apart : d->largest[c];
            d->squares[c] += apart * apart;
        }
    if (d->used == 0)
        return spat_fail(err, SPAT_EINVAL,
                         "there is no r at which every curve is defined; some pattern has too few "
                         "points, or r is too large");
    return SPAT_OK;
}

spat_status spat_global_band(const spat_ensemble *e, size_t rank, double *lo, double *hi,
                             size_t *used, spat_error *err)
{
    deviations d;
    spat_status st = deviate(e, &d, err);
    double width = st == SPAT_OK ? spat_order_statistic(d.largest + 1, e->ncurves - 1,
                                                        (double)(e->ncurves - rank))
                                 : 0;
    for (size_t k = 0; st == SPAT_OK && k < e->n; k++) {
        lo[k] = d.mean[k] - width;
        hi[k] = d.mean[k] + width;
    }
    *used = d.used;
    spat_pool_release(&d.pool);
    return st;
}

static double share_as_large(const double *statistics, size_t n)
{
    size_t count = 0;
    for (size_t c = 0; c < n; c++)
        count += statistics[c] >= statistics[0] * (1 - SPAT_TIED_STATISTICS);
    return (double)count / (double)n;
}

/* Each curve's rank from the nearer end at one r. Tied curves all take the less extreme rank. */
static void rank_column(const spat_ensemble *e, size_t k, spat_weighted *column, double *ranks,
                        size_t stride)
{
    size_t m = e->ncurves;
    for (size_t c = 0; c < m; c++)
        column[c] = (spat_weighted){e->values[c * e->n + k], (double)c};
    spat_sort_weighted(column, m);
    for (size_t first = 0, end = 0; first < m; first = end) {
        while (end < m && column[end].value - column[first].value <=
                              SPAT_TIED_STATISTICS * fabs(column[first].value))
            end++;
        for (size_t c = first; c < end; c++)
            ranks[(size_t)column[c].weight * stride] = (double)spat_min(end, m - first);
    }
}

/* A curve is more extreme if its lowest rank is lower, or else if it has that rank at more r, and
 * so on. The lowest rank alone leaves so many curves tied that the test would seldom reject. */
static spat_status rank_test(const spat_ensemble *e, deviations *d, spat_test *test,
                             spat_error *err)
{
    size_t used = d->used, as_extreme = 0;
    double *ranks = SPAT_RAW(&d->pool, e->ncurves * used, double);
    spat_weighted *column = SPAT_RAW(&d->pool, e->ncurves, spat_weighted);
    if (d->pool.failed)
        return spat_no_memory(err);
    for (size_t k = 0, slot = 0; k < e->n; k++)
        if (!isnan(d->mean[k]))
            rank_column(e, k, column, ranks + slot++, used);
    for (double *own = ranks; own < ranks + e->ncurves * used; own += used) {
        spat_sort_doubles(own, used);
        size_t k = 0;
        while (k < used && own[k] == ranks[k])
            k++;
        as_extreme += k == used || own[k] < ranks[k];
    }
    *test = (spat_test){"rank", ranks[0], (double)as_extreme / (double)e->ncurves};
    return SPAT_OK;
}

spat_status spat_global_tests(const spat_ensemble *e, spat_test tests[SPAT_NTESTS], size_t *used,
                              spat_error *err)
{
    deviations d;
    spat_status st = deviate(e, &d, err);
    if (st == SPAT_OK) {
        /* A curve's deviation from the mean of the others is this many times that from the mean. */
        double scale = (double)e->ncurves / (double)(e->ncurves - 1);
        tests[0] = (spat_test){"mad", scale * d.largest[0], share_as_large(d.largest, e->ncurves)};
        tests[1] = (spat_test){"dclf", scale * scale * d.squares[0] * e->span / (double)e->n,
                               share_as_large(d.squares, e->ncurves)};
        st = rank_test(e, &d, &tests[2], err);
    }
    *used = d.used;
    spat_pool_release(&d.pool);
    return st;
}
