/* The errors' covariance, fitted to the data: Cressie (1993), section 5.7.2. */
#include <math.h>
#include <string.h>

#include "core/linalg.h"
#include "core/report.h"
#include "core/threads.h"
#include "design/gls.h"
#include "geom/points.h"
#include "variogram/likelihood.h"

enum { FULL_ROUNDS = 10, MOST_ROUNDS = 60 };

#define SETTLED 1e-6 /* of the residuals' size */

static spat_status use_covariance(spat_gls *g, const spat_context *ctx, spat_error *err)
{
    spat_errors_share(&g->errors, g->covariance.model);
    return spat_gls_generalised(g, ctx, err);
}

static spat_status by_likelihood(spat_gls *g, spat_error *err)
{
    const spat_regressors *x = &g->x;
    spat_mean_design design = {.columns = g->columns, .group = g->errors.sites.group};
    for (size_t j = 0; j < x->p; j++)
        if (!spat_is_aliased(&g->triangle, j))
            memcpy(g->columns + design.p++ * x->n, x->x + j * x->n, x->n * sizeof *x->x);
    for (size_t j = 0; j < x->npowers; j++)
        design.log_scale += spat_is_aliased(&g->triangle, x->power_at[j]) ? 0 : log(x->raw[j][j]);
    const spat_vfit_opts opts = {.method =
                                     g->opts.method == SPAT_GLS_ML ? SPAT_VFIT_ML : SPAT_VFIT_REML,
                                 .vecchia = g->opts.vecchia};
    spat_status st = spat_vfit_design(&g->errors.sites, &design, g->opts.template_model, &opts,
                                      &g->ctx, &g->covariance, err);
    return st == SPAT_OK ? use_covariance(g, &g->ctx, err) : st;
}

static spat_status fit_to_residuals(spat_gls *g, double *residuals, const spat_context *ctx,
                                    spat_error *err)
{
    spat_points pts = g->errors.sites;
    pts.value = residuals;
    spat_vgram vgram = {0};
    spat_model_free(g->covariance.model);
    g->covariance.model = NULL;
    spat_status st = spat_vgram_compute(&pts, &g->opts.classes, ctx, &vgram, err);
    if (st == SPAT_OK)
        st = spat_vfit(&vgram, g->opts.template_model, NULL, ctx, &g->covariance, err);
    spat_vgram_free(&vgram);
    return st == SPAT_OK ? use_covariance(g, ctx, err) : st;
}

static double relative_change(size_t n, const double *before, const double *after)
{
    double squares = 0;
    for (size_t i = 0; i < n; i++)
        squares += (after[i] - before[i]) * (after[i] - before[i]);
    return sqrt(squares / spat_dot(n, after, after));
}

/* Going only part of the way to the new residuals damps a cycle between two fits. Only the last
 * round gives its warnings. */
static spat_status by_variograms(spat_gls *g, spat_error *err)
{
    const spat_context silent = spat_context_silent(&g->ctx);
    size_t n = g->x.n, most = g->opts.rounds ? g->opts.rounds : MOST_ROUNDS;
    double *used = SPAT_NEW(&g->pool, n, double), moved = INFINITY;
    spat_status st = used ? SPAT_OK : spat_no_memory(err);
    bool last = false;
    for (size_t round = 1; st == SPAT_OK && !last; round++) {
        bool settled = moved <= SETTLED;
        last = settled || round == most;
        for (size_t i = 0; !settled && i < n; i++)
            used[i] += (round <= FULL_ROUNDS ? 1 : 0.5) * (g->residuals[i] - used[i]);
        if ((st = fit_to_residuals(g, used, last ? &g->ctx : &silent, err)) == SPAT_OK)
            moved = relative_change(n, used, g->residuals);
        spat_note(&g->ctx, SPAT_DETAIL, "round %zu moved the residuals by %.2g", round, moved);
    }
    if (st == SPAT_OK && !g->opts.rounds && moved > SETTLED)
        spat_note(&g->ctx, SPAT_WARNING,
                  "after %d rounds the residuals still move by %.2g of themselves; try --method "
                  "reml, or --rounds 1",
                  MOST_ROUNDS, moved);
    return st;
}

spat_status spat_gls_fit_covariance(spat_gls *g, spat_error *err)
{
    if (g->squares == 0)
        return spat_fail(err, SPAT_EINVAL,
                         "%s: the terms fit the values exactly; there is no covariance to fit",
                         spat_points_source(&g->errors.sites));
    return g->opts.method == SPAT_GLS_WLS ? by_variograms(g, err) : by_likelihood(g, err);
}
