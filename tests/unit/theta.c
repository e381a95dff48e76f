/* Patterns about an origin, against plain sums, closed forms and the sizes of the tests. */
#include "support/check.h"
#include "support/plain_cone.h"
#include "support/replicates.h"
#include "support/sample.h"

enum { MOST = 5000 };

typedef struct {
    const char *name;
    plain_cone cone;
} cone_case;

static const cone_case cones[] = {{"a disc", {{3, -2}, 10, 0, 2 * M_PI}},
                                  {"a wide sector, past east", {{500, 20}, 10, 4.02, 3.39}},
                                  {"a half", {{0, 0}, 10, M_PI_2, M_PI}},
                                  {"a narrow sector", {{0, 0}, 10, 1, 0.7}}};

typedef struct {
    const plain_cone *cone;
    spat_window *window;
    size_t n;
    plain_polar site[MOST];
    double x[MOST], y[MOST];
    bool from[MOST], to[MOST];
    spat_pattern pattern;
    spat_theta_summary summary;
} map;

static map *map_new(void **state)
{
    map *m = NEW(1, map);
    m->cone = &((const cone_case *)*state)->cone;
    m->window = cone_window(m->cone);
    return m;
}

/* The intensity goes as r^(2 / power - 2), so 1 is uniform. */
static void scatter(map *m, size_t n, double power, bool has_types, uint64_t *seed)
{
    m->n = n;
    for (size_t i = 0; i < n; i++) {
        m->site[i] = plain_cone_draw(m->cone, seed);
        m->site[i].r = m->cone->radius * pow(m->site[i].r / m->cone->radius, power);
        plain_polar_place(m->cone, m->site[i], &m->x[i], &m->y[i]);
        m->from[i] = !has_types || i % 3 == 0;
        m->to[i] = !has_types || i % 3 == 1;
    }
    m->pattern = (spat_pattern){{n, 2, {m->x, m->y}, .value = NULL}, m->from, m->to};
}

static void summarise(map *m, spat_theta_opts opts, spat_theta_null null, const spat_context *ctx)
{
    spat_theta_summary_free(&m->summary);
    assert_ok(spat_theta_summarise(&m->pattern, m->window, &opts, &null, ctx, &m->summary, &err));
}

static const double *column(map *m, spat_theta_opts opts, const char *name)
{
    summarise(m, opts, (spat_theta_null){0}, NULL);
    return spat_theta_values(&m->summary, name);
}

static void map_free(map *m)
{
    spat_theta_summary_free(&m->summary);
    spat_window_free(m->window);
    free(m);
}

#define AXIS(...) ((spat_theta_axis){COUNT(((double[]){__VA_ARGS__})), (double[]){__VA_ARGS__}})

static double plain_pairs(const map *m, bool is_plane, double r, double s, double t, double theta)
{
    double period = is_plane ? 2 * M_PI : m->cone->opening, sum = 0;
    for (size_t i = 0; i < m->n; i++)
        for (size_t j = 0; j < m->n; j++) {
            plain_polar a = m->site[i], b = m->site[j];
            double d = plain_polar_distance(period, a, b);
            if (i != j && m->from[i] && m->to[j] && a.r <= r && b.r <= s && d <= t &&
                plain_polar_angle(period, a, b) <= theta)
                sum += is_plane ? 1 / plain_cone_share(m->cone, a, d) : 1;
        }
    return sum * 2 * M_PI / m->cone->opening;
}

static void k1_is_the_plain_sum(void **state)
{
    map *m = map_new(state);
    uint64_t seed = 1;
    for (int variant = 0; variant < 4; variant++) {
        bool is_plane = variant % 2;
        scatter(m, is_plane ? 30 : 150, 1.5, variant / 2, &seed);
        spat_theta_opts opts = {.r = AXIS(4, 10), .t = AXIS(0.7, 2.5)};
        opts.distance = is_plane ? SPAT_THETA_PLANE : SPAT_THETA_CONE;
        const double *k1 = column(m, opts, "K1");
        for (size_t k = 0; k < 4; k++)
            assert_close(k1[k],
                         plain_pairs(m, is_plane, opts.r.items[k / 2], 10, opts.t.items[k % 2], 9),
                         1e-8);
    }
    map_free(m);
}

static void ripleys_k_has_the_same_weights(void **state)
{
    map *m = map_new(state);
    scatter(m, 25, 1, false, &(uint64_t){2});
    spat_curve curve;
    const spat_pattern_opts opts = {.r = (double[]){2.5}, .nr = 1};
    assert_ok(spat_pattern_summarise(&m->pattern, m->window, &opts, NULL, NULL, &curve, &err));
    double area = m->cone->opening * 50, share = m->cone->opening / (2 * M_PI);
    assert_close(*curve.value, area / (25 * 24) * share * plain_pairs(m, true, 10, 10, 2.5, 9),
                 1e-8);
    spat_curve_free(&curve);
    map_free(m);
}

