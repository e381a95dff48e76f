/* The likelihood of a Poisson process, uniform or log-linear: Cressie (1993), eq. 8.5.16. */
#include <stdlib.h>

#include "core/linalg.h"
#include "geom/points.h"
#include "inference/closest.h"
#include "inference/quadrature.h"
#include "inference/scoring.h"

enum { FIRST_PIECES = 32, MOST_PIECES = 512 };
#define FAR_SIDES 10    /* from the origin, beyond which powers of a coordinate lose their digits */
#define TOLERANCE 0.003 /* of the expected count, in its standard errors */

static spat_status open_uniform(spat_fitting *f, spat_error *err)
{
    spat_fitting_leave(f, SPAT_PP_LAMBDA);
    return f->term.param[SPAT_PP_LAMBDA] == 0
               ? spat_fail(err, SPAT_EOPTION, "lambda must be positive")
               : SPAT_OK;
}

static spat_status warn_of_repeats(const spat_fitting *f, spat_error *err)
{
    bool is_plane = f->window->dim == 2 && f->window->kind != SPAT_WINDOW_SPHERE;
    return is_plane && f->wants_errors
               ? spat_check_coincidence(f->pts, f->window, false, false, f->ctx, err)
               : SPAT_OK;
}

static spat_status fit_uniform(spat_fitting *f, spat_error *err)
{
    double n = (double)f->pts->n, area = f->window->measure,
           *lambda = &f->term.param[SPAT_PP_LAMBDA];
    if (f->is_free[SPAT_PP_LAMBDA]) {
        *lambda = n / area;
        spat_fitting_set_error(f, SPAT_PP_LAMBDA, 1 / n, true, SPAT_SE_INFORMATION);
    }
    f->criterion = n * log(*lambda) - *lambda * area;
    return warn_of_repeats(f, err);
}

const spat_pp_estimator spat_poisson_estimator = {open_uniform, fit_uniform};

static spat_status open_loglinear(spat_fitting *f, spat_error *err)
{
    static const spat_pp_param last[] = {SPAT_PP_INTERCEPT, SPAT_PP_Y, SPAT_PP_YY};
    if (f->opts.trend < 0 || f->opts.trend > 2)
        return spat_fail(err, SPAT_EOPTION, "the trend's degree must be 0, 1 or 2");
    if (f->is_free[SPAT_PP_X0] || f->is_free[SPAT_PP_Y0])
        return spat_fail(err, SPAT_EOPTION,
                         "x0 and y0 are a choice of origin, and cannot be fitted");
    bool varies = false;
    for (spat_pp_param p = SPAT_PP_INTERCEPT; p < SPAT_PP_COVARIATE + f->term.ncovariates; p++) {
        if (p <= last[f->opts.trend] || p >= SPAT_PP_COVARIATE)
            spat_fitting_leave(f, p);
        varies |= p > SPAT_PP_INTERCEPT && (f->is_free[p] || !isnan(f->term.param[p]));
    }
    return varies ? SPAT_OK
                  : spat_fail(err, SPAT_EOPTION, "loglinear needs --trend or --covariate-grid");
}

/* The parameters that the model has, as the terms of a likelihood. */
typedef struct {
    spat_fitting *f;
    spat_surface surface;
    bool is_level;
    size_t term[SPAT_SCORED]; /* in the surface */
    spat_scoring scoring;
    spat_buffer nodes;
    bool failed;
    double expected;
} regression;

static spat_pp_param param_of(const regression *r, size_t j)
{
    return spat_pp_nth(SPAT_PP_INTERCEPT, r->term[j]);
}

/* A round number near the middle of a window that is far away, along each axis where the free
 * parameters can make up for the move. */
static void choose_origin(spat_fitting *f)
{
    bool has_product = f->is_free[SPAT_PP_XY] || !isnan(f->term.param[SPAT_PP_XY]);
    for (size_t d = 0; d < 2; d++) {
        bool may_move = f->is_free[SPAT_PP_INTERCEPT] && f->is_free[SPAT_PP_X + d] &&
                        (!has_product || f->is_free[SPAT_PP_Y - d]);
        double side = f->window->bounds.high[d] - f->window->bounds.low[d];
        double middle = f->window->bounds.low[d] + side / 2, unit = pow(10, floor(log10(side)));
        double *origin = &f->term.param[SPAT_PP_X0 + d];
        if (may_move && isnan(*origin) && fabs(middle) > FAR_SIDES * side)
            *origin = round(middle / unit) * unit;
    }
}

static void choose_terms(regression *r)
{
    size_t p = 0;
    r->is_level = true;
    for (size_t j = 0; j < r->surface.nterms; j++) {
        spat_pp_param param = spat_pp_nth(SPAT_PP_INTERCEPT, j);
        if (!r->f->is_free[param] && isnan(r->f->term.param[param]))
            continue;
        r->term[p++] = j;
        r->is_level &= j == 0 || j >= SPAT_POWERS;
    }
    r->scoring = spat_scoring_of(p);
    for (size_t j = 0; j < p; j++) {
        r->scoring.theta[j] = r->surface.coefficients[r->term[j]];
        r->scoring.is_held[j] = !r->f->is_free[param_of(r, j)];
    }
}

