/* Predictions, variances and weights against the bordered system in long double. */
#include "support/check.h"
#include "support/plain_kriging.h"
#include "support/sample.h"

#define TOLERANCE 1e-9
#define SPH "nug(0.2)+sph(1.5,12)"
#define EXP "exp(2,6)"
#define NOISY "nug(0.1)+exp(1,8)+err(0.3)"
#define NESTED "nug(0.1)+sph(0.5,4)+mat(1,3,1.2)+gau(0.4,9)*exp(1,20)"
#define TILTED "nug(0.1)+exp(1,12,azimuth=30,ratio=0.3)"
#define TILTED_3D "nug(0.1)+sph(1,25,azimuth=30,dip=20,rake=10,ratio=0.5,ratio2=0.25)"
#define EARTH "nug(0.1)+exp(1,900)"
#define SIMPLE .has_mean = true, .mean = 6.5
#define BLOCK(count) .block = sides, .nblock = count

static const double sides[] = {3, 1.5, 2};

typedef struct {
    const char *name;
    sample_spec data;
    const char *model;
    spat_krige_opts opts;
} kriging_case;

static const kriging_case global_cases[] = {
    {"one datum", {.n = 1, 2}, SPH, {0}},
    {"two data", {.n = 2, 2}, SPH, {0}},
    {"ordinary", {.n = 60, 2}, SPH, {0}},
    {"no nugget, clustered", {.n = 60, 2, CLUSTERED}, EXP, {0}},
    {"simple", {.n = 60, 2}, SPH, {SIMPLE}},
    {"trend 1", {.n = 60, 2}, SPH, {.trend = 1}},
    {"trend 2", {.n = 60, 2}, EXP, {.trend = 2}},
    {"trend 2 far from the origin", {.n = 60, 2, .offset = 5e6}, SPH, {.trend = 2}},
    {"covariates", {.n = 60, 2, .ncovariates = 2}, SPH, {0}},
    {"covariates and trend", {.n = 60, 2, .ncovariates = 3}, SPH, {.trend = 1}},
    {"err", {.n = 60, 2}, NOISY, {0}},
    {"err, simple", {.n = 60, 2}, NOISY, {SIMPLE}},
    {"err keeps duplicates", {.n = 60, 2, REPEATED}, NOISY, {0}},
    {"pure nugget", {.n = 20, 2}, "nug(2)", {0}},
    {"block", {.n = 60, 2}, SPH, {BLOCK(2)}},
    {"square block, simple, err", {.n = 60, 2}, NOISY, {SIMPLE, BLOCK(1)}},
    {"block, trend 2", {.n = 60, 2}, TILTED, {.trend = 2, BLOCK(2)}},
    {"block, lin", {.n = 60, 2}, "nug(0.3)+lin(0.2)", {BLOCK(2)}},
    {"lin", {.n = 60, 2}, "lin(0.2)", {0}},
    {"lin, one datum", {.n = 1, 2}, "lin(0.2)", {0}},
    {"pow 0.3", {.n = 60, 2}, "pow(1,0.3)", {0}},
    {"pow 1.9, trend 1", {.n = 60, 2}, "nug(0.1)+pow(0.05,1.9)", {.trend = 1}},
    {"bounded plus unbounded",
     {.n = 60, 2},
     "sph(1,5)+lin(0.1,azimuth=60,ratio=0.5)+err(0.1)",
     {0}},
    {"nested", {.n = 60, 2}, NESTED, {0}},
    {"anisotropic", {.n = 60, 2}, TILTED, {0}},
    {"1-D", {.n = 40, 1}, "nug(0.1)+tent(1,7)", {.trend = 2}},
    {"1-D block", {.n = 40, 1}, SPH, {BLOCK(1)}},
    {"3-D", {.n = 70, 3}, TILTED_3D, {.trend = 2}},
    {"3-D block", {.n = 30, 3}, SPH, {BLOCK(3)}},
    {"dateline", {.n = 60, 2, DATELINE}, EARTH, {0}},
    {"dateline block", {.n = 30, 2, DATELINE}, EARTH, {BLOCK(2)}},
    {"globe", {.n = 60, 2, GLOBE}, "sph(1,15000)", {SIMPLE}},
    {"globe, lin", {.n = 60, 2, GLOBE}, "lin(0.001)", {0}},
    {"193 data", {.n = 193, 2}, "lin(0.2)", {0}},
    {"410 data", {.n = 410, 2}, SPH, {.trend = 1}},
};

