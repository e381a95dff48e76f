/* Kriging of all targets together, against global kriging and a plain chain of conditionals. */
#include "geom/ordering.h"
#include "support/check.h"
#include "support/plain_kriging.h"
#include "support/plain_likelihood.h"
#include "support/sample.h"

#define TOLERANCE 1e-8
#define SPH "nug(0.2)+sph(1.5,12)"
#define NOISY "nug(0.1)+exp(1,8)+err(0.3)"

typedef struct {
    const char *name;
    sample_spec data;
    const char *model;
    spat_krige_opts opts;
} joint_case;

static const joint_case cases[] = {
    {"ordinary", {.n = 25, 2}, SPH, {0}},
    {"one datum", {.n = 1, 2}, SPH, {0}},
    {"simple", {.n = 25, 2}, SPH, {.has_mean = true, .mean = 6}},
    {"no nugget", {.n = 25, 2}, "mat(1,4,1.2)", {0}},
    {"nugget alone", {.n = 25, 2}, "nug(1)", {0}},
    {"line", {.n = 25, 1}, SPH, {.trend = 1}},
    {"trend 2", {.n = 25, 2}, SPH, {.trend = 2}},
    {"far from the origin", {.n = 25, 2, .offset = 4e6}, SPH, {.trend = 2}},
    {"covariates", {.n = 25, 3, .ncovariates = 2}, SPH, {.trend = 1}},
    {"anisotropy", {.n = 25, 2}, "exp(1,12,azimuth=30,ratio=0.3)", {0}},
    {"product", {.n = 25, 2}, "exp(1,20)*hol(1,4)", {0}},
    {"grid", {.n = 25, 2, LATTICE}, SPH, {0}},
    {"err", {.n = 25, 2}, NOISY, {0}},
    {"err and duplicates", {.n = 25, 2, REPEATED}, NOISY, {.trend = 1}},
    {"lin", {.n = 25, 2}, "lin(0.3)", {0}},
    {"lin and err", {.n = 25, 2, REPEATED}, "lin(0.3)+err(0.2)", {0}},
    {"pow and a trend", {.n = 25, 2}, "nug(0.1)+pow(0.3,1.5)", {.trend = 1}},
    {"sphere", {.n = 25, 2, DATELINE}, "exp(1,900)", {0}},
};

/* Predictions, then variances. */
static double *predict(const spat_points *data, const spat_model *model, spat_krige_opts opts,
                       const spat_points *targets, const spat_context *ctx)
{
    double *out = NEW(2 * targets->n, double);
    spat_kriger *kriger;
    assert_ok(spat_kriger_new(data, model, &opts, ctx, &kriger, &err));
    assert_ok(spat_kriger_predict(kriger, targets, out, out + targets->n, &err));
    spat_kriger_free(kriger);
    return out;
}

static void copy_site(spat_points *to, size_t i, const spat_points *from, size_t j)
{
    for (int d = 0; d < to->dim; d++)
        to->coord[d][i] = from->coord[d][j];
    for (size_t c = 0; c < to->ncovariates; c++)
        to->covariates[i * to->ncovariates + c] = from->covariates[j * to->ncovariates + c];
}

static void all_neighbours_give_global_kriging(void **state)
{
    const joint_case *c = *state;
    sample_spec spec = c->data;
    spec.n = 20;
    spat_points data = sample_make(c->data, 31), targets = sample_make(spec, 32);
    copy_site(&targets, 1, &targets, 0);
    copy_site(&targets, 2, &targets, 0);
    copy_site(&targets, 3, &data, 0);
    copy_site(&targets, 4, &data, 0);
    copy_site(&targets, 5, &data, data.n - 1);
    spat_model *model = model_from(c->model);
    plain_prediction *expected = plain_krige(&data, model, &c->opts, &targets);
    const size_t sizes[] = {data.n + targets.n - 1, SPAT_MAX_VECCHIA, 1000};
    for (size_t k = 0; k < COUNT(sizes); k++)
        for (spat_context ctx = {0}; next_isa(&ctx);) {
            spat_krige_opts opts = c->opts;
            opts.vecchia = sizes[k];
            double *got = predict(&data, model, opts, &targets, &ctx);
            for (size_t i = 0; i < targets.n; i++) {
                assert_close(got[i], expected[i].pred, TOLERANCE);
                assert_close(got[targets.n + i], expected[i].var, TOLERANCE);
            }
            free(got);
        }
    plain_predictions_free(expected, targets.n);
    spat_model_free(model);
    sample_free(&targets);
    sample_free(&data);
}

