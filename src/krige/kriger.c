/* Setting up a kriger. */
#include "krige/kriger.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "core/report.h"
#include "core/threads.h"
#include "geom/metric.h"
#include "geom/points.h"
#include "krige/joint.h"
#include "krige/polish.h"
#include "model/covariance.h"
#include "model/frame.h"

static const char *conflict_in(const spat_krige_opts *o, const spat_points *data)
{
    const spat_polish_opts *polish = &o->polish;
    if (o->has_mean && (o->trend || data->ncovariates || o->medpolish))
        return "--mean says that the mean is known, so leave out --trend, --covariates and "
               "--medpolish";
    if (o->has_mean && !(fabs(o->mean) <= SPAT_MAX_MAGNITUDE))
        return "--mean is not a usable number";
    if (o->medpolish && (o->trend || data->ncovariates))
        return "--medpolish is the trend, so leave out --trend and --covariates";
    if (!o->medpolish &&
        (polish->first || polish->sweeps || polish->snap.dim || polish->snap.along))
        return "--snap, --first and --sweeps need --medpolish";
    if (!(o->radius >= 0))
        return "--radius must be positive";
    if (o->nmax && o->nmin > o->nmax)
        return "--nmin is above --nmax";
    if (o->nmin > SPAT_MAX_NEIGHBOURS || (o->nmax > SPAT_MAX_NEIGHBOURS && o->nmax < data->n))
        return "a neighbourhood may hold at most 10000 data; lower --nmax and --nmin";
    if (o->sectors && !o->nmax)
        return "--sectors shares out --nmax, so give that too";
    if (o->sectors == 1 || o->sectors > SPAT_MAX_SECTORS || (data->dim == 1 && o->sectors > 2))
        return "--sectors must be from 2 to 64, and 2 on a line";
    if (o->vecchia &&
        (o->nmax || o->nmin || o->radius > 0 || o->sectors || o->nblock || o->medpolish))
        return "--vecchia chooses the neighbours, of points; leave out --nmax, --nmin, --radius, "
               "--sectors, --block and --medpolish";
    if (o->vecchia > SPAT_MAX_VECCHIA && o->vecchia + 1 < data->n)
        return "--vecchia may be at most 255, unless it takes in all the data";
    if (o->block_points && !o->nblock)
        return "--block-points needs --block";
    return NULL;
}

static spat_status prepare_values(spat_kriger *k, const spat_krige_opts *opts, spat_error *err)
{
    const spat_points *data = k->field.data;
    double *value = SPAT_RAW(&k->pool, data->n, double);
    if (!value)
        return spat_no_memory(err);
    k->field.value = value;
    if (opts->medpolish) {
        k->polish_opts = opts->polish;
        spat_status st = spat_polish_fit(data, &opts->polish, &k->ctx, &k->polish, err);
        if (st != SPAT_OK)
            return st;
        spat_polish_surface(k->polish, data, value);
    } else if (opts->has_mean) {
        k->centre = opts->mean;
    } else { /* the datum nearest zero: it spares digits, and no outlier can cost any */
        k->centre = data->value[0];
        for (size_t i = 1; i < data->n; i++)
            k->centre = fabs(data->value[i]) < fabs(k->centre) ? data->value[i] : k->centre;
    }
    for (size_t i = 0; i < data->n; i++)
        value[i] = data->value[i] - (k->polish ? value[i] : k->centre);
    return SPAT_OK;
}

static spat_status prepare_field(spat_kriger *k, const spat_model *model,
                                 const spat_krige_opts *opts, spat_error *err)
{
    spat_field *field = &k->field;
    field->data = &k->merged.pts;
    field->shared_sites = k->merged.shared_sites;
    field->kernels = spat_kernels_select(k->ctx.isa);
    spat_status st = spat_covariance_init(&field->cov, model, field->data, &k->pool, err);
    if (st != SPAT_OK)
        return st;
    if (!(spat_field_scale(field) > 0 && spat_field_scale(field) < 1e250))
        return spat_fail(err, SPAT_EINVAL, "the model's sill is %g; it must be positive and finite",
                         spat_field_scale(field));
    if (opts->has_mean && !field->cov.bounded)
        return spat_fail(err, SPAT_EOPTION,
                         "simple kriging needs a covariance, and lin and pow are unbounded; leave "
                         "out --mean, or use a model with a sill");
    k->near_zero = 1e-6 * spat_field_scale(field);
    st = spat_drift_init(&field->drift, field->data, opts->trend, &k->ctx, err);
    if (opts->has_mean)
        field->drift.nterms = 0;
    if (st == SPAT_OK)
        st = spat_support_init(field, opts, &k->pool, err);
    return st == SPAT_OK ? prepare_values(k, opts, err) : st;
}

