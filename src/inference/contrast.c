/* Minimum contrast: least squares on a power of K, as in Cressie (1993), eq. 8.5.41 and 8.5.58. K
 * does not know the intensity, so one parameter is tied to make the model's that of the data. */
#include <gsl/gsl_sf_lambert.h>

#include "core/linalg.h"
#include "core/optimise.h"
#include "core/order.h"
#include "core/threads.h"
#include "geom/metric.h"
#include "geom/points.h"
#include "inference/closest.h"
#include "inference/theory.h"
#include "pattern/plan.h"

enum { MOST_UNKNOWNS = 3, MOST_STARTS = 216, DESCENTS = 3, ROUNDS = 8 };
#define MOST_CROWDING 10.0 /* primaries within r of a point, in Matérn's second model */
#define LEAST_VARIANCE 1e-4
#define MOST_NU 20.0

typedef struct {
    spat_fitting *f;
    spat_process_term trial;
    spat_pp_param tied;
    bool is_crowded; /* Matérn's first model has each intensity at two values of lambda */
    bool is_short;   /* the tied parameter cannot give the data's intensity */

    spat_curve k;
    size_t first; /* the first r that counts */
    double power, *target, *model;

    spat_pp_param unknowns[MOST_UNKNOWNS]; /* whose logarithms are sought */
    double lower[MOST_UNKNOWNS], upper[MOST_UNKNOWNS];
    spat_least_squares problem;
} contrast;

static bool inhibits(const spat_fitting *f)
{
    return f->term.kind->sampler == &spat_matern_sampler;
}

static spat_status open_contrast(spat_fitting *f, spat_error *err)
{
    f->reads = SPAT_READS_DISTANCES | SPAT_READS_CONTRAST | SPAT_READS_CORRECTION;
    if (!f->opts.correction)
        f->opts.correction = SPAT_CORRECTION_ISOTROPIC;
    for (const spat_pp_param *param = f->term.kind->params; *param; param++) {
        if (*param != SPAT_PP_NU)
            spat_fitting_leave(f, *param);
        if (*param != SPAT_PP_LOG_MEAN && (f->term.param[*param] == 0 || f->start[*param] == 0))
            return spat_fail(err, SPAT_EOPTION, "%s must be positive", spat_pp_param_name(*param));
    }
    if (fmax(f->term.param[SPAT_PP_NU], f->start[SPAT_PP_NU]) > MOST_NU)
        return spat_fail(err, SPAT_EOPTION, "nu may be at most %g", MOST_NU);
    return SPAT_OK;
}

/* `covered` is the intensity times pi r^2, and so is the result for the primary points. */
static double crowding_of(contrast *c, double covered)
{
    if (c->trial.kind->variant == 2) {
        c->is_short = covered >= -expm1(-MOST_CROWDING);
        return c->is_short ? MOST_CROWDING : -log1p(-covered);
    }
    c->is_short = covered >= 1 / M_E;
    return c->is_short     ? 1
           : c->is_crowded ? -gsl_sf_lambert_Wm1(-covered)
                           : -gsl_sf_lambert_W0(-covered);
}

static void set_trial(contrast *c, const double *x)
{
    double *p = c->trial.param, intensity = (double)c->f->pts->n / c->f->window->measure;
    for (size_t j = 0; j < c->problem.nunknowns; j++)
        p[c->unknowns[j]] = exp(x[j]);
    if (c->tied == SPAT_PP_MU) {
        p[c->tied] = intensity / p[SPAT_PP_KAPPA];
    } else if (c->tied == SPAT_PP_KAPPA) {
        p[c->tied] = intensity / p[SPAT_PP_MU];
    } else if (c->tied == SPAT_PP_LOG_MEAN) {
        p[c->tied] = log(intensity) - p[SPAT_PP_VAR] / 2;
    } else if (c->tied == SPAT_PP_VAR) {
        p[c->tied] = fmax(2 * (log(intensity) - p[SPAT_PP_LOG_MEAN]), LEAST_VARIANCE);
        c->is_short = p[c->tied] == LEAST_VARIANCE;
    } else if (c->tied == SPAT_PP_LAMBDA) {
        double disc = M_PI * p[SPAT_PP_R] * p[SPAT_PP_R];
        p[c->tied] = crowding_of(c, intensity * disc) / disc;
    }
}

