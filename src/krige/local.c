/* Local kriging. Targets are taken in an order that keeps them close, and their systems are packed
 * into the lanes of a vector and solved together. */
#include <math.h>
#include <string.h>

#include "core/report.h"
#include "core/threads.h"
#include "geom/points.h"
#include "krige/kriger.h"

enum { TARGETS_PER_TASK = 512 };

typedef struct spat_lanes {
    spat_systems systems;
    size_t capacity, used;
    size_t *positions; /* capacity for each lane */
    size_t counts[SPAT_MAX_LANES], targets[SPAT_MAX_LANES];
    spat_place places[SPAT_MAX_LANES];
    double *support_scratch;
} spat_lanes;

static size_t count_sides(const spat_field *field)
{
    return spat_round_up(2 + field->drift.nterms, SPAT_ROW_BLOCK);
}

static spat_lanes *new_lanes(const spat_kriger *k, spat_pool *pool)
{
    const spat_field *field = &k->field;
    size_t width = field->kernels->lanes, nnodes = field->support.nnodes;
    size_t n = spat_round_up(spat_min(k->most, SPAT_MOST_IN_LANES), SPAT_ROW_BLOCK);
    spat_lanes *lanes = SPAT_NEW(pool, 1, spat_lanes);
    double *results = SPAT_NEW(pool, 9 * width, double);
    if (pool->failed)
        return NULL;
    spat_systems *s = &lanes->systems;
    *s = (spat_systems){.nterms = field->drift.nterms,
                        .shared_sites = field->shared_sites,
                        .estimate_condition = !spat_surely_conditioned(field, n),
                        .nnodes = nnodes,
                        .node_weights = field->support.weights,
                        .is_block = field->support.is_block,
                        .count = results,
                        .target_variance = results + width,
                        .pred = results + 2 * width,
                        .var = results + 3 * width,
                        .condition = results + 4 * width,
                        .estimable = results + 5 * width,
                        .multiplier = results + 6 * width,
                        .mean = results + 7 * width,
                        .mean_var = results + 8 * width,
                        .coregion = field->coregion};
    if (field->coregion)
        s->members = SPAT_RAW(pool, n * k->nvariables * width, double);
    if (field->coregion || field->data->error)
        s->variances = SPAT_RAW(pool, n * width, double);
    for (int d = 0; d < 3; d++) {
        s->sites[d] = SPAT_NEW(pool, n * width, double);
        s->nodes[d] = SPAT_NEW(pool, nnodes * width, double);
    }
    s->target_drift = SPAT_NEW(pool, s->nterms * width, double);
    s->sides = SPAT_NEW(pool, count_sides(field) * n * width, double);
    s->work = SPAT_RAW(pool, spat_systems_work(n) * width, double);
    bool needs_anchors = field->cov.order || (field->coregion && !field->cov.bounded);
    lanes->capacity = needs_anchors ? 0 : n; /* the kernel has only the one */
    lanes->positions = SPAT_RAW(pool, n * width, size_t);
    lanes->support_scratch = SPAT_RAW(pool, spat_support_scratch(&field->support), double);
    return pool->failed ? NULL : lanes;
}

static void pack_drift(const spat_kriger *k, spat_lanes *lanes, size_t from, size_t lane)
{
    const spat_field *field = &k->field;
    spat_systems *s = &lanes->systems;
    size_t width = field->kernels->lanes, count = lanes->counts[from];
    const size_t *positions = lanes->positions + from * lanes->capacity, *rows = k->row_at;
    double terms[SPAT_MAX_TERMS], *drift = s->sides + 2 * s->n * width + lane;
    spat_place origin = spat_place_of(field->data, rows[positions[0]]);
    for (size_t i = 0; i < count; i++) {
        spat_place place = spat_datum_place(field, rows[positions[i]]);
        spat_drift_terms(&field->drift, &origin, &place, terms);
        for (size_t j = 0; j < s->nterms; j++)
            drift[(j * s->n + i) * width] = terms[j];
    }
    spat_target_drift(field, &origin, &lanes->places[from], terms);
    for (size_t j = 1; j < s->nterms; j++)
        s->target_drift[j * width + lane] = terms[j];
}

/* What differs from datum to datum: its variance, its variable, and so its constant term. The
 * variable is told from the position, as the data's own rows are not in the cache. */
static void pack_kinds(const spat_kriger *k, spat_lanes *lanes, size_t from, size_t lane)
{
    const spat_systems *s = &lanes->systems;
    const size_t width = k->field.kernels->lanes, count = lanes->counts[from];
    const size_t *positions = lanes->positions + from * lanes->capacity;
    const double *errors = k->field.data->error;
    for (size_t i = 0; i < s->n; i++) {
        size_t position = positions[i < count ? i : 0], own = 0;
        while (position >= k->starts[own + 1])
            own++;
        s->variances[i * width + lane] =
            spat_variable_variance(&k->field, own) + (errors ? errors[k->row_at[position]] : 0);
        for (size_t v = 0; s->members && v < k->nvariables; v++) {
            s->members[(i * k->nvariables + v) * width + lane] = v == own;
            if (s->nterms == k->nvariables)
                s->sides[((2 + v) * s->n + i) * width + lane] = v == own && i < count;
        }
    }
}

