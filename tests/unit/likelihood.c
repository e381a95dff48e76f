/* Likelihoods, their gradients and their information, against dense formulas. */
#include "variogram/likelihood.h"
#include "support/check.h"
#include "support/plain_likelihood.h"
#include "support/sample.h"

#define STEP 1e-5
#define EXP "nug(?0.3)+exp(?1.2,?7)"
#define PLANE ",azimuth=?35,ratio=?0.6)"
#define SPACE ",azimuth=?35,ratio=?0.6,dip=?20,rake=?-25,ratio2=?0.4)"

/* Each is evaluated at the starts of its template. */
typedef struct {
    const char *name;
    sample_spec data;
    const char *model;
    int trend;
} likelihood_case;

#define FAMILY(name, start)                                              \
    {name, {.n = 21, 2}, "nug(?0.3)+" name start PLANE, 1},              \
    {                                                                    \
        name " in space", {.n = 21, 3}, "nug(?0.3)+" name start SPACE, 0 \
    }

static const likelihood_case cases[] = {
    FAMILY("sph", "(?1.2,?25"),
    FAMILY("exp", "(?1.2,?9"),
    FAMILY("gau", "(?1.2,?12"),
    FAMILY("mat", "(?1.2,?6,?1.3"),
    FAMILY("bes", "(?1.2,?7"),
    FAMILY("pen", "(?1.2,?30"),
    FAMILY("rq", "(?1.2,?9"),
    FAMILY("cau", "(?1.2,?9,?0.7"),
    FAMILY("hol", "(?1.2,?4"),
    FAMILY("jbes", "(?1.2,?4,?1.4"),
    FAMILY("dcos", "(?1.2,?12,?0.4"),
    FAMILY("sep", "(?1.2,?14"),
    FAMILY("lin", "(?0.1"),
    FAMILY("pow", "(?0.1,?1.3"),
    {"cir", {.n = 21, 2}, "nug(?0.3)+cir(?1.2,?22" PLANE, 0},
    {"tent", {.n = 21, 1}, "nug(?0.3)+tent(?1.2,?8)", 0},
    {"rough mat", {.n = 21, 2}, "mat(?1.2,?6,?0.2)", 0},
    {"mat at a half", {.n = 21, 2}, "mat(?1.2,?6,?0.5)", 0},
    {"mat at three halves", {.n = 21, 2}, "nug(?0.3)+mat(?1.2,?4,?1.5)", 0},
    {"mat held at five halves", {.n = 21, 2}, "nug(?0.3)+mat(?1.2,?4,2.5" PLANE, 0},
    {"smooth mat", {.n = 21, 2}, "nug(?0.3)+mat(?1.2,?2,?8)", 0},
    {"pow with a held slope", {.n = 21, 2}, "nug(?0.3)+pow(0.1,?1.3)", 0},
    {"pow at one", {.n = 21, 1}, "pow(?0.5,?1)", 1},
    {"held sills", {.n = 21, 2}, "nug(0.3)+exp(1.2,?7)", 0},
    {"held range", {.n = 21, 2}, "nug(?0.3)+exp(?1.2,7" PLANE, 0},
    {"azimuth alone", {.n = 21, 2}, "exp(1,7,azimuth=?100,ratio=0.4)", 0},
    {"noise alone", {.n = 21, 2}, "nug(?0.8)", 1},
    {"line", {.n = 21, 1}, EXP, 2},
    {"trend 2", {.n = 25, 2}, EXP, 2},
    {"trend 2 in space", {.n = 25, 3}, EXP, 2},
    {"covariates", {.n = 25, 2, .ncovariates = 2}, EXP, 1},
    {"far from the origin", {.n = 25, 2, .offset = 4e6}, EXP, 2},
    {"clusters", {.n = 25, 2, CLUSTERED}, EXP, 0},
    {"grid", {.n = 25, 2, LATTICE}, "nug(?0.3)+sph(?1,?3.3" PLANE, 0},
    {"err at repeated sites", {.n = 25, 2, REPEATED}, "nug(?0.2)+mat(?1,?2,?0.8)+err(?0.3)", 1},
    {"err and lin", {.n = 25, 2, REPEATED}, "lin(?0.4" PLANE "+err(?0.3)", 0},
    {"nested", {.n = 21, 2}, "sph(?0.5,?9" PLANE "+gau(?1,?14,azimuth=?110,ratio=?0.5)", 0},
    {"exp and lin", {.n = 21, 2}, "exp(?0.5,?4)+lin(?0.05)", 1},
    {"product", {.n = 21, 2}, "nug(?0.3)+exp(?1.2,?20" PLANE "*hol(0.8,?5)", 0},
    {"three factors", {.n = 21, 2}, "gau(?1.2,?25)*mat(1,?9,?0.8)*sph(2,?40" PLANE, 0},
    {"dateline", {.n = 21, 2, DATELINE}, "nug(?0.3)+exp(?1.2,?700)", 0},
    {"globe", {.n = 21, 2, GLOBE, 1}, "nug(?0.3)+sph(?1.2,?9000)", 0},
    {"mat on the globe", {.n = 21, 2, GLOBE}, "mat(?1.2,?4000,?0.4)", 0},
    {"pow on the globe", {.n = 21, 2, GLOBE}, "nug(?0.3)+pow(?0.01,?0.6)", 0},
};

