/* K, L, g and the summaries of marks against a double loop, under each edge correction. */
#include "support/check.h"
#include "support/plain_geometry.h"
#include "support/plain_pattern.h"

enum { MAX_LISTED = 16 };

static const double uneven[] = {0.002, 0.03, 0.5, 0.51, 1.7, 2.4};
static const double ties[] = {0, 1, M_SQRT2, 2, 2 * M_SQRT2};
static const double single[] = {1.5};
static const double arcs[] = {0, 3, 6, 9, 15};

#define STAT_L .statistic = SPAT_STAT_L
#define STAT_PCF .statistic = SPAT_STAT_PAIR_CORRELATION
#define MARKCOV .statistic = SPAT_STAT_MARK_COVARIANCE
#define MARKVAR .statistic = SPAT_STAT_MARK_VARIOGRAM
#define ISOTROPIC .correction = SPAT_CORRECTION_ISOTROPIC
#define TRANSLATE .correction = SPAT_CORRECTION_TRANSLATE
#define BORDER .correction = SPAT_CORRECTION_BORDER
#define TORUS .correction = SPAT_CORRECTION_TORUS
#define MARKS .marks = true
#define INTENSITY .intensity = true

/* A case that names no correction runs under each that its window allows. */
typedef struct {
    const char *name;
    scene_spec data;
    spat_pattern_opts opts;
} pairs_case;

