/* A batch of targets from start to finish, and what to tell the user about them. */
#include <math.h>

#include "core/report.h"
#include "core/threads.h"
#include "geom/curve.h"
#include "geom/metric.h"
#include "geom/points.h"
#include "interp/interpolator.h"

enum { TARGETS_PER_TASK = 256 };

typedef struct {
    const spat_interpolator *it;
    const spat_points *targets;
    const bool *wanted;  /* not NULL: the targets are the data, and none may use itself */
    const size_t *order; /* in which they are taken; NULL: their own */
    size_t nlayers;
    double *layers;
    unsigned char *outcomes;
} batch;

static spat_outcome predict_one(const batch *b, spat_interp_worker *w, size_t row, size_t skip,
                                double *results)
{
    if (!spat_point_is_complete(b->targets, row))
        return SPAT_NO_SITE;
    spat_target target = {.place = spat_place_of(b->targets, row), .skip = skip};
    spat_site_from(b->it->data->sphere_radius, target.place.coords, target.site);
    return spat_neighbours_find(b->it, w, &target) ? b->it->estimate(b->it, w, &target, results)
                                                   : SPAT_TOO_FEW;
}

static void predict_task(void *job, size_t task, size_t worker)
{
    const batch *b = job;
    size_t n = b->targets->n, end = spat_min((task + 1) * TARGETS_PER_TASK, n);
    for (size_t turn = task * TARGETS_PER_TASK; turn < end; turn++) {
        size_t row = b->order ? b->order[turn] : turn;
        if (b->wanted && !b->wanted[row])
            continue;
        double results[SPAT_INTERP_MAX_LAYERS] = {NAN, NAN, NAN, NAN, NAN};
        b->outcomes[row] = (unsigned char)predict_one(b, &b->it->workers[worker], row,
                                                      b->wanted ? turn : SPAT_NO_POSITION, results);
        for (size_t layer = 0; layer < b->nlayers; layer++)
            b->layers[layer * n + row] = results[layer];
    }
}

spat_status spat_interp_run(spat_interpolator *it, const spat_points *targets, const bool *wanted,
                            double *layers, spat_error *err)
{
    if (it->kriger)
        return spat_spline_run(it, targets, wanted, layers, err);
    spat_pool pool = {0};
    /* Taken by position, a datum's turn is the position to hold out. */
    batch b = {it, it->data, wanted, it->all.row, spat_interpolator_layers(it, NULL), layers, NULL};
    if (targets) {
        b.targets = targets;
        b.order = it->is_local ? spat_curve_order(targets, &pool) : NULL;
    }
    b.outcomes = SPAT_NEW(&pool, b.targets->n, unsigned char);
    spat_status st = pool.failed ? spat_no_memory(err) : SPAT_OK;
    if (st == SPAT_OK)
        spat_parallel_tracked(&it->ctx, spat_ceil_div(b.targets->n, TARGETS_PER_TASK), predict_task,
                              &b);
    for (size_t i = 0; st == SPAT_OK && i < b.targets->n; i++)
        if (!wanted || wanted[i])
            spat_tally_add(&it->tally, b.outcomes[i], b.targets, i);
    spat_pool_release(&pool);
    return st;
}

spat_status spat_interpolator_predict(spat_interpolator *it, const spat_points *targets,
                                      double *layers, spat_error *err)
{
    spat_status st = spat_targets_check(targets, it->data, err);
    return st == SPAT_OK ? spat_interp_run(it, targets, NULL, layers, err) : st;
}

spat_status spat_interp_report(const spat_interp_opts *opts, const spat_tally *tally, bool is_part,
                               const spat_context *ctx, spat_error *err)
{
    spat_tally rest = *tally;
    size_t outside = spat_interp_kinds[opts->method].triangulates ? rest.counts[SPAT_TOO_FEW] : 0;
    rest.counts[SPAT_TOO_FEW] -= outside;
    rest.counts[SPAT_PREDICTED] += outside;
    size_t total = rest.counts[SPAT_PREDICTED] + rest.counts[SPAT_NO_SITE];
    if (outside)
        spat_note(ctx, SPAT_WARNING,
                  "%zu of %zu target%s %s no prediction (first at %s): --method %s does not reach "
                  "outside the convex hull of the data that it uses",
                  outside, total, spat_plural(total), outside == 1 ? "has" : "have",
                  rest.first[SPAT_TOO_FEW], spat_interp_kinds[opts->method].name);
    *rest.cause = '\0';
    spat_append(rest.cause, sizeof rest.cause, "%s", spat_spline_advice(opts));
    return spat_tally_report(&rest, is_part, ctx, err);
}

spat_status spat_interpolator_report(const spat_interpolator *it, bool is_part, spat_error *err)
{
    return spat_interp_report(&it->opts, &it->tally, is_part, &it->ctx, err);
}
