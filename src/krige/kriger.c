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

static const char *conflict_in(const spat_krige_opts *o, const spat_points *data,
                               size_t ncovariates)
{
    const spat_polish_opts *polish = &o->polish;
    if (o->has_mean && (o->trend || ncovariates || o->medpolish))
        return "--mean says that the mean is known, so leave out --trend, --covariates and "
               "--medpolish";
    if (o->has_mean && !(fabs(o->mean) <= SPAT_MAX_MAGNITUDE))
        return "--mean is not a usable number";
    if (o->medpolish && (o->trend || ncovariates))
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
    if (o->rule == SPAT_RULE_NONNEGATIVE && (o->trend || ncovariates))
        return "--rule nonnegative cannot in general reproduce --trend or --covariates";
    if (o->rule >= SPAT_RULE_MEDIAN && o->has_mean)
        return "--rule median and --robust need weights that sum to one, so leave out --mean";
    if (o->rule && (o->medpolish || (o->vecchia && o->rule != SPAT_RULE_CONSTRAINED)))
        return o->medpolish ? "--rule and --robust do not go with --medpolish"
                            : "--rule and --robust do not go with --vecchia";
    if (o->vecchia && data->error)
        return "--error and --vecchia do not go together";
    return NULL;
}

static const char *conflict_with_model(const spat_krige_opts *o, const spat_field *field)
{
    const spat_covariance *cov = &field->cov;
    if (o->has_mean && !cov->bounded)
        return "simple kriging needs a covariance, and this model is unbounded; leave out --mean, "
               "or use a model with a sill";
    if (o->rule == SPAT_RULE_CONSTRAINED && !cov->bounded)
        return "--rule constrained needs a model with a sill";
    if (cov->order && (o->vecchia || o->medpolish || o->rule == SPAT_RULE_NONNEGATIVE))
        return "a generalised covariance goes with none of --vecchia, --medpolish and --rule "
               "nonnegative";
    if (field->coregion && (o->vecchia || o->medpolish))
        return o->vecchia ? "--vecchia is for one variable in --value; cokrige with --nmax"
                          : "--medpolish is for one variable in --value";
    if (field->coregion && o->rule && o->rule != SPAT_RULE_CONSTRAINED)
        return "this --rule, and --robust, are for one variable in --value";
    return NULL;
}

static spat_status prepare_model(spat_kriger *k, const spat_kriging *setup, spat_error *err)
{
    spat_field *field = &k->field;
    const spat_coregion *c = field->coregion = setup->coregion;
    spat_status st = spat_covariance_init(&field->cov, setup->model, field->data, &k->pool, err);
    if (st != SPAT_OK)
        return st;
    if (!(spat_field_scale(field) > 0 && spat_field_scale(field) < 1e250))
        return spat_fail(err, SPAT_EINVAL, "the model's sill is %g; it must be positive and finite",
                         spat_field_scale(field));
    for (size_t term = 0; c && term < c->nterms; term++) {
        field->cov.bounded &= c->terms[term].bounded;
        field->cov.order = (int)fmax(field->cov.order, c->terms[term].order);
    }
    if (setup->power && (!field->cov.bounded || field->cov.error > 0))
        return spat_fail(err, SPAT_EOPTION,
                         "--method disjunctive needs a model with a sill, and without err");
    if (setup->collocated && !field->cov.bounded)
        return spat_fail(err, SPAT_EOPTION, "--collocated needs a model with a sill");
    if (setup->power)
        spat_covariance_raise(&field->cov, setup->power);
    k->near_zero = 1e-6 * spat_field_scale(field);
    return SPAT_OK;
}

