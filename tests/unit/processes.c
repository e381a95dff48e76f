/* The exact simulators, against closed forms and plain simulations. The rectangle is 12 by 9. */
#include "support/check.h"
#include "support/plain_geometry.h"
#include "support/replicates.h"
#include "support/sample.h"

/* The largest standard errors allowed, as shares of the expected value. */
#define FIRST_SHARE 0.015
#define SECOND_SHARE 0.03

typedef enum { POISSON, CLUSTER, MATERN1, MATERN2, SQUARE, TRIANGULAR, HEXAGONAL } family;

typedef struct {
    family family;
    double rate;    /* lambda, kappa, or a lattice's spacing */
    double mu, var; /* of a cluster's size */
    double sigma, radius, inner, centres, r;
    double lost, added; /* the share thinned out, and the intensity of a Poisson layer on top */
} law;

typedef struct {
    const char *name, *model;
    scene_shape shape;
    size_t trials;
    double t[2]; /* where the second moment is checked */
    law law;
    spat_simulator_opts opts;
} moment_case;

#define TORUS .torus = true

/* clang-format off */
static const moment_case moment_cases[] = {
    {"poisson", "poisson(0.5)", RECTANGLE, 600, {0.7, 2}, {POISSON, .rate = 0.5}, {0}},
    {"poisson in a polygon", "poisson(0.5)", ELL, 600, {0.7, 1}, {POISSON, .rate = 0.5}, {0}},
    {"poisson in a disc", "poisson(0.5)", DISC, 600, {0.7, 2}, {POISSON, .rate = 0.5}, {0}},
    {"poisson in 3-D", "poisson(0.15)", BRICK, 600, {1, 2}, {POISSON, .rate = 0.15}, {0}},
    {"a fixed count", "poisson", RECTANGLE, 2000, {1, 3}, {.family = POISSON}, {.count = 10}},
    {"a fixed count in 3-D", "poisson", BRICK, 2000, {2, 3}, {.family = POISSON}, {.count = 10}},
    {"a count by rejection", "poisson(0.1)*thin(0.5)+poisson(0.05)", RECTANGLE, 2000, {1, 3},
     {.family = POISSON}, {.count = 8}},
    {"thomas", "thomas(0.1,4,0.5)", RECTANGLE, 1500, {0.4, 1.5},
     {CLUSTER, 0.1, 4, 4, .sigma = 0.5}, {0}},
    {"thomas on a torus", "thomas(0.1,4,0.5)", RECTANGLE, 1500, {0.4, 1.5},
     {CLUSTER, 0.1, 4, 4, .sigma = 0.5}, {TORUS}},
    {"thomas in a polygon", "thomas(0.1,3,0.5)", ELL, 1200, {0.3, 0.6},
     {CLUSTER, 0.1, 3, 3, .sigma = 0.5}, {0}},
    {"thomas in 3-D", "thomas(0.03,4,0.7)", BRICK, 1500, {0.8, 2},
     {CLUSTER, 0.03, 4, 4, .sigma = 0.7}, {0}},
    {"sigma as large as the window", "thomas(0.002,100,8)", RECTANGLE, 3000, {1, 4},
     {CLUSTER, 0.002, 100, 100, .sigma = 8}, {0}},
    {"sigma far larger than the window", "thomas(0.001,200,100)", RECTANGLE, 600, {1, 4},
     {CLUSTER, 0.001, 200, 200, .sigma = 100}, {0}},
    {"matclust", "matclust(0.1,4,1)", RECTANGLE, 1500, {0.7, 2.2},
     {CLUSTER, 0.1, 4, 4, .radius = 1}, {0}},
    {"matclust in 3-D", "matclust(0.03,4,scale=1.5)", BRICK, 1500, {1, 2},
     {CLUSTER, 0.03, 4, 4, .radius = 1.5}, {0}},
    {"negative binomial sizes", "neyman(0.1,3,9,sigma=0.7)", RECTANGLE, 3000, {0.5, 1.5},
     {CLUSTER, 0.1, 3, 9, .sigma = 0.7}, {0}},
    {"sizes of shape below 1", "neyman(0.3,1,4,sigma=0.7)", RECTANGLE, 3000, {0.5, 1.5},
     {CLUSTER, 0.3, 1, 4, .sigma = 0.7}, {0}},
    {"binomial sizes", "neyman(0.1,3,1.2,sigma=0.7)", RECTANGLE, 1500, {0.5, 1.5},
     {CLUSTER, 0.1, 3, 1.2, .sigma = 0.7}, {0}},
    {"a fixed size", "neyman(0.15,2,0,radius=1)", RECTANGLE, 1500, {0.5, 1.5},
     {CLUSTER, 0.15, 2, 0, .radius = 1}, {0}},
    {"a ring", "neyman(0.08,4,radius=1.5,inner=1)", RECTANGLE, 1500, {0.5, 2},
     {CLUSTER, 0.08, 4, 4, .radius = 1.5, .inner = 1}, {0}},
    {"a circle", "neyman(0.08,4,radius=1,inner=1)", RECTANGLE, 1500, {0.3, 1.5},
     {CLUSTER, 0.08, 4, 4, .radius = 1, .inner = 1}, {0}},
    {"centres", "neyman(centres=5,mu=6,var=12,sigma=0.5)", RECTANGLE, 1500, {0.5, 2},
     {CLUSTER, 0, 6, 12, .sigma = 0.5, .centres = 5}, {TORUS}},
    {"centres and a count", "neyman(centres=4,radius=1)", RECTANGLE, 1000, {0.5, 2.5},
     {CLUSTER, .radius = 1, .centres = 4}, {.count = 20, TORUS}},
    {"centres and a count by rejection", "neyman(centres=4,mu=4,var=4,radius=1)", RECTANGLE, 1000,
     {0.5, 2.5}, {CLUSTER, .radius = 1, .centres = 4}, {.count = 20, TORUS}},
    {"matern1", "matern1(0.5,0.8)", RECTANGLE, 2000, {1.2, 2}, {MATERN1, 0.5, .r = 0.8}, {0}},
    {"matern1 on a torus", "matern1(0.5,0.8)", RECTANGLE, 2000, {1.2, 2},
     {MATERN1, 0.5, .r = 0.8}, {TORUS}},
    {"matern1 in 3-D", "matern1(0.2,1)", BRICK, 1000, {1.5, 2.2}, {MATERN1, 0.2, .r = 1}, {0}},
    {"matern2", "matern2(1,1)", RECTANGLE, 1000, {1.3, 2.2}, {MATERN2, 1, .r = 1}, {0}},
    {"matern2 on a torus", "matern2(1,1)", RECTANGLE, 1000, {1.3, 2.2},
     {MATERN2, 1, .r = 1}, {TORUS}},
    {"matern2 in a disc", "matern2(1,1)", DISC, 1000, {1.3, 2.2}, {MATERN2, 1, .r = 1}, {0}},
    {"matern2 in 3-D", "matern2(0.2,1.3)", BRICK, 600, {1.7, 2.8}, {MATERN2, 0.2, .r = 1.3}, {0}},
    {"square", "square(1.7)", RECTANGLE, 1400, {1.71, 2.5}, {SQUARE, .rate = 1.7}, {0}},
    {"cubic", "square(2.3)", BRICK, 1000, {2.31, 3.3}, {SQUARE, .rate = 2.3}, {0}},
    {"triangular", "triangular(1.7)", RECTANGLE, 600, {1.71, 3}, {TRIANGULAR, .rate = 1.7}, {0}},
    {"hexagonal", "hexagonal(1.4)", RECTANGLE, 600, {1.41, 2.5}, {HEXAGONAL, .rate = 1.4}, {0}},
    {"square with sigma", "square(1.7,0.3)", RECTANGLE, 600, {1.2, 2},
     {SQUARE, 1.7, .sigma = 0.3}, {0}},
    {"triangular with a radius", "triangular(1.7,radius=0.6)", DISC, 600, {1.2, 2},
     {TRIANGULAR, 1.7, .radius = 0.6}, {0}},
    {"hexagonal with a wide sigma", "hexagonal(1.4,1)", RECTANGLE, 600, {1, 2},
     {HEXAGONAL, 1.4, .sigma = 1}, {0}},
    {"thinned clusters", "thomas(0.1,8,0.5)*thin(0.8)*thin(0.5)", RECTANGLE, 1500, {0.4, 1.5},
     {CLUSTER, 0.1, 8, 8, .sigma = 0.5, .lost = 0.6}, {0}},
    {"a thinned lattice and a layer", "square(1.7)*thin(0.7)+poisson(0.2)", RECTANGLE, 600, {1, 2},
     {SQUARE, 1.7, .lost = 0.3, .added = 0.2}, {0}},
    {"thin takes only the term before", "poisson(0.2)+matern2(1,1)*thin(0.5)", RECTANGLE, 1000,
     {1, 2}, {MATERN2, 1, .r = 1, .lost = 0.5, .added = 0.2}, {0}},
};
/* clang-format on */

