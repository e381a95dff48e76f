/* Pair-potential processes: identities that hold only in equilibrium, and the law of two points. */
#include "support/check.h"
#include "support/replicates.h"
#include "support/sample.h"

/* The largest standard error allowed, as a share of either side of an identity. */
#define SHARE 0.05

typedef struct {
    size_t n;
    double r[3], gamma[3];
} steps;

typedef struct {
    const char *name, *model;
    scene_shape shape;
    bool torus;
    double beta; /* 0 with a count */
    size_t count;
    steps h;
    size_t trials;
} test_case;

/* clang-format off */
#define STRAUSS(gamma, r) {1, {r}, {gamma}}
#define CORED(gamma, r, hc) {2, {hc, r}, {0, gamma}}
#define STAIRS {3, {0.4, 0.8, 1.2}, {0, 0.3, 0.7}}
#define WELL {3, {0.6, 0.9, 1.2}, {0, 1.5, 0.6}}

static const test_case chains[] = {
    {"strauss", "strauss(0.6,0.4,1.2)", RECTANGLE, false, 0.6, 0, STRAUSS(0.4, 1.2), 110},
    {"strauss on a torus", "strauss(0.6,0.4,1.2)", RECTANGLE, true, 0.6, 0, STRAUSS(0.4, 1.2), 110},
    {"strauss in a polygon", "strauss(1,0.4,1)", ELL, false, 1, 0, STRAUSS(0.4, 1), 100},
    {"strauss in 3-D", "strauss(0.2,0.4,1.5)", BRICK, false, 0.2, 0, STRAUSS(0.4, 1.5), 100},
    {"a few points", "strauss(0.1,0.5,3)", RECTANGLE, false, 0.1, 0, STRAUSS(0.5, 3), 350},
    {"a core", "strauss(0.6,0.6,1.2,0.5)", RECTANGLE, false, 0.6, 0, CORED(0.6, 1.2, 0.5), 100},
    {"a core and attraction", "strauss(0.45,1.5,1.1,0.7)", RECTANGLE, true, 0.45, 0,
     CORED(1.5, 1.1, 0.7), 60},
    {"hardcore", "hardcore(0.7,1)", RECTANGLE, false, 0.7, 0, STRAUSS(0, 1), 100},
    {"hardcore in a polygon", "hardcore(1,0.8)", ELL, false, 1, 0, STRAUSS(0, 0.8), 100},
    {"hardcore on a 3-D torus", "hardcore(0.2,1.3)", BRICK, true, 0.2, 0, STRAUSS(0, 1.3), 100},
    {"pairpiece", "pairpiece(0.7)", RECTANGLE, true, 0.7, 0, STAIRS, 100},
    {"pairpiece in a polygon", "pairpiece(1)", ELL, false, 1, 0, STAIRS, 100},
    {"pairpiece with a well", "pairpiece(0.14)", BRICK, false, 0.14, 0,
     {3, {0.9, 1.4, 1.8}, {0, 1.5, 0.8}}, 30},
    {"strong inhibition", "strauss(3,0.05,1)", RECTANGLE, true, 3, 0, STRAUSS(0.05, 1), 70},
    {"a crowded hard core", "hardcore(6,1)", RECTANGLE, false, 6, 0, STRAUSS(0, 1), 70},
    {"thousands of points", "strauss(35,0.3,0.12)", RECTANGLE, false, 35, 0, STRAUSS(0.3, 0.12), 8},

    {"strauss with a count", "strauss(gamma=0.3,r=1.2)", RECTANGLE, false, 0, 50,
     STRAUSS(0.3, 1.2), 30},
    {"a count in a polygon", "strauss(gamma=0.3,r=1)", ELL, false, 0, 40, STRAUSS(0.3, 1), 30},
    {"a count in 3-D", "pairpiece", BRICK, false, 0, 50, {2, {1, 1.6}, {0.1, 0.5}}, 30},
    {"a count and attraction", "strauss(gamma=1.2,r=1)", RECTANGLE, true, 0, 30,
     STRAUSS(1.2, 1), 100},
    {"a count and a well", "pairpiece", RECTANGLE, false, 0, 40, WELL, 30},
    {"a count and a hard core", "hardcore(r=1)", RECTANGLE, true, 0, 60, STRAUSS(0, 1), 30},
    {"thousands with a count", "strauss(gamma=0.3,r=0.15)", RECTANGLE, false, 0, 2000,
     STRAUSS(0.3, 0.15), 6},
};

