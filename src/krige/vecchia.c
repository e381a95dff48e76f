#include "krige/vecchia.h"

#include <math.h>
#include <string.h>

#include "core/report.h"
#include "core/threads.h"
#include "krige/field.h"

enum { LEAST_PER_TASK = 256, MOST_TASKS = 1024, FEWEST_TASKS = 16, MOST_NUMBERS = 1 << 22 };

/* A regression multiplies the variance of errors in its neighbours by its sum of squared weights.
 * Matern models up to a smoothness of 2.5 stay within these limits, and are stable. */
#define WILD_GAIN 16
#define MOST_WILD_SHARE 0.01
#define LEAST_RIDGE 1e-10 /* of the sill */
#define RIDGE_STEP 10

_Static_assert(SPAT_MAX_VECCHIA < SPAT_MOST_IN_LANES, "the neighbours and the point fit a lane");

/* Each task has its own, so that no thread waits for its turn to add them. */
typedef struct {
    double count, log_variances;
    size_t doubtful, wild;
    double *sums;
} tally;

typedef struct {
    const spat_vecchia *vecchia;
    const spat_kernels *kernels;
    spat_thinning sample;
    size_t npoints, per_task, nsums;
    spat_conditionals *batches; /* of each worker */
    tally *tallies;
    size_t wild;             /* regressions that would magnify errors */
    spat_sequence *sequence; /* or */
    spat_whitening *whitening;
} job;

static spat_conditionals new_batch(const job *j, spat_pool *pool)
{
    const spat_whitening *w = j->whitening ? j->whitening : &(spat_whitening){0};
    size_t lanes = j->kernels->lanes,
           n = spat_round_up(j->vecchia->ordering->m + 1, SPAT_ROW_BLOCK);
    spat_conditionals s = {
        .n = n,
        .first = SPAT_RAW(pool, lanes, double),
        .measured = SPAT_RAW(pool, n * lanes, double),
        .ridge = j->sequence ? j->sequence->ridge : 0,
        .shared_sites = j->vecchia->shared_sites,
        .work = SPAT_RAW(pool, spat_systems_work(n) * lanes, double),
        .weights = SPAT_RAW(pool, n * lanes, double),
        .variance = SPAT_RAW(pool, lanes, double),
        .least = SPAT_RAW(pool, lanes, double),
        .ncolumns = w->ncolumns,
        .nderivatives = w->nderivatives,
        .derivatives = w->derivatives,
        .sides = SPAT_NEW(
            pool, spat_round_up(w->ncolumns + w->nderivatives, SPAT_ROW_BLOCK) * n * lanes, double),
        .change = SPAT_RAW(pool, w->nderivatives ? 2 * spat_systems_work(n) * lanes : 0, double),
        .counts = SPAT_RAW(pool, lanes, double),
        .sums = SPAT_RAW(pool, j->nsums * lanes, double)};
    for (int d = 0; d < 3; d++)
        s.sites[d] = SPAT_RAW(pool, n * lanes, double);
    return s;
}

static void pack(const job *j, spat_conditionals *s, size_t position, size_t lane)
{
    const spat_ordering *o = j->vecchia->ordering;
    const size_t lanes = j->kernels->lanes, n = s->n, c = s->ncolumns, turn = o->turn[position];
    const size_t first = n - 1 - spat_ordering_count(o, turn), nmeasured = j->vecchia->nmeasured;
    const uint32_t *neighbours = o->neighbours + turn * o->m;
    const double *columns = c ? j->whitening->columns : NULL;
    s->first[lane] = (double)first;
    for (size_t i = 0, to = lane; i < n; i++, to += lanes) {
        size_t from = i < first || i == n - 1 ? position : neighbours[i - first];
        for (int d = 0; d < 3; d++)
            s->sites[d][to] = o->sites[from][d];
        s->measured[to] = from < nmeasured;
        for (size_t k = 0; k < c; k++)
            s->sides[k * n * lanes + to] = columns[from * c + k];
    }
}

