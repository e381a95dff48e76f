/* The distance tests and estimators: published values, and their size and bias under randomness. */
#include <gsl/gsl_cdf.h>

#include "distance/laws.h"
#include "spatial/nearest.h"
#include "support/check.h"
#include "support/replicates.h"

enum { ROWS = 50 };

typedef struct {
    double numbers[SPAT_NN_MEASURES][1000];
    spat_sheet sheet;
} own_sheet;

static void lay_out(own_sheet *s, size_t n)
{
    s->sheet = (spat_sheet){.n = n};
    for (int m = 0; m < SPAT_NN_ANGLE; m++) {
        s->sheet.measured[m] = s->numbers[m];
        for (size_t i = 0; i < n; i++)
            s->numbers[m][i] = NAN;
    }
}

static spat_nn_test one_test(const spat_sheet *sheet, const char *name)
{
    spat_nn_tests t;
    const spat_nn_test_opts opts = {name, SPAT_NN_CLUSTERED, .lambda = 1};
    assert_ok(spat_nn_test_sheet(sheet, &opts, 0, 0, NULL, &t, &err));
    const spat_nn_test test = t.tests[0];
    spat_nn_tests_free(&t);
    return test;
}

typedef struct {
    const char *name;
    double statistic, p, tolerance;
} printed_case;

/* Cressie's Table 8.7, with a guard; skellam is without, as the other's two numbers disagree. */
static const printed_case printed[] = {
    {"clark-evans", 0.847, 0.01949, 5e-4},  {"skellam", 94.817, 0.37234, 2e-5},
    {"pollard", 75.212, 0.00942, 2e-5},     {"holgate-n", 0.557, 0.08207, 3e-3},
    {"holgate-beta", 0.630, 0.00413, 2e-4}, {"hopkins-n", 0.614, 0.00256, 2e-4},
    {"hopkins-f", 2.049, 0.00020, 2e-5},    {"diggle", 91.903, 0.00020, 2e-5},
    {"tsquare-n", 0.592, 0.01211, 6e-4},    {"tsquare-min", 0.445, 0.08974, 3e-3},
    {"tsquare-f", 1.646, 0.00671, 6e-5},    {"cormack", 85.612, 0.15316, 3e-5}};

/* A sheet on which every statistic moves one way as t goes from 0 to 1. */
static spat_nn_test test_at(const char *name, double t)
{
    own_sheet s;
    lay_out(&s, ROWS);
    bool is_of_spread = strcmp(name, "pollard") == 0 || strcmp(name, "diggle") == 0;
    double longest = strcmp(name, "cormack") == 0 ? 2 : M_SQRT2;
    for (size_t i = 0; i < ROWS; i++) {
        double x = s.numbers[SPAT_NN_X1][i] = is_of_spread && i % 2 ? t : 1;
        s.numbers[SPAT_NN_X2][i] = x / t;
        s.numbers[SPAT_NN_Y1][i] = t;
        s.numbers[SPAT_NN_Z1][i] = longest * x * (is_of_spread ? 1 : t);
    }
    return one_test(&s.sheet, name);
}

static void a_printed_statistic_has_the_printed_p(void **state)
{
    const printed_case *c = *state;
    double low = 1e-3, high = 1;
    bool rises = test_at(c->name, high).statistic > test_at(c->name, low).statistic;
    for (int step = 0; step < 50; step++) {
        double middle = (low + high) / 2;
        *((test_at(c->name, middle).statistic > c->statistic) == rises ? &high : &low) = middle;
    }
    assert_close(test_at(c->name, low).statistic, c->statistic, 1e-9);
    assert_close(test_at(c->name, low).p, c->p, c->tolerance);
}

/* Past 400 rows the double sum becomes an integral. The variance has Byth's c1 + c2. */
static void hopkins_star_of_many_rows(void **state)
{
    (void)state;
    own_sheet s;
    lay_out(&s, 1000);
    double *x = s.numbers[SPAT_NN_X1], *y = s.numbers[SPAT_NN_Y1], sum = 0;
    for (size_t i = 0; i < 1000; i++) {
        x[i] = exp(6 * sin((double)i));
        y[i] = i % 100 ? exp(5 * cos(3.0 * (double)i)) : 0;
    }
    for (size_t i = 0; i < 1000; i++)
        for (size_t j = 0; j < 1000; j++)
            sum += x[i] * x[i] / (x[i] * x[i] + y[j] * y[j]) / 1e6;
    const spat_nn_test t = one_test(&s.sheet, "hopkins-star");
    assert_close(t.statistic, sum, 1e-11);
    double sd = (t.statistic - 0.5) / gsl_cdf_ugaussian_Qinv(t.p);
    assert_close((sd * sd * 1e6 - 1.0 / 12) / 999, 0.079736, 1e-6);
}

