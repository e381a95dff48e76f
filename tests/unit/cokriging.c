/* Cokriging, generalised covariances and errors of measurement against the bordered system. */
#include "support/check.h"
#include "support/plain_geometry.h"
#include "support/survey.h"

#define TOLERANCE 1e-8
enum { NTARGETS = 11, NFOLDS = 3 };

/* clang-format off */
#define SMALL {0.2, 0.1, 0.5, 0, -0.1, 0.3}
#define LARGE {1, -0.9, 4, -0.3, 0.5, 2}
#define GENTLE {0.01, -0.009, 0.04, -0.003, 0.005, 0.02}
static const plain_term
    sph[] = {{"nug", 0, SMALL}, {"sph", 12, LARGE}, {0}},
    nested[] = {{"exp", 6, LARGE}, {"gau", 9, SMALL}, {0}},
    product[] = {{"nug", 0, SMALL}, {"exp*gau", 14, LARGE}, {0}},
    noisy[] = {{"err", 0, {0.3, 0, 0.7, 0, 0, 0.1}}, {"nug", 0, SMALL}, {"exp", 8, LARGE}, {0}},
    partly_shared[] = {{"sph", 12, LARGE}, {"exp", 3, {0, 0, 2}}, {"nug", 0, {0.4}}, {0}},
    earth[] = {{"nug", 0, SMALL}, {"exp", 900, LARGE}, {0}},
    lin[] = {{"nug", 0, SMALL}, {"lin", 0, LARGE}, {0}},
    power[] = {{"pow", 1.5, GENTLE}, {"sph", 5, SMALL}, {0}},
    second_unbounded[] = {{"sph", 12, LARGE}, {"lin", 0, {0, 0, 1}}, {0}},
    tps[] = {{"tps", 0, GENTLE}, {0}},
    smoothing[] = {{"err", 0, {0.3}}, {"tps", 0, GENTLE}, {0}},
    gc3[] = {{"nug", 0, SMALL}, {"gc3", 0, GENTLE}, {0}},
    tps4[] = {{"nug", 0, SMALL}, {"tps4", 0, {1e-4, 1e-4, 3e-4}}, {0}},
    gc5[] = {{"sph", 5, SMALL}, {"gc5", 0, {1e-5}}, {0}},
    negative_tps[] = {{"lin", 0, {1}}, {"tps", 0, {-0.14}}, {"gc3", 0, {0.01}}, {0}},
    negative_gc3[] = {{"lin", 0, {1}}, {"gc3", 0, {-0.03}}, {"gc5", 0, {1e-4}}, {0}};
/* clang-format on */

static const double sides[] = {3, 1.5, 2}, means[] = {4, 6.5};
static const char *const others[] = {"B", "C"};

#define MEANS(count) .means = means, .nmeans = count
#define SIMPLE .krige.has_mean = true, .krige.mean = 6.5
#define BLOCK(dim) .krige.block = sides, .krige.nblock = (dim), .krige.block_points = 2
#define TREND(degree) .krige.trend = degree
#define COLLOCATED .collocated = others

typedef struct {
    const char *name;
    size_t nvariables;
    sample_spec data;
    const plain_term *model;
    spat_predict_opts opts;
    bool errors;
} cokriging_case;

