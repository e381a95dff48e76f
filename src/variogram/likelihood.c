#include "variogram/likelihood.h"

#include <math.h>
#include <string.h>

#include "core/linalg.h"
#include "core/report.h"
#include "core/threads.h"
#include "geom/metric.h"
#include "geom/points.h"
#include "model/frame.h"

#define FURTHER_RANGE 100 /* than by least squares: the likelihood still rises out there */
#define SILL_REACH 1e10   /* a sill may be this many times above or below the data's variance */

bool spat_template_is_bounded(const spat_model *model)
{
    for (const spat_structure *s = model->structures; s < model->structures + model->n; s++)
        if (s->family->kind == SPAT_KIND_UNBOUNDED && spat_structure_has_part(s))
            return false;
    return true;
}

static spat_status take_data(spat_likelihood *l, bool bounded, int degree, spat_error *err)
{
    const spat_points *data = &l->merged.pts;
    l->field = (spat_field){.data = data,
                            .value = data->value,
                            .shared_sites = l->merged.shared_sites,
                            .kernels = spat_kernels_select(l->ctx.isa)};
    l->domain = spat_domain_of(data);
    spat_status st = spat_drift_init(&l->field.drift, data, degree, &l->ctx, err);
    if (st != SPAT_OK ||
        (st = spat_basis_init(&l->basis, &l->field, bounded, &l->pool, err)) != SPAT_OK ||
        (l->design && (st = spat_likelihood_widen(l, err)) != SPAT_OK))
        return st;
    l->field.value = l->basis.by_row;
    l->scale = spat_dot(data->n, l->field.value, l->field.value) / (double)data->n;
    if (!(l->scale > 1e-28 * spat_dot(data->n, data->value, data->value) / (double)data->n))
        return spat_fail(
            err, SPAT_EINVAL,
            "%s: the values are constant, or all on the trend; there is nothing to fit",
            spat_points_source(data));
    if (!(spat_diagonal(data) > 0))
        return spat_fail(err, SPAT_EINVAL, "%s: the data are all at one site",
                         spat_points_source(data));
    return SPAT_OK;
}

spat_status spat_likelihood_init(spat_likelihood *l, const spat_points *data,
                                 const spat_model *template_model, const spat_vfit_opts *opts,
                                 const spat_context *ctx, spat_error *err)
{
    return spat_likelihood_init_design(l, data, NULL, template_model, opts, ctx, err);
}

spat_status spat_likelihood_init_design(spat_likelihood *l, const spat_points *data,
                                        const spat_mean_design *design,
                                        const spat_model *template_model,
                                        const spat_vfit_opts *opts, const spat_context *ctx,
                                        spat_error *err)
{
    *l = (spat_likelihood){.ctx = spat_context_resolve(ctx),
                           .design = design,
                           .restricted = opts->method == SPAT_VFIT_REML};
    bool bounded = spat_template_is_bounded(template_model);
    if (!bounded && !l->restricted)
        return spat_fail(err, SPAT_EOPTION,
                         "lin and pow give only differences a distribution, so they have no full "
                         "likelihood; use --method reml");
    int order = spat_model_order(template_model);
    if (order && opts->vecchia)
        return spat_fail(err, SPAT_EOPTION, "a generalised covariance does not go with --vecchia");
    if (!(l->derivatives = SPAT_RAW(&l->pool, SPAT_MAX_UNKNOWNS, spat_derivative)))
        return spat_no_memory(err);
    spat_status st = spat_merge_duplicates(data, design || spat_model_has_error(template_model),
                                           opts->duplicates, &l->ctx, &l->merged, err);
    return st == SPAT_OK
               ? take_data(l, bounded, order && opts->trend < order ? order : opts->trend, err)
               : st;
}

void spat_likelihood_release(spat_likelihood *l)
{
    spat_merged_free(&l->merged);
    spat_pool_release(&l->domain.pool);
    spat_pool_release(&l->pool);
}

spat_status spat_likelihood_approximate(const spat_likelihood *l, size_t m, const spat_model *model,
                                        spat_approximation *how, spat_error *err)
{
    spat_frame frame;
    bool framed = model && spat_model_near_frame(model, l->field.data, &frame) < 1;
    spat_pool_release(&how->pool);
    *how = (spat_approximation){0};
    spat_status st = spat_ordering_init(&how->ordering, NULL, l->field.data, m,
                                        framed ? &frame : NULL, &l->ctx, &how->pool, err);
    if (st == SPAT_OK &&
        !(how->columns = spat_basis_by_position(&l->basis, &how->ordering, &how->pool)))
        st = spat_no_memory(err);
    return st;
}

