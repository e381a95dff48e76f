/* A batch of targets from start to finish, and global kriging. */
#include <math.h>
#include <stdlib.h>

#include "core/report.h"
#include "core/threads.h"
#include "geom/curve.h"
#include "geom/metric.h"
#include "geom/points.h"
#include "krige/joint.h"
#include "krige/polish.h"

double spat_krige_surface(const spat_field *field, const spat_polish *polish,
                          const spat_place *place)
{
    const spat_support *support = spat_support_at(field, place);
    double sum = 0, coords[3];
    for (size_t q = 0; q < support->nnodes; q++) {
        spat_node_coords(field, place, q, coords);
        sum += support->weights[q] * spat_polish_at(polish, coords);
    }
    return sum;
}

const double *spat_kriger_datum_at(const spat_kriger *k, const spat_place *place)
{
    const spat_points *data = k->field.data;
    double site[3];
    spat_site_from(data->sphere_radius, place->coords, site);
    size_t position = spat_search_exact(k->searches, site);
    if (position == SPAT_NO_POSITION)
        return NULL;
    size_t row = k->row_at[position];
    if (data->error && data->error[row] > 0)
        return NULL;
    for (size_t c = 0; c < data->ncovariates; c++)
        if (place->covariates[c] != data->covariates[row * data->ncovariates + c])
            return NULL;
    return &data->value[row];
}

#define LEAST_SPREAD 1e-10 /* of the target's variance; less is rounding */

/* Stretches the prediction about the mean until its variance is the target's: section 5.2. */
static bool constrain(spat_estimate *e)
{
    double wanted = e->own - e->mean_var, spread = wanted - e->var + 2 * e->multiplier;
    if (!(wanted >= 0 && spread > LEAST_SPREAD * e->own))
        return false;
    e->pred = e->mean + (e->pred - e->mean) * sqrt(wanted / spread);
    e->var += pow(sqrt(wanted) - sqrt(spread), 2);
    return true;
}

static spat_outcome settle(const spat_krige_job *job, const spat_place *place, spat_outcome outcome,
                           spat_estimate *e)
{
    const spat_kriger *k = job->kriger;
    const spat_field *field = &k->field;
    double centre = k->polish ? spat_krige_surface(field, k->polish, place) : k->centre;
    e->pred += centre;
    e->mean += centre;
    /* At a datum, give it exactly, and not with the solver's rounding. */
    bool may_be_datum = !(e->var > k->near_zero) && !job->leave_out &&
                        !spat_support_at(field, place)->is_block && field->cov.error == 0;
    const double *datum = may_be_datum ? spat_kriger_datum_at(k, place) : NULL;
    e->var = datum || e->var < 0 ? 0 : e->var;
    if (datum) {
        e->pred = *datum;
        e->multiplier = 0;
    } else if (k->rule == SPAT_RULE_CONSTRAINED && !constrain(e)) {
        return SPAT_NO_SPREAD;
    }
    return outcome;
}

void spat_krige_finish(const spat_krige_job *job, size_t target, const spat_place *place,
                       spat_outcome outcome, const spat_estimate *estimate)
{
    spat_estimate e;
    if (outcome <= SPAT_DOUBTFUL) {
        e = *estimate;
        outcome = settle(job, place, outcome, &e);
    }
    if (outcome > SPAT_DOUBTFUL)
        e = (spat_estimate){NAN, NAN, NAN, NAN, NAN, NAN};
    job->outcomes[target] = (unsigned char)outcome;
    if (job->pred)
        job->pred[target] = e.pred;
    if (job->var)
        job->var[target] = e.var;
    if (job->estimates)
        job->estimates[target] = e;
}

static void predict_block(void *arg, size_t task, size_t worker)
{
    const spat_krige_job *job = arg;
    spat_kriger *k = job->kriger;
    spat_place places[SPAT_TARGET_BLOCK];
    size_t targets[SPAT_TARGET_BLOCK], m = 0, start = task * SPAT_TARGET_BLOCK;
    for (size_t i = start; i < spat_min(start + SPAT_TARGET_BLOCK, job->targets->n); i++) {
        if (!spat_point_is_complete(job->targets, i)) {
            spat_krige_finish(job, i, NULL, SPAT_NO_SITE, NULL);
            continue;
        }
        targets[m] = i;
        places[m++] = spat_place_of(job->targets, i);
    }
    /* BLAS rounds by a matrix's shape. Given full blocks, a result owes nothing to the other
     * targets, and so is the same in any shard. */
    size_t full = spat_krige_needs_var(job) && m ? SPAT_TARGET_BLOCK : m;
    for (size_t t = m; t < full; t++)
        places[t] = places[0];
    double *scratch = m ? spat_krige_scratch(k, &k->workers[worker], k->global.n, full) : NULL;
    if (!scratch)
        return;
    spat_estimate estimates[SPAT_TARGET_BLOCK];
    spat_outcome outcomes[SPAT_TARGET_BLOCK];
    spat_system_predict(&k->global, places, full, scratch, spat_krige_needs_var(job), estimates,
                        outcomes);
    for (size_t t = 0; t < m; t++)
        spat_krige_finish(job, targets[t], &places[t], outcomes[t], &estimates[t]);
}

