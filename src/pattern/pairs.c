/* The summaries that are sums over pairs: K, L, g, and those of marks. */
#include <math.h>
#include <string.h>

#include "core/report.h"
#include "core/threads.h"
#include "geom/metric.h"
#include "pattern/around.h"
#include "pattern/rectangle.h"

enum { LEAF = 32, LEAVES_PER_PART = 20, MOST_PARTS = 256, HELD_NUMBERS = 1 << 20 };

/* The sums at each r, and at one more for pairs that fall beyond the last. For K they are steps,
 * which are added up at the end. The base is what a mean over points or pairs divides by. */
typedef struct {
    double *sum, *base;
} sums;

typedef struct {
    spat_around *around;
    spat_run *runs; /* in its place, for the rectangle */
    sums own;
    double *steps; /* of one point, if job->adds_curves */
} pair_worker;

typedef struct {
    const spat_plan *plan;
    const spat_pattern *pattern;
    spat_pool pool;
    bool single;
    /* The border correction takes a point's sum back at the r where it stops counting. Only whole
     * numbers can be taken back exactly, so with factors each point adds its own curve. */
    bool adds_curves;
    spat_kdtree trees[2];
    const spat_kdtree *from, *to;
    double *from_factor, *to_factor; /* by position; NULL if all are 1 */
    double half_width, mean_mark;
    size_t nworkers, ntasks;
    pair_worker *workers;
    sums *parts;
    spat_rectangle rectangle; /* if its step is above 0 */

    bool is_local; /* and for its curves: */
    size_t *position_of_row, first_row;
    double *curves;
} pair_job;

static sums new_sums(const spat_plan *plan, spat_pool *pool)
{
    return (sums){SPAT_NEW(pool, plan->nr + 2, double), SPAT_NEW(pool, plan->nr + 2, double)};
}

static void clear_sums(const spat_plan *plan, sums s)
{
    memset(s.sum, 0, (plan->nr + 2) * sizeof *s.sum);
    memset(s.base, 0, (plan->nr + 2) * sizeof *s.base);
}

/* A point's share in the weight of its pairs; for the summaries of marks, its centred mark. */
static double *factors_of(pair_job *job, const spat_kdtree *tree, const bool *chosen)
{
    const spat_points *pts = &job->pattern->pts;
    double *factors = pts->value || pts->weight ? SPAT_RAW(&job->pool, tree->n, double) : NULL;
    double mean = pts->value ? spat_mean_mark(pts, chosen) : 1;
    for (size_t at = 0; factors && at < tree->n; at++) {
        size_t row = tree->row[at];
        double mark = pts->value ? pts->value[row] : 1;
        factors[at] = spat_is_of_marks(job->plan->opts.statistic)
                          ? mark - mean
                          : mark / mean / (pts->weight ? pts->weight[row] : 1);
    }
    return factors;
}

static bool plant(pair_job *job, spat_kdtree *tree, const bool *chosen, const spat_context *ctx)
{
    size_t n = job->pattern->pts.n;
    const size_t *rows =
        chosen ? spat_chosen_rows(&job->pattern->pts, chosen, &n, &job->pool) : NULL;
    return !job->pool.failed &&
           spat_kdtree_build(tree, &job->pattern->pts, rows, n, NULL, LEAF, ctx, &job->pool);
}

static bool hire_workers(pair_job *job, double reach, const spat_context *ctx)
{
    const spat_plan *plan = job->plan;
    job->nworkers = spat_workers(ctx, job->from->n);
    job->workers = SPAT_NEW(&job->pool, job->nworkers, pair_worker);
    bool want_positions = job->to_factor || plan->opts.correction == SPAT_CORRECTION_TRANSLATE;
    for (pair_worker *w = job->workers; w && w < job->workers + job->nworkers; w++) {
        if (job->rectangle.step > 0)
            w->runs = SPAT_RAW(&job->pool, job->to->nleaves, spat_run);
        else
            w->around =
                spat_around_new(plan, job->from, job->to, reach, want_positions, &job->pool);
        if (job->adds_curves)
            w->steps = SPAT_NEW(&job->pool, plan->nr + 2, double);
        if (job->is_local)
            w->own = new_sums(plan, &job->pool);
    }
    return !job->pool.failed;
}

