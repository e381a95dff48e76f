/* Neighbours, samples, the scan and the space-time statistics, against plain loops. */
#include "core/order.h"
#include "spatial/nearest.h"
#include "support/check.h"
#include "support/replicates.h"

#define SQUARE(x) ((x) * (x))

typedef struct {
    const char *name;
    scene_spec spec;
    spat_nn_edge edge;
    size_t k;
} layout_case;

static const layout_case layouts[] = {
    {"scattered", {RECTANGLE, SCATTERED, .n = 300}, SPAT_NN_EDGE_NONE, 1},
    {"clumped", {CASTLE, CLUMPED, .n = 300}, SPAT_NN_EDGE_NONE, 7},
    {"doubled", {RECTANGLE, DOUBLED, .n = 90}, SPAT_NN_EDGE_NONE, 1},
    {"torus", {RECTANGLE, CLUMPED, .n = 100}, SPAT_NN_EDGE_TORUS, 1},
    {"all of a torus", {RECTANGLE, NODES, .n = 0}, SPAT_NN_EDGE_TORUS, 129},
    {"torus in 3-D", {BRICK, SCATTERED, .n = 60}, SPAT_NN_EDGE_TORUS, 30},
    {"guard", {ELL, SCATTERED, .n = 200}, SPAT_NN_EDGE_GUARD, 2},
    {"sphere", {SPHERE, SCATTERED, .n = 200}, SPAT_NN_EDGE_NONE, 3}};

static void neighbours_are_those_of_a_double_loop(void **state)
{
    const layout_case *c = *state;
    scene s = scene_make(c->spec, 1);
    const spat_nn_survey survey = {&s.pattern.pts, s.window, c->edge,
                                   .guard = c->edge == SPAT_NN_EDGE_GUARD};
    spat_nn_neighbours near;
    assert_ok(spat_nn_distances(&survey, c->k, NULL, &near, &err));
    double *all = NEW(s.n, double);
    for (size_t i = 0; i < s.n; i++) {
        for (size_t j = 0; j < s.n; j++)
            all[j] = i == j ? INFINITY
                            : plain_separation(&s.plain, c->edge == SPAT_NN_EDGE_TORUS, s.site[i],
                                               s.site[j]);
        if (survey.guard > 0 && plain_clearance(&s.plain, s.site[i]) < survey.guard) {
            assert_true(isnan(near.dist[i * c->k]));
            continue;
        }
        assert_close(all[near.neighbour[i]], near.dist[i * c->k], 1e-10);
        spat_sort_doubles(all, s.n);
        for (size_t j = 0; j < c->k; j++)
            assert_close(near.dist[i * c->k + j], all[j], 1e-10);
    }
    free(all);
    spat_nn_neighbours_free(&near);
    scene_free(&s);
}

/* Sorts the distances from a site to the points that are not `skip`, nor behind it, and returns the
 * nearest of them. */
static size_t plain_nearest(const scene *s, const double *from, size_t skip, const double *behind,
                            double *dist)
{
    size_t nearest = 0;
    for (size_t j = 0; j < s->n; j++) {
        double dx = s->site[j][0] - from[0], dy = s->site[j][1] - from[1];
        bool is_behind = behind && dx * (from[0] - behind[0]) + dy * (from[1] - behind[1]) < 0;
        dist[j] = j == skip || is_behind ? INFINITY : hypot(dx, dy);
        nearest = dist[j] < dist[nearest] ? j : nearest;
    }
    spat_sort_doubles(dist, s->n);
    return nearest;
}

static void assert_measured(const spat_sheet *sheet, spat_nn_measure first, size_t row,
                            const double *dist, size_t count)
{
    for (size_t j = 0; j < count; j++)
        if (isinf(dist[j]))
            assert_true(isnan(sheet->measured[first + j][row]));
        else
            assert_close(sheet->measured[first + j][row], dist[j], 1e-12);
}

static void assert_row(const scene *s, const spat_sheet *sheet, size_t row, double *dist)
{
    const double p[3] = {sheet->point[0][row], sheet->point[1][row]};
    size_t q1 = plain_nearest(s, p, s->n, NULL, dist);
    assert_measured(sheet, SPAT_NN_X1, row, dist, 3);
    double x1 = dist[0], x2 = dist[1];
    double across = plain_separation(&s->plain, false, s->site[q1],
                                     s->site[plain_nearest(s, p, q1, NULL, dist)]);
    assert_close(cos(sheet->measured[SPAT_NN_ANGLE][row] * M_PI / 180),
                 (x1 * x1 + x2 * x2 - across * across) / (2 * x1 * x2), 1e-9);
    plain_nearest(s, s->site[q1], q1, NULL, dist);
    assert_measured(sheet, SPAT_NN_W, row, dist, 1);
    plain_nearest(s, s->site[q1], q1, p, dist);
    assert_measured(sheet, SPAT_NN_Z1, row, dist, 3);
    size_t plant = (size_t)sheet->plant[row] - 1;
    plain_nearest(s, s->site[plant], plant, NULL, dist);
    assert_measured(sheet, SPAT_NN_Y1, row, dist, 3);
    for (size_t before = 0; before < row; before++)
        assert_true(sheet->plant[before] != sheet->plant[row]);
}