static double arc(double cosine)
{
    return acos(fmax(fmin(cosine, 1), -1));
}

/* The area common to two discs whose centres are s apart. */
static double lens(double a, double b, double s)
{
    if (s <= fabs(a - b) || a * b == 0)
        return ball_measure(2, fmin(a, b));
    double p = arc((s * s + a * a - b * b) / (2 * s * a));
    double q = arc((s * s + b * b - a * a) / (2 * s * b));
    return a * a * (p - sin(2 * p) / 2) + b * b * (q - sin(2 * q) / 2);
}

enum { SLICES = 1000 };

/* The chance that two sites `gap` apart in the plane are within t once both are displaced. */
static double displaced_within(const law *l, double gap, double t)
{
    double a = l->radius, b = l->inner, v = 2 * l->sigma * l->sigma, sum = 0;
    double step = fmin(2 * a + 9 * l->sigma, gap + t) / SLICES;
    if (step == 0 || gap - t > SLICES * step)
        return gap <= t;
    for (int k = 0; k < SLICES; k++) {
        double s = (k + 0.5) * step;
        double density = v > 0 ? exp(-s * s / (2 * v)) / (2 * M_PI * v)
                               : (lens(a, a, s) - 2 * lens(a, b, s) + lens(b, b, s)) /
                                     pow(M_PI * (a * a - b * b), 2);
        double angle = gap > 0 ? arc((s * s + gap * gap - t * t) / (2 * s * gap)) : M_PI;
        sum += density * 2 * angle * s * step;
    }
    return sum;
}

