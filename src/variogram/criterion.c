#include "variogram/criterion.h"

#include <math.h>
#include <string.h>

#include "core/report.h"
#include "geom/metric.h"

#define RANGE_REACH 100 /* a range may be this many times beyond the shortest or longest lag */
#define LEAST_RATIO 1e-3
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
        c->longest = fmax(c->longest, lag->dist);
        if (lag->dist > 0)
            c->shortest = fmin(c->shortest, lag->dist);
    }
    if (!(c->longest > 0))
        return spat_fail(err, SPAT_EINVAL, "the variogram has no class beyond distance 0");
    if (!(c->gamma_scale > 0))
        return spat_fail(err, SPAT_EINVAL,
                         "the variogram is nowhere above zero, as for constant data; there is "
                         "nothing to fit");
    return SPAT_OK;
}

spat_status spat_criterion_init(spat_criterion *c, const spat_vgram *vgram, spat_vfit_method method,
                                const spat_context *ctx, spat_pool *pool, spat_error *err)
{
    *c = (spat_criterion){.method = method, .shortest = INFINITY};
    spat_status st = check_lags(c, vgram, err);
    if (st != SPAT_OK)
        return st;
    spat_fit_class *classes = SPAT_RAW(pool, vgram->n, spat_fit_class);
    if (!classes)
        return spat_no_memory(err);

    for (const spat_lag *lag = vgram->lags; lag < vgram->lags + vgram->n; lag++) {
        if (method == SPAT_VFIT_NH2 && lag->dist == 0)
            continue;
        double axes[3][3];
        spat_direction_axes(vgram->has_azimuth ? lag->azimuth : 0, vgram->has_dip ? lag->dip : 0, 0,
                            axes);
        double weight = method == SPAT_VFIT_WLS   ? sqrt(lag->np)
                        : method == SPAT_VFIT_NH2 ? sqrt(lag->np) * c->longest / lag->dist
                                                  : 1;
        classes[c->nclasses++] = (spat_fit_class){
            {lag->dist * axes[0][0], lag->dist * axes[0][1], lag->dist * axes[0][2]},
            lag->gamma,
            weight};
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
    c->criterion_scale = method == SPAT_VFIT_WLS
                             ? 1
                             : pow(c->gamma_scale / (method == SPAT_VFIT_NH2 ? c->longest : 1), 2);
    return SPAT_OK;
}

static bool is_angle(spat_param param)
{
    return param == SPAT_AZIMUTH || param == SPAT_DIP || param == SPAT_RAKE;
}

/* Angles are in right angles, and all else but the sills is on a log scale. */
static double encode(const spat_criterion *c, spat_param param, double value)
{
    return is_angle(param) ? value / 90 : log(param == SPAT_RANGE ? value / c->longest : value);
}

static double decode(const spat_criterion *c, spat_param param, double x)
{
    return is_angle(param) ? x * 90 : exp(x) * (param == SPAT_RANGE ? c->longest : 1);
}

/* The bounds, then the stretch that is searched. */
static void limits_of(const spat_criterion *c, const spat_structure *s, spat_param param,
                      double limits[4])
{
    const spat_shape *shape = &s->family->shape;
    double start = s->param[param];
    const double table[SPAT_NPARAMS][4] = {
        [SPAT_RANGE] = {fmin(c->shortest / RANGE_REACH, start),
                        fmax(c->longest * RANGE_REACH, start), c->shortest / 3, c->longest * 4},
        [SPAT_SHAPE] = {start > 0 ? fmin(shape->fit_low, start) : shape->fit_low,
                        start > shape->fit_high ? fmin(10 * start, shape->highest)
                                                : shape->fit_high,
                        fmax(shape->fit_low, 0.2), fmax(fmin(shape->fit_high, 5), 2 * start)},
        [SPAT_AZIMUTH] = {-INFINITY, INFINITY, 0, 180},
        [SPAT_RATIO] = {fmin(LEAST_RATIO, start), 1, 0.1, 1},
        [SPAT_DIP] = {-INFINITY, INFINITY, -90, 90},
        [SPAT_RAKE] = {-INFINITY, INFINITY, -90, 90},
        [SPAT_RATIO2] = {fmin(LEAST_RATIO, start), 1, 0.02, 1}};
    memcpy(limits, table[param], sizeof table[param]);
    limits[3] = fmin(limits[3], limits[1]);
}

static void add_unknown(spat_criterion *c, size_t structure, spat_param param)
{
    size_t j = c->nunknowns++;
    if (j >= SPAT_MAX_UNKNOWNS)
        return;
    c->unknowns[j] = (spat_unknown){structure, param, 0, 0, NAN};
    c->lower[j] = 0;
    c->upper[j] = INFINITY;
    if (param == SPAT_PSILL)
        return;
    const spat_structure *s = &c->model.structures[structure];
    double limits[4];
    limits_of(c, s, param, limits);
    c->lower[j] = encode(c, param, limits[0]);
    c->upper[j] = encode(c, param, limits[1]);
    c->unknowns[j] = (spat_unknown){structure, param, encode(c, param, limits[2]),
                                    encode(c, param, limits[3]), encode(c, param, s->param[param])};
}

spat_status spat_criterion_use(spat_criterion *c, const spat_model *template_model, spat_pool *pool,
                               spat_error *err)
{
    c->model = *template_model;
    c->tabulated = (spat_model){0};
    c->nunknowns = 0;
    for (spat_param param = SPAT_PSILL; param < SPAT_NPARAMS; param++) {
        for (size_t s = 0; s < c->model.n; s++)
            if (c->model.structures[s].free[param])
                add_unknown(c, s, param);
        if (param == SPAT_PSILL)
            c->nsills = c->nunknowns;
    }
    if (c->nunknowns > SPAT_MAX_UNKNOWNS)
        return spat_fail(err, SPAT_EOPTION,
                         "the model has %zu free parameters, and the limit is %d", c->nunknowns,
                         SPAT_MAX_UNKNOWNS);
    if (c->nunknowns > c->nclasses)
        return spat_fail(err, SPAT_EINVAL,
                         "the model has %zu free parameters and the variogram only %zu class%s; "
                         "use more lags, or hold parameters fixed",
                         c->nunknowns, c->nclasses, c->nclasses == 1 ? "" : "es");
    c->unit_gammas = SPAT_RAW(pool, c->nclasses * c->model.n, double);
    c->work = SPAT_RAW(pool, c->nclasses * (2 * c->nunknowns + 2), double);
    return pool->failed ? spat_no_memory(err) : SPAT_OK;
}

/* Computes again only the structures whose shape has changed; most steps move only sills. */
static void tabulate(spat_criterion *c)
{
    for (size_t s = 0; s < c->model.n; s++) {
        const spat_structure *now = &c->model.structures[s];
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
    for (size_t j = 0; j < c->nsills; j++) {
        spat_structure *s = &c->model.structures[c->unknowns[j].structure];
        double unit = s->is_factor ? 1 : c->gamma_scale;
        if (s->family->kind == SPAT_KIND_UNBOUNDED) /* x is then gamma at the longest lag */
            unit /= s->family->semivariance(c->longest, s->param[SPAT_SHAPE]);
        s->param[SPAT_PSILL] = x[j] * unit;
    }
}

void spat_criterion_set(spat_criterion *c, const double *x)
{
    for (size_t j = c->nsills; j < c->nunknowns; j++) {
        const spat_unknown *u = &c->unknowns[j];
        c->model.structures[u->structure].param[u->param] = decode(c, u->param, x[j]);
    }
    tabulate(c);
    set_sills(c, x);
}

static void fill_residuals(const spat_criterion *c, double *r)
{
    for (size_t i = 0; i < c->nclasses; i++) {
        const spat_fit_class *class = &c->classes[i];
        double model = spat_model_combine(&c->model, c->unit_gammas + i, c->nclasses);
        r[i] = class->weight * (class->gamma - model) /
               (c->method == SPAT_VFIT_WLS ? model : c->gamma_scale);
    }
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
    return (spat_least_squares){c->nunknowns,     c->nclasses, c->lower, c->upper,
                                residuals_of_all, c,           c->work};
}

spat_least_squares spat_criterion_sills(spat_criterion *c)
{
    return (spat_least_squares){c->nsills,          c->nclasses, c->lower, c->upper,
                                residuals_of_sills, c,           c->work};
}

void spat_criterion_guess_sills(spat_criterion *c, double *x)
{
    for (size_t j = 0; j < c->nsills; j++)
        x[j] = 1;
    spat_criterion_set(c, x);
    double estimates = 0, models = 0;
    for (size_t i = 0; i < c->nclasses; i++) {
        estimates += fabs(c->classes[i].gamma);
        models += spat_model_combine(&c->model, c->unit_gammas + i, c->nclasses);
    }
    for (size_t j = 0; j < c->nsills; j++)
        x[j] = estimates / models;
}
