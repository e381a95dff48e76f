/* Estimates of intensity against plain sums and theory, and bandwidths against plain criteria. */
#include "spatial/intensity.h"

#include "core/order.h"
#include "intensity/mass.h"
#include "support/check.h"
#include "support/replicates.h"
#include "support/sample.h"

enum { NTARGETS = 40 };

#define NOBODY ((size_t)-1)

/* Cressie (1993), eqs. 8.5.11, 8.5.12 and 8.2.8. */
static double density(spat_smoothing_kernel kernel, double x, double y, double h)
{
    x /= h;
    y /= h;
    if (kernel == SPAT_SMOOTH_GAUSSIAN)
        return x * x + y * y < 400 ? exp(-(x * x + y * y) / 2) / (2 * M_PI * h * h) : 0;
    if (kernel == SPAT_SMOOTH_EPANECHNIKOV)
        return 2 / M_PI * fmax(1 - x * x - y * y, 0) / (h * h);
    return 0.75 * fmax(1 - x * x, 0) * 0.75 * fmax(1 - y * y, 0) / (h * h);
}

/* The masses are the library's, which intensity_mass.c checks. */
typedef struct {
    const spat_points *pts;
    const spat_window *window;
    spat_intensity_opts opts;
    double *weight, total;
} plain;

static plain plain_make(const scene *s, spat_intensity_opts opts)
{
    plain p = {&s->pattern.pts, s->window, opts, NEW(s->n, double)};
    for (size_t i = 0; i < s->n; i++) {
        p.weight[i] = p.pts->value ? p.pts->value[i] : 1;
        if (opts.correction == SPAT_EDGE_DIGGLE)
            p.weight[i] /= spat_mass_inside(p.window, spat_shape_of(opts.kernel), opts.bandwidth,
                                            (double[]){p.pts->coord[0][i], p.pts->coord[1][i]});
        p.total += p.weight[i];
    }
    return p;
}

static double kth_distance(const plain *p, const double site[2], size_t skip)
{
    double *d = NEW(p->pts->n, double);
    for (size_t j = 0; j < p->pts->n; j++)
        d[j] = j == skip ? INFINITY
                         : hypot(p->pts->coord[0][j] - site[0], p->pts->coord[1][j] - site[1]);
    double kth = spat_order_statistic(d, p->pts->n, (double)p->opts.neighbours);
    free(d);
    return kth;
}

static double plain_estimate(const plain *p, const double site[2], size_t skip)
{
    const spat_intensity_opts *o = &p->opts;
    bool flat = o->method == SPAT_INTENSITY_NEAREST;
    double h = o->neighbours ? kth_distance(p, site, skip) : o->bandwidth;
    double sum = flat ? (double)o->neighbours / (M_PI * h * h) : 0;
    for (size_t j = 0; !flat && j < p->pts->n; j++)
        if (j != skip)
            sum += p->weight[j] * density(o->kernel, p->pts->coord[0][j] - site[0],
                                          p->pts->coord[1][j] - site[1], h);
    const spat_kernel_shape *shape = flat ? &spat_flat_shape : spat_shape_of(o->kernel);
    return o->correction == SPAT_EDGE_UNIFORM ? sum / spat_mass_inside(p->window, shape, h, site)
                                              : sum;
}

typedef struct {
    const char *name;
    scene_spec spec;
    spat_intensity_opts opts;
} estimate_case;

#define GAUSSIAN(h) .bandwidth = (h)
#define ROUND(h) .kernel = SPAT_SMOOTH_EPANECHNIKOV, .bandwidth = (h)
#define SQUARE(h) .kernel = SPAT_SMOOTH_PRODUCT, .bandwidth = (h)
#define DIGGLE .correction = SPAT_EDGE_DIGGLE
#define RAW .correction = SPAT_EDGE_NONE
#define NEAREST(k) .method = SPAT_INTENSITY_NEAREST, .neighbours = (k)
#define ADAPTIVE(k) .method = SPAT_INTENSITY_ADAPTIVE, .neighbours = (k)

