/* Byth's models, and those of two types, against closed forms and plain simulations. */
#include "geom/cone.h"
#include "support/check.h"
#include "support/plain_cone.h"
#include "support/replicates.h"
#include "support/sample.h"

typedef struct {
    const char *name;
    plain_cone cone;
} cone_case;

static const cone_case cones[] = {{"a disc", {{3, -2}, 5, 0, 2 * M_PI}},
                                  {"a wide sector", {{500, 20}, 5, 4.02, 3.39}},
                                  {"a narrow sector", {{0, 0}, 5, 1, 0.5}}};

typedef struct {
    const plain_cone *cone;
    spat_window *window;
    spat_simulator *simulator;
    spat_points pts;
    uint64_t drawn;
} series;

static series series_of(const plain_cone *cone, const char *model, spat_simulator_opts opts)
{
    series s = {cone, cone_window(cone), NULL, {0}, 0};
    spat_process *process;
    assert_ok(spat_process_parse(model, &process, &err));
    assert_ok(spat_simulator_new(process, s.window, &opts, NULL, &s.simulator, &err));
    spat_process_free(process);
    return s;
}

/* Releases the series after the last. */
static bool next(series *s, size_t count)
{
    spat_points_free(&s->pts);
    if (s->drawn == count) {
        spat_simulator_free(s->simulator);
        spat_window_free(s->window);
        return false;
    }
    assert_ok(spat_simulate(s->simulator, 7, ++s->drawn, &s->pts, &err));
    return true;
}

static plain_polar site_of(const series *s, size_t i)
{
    return plain_polar_of(s->cone, s->pts.coord[0][i], s->pts.coord[1][i]);
}

enum { EITHER = 2 };

static double count_near(const series *s, plain_polar site, double reach, size_t type)
{
    double count = 0;
    for (size_t j = 0; j < s->pts.n; j++) {
        if (type != EITHER && s->pts.group[j] != type)
            continue;
        plain_polar other = site_of(s, j);
        count += fabs(other.r - site.r) <= reach &&
                 plain_polar_distance(s->cone->opening, site, other) <= reach;
    }
    return count;
}

static double count_type(const series *s, size_t type)
{
    return count_near(s, (plain_polar){0, 0}, INFINITY, type);
}

static double ordered_pairs(const series *s, double reach)
{
    double count = 0;
    for (size_t i = 0; i < s->pts.n; i++)
        count += count_near(s, site_of(s, i), reach, EITHER) - 1;
    return count;
}

static double cross_pairs(const series *s, double reach)
{
    double count = 0;
    for (size_t i = 0; i < s->pts.n; i++)
        count += s->pts.group[i] ? 0 : count_near(s, site_of(s, i), reach, 1);
    return count;
}

static void assert_same_mean(const char *what, const tally *got, const tally *plain, double share)
{
    assert_estimate(what, got->mean, hypot(tally_error(got), tally_error(plain)), plain->mean,
                    share);
}

static const plain_cone *cone_of(void **state)
{
    return &((const cone_case *)*state)->cone;
}

static void cells_find_the_plain_neighbours(void **state)
{
    enum { N = 200 };
    const plain_cone *cone = cone_of(state);
    const spat_wedge wedge = spat_wedge_make(cone->radius, cone->first, cone->opening);
    plain_polar plain[N];
    spat_polar sites[N];
    uint64_t seed = 1;
    spat_pool pool = {0};
    spat_cone_cells cells;
    assert_true(spat_cone_cells_init(&cells, &wedge, sites, N, cone->radius, 0.8, &pool));
    for (size_t i = 0; i < N; i++) {
        plain[i] = plain_cone_draw(cone, &seed);
        sites[i] = spat_cone_site(&wedge, plain[i].r, plain[i].angle);
        spat_cone_cells_add(&cells, i);
    }
    for (size_t i = 0; i < N; i++) {
        size_t count = 0;
        for (size_t j = i; j < N; j++)
            count += plain_polar_distance(cone->opening, plain[i], plain[j]) <= 0.8;
        assert_int_equal(spat_cone_cells_near(&cells, &sites[i], NULL, NULL), count);
        spat_cone_cells_remove(&cells, i);
    }
    spat_pool_release(&pool);
}

