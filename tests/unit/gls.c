/* Regressions, their likelihoods and the effective sample size, against dense formulas. */
#include <stdio.h>

#include "model/model.h"
#include "support/check.h"
#include "support/plain_algebra.h"
#include "support/plain_likelihood.h"
#include "support/sample.h"

enum { MOST_LEVELS = 70 };

/* The mean has the groups, a covariate and a treatment, in that order. */
typedef struct {
    const char *name;
    sample_spec data;
    size_t ngroups, ntreatments;
    const char *model;
    spat_gls_method method;
    size_t vecchia;
} gls_case;

static const gls_case given[] = {
    {"nugget and exp", {.n = 40, 2}, 1, 4, .model = "nug(0.3)+exp(1.2,7)"},
    {"anisotropy", {.n = 40, 3}, 1, 4, .model = "sph(1.2,20,azimuth=30,ratio=0.4)"},
    {"globe", {.n = 40, 2, GLOBE}, 1, 3, .model = "nug(0.1)+exp(1,3000)"},
    {"repeated sites", {.n = 40, 2, REPEATED}, 2, 3, .model = "nug(0.2)+exp(1,2)+err(0.3)"},
    {"groups", {.n = 45, 2}, 3, 4, .model = "mat(1.2,5,1.3)"},
    {"lin", {.n = 40, 2}, 1, 4, .model = "nug(0.3)+lin(0.2)"},
    {"pow in groups", {.n = 45, 2}, 4, 3, .model = "pow(0.2,1.4)"},
    {"many levels", {.n = 200, 2}, 1, MOST_LEVELS, .model = "nug(0.3)+exp(1.2,7)"},
    /* On a line these are Markov's, so a neighbour on each side is as good as all. */
    {"Vecchia", {.n = 60, 1}, 2, 4, .model = "exp(1.2,7)", .vecchia = 20},
    {"Vecchia and lin", {.n = 60, 1}, 2, 4, .model = "lin(0.2)", .vecchia = 20},
};

static const gls_case fitted[] = {
    {"ml", {.n = 50, 2}, 1, 4, .model = "nug+exp", SPAT_GLS_ML},
    {"ml in groups", {.n = 60, 2}, 3, 4, .model = "nug+exp", SPAT_GLS_ML},
    {"reml in groups", {.n = 60, 2}, 3, 4, .model = "nug+gau", SPAT_GLS_REML},
    {"lin in groups", {.n = 60, 2}, 3, 4, .model = "nug+lin", SPAT_GLS_REML},
    {"repeated sites", {.n = 60, 2, REPEATED}, 2, 4, .model = "err+exp", SPAT_GLS_REML},
    {"Vecchia", {.n = 40, 2}, 1, 4, .model = "nug+exp", SPAT_GLS_REML, 39},
    {"Vecchia and lin", {.n = 40, 2}, 1, 4, .model = "nug+lin", SPAT_GLS_REML, 39},
    {"many levels", {.n = 150, 2}, 1, MOST_LEVELS, .model = "nug+exp", SPAT_GLS_ML},
    {"many levels and data", {.n = 510, 2}, 1, MOST_LEVELS, .model = "nug+lin", SPAT_GLS_REML},
};

typedef struct {
    spat_regression r;
    size_t p, *group, *treatment;
    char text[MOST_LEVELS][8];
    const char *levels[MOST_LEVELS];
} trial;

static trial *trial_of(const gls_case *c)
{
    trial *t = NEW(1, trial);
    sample_spec spec = c->data;
    spec.ncovariates = 1;
    t->p = c->ngroups + c->ntreatments;
    t->group = NEW(2 * spec.n, size_t);
    t->treatment = t->group + spec.n;
    for (size_t i = 0; i < spec.n; i++) {
        t->group[i] = i % c->ngroups;
        t->treatment[i] = i / c->ngroups % c->ntreatments;
    }
    for (int l = 0; l < MOST_LEVELS; l++) {
        snprintf(t->text[l], sizeof t->text[l], "%hu", (unsigned short)l);
        t->levels[l] = t->text[l];
    }
    t->r = (spat_regression){.data = sample_make(spec, 11),
                             .value_name = "z",
                             .covariate_names = {"w"},
                             .nfactors = 2,
                             .factors = {{"trt", c->ntreatments, t->levels, t->treatment},
                                         {"group", c->ngroups, t->levels, t->group}},
                             .nproducts = c->ngroups > 1 ? 2 : 1,
                             .products = {{1, 0}, {2, 0}},
                             .has_groups = c->ngroups > 1,
                             .groups = 1};
    return t;
}

