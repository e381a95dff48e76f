/* A pattern's curve, and those of its simulations. */
#include <math.h>

#include "core/report.h"
#include "core/threads.h"
#include "geom/points.h"
#include "pattern/collect.h"
#include "pattern/null.h"
#include "pattern/replicates.h"

typedef struct {
    const spat_plan *plan;
    const spat_pattern *data;
    const spat_null *null;
    spat_context ctx;
    const spat_portion *portion; /* or NULL */
    spat_collector collector;    /* without a portion */
} simulation_job;

static spat_status simulate_one(const void *user, size_t k, const spat_context *ctx, double *curve,
                                spat_error *err)
{
    const simulation_job *job = user;
    spat_pattern pattern;
    spat_status st = spat_null_draw(job->null, job->plan->window, job->data, k, &pattern, err);
    if (st == SPAT_OK)
        st = spat_plan_evaluate(job->plan, &pattern, ctx, curve, err);
    spat_points_free(&pattern.pts);
    return st;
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

static spat_status take_curves(void *taker, const size_t *numbers, size_t count,
                               const double *curves, spat_error *err)
{
    simulation_job *job = taker;
    size_t n = job->plan->nr;
    const spat_batch batch = {count, count_empty(curves, count, n), count, curves};
    if (job->portion)
        return spat_send_batch(job->portion, job->null, n, numbers, batch, err);
    spat_collector_add(&job->collector, batch);
    return SPAT_OK;
}

static spat_status simulate(simulation_job *job, spat_curve *out, spat_error *err)
{
    const spat_portion own = job->portion ? *job->portion : (spat_portion){0};
    const spat_replicates replicates = {job->null->nsim, out->n,          simulate_one, job,
                                        own.shard,       own.first_place, take_curves,  job};
    spat_status st =
        job->portion ? SPAT_OK : spat_collector_init(&job->collector, job->null, out, err);
    if (st == SPAT_OK)
        st = spat_replicates_run(&replicates, &job->ctx, err);
    if (st == SPAT_OK && !job->portion)
        st = spat_collector_finish(&job->collector, &job->ctx, err);
    spat_pool_release(&job->collector.pool);
    return st;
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

static spat_status summarise_data(const simulation_job *job, spat_curve *out, spat_error *err)
{
    const spat_context *ctx = &job->ctx;
    spat_status st = spat_plan_evaluate(job->plan, job->data, ctx, out->value, err);
    if (st != SPAT_OK)
        return st;
    if (spat_plan_has_enough(job->plan, job->data))
        explain_gaps(job->plan, job->data, ctx, out);
    else
        spat_note(ctx, SPAT_WARNING, "%s: a pattern has too few points, so its curve is NA",
                  spat_points_source(&job->data->pts));
    const spat_plan *plan = job->plan;
    if (!spat_is_nearest(plan->opts.statistic) && !spat_is_of_marks(plan->opts.statistic))
        spat_warn_of_long_reach(plan->window, plan->opts.correction, out->r[out->n - 1], ctx);
    if (job->null->global && !job->null->nsim)
        approximate_band(job->plan, job->data, ctx, out);
    return job->portion ? spat_send_curve(job->portion, job->null, out, err) : SPAT_OK;
}

static spat_status summarise(const spat_pattern *pattern, const spat_window *window,
                             const spat_pattern_opts *opts, const spat_null *null,
                             const spat_portion *portion, const spat_context *ctx, spat_curve *out,
                             spat_error *err)
{
    *out = (spat_curve){0};
    const spat_null chosen = null ? *null : (spat_null){0};
    spat_plan plan;
    simulation_job job = {.plan = &plan,
                          .data = pattern,
                          .null = &chosen,
                          .ctx = spat_context_resolve(ctx),
                          .portion = portion};
    spat_status st = spat_plan_init(&plan, pattern, window, opts, ctx, err);
    if (st == SPAT_OK)
        st = spat_null_check(&chosen, &plan, pattern, err);
    if (st == SPAT_OK)
        st = spat_plan_curve(&plan, pattern, chosen.nsim || chosen.global, out, err);
    if (st == SPAT_OK && chosen.nsim && !spat_plan_has_enough(&plan, pattern))
        st = spat_too_few_points(pattern, err);
    if (st == SPAT_OK && (!portion || spat_shard_owns(portion->shard, portion->first_place)))
        st = summarise_data(&job, out, err);
    if (st == SPAT_OK && chosen.nsim)
        st = simulate(&job, out, err);
    if (st != SPAT_OK || portion)
        spat_curve_free(out);
    spat_pool_release(&plan.pool);
    return st;
}

spat_status spat_pattern_summarise(const spat_pattern *pattern, const spat_window *window,
                                   const spat_pattern_opts *opts, const spat_null *null,
                                   const spat_context *ctx, spat_curve *out, spat_error *err)
{
    return summarise(pattern, window, opts, null, NULL, ctx, out, err);
}

spat_status spat_pattern_portion(const spat_pattern *pattern, const spat_window *window,
                                 const spat_pattern_opts *opts, const spat_null *null,
                                 const spat_portion *portion, const spat_context *ctx,
                                 spat_error *err)
{
    return summarise(pattern, window, opts, null, portion, ctx, &(spat_curve){0}, err);
}
