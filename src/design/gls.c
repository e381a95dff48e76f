#include "design/gls.h"

#include <stdlib.h>
#include <string.h>

#include "core/report.h"
#include "core/threads.h"
#include "geom/points.h"
#include "variogram/likelihood.h"

spat_status spat_gls_lay_out(spat_gls *g, const spat_additions *additions, spat_error *err)
{
    spat_status st =
        spat_regressors_init(&g->x, g->errors.regression, additions, &g->ctx, &g->pool, err);
    if (st != SPAT_OK)
        return st;
    size_t n = g->x.n, p = g->x.p;
    g->columns = SPAT_RAW(&g->pool, n * (p + 1), double);
    g->triangle = (spat_triangle){p, SPAT_RAW(&g->pool, (p + 1) * (p + 1), double)};
    g->beta = SPAT_RAW(&g->pool, p, double);
    g->fitted = SPAT_RAW(&g->pool, n, double);
    g->residuals = SPAT_RAW(&g->pool, n, double);
    return g->pool.failed ? spat_no_memory(err) : SPAT_OK;
}

void spat_gls_load(spat_gls *g)
{
    size_t n = g->x.n, p = g->x.p;
    memcpy(g->columns, g->x.x, n * p * sizeof *g->columns);
    for (size_t i = 0; i < n; i++)
        g->columns[p * n + i] = g->value[i] - g->centre;
}

static void find_residuals(spat_gls *g)
{
    size_t n = g->x.n;
    for (size_t i = 0; i < n; i++)
        g->residuals[i] = g->value[i] - g->centre;
    for (size_t j = 0; j < g->x.p; j++)
        for (size_t i = 0; i < n; i++)
            g->residuals[i] -= g->beta[j] * g->x.x[j * n + i];
}

/* The anchors would leave each group's level at the mercy of one datum. */
static void level_groups(spat_gls *g)
{
    const size_t *group = g->x.floating_group, ngroups = g->x.nfloating;
    double *means = memset(g->columns, 0, 2 * ngroups * sizeof *means), *counts = means + ngroups;
    for (size_t i = 0; i < g->x.n; i++) {
        size_t k = group ? group[i] : 0;
        means[k] += (g->residuals[i] - means[k]) / ++counts[k];
    }
    for (size_t k = 0; k < ngroups; k++)
        g->beta[k] += means[k] - (k ? means[0] : 0);
    find_residuals(g);
}

spat_status spat_gls_solve(spat_gls *g, spat_error *err)
{
    size_t n = g->x.n, p = g->x.p;
    if (!spat_triangle_reduce(&g->triangle, n, g->columns))
        return spat_no_memory(err);
    g->df = n - spat_triangle_rank(&g->triangle, 0, p);
    g->squares = spat_triangle_squares(&g->triangle, p, 1);
    spat_triangle_solve(&g->triangle, g->beta);
    find_residuals(g);
    if (g->x.nfloating)
        level_groups(g);
    g->beta[0] += g->centre;
    for (size_t i = 0; i < n; i++)
        g->fitted[i] = g->errors.sites.value[i] - g->residuals[i];
    if (g->df == 0 && (!g->known_scale || g->opts.method != SPAT_GLS_GIVEN))
        return spat_fail(err, SPAT_EINVAL,
                         "%s: the %zu data fit as many coefficients, and leave nothing to estimate "
                         "the errors from; drop a term",
                         spat_points_source(&g->errors.sites), n);
    return SPAT_OK;
}

spat_status spat_gls_ordinary(spat_gls *g, spat_error *err)
{
    spat_gls_load(g);
    return spat_gls_solve(g, err);
}

spat_status spat_gls_generalised(spat_gls *g, const spat_context *ctx, spat_error *err)
{
    spat_gls_load(g);
    spat_status st =
        spat_errors_whiten(&g->errors, g->opts.vecchia, g->x.p + 1, g->columns, ctx, err);
    return st == SPAT_OK ? spat_gls_solve(g, err) : st;
}

static spat_status fit_with_models(spat_gls *g, spat_error *err)
{
    spat_errors *e = &g->errors;
    const spat_regression *r = e->regression;
    spat_errors_share(e, g->opts.template_model);
    spat_status st = g->opts.models ? spat_errors_find_models(e, g->opts.models, err) : SPAT_OK;
    if (st != SPAT_OK || (st = spat_errors_check(e, err)) != SPAT_OK)
        return st;
    spat_additions additions = {.floating = r->has_groups ? &r->factors[r->groups] : NULL};
    for (size_t k = 0; k < e->ngroups; k++)
        additions.floats |= e->models[k] && !spat_template_is_bounded(e->models[k]);
    if ((st = spat_gls_lay_out(g, &additions, err)) != SPAT_OK)
        return st;
    if (g->opts.models)
        return spat_gls_generalised(g, &g->ctx, err);
    return (st = spat_gls_ordinary(g, err)) == SPAT_OK ? spat_gls_fit_covariance(g, err) : st;
}