/* Each is run with all the data, and with NMAX of each variable. */
enum { NMAX = 13 };
static const cokriging_case cases[] = {
    {"ordinary", 2, {24, 2}, sph},
    {"three variables", 3, {22, 2}, sph},
    {"simple", 3, {22, 2}, sph, {SIMPLE, MEANS(2)}},
    {"trend 1", 2, {24, 2}, sph, {TREND(1)}},
    {"trend 2, far from the origin", 2, {24, 2, .offset = 5e6}, sph, {TREND(2)}},
    {"covariates", 2, {24, 2, .ncovariates = 2}, sph},
    {"block", 2, {24, 2}, sph, {BLOCK(2)}},
    {"block, trend 2", 2, {24, 2}, nested, {TREND(2), BLOCK(2)}},
    {"a radius, which may hold only some variables", 3, {22, 2}, sph, {.krige.radius = 6}},
    {"no nugget", 2, {24, 2}, nested},
    {"product", 2, {24, 2}, product},
    {"err", 3, {22, 2}, noisy},
    {"structures that are not shared", 2, {24, 2}, partly_shared},
    {"lin", 3, {22, 2}, lin},
    {"pow, block", 2, {24, 2}, power, {BLOCK(2)}},
    {"only the second is unbounded", 2, {24, 2}, second_unbounded},
    {"1-D", 2, {24, 1}, sph},
    {"3-D block", 2, {24, 3}, sph, {BLOCK(3)}},
    {"dateline", 2, {24, 2, DATELINE}, earth},
    {"dateline block", 2, {24, 2, DATELINE}, earth, {BLOCK(2)}},
    {"errors", 1, {24, 2}, sph, .errors = true},
    {"errors, lin", 1, {24, 2}, lin, .errors = true},
    {"errors in cokriging", 2, {24, 2}, noisy, .errors = true},
    {"errors at repeated sites", 1, {24, 2, REPEATED}, sph, .errors = true},
    {"collocated", 1, {24, 2, .ncovariates = 1}, sph, {COLLOCATED}},
    {"collocated, simple", 1, {24, 2, .ncovariates = 2}, sph, {COLLOCATED, SIMPLE, MEANS(2)}},
    {"collocated, err", 1, {24, 2, .ncovariates = 2}, noisy, {COLLOCATED, MEANS(2)}},
    {"collocated, trend", 1, {24, 2, .ncovariates = 2}, nested, {COLLOCATED, TREND(1)}},
    {"tps", 1, {24, 2}, tps},
    {"tps, smoothing", 1, {24, 2, .ncovariates = 1}, smoothing},
    {"tps, block", 1, {24, 2}, tps, {BLOCK(2)}},
    {"tps, cokriging of a block", 2, {12, 2}, tps, {BLOCK(2)}},
    {"gc3, trend 2", 1, {24, 2}, gc3, {TREND(2)}},
    {"gc3, 1-D", 1, {24, 1}, gc3},
    {"gc3, 3-D", 2, {24, 3}, gc3},
    {"tps4", 2, {24, 2}, tps4},
    {"gc5, block", 1, {24, 2}, gc5, {BLOCK(2)}},
    {"negative tps", 1, {24, 2}, negative_tps},
    {"negative gc3", 1, {24, 2}, negative_gc3},
};

typedef struct {
    const cokriging_case *of;
    spat_predict_opts opts;
    spat_variables variables;
    spat_comodel *models;
} trial;

static void run_both_ways(const cokriging_case *c, void (*check)(const trial *))
{
    size_t ncollocated = c->opts.collocated ? c->data.ncovariates : 0;
    trial t = {c, c->opts, survey_make(c->data, c->nvariables, c->errors),
               plain_comodel(c->model, c->nvariables + ncollocated)};
    check(&t);
    t.opts.krige.nmax = NMAX;
    check(&t);
    survey_free(&t.variables);
    spat_comodel_free(t.models);
}

static plain_system system_at(const trial *t, const spat_variables *variables,
                              const spat_points *targets, size_t target)
{
    const plain_block block = plain_box(targets->dim, sides);
    return plain_system_at(variables, t->of->model, &t->opts, targets, target,
                           t->opts.krige.nblock ? &block : NULL);
}

static plain_estimate estimate_at(const trial *t, const spat_variables *variables,
                                  const spat_points *targets, size_t target)
{
    plain_system system = system_at(t, variables, targets, target);
    plain_estimate best = plain_best_estimate(&system);
    plain_system_free(&system);
    return best;
}

/* The first few are at the first site of each variable. */
static spat_points targets_of(const trial *t)
{
    sample_spec spec = t->of->data;
    spec.n = NTARGETS;
    spat_points targets = sample_make(spec, 5);
    for (size_t v = 0; v < t->variables.n; v++)
        for (int d = 0; d < targets.dim; d++)
            targets.coord[d][v] = t->variables.of[v].coord[d][0];
    return targets;
}

static void check_predictions(const trial *t)
{
    spat_points targets = targets_of(t);
    plain_estimate expected[NTARGETS];
    double kept[2 * NTARGETS];
    for (size_t i = 0; i < NTARGETS; i++)
        expected[i] = estimate_at(t, &t->variables, &targets, i);
    for (spat_context ctx = {0}; next_context(&ctx);) {
        double *layers = survey_predict(&t->variables, t->models, &t->opts, &ctx, &targets);
        assert_estimates(layers, layers + NTARGETS, expected, NTARGETS, TOLERANCE);
        assert_repeats(&ctx, kept, layers, sizeof kept);
        free(layers);
    }
    sample_free(&targets);
}