static const spat_structure *structure_of(const spat_likelihood *l, size_t unknown)
{
    return &l->unknowns.model.structures[l->unknowns.each[unknown].structure];
}

static bool is_noise(const spat_structure *s)
{
    return !s->family->semivariance;
}

static spat_status check_template(const spat_likelihood *l, spat_error *err)
{
    const spat_points *data = l->field.data;
    size_t needed = l->unknowns.n + spat_likelihood_terms(l) + 1, factors = 0;
    if (data->n < needed)
        return spat_fail(err, SPAT_EINVAL,
                         "%s: the model and the trend need at least %zu data, and there are %zu",
                         spat_points_source(data), needed, data->n);
    spat_model typical = l->unknowns.model;
    for (spat_structure *s = typical.structures; s < typical.structures + typical.n; s++) {
        if ((factors = s->is_factor ? factors + 1 : 1) > SPAT_MOST_FACTORS)
            return spat_fail(err, SPAT_EOPTION, "a product may have at most %d factors here",
                             SPAT_MOST_FACTORS);
        const double values[SPAT_NPARAMS] = {1,  l->unknowns.shortest / 3, 0.5, 10, 0.5, 10, 10,
                                             0.5};
        for (spat_param p = SPAT_PSILL; p < SPAT_NPARAMS; p++)
            s->param[p] = s->free[p] ? values[p] : s->param[p];
        memset(s->free, 0, sizeof s->free);
    }
    return spat_model_check(&typical, data->dim, data->sphere_radius, err);
}

spat_status spat_likelihood_use(spat_likelihood *l, const spat_model *template_model,
                                spat_error *err)
{
    spat_unknowns *u = &l->unknowns;
    spat_status st = spat_unknowns_list(u, template_model, err);
    for (size_t j = 0; st == SPAT_OK && j < u->nsills; j++)
        if (!is_noise(structure_of(l, j))) {
            u->upper[j] = log(SILL_REACH);
            u->lower[j] = -u->upper[j];
        }
    for (size_t j = u->nsills; st == SPAT_OK && j < u->n; j++)
        u->upper[j] += u->each[j].param == SPAT_RANGE ? log(FURTHER_RANGE) : 0;
    return st == SPAT_OK ? check_template(l, err) : st;
}

static double unit_of_sill(const spat_likelihood *l, const spat_structure *s)
{
    if (s->family->kind == SPAT_KIND_UNBOUNDED)
        return l->scale / spat_family_growth(s->family, l->domain.extent, s->param[SPAT_SHAPE]);
    return s->is_factor ? 1 : l->scale;
}

void spat_likelihood_set(spat_likelihood *l, const double *x)
{
    spat_unknowns *u = &l->unknowns;
    spat_unknowns_set_shapes(u, x);
    for (size_t j = 0; j < u->nsills; j++) {
        spat_structure *s = &u->model.structures[u->each[j].structure];
        s->param[SPAT_PSILL] = unit_of_sill(l, s) * (is_noise(s) ? x[j] : exp(x[j]));
    }
}

double spat_likelihood_encode_sill(const spat_likelihood *l, size_t j, double sill)
{
    const spat_structure *s = structure_of(l, j);
    double share = sill / unit_of_sill(l, s);
    return fmin(fmax(is_noise(s) ? share : log(share), l->unknowns.lower[j]), l->unknowns.upper[j]);
}

static void slope_from_sums(const spat_likelihood *l, const spat_whitening *w,
                            const spat_trend *trend, spat_slope *slope)
{
    size_t c = w->ncolumns, q = w->nderivatives, p = trend->p;
    double residual[SPAT_MAX_TERMS + 1] = {1};
    for (size_t i = 0; i < p; i++)
        residual[i + 1] = -trend->beta[i];
    for (size_t k = 0; k < q; k++) {
        const double *own = w->sums + spat_derivative_sums_at(c, q, k);
        double gradient = own[c * c] / 2;
        for (size_t i = 0; i < c; i++)
            gradient += residual[i] * spat_dot(c, own + i * c, residual);
        for (size_t i = 0; l->restricted && i < p;
             i++) { /* the trace from the drift's determinant */
            double row[SPAT_MAX_TERMS];
            memcpy(row, own + (i + 1) * c + 1, p * sizeof *row);
            spat_trend_whiten(trend, row);
            spat_trend_unwhiten(trend, row);
            gradient += row[i];
        }
        slope->gradient[k] = gradient;
        for (size_t j = 0; j <= k; j++)
            slope->curvature[k][j] = slope->curvature[j][k] = own[c * c + 1 + j];
    }
}

