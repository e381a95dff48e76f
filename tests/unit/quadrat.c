/* Quadrats: their areas, the laws of their counts, and the size of each test. */
#include <gsl/gsl_randist.h>

#include "core/variates.h"
#include "geom/window.h"
#include "quadrat/likelihood.h"
#include "quadrat/tails.h"
#include "spatial/quadrat.h"
#include "support/check.h"
#include "support/replicates.h"

static spat_window *window_from(const char *text)
{
    /* An L with a slanting end, and a triangular hole. */
    static const double x[] = {0, 4, 3, 2, 2, 0, 0.3, 1.6, 0.7};
    static const double y[] = {0, 0, 2, 2, 4, 4, 0.4, 0.9, 2.7};
    spat_window *window;
    if (text)
        assert_ok(spat_window_parse(text, NULL, &window, &err));
    else
        assert_ok(spat_window_polygon(x, y, (size_t[]){6, 9}, 2, &window, &err));
    return window;
}

static const struct area_case {
    const char *name, *window;
    size_t cells[2];
} area_cases[] = {{"a disc that touches its cells' sides", "disc:3,-2,5", {5, 3}},
                  {"a disc whose centre is a corner", "disc:500000,4000000,7", {4, 6}},
                  {"a narrow sector", "sector:1,1,2,20,75", {4, 7}},
                  {"a wide sector", "sector:0,0,1,100,10", {5, 5}},
                  {"a sector along the axes", "sector:0,0,1,90,0", {4, 4}},
                  {"a polygon with a hole", NULL, {6, 5}}};

/* Counting a fine, even scatter measures each quadrat by another route than its area does. */
static void areas_match_a_fine_scatter(void **state)
{
    enum { N = 200000 };
    const struct area_case *c = *state;
    spat_window *window = window_from(c->window);
    const spat_box *box = &window->bounds;
    spat_points pts = {.dim = 2, .coord = {NEW(N, double), NEW(N, double)}};
    double width = box->high[0] - box->low[0], height = box->high[1] - box->low[1];
    for (size_t i = 0; i < N; i++) {
        const double site[3] = {box->low[0] + width * ((double)i + 0.5) / N,
                                box->low[1] + height * fmod((double)i * 0.6180339887498949, 1)};
        pts.coord[0][pts.n] = site[0];
        pts.coord[1][pts.n] = site[1];
        pts.n += spat_window_contains(window, site);
    }
    spat_quadrat_layout *layout;
    spat_quadrats q;
    const spat_quadrat_layout_opts opts = {.cells = {c->cells[0], c->cells[1]}};
    assert_ok(spat_quadrat_layout_new(window, &opts, &layout, &err));
    assert_ok(spat_quadrats_count(layout, &pts, NULL, &q, &err));
    for (size_t i = 0; i < q.n; i++)
        assert_close(q.count[i] / N, q.area[i] / (width * height), 1e-4);
    assert_close(spat_total(q.area, q.n), spat_window_measure(window), 1e-12);
    assert_close(spat_total(q.count, q.n), (double)pts.n, 0);
    spat_quadrats_free(&q);
    spat_quadrat_layout_free(layout);
    spat_window_free(window);
    free(pts.coord[0]);
    free(pts.coord[1]);
}

static const struct law_case {
    const char *name;
    spat_law law;
} law_cases[] = {{"neyman", {SPAT_LAW_NEYMAN, 2.5, 0.3, 0}},
                 {"neyman with humps", {SPAT_LAW_NEYMAN, 30, 3.5, 0}},
                 {"neyman near poisson", {SPAT_LAW_NEYMAN, 400, -5, 0}},
                 {"thomas", {SPAT_LAW_THOMAS, 4, 0.7, 0}},
                 {"thomas, where the chance of 0 underflows", {SPAT_LAW_THOMAS, 3000, 0, 0}},
                 {"nbinom", {SPAT_LAW_NBINOM, 3, 2, 0}},
                 {"poisbinom", {SPAT_LAW_POISBINOM, 5, -0.4, 4}}};

static double plain_chance(const spat_law *law, unsigned x)
{
    const char *names[SPAT_MAX_LAW_TERMS];
    double t[SPAT_MAX_LAW_TERMS], sum = 0;
    spat_law_terms(law, names, t);
    if (law->kind == SPAT_LAW_NBINOM)
        return gsl_ran_negative_binomial_pdf(x, 1 / (1 + t[1]), t[0]);
    for (unsigned j = 1; j < 2 * t[0] + 200; j++)
        sum +=
            gsl_ran_poisson_pdf(j, t[0]) *
            (law->kind == SPAT_LAW_NEYMAN      ? gsl_ran_poisson_pdf(x, j * t[1])
             : law->kind == SPAT_LAW_POISBINOM ? gsl_ran_binomial_pdf(x, t[1], j * (unsigned)t[2])
             : j <= x                          ? gsl_ran_poisson_pdf(x - j, j * t[1])
                                               : 0);
    return sum + (x ? 0 : exp(-t[0]));
}