static void offspring_are_uniform_across_the_apex_and_the_seam(void **state)
{
    const plain_cone *cone = cone_of(state);
    const spat_wedge wedge = spat_wedge_make(cone->radius, cone->first, cone->opening);
    const plain_polar centre = {1.5, 0.1};
    const spat_polar from = spat_cone_site(&wedge, centre.r, centre.angle);
    spat_random random = spat_random_stream(1, 1);
    uint64_t seed = 2;
    tally moments[2][2] = {0};
    while (moments[0][0].n < 10000) {
        spat_polar own = spat_cone_displace(&wedge, &from, 2, &random);
        const plain_polar sites[] = {{own.r, own.angle}, plain_cone_draw(cone, &seed)};
        for (int k = 0; k < 2 && plain_polar_distance(cone->opening, centre, sites[k]) <= 2; k++) {
            tally_add(&moments[k][0], sites[k].r);
            tally_add(&moments[k][1], plain_polar_angle(cone->opening, centre, sites[k]));
        }
    }
    assert_same_mean("the radius", &moments[0][0], &moments[1][0], 0.02);
    assert_same_mean("the angle", &moments[0][1], &moments[1][1], 0.03);
}

static void radii_follow_their_table(void **state)
{
    /* A triangle on 1 to 7, cut at 5: parts of mass 3/2 and 5/6. */
    const spat_radial radial = {3, (double[]){1, 4, 7}, (double[]){0, 1, 0}, NULL};
    tally r = {0}, angle = {0};
    const spat_simulator_opts opts = {.count = 100, .radial = &radial};
    for (series s = series_of(cone_of(state), "conepoisson", opts); next(&s, 100);) {
        assert_int_equal(s.pts.n, 100);
        for (size_t i = 0; i < s.pts.n; i++) {
            tally_add(&r, site_of(&s, i).r);
            tally_add(&angle, site_of(&s, i).angle);
        }
    }
    assert_mean("the radius", &r, (1.5 * 3 + 5.0 / 6 * (4 + 7.0 / 15)) / (7.0 / 3), 0.005);
    assert_mean("the angle", &angle, cone_of(state)->opening / 2, 0.01);
}

static double draw_count(double mean, uint64_t *seed)
{
    double count = -1;
    for (double time = 0; time < mean; count++)
        time -= log(1 - draw_uniform(seed));
    return count;
}

/* In clusters too small to meet, the close pairs are a centre and its child, or two sisters. */
static void clusters_have_their_sizes(void **state)
{
    static const char *const models[] = {"clumps(3,0.001)", "conecluster(3,0.001)"};
    uint64_t seed = 3;
    tally plain = {0};
    while (plain.n < 20000) {
        double centres = draw_count(8, &seed), rest = 24 - centres;
        if (centres > 0 && rest >= 0)
            tally_add(&plain, 2 * rest + rest * (rest - 1) / centres);
    }
    for (size_t k = 0; k < COUNT(models); k++) {
        tally pairs = {0};
        for (series s = series_of(cone_of(state), models[k], (spat_simulator_opts){.count = 24});
             next(&s, 700);)
            tally_add(&pairs, ordered_pairs(&s, 0.001));
        assert_same_mean(models[k], &pairs, &plain, 0.03);
    }
}

static void double_clusters_have_both_sizes(void **state)
{
    uint64_t seed = 4;
    tally plain[2] = {0}, got[2] = {0};
    while (plain->n < 20000) {
        double total = 0, squares = 0;
        for (size_t centres = (size_t)draw_count(4, &seed); centres > 0; centres--) {
            double own = draw_count(3, &seed);
            total += own;
            squares += own * own;
        }
        if (total > 0) {
            tally_add(&plain[0], 24 * 23 / total);
            tally_add(&plain[1], 24 * 23 * squares / (total * total));
        }
    }
    const spat_simulator_opts opts = {.count = 24};
    for (series s = series_of(cone_of(state), "conedouble(2,1e-6,3,0.01)", opts); next(&s, 1200);) {
        tally_add(&got[0], ordered_pairs(&s, 1e-6));
        tally_add(&got[1], ordered_pairs(&s, 0.0101));
    }
    assert_same_mean("pairs in a subcluster", &got[0], &plain[0], 0.04);
    assert_same_mean("pairs in a cluster", &got[1], &plain[1], 0.04);
}

