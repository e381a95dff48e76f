/* With its ranges held, a coregionalisation is a convex problem. So it is at its minimum just if
 * each matrix of sills and its gradient are positive semi-definite, with a zero product. */
#include <lapacke.h>
#include <stdio.h>
#include <unistd.h>

#include "support/check.h"
#include "support/sample.h"

enum { K = SPAT_MAX_VARIABLES, TERMS = 3, LAGS = 13, PAIRS = K * (K + 1) / 2 };
#define HELD "nug+sph(?,3)+exp(?,5)"

typedef double matrices[TERMS][K][K];

typedef struct {
    const char *name;
    size_t k;
    spat_vfit_method method;
    spat_cross_form form;
    double unit; /* of each variable, over that of the one before */
} cofit_case;

static const cofit_case cases[] = {
    {"two by ols", 2, SPAT_VFIT_OLS, SPAT_CROSS_INCREMENTS, 1},
    {"four by nh2, in unlike units", 4, SPAT_VFIT_NH2, SPAT_CROSS_INCREMENTS, 1e5},
    {"three by wls", 3, SPAT_VFIT_WLS, SPAT_CROSS_INCREMENTS, 1e-3},
    {"three, pseudo", 3, SPAT_VFIT_NH2, SPAT_CROSS_PSEUDO, 1.2},
    {"twelve", K, SPAT_VFIT_NH2, SPAT_CROSS_INCREMENTS, 3},
};

typedef struct {
    const cofit_case *spec;
    spat_cross_vgram cross;
    spat_named_vgram of[PAIRS];
    spat_lag lags[PAIRS][LAGS];
    size_t ends[PAIRS][2];
} table;

static double unit_gamma(size_t term, double h)
{
    return term == 0 ? h > 0 : term == 1 ? (h < 3 ? h / 2 - h * h * h / 54 : 1) : 1 - exp(-h / 5);
}

/* The model of a class; and `times` its derivatives are added to `slopes`. */
static double model_at(const table *t, matrices sills, size_t pair, double h, double times,
                       matrices slopes)
{
    size_t a = t->ends[pair][0], b = t->ends[pair][1];
    double pseudo = a != b && t->spec->form == SPAT_CROSS_PSEUDO, sum = 0;
    for (size_t s = 0; s < TERMS; s++) {
        double cross = unit_gamma(s, h) - pseudo;
        sum += pseudo * (sills[s][a][a] + sills[s][b][b]) / 2 + cross * sills[s][a][b];
        slopes[s][a][a] += times * pseudo / 2;
        slopes[s][b][b] += times * pseudo / 2;
        slopes[s][a][b] += times * cross / 2;
        slopes[s][b][a] += times * cross / 2;
    }
    return sum;
}

static void add_pair(table *t, matrices sills, size_t a, size_t b, double noise, uint64_t *seed)
{
    size_t pair = t->cross.n++;
    spat_named_vgram *own = &t->of[pair];
    t->ends[pair][0] = a;
    t->ends[pair][1] = b;
    snprintf(own->pair, sizeof own->pair, a == b ? "v%zu" : "v%zu:v%zu", a, b);
    own->is_cross = a != b;
    own->vgram = (spat_vgram){.n = LAGS, .lags = t->lags[pair]};
    for (size_t i = 0; i < LAGS; i++) {
        double h = (double)i + !(own->is_cross && t->spec->form == SPAT_CROSS_PSEUDO);
        double error = noise * (draw_uniform(seed) - 0.5) * pow(t->spec->unit, (double)(a + b));
        t->lags[pair][i] =
            (spat_lag){.np = 20 + (double)draw_below(seed, 200),
                       .dist = h,
                       .gamma = model_at(t, sills, pair, h, 0, (matrices){{{0}}}) + error};
    }
}

/* The true matrices have rank 1, so that noise takes the unconstrained fit out of bounds. */
static table *make_table(const cofit_case *spec, double noise, matrices sills)
{
    table *t = NEW(1, table);
    uint64_t seed = spec->k;
    *t = (table){spec, .cross = {0, t->of, spec->form}};
    for (size_t s = 0; s < TERMS; s++) {
        double loads[K];
        for (size_t a = 0; a < spec->k; a++) {
            loads[a] = (0.5 + draw_uniform(&seed) / 2) * pow(spec->unit, (double)a) *
                       (a % TERMS == s ? -1 : 1);
            for (size_t b = 0; b <= a; b++)
                sills[s][a][b] = sills[s][b][a] = loads[a] * loads[b];
        }
    }
    for (size_t a = 0; a < spec->k; a++)
        add_pair(t, sills, a, a, noise, &seed);
    for (size_t a = 0; a < spec->k; a++)
        for (size_t b = a + 1; b < spec->k; b++)
            add_pair(t, sills, a, b, noise, &seed);
    return t;
}

static spat_cofit fit_table(const table *t, const char *expression, matrices sills)
{
    spat_model *template_model;
    spat_cofit fit;
    assert_ok(spat_model_parse_template(expression, &template_model, &err));
    assert_ok(spat_cofit_compute(&t->cross, template_model,
                                 &(spat_vfit_opts){.method = t->spec->method}, NULL, &fit, &err));
    for (size_t pair = 0; pair < t->cross.n; pair++) {
        size_t a = t->ends[pair][0], b = t->ends[pair][1];
        assert_string_equal(spat_comodel_pair(fit.models, pair), t->of[pair].pair);
        for (size_t s = 0; s < TERMS; s++)
            sills[s][a][b] = sills[s][b][a] =
                spat_model_param(spat_comodel_model(fit.models, pair), s, SPAT_PSILL);
    }
    spat_model_free(template_model);
    return fit;
}