static spat_status prepare(pair_job *job, const spat_context *ctx, spat_error *err)
{
    const spat_plan *plan = job->plan;
    const spat_pattern *pattern = job->pattern;
    job->single = spat_pattern_is_single(pattern);
    if (!plant(job, &job->trees[0], pattern->to, ctx) ||
        (!job->single && !plant(job, &job->trees[1], pattern->from, ctx)))
        return spat_no_memory(err);
    job->to = &job->trees[0];
    job->from = &job->trees[!job->single];
    job->mean_mark = pattern->pts.value ? spat_mean_mark(&pattern->pts, NULL) : 0;
    job->to_factor = factors_of(job, job->to, pattern->to);
    job->from_factor = job->single ? job->to_factor : factors_of(job, job->from, pattern->from);

    if (spat_is_smoothed(plan->opts.statistic)) { /* Stoyan's rule: 0.15 of the mean spacing */
        double spacing = pow(plan->window->measure / (double)job->to->n, 1.0 / plan->window->dim);
        job->half_width = plan->opts.bandwidth > 0 ? plan->opts.bandwidth : 0.15 * spacing;
    }
    double reach = plan->r[plan->nr - 1] + job->half_width,
           side = spat_window_shortest_side(plan->window);
    if (plan->opts.correction == SPAT_CORRECTION_TORUS && reach + 2 * plan->slack >= side / 2)
        return spat_fail(err, SPAT_EOPTION,
                         "on this torus r%s must stay below %g, half the shortest side",
                         job->half_width > 0 ? " plus the bandwidth" : "", side / 2);

    job->adds_curves =
        job->to_factor && job->half_width == 0 && plan->opts.correction == SPAT_CORRECTION_BORDER;
    if (!job->is_local && job->single && !job->to_factor && spat_rectangle_suits(plan))
        job->rectangle = spat_rectangle_of(plan, job->to, &job->pool);
    return hire_workers(job, reach, ctx) ? SPAT_OK : spat_no_memory(err);
}

/* A point whose pairs are being added. */
typedef struct {
    const pair_job *job;
    double factor;
    size_t reach; /* it counts at this many values of r */
    sums sums;
} centre;

static void add_steps(void *user, const spat_neighbours *a)
{
    const centre *c = user;
    const pair_job *job = c->job;
    const size_t reach = c->reach;
    double *sum = c->sums.sum, factor = c->factor;
    const size_t *classes = a->classes, n = a->n;
    const double *weights = a->weights;
    if (job->to_factor || reach < job->plan->nr) {
        double total = 0;
        for (size_t j = 0; j < n; j++) {
            if (classes[j] >= reach)
                continue;
            double weight = (weights ? weights[j] : 1) *
                            (job->to_factor ? factor * job->to_factor[a->positions[j]] : 1);
            sum[classes[j]] += weight;
            total += weight;
        }
        sum[reach] -= total;
    } else if (weights) {
        for (size_t j = 0; j < n; j++)
            sum[classes[j]] += weights[j];
    } else {
        for (size_t j = 0; j < n; j++)
            sum[classes[j]] += 1;
    }
}

/* With Epanechnikov's kernel. */
static void add_smoothed(void *user, const spat_neighbours *a)
{
    const centre *c = user;
    const pair_job *job = c->job;
    const size_t reach = c->reach;
    const sums s = c->sums;
    const double factor = c->factor;
    const spat_plan *plan = job->plan;
    spat_statistic statistic = plan->opts.statistic;
    double h = job->half_width, per_width = 1 / h;
    for (size_t j = 0; j < a->n; j++) {
        double weight = 0.75 * per_width * (a->weights ? a->weights[j] : 1), dist = a->dist[j];
        double other = job->to_factor ? job->to_factor[a->positions[j]] : 1;
        double term = statistic == SPAT_STAT_MARK_VARIOGRAM
                          ? (factor - other) * (factor - other) / 2
                          : factor * other;
        if (statistic == SPAT_STAT_MARK_COVARIANCE) /* that is m1 m2 less the squared mean */
            term += job->mean_mark * (factor + other);
        size_t first = spat_plan_reach(plan, dist - h),
               end = spat_min(spat_plan_class(plan, dist + h), reach);
        double counted = spat_is_of_marks(statistic) ? weight : 0;
#pragma omp simd
        for (size_t k = first; k < end; k++) {
            double u = (plan->r[k] - dist) * per_width, kernel = 1 - u * u;
            s.sum[k] += weight * term * kernel;
            s.base[k] += counted * kernel;
        }
    }
}

