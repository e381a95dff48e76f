/* One kriging, or cokriging, on the scale where the field is Gaussian, and the way back from it:
 * Cressie (1993), section 3.2.2. */
#include <math.h>

#include "core/report.h"
#include "krige/anamorphosis.h"
#include "krige/predictor.h"
#include "krige/wrong_scale.h"
#include "model/coregion.h"

static spat_status take_means(spat_predictor *p, size_t nvariables, spat_error *err)
{
    const spat_predict_opts *o = &p->opts;
    const spat_points *data = p->setup.variables;
    bool all_needed = o->collocated ? o->nmeans > 0 : o->krige.has_mean;
    if (o->nmeans != (all_needed ? nvariables - 1 : 0))
        return spat_fail(err, SPAT_EOPTION, "--mean takes %zu number%s here, one for each variable",
                         nvariables, spat_plural(nvariables));
    double *means = SPAT_NEW(&p->pool, nvariables, double);
    if (!(p->setup.means = means))
        return spat_no_memory(err);
    p->setup.averaged = o->collocated && !o->nmeans;
    for (size_t v = 1; v < nvariables; v++) {
        means[v] = o->nmeans ? o->means[v - 1] : 0;
        for (size_t i = 0; p->setup.averaged && i < data->n; i++)
            means[v] +=
                (data->covariates[i * data->ncovariates + v - 1] - means[v]) / (double)(i + 1);
    }
    return SPAT_OK;
}

static spat_status find_models(spat_predictor *p, spat_error *err)
{
    spat_variables v = p->recoded.variables;
    p->setup.collocated = p->opts.collocated != NULL;
    if (p->setup.collocated && (v.of->ncovariates < 1 || v.of->ncovariates >= SPAT_MAX_VARIABLES))
        return spat_fail(err, SPAT_EOPTION, "--collocated takes 2 to %d variables in --value",
                         SPAT_MAX_VARIABLES);
    for (size_t c = 0; p->setup.collocated && c < v.of->ncovariates; c++)
        v.names[v.n++] = p->opts.collocated[c];
    spat_coregion *coregion = v.n > 1 ? SPAT_RAW(&p->pool, 1, spat_coregion) : NULL;
    p->setup.coregion = coregion;
    spat_status st = p->pool.failed ? spat_no_memory(err) : take_means(p, v.n, err);
    if (st == SPAT_OK && coregion)
        st = spat_coregion_init(coregion, p->models, v.names, v.n, v.of, &p->pool, err);
    return st == SPAT_OK ? spat_comodel_find(p->models, v.names[0], NULL, &p->setup.model, err)
                         : st;
}

static spat_status prepare(spat_predictor *p, spat_error *err)
{
    spat_transform *few = p->state = SPAT_RAW(&p->pool, 1, spat_transform);
    if (few)
        *few = spat_thin_knots(p->recoded.transforms, &p->pool);
    if (p->recoded.transforms->nknots) /* they were for the scores, and not for a median polish */
        p->recoded.variables.of->weight = NULL;
    spat_status st = find_models(p, err);
    if (st == SPAT_OK && p->opts.winsor > 0)
        st = spat_predictor_winsorise(p, err);
    if (st == SPAT_OK)
        st = spat_predictor_add_kriger(p, &p->setup, &p->opts.krige, err);
    if (st != SPAT_OK || !p->recoded.transforms->kind)
        return st;
    if (!p->krigers[0]->field.cov.bounded)
        return spat_fail(err, SPAT_EOPTION,
                         "the error after --transform depends on the variance, so the model needs "
                         "a sill; fit one such as exp");
    spat_warn_of_wrong_scale(p->setup.variables, p->setup.model,
                             p->opts.krige.trend || p->opts.krige.medpolish, &p->ctx);
    spat_warn_of_ties(p->setup.variables, p->recoded.transforms, &p->ctx);
    return SPAT_OK;
}

/* Eqs. 3.2.40 and 3.2.41. */
static spat_moments from_log(const spat_estimate *e)
{
    double share = expm1(2 * e->multiplier - e->var) - 2 * expm1(e->multiplier - e->var);
    return (spat_moments){exp(e->pred + e->var / 2 - e->multiplier),
                          exp(2 * (e->mean + e->own)) * fmax(share, 0)};
}

/* Eqs. 3.2.43 and 3.2.44. */
static spat_moments from_boxcox(const spat_transform *t, const spat_estimate *e)
{
    double base = 1 + t->power * e->mean, value = spat_transform_back(t, e->pred);
    if (e->var == 0 || t->power == 1)
        return (spat_moments){t->power == 1 ? e->pred + 1 : value, e->var};
    /* Not a power of base, which rounds to 1 as the power nears 0. */
    double slope = base > 0 ? spat_transform_back(t, e->mean) / base : NAN,
           bend = (1 - t->power) * slope / base;
    return (spat_moments){value + bend * (e->var / 2 - e->multiplier), slope * slope * e->var};
}

/* Noise that makes the estimate's variance up to the target's gives it the target's distribution,
 * and so the mean over that noise is unbiased. */
static spat_moments from_scores(const spat_transform *t, const spat_estimate *e)
{
    spat_moments given = spat_value_moments(t, e->pred, e->var);
    double pred = e->multiplier == 0
                      ? given.mean
                      : spat_value_moments(t, e->pred, e->var - 2 * e->multiplier).mean;
    return (spat_moments){pred, given.variance + (given.mean - pred) * (given.mean - pred)};
}

static void finish(const spat_predictor *p, const spat_estimate *e, double *results)
{
    const spat_transform *t = p->recoded.transforms;
    spat_moments back = !t->kind                           ? (spat_moments){e->pred, e->var}
                        : t->kind == SPAT_TRANSFORM_LOG    ? from_log(e)
                        : t->kind == SPAT_TRANSFORM_BOXCOX ? from_boxcox(t, e)
                                                           : from_scores(p->state, e);
    results[0] = back.mean;
    results[1] = back.variance;
    for (size_t i = 0; i < p->opts.recoding.nlevels; i++) {
        double score = spat_score_to_exceed(t, spat_point_level(p, i, back.mean));
        results[2 + i] =
            e->var > 0 ? spat_normal_tail((score - e->pred) / sqrt(e->var)) : e->pred > score;
    }
}

const spat_scheme spat_gaussian_scheme = {prepare, finish};