/* The default is the documented length for all of those, so a few show the rest. */
static const test_case full_chains[] = {
    {"strauss", "strauss(0.6,0.6,1.8)", RECTANGLE, false, 0.6, 0, STRAUSS(0.6, 1.8), 80},
    {"a crowded hard core", "hardcore(3,1)", RECTANGLE, true, 3, 0, STRAUSS(0, 1), 70},
    {"thousands of points", "strauss(25,0.5,0.2)", RECTANGLE, false, 25, 0, STRAUSS(0.5, 0.2), 6},
    {"a count", "strauss(gamma=0.3,r=1.2)", RECTANGLE, false, 0, 50, STRAUSS(0.3, 1.2), 30},
};

/* The starts of these are far from equilibrium. */
static const test_case short_chains[] = {
    {"strauss", "strauss(0.6,0.4,1.2)", RECTANGLE, false, 0.6, 0, STRAUSS(0.4, 1.2), 400},
    {"a crowded hard core", "hardcore(10,1)", RECTANGLE, false, 10, 0, STRAUSS(0, 1), 20},
    {"a count", "strauss(gamma=0.3,r=1.2)", RECTANGLE, false, 0, 50, STRAUSS(0.3, 1.2), 30},
};

static const test_case couples[] = {
    {"strauss", "strauss(gamma=0.3,r=4)", RECTANGLE, false, 0, 2, STRAUSS(0.3, 4), 4000},
    {"strauss on a torus", "strauss(gamma=0.3,r=4)", RECTANGLE, true, 0, 2, STRAUSS(0.3, 4), 4000},
    {"attraction", "strauss(gamma=6,r=2)", RECTANGLE, false, 0, 2, STRAUSS(6, 2), 3000},
    {"a core and attraction", "strauss(gamma=4,r=3,hc=1)", RECTANGLE, true, 0, 2,
     CORED(4, 3, 1), 3000},
    {"hardcore", "hardcore(r=4)", RECTANGLE, false, 0, 2, STRAUSS(0, 4), 3000},
    {"a forbidden ring", "pairpiece", RECTANGLE, false, 0, 2, {3, {2, 3, 4}, {2, 0, 0.5}}, 3000},
};
/* clang-format on */

static replicates start(const test_case *c, size_t iterations)
{
    static steps h; /* the simulator borrows these */
    static spat_potential potential;
    h = c->h;
    potential = (spat_potential){h.n, h.r, h.gamma, NULL};
    return replicates_of(
        c->model, c->shape,
        (spat_simulator_opts){.count = c->count,
                              .iterations = iterations,
                              .torus = c->torus,
                              .potential = strstr(c->model, "pairpiece") ? &potential : NULL});
}

/* As in simpp(1). */
static size_t default_length(const test_case *c)
{
    const plain_window w = shape_of(c->shape);
    bool attracts = false;
    for (size_t k = 0; k < c->h.n; k++)
        attracts |= c->h.gamma[k] > 1;
    double scale = c->count ? (double)c->count : c->beta * plain_measure(&w);
    return (size_t)(200 * fmax(scale, 50) * (attracts ? 5 : 1));
}

typedef struct {
    double factor, neighbours;
} surroundings;

/* What a site meets in the points other than `skip`. A hard core has no neighbours within its own
 * range, so they are counted a little farther. */
static surroundings look(const replicates *r, const steps *h, const double site[3], size_t skip)
{
    double reach = h->r[h->n - 1] * (h->gamma[h->n - 1] < 0.1 ? 1.3 : 1);
    double far = r->torus ? r->plain.high[0] - r->plain.low[0] - reach : INFINITY;
    surroundings s = {1, 0};
    for (size_t j = 0; j < r->n && s.factor > 0; j++) {
        double along = fabs(r->site[j][0] - site[0]);
        if ((along > reach && along < far) || j == skip)
            continue;
        double d2 = squared_gap(r, site, r->site[j]);
        size_t k = 0;
        while (k < h->n && d2 > h->r[k] * h->r[k])
            k++;
        s.factor *= k < h->n ? h->gamma[k] : 1;
        s.neighbours += d2 <= reach * reach;
    }
    return s;
}

typedef struct {
    tally left, excess; /* one side, and the other less it */
} identity;

static void add_sides(identity *id, double left, double right)
{
    tally_add(&id->left, left);
    tally_add(&id->excess, right - left);
}

/* Georgii, Nguyen and Zessin: the sum of f over the points has the mean of the integral of f times
 * the conditional intensity. Here f is 1, and the number of neighbours. */
