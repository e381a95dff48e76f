/* G, F and J against plain loops, under each edge correction. */
#include "support/check.h"
#include "support/plain_pattern.h"

enum { MAX_LISTED = 16 };

static const double uneven[] = {1e-4, 0.002, 0.03, 0.5, 0.51, 1.7, 2.4};
static const double ties[] = {0, 0.5, M_SQRT1_2, 1, M_SQRT2, 2};
static const double arcs[] = {0, 1.5, 3, 6};

#define STAT_G .statistic = SPAT_STAT_G
#define STAT_F(along) .statistic = SPAT_STAT_F, .test_points = (along)
#define STAT_J(along) .statistic = SPAT_STAT_J, .test_points = (along)

typedef struct {
    const char *name;
    scene_spec data;
    spat_pattern_opts opts;
} nearest_case;

static const nearest_case cases[] = {
    {"G of 2 points", {RECTANGLE, .n = 2}, {STAT_G, UP_TO(15, 60)}},
    {"G of 5 points", {BRICK, EDGES, .n = 5}, {STAT_G, UP_TO(9, 60)}},
    {"G, 512 steps", {RECTANGLE, .n = 100}, {STAT_G, .rmax = 2}},
    {"G, edges", {RECTANGLE, EDGES, .n = 60}, {STAT_G, UP_TO(5, 50)}},
    {"G, duplicates", {RECTANGLE, DOUBLED, .n = 90}, {STAT_G, UP_TO(2, 20)}},
    {"G, clumps", {RECTANGLE, CLUMPED, .n = 300}, {STAT_G, AT(uneven)}},
    {"G, ties", {RECTANGLE, NODES, DECIMAL}, {STAT_G, UP_TO(5, 10)}},
    {"G, disc", {DISC, DOUBLED, 90, TINY}, {STAT_G, UP_TO(2, 20)}},
    {"G, ties in a disc", {DISC, NODES, FAR}, {STAT_G, AT(ties)}},
    {"G, ell", {ELL, CLUMPED, .n = 150}, {STAT_G, AT(uneven)}},
    {"G, castle", {CASTLE, DOUBLED, 150, FAR}, {STAT_G, UP_TO(2, 20)}},
    {"G, islands", {ISLANDS, .n = 100}, {STAT_G, UP_TO(2, 20)}},
    {"G, brick", {BRICK, DOUBLED, .n = 150}, {STAT_G, UP_TO(3, 30)}},
    {"G, sphere", {SPHERE, DOUBLED, .n = 90}, {STAT_G, UP_TO(4, 40)}},
    {"G, ties on the sphere", {SPHERE, NODES, .place = {0, 1111.9}}, {STAT_G, AT(arcs)}},
    {"G, cross", {RECTANGLE, DOUBLED, 150, CROSS}, {STAT_G, UP_TO(3, 30)}},
    {"G, cross ties", {ELL, NODES, CROSS, DECIMAL}, {STAT_G, AT(ties)}},
    {"G, cross ties in a brick", {BRICK, NODES, CROSS, FAR}, {STAT_G, AT(ties)}},
    {"G, cross on the sphere", {SPHERE, .n = 100, CROSS}, {STAT_G, UP_TO(6, 30)}},
    {"G within a type", {DISC, .n = 150, SAME_TYPE}, {STAT_G, UP_TO(2, 20)}},
    /* Threads share more than 4096 points, or test points. */
    {"G of 4200 points",
     {RECTANGLE, .n = 4200},
     {STAT_G, UP_TO(0.3, 30), .correction = SPAT_CORRECTION_BORDER}},
    {"F, default grid", {RECTANGLE, .n = 20}, {STAT_F(0), UP_TO(3, 12)}},
    {"F, default grid in a brick",
     {BRICK, .n = 10},
     {STAT_F(0), UP_TO(3, 6), .correction = SPAT_CORRECTION_BORDER}},

    {"F of 1 point", {RECTANGLE, .n = 1}, {STAT_F(20), UP_TO(12, 24)}},
    {"F, one test point", {RECTANGLE, .n = 10}, {STAT_F(1), UP_TO(6, 24)}},
    {"F, clumps", {RECTANGLE, CLUMPED, .n = 100}, {STAT_F(25), UP_TO(6, 24)}},
    {"F, ties", {RECTANGLE, NODES, DECIMAL}, {STAT_F(12), AT(ties)}},
    {"F, disc", {DISC, EDGES, .n = 40}, {STAT_F(30), UP_TO(3, 20)}},
    {"F, test points on the edge", {ELL, NODES, CROSS, DECIMAL}, {STAT_F(6), AT(ties)}},
    {"F, castle", {CASTLE, DOUBLED, 60, FAR}, {STAT_F(40), AT(uneven)}},
    {"F, islands", {ISLANDS, .n = 40, TINY}, {STAT_F(28), UP_TO(3, 20)}},
    {"F, star", {STAR, .n = 40}, {STAT_F(20), UP_TO(3, 20)}},
    {"F, brick", {BRICK, EDGES, .n = 40}, {STAT_F(9), UP_TO(3, 20)}},
    {"F, cross", {RECTANGLE, .n = 60, CROSS}, {STAT_F(24), UP_TO(3, 20)}},

    {"J", {RECTANGLE, .n = 60}, {STAT_J(32), UP_TO(3, 30)}},
    {"J, disc", {DISC, CLUMPED, .n = 60}, {STAT_J(25), AT(uneven)}},
    {"J, castle", {CASTLE, DOUBLED, .n = 60}, {STAT_J(28), UP_TO(3, 30)}},
    {"J, brick", {BRICK, .n = 50}, {STAT_J(8), UP_TO(3, 30)}},
    {"J, cross", {ELL, .n = 100, CROSS}, {STAT_J(24), UP_TO(3, 30)}},
    {"J within a type", {RECTANGLE, .n = 100, SAME_TYPE}, {STAT_J(24), UP_TO(3, 30)}},
};

