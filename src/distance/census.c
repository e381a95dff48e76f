/* The distances from every point of a map to its nearest neighbours, and their means. */
#include <math.h>
#include <string.h>

#include "core/report.h"
#include "core/threads.h"
#include "distance/survey.h"
#include "geom/metric.h"
#include "geom/points.h"

enum { POINTS_PER_TASK = 4096 };

typedef struct {
    const spat_nn_survey *survey;
    size_t k;
    /* Either each point's distances and neighbour, or the sum of each order and then the count. */
    double *dist, *sums;
    size_t *neighbour;

    spat_probe probe;
    spat_hit *hits;    /* k for each worker */
    double *task_sums; /* k + 1 for each */
} census;

static void measure_task(void *arg, size_t task, size_t worker)
{
    const census *c = arg;
    size_t k = c->k, end = spat_min((task + 1) * POINTS_PER_TASK, c->probe.tree.n);
    spat_hit *hits = c->hits + worker * (k + 2); /* the gap keeps workers off one cache line */
    double *sums = c->task_sums + worker * (k + 9);
    memset(sums, 0, (k + 1) * sizeof *sums);
    for (size_t at = task * POINTS_PER_TASK; at < end; at++) {
        const spat_query query = spat_query_from(&c->probe, at, k);
        size_t row = c->probe.tree.row[at];
        bool is_inner = spat_survey_is_inner(c->survey, query.site);
        spat_probe_find(&c->probe, &query, hits);
        for (size_t j = 0; j < k; j++) {
            double dist = spat_arc(c->probe.sphere_radius, sqrt(hits[j].d2));
            sums[j] += is_inner ? dist : 0;
            if (c->dist)
                c->dist[row * k + j] = is_inner ? dist : NAN;
        }
        sums[k] += is_inner;
        if (c->neighbour)
            c->neighbour[row] = c->probe.tree.row[hits->position];
    }
}

static void add_task(void *arg, size_t task, size_t worker)
{
    (void)task;
    const census *c = arg;
    for (size_t j = 0; j <= c->k; j++)
        c->sums[j] += c->task_sums[worker * (c->k + 9) + j];
}

static spat_status take_census(census *c, const spat_context *ctx, spat_error *err)
{
    spat_pool pool = {0};
    size_t ntasks = spat_ceil_div(c->survey->pts->n, POINTS_PER_TASK);
    c->hits = SPAT_RAW(&pool, spat_workers(ctx, ntasks) * (c->k + 2), spat_hit);
    c->task_sums = SPAT_RAW(&pool, spat_workers(ctx, ntasks) * (c->k + 9), double);
    bool ok = spat_survey_probe(c->survey, ctx, &c->probe, &pool) && !pool.failed;
    if (ok && c->sums) {
        memset(c->sums, 0, (c->k + 1) * sizeof *c->sums);
        spat_parallel_ordered(ctx, ntasks, measure_task, add_task, c);
    } else if (ok) {
        spat_parallel(ctx, ntasks, measure_task, c);
    }
    spat_pool_release(&pool);
    return ok ? SPAT_OK : spat_no_memory(err);
}

spat_status spat_survey_census(const spat_nn_survey *survey, const spat_context *ctx,
                               spat_sheet *out, spat_error *err)
{
    spat_pool pool = {0};
    spat_nn_survey unguarded = *survey;
    unguarded.guard = 0;
    census c = {&unguarded, 1, .dist = SPAT_RAW(&pool, survey->pts->n, double)};
    *out = (spat_sheet){survey->pts->n, .measured[SPAT_NN_Y1] = c.dist, .line = survey->pts->line,
                        .source = survey->pts->source, .storage = spat_pool_detach(&pool)};
    spat_status st = out->storage ? take_census(&c, ctx, err) : spat_no_memory(err);
    if (st != SPAT_OK)
        spat_sheet_free(out);
    return st;
}

static spat_status settle(const spat_nn_survey *survey, size_t k, spat_nn_survey *out,
                          spat_error *err)
{
    if (k < 1 || k > SPAT_MAX_NEAREST)
        return spat_fail(err, SPAT_EOPTION, "--nearest must be from 1 to %d", SPAT_MAX_NEAREST);
    if (survey->sampling != SPAT_NN_CENSUS)
        return spat_fail(err, SPAT_EOPTION,
                         "--nearest and --ratios take every point, not a sample");
    if (survey->edge == SPAT_NN_EDGE_DONNELLY)
        return spat_fail(err, SPAT_EOPTION, "Donnelly's correction is only for clark-evans");
    return spat_survey_settle(survey, k + 1, out, err);
}

