/* Standard errors, warnings and profiles at the maximum of a likelihood. */
#include <math.h>
#include <string.h>
#include <strings.h>

#include "core/linalg.h"
#include "core/report.h"
#include "variogram/likelihood.h"

enum { N = SPAT_MAX_UNKNOWNS, PROFILE_VALUES = 21 };

static const spat_structure *structure_of(const spat_unknowns *u, size_t j)
{
    return &u->model.structures[u->each[j].structure];
}

static double value_of(const spat_unknowns *u, size_t j)
{
    return structure_of(u, j)->param[u->each[j].param];
}

static const char *name_of(const spat_unknowns *u, size_t j)
{
    return spat_family_param_name(structure_of(u, j)->family, u->each[j].param);
}

static bool on_bound(const spat_unknowns *u, const double *x, size_t j)
{
    double near = u->lower[j] == 0 ? 0 : 1e-3;
    return x[j] <= u->lower[j] + near || x[j] >= u->upper[j] - near;
}

static bool invert(const spat_unknowns *u, const double *x, const spat_slope *slope,
                   double covariance[N][N])
{
    const double ridge = 1e-13; /* so that only what is confounded has a huge variance */
    double factor[N * N], scale[N];
    for (size_t j = 0; j < u->n; j++) {
        double own = slope->curvature[j][j];
        scale[j] = own > 0 && !on_bound(u, x, j) ? 1 / sqrt(own) : 0;
        for (size_t k = 0; k <= j; k++)
            factor[k * N + j] = k == j ? 1 + ridge : slope->curvature[j][k] * scale[j] * scale[k];
    }
    bool definite = spat_cholesky(NULL, u->n, factor, N);
    for (size_t j = 0; j < u->n; j++) {
        double *row = memset(covariance[j], 0, sizeof covariance[j]);
        row[j] = 1;
        if (definite) {
            spat_solve_lower(u->n, factor, N, row);
            spat_solve_upper(u->n, factor, N, row);
        }
        bool known = definite && scale[j] > 0 && row[j] * ridge < 1e-3;
        for (size_t k = 0; k < u->n; k++)
            row[k] *= scale[j] * scale[k];
        row[j] = known ? row[j] : NAN;
    }
    return definite;
}

/* Replaces the curvature by differences of the gradient. */
static void observe_information(spat_likelihood *l, const double *x, spat_slope *slope)
{
    const spat_unknowns *u = &l->unknowns;
    double columns[N][N] = {{0}}, moved[N];
    for (size_t j = 0; j < u->n; j++) {
        if (on_bound(u, x, j) || !(slope->curvature[j][j] > 0))
            continue;
        spat_slope other = *slope;
        double step = fmin(1e-3 / sqrt(slope->curvature[j][j]), 1e-4);
        memcpy(moved, x, u->n * sizeof *x);
        moved[j] += step;
        spat_likelihood_at(l, moved, &other);
        for (size_t k = 0; k < u->n; k++)
            columns[j][k] = (other.gradient[k] - slope->gradient[k]) / step;
    }
    for (size_t j = 0; j < u->n; j++)
        for (size_t k = 0; k < u->n; k++)
            slope->curvature[j][k] = (columns[j][k] + columns[k][j]) / 2;
    spat_likelihood_set(l, x);
}

/* Vecchia's sums give the information of the full likelihood. Estimating the trend costs a unit or
 * so of that, which matters only to a parameter that has little. */
void spat_likelihood_covariance(spat_likelihood *l, const double *x, double covariance[N][N])
{
    const spat_unknowns *u = &l->unknowns;
    const double loose = 0.02; /* a variance */
    spat_slope slope = {0};
    l->wants_information = true;
    spat_likelihood_at(l, x, &slope);
    l->wants_information = false;
    invert(u, x, &slope, covariance);
    bool matters = false;
    for (size_t j = 0; l->restricted && !l->how->exact && j < u->n; j++)
        matters |= covariance[j][j] > loose;
    if (!matters)
        return;
    double observed[N][N];
    observe_information(l, x, &slope);
    if (invert(u, x, &slope, observed))
        memcpy(covariance, observed, u->n * sizeof *observed);
    else
        for (size_t j = 0; j < u->n; j++)
            covariance[j][j] = covariance[j][j] > loose ? NAN : covariance[j][j];
}

