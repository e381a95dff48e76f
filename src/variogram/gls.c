/* Generalised least squares, with the covariances of the estimates taken from the last fit:
 * Cressie (1993), section 2.6.2. */
#include <math.h>

#include "core/linalg.h"
#include "core/report.h"
#include "core/threads.h"
#include "geom/metric.h"
#include "variogram/criterion.h"
#include "variogram/uncertainty.h"

enum { MOST_ROUNDS = 40, MOST_CLASSES = 500 };

/* The largest relative change of gamma in a class. */
static double change(const spat_vgram *vgram, const spat_model *before, const spat_model *after)
{
    double most = 0, lag[3];
    for (size_t i = 0; i < vgram->n; i++) {
        spat_class_lag(vgram, i, lag);
        most = fmax(most, fabs(spat_model_gamma(after, lag) / spat_model_gamma(before, lag) - 1));
    }
    return most;
}

/* The family that wls chose, with its parameters free again. */
static spat_model template_like(const spat_model *fitted)
{
    spat_model model = *fitted;
    for (spat_structure *s = model.structures; s < model.structures + model.n; s++)
        for (spat_param p = SPAT_PSILL; p <= SPAT_SHAPE; p++)
            if ((s->free[p] = spat_family_has(s->family, p)))
                s->param[p] = NAN;
    return model;
}

/* Going only part of the way to the new covariances damps a cycle between two fits. */
static spat_status weigh(const spat_sampling *s, const spat_model *model, double share,
                         double *matrices, spat_error *err)
{
    size_t n = s->vgram->n;
    double *factor = matrices, *blend = matrices + n * n;
    spat_status st = spat_vgram_covariances(s, model, factor, err);
    for (size_t i = 0; st == SPAT_OK && i < n * n; i++)
        factor[i] = blend[i] += share * (factor[i] - blend[i]);
    if (st == SPAT_OK && !spat_cholesky(NULL, n, factor, n))
        st =
            spat_fail(err, SPAT_ESINGULAR,
                      "some classes repeat others, so their covariances have no inverse; use fewer "
                      "classes or directions, or --method reml");
    return st;
}

static spat_status iterate(const spat_sampling *s, const spat_model *template_model,
                           double *matrices, const spat_context *ctx, spat_fit *fit,
                           spat_error *err)
{
    const spat_vfit_opts gls = {.method = SPAT_VFIT_GLS};
    const double tolerance = s->vecchia ? 1e-3 : 1e-6;
    double moved = INFINITY;
    spat_status st = SPAT_OK;
    for (int round = 0; st == SPAT_OK && moved > tolerance && round < MOST_ROUNDS; round++) {
        spat_fit next = {0};
        if ((st = weigh(s, fit->model, round < 10 ? 1 : 0.5, matrices, err)) == SPAT_OK)
            st = spat_vfit_whitened(s->vgram, template_model, &gls, matrices, &s->ctx, &next, err);
        if (st == SPAT_OK)
            moved = change(s->vgram, fit->model, next.model);
        spat_note(ctx, SPAT_DETAIL, "round %d moved the model by %.2g", round + 1, moved);
        spat_model_free(fit->model);
        *fit = next;
    }
    if (st != SPAT_OK)
        return st;
    if (moved > tolerance)
        spat_note(ctx, SPAT_WARNING,
                  "after %d rounds the model still moves by %.2g of itself; try --method reml",
                  MOST_ROUNDS, moved);
    spat_model_free(fit->model); /* once more, to give its warnings */
    return spat_vfit_whitened(s->vgram, template_model, &gls, matrices, ctx, fit, err);
}

spat_status spat_vfit_gls(const spat_points *data, const spat_model *template_model,
                          const spat_vfit_opts *opts, const spat_context *ctx, spat_fit *out,
                          spat_error *err)
{
    spat_vgram_opts classes = opts->classes;
    classes.trend = opts->trend;
    if (classes.estimator || classes.covariogram || classes.boxes)
        return spat_fail(err, SPAT_EOPTION, "gls is for the classical estimator");
    spat_vgram vgram;
    const spat_sampling sampling = {data, &classes, &vgram,
                                    opts->vecchia + 1 < data->n ? opts->vecchia : 0,
                                    spat_context_silent(ctx)};
    if (sampling.vecchia > SPAT_MAX_VECCHIA)
        return spat_fail(err, SPAT_EOPTION,
                         "--vecchia may be at most %d, unless it takes in all the data",
                         SPAT_MAX_VECCHIA);
    spat_pool pool = {0};
    spat_status st = spat_vgram_compute(data, &classes, ctx, &vgram, err);
    if (st == SPAT_OK && vgram.n > MOST_CLASSES)
        st = spat_fail(err, SPAT_EOPTION, "gls takes at most %d classes, and there are %zu",
                       MOST_CLASSES, vgram.n);
    double *matrices = st == SPAT_OK ? SPAT_NEW(&pool, 2 * vgram.n * vgram.n, double) : NULL;
    if (st == SPAT_OK)
        st = matrices ? spat_vfit(&vgram, template_model, NULL, &sampling.ctx, out, err)
                      : spat_no_memory(err);
    if (st == SPAT_OK) {
        const spat_model chosen = template_model ? *template_model : template_like(out->model);
        st = iterate(&sampling, &chosen, matrices, ctx, out, err);
    }
    spat_pool_release(&pool);
    spat_vgram_free(&vgram);
    return st;
}
