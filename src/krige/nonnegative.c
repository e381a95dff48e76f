/* The best weights that are not negative, by Lawson and Hanson's active sets: solve for a subset of
 * the data, go toward that solution as far as the weights stay positive, and then take in the data
 * that would lower the variance. */
#include <cblas.h>
#include <math.h>
#include <string.h>

#include "core/order.h"
#include "core/report.h"
#include "krige/weighing.h"

#define LEAST_GAIN 1e-11 /* of the sill */
enum { FEWEST_ADDED = 12 };

typedef struct {
    spat_weighing *w;
    size_t n, nused;
    size_t *used, *rows; /* the subset, by place in the whole system and by row */
    spat_solution trial; /* for the subset */
    double *gains, *column;
} subset;

static spat_outcome solve_subset(subset *s)
{
    spat_weighing *w = s->w;
    if (s->nused == 0) {
        double own = w->solution.estimate.own;
        s->trial.estimate = (spat_estimate){.var = own, .own = own};
        return SPAT_PREDICTED;
    }
    for (size_t i = 0; i < s->nused; i++)
        s->rows[i] = w->system->rows[s->used[i]];
    spat_system system;
    const spat_context alone = {.threads = 1, .isa = w->kriger->ctx.isa};
    spat_status st =
        spat_system_init(&system, w->system->field, s->rows, s->nused, &alone, &w->worker->error);
    w->worker->status = st == SPAT_OK ? w->worker->status : st;
    spat_outcome outcome =
        st == SPAT_OK && isfinite(system.condition)
            ? spat_system_weights(&system, w->place, &(spat_withheld){0}, w->scratch, &s->trial)
            : SPAT_SINGULAR;
    spat_pool_release(&system.pool);
    return outcome;
}

/* Moves toward the trial, and drops the data whose weight that brings to zero. True if it got all
 * the way. */
static bool advance(subset *s)
{
    double *weights = s->w->solution.weights, step = INFINITY;
    const double *trial = s->trial.weights;
    for (size_t i = 0; i < s->nused; i++) {
        double now = weights[s->used[i]];
        s->column[i] = trial[i] < 0 ? now / (now - trial[i]) : INFINITY;
        step = fmin(step, s->column[i]);
    }
    size_t kept = 0;
    for (size_t i = 0; i < s->nused; i++) {
        double *weight = &weights[s->used[i]];
        bool stays = isinf(step) || s->column[i] > step;
        *weight = isinf(step) ? trial[i]
                  : stays     ? fmax(*weight + step * (trial[i] - *weight), 0)
                              : 0;
        s->used[kept] = s->used[i];
        kept += stays;
    }
    s->nused = kept;
    return isinf(step);
}

/* Takes in the data with the largest gains. False if none has any. */
static bool enlarge(subset *s, double least)
{
    for (size_t i = 0; i < s->nused; i++)
        s->gains[s->used[i]] = -INFINITY;
    for (size_t k = 0; k < s->w->withheld.n; k++)
        s->gains[s->w->withheld.at[k]] = -INFINITY;
    size_t before = s->nused, most = spat_min(spat_max(before, FEWEST_ADDED), s->n);
    double cut = spat_order_statistic(memcpy(s->column, s->gains, s->n * sizeof *s->column), s->n,
                                      (double)(s->n + 1 - most));
    for (size_t i = 0; i < s->n; i++)
        if (s->gains[i] > least && s->gains[i] >= cut)
            s->used[s->nused++] = i;
    return s->nused > before;
}

/* Half the rate at which the variance falls as each datum is given weight. */
static void find_gains(subset *s)
{
    const spat_system *whole = s->w->system;
    const spat_solution *now = &s->w->solution;
    for (size_t i = 0; i < s->n; i++)
        s->gains[i] = now->covariances[i] + s->trial.estimate.multiplier;
    for (size_t k = 0; k < s->nused; k++) {
        size_t i = s->used[k];
        const double site[3] = {whole->sites[0][i], whole->sites[1][i], whole->sites[2][i]};
        spat_system_covariances(whole, true, 0, site, s->column);
        cblas_daxpy((int)s->n, -now->weights[i], s->column, 1, s->gains, 1);
    }
}

static spat_outcome search(subset *s)
{
    double *weights = s->w->solution.weights,
           least = LEAST_GAIN * spat_field_scale(s->w->system->field);
    size_t largest = 0;
    for (size_t i = 0; i < s->n; i++)
        largest = weights[i] > weights[largest] ? i : largest;
    memcpy(s->gains, weights, s->n * sizeof *weights);
    memset(weights, 0, s->n * sizeof *weights);
    weights[largest] = s->w->system->field->drift.nterms > 0;
    enlarge(s, 0);
    for (double best = INFINITY;; best = s->trial.estimate.var) {
        spat_outcome outcome;
        while ((outcome = solve_subset(s)) <= SPAT_DOUBTFUL && !advance(s))
            continue;
        if (outcome > SPAT_DOUBTFUL || !(s->trial.estimate.var < best))
            return outcome;
        find_gains(s);
        if (!enlarge(s, least))
            return outcome;
    }
}

spat_outcome spat_weigh_nonnegative(spat_weighing *w)
{
    size_t n = w->system->n, first = 0;
    while (first < n && w->solution.weights[first] >= 0)
        first++;
    if (first == n)
        return SPAT_PREDICTED;
    spat_pool pool = {0};
    subset s = {.w = w,
                .n = n,
                .used = SPAT_RAW(&pool, n, size_t),
                .rows = SPAT_RAW(&pool, n, size_t),
                .trial = {.weights = w->spare, .covariances = w->spare + w->room},
                .gains = w->spare + 2 * w->room,
                .column = w->spare + 3 * w->room};
    if (pool.failed)
        w->worker->status = spat_no_memory(&w->worker->error);
    spat_outcome outcome = pool.failed ? SPAT_SINGULAR : search(&s);
    w->solution.estimate = s.trial.estimate;
    spat_pool_release(&pool);
    return outcome;
}