/* By the delta method. Only a slope depends on an unknown besides its own. */
static double standard_error(spat_likelihood *l, const double *x, double covariance[N][N], size_t j)
{
    const spat_unknowns *u = &l->unknowns;
    const double step = 1e-6;
    double gradient[N] = {0}, moved[N], variance = 0;
    for (size_t k = 0; k < u->n; k++) {
        for (int side = -1; side <= 1; side += 2) {
            memcpy(moved, x, u->n * sizeof *x);
            moved[k] += side * step;
            spat_likelihood_set(l, moved);
            gradient[k] += value_of(u, j) / (2 * side * step);
        }
    }
    spat_likelihood_set(l, x);
    for (size_t a = 0; a < u->n; a++)
        for (size_t b = 0; b < u->n; b++)
            if (gradient[a] != 0 && gradient[b] != 0 && (a == j || !isnan(covariance[a][b])))
                variance +=
                    gradient[a] / gradient[j] * covariance[a][b] * (gradient[b] / gradient[j]);
    return fabs(gradient[j]) * sqrt(variance);
}

static void diagnose(const spat_likelihood *l, const double *x, double covariance[N][N])
{
    const spat_unknowns *u = &l->unknowns;
    char loose[400] = "";
    for (size_t j = 0; j < u->n; j++) {
        const char *family = structure_of(u, j)->family->name;
        bool upper = x[j] > (u->lower[j] + u->upper[j]) / 2;
        if (on_bound(u, x, j))
            spat_note(&l->ctx, SPAT_WARNING,
                      "the %s of %s ended on its %s bound, %.6g, and has no standard error%s",
                      name_of(u, j), family, upper ? "upper" : "lower", value_of(u, j),
                      u->each[j].param == SPAT_RANGE && upper
                          ? "; the data show no sill, so try lin or pow"
                          : "");
        else if (!(covariance[j][j] < 1)) /* a factor of e, a right angle, or the data's variance */
            spat_append(loose, sizeof loose, "%sthe %s of %s", *loose ? ", " : "", name_of(u, j),
                        family);
    }
    if (*loose)
        spat_note(
            &l->ctx, SPAT_WARNING,
            "the data determine %s only weakly; --profile says more than a standard error can",
            loose);
}

spat_status spat_likelihood_report(spat_likelihood *l, const spat_attempt *best, spat_fit *out,
                                   spat_error *err)
{
    const spat_unknowns *u = &l->unknowns;
    double covariance[N][N];
    spat_likelihood_covariance(l, best->x, covariance);
    if (l->status != SPAT_OK)
        return spat_fail(err, l->status, "%s", l->error.msg);
    *out = (spat_fit){.criterion = best->value,
                      .has_likelihood = true,
                      .loglik = -best->value,
                      .aic = 2 * (best->value + (double)(u->n + spat_likelihood_terms(l)))};
    for (size_t s = 0; s < SPAT_MAX_STRUCTURES; s++)
        for (spat_param p = SPAT_PSILL; p < SPAT_NPARAMS; p++)
            out->se[s][p] = NAN;
    for (size_t j = 0; j < u->n; j++)
        out->se[u->each[j].structure][u->each[j].param] = standard_error(l, best->x, covariance, j);
    diagnose(l, best->x, covariance);
    return spat_unknowns_result(u, &out->model, err);
}

static void qualified_name(const spat_unknowns *u, size_t j, bool numbered, char *text, size_t size)
{
    *text = '\0';
    if (numbered)
        spat_append(text, size, "%zu.%s", u->each[j].structure + 1, name_of(u, j));
    else
        spat_append(text, size, "%s.%s", structure_of(u, j)->family->name, name_of(u, j));
}

spat_status spat_find_unknown(const spat_unknowns *u, const char *name, size_t *out,
                              spat_error *err)
{
    char known[300] = "", full[SPAT_PROFILE_NAME], numbered[SPAT_PROFILE_NAME];
    size_t matches = 0;
    for (size_t j = 0; j < u->n; j++) {
        qualified_name(u, j, false, full, sizeof full);
        qualified_name(u, j, true, numbered, sizeof numbered);
        spat_append(known, sizeof known, "%s%s (or %s)", j ? ", " : "", full, numbered);
        const char *const names[] = {full, numbered, name_of(u, j),
                                     spat_param_name(u->each[j].param)};
        for (size_t i = 0; i < 4; i++)
            if (strcasecmp(name, names[i]) == 0) {
                *out = j;
                matches++;
                break;
            }
    }
    return matches == 1
               ? SPAT_OK
               : spat_fail(err, SPAT_EOPTION, "'%s' must name one free parameter: %s", name, known);
}