static void all_neighbours_give_global_validation(void **state)
{
    const joint_case *c = *state;
    sample_spec spec = c->data;
    spec.n = spec.n < 2 ? 2 : spec.n;
    spat_points data = sample_make(spec, 31);
    spat_model *model = model_from(c->model);
    spat_krige_opts opts = c->opts;
    opts.vecchia = data.n - 1;
    size_t *rows = NEW(data.n, size_t);
    for (size_t folds = 0; folds <= 2; folds += 2) {
        spat_xval got;
        assert_ok(spat_xval_compute(&data, model, &opts, &(spat_xval_opts){.folds = folds}, NULL,
                                    &got, &err));
        assert_int_equal(got.n, data.n);
        for (size_t held = 0; held < data.n; held++) {
            size_t n = 0;
            for (size_t i = 0; i < data.n; i++)
                if (folds ? got.fold[i] != got.fold[held] : i != held)
                    rows[n++] = i;
            spat_points rest, target;
            assert_ok(spat_points_subset(&data, rows, n, &rest, &err));
            assert_ok(spat_points_subset(&data, &held, 1, &target, &err));
            plain_prediction *expected = plain_krige(&rest, model, &c->opts, &target);
            assert_close(got.pred[held], expected->pred, TOLERANCE);
            assert_close(got.var[held], expected->var + plain_sill_of(model, "err"), TOLERANCE);
            plain_predictions_free(expected, 1);
            spat_points_free(&target);
            spat_points_free(&rest);
        }
        spat_xval_free(&got);
    }
    free(rows);
    spat_model_free(model);
    sample_free(&data);
}

/* Splits a simulated field into the targets within a disc, and the data outside it. */
static void cut_gap(const spat_model *model, spat_points *data, spat_points *targets)
{
    enum { N = 500 };
    spat_points all = sample_make((sample_spec){.n = N, 2}, 33);
    double *factor = plain_factor(&all, model);
    plain_simulate(&all, factor, &(uint64_t){34});
    size_t rows[2][N], n[2] = {0};
    for (size_t i = 0; i < N; i++) {
        bool inside = hypot(all.coord[0][i] - 15, all.coord[1][i] - 15) < 9;
        rows[inside][n[inside]++] = i;
    }
    assert_ok(spat_points_subset(&all, rows[0], n[0], data, &err));
    assert_ok(spat_points_subset(&all, rows[1], n[1], targets, &err));
    free(factor);
    sample_free(&all);
}

static const joint_case gaps[] = {
    {"ordinary", {0}, "nug(0.02)+exp(1,15)", {0}},
    {"universal", {0}, "nug(0.02)+exp(1,15)", {.trend = 1}},
    {"smooth", {0}, "nug(0.001)+mat(1,5,1.5)", {0}},
    {"anisotropy", {0}, "exp(1,20,azimuth=50,ratio=0.4)", {0}},
};

/* Misses are in units of the global kriging's standard deviation. */
static void fills_a_gap_as_global_kriging_does(void **state)
{
    const joint_case *c = *state;
    spat_model *model = model_from(c->model);
    spat_points data, targets;
    cut_gap(model, &data, &targets);
    spat_krige_opts joint_opts = c->opts, local_opts = c->opts;
    joint_opts.vecchia = local_opts.nmax = 30;
    double *global = predict(&data, model, c->opts, &targets, NULL);
    double *joint = predict(&data, model, joint_opts, &targets, NULL);
    double *local = predict(&data, model, local_opts, &targets, NULL);
    double joint_miss = 0, local_miss = 0;
    size_t n = targets.n;
    for (size_t i = 0; i < n; i++) {
        joint_miss += pow(joint[i] - global[i], 2) / global[n + i] / (double)n;
        local_miss += pow(local[i] - global[i], 2) / global[n + i] / (double)n;
        assert_close(joint[n + i] / global[n + i], 1, 0.2);
    }
    print_message("joint kriging misses by %.3f, and local by %.3f\n", sqrt(joint_miss),
                  sqrt(local_miss));
    assert_true(sqrt(joint_miss) < 0.15 && joint_miss < local_miss);
    free(local);
    free(joint);
    free(global);
    spat_points_free(&targets);
    spat_points_free(&data);
    spat_model_free(model);
}

/* Simple kriging about 0. Each target is its regression on its neighbours plus an innovation, so
 * its variance is the sum of its squared loadings on the innovations. */
static double *plain_chain(const spat_points *all, const spat_model *model, const spat_ordering *o)
{
    size_t known = o->nknown, n = all->n - known, given[SPAT_MAX_VECCHIA];
    long double *k = plain_covariances(all, model), weights[SPAT_MAX_VECCHIA];
    double *out = NEW(2 * n, double), *loadings = NEW(n * n, double);
    for (size_t turn = 0; turn < n; turn++) {
        size_t own = o->row[o->position[turn]], count = spat_ordering_count(o, turn);
        for (size_t i = 0; i < count; i++) {
            size_t at = o->neighbours[turn * o->m + i];
            given[i] = o->row[at] + (at < known ? 0 : known);
        }
        loadings[own * n + turn] =
            sqrt((double)plain_conditional(all->n, k, known + own, given, count, weights));
        for (size_t i = 0; i < count; i++) {
            double weight = (double)weights[i];
            out[own] += weight * (given[i] < known ? all->value[given[i]] : out[given[i] - known]);
            for (size_t t = 0; given[i] >= known && t < turn; t++)
                loadings[own * n + t] += weight * loadings[(given[i] - known) * n + t];
        }
        for (size_t t = 0; t <= turn; t++)
            out[n + own] += pow(loadings[own * n + t], 2);
    }
    free(loadings);
    free(k);
    return out;
}

