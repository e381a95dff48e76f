/* Realisations, a batch at a time, so that a target's covariances with the data serve them all. */
#include <math.h>
#include <string.h>

#include "core/threads.h"
#include "field/sequential.h"

enum { BLOCK = 248, NORMALS = 512 };

typedef struct {
    const spat_grf *grf;
    const spat_grf_request *request;
    const spat_system *system; /* NULL unless the fields are conditioned by kriging */
    size_t nrows, capacity, n;
    uint64_t *replicates;
    spat_random *streams;
    double *fields, *values;
    double *duals; /* for each replicate, dual_size numbers */
    size_t dual_size;
    double *scratch; /* for each worker, scratch_size numbers */
    size_t scratch_size;
    spat_context ctx;
} batch;

static void add_noise(const spat_grf *g, spat_random *stream, double variance, size_t n,
                      double *values)
{
    double normals[NORMALS], sd = sqrt(variance);
    for (size_t start = 0; variance > 0 && start < n; start += NORMALS) {
        size_t count = spat_min(NORMALS, n - start);
        spat_normals(&g->ziggurat, stream, count, normals, 1);
        for (size_t i = 0; i < count; i++)
            values[start + i] += sd * normals[i];
    }
}

/* The data less their simulated measurements, ready to be kriged. */
static void solve_misfit(const batch *b, size_t k)
{
    const spat_grf *g = b->grf;
    const double *field = b->fields + k * g->plan.width;
    double *dual = b->duals + k * b->dual_size;
    for (size_t row = 0; row < b->system->n; row++)
        dual[row] = g->kriger->field.value[row] - field[g->site_of_datum[row]];
    add_noise(g, &b->streams[k], g->cov.error, b->system->n, dual);
    spat_system_dual(b->system, dual, dual + b->system->n);
}

static void draw_fields(void *job, size_t task, size_t worker)
{
    const batch *b = job;
    const spat_grf *g = b->grf;
    size_t first = task * g->plan.together, n = spat_min(g->plan.together, b->n - first);
    g->sampler->draw(g, &(spat_draw){n, b->streams + first, b->fields + first * g->plan.width,
                                     b->scratch + worker * b->scratch_size});
    for (size_t k = first; k < first + n; k++) {
        if (g->plan.lacks_nugget)
            add_noise(g, &b->streams[k], g->cov.nugget, g->sites.n, b->fields + k * g->plan.width);
        if (b->system)
            solve_misfit(b, k);
    }
}

/* A datum is given exactly, and not with the rounding of the solver or the transform. */
static void honour_datum(const batch *b, const spat_place *place, double *values)
{
    const spat_grf *g = b->grf;
    const double *datum = spat_kriger_datum_at(g->kriger, place);
    if (!datum)
        return;
    double value = g->measured ? g->measured[datum - spat_kriger_data(g->kriger)->value]
                               : spat_transform_back(&g->transform, *datum);
    for (size_t k = 0; k < b->n; k++)
        values[k * b->nrows] = value;
}

static void finish_targets(void *job, size_t task, size_t worker)
{
    const batch *b = job;
    const spat_grf *g = b->grf;
    size_t rows[BLOCK], sites[BLOCK], m = 0;
    spat_place places[BLOCK];
    for (size_t row = task * BLOCK; row < spat_min((task + 1) * BLOCK, b->nrows); row++) {
        size_t target = b->request->rows ? b->request->rows[row] : row;
        if ((sites[m] = g->site_of_target[target]) == SPAT_NO_FIELD_SITE) {
            for (size_t k = 0; k < b->n; k++)
                b->values[k * b->nrows + row] = NAN;
            continue;
        }
        if (g->kriger)
            places[m] = spat_place_of(&g->targets, target);
        rows[m++] = row;
    }
    double *kriged = b->scratch + worker * b->scratch_size;
    size_t ld = spat_system_rows(m);
    if (b->system && m)
        spat_system_predict_many(b->system, places, m, kriged + b->n * ld, b->duals, b->dual_size,
                                 b->n, kriged);
    double centre = g->kriger ? g->kriger->centre : g->opts.mean;
    for (size_t k = 0; k < b->n; k++)
        for (size_t t = 0; t < m; t++)
            b->values[k * b->nrows + rows[t]] = centre + (b->fields[k * g->plan.width + sites[t]] +
                                                          (b->system ? kriged[k * ld + t] : 0));
    for (size_t t = 0; t < m; t++) {
        double *values = b->values + rows[t];
        if (g->kriger && !b->system)
            spat_sequential_add_trend(g, &places[t], b->fields, b->n, values, b->nrows);
        for (size_t k = 0; g->transform.kind && k < b->n; k++)
            values[k * b->nrows] = spat_transform_back(&g->transform, values[k * b->nrows]);
        if (g->kriger && sites[t] < g->ndata_sites && g->cov.error == 0)
            honour_datum(b, &places[t], values);
    }
}