static void laws_match_their_definitions(void **state)
{
    const spat_law *law = &((const struct law_case *)*state)->law;
    double sum = 0, mean = 0, variance = 0;
    for (size_t count = 0; count <= spat_law_reach(law); count++) {
        double x = (double)count, chance = exp(spat_law_log(law, x, NULL));
        sum += chance;
        mean += chance * x;
        variance += chance * (x - law->mean) * (x - law->mean);
    }
    assert_close(sum, 1, 1e-9);
    assert_close(mean, law->mean, 1e-9);
    assert_close(variance / mean, 1 + spat_law_excess(law), 1e-8);
    for (int k = -2; k <= 3; k++) {
        double x = fmax(round(law->mean + k * sqrt(variance)), 0), score;
        assert_close(exp(spat_law_log(law, x, &score)) / plain_chance(law, (unsigned)x), 1, 1e-9);
        spat_law behind = *law, ahead = *law;
        behind.shape -= 1e-4;
        ahead.shape += 1e-4;
        assert_close(score, (spat_law_log(&ahead, x, NULL) - spat_law_log(&behind, x, NULL)) / 2e-4,
                     1e-5);
    }
}

/* Clusters of about 40. The likelihood has lower peaks too. */
static void the_highest_peak_is_found(void **state)
{
    (void)state;
    double of[165] = {[0] = 3, [38] = 2, [41] = 3, [79] = 3, [83] = 2, [121] = 2, [164] = 1};
    spat_law fit;
    assert_ok(spat_law_fit(&(spat_frequencies){164, of},
                           &(spat_quadrat_opts){.law = SPAT_LAW_NEYMAN}, &fit, &err));
    double best = -INFINITY, best_nu = 0, before = -INFINITY;
    int turns = 0;
    for (int tenths = 100; tenths < 600; tenths += 2) {
        const spat_law law = {SPAT_LAW_NEYMAN, fit.mean, .shape = log(tenths / 10.0)};
        double sum = 0;
        for (unsigned x = 0; x < COUNT(of); x++)
            sum += of[x] > 0 ? of[x] * log(plain_chance(&law, x)) : 0;
        best_nu = sum > best ? tenths / 10.0 : best_nu;
        best = fmax(best, sum);
        turns += (sum > before) == turns % 2;
        before = sum;
    }
    assert_true(turns >= 3);
    assert_close(exp(fit.shape), best_nu, 0.005);
}

/* R's pchisq, qchisq and qbeta. */
static void tails_hold_on_many_degrees_of_freedom(void **state)
{
    (void)state;
    assert_close(spat_chisq_p(SPAT_SIDE_BELOW, 1798000, 1800000), 0.145911286097, 1e-7);
    assert_close(spat_ratio_quantile(0.975, 32768, INFINITY), 1.01536994601, 1e-9);
    assert_close(spat_ratio_quantile(0.025, 3000000, 6000000), 0.998041631299, 1e-8);
    assert_close(spat_ratio_quantile(0.025, 1, 2), 0.00125078173859, 1e-12);
}

static const struct size_case {
    const char *name;
    spat_quadrat_analysis *analysis; /* NULL: the association of two halves of the points */
    const char *window;
    size_t npoints, row;
    spat_quadrat_layout_opts layout;
    size_t nsim;
    spat_shuffle shuffle;
    bool has_ties; /* which make an exact test reject less often */
} size_cases[] = {
    {"pearson", spat_quadrat_dispersion, "0:1,0:1", .npoints = 150},
    {"pearson in cut cells", spat_quadrat_dispersion, "disc:0,0,1", .npoints = 200},
    {"pearson in sparse cut cells, simulated", spat_quadrat_dispersion, NULL, 30,
     .layout = {.cells = {7, 7}}, .nsim = 39},
    {"the indices in discs", spat_quadrat_dispersion, "0:1,0:1", 200, 2,
     .layout = {.ndiscs = 30, .radius = 0.06}},
    {"the indices in discs that overlap", spat_quadrat_dispersion, "0:1,0:1", 30, 2,
     .layout = {.ndiscs = 12, .radius = 0.25, .may_overlap = true}, .nsim = 39},
    {"the fit of poisson", spat_quadrat_goodness, "0:1,0:1", 150, .layout = {.cells = {10, 10}}},
    {"G, simulated", spat_quadrat_goodness, "0:1,0:1", 60, 1, .nsim = 19},
    {"greig-smith's F", spat_quadrat_greig_smith, "0:1,0:1", 150, 1, .layout = {.cells = {6, 6}}},
    {"greig-smith, counts shuffled", spat_quadrat_greig_smith, "0:1,0:1", 300, 1,
     .layout = {.cells = {6, 6}}, .nsim = 39},
    {"greig-smith, blocks shuffled", spat_quadrat_greig_smith, "0:1,0:1", 300, 1,
     .layout = {.cells = {6, 6}}, .nsim = 39, .shuffle = SPAT_SHUFFLE_BLOCKS},
    {"mead", spat_quadrat_mead, "0:1,0:1", 400, .layout = {.cells = {16, 16}}, .has_ties = true},
    {"pqv", spat_quadrat_paired, "0:1,0:1", 200, .nsim = 39},
    {"association", NULL, "0:1,0:1", 300, .layout = {.cells = {15, 15}}},
    {"association, shifted", NULL, "0:1,0:1", 80, 1, .layout = {.cells = {8, 8}}, .nsim = 39}};