static void keep_regression(const job *j, const spat_conditionals *s, tally *w, size_t position,
                            size_t lane)
{
    const spat_ordering *o = j->vecchia->ordering;
    size_t lanes = j->kernels->lanes, turn = o->turn[position],
           count = spat_ordering_count(o, turn);
    double gain = 0;
    for (size_t i = 0, at = (s->n - 1 - count) * lanes + lane; i < count; i++, at += lanes) {
        j->sequence->weights[turn * o->m + i] = -s->weights[at];
        gain += (1 - s->measured[at]) * s->weights[at] * s->weights[at];
    }
    w->wild += gain > WILD_GAIN && o->nknown + turn > o->m;
    j->sequence->variance[turn] = s->counts[lane] * s->variance[lane];
}

static void solve(const job *j, spat_conditionals *s, tally *w, size_t first, size_t used)
{
    const spat_ordering *o = j->vecchia->ordering;
    for (size_t lane = 0; lane < j->kernels->lanes; lane++) {
        size_t i = first + (lane < used ? lane : 0),
               position = j->sample.n ? j->sample.positions[i] : o->nknown + i;
        bool counts =
            lane < used && (j->vecchia->cov->bounded || o->nknown + o->turn[position] > 0);
        pack(j, s, position, lane);
        s->counts[lane] = !counts ? 0 : j->sample.n ? j->sample.weights[i] : 1;
    }
    j->kernels->solve_conditionals(j->vecchia->cov, s);
    for (size_t lane = 0; lane < used; lane++)
        w->doubtful += s->least[lane] * SPAT_DOUBTFUL_CONDITION < 1;
    for (size_t lane = 0; lane < used; lane++)
        if (j->sequence) {
            keep_regression(j, s, w, o->nknown + first + lane, lane);
        } else if (s->counts[lane] > 0) {
            w->count += s->counts[lane];
            w->log_variances += s->counts[lane] * log(s->variance[lane]);
        }
}

static void solve_points(void *arg, size_t task, size_t worker)
{
    const job *j = arg;
    spat_conditionals *s = &j->batches[worker];
    tally own = j->tallies[task];
    size_t lanes = j->kernels->lanes, end = spat_min((task + 1) * j->per_task, j->npoints);
    memset(s->sums, 0, j->nsums * lanes * sizeof *s->sums);
    for (size_t first = task * j->per_task; first < end; first += lanes)
        solve(j, s, &own, first, spat_min(lanes, end - first));
    for (size_t i = 0; i < j->nsums * lanes; i++)
        own.sums[i / lanes] += s->sums[i];
    j->tallies[task] = own;
}

static void add_up(job *j, const tally *own)
{
    if (j->sequence) {
        j->sequence->doubtful += own->doubtful;
        j->wild += own->wild;
        return;
    }
    j->whitening->doubtful += own->doubtful;
    j->whitening->count += own->count;
    j->whitening->log_variances += own->log_variances;
    for (size_t i = 0; i < j->nsums; i++)
        j->whitening->sums[i] += own->sums[i];
}

static spat_status run_job(job *j, spat_error *err)
{
    const spat_ordering *o = j->vecchia->ordering;
    const spat_context *ctx = &j->vecchia->ctx;
    size_t most = spat_min(spat_max(MOST_NUMBERS / (j->nsums + 1), FEWEST_TASKS), MOST_TASKS);
    j->npoints = j->sample.n ? j->sample.n : o->n - o->nknown;
    j->per_task = spat_round_up(spat_ceil_div(j->npoints, most), LEAST_PER_TASK);
    j->kernels = spat_kernels_select(ctx->isa);
    size_t ntasks = spat_ceil_div(j->npoints, j->per_task), nworkers = spat_workers(ctx, ntasks);
    spat_pool pool = {0};
    j->batches = SPAT_RAW(&pool, nworkers, spat_conditionals);
    j->tallies = SPAT_NEW(&pool, ntasks, tally);
    double *sums = SPAT_NEW(&pool, ntasks * j->nsums, double);
    for (size_t i = 0; j->batches && i < nworkers; i++)
        j->batches[i] = new_batch(j, &pool);
    spat_status st = pool.failed ? spat_no_memory(err) : SPAT_OK;
    for (size_t task = 0; st == SPAT_OK && task < ntasks; task++)
        j->tallies[task].sums = sums + task * j->nsums;
    if (st == SPAT_OK)
        spat_parallel(ctx, ntasks, solve_points, j);
    for (size_t task = 0; st == SPAT_OK && task < ntasks; task++)
        add_up(j, &j->tallies[task]);
    spat_pool_release(&pool);
    return st;
}