static const kriging_case local_cases[] = {
    {"nmax 1", {.n = 200, 2}, SPH, {.nmax = 1}},
    {"nmax 1, lin", {.n = 200, 2}, "lin(0.2)", {.nmax = 1}},
    {"nmax 2", {.n = 200, 2}, SPH, {.nmax = 2}},
    {"nmax 5", {.n = 200, 2, CLUSTERED}, EXP, {.nmax = 5}},
    {"nmax 32", {.n = 200, 2}, SPH, {.nmax = 32}},
    {"nmax 33", {.n = 200, 2}, SPH, {.nmax = 33}},
    {"nmax 300", {.n = 330, 2}, EXP, {.nmax = 300}},
    {"nmax above n", {.n = 20, 2}, SPH, {.nmax = 50}},
    {"radius", {.n = 200, 2}, SPH, {.radius = 5}},
    {"radius, clustered", {.n = 200, 2, CLUSTERED}, SPH, {.radius = 6}},
    {"radius, nmin and nmax", {.n = 200, 2}, SPH, {.nmax = 9, .nmin = 6, .radius = 3.5}},
    {"sectors", {.n = 200, 2}, SPH, {.nmax = 12, .sectors = 4}},
    {"local simple", {.n = 200, 2}, SPH, {SIMPLE, .nmax = 10}},
    {"local trend 1", {.n = 200, 2}, SPH, {.trend = 1, .nmax = 12}},
    {"local trend 2", {.n = 200, 2, .offset = 5e6}, EXP, {.trend = 2, .nmax = 20}},
    {"local covariates", {.n = 200, 2, .ncovariates = 2}, SPH, {.nmax = 16}},
    {"local err", {.n = 200, 2}, NOISY, {.nmax = 16}},
    {"local duplicates", {.n = 100, 2, REPEATED}, NOISY, {.radius = 4}},
    {"local block", {.n = 200, 2}, NOISY, {.nmax = 16, BLOCK(2)}},
    {"local block, trend 2", {.n = 200, 2}, SPH, {.trend = 2, .nmax = 20, BLOCK(2)}},
    {"local block, pow", {.n = 200, 2}, "nug(0.1)+pow(0.2,1.5)", {.nmax = 9, BLOCK(1)}},
    {"local lin", {.n = 200, 2}, "lin(0.2)", {.radius = 5}},
    {"local pow", {.n = 200, 2}, "pow(0.2,1.7)", {.trend = 1, .nmax = 16}},
    {"local nested", {.n = 200, 2}, NESTED, {.nmax = 12}},
    {"ranked search", {.n = 200, 2}, TILTED, {.nmax = 10, .radius = 5}},
    {"ellipse search", {.n = 200, 2}, TILTED, {.radius = 8, .search = SPAT_SEARCH_ELLIPSE}},
    {"isotropic search", {.n = 200, 2}, TILTED, {.nmax = 10, .search = SPAT_SEARCH_ISOTROPIC}},
    {"local 1-D", {.n = 100, 1}, SPH, {.trend = 1, .nmax = 7}},
    {"local 3-D", {.n = 200, 3}, TILTED_3D, {.nmax = 17, .search = SPAT_SEARCH_ISOTROPIC}},
    {"local dateline", {.n = 200, 2, DATELINE}, EARTH, {.radius = 400}},
    {"local globe", {.n = 200, 2, GLOBE}, EARTH, {.nmax = 9}},
};

typedef struct {
    const kriging_case *row;
    spat_points data, targets;
    spat_model *model;
} fixture;

