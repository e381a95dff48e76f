/* The interpolators against plain computations, and their validation against removing the datum. */
#include "support/check.h"
#include "support/plain_algebra.h"
#include "support/plain_geometry.h"
#include "support/sample.h"

#define METHOD(name) .method = SPAT_INTERP_##name
#define OF_DEGREE(k) .has_degree = true, .degree = (k)
#define SMOOTHING(s) METHOD(TPS), .has_smoothing = true, .smoothing = (s)
#define DELTA(d) METHOD(MULTIQUADRIC), .has_delta = true, .delta = (d)

enum { MOST = 64, NTARGETS = 7 };

typedef struct {
    const char *name;
    sample_spec data;
    spat_interp_opts opts;
    /* The prediction from all the data, and any variance; NULL if the case has no plain form. */
    void (*plain)(const spat_points *data, const spat_interp_opts *opts, const spat_points *at,
                  double result[2]);
} interp_case;

/* From the first of `at`. */
static double distance_to(const spat_points *data, size_t i, const spat_points *at)
{
    double a[3], b[3];
    sample_site(data, i, a);
    sample_site(at, 0, b);
    return plain_distance(data->sphere_radius, a, b);
}

static void plain_average(const spat_points *data, const spat_interp_opts *o, const spat_points *at,
                          double result[2])
{
    double w[MOST], sum = 0, total = 0, least = INFINITY;
    for (size_t i = 0; i < data->n; i++) {
        double d = distance_to(data, i, at);
        w[i] = o->method != SPAT_INTERP_IDW ? 1
               : o->decay > 0               ? exp(-o->decay * d)
                                            : pow(d, o->power > 0 ? -o->power : -2);
        sum += w[i] * data->value[i];
        total += w[i];
    }
    result[0] = sum / total;
    if (!o->weighted_median && o->method != SPAT_INTERP_MEDIAN)
        return;
    double low = NAN, high = NAN; /* of the values that minimise the absolute deviations */
    for (size_t k = 0; k < 2 * data->n; k++) {
        double own = data->value[k % data->n], loss = 0;
        for (size_t i = 0; i < data->n; i++)
            loss += w[i] * fabs(data->value[i] - own);
        least = fmin(least, loss);
        if (k >= data->n && loss <= least * (1 + 1e-13)) {
            low = fmin(low, own);
            high = fmax(high, own);
        }
    }
    result[0] = (low + high) / 2;
}

/* The normal equations of eqs. 3.4.31 and 5.9.44. */
static void plain_polynomial(const spat_points *data, const spat_interp_opts *o,
                             const spat_points *at, double result[2])
{
    long double x[PLAIN_MAX_TERMS], x0[PLAIN_MAX_TERMS], a[PLAIN_MAX_TERMS * PLAIN_MAX_TERMS] = {0};
    long double squares = 0, pred = 0, leverage = 0, xz[PLAIN_MAX_TERMS] = {0};
    size_t p = plain_terms(data, o->degree, at, 0, NULL, x0), width = p + 2;
    for (size_t i = 0; i < data->n; i++) {
        long double z = data->value[i], w = 1;
        if (o->bandwidth > 0)
            w /= 1 + pow(distance_to(data, i, at) / o->bandwidth, 2 * o->degree + 2);
        plain_terms(data, o->degree, data, i, NULL, x);
        squares += w * z * z;
        for (size_t j = 0; j < p; j++) {
            for (size_t k = 0; k < p; k++)
                a[j * width + k] += w * x[j] * x[k];
            a[j * width + p] = xz[j] += w * x[j] * z;
            a[j * width + p + 1] = x0[j];
        }
    }
    plain_solve(p, 2, a);
    for (size_t j = 0; j < p; j++) {
        pred += x0[j] * a[j * width + p];
        squares -= xz[j] * a[j * width + p];
        leverage += x0[j] * a[j * width + p + 1];
    }
    result[0] = (double)pred;
    result[1] = (double)((1 + leverage) * squares / (long double)(data->n - p));
}

/* The Green's function of order m in d dimensions, in its general form; or the multiquadric. */
static double radial(const spat_interp_opts *o, int dim, double r)
{
    double m = o->degree + 1, half = dim / 2.0;
    if (o->method == SPAT_INTERP_MULTIQUADRIC)
        return hypot(r, o->delta);
    double common = pow(r, 2 * m - dim) / (pow(4, m) * pow(M_PI, half) * tgamma(m));
    if (dim != 2)
        return common * tgamma(half - m);
    return r > 0 ? common * 2 * pow(-1, m) * log(r) / tgamma(m) : 0;
}