static double mean_intensity(const map *m, double r)
{
    double count = 0;
    for (size_t i = 0; i < m->n; i++)
        count += m->site[i].r <= r;
    return count / (m->cone->opening * r * r / 2);
}

static void kstar_is_the_plain_sum(void **state)
{
    map *m = map_new(state);
    for (int is_printed = 0; is_printed < 2; is_printed++) {
        scatter(m, is_printed ? 20 : 100, 1.5, false, &(uint64_t){3});
        spat_theta_opts opts = {SPAT_THETA_KSTAR, .r = AXIS(5, 7), .s = AXIS(4, 6, 8),
                                .theta = AXIS(5, 18)};
        opts.factor = is_printed ? SPAT_THETA_PRINTED : SPAT_THETA_UNBIASED;
        opts.distance = is_printed ? SPAT_THETA_PLANE : SPAT_THETA_DISTANCE_DEFAULT;
        const double *got = column(m, opts, "Kstar");
        for (size_t k = 0; k < 12; k++) {
            double r = opts.r.items[k / 6], s = opts.s.items[k / 2 % 3];
            double sum = plain_pairs(m, is_printed, r, s, 99, opts.theta.items[k % 2] * M_PI / 180);
            sum *= is_printed ? 2 * M_PI / m->cone->opening : 1;
            assert_close(got[k], sum / (mean_intensity(m, r) * mean_intensity(m, s)), 1e-8);
        }
    }
    map_free(m);
}

/* The printed factor would be 2 pi / opening times these. */
static void pair_summaries_are_unbiased(void **state)
{
    map *m = map_new(state);
    uint64_t seed = 4;
    tally k1 = {0}, star = {0};
    const spat_theta_opts star_opts = {SPAT_THETA_KSTAR, .r = AXIS(10), .s = AXIS(7),
                                       .theta = AXIS(15)};
    for (int trial = 0; trial < 400; trial++) {
        scatter(m, 40, 1, false, &seed);
        tally_add(&k1, *column(m, (spat_theta_opts){.r = AXIS(9), .t = AXIS(2)}, "K1"));
        tally_add(&star, *column(m, star_opts, "Kstar"));
    }
    double area = m->cone->opening * 50, theo = M_PI * (M_PI / 12) * 100 * 49;
    assert_mean("K1", &k1, 40 * 39 / (area * area) * (M_PI * 81) * (M_PI * 4), 0.02);
    assert_mean("K*", &star, theo * 39 / 40, 0.02);
    assert_close(*spat_theta_values(&m->summary, "theo"), theo, 1e-12);
    map_free(m);
}

static void threads_change_no_bit(void **state)
{
    map *m = map_new(state);
    scatter(m, MOST, 1, false, &(uint64_t){5});
    double kept[4];
    for (spat_context ctx = {.threads = 1}; ctx.threads < 4; ctx.threads += 2) {
        summarise(m, (spat_theta_opts){.steps = 2, .tmax = 0.1}, (spat_theta_null){0}, &ctx);
        assert_repeats(&ctx, kept, spat_theta_values(&m->summary, "K1"), sizeof kept);
    }
    map_free(m);
}

static double quartic(double x)
{
    double a = fabs(x);
    return a <= 1 ? pow(a, 4) / 4 - pow(a, 3) / 2 + 0.5 : a <= 2 ? a * pow(2 - a, 3) / 4 : 0;
}

static double plain_radial(const map *m, double h, double r)
{
    double sum = 0;
    for (size_t i = 0; i < m->n; i++)
        sum += quartic((r - m->site[i].r) / h) - quartic((r + m->site[i].r) / h);
    return sum / ((double)m->n * h);
}

static double plain_angular(const map *m, double h, double angle)
{
    double nearest = 99, farthest = 0, sum = 0, period = m->cone->opening;
    for (size_t i = 0; i < m->n; i++) {
        nearest = fmin(nearest, m->site[i].r);
        farthest = fmax(farthest, m->site[i].r);
    }
    double width = period * h / (farthest + 2 * h - fmax(0, nearest - 2 * h));
    for (size_t i = 0; i < m->n; i++)
        for (int turn = -1; turn <= 1; turn++)
            sum += quartic((angle - m->site[i].angle + turn * period) / width);
    return sum / ((double)m->n * width);
}