static double sisters_within(const law *l, int dim, double t)
{
    if (l->sigma > 0) {
        double u = t / (2 * l->sigma);
        return dim == 2 ? 1 - exp(-u * u) : erf(u) - M_2_SQRTPI * u * exp(-u * u);
    }
    double z = fmin(t / (2 * l->radius), 1);
    if (dim == 3)
        return 8 * pow(z, 3) - 9 * pow(z, 4) + 2 * pow(z, 6);
    if (l->inner > 0)
        return l->inner == l->radius ? M_2_PI * asin(z) : displaced_within(l, 0, t);
    return 1 + ((8 * z * z - 2) * acos(z) - 2 * z * (2 * z * z + 1) * sqrt(1 - z * z)) / M_PI;
}

/* The integral of Matérn's product density, in which u is the union of two balls. */
static double matern_pairs(const law *l, int dim, double t)
{
    double a = l->rate, r = l->r, c = ball_measure(dim, r), step = (t - r) / SLICES, sum = 0;
    for (int k = 0; t > r && k < SLICES; k++) {
        double s = r + (k + 0.5) * step;
        double u = 2 * c - (dim == 2 ? lens(r, r, s)
                                     : M_PI * (4 * r + s) * pow(fmax(2 * r - s, 0), 2) / 12);
        double density = l->family == MATERN1
                             ? a * a * exp(-a * u)
                             : 2 * (c * expm1(-a * u) - u * expm1(-a * c)) / (c * u * (u - c));
        sum += density * dim * ball_measure(dim, s) / s * step;
    }
    return sum;
}

/* A honeycomb is a triangular lattice without every third node. */
static double lattice_neighbours(const law *l, int dim, double t)
{
    enum { FAR_NODES = 9 };
    double sum = 0;
    for (int i = -FAR_NODES; i <= FAR_NODES; i++)
        for (int j = -FAR_NODES; j <= FAR_NODES; j++)
            for (int k = 2 * (2 - dim); k <= 2 * (dim - 2); k++) {
                int norm = i * i + j * j + k * k + (l->family == SQUARE ? 0 : i * j);
                if (norm && (l->family != HEXAGONAL || (i - j + 3 * FAR_NODES) % 3 != 2))
                    sum += displaced_within(l, l->rate * sqrt(norm), t);
            }
    return sum;
}

