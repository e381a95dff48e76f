/* A pattern's curve, and those of its simulations. */
#include <math.h>
#include <string.h>

#include "core/report.h"
#include "core/threads.h"
#include "geom/points.h"
#include "pattern/montecarlo.h"
#include "pattern/null.h"

enum { CURVES_AT_ONCE = 1024 };

typedef struct {
    spat_status status;
    spat_error error;
    size_t simulation; /* the first that failed */
} failure;

typedef struct {
    const spat_plan *plan;
    const spat_pattern *data;
    const spat_null *null;
    spat_context ctx;
    size_t done;
    double *curves; /* of the simulations after those done */
    failure *failures;
} simulation_job;

static void simulate_one(void *arg, size_t task, size_t worker)
{
    const simulation_job *job = arg;
    failure *own = &job->failures[worker];
    if (own->status != SPAT_OK)
        return;
    const spat_context alone = {.threads = 1, .isa = job->ctx.isa};
    spat_pattern pattern;
    own->simulation = job->done + task + 1;
    own->status = spat_null_draw(job->null, job->plan->window, job->data, own->simulation, &pattern,
                                 &own->error);
    if (own->status == SPAT_OK)
        own->status = spat_plan_evaluate(job->plan, &pattern, &alone,
                                         job->curves + task * job->plan->nr, &own->error);
    spat_points_free(&pattern.pts);
}

static void relay_progress(void *user, double fraction)
{
    const simulation_job *job = user;
    double count = (double)spat_min(CURVES_AT_ONCE, job->null->nsim - job->done);
    spat_progress(&job->ctx, (double)job->done + fraction * count, (double)job->null->nsim);
}

static spat_status simulate_batch(simulation_job *job, size_t count, spat_error *err)
{
    const spat_context relayed = {
        .threads = job->ctx.threads, .progress = relay_progress, .user = job};
    spat_parallel_tracked(&relayed, count, simulate_one, job);
    const failure *first = NULL;
    for (const failure *f = job->failures; f < job->failures + job->ctx.threads; f++)
        if (f->status != SPAT_OK && (!first || f->simulation < first->simulation))
            first = f;
    return first ? spat_fail(err, first->status, "simulation %zu: %s", first->simulation,
                             first->error.msg)
                 : SPAT_OK;
}

static spat_status judge(const spat_ensemble *curves, const spat_null *null,
                         const spat_context *ctx, spat_curve *out, spat_error *err)
{
    size_t used = out->n, rank = null->rank     ? null->rank
                                 : null->global ? spat_max(curves->ncurves / 20, 1)
                                                : 1;
    spat_status st = null->global ? spat_global_band(curves, rank, out->lo, out->hi, &used, err)
                                  : spat_pointwise_envelope(curves, rank, out->lo, out->hi, err);
    if (st == SPAT_OK && null->test)
        st = spat_global_tests(curves, out->tests, &used, err);
    if (st == SPAT_OK && used + (out->r[0] == 0) < out->n)
        spat_note(
            ctx, SPAT_WARNING,
            "only %zu of the %zu values of r are used: at the others some curve is not defined",
            used, out->n);
    return st;
}

/* The plain extremes need no memory of the curves. */
static void widen(spat_curve *out, const double *curves, size_t count)
{
    for (const double *curve = curves; curve < curves + count * out->n; curve += out->n)
        for (size_t k = 0; k < out->n; k++) {
            out->lo[k] = curve[k] < out->lo[k] || isnan(out->lo[k]) ? curve[k] : out->lo[k];
            out->hi[k] = curve[k] > out->hi[k] || isnan(out->hi[k]) ? curve[k] : out->hi[k];
        }
}

static size_t count_empty(const double *curves, size_t count, size_t n)
{
    size_t empty = 0;
    for (const double *curve = curves; curve < curves + count * n; curve += n) {
        size_t k = 0;
        while (k < n && isnan(curve[k]))
            k++;
        empty += k == n;
    }
    return empty;
}