typedef struct {
    spat_likelihood l;
    spat_approximation how;
    double x[SPAT_MAX_UNKNOWNS];
} evaluation;

static bool is_unbounded(const likelihood_case *c)
{
    return strstr(c->model, "lin(") || strstr(c->model, "pow(");
}

/* m = 0 is exact. */
static evaluation *prepare(const likelihood_case *c, const spat_points *data, bool restricted,
                           size_t m, const spat_context *ctx)
{
    evaluation *e = NEW(1, evaluation);
    spat_likelihood *l = &e->l;
    spat_model *model;
    spat_vfit_opts opts = {.method = restricted ? SPAT_VFIT_REML : SPAT_VFIT_ML, .trend = c->trend};
    assert_ok(spat_model_parse_template(c->model, &model, &err));
    assert_ok(spat_likelihood_init(l, data, model, &opts, ctx, &err));
    assert_ok(spat_likelihood_approximate(l, m ? m : 1, NULL, &e->how, &err));
    e->how.exact = m == 0;
    l->how = &e->how;
    l->wants_information = true;
    l->unknowns.shortest = e->how.ordering.spacing;
    l->unknowns.longest = l->domain.extent;
    assert_ok(spat_likelihood_use(l, model, &err));
    spat_unknowns_start(&l->unknowns, e->x);
    for (size_t j = 0; j < l->unknowns.nsills; j++)
        e->x[j] = spat_likelihood_encode_sill(
            l, j, spat_model_param(model, l->unknowns.each[j].structure, SPAT_PSILL));
    spat_model_free(model);
    return e;
}

static void release(evaluation *e)
{
    spat_pool_release(&e->how.pool);
    spat_likelihood_release(&e->l);
    free(e);
}

static long double *covariances_at(evaluation *e, const spat_points *data, size_t j, double step)
{
    double x[SPAT_MAX_UNKNOWNS];
    memcpy(x, e->x, sizeof x);
    x[j] += step;
    spat_likelihood_set(&e->l, x);
    return plain_covariances(data, &e->l.unknowns.model);
}

/* Lists the rows of a turn's neighbours, and then its own. Returns how many neighbours. */
static size_t rows_of_turn(const spat_ordering *o, size_t turn, size_t *rows)
{
    size_t count = spat_ordering_count(o, turn);
    for (size_t i = 0; i < count; i++)
        rows[i] = o->row[o->neighbours[turn * o->m + i]];
    rows[count] = o->row[o->position[turn]];
    return count;
}

/* Replaces k by the covariances of the product of the conditional distributions. */
static void approximate(const spat_ordering *o, long double *k)
{
    size_t n = o->n, *rows = NEW(n, size_t);
    long double *implied = NEW(n * n, long double), *weights = NEW(n, long double);
    for (size_t turn = 0; turn < n; turn++) {
        size_t count = rows_of_turn(o, turn, rows), own = rows[count];
        implied[own * n + own] = plain_conditional(n, k, own, rows, count, weights);
        for (size_t earlier = 0; earlier <= turn; earlier++) {
            size_t other = o->row[o->position[earlier]];
            for (size_t i = 0; i < count; i++)
                implied[own * n + other] += weights[i] * implied[rows[i] * n + other];
            implied[other * n + own] = implied[own * n + other];
        }
    }
    memcpy(k, implied, n * n * sizeof *k);
    free(weights);
    free(implied);
    free(rows);
}