static void add_free(const test_case *c, const replicates *r, uint64_t *seed, identity ids[2])
{
    double mass = c->beta * plain_measure(&r->plain), sum = 0, integral[2] = {0};
    size_t probes = (size_t)fmin(4 * mass + 50, 3000);
    for (size_t i = 0; i < r->n; i++) {
        surroundings s = look(r, &c->h, r->site[i], i);
        assert_true(s.factor > 0);
        sum += s.neighbours;
    }
    for (size_t k = 0; k < probes; k++) {
        double site[3] = {0};
        draw_inside(&r->plain, seed, site);
        surroundings s = look(r, &c->h, site, SIZE_MAX);
        integral[0] += s.factor * mass / (double)probes;
        integral[1] += s.factor * mass / (double)probes * s.neighbours;
    }
    add_sides(&ids[0], (double)r->n, integral[0]);
    add_sides(&ids[1], sum, integral[1]);
}

/* With a fixed count, moving a point to a uniform site with Barker's chance keeps the law. So the
 * mean of f before such moves is that after. Here f is 1 / (1 + neighbours), and neighbours. */
static void add_fixed(const test_case *c, const replicates *r, uint64_t *seed, identity ids[2])
{
    assert_int_equal(r->n, c->count);
    double before[2] = {0}, after[2] = {0};
    for (size_t i = 0; i < r->n; i++) {
        surroundings own = look(r, &c->h, r->site[i], i);
        assert_true(own.factor > 0);
        for (size_t k = 0; k <= 1000 / r->n; k++) {
            double site[3] = {0};
            draw_inside(&r->plain, seed, site);
            surroundings s = look(r, &c->h, site, i);
            double chance = s.factor / (s.factor + own.factor);
            before[0] += chance / (1 + own.neighbours);
            after[0] += chance / (1 + s.neighbours);
            before[1] += chance * own.neighbours;
            after[1] += chance * s.neighbours;
        }
    }
    for (int f = 0; f < 2; f++)
        add_sides(&ids[f], before[f], after[f]);
}

static void measure(const test_case *c, size_t iterations, identity ids[2])
{
    replicates r = start(c, iterations);
    for (uint64_t seed = 5; r.drawn < c->trials;) {
        replicates_next(&r);
        (c->count ? add_fixed : add_free)(c, &r, &seed, ids);
    }
    replicates_free(&r);
}

static void assert_equilibrium(const test_case *c, size_t iterations)
{
    identity ids[2] = {0};
    measure(c, iterations, ids);
    for (int f = 0; f < 2; f++)
        assert_estimate(f ? "the second identity" : "the first identity",
                        ids[f].left.mean + ids[f].excess.mean, tally_error(&ids[f].excess),
                        ids[f].left.mean, SHARE);
}

static void has_the_documented_length(void **state)
{
    replicates own = start(*state, 0), told = start(*state, default_length(*state));
    replicates_next(&own);
    replicates_next(&told);
    assert_int_equal(own.n, told.n);
    assert_memory_equal(own.site, told.site, own.n * sizeof *own.site);
    replicates_free(&own);
    replicates_free(&told);
}

static void settles_by_default(void **state)
{
    assert_equilibrium(*state, 0);
}

static void settles_in_a_quarter(void **state)
{
    assert_equilibrium(*state, default_length(*state) / 4);
}

static void fails_in_a_thousandth(void **state)
{
    identity ids[2] = {0};
    measure(*state, default_length(*state) / 1000, ids);
    assert_true(fabs(ids[1].excess.mean) > 8 * tally_error(&ids[1].excess));
}

/* The chance that two uniform points of the rectangle are within t, up to half its height. */
static double uniform_within(bool torus, double t)
{
    const double a = 12, b = 9;
    return (M_PI * a * b * t * t + (torus ? 0 : pow(t, 4) / 2 - 4 * (a + b) * pow(t, 3) / 3)) /
           (a * a * b * b);
}

/* The same, weighted by the potential. */
static double weight_within(const test_case *c, double t)
{
    double sum = 0, below = 0;
    for (size_t k = 0; k < c->h.n; k++) {
        double up_to = uniform_within(c->torus, fmin(c->h.r[k], t));
        sum += c->h.gamma[k] * (up_to - below);
        below = up_to;
    }
    return sum + (isinf(t) ? 1 : uniform_within(c->torus, t)) - below;
}

static void two_points_have_their_law(void **state)
{
    const test_case *c = *state;
    const double t[] = {c->h.r[c->h.n - 1], c->torus ? 4.5 : 6};
    replicates r = start(c, 80);
    tally within[COUNT(t)] = {{0}};
    while (r.drawn < c->trials) {
        replicates_next(&r);
        assert_int_equal(r.n, 2);
        for (size_t k = 0; k < COUNT(t); k++)
            tally_add(&within[k], squared_gap(&r, r.site[0], r.site[1]) <= t[k] * t[k]);
    }
    replicates_free(&r);
    for (size_t k = 0; k < COUNT(t); k++)
        assert_mean("the chance", &within[k], weight_within(c, t[k]) / weight_within(c, INFINITY),
                    0.05);
}