typedef struct {
    const char *name;
    scene_spec spec;
    spat_nn_sampling sampling;
    double guard;
} sample_case;

static const sample_case samples[] = {
    {"random, to the edge", {RECTANGLE, SCATTERED, .n = 100}, SPAT_NN_RANDOM, 0},
    {"random among clumps", {DISC, CLUMPED, .n = 200}, SPAT_NN_RANDOM, 0},
    {"a grid", {RECTANGLE, SCATTERED, .n = 400}, SPAT_NN_SEMI_SYSTEMATIC, 1},
    {"a grid in a polygon", {CASTLE, SCATTERED, .n = 500}, SPAT_NN_SEMI_SYSTEMATIC, 0.3}};

static void samples_are_measured_as_in_the_field(void **state)
{
    const sample_case *c = *state;
    scene s = scene_make(c->spec, 2);
    const spat_nn_survey survey = {
        &s.pattern.pts, s.window,    c->guard > 0 ? SPAT_NN_EDGE_GUARD : SPAT_NN_EDGE_NONE,
        c->guard,       c->sampling, .size = 50};
    spat_sheet sheet;
    assert_ok(spat_nn_sample(&survey, NULL, &sheet, &err));
    assert_int_equal(sheet.n, 50);
    double *dist = NEW(s.n, double);
    for (size_t row = 0; row < sheet.n; row++) {
        const double p[3] = {sheet.point[0][row], sheet.point[1][row]};
        assert_true(plain_clearance(&s.plain, p) >= c->guard);
        assert_true(plain_clearance(&s.plain, s.site[(size_t)sheet.plant[row] - 1]) >= c->guard);
        assert_row(&s, &sheet, row, dist);
    }
    free(dist);
    spat_sheet_free(&sheet);
    scene_free(&s);
}

static void plots_lie_midway_between_the_points(void **state)
{
    (void)state;
    scene s = scene_make((scene_spec){RECTANGLE, SCATTERED, .n = 600}, 3);
    const spat_nn_survey survey = {&s.pattern.pts,    s.window,
                                   SPAT_NN_EDGE_NONE, .sampling = SPAT_NN_SEMI_SYSTEMATIC,
                                   .size = 12,        .listed = 0.25};
    spat_sheet sheet;
    assert_ok(spat_nn_sample(&survey, NULL, &sheet, &err));
    for (size_t row = 0; row < sheet.n; row++)
        for (int d = 0; d < 2; d++) { /* the cells are 3 by 3, and the plots 1.5 */
            double plant = s.site[(size_t)sheet.plant[row] - 1][d];
            assert_close(remainder(sheet.point[d][row] - sheet.point[d][0], 3), 0, 1e-12);
            assert_true(fabs(remainder(plant - sheet.point[d][0], 3)) >= 0.75);
        }
    spat_sheet_free(&sheet);
    scene_free(&s);
}

static double plain_box_count(const scene *s, double x, double y, const double sides[2])
{
    double count = 0;
    for (size_t i = 0; i < s->n; i++)
        count += s->site[i][0] > x - 1e-9 && s->site[i][0] < x + sides[0] - 1e-9 &&
                 s->site[i][1] > y - 1e-9 && s->site[i][1] < y + sides[1] - 1e-9;
    return count;
}

static void the_scan_finds_the_fullest_box(void **state)
{
    (void)state;
    const scene_spec specs[] = {{RECTANGLE, SCATTERED, .n = 64},
                                {DISC, CLUMPED, .n = 50},
                                {RECTANGLE, DOUBLED, .n = 45},
                                {TRIANGLE, NODES, DECIMAL}};
    for (size_t c = 0; c < 3 * COUNT(specs); c++) {
        scene s = scene_make(specs[c / 3], c);
        const double sides[2] = {1 + 2 * (double)(c % 3), 3};
        double most = 0;
        for (size_t i = 0; i < s.n; i++)
            for (size_t j = 0; j < s.n; j++)
                most = fmax(most, plain_box_count(&s, s.site[i][0], s.site[j][1], sides));
        spat_nn_tests t;
        assert_ok(spat_nn_test_scan(&(spat_nn_survey){&s.pattern.pts, .window = s.window},
                                    (double[]){sides[0] * s.scale, sides[1] * s.scale}, 1, &t,
                                    &err));
        assert_close(t.tests->statistic, most, 0);
        double offset = specs[c / 3].place.offset;
        if (offset == 0)
            assert_close(plain_box_count(&s, t.tests->corner[0], t.tests->corner[1], sides), most,
                         0);
        spat_nn_tests_free(&t);
        scene_free(&s);
    }
}