spat_status spat_nn_distances(const spat_nn_survey *survey, size_t k, const spat_context *ctx,
                              spat_nn_neighbours *out, spat_error *err)
{
    *out = (spat_nn_neighbours){0};
    spat_nn_survey s;
    size_t n = survey->pts->n;
    spat_status st = settle(survey, k, &s, err);
    if (st == SPAT_OK)
        st = spat_memory_check((double)n * (double)k * sizeof(double), "the distances",
                               "lower --nearest", err);
    if (st != SPAT_OK)
        return st;
    spat_pool pool = {0};
    census c = {&s, k, .dist = SPAT_RAW(&pool, n * k, double)};
    c.neighbour = SPAT_RAW(&pool, n, size_t);
    *out = (spat_nn_neighbours){n, k, c.dist, c.neighbour, spat_pool_detach(&pool)};
    if ((st = out->storage ? take_census(&c, ctx, err) : spat_no_memory(err)) != SPAT_OK)
        spat_nn_neighbours_free(out);
    return st;
}

void spat_nn_neighbours_free(spat_nn_neighbours *neighbours)
{
    spat_pool_free(neighbours->storage);
    *neighbours = (spat_nn_neighbours){0};
}

typedef struct {
    spat_nn_survey survey;
    size_t k;
    double theo[SPAT_MAX_NEAREST];
} ratio_job;

/* NaN if the guard holds every point. */
static spat_status find_ratios(const ratio_job *job, const spat_nn_survey *survey,
                               const spat_context *ctx, double *ratio, spat_error *err)
{
    double sums[SPAT_MAX_NEAREST + 1];
    spat_status st = take_census(&(census){survey, job->k, .sums = sums}, ctx, err);
    for (size_t j = 0; st == SPAT_OK && j < job->k; j++)
        ratio[j] = sums[job->k] > 0 ? sums[j] / sums[job->k] / job->theo[j] : NAN;
    return st;
}

static spat_status simulate_ratios(const void *user, size_t k, const spat_context *ctx,
                                   double *ratio, spat_error *err)
{
    const ratio_job *job = user;
    spat_random random;
    spat_points pts;
    spat_nn_survey simulated;
    spat_status st = spat_survey_simulate(&job->survey, k, &random, &pts, &simulated, err);
    if (st == SPAT_OK)
        st = find_ratios(job, &simulated, ctx, ratio, err);
    spat_points_free(&pts);
    return st;
}

static spat_status fill_ratios(ratio_job *job, const spat_context *ctx, spat_nn_ratios *out,
                               spat_error *err)
{
    const spat_nn_survey *s = &job->survey;
    if (!s->window || s->pts->sphere_radius > 0)
        return spat_fail(err, SPAT_EOPTION, "the ratios need a window in the plane, or a box");
    double lambda = (double)s->pts->n / s->window->measure;
    for (size_t j = 0; j < job->k; j++)
        job->theo[j] = spat_poisson_distance_moment(s->pts->dim, lambda, j + 1, 1);
    spat_status st = find_ratios(job, s, ctx, out->ratio, err);
    if (st == SPAT_OK && isnan(*out->ratio))
        return spat_fail(err, SPAT_EINVAL, "%s: a guard of %g holds every point; narrow it",
                         spat_points_source(s->pts), s->guard);
    for (size_t j = 0; st == SPAT_OK && j < job->k; j++)
        out->dist[j] = out->ratio[j] * job->theo[j];
    out->theo = job->theo;
    return st;
}

spat_status spat_nn_ratios_compute(const spat_nn_survey *survey, size_t k, size_t nsim,
                                   const spat_context *ctx, spat_nn_ratios *out, spat_error *err)
{
    *out = (spat_nn_ratios){0};
    spat_nn_survey settled;
    spat_status st = settle(survey, k, &settled, err);
    if (st != SPAT_OK)
        return st;
    spat_pool pool = {0};
    ratio_job *job = SPAT_NEW(&pool, 1, ratio_job);
    out->dist = SPAT_RAW(&pool, k, double);
    out->ratio = SPAT_RAW(&pool, k, double);
    if ((out->storage = spat_pool_detach(&pool))) {
        job->survey = settled;
        job->k = out->k = k;
        out->trial =
            (spat_trial){k, out->ratio, .nsim = nsim, .simulate = simulate_ratios, .user = job};
    }
    if ((st = out->storage ? fill_ratios(job, ctx, out, err) : spat_no_memory(err)) != SPAT_OK)
        spat_nn_ratios_free(out);
    return st;
}

void spat_nn_ratios_free(spat_nn_ratios *ratios)
{
    spat_pool_free(ratios->storage);
    *ratios = (spat_nn_ratios){0};
}