typedef struct {
    double intensity, pairs; /* lambda, and lambda^2 K */
} moments;

static moments bare_moments(const moment_case *c, const plain_window *w, double t)
{
    const law *l = &c->law;
    double size = plain_measure(w), ball = ball_measure(w->dim, t), n = (double)c->opts.count;
    double core = ball_measure(w->dim, l->r), lambda = l->rate;
    if (n > 0) {
        double sisters = l->centres > 0 ? (sisters_within(l, 2, t) - ball / size) / l->centres : 0;
        return (moments){n / size, n * (n - 1) * (ball / size + sisters) / size};
    }
    switch (l->family) {
    case POISSON:
        return (moments){lambda, lambda * lambda * ball};
    case CLUSTER: {
        double kappa = l->rate + l->centres / size, mu = l->mu;
        double others = l->centres > 0 ? kappa - 1 / size : kappa;
        return (moments){kappa * mu,
                         kappa * (others * mu * mu * ball +
                                  (l->var + mu * mu - mu) * sisters_within(l, w->dim, t))};
    }
    case MATERN1:
        return (moments){lambda * exp(-lambda * core), matern_pairs(l, w->dim, t)};
    case MATERN2:
        return (moments){-expm1(-lambda * core) / core, matern_pairs(l, w->dim, t)};
    default:
        lambda = pow(l->rate, -w->dim) * (l->family == SQUARE       ? 1
                                          : l->family == TRIANGULAR ? 2 / sqrt(3)
                                                                    : 4 / sqrt(27));
        return (moments){lambda, lambda * lattice_neighbours(l, w->dim, t)};
    }
}

static moments moments_of(const moment_case *c, const plain_window *w, double t)
{
    moments m = bare_moments(c, w, t);
    double p = 1 - c->law.lost, added = c->law.added;
    return (moments){p * m.intensity + added, p * p * m.pairs + added *
                                                                    (added + 2 * p * m.intensity) *
                                                                    ball_measure(w->dim, t)};
}