/* When every pair interacts, n has a chance in proportion to (beta |W|)^n gamma^C(n,2) / n!. */
static void a_long_range_gives_the_count_its_law(void **state)
{
    (void)state;
    double weight = 1, total = 0, mean = 0;
    for (int n = 0; n < 50; n++) {
        total += weight;
        mean += n * weight;
        weight *= 0.02 * 108 * pow(0.7, n) / (n + 1);
    }
    replicates r =
        replicates_of("strauss(0.02,0.7,20)", RECTANGLE, (spat_simulator_opts){.iterations = 150});
    tally count = {0}, empty = {0};
    while (r.drawn < 4000) {
        replicates_next(&r);
        tally_add(&count, (double)r.n);
        tally_add(&empty, r.n == 0);
    }
    replicates_free(&r);
    assert_mean("the count", &count, mean / total, 0.02);
    assert_mean("the chance of no points", &empty, 1 / total, 0.05);
}

/* With a fixed count, scaling the factor at every distance changes nothing, although the product
 * of a point's factors may then be beyond the range of a double. */
static void scale_is_free(const test_case *plain, double scale)
{
    test_case scaled = *plain;
    scaled.h = (steps){2, {plain->h.r[0], 20}, {plain->h.gamma[0] * scale, scale}};
    replicates r = start(&scaled, 5000);
    identity ids[2] = {0};
    for (uint64_t seed = 5; r.drawn < plain->trials;) {
        replicates_next(&r);
        add_fixed(plain, &r, &seed, ids);
    }
    replicates_free(&r);
    assert_estimate("the neighbours", ids[1].left.mean + ids[1].excess.mean,
                    tally_error(&ids[1].excess), ids[1].left.mean, SHARE);
}

static const test_case unscaled = {"", "pairpiece", RECTANGLE, true, 0, 40, STRAUSS(0.3, 1.5), 20};

static void small_factors_keep_the_law(void **state)
{
    (void)state;
    scale_is_free(&unscaled, 1e-3);
    scale_is_free(&unscaled, 1e-10);
}

static void large_factors_keep_the_law(void **state)
{
    (void)state;
    scale_is_free(&unscaled, 1e3);
    scale_is_free(&unscaled, 1e10);
}

static void count_warning(void *user, spat_level level, const char *message)
{
    (void)message;
    *(int *)user += level == SPAT_WARNING;
}

/* All 60 points are within r / 2 of the first with the chance (pi r^2 / 4 / 108)^59 = exp(-372.3),
 * and then weigh 1.3^1770 = exp(464.4). So patterns with up to 200 close pairs, which weigh at most
 * exp(52.5), have a chance below exp(-39). A chain that stays among them must have warned. */
static void collapses_or_warns(void **state)
{
    (void)state;
    const char *model = "strauss(gamma=1.3,r=0.5)";
    const spat_simulator_opts opts = {.count = 60, .torus = true};
    replicates r = replicates_of(model, RECTANGLE, opts);
    int warnings = 0, pairs = 0;
    spat_process *process;
    spat_simulator *again;
    assert_ok(spat_process_parse(model, &process, &err));
    assert_ok(spat_simulator_new(process, r.window, &opts,
                                 &(spat_context){.note = count_warning, .user = &warnings}, &again,
                                 &err));
    spat_simulator_free(again);
    spat_process_free(process);
    replicates_next(&r);
    for (size_t i = 0; i < r.n; i++)
        for (size_t j = 0; j < i; j++)
            pairs += squared_gap(&r, r.site[i], r.site[j]) <= 0.25;
    replicates_free(&r);
    if (!warnings && pairs <= 200)
        fail_msg("there are only %d close pairs, and no warning", pairs);
}

int main(void)
{
    spat_process_setup();
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_long_range_gives_the_count_its_law),
                                       cmocka_unit_test(collapses_or_warns),
                                       cmocka_unit_test(small_factors_keep_the_law),
                                       cmocka_unit_test(large_factors_keep_the_law)};
    int failed = cmocka_run_group_tests(tests, NULL, NULL);
    failed += RUN_CASES(has_the_documented_length, chains);
    failed += RUN_CASES(settles_by_default, full_chains);
    failed += RUN_CASES(settles_in_a_quarter, chains);
    failed += RUN_CASES(fails_in_a_thousandth, short_chains);
    return failed + RUN_CASES(two_points_have_their_law, couples) > 0;
}
