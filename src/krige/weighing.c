#include "krige/weighing.h"

#include <math.h>

#include "core/report.h"
#include "core/threads.h"
#include "geom/curve.h"
#include "geom/metric.h"
#include "geom/points.h"
#include "krige/polygon_support.h"

enum { MOST_PER_TASK = 64, FEWEST_TASKS = 256 };

static void withhold(const spat_kriger *k, const spat_place *place, size_t skip, spat_withheld *out)
{
    double site[3];
    spat_site_from(k->field.cov.sphere_radius, place->coords, site);
    for (size_t v = 0; v < k->nvariables; v++) {
        size_t position = spat_krige_withheld(k, v, site, skip);
        if (position != SPAT_NO_POSITION)
            out->at[out->n++] = k->row_at[k->starts[v] + position];
    }
}

static spat_outcome apply_rule(spat_weighing *weighing)
{
    const spat_kriger *k = weighing->kriger;
    return k->collocated                      ? spat_weigh_collocated(weighing)
           : k->rule == SPAT_RULE_NONNEGATIVE ? spat_weigh_nonnegative(weighing)
           : k->rule >= SPAT_RULE_MEDIAN      ? spat_weigh_median(weighing)
                                              : SPAT_PREDICTED;
}

spat_outcome spat_krige_weigh(const spat_kriger *k, spat_krige_worker *w, const spat_place *place,
                              size_t skip, spat_weighing *out)
{
    *out = (spat_weighing){.kriger = k,
                           .worker = w,
                           .place = place,
                           .is_left_out = skip != SPAT_NO_POSITION,
                           .system = &k->global,
                           .room = spat_round_up(k->most, SPAT_MAX_LANES)};
    if (k->is_local) {
        const size_t *positions;
        size_t n = spat_krige_neighbours(k, w, place, skip, &positions);
        if (!n || !(out->system = spat_krige_system_of(k, w, positions, n)))
            return SPAT_TOO_FEW;
    } else {
        withhold(k, place, skip, &out->withheld);
    }
    if (!isfinite(out->system->condition))
        return SPAT_SINGULAR;
    if (!w->arrays)
        w->arrays = SPAT_RAW(&w->pool, SPAT_WEIGHING_ARRAYS * out->room, double);
    if (!(out->scratch = spat_krige_scratch(k, w, out->system->n, 1)) || !w->arrays) {
        w->status = spat_no_memory(&w->error);
        return SPAT_TOO_FEW;
    }
    out->solution = (spat_solution){.weights = w->arrays, .covariances = w->arrays + out->room};
    out->spare = w->arrays + 2 * out->room;
    spat_outcome outcome =
        spat_system_weights(out->system, place, &out->withheld, out->scratch, &out->solution);
    spat_outcome ruled = outcome <= SPAT_DOUBTFUL ? apply_rule(out) : outcome;
    return ruled > outcome ? ruled : outcome;
}

/* Cressie (1993), sections 3.2.1 and 3.4.5. */
static spat_diagnosis diagnose(const spat_weighing *w)
{
    const spat_system *s = w->system;
    const spat_estimate *e = &w->solution.estimate;
    spat_diagnosis d = {.multiplier = e->multiplier};
    double site[3], sum = 0;
    spat_site_from(s->field->cov.sphere_radius, w->place->coords, site);
    for (size_t i = 0; i < s->n && !(s->variables && s->variables[i]); i++) {
        const double other[3] = {s->sites[0][i], s->sites[1][i], s->sites[2][i]};
        d.dist += (spat_site_distance(s->field->cov.sphere_radius, site, other) - d.dist) / ++d.n;
        d.negative += fmin(w->solution.weights[i], 0);
        sum += w->solution.weights[i];
    }
    bool bounded = s->field->cov.bounded;
    d.simple_sum = !bounded ? NAN : s->field->drift.nterms ? w->solution.simple_sum : sum;
    d.slope = bounded ? 1 - e->multiplier / (e->own - e->var + 2 * e->multiplier) : NAN;
    return d;
}

static void weigh_target(const spat_krige_job *job, spat_krige_worker *w, size_t turn,
                         spat_pool *pool)
{
    const spat_kriger *k = job->kriger;
    size_t target = job->order[turn];
    spat_place place = spat_place_of(job->targets, target);
    spat_support support;
    spat_weighing weighing;
    spat_outcome outcome =
        spat_point_is_complete(job->targets, target) ? SPAT_PREDICTED : SPAT_NO_SITE;
    if (outcome == SPAT_PREDICTED && job->polygons &&
        !spat_polygon_support(&k->field, job->polygons[target], k->block_points, &support, &place,
                              pool))
        w->status = spat_no_memory(&w->error);
    if (outcome == SPAT_PREDICTED && w->status == SPAT_OK)
        outcome =
            spat_krige_weigh(k, w, &place, job->leave_out ? turn : SPAT_NO_POSITION, &weighing);
    if (w->status != SPAT_OK)
        return;
    if (outcome <= SPAT_DOUBTFUL && job->leave_out && k->polish)
        weighing.solution.estimate.pred = spat_repolished(&weighing, target);
    if (job->diagnoses)
        job->diagnoses[target] = outcome <= SPAT_DOUBTFUL
                                     ? diagnose(&weighing)
                                     : (spat_diagnosis){NAN, NAN, NAN, NAN, NAN, NAN};
    spat_krige_finish(job, target, &place, outcome, &weighing.solution.estimate);
}

static size_t per_task(const spat_krige_job *job)
{
    return spat_min(spat_ceil_div(job->targets->n + 1, FEWEST_TASKS), MOST_PER_TASK);
}

static void weigh_targets(void *arg, size_t task, size_t worker)
{
    const spat_krige_job *job = arg;
    spat_krige_worker *w = &job->kriger->workers[worker];
    size_t end = spat_min((task + 1) * per_task(job), job->targets->n);
    for (size_t turn = task * per_task(job); turn < end && w->status == SPAT_OK; turn++) {
        spat_pool pool = {0};
        if (spat_krige_wants(job, job->order[turn]))
            weigh_target(job, w, turn, &pool);
        spat_pool_release(&pool);
    }
}

spat_status spat_krige_by_weights(spat_krige_job *job, spat_error *err)
{
    return spat_krige_in_order(job, per_task(job), weigh_targets, err);
}