static void trial_free(trial *t)
{
    sample_free(&t->r.data);
    free(t->group);
    free(t);
}

/* Column p is the value. */
static double design_at(const trial *t, size_t i, size_t j)
{
    size_t ngroups = t->r.factors[1].nlevels;
    if (j < ngroups)
        return j == 0 || t->group[i] == j;
    if (j == ngroups || j == t->p)
        return (j == ngroups ? t->r.data.covariates : t->r.data.value)[i];
    return t->treatment[i] == j - ngroups;
}

static long double *covariances_of(const trial *t, const spat_model *model)
{
    size_t n = t->r.data.n;
    long double *k = plain_covariances(&t->r.data, model);
    for (size_t i = 0; i < n * n; i++)
        k[i] = t->group[i / n] == t->group[i % n] ? k[i] : 0;
    return k;
}

/* Some steps of elimination on a lower triangle. Returns the log of the pivots' product. */
static long double eliminate(long double *a, size_t size, size_t from, size_t to)
{
    long double sum = 0, *column = NEW(size, long double);
    for (size_t k = from; k < to; k++) {
        sum += logl(fabsl(a[k * size + k]));
        for (size_t i = k + 1; i < size; i++) {
            column[i] = a[i * size + k] / a[k * size + k];
            for (size_t j = k + 1; j <= i; j++)
                a[i * size + j] -= a[i * size + k] * column[j];
        }
    }
    free(column);
    return sum;
}

/* Returns the log-likelihood. `normal` is NULL, or p rows for [X'K^-1 X, X'K^-1 z, I]. */
static double plain_fit(const trial *t, const spat_model *model, bool restricted,
                        long double *normal)
{
    size_t n = t->r.data.n, p = t->p, size = n + p + 1;
    long double *k = covariances_of(t, model), *a = NEW(size * size, long double);
    for (size_t i = 0; i < n; i++) {
        memcpy(a + i * size, k + i * n, n * sizeof *k);
        for (size_t j = 0; j <= p; j++)
            a[(n + j) * size + i] = design_at(t, i, j);
    }
    long double sum = eliminate(a, size, 0, n);
    for (size_t i = 0; normal && i < p; i++) {
        for (size_t j = 0; j <= p; j++)
            normal[i * (2 * p + 1) + j] = -a[(n + (i > j ? i : j)) * size + n + (i > j ? j : i)];
        normal[i * (2 * p + 1) + p + 1 + i] = 1;
    }
    sum += eliminate(a, size, n, n + p) * restricted;
    sum += (double)(n - p * restricted) * log(2 * M_PI) - a[size * size - 1];
    free(a);
    free(k);
    return (double)-sum / 2;
}

static const spat_effect *row_named(const spat_effects *effects, const trial *t, size_t j)
{
    size_t ngroups = t->r.factors[1].nlevels;
    char name[32];
    snprintf(name, sizeof name, "%s%zu", j < ngroups ? "group" : "trt",
             j < ngroups ? j : j - ngroups);
    const spat_effect *row = effects->rows;
    while (strcmp(row->term, j == 0 ? "intercept" : j == ngroups ? "w" : name) != 0)
        assert_true(++row < effects->rows + effects->n);
    return row;
}

static bool is_unbounded(const gls_case *c)
{
    return strstr(c->model, "lin") || strstr(c->model, "pow");
}