static void quartic_densities_are_the_plain_sums(void **state)
{
    map *m = map_new(state);
    scatter(m, 20, 1.5, false, &(uint64_t){6});
    spat_theta_opts opts = {SPAT_THETA_RADIAL, .steps = 15, .bandwidth = 1.5};
    const double *got = column(m, opts, "density"), *at = spat_theta_values(&m->summary, "r");
    for (size_t k = 0; k <= 15; k++) {
        double own = plain_radial(m, 1.5, at[k]), e = 1e-4;
        double bend =
            (plain_radial(m, 1.5, at[k] - e) + plain_radial(m, 1.5, at[k] + e) - 2 * own) / (e * e);
        assert_close(got[k], own, 1e-13);
        assert_close(spat_theta_values(&m->summary, "curvature")[k], bend, 1e-5);
    }
    opts.statistic = SPAT_THETA_ANGULAR;
    for (int radians = 0; radians < 2; radians++) {
        opts.radians = radians;
        got = column(m, opts, "density");
        at = m->summary.columns->values;
        for (size_t k = 0; k <= 15; k++) {
            double unit = radians ? 1 : 180 / M_PI, turn = radians ? at[k] : M_PI_2 - at[k] / unit;
            double angle = fmod(turn - m->cone->first + 6 * M_PI + 1e-13, 2 * M_PI);
            assert_close(got[k] * unit, plain_angular(m, 1.5, angle), 1e-10);
        }
    }
    map_free(m);
}

static void departures_and_arcs_follow_the_density(void **state)
{
    enum { NODES = 4000 };
    map *m = map_new(state);
    scatter(m, 15, 1, false, &(uint64_t){7});
    double level = 1 / m->cone->opening, sum = 0, largest = 0, high = 0, points = 0;
    for (int k = 0; k < NODES; k++) {
        double excess = plain_angular(m, 0.5, (k + 0.5) / NODES / level) - level;
        sum += fabs(excess) / NODES / level;
        high += (excess >= 0) / level / NODES;
        largest = fmax(largest, fabs(excess));
    }
    spat_theta_opts opts = {SPAT_THETA_UNIFORMITY, true, .bandwidth = 0.5};
    summarise(m, opts, (spat_theta_null){.nsim = 1}, NULL);
    assert_close(m->summary.trial.observed[0], sum, 2e-4);
    assert_close(m->summary.trial.observed[1], largest, 2e-4);

    opts.statistic = SPAT_THETA_ARCS;
    const double *opening = column(m, opts, "opening"), *n = spat_theta_values(&m->summary, "n");
    for (size_t k = 0; k < m->summary.nrows; k++) {
        double from = spat_theta_values(&m->summary, "from")[k] - m->cone->first;
        double middle = fmod(from + opening[k] / 2 + 4 * M_PI, 2 * M_PI);
        assert_true(plain_angular(m, 0.5, middle) > level && (k == 0 || n[k] <= n[k - 1]));
        high -= opening[k];
        points += n[k];
    }
    for (size_t i = 0; i < m->n; i++)
        points -= plain_angular(m, 0.5, m->site[i].angle) >= level;
    assert_close(high * level, 0, 2e-3);
    assert_close(points, 0, 0);
    map_free(m);
}

static double plain_surface(const map *m, double x, double y)
{
    double sum = 0;
    for (size_t i = 0; i < m->n; i++)
        sum += exp(-(pow(x - m->x[i], 2) + pow(y - m->y[i], 2)) / 2);
    return sum / (2 * M_PI * (double)m->n);
}

static double surface_at(const map *m, double r, double angle)
{
    double x, y;
    plain_polar_place(m->cone, (plain_polar){r, angle}, &x, &y);
    return plain_surface(m, x, y);
}

static void gaussian_marginals_are_the_surfaces_integrals(void **state)
{
    map *m = map_new(state);
    scatter(m, 8, 2, false, &(uint64_t){8});
    spat_theta_opts opts = {
        SPAT_THETA_RADIAL, true, .r = AXIS(0.5, 6), .steps = 7, .kernel = SPAT_THETA_GAUSSIAN,
        .bandwidth = 1};
    const double *got = column(m, opts, "density");
    for (size_t k = 0; k < 2; k++) {
        double r = opts.r.items[k], sum = 0;
        for (int i = 0; i < 200; i++)
            sum += r * surface_at(m, r, i * M_PI / 100) * M_PI / 100;
        assert_close(got[k], sum, 1e-10);
    }
    opts.statistic = SPAT_THETA_ANGULAR;
    got = column(m, opts, "density");
    for (int k = 0; k < 7; k += 3) {
        double sum = 0;
        for (int turn = 0; turn * m->cone->opening < 2 * M_PI - 1e-9; turn++)
            for (int i = 0; i < 1000; i++)
                sum += (i + 0.5) / 50 *
                       surface_at(m, (i + 0.5) / 50, m->cone->opening * (k / 7.0 + turn)) / 50;
        /* A sector's kernels wind round it, which is the same where it divides the disc. */
        if (fabs(remainder(2 * M_PI, m->cone->opening)) < 1e-9)
            assert_close(got[k], sum, 1e-5);
    }
    map_free(m);
}

