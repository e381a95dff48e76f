#include "variogram/criterion.h"

#include <math.h>

#include "core/linalg.h"
#include "core/report.h"
#include "geom/metric.h"

#define FEWEST_PAIRS 10 /* to a class, on average, for wls to be trusted */

static spat_status check_lags(spat_criterion *c, const spat_vgram *vgram, spat_error *err)
{
    for (const spat_lag *lag = vgram->lags; lag < vgram->lags + vgram->n; lag++) {
        if (!(lag->np > 0 && lag->np < 1e30 && lag->dist >= 0 && lag->dist < 1e105 &&
              fabs(lag->gamma) < 1e200))
            return spat_fail(err, SPAT_EINVAL,
                             "the class np=%g, dist=%g, gamma=%g is not from a sample variogram",
                             lag->np, lag->dist, lag->gamma);
        c->gamma_scale = fmax(c->gamma_scale, lag->gamma);
        c->unknowns.longest = fmax(c->unknowns.longest, lag->dist);
        if (lag->dist > 0)
            c->unknowns.shortest = fmin(c->unknowns.shortest, lag->dist);
    }
    if (!(c->unknowns.longest > 0))
        return spat_fail(err, SPAT_EINVAL, "the variogram has no class beyond distance 0");
    if (!(c->gamma_scale > 0))
        return spat_fail(err, SPAT_EINVAL,
                         "the variogram is nowhere above zero, as for constant data; there is "
                         "nothing to fit");
    return SPAT_OK;
}

void spat_class_lag(const spat_vgram *vgram, size_t i, double lag[3])
{
    const spat_lag *own = &vgram->lags[i];
    double axes[3][3];
    spat_direction_axes(vgram->has_azimuth ? own->azimuth : 0, vgram->has_dip ? own->dip : 0, 0,
                        axes);
    for (int d = 0; d < 3; d++)
        lag[d] = own->dist * axes[0][d];
}

spat_status spat_criterion_init(spat_criterion *c, const spat_vgram *vgram, spat_vfit_method method,
                                const spat_context *ctx, spat_pool *pool, spat_error *err)
{
    *c = (spat_criterion){.method = method, .unknowns.shortest = INFINITY};
    spat_status st = check_lags(c, vgram, err);
    if (st != SPAT_OK)
        return st;
    spat_fit_class *classes = SPAT_RAW(pool, vgram->n, spat_fit_class);
    if (!classes)
        return spat_no_memory(err);

    for (const spat_lag *lag = vgram->lags; lag < vgram->lags + vgram->n; lag++) {
        if (method == SPAT_VFIT_NH2 && lag->dist == 0)
            continue;
        double weight = method == SPAT_VFIT_WLS   ? sqrt(lag->np)
                        : method == SPAT_VFIT_NH2 ? sqrt(lag->np) * c->unknowns.longest / lag->dist
                                                  : 1;
        classes[c->nclasses] = (spat_fit_class){.gamma = lag->gamma, .weight = weight};
        spat_class_lag(vgram, (size_t)(lag - vgram->lags), classes[c->nclasses++].lag);
    }
    if (c->nclasses < vgram->n)
        spat_note(ctx, SPAT_WARNING,
                  "left out %zu at distance 0, where the weight N/h^2 is infinite",
                  vgram->n - c->nclasses);
    double pairs = 0;
    for (size_t i = 0; i < vgram->n; i++)
        pairs += vgram->lags[i].np;
    if (method == SPAT_VFIT_WLS && pairs < FEWEST_PAIRS * (double)vgram->n)
        spat_note(
            ctx, SPAT_WARNING,
            "with N = %.2g pairs to a class, wls overstates the sills by about 2/N; use wider "
            "classes, or --method ols",
            pairs / (double)vgram->n);
    c->classes = classes;
    c->criterion_scale =
        method == SPAT_VFIT_WLS || method == SPAT_VFIT_GLS
            ? 1
            : pow(c->gamma_scale / (method == SPAT_VFIT_NH2 ? c->unknowns.longest : 1), 2);
    return SPAT_OK;
}

