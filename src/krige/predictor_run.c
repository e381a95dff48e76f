/* A batch of targets through a predictor. */
#include <math.h>
#include <string.h>

#include "core/report.h"
#include "geom/points.h"
#include "geom/window.h"
#include "krige/polygon_support.h"
#include "krige/predictor.h"
#include "model/variables.h"

enum { TARGETS_PER_TASK = 256, MOST_POLYGON_POINTS = 100 };

typedef struct {
    const spat_predictor *p;
    const spat_points *targets;
    const bool *wanted;
    bool may_be_data;               /* the targets are points, and none is left out */
    const spat_estimate *estimates; /* of one kriger after another */
    double *layers;
} batch;

double spat_point_level(const spat_predictor *p, size_t i, double pred)
{
    double level = p->opts.recoding.levels[i];
    return p->opts.affine > 0 ? pred + (level - pred) / sqrt(p->opts.affine) : level;
}

void spat_repair_order(double *chances, size_t n)
{
    double rising[SPAT_MAX_LEVELS], most = 0, least = 1;
    for (size_t i = n; i-- > 0;)
        rising[i] = most = fmin(fmax(most, chances[i]), 1);
    for (size_t i = 0; i < n; i++) {
        least = fmax(fmin(least, chances[i]), 0);
        chances[i] = (least + rising[i]) / 2;
    }
}

static double error_at(const batch *b, size_t target)
{
    if (!b->p->as_measured)
        return 0;
    return b->p->krigers[0]->field.cov.error + (b->targets->error ? b->targets->error[target] : 0);
}

static const double *datum_at(const batch *b, size_t target)
{
    const spat_kriger *k = b->p->krigers[0];
    const spat_place place = spat_place_of(b->targets, target);
    const double *recoded = b->may_be_data ? spat_kriger_datum_at(k, &place) : NULL;
    return recoded ? b->p->values + (recoded - spat_kriger_data(k)->value) : NULL;
}

/* False if the target has no results. */
static bool finish_target(const batch *b, size_t target, double *results)
{
    const spat_predictor *p = b->p;
    spat_estimate own[SPAT_MAX_LEVELS];
    bool is_certain = true;
    for (size_t k = 0; k < p->nkrigers; k++) {
        own[k] = b->estimates[k * b->targets->n + target];
        if (isnan(own[k].pred))
            return false;
        own[k].var += error_at(b, target);
        own[k].own += error_at(b, target);
        is_certain &= own[k].var == 0;
    }
    const double *datum = is_certain ? datum_at(b, target) : NULL;
    if (datum) {
        results[0] = *datum;
        results[1] = 0;
        for (size_t i = 0; i < p->opts.recoding.nlevels; i++)
            results[2 + i] = *datum > p->opts.recoding.levels[i];
        return true;
    }
    p->scheme->finish(p, own, results);
    if (p->opts.affine > 0)
        results[1] *= p->opts.affine;
    return isfinite(results[0] + results[1]);
}

static void finish_targets(void *arg, size_t task, size_t worker)
{
    (void)worker;
    const batch *b = arg;
    size_t n = b->targets->n, nresults = 2 + b->p->opts.recoding.nlevels;
    for (size_t i = task * TARGETS_PER_TASK; i < spat_min((task + 1) * TARGETS_PER_TASK, n); i++) {
        double results[2 + SPAT_MAX_LEVELS];
        bool found = (!b->wanted || b->wanted[i]) && finish_target(b, i, results);
        for (size_t layer = 0; layer < nresults; layer++)
            b->layers[layer * n + i] = found ? results[layer] : NAN;
    }
}

static spat_status run_scheme(spat_predictor *p, spat_krige_job *job, batch *b, spat_pool *pool,
                              spat_error *err)
{
    size_t n = b->targets->n;
    spat_status st = spat_memory_check((double)(p->nkrigers * n) * sizeof(spat_estimate),
                                       "the estimates", "use fewer targets at a time", err);
    spat_estimate *estimates =
        st == SPAT_OK ? SPAT_NEW(pool, p->nkrigers * n, spat_estimate) : NULL;
    if (!estimates)
        return st == SPAT_OK ? spat_no_memory(err) : st;
    for (size_t k = 0; st == SPAT_OK && k < p->nkrigers; k++) {
        job->kriger = p->krigers[k];
        job->estimates = estimates + k * n;
        st = spat_krige_run(job, err);
    }
    if (st != SPAT_OK)
        return st;
    b->estimates = estimates;
    spat_parallel(&p->ctx, spat_ceil_div(n, TARGETS_PER_TASK), finish_targets, b);
    for (size_t i = 0; p->nkrigers == 1 && i < n; i++)
        p->unbacked += spat_krige_wants(job, i) && !isnan(estimates[i].pred) && isnan(b->layers[i]);
    return SPAT_OK;
}