/* Sets the size of the scratch space for the batch's capacity, and returns the bytes in all. */
static double measure(batch *b)
{
    const spat_grf *g = b->grf;
    size_t kriging = b->system ? b->capacity * spat_system_rows(BLOCK) +
                                     spat_system_scratch(b->system->field, b->system->n, BLOCK)
                               : 0;
    b->scratch_size = spat_round_up(spat_max(g->plan.scratch, kriging), SPAT_MAX_LANES);
    return 8.0 * (double)b->capacity * (double)(g->plan.width + b->nrows + b->dual_size) +
           8.0 * b->ctx.threads * (double)b->scratch_size;
}

static spat_status allocate(batch *b, spat_pool *pool, spat_error *err)
{
    const spat_grf *g = b->grf;
    if (b->system)
        b->dual_size = spat_round_up(b->system->n + b->system->field->drift.nterms, SPAT_MAX_LANES);
    size_t busy = spat_max((size_t)b->ctx.threads * g->plan.together, b->system ? 16 : 1);
    b->capacity = spat_max(busy, spat_min(250000 / g->plan.width, 256));
    b->capacity = spat_max(spat_min(b->capacity, b->request->count), 1);
    spat_status st;
    while ((st = spat_memory_check(measure(b), "a realisation", "use a coarser grid", err)) !=
           SPAT_OK) {
        if (b->capacity == 1 && b->ctx.threads == 1)
            return st;
        b->capacity = spat_ceil_div(b->capacity, 2);
        b->ctx.threads = (int)spat_min((size_t)b->ctx.threads, b->capacity);
    }
    b->replicates = SPAT_RAW(pool, b->capacity, uint64_t);
    b->streams = SPAT_RAW(pool, b->capacity, spat_random);
    b->fields = SPAT_RAW(pool, b->capacity * g->plan.width, double);
    b->values = SPAT_RAW(pool, b->capacity * b->nrows, double);
    b->duals = SPAT_RAW(pool, b->capacity * b->dual_size, double);
    b->scratch = SPAT_RAW(pool, (size_t)b->ctx.threads * b->scratch_size, double);
    return pool->failed ? spat_no_memory(err) : SPAT_OK;
}

static spat_status check_finite(const batch *b, spat_error *err)
{
    for (size_t i = 0; b->grf->transform.kind && i < b->n * b->nrows; i++)
        if (isinf(b->values[i]))
            return spat_fail(
                err, SPAT_EINVAL,
                "realisation %llu goes beyond the range of --transform; check that the "
                "model and the mean are of the transformed values",
                (unsigned long long)b->replicates[i / b->nrows]);
    return SPAT_OK;
}

spat_status spat_grf_each(spat_grf *g, const spat_grf_request *request, spat_grf_sink sink,
                          void *user, spat_error *err)
{
    spat_pool pool = {0};
    batch b = {.grf = g,
               .request = request,
               .system = g->kriger && !g->kriger->joint ? &g->kriger->global : NULL,
               .nrows = request->rows ? request->nrows : g->targets.n,
               .ctx = g->ctx};
    spat_status st = allocate(&b, &pool, err);
    uint64_t end, item = spat_shard_next(request->shard, 0, &end);
    while (st == SPAT_OK && item < request->count) {
        for (b.n = 0; b.n < b.capacity && item < request->count; b.n++) {
            b.replicates[b.n] = ++item;
            /* Data that were simulated under this seed must not meet the same numbers again. */
            b.streams[b.n] = spat_random_stream(request->seed, g->kriger ? ~item : item);
            item = item < end ? item : spat_shard_next(request->shard, item, &end);
        }
        spat_parallel(&b.ctx, spat_ceil_div(b.n, g->plan.together), draw_fields, &b);
        spat_parallel(&b.ctx, spat_ceil_div(b.nrows, BLOCK), finish_targets, &b);
        st = check_finite(&b, err);
        for (size_t k = 0; st == SPAT_OK && k < b.n; k++) {
            st = sink(user, b.replicates[k], b.values + k * b.nrows, err);
            spat_progress(&g->ctx, (double)b.replicates[k], (double)request->count);
        }
    }
    spat_pool_release(&pool);
    return st;
}
