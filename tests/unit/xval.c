/* Cross-validation against kriging afresh without the held-out data. */
#include "support/check.h"
#include "support/plain_kriging.h"
#include "support/sample.h"

#define TOLERANCE 1e-9
#define SPH "nug(0.2)+sph(1.5,12)"
#define NOISY "nug(0.1)+exp(1,8)+err(0.3)"
#define BLOCK .block = sides, .nblock = 2

static const double sides[] = {3, 1.5};

typedef struct {
    const char *name;
    sample_spec data;
    const char *model;
    spat_krige_opts opts;
    size_t folds;
} xval_case;

static const xval_case cases[] = {
    {"ordinary", {.n = 30, 2}, SPH, {0}, 0},
    {"two data", {.n = 2, 2}, SPH, {0}, 0},
    {"simple", {.n = 30, 2}, SPH, {.has_mean = true, .mean = 6}, 0},
    {"trend 2", {.n = 30, 2}, SPH, {.trend = 2}, 0},
    {"covariates", {.n = 30, 3, .ncovariates = 2}, SPH, {0}, 0},
    {"err", {.n = 30, 2}, NOISY, {0}, 0},
    {"err and duplicates", {.n = 30, 2, REPEATED}, NOISY, {0}, 0},
    {"lin", {.n = 30, 2}, "lin(0.3)", {0}, 0},
    {"sphere", {.n = 30, 2, DATELINE}, "exp(1,900)", {0}, 0},
    {"block", {.n = 25, 2}, SPH, {BLOCK}, 0},
    {"block, trend and err", {.n = 25, 2}, NOISY, {.trend = 2, BLOCK}, 0},
    {"local", {.n = 100, 2}, SPH, {.nmax = 9}, 0},
    {"local with ties", {.n = 64, 2, LATTICE}, SPH, {.nmax = 6}, 0},
    {"local with duplicates", {.n = 50, 2, REPEATED}, NOISY, {.radius = 2}, 0},
    {"nmax of n - 1", {.n = 20, 2}, SPH, {.nmax = 19}, 0},
    {"some without neighbours", {.n = 60, 2}, SPH, {.radius = 3}, 0},
    {"local block", {.n = 40, 2}, SPH, {.nmax = 8, BLOCK}, 0},
    {"medpolish", {.n = 36, 2, LATTICE}, SPH, {.medpolish = true}, 0},
    {"medpolish, a row of one", {.n = 31, 2, LATTICE}, SPH, {.medpolish = true}, 0},
    {"local medpolish", {.n = 36, 2, LATTICE}, SPH, {.medpolish = true, .nmax = 7}, 0},
    {"folds", {.n = 53, 2}, NOISY, {.trend = 1}, 5},
    {"a fold for each datum", {.n = 20, 2}, SPH, {0}, 20},
    {"local folds", {.n = 80, 2}, SPH, {.nmax = 9}, 3},
    {"block folds", {.n = 30, 2}, SPH, {BLOCK}, 2},
    {"medpolish folds", {.n = 49, 2, LATTICE}, SPH, {.medpolish = true}, 4},
};

/* Replaces the values by their median-polish residuals, and gives the surface at the targets. */
static void remove_polish(spat_points *data, const spat_points *targets, double *surface)
{
    spat_polish *polish;
    assert_ok(spat_polish_fit(data, NULL, NULL, &polish, &err));
    memcpy(data->value, spat_polish_residuals(polish), data->n * sizeof *data->value);
    spat_polish_surface(polish, targets, surface);
    spat_polish_free(polish);
}

static plain_prediction refit(const xval_case *c, const spat_points *data, const spat_model *model,
                              const double *fold, size_t held)
{
    size_t *rows = NEW(data->n, size_t), n = 0;
    for (size_t i = 0; i < data->n; i++)
        if (fold ? fold[i] != fold[held] : i != held)
            rows[n++] = i;
    spat_points rest, target;
    assert_ok(spat_points_subset(data, rows, n, &rest, &err));
    assert_ok(spat_points_subset(data, &held, 1, &target, &err));
    double surface = 0;
    if (c->opts.medpolish)
        remove_polish(&rest, &target, &surface);
    plain_prediction *kriged = plain_krige(&rest, model, &c->opts, &target);
    plain_prediction out = {.pred = kriged->pred + surface,
                            .var = kriged->var + plain_sill_of(model, "err")};
    plain_predictions_free(kriged, 1);
    spat_points_free(&rest);
    spat_points_free(&target);
    free(rows);
    return out;
}

static void check_entry(const spat_xval *got, size_t i, double observed, plain_prediction expected)
{
    assert_int_equal(got->row[i], i);
    assert_close(got->observed[i], observed, 0);
    if (isnan(expected.pred)) {
        assert_true(isnan(got->pred[i]) && isnan(got->zscore[i]));
        return;
    }
    assert_close(got->pred[i], expected.pred, TOLERANCE);
    assert_close(got->var[i], expected.var, TOLERANCE);
    assert_close(got->residual[i], observed - expected.pred, TOLERANCE);
    assert_close(got->zscore[i], (observed - expected.pred) / sqrt(expected.var), TOLERANCE);
}

static void check_fold_sizes(const spat_xval *got, size_t folds)
{
    for (size_t fold = 1; fold <= folds; fold++) {
        size_t size = 0;
        for (size_t i = 0; i < got->n; i++)
            size += got->fold[i] == (double)fold;
        assert_in_range(size, got->n / folds, (got->n + folds - 1) / folds);
    }
}

static void matches_refitting(void **state)
{
    const xval_case *c = *state;
    spat_points data = sample_make(c->data, 21);
    spat_model *model = model_from(c->model);
    plain_prediction *expected = NEW(data.n, plain_prediction);
    double *kept = NEW(2 * data.n, double);
    bool refitted = false; /* once is enough, as one seed gives one set of folds */
    for (spat_context ctx = {0}; next_context(&ctx); refitted = true) {
        spat_xval got;
        spat_xval_opts opts = {.folds = c->folds, .seed = 7};
        assert_ok(spat_xval_compute(&data, model, &c->opts, &opts, &ctx, &got, &err));
        assert_int_equal(got.n, data.n);
        check_fold_sizes(&got, c->folds);
        for (size_t i = 0; i < data.n; i++) {
            if (!refitted)
                expected[i] = refit(c, &data, model, got.fold, i);
            check_entry(&got, i, data.value[i], expected[i]);
        }
        assert_repeats(&ctx, kept, got.pred, data.n * sizeof *kept);
        assert_repeats(&ctx, kept + data.n, got.var, data.n * sizeof *kept);
        spat_xval_free(&got);
    }
    free(kept);
    free(expected);
    spat_model_free(model);
    sample_free(&data);
}

int main(void)
{
    spat_process_setup();
    return RUN_CASES(matches_refitting, cases) > 0;
}
