/* The targets follow the data in one ordering, so those in the middle of a gap come first and see
 * data on every side, and the later ones build on them. */
#include "krige/joint.h"

#include <math.h>
#include <string.h>

#include "core/linalg.h"
#include "core/random.h"
#include "core/report.h"
#include "core/threads.h"
#include "geom/points.h"

enum { WIDTH = 16 }; /* simulations side by side */

static spat_vecchia of_data(const spat_kriger *k)
{
    return (spat_vecchia){&k->joint->ordering, &k->field.cov, k->field.data->n,
                          k->field.shared_sites, spat_context_silent(&k->ctx)};
}

static spat_status too_smooth(const spat_kriger *k, spat_error *err)
{
    return spat_fail(err, SPAT_ESINGULAR, "%s: the kriging system is singular: %s",
                     spat_points_source(k->field.data), k->tally.cause);
}

spat_status spat_joint_prepare(spat_kriger *k, size_t m, spat_error *err)
{
    spat_joint *j = k->joint = SPAT_NEW(&k->pool, 1, spat_joint);
    if (!j)
        return spat_no_memory(err);
    j->m = m;
    j->frame = k->searches->rule.frame;
    spat_append(k->tally.cause, sizeof k->tally.cause,
                "the model is too smooth or too long in range for sites this close; add a nugget "
                "such as nug(%.1g), or use a rougher model",
                1e-4 * spat_field_scale(&k->field));
    spat_status st = spat_basis_init(&j->basis, &k->field, k->field.cov.bounded, &k->pool, err);
    if (st == SPAT_OK)
        st = spat_ordering_init(&j->ordering, NULL, k->field.data, m, j->frame, &k->ctx, &k->pool,
                                err);
    if (st != SPAT_OK)
        return st;
    spat_pool pool = {0};
    const spat_vecchia data = of_data(k);
    spat_whitening w = {.ncolumns = j->basis.ncolumns,
                        .columns = spat_basis_by_position(&j->basis, &j->ordering, &pool)};
    st = w.columns ? spat_vecchia_whiten(&data, &w, &pool, err) : spat_no_memory(err);
    if (st == SPAT_OK)
        spat_trend_fit(&j->trend, w.sums, w.ncolumns);
    if (st == SPAT_OK && (!isfinite(w.log_variances) || j->trend.rank < j->trend.p))
        st = too_smooth(k, err);
    spat_pool_release(&pool);
    return st;
}

typedef struct {
    const spat_sequence *sequence;
    size_t ntargets;
    double *values, *squares; /* of each worker */
    double *spread;           /* by turn: the variance that comes through earlier targets */
} simulation;

/* Only second moments are wanted, so the innovations are signs. With few targets each has one run
 * to itself instead, which is exact. */
static void simulate(void *arg, size_t task, size_t worker)
{
    const simulation *s = arg;
    const spat_ordering *o = s->sequence->ordering;
    bool exact = s->ntargets <= SPAT_JOINT_SIMULATIONS;
    double *values = s->values + worker * o->n * WIDTH,
           *squares = s->squares + worker * s->ntargets;
    for (int pass = 0; pass < 2; pass++) {
        spat_random random = spat_random_stream(0, task);
        for (size_t turn = 0; turn < s->ntargets; turn++) {
            uint64_t bits = spat_random_bits(&random);
            double *own = values + o->position[turn] * WIDTH, sum = 0;
            double spread = sqrt(s->sequence->variance[turn]);
            for (size_t i = 0; i < WIDTH; i++) {
                double innovation =
                    exact ? turn == task * WIDTH + i : (double)(int)(bits >> i & 1) * 2 - 1;
                own[i] = pass ? own[i] - spread * innovation : innovation;
                sum += own[i] * own[i];
            }
            squares[turn] = exact ? sum : sum / SPAT_JOINT_SIMULATIONS;
        }
        if (pass == 0)
            spat_sequence_run(s->sequence, WIDTH, values);
    }
}

static void add_squares(void *arg, size_t task, size_t worker)
{
    (void)task;
    const simulation *s = arg;
    for (size_t turn = 0; turn < s->ntargets; turn++)
        s->spread[turn] += s->squares[worker * s->ntargets + turn];
}

