/* What all fits share: the checks of the pattern, and the list of terms. */
#include "inference/fitting.h"

#include "geom/points.h"

enum { POINTS_PER_PARAMETER = 2 };

spat_status spat_fitting_check(const spat_ppfit_job *job, size_t least, bool needs_plane,
                               spat_error *err)
{
    const spat_points *pts = job->pts;
    const spat_window *w = job->window;
    if (needs_plane && (w->dim != 2 || w->kind == SPAT_WINDOW_SPHERE))
        return spat_fail(err, SPAT_EOPTION,
                         "in 3-D and on a sphere only a uniform poisson can be fitted");
    if (job->opts.correction == SPAT_CORRECTION_TORUS && w->kind != SPAT_WINDOW_BOX)
        return spat_fail(err, SPAT_EOPTION, "--correction torus needs a rectangular window");
    if (pts->n < least)
        return spat_fail(err, SPAT_EINVAL, "%s: too few points: %zu, where at least %zu %s needed",
                         spat_points_source(pts), pts->n, least, least == 1 ? "is" : "are");
    spat_status st = spat_sites_check(pts, err);
    for (size_t i = 0; st == SPAT_OK && i < pts->n; i++) {
        double site[3];
        spat_point_coords(pts, i, site);
        if (pts->dim != w->dim || !spat_window_contains(w, site)) {
            st = spat_fail(err, SPAT_EINVAL, "the point is outside the window");
            spat_error_at_point(err, pts, i);
        }
    }
    return st;
}

void spat_fitting_set_error(spat_fitting *f, spat_pp_param param, double variance,
                            bool of_logarithm, spat_se_source source)
{
    double estimate = f->term.param[param], se = sqrt(variance), reach = SPAT_Z95 * se;
    double hi = of_logarithm ? estimate * exp(reach) : estimate + reach;
    if (!(variance > 0 && isfinite(hi))) {
        spat_note(f->ctx, SPAT_WARNING,
                  "%s has no standard error, as the points are too few or attract too strongly; "
                  "try --nsim",
                  spat_pp_term_name(&f->term, param));
        return;
    }
    f->errors[param].se = of_logarithm ? estimate * se : se;
    f->errors[param].lo = of_logarithm ? estimate * exp(-reach) : estimate - reach;
    f->errors[param].hi = hi;
    f->errors[param].source = source;
}

static void list_term(const spat_fitting *f, spat_pp_param param, spat_ppfit *out)
{
    if (isnan(f->term.param[param]))
        return;
    spat_ppfit_term *term = &out->terms[out->n++];
    *term =
        (spat_ppfit_term){.estimate = f->term.param[param],
                          .se = f->errors[param].se,
                          .lo = f->errors[param].lo,
                          .hi = f->errors[param].hi,
                          .source = f->is_free[param] ? f->errors[param].source : SPAT_SE_FIXED};
    spat_append(term->name, sizeof term->name, "%s", spat_pp_term_name(&f->term, param));
}

static size_t least_points(const spat_fitting *f)
{
    size_t nfree = 0;
    for (int p = 0; p < SPAT_PP_NPARAMS; p++)
        nfree += f->is_free[p];
    return f->estimator == &spat_poisson_estimator ? 1 : POINTS_PER_PARAMETER * spat_max(nfree, 1);
}

spat_status spat_fitting_run(spat_fitting *f, const spat_ppfit_job *job, bool wants_errors,
                             const spat_context *ctx, spat_ppfit *out, spat_error *err)
{
    *out = (spat_ppfit){0};
    spat_status st = spat_fitting_open(f, &job->opts, err);
    f->pts = job->pts;
    f->window = job->window;
    f->ctx = ctx;
    f->wants_errors = wants_errors;
    if (st == SPAT_OK)
        st = spat_fitting_check(job, least_points(f), f->estimator != &spat_poisson_estimator, err);
    if (st != SPAT_OK || (st = f->estimator->fit(f, err)) != SPAT_OK)
        return st;
    *out = (spat_ppfit){.model = f->term.kind->name, .criterion = f->criterion};
    for (const spat_pp_param *param = f->term.kind->params; *param; param++)
        list_term(f, *param, out);
    for (size_t k = 0; k < f->term.ncovariates; k++)
        list_term(f, spat_pp_nth(SPAT_PP_COVARIATE, k), out);
    for (const spat_ppfit_term *t = out->terms; t < out->terms + out->n; t++)
        if (!(fabs(t->estimate) <= SPAT_MAX_MAGNITUDE))
            return spat_fail(
                err, SPAT_EINVAL,
                "%s would be above 1e100; check the units of the template and the window", t->name);
    return SPAT_OK;
}

spat_status spat_ppfit_run(const spat_ppfit_job *job, const spat_context *ctx, spat_ppfit *out,
                           spat_error *err)
{
    spat_fitting f;
    return spat_fitting_run(&f, job, true, ctx, out, err);
}