static void add_point(const pair_job *job, pair_worker *w, size_t at)
{
    const spat_plan *plan = job->plan;
    double site[3];
    spat_kdtree_site(job->from, at, site);
    double clearance = spat_window_clearance(plan->window, site);
    bool border = plan->opts.correction == SPAT_CORRECTION_BORDER;
    size_t reach = border ? spat_plan_class(plan, clearance - job->half_width) : plan->nr;
    centre c = {job, job->from_factor ? job->from_factor[at] : 1, reach, w->own};
    c.sums.sum = job->adds_curves ? w->steps : c.sums.sum;
    spat_around_visit(w->around, at, clearance, job->half_width > 0 ? add_smoothed : add_steps, &c);
    if (job->adds_curves) {
        double running = 0;
        for (size_t k = 0; k < reach; k++)
            w->own.sum[k] += running += w->steps[k];
        memset(w->steps, 0, (reach + 1) * sizeof *w->steps);
    }
    if (border && !spat_is_of_marks(plan->opts.statistic)) { /* the last r that it counts at */
        const double *intensity = job->pattern->pts.weight;
        w->own.base[reach] += intensity ? 1 / intensity[job->from->row[at]] : 1;
    }
}

/* From the sums over `ncentres` of the points to the statistic. */
static void finish(const pair_job *job, sums s, size_t ncentres, double *value)
{
    const spat_plan *plan = job->plan;
    spat_statistic statistic = plan->opts.statistic;
    bool border = plan->opts.correction == SPAT_CORRECTION_BORDER,
         varying = job->pattern->pts.weight != NULL;
    double measure = plan->window->measure, running = 0;
    double others = (double)job->to->n - (job->single && plan->opts.divisor == SPAT_DIVISOR_PAIRS);
    /* With an intensity, the factors have divided by it, and the base is a measure and not a count.
     */
    double intensity = varying ? 1 : others / measure;
    double base = (double)ncentres * (varying ? measure / (double)job->from->n : 1);
    for (size_t k = plan->nr; border && !spat_is_of_marks(statistic) && k-- > 0;)
        s.base[k] += s.base[k + 1];

    for (size_t k = 0; k < plan->nr; k++) {
        running = job->half_width > 0 || job->adds_curves ? s.sum[k] : running + s.sum[k];
        double mean = spat_is_of_marks(statistic)
                          ? running / s.base[k]
                          : running / (intensity * (border ? s.base[k + 1] : base));
        if (statistic == SPAT_STAT_PAIR_CORRELATION)
            mean /= spat_ball_surface(plan, plan->r[k]);
        value[k] = !isfinite(mean)            ? NAN
                   : statistic == SPAT_STAT_L ? spat_ball_radius(plan, mean)
                                              : mean;
    }
}

static void sum_part(void *arg, size_t task, size_t worker)
{
    const pair_job *job = arg;
    const spat_kdtree *tree = job->from;
    pair_worker *w = &job->workers[worker];
    w->own = job->parts[task];
    size_t first = task * tree->nleaves / job->ntasks,
           end = (task + 1) * tree->nleaves / job->ntasks;
    if (w->runs)
        for (size_t leaf = first; leaf < end; leaf++)
            spat_rectangle_add_leaf(job->plan, &job->rectangle, tree, leaf, w->runs, w->own.sum);
    else
        for (size_t at = first * LEAF; at < spat_min(end * LEAF, tree->n); at++)
            add_point(job, w, at);
}