/* Adds sign tr(P dK P dK) / 2 over some rows, whose precision matrix is p. */
static void add_traces(size_t n, const size_t *rows, size_t count, const long double *p, size_t q,
                       long double *const *changes, double sign, spat_slope *slope)
{
    size_t area = count * count;
    double *products = NEW(q * area + 1, double);
    for (size_t j = 0; j < q; j++)
        for (size_t at = 0; at < area; at++)
            for (size_t t = 0; t < count; t++)
                products[j * area + at] += (double)(p[at / count * count + t] *
                                                    changes[j][rows[t] * n + rows[at % count]]);
    for (size_t j = 0; j < q; j++)
        for (size_t i = 0; i < q; i++)
            for (size_t a = 0; a < count; a++)
                for (size_t b = 0; b < count; b++)
                    slope->curvature[j][i] += sign * products[j * area + a * count + b] *
                                              products[i * area + b * count + a] / 2;
    free(products);
}

/* A conditional's information is that of a datum with its neighbours, less theirs alone. */
static void add_conditionals(const evaluation *e, const spat_points *data, const long double *k,
                             size_t q, long double *const *changes, spat_slope *slope)
{
    size_t n = data->n, *rows = NEW(n, size_t);
    long double *block = NEW(n * n, long double);
    for (size_t turn = 0; turn < n; turn++) {
        size_t count = rows_of_turn(&e->how.ordering, turn, rows);
        spat_points some = *data;
        for (some.n = count ? count : 1; some.n <= count + 1; some.n++) {
            for (size_t at = 0; at < some.n * some.n; at++)
                block[at] = k[rows[at / some.n] * n + rows[at % some.n]];
            long double *p = plain_precision(&some, 0, false, block);
            add_traces(n, rows, some.n, p, q, changes, some.n > count ? 1 : -1, slope);
            free(p);
        }
    }
    free(block);
    free(rows);
}

static double plain_value(const likelihood_case *c, const evaluation *e, const spat_points *data,
                          long double *k)
{
    if (!e->how.exact)
        approximate(&e->how.ordering, k);
    double value = plain_likelihood(data, c->trend, e->l.restricted, k);
    free(k);
    return value;
}

static double plain_slope(const likelihood_case *c, evaluation *e, const spat_points *data,
                          spat_slope *slope)
{
    size_t n = data->n, q = e->l.unknowns.n, *rows = NEW(n, size_t);
    long double *changes[SPAT_MAX_UNKNOWNS] = {0}, *k = covariances_at(e, data, 0, 0);
    for (size_t j = 0; j < q; j++) {
        long double *above = covariances_at(e, data, j, STEP);
        long double *below = covariances_at(e, data, j, -STEP);
        changes[j] = NEW(n * n, long double);
        for (size_t i = 0; i < n * n; i++)
            changes[j][i] = (above[i] - below[i]) / (2 * STEP);
        slope->gradient[j] =
            (plain_value(c, e, data, above) - plain_value(c, e, data, below)) / (2 * STEP);
    }
    for (size_t i = 0; i < n; i++)
        rows[i] = i;
    long double *p = plain_precision(data, c->trend, e->l.restricted, k);
    if (e->how.exact)
        add_traces(n, rows, n, p, q, changes, 1, slope);
    else
        add_conditionals(e, data, k, q, changes, slope);
    for (size_t j = 0; j < q; j++)
        free(changes[j]);
    free(p);
    free(rows);
    return plain_value(c, e, data, k);
}

