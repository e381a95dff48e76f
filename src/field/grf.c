/* Setting up a simulator, and the choice of its method. */
#include "field/grf.h"

#include <math.h>
#include <stdlib.h>

#include "core/threads.h"
#include "geom/points.h"
#include "krige/wrong_scale.h"
#include "model/covariance.h"
#include "model/frame.h"
#include "model/variables.h"

/* The most sites whose dense matrix is factored unasked: 0.5 GB, and a few seconds. */
enum { MOST_DENSE = 8000 };

static const spat_grf_sampler *const samplers[] = {[SPAT_GRF_CHOLESKY] = &spat_grf_cholesky,
                                                   [SPAT_GRF_CIRCULANT] = &spat_grf_circulant,
                                                   [SPAT_GRF_SPECTRAL] = &spat_grf_spectral,
                                                   [SPAT_GRF_BANDS] = &spat_grf_bands,
                                                   [SPAT_GRF_SEQUENTIAL] = &spat_grf_sequential};

static const char *conflict_in(const spat_grf_opts *o, const spat_points *targets, bool has_data)
{
    if ((unsigned)o->method > SPAT_GRF_SEQUENTIAL)
        return "there is no such method";
    if (targets->dim < 1 || targets->dim > 3 || (o->grid && o->grid->dim != targets->dim))
        return "the targets need from 1 to 3 coordinates, and as many as their grid";
    if (targets->sphere_radius > 0 && targets->dim != 2)
        return "--lonlat needs two coordinates: longitude, then latitude";
    if (!has_data && (o->trend || targets->ncovariates || o->duplicates))
        return "--trend, --covariates and --duplicates need --data";
    if (o->has_mean && !(fabs(o->mean) <= SPAT_MAX_MAGNITUDE))
        return "--mean is not a usable number";
    if (o->nanchor && has_data)
        return "the data anchor the field, so leave out --anchor";
    if (o->nanchor && o->nanchor != (size_t)targets->dim)
        return "--anchor takes as many coordinates as the targets have";
    if (o->vecchia && o->method != SPAT_GRF_SEQUENTIAL)
        return "--vecchia is for --method sequential";
    if (o->vecchia > SPAT_MAX_VECCHIA)
        return "--vecchia may be at most 255";
    if (o->lines && o->method != SPAT_GRF_SPECTRAL && o->method != SPAT_GRF_BANDS)
        return "--lines is for --method spectral or bands";
    return o->lines > 1000000 ? "--lines may be at most 1000000" : NULL;
}

const spat_frame *spat_grf_frame(const spat_grf *g, spat_frame *room)
{
    return spat_model_frame(g->model, &g->sites, room) < 1 ? room : NULL;
}

spat_status spat_grf_prepare_kriger(spat_grf *g, size_t vecchia, spat_error *err)
{
    const spat_points *data = &g->data.pts;
    const spat_krige_opts opts = {.has_mean = g->opts.has_mean && !g->opts.nanchor,
                                  .mean = g->opts.mean,
                                  .trend = g->opts.trend,
                                  .vecchia = vecchia};
    spat_kriger_free(g->kriger);
    g->kriger = NULL;
    spat_status st =
        spat_memory_check(vecchia ? 0 : 8.0 * (double)data->n * (double)data->n,
                          "conditioning on all the data at once", "use --method sequential", err);
    if (st == SPAT_OK)
        st = spat_kriger_new(data, g->model, &opts, &g->ctx, &g->kriger, err);
    spat_kriger *k = g->kriger;
    if (st != SPAT_OK || vecchia)
        return st;
    if (k->is_local) /* as a kriger of one datum is */
        st = spat_system_init(&k->global, &k->field, NULL, data->n, &g->ctx, err);
    if (st == SPAT_OK && k->global.dependent < k->field.drift.nterms)
        return spat_drift_dependent(&k->field.drift, data, k->global.dependent, err);
    if (st == SPAT_OK && k->global.condition > SPAT_DOUBTFUL_CONDITION)
        spat_note(&g->ctx, SPAT_WARNING, "the conditioning may have lost most of its digits: %s",
                  k->tally.cause);
    return st;
}

