/* Fits to the data themselves. */
#include <math.h>
#include <stdio.h>

#include "core/report.h"
#include "variogram/criterion.h"
#include "variogram/likelihood.h"

enum { ROUGH_NEIGHBOURS = 30, SLOW_EXACT = 6000 };

typedef struct {
    spat_likelihood likelihood;
    const spat_mean_design *design; /* or NULL */
    size_t m;                       /* 0: exact */
    spat_approximation rough, finals[2];
    spat_attempt best;
} fitting;

static spat_status check_size(const fitting *f, spat_error *err)
{
    size_t n = f->likelihood.field.data->n;
    if (f->m > SPAT_MAX_VECCHIA)
        return spat_fail(err, SPAT_EOPTION,
                         "--vecchia may be at most %d, unless it takes in all the data",
                         SPAT_MAX_VECCHIA);
    if (f->m && f->design && f->design->group)
        return spat_fail(
            err, SPAT_EOPTION,
            "with ml or reml, --vecchia and --by do not go together; use --method wls");
    if (f->m && f->design && f->design->p > SPAT_MAX_TERMS)
        return spat_fail(err, SPAT_EINVAL,
                         "with ml or reml, --vecchia takes at most %d coefficients, and there are "
                         "%zu; leave it out, or use --method wls",
                         SPAT_MAX_TERMS, f->design->p);
    if (f->m)
        return SPAT_OK;
    char what[80];
    snprintf(what, sizeof what, "the exact likelihood of %zu data", n);
    spat_status st = spat_memory_check(16 * (double)n * (double)n, what, "give --vecchia 30", err);
    if (st == SPAT_OK && n > SLOW_EXACT)
        spat_note(&f->likelihood.ctx, SPAT_WARNING,
                  "%s takes minutes or hours, where --vecchia 30 takes seconds", what);
    return st;
}

static spat_status start(fitting *f, const spat_points *data, const spat_model *template_model,
                         const spat_vfit_opts *opts, const spat_context *ctx, spat_error *err)
{
    spat_likelihood *l = &f->likelihood;
    spat_status st =
        spat_likelihood_init_design(l, data, f->design, template_model, opts, ctx, err);
    if (st != SPAT_OK)
        return st;
    size_t n = l->field.data->n;
    f->m = opts->vecchia > SPAT_MAX_VECCHIA && opts->vecchia + 1 >= n
               ? 0
               : spat_min(opts->vecchia, n - 1);
    if ((st = check_size(f, err)) == SPAT_OK)
        st = spat_likelihood_approximate(
            l, f->m ? spat_min(f->m, ROUGH_NEIGHBOURS) : ROUGH_NEIGHBOURS, NULL, &f->rough, err);
    l->unknowns.shortest = f->rough.ordering.spacing;
    l->unknowns.longest = l->domain.extent;
    return st;
}

static void release(fitting *f)
{
    spat_pool_release(&f->rough.pool);
    spat_pool_release(&f->finals[0].pool);
    spat_pool_release(&f->finals[1].pool);
    spat_likelihood_release(&f->likelihood);
}

/* Leaves the likelihood set up for the template with the least AIC. */
static spat_status fit_usual_families(fitting *f, spat_error *err)
{
    spat_likelihood *l = &f->likelihood;
    spat_unknowns chosen = {0};
    const spat_approximation *how = NULL;
    double least = INFINITY;
    spat_status st = SPAT_OK;
    for (size_t i = 0; st == SPAT_OK && i < SPAT_NUSUAL; i++) {
        spat_model *template_model;
        spat_attempt trial = {.value = INFINITY};
        if ((st = spat_model_parse_template(spat_usual_templates[i], &template_model, err)) ==
            SPAT_OK)
            st = spat_likelihood_use(l, template_model, i ? NULL : err);
        spat_model_free(template_model);
        if (st == SPAT_OK)
            st = spat_likelihood_search(l, f->m, &f->rough, &f->finals[how == f->finals], &trial,
                                        err);
        if (how &&
            (st == SPAT_EINVAL || st == SPAT_ESINGULAR)) /* this family does not suit the data */
            st = SPAT_OK;
        double aic = 2 * (trial.value + (double)(l->unknowns.n + spat_likelihood_terms(l)));
        spat_note(&l->ctx, SPAT_DETAIL, "%s has AIC %.10g", spat_usual_templates[i], aic);
        if (aic < least - 1e-6) {
            least = aic;
            chosen = l->unknowns;
            how = l->how;
            f->best = trial;
        }
    }
    l->unknowns = chosen;
    l->how = how;
    return st;
}

