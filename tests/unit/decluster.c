/* Declustering, against counts by hand and the conditions for a minimum. */
#include "support/check.h"
#include "support/sample.h"

#define GLS SPAT_DECLUSTER_GLS
#define ARCSINE SPAT_DECLUSTER_ARCSINE

typedef struct {
    const char *name;
    sample_spec data;
    spat_decluster_method method;
    bool bound_acts;
    const char *model;
    double error; /* the model's */
} weight_case;

static const weight_case cases[] = {
    {"gls", {.n = 50, 2, CLUSTERED}, GLS, false, "nug(2)+exp(1,4)", 0},
    {"arcsine", {.n = 50, 3}, ARCSINE, false, "nug(0.2)+sph(3,12,azimuth=30,ratio=0.5)", 0},
    {"repeats with error", {.n = 60, 2, REPEATED}, ARCSINE, false, "err(0.5)+exp(1,1)", 0.5},
    {"repeats without", {.n = 60, 1, REPEATED}, GLS, false, "nug(0.5)+exp(1,1)", 0},
    {"negative gls", {.n = 230, 2, CLUSTERED}, GLS, true, "sph(1,20)", 0},
    {"a smooth model", {.n = 100, 2}, GLS, true, "nug(1e-4)+gau(1,9)", 0},
    {"negative arcsine", {.n = 80, 2, CLUSTERED}, ARCSINE, true, "gau(1,20)+nug(1e-3)", 0},
};

/* Row i of the matrix times the weights; and the weight of all the data at that site. */
static double slope_at(const weight_case *c, const spat_points *pts, const spat_model *model,
                       const double *weights, size_t i, double *at_site, double *repeats)
{
    double variance = spat_model_gamma(model, (double[3]){1e9}), slope = 0, from[3], to[3];
    sample_site(pts, i, from);
    *at_site = *repeats = 0;
    for (size_t j = 0; j < pts->n; j++) {
        sample_site(pts, j, to);
        double gamma =
            spat_model_gamma(model, (double[3]){to[0] - from[0], to[1] - from[1], to[2] - from[2]});
        double correlation = 1 - (gamma == 0 && i != j ? c->error : gamma) / variance;
        slope += weights[j] * (c->method == ARCSINE ? asin(correlation) : correlation);
        *at_site += gamma == 0 ? weights[j] : 0;
        *repeats += gamma == 0;
    }
    return slope;
}

/* The slope is the same wherever a weight is free, and no less where it is held. */
static void minimises_the_variance(void **state)
{
    const weight_case *c = *state;
    spat_points pts = sample_make(c->data, 5);
    spat_model *model = model_from(c->model);
    double *kept = NEW(pts.n, double), *slopes = NEW(pts.n, double), *sums = NEW(pts.n, double);
    for (spat_context ctx = {0}; next_context(&ctx);) {
        spat_declustered out;
        assert_ok(spat_decluster(&pts, model, &(spat_decluster_opts){.method = c->method}, &ctx,
                                 &out, &err));
        assert_repeats(&ctx, kept, out.weight, pts.n * sizeof *kept);
        spat_declustered_free(&out);
    }
    double total = 0, sites = 0, least = INFINITY, repeats;
    for (size_t i = 0; i < pts.n; i++) {
        slopes[i] = slope_at(c, &pts, model, kept, i, &sums[i], &repeats);
        least = fmin(least, slopes[i]);
        total += kept[i];
        sites += 1 / repeats;
    }
    assert_close(total, 1, 1e-12);
    size_t held = 0;
    for (size_t i = 0; i < pts.n; i++) {
        double times_bound = sums[i] * sites / SPAT_LEAST_WEIGHT;
        assert_true(times_bound > 1 - 1e-9);
        held += times_bound < 1 + 1e-9;
        if (times_bound >= 1 + 1e-9)
            assert_close(slopes[i], least, 1e-9);
    }
    assert_int_equal(held > 0, c->bound_acts);
    free(kept);
    free(slopes);
    free(sums);
    spat_model_free(model);
    sample_free(&pts);
}

/* Cells of 0.2 from (0.1, 0) hold three of these, then one, which is on an edge, and then two. */
static double east[] = {0.1, 0.2, 0.25, 0.3, 0.1, 0.15}, north[] = {0, 0.1, 0, 0, 0.7, 0.65};
static double values[] = {9, 3, 6, 1, 3, 5};
static const spat_points six = {6, 2, {east, north}, .value = values};

static void counts_cells(void **state)
{
    (void)state;
    static const double eighteenths[] = {2, 2, 2, 6, 3, 3}, up_to[] = {18, 11, 16, 6, 11, 14};
    spat_declustered out;
    assert_ok(spat_decluster(&six, NULL, &(spat_decluster_opts){.cell = &(double){0.2}, .ncell = 1},
                             NULL, &out, &err));
    for (size_t i = 0; i < six.n; i++) {
        assert_close(out.weight[i], eighteenths[i] / 18, 1e-14);
        assert_close(out.cdf[i], up_to[i] / 18, 1e-14);
    }
    assert_close(out.mean, 11.0 / 3, 1e-14);
    assert_null(out.block);
    spat_declustered_free(&out);
}

/* Within its range sph is a cubic, and the mean distance and its cube in a square are known. */
static void shrinks_to_blocks(void **state)
{
    (void)state;
    double first = (2 + M_SQRT2 + 5 * asinh(1)) / 15;
    double third = (8 + 17 * M_SQRT2 + 21 * asinh(1)) / 210;
    double ratio = 3 * (1 - 1.5 * first / 2 + 0.5 * third / 8) / 4.5;
    spat_model *model = model_from("nug(1)+err(0.5)+sph(3,10)");
    spat_declustered out;
    const spat_decluster_opts opts = {SPAT_DECLUSTER_CELL, &(double){0.2}, 1, &(double){5}, 1};
    assert_ok(spat_decluster(&six, model, &opts, NULL, &out, &err));
    assert_close(out.ratio, ratio, 1e-6);
    for (size_t i = 0; i < six.n; i++)
        assert_close(out.block[i], 11.0 / 3 + sqrt(ratio) * (values[i] - 11.0 / 3), 1e-6);
    spat_declustered_free(&out);
    spat_model_free(model);
}

static void refuses(const char *expression, spat_decluster_opts opts, const char *fragment)
{
    spat_model *model = expression ? model_from(expression) : NULL;
    spat_declustered out;
    spat_error refusal;
    assert_int_not_equal(spat_decluster(&six, model, &opts, NULL, &out, &refusal), SPAT_OK);
    assert_non_null(strstr(refusal.msg, fragment));
    spat_model_free(model);
}

static void names_what_is_wrong(void **state)
{
    (void)state;
    static const double sides[] = {1, 0, 1};
    refuses(NULL, (spat_decluster_opts){.method = GLS}, "need a model");
    refuses("lin(1)", (spat_decluster_opts){.method = ARCSINE}, "lin has no sill");
    refuses("gau(1,1e4)", (spat_decluster_opts){.method = GLS}, "too alike");
    refuses(NULL, (spat_decluster_opts){.cell = sides, .ncell = 2}, "must be positive");
    refuses(NULL, (spat_decluster_opts){.cell = sides, .ncell = 3}, "3 sides");
}

int main(void)
{
    spat_process_setup();
    const struct CMUnitTest tests[] = {cmocka_unit_test(counts_cells),
                                       cmocka_unit_test(shrinks_to_blocks),
                                       cmocka_unit_test(names_what_is_wrong)};
    return RUN_CASES(minimises_the_variance, cases) + cmocka_run_group_tests(tests, NULL, NULL) > 0;
}