static const estimate_case estimates[] = {
    {"two points", {RECTANGLE, SCATTERED, 2}, {GAUSSIAN(0.7)}},
    {"term by term", {RECTANGLE, SCATTERED, 200}, {GAUSSIAN(0.1)}},
    {"one lattice", {RECTANGLE, SCATTERED, 2000, .marks = true}, {GAUSSIAN(0.4)}},
    {"lattices in clumps", {CASTLE, CLUMPED, 4000}, {GAUSSIAN(0.03), RAW}},
    {"lonely points on a lattice", {RECTANGLE, CLUMPED, 1500}, {GAUSSIAN(0.25), RAW}},
    {"very wide", {DISC, SCATTERED, 700}, {GAUSSIAN(500)}},
    {"far, Diggle", {ISLANDS, DOUBLED, 600, FAR}, {GAUSSIAN(1.5), DIGGLE}},
    {"tiny", {TRIANGLE, EDGES, 600, TINY}, {GAUSSIAN(1)}},
    {"round, narrow", {CASTLE, CLUMPED, 1500, .marks = true}, {ROUND(0.3)}},
    {"round, wide", {DISC, SCATTERED, 2000, FAR}, {ROUND(6), DIGGLE}},
    {"round, nodes", {ELL, NODES}, {ROUND(2), RAW}},
    {"square", {RECTANGLE, SCATTERED, 2000, .marks = true, TINY}, {SQUARE(4)}},
    {"square, all within", {STAR, DOUBLED, 300}, {SQUARE(40), DIGGLE}},
    {"nearest", {CASTLE, SCATTERED, 600}, {NEAREST(12)}},
    {"nearest, with ties", {ELL, NODES}, {NEAREST(7)}},
    {"nearest, with repeats", {CASTLE, DOUBLED, 300}, {NEAREST(70)}},
    {"nearest, all the others", {DISC, EDGES, 21, FAR}, {NEAREST(20), RAW}},
    {"adaptive", {DISC, CLUMPED, 600, .marks = true}, {ADAPTIVE(9)}},
    {"adaptive, square", {ELL, SCATTERED, 900}, {ADAPTIVE(300), .kernel = SPAT_SMOOTH_PRODUCT}},
};

static void assert_within(double got, double expected, double absolute, double relative)
{
    if (!(fabs(got - expected) <= absolute + relative * expected))
        fail_msg("got %.17g, expected %.17g", got, expected);
}

/* `got` is at the targets, then at the points with themselves, then without. The bounds are those
 * of ppdens(1); `rounding` is what that of the coordinates adds. */
static void check_estimates(const plain *p, const spat_points *targets, const double *got,
                            double rounding)
{
    const spat_intensity_opts *o = &p->opts;
    size_t n = p->pts->n;
    double relative = (o->neighbours ? 1e-9 : 1e-12) + rounding;
    double absolute = o->neighbours ? 0 : 1e-14 * p->total * density(o->kernel, 0, 0, o->bandwidth);
    for (size_t i = 0; i < NTARGETS; i++) {
        const double site[] = {targets->coord[0][i], targets->coord[1][i]};
        assert_within(got[i], plain_estimate(p, site, NOBODY), absolute, relative);
    }
    for (size_t i = 0; i < n; i += 1 + n / 300) {
        const double site[] = {p->pts->coord[0][i], p->pts->coord[1][i]};
        assert_within(got[NTARGETS + i], plain_estimate(p, site, NOBODY), absolute, relative);
        assert_within(got[NTARGETS + n + i], plain_estimate(p, site, i), o->kernel ? absolute : 0,
                      1e-9 + rounding);
    }
}

static void estimates_match_plain_sums(void **state)
{
    const estimate_case *c = *state;
    scene s = scene_make(c->spec, 5),
          at = scene_make((scene_spec){c->spec.shape, EDGES, NTARGETS, .place = c->spec.place}, 6);
    for (size_t i = 0; s.pattern.pts.value && i < s.n; i++)
        s.pattern.pts.value[i] = fabs(s.pattern.pts.value[i]);
    spat_intensity_opts opts = c->opts;
    opts.bandwidth *= s.scale;
    plain p = plain_make(&s, opts);
    size_t size = NTARGETS + 2 * s.n;
    double *got = NEW(size, double), *kept = NEW(size, double);
    for (spat_context ctx = {0}; next_context(&ctx);) {
        spat_intensity *e;
        assert_ok(spat_intensity_new(p.pts, s.window, &opts, &ctx, &e, &err));
        assert_ok(spat_intensity_at_data(e, false, got + NTARGETS, &err));
        assert_ok(spat_intensity_at_data(e, true, got + NTARGETS + s.n, &err));
        assert_ok(spat_intensity_at(e, &at.pattern.pts, got, &err));
        assert_repeats(&ctx, kept, got, size * sizeof *got);
        if (ctx.threads == 1)
            check_estimates(&p, &at.pattern.pts, got, s.tolerance - 1e-9);
        spat_intensity_free(e);
    }
    free(got);
    free(kept);
    free(p.weight);
    scene_free(&s);
    scene_free(&at);
}