static const pairs_case cases[] = {
    {"2 points", {RECTANGLE, .n = 2}, {UP_TO(15, 15), ISOTROPIC}},
    {"33 points, one r", {RECTANGLE, .n = 33}, {AT(single)}},
    {"512 steps", {RECTANGLE, .n = 65}, {.rmax = 3}},
    {"divisor square", {RECTANGLE, .n = 64}, {UP_TO(4, 9), .divisor = SPAT_DIVISOR_SQUARE}},
    {"divisor pairs", {ELL, .n = 64}, {UP_TO(3, 9), .divisor = SPAT_DIVISOR_PAIRS}},
    {"rectangle, edges", {RECTANGLE, EDGES, .n = 80}, {STAT_L, UP_TO(4, 20)}},
    {"rectangle, duplicates", {RECTANGLE, DOUBLED, .n = 80}, {UP_TO(4, 20)}},
    {"rectangle, clumps", {RECTANGLE, CLUMPED, .n = 150}, {AT(uneven)}},
    {"rectangle, ties", {RECTANGLE, .layout = NODES}, {UP_TO(4, 8)}},
    {"rectangle, listed ties", {RECTANGLE, NODES, DECIMAL}, {AT(ties)}},
    {"rectangle, far ties", {RECTANGLE, NODES, FAR}, {UP_TO(3, 3)}},
    {"rectangle, tiny", {RECTANGLE, DOUBLED, 60, TINY}, {UP_TO(4, 10)}},
    {"rectangle, many", {RECTANGLE, EDGES, .n = 900}, {UP_TO(4, 20), ISOTROPIC}},
    {"rectangle, many translated", {RECTANGLE, DOUBLED, .n = 700}, {UP_TO(4, 20), TRANSLATE}},
    {"disc", {DISC, .n = 100}, {STAT_L, UP_TO(6, 30)}},
    {"disc, duplicates", {DISC, DOUBLED, .n = 80}, {UP_TO(4, 10)}},
    {"disc, clumps", {DISC, CLUMPED, .n = 80}, {AT(uneven)}},
    {"disc, ties", {DISC, NODES, DECIMAL}, {UP_TO(5, 5)}},
    {"disc, far", {DISC, DOUBLED, 60, FAR}, {UP_TO(4, 10)}},
    {"triangle, duplicates", {TRIANGLE, DOUBLED, .n = 60}, {UP_TO(5, 10)}},
    {"triangle, ties", {TRIANGLE, NODES, DECIMAL}, {AT(ties)}},
    {"ell", {ELL, .n = 80}, {STAT_L, UP_TO(6, 30)}},
    {"ell, duplicates", {ELL, DOUBLED, .n = 70}, {UP_TO(4, 10)}},
    {"ell, clumps", {ELL, CLUMPED, .n = 80}, {AT(uneven)}},
    {"ell, ties", {ELL, NODES, DECIMAL}, {UP_TO(3, 6)}},
    {"castle", {CASTLE, .n = 60}, {STAT_L, UP_TO(4, 30)}},
    {"castle, duplicates", {CASTLE, DOUBLED, .n = 60}, {UP_TO(3, 10)}},
    {"castle, clumps", {CASTLE, CLUMPED, .n = 50}, {AT(uneven)}},
    {"castle, ties", {CASTLE, .layout = NODES}, {UP_TO(2, 4)}},
    {"castle, wide ties", {CASTLE, NODES, DECIMAL}, {UP_TO(7, 7), ISOTROPIC}},
    {"castle, far", {CASTLE, DOUBLED, 60, FAR}, {UP_TO(3, 10)}},
    {"castle, tiny", {CASTLE, DOUBLED, 60, TINY}, {UP_TO(3, 10)}},
    {"islands, duplicates", {ISLANDS, DOUBLED, .n = 60}, {UP_TO(4, 10)}},
    {"islands, ties", {ISLANDS, NODES, FAR}, {UP_TO(5, 5), ISOTROPIC}},
    {"star", {STAR, EDGES, .n = 140}, {UP_TO(5, 20), ISOTROPIC}},
    {"star, translated", {STAR, .n = 20}, {UP_TO(3, 20), TRANSLATE}},
    {"brick", {BRICK, .n = 60}, {STAT_L, UP_TO(2.9, 20)}},
    {"brick, duplicates", {BRICK, DOUBLED, .n = 60}, {UP_TO(2.9, 10)}},
    {"brick, wide", {BRICK, EDGES, .n = 16}, {UP_TO(8, 10), ISOTROPIC}},
    {"brick, clumps", {BRICK, CLUMPED, .n = 40}, {AT(uneven)}},
    {"brick, ties", {BRICK, NODES, CROSS, DECIMAL}, {UP_TO(1, 2)}},
    {"brick, ties on the torus", {BRICK, NODES, DECIMAL}, {AT(ties), TORUS}},
    {"sphere", {SPHERE, .n = 100}, {STAT_L, UP_TO(16, 30)}},
    {"sphere, to the antipode", {SPHERE, DOUBLED, .n = 60}, {UP_TO(18, 9)}},
    {"sphere, clumps", {SPHERE, CLUMPED, .n = 100}, {AT(uneven)}},
    {"sphere, ties", {SPHERE, NODES, .place = {0, 1111.9}}, {AT(arcs)}},

    /* Between opposite corners both weights are infinite. */
    {"rectangle, whole", {RECTANGLE, EDGES, .n = 20}, {UP_TO(16, 16), ISOTROPIC}},
    {"rectangle, whole, translated", {RECTANGLE, EDGES, .n = 20}, {UP_TO(16, 16), TRANSLATE}},
    {"disc, whole", {DISC, NODES, DECIMAL}, {UP_TO(11, 11)}},
    {"triangle, whole", {TRIANGLE, EDGES, 12, DECIMAL}, {UP_TO(14, 28)}},
    {"ell, whole", {ELL, EDGES, 20, DECIMAL}, {UP_TO(16, 32)}},
    {"castle, whole", {CASTLE, EDGES, .n = 22}, {UP_TO(19, 38)}},
    {"brick, whole", {BRICK, EDGES, .n = 8}, {UP_TO(13, 13), ISOTROPIC}},

    /* Enough points for threads to share. */
    {"rectangle, 1100 points", {RECTANGLE, .n = 1100}, {UP_TO(0.5, 7)}},
    {"castle, 2100 points", {CASTLE, EDGES, 2100, MARKS}, {UP_TO(0.3, 7), ISOTROPIC}},
    {"g of 1100 points", {DISC, .n = 1100}, {STAT_PCF, UP_TO(0.5, 7), BORDER}},
    {"markvar of 1100 points", {BRICK, .n = 1100, MARKS}, {MARKVAR, UP_TO(0.6, 5), TRANSLATE}},

    /* More neighbours than are weighed at once. */
    {"rectangle, many neighbours", {RECTANGLE, CLUMPED, 3500, FEW_TO_ALL, MARKS}, {AT(uneven)}},
    {"castle, many neighbours", {CASTLE, .n = 9000, FEW_TO_ALL}, {UP_TO(13, 13), ISOTROPIC}},

    {"g", {RECTANGLE, .n = 100}, {STAT_PCF, UP_TO(4, 40)}},
    {"g, ties", {RECTANGLE, NODES, DECIMAL}, {STAT_PCF, UP_TO(3, 6), .bandwidth = 0.5}},
    {"g, disc", {DISC, DOUBLED, .n = 70}, {STAT_PCF, AT(uneven), .bandwidth = 0.7}},
    {"g, ell", {ELL, CLUMPED, .n = 70}, {STAT_PCF, UP_TO(2, 20), .bandwidth = 0.3}},
    {"g, castle", {CASTLE, EDGES, .n = 60}, {STAT_PCF, UP_TO(2, 20)}},
    {"g, brick", {BRICK, .n = 60}, {STAT_PCF, UP_TO(2, 20)}},
    {"g, sphere", {SPHERE, .n = 80}, {STAT_PCF, UP_TO(17.5, 20), .bandwidth = 1}},

    {"markcov", {RECTANGLE, .n = 100, MARKS}, {MARKCOV, UP_TO(4, 40)}},
    {"markcov, disc", {DISC, CLUMPED, 70, MARKS}, {MARKCOV, AT(uneven)}},
    {"markcov, castle", {CASTLE, DOUBLED, 60, MARKS}, {MARKCOV, UP_TO(2, 10), .bandwidth = 0.5}},
    {"markcov, sphere", {SPHERE, .n = 60, MARKS}, {MARKCOV, AT(arcs)}},
    {"markvar", {RECTANGLE, DOUBLED, 80, MARKS}, {MARKVAR, UP_TO(4, 40)}},
    {"markvar, ties", {ELL, NODES, MARKS, DECIMAL}, {MARKVAR, UP_TO(2, 8), .bandwidth = 0.25}},
    {"markvar, brick", {BRICK, .n = 60, MARKS}, {MARKVAR, UP_TO(2, 10)}},

    {"cross", {RECTANGLE, .n = 200, CROSS}, {UP_TO(4, 20)}},
    {"cross, duplicates", {CASTLE, DOUBLED, 90, CROSS}, {STAT_L, UP_TO(3, 10)}},
    {"cross, g", {DISC, .n = 150, CROSS}, {STAT_PCF, UP_TO(3, 20)}},
    {"cross, sphere", {SPHERE, DOUBLED, 100, CROSS}, {AT(arcs)}},
    {"cross within a type", {ELL, .n = 150, SAME_TYPE}, {UP_TO(3, 20)}},
    {"marks", {RECTANGLE, DOUBLED, 80, MARKS}, {UP_TO(4, 20)}},
    {"marks, L", {DISC, .n = 25, MARKS}, {STAT_L, UP_TO(5, 50)}},
    {"marks, g", {ELL, .n = 70, MARKS}, {STAT_PCF, AT(uneven)}},
    {"marks, sphere", {SPHERE, .n = 60, MARKS}, {AT(arcs)}},
    {"intensity", {RECTANGLE, .n = 100, INTENSITY}, {UP_TO(4, 20)}},
    {"intensity, L", {ELL, CLUMPED, 60, INTENSITY}, {STAT_L, UP_TO(4, 40)}},
    {"intensity, g", {CASTLE, .n = 60, INTENSITY, TINY}, {STAT_PCF, UP_TO(2, 10)}},
    {"intensity, brick", {BRICK, .n = 50, INTENSITY}, {AT(uneven)}},
    {"cross, marks and intensity", {RECTANGLE, .n = 150, CROSS, MARKS, INTENSITY}, {UP_TO(4, 20)}},
    {"marks within a type", {DISC, .n = 120, SAME_TYPE, MARKS}, {STAT_PCF, UP_TO(3, 10)}},
};

