#include "variogram/criterion.h"

#include <math.h>

#include "core/linalg.h"
#include "core/report.h"
#include "geom/metric.h"

#define FEWEST_PAIRS 10 /* to a class, on average, for wls to be trusted */

spat_status spat_classes_check(const spat_vgram *vgram, spat_unknowns *unknowns, spat_error *err)
{
    for (const spat_lag *lag = vgram->lags; lag < vgram->lags + vgram->n; lag++) {
        if (!(lag->np > 0 && lag->np < 1e30 && lag->dist >= 0 && lag->dist < 1e105 &&
              fabs(lag->gamma) < 1e200))
            return spat_fail(err, SPAT_EINVAL,
                             "the class np=%g, dist=%g, gamma=%g is not from a sample variogram",
                             lag->np, lag->dist, lag->gamma);
        unknowns->longest = fmax(unknowns->longest, lag->dist);
        if (lag->dist > 0)
            unknowns->shortest = fmin(unknowns->shortest, lag->dist);
    }
    if (!(unknowns->longest > 0))
        return spat_fail(err, SPAT_EINVAL, "the variogram has no class beyond distance 0");
    return SPAT_OK;
}

static spat_status find_scale(spat_criterion *c, const spat_vgram *vgram, spat_error *err)
{
    for (size_t i = 0; i < vgram->n; i++)
        c->gamma_scale = fmax(c->gamma_scale, vgram->lags[i].gamma);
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

spat_status spat_class_lags(const spat_vgram *vgram, const spat_vfit_opts *opts, spat_pool *pool,
                            spat_lag_set *out, spat_error *err)
{
    *out = (spat_lag_set){vgram->n, spat_pool_raw(pool, vgram->n, sizeof *out->vectors),
                          vgram->has_azimuth, opts->block, opts->nblock};
    if (pool->failed)
        return spat_no_memory(err);
    size_t dim = vgram->has_azimuth ? 2 : 1;
    for (size_t i = 0; i < vgram->n; i++) {
        spat_class_lag(vgram, i, out->vectors[i]);
        dim = out->vectors[i][2] != 0 ? 3 : dim;
    }
    out->has_directions = dim > 1;
    if (opts->nblock && opts->nblock < dim)
        return spat_fail(err, SPAT_EOPTION,
                         "the variogram's directions are in %zu-D, so --block needs as many sides",
                         dim);
    return SPAT_OK;
}

spat_status spat_template_check(const spat_model *model, const spat_lag_set *lags, spat_error *err)
{
    for (const spat_structure *s = model->structures; s < model->structures + model->n; s++) {
        if (s->family->order)
            return spat_fail(err, SPAT_EOPTION,
                             "%s is a generalised covariance, and has no variogram; fit it to the "
                             "data with --method reml",
                             s->family->name);
        if (spat_structure_turns(s) && !lags->has_directions)
            return spat_fail(err, SPAT_EINVAL,
                             "%s is anisotropic, and the variogram has no directions; make it with "
                             "vgram --azimuth 0,45,90,135",
                             s->family->name);
        if (lags->nblock && s->family->kind == SPAT_KIND_NUGGET && s->free[SPAT_PSILL])
            return spat_fail(err, SPAT_EOPTION,
                             "nug averages out over a --block, so its sill cannot be fitted; err "
                             "is the noise in the blocks' values");
    }
    return SPAT_OK;
}

spat_status spat_criterion_init(spat_criterion *c, const spat_vgram *vgram,
                                const spat_vfit_opts *opts, const spat_context *ctx,
                                spat_pool *pool, spat_error *err)
{
    spat_vfit_method method = opts->method;
    *c = (spat_criterion){.method = method, .unknowns.shortest = INFINITY};
    spat_status st = spat_classes_check(vgram, &c->unknowns, err);
    if (st == SPAT_OK)
        st = find_scale(c, vgram, err);
    if (st == SPAT_OK)
        st = spat_class_lags(vgram, opts, pool, &c->lags, err);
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
        spat_class_lag(vgram, (size_t)(lag - vgram->lags), c->lags.vectors[c->nclasses++]);
    }
    c->lags.n = c->nclasses;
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
    spat_status st = spat_template_check(template_model, &c->lags, err);
    if (st == SPAT_OK)
        st = spat_unknowns_list(&c->unknowns, template_model, err);
    if (st != SPAT_OK)
        return st;
    if (c->unknowns.n > c->nclasses)
        return spat_fail(err, SPAT_EINVAL,
                         "the model has %zu free parameters and the variogram only %zu class%s; "
                         "use more lags, or hold parameters fixed",
                         c->unknowns.n, c->nclasses, c->nclasses == 1 ? "" : "es");
    c->work = SPAT_RAW(pool, c->nclasses * (2 * c->unknowns.n + 2), double);
    return spat_curves_init(&c->curves, &c->lags, template_model, pool, err);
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
    spat_curves_update(&c->curves, &c->unknowns.model);
    set_sills(c, x);
}

static void fill_residuals(const spat_criterion *c, double *r)
{
    for (size_t i = 0; i < c->nclasses; i++) {
        const spat_fit_class *class = &c->classes[i];
        double model = spat_curves_gamma(&c->curves, &c->unknowns.model, i);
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

/* Gives the free sills equal shares of the variogram's mean level, at the shapes in x. */
static void guess_sills(spat_criterion *c, double *x)
{
    for (size_t j = 0; j < c->unknowns.nsills; j++)
        x[j] = 1;
    spat_criterion_set(c, x);
    double estimates = 0, models = 0;
    for (size_t i = 0; i < c->nclasses; i++) {
        estimates += fabs(c->classes[i].gamma);
        models += spat_curves_gamma(&c->curves, &c->unknowns.model, i);
    }
    for (size_t j = 0; j < c->unknowns.nsills; j++)
        x[j] = estimates / models;
}

static double settle_sills(void *user, double *x)
{
    spat_criterion *c = user;
    const spat_unknowns *u = &c->unknowns;
    guess_sills(c, x);
    return spat_minimise(&(spat_least_squares){u->nsills, c->nclasses, u->lower, u->upper,
                                               residuals_of_sills, c, c->work},
                         1e-3, x);
}

spat_fit_problem spat_criterion_problem(spat_criterion *c)
{
    spat_unknowns *u = &c->unknowns;
    double weights2 = 0;
    for (size_t i = 0; i < c->nclasses; i++)
        weights2 += c->classes[i].weight * c->classes[i].weight;
    return (spat_fit_problem){
        .unknowns = u,
        .squares = {u->n, c->nclasses, u->lower, u->upper, residuals_of_all, c, c->work},
        .settle = settle_sills,
        .height = sqrt(weights2)};
}