/* Translation weights make the sum unbiased for lambda^2 K. */
static void add_pairs(const replicates *r, const double t[2], tally pairs[2])
{
    double sum[2] = {0}, size = plain_measure(&r->plain);
    for (size_t i = 0; i < r->n; i++)
        for (size_t j = 0; j < i; j++) {
            const double *a = r->site[i], *b = r->site[j];
            double d2 = squared_gap(r, a, b);
            if (d2 > t[1] * t[1])
                continue;
            const double lag[3] = {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
            double weight = 2 / (r->torus ? size : plain_overlap(&r->plain, lag));
            sum[0] += d2 <= t[0] * t[0] ? weight : 0;
            sum[1] += weight;
        }
    tally_add(&pairs[0], sum[0]);
    tally_add(&pairs[1], sum[1]);
}

static void assert_apart(const replicates *r, double gap)
{
    for (size_t i = 0; i < r->n; i++)
        for (size_t j = 0; j < i; j++)
            if (!(squared_gap(r, r->site[i], r->site[j]) > gap * gap))
                fail_msg("points %zu and %zu are within %g", j, i, gap);
}

/* Parents or rivals missed outside the window would show in this strip within a box's edge. */
static double strip_intensity(const replicates *r)
{
    const double width = 0.5;
    double core = 1, n = 0;
    for (int d = 0; d < r->plain.dim; d++)
        core *= r->plain.high[d] - r->plain.low[d] - 2 * width;
    for (size_t i = 0; i < r->n; i++) {
        bool near = false;
        for (int d = 0; d < r->plain.dim; d++)
            near |=
                r->site[i][d] < r->plain.low[d] + width || r->site[i][d] > r->plain.high[d] - width;
        n += near;
    }
    return n / (plain_measure(&r->plain) - core);
}

typedef struct {
    tally intensity, strip, pairs[2];
} summary;

static void summarise(const replicates *r, const double t[2], summary *s)
{
    tally_add(&s->intensity, (double)r->n / plain_measure(&r->plain));
    if (r->plain.kind == PLAIN_BOX)
        tally_add(&s->strip, strip_intensity(r));
    add_pairs(r, t, s->pairs);
}

static void has_its_moments(void **state)
{
    const moment_case *c = *state;
    replicates r = replicates_of(c->model, c->shape, c->opts);
    summary s = {0};
    while (r.drawn < c->trials) {
        replicates_next(&r);
        summarise(&r, c->t, &s);
        if (c->opts.count)
            assert_int_equal(r.n, c->opts.count);
        if (c->law.r > 0 && c->law.added == 0)
            assert_apart(&r, c->law.r);
    }
    replicates_free(&r);
    const moments near = moments_of(c, &r.plain, c->t[0]), far = moments_of(c, &r.plain, c->t[1]);
    assert_mean("the intensity", &s.intensity, near.intensity, FIRST_SHARE);
    if (r.plain.kind == PLAIN_BOX)
        assert_mean("the intensity at the edge", &s.strip, near.intensity, SECOND_SHARE);
    assert_mean("the nearer pairs", &s.pairs[0], near.pairs, SECOND_SHARE);
    assert_mean("the farther pairs", &s.pairs[1], far.pairs, SECOND_SHARE);
}

/* Ripley (1977) with 27 parents and the radius 0.07, which checks the formulas above. */
static void sisters_give_the_reference_k(void **state)
{
    (void)state;
    const law l = {CLUSTER, .radius = 0.07};
    assert_close(ball_measure(2, 0.05) + sisters_within(&l, 2, 0.05) / 27, 0.0210960316, 1e-10);
    assert_close(ball_measure(2, 0.1) + displaced_within(&l, 0, 0.1) / 27, 0.0636627589, 1e-7);
}

/* A cap of 60 degrees is a quarter of the sphere. */
static void poisson_covers_the_sphere(void **state)
{
    (void)state;
    replicates r = replicates_of("poisson(0.05)", SPHERE, (spat_simulator_opts){0});
    double mean = 0.05 * 4 * M_PI * r.plain.radius * r.plain.radius;
    tally count = {0}, north = {0}, west = {0}, pairs = {0};
    while (r.drawn < 800) {
        replicates_next(&r);
        double in_north = 0, in_west = 0, close = 0;
        for (size_t i = 0; i < r.n; i++) {
            in_north += r.site[i][1] > 30;
            in_west += r.site[i][0] < -90;
            for (size_t j = 0; j < i; j++)
                close += plain_separation(&r.plain, false, r.site[i], r.site[j]) <
                         r.plain.radius * M_PI / 3;
        }
        tally_add(&count, (double)r.n);
        tally_add(&north, in_north);
        tally_add(&west, in_west);
        tally_add(&pairs, 2 * close);
    }
    replicates_free(&r);
    assert_mean("the count", &count, mean, FIRST_SHARE);
    assert_mean("the north", &north, mean / 4, SECOND_SHARE);
    assert_mean("the west", &west, mean / 4, SECOND_SHARE);
    assert_mean("the pairs", &pairs, mean * mean / 4, SECOND_SHARE);
}

typedef struct {
    const char *name, *model;
    scene_shape shape;
    bool thins;
    double factor; /* of the cells' values */
    size_t count;
} grid_case;

static const grid_case grid_cases[] = {
    {"an intensity", "poisson", RECTANGLE, false, 1, 0},
    {"an intensity times lambda", "poisson(1.5)", RECTANGLE, false, 1.5, 0},
    {"an intensity in a polygon", "poisson(2)", ELL, false, 2, 0},
    {"an intensity and a count", "poisson", RECTANGLE, false, 1, 40},
    {"an intensity and a count in a polygon", "poisson", ELL, false, 1, 40},
    {"a retention", "poisson(1)*thin", RECTANGLE, true, 1, 0},
    {"a retention times p", "poisson(3)*thin(0.5)", ELL, true, 1.5, 0},
};

/* The cells are 5 by 6 and overhang the window. Their edges and its corners are integer nodes. */
static void follows_the_grid(void **state)
{
    enum { CELLS = 6 };
    const grid_case *c = *state;
    const plain_window w = shape_of(c->shape);
    double values[CELLS] = {0.3, 1, 0.5, 0.8, 0, c->thins ? 0.6 : NAN};
    const double x0 = w.low[0] - 1, y0 = w.low[1] - 1;
    const spat_raster raster = {{2, {x0 + 2.5, y0 + 3}, {5, 6}, {3, 2, 1}, 0}, .values = values};
    double expected[CELLS] = {0}, total = 0;
    for (int x = 0; x < 15; x++)
        for (int y = 0; y < 12; y++)
            if (plain_contains(&w, (double[3]){x0 + x + 0.5, y0 + y + 0.5})) {
                double mass = c->factor * fmax(values[y / 6 * 3 + x / 5], 0);
                expected[y / 6 * 3 + x / 5] += mass;
                total += mass;
            }
    replicates r = replicates_of(c->model, c->shape,
                                 (spat_simulator_opts){.count = c->count,
                                                       .intensity = c->thins ? NULL : &raster,
                                                       .retention = c->thins ? &raster : NULL});
    tally counts[CELLS] = {{0}}, pairs = {0};
    while (r.drawn < 2000) {
        replicates_next(&r);
        double in[CELLS] = {0}, n = (double)r.n;
        for (size_t i = 0; i < r.n; i++)
            in[(int)((r.site[i][1] - y0) / 6) * 3 + (int)((r.site[i][0] - x0) / 5)]++;
        for (int k = 0; k < CELLS; k++)
            tally_add(&counts[k], in[k]);
        tally_add(&pairs, n * (n - 1));
    }
    replicates_free(&r);
    double n = c->count ? (double)c->count : total;
    for (int k = 0; k < CELLS; k++)
        assert_mean("a cell's count", &counts[k], expected[k] * n / total, SECOND_SHARE);
    assert_mean("the pairs", &pairs, n * (c->count ? n - 1 : n), FIRST_SHARE);
}

typedef struct {
    const char *name, *model;
    scene_shape shape;
    size_t trials;
    double r, lambda, margin; /* lambda is 0 for ssi */
    spat_simulator_opts opts;
} dart_case;

static const dart_case dart_cases[] = {
    {"matern3", "matern3(0.6,1.5)", RECTANGLE, 500, 1.5, 0.6, 7.5, {0}},
    {"matern3 near saturation", "matern3(2,2)", RECTANGLE, 400, 2, 2, 10, {0}},
    {"matern3 on a torus", "matern3(2,1.5)", RECTANGLE, 500, 1.5, 2, 0, {TORUS}},
    {"matern3 in a disc", "matern3(0.6,1.5)", DISC, 500, 1.5, 0.6, 7.5, {0}},
    {"matern3 in 3-D", "matern3(0.06,2)", BRICK, 1000, 2, 0.06, 4, {0}},
    {"ssi", "ssi(1.5)", RECTANGLE, 600, 1.5, 0, 0, {.count = 32}},
    {"ssi on a torus", "ssi(1.5)", RECTANGLE, 600, 1.5, 0, 0, {.count = 27, TORUS}},
    {"ssi in a disc", "ssi(1.5)", DISC, 600, 1.5, 0, 0, {.count = 23}},
    {"ssi in 3-D", "ssi(2)", BRICK, 400, 2, 0, 0, {.count = 35}},
};

/* Primaries arrive in unit time, and those that stay exclude the later ones. */
static void throw_darts(const dart_case *c, replicates *r, size_t room, uint64_t *seed)
{
    const plain_window *w = &r->plain;
    double rate = c->lambda, time = 0;
    for (int d = 0; d < w->dim; d++)
        rate *= w->high[d] - w->low[d] + 2 * c->margin;
    size_t n = 0;
    while (c->opts.count ? n < c->opts.count : (time -= log1p(-draw_uniform(seed))) < rate) {
        assert_true(n < room);
        for (int d = 0; d < w->dim; d++)
            r->site[n][d] = w->low[d] - c->margin +
                            (w->high[d] - w->low[d] + 2 * c->margin) * draw_uniform(seed);
        size_t j = 0;
        while (j < n && squared_gap(r, r->site[j], r->site[n]) > c->r * c->r)
            j++;
        n += j == n && (c->margin > 0 || plain_contains(w, r->site[n]));
    }
    r->n = 0;
    for (size_t i = 0; i < n; i++)
        if (plain_contains(w, r->site[i]))
            memmove(r->site[r->n++], r->site[i], sizeof *r->site);
}

static void assert_alike(const char *what, const tally *got, const tally *plain, double share)
{
    assert_estimate(what, got->mean, hypot(tally_error(got), tally_error(plain)), plain->mean,
                    share);
}

static void matches_plain_darts(void **state)
{
    enum { ROOM = 1000 };
    const dart_case *c = *state;
    const double t[2] = {1.3 * c->r, 2 * c->r};
    replicates r = replicates_of(c->model, c->shape, c->opts), plain = r;
    plain.site = checked_calloc(ROOM, sizeof *plain.site);
    summary got = {0}, expected = {0};
    for (uint64_t seed = 7; r.drawn < c->trials;) {
        replicates_next(&r);
        assert_apart(&r, c->r);
        summarise(&r, t, &got);
        throw_darts(c, &plain, ROOM, &seed);
        summarise(&plain, t, &expected);
    }
    free(plain.site);
    replicates_free(&r);
    assert_alike("the intensity", &got.intensity, &expected.intensity, FIRST_SHARE);
    if (r.plain.kind == PLAIN_BOX)
        assert_alike("the intensity at the edge", &got.strip, &expected.strip, 0.04);
    for (int k = 0; k < 2; k++)
        assert_alike("the pairs", &got.pairs[k], &expected.pairs[k], SECOND_SHARE);
}

typedef struct {
    const char *name;
    scene_shape shape;
    bool torus;
} full_case;

static const full_case full_cases[] = {
    {"a rectangle", RECTANGLE, false}, {"a torus", RECTANGLE, true}, {"a disc", DISC, false},
    {"a castle", CASTLE, false},       {"islands", ISLANDS, false},  {"a box", BRICK, false},
};

static void assert_no_room(const replicates *r, const double site[3])
{
    for (size_t i = 0; i < r->n; i++)
        if (squared_gap(r, r->site[i], site) <= 1)
            return;
    if (plain_contains(&r->plain, site))
        fail_msg("there is room at %.10g,%.10g,%.10g", site[0], site[1], site[2]);
}

/* A gap in the plane, however small, has a corner where two circles cross or lies on the edge. */
static void saturation_leaves_no_room(void **state)
{
    const full_case *c = *state;
    replicates r = replicates_of("ssi(1)", c->shape, (spat_simulator_opts){.torus = c->torus});
    for (uint64_t seed = 3; r.drawn < (r.plain.dim == 2 ? 10 : 2);) {
        replicates_next(&r);
        assert_apart(&r, 1);
        for (size_t i = 0; i < 3000; i++) {
            double site[3] = {0};
            if (i % 4)
                draw_inside(&r.plain, &seed, site);
            else
                draw_on_edge(&r.plain, i / 4, &seed, site);
            assert_no_room(&r, site);
        }
        for (size_t k = 0; r.plain.dim == 2 && k < r.n * r.n; k++) {
            const double *a = r.site[k / r.n], *b = r.site[k % r.n];
            double dx = b[0] - a[0], dy = b[1] - a[1], d2 = dx * dx + dy * dy;
            if (d2 == 0 || d2 >= 4)
                continue;
            double out = sqrt((1 + 1e-7) / d2 - 0.25);
            assert_no_room(&r, (double[3]){a[0] + dx / 2 - out * dy, a[1] + dy / 2 + out * dx});
        }
    }
    replicates_free(&r);
}

/* The jamming limits of discs and of spheres. */
static void saturation_has_the_known_cover(void **state)
{
    (void)state;
    for (int dim = 2; dim <= 3; dim++) {
        replicates r = replicates_of(dim == 2 ? "ssi(0.5)" : "ssi(1.25)",
                                     dim == 2 ? RECTANGLE : BRICK, (spat_simulator_opts){TORUS});
        tally cover = {0};
        while (r.drawn < (dim == 2 ? 100 : 30)) {
            replicates_next(&r);
            tally_add(&cover, (double)r.n * ball_measure(dim, dim == 2 ? 0.25 : 0.625) /
                                  plain_measure(&r.plain));
        }
        replicates_free(&r);
        assert_mean("the cover", &cover, dim == 2 ? 0.54707 : 0.38413, dim == 2 ? 0.002 : 0.006);
    }
}

typedef struct {
    const char *name, *model;
    double p, gamma;
    spat_simulator_opts opts;
} thin_case;

static const thin_case thin_cases[] = {
    {"independent", "thin(0.4)", 0.4, 1, {0}},
    {"a fixed count", "thin", 0.5, 1, {.count = 3}},
    {"repulsion", "thin(0.7,0.3,1)", 0.7, 0.3, {0}},
    {"exclusion", "thin(0.7,0,1)", 0.7, 0, {0}},
    {"attraction", "thin(0.3,2,1)", 0.3, 2, {0}},
    {"repulsion on a torus", "thin(0.7,0.3,1)", 0.7, 0.3, {TORUS}},
    {"repulsion and a count", "thin(0.6,0.3,1)", 0.6, 0.3, {.count = 3, .iterations = 120}},
};

/* Two points coincide, two are exactly r apart, and two are neighbours only on the torus. */
static void thinning_matches_enumeration(void **state)
{
    enum { N = 6 };
    const thin_case *c = *state;
    const plain_window w = shape_of(RECTANGLE);
    double x[N] = {0.25, 1.25, 1.5, 1.5, 6, 11.75}, y[N] = {4, 4, 4.5, 4.5, 4, 4};
    double label[N] = {0, 1, 2, 3, 4, 5}, total = 0, kept[N] = {0}, squared = 0;
    for (int i = 0; i < N; i++) {
        x[i] += w.low[0];
        y[i] += w.low[1];
    }
    spat_simulator_opts opts = c->opts;
    const spat_points given = {.n = N, .dim = 2, .coord = {x, y}, .value = label};
    opts.given = &given;
    opts.ngiven = 1;
    replicates r = replicates_of(c->model, RECTANGLE, opts);
    for (unsigned set = 0; set < 1U << N; set++) {
        size_t n = (size_t)__builtin_popcount(set);
        double weight = opts.count && n != opts.count ? 0 : pow(c->p / (1 - c->p), (double)n);
        for (int i = 0; i < N; i++)
            for (int j = 0; j < i; j++)
                if ((set >> i & set >> j & 1) &&
                    squared_gap(&r, (double[3]){x[i], y[i]}, (double[3]){x[j], y[j]}) <= 1)
                    weight *= c->gamma;
        total += weight;
        squared += weight * (double)(n * n);
        for (int i = 0; i < N; i++)
            kept[i] += weight * (set >> i & 1);
    }
    tally got[N] = {{0}}, squares = {0};
    for (uint64_t k = 1; k <= 1500; k++) {
        spat_points pts;
        assert_ok(spat_simulate(r.simulator, r.seed, k, &pts, &err));
        double is_kept[N] = {0};
        for (size_t i = 0; i < pts.n; i++) {
            assert_true(pts.coord[0][i] == x[(int)pts.value[i]]);
            is_kept[(int)pts.value[i]]++;
        }
        for (int i = 0; i < N; i++)
            tally_add(&got[i], is_kept[i]);
        tally_add(&squares, (double)(pts.n * pts.n));
        spat_points_free(&pts);
    }
    replicates_free(&r);
    for (int i = 0; i < N; i++)
        assert_mean("a point's chance", &got[i], kept[i] / total, 0.08);
    assert_mean("the squared count", &squares, squared / total, SECOND_SHARE);
}

int main(void)
{
    spat_process_setup();
    const struct CMUnitTest tests[] = {cmocka_unit_test(sisters_give_the_reference_k),
                                       cmocka_unit_test(poisson_covers_the_sphere),
                                       cmocka_unit_test(saturation_has_the_known_cover)};
    int failed = cmocka_run_group_tests(tests, NULL, NULL);
    failed += RUN_CASES(has_its_moments, moment_cases);
    failed += RUN_CASES(follows_the_grid, grid_cases);
    failed += RUN_CASES(matches_plain_darts, dart_cases);
    failed += RUN_CASES(saturation_leaves_no_room, full_cases);
    return failed + RUN_CASES(thinning_matches_enumeration, thin_cases) > 0;
}