static double raised(double k, double power)
{
    return power == 0.25 ? sqrt(sqrt(k)) : power == 0.5 ? sqrt(k) : pow(k, power);
}

static void residuals(void *user, const double *x, double *out)
{
    contrast *c = user;
    set_trial(c, x);
    spat_model_k(&c->trial, c->k.n, c->k.r, c->model);
    for (size_t i = c->first; i < c->k.n; i++)
        out[i - c->first] = raised(c->model[i], c->power) - c->target[i];
}

static double sum_at(contrast *c, const double *x)
{
    residuals(c, x, c->problem.work);
    double sum = spat_dot(c->problem.nresiduals, c->problem.work, c->problem.work);
    return isnan(sum) ? INFINITY : sum;
}

static void add_unknown(contrast *c, spat_pp_param param)
{
    const spat_fitting *f = c->f;
    double low = c->k.r[1] / 2, high = c->k.r[c->k.n - 1] * (param == SPAT_PP_R ? 1 : 4);
    if (param == SPAT_PP_KAPPA) {
        low = 0.01 / f->window->measure;
        high = 100 * (double)f->pts->n / f->window->measure;
    } else if (param == SPAT_PP_VAR || param == SPAT_PP_NU) {
        low = param == SPAT_PP_VAR ? LEAST_VARIANCE : 0.1;
        high = param == SPAT_PP_VAR ? 25 : 10;
    }
    size_t j = c->problem.nunknowns++;
    c->unknowns[j] = param;
    c->lower[j] = log(fmin(low, f->start[param] / 2));
    c->upper[j] = log(fmax(high, f->start[param] * 2));
}

static void choose_unknowns(contrast *c)
{
    static const spat_pp_param levels[] = {SPAT_PP_KAPPA, SPAT_PP_MU, SPAT_PP_VAR, SPAT_PP_LOG_MEAN,
                                           SPAT_PP_LAMBDA};
    for (size_t i = 0; i < sizeof levels / sizeof *levels; i++)
        c->tied = c->f->is_free[levels[i]] ? levels[i] : c->tied;
    for (const spat_pp_param *param = c->trial.kind->params; *param; param++)
        if (c->f->is_free[*param] && *param != c->tied)
            add_unknown(c, *param);
}

/* Beyond 1000 neighbours, or twice the hard core, K adds little but noise and time. */
static double default_rmax(const spat_fitting *f)
{
    return fmin(spat_window_shortest_side(f->window) / 4,
                spat_fitting_spacing(f) * (inhibits(f) ? 1 : sqrt(1000 / M_PI)));
}

