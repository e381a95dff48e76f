/* The summaries of nearest distances: G from the points, F from test points, and J from both.
 * Cressie (1993), eqs. 8.4.14 to 8.4.17. */
#include <math.h>

#include "core/report.h"
#include "core/threads.h"
#include "geom/curve.h"
#include "geom/metric.h"
#include "geom/points.h"
#include "geom/search.h"
#include "pattern/plan.h"

enum { POINTS_PER_TASK = 4096 };

typedef struct {
    const spat_plan *plan;
    spat_search search;
    spat_searcher **searchers;
    const spat_points *origins;
    const size_t *order; /* of the origins */
    bool own_points;     /* the origins are the searched points, in the tree's order */
    size_t *first,
        *end; /* for each: the r from which it has a neighbour, and up to which it counts */
} nearest_job;

static double distance_from(const nearest_job *job, spat_searcher *searcher, const double site[3],
                            size_t skip)
{
    const size_t *found;
    double other[3];
    if (!spat_search_around(searcher, site, skip, &found))
        return INFINITY;
    spat_kdtree_site(&job->search.tree, *found, other);
    return spat_site_distance(job->plan->sphere_radius, site, other);
}

static void measure_task(void *arg, size_t task, size_t worker)
{
    const nearest_job *job = arg;
    const spat_plan *plan = job->plan;
    spat_correction correction = plan->opts.correction;
    for (size_t i = task * POINTS_PER_TASK;
         i < spat_min((task + 1) * POINTS_PER_TASK, job->origins->n); i++) {
        double site[3], images[SPAT_MAX_IMAGES][3];
        spat_site_of(job->origins, job->order[i], site);
        size_t skip = job->own_points ? i : SPAT_NO_POSITION;
        double distance = distance_from(job, job->searchers[worker], site, skip);
        size_t nimages = correction == SPAT_CORRECTION_TORUS
                             ? spat_window_images(plan->window, site, distance, images)
                             : 0;
        for (size_t image = 1; image < nimages; image++)
            distance =
                fmin(distance, distance_from(job, job->searchers[worker], images[image], skip));

        double clearance = spat_window_clearance(plan->window, site);
        job->first[i] = spat_plan_class(plan, distance);
        job->end[i] =
            correction == SPAT_CORRECTION_BORDER ? spat_plan_class(plan, clearance) : plan->nr;
        if (correction == SPAT_CORRECTION_HANISCH && distance > clearance + plan->slack)
            job->end[i] = 0;
    }
}

/* The share of the origins that count at each r which have a neighbour within it. */
static spat_status distribution(nearest_job *job, const spat_points *origins,
                                const spat_context *ctx, double *share, spat_error *err)
{
    size_t n = origins->n, nr = job->plan->nr, ntasks = spat_ceil_div(n, POINTS_PER_TASK);
    spat_pool pool = {0};
    job->origins = origins;
    job->own_points = origins == job->search.pts;
    job->order = job->own_points ? job->search.tree.row : spat_curve_order(origins, &pool);
    job->first = SPAT_RAW(&pool, n, size_t);
    job->end = SPAT_RAW(&pool, n, size_t);
    job->searchers = SPAT_RAW(&pool, spat_workers(ctx, ntasks), spat_searcher *);
    for (size_t w = 0; job->searchers && w < spat_workers(ctx, ntasks); w++)
        job->searchers[w] = spat_searcher_new(&job->search, &pool);
    double *hits = SPAT_NEW(&pool, nr + 1, double), *leaving = SPAT_NEW(&pool, nr + 1, double);
    spat_status st = pool.failed ? spat_no_memory(err) : SPAT_OK;
    if (st == SPAT_OK) {
        spat_parallel_tracked(ctx, ntasks, measure_task, job);
        for (size_t i = 0; i < n; i++) {
            hits[spat_min(job->first[i], job->end[i])]++;
            hits[job->end[i]]--;
            leaving[job->end[i]]++;
        }
        double counted = (double)n, near = 0;
        for (size_t k = 0; k < nr; k++)
            share[k] = (near += hits[k]) / (counted -= leaving[k]);
    }
    spat_pool_release(&pool);
    return st;
}

static spat_status choose(const spat_points *pts, const bool *chosen, spat_pool *pool,
                          spat_points *out, spat_error *err)
{
    size_t n;
    const size_t *rows = spat_chosen_rows(pts, chosen, &n, pool);
    return rows ? spat_points_subset(pts, rows, n, out, err) : spat_no_memory(err);
}

spat_status spat_evaluate_nearest(const spat_plan *plan, const spat_pattern *pattern,
                                  const spat_context *ctx, double *value, spat_error *err)
{
    spat_statistic statistic = plan->opts.statistic;
    bool single = spat_pattern_is_single(pattern);
    spat_pool pool = {0};
    spat_points from = {0}, to = {0};
    nearest_job job = {.plan = plan};
    double *empty = statistic == SPAT_STAT_J ? SPAT_RAW(&pool, plan->nr, double) : value;

    spat_status st = choose(&pattern->pts, pattern->to, &pool, &to, err);
    if (st == SPAT_OK && !single)
        st = choose(&pattern->pts, pattern->from, &pool, &from, err);
    if (st == SPAT_OK &&
        !spat_search_init(&job.search, &to, &(spat_search_rule){.nmax = 1, .radius = INFINITY}, ctx,
                          &pool))
        st = spat_no_memory(err);
    if (st == SPAT_OK && statistic != SPAT_STAT_F)
        st = distribution(&job, single ? &to : &from, ctx, value, err);
    if (st == SPAT_OK && statistic != SPAT_STAT_G)
        st = distribution(&job, &plan->test_points, ctx, empty, err);
    for (size_t k = 0; st == SPAT_OK && statistic == SPAT_STAT_J && k < plan->nr; k++)
        value[k] = empty[k] < 1 ? (1 - value[k]) / (1 - empty[k]) : NAN;
    spat_points_free(&from);
    spat_points_free(&to);
    spat_pool_release(&pool);
    return st;
}