/* `parameter`, if there is one, is checked before the work. */
static spat_status maximise(fitting *f, const spat_points *data, const spat_model *template_model,
                            const spat_vfit_opts *opts, const char *parameter,
                            const spat_context *ctx, spat_error *err)
{
    spat_likelihood *l = &f->likelihood;
    if (opts->method != SPAT_VFIT_ML && opts->method != SPAT_VFIT_REML)
        return spat_fail(err, SPAT_EOPTION, "this needs --method ml or reml");
    spat_status st =
        start(f, data, template_model ? template_model : &(spat_model){0}, opts, ctx, err);
    if (st != SPAT_OK || !template_model)
        return st == SPAT_OK ? fit_usual_families(f, err) : st;
    if ((st = spat_likelihood_use(l, template_model, err)) == SPAT_OK && parameter)
        st = spat_find_unknown(&l->unknowns, parameter, &(size_t){0}, err);
    return st == SPAT_OK ? spat_likelihood_search(l, f->m, &f->rough, f->finals, &f->best, err)
                         : st;
}

/* The restricted likelihood is of n - p contrasts. Giving it that share of the Jacobian keeps the
 * comparison of powers free of the data's unit. */
static double log_jacobian(const spat_likelihood *l, const spat_transform *transform)
{
    if (transform->kind != SPAT_TRANSFORM_LOG && transform->kind != SPAT_TRANSFORM_BOXCOX)
        return 0;
    const spat_points *data = l->field.data;
    double power = transform->kind == SPAT_TRANSFORM_LOG ? 0 : transform->power, logs = 0;
    for (size_t i = 0; power != 1 && i < data->n; i++)
        logs += log(spat_transform_back(transform, data->value[i]));
    size_t freedom = data->n - (l->restricted ? l->field.drift.nterms : 0);
    return (power - 1) * logs * (double)freedom / (double)data->n;
}

spat_status spat_vfit_data(const spat_points *data, const spat_model *template_model,
                           const spat_vfit_opts *opts, const spat_context *ctx, spat_fit *out,
                           spat_error *err)
{
    *out = (spat_fit){.criterion = NAN};
    if (opts->nblock)
        return spat_fail(err, SPAT_EOPTION, "--block does not go with --method gls, ml or reml");
    if (opts->method == SPAT_VFIT_GLS)
        return spat_vfit_gls(data, template_model, opts, ctx, out, err);
    return spat_vfit_design(data, NULL, template_model, opts, ctx, out, err);
}

spat_status spat_vfit_design(const spat_points *data, const spat_mean_design *design,
                             const spat_model *template_model, const spat_vfit_opts *opts,
                             const spat_context *ctx, spat_fit *out, spat_error *err)
{
    fitting f = {.design = design};
    spat_status st = maximise(&f, data, template_model, opts, NULL, ctx, err);
    if (st == SPAT_OK)
        st = spat_likelihood_report(&f.likelihood, &f.best, out, err);
    double jacobian = st == SPAT_OK ? log_jacobian(&f.likelihood, &opts->transform) : 0;
    out->loglik += jacobian;
    out->aic -= 2 * jacobian;
    release(&f);
    return st;
}

spat_status spat_vfit_profile(const spat_points *data, const spat_model *template_model,
                              const spat_vfit_opts *opts, const spat_profile_opts *profile,
                              const spat_context *ctx, spat_profile *out, spat_error *err)
{
    *out = (spat_profile){0};
    fitting f = {0};
    spat_status st = maximise(&f, data, template_model, opts, profile->parameter, ctx, err);
    if (st == SPAT_OK)
        st = spat_likelihood_profile(&f.likelihood, &f.best, profile, out, err);
    if (st != SPAT_OK)
        spat_profile_free(out);
    double jacobian = st == SPAT_OK ? log_jacobian(&f.likelihood, &opts->transform) : 0;
    for (size_t i = 0; i < out->n; i++)
        out->loglik[i] += jacobian;
    release(&f);
    return st;
}