spat_status spat_sequence_init(spat_sequence *sequence, const spat_vecchia *vecchia,
                               spat_pool *pool, spat_error *err)
{
    const spat_ordering *o = vecchia->ordering;
    size_t n = o->n - o->nknown;
    spat_status st =
        spat_memory_check(8.0 * (double)n * (double)(o->m + 1), "the weights of all the points",
                          "take fewer neighbours", err);
    if (st != SPAT_OK)
        return st;
    *sequence = (spat_sequence){o,
                                spat_kernels_select(vecchia->ctx.isa),
                                SPAT_RAW(pool, n * o->m, double),
                                SPAT_RAW(pool, n, double),
                                0,
                                0};
    if (pool->failed)
        return spat_no_memory(err);
    const double scale = spat_field_scale(&(spat_field){.cov = *vecchia->cov});
    for (;; sequence->ridge = fmax(RIDGE_STEP * sequence->ridge, LEAST_RIDGE * scale)) {
        job j = {.vecchia = vecchia, .sequence = sequence};
        sequence->doubtful = 0;
        if ((st = run_job(&j, err)) != SPAT_OK || (double)j.wild <= MOST_WILD_SHARE * (double)n ||
            sequence->ridge > scale)
            break;
    }
    if (sequence->ridge > 0)
        spat_note(&vecchia->ctx, SPAT_WARNING,
                  "the model is too smooth for Vecchia's approximation at this spacing, so as "
                  "neighbours the targets were given an error of variance %.1g; a nug of that size "
                  "avoids this",
                  sequence->ridge);
    return st;
}

void spat_sequence_run(const spat_sequence *s, size_t width, double *values)
{
    const spat_ordering *o = s->ordering;
    for (size_t turn = 0; turn < o->n - o->nknown; turn++)
        s->kernels->regress(spat_ordering_count(o, turn), o->neighbours + turn * o->m,
                            s->weights + turn * o->m, sqrt(s->variance[turn]), width, values,
                            values + o->position[turn] * width);
}

bool spat_vecchia_sample(spat_thinning *sample, const spat_ordering *o, size_t size,
                         spat_pool *pool)
{
    enum { DOUBLINGS = 33 };
    size_t seen[DOUBLINGS] = {0}, room = spat_min(DOUBLINGS * size, o->n);
    *sample = (spat_thinning){0, SPAT_RAW(pool, room, uint32_t), SPAT_RAW(pool, room, double)};
    for (size_t at = 0; !pool->failed && at < o->n; at++) {
        size_t level = o->turn[at] < size ? 0 : 64 - (size_t)__builtin_clzll(o->turn[at] / size);
        size_t first = level ? size << (level - 1) : 0,
               count = spat_min(size << level, o->n) - first;
        size_t step = spat_ceil_div(count, size), taken = spat_ceil_div(count, step);
        if (seen[level]++ % step)
            continue;
        sample->positions[sample->n] = (uint32_t)at;
        sample->weights[sample->n++] = (double)count / (double)taken;
    }
    return !pool->failed;
}

spat_status spat_vecchia_whiten(const spat_vecchia *vecchia, spat_whitening *w, spat_pool *pool,
                                spat_error *err)
{
    job j = {.vecchia = vecchia,
             .sample = w->sample,
             .nsums = spat_derivative_sums_at(w->ncolumns, w->nderivatives, w->nderivatives),
             .whitening = w};
    w->count = w->log_variances = 0;
    w->doubtful = 0;
    return (w->sums = SPAT_NEW(pool, j.nsums, double)) ? run_job(&j, err) : spat_no_memory(err);
}
