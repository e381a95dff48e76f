/* The search for the global minimum. Ranges, shapes and angles are spread evenly over all that is
 * plausible, with the best sills at each; then every valley that shows is followed to its floor. */
#include <math.h>
#include <stdlib.h>

#include "core/report.h"
#include "variogram/criterion.h"

enum { SAMPLES = 160, MOST_SAMPLES = 8000 };

static void settle_sills(spat_criterion *c, spat_trial *t)
{
    spat_criterion_guess_sills(c, t->x);
    spat_least_squares sills = spat_criterion_sills(c);
    t->value = spat_minimise(&sills, 1e-3, t->x);
}

static void spread(spat_criterion *c, spat_trial *trials, size_t n)
{
    for (size_t k = 0; k < n; k++) {
        for (size_t j = c->unknowns.nsills; j < c->unknowns.n; j++) {
            const spat_unknown *u = &c->unknowns.each[j];
            double share =
                spat_even_share(k, j - c->unknowns.nsills, c->unknowns.n - c->unknowns.nsills);
            trials[k].x[j] = u->search_low + share * (u->search_high - u->search_low);
        }
        settle_sills(c, &trials[k]);
    }
    spat_sort_trials(trials, n);
}

static void follow(spat_criterion *c, spat_trial t, double tolerance, spat_trial *best)
{
    spat_least_squares problem = spat_criterion_problem(c);
    t.value = spat_minimise(&problem, tolerance, t.x);
    if (t.value < best->value)
        *best = t;
}

static void follow_given_start(spat_criterion *c, spat_trial t, spat_trial *best)
{
    if (spat_unknowns_start(&c->unknowns, t.x)) {
        settle_sills(c, &t);
        follow(c, t, 1e-7, best);
    }
}

static spat_status search(spat_criterion *c, spat_trial *best, spat_error *err)
{
    size_t dims = c->unknowns.n - c->unknowns.nsills;
    size_t n = spat_min(spat_max(SAMPLES * dims * dims, 1), MOST_SAMPLES), valleys = 4 + 6 * dims;
    spat_trial *trials = calloc(n, sizeof *trials);
    if (!trials)
        return spat_no_memory(err);
    spread(c, trials, n);

    *best = (spat_trial){.value = INFINITY};
    for (size_t k = 0; k < n && valleys > 0; k++)
        if (spat_heads_a_valley(&c->unknowns, trials, n, k)) {
            follow(c, trials[k], 1e-7, best);
            valleys--;
        }
    follow_given_start(c, trials[0], best);
    free(trials);
    if (!isfinite(best->value))
        return spat_fail(err, SPAT_EINVAL,
                         "the criterion is infinite, because the model is zero at some lag; add a "
                         "nugget, or use --method ols");
    follow(c, *best, 0, best);
    return SPAT_OK;
}

static spat_status check_directions(const spat_model *model, const spat_vgram *vgram,
                                    spat_error *err)
{
    for (const spat_structure *s = model->structures; s < model->structures + model->n; s++) {
        bool turns = !spat_structure_is_isotropic(s);
        for (spat_param p = SPAT_AZIMUTH; p < SPAT_NPARAMS; p++)
            turns |= s->free[p];
        if (turns && !vgram->has_azimuth)
            return spat_fail(err, SPAT_EINVAL,
                             "%s is anisotropic, and the variogram has no directions; make it with "
                             "vgram --azimuth 0,45,90,135",
                             s->family->name);
    }
    return SPAT_OK;
}

typedef struct {
    spat_criterion criterion;
    spat_trial best;
} candidate;

static spat_status fit_template(candidate *fit, const spat_model *template_model, spat_pool *pool,
                                spat_error *err)
{
    spat_status st = spat_criterion_use(&fit->criterion, template_model, pool, err);
    return st == SPAT_OK ? search(&fit->criterion, &fit->best, err) : st;
}

static spat_status fit_usual_families(candidate *fit, const spat_context *ctx, spat_pool *pool,
                                      spat_error *err)
{
    size_t n = fit->criterion.nclasses > 3 ? SPAT_NUSUAL : SPAT_NUSUAL - 1;
    spat_status st = SPAT_OK;
    for (size_t i = 0; st == SPAT_OK && i < n; i++) {
        candidate other = *fit;
        spat_model *template_model;
        st = spat_model_parse_template(spat_usual_templates[i], &template_model, err);
        if (st == SPAT_OK)
            st = fit_template(&other, template_model, pool, err);
        spat_model_free(template_model);
        if (st != SPAT_OK)
            break;
        spat_note(ctx, SPAT_DETAIL, "%s has criterion %.10g", spat_usual_templates[i],
                  other.best.value * other.criterion.criterion_scale);
        /* A tie goes to the earlier and simpler family. */
        if (i == 0 || other.best.value < fit->best.value * (1 - 1e-6) - 1e-14)
            *fit = other;
    }
    return st;
}

static spat_status finish(candidate *fit, const spat_context *ctx, spat_fit *out, spat_error *err)
{
    spat_criterion *c = &fit->criterion;
    spat_criterion_set(c, fit->best.x);
    spat_criterion_diagnose(c, fit->best.x, fit->best.value, ctx);
    out->criterion = fit->best.value * c->criterion_scale;
    return spat_unknowns_result(&c->unknowns, &out->model, err);
}

spat_status spat_vfit_whitened(const spat_vgram *vgram, const spat_model *template_model,
                               spat_vfit_method method, const double *whitener,
                               const spat_context *ctx, spat_fit *out, spat_error *err)
{
    *out = (spat_fit){.criterion = NAN};
    spat_pool pool = {0};
    candidate fit = {0};
    spat_status st = template_model ? check_directions(template_model, vgram, err) : SPAT_OK;
    if (st == SPAT_OK)
        st = spat_criterion_init(&fit.criterion, vgram, method, ctx, &pool, err);
    fit.criterion.whitener = whitener;
    if (st == SPAT_OK)
        st = template_model ? fit_template(&fit, template_model, &pool, err)
                            : fit_usual_families(&fit, ctx, &pool, err);
    if (st == SPAT_OK)
        st = finish(&fit, ctx, out, err);
    spat_pool_release(&pool);
    return st;
}

spat_status spat_vfit(const spat_vgram *vgram, const spat_model *template_model,
                      const spat_vfit_opts *opts, const spat_context *ctx, spat_fit *out,
                      spat_error *err)
{
    spat_vfit_method method = opts ? opts->method : SPAT_VFIT_WLS;
    *out = (spat_fit){.criterion = NAN};
    if (method >= SPAT_VFIT_GLS)
        return spat_fail(err, SPAT_EOPTION, "gls, ml and reml need the data, and not a variogram");
    return spat_vfit_whitened(vgram, template_model, method, NULL, ctx, out, err);
}