static void strauss_matches_rejection(void **state)
{
    const plain_cone *cone = cone_of(state);
    uint64_t seed = 5;
    tally plain = {0}, got = {0};
    while (plain.n < 4000) {
        plain_polar sites[4];
        double close = 0;
        for (size_t i = 0; i < 4; i++) {
            sites[i] = plain_cone_draw(cone, &seed);
            for (size_t j = 0; j < i; j++)
                close += plain_polar_distance(cone->opening, sites[i], sites[j]) <= 2;
        }
        if (draw_uniform(&seed) < pow(0.6, close))
            tally_add(&plain, 2 * close);
    }
    for (series s = series_of(cone, "conestrauss(0.6,2)", (spat_simulator_opts){.count = 4});
         next(&s, 1500);)
        tally_add(&got, ordered_pairs(&s, 2));
    assert_same_mean("close pairs", &got, &plain, 0.05);
}

static void matern_keeps_the_lonely(void **state)
{
    const plain_cone *cone = cone_of(state);
    plain_cone wider = *cone;
    wider.radius += 0.5;
    uint64_t seed = 6;
    tally plain = {0}, got = {0};
    for (series s = series_of(cone, "conematern(15,0.5)", (spat_simulator_opts){0});
         next(&s, 1200);) {
        plain_polar sites[100];
        size_t n = (size_t)draw_count(15 * 1.1 * 1.1, &seed), kept = 0;
        for (size_t i = 0; i < n; i++)
            sites[i] = plain_cone_draw(&wider, &seed);
        for (size_t i = 0; i < n; i++) {
            size_t near = 0;
            for (size_t j = 0; j < n; j++)
                near += plain_polar_distance(cone->opening, sites[i], sites[j]) <= 0.5;
            kept += near == 1 && sites[i].r <= cone->radius;
        }
        tally_add(&plain, (double)kept);
        tally_add(&got, (double)s.pts.n);
        assert_close(ordered_pairs(&s, 0.499), 0, 0);
    }
    assert_same_mean("the count", &got, &plain, 0.03);
}

static void clumps_follow_the_trend(void **state)
{
    (void)state;
    tally squares = {0};
    replicates r =
        replicates_of("clumps(1,0.1,6)", RECTANGLE, (spat_simulator_opts){.count = 5000});
    replicates_next(&r);
    for (size_t i = 0; i < r.n; i++)
        tally_add(&squares, pow((r.site[i][0] + 2) / 12 - 0.5, 2));
    replicates_free(&r);
    assert_mean("(u - 1/2)^2", &squares, (6 / 80.0 + 1 / 24.0) / (6 / 12.0 + 0.5), 0.02);
}

#define DISC_AREA (25 * M_PI)

static series in_disc(const char *model, size_t count)
{
    return series_of(&cones->cone, model, (spat_simulator_opts){.count = count});
}

static void linked_points_have_partners(void **state)
{
    (void)state;
    tally partners = {0}, second = {0};
    for (series s = in_disc("linked(0.2,sigma=0.001)", 0); next(&s, 500);)
        tally_add(&partners, cross_pairs(&s, 0.001));
    assert_mean("partners within sigma", &partners, 0.2 * DISC_AREA * (1 - exp(-0.5)), 0.03);
    for (series s = in_disc("linked(0.2,radius=4)", 0); next(&s, 500);)
        tally_add(&second, count_type(&s, 1));
    assert_mean("type 2, some from outside", &second, 0.2 * DISC_AREA, 0.02);
}