static double *simulate_spread(const spat_sequence *sequence, const spat_context *ctx,
                               spat_pool *pool)
{
    const spat_ordering *o = sequence->ordering;
    size_t ntargets = o->n - o->nknown;
    size_t ntasks = spat_ceil_div(spat_min(ntargets, SPAT_JOINT_SIMULATIONS), WIDTH);
    spat_context few = *ctx;
    few.threads = (int)spat_workers(ctx, ntasks);
    while (few.threads > 1 &&
           spat_memory_check(8.0 * few.threads * (WIDTH + 1) * (double)o->n, "", "", NULL))
        few.threads /= 2;
    simulation s = {sequence, ntargets, SPAT_NEW(pool, (size_t)few.threads * o->n * WIDTH, double),
                    SPAT_RAW(pool, (size_t)few.threads * ntargets, double),
                    SPAT_NEW(pool, ntargets, double)};
    if (pool->failed)
        return NULL;
    spat_parallel_ordered(&few, ntasks, simulate, add_squares, &s);
    if (ntargets > SPAT_JOINT_SIMULATIONS)
        spat_note(ctx, SPAT_DETAIL,
                  "var is partly from %d simulations; its standard error is below %.1f%%",
                  SPAT_JOINT_SIMULATIONS, 100 * sqrt(2.0 / SPAT_JOINT_SIMULATIONS));
    return s.spread;
}

/* Starts an estimate from the basis at its place, and whitens the drift's columns of that. */
static spat_estimate estimate_trend(const spat_kriger *k, const spat_place *place, double *columns)
{
    const spat_trend *trend = &k->joint->trend;
    spat_basis_at(&k->joint->basis, place, columns);
    spat_estimate e = {.own = k->field.support.variance,
                       .mean = columns[0] + spat_dot(trend->p, columns + 1, trend->beta)};
    spat_trend_whiten(trend, columns + 1);
    e.mean_var = spat_dot(trend->p, columns + 1, columns + 1);
    return e;
}

/* The drift goes through the same regressions as the residuals. What they miss of it at a target is
 * made up by the estimated trend, with that estimate's variance. */
static spat_status finish_targets(spat_krige_job *job, const spat_sequence *sequence,
                                  const size_t *rows, spat_pool *pool, spat_error *err)
{
    const spat_joint *j = job->kriger->joint;
    const spat_ordering *o = sequence->ordering;
    size_t c = j->basis.ncolumns, width = spat_round_up(c, SPAT_MAX_LANES);
    const double *spread =
        spat_krige_needs_var(job) ? simulate_spread(sequence, &job->kriger->ctx, pool) : NULL;
    double *values = SPAT_NEW(pool, o->n * width, double);
    if (pool->failed)
        return spat_no_memory(err);
    for (size_t at = 0; at < o->nknown; at++)
        spat_basis_of_row(&j->basis, o->row[at], values + at * width);
    spat_sequence_run(sequence, width, values);
    for (size_t at = o->nknown; at < o->n; at++) {
        size_t target = rows[o->row[at]], turn = o->turn[at];
        double *carried = values + at * width;
        spat_place place = spat_place_of(job->targets, target);
        double own[SPAT_MAX_TERMS + 1], *unmet = carried + 1;
        spat_estimate e = estimate_trend(job->kriger, &place, own);
        e.pred = e.mean + carried[0] - spat_dot(c - 1, carried + 1, j->trend.beta);
        spat_trend_whiten(&j->trend, unmet);
        for (size_t i = 1; i < c; i++)
            unmet[i - 1] = own[i] - unmet[i - 1];
        e.var =
            spread ? sequence->variance[turn] + spread[turn] + spat_dot(c - 1, unmet, unmet) : NAN;
        e.multiplier = spat_dot(c - 1, unmet, own + 1);
        spat_krige_finish(job, target, &place,
                          turn < sequence->doubtful ? SPAT_DOUBTFUL : SPAT_PREDICTED, &e);
    }
    return SPAT_OK;
}

static spat_status predict_rows(spat_krige_job *job, const size_t *rows, size_t n, spat_pool *pool,
                                spat_error *err)
{
    const spat_kriger *k = job->kriger;
    spat_points targets;
    spat_ordering ordering;
    spat_sequence sequence;
    const spat_vecchia all = {&ordering, &k->field.cov, k->field.data->n, true, k->ctx};
    spat_status st = spat_points_subset(job->targets, rows, n, &targets, err);
    targets.sphere_radius = k->field.data->sphere_radius;
    targets.value = NULL;
    if (st == SPAT_OK)
        st = spat_ordering_init(&ordering, k->field.data, &targets, k->joint->m, k->joint->frame,
                                &k->ctx, pool, err);
    spat_points_free(&targets);
    if (st == SPAT_OK)
        st = spat_sequence_init(&sequence, &all, pool, err);
    return st == SPAT_OK ? finish_targets(job, &sequence, rows, pool, err) : st;
}