static const joint_case smooth[] = {
    {"gau with nug", {.n = 60, 2}, "nug(0.3)+gau(1,8)", {.vecchia = 30}},
    {"mat with err", {.n = 60, 2}, "err(0.3)+mat(1,3,2.5)", {.vecchia = 30}},
    {"gau with err", {.n = 60, 2}, "err(0.3)+gau(1,8)", {.vecchia = 30}},
    {"gau with err, few neighbours", {.n = 60, 2}, "err(0.3)+gau(1,8)", {.vecchia = 10}},
    {"rq with err", {.n = 60, 2}, "err(0.3)+rq(1,20)", {.vecchia = 30}},
};

/* Targets have no err, so close ones all but determine each other, and their regressions have huge
 * weights. Errors must not grow along the chain, where global kriging is well conditioned. */
static void stays_stable_on_a_fine_grid(void **state)
{
    const joint_case *c = *state;
    spat_points data = sample_make(c->data, 36);
    spat_points targets = sample_make((sample_spec){.n = 900, 2, LATTICE}, 37);
    for (size_t i = 0; i < targets.n; i++)
        for (int d = 0; d < 2; d++)
            targets.coord[d][i] /= 2;
    spat_model *model = model_from(c->model);
    double *global = predict(&data, model, (spat_krige_opts){0}, &targets, NULL);
    double *joint = predict(&data, model, c->opts, &targets, NULL);
    for (size_t i = 0, n = targets.n; i < n; i++) {
        assert_close((joint[i] - global[i]) / sqrt(global[n + i]), 0, 3);
        assert_close(log(joint[n + i] / global[n + i]), 0, log(3));
    }
    free(joint);
    free(global);
    spat_model_free(model);
    sample_free(&targets);
    sample_free(&data);
}

typedef struct {
    const char *name;
    size_t ntargets;
    double error; /* of a variance, as krige(1) states it */
} chain_case;

static const chain_case chains[] = {{"exact variances", SPAT_JOINT_SIMULATIONS, 0},
                                    {"simulated variances", SPAT_JOINT_SIMULATIONS + 1, 0.045}};

static void matches_a_chain_of_conditionals(void **state)
{
    const chain_case *c = *state;
    size_t n = c->ntargets;
    spat_points all = sample_make((sample_spec){.n = 60 + n, 2}, 35), data = all, targets = all;
    data.n = 60;
    targets.n = n;
    for (int d = 0; d < 2; d++)
        targets.coord[d] += data.n;
    spat_model *model = model_from("nug(0.01)+exp(1,8)");
    const spat_krige_opts opts = {.has_mean = true, .vecchia = 6};
    spat_pool pool = {0};
    spat_ordering o;
    assert_ok(spat_ordering_init(&o, &data, &targets, opts.vecchia, NULL, NULL, &pool, &err));
    double *expected = plain_chain(&all, model, &o), *kept = NEW(2 * n, double);
    for (spat_context ctx = {0}; next_context(&ctx);) {
        double *got = predict(&data, model, opts, &targets, &ctx), squares = 0, mean = 0;
        for (size_t i = 0; i < n; i++) {
            double miss = got[n + i] / expected[n + i] - 1;
            assert_close(got[i], expected[i], TOLERANCE);
            assert_close(miss, 0, TOLERANCE + 4 * c->error);
            squares += miss * miss / (double)n;
            mean += miss / (double)n;
        }
        assert_close(sqrt(squares), 0, TOLERANCE + c->error);
        assert_close(mean, 0, TOLERANCE + c->error / 3);
        assert_repeats(&ctx, kept, got, 2 * n * sizeof *got);
        free(got);
    }
    free(kept);
    free(expected);
    spat_pool_release(&pool);
    spat_model_free(model);
    sample_free(&all);
}

int main(void)
{
    spat_process_setup();
    int failed = RUN_CASES(all_neighbours_give_global_kriging, cases);
    failed += RUN_CASES(all_neighbours_give_global_validation, cases);
    failed += RUN_CASES(fills_a_gap_as_global_kriging_does, gaps);
    failed += RUN_CASES(stays_stable_on_a_fine_grid, smooth);
    return failed + RUN_CASES(matches_a_chain_of_conditionals, chains) > 0;
}