static spat_status try_method(spat_grf *g, spat_grf_method method, spat_error *err)
{
    spat_pool_release(&g->plan.pool);
    g->method = method;
    g->sampler = samplers[method];
    g->plan = (spat_grf_plan){.together = 1, .width = g->sites.n};
    spat_status st = g->sampler->prepare(g, &g->plan, err);
    if (st != SPAT_OK)
        spat_error_prefix(err, "%s", g->sampler->name);
    return st;
}

/* The limits are on sizes and not on times, so that one seed gives one field on any machine. */
static spat_status choose_method(spat_grf *g, spat_error *err)
{
    double n = (double)g->sites.n;
    bool is_small = g->sites.n <= MOST_DENSE, few_data = g->data.pts.n <= MOST_DENSE;
    const struct {
        spat_grf_method method;
        bool may_serve;
    } choices[] = {{SPAT_GRF_CIRCULANT, few_data},
                   {SPAT_GRF_CHOLESKY, is_small},
                   {SPAT_GRF_SEQUENTIAL, true},
                   {SPAT_GRF_SPECTRAL, few_data}};
    g->must_be_exact = is_small;
    g->most_nodes = is_small ? n * n / 16 : fmax(0x1p24, 64 * n);
    spat_error why = {0}, last_resort = {0};
    for (size_t i = 0; i < sizeof choices / sizeof *choices; i++) {
        if (!choices[i].may_serve)
            continue;
        if (try_method(g, choices[i].method, &why) == SPAT_OK)
            return SPAT_OK;
        spat_note(&g->ctx, SPAT_DETAIL, "passed over %s", why.msg);
        if (choices[i].method != SPAT_GRF_SEQUENTIAL)
            continue;
        last_resort = why;
        if (why.code != SPAT_ESINGULAR && why.code != SPAT_ENOMEM)
            break;
    }
    return spat_fail(err, last_resort.code, "%s", last_resort.msg);
}

static spat_status prepare_method(spat_grf *g, spat_error *err)
{
    g->most_nodes = fmax(0x1p26, 64.0 * (double)g->sites.n);
    spat_status st = g->opts.method ? try_method(g, g->opts.method, err) : choose_method(g, err);
    if (st == SPAT_OK && g->data.pts.n && g->method != SPAT_GRF_SEQUENTIAL)
        st = spat_grf_prepare_kriger(g, 0, err);
    if (st != SPAT_OK)
        return st;
    /* Whoever names a method knows its nature, but circulant is exact except for some data. */
    bool is_news = !g->opts.method || g->method == SPAT_GRF_CIRCULANT;
    if (*g->plan.approximation)
        spat_note(&g->ctx, is_news ? SPAT_WARNING : SPAT_DETAIL, "%s%s is approximate: %s",
                  g->opts.method ? "" : "no exact method is practical here, and ", g->sampler->name,
                  g->plan.approximation);
    else
        spat_note(&g->ctx, SPAT_DETAIL, "%s is exact at these %zu sites", g->sampler->name,
                  g->sites.n);
    return SPAT_OK;
}

/* An anchor is one datum, without error. */
static spat_status take_anchor(spat_grf *g, spat_error *err)
{
    double *numbers = SPAT_NEW(&g->pool, 4, double);
    if (!numbers)
        return spat_no_memory(err);
    for (size_t d = 0; d < g->opts.nanchor; d++)
        numbers[d] = g->opts.anchor[d];
    numbers[3] = g->opts.mean;
    g->data.pts = (spat_points){.n = 1,
                                .dim = g->targets.dim,
                                .coord = {numbers, numbers + 1, numbers + 2},
                                .sphere_radius = g->targets.sphere_radius,
                                .value = numbers + 3,
                                .source = "--anchor"};
    return spat_points_check(&g->data.pts, err);
}

static spat_status prepare_covariance(spat_grf *g, spat_error *err)
{
    spat_status st = spat_covariance_init(&g->cov, g->model, &g->sites, &g->pool, err);
    if (st != SPAT_OK)
        return st;
    if (g->cov.bounded && !(g->cov.sill + g->cov.nugget > 0 && g->cov.sill < 1e250))
        return spat_fail(err, SPAT_EINVAL,
                         "the field's variance is %g; it must be positive and finite, and err is "
                         "no part of it",
                         g->cov.sill + g->cov.nugget);
    if (g->cov.bounded && g->opts.nanchor)
        return spat_fail(err, SPAT_EOPTION, "--anchor is for lin and pow; give --data instead");
    if (!g->cov.bounded && !g->data.pts.n)
        return spat_fail(err, SPAT_EOPTION,
                         "lin and pow fix only the differences of a field; give --data, or with "
                         "--anchor the site where it equals --mean");
    if (g->opts.nanchor && g->cov.error > 0)
        return spat_fail(err, SPAT_EOPTION, "an anchor has no error, so leave out err");
    return SPAT_OK;
}

