/* Each datum predicted from all the others. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/report.h"
#include "core/threads.h"
#include "krige/polish.h"
#include "krige/weighing.h"

enum { DATA_PER_TASK = 96 };

static void invert_block(void *arg, size_t task, size_t worker)
{
    const spat_krige_job *job = arg;
    spat_kriger *k = job->kriger;
    size_t start = task * DATA_PER_TASK, m = spat_min(DATA_PER_TASK, job->targets->n - start);
    if (job->wanted && !memchr(job->wanted + start, true, m))
        return;
    double *scratch = spat_krige_scratch(k, &k->workers[worker], k->global.n, m);
    if (!scratch)
        return;
    spat_estimate estimates[DATA_PER_TASK];
    spat_outcome outcomes[DATA_PER_TASK];
    spat_system_leave_out(&k->global, start, m, scratch, estimates, outcomes);
    for (size_t t = 0; t < m; t++) {
        spat_place place = spat_place_of(job->targets, start + t);
        spat_krige_finish(job, start + t, &place, outcomes[t], &estimates[t]);
    }
}

spat_status spat_krige_by_inverse(spat_krige_job *job, spat_error *err)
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

double spat_repolished(const spat_weighing *w, size_t row)
{
    const spat_kriger *k = w->kriger;
    spat_polish *polish = NULL;
    spat_status st = polish_without(k, row, &polish, &w->worker->error);
    if (st != SPAT_OK) {
        w->worker->status = st;
        return NAN;
    }
    double pred = spat_krige_surface(&k->field, polish, w->place) -
                  spat_krige_surface(&k->field, k->polish, w->place);
    for (size_t i = 0; i < w->system->n; i++) {
        size_t other = w->system->rows[i];
        spat_place datum = spat_place_of(&k->data, other);
        pred +=
            w->solution.weights[i] * (k->data.value[other] - spat_polish_at(polish, datum.coords));
    }
    spat_polish_free(polish);
    return pred;
}