/* Eqs. 5.9.61 and 5.9.63. */
static void plain_spline(const spat_points *data, const spat_interp_opts *o, const spat_points *at,
                         double result[2])
{
    long double x[PLAIN_MAX_TERMS], x0[PLAIN_MAX_TERMS], pred = 0;
    size_t n = data->n, p = plain_terms(data, o->degree, at, 0, NULL, x0), width = n + p + 1;
    long double *a = NEW(width * width, long double);
    for (size_t i = 0; i < n; i++) {
        spat_points own = {0};
        assert_ok(spat_points_subset(data, &i, 1, &own, &err));
        for (size_t j = 0; j < n; j++)
            a[i * width + j] =
                radial(o, data->dim, distance_to(data, j, &own)) + (i == j) * o->smoothing;
        plain_terms(data, o->degree, data, i, NULL, x);
        for (size_t j = 0; j < p; j++)
            a[i * width + n + j] = a[(n + j) * width + i] = x[j];
        a[i * width + n + p] = data->value[i];
        spat_points_free(&own);
    }
    plain_solve(n + p, 1, a);
    for (size_t i = 0; i < n + p; i++)
        pred += a[i * width + n + p] *
                (i < n ? radial(o, data->dim, distance_to(data, i, at)) : x0[i - n]);
    result[0] = (double)pred;
    free(a);
}

static const interp_case cases[] = {
    {"idw", {.n = 45, 2}, {0}, plain_average},
    {"idw on a line", {.n = 16, 1}, {.power = 1}, plain_average},
    {"idw in 3-D", {.n = 33, 3}, {.power = 3.7}, plain_average},
    {"idw, steep", {.n = 33, 2, CLUSTERED}, {.power = 60}, plain_average},
    {"idw on the globe", {.n = 40, 2, GLOBE}, {0}, plain_average},
    {"idw, local", {.n = 60, 2}, {.nmax = 17}, plain_average},
    {"idw, local at the dateline",
     {.n = 60, 2, DATELINE},
     {.nmax = 5, .power = 1.5},
     plain_average},
    {"idw, sectors", {.n = 60, 2, LATTICE}, {.nmax = 8, .sectors = 4}, NULL},
    {"idw, radius", {.n = 60, 2}, {.radius = 5, .nmin = 3}, NULL},
    {"exponential", {.n = 40, 2, REPEATED}, {.decay = 0.8}, plain_average},
    {"weighted median", {.n = 40, 2}, {.weighted_median = true}, plain_average},
    {"weighted median, local", {.n = 40, 2}, {.weighted_median = true, .nmax = 9}, plain_average},
    {"mean", {.n = 20, 2}, {METHOD(MEAN)}, plain_average},
    {"mean, local", {.n = 40, 3}, {METHOD(MEAN), .nmax = 6}, plain_average},
    {"median of 20", {.n = 20, 2}, {METHOD(MEDIAN)}, plain_average},
    {"median of 21", {.n = 21, 2}, {METHOD(MEDIAN)}, plain_average},
    {"median, local", {.n = 40, 2}, {METHOD(MEDIAN), .nmax = 6}, plain_average},
    {"trend 0", {.n = 20, 2}, {METHOD(TREND), OF_DEGREE(0)}, plain_polynomial},
    {"trend 1 in UTM",
     {.n = 30, 2, .offset = 5e6},
     {METHOD(TREND), OF_DEGREE(1)},
     plain_polynomial},
    {"trend 2", {.n = 13, 3}, {METHOD(TREND), OF_DEGREE(2)}, plain_polynomial},
    {"trend, moving", {.n = 50, 2}, {METHOD(TREND), OF_DEGREE(1), .nmax = 9}, plain_polynomial},
    {"local 2", {.n = 50, 2}, {METHOD(LOCAL), OF_DEGREE(2), .bandwidth = 6}, plain_polynomial},
    {"local 1",
     {.n = 50, 3},
     {METHOD(LOCAL), OF_DEGREE(1), .bandwidth = 9, .nmax = 20},
     plain_polynomial},
    {"local, adaptive", {.n = 50, 2, REPEATED}, {METHOD(LOCAL)}, NULL},
    {"spline", {.n = 30, 2}, {SMOOTHING(0), OF_DEGREE(1)}, plain_spline},
    {"spline, repeats", {.n = 30, 2, REPEATED}, {SMOOTHING(0.1), OF_DEGREE(1)}, plain_spline},
    {"spline 2", {.n = 30, 2, .offset = 5e6}, {SMOOTHING(2), OF_DEGREE(2)}, plain_spline},
    {"spline on a line", {.n = 15, 1}, {SMOOTHING(2), OF_DEGREE(1)}, plain_spline},
    {"spline 2 on a line", {.n = 15, 1}, {SMOOTHING(2), OF_DEGREE(2)}, plain_spline},
    {"spline in 3-D", {.n = 30, 3}, {SMOOTHING(0.1), OF_DEGREE(1)}, plain_spline},
    {"spline 2 in 3-D", {.n = 30, 3}, {SMOOTHING(1), OF_DEGREE(2)}, plain_spline},
    {"spline, local", {.n = 50, 2}, {SMOOTHING(0.5), OF_DEGREE(1), .nmax = 12}, plain_spline},
    {"multiquadric", {.n = 30, 2}, {DELTA(3)}, plain_spline},
    {"multiquadric, cones", {.n = 30, 3}, {DELTA(0)}, plain_spline},
    {"multiquadric, local", {.n = 50, 2}, {DELTA(2), .nmax = 12}, plain_spline},
    {"tin", {.n = 50, 2}, {METHOD(TIN)}, NULL},
    {"tin on a grid", {.n = 60, 2, LATTICE, .offset = 5e6}, {METHOD(TIN)}, NULL},
    {"tin on a line", {.n = 12, 1}, {METHOD(TIN)}, NULL},
    {"natural", {.n = 50, 2, CLUSTERED}, {METHOD(NATURAL)}, NULL},
    {"natural on a grid", {.n = 60, 2, LATTICE}, {METHOD(NATURAL)}, NULL},
    {"c1", {.n = 50, 2}, {METHOD(NATURAL), .c1 = true}, NULL},
    {"c1 on a grid", {.n = 60, 2, LATTICE}, {METHOD(NATURAL), .c1 = true}, NULL},
    {"c1 on a line", {.n = 12, 1}, {METHOD(NATURAL), .c1 = true}, NULL},
};