static spat_status prepare_search(spat_kriger *k, const spat_model *model,
                                  const spat_krige_opts *opts, spat_error *err)
{
    const spat_points *data = k->field.data;
    k->nmin = spat_max(opts->nmin, 1);
    k->is_local = (opts->nmax && opts->nmax < data->n) || opts->radius > 0 || opts->sectors ||
                  (k->nmin >= data->n && !opts->vecchia);
    spat_frame frame;
    spat_search_rule rule = {opts->nmax ? opts->nmax : SPAT_MAX_NEIGHBOURS + 1,
                             opts->radius > 0 ? opts->radius : INFINITY, opts->sectors, NULL, 0};
    bool follows = opts->search == SPAT_SEARCH_ELLIPSE ||
                   (opts->search == SPAT_SEARCH_RANKED && (opts->nmax || opts->vecchia));
    double least_ratio =
        !follows ? 1
                 : (opts->vecchia ? spat_model_near_frame : spat_model_frame)(model, data, &frame);
    if (least_ratio < 1) {
        rule.frame = &frame;
        rule.frame_stretch = opts->search == SPAT_SEARCH_RANKED ? 1 / least_ratio : 0;
    }
    if (!spat_search_init(&k->search, data, &rule, &k->ctx, &k->pool))
        return spat_no_memory(err);
    if (!k->is_local)
        return SPAT_OK;

    if (!(k->ordered = spat_pool_raw(&k->pool, data->n, sizeof *k->ordered)))
        return spat_no_memory(err);
    const spat_kdtree *tree = &k->search.tree;
    for (size_t at = 0; at < data->n; at++) {
        spat_kdtree_site(tree, at, k->ordered[at]);
        if (rule.frame)
            spat_site_of(data, tree->row[at], k->ordered[at]);
        k->ordered[at][3] = k->field.value[tree->row[at]];
    }
    return SPAT_OK;
}

static spat_status prepare_global(spat_kriger *k, spat_error *err)
{
    const spat_field *field = &k->field;
    size_t n = field->data->n;
    char what[80];
    snprintf(what, sizeof what, "a global system of %zu data", n);
    double numbers = (double)n * (double)n +
                     k->ctx.threads * (double)spat_system_scratch(field, n, SPAT_TARGET_BLOCK);
    spat_status st =
        spat_memory_check(numbers * sizeof(double), what,
                          "krige locally, with --nmax 50 for instance, or give --vecchia 60", err);
    if (st == SPAT_OK)
        st = spat_system_init(&k->global, field, NULL, n, &k->ctx, err);
    if (st != SPAT_OK)
        return st;

    if (k->global.condition > SPAT_DOUBTFUL_CONDITION)
        spat_explain_conditioning(field, k->global.rows, n, k->tally.cause, sizeof k->tally.cause);
    if (k->global.condition > SPAT_SINGULAR_CONDITION)
        return spat_fail(err, SPAT_ESINGULAR,
                         "%s: the kriging system is singular or too ill-conditioned to solve: %s",
                         spat_points_source(field->data), k->tally.cause);
    if (k->global.dependent < field->drift.nterms)
        return spat_drift_dependent(&field->drift, field->data, k->global.dependent, err);
    return SPAT_OK;
}

static spat_status prepare(spat_kriger *k, const spat_points *data, const spat_model *model,
                           const spat_krige_opts *opts, spat_error *err)
{
    const char *conflict = conflict_in(opts, data);
    if (conflict)
        return spat_fail(err, SPAT_EOPTION, "%s", conflict);
    k->workers = SPAT_NEW(&k->pool, (size_t)k->ctx.threads, spat_krige_worker);
    spat_status st = k->workers ? SPAT_OK : spat_no_memory(err);
    if (st == SPAT_OK)
        st = spat_merge_duplicates(data, spat_model_has_error(model), opts->duplicates, &k->ctx,
                                   &k->merged, err);
    if (st == SPAT_OK)
        st = prepare_field(k, model, opts, err);
    if (st == SPAT_OK)
        st = prepare_search(k, model, opts, err);
    if (st == SPAT_OK && opts->vecchia && opts->vecchia <= SPAT_MAX_VECCHIA)
        st = spat_joint_prepare(k, opts->vecchia, err);
    else if (st == SPAT_OK && !k->is_local)
        st = prepare_global(k, err);
    if (st == SPAT_OK)
        spat_note(&k->ctx, SPAT_DETAIL, "%s kriging of %zu data, with %zu term%s in the mean",
                  k->joint      ? "joint"
                  : k->is_local ? "local"
                                : "global",
                  k->field.data->n, k->field.drift.nterms, spat_plural(k->field.drift.nterms));
    return st;
}

spat_status spat_kriger_new(const spat_points *data, const spat_model *model,
                            const spat_krige_opts *opts, const spat_context *ctx, spat_kriger **out,
                            spat_error *err)
{
    *out = calloc(1, sizeof **out);
    if (!*out)
        return spat_no_memory(err);
    (*out)->ctx = spat_context_resolve(ctx);
    spat_status st = prepare(*out, data, model, opts ? opts : &(spat_krige_opts){0}, err);
    if (st != SPAT_OK) {
        spat_kriger_free(*out);
        *out = NULL;
    }
    return st;
}

void spat_kriger_free(spat_kriger *k)
{
    if (!k)
        return;
    for (int w = 0; k->workers && w < k->ctx.threads; w++) {
        spat_pool_release(&k->workers[w].pool);
        spat_pool_release(&k->workers[w].system.pool);
        free(k->workers[w].scratch.data);
    }
    spat_pool_release(&k->global.pool);
    spat_polish_free(k->polish);
    spat_merged_free(&k->merged);
    spat_pool_release(&k->pool);
    free(k);
}

const spat_points *spat_kriger_data(const spat_kriger *k)
{
    return k->field.data;
}

spat_status spat_kriger_report(spat_kriger *k, spat_error *err)
{
    return spat_tally_report(&k->tally, false, &k->ctx, err);
}
