/* ppfit's integrals and searches beside plain loops, and its K beside theory. */
#include "spatial/ppfit.h"

#include "inference/closest.h"
#include "inference/theory.h"
#include "support/check.h"
#include "support/replicates.h"

enum { FINE = 300 }; /* cells along each side of a plain integral */

typedef struct {
    const char *name;
    scene_shape shape;
    spat_correction correction;
    scene_layout layout;
    placement place;
} test_case;

/* The middle of a cell, moved a little within it so that no edge lines up with a row of them. */
static double plain_node(const plain_window *w, size_t i, double site[3])
{
    const size_t index[2] = {i % FINE, i / FINE};
    double area = 1;
    for (size_t d = 0; d < 2; d++) {
        double step = (w->high[d] - w->low[d]) / FINE;
        double shift = fmod(0.5 + 0.6180339887 * (double)index[1 - d], 1);
        site[d] = w->low[d] + step * ((double)index[d] + shift);
        area *= step;
    }
    site[2] = 0;
    return area;
}

static void count_rings(const scene *s, bool torus, const double site[3], size_t skip,
                        double *terms)
{
    terms[0] = 1;
    terms[1] = terms[2] = 0;
    for (size_t j = 0; j < s->n; j++) {
        if (j == skip || (!torus && fabs(site[0] - s->site[j][0]) > 1.1))
            continue;
        double d = plain_separation(&s->plain, torus, site, s->site[j]);
        terms[1] += d <= 0.5;
        terms[2] += d > 0.5 && d <= 1;
    }
}

static const test_case pseudo_cases[] = {
    {"a rectangle's border", RECTANGLE, SPAT_CORRECTION_BORDER},
    {"a torus", RECTANGLE, SPAT_CORRECTION_TORUS},
    {"points on the edge", RECTANGLE, SPAT_CORRECTION_NONE, EDGES},
    {"a disc's border", DISC, SPAT_CORRECTION_BORDER},
    {"a border round a hole", CASTLE, SPAT_CORRECTION_BORDER},
    {"islands", ISLANDS, SPAT_CORRECTION_NONE, CLUMPED},
    {"far from the origin", ELL, SPAT_CORRECTION_BORDER, SCATTERED, {5e6 + 0.1, 1}}};

/* With the factors fixed, beta is the count over the integral. */
static void pseudolikelihood_is_the_plain_one(void **state)
{
    const test_case *c = *state;
    scene s = scene_make((scene_spec){c->shape, c->layout, 40, .place = c->place}, 7);
    const spat_ppfit_job job = {
        &s.pattern.pts,
        s.window,
        {"pairpiece(r1=0.5,gamma1=0.2,r2=1,gamma2=0.6)", .correction = c->correction}};
    spat_ppfit fit;
    assert_ok(spat_ppfit_run(&job, NULL, &fit, &err));
    bool torus = c->correction == SPAT_CORRECTION_TORUS;
    double border = c->correction == SPAT_CORRECTION_BORDER, terms[3], site[3];
    double integral = 0, count = 0, logs = 0;
    for (size_t i = 0; i < (size_t)FINE * FINE; i++) {
        double area = plain_node(&s.plain, i, site);
        if (plain_clearance(&s.plain, site) < border)
            continue;
        count_rings(&s, torus, site, s.n, terms);
        integral += area * pow(0.2, terms[1]) * pow(0.6, terms[2]);
    }
    for (size_t i = 0; i < s.n; i++) {
        bool counts = plain_clearance(&s.plain, s.site[i]) >= border - 1e-9;
        count_rings(&s, torus, s.site[i], i, terms);
        count += counts;
        logs += counts * (terms[1] * log(0.2) + terms[2] * log(0.6));
    }
    double beta = fit.terms[0].estimate;
    assert_close(beta * integral / count, 1, 2e-3);
    assert_close(fit.criterion, count * (log(beta) - 1) + logs, 1e-8);
    scene_free(&s);
}

static const test_case trend_cases[] = {
    {"a rectangle", RECTANGLE}, {"a disc", DISC}, {"a castle", CASTLE}, {"a star", STAR}};

/* At the maximum, each power's integral against the intensity is its sum over the points. */
static void a_trend_solves_its_equations(void **state)
{
    const test_case *c = *state;
    scene s = scene_make((scene_spec){c->shape, SCATTERED, 30}, 3);
    const spat_ppfit_job job = {&s.pattern.pts, s.window, {.trend = 2}};
    spat_ppfit fit;
    assert_ok(spat_ppfit_run(&job, NULL, &fit, &err));
    assert_int_equal(fit.n, 6);
    double gaps[6] = {0}, sizes[6] = {0}, west = 0, site[3];
    for (size_t i = 0; i < (size_t)FINE * FINE + s.n; i++) {
        double weight = i < s.n ? -1 : plain_node(&s.plain, i - s.n, site), sum = 0;
        const double *at = i < s.n ? s.site[i] : site;
        const double powers[6] = {1, at[0], at[1], at[0] * at[0], at[0] * at[1], at[1] * at[1]};
        for (size_t j = 0; j < 6; j++)
            sum += powers[j] * fit.terms[j].estimate;
        weight *= i < s.n ? 1 : plain_contains(&s.plain, at) * exp(sum);
        west += i >= s.n && at[0] < s.site[0][0] ? weight : 0;
        for (size_t j = 0; j < 6; j++) {
            gaps[j] += weight * powers[j];
            sizes[j] += fabs(weight * powers[j]);
        }
    }
    for (size_t j = 0; j < 6; j++)
        assert_close(gaps[j] / sizes[j], 0, 5e-4);
    double intensity[30], u[30], v[30];
    assert_ok(spat_ppfit_residuals(&job, &fit, intensity, (double *[]){u, v}, &err));
    assert_close(u[0], west, 3e-3);
    scene_free(&s);
}