static double p_of(spat_quadrat_table *table, size_t row)
{
    spat_verdict verdict = {0};
    if (table->trial.nsim)
        assert_ok(spat_trial_run(&table->trial, &(spat_context){.threads = 1}, &verdict, &err));
    double p = (verdict.p ? verdict.p : spat_quadrat_values(table, "p"))[row];
    spat_verdict_free(&verdict);
    spat_quadrat_table_free(table);
    return p;
}

static double p_of_uniform(const struct size_case *c, const spat_window *window,
                           const spat_quadrat_layout *layout, uint64_t seed)
{
    bool types[2][400];
    for (size_t i = 0; i < COUNT(*types); i++)
        types[1][i] = !(types[0][i] = i % 2);
    const spat_quadrat_opts opts = {.nsim = c->nsim, .shuffle = c->shuffle, .seed = seed};
    spat_random random = spat_random_stream(seed, 0);
    spat_pattern pattern = {.from = types[0], .to = types[1]};
    spat_quadrats q;
    spat_quadrat_table table;
    assert_ok(spat_window_scatter(window, c->npoints, &random, &pattern.pts, &err));
    assert_ok(spat_quadrats_count(layout, &pattern.pts, NULL, &q, &err));
    assert_ok(c->analysis ? c->analysis(&q, &opts, NULL, &table, &err)
                          : spat_quadrat_association(layout, &pattern, &opts, NULL, &table, &err));
    double p = p_of(&table, c->row);
    spat_quadrats_free(&q);
    spat_points_free(&pattern.pts);
    return p;
}

/* At 10%, where fewer patterns tell as much as at 5%. */
static void tests_hold_their_size(void **state)
{
    const struct size_case *c = *state;
    spat_window *window = window_from(c->window);
    spat_quadrat_layout *layout;
    assert_ok(spat_quadrat_layout_new(window, &c->layout, &layout, &err));
    tally rejected = {0};
    for (uint64_t seed = 1; seed <= 1000; seed++)
        tally_add(&rejected, p_of_uniform(c, window, layout, seed) <= 0.1 + 1e-12);
    if (c->has_ties)
        assert_true(rejected.mean > 0.05 && rejected.mean < 0.12);
    else
        assert_mean(c->name, &rejected, 0.1, 0.12);
    spat_quadrat_layout_free(layout);
    spat_window_free(window);
}

/* Counts built cluster by cluster: the estimates scatter as their standard errors say, and the test
 * of fit holds its size. */
static void thomas_counts_are_recovered(void **state)
{
    (void)state;
    tally covered = {0}, rejected = {0}, rejected_by_simulation = {0};
    spat_random random = spat_random_stream(1, 0);
    for (uint64_t seed = 0; seed < 500; seed++) {
        double count[150];
        for (size_t i = 0; i < COUNT(count); i++) {
            double clusters = (double)spat_random_poisson(&random, 0.8);
            count[i] = clusters + (double)spat_random_poisson(&random, 1.2 * clusters);
        }
        const spat_quadrats q = {COUNT(count), .count = count};
        spat_quadrat_opts opts = {.law = SPAT_LAW_THOMAS, .seed = seed};
        spat_quadrat_table t;
        assert_ok(spat_quadrat_fit(&q, &opts, NULL, &t, &err));
        tally_add(&covered, fabs(spat_quadrat_values(&t, "estimate")[1] - 1.2) <
                                spat_quadrat_values(&t, "se")[1]);
        spat_quadrat_table_free(&t);
        for (opts.nsim = 0; opts.nsim <= 4; opts.nsim += 4) {
            assert_ok(spat_quadrat_goodness(&q, &opts, NULL, &t, &err));
            tally_add(opts.nsim ? &rejected_by_simulation : &rejected, p_of(&t, 0) <= 0.2 + 1e-12);
        }
    }
    assert_mean("within one error", &covered, 0.6827, 0.04);
    assert_mean("by chi-square", &rejected, 0.2, 0.1);
    assert_mean("by simulation", &rejected_by_simulation, 0.2, 0.1);
}

int main(void)
{
    spat_process_setup();
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_highest_peak_is_found),
                                       cmocka_unit_test(tails_hold_on_many_degrees_of_freedom),
                                       cmocka_unit_test(thomas_counts_are_recovered)};
    return RUN_CASES(areas_match_a_fine_scatter, area_cases) +
           RUN_CASES(laws_match_their_definitions, law_cases) +
           RUN_CASES(tests_hold_their_size, size_cases) + cmocka_run_group_tests(tests, NULL, NULL);
}