/* One point against a heap of others at each distance: the terms themselves, on the lattice. */
static void each_term_is_within_its_bound(void **state)
{
    (void)state;
    enum { HEAP = 512, STEPS = 1500 };
    static double x[HEAP], y[HEAP], tx[STEPS], ty[STEPS], got[STEPS];
    for (size_t i = 0; i < STEPS; i++) {
        tx[i] = 0.01 * (double)i * cos(0.37 * (double)i);
        ty[i] = 0.01 * (double)i * sin(0.37 * (double)i);
    }
    const spat_points heap = {HEAP, 2, {x, y}}, targets = {STEPS, 2, {tx, ty}};
    spat_window *window;
    assert_ok(spat_window_disc(0, 0, 20, &window, &err));
    for (spat_context ctx = {0}; next_isa(&ctx);) {
        spat_intensity *e;
        assert_ok(spat_intensity_new(&heap, window, &(spat_intensity_opts){GAUSSIAN(1), RAW}, &ctx,
                                     &e, &err));
        assert_ok(spat_intensity_at(e, &targets, got, &err));
        for (size_t i = 0; i < STEPS; i++)
            assert_within(got[i] * 2 * M_PI / HEAP, exp(-(tx[i] * tx[i] + ty[i] * ty[i]) / 2),
                          1e-14, 1e-14);
        spat_intensity_free(e);
    }
    spat_window_free(window);
}

/* The midpoint rule's cells fit the window, whose corners are whole numbers. */
static void diggle_keeps_the_mass(void **state)
{
    (void)state;
    scene s = scene_make((scene_spec){ELL, EDGES, 300}, 7);
    spat_grid grid;
    assert_ok(spat_intensity_grid(s.window, 240, &grid, &err));
    size_t n = spat_grid_size(&grid);
    spat_points nodes = {n, 2, {NEW(n, double), NEW(n, double)}};
    spat_grid_nodes(&grid, false, 0, n, nodes.coord);
    double *values = NEW(n, double);
    for (int k = 0; k < 6; k++) {
        const spat_intensity_opts opts = {.kernel = (spat_smoothing_kernel)(k % 3),
                                          .correction = k < 3 ? SPAT_EDGE_DIGGLE : SPAT_EDGE_NONE,
                                          .bandwidth = 2};
        spat_intensity *e;
        assert_ok(spat_intensity_new(&s.pattern.pts, s.window, &opts, NULL, &e, &err));
        assert_ok(spat_intensity_at(e, &nodes, values, &err));
        double mass = 0;
        for (size_t i = 0; i < n; i++)
            mass += isnan(values[i]) ? 0 : values[i] * grid.step[0] * grid.step[1];
        if (k < 3)
            assert_close(mass, 300, 2e-4);
        else
            assert_true(mass < 240);
        spat_intensity_free(e);
    }
    free(values);
    free(nodes.coord[0]);
    free(nodes.coord[1]);
    scene_free(&s);
}

typedef struct {
    const char *name;
    spat_intensity_opts opts;
    double factor;
} bias_case;

/* For n uniform points, the share of the window within the k-th is Beta(k, n - k + 1), whose
 * inverse has the mean n / (k - 1); and the k - 1 within it are uniform there. */
static const bias_case biases[] = {
    {"Gaussian", {GAUSSIAN(1.5)}, 1},
    {"Epanechnikov", {ROUND(4)}, 1},
    {"product", {SQUARE(3)}, 1},
    {"nearest", {NEAREST(6)}, 6.0 / 5},
    {"adaptive", {ADAPTIVE(6), .kernel = SPAT_SMOOTH_EPANECHNIKOV}, 1}};

static void means_are_right_in_a_corner(void **state)
{
    const bias_case *c = *state;
    enum { N = 60 };
    scene corner = scene_make((scene_spec){RECTANGLE, EDGES, 1}, 1);
    double x[N], y[N], site[3], value;
    uint64_t seed = 11;
    tally t = {0};
    for (int k = 0; k < 1500; k++) {
        for (size_t i = 0; i < N; i++) {
            draw_inside(&corner.plain, &seed, site);
            x[i] = site[0];
            y[i] = site[1];
        }
        const spat_points pts = {N, 2, {x, y}};
        spat_intensity *e;
        assert_ok(spat_intensity_new(&pts, corner.window, &c->opts, &(spat_context){1}, &e, &err));
        assert_ok(spat_intensity_at(e, &corner.pattern.pts, &value, &err));
        tally_add(&t, value);
        spat_intensity_free(e);
    }
    assert_mean(c->name, &t, c->factor * N / plain_measure(&corner.plain), 0.02);
    scene_free(&corner);
}

