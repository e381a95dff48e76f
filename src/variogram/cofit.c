/* Fits of each variable on its own, and the values of any models at the classes. */
#include "variogram/cofit.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "core/report.h"

typedef struct {
    const spat_context *ctx;
    const char *name;
} speaker;

static void note_with_name(void *user, spat_level level, const char *message)
{
    const speaker *s = user;
    spat_note(s->ctx, level, "%s%s%s", s->name, *s->name ? ": " : "", message);
}

static spat_status fit_separately(const spat_cross_vgram *cross, const spat_model *template_model,
                                  const spat_vfit_opts *opts, const spat_context *ctx,
                                  spat_cofit *out, spat_error *err)
{
    spat_status st = SPAT_OK;
    for (const spat_named_vgram *own = cross->of; st == SPAT_OK && own < cross->of + cross->n;
         own++) {
        if (own->is_cross)
            continue;
        speaker s = {ctx, own->pair};
        spat_fit fit;
        st = spat_vfit(&own->vgram, template_model, opts,
                       &(spat_context){.note = note_with_name, .user = &s}, &fit, err);
        if (st == SPAT_EINVAL && *own->pair)
            spat_error_prefix(err, "%.100s", own->pair);
        if (st == SPAT_OK &&
            (st = spat_comodel_add(&out->models, own->pair, fit.model, err)) == SPAT_OK)
            out->criteria[out->nvariables++] = fit.criterion;
        spat_model_free(fit.model);
    }
    if (st == SPAT_OK && out->nvariables == 0)
        return spat_fail(err, SPAT_EINVAL,
                         "there are only cross variograms; the variables' own are needed too");
    return st;
}

spat_status spat_cofit_compute(const spat_cross_vgram *cross, const spat_model *template_model,
                               const spat_vfit_opts *opts, const spat_context *ctx, spat_cofit *out,
                               spat_error *err)
{
    const spat_vfit_opts chosen = opts ? *opts : (spat_vfit_opts){0};
    *out = (spat_cofit){0};
    if (chosen.method >= SPAT_VFIT_GLS)
        return spat_fail(err, SPAT_EOPTION, "gls, ml and reml need the data, and not a variogram");
    spat_status st = (chosen.separate || cross->n < 2 ? fit_separately : spat_cofit_linear)(
        cross, template_model, &chosen, ctx, out, err);
    if (st != SPAT_OK) {
        spat_comodel_free(out->models);
        *out = (spat_cofit){0};
    }
    return st;
}

spat_status spat_pseudo_check(const spat_model *model, spat_error *err)
{
    for (const spat_structure *s = model->structures; s < model->structures + model->n; s++)
        if (s->family->kind == SPAT_KIND_UNBOUNDED)
            return spat_fail(err, SPAT_EOPTION,
                             "a pseudo cross variogram needs covariances, and %s has none; use a "
                             "model with a sill, or vgram without --cross pseudo",
                             s->family->name);
    return SPAT_OK;
}

spat_status spat_model_at_classes(const spat_model *model, const spat_vgram *vgram,
                                  const spat_vfit_opts *opts, double *gammas, double *variance,
                                  spat_error *err)
{
    spat_pool pool = {0};
    spat_lag_set lags;
    spat_curves curves;
    spat_status st = spat_class_lags(vgram, opts, &pool, &lags, err);
    if (st == SPAT_OK)
        st = spat_template_check(model, &lags, err);
    if (st == SPAT_OK && (st = spat_curves_init(&curves, &lags, model, &pool, err)) == SPAT_OK) {
        spat_curves_update(&curves, model);
        for (size_t i = 0; i < vgram->n; i++)
            gammas[i] = spat_curves_gamma(&curves, model, i);
        if (variance)
            *variance = spat_model_combine(model, curves.variances, 1);
    }
    spat_pool_release(&pool);
    return st;
}

/* Half the sum of the variables' variances, less the cross-covariance. */
static spat_status pseudo_values(const spat_model *const models[3], const spat_vgram *vgram,
                                 const spat_vfit_opts *opts, double *values, spat_error *err)
{
    double variances[3] = {0};
    spat_status st = SPAT_OK;
    for (size_t i = 0; st == SPAT_OK && i < 3; i++)
        if ((st = spat_pseudo_check(models[i], err)) == SPAT_OK)
            st = spat_model_at_classes(models[i], vgram, opts, values, &variances[i], err);
    for (size_t i = 0; st == SPAT_OK && i < vgram->n; i++)
        values[i] = (variances[0] + variances[1]) / 2 - variances[2] +
                    (vgram->lags[i].dist > 0 ? values[i] : 0);
    return st;
}

static spat_status pair_values(const spat_named_vgram *own, spat_cross_form form,
                               const spat_comodel *all, const spat_vfit_opts *opts, double *values,
                               spat_error *err)
{
    char a[SPAT_PAIR_NAME], *b = strchr(memcpy(a, own->pair, sizeof a), ':');
    if (b)
        *b++ = '\0';
    const spat_model *models[3];
    spat_status st = spat_comodel_find(all, a, b, &models[2], err);
    if (st == SPAT_OK && !(b && form == SPAT_CROSS_PSEUDO))
        return spat_model_at_classes(models[2], &own->vgram, opts, values, NULL, err);
    for (size_t i = 0; st == SPAT_OK && i < 2; i++)
        st = spat_comodel_find(all, i ? b : a, NULL, &models[i], err);
    return st == SPAT_OK ? pseudo_values(models, &own->vgram, opts, values, err) : st;
}

spat_status spat_cofit_values(const spat_cross_vgram *cross, const spat_comodel *models,
                              const spat_vfit_opts *opts, double *values, spat_error *err)
{
    const spat_vfit_opts chosen = opts ? *opts : (spat_vfit_opts){0};
    spat_status st = SPAT_OK;
    for (const spat_named_vgram *own = cross->of; st == SPAT_OK && own < cross->of + cross->n;
         values += own++->vgram.n) {
        for (size_t i = 0; i < own->vgram.n; i++)
            values[i] = NAN;
        if (!(own->is_cross && chosen.separate))
            st = pair_values(own, cross->form, models, &chosen, values, err);
    }
    return st;
}