/* Puts the waiting system `from` into a lane. */
static void pack(const spat_kriger *k, spat_lanes *lanes, size_t from, size_t lane)
{
    const spat_field *field = &k->field;
    spat_systems *s = &lanes->systems;
    const size_t width = field->kernels->lanes, count = lanes->counts[from], n = s->n;
    const size_t *positions = lanes->positions + from * lanes->capacity;
    double *x = s->sites[0] + lane, *y = s->sites[1] + lane, *z = s->sites[2] + lane;
    double *values = s->sides + n * width + lane, *constant = values + n * width;
    for (size_t i = 0; i < n; i++) {
        const double *datum = k->ordered[positions[i < count ? i : 0]];
        x[i * width] = datum[0];
        y[i * width] = datum[1];
        z[i * width] = datum[2];
        values[i * width] = i < count ? datum[3] : 0;
        constant[i * width] = i < count;
    }
    for (size_t q = 0; q < s->nnodes; q++) {
        double site[3];
        spat_node_site(field, &lanes->places[from], q, site);
        for (int d = 0; d < 3; d++)
            s->nodes[d][q * width + lane] = site[d];
    }
    s->count[lane] = (double)count;
    s->target_variance[lane] =
        spat_target_variance(field, &lanes->places[from], lanes->support_scratch);
    if (s->nterms > 0)
        s->target_drift[lane] = 1;
    if (s->variances)
        pack_kinds(k, lanes, from, lane);
    for (size_t j = 1; j < s->nterms; j++)
        s->target_drift[j * width + lane] = 0;
    if (s->nterms > k->nvariables)
        pack_drift(k, lanes, from, lane);
}

static void solve_lanes(const spat_krige_job *job, spat_lanes *lanes)
{
    const spat_field *field = &job->kriger->field;
    spat_systems *s = &lanes->systems;
    size_t width = field->kernels->lanes, fewest = lanes->counts[0], most = fewest;
    for (size_t lane = 1; lane < lanes->used; lane++) {
        fewest = spat_min(fewest, lanes->counts[lane]);
        most = spat_max(most, lanes->counts[lane]);
    }
    s->n = spat_round_up(most, SPAT_ROW_BLOCK);
    s->ragged = fewest < s->n;
    memset(s->sides + 3 * s->n * width, 0,
           (count_sides(field) - 3) * s->n * width * sizeof(double));
    for (size_t lane = 0; lane < width; lane++)
        pack(job->kriger, lanes, lane < lanes->used ? lane : 0, lane);

    field->kernels->solve_systems(&field->cov, s);
    for (size_t lane = 0; lane < lanes->used; lane++)
        spat_krige_finish(job, lanes->targets[lane], &lanes->places[lane],
                          spat_outcome_of(s->condition[lane], s->estimable[lane] > 0),
                          &(spat_estimate){s->pred[lane], s->var[lane], s->target_variance[lane],
                                           s->multiplier[lane], s->mean[lane], s->mean_var[lane]});
    lanes->used = 0;
}

static void solve_alone(const spat_krige_job *job, spat_krige_worker *w, size_t target,
                        const spat_place *place, const size_t *positions, size_t n)
{
    const spat_system *system = spat_krige_system_of(job->kriger, w, positions, n);
    double *scratch = spat_krige_scratch(job->kriger, w, n, 1);
    spat_estimate estimate;
    spat_outcome outcome = SPAT_SINGULAR;
    if (system && scratch && isfinite(system->condition))
        spat_system_predict(system, place, 1, scratch, spat_krige_needs_var(job), &estimate,
                            &outcome);
    spat_krige_finish(job, target, place, outcome, &estimate);
}

static void take_target(const spat_krige_job *job, spat_krige_worker *w, size_t turn)
{
    size_t target = job->order[turn];
    if (!spat_krige_wants(job, target))
        return;
    if (!spat_point_is_complete(job->targets, target)) {
        spat_krige_finish(job, target, NULL, SPAT_NO_SITE, NULL);
        return;
    }
    spat_place place = spat_place_of(job->targets, target);
    const size_t *positions;
    size_t n = spat_krige_neighbours(job->kriger, w, &place,
                                     job->leave_out ? turn : SPAT_NO_POSITION, &positions);
    spat_lanes *lanes = w->lanes;
    if (n == 0) {
        spat_krige_finish(job, target, &place, SPAT_TOO_FEW, NULL);
    } else if (n > lanes->capacity) {
        solve_alone(job, w, target, &place, positions, n);
    } else {
        size_t lane = lanes->used++;
        lanes->counts[lane] = n;
        lanes->targets[lane] = target;
        lanes->places[lane] = place;
        memcpy(lanes->positions + lane * lanes->capacity, positions, n * sizeof *positions);
        if (lanes->used == job->kriger->field.kernels->lanes)
            solve_lanes(job, lanes);
    }
}

static void krige_task(void *arg, size_t task, size_t worker)
{
    const spat_krige_job *job = arg;
    spat_krige_worker *w = &job->kriger->workers[worker];
    if (!w->lanes && !(w->lanes = new_lanes(job->kriger, &w->pool))) {
        w->status = spat_no_memory(&w->error);
        return;
    }
    size_t end = spat_min((task + 1) * TARGETS_PER_TASK, job->targets->n);
    for (size_t turn = task * TARGETS_PER_TASK; turn < end && w->status == SPAT_OK; turn++)
        take_target(job, w, turn);
    if (w->lanes->used)
        solve_lanes(job, w->lanes);
}

spat_status spat_krige_locally(spat_krige_job *job, spat_error *err)
{
    return spat_krige_in_order(job, TARGETS_PER_TASK, krige_task, err);
}
