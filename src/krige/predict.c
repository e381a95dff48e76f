/* A batch of targets from start to finish, and global kriging. */
#include <math.h>
#include <stdlib.h>

#include "core/report.h"
#include "core/threads.h"
#include "geom/metric.h"
#include "geom/points.h"
#include "krige/joint.h"
#include "krige/polish.h"

double spat_krige_surface(const spat_field *field, const spat_polish *polish,
                          const spat_place *place)
{
    double sum = 0, coords[3];
    for (size_t q = 0; q < field->support.nnodes; q++) {
        spat_node_coords(field, place, q, coords);
        sum += field->support.weights[q] * spat_polish_at(polish, coords);
    }
    return sum;
}

const double *spat_kriger_datum_at(const spat_kriger *k, const spat_place *place)
{
    const spat_points *data = k->field.data;
    double site[3];
    spat_site_from(data->sphere_radius, place->coords, site);
    size_t position = spat_search_exact(&k->search, site);
    if (position == SPAT_NO_POSITION)
        return NULL;
    size_t row = k->search.tree.row[position];
    for (size_t c = 0; c < data->ncovariates; c++)
        if (place->covariates[c] != data->covariates[row * data->ncovariates + c])
            return NULL;
    return &data->value[row];
}

void spat_krige_finish(const spat_krige_job *job, size_t target, const spat_place *place,
                       spat_outcome outcome, double pred, double var)
{
    const spat_kriger *k = job->kriger;
    const spat_field *field = &k->field;
    if (outcome > SPAT_DOUBTFUL) {
        pred = var = NAN;
    } else {
        pred += k->polish ? spat_krige_surface(field, k->polish, place) : k->centre;
        /* At a datum, give it exactly, and not with the solver's rounding. */
        bool may_be_datum = !(var > k->near_zero) && !job->leave_out && !field->support.is_block &&
                            field->cov.error == 0;
        const double *datum = may_be_datum ? spat_kriger_datum_at(k, place) : NULL;
        pred = datum ? *datum : pred;
        var = datum || var < 0 ? 0 : var;
    }
    job->outcomes[target] = (unsigned char)outcome;
    job->pred[target] = pred;
    if (job->var)
        job->var[target] = var;
}

static void predict_block(void *arg, size_t task, size_t worker)
{
    const spat_krige_job *job = arg;
    spat_kriger *k = job->kriger;
    spat_place places[SPAT_TARGET_BLOCK];
    size_t targets[SPAT_TARGET_BLOCK], m = 0, start = task * SPAT_TARGET_BLOCK;
    for (size_t i = start; i < spat_min(start + SPAT_TARGET_BLOCK, job->targets->n); i++) {
        if (!spat_point_is_complete(job->targets, i)) {
            spat_krige_finish(job, i, NULL, SPAT_NO_SITE, NAN, NAN);
            continue;
        }
        targets[m] = i;
        places[m++] = spat_place_of(job->targets, i);
    }
    /* BLAS rounds by a matrix's shape. Given full blocks, a result owes nothing to the other
     * targets, and so is the same in any shard. */
    size_t full = job->var && m ? SPAT_TARGET_BLOCK : m;
    for (size_t t = m; t < full; t++)
        places[t] = places[0];
    double *scratch = m ? spat_krige_scratch(k, &k->workers[worker], k->global.n, full) : NULL;
    if (!scratch)
        return;
    double pred[SPAT_TARGET_BLOCK], var[SPAT_TARGET_BLOCK];
    spat_outcome outcomes[SPAT_TARGET_BLOCK];
    spat_system_predict(&k->global, places, full, scratch, pred, job->var ? var : NULL, outcomes);
    for (size_t t = 0; t < m; t++)
        spat_krige_finish(job, targets[t], &places[t], outcomes[t], pred[t],
                          job->var ? var[t] : NAN);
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

spat_status spat_krige_run(spat_krige_job *job, spat_krige_method method, spat_error *err)
{
    spat_kriger *k = job->kriger;
    job->outcomes = malloc(spat_max(job->targets->n, 1));
    spat_status st = job->outcomes ? method(job, err) : spat_no_memory(err);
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

spat_status spat_kriger_predict(spat_kriger *k, const spat_points *targets, double *pred,
                                double *var, spat_error *err)
{
    spat_status st = spat_targets_check(targets, k->field.data, err);
    spat_krige_job job = {.kriger = k, .targets = targets, .pred = pred, .var = var};
    return st == SPAT_OK ? spat_krige_run(&job,
                                          k->joint      ? spat_krige_jointly
                                          : k->is_local ? spat_krige_locally
                                                        : krige_globally,
                                          err)
                         : st;
}