static spat_status take_transform(spat_grf *g, spat_error *err)
{
    const spat_transform *chosen = &g->opts.transform;
    g->transform = (spat_transform){.kind = chosen->kind, .power = chosen->power};
    if (!g->data.pts.n)
        return chosen->kind == SPAT_TRANSFORM_NORMAL
                   ? spat_fail(err, SPAT_EOPTION,
                               "--transform normal takes its distribution from --data")
                   : SPAT_OK;
    g->measured = g->data.pts.value;
    spat_status st = spat_transform_fit(chosen, &g->data.pts, &g->transform, err);
    if (st != SPAT_OK)
        return st;
    spat_apply_transform(&g->data.pts, &g->transform, &g->pool);
    if (g->pool.failed)
        return spat_no_memory(err);
    if (chosen->kind)
        spat_warn_of_wrong_scale(&g->data.pts, g->model, g->opts.trend > 0, &g->ctx);
    spat_warn_of_ties(&g->data.pts, &g->transform, &g->ctx);
    return SPAT_OK;
}

static spat_status prepare(spat_grf *g, const spat_points *data, spat_error *err)
{
    const char *conflict = conflict_in(&g->opts, &g->targets, data);
    if (conflict)
        return spat_fail(err, SPAT_EOPTION, "%s", conflict);
    if (spat_model_order(g->model))
        return spat_fail(err, SPAT_EOPTION, "a generalised covariance cannot be simulated here");
    if (data && data->error)
        return spat_fail(err, SPAT_EINVAL,
                         "simulation takes err in the model, and not an error for each datum");
    if (data && !data->value)
        return spat_fail(err, SPAT_EINVAL, "the data have no values");
    if (data)
        g->targets.sphere_radius = data->sphere_radius;
    g->targets.value = NULL;
    g->opts.mean = g->opts.has_mean ? g->opts.mean : 0;
    g->kernels = spat_kernels_select(g->ctx.isa);
    spat_ziggurat_init(&g->ziggurat);
    spat_status st = spat_targets_check(&g->targets, data ? data : &g->targets, err);
    if (st == SPAT_OK && data)
        st = spat_merge_duplicates(data, spat_model_has_error(g->model), g->opts.duplicates,
                                   &g->ctx, &g->data, err);
    if (st == SPAT_OK)
        st = take_transform(g, err);
    if (st == SPAT_OK && g->opts.nanchor)
        st = take_anchor(g, err);
    if (st == SPAT_OK)
        st = spat_grf_list_sites(g, err);
    if (st == SPAT_OK)
        st = prepare_covariance(g, err);
    return st == SPAT_OK ? prepare_method(g, err) : st;
}

spat_status spat_grf_new(const spat_model *model, const spat_points *targets,
                         const spat_points *data, const spat_grf_opts *opts,
                         const spat_context *ctx, spat_grf **out, spat_error *err)
{
    spat_grf *g = *out = calloc(1, sizeof *g);
    if (!g)
        return spat_no_memory(err);
    g->ctx = spat_context_resolve(ctx);
    g->model = model;
    g->targets = *targets;
    if (opts)
        g->opts = *opts;
    spat_status st = prepare(g, data, err);
    if (st != SPAT_OK) {
        spat_grf_free(g);
        *out = NULL;
    }
    return st;
}

void spat_grf_free(spat_grf *g)
{
    if (!g)
        return;
    spat_kriger_free(g->kriger);
    spat_merged_free(&g->data);
    spat_transform_free(&g->transform);
    spat_pool_release(&g->plan.pool);
    spat_pool_release(&g->pool);
    free(g);
}

spat_grf_method spat_grf_method_used(const spat_grf *g)
{
    return g->method;
}