static spat_status estimate_k(contrast *c, spat_error *err)
{
    const spat_fitting *f = c->f;
    const spat_points *pts = f->pts;
    const spat_pattern sites = {
        .pts = {
            pts->n, 2, {pts->coord[0], pts->coord[1]}, .line = pts->line, .source = pts->source}};
    const spat_pattern_opts opts = {.correction = f->opts.correction,
                                    .divisor = f->opts.divisor,
                                    .rmax = f->opts.rmax > 0 ? f->opts.rmax : default_rmax(f),
                                    .steps = f->opts.steps};
    const spat_context quiet = spat_context_silent(f->ctx);
    spat_status st = spat_pattern_summarise(&sites, f->window, &opts, NULL, &quiet, &c->k, err);
    if (st != SPAT_OK)
        return st;
    c->first = spat_count_below(c->k.r, c->k.n, f->opts.rmin - f->window->slack);
    if (c->first + 4 > c->k.n)
        return spat_fail(err, SPAT_EOPTION, "--rmin must be well below the last r, which is %g",
                         opts.rmax);
    if (fmin(f->term.param[SPAT_PP_SCALE], f->start[SPAT_PP_SCALE]) < c->k.r[1] / 2)
        return spat_fail(err, SPAT_EOPTION,
                         "scale is below half a step of r; lower --rmax, or raise --steps");
    for (size_t i = c->first; i < c->k.n; i++)
        if (isnan(c->k.value[i]))
            return spat_fail(err, SPAT_EINVAL, "K is not defined at r = %g; lower --rmax",
                             c->k.r[i]);
    if (spat_diagonal(pts) == 0)
        return spat_fail(err, SPAT_EINVAL, "%s: all the points coincide, so K has no shape to fit",
                         spat_points_source(pts));
    if (!(c->k.value[c->k.n - 1] > c->k.value[0]))
        return spat_fail(err, SPAT_EINVAL,
                         "%s: no two sites are within %g, so K has no shape to fit; raise --rmax",
                         spat_points_source(pts), opts.rmax);
    spat_warn_of_long_reach(f->window, opts.correction, opts.rmax, f->ctx);
    spat_note(f->ctx, SPAT_DETAIL, "contrasting K^%g at %zu distances from %g to %g", c->power,
              c->k.n - c->first, c->k.r[c->first], opts.rmax);
    return SPAT_OK;
}

/* Start number `node` of a grid between the bounds, with so many along each axis. */
static void grid_start(const contrast *c, size_t node, size_t along, double *x)
{
    for (size_t j = 0; j < c->problem.nunknowns; node /= along, j++)
        x[j] = c->lower[j] +
               (c->upper[j] - c->lower[j]) * ((double)(node % along) + 0.5) / (double)along;
}

typedef struct {
    double sum, x[MOST_UNKNOWNS];
    bool is_crowded, has_settled;
} minimum;

static void descend(contrast *c, minimum from, minimum *best)
{
    from.sum = INFINITY;
    for (int round = 0; round < ROUNDS && !from.has_settled; round++) {
        double sum = spat_minimise(&c->problem, 1e-12, from.x);
        from.has_settled = sum >= from.sum * (1 - 1e-7) && isfinite(sum);
        from.sum = sum;
    }
    if (from.sum < best->sum)
        *best = from;
}

/* Goes down from the best nodes of a grid, and from the template's start. */
static void search(contrast *c, minimum *best)
{
    static const size_t along[] = {1, 128, 12, 6}, nodes[] = {1, 128, 144, MOST_STARTS};
    size_t n = c->problem.nunknowns;
    spat_weighted sums[MOST_STARTS];
    minimum start = {.is_crowded = c->is_crowded};
    for (size_t node = 0; node < nodes[n]; node++) {
        grid_start(c, node, along[n], start.x);
        sums[node] = (spat_weighted){sum_at(c, start.x), (double)node};
    }
    spat_sort_weighted(sums, nodes[n]);
    for (size_t i = spat_min(DESCENTS, nodes[n]); i-- > 0;) {
        grid_start(c, (size_t)sums[i].weight, along[n], start.x);
        descend(c, start, best);
    }
    bool is_given = false;
    for (size_t j = 0; j < n; j++) {
        double given = c->f->start[c->unknowns[j]];
        start.x[j] = isnan(given) ? start.x[j] : log(given);
        is_given |= !isnan(given);
    }
    if (is_given)
        descend(c, start, best);
}