/* The 2.5, 5, 95 and 97.5% points of T_E, simulated apart from this library. */
static void the_law_of_eberhardts_index(void **state)
{
    (void)state;
    const double chances[] = {0.025, 0.05, 0.95, 0.975};
    const double points[2][4] = {{1.119, 1.135, 1.423, 1.465}, {1.174, 1.187, 1.364, 1.387}};
    for (size_t i = 0; i < 8; i++) {
        double shift, below, above;
        spat_law law = spat_eberhardt_law(i < 4 ? 18 : 50, &shift);
        spat_law_tails(law, 1 - 1 / points[i / 4][i % 4] - shift, &below, &above);
        assert_close(below, chances[i % 4], 0.002);
    }
}

static void holgates_limits(void **state)
{
    (void)state;
    double chance = spat_binomial_limit(9, 8, 0.025);
    assert_close(9 * pow(chance, 8) * (1 - chance) + pow(chance, 9), 0.025, 1e-13);
    assert_close(2 * (1 - chance), 0.964993, 1e-6);
}

/* R's pgamma and pbeta. */
static void the_tails_of_huge_samples(void **state)
{
    (void)state;
    const struct {
        spat_law law;
        double value, below;
    } cases[] = {{{SPAT_LAW_GAMMA, 9e4, 1}, 89400, 0.02256986},
                 {{SPAT_LAW_GAMMA, 1e6, 1}, 998000, 0.02269611},
                 {{SPAT_LAW_BETA, 1e5, 1e5}, 0.4999, 0.46436508},
                 {{SPAT_LAW_BETA, 9e5, 1e5}, 0.8994, 0.02289383}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        double below, above;
        spat_law_tails(cases[i].law, cases[i].value, &below, &above);
        assert_close(below, cases[i].below, 1e-6);
        assert_close(above, 1 - cases[i].below, 1e-6);
    }
}

/* Distances at evenly spaced quantiles of their Poisson laws give the intensity back. The squared
 * errors are then Byth's Table 3.1; those of the medians rest on a slope, and are rougher. */
static void the_estimators_of_table_3_1(void **state)
{
    (void)state;
    const double variances[] = {1,       1.09296, 2.08138, 0.5,    0.52707,
                                0.90408, 1.0 / 3, 0.34599, 0.57495};
    own_sheet s;
    lay_out(&s, 1000);
    for (int m = SPAT_NN_X1; m <= SPAT_NN_Z3; m++)
        for (size_t i = 0; i < 1000; i++)
            s.numbers[m][i] = sqrt(gsl_cdf_gamma_Pinv(((double)i + 0.5) / 1000, m % 3 + 1, 1) /
                                   (m >= SPAT_NN_Z1 ? 3.5 : 7) / M_PI);
    spat_nn_intensities got;
    assert_ok(spat_nn_intensity(&s.sheet, 0, NULL, &got, &err));
    assert_int_equal(got.n, 70);
    assert_string_equal(got.estimates[0].term, "E*");
    for (size_t i = 0; i < got.n; i++)
        assert_close(got.estimates[i].estimate, 7,
                     strstr(got.estimates[i].term, "median") ? 1e-6 : 5e-3);
    for (size_t i = 0; i < COUNT(variances); i++)
        assert_close(1000 * pow(got.estimates[2 + i].se / 7, 2), variances[i], 0.012);
}

static spat_nn_survey survey_of(const replicates *r, spat_nn_survey survey, spat_points *pts,
                                double *coords)
{
    *pts = (spat_points){.n = r->n, .dim = 2, .coord = {coords, coords + r->n}};
    for (size_t i = 0; i < 2 * r->n; i++)
        coords[i] = r->site[i % r->n][i / r->n];
    survey.pts = pts;
    survey.window = r->window;
    survey.stream = r->drawn << 32;
    return survey;
}

/* Among clusters, where the errors of a Poisson process would be too small. */
static void standard_errors_match_the_scatter(void **state)
{
    (void)state;
    replicates r = replicates_of("clumps(size=4,diameter=0.3)", RECTANGLE,
                                 (spat_simulator_opts){.count = 3000});
    replicates_next(&r);
    double *coords = NEW(2 * r.n, double);
    spat_points pts;
    spat_nn_survey survey =
        survey_of(&r, (spat_nn_survey){.sampling = SPAT_NN_RANDOM, .size = 150}, &pts, coords);
    tally estimates[SPAT_NN_MAX_ESTIMATES] = {0}, errors[SPAT_NN_MAX_ESTIMATES] = {0};
    spat_nn_intensities got = {0};
    for (; survey.seed < 300; survey.seed++) {
        spat_sheet sheet;
        assert_ok(spat_nn_sample(&survey, NULL, &sheet, &err));
        assert_ok(spat_nn_intensity(&sheet, 0, NULL, &got, &err));
        for (size_t i = 0; i < got.n; i++) {
            tally_add(&estimates[i], got.estimates[i].estimate);
            tally_add(&errors[i], pow(got.estimates[i].se, 2));
        }
        spat_sheet_free(&sheet);
    }
    assert_int_equal(got.n, 71);
    for (size_t i = 0; i < got.n; i++)
        assert_close(sqrt(errors[i].mean / 300) / tally_error(&estimates[i]), 1, 0.2);
    free(coords);
    replicates_free(&r);
}