/* The kriger's own results are all that is wanted. */
static spat_status run_plainly(spat_krige_job *job, const batch *b, spat_error *err)
{
    job->kriger = b->p->krigers[0];
    job->pred = b->layers;
    job->var = b->p->opts.no_variance ? NULL : b->layers + b->targets->n;
    spat_status st = spat_krige_run(job, err);
    for (size_t i = 0; b->p->as_measured && job->var && i < b->targets->n; i++)
        job->var[i] += error_at(b, i);
    return st;
}

spat_status spat_predictor_run(spat_predictor *p, spat_krige_job job, double *layers,
                               spat_error *err)
{
    spat_pool pool = {0};
    spat_points targets = job.leave_out ? *p->setup.variables : *job.targets;
    spat_status st = spat_targets_check(&targets, p->setup.variables, err);
    if (st == SPAT_OK && !job.leave_out)
        spat_scale_time(&targets, p->opts.recoding.time_scale, &pool);
    job.targets = &targets;
    job.diagnoses = p->opts.diagnostics ? SPAT_RAW(&pool, targets.n, spat_diagnosis) : NULL;
    batch b = {p,    &targets, job.wanted, !job.leave_out && !job.polygons && !p->opts.krige.nblock,
               NULL, layers};
    bool is_plain = !p->recoded.transforms->kind && !p->opts.recoding.nlevels;
    if (st == SPAT_OK)
        st = pool.failed ? spat_no_memory(err)
             : is_plain  ? run_plainly(&job, &b, err)
                         : run_scheme(p, &job, &b, &pool, err);
    size_t first = 2 + p->opts.recoding.nlevels;
    for (size_t i = 0; st == SPAT_OK && job.diagnoses && i < targets.n; i++) {
        double numbers[sizeof *job.diagnoses / sizeof(double)];
        memcpy(numbers, &job.diagnoses[i], sizeof numbers);
        for (size_t j = 0; j < sizeof numbers / sizeof *numbers; j++)
            layers[(first + j) * targets.n + i] = numbers[j];
    }
    spat_pool_release(&pool);
    return st;
}

spat_status spat_predictor_at(spat_predictor *p, const spat_points *targets, double *layers,
                              spat_error *err)
{
    return spat_predictor_run(p, (spat_krige_job){.targets = targets}, layers, err);
}

static const char *conflict_with_polygons(const spat_predictor *p)
{
    const spat_predict_opts *o = &p->opts;
    return o->krige.nblock                               ? "--block"
           : o->krige.vecchia                            ? "--vecchia"
           : o->method                                   ? "this --method"
           : o->recoding.transform.kind                  ? "--transform"
           : o->collocated                               ? "--collocated"
           : o->affine > 0                               ? "--affine"
           : o->recoding.time_scale > 0                  ? "--time"
           : p->setup.variables->dim != 2                ? "other than two --coords"
           : o->krige.block_points > MOST_POLYGON_POINTS ? "--block-points above 100"
                                                         : NULL;
}

spat_status spat_predictor_over(spat_predictor *p, const spat_window *const *polygons,
                                const spat_points *described, double *layers, spat_error *err)
{
    const char *conflict = conflict_with_polygons(p);
    if (conflict)
        return spat_fail(err, SPAT_EOPTION, "--polygons does not go with %s", conflict);
    spat_pool pool = {0};
    spat_points corners = *described;
    corners.dim = 2;
    for (int d = 0; d < 2; d++)
        corners.coord[d] = SPAT_RAW(&pool, corners.n, double);
    spat_status st = pool.failed ? spat_no_memory(err) : SPAT_OK;
    for (size_t i = 0; st == SPAT_OK && i < corners.n; i++) {
        const char *fault =
            polygons[i] ? spat_polygon_fault(polygons[i], p->setup.variables->sphere_radius) : NULL;
        if (fault)
            st = spat_fail(err, SPAT_EINVAL, "%s:%zu: %s", spat_points_source(described),
                           spat_points_line(described, i), fault);
        for (int d = 0; d < 2; d++)
            corners.coord[d][i] = polygons[i] ? polygons[i]->bounds.high[d] : NAN;
    }
    if (st == SPAT_OK)
        st = spat_predictor_run(p, (spat_krige_job){.targets = &corners, .polygons = polygons},
                                layers, err);
    spat_pool_release(&pool);
    return st;
}

const spat_tally *spat_predictor_tally(const spat_predictor *p)
{
    const spat_tally *worst = &p->krigers[0]->tally;
    for (size_t k = 1; k < p->nkrigers; k++)
        if (p->krigers[k]->tally.counts[SPAT_PREDICTED] < worst->counts[SPAT_PREDICTED])
            worst = &p->krigers[k]->tally;
    return worst;
}

void spat_warn_of_unbacked(size_t count, const spat_context *ctx)
{
    if (count)
        spat_note(
            ctx, SPAT_WARNING,
            "%zu target%s no prediction, as the back-transform is not finite there; check that "
            "the model is of the transformed values, or use a simpler trend",
            count, count == 1 ? " has" : "s have");
}

spat_status spat_predictor_report(spat_predictor *p, spat_error *err)
{
    spat_warn_of_unbacked(p->unbacked, &p->ctx);
    return spat_tally_report(spat_predictor_tally(p), false, &p->ctx, err);
}