spat_status spat_criterion_use(spat_criterion *c, const spat_model *template_model, spat_pool *pool,
                               spat_error *err)
{
    c->tabulated = (spat_model){0};
    spat_status st = spat_unknowns_list(&c->unknowns, template_model, err);
    if (st != SPAT_OK)
        return st;
    if (c->unknowns.n > c->nclasses)
        return spat_fail(err, SPAT_EINVAL,
                         "the model has %zu free parameters and the variogram only %zu class%s; "
                         "use more lags, or hold parameters fixed",
                         c->unknowns.n, c->nclasses, c->nclasses == 1 ? "" : "es");
    c->unit_gammas = SPAT_RAW(pool, c->nclasses * c->unknowns.model.n, double);
    c->work = SPAT_RAW(pool, c->nclasses * (2 * c->unknowns.n + 2), double);
    return pool->failed ? spat_no_memory(err) : SPAT_OK;
}

/* Computes again only the structures whose shape has changed; most steps move only sills. */
static void tabulate(spat_criterion *c)
{
    for (size_t s = 0; s < c->unknowns.model.n; s++) {
        const spat_structure *now = &c->unknowns.model.structures[s];
        spat_structure *before = &c->tabulated.structures[s];
        bool same = before->family != NULL;
        for (spat_param p = SPAT_RANGE; p < SPAT_NPARAMS; p++)
            same &= !now->free[p] || now->param[p] == before->param[p];
        if (same)
            continue;
        *before = *now;
        double map[3][3];
        spat_structure_map(now, map);
        for (size_t i = 0; i < c->nclasses; i++)
            c->unit_gammas[s * c->nclasses + i] = spat_structure_gamma(now, map, c->classes[i].lag);
    }
}

static void set_sills(spat_criterion *c, const double *x)
{
    for (size_t j = 0; j < c->unknowns.nsills; j++) {
        spat_structure *s = &c->unknowns.model.structures[c->unknowns.each[j].structure];
        double unit = s->is_factor ? 1 : c->gamma_scale;
        if (s->family->kind == SPAT_KIND_UNBOUNDED) /* x is then gamma at the longest lag */
            unit /= s->family->semivariance(c->unknowns.longest, s->param[SPAT_SHAPE]);
        s->param[SPAT_PSILL] = x[j] * unit;
    }
}

void spat_criterion_set(spat_criterion *c, const double *x)
{
    spat_unknowns_set_shapes(&c->unknowns, x);
    tabulate(c);
    set_sills(c, x);
}

static void fill_residuals(const spat_criterion *c, double *r)
{
    for (size_t i = 0; i < c->nclasses; i++) {
        const spat_fit_class *class = &c->classes[i];
        double model = spat_model_combine(&c->unknowns.model, c->unit_gammas + i, c->nclasses);
        r[i] = class->weight * (class->gamma - model) /
               (c->method == SPAT_VFIT_WLS ? model
                : c->whitener              ? 1
                                           : c->gamma_scale);
    }
    if (c->whitener)
        spat_solve_lower(c->nclasses, c->whitener, c->nclasses, r);
}

static void residuals_of_all(void *user, const double *x, double *r)
{
    spat_criterion_set(user, x);
    fill_residuals(user, r);
}

static void residuals_of_sills(void *user, const double *x, double *r)
{
    set_sills(user, x);
    fill_residuals(user, r);
}

spat_least_squares spat_criterion_problem(spat_criterion *c)
{
    return (spat_least_squares){
        c->unknowns.n, c->nclasses, c->unknowns.lower, c->unknowns.upper, residuals_of_all, c,
        c->work};
}

spat_least_squares spat_criterion_sills(spat_criterion *c)
{
    return (spat_least_squares){c->unknowns.nsills,
                                c->nclasses,
                                c->unknowns.lower,
                                c->unknowns.upper,
                                residuals_of_sills,
                                c,
                                c->work};
}

void spat_criterion_guess_sills(spat_criterion *c, double *x)
{
    for (size_t j = 0; j < c->unknowns.nsills; j++)
        x[j] = 1;
    spat_criterion_set(c, x);
    double estimates = 0, models = 0;
    for (size_t i = 0; i < c->nclasses; i++) {
        estimates += fabs(c->classes[i].gamma);
        models += spat_model_combine(&c->unknowns.model, c->unit_gammas + i, c->nclasses);
    }
    for (size_t j = 0; j < c->unknowns.nsills; j++)
        x[j] = estimates / models;
}