static void predict(const spat_points *data, const spat_interp_opts *opts, const spat_context *ctx,
                    const spat_points *targets, double *layers)
{
    spat_interpolator *it = NULL;
    for (size_t i = 0; i < 2 * targets->n; i++)
        layers[i] = NAN;
    assert_ok(spat_interpolator_new(data, opts, ctx, &it, &err));
    assert_ok(spat_interpolator_predict(it, targets, layers, &err));
    spat_interpolator_free(it);
}

static void assert_alike(double got, double expected)
{
    if (isnan(expected))
        assert_true(isnan(got));
    else
        assert_close(got, expected, 1e-8);
}

static void predict_plainly(const interp_case *c, const spat_points *data,
                            const spat_points *targets, size_t target, double result[2])
{
    spat_points at = {0}, near = {0};
    size_t rows[MOST], n = 0;
    assert_ok(spat_points_subset(targets, &target, 1, &at, &err));
    for (size_t i = 0; i < data->n; i++) {
        size_t nearer = 0;
        for (size_t j = 0; j < data->n; j++)
            nearer += distance_to(data, j, &at) < distance_to(data, i, &at);
        if (!c->opts.nmax || nearer < c->opts.nmax)
            rows[n++] = i;
    }
    assert_ok(spat_points_subset(data, rows, n, &near, &err));
    result[1] = NAN;
    c->plain(&near, &c->opts, &at, result);
    spat_points_free(&at);
    spat_points_free(&near);
}

static void check_plain_form(const interp_case *c, const spat_points *data)
{
    sample_spec spec = c->data;
    spec.n = NTARGETS;
    spat_points targets = sample_make(spec, 2);
    double got[2 * NTARGETS], kept[2 * NTARGETS], expected[NTARGETS][2];
    for (size_t t = 0; t < NTARGETS; t++)
        predict_plainly(c, data, &targets, t, expected[t]);
    for (spat_context ctx = {0}; next_context(&ctx);) {
        predict(data, &c->opts, &ctx, &targets, got);
        assert_repeats(&ctx, kept, got, sizeof got);
        for (size_t t = 0; t < NTARGETS; t++) {
            assert_close(got[t], expected[t][0], c->plain == plain_average ? 1e-12 : 1e-8);
            assert_alike(got[NTARGETS + t], expected[t][1]);
        }
    }
    sample_free(&targets);
}

static void check_leaving_out(const interp_case *c, const spat_points *data)
{
    const spat_context ctx = {.threads = 1};
    spat_xval x = {0};
    assert_ok(spat_interp_xval(data, &c->opts, NULL, &ctx, &x, &err));
    assert_int_equal(x.n, data->n);
    for (size_t out = 0; out < x.n; out++) {
        size_t rows[MOST];
        for (size_t i = 0; i + 1 < x.n; i++)
            rows[i] = i + (i >= out);
        spat_points rest = {0}, held = {0};
        assert_ok(spat_points_subset(data, rows, x.n - 1, &rest, &err));
        assert_ok(spat_points_subset(data, &out, 1, &held, &err));
        double afresh[2];
        predict(&rest, &c->opts, &ctx, &held, afresh);
        assert_alike(x.pred[out], afresh[0]);
        assert_alike(x.var[out], afresh[1]);
        spat_points_free(&rest);
        spat_points_free(&held);
    }
    spat_xval_free(&x);
}

static void matches_its_definition(void **state)
{
    const interp_case *c = *state;
    spat_points data = sample_make(c->data, 1);
    if (c->plain)
        check_plain_form(c, &data);
    check_leaving_out(c, &data);
    sample_free(&data);
}

int main(void)
{
    spat_process_setup();
    return RUN_CASES(matches_its_definition, cases);
}
