/* A pattern's curve, and those of its simulations. */
#include <math.h>

#include "core/report.h"
#include "core/threads.h"
#include "geom/points.h"
#include "pattern/collect.h"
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
    const spat_portion *portion;           /* or NULL */
    size_t count, numbers[CURVES_AT_ONCE]; /* the simulations in hand */
    double *curves;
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
    own->simulation = job->numbers[task];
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
    double before = (double)job->numbers[0] - 1, last = (double)job->numbers[job->count - 1];
    spat_progress(&job->ctx, before + fraction * (last - before), (double)job->null->nsim);
}

static spat_status simulate_batch(simulation_job *job, spat_error *err)
{
    const spat_context relayed = {
        .threads = job->ctx.threads, .progress = relay_progress, .user = job};
    spat_parallel_tracked(&relayed, job->count, simulate_one, job);
    const failure *first = NULL;
    for (const failure *f = job->failures; f < job->failures + job->ctx.threads; f++)
        if (f->status != SPAT_OK && (!first || f->simulation < first->simulation))
            first = f;
    return first ? spat_fail(err, first->status, "simulation %zu: %s", first->simulation,
                             first->error.msg)
                 : SPAT_OK;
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

/* Takes the next simulations after number `done`. False if there are none. */
static bool next_batch(simulation_job *job, size_t done)
{
    const spat_portion *portion = job->portion ? job->portion : &(spat_portion){0};
    uint64_t base = portion->first_place, item = base + done + 1, end = item;
    for (job->count = 0; job->count < CURVES_AT_ONCE; item++) {
        item = item < end ? item : spat_shard_next(portion->shard, item, &end);
        if (item - base > job->null->nsim)
            break;
        job->numbers[job->count++] = item - base;
    }
    return job->count > 0;
}

static spat_status simulate(simulation_job *job, spat_pool *pool, spat_curve *out, spat_error *err)
{
    size_t n = out->n;
    job->curves = SPAT_RAW(pool, spat_min(job->null->nsim, CURVES_AT_ONCE) * n, double);
    job->failures = SPAT_NEW(pool, (size_t)job->ctx.threads, failure);
    spat_collector collector = {0};
    spat_status st = pool->failed   ? spat_no_memory(err)
                     : job->portion ? SPAT_OK
                                    : spat_collector_init(&collector, job->null, out, err);
    for (size_t done = 0; st == SPAT_OK && next_batch(job, done);
         done = job->numbers[job->count - 1]) {
        if ((st = simulate_batch(job, err)) != SPAT_OK)
            break;
        const spat_batch batch = {job->count, count_empty(job->curves, job->count, n), job->count,
                                  job->curves};
        if (job->portion)
            st = spat_send_batch(job->portion, job->null, n, job->numbers, batch, err);
        else
            spat_collector_add(&collector, batch);
    }
    if (st == SPAT_OK && !job->portion)
        st = spat_collector_finish(&collector, &job->ctx, err);
    spat_pool_release(&collector.pool);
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
        st = simulate(&job, &plan.pool, out, err);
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