static const pairs_case local_cases[] = {
    {"K", {RECTANGLE, DOUBLED, .n = 70}, {UP_TO(4, 10)}},
    {"L, disc", {DISC, CLUMPED, .n = 50}, {STAT_L, AT(uneven)}},
    {"ties", {ELL, NODES, DECIMAL}, {UP_TO(2, 4)}},
    {"g, castle", {CASTLE, EDGES, .n = 50}, {STAT_PCF, UP_TO(2, 10)}},
    {"brick", {BRICK, .n = 40}, {UP_TO(2.5, 5), .divisor = SPAT_DIVISOR_SQUARE}},
    {"sphere", {SPHERE, DOUBLED, .n = 50}, {AT(arcs)}},
    {"cross and marks", {RECTANGLE, .n = 100, CROSS, MARKS}, {UP_TO(4, 10)}},
    {"within a type", {ELL, .n = 100, SAME_TYPE}, {UP_TO(3, 10)}},
    {"intensity", {DISC, .n = 50, INTENSITY}, {UP_TO(3, 10)}},
    {"more curves than are held at once", {DISC, .n = 22}, {UP_TO(1, 50000), ISOTROPIC}},
    {"1100 points", {RECTANGLE, .n = 1100}, {UP_TO(0.5, 3), ISOTROPIC}},
};

