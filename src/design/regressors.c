#include "design/regressors.h"

#include <math.h>
#include <string.h>

#include "core/report.h"
#include "geom/metric.h"
#include "geom/points.h"
#include "model/drift.h"

enum { NFACTORS = SPAT_MAX_FACTORS + 1, NAME_SIZE = 2048 };

static bool is_in_order(const spat_regression *r)
{
    bool ok = r->nfactors <= SPAT_MAX_FACTORS && r->nproducts <= SPAT_MAX_PRODUCTS &&
              r->data.ncovariates <= SPAT_MAX_COVARIATES &&
              (!r->has_groups || r->groups < r->nfactors);
    for (const spat_product *p = r->products; ok && p < r->products + r->nproducts; p++)
        ok = p->factors && !(p->factors >> r->nfactors) && !(p->covariates >> r->data.ncovariates);
    for (size_t f = 0; ok && f < r->nfactors; f++)
        for (size_t i = 0; i < r->data.n; i++)
            ok &= r->factors[f].level[i] < r->factors[f].nlevels;
    return ok;
}

spat_status spat_regression_check(const spat_regression *r, spat_error *err)
{
    if (!is_in_order(r))
        return spat_fail(err, SPAT_EOPTION,
                         "the regression refers to a factor, level or covariate that it lacks");
    return r->data.value ? spat_points_check(&r->data, err) : spat_sites_check(&r->data, err);
}

/* How many columns a factor multiplies a term's by. */
static size_t span_of(const spat_regressors *x, const spat_term *term, size_t f)
{
    return spat_has_bit(term->product.factors, f)
               ? x->factors[f].nlevels - spat_has_bit(term->contrasted, f)
               : 1;
}

size_t spat_term_column(const spat_regressors *x, const spat_term *term, size_t row)
{
    size_t offset = 0;
    for (size_t f = NFACTORS; f-- > 0;) {
        if (!spat_has_bit(term->product.factors, f))
            continue;
        size_t level = x->factors[f].level[row], skipped = spat_has_bit(term->contrasted, f);
        if (level < skipped)
            return SPAT_NO_COLUMN;
        offset = offset * span_of(x, term, f) + level - skipped;
    }
    return term->first + offset;
}

size_t spat_term_level(const spat_regressors *x, const spat_term *term, size_t column,
                       size_t factor)
{
    size_t offset = column - term->first;
    for (size_t f = 0; f < factor; f++)
        offset /= span_of(x, term, f);
    return offset % span_of(x, term, factor) + spat_has_bit(term->contrasted, factor);
}

/* The name of a product, or of one of its columns. */
static const char *name_of(const spat_regressors *x, const spat_term *term, size_t column,
                           spat_pool *pool)
{
    char name[NAME_SIZE] = "";
    for (size_t c = 0; c < SPAT_MAX_COVARIATES; c++)
        if (spat_has_bit(term->product.covariates, c))
            spat_append(name, sizeof name, ":%s", x->regression->covariate_names[c]);
    for (size_t f = 0; f < NFACTORS; f++)
        if (spat_has_bit(term->product.factors, f))
            spat_append(name, sizeof name, ":%s%s", x->factors[f].name,
                        column == SPAT_NO_COLUMN
                            ? ""
                            : x->factors[f].levels[spat_term_level(x, term, column, f)]);
    return spat_pool_string(pool, name + 1);
}

static bool is_spanned(const spat_regressors *x, spat_product product)
{
    for (const spat_term *t = x->terms; t < x->terms + x->nterms; t++)
        if (t->product.covariates == product.covariates &&
            spat_product_contains(t->product, product))
            return true;
    return false;
}

static void add_term(spat_regressors *x, spat_term term)
{
    term.first = x->p;
    x->p += term.ncolumns;
    x->terms[x->nterms++] = term;
}

/* A factor needs no column for its first level where the rest of the product came before. */
static void add_product(spat_regressors *x, spat_product product, spat_pool *pool)
{
    if (is_spanned(x, product))
        return;
    spat_term term = {.product = product};
    double ncolumns = 1;
    for (size_t f = 0; f < NFACTORS; f++) {
        const spat_product rest = {product.factors & ~(1U << f), product.covariates};
        if (spat_has_bit(product.factors, f) && is_spanned(x, rest))
            term.contrasted |= 1U << f;
        ncolumns *= (double)span_of(x, &term, f);
    }
    term.ncolumns = (size_t)fmin(ncolumns, 1e15);
    term.name = name_of(x, &term, SPAT_NO_COLUMN, pool);
    add_term(x, term);
}

static void add_floating(spat_regressors *x, const spat_factor *groups, spat_pool *pool)
{
    if (groups && groups->nlevels > 1) {
        size_t f = 0;
        while (f < SPAT_MAX_FACTORS && groups != &x->regression->factors[f])
            f++;
        x->factors[f] = *groups;
        x->floating_group = groups->level;
        add_product(x, (spat_product){1U << f, 0}, pool);
    }
    x->nfloating = x->p;
}

static void list_terms(spat_regressors *x, const spat_additions *additions, spat_pool *pool)
{
    const spat_regression *r = x->regression;
    add_term(x, (spat_term){.name = "intercept", .ncolumns = 1});
    if (additions->floats)
        add_floating(x, additions->floating, pool);
    for (size_t j = 1; j < x->npowers; j++)
        x->power_at[j] = x->p + j - 1;
    if (x->npowers > 1)
        add_term(x, (spat_term){.name = "trend", .ncolumns = x->npowers - 1});
    for (size_t c = 0; c < r->data.ncovariates; c++)
        add_product(x, (spat_product){0, UINT64_C(1) << c}, pool);
    x->spare = x->p;
    for (size_t k = 0; k < additions->nspare; k++)
        add_term(x, (spat_term){.name = additions->spare_names[k], .ncolumns = 1});
    for (int order = 1; order <= SPAT_MAX_FACTORS + SPAT_MAX_COVARIATES; order++)
        for (const spat_product *p = r->products; p < r->products + r->nproducts; p++)
            if (__builtin_popcount(p->factors) + __builtin_popcountll(p->covariates) == order)
                add_product(x, *p, pool);
}