static void warn_of_bounds(const contrast *c, const minimum *best)
{
    spat_fitting *f = c->f;
    for (size_t j = 0; j < c->problem.nunknowns; j++) {
        bool is_low = best->x[j] < c->lower[j] + 0.01;
        if (!is_low && best->x[j] <= c->upper[j] - 0.01)
            continue;
        f->errors[c->unknowns[j]].source = SPAT_SE_BOUND;
        if (c->unknowns[j] == SPAT_PP_KAPPA && c->tied == SPAT_PP_MU)
            f->errors[c->tied].source = SPAT_SE_BOUND;
        f->is_degenerate = true;
        spat_note(f->ctx, SPAT_WARNING,
                  "%s ended on the %s bound of its search, %.4g, so the data do not determine it; "
                  "try another --rmax or another model",
                  spat_pp_param_name(c->unknowns[j]), is_low ? "lower" : "upper", exp(best->x[j]));
    }
    if (!c->is_short)
        return;
    f->errors[c->tied].source = SPAT_SE_BOUND;
    spat_note(f->ctx, SPAT_WARNING,
              "%s ended on a bound, as no value of it gives the model the data's intensity%s",
              spat_pp_param_name(c->tied), inhibits(f) ? "; hardcore can be denser" : "");
}

static void warn_of_misfit(const contrast *c, const minimum *best)
{
    double poisson = 0;
    for (size_t i = c->first; i < c->k.n; i++)
        poisson += pow(raised(c->k.theo[i], c->power) - c->target[i], 2);
    if (!c->f->is_degenerate && best->sum > 0.999 * poisson)
        spat_note(c->f->ctx, SPAT_WARNING, "%s fits K no better than a Poisson process does",
                  c->trial.kind->name);
    size_t within =
        inhibits(c->f) ? spat_count_below(c->k.r, c->k.n, 0.9 * c->trial.param[SPAT_PP_R]) : 0;
    if (within && c->k.value[within - 1] > 0)
        spat_note(
            c->f->ctx, SPAT_WARNING,
            "some points are much closer than r, which the model forbids; strauss allows that");
}

static spat_status minimise(contrast *c, spat_error *err)
{
    for (size_t i = 0; i < c->k.n; i++)
        c->target[i] = raised(c->k.value[i], c->power);
    choose_unknowns(c);
    minimum best = {.sum = INFINITY};
    search(c, &best);
    if ((c->is_crowded = c->tied == SPAT_PP_LAMBDA && c->trial.kind->variant == 1))
        search(c, &best);
    if (!best.has_settled)
        return spat_fail(
            err, SPAT_EINVAL,
            "the contrast does not converge; fix a parameter, or try another --rmax or --power");
    c->is_crowded = best.is_crowded;
    set_trial(c, best.x);
    c->f->term = c->trial;
    c->f->criterion = best.sum * c->k.r[1];
    warn_of_bounds(c, &best);
    warn_of_misfit(c, &best);
    return SPAT_OK;
}

static spat_status fit_contrast(spat_fitting *f, spat_error *err)
{
    double power = inhibits(f) ? 0.5 : 0.25;
    contrast c = {.f = f, .trial = f->term, .power = f->opts.power > 0 ? f->opts.power : power};
    spat_status st = spat_check_coincidence(
        f->pts, f->window, f->opts.correction == SPAT_CORRECTION_TORUS, inhibits(f), f->ctx, err);
    if (st == SPAT_OK)
        st = estimate_k(&c, err);
    spat_pool pool = {0};
    c.target = SPAT_RAW(&pool, c.k.n, double);
    c.model = SPAT_RAW(&pool, c.k.n, double);
    c.problem = (spat_least_squares){0,
                                     c.k.n - c.first,
                                     c.lower,
                                     c.upper,
                                     residuals,
                                     &c,
                                     SPAT_RAW(&pool, (MOST_UNKNOWNS + 2) * c.k.n, double)};
    if (st == SPAT_OK)
        st = pool.failed ? spat_no_memory(err) : minimise(&c, err);
    spat_pool_release(&pool);
    spat_curve_free(&c.k);
    return st;
}

const spat_pp_estimator spat_contrast_estimator = {open_contrast, fit_contrast};