typedef struct {
    const char *name;
    scene_shape shape;
    unsigned points;
    size_t patterns;
    spat_nn_survey survey;
    size_t nsim;
    bool as_sheet;
} size_case;

static const size_case sizes[] = {
    {"a rectangle", RECTANGLE, 40, 4000, .survey = {0}},
    {"a disc", DISC, 40, 4000, .survey = {.edge = SPAT_NN_EDGE_DONNELLY}},
    {"a triangle", TRIANGLE, 40, 4000, .survey = {0}},
    {"a torus", RECTANGLE, 40, 4000, .survey = {.edge = SPAT_NN_EDGE_TORUS}},
    {"a guard", RECTANGLE, 100, 4000, .survey = {.edge = SPAT_NN_EDGE_GUARD}},
    {"random sampling", RECTANGLE, 400, 2000, .survey = {.sampling = SPAT_NN_RANDOM}},
    {"on a grid", RECTANGLE, 400, 2000, .survey = {.sampling = SPAT_NN_SEMI_SYSTEMATIC}},
    {"simulated maps",
     ELL,
     16,
     500,
     {.edge = SPAT_NN_EDGE_NONE, .sampling = SPAT_NN_RANDOM, .size = 10},
     .nsim = 19},
    {"simulated sheets", RECTANGLE, 400, 500, {.sampling = SPAT_NN_RANDOM}, 19, true}};

static void conduct(const size_case *c, const spat_nn_survey *survey, spat_nn_tests *t)
{
    const spat_nn_test_opts opts = {.alternative = c->nsim ? SPAT_NN_CLUSTERED : SPAT_NN_EITHER,
                                    .nsim = c->nsim,
                                    .lambda = (double)c->points / 108,
                                    .level = 0.05};
    spat_sheet sheet = {0};
    spat_verdict v = {0};
    if (c->as_sheet) {
        assert_ok(spat_nn_sample(survey, NULL, &sheet, &err));
        assert_ok(spat_nn_test_sheet(&sheet, &opts, 1, survey->stream, NULL, t, &err));
    } else {
        assert_ok(spat_nn_test_map(survey, &opts, NULL, t, &err));
    }
    if (c->nsim)
        assert_ok(spat_trial_run(&t->trial, &(spat_context){.threads = 1}, &v, &err));
    for (size_t i = 0; c->nsim && i < t->n; i++)
        t->tests[i].p = v.p[i];
    spat_verdict_free(&v);
    spat_sheet_free(&sheet);
}

/* Within four standard errors of 5%. A count, ranked among simulations, may only fall short. */
static void each_test_holds_its_size(void **state)
{
    const size_case *c = *state;
    replicates r = replicates_of("poisson", c->shape, (spat_simulator_opts){.count = c->points});
    double *coords = NEW(2 * (size_t)c->points, double), rejected[SPAT_NN_MAX_TESTS] = {0};
    const char *names[SPAT_NN_MAX_TESTS] = {0};
    for (size_t k = 0; k < c->patterns; k++) {
        spat_points pts;
        spat_nn_tests t;
        replicates_next(&r);
        const spat_nn_survey survey = survey_of(&r, c->survey, &pts, coords);
        conduct(c, &survey, &t);
        for (size_t i = 0, slot = 0; i < t.n; i++, slot = 0) {
            while (names[slot] && names[slot] != t.tests[i].name)
                slot++;
            names[slot] = t.tests[i].name;
            rejected[slot] += (t.tests[i].p < 0.05 + 1e-9) / (double)c->patterns;
        }
        spat_nn_tests_free(&t);
    }
    assert_non_null(names[c->survey.sampling ? 20 : 1]);
    for (size_t i = 0; names[i]; i++) {
        double excess = (rejected[i] - 0.05) / sqrt(0.05 * 0.95 / (double)c->patterns);
        if (excess > 4 || (excess < -4 && !(c->nsim && strstr(names[i], "holgate-b-"))))
            fail_msg("%s rejects %.1f%%", names[i], 100 * rejected[i]);
    }
    free(coords);
    replicates_free(&r);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(hopkins_star_of_many_rows),
                                       cmocka_unit_test(the_law_of_eberhardts_index),
                                       cmocka_unit_test(holgates_limits),
                                       cmocka_unit_test(the_tails_of_huge_samples),
                                       cmocka_unit_test(the_estimators_of_table_3_1),
                                       cmocka_unit_test(standard_errors_match_the_scatter)};
    return RUN_CASES(a_printed_statistic_has_the_printed_p, printed) +
           RUN_CASES(each_test_holds_its_size, sizes) + cmocka_run_group_tests(tests, NULL, NULL);
}