static void fill_term(spat_regressors *x, const spat_term *term, spat_pool *pool)
{
    const spat_points *data = &x->regression->data;
    bool is_product = term->product.factors || term->product.covariates;
    for (size_t j = term->first; j < term->first + term->ncolumns; j++)
        x->names[j] = is_product ? name_of(x, term, j, pool) : term->name;
    for (size_t i = 0; is_product && i < x->n; i++) {
        size_t j = spat_term_column(x, term, i);
        double value = 1;
        for (size_t c = 0; c < data->ncovariates; c++)
            if (spat_has_bit(term->product.covariates, c))
                value *= data->covariates[i * data->ncovariates + c];
        if (j != SPAT_NO_COLUMN)
            x->x[j * x->n + i] = value;
    }
}

static void fill_trend(spat_regressors *x, const spat_points *sites, const spat_drift *drift)
{
    const spat_place origin = spat_place_of(sites, 0);
    for (size_t i = 0; i < x->n; i++) {
        double powers[SPAT_MAX_POWERS];
        const spat_place place = spat_place_of(sites, i);
        spat_drift_terms(drift, &origin, &place, powers);
        for (size_t j = 0; j < x->npowers; j++)
            x->x[x->power_at[j] * x->n + i] = powers[j];
    }
}

/* Names the powers, which come as in spat_drift_terms(), and multiplies them out. */
static void describe_trend(spat_regressors *x, const spat_drift *drift, spat_pool *pool)
{
    const char *const *axes = x->regression->coord_names;
    double origin[3], scale = drift->scale;
    spat_point_coords(&x->regression->data, 0, origin);
    if (!isnan(drift->meridian))
        origin[0] = spat_unwrap(origin[0], drift->meridian);
    x->raw[0][0] = 1;
    size_t j = 1;
    for (int d = 0; drift->degree > 0 && d < drift->dim; d++, j++) {
        x->names[x->power_at[j]] = axes[d];
        x->raw[j][j] = scale;
        x->raw[0][j] = -origin[d] * scale;
    }
    for (int d = 0; drift->degree > 1 && d < drift->dim; d++)
        for (int e = 0; e <= d; e++, j++) {
            char name[NAME_SIZE] = "";
            spat_append(name, sizeof name, "%s%s%s", axes[e], e < d ? ":" : "^2",
                        e < d ? axes[d] : "");
            x->names[x->power_at[j]] = spat_pool_string(pool, name);
            x->raw[j][j] = scale * scale;
            x->raw[1 + d][j] -= origin[e] * scale * scale;
            x->raw[1 + e][j] -= origin[d] * scale * scale;
            x->raw[0][j] = origin[d] * origin[e] * scale * scale;
        }
}

static spat_status check_levels(const spat_regression *r, spat_error *err)
{
    for (const spat_product *p = r->products; p < r->products + r->nproducts; p++)
        for (size_t f = 0; f < r->nfactors; f++)
            if (spat_has_bit(p->factors, f) && r->factors[f].nlevels < 2)
                return spat_fail(
                    err, SPAT_EINVAL, "%s: the factor %s has only the level %s; drop it",
                    spat_points_source(&r->data), r->factors[f].name, r->factors[f].levels[0]);
    return SPAT_OK;
}

/* With room for the fit's copies. */
static spat_status check_size(const spat_regressors *x, spat_error *err)
{
    char what[100] = "";
    spat_append(what, sizeof what, "a regression of %zu data on %zu columns", x->n, x->p);
    return spat_memory_check(3 * sizeof(double) * (double)x->p * (double)(x->n + x->p), what,
                             "use fewer factors or interactions; a measurement is a covariate",
                             err);
}

spat_status spat_regressors_init(spat_regressors *x, const spat_regression *r,
                                 const spat_additions *additions, const spat_context *ctx,
                                 spat_pool *pool, spat_error *err)
{
    spat_points sites = r->data;
    sites.ncovariates = 0;
    spat_drift drift;
    spat_status st = check_levels(r, err);
    if (st != SPAT_OK || (st = spat_drift_init(&drift, &sites, r->trend, ctx, err)) != SPAT_OK)
        return st;
    *x = (spat_regressors){.regression = r, .n = sites.n, .npowers = drift.nterms};
    memcpy(x->factors, r->factors, sizeof r->factors);
    x->terms =
        SPAT_RAW(pool, 3 + r->data.ncovariates + additions->nspare + r->nproducts, spat_term);
    if (!x->terms)
        return spat_no_memory(err);
    list_terms(x, additions, pool);
    if ((st = check_size(x, err)) != SPAT_OK)
        return st;
    x->names = SPAT_RAW(pool, x->p, const char *);
    x->x = SPAT_NEW(pool, x->n * x->p, double);
    if (pool->failed)
        return spat_no_memory(err);
    for (size_t t = 0; t < x->nterms; t++)
        fill_term(x, &x->terms[t], pool);
    fill_trend(x, &sites, &drift);
    describe_trend(x, &drift, pool);
    return pool->failed ? spat_no_memory(err) : SPAT_OK;
}