static spat_status simulate(simulation_job *job, spat_pool *pool, spat_curve *out, spat_error *err)
{
    const spat_null *null = job->null;
    bool keep = null->test || null->global || null->rank > 1;
    size_t n = out->n, held = 1 + (keep ? null->nsim : spat_min(null->nsim, CURVES_AT_ONCE)),
           empty = 0;
    spat_status st =
        spat_memory_check((1.0 + null->test) * (double)held * (double)n * sizeof(double),
                          "keeping the simulated curves", "use fewer --steps", err);
    if (st != SPAT_OK)
        return st;
    double *curves = SPAT_RAW(pool, held * n, double);
    job->failures = SPAT_NEW(pool, (size_t)job->ctx.threads, failure);
    if (pool->failed)
        return spat_no_memory(err);
    memcpy(curves, out->value, n * sizeof *curves);
    for (size_t k = 0; k < n; k++)
        out->lo[k] = out->hi[k] = NAN;

    for (; job->done < null->nsim; job->done += CURVES_AT_ONCE) {
        size_t count = spat_min(CURVES_AT_ONCE, null->nsim - job->done);
        job->curves = curves + (1 + (keep ? job->done : 0)) * n;
        if ((st = simulate_batch(job, count, err)) != SPAT_OK)
            return st;
        widen(out, job->curves, count);
        empty += count_empty(job->curves, count, n);
    }
    if (empty)
        spat_note(&job->ctx, SPAT_WARNING,
                  "%zu of the %zu simulations have too few points for a curve", empty, null->nsim);
    return keep ? judge(&(spat_ensemble){n, held, curves, out->r[n - 1] - out->r[0]}, null,
                        &job->ctx, out, err)
                : SPAT_OK;
}

/* Cressie (1993), section 8.4.3: at the 5% level, L stays within 1.42 sqrt(area) / n of r. */
static void approximate_band(const spat_plan *plan, const spat_pattern *pattern,
                             const spat_context *ctx, spat_curve *out)
{
    double width = 1.42 * sqrt(plan->window->measure) / (double)pattern->pts.n;
    bool is_k = plan->opts.statistic == SPAT_STAT_K;
    for (size_t k = 0; k < out->n; k++) {
        double low = fmax(out->r[k] - width, 0), high = out->r[k] + width;
        out->lo[k] = is_k ? spat_ball(plan, low) : low;
        out->hi[k] = is_k ? spat_ball(plan, high) : high;
    }
    if (out->r[out->n - 1] > spat_window_shortest_side(plan->window) / 4 + plan->slack)
        spat_note(ctx, SPAT_WARNING,
                  "Ripley's band holds only up to a quarter of the window's side; give --nsim");
}

/* Says why a curve stops, where the reason is not in the nature of the statistic. */
static void explain_gaps(const spat_plan *plan, const spat_pattern *pattern,
                         const spat_context *ctx, const spat_curve *curve)
{
    spat_statistic statistic = plan->opts.statistic;
    size_t k = curve->r[0] == 0 && statistic == SPAT_STAT_PAIR_CORRELATION;
    while (k < curve->n && !isnan(curve->value[k]))
        k++;
    if (k < curve->n && statistic != SPAT_STAT_J && !spat_is_of_marks(statistic))
        spat_note(ctx, SPAT_WARNING, "%s: %s is not defined at r = %.6g, where %s",
                  spat_points_source(&pattern->pts), spat_statistic_name(statistic), curve->r[k],
                  pattern->pts.value && spat_mean_mark(&pattern->pts, pattern->to) *
                                                spat_mean_mark(&pattern->pts, pattern->from) ==
                                            0
                      ? "all the marks are zero"
                  : plan->opts.correction >= SPAT_CORRECTION_BORDER
                      ? "no point is far enough from the edge"
                      : "a pair's edge weight is infinite");
}

spat_status spat_pattern_summarise(const spat_pattern *pattern, const spat_window *window,
                                   const spat_pattern_opts *opts, const spat_null *null,
                                   const spat_context *ctx, spat_curve *out, spat_error *err)
{
    *out = (spat_curve){0};
    const spat_null chosen = null ? *null : (spat_null){0};
    spat_plan plan;
    spat_status st = spat_plan_init(&plan, pattern, window, opts, ctx, err);
    if (st == SPAT_OK)
        st = spat_null_check(&chosen, &plan, pattern, err);
    if (st == SPAT_OK)
        st = spat_plan_curve(&plan, pattern, chosen.nsim || chosen.global, out, err);
    bool enough = st == SPAT_OK && spat_plan_has_enough(&plan, pattern);
    if (st == SPAT_OK)
        st = spat_plan_evaluate(&plan, pattern, ctx, out->value, err);
    if (st == SPAT_OK && enough)
        explain_gaps(&plan, pattern, ctx, out);
    else if (st == SPAT_OK && chosen.nsim)
        st = spat_too_few_points(pattern, err);
    else if (st == SPAT_OK)
        spat_note(ctx, SPAT_WARNING, "%s: a pattern has too few points, so its curve is NA",
                  spat_points_source(&pattern->pts));

    simulation_job job = {
        .plan = &plan, .data = pattern, .null = &chosen, .ctx = spat_context_resolve(ctx)};
    if (st == SPAT_OK && chosen.nsim)
        st = simulate(&job, &plan.pool, out, err);
    else if (st == SPAT_OK && chosen.global)
        approximate_band(&plan, pattern, ctx, out);
    if (st != SPAT_OK)
        spat_curve_free(out);
    spat_pool_release(&plan.pool);
    return st;
}