static double vecchia_likelihood(spat_likelihood *l, spat_slope *slope)
{
    const spat_vecchia vecchia = {&l->how->ordering, &l->field.cov, l->field.data->n,
                                  l->field.shared_sites, spat_context_silent(&l->ctx)};
    spat_whitening w = {.ncolumns = l->basis.ncolumns,
                        .columns = l->how->columns,
                        .nderivatives = slope ? l->unknowns.n : 0,
                        .derivatives = l->derivatives,
                        .sample = l->how->sample};
    spat_pool pool = {0};
    double value = INFINITY;
    if ((l->status = spat_vecchia_whiten(&vecchia, &w, &pool, &l->error)) == SPAT_OK &&
        isfinite(w.log_variances) && !w.doubtful) {
        spat_trend trend;
        spat_trend_fit(&trend, w.sums, w.ncolumns);
        l->squares = trend.squares;
        l->freedom = w.count - (l->restricted ? (double)trend.rank : 0);
        value = (l->freedom * log(2 * M_PI) + w.log_variances + l->squares) / 2 +
                (l->restricted ? trend.log_determinant / 2 + l->basis.log_scale : 0);
        if (slope)
            slope_from_sums(l, &w, &trend, slope);
    }
    spat_pool_release(&pool);
    return value;
}

static bool is_valid(const spat_likelihood *l)
{
    spat_model model = l->unknowns.model;
    for (size_t s = 0; s < model.n; s++)
        memset(model.structures[s].free, 0, sizeof model.structures[s].free);
    return spat_model_check(&model, l->field.data->dim, l->field.data->sphere_radius, NULL) ==
           SPAT_OK;
}

/* From degrees to the unknowns' right angles. What has no effect has only rounding for a slope. */
static void rescale(const spat_unknowns *u, spat_slope *slope)
{
    double units[SPAT_MAX_UNKNOWNS];
    for (size_t j = 0; j < u->n; j++)
        units[j] = !(slope->curvature[j][j] > 1e-22)       ? 0
                   : spat_param_is_angle(u->each[j].param) ? 90
                                                           : 1;
    for (size_t j = 0; j < u->n; j++) {
        slope->gradient[j] *= units[j];
        for (size_t k = 0; k < u->n; k++)
            slope->curvature[j][k] *= units[j] * units[k];
    }
}

double spat_likelihood_at(void *likelihood, const double *x, spat_slope *slope)
{
    spat_likelihood *l = likelihood;
    const spat_unknowns *u = &l->unknowns;
    spat_likelihood_set(l, x);
    if (l->status != SPAT_OK || !is_valid(l))
        return INFINITY;
    bool ok = spat_covariance_in(&l->field.cov, &u->model, &l->domain);
    for (size_t j = 0; ok && slope && j < u->n; j++) {
        ok = spat_derivative_init(&l->derivatives[j], &l->field.cov, &u->model,
                                  u->each[j].structure, u->each[j].param, &l->domain);
        l->derivatives[j].base.nugget *= l->scale;
        l->derivatives[j].base.error *= l->scale;
        l->derivatives[j].shares_base = j > u->nsills &&
                                        u->each[j - 1].structure == u->each[j].structure &&
                                        u->each[j - 1].param != SPAT_SHAPE;
    }
    if (!ok) {
        l->status = spat_no_memory(&l->error);
        return INFINITY;
    }
    double value = (l->how->exact ? spat_exact_likelihood : vecchia_likelihood)(l, slope);
    if (slope && isfinite(value))
        rescale(u, slope);
    return isfinite(value) ? value : INFINITY;
}

double spat_likelihood_climb(spat_likelihood *l, double tolerance, double *x)
{
    const spat_unknowns *u = &l->unknowns;
    return spat_minimise_smooth(&(spat_smooth){u->n, u->lower, u->upper, spat_likelihood_at, l},
                                tolerance, x);
}
