/* Variograms of block means, against closed forms. */
#include "support/check.h"

typedef struct block_case {
    const char *name, *model;
    size_t dim;
    double sides[3];
    double (*expected)(const struct block_case *c, const double lag[3]);
    double ranges[3];
    double azimuth, dip; /* NaN: all directions */
    double tolerance;    /* as a share of the value */
} block_case;

static double linear_on_a_line(const block_case *c, const double lag[3])
{
    double h = hypot(lag[0], lag[1]), side = c->sides[0];
    return h < side ? h * h * (3 * side - h) / (3 * side * side) : h - side / 3;
}

/* The mean covariance of two segments is a second difference of its second integral. */
static double between_segments(double (*integral)(double), double h, double side)
{
    return (integral(h + side) - 2 * integral(h) + integral(h - side)) / (side * side);
}

static double exponential_twice(double h)
{
    return exp(-fabs(h)) + fabs(h);
}

static double gaussian_twice(double h)
{
    return (sqrt(M_PI) * h * erf(h) + exp(-h * h)) / 2;
}

static double separable(double (*integral)(double), const block_case *c, const double lag[3])
{
    double within = 1, between = 1;
    for (size_t d = 0; d < c->dim; d++) {
        double side = c->sides[d] / c->ranges[d], h = lag[d] / c->ranges[d];
        within *= side > 0 ? between_segments(integral, 0, side) : 1;
        between *= side > 0 ? between_segments(integral, h, side) : exp(-h * h);
    }
    return within - between;
}

static double exponential(const block_case *c, const double lag[3])
{
    return separable(exponential_twice, c, lag);
}

static double gaussian(const block_case *c, const double lag[3])
{
    return separable(gaussian_twice, c, lag);
}

static double gaussian_with_error(const block_case *c, const double lag[3])
{
    return 0.25 + 2 * gaussian(c, lag);
}

static double expected_at(const block_case *c, double h)
{
    enum { STEPS = 100 };
    size_t bearings = isnan(c->azimuth) && c->dim > 1 ? STEPS : 1;
    size_t heights = isnan(c->azimuth) && c->dim > 2 ? STEPS : 1;
    double sum = 0;
    for (size_t i = 0; i < bearings; i++)
        for (size_t j = 0; j < heights; j++) {
            double angle = bearings > 1 ? M_PI * ((double)i + 0.5) / STEPS
                           : c->dim > 1 ? c->azimuth * M_PI / 180
                                        : M_PI_2;
            double up = heights > 1 ? ((double)j + 0.5) / STEPS : sin(c->dip * M_PI / 180);
            double level = h * sqrt(1 - up * up);
            sum += c->expected(c, (double[3]){level * sin(angle), level * cos(angle), h * up});
        }
    return sum / (double)(bearings * heights);
}

/* clang-format off */
static const block_case cases[] = {
    {"lin on a line", "lin(1)", 1, {2}, linear_on_a_line, {0}, NAN, 0, 1e-5},
    {"exp on a line", "exp(1,3)", 1, {2}, exponential, {3}, NAN, 0, 1e-5},
    {"a range of a twentieth of the side", "exp(1,0.1)", 1, {2}, exponential, {0.1}, NAN, 0, 1e-4},
    {"a rectangle", "gau(1,3)", 2, {2, 1}, gaussian, {3, 3}, 60, 0, 1e-4},
    {"a rectangle, all ways", "gau(1,3)", 2, {4, 1}, gaussian, {3, 3}, NAN, 0, 1e-4},
    {"a short range", "gau(1,0.3)", 2, {2, 2}, gaussian, {0.3, 0.3}, 90, 0, 1e-3},
    {"a box, all ways", "gau(1,3)", 3, {2, 1, 3}, gaussian, {3, 3, 3}, NAN, 0, 1e-4},
    {"cores", "gau(1,3)", 3, {0, 0, 2}, gaussian, {3, 3, 3}, 20, -50, 1e-4},
    {"anisotropic", "gau(1,4,ratio=0.5)", 2, {2, 1}, gaussian, {2, 4}, 135, 0, 1e-4},
    {"city blocks", "sep(1,3)", 2, {2, 1}, exponential, {3, 3}, 30, 0, 1e-5},
    {"a product", "gau(1,3)*gau(1,4)", 2, {2, 1}, gaussian, {2.4, 2.4}, 0, 0, 1e-4},
    {"err stays, nug goes", "nug(9)+err(0.25)+gau(2,3)", 2, {2, 1}, gaussian_with_error, {3, 3}, 0, 0, 1e-4},
};
/* clang-format on */

static void matches_closed_form(void **state)
{
    const block_case *c = *state;
    static const double distances[] = {0.5, 1.3, 2, 3.1, 7, 40};
    spat_lag lags[COUNT(distances)];
    for (size_t i = 0; i < COUNT(lags); i++)
        lags[i] = (spat_lag){.np = 1, .dist = distances[i], .azimuth = c->azimuth, .dip = c->dip};
    spat_named_vgram one = {
        .vgram = {COUNT(lags), lags, .has_azimuth = !isnan(c->azimuth), .has_dip = c->dip != 0}};
    spat_comodel *model;
    double values[COUNT(lags)];
    assert_ok(spat_comodel_parse(c->model, &model, &err));
    assert_ok(spat_cofit_values(&(spat_cross_vgram){.n = 1, .of = &one}, model,
                                &(spat_vfit_opts){.block = c->sides, .nblock = c->dim}, values,
                                &err));
    for (size_t i = 0; i < COUNT(lags); i++)
        assert_close(values[i] / expected_at(c, distances[i]), 1, c->tolerance);
    spat_comodel_free(model);
}

int main(void)
{
    spat_process_setup();
    return RUN_CASES(matches_closed_form, cases) > 0;
}