static void move_target_to_datum(fixture *f, size_t target, size_t datum)
{
    for (int d = 0; d < f->data.dim; d++)
        f->targets.coord[d][target] = f->data.coord[d][datum];
    size_t p = f->data.ncovariates;
    for (size_t c = 0; c < p; c++)
        f->targets.covariates[target * p + c] = f->data.covariates[datum * p + c];
}

/* Target 0 lies on datum 0. */
static fixture set_up(const kriging_case *row, size_t ntargets)
{
    sample_spec spec = row->data;
    spec.n = row->opts.nmax > 100 ? 3 : ntargets; /* large systems are slow */
    if (spec.layout < DATELINE)
        spec.layout = UNIFORM;
    fixture f = {row, sample_make(row->data, 11), sample_make(spec, 12), model_from(row->model)};
    move_target_to_datum(&f, 0, 0);
    return f;
}

static void tear_down(fixture *f)
{
    sample_free(&f->data);
    sample_free(&f->targets);
    spat_model_free(f->model);
}

static spat_kriger *kriger_for(const fixture *f, const spat_context *ctx)
{
    spat_kriger *kriger;
    assert_ok(spat_kriger_new(&f->data, f->model, &f->row->opts, ctx, &kriger, &err));
    return kriger;
}

static void check_result(double got, double expected)
{
    if (isnan(expected))
        assert_true(isnan(got));
    else
        assert_close(got, expected, TOLERANCE);
}

static void check_weights(const fixture *f, spat_kriger *kriger, size_t target,
                          const plain_prediction *expected)
{
    spat_weights got;
    assert_ok(spat_kriger_weights(kriger, &f->targets, target, &got, &err));
    check_result(got.pred, expected->pred);
    check_result(got.var, expected->var);
    assert_int_equal(got.n, expected->n);
    for (size_t i = 0; i < got.n; i++) {
        assert_int_equal(got.row[i], expected->row[i]);
        assert_close(got.weight[i], expected->weight[i], TOLERANCE);
    }
    const spat_krige_opts *o = &f->row->opts;
    if (got.n && !o->has_mean && !o->nblock && plain_sill_of(f->model, "err") == 0)
        assert_close(got.multiplier, expected->multiplier, TOLERANCE);
}

static void matches_bordered_system(void **state)
{
    enum { TARGETS = 19 };
    fixture f = set_up(*state, TARGETS);
    plain_prediction *expected = plain_krige(&f.data, f.model, &f.row->opts, &f.targets);
    for (spat_context ctx = {0}; next_isa(&ctx);) {
        double pred[TARGETS], var[TARGETS], pred_alone[TARGETS];
        spat_kriger *kriger = kriger_for(&f, &ctx);
        assert_ok(spat_kriger_predict(kriger, &f.targets, pred_alone, NULL, &err));
        assert_ok(spat_kriger_predict(kriger, &f.targets, pred, var, &err));
        for (size_t t = 0; t < f.targets.n; t++) {
            check_result(pred[t], expected[t].pred);
            check_result(pred_alone[t], expected[t].pred);
            check_result(var[t], expected[t].var);
            check_weights(&f, kriger, t, &expected[t]);
        }
        spat_kriger_free(kriger);
    }
    plain_predictions_free(expected, f.targets.n);
    tear_down(&f);
}

/* Enough data and targets for the work to be shared. */
static const kriging_case threaded_cases[] = {
    {"threads, global", {.n = 50, 2}, NESTED, {.trend = 1}},
    {"threads, tiled Cholesky", {.n = 410, 2}, SPH, {0}},
    {"threads, nmax", {.n = 3000, 2}, EXP, {.nmax = 8}},
    {"threads, radius", {.n = 200, 2}, "lin(1)", {.radius = 3}},
};