typedef struct {
    scene scene;
    size_t nr;
    double *r, listed[MAX_LISTED];
    double unit;                   /* of the statistic, in the library's lengths */
    spat_pattern_opts plain, opts; /* for the loop, and for the library */
    double *expected, *got, *kept; /* with room for a curve at each point */
} trial;

static double unit_of(const scene *s, spat_statistic statistic)
{
    return pow(s->scale, statistic == SPAT_STAT_K ? s->plain.dim : statistic == SPAT_STAT_L);
}

static void under_each_correction(const pairs_case *c, void (*check)(trial *))
{
    trial t = {.scene = scene_make(c->data, 17)};
    t.r = distances_of(&c->opts, &t.nr);
    t.unit = unit_of(&t.scene, c->opts.statistic);
    t.expected = NEW(3 * t.scene.n * t.nr, double);
    t.got = t.expected + t.scene.n * t.nr;
    t.kept = t.got + t.scene.n * t.nr;
    assert_true(c->opts.nr <= MAX_LISTED);
    for (spat_correction way = SPAT_CORRECTION_ISOTROPIC; way <= SPAT_CORRECTION_NONE; way++) {
        if (c->opts.correction ? way != c->opts.correction
                               : way == SPAT_CORRECTION_TORUS && t.scene.plain.kind != PLAIN_BOX)
            continue;
        t.plain = c->opts;
        t.plain.correction = c->data.shape == SPHERE ? SPAT_CORRECTION_NONE : way;
        t.opts = scene_opts(&t.scene, c->opts, t.listed);
        t.opts.correction = way;
        check(&t);
    }
    free(t.expected);
    free(t.r);
    scene_free(&t.scene);
}

/* Half the mean squared difference over all pairs. */
static double mark_variance(const scene *s)
{
    double sum = 0;
    for (size_t i = 0; i < s->n; i++)
        for (size_t j = 0; j < i; j++)
            sum += (s->mark[i] - s->mark[j]) * (s->mark[i] - s->mark[j]);
    return sum / (double)(s->n * (s->n - 1));
}

static void assert_columns(const trial *t, const spat_curve *curve, double variance)
{
    assert_int_equal(curve->n, t->nr);
    assert_curve("r", curve->r, t->scene.scale, t->r, t->nr, 1e-14);
    for (size_t k = 0; k < t->nr; k++) {
        const double theo[] = {[SPAT_STAT_K] = plain_ball(&t->scene.plain, t->r[k]),
                               [SPAT_STAT_L] = t->r[k],
                               [SPAT_STAT_PAIR_CORRELATION] = 1,
                               [SPAT_STAT_MARK_COVARIANCE] = 0,
                               [SPAT_STAT_MARK_VARIOGRAM] = variance};
        assert_close(curve->theo[k] / t->unit, theo[t->opts.statistic], 1e-11);
    }
}