static void check_correction(const scene *s, spat_pattern_opts plain)
{
    size_t nr;
    double listed[MAX_LISTED], *r = distances_of(&plain, &nr);
    double *expected = NEW(nr, double), *theo = NEW(nr, double), *kept = NEW(nr, double);
    assert_true(plain.nr <= MAX_LISTED);
    plain_nearest_summary(s, &plain, r, nr, expected);
    double intensity = plain_count(s, s->to) / plain_measure(&s->plain);
    for (size_t k = 0; k < nr; k++)
        theo[k] =
            plain.statistic == SPAT_STAT_J ? 1 : 1 - exp(-intensity * plain_ball(&s->plain, r[k]));

    const spat_pattern_opts opts = scene_opts(s, plain, listed);
    for (spat_context ctx = {0}; next_context(&ctx);) {
        spat_curve got;
        assert_ok(spat_pattern_summarise(&s->pattern, s->window, &opts, NULL, &ctx, &got, &err));
        assert_int_equal(got.n, nr);
        assert_curve(correction_name(opts.correction), got.value, 1, expected, nr, 1e-12);
        assert_curve("theo", got.theo, 1, theo, nr, s->tolerance);
        assert_repeats(&ctx, kept, got.value, nr * sizeof *kept);
        spat_curve_free(&got);
    }
    free(r);
    free(expected);
    free(theo);
    free(kept);
}

/* A case that names no correction runs under each that its window allows. */
static void matches_plain_loop(void **state)
{
    const nearest_case *c = *state;
    scene s = scene_make(c->data, 23);
    spat_pattern_opts opts = c->opts;
    for (spat_correction way = SPAT_CORRECTION_BORDER; way <= SPAT_CORRECTION_HANISCH; way++) {
        opts.correction = way;
        if (c->opts.correction ? way == c->opts.correction
                               : way != SPAT_CORRECTION_TORUS || s.plain.kind == PLAIN_BOX)
            check_correction(&s, opts);
    }
    scene_free(&s);
}

/* The caps about an octahedron's corners are apart up to 45 degrees, and cover all from 54.8. */
static void empty_space_on_the_sphere(void **state)
{
    (void)state;
    double lon[] = {10, 100, -170, -80, 0, 0}, lat[] = {0, 0, 0, 0, 90, -90};
    const double radius = 180 / M_PI, r[] = {5, 15, 30, 45, 55};
    const spat_pattern pattern = {
        .pts = {.n = 6, .dim = 2, .coord = {lon, lat}, .sphere_radius = radius}};
    spat_window *window;
    spat_curve got;
    assert_ok(spat_window_sphere(radius, &window, &err));
    assert_ok(spat_pattern_summarise(&pattern, window, &(spat_pattern_opts){STAT_F(0), AT(r)}, NULL,
                                     NULL, &got, &err));
    /* As many random test points, 8192, would have a standard error of up to 0.0055. */
    for (size_t k = 0; k < COUNT(r); k++)
        assert_close(got.value[k], fmin(3 * (1 - cos(r[k] / radius)), 1), 0.005);
    spat_curve_free(&got);
    spat_window_free(window);
}

static void default_range_ends_where_theo_is_nearly_one(void **state)
{
    (void)state;
    const scene_shape shapes[] = {RECTANGLE, CASTLE, BRICK};
    for (size_t i = 0; i < COUNT(shapes); i++) {
        scene s = scene_make((scene_spec){shapes[i], .n = 500}, 5);
        spat_curve got;
        assert_ok(spat_pattern_summarise(&s.pattern, s.window, &(spat_pattern_opts){STAT_G}, NULL,
                                         NULL, &got, &err));
        double expected_points =
            500 * plain_ball(&s.plain, got.r[got.n - 1]) / plain_measure(&s.plain);
        assert_close(1 - exp(-expected_points), 0.99999, 1e-12);
        spat_curve_free(&got);
        scene_free(&s);
    }
}

int main(void)
{
    spat_process_setup();
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(empty_space_on_the_sphere),
        cmocka_unit_test(default_range_ends_where_theo_is_nearly_one)};
    return RUN_CASES(matches_plain_loop, cases) + cmocka_run_group_tests(tests, NULL, NULL) > 0;
}
