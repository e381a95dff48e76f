#include "pattern/trial.h"

#include <math.h>
#include <string.h>

#include "core/report.h"
#include "pattern/montecarlo.h"
#include "pattern/replicates.h"

double spat_sided_p(spat_side side, double below, double above)
{
    double both = 2 * (below < above ? below : above);
    return side == SPAT_SIDE_ABOVE ? above : side == SPAT_SIDE_BELOW ? below : both > 1 ? 1 : both;
}

spat_status spat_trial_check(const spat_trial *t, spat_error *err)
{
    if (t->nsim < 1 || t->nsim > SPAT_MAX_SIMULATIONS)
        return spat_fail(err, SPAT_EOPTION, "--nsim must be from 1 to %d", SPAT_MAX_SIMULATIONS);
    if (t->n == 0)
        return spat_fail(err, SPAT_EOPTION, "there is no statistic to test");
    if (t->rank > (t->nsim + 1) / 2)
        return spat_fail(err, SPAT_EOPTION, "--rank is too high for so few simulations");
    return SPAT_OK;
}

spat_status spat_hearing_begin(spat_hearing *h, const spat_trial *t, spat_error *err)
{
    *h = (spat_hearing){.trial = *t};
    spat_status st = spat_trial_check(t, err);
    if (st == SPAT_OK)
        st = spat_memory_check((double)t->n * ((double)t->nsim + 1) * sizeof(double),
                               "the simulations' statistics", "lower --nsim", err);
    if (st != SPAT_OK)
        return st;
    if (!(h->values = SPAT_RAW(&h->pool, t->n * (t->nsim + 1), double)))
        return spat_no_memory(err);
    memcpy(h->values, t->observed, t->n * sizeof *h->values);
    return SPAT_OK;
}

void spat_hearing_add(spat_hearing *h, const double *statistics, size_t count)
{
    memcpy(h->values + (h->seen + 1) * h->trial.n, statistics,
           count * h->trial.n * sizeof *statistics);
    h->seen += count;
}

/* Returns the number of simulations in which the statistic is defined. */
static size_t judge(const spat_hearing *h, size_t i, spat_verdict *v)
{
    double observed = h->values[i], below = 1, above = 1, mean = 0, squares = 0;
    double tie = isfinite(observed) ? SPAT_TIED_STATISTICS * fabs(observed) : 0;
    size_t m = 0;
    for (size_t k = 1; k <= h->seen; k++) {
        double own = h->values[k * h->trial.n + i], gap = own - mean;
        if (isnan(own))
            continue;
        below += own <= observed + tie;
        above += own >= observed - tie;
        mean += gap / (double)++m;
        squares += gap * (own - mean);
    }
    spat_side side = h->trial.sides ? h->trial.sides[i] : SPAT_SIDE_BOTH;
    double count = (double)m + 1;
    v->p[i] = m && !isnan(observed) ? spat_sided_p(side, below / count, above / count) : NAN;
    v->mean[i] = m ? mean : NAN;
    v->sd[i] = m > 1 ? sqrt(squares / (count - 2)) : NAN;
    return m;
}

spat_status spat_hearing_end(const spat_hearing *h, const spat_context *ctx, spat_verdict *out,
                             spat_error *err)
{
    size_t n = h->trial.n, fewest = h->seen;
    spat_pool pool = {0};
    double *room = SPAT_RAW(&pool, 5 * n, double);
    if (!(out->storage = spat_pool_detach(&pool)))
        return spat_no_memory(err);
    *out = (spat_verdict){room, room + n, room + 2 * n, room + 3 * n, room + 4 * n, out->storage};
    for (size_t i = 0; i < n; i++) {
        size_t defined = judge(h, i, out);
        fewest = isnan(h->values[i]) ? fewest : spat_min(fewest, defined);
    }
    if (fewest < h->seen)
        spat_note(ctx, SPAT_WARNING,
                  "only %zu of the %zu simulations give a statistic, or a fit within its bounds; "
                  "the others are left out",
                  fewest, h->seen);
    const spat_ensemble all = {.n = n, .ncurves = h->seen + 1, .values = h->values};
    spat_status st =
        spat_pointwise_envelope(&all, spat_max(h->trial.rank, 1), out->lo, out->hi, err);
    if (st != SPAT_OK)
        spat_verdict_free(out);
    return st;
}

static spat_status hear(void *hearing, const size_t *numbers, size_t count, const double *results,
                        spat_error *err)
{
    (void)numbers;
    (void)err;
    spat_hearing_add(hearing, results, count);
    return SPAT_OK;
}

static spat_status hear_all(spat_hearing *hearing, const spat_trial *t, const spat_context *ctx,
                            spat_error *err)
{
    const spat_replicates all = {t->nsim, t->n,         t->simulate,
                                 t->user, .take = hear, .taker = hearing};
    spat_status st = spat_hearing_begin(hearing, t, err);
    return st == SPAT_OK ? spat_replicates_run(&all, ctx, err) : st;
}

spat_status spat_trial_run_jointly(const spat_trial *t, const spat_context *ctx, double *rank,
                                   double *p, spat_error *err)
{
    spat_hearing hearing;
    spat_test tests[SPAT_NTESTS] = {0};
    size_t used = 0;
    spat_status st = hear_all(&hearing, t, ctx, err);
    const spat_ensemble all = {.n = t->n, .ncurves = t->nsim + 1, .values = hearing.values};
    if (st == SPAT_OK)
        st = spat_global_tests(&all, tests, &used, err);
    *rank = tests[SPAT_NTESTS - 1].statistic;
    *p = tests[SPAT_NTESTS - 1].p;
    spat_pool_release(&hearing.pool);
    return st;
}

spat_status spat_trial_run(const spat_trial *t, const spat_context *ctx, spat_verdict *out,
                           spat_error *err)
{
    *out = (spat_verdict){0};
    spat_hearing hearing;
    spat_status st = hear_all(&hearing, t, ctx, err);
    if (st == SPAT_OK)
        st = spat_hearing_end(&hearing, ctx, out, err);
    spat_pool_release(&hearing.pool);
    return st;
}

void spat_verdict_free(spat_verdict *verdict)
{
    spat_pool_free(verdict->storage);
    *verdict = (spat_verdict){0};
}