static void compare(const likelihood_case *c, const spat_points *data, bool restricted, size_t m)
{
    bool whole = m + 1 == data->n;
    evaluation *e = prepare(c, data, restricted, whole ? 0 : m, NULL);
    spat_slope expected = {0}, got;
    double value = plain_slope(c, e, data, &expected), tolerance = is_unbounded(c) ? 1e-6 : 1e-9;
    release(e);
    for (spat_context ctx = {0}; next_isa(&ctx); release(e)) {
        e = prepare(c, data, restricted, m, &ctx);
        assert_close(spat_likelihood_at(&e->l, e->x, NULL), value, tolerance);
        assert_close(spat_likelihood_at(&e->l, e->x, &got), value, tolerance);
        for (size_t j = 0; j < e->l.unknowns.n; j++) {
            assert_close(got.gradient[j], expected.gradient[j], 2e-5);
            /* Vecchia's information is that of the full likelihood. */
            for (size_t k = 0; !(whole && restricted) && k < e->l.unknowns.n; k++)
                assert_close(got.curvature[j][k], expected.curvature[j][k], 2e-5);
        }
    }
}

static void matches_dense_formulas(void **state)
{
    const likelihood_case *c = *state;
    spat_points data = sample_make(c->data, 8);
    for (int restricted = is_unbounded(c); restricted < 2; restricted++) {
        compare(c, &data, restricted, 0);
        compare(c, &data, restricted, 4);
        compare(c, &data, restricted, data.n - 1);
    }
    sample_free(&data);
}

/* Large enough for several blocks of columns, and several tasks. */
static const likelihood_case large[] = {
    {"exact", {.n = 110, 2, .ncovariates = 1}, "nug(?0.3)+exp(?1.2,?7)", 1},
    {"vecchia", {.n = 2500, 2}, "nug(?0.3)+mat(?1.2,?2,?0.8" PLANE, 1},
};

static void threads_change_nothing(void **state)
{
    const likelihood_case *c = *state;
    spat_points data = sample_make(c->data, 9);
    struct {
        double value;
        spat_slope slope;
    } got = {0}, kept;
    size_t m = data.n > 1000 ? 6 : 0;
    for (spat_context ctx = {0}; next_context(&ctx);) {
        evaluation *e = prepare(c, &data, true, m, &ctx);
        got.value = spat_likelihood_at(&e->l, e->x, &got.slope);
        assert_true(isfinite(got.value));
        assert_repeats(&ctx, &kept, &got, sizeof got);
        release(e);
    }
    if (m == 0)
        compare(c, &data, true, 0);
    sample_free(&data);
}

/* Under lin on a line the steps are independent, with variance 2 slope h, so the restricted
 * likelihood is theirs. Vecchia's is the same, given a neighbour on each side. */
typedef struct {
    const char *name;
    size_t vecchia;
} walk_case;

static const walk_case walks[] = {{"exact", 0}, {"vecchia", 30}};

static void fits_a_random_walk(void **state)
{
    enum { N = 60 };
    const walk_case *c = *state;
    double x[N] = {0}, z[N] = {0}, slope = 0, loglik = 0;
    uint64_t seed = 3;
    for (size_t i = 1; i < N; i++) {
        x[i] = x[i - 1] + 0.5 + draw_uniform(&seed);
        z[i] = z[i - 1] + draw_uniform(&seed) - 0.5;
        slope += pow(z[i] - z[i - 1], 2) / (2 * (x[i] - x[i - 1])) / (N - 1);
    }
    for (size_t i = 1; i < N; i++)
        loglik -= (log(4 * M_PI * slope * (x[i] - x[i - 1])) + 1) / 2;
    spat_points data = {.n = N, .dim = 1, .coord = {x}, .value = z};
    spat_vfit_opts opts = {.method = SPAT_VFIT_REML, .vecchia = c->vecchia};
    spat_model *model;
    spat_fit fit;
    assert_ok(spat_model_parse_template("lin", &model, &err));
    assert_ok(spat_vfit_data(&data, model, &opts, NULL, &fit, &err));
    assert_close(spat_model_param(fit.model, 0, SPAT_PSILL) / slope, 1, 1e-5);
    assert_close(fit.se[0][SPAT_PSILL] / slope, sqrt(2.0 / (N - 1)), 1e-4);
    assert_close(fit.loglik, loglik, 1e-9);
    assert_close(fit.aic, 4 - 2 * loglik, 1e-9);
    spat_model_free(fit.model);
    spat_model_free(model);
}

int main(void)
{
    spat_process_setup();
    int failed = RUN_CASES(matches_dense_formulas, cases);
    failed += RUN_CASES(threads_change_nothing, large);
    return failed + RUN_CASES(fits_a_random_walk, walks) > 0;
}