static double plain_criterion(const scene *s, spat_intensity_opts opts, double h)
{
    bool likelihood = opts.rule == SPAT_BANDWIDTH_LIKELIHOOD;
    opts.bandwidth = h;
    opts.correction = likelihood ? SPAT_EDGE_DIGGLE : SPAT_EDGE_NONE;
    plain p = plain_make(s, opts);
    double sum = 0;
    for (size_t i = 0; i < s->n; i++) {
        double value = plain_estimate(&p, s->site[i], likelihood ? i : NOBODY);
        sum += likelihood ? 1 - log(value) : 1 / value;
    }
    free(p.weight);
    return likelihood ? sum : pow(log(sum / plain_measure(&s->plain)), 2);
}

static const estimate_case choices[] = {
    {"likelihood", {RECTANGLE, CLUMPED, 300}, {0}},
    {"likelihood, round", {CASTLE, CLUMPED, 120}, {ROUND(0)}},
    {"likelihood, disc", {DISC, CLUMPED, 100}, {0}},
    {"cvl", {ELL, SCATTERED, 150}, {.rule = SPAT_BANDWIDTH_CVL}},
    {"cvl, square", {RECTANGLE, CLUMPED, 150}, {SQUARE(0), .rule = SPAT_BANDWIDTH_CVL}}};

static void no_bandwidth_is_better(void **state)
{
    const estimate_case *c = *state;
    scene s = scene_make(c->spec, 8);
    spat_intensity *e;
    assert_ok(spat_intensity_new(&s.pattern.pts, s.window, &c->opts, NULL, &e, &err));
    const spat_smoothness *chosen = spat_intensity_smoothness(e);
    assert_int_equal(chosen->end, 0);
    for (const spat_bandwidth_score *t = chosen->tried; t < chosen->tried + chosen->ntried; t++)
        if (isnan(t->criterion))
            assert_true(isinf(plain_criterion(&s, c->opts, t->bandwidth)));
        else
            assert_close(t->criterion, plain_criterion(&s, c->opts, t->bandwidth), 1e-9);
    double best = plain_criterion(&s, c->opts, chosen->bandwidth);
    for (int k = 0; k < 11; k++) {
        double factor = pow(1.02, pow(1.6, k));
        assert_true(plain_criterion(&s, c->opts, chosen->bandwidth * factor) > best);
        assert_true(plain_criterion(&s, c->opts, chosen->bandwidth / factor) > best);
    }
    spat_intensity_free(e);
    scene_free(&s);
}

/* Eq. 8.5.29 pair by pair, with Ripley's weights, for a disc of radius h. */
static double plain_mse(const scene *s, double h)
{
    double n = (double)s->n, area = plain_measure(&s->plain), disc = M_PI * h * h, sum = 0;
    for (size_t i = 0; i < s->n; i++)
        for (size_t j = 0; j < s->n; j++) {
            double d = hypot(s->site[i][0] - s->site[j][0], s->site[i][1] - s->site[j][1]);
            if (i == j || d >= 2 * h)
                continue;
            double lens = 2 * h * h * acos(d / (2 * h)) - d / 2 * sqrt(4 * h * h - d * d);
            sum += (lens / disc - 2 * (d <= h)) / plain_share_inside(&s->plain, s->site[i], d);
        }
    return (area / n + sum * area / (n * (n - 1))) / disc;
}

static void mse_matches_its_pairs(void **state)
{
    (void)state;
    scene s = scene_make((scene_spec){ELL, SCATTERED, 150}, 9);
    const spat_intensity_opts opts = {ROUND(0), .rule = SPAT_BANDWIDTH_MSE};
    spat_intensity *e;
    assert_ok(spat_intensity_new(&s.pattern.pts, s.window, &opts, NULL, &e, &err));
    const spat_smoothness *chosen = spat_intensity_smoothness(e);
    assert_true(chosen->ntried > 200);
    for (size_t i = 0; i < chosen->ntried; i += 15) /* the variances are H^2 / 6 and h^2 / 4 */
        assert_close(chosen->tried[i].criterion,
                     plain_mse(&s, chosen->tried[i].bandwidth * sqrt(4.0 / 6)), 1e-3);
    spat_intensity_free(e);
    scene_free(&s);
}

int main(void)
{
    spat_process_setup();
    const struct CMUnitTest tests[] = {cmocka_unit_test(each_term_is_within_its_bound),
                                       cmocka_unit_test(diggle_keeps_the_mass),
                                       cmocka_unit_test(mse_matches_its_pairs)};
    return RUN_CASES(estimates_match_plain_sums, estimates) +
           RUN_CASES(means_are_right_in_a_corner, biases) +
           RUN_CASES(no_bandwidth_is_better, choices) + cmocka_run_group_tests(tests, NULL, NULL);
}