static void ignores_threads(void **state)
{
    const kriging_case *row = *state;
    size_t n = row->opts.nmax || row->opts.radius > 0 ? 5000 : 700;
    fixture f = set_up(row, n);
    double *results = NEW(2 * n, double), *kept = NEW(2 * n, double);
    for (spat_context ctx = {0}; next_context(&ctx);) {
        spat_kriger *kriger = kriger_for(&f, &ctx);
        assert_ok(spat_kriger_predict(kriger, &f.targets, results, results + n, &err));
        assert_close(results[0], f.data.value[0], TOLERANCE);
        assert_repeats(&ctx, kept, results, 2 * n * sizeof *results);
        spat_kriger_free(kriger);
    }
    free(results);
    free(kept);
    tear_down(&f);
}

/* With few data, many targets share their neighbours. */
static const kriging_case batch_cases[] = {
    {"batch, nmax", {.n = 200, 2}, SPH, {.nmax = 12}},
    {"batch, shared neighbours", {.n = 8, 2}, EXP, {.nmax = 5}},
    {"batch, uneven counts", {.n = 200, 2, CLUSTERED}, NESTED, {.radius = 5}},
    {"batch, trend and block", {.n = 30, 2}, "lin(1)", {.trend = 1, .nmax = 20, BLOCK(2)}},
    {"batch, large systems", {.n = 90, 2}, SPH, {.nmax = 80}},
};

static void ignores_batch(void **state)
{
    enum { TARGETS = 100 };
    fixture f = set_up(*state, TARGETS);
    for (spat_context ctx = {0}; next_isa(&ctx);) {
        double pred[TARGETS], var[TARGETS], alone[2];
        spat_kriger *kriger = kriger_for(&f, &ctx);
        assert_ok(spat_kriger_predict(kriger, &f.targets, pred, var, &err));
        assert_true(isfinite(pred[0]));
        for (size_t t = 0; t < TARGETS; t++) {
            spat_points one;
            assert_ok(spat_points_subset(&f.targets, &t, 1, &one, &err));
            assert_ok(spat_kriger_predict(kriger, &one, &alone[0], &alone[1], &err));
            assert_memory_equal(alone, ((double[2]){pred[t], var[t]}), sizeof alone);
            spat_points_free(&one);
        }
        spat_kriger_free(kriger);
    }
    tear_down(&f);
}

static const kriging_case exact_cases[] = {
    {"exact, nugget", {.n = 60, 2}, SPH, {0}},
    {"exact, simple", {.n = 60, 3}, EXP, {SIMPLE}},
    {"exact, covariates", {.n = 60, 2, .ncovariates = 1}, SPH, {.trend = 2}},
    {"exact, local", {.n = 60, 2}, "nug(1)+lin(1)", {.nmax = 7}},
    {"exact, sphere", {.n = 60, 2, GLOBE}, EARTH, {.nmax = 7}},
    {"exact, median polish", {.n = 64, 2, LATTICE}, SPH, {.medpolish = true}},
};

static void honours_the_data(void **state)
{
    enum { TARGETS = 60 };
    fixture f = set_up(*state, TARGETS);
    for (size_t t = 0; t < TARGETS; t++)
        move_target_to_datum(&f, t, t);
    for (spat_context ctx = {0}; next_isa(&ctx);) {
        double pred[TARGETS], var[TARGETS];
        spat_kriger *kriger = kriger_for(&f, &ctx);
        assert_ok(spat_kriger_predict(kriger, &f.targets, pred, var, &err));
        for (size_t t = 0; t < TARGETS; t++) {
            assert_close(pred[t], f.data.value[t], 1e-13);
            assert_close(var[t], 0, 0);
        }
        spat_kriger_free(kriger);
    }
    tear_down(&f);
}

int main(void)
{
    spat_process_setup();
    int failed = RUN_CASES(matches_bordered_system, global_cases);
    failed += RUN_CASES(matches_bordered_system, local_cases);
    failed += RUN_CASES(ignores_threads, threaded_cases);
    failed += RUN_CASES(ignores_batch, batch_cases);
    failed += RUN_CASES(honours_the_data, exact_cases);
    return failed > 0;
}
