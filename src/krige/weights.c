/* The weights at one target, for the caller to see. */
#include <math.h>
#include <stdlib.h>

#include "core/order.h"
#include "core/report.h"
#include "geom/points.h"
#include "krige/weighing.h"

/* A neighbourhood comes in the tree's order, and other variables in the first one's units. */
static void publish(const spat_weighing *w, size_t *rows, spat_weights *out)
{
    const spat_system *s = w->system;
    spat_weighted *items = (void *)w->spare;
    for (size_t i = 0; i < s->n; i++) {
        double factor = s->variables ? s->field->coregion->factors[s->variables[i]] : 1;
        items[i] = (spat_weighted){(double)s->rows[i], factor * w->solution.weights[i]};
    }
    spat_sort_weighted(items, s->n);
    for (size_t i = 0; i < s->n; i++) {
        rows[i] = (size_t)items[i].value;
        w->solution.weights[i] = items[i].weight;
    }
    out->multiplier = w->solution.estimate.multiplier;
    out->n = s->n;
    out->row = rows;
    out->weight = w->solution.weights;
}

static spat_status weigh_target(spat_krige_job *job, spat_error *err)
{
    spat_kriger *k = job->kriger;
    size_t *rows = spat_krige_rows(k, k->workers);
    if (!rows)
        return spat_no_memory(err);
    spat_place place = spat_place_of(job->targets, 0);
    spat_weighing weighing;
    spat_outcome outcome =
        spat_point_is_complete(job->targets, 0)
            ? spat_krige_weigh(k, k->workers, &place, SPAT_NO_POSITION, &weighing)
            : SPAT_NO_SITE;
    spat_krige_finish(job, 0, &place, outcome, &weighing.solution.estimate);
    if (outcome <= SPAT_DOUBTFUL)
        publish(&weighing, rows, job->weights);
    return SPAT_OK;
}

spat_status spat_kriger_weights(spat_kriger *k, const spat_points *targets, size_t target,
                                spat_weights *out, spat_error *err)
{
    *out = (spat_weights){.pred = NAN, .var = NAN, .multiplier = NAN};
    if (k->joint || k->collocated || k->rule == SPAT_RULE_CONSTRAINED)
        return spat_fail(err, SPAT_EOPTION, "--show-weights does not go with %s",
                         k->joint        ? "--vecchia"
                         : k->collocated ? "--collocated"
                                         : "--rule constrained");
    spat_points one;
    spat_status st = spat_points_subset(targets, &target, 1, &one, err);
    spat_krige_job job = {
        .kriger = k, .targets = &one, .pred = &out->pred, .var = &out->var, .weights = out};
    if (st == SPAT_OK)
        st = spat_krige_run_method(&job, weigh_target, err);
    spat_points_free(&one);
    return st;
}