static void check_effects(const gls_case *c, const trial *t, const spat_gls *gls,
                          const long double *solved)
{
    spat_effects effects;
    assert_ok(spat_gls_effects(gls, NULL, &effects, &err));
    assert_int_equal(effects.n, t->p);
    for (size_t j = 0; j < t->p; j++) {
        const spat_effect *row = row_named(&effects, t, j);
        const long double *own = solved + j * (2 * t->p + 1) + t->p;
        if (j < c->ngroups && is_unbounded(c)) {
            double sum = 0;
            for (size_t i = j; i < t->r.data.n; i += c->ngroups)
                sum += spat_gls_residuals(gls)[i];
            assert_close(sum, 0, 1e-10);
            assert_true(isnan(row->se));
        } else {
            assert_close(row->estimate, (double)own[0], 1e-7);
            assert_close(row->se / sqrt((double)own[1 + j]), 1, 1e-7);
        }
    }
    spat_effects_free(&effects);
}

static void solves_the_normal_equations(void **state)
{
    const gls_case *c = *state;
    trial *t = trial_of(c);
    spat_comodel *models;
    assert_ok(spat_comodel_parse(c->model, &models, &err));
    long double *normal = NEW(t->p * (2 * t->p + 1), long double);
    double *kept = NEW(t->r.data.n, double);
    plain_fit(t, spat_comodel_model(models, 0), false, normal);
    plain_solve(t->p, t->p + 1, normal);
    const spat_gls_opts opts = {.models = models, .vecchia = c->vecchia};
    for (spat_context ctx = {0}; next_context(&ctx);) {
        spat_gls *gls;
        assert_ok(spat_gls_fit(&t->r, &opts, &ctx, &gls, &err));
        check_effects(c, t, gls, normal);
        assert_repeats(&ctx, kept, spat_gls_fitted(gls), t->r.data.n * sizeof *kept);
        spat_gls_free(gls);
    }
    free(kept);
    free(normal);
    spat_comodel_free(models);
    trial_free(t);
}

static void sums_the_covariances(void **state)
{
    const gls_case *c = *state;
    trial *t = trial_of(c);
    size_t n = t->r.data.n;
    spat_comodel *models;
    assert_ok(spat_comodel_parse(c->model, &models, &err));
    long double *k = covariances_of(t, spat_comodel_model(models, 0)), sum = 0;
    for (size_t i = 0; i < n * n; i++)
        sum += k[i];
    for (spat_context ctx = {0}; next_context(&ctx);) {
        spat_neff neff;
        spat_status st = spat_effective_size(&t->r, models, NULL, &ctx, &neff, NULL);
        assert_int_equal(st, is_unbounded(c) ? SPAT_EOPTION : SPAT_OK);
        if (st == SPAT_OK)
            assert_close(neff.size, (double)(k[0] * n * n / sum), 1e-9);
    }
    free(k);
    spat_comodel_free(models);
    trial_free(t);
}

static void finds_a_maximum(void **state)
{
    const gls_case *c = *state;
    trial *t = trial_of(c);
    spat_model *template_model;
    spat_gls *gls;
    assert_ok(spat_model_parse_template(c->model, &template_model, &err));
    const spat_gls_opts opts = {c->method, .template_model = template_model, .vecchia = c->vecchia};
    assert_ok(spat_gls_fit(&t->r, &opts, &(spat_context){.threads = 1}, &gls, &err));
    const spat_fit *fit = spat_gls_covariance(gls);
    bool restricted = c->method == SPAT_GLS_REML;
    assert_close(fit->loglik, plain_fit(t, fit->model, restricted, NULL), 1e-8);
    size_t nfree = is_unbounded(c) ? 2 : 3;
    assert_close(fit->aic, 2 * ((double)(t->p + nfree) - fit->loglik), 1e-12);
    for (size_t k = 0; k < 2 * nfree; k++) {
        spat_model moved = *fit->model;
        moved.structures[k > 1].param[k > 3 ? SPAT_RANGE : SPAT_PSILL] *= k % 2 ? 1.002 : 0.998;
        assert_true(plain_fit(t, &moved, restricted, NULL) < fit->loglik + 1e-6);
    }
    spat_gls_free(gls);
    spat_model_free(template_model);
    trial_free(t);
}

int main(void)
{
    spat_process_setup();
    int failed = RUN_CASES(solves_the_normal_equations, given);
    failed += RUN_CASES(sums_the_covariances, given);
    return failed + RUN_CASES(finds_a_maximum, fitted) > 0;
}