static double mean_level(const table *t, size_t v)
{
    double sum = 0, pairs = 0;
    for (size_t i = 0; i < LAGS; i++) {
        sum += t->lags[v][i].np * t->lags[v][i].gamma;
        pairs += t->lags[v][i].np;
    }
    return sum / pairs;
}

static double weight_of(const table *t, const spat_fit *alone, size_t pair, const spat_lag *lag)
{
    spat_vfit_method method = t->spec->method;
    double u[2];
    for (size_t end = 0; end < 2; end++)
        u[end] = method == SPAT_VFIT_WLS
                     ? spat_model_gamma(alone[t->ends[pair][end]].model, (double[3]){lag->dist})
                     : mean_level(t, t->ends[pair][end]);
    double w = method == SPAT_VFIT_OLS   ? 1
               : method == SPAT_VFIT_WLS ? lag->np
                                         : lag->np / pow(fmax(lag->dist, 1), 2);
    return (t->of[pair].is_cross ? 2 : 1) * w /
           (t->spec->form == SPAT_CROSS_PSEUDO ? pow((u[0] + u[1]) / 2, 2) : u[0] * u[1]);
}

static double criterion_at(const table *t, matrices sills, matrices slopes)
{
    spat_fit alone[K] = {{0}};
    for (size_t v = 0; t->spec->method == SPAT_VFIT_WLS && v < t->spec->k; v++)
        assert_ok(spat_vfit(&t->of[v].vgram, NULL, NULL, NULL, &alone[v], &err));
    double sum = 0;
    for (size_t pair = 0; pair < t->cross.n; pair++)
        for (const spat_lag *lag = t->lags[pair]; lag < t->lags[pair] + LAGS; lag++) {
            double w = weight_of(t, alone, pair, lag);
            double miss = model_at(t, sills, pair, lag->dist, 0, slopes) - lag->gamma;
            model_at(t, sills, pair, lag->dist, 2 * w * miss, slopes);
            sum += w * miss * miss;
        }
    for (size_t v = 0; v < K; v++)
        spat_model_free(alone[v].model);
    return sum;
}

/* With row and column v times unit^v. */
static double least_eigenvalue(size_t k, double m[K][K], double unit)
{
    double scaled[K][K] = {{0}}, values[K];
    for (size_t a = 0; a < k; a++)
        for (size_t b = 0; b < k; b++)
            scaled[a][b] = m[a][b] * pow(unit, (double)(a + b));
    assert_int_equal(LAPACKE_dsyev(LAPACK_COL_MAJOR, 'N', 'L', (int)k, (double *)scaled, K, values),
                     0);
    return values[0];
}

static void is_the_minimum(void **state)
{
    const cofit_case *spec = *state;
    matrices sills = {{{0}}}, slopes = {{{0}}};
    table *t = make_table(spec, 0.6, sills);
    spat_cofit fit = fit_table(t, HELD, sills);
    double criterion = criterion_at(t, sills, slopes), product = 0, least = INFINITY;
    assert_close(fit.criteria[0] / criterion, 1, 1e-9);
    for (size_t s = 0; s < TERMS; s++) {
        least = fmin(least, least_eigenvalue(spec->k, sills[s], 1 / spec->unit));
        assert_true(least_eigenvalue(spec->k, slopes[s], spec->unit) > -1e-6 * criterion);
        for (size_t a = 0; a < spec->k; a++)
            for (size_t b = 0; b < spec->k; b++)
                product += sills[s][a][b] * slopes[s][a][b];
    }
    assert_close(product / criterion, 0, 1e-6);
    assert_true(least >= 0 && least < 1e-6); /* the constraint was at work */
    spat_comodel_free(fit.models);
    free(t);
}

static void recovers_a_model(void **state)
{
    const cofit_case *spec = *state;
    matrices truth = {{{0}}}, sills = {{{0}}};
    table *t = make_table(spec, 0, truth);
    spat_cofit fit = fit_table(t, spec->k == K ? HELD : "nug+sph+exp", sills);
    const spat_model *last = spat_comodel_model(fit.models, t->cross.n - 1);
    assert_close(spat_model_param(last, 1, SPAT_RANGE), 3, 1e-3);
    assert_close(spat_model_param(last, 2, SPAT_RANGE), 5, 1e-3);
    for (size_t s = 0; s < TERMS; s++)
        for (size_t a = 0; a < spec->k; a++)
            for (size_t b = 0; b < spec->k; b++)
                assert_close((sills[s][a][b] - truth[s][a][b]) / pow(spec->unit, (double)(a + b)),
                             0, 2e-3);
    spat_comodel_free(fit.models);
    free(t);
}

static void several_pairs_are_not_one_variogram(void **state)
{
    (void)state;
    static const char text[] = "np,dist,gamma,pair\n9,1,1,A\n9,1,2,B\n";
    int ends[2];
    assert_int_equal(pipe(ends), 0);
    assert_int_equal(write(ends[1], text, sizeof text - 1), sizeof text - 1);
    close(ends[1]);
    dup2(ends[0], STDIN_FILENO);
    spat_table *input;
    spat_vgram vgram;
    spat_error refusal;
    assert_ok(spat_table_open(NULL, NULL, NULL, &input, &err));
    assert_int_equal(spat_vgram_read(input, NULL, &vgram, &refusal), SPAT_EINVAL);
    assert_non_null(strstr(refusal.msg, "several variables"));
    spat_table_close(input);
}

int main(void)
{
    spat_process_setup();
    const struct CMUnitTest tests[] = {cmocka_unit_test(several_pairs_are_not_one_variogram)};
    return RUN_CASES(is_the_minimum, cases) + RUN_CASES(recovers_a_model, cases) +
               cmocka_run_group_tests(tests, NULL, NULL) >
           0;
}