static void explain_locally(const spat_krige_job *job, size_t target)
{
    spat_kriger *k = job->kriger;
    spat_place place = spat_place_of(job->targets, target);
    const size_t *positions;
    size_t n = spat_krige_neighbours(k, k->workers, &place, SPAT_NO_POSITION, &positions);
    const spat_system *system = n ? spat_krige_system_of(k, k->workers, positions, n) : NULL;
    if (system)
        spat_explain_conditioning(&k->field, system->rows, n, k->tally.cause,
                                  sizeof k->tally.cause);
}

spat_status spat_krige_run_method(spat_krige_job *job, spat_krige_method method, spat_error *err)
{
    spat_kriger *k = job->kriger;
    spat_status st = job->leave_out ? SPAT_OK : spat_targets_check(job->targets, &k->data, err);
    if (st != SPAT_OK)
        return st;
    job->outcomes = malloc(spat_max(job->targets->n, 1));
    st = job->outcomes ? method(job, err) : spat_no_memory(err);
    if (st == SPAT_OK)
        st = spat_krige_worker_status(k, err);
    for (size_t i = 0; st == SPAT_OK && i < job->targets->n; i++) {
        if (!spat_krige_wants(job, i))
            continue;
        spat_outcome outcome = job->outcomes[i];
        spat_tally_add(&k->tally, outcome, job->targets, i);
        if ((outcome == SPAT_DOUBTFUL || outcome == SPAT_SINGULAR) && !*k->tally.cause)
            explain_locally(job, i);
    }
    free(job->outcomes);
    return st;
}

static spat_status krige_globally(spat_krige_job *job, spat_error *err)
{
    (void)err;
    spat_parallel_tracked(&job->kriger->ctx, spat_ceil_div(job->targets->n, SPAT_TARGET_BLOCK),
                          predict_block, job);
    return SPAT_OK;
}

spat_status spat_krige_in_order(spat_krige_job *job, size_t per_task, spat_task run,
                                spat_error *err)
{
    spat_pool pool = {0};
    job->order = job->leave_out ? job->kriger->row_at : spat_curve_order(job->targets, &pool);
    if (job->order)
        spat_parallel_tracked(&job->kriger->ctx, spat_ceil_div(job->targets->n, per_task), run,
                              job);
    spat_status st = job->order ? SPAT_OK : spat_no_memory(err);
    spat_pool_release(&pool);
    return st;
}

static spat_krige_method method_for(const spat_krige_job *job)
{
    const spat_kriger *k = job->kriger;
    if (k->joint)
        return job->leave_out ? spat_leave_out_jointly : spat_krige_jointly;
    if (job->polygons || job->diagnoses || k->collocated || (job->leave_out && k->polish) ||
        (k->rule && k->rule != SPAT_RULE_CONSTRAINED))
        return spat_krige_by_weights;
    if (k->is_local)
        return spat_krige_locally;
    if (!job->leave_out)
        return krige_globally;
    return k->field.support.is_block || k->whole_sites ? spat_krige_by_weights
                                                       : spat_krige_by_inverse;
}

spat_status spat_krige_run(spat_krige_job *job, spat_error *err)
{
    job->targets = job->leave_out ? job->kriger->variables : job->targets;
    return spat_krige_run_method(job, method_for(job), err);
}

spat_status spat_kriger_predict(spat_kriger *k, const spat_points *targets, double *pred,
                                double *var, spat_error *err)
{
    return spat_krige_run(
        &(spat_krige_job){.kriger = k, .targets = targets, .pred = pred, .var = var}, err);
}

spat_status spat_kriger_leave_out(spat_kriger *k, const bool *wanted, double *pred, double *var,
                                  spat_error *err)
{
    return spat_krige_run(
        &(spat_krige_job){
            .kriger = k, .leave_out = true, .wanted = wanted, .pred = pred, .var = var},
        err);
}