static spat_status sum_over_points(regression *r, spat_error *err)
{
    const spat_points *pts = r->f->pts;
    for (size_t i = 0; i < pts->n; i++) {
        double terms[SPAT_SURFACE_TERMS];
        spat_surface_terms(&r->surface, pts->coord[0][i], pts->coord[1][i], terms);
        for (size_t j = 0; j < r->scoring.p; j++) {
            r->scoring.observed[j] += terms[r->term[j]];
            if (!isnan(terms[r->term[j]]))
                continue;
            spat_error_set(
                err, SPAT_EINVAL,
                "the grid of %s has no value at this point; fill it, or narrow the window",
                spat_pp_term_name(&r->f->term, param_of(r, j)));
            spat_error_at_point(err, pts, i);
            return SPAT_EINVAL;
        }
    }
    return SPAT_OK;
}

static void keep_node(void *user, const spat_quadrature_node *node)
{
    regression *r = user;
    double row[1 + SPAT_SCORED] = {node->weight};
    for (size_t j = 0; j < r->scoring.p; j++)
        row[1 + j] = node->terms[r->term[j]];
    r->failed |= !spat_buffer_append(&r->nodes, row, (1 + r->scoring.p) * sizeof *row);
}

static void add_expected(void *user, const spat_quadrature_node *node)
{
    regression *r = user;
    r->expected +=
        node->weight * exp(spat_dot(r->surface.nterms, node->terms, r->surface.coefficients));
}

/* Returns the area in which a covariate is missing. */
static double integrate(regression *r, size_t pieces,
                        void (*visit)(void *user, const spat_quadrature_node *node))
{
    spat_pool pool = {0};
    spat_quadrature q;
    r->expected = 0;
    r->failed |=
        !spat_quadrature_init(&q, &r->surface, r->f->window, r->is_level, pieces, NULL, &pool);
    double missing = r->failed ? 0 : spat_quadrature_each(&q, visit, r);
    spat_pool_release(&pool);
    return missing;
}

static spat_status maximise(regression *r, size_t pieces, double *missing, spat_error *err)
{
    spat_scoring *s = &r->scoring;
    r->nodes.size = 0;
    *missing = integrate(r, pieces, keep_node);
    if (r->failed)
        return spat_no_memory(err);
    s->nodes = (const void *)r->nodes.data;
    s->n = r->nodes.size / ((1 + s->p) * sizeof(double));
    spat_scoring_outcome outcome = spat_scoring_solve(s);
    const char *name = spat_pp_term_name(&r->f->term, param_of(r, s->culprit));
    if (outcome == SPAT_SCORING_DEPENDENT)
        return spat_fail(
            err, SPAT_ESINGULAR,
            "in the window, %s is constant or a sum of the terms before it; leave it out", name);
    if (outcome == SPAT_SCORING_DIVERGED)
        return spat_fail(err, SPAT_EINVAL,
                         "the likelihood does not converge, as the points lie only where some term "
                         "is extreme; leave out %s, or narrow the window",
                         name);
    for (size_t j = 0; j < s->p; j++)
        r->surface.coefficients[r->term[j]] = s->theta[j];
    return SPAT_OK;
}

/* Refines the quadrature until a finer one expects the same count. */
static spat_status solve(regression *r, spat_error *err)
{
    const spat_scoring *s = &r->scoring;
    for (size_t pieces = FIRST_PIECES; pieces <= MOST_PIECES; pieces *= 2) {
        double missing;
        spat_status st = maximise(r, pieces, &missing, err);
        if (st != SPAT_OK)
            return st;
        double expected = spat_dot(s->p, s->theta, s->observed) - s->maximum;
        integrate(r, 2 * pieces, add_expected);
        if (!(fabs(r->expected - expected) <= TOLERANCE * sqrt(expected)))
            continue;
        if (missing > 0)
            spat_note(r->f->ctx, SPAT_WARNING,
                      "a covariate is missing in %.3g%% of the window, which is left out",
                      100 * missing / r->f->window->measure);
        return SPAT_OK;
    }
    return spat_fail(err, SPAT_EINVAL,
                     "the likelihood does not converge, as the intensity is too steep to "
                     "integrate; narrow the window");
}

static spat_status fit_loglinear(spat_fitting *f, spat_error *err)
{
    regression r = {.f = f};
    choose_origin(f);
    spat_status st =
        spat_surface_init(&r.surface, &f->term, f->opts.grids, f->opts.ngrids, f->window, err);
    if (st == SPAT_OK)
        st = warn_of_repeats(f, err);
    choose_terms(&r);
    if (st == SPAT_OK && (st = sum_over_points(&r, err)) == SPAT_OK)
        st = solve(&r, err);
    for (size_t j = 0; st == SPAT_OK && j < r.scoring.p; j++) {
        f->term.param[param_of(&r, j)] = r.scoring.theta[j];
        if (!r.scoring.is_held[j])
            spat_fitting_set_error(f, param_of(&r, j), r.scoring.inverse[j][j], false,
                                   SPAT_SE_INFORMATION);
    }
    f->criterion = r.scoring.maximum;
    free(r.nodes.data);
    return st;
}

const spat_pp_estimator spat_loglinear_estimator = {open_loglinear, fit_loglinear};