spat_status spat_krige_jointly(spat_krige_job *job, spat_error *err)
{
    spat_pool pool = {0};
    size_t *rows = SPAT_RAW(&pool, job->targets->n, size_t), n = 0;
    for (size_t i = 0; rows && i < job->targets->n; i++)
        if (spat_point_is_complete(job->targets, i))
            rows[n++] = i;
        else
            spat_krige_finish(job, i, NULL, SPAT_NO_SITE, NULL);
    spat_status st = !rows ? spat_no_memory(err)
                     : n   ? predict_rows(job, rows, n, &pool, err)
                           : SPAT_OK;
    spat_pool_release(&pool);
    return st;
}

/* Adds one regression's share of the precision matrix Q: to Q times the columns, and after those to
 * Q's diagonal. */
static void add_precision(const spat_sequence *s, size_t turn, size_t c, const double *columns,
                          double *sums)
{
    const spat_ordering *o = s->ordering;
    const uint32_t *neighbours = o->neighbours + turn * o->m;
    const double *weights = s->weights + turn * o->m;
    size_t count = spat_ordering_count(o, turn), own = o->position[turn];
    double residual[SPAT_MAX_TERMS + 1];
    memcpy(residual, columns + own * c, c * sizeof *residual);
    for (size_t i = 0; i < count; i++)
        for (size_t k = 0; k < c; k++)
            residual[k] -= weights[i] * columns[neighbours[i] * c + k];
    for (size_t i = 0; i <= count; i++) {
        double weight = i < count ? -weights[i] : 1, scaled = weight / s->variance[turn];
        double *to = sums + (i < count ? neighbours[i] : own) * (c + 1);
        for (size_t k = 0; k < c; k++)
            to[k] += scaled * residual[k];
        to[c] += scaled * weight;
    }
}

/* As for a global system, the residual is (P z)[i] / P[i][i], where P is Q less the trend's part.
 */
static void finish_data(spat_krige_job *job, double *sums)
{
    const spat_kriger *k = job->kriger;
    const spat_joint *j = k->joint;
    for (size_t at = 0, p = j->trend.p; at < j->ordering.n; at++, sums += p + 2) {
        double residual = sums[0] - spat_dot(p, sums + 1, j->trend.beta);
        spat_trend_whiten(&j->trend, sums + 1);
        double precision = sums[p + 1] - spat_dot(p, sums + 1, sums + 1);
        size_t row = j->ordering.row[at];
        spat_place place = spat_place_of(job->targets, row);
        double own[SPAT_MAX_TERMS + 1];
        spat_estimate e = estimate_trend(k, &place, own);
        double leverage = spat_dot(p, own + 1, sums + 1);
        e.pred = k->field.value[row] - residual / precision;
        e.var = 1 / precision - k->field.cov.error;
        e.multiplier = leverage / precision;
        e.mean -= e.multiplier * residual;
        e.mean_var += e.multiplier * leverage;
        spat_krige_finish(job, row, &place,
                          spat_outcome_of(1, precision > SPAT_NEEDED_BY_DRIFT * sums[p + 1]), &e);
    }
}

spat_status spat_leave_out_jointly(spat_krige_job *job, spat_error *err)
{
    const spat_joint *j = job->kriger->joint;
    const spat_vecchia data = of_data(job->kriger);
    size_t c = j->basis.ncolumns;
    spat_pool pool = {0};
    spat_sequence sequence;
    const double *columns = spat_basis_by_position(&j->basis, &j->ordering, &pool);
    double *sums = SPAT_NEW(&pool, j->ordering.n * (c + 1), double);
    spat_status st =
        pool.failed ? spat_no_memory(err) : spat_sequence_init(&sequence, &data, &pool, err);
    for (size_t turn = j->basis.skipped; st == SPAT_OK && turn < j->ordering.n; turn++)
        add_precision(&sequence, turn, c, columns, sums);
    if (st == SPAT_OK)
        finish_data(job, sums);
    spat_pool_release(&pool);
    return st;
}