static void cox_types_share_a_field(void **state)
{
    (void)state;
    tally second = {0}, contrast = {0}, first = {0}, spread = {0};
    double mean = DISC_AREA * exp(-2 + 0.25);
    for (series s = in_disc("linkedcox(ratio=2,mu=-2,var=0.5,scale=3)", 0); next(&s, 300);) {
        tally_add(&second, count_type(&s, 1));
        tally_add(&contrast, pow(count_type(&s, 0) - 2 * count_type(&s, 1), 2));
    }
    assert_mean("type 2", &second, mean, 0.05);
    assert_mean("the variance of n1 - 2 n2", &contrast, 6 * mean, 0.12);
    for (series s = in_disc("balancedcox(lambda=0.5,mu=1,var=3,scale=3)", 0); next(&s, 300);) {
        tally_add(&first, count_type(&s, 0));
        tally_add(&spread, pow((double)s.pts.n - DISC_AREA / 2, 2));
    }
    assert_mean("type 1", &first, DISC_AREA / 2 * erfc(-0.5 * M_SQRT1_2) / 2, 0.04);
    assert_mean("the variance of the total", &spread, DISC_AREA / 2, 0.12);
}

static void types_inhibit_each_other(void **state)
{
    (void)state;
    for (series s = in_disc("mutual(1)", 40); next(&s, 10);) {
        assert_close(count_type(&s, 0), 20, 0);
        assert_close(cross_pairs(&s, 0.999), 0, 0);
        assert_true(ordered_pairs(&s, 0.999) > 0);
    }
    uint64_t seed = 7;
    tally got = {0}, plain = {0};
    for (series s = in_disc("mutual(5,2)", 2); next(&s, 4000);) {
        plain_polar first = plain_cone_draw(s.cone, &seed);
        double d;
        do
            d = plain_polar_distance(2 * M_PI, first, plain_cone_draw(s.cone, &seed));
        while (draw_uniform(&seed) > d * d / 25);
        tally_add(&plain, d);
        tally_add(&got, plain_polar_distance(2 * M_PI, site_of(&s, 0), site_of(&s, 1)));
    }
    assert_same_mean("the distance", &got, &plain, 0.01);
}

/* Georgii, Nguyen and Zessin: a type's mean count is the integral of its conditional intensity. */
static void strauss_types_have_their_conditional_intensity(void **state)
{
    (void)state;
    static const double beta[] = {0.3, 0.15}, gamma[2][2] = {{0.8, 0.2}, {0.2, 0.5}};
    uint64_t seed = 8;
    tally counts[2] = {0}, integrals[2] = {0};
    for (series s = in_disc("strauss2(0.3,0.15,0.8,0.5,0.2,1.5)", 0); next(&s, 300);)
        for (size_t type = 0; type < 2; type++) {
            double sum = 0;
            for (int k = 0; k < 20; k++) {
                plain_polar site = plain_cone_draw(s.cone, &seed);
                sum += pow(gamma[type][0], count_near(&s, site, 1.5, 0)) *
                       pow(gamma[type][1], count_near(&s, site, 1.5, 1));
            }
            tally_add(&integrals[type], beta[type] * DISC_AREA * sum / 20);
            tally_add(&counts[type], count_type(&s, type));
        }
    assert_same_mean("type 1", &counts[0], &integrals[0], 0.03);
    assert_same_mean("type 2", &counts[1], &integrals[1], 0.05);
}

int main(void)
{
    spat_process_setup();
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(clumps_follow_the_trend), cmocka_unit_test(linked_points_have_partners),
        cmocka_unit_test(cox_types_share_a_field), cmocka_unit_test(types_inhibit_each_other),
        cmocka_unit_test(strauss_types_have_their_conditional_intensity)};
    int failed = cmocka_run_group_tests(tests, NULL, NULL);
    failed += RUN_CASES(cells_find_the_plain_neighbours, cones);
    failed += RUN_CASES(offspring_are_uniform_across_the_apex_and_the_seam, cones);
    failed += RUN_CASES(radii_follow_their_table, cones);
    failed += RUN_CASES(clusters_have_their_sizes, cones);
    failed += RUN_CASES(double_clusters_have_both_sizes, cones);
    failed += RUN_CASES(strauss_matches_rejection, cones);
    return failed + RUN_CASES(matern_keeps_the_lonely, cones) > 0;
}