static spat_status prepare_drift(spat_kriger *k, const spat_krige_opts *opts, spat_error *err)
{
    spat_drift *drift = &k->field.drift;
    spat_points sites = k->data;
    sites.ncovariates = k->collocated ? 0 : sites.ncovariates;
    int order = k->field.cov.order, degree = order && opts->trend < order ? order : opts->trend;
    spat_status st = spat_drift_init(drift, &sites, degree, &k->ctx, err);
    drift->nvariables = k->nvariables;
    drift->nterms *= opts->has_mean ? 0 : k->nvariables;
    if (st == SPAT_OK && drift->nterms > SPAT_MAX_TERMS)
        return spat_fail(err, SPAT_EOPTION,
                         "the variables' trends have %zu terms in all, and the limit is %d",
                         drift->nterms, SPAT_MAX_TERMS);
    return st;
}

static spat_status prepare_field(spat_kriger *k, const spat_kriging *setup,
                                 const spat_krige_opts *opts, spat_error *err)
{
    k->field.shared_sites = setup->shared_sites || setup->nvariables > 1;
    k->field.kernels = spat_kernels_select(k->ctx.isa);
    spat_status st = spat_krige_take_data(k, setup, err);
    if (st == SPAT_OK)
        st = prepare_model(k, setup, err);
    const char *conflict = st == SPAT_OK ? conflict_with_model(opts, &k->field) : NULL;
    if (conflict)
        return spat_fail(err, SPAT_EOPTION, "%s", conflict);
    if (st == SPAT_OK)
        st = prepare_drift(k, opts, err);
    if (st == SPAT_OK)
        st = spat_support_init(&k->field, opts, &k->pool, err);
    return st == SPAT_OK ? spat_krige_centre_values(k, opts, err) : st;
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
        return spat_drift_dependent(
            &field->drift, &k->variables[k->global.dependent / spat_drift_own_terms(&field->drift)],
            k->global.dependent, err);
    return SPAT_OK;
}

static spat_status prepare(spat_kriger *k, const spat_kriging *setup, const spat_krige_opts *opts,
                           spat_error *err)
{
    const spat_points *data = setup->variables;
    const char *conflict = conflict_in(opts, data, setup->collocated ? 0 : data->ncovariates);
    if (conflict)
        return spat_fail(err, SPAT_EOPTION, "%s", conflict);
    k->means = setup->means;
    k->collocated = setup->collocated;
    k->whole_sites = setup->whole_sites && setup->nvariables > 1;
    k->averaged = setup->averaged;
    k->rule = opts->rule;
    k->block_points = opts->block_points;
    k->workers = SPAT_NEW(&k->pool, (size_t)k->ctx.threads, spat_krige_worker);
    spat_status st = k->workers ? prepare_field(k, setup, opts, err) : spat_no_memory(err);
    if (st == SPAT_OK)
        st = spat_krige_prepare_search(k, setup, opts, err);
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

spat_status spat_kriger_make(const spat_kriging *setup, const spat_krige_opts *opts,
                             const spat_context *ctx, spat_kriger **out, spat_error *err)
{
    *out = calloc(1, sizeof **out);
    if (!*out)
        return spat_no_memory(err);
    (*out)->ctx = spat_context_resolve(ctx);
    spat_status st = prepare(*out, setup, opts, err);
    if (st != SPAT_OK) {
        spat_kriger_free(*out);
        *out = NULL;
    }
    return st;
}

spat_status spat_kriger_new(const spat_points *data, const spat_model *model,
                            const spat_krige_opts *opts, const spat_context *ctx, spat_kriger **out,
                            spat_error *err)
{
    *out = NULL;
    const spat_krige_opts chosen = opts ? *opts : (spat_krige_opts){0};
    spat_merged merged;
    spat_status st = spat_merge_duplicates(data, spat_model_has_error(model) || data->error,
                                           chosen.duplicates, ctx, &merged, err);
    const spat_kriging setup = {.variables = &merged.pts,
                                .nvariables = 1,
                                .shared_sites = merged.shared_sites,
                                .model = model};
    if (st == SPAT_OK && (st = spat_kriger_make(&setup, &chosen, ctx, out, err)) == SPAT_OK)
        (*out)->merged = merged;
    else
        spat_merged_free(&merged);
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