static void spread_values(spat_likelihood *l, const double *x, size_t j, spat_profile *out)
{
    const spat_unknowns *u = &l->unknowns;
    double covariance[N][N] = {{0}}, moved[N];
    spat_likelihood_covariance(l, x, covariance);
    double otherwise = u->lower[j] == 0 ? 0.1 : 1, spread = fmin(sqrt(covariance[j][j]), otherwise);
    double reach = spat_param_is_angle(u->each[j].param) ? fmin(3.5 * spread, 1) : 3.5 * spread;
    if (u->lower[j] == 0 && !isnan(covariance[j][j]))
        reach = 3.5 * sqrt(covariance[j][j]);
    double low = fmax(x[j] - reach, u->lower[j]), high = fmin(x[j] + reach, u->upper[j]);
    memcpy(moved, x, u->n * sizeof *x);
    for (size_t i = 0; i < out->n; i++) {
        moved[j] = low + (high - low) * (double)i / (double)(out->n - 1);
        spat_likelihood_set(l, moved);
        out->value[i] = value_of(u, j);
    }
}

/* Holds one parameter of a fitted model, and climbs from the others as they are. */
static spat_status hold(spat_likelihood *l, spat_model *model, spat_unknown held, double value,
                        double *loglik, spat_error *err)
{
    spat_model checked = {0}, moved = *model;
    moved.structures[held.structure].param[held.param] = value;
    moved.structures[held.structure].free[held.param] = false;
    spat_status st = SPAT_OK;
    for (size_t s = 0; st == SPAT_OK && s < moved.n; s++)
        st = spat_model_add(&checked, &moved.structures[s], err);
    if (st != SPAT_OK || (st = spat_likelihood_use(l, &moved, err)) != SPAT_OK)
        return st;
    const spat_unknowns *u = &l->unknowns;
    double x[N] = {0};
    spat_unknowns_start(u, x);
    for (size_t j = 0; j < u->nsills; j++)
        x[j] = spat_likelihood_encode_sill(l, j, value_of(u, j));
    double least = spat_likelihood_climb(l, 1e-6, x);
    *loglik = isfinite(least) ? -least : NAN;
    spat_likelihood_set(l, x);
    if (isfinite(least))
        *model = u->model;
    return l->status == SPAT_OK ? SPAT_OK : spat_fail(err, l->status, "%s", l->error.msg);
}

static spat_status allocate(spat_profile *out, const spat_profile_opts *opts, spat_error *err)
{
    spat_pool pool = {0};
    size_t n = opts->nvalues ? opts->nvalues : PROFILE_VALUES;
    double *numbers = SPAT_NEW(&pool, 3 * n, double);
    if (!(out->storage = spat_pool_detach(&pool)))
        return spat_no_memory(err);
    *out = (spat_profile){"", n, numbers, numbers + n, numbers + 2 * n, out->storage};
    for (size_t i = 0; i < opts->nvalues; i++)
        if (!((out->value[i] = opts->values[i]) > (i ? opts->values[i - 1] : -INFINITY)))
            return spat_fail(err, SPAT_EOPTION, "the values to profile must rise");
    return SPAT_OK;
}

spat_status spat_likelihood_profile(spat_likelihood *l, const spat_attempt *best,
                                    const spat_profile_opts *opts, spat_profile *out,
                                    spat_error *err)
{
    size_t j = 0, above = 0;
    spat_status st = spat_find_unknown(&l->unknowns, opts->parameter, &j, err);
    if (st != SPAT_OK || (st = allocate(out, opts, err)) != SPAT_OK)
        return st;
    qualified_name(&l->unknowns, j, false, out->parameter, sizeof out->parameter);
    if (!opts->nvalues)
        spread_values(l, best->x, j, out);
    spat_likelihood_set(l, best->x);
    const spat_unknowns fitted = l->unknowns;
    while (above < out->n && out->value[above] < value_of(&fitted, j))
        above++;
    spat_model model = fitted.model;
    for (size_t step = 0; st == SPAT_OK && step < out->n; step++) { /* outward from the maximum */
        size_t i = step < above ? above - 1 - step : step;
        if (step == above)
            model = fitted.model;
        st = hold(l, &model, fitted.each[j], out->value[i], &out->loglik[i], err);
        spat_progress(&l->ctx, (double)(out->n + step), 2 * (double)out->n);
    }
    double highest = -best->value;
    for (size_t i = 0; i < out->n; i++)
        highest = fmax(highest, out->loglik[i]);
    for (size_t i = 0; i < out->n; i++)
        out->deviance[i] = 2 * (highest - out->loglik[i]);
    if (st == SPAT_OK && highest > 0.05 - best->value)
        spat_note(
            &l->ctx, SPAT_WARNING,
            "the profile rises %.3g above the fit; fit again with a start at its top, as in ?250",
            highest + best->value);
    return st;
}

void spat_profile_free(spat_profile *profile)
{
    spat_pool_free(profile->storage);
    *profile = (spat_profile){0};
}