static void check_weights(const trial *t)
{
    spat_points targets = targets_of(t);
    plain_system system = system_at(t, &t->variables, &targets, NTARGETS - 1);
    long double *expected = plain_weights(&system, 0);
    for (spat_context ctx = {0}; !t->opts.collocated && next_isa(&ctx);) {
        spat_predictor *predictor;
        spat_weights got;
        assert_ok(spat_predictor_new(&t->variables, t->models, &t->opts, &ctx, &predictor, &err));
        spat_kriger *kriger = spat_predictor_kriger(predictor);
        assert_ok(spat_kriger_weights(kriger, &targets, NTARGETS - 1, &got, &err));
        assert_int_equal(got.n, system.n);
        for (size_t i = 0; i < got.n; i++) {
            const plain_datum *datum = &system.data[i];
            assert_close(spat_kriger_data(kriger)->value[got.row[i]],
                         t->variables.of[datum->variable].value[datum->row], 0);
            assert_close(got.weight[i], (double)expected[i], TOLERANCE);
        }
        spat_predictor_free(predictor);
    }
    free(expected);
    plain_system_free(&system);
    sample_free(&targets);
}

static bool same_site(const spat_points *a, size_t i, const spat_points *b, size_t j)
{
    double one[3], other[3];
    sample_site(a, i, one);
    sample_site(b, j, other);
    return plain_distance(0, one, other) == 0;
}

/* All but what is held out together with entry i. */
static spat_variables the_rest(const trial *t, const spat_xval *x, size_t i, bool whole_sites)
{
    spat_variables rest = t->variables;
    for (size_t v = 0; v < rest.n; v++) {
        const spat_points *own = &t->variables.of[v];
        bool *dropped = NEW(own->n, bool);
        for (size_t j = 0; j < x->n; j++)
            for (size_t row = 0; row < own->n && (x->fold ? x->fold[j] == x->fold[i] : j == i);
                 row++)
                dropped[row] |= v ? whole_sites && same_site(own, row, t->variables.of, x->row[j])
                                  : row == x->row[j];
        rest.of[v] = survey_without(own, dropped);
        free(dropped);
    }
    return rest;
}

static plain_estimate *held_out(const trial *t, const spat_xval *x, bool whole_sites)
{
    const spat_points *data = t->variables.of;
    const plain_term *first = t->of->model;
    plain_estimate *expected = NEW(x->n, plain_estimate);
    for (size_t i = 0; i < x->n; i++) {
        spat_variables rest = the_rest(t, x, i, whole_sites);
        expected[i] = estimate_at(t, &rest, data, x->row[i]);
        expected[i].var += (strcmp(first->family, "err") == 0 ? first->sills[0] : 0) +
                           (data->error ? data->error[x->row[i]] : 0);
        survey_free(&rest);
    }
    return expected;
}

static void check_held_out(const trial *t, size_t folds, bool whole_sites)
{
    plain_estimate *expected = NULL;
    for (spat_context ctx = {0}; next_isa(&ctx);) {
        spat_xval x;
        assert_ok(spat_xval_predictor(&t->variables, t->models, &t->opts, whole_sites,
                                      &(spat_xval_opts){.folds = folds, .seed = 1}, &ctx, &x,
                                      &err));
        assert_int_equal(x.n, t->variables.of->n);
        expected = expected ? expected : held_out(t, &x, whole_sites);
        assert_estimates(x.pred, x.var, expected, x.n, TOLERANCE);
        spat_xval_free(&x);
    }
    free(expected);
}

static void check_validation(const trial *t)
{
    for (size_t whole_sites = 0; whole_sites <= (t->variables.n > 1); whole_sites++) {
        check_held_out(t, 0, whole_sites);
        check_held_out(t, NFOLDS, whole_sites);
    }
}

static void predictions(void **state)
{
    run_both_ways(*state, check_predictions);
}

static void weights(void **state)
{
    run_both_ways(*state, check_weights);
}

static void validation(void **state)
{
    run_both_ways(*state, check_validation);
}

/* Too many for a vector lane, and for one run of covariances. */
static void large_neighbourhood(void **state)
{
    (void)state;
    const cokriging_case c = {"", 2, {184, 2}, sph, {.krige.nmax = 131}};
    trial t = {&c, c.opts, survey_make(c.data, 2, false), plain_comodel(sph, 2)};
    spat_points target = sample_make((sample_spec){1, 2}, 5);
    const plain_estimate expected = estimate_at(&t, &t.variables, &target, 0);
    for (spat_context ctx = {0}; next_isa(&ctx);) {
        double *layers = survey_predict(&t.variables, t.models, &t.opts, &ctx, &target);
        assert_estimates(layers, layers + 1, &expected, 1, TOLERANCE);
        free(layers);
    }
    sample_free(&target);
    survey_free(&t.variables);
    spat_comodel_free(t.models);
}

int main(void)
{
    const struct CMUnitTest single[] = {cmocka_unit_test(large_neighbourhood)};
    return RUN_CASES(predictions, cases) | RUN_CASES(weights, cases) |
           RUN_CASES(validation, cases) | cmocka_run_group_tests(single, NULL, NULL);
}