static void the_surface_is_the_plain_sum(void **state)
{
    map *m = map_new(state);
    scatter(m, 8, 1, false, &(uint64_t){9});
    const spat_grid grid = {
        2, {m->cone->apex[0] - 12, m->cone->apex[1] - 9}, {2, 0.3}, {13, 70, 1}, 0};
    const double *got =
        column(m, (spat_theta_opts){SPAT_THETA_SURFACE, .bandwidth = 1, .grid = grid}, "density");
    for (size_t k = 0; k < m->summary.nrows; k++) {
        double x = m->summary.columns[0].values[k], y = m->summary.columns[1].values[k], e = 1e-3;
        double own = plain_surface(m, x, y);
        double around = plain_surface(m, x - e, y) + plain_surface(m, x + e, y) +
                        plain_surface(m, x, y - e) + plain_surface(m, x, y + e);
        assert_close(got[k], own, 1e-13);
        assert_close(spat_theta_values(&m->summary, "laplacian")[k], (around - 4 * own) / (e * e),
                     1e-7);
    }
    map_free(m);
}

static double p_of(map *m, spat_theta_opts opts, uint64_t seed)
{
    const spat_context alone = {.threads = 1};
    double rank, p;
    spat_verdict verdict;
    summarise(m, opts, (spat_theta_null){.nsim = 4, .seed = seed}, &alone);
    if (!m->summary.tests) {
        assert_ok(spat_trial_run_jointly(&m->summary.trial, &alone, &rank, &p, &err));
        return p;
    }
    assert_ok(spat_trial_run(&m->summary.trial, &alone, &verdict, &err));
    p = verdict.p[seed % 2];
    spat_verdict_free(&verdict);
    return p;
}

/* The intensity falls steeply, and no test is told so. */
static void tests_hold_their_size(void **state)
{
    map *m = map_new(state);
    uint64_t seed = 10;
    tally pairs = {0}, angles = {0}, types = {0};
    for (uint64_t trial = 0; trial < 400; trial++) {
        const spat_theta_opts chart = {.steps = 6, .tmax = 3, .distance = SPAT_THETA_CONE};
        scatter(m, 18, 3, false, &seed);
        tally_add(&pairs, p_of(m, chart, trial) < 0.21);
        tally_add(&angles,
                  p_of(m, (spat_theta_opts){.statistic = SPAT_THETA_UNIFORMITY}, trial) < 0.21);
        scatter(m, 30, 3, true, &seed);
        tally_add(&types, p_of(m, chart, trial) < 0.21);
    }
    assert_mean("K1", &pairs, 0.2, 0.12);
    assert_mean("uniformity", &angles, 0.2, 0.12);
    assert_mean("rotation", &types, 0.2, 0.12);
    map_free(m);
}

/* All 495 ways to deal 4 and 8 ranks. */
static void the_rank_sum_test_is_exact(void **state)
{
    map *m = map_new(state);
    uint64_t seed = 11;
    for (int trial = 0; trial < 10; trial++) {
        scatter(m, 12, 1, true, &seed);
        double wins = 0, as_far = 0;
        for (size_t i = 0; i < 12; i++)
            m->to[i] = !m->from[i];
        for (size_t k = 0; k < 144; k++)
            wins += m->from[k / 12] && m->to[k % 12] && m->site[k / 12].r > m->site[k % 12].r;
        for (unsigned hand = 0; hand < 4096; hand++) {
            double own = -6;
            for (unsigned place = 0; place < 12; place++)
                own += place * (hand >> place & 1);
            as_far += __builtin_popcount(hand) == 4 && fabs(own - 16) >= fabs(wins - 16);
        }
        assert_close(*column(m, (spat_theta_opts){.statistic = SPAT_THETA_RADII}, "p"),
                     as_far / 495, 1e-12);
        assert_close(*spat_theta_values(&m->summary, "statistic"), wins, 0);
    }
    map_free(m);
}

int main(void)
{
    spat_process_setup();
    int failed = RUN_CASES(k1_is_the_plain_sum, cones);
    failed += RUN_CASES(ripleys_k_has_the_same_weights, cones);
    failed += RUN_CASES(kstar_is_the_plain_sum, cones);
    failed += RUN_CASES(pair_summaries_are_unbiased, cones);
    failed += RUN_CASES(threads_change_no_bit, cones);
    failed += RUN_CASES(quartic_densities_are_the_plain_sums, cones);
    failed += RUN_CASES(departures_and_arcs_follow_the_density, cones);
    failed += RUN_CASES(gaussian_marginals_are_the_surfaces_integrals, cones);
    failed += RUN_CASES(the_surface_is_the_plain_sum, cones);
    failed += RUN_CASES(tests_hold_their_size, cones);
    return failed + RUN_CASES(the_rank_sum_test_is_exact, cones) > 0;
}