static int rising(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static void the_closest_pairs_are_those_of_a_sort(void **state)
{
    (void)state;
    for (int run = 0; run < 8; run++) {
        bool torus = run % 2;
        scene s = scene_make((scene_spec){RECTANGLE, (scene_layout)(run / 2), 50}, 5);
        double *all = NEW(s.n * s.n, double), found;
        size_t n = 0;
        for (size_t i = 0; i < s.n; i++)
            for (size_t j = 0; j < i; j++)
                all[n++] = plain_separation(&s.plain, torus, s.site[i], s.site[j]);
        qsort(all, n, sizeof *all, rising);
        for (size_t order = 1; order <= SPAT_MAX_PAIR_ORDER; order *= 9) {
            assert_ok(spat_closest_pair(&s.pattern.pts, s.window, torus, order, &found, &err));
            assert_close(found, all[order - 1], 1e-12);
        }
        free(all);
        scene_free(&s);
    }
}

static double k_of(const char *model, double distance)
{
    enum { STEPS = 200 };
    double r[STEPS + 1], k[STEPS + 1];
    for (size_t i = 0; i <= STEPS; i++)
        r[i] = distance * (double)i / STEPS;
    spat_process *process = NULL;
    assert_ok(spat_process_parse(model, &process, &err));
    spat_model_k(process->terms, STEPS + 1, r, k);
    spat_process_free(process);
    return k[STEPS];
}

static void k_of_clusters_is_that_of_theory(void **state)
{
    (void)state;
    /* By the formula in the discussion of Ripley (1977), worked in R. */
    assert_close(k_of("matclust(27,1,0.07)", 0.05), 0.0210960316, 1e-10);
    assert_close(k_of("matclust(27,1,0.07)", 0.1), 0.0636627589, 1e-10);
    /* exp(2 exp(-r)) as a power series, each term of which has a closed integral. */
    double series = M_PI * 9, coefficient = 1, smooth = 0;
    for (int k = 1; k < 30; k++) {
        coefficient *= 2.0 / k;
        series += coefficient * 2 * M_PI * (1 - exp(-3.0 * k) * (1 + 3.0 * k)) / (k * k);
    }
    assert_close(k_of("lgcp(0,2,1)", 3), series, 1e-10);
    /* At nu = 3/2 Matérn's correlation is (1 + t) exp(-t). */
    for (int i = 0; i < 3000; i++) {
        double r = (i + 0.5) / 1000, t = sqrt(3) * r;
        smooth += 2 * M_PI * r * exp(2 * (1 + t) * exp(-t)) / 1000;
    }
    assert_close(k_of("lgcp(0,2,1,1.5)", 3), smooth, 1e-6);
}

/* On a torus the ordered pairs within r number the intensity squared, times the area, times K. */
static void k_of_inhibition_counts_the_simulated_pairs(void **state)
{
    (void)state;
    const double disc = M_PI * 0.25, area = 108;
    const char *const models[] = {"matern1(1.5,0.5)", "matern2(3,0.5)"};
    const double intensities[] = {1.5 * exp(-1.5 * disc), -expm1(-3 * disc) / disc};
    for (size_t m = 0; m < 2; m++) {
        replicates r = replicates_of(models[m], RECTANGLE, (spat_simulator_opts){.torus = true});
        tally pairs = {0};
        for (int k = 0; k < 1500; k++) {
            replicates_next(&r);
            double count = 0;
            for (size_t i = 0; i < r.n; i++)
                for (size_t j = 0; j < i; j++)
                    count += 2 * (squared_gap(&r, r.site[i], r.site[j]) <= 0.8 * 0.8);
            tally_add(&pairs, count);
        }
        assert_mean(models[m], &pairs, pow(intensities[m], 2) * area * k_of(models[m], 0.8), 0.01);
        replicates_free(&r);
    }
}

int main(void)
{
    spat_process_setup();
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_closest_pairs_are_those_of_a_sort),
        cmocka_unit_test(k_of_clusters_is_that_of_theory),
        cmocka_unit_test(k_of_inhibition_counts_the_simulated_pairs)};
    return RUN_CASES(pseudolikelihood_is_the_plain_one, pseudo_cases) +
           RUN_CASES(a_trend_solves_its_equations, trend_cases) +
           cmocka_run_group_tests(tests, NULL, NULL);
}
