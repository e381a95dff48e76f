/* ppfit over many simulated patterns: its estimates, its standard errors and its tests. */
#include "spatial/ppfit.h"

#include <stdio.h>

#include "support/check.h"
#include "support/replicates.h"

static const spat_context alone = {.threads = 1};

static spat_points next_pattern(replicates *r)
{
    spat_points pts;
    assert_ok(spat_simulate(r->simulator, r->seed, ++r->drawn, &pts, &err));
    return pts;
}

typedef struct {
    const char *name, *model;
    scene_shape shape;
    spat_ppfit_opts opts;
    size_t count;
    double truth[5];   /* of each term */
    double bias;       /* that is allowed, in the estimates' standard deviations */
    size_t iterations; /* a quarter of the default, which gibbs.c shows to be enough */
} recovery;

static const recovery recoveries[] = {
    {"a trend", "loglinear(1,x=0.1,y=-0.2)", RECTANGLE, {.trend = 1}, 120, {1, 0.1, -0.2}, 0.1},
    {"strauss", "strauss(3,0.4,0.45)", RECTANGLE, {"strauss(r=0.45)"}, 110, {3, 0.4}, 0.2, 16000},
    {"a hard core", "hardcore(3,0.4)", RECTANGLE, {"hardcore"}, 110, {3, 0.4}, 1, 16000},
    {"thomas",
     "thomas(1,5,0.1)",
     RECTANGLE,
     {"thomas", .rmax = 0.6, .steps = 64},
     30,
     {1, 5, 0.1},
     0.3},
    {"matclust",
     "matclust(1,5,0.2)",
     RECTANGLE,
     {"matclust(mu=5)", .rmax = 0.6, .steps = 64},
     30,
     {1, 5, 0.2},
     0.3},
    {"matern1, crowded",
     "matern1(40,0.14)",
     RECTANGLE,
     {"matern1", .steps = 128},
     20,
     {40, 0.14},
     1},
    {"matern2", "matern2(5,0.3)", DISC, {"matern2", .steps = 128}, 20, {5, 0.3}, 0.5},
    {"a range",
     "strauss(4,0.15,0.45)",
     RECTANGLE,
     {"strauss", .steps = 16},
     12,
     {4, 0.15, 0.45},
     0.5}};

/* Where there are many patterns, a standard error must match the spread within three times the
 * spread's own error, which an exponential law doubles. */
static void the_parameters_are_recovered(void **state)
{
    const recovery *c = *state;
    replicates r =
        replicates_of(c->model, c->shape, (spat_simulator_opts){.iterations = c->iterations});
    tally estimates[5] = {{0}}, variances[5] = {{0}};
    spat_ppfit fit = {0};
    for (size_t k = 0; k < c->count; k++) {
        spat_points pts = next_pattern(&r);
        assert_ok(spat_ppfit_run(&(spat_ppfit_job){&pts, r.window, c->opts}, &alone, &fit, &err));
        for (size_t j = 0; j < fit.n; j++)
            if (fit.terms[j].source != SPAT_SE_FIXED) {
                tally_add(&estimates[j], fit.terms[j].estimate);
                tally_add(&variances[j], pow(fit.terms[j].se, 2));
            }
        spat_points_free(&pts);
    }
    assert_int_equal(estimates[0].n, c->count);
    for (size_t j = 0; j < 5; j++) {
        if (estimates[j].n == 0)
            continue;
        double error = tally_error(&estimates[j]), sd = error * sqrt(estimates[j].n);
        assert_close((estimates[j].mean - c->truth[j]) / (4 * error + c->bias * sd), 0, 1);
        assert_true(error < 0.1 * fabs(c->truth[j]));
        if (c->count > 100)
            assert_close(sqrt(variances[j].mean) / sd, 1,
                         fit.terms[j].source == SPAT_SE_EXPONENTIAL ? 0.4 : 0.2);
    }
    replicates_free(&r);
}

static double close_pairs(const replicates *r)
{
    double count = 0;
    for (size_t i = 0; i < r->n; i++)
        for (size_t j = 0; j < i; j++)
            count += squared_gap(r, r->site[i], r->site[j]) <= 1.2 * 1.2;
    return count;
}

/* At the maximum of the likelihood, the model expects the data's count and pairs. Their covariance
 * is the information. */