/* Each part has sums of its own, so that no thread waits for its turn to add them. */
static bool sum_parts(pair_job *job, const spat_context *ctx)
{
    size_t nr = job->plan->nr, most = spat_min(MOST_PARTS, spat_max(HELD_NUMBERS / nr, 32));
    job->ntasks = spat_min(spat_ceil_div(job->from->nleaves, LEAVES_PER_PART), most);
    sums *parts = job->parts = SPAT_RAW(&job->pool, job->ntasks, sums);
    for (size_t task = 0; parts && task < job->ntasks; task++)
        parts[task] = new_sums(job->plan, &job->pool);
    if (!parts || job->pool.failed)
        return false;
    spat_parallel_tracked(ctx, job->ntasks, sum_part, job);
    for (size_t task = 1; task < job->ntasks; task++)
        for (size_t k = 0; k <= nr; k++) {
            parts->sum[k] += parts[task].sum[k];
            parts->base[k] += parts[task].base[k];
        }
    return true;
}

spat_status spat_evaluate_pairs(const spat_plan *plan, const spat_pattern *pattern,
                                const spat_context *ctx, double *value, spat_error *err)
{
    pair_job job = {.plan = plan, .pattern = pattern};
    spat_status st = prepare(&job, ctx, err);
    if (st == SPAT_OK && !sum_parts(&job, ctx))
        st = spat_no_memory(err);
    if (st == SPAT_OK)
        finish(&job, job.parts[0], job.from->n, value);
    spat_pool_release(&job.pool);
    return st;
}

static void local_curve(void *arg, size_t task, size_t worker)
{
    const pair_job *job = arg;
    size_t row = job->first_row + task;
    if (job->pattern->from && !job->pattern->from[row])
        return;
    pair_worker *w = &job->workers[worker];
    clear_sums(job->plan, w->own);
    add_point(job, w, job->position_of_row[row]);
    finish(job, w->own, 1, job->curves + task * job->plan->nr);
}

static spat_status hand_over_curves(pair_job *job, const spat_context *ctx, spat_curve *curve,
                                    spat_local_sink sink, void *user, spat_error *err)
{
    size_t n = job->pattern->pts.n, nr = job->plan->nr, batch = spat_min(HELD_NUMBERS / nr, n);
    job->position_of_row = SPAT_RAW(&job->pool, n, size_t);
    job->curves = SPAT_NEW(&job->pool, batch * nr, double);
    spat_status st = job->pool.failed ? spat_no_memory(err) : SPAT_OK;
    for (size_t at = 0; st == SPAT_OK && at < job->from->n; at++)
        job->position_of_row[job->from->row[at]] = at;
    spat_context few = spat_context_silent(ctx);
    few.threads = (int)job->nworkers;
    for (; st == SPAT_OK && job->first_row < n; job->first_row += batch) {
        size_t count = spat_min(batch, n - job->first_row);
        spat_parallel(&few, count, local_curve, job);
        for (size_t i = 0, row = job->first_row; st == SPAT_OK && i < count; i++, row++) {
            curve->value = job->curves + i * nr;
            if (!job->pattern->from || job->pattern->from[row])
                st = sink(user, row, curve, err);
        }
        spat_progress(ctx, (double)(job->first_row + count), (double)n);
    }
    return st;
}

spat_status spat_pattern_local(const spat_pattern *pattern, const spat_window *window,
                               const spat_pattern_opts *opts, const spat_context *ctx,
                               spat_local_sink sink, void *user, spat_error *err)
{
    spat_plan plan;
    spat_curve curve = {0};
    pair_job job = {.plan = &plan, .pattern = pattern, .is_local = true};
    spat_status st = spat_plan_init(&plan, pattern, window, opts, ctx, err);
    if (st == SPAT_OK && plan.opts.statistic > SPAT_STAT_PAIR_CORRELATION)
        st = spat_fail(err, SPAT_EOPTION, "--local is for K, L and g");
    if (st == SPAT_OK && !spat_plan_has_enough(&plan, pattern))
        st = spat_too_few_points(pattern, err);
    if (st == SPAT_OK)
        st = spat_plan_curve(&plan, pattern, false, &curve, err);
    if (st == SPAT_OK)
        st = prepare(&job, ctx, err);
    if (st == SPAT_OK)
        st = hand_over_curves(&job, ctx, &curve, sink, user, err);
    spat_pool_release(&job.pool);
    spat_curve_free(&curve);
    spat_pool_release(&plan.pool);
    return st;
}
