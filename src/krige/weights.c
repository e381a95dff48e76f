/* Kriging weights, one target at a time. */
#include <math.h>
#include <stdlib.h>

#include "core/order.h"
#include "core/report.h"
#include "geom/points.h"
#include "krige/kriger.h"

spat_outcome spat_krige_weigh(const spat_kriger *k, spat_krige_worker *w, const spat_place *place,
                              size_t skip, spat_weights *out)
{
    *out = (spat_weights){.pred = NAN, .var = NAN, .multiplier = NAN};
    const spat_system *system = &k->global;
    size_t skipped = skip == SPAT_NO_POSITION || k->is_local ? skip : k->search.tree.row[skip];
    if (k->is_local) {
        const size_t *positions;
        size_t n = spat_krige_neighbours(k, w, place, skip, &positions);
        if (!n || !(system = spat_krige_system_of(k, w, positions, n)))
            return SPAT_TOO_FEW;
        skipped = n;
    }
    if (!isfinite(system->condition))
        return SPAT_SINGULAR;
    if (!w->weights)
        w->weights = SPAT_RAW(&w->pool, k->is_local ? k->search.rule.nmax : system->n, double);
    double *scratch = spat_krige_scratch(k, w, system->n, 1);
    if (!scratch || !w->weights) {
        w->status = spat_no_memory(&w->error);
        return SPAT_TOO_FEW;
    }

    spat_weights found = {.n = system->n, .row = system->rows, .weight = w->weights};
    spat_outcome outcome = spat_system_weights(system, place, skipped, scratch, w->weights,
                                               &found.var, &found.multiplier);
    for (size_t i = 0; i < found.n; i++)
        found.pred += found.weight[i] * k->field.value[found.row[i]];
    if (outcome <= SPAT_DOUBTFUL)
        *out = found;
    return outcome;
}

/* A neighbourhood comes in the tree's order. */
static bool sort_by_row(spat_krige_worker *w, spat_weights *weights)
{
    spat_weighted *items = calloc(weights->n + 1, sizeof *items);
    if (!items)
        return false;
    for (size_t i = 0; i < weights->n; i++)
        items[i] = (spat_weighted){(double)weights->row[i], weights->weight[i]};
    spat_sort_weighted(items, weights->n);
    for (size_t i = 0; i < weights->n; i++) {
        w->rows[i] = (size_t)items[i].value;
        w->weights[i] = items[i].weight;
    }
    weights->row = w->rows;
    free(items);
    return true;
}

static spat_status weigh_target(spat_krige_job *job, spat_error *err)
{
    (void)err;
    spat_kriger *k = job->kriger;
    spat_weights *weights = job->weights;
    spat_place place = spat_place_of(job->targets, 0);
    spat_outcome outcome = spat_point_is_complete(job->targets, 0)
                               ? spat_krige_weigh(k, k->workers, &place, SPAT_NO_POSITION, weights)
                               : SPAT_NO_SITE;
    spat_krige_finish(job, 0, &place, outcome, weights->pred, weights->var);
    return SPAT_OK;
}

spat_status spat_kriger_weights(spat_kriger *k, const spat_points *targets, size_t target,
                                spat_weights *out, spat_error *err)
{
    *out = (spat_weights){.pred = NAN, .var = NAN, .multiplier = NAN};
    spat_points one;
    spat_status st = spat_points_subset(targets, &target, 1, &one, err);
    if (st == SPAT_OK)
        st = spat_targets_check(&one, k->field.data, err);
    spat_krige_job job = {
        .kriger = k, .targets = &one, .pred = &out->pred, .var = &out->var, .weights = out};
    if (st == SPAT_OK)
        st = spat_krige_run(&job, weigh_target, err);
    if (st == SPAT_OK && k->is_local && !sort_by_row(k->workers, out))
        st = spat_no_memory(err);
    spat_points_free(&one);
    return st;
}
