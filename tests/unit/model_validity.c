/* Which expressions are models, and in which spaces. */
#include <lapacke.h>

#include "support/check.h"
#include "support/plain_geometry.h"
#include "support/sample.h"

static const char *const malformed[] = {"",
                                        "sph",
                                        "sph(1)",
                                        "sph(1,2,3)",
                                        "sph(1,2",
                                        "sph(1,,2)",
                                        "sph(1,2)+",
                                        "+",
                                        "sph(1,2)exp(1,2)",
                                        "sph(1,2x)",
                                        "cubic(1,2)",
                                        "sph(-1,2)",
                                        "sph(1,0)",
                                        "sph(1,1e999)",
                                        "sph(?,2)",
                                        "mat(1,2)",
                                        "mat(1,2,0)",
                                        "mat(1,2,51)",
                                        "pow(1,2)",
                                        "jbes(1,1,-0.6)",
                                        "sph(1,2,ratio=1.5)",
                                        "sph(1,2,ratio=0)",
                                        "sph(1,2,nu=1)",
                                        "sph(1,2,range=3)",
                                        "nug(1,azimuth=3)",
                                        "nug(1)*sph(1,2)",
                                        "sph(1,2)*lin(1)"};

static void is_refused(void **state)
{
    spat_model *model;
    spat_error err = {0};
    assert_int_equal(spat_model_parse(*(const char **)*state, &model, &err), SPAT_EOPTION);
    assert_null(model);
    assert_true(strlen(err.msg) > 0);
}

typedef struct {
    const char *model;
    int dim;     /* the highest, up to 3, in which it is valid */
    bool sphere; /* of radius 1, with great-circle distance */
} validity_case;

/* The dimensions are from Matérn (1960). Eigenvalues confirm each model listed as valid. */
static const validity_case families[] = {
    {"nug(1)", 3, true},
    {"sph(1,2)", 3, true},
    {"exp(1,2)", 3, true},
    {"gau(1,2)", 3, false},
    {"gau(1,0.3)", 3, true}, /* it has died out before the antipode */
    {"mat(1,2,0.3)", 3, true},
    {"mat(1,2,1.5)", 3, false},
    {"bes(1,2)", 3, false},
    {"lin(1)", 3, true},
    {"pow(1,0.7)", 3, true},
    {"pow(1,1.9)", 3, false},
    {"tent(1,2)", 1, false},
    {"cir(1,2)", 2, false},
    {"pen(1,2)", 3, true},
    {"rq(1,2)", 3, false},
    {"cau(1,2,0.5)", 3, false},
    {"hol(1,0.5)", 3, false},
    {"jbes(1,0.5,-0.5)", 1, false},
    {"jbes(1,0.5,0)", 2, false},
    {"jbes(1,0.5,0.5)", 3, false},
    {"dcos(1,2,5)", 1, false},
    {"dcos(1,2,1)", 2, false},
    {"dcos(1,2,0.57)", 3, false},
    {"sep(1,2)", 3, false},
    {"exp(1,2)*cir(1,3)", 2, false},
};

/* Of gamma(i, 0) + gamma(j, 0) - gamma(i, j), the covariance of the increments from site 0. It is
 * positive semidefinite just when gamma is a semivariogram, with or without a sill. */
static double least_eigenvalue(const spat_model *model, int dim, bool sphere)
{
    enum { N = 100 };
    spat_points pts = sample_make((sample_spec){.n = N, dim, sphere ? GLOBE : UNIFORM}, 71);
    double *gamma = NEW(N * N, double), *matrix = NEW(N * N, double), values[N];
    for (size_t k = 0; k < N * N; k++) {
        double a[3], b[3];
        sample_site(&pts, k / N, a);
        sample_site(&pts, k % N, b);
        const double lag[3] = {(a[0] - b[0]) / 6, (a[1] - b[1]) / 6, (a[2] - b[2]) / 6};
        gamma[k] = spat_model_gamma(model, sphere ? (double[3]){plain_distance(1, a, b)} : lag);
    }
    for (size_t k = 0; k < N * N; k++)
        matrix[k] = gamma[k / N] + gamma[k % N] - gamma[k];
    assert_int_equal(LAPACKE_dsyev(LAPACK_COL_MAJOR, 'N', 'L', N, matrix, N, values), 0);
    free(gamma);
    free(matrix);
    sample_free(&pts);
    return values[0];
}

static void is_valid_where_theory_says(void **state)
{
    const validity_case *c = *state;
    spat_model *model = model_from(c->model);
    for (int dim = 1; dim <= 3; dim++)
        assert_int_equal(spat_model_check(model, dim, 0, NULL),
                         dim <= c->dim ? SPAT_OK : SPAT_EINVAL);
    assert_int_equal(spat_model_check(model, 2, 1, NULL), c->sphere ? SPAT_OK : SPAT_EINVAL);
    assert_true(least_eigenvalue(model, c->dim, false) > -1e-10);
    if (c->sphere)
        assert_true(least_eigenvalue(model, 2, true) > -1e-10);
    spat_model_free(model);
}

/* These also show that the eigenvalue can expose an invalid model. */
static const validity_case misplaced[] = {
    {"tent(1,2)", 2, false},
    {"jbes(1,0.5,0)", 3, false},
    {"gau(1,2)", 2, true},
    {"pow(1,1.9)", 2, true},
};

static void is_indefinite(void **state)
{
    const validity_case *c = *state;
    spat_model *model = model_from(c->model);
    assert_true(least_eigenvalue(model, c->dim, c->sphere) < -1e-4);
    spat_model_free(model);
}

static const validity_case misdirected[] = {
    {"exp(1,2,ratio=0.5)", 1, false},
    {"exp(1,2,dip=10)", 2, false},
    {"exp(1,2,ratio2=0.5)", 2, false},
    {"exp(1,2,ratio=0.5)", 2, true},
};

static void needs_more_directions(void **state)
{
    const validity_case *c = *state;
    spat_model *model = model_from(c->model);
    assert_int_equal(spat_model_check(model, c->dim, c->sphere, NULL), SPAT_EINVAL);
    assert_ok(spat_model_check(model, 3, 0, &err));
    spat_model_free(model);
}

int main(void)
{
    spat_process_setup();
    int failed = RUN_CASES(is_refused, malformed);
    failed += RUN_CASES(is_valid_where_theory_says, families);
    failed += RUN_CASES(is_indefinite, misplaced);
    failed += RUN_CASES(needs_more_directions, misdirected);
    return failed > 0;
}
