/* Each datum predicted from all the others. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/report.h"
#include "core/threads.h"
#include "krige/joint.h"
#include "krige/polish.h"

enum { DATA_PER_TASK = 96 };

static void invert_block(void *arg, size_t task, size_t worker)
{
    const spat_krige_job *job = arg;
    spat_kriger *k = job->kriger;
    size_t start = task * DATA_PER_TASK, m = spat_min(DATA_PER_TASK, k->global.n - start);
    if (!memchr(job->wanted + start, true, m))
        return;
    double *scratch = spat_krige_scratch(k, &k->workers[worker], k->global.n, m);
    if (!scratch)
        return;
    double residual[DATA_PER_TASK], var[DATA_PER_TASK];
    spat_outcome outcomes[DATA_PER_TASK];
    spat_system_leave_out(&k->global, start, m, scratch, residual, var, outcomes);
    for (size_t t = 0; t < m; t++) {
        spat_place place = spat_place_of(job->targets, start + t);
        spat_krige_finish(job, start + t, &place, outcomes[t],
                          k->field.value[start + t] - residual[t], var[t] - k->field.cov.error);
    }
}

static spat_status by_inverse(spat_krige_job *job, spat_error *err)
{
    (void)err;
    spat_parallel_tracked(&job->kriger->ctx, spat_ceil_div(job->targets->n, DATA_PER_TASK),
                          invert_block, job);
    return SPAT_OK;
}

static spat_status polish_without(const spat_kriger *k, size_t row, spat_polish **polish,
                                  spat_error *err)
{
    const spat_points *data = k->field.data;
    size_t *rows = calloc(data->n, sizeof *rows);
    if (!rows)
        return spat_no_memory(err);
    for (size_t i = 0; i + 1 < data->n; i++)
        rows[i] = i + (i >= row);
    spat_points rest;
    spat_status st = spat_points_subset(data, rows, data->n - 1, &rest, err);
    if (st == SPAT_OK)
        st = spat_polish_fit(&rest, &k->polish_opts, &(spat_context){.threads = 1}, polish, err);
    spat_points_free(&rest);
    free(rows);
    return st;
}

/* The surface fitted to all the data has seen the datum, so fit it again. The weights stay. */
static double predict_repolished(const spat_kriger *k, spat_krige_worker *w, size_t row,
                                 const spat_place *place, const spat_weights *weights)
{
    const spat_points *data = k->field.data;
    spat_polish *polish = NULL;
    spat_status st = polish_without(k, row, &polish, &w->error);
    if (st != SPAT_OK) {
        w->status = st;
        return NAN;
    }
    double pred = spat_krige_surface(&k->field, polish, place);
    for (size_t i = 0; i < weights->n; i++) {
        spat_place datum = spat_place_of(data, weights->row[i]);
        pred += weights->weight[i] *
                (data->value[weights->row[i]] - spat_polish_at(polish, datum.coords));
    }
    spat_polish_free(polish);
    return pred;
}

static void weigh_datum(void *arg, size_t position, size_t worker)
{
    const spat_krige_job *job = arg;
    spat_kriger *k = job->kriger;
    spat_krige_worker *w = &k->workers[worker];
    size_t row = k->search.tree.row[position];
    if (!job->wanted[row])
        return;
    spat_place place = spat_place_of(job->targets, row);
    spat_weights weights;
    spat_outcome outcome = spat_krige_weigh(k, w, &place, position, &weights);
    spat_krige_finish(job, row, &place, outcome, weights.pred, weights.var);
    if (k->polish && outcome <= SPAT_DOUBTFUL && w->status == SPAT_OK)
        job->pred[row] = predict_repolished(k, w, row, &place, &weights);
}

static spat_status by_weights(spat_krige_job *job, spat_error *err)
{
    (void)err;
    spat_parallel_tracked(&job->kriger->ctx, job->targets->n, weigh_datum, job);
    return SPAT_OK;
}

spat_status spat_kriger_leave_out(spat_kriger *k, const bool *wanted, double *pred, double *var,
                                  spat_error *err)
{
    spat_krige_job job = {.kriger = k,
                          .targets = k->field.data,
                          .leave_out = true,
                          .wanted = wanted,
                          .pred = pred,
                          .var = var};
    spat_krige_method method = k->joint                    ? spat_leave_out_jointly
                               : k->polish                 ? by_weights
                               : k->is_local               ? spat_krige_locally
                               : k->field.support.is_block ? by_weights
                                                           : by_inverse;
    return spat_krige_run(&job, method, err);
}