static void report(const spat_gls *g)
{
    enum { SHOWN = 8 };
    const char *source = spat_points_source(&g->errors.sites);
    char names[400] = "";
    size_t count = 0;
    for (size_t j = 0; j < g->x.p; j++)
        if (spat_is_aliased(&g->triangle, j) && count++ < SHOWN)
            spat_append(names, sizeof names, "%s%s", count > 1 ? ", " : "", g->x.names[j]);
    if (count)
        spat_note(&g->ctx, SPAT_WARNING,
                  "%s: %zu coefficient%s aliased with earlier ones, and left out as NA: %s%s",
                  source, count, count == 1 ? " is" : "s are", names, count > SHOWN ? ", ..." : "");
    if (g->squares == 0 && !g->known_scale)
        spat_note(&g->ctx, SPAT_WARNING,
                  "%s: the terms fit the values to 8 digits, so nothing can be tested", source);
    spat_note(&g->ctx, SPAT_DETAIL,
              "%zu data, %zu coefficients; the residuals' weighted sum of squares is %.10g on %zu "
              "degrees of freedom",
              g->x.n, g->x.p - count, g->squares, g->df);
}

static const char *conflict_in(const spat_gls_opts *o)
{
    bool fits = o->method != SPAT_GLS_GIVEN;
    if (fits ? o->models != NULL : o->template_model != NULL)
        return "--method needs a template and not a given model, and a template needs --method";
    if (o->papadakis.method && (fits || o->models))
        return "--papadakis does not go with --model or --method; it is their alternative";
    if (!fits && !o->models && (o->vecchia || o->scale == SPAT_SCALE_KNOWN))
        return "--vecchia and --scale known need --model, --model-file or --method";
    return NULL;
}

static bool has_known_scale(const spat_gls_opts *o)
{
    if (o->scale != SPAT_SCALE_DEFAULT)
        return o->scale == SPAT_SCALE_KNOWN;
    return o->models || (o->template_model && !spat_has_free_scale(o->template_model));
}

static spat_status fit(spat_gls *g, const spat_regression *r, spat_error *err)
{
    const char *conflict = conflict_in(&g->opts);
    if (conflict)
        return spat_fail(err, SPAT_EOPTION, "%s", conflict);
    spat_status st = spat_points_check(&r->data, err);
    if (st != SPAT_OK || (st = spat_regression_check(r, err)) != SPAT_OK ||
        (st = spat_errors_init(&g->errors, r, &g->pool, err)) != SPAT_OK)
        return st;
    g->value = r->data.value;
    for (size_t i = 0; i < r->data.n; i++)
        g->centre += (g->value[i] - g->centre) / (double)(i + 1);
    g->known_scale = has_known_scale(&g->opts);
    if (g->opts.papadakis.method)
        return spat_gls_papadakis(g, err);
    if (g->opts.models || g->opts.method != SPAT_GLS_GIVEN)
        return fit_with_models(g, err);
    st = spat_gls_lay_out(g, &(spat_additions){0}, err);
    return st == SPAT_OK ? spat_gls_ordinary(g, err) : st;
}

spat_status spat_gls_fit(const spat_regression *regression, const spat_gls_opts *opts,
                         const spat_context *ctx, spat_gls **out, spat_error *err)
{
    spat_gls *g = *out = calloc(1, sizeof *g);
    if (!g)
        return spat_no_memory(err);
    g->ctx = spat_context_resolve(ctx);
    g->opts = opts ? *opts : (spat_gls_opts){0};
    spat_status st = fit(g, regression, err);
    if (st == SPAT_OK) {
        report(g);
    } else {
        spat_gls_free(g);
        *out = NULL;
    }
    return st;
}

void spat_gls_free(spat_gls *g)
{
    if (!g)
        return;
    spat_model_free(g->covariance.model);
    spat_pool_release(&g->pool);
    free(g);
}

const spat_fit *spat_gls_covariance(const spat_gls *g)
{
    return g->covariance.model ? &g->covariance : NULL;
}

const double *spat_gls_fitted(const spat_gls *g)
{
    return g->fitted;
}

const double *spat_gls_residuals(const spat_gls *g)
{
    return g->residuals;
}