static void the_likelihood_solves_its_equations(void **state)
{
    (void)state;
    enum { RUNS = 400 };
    const spat_simulator_opts torus = {.torus = true, .iterations = 6000};
    replicates data = replicates_of("strauss(1,0.4,1.2)", RECTANGLE, torus);
    replicates_next(&data);
    data.drawn--;
    spat_points pts = next_pattern(&data);
    const spat_ppfit_opts opts = {"strauss(r=1.2)", SPAT_PPFIT_LIKELIHOOD, SPAT_CORRECTION_TORUS};
    spat_ppfit fit;
    assert_ok(spat_ppfit_run(&(spat_ppfit_job){&pts, data.window, opts}, &alone, &fit, &err));
    char model[80];
    snprintf(model, sizeof model, "strauss(%g,%g,1.2)", fit.terms[0].estimate,
             fit.terms[1].estimate);
    replicates r = replicates_of(model, RECTANGLE, torus);
    tally count = {0}, pairs = {0}, sum = {0};
    for (int k = 0; k < RUNS; k++) {
        replicates_next(&r);
        tally_add(&count, (double)r.n);
        tally_add(&pairs, close_pairs(&r));
        tally_add(&sum, (double)r.n + close_pairs(&r));
    }
    assert_mean("count", &count, (double)data.n, 0.01);
    assert_mean("pairs", &pairs, close_pairs(&data), 0.03);
    double a = count.squares / RUNS, b = pairs.squares / RUNS,
           ab = (sum.squares / RUNS - a - b) / 2;
    assert_close(fit.terms[0].se / fit.terms[0].estimate / sqrt(b / (a * b - ab * ab)), 1, 0.12);
    assert_close(fit.terms[1].se / fit.terms[1].estimate / sqrt(a / (a * b - ab * ab)), 1, 0.12);
    spat_points_free(&pts);
    replicates_free(&r);
    replicates_free(&data);
}

static void the_hard_core_test_holds_its_size(void **state)
{
    (void)state;
    replicates r = replicates_of("poisson", RECTANGLE, (spat_simulator_opts){.count = 80});
    tally rejected[2] = {{0}};
    for (int k = 0; k < 3500; k++) {
        spat_points pts = next_pattern(&r);
        for (size_t i = 0; i < 2; i++) {
            spat_test test;
            assert_ok(spat_hard_core_test(&(spat_ppfit_job){&pts, r.window}, 1 + 2 * i, NULL, &test,
                                          &err));
            tally_add(&rejected[i], test.p <= 0.05);
        }
        spat_points_free(&pts);
    }
    assert_mean("the closest pair", &rejected[0], 0.05, 0.08);
    assert_mean("the third", &rejected[1], 0.05, 0.08);
    replicates_free(&r);
}

/* Against one simulation, the data are the more extreme half of the time. */
static void the_residual_test_holds_its_size(void **state)
{
    (void)state;
    replicates r = replicates_of("loglinear(0,x=0.1,y=-0.2)", RECTANGLE, (spat_simulator_opts){0});
    tally rejected = {0};
    for (uint64_t k = 0; k < 100; k++) {
        spat_points pts = next_pattern(&r);
        const spat_ppfit_job job = {&pts, r.window, {.trend = 1, .first_replicate = (k + 1) << 32}};
        spat_ppfit fit;
        spat_ppfit_trial trial = {0};
        spat_verdict verdict;
        assert_ok(spat_ppfit_run(&job, &alone, &fit, &err));
        assert_ok(spat_ppfit_residual_trial(&job, &fit, 1, &alone, &trial, &err));
        assert_ok(spat_trial_run(&trial.trial, &alone, &verdict, &err));
        for (size_t d = 0; d < 2; d++)
            tally_add(&rejected, verdict.p[d] <= 0.5);
        spat_verdict_free(&verdict);
        spat_ppfit_trial_free(&trial);
        spat_points_free(&pts);
    }
    assert_mean("rejections", &rejected, 0.5, 0.08);
    replicates_free(&r);
}

int main(void)
{
    spat_process_setup();
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_likelihood_solves_its_equations),
                                       cmocka_unit_test(the_hard_core_test_holds_its_size),
                                       cmocka_unit_test(the_residual_test_holds_its_size)};
    return RUN_CASES(the_parameters_are_recovered, recoveries) +
           cmocka_run_group_tests(tests, NULL, NULL);
}