static void check_summary(trial *t)
{
    const scene *s = &t->scene;
    plain_pair_summary(s, &t->plain, NO_ROW, t->r, t->nr, t->expected);
    double variance = t->opts.statistic == SPAT_STAT_MARK_VARIOGRAM ? mark_variance(s) : 0;
    for (spat_context ctx = {0}; next_context(&ctx);) {
        spat_curve got;
        assert_ok(spat_pattern_summarise(&s->pattern, s->window, &t->opts, NULL, &ctx, &got, &err));
        assert_columns(t, &got, variance);
        assert_curve(correction_name(t->opts.correction), got.value, t->unit, t->expected, t->nr,
                     s->tolerance);
        assert_repeats(&ctx, t->kept, got.value, t->nr * sizeof *t->kept);
        spat_curve_free(&got);
    }
}

typedef struct {
    const trial *trial;
    size_t count, next_row;
} collector;

static spat_status collect(void *user, size_t row, const spat_curve *curve, spat_error *err)
{
    (void)err;
    collector *c = user;
    const trial *t = c->trial;
    assert_in_range(row, c->next_row, t->scene.n - 1);
    assert_true(t->scene.from[row]);
    assert_columns(t, curve, 0);
    memcpy(t->got + c->count++ * t->nr, curve->value, t->nr * sizeof *t->got);
    c->next_row = row + 1;
    return SPAT_OK;
}

static void check_local(trial *t)
{
    const scene *s = &t->scene;
    size_t count = 0;
    for (size_t i = 0; i < s->n; i++)
        if (s->from[i])
            plain_pair_summary(s, &t->plain, i, t->r, t->nr, t->expected + count++ * t->nr);
    for (spat_context ctx = {0}; next_context(&ctx);) {
        collector c = {.trial = t};
        assert_ok(spat_pattern_local(&s->pattern, s->window, &t->opts, &ctx, collect, &c, &err));
        assert_int_equal(c.count, count);
        assert_curve(correction_name(t->opts.correction), t->got, t->unit, t->expected,
                     count * t->nr, s->tolerance);
        assert_repeats(&ctx, t->kept, t->got, count * t->nr * sizeof *t->kept);
    }
}

static void matches_double_loop(void **state)
{
    under_each_correction(*state, check_summary);
}

static void local_curves_match(void **state)
{
    under_each_correction(*state, check_local);
}

/* In a square of side 10 and at r = 2, only the points with x = 5 are far enough from the edge.
 * The others count at r = 1, and must leave no trace. */
typedef struct {
    const char *name;
    spat_statistic statistic;
    double x[4], y[4], mark[4], intensity[4];
    double expected;
} border_case;

static const border_case border_cases[] = {
    {"no pair is left",
     SPAT_STAT_L,
     {1.5, 1.5, 1.5, 5},
     {1.5, 2, 2.9, 5},
     {1, 2, 4, 5},
     .expected = 0},
    /* Two ordered pairs of weight 1 / 0.3^2, over two centres of weight 1 / 0.3. */
    {"low intensity near the edge",
     SPAT_STAT_K,
     {1.5, 1.5, 5, 5},
     {1.5, 2, 5, 5.5},
     .intensity = {1e-7, 1e-7, 0.3, 0.3},
     1 / 0.3},
};

static void border_forgets_points_near_the_edge(void **state)
{
    border_case c = *(const border_case *)*state;
    const spat_pattern pattern = {.pts = {.n = 4,
                                          .dim = 2,
                                          .coord = {c.x, c.y},
                                          .value = c.mark[0] > 0 ? c.mark : NULL,
                                          .weight = c.intensity[0] > 0 ? c.intensity : NULL}};
    const double r[] = {0.6, 1, 1.45, 2};
    const spat_pattern_opts opts = {.statistic = c.statistic, BORDER, AT(r)};
    spat_window *window;
    spat_curve got;
    assert_ok(spat_window_box(2, (double[]){0, 0}, (double[]){10, 10}, &window, &err));
    assert_ok(spat_pattern_summarise(&pattern, window, &opts, NULL, NULL, &got, &err));
    double last = got.value[COUNT(r) - 1];
    spat_curve_free(&got);
    spat_window_free(window);
    assert_close(last, c.expected, 1e-12);
}

int main(void)
{
    spat_process_setup();
    int failed = RUN_CASES(matches_double_loop, cases);
    failed += RUN_CASES(local_curves_match, local_cases);
    return failed + RUN_CASES(border_forgets_points_near_the_edge, border_cases) > 0;
}