typedef struct {
    double n, a, b, aa, bb, ab;
} pair_sums;

static void add_pair(pair_sums *s, double a, double b)
{
    *s = (pair_sums){s->n + 1, s->a + a, s->b + b, s->aa + a * a, s->bb + b * b, s->ab + a * b};
}

static double correlation(const pair_sums *s)
{
    return (s->n * s->ab - s->a * s->b) /
           sqrt((s->n * s->aa - SQUARE(s->a)) * (s->n * s->bb - SQUARE(s->b)));
}

static void knox_and_mantel_by_a_double_loop(void **state)
{
    (void)state;
    const scene_spec specs[] = {{RECTANGLE, NODES, .marks = true},
                                {SPHERE, SCATTERED, 150, .marks = true}};
    const double close[2] = {2, 0.3};
    for (size_t c = 0; c < COUNT(specs); c++) {
        scene s = scene_make(specs[c], 5);
        pair_sums knox = {0}, mantel = {0}, reciprocal = {0};
        for (size_t i = 0; i < s.n; i++)
            for (size_t j = 0; j < i; j++) {
                double d = plain_separation(&s.plain, false, s.site[i], s.site[j]);
                double gap = fabs(s.mark[i] - s.mark[j]);
                add_pair(&knox, d <= close[0], gap <= close[1]);
                add_pair(&mantel, d, gap);
                add_pair(&reciprocal, 1 / (d + close[0]), 1 / (gap + close[1]));
            }
        spat_nn_tests t;
        spat_verdict v;
        assert_ok(spat_nn_test_times(&(spat_nn_survey){.pts = &s.pattern.pts}, close, NULL, 400,
                                     NULL, &t, &err));
        assert_close(t.tests[0].statistic, knox.ab, 0);
        assert_close(t.tests[0].theo, knox.a * knox.b / knox.n, 1e-12);
        assert_close(t.tests[1].statistic, correlation(&mantel), 1e-10);
        assert_close(t.tests[2].statistic, correlation(&reciprocal), 1e-10);
        assert_ok(spat_trial_run(&t.trial, NULL, &v, &err));
        assert_estimate("shuffled Knox", v.mean[0], v.sd[0] / 20, t.tests[0].theo, 0.03);
        spat_verdict_free(&v);
        spat_nn_tests_free(&t);
        scene_free(&s);
    }
}

static void poisson_moments(void **state)
{
    (void)state;
    assert_close(spat_poisson_distance_moment(2, 1, 1, 1), 0.5, 1e-12); /* Matérn's values */
    assert_close(spat_poisson_distance_moment(2, 1, 2, 1), 0.75, 1e-12);
    assert_close(spat_poisson_distance_moment(2, 4, 3, 1), 3 * 720.0 / SQUARE(8 * 6) / 2, 1e-12);
    assert_close(spat_poisson_distance_moment(2, 4, 3, -2), 2 * M_PI, 1e-12);
    assert_close(spat_poisson_distance_moment(1, 5, 4, 1), 0.4, 1e-12);
    assert_close(spat_poisson_distance_moment(3, 1, 2, 3), 1.5 / M_PI, 1e-12);
    assert_close(spat_poisson_distance_covariance(2, 0), (1 / M_PI - 0.25) / 2, 1e-12);
}

static void the_covariance_of_distances_is_that_of_simulations(void **state)
{
    (void)state;
    replicates r = replicates_of("poisson(0.5)", RECTANGLE, (spat_simulator_opts){0});
    const double mean = 0.5 / sqrt(0.5), lags[] = {0, 0.4, 1};
    tally products[COUNT(lags)] = {0};
    for (int k = 0; k < 20000; k++) {
        replicates_next(&r);
        double first = 0;
        for (size_t l = 0; l < COUNT(lags); l++) {
            double least = INFINITY,
                   site[3] = {r.plain.low[0] + 5.5 + lags[l], r.plain.low[1] + 4.5};
            for (size_t i = 0; i < r.n; i++)
                least = fmin(least, squared_gap(&r, site, r.site[i]));
            first = l ? first : sqrt(least) - mean;
            tally_add(&products[l], first * (sqrt(least) - mean));
        }
    }
    for (size_t l = 0; l < COUNT(lags); l++)
        assert_mean("covariance", &products[l], spat_poisson_distance_covariance(0.5, lags[l]),
                    0.04);
    replicates_free(&r);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(plots_lie_midway_between_the_points),
        cmocka_unit_test(the_scan_finds_the_fullest_box),
        cmocka_unit_test(knox_and_mantel_by_a_double_loop), cmocka_unit_test(poisson_moments),
        cmocka_unit_test(the_covariance_of_distances_is_that_of_simulations)};
    return RUN_CASES(neighbours_are_those_of_a_double_loop, layouts) +
           RUN_CASES(samples_are_measured_as_in_the_field, samples) +
           cmocka_run_group_tests(tests, NULL, NULL);
}
