/* The tiled Cholesky factor and its solves, on a matrix whose factor is known. */
#include "core/linalg.h"
#include "support/check.h"

#define RHO 0.99
#define TOLERANCE 1e-11

typedef struct {
    const char *name;
    size_t n, lda;
} size_case;

static const size_case sizes[] = {
    {"order 1", 1, 1},         {"order 7, padded", 7, 10},
    {"one tile", 192, 192},    {"a tile and one", 193, 200},
    {"three tiles", 450, 451},
};

/* The correlations of a first-order autoregression. */
static double correlation(size_t i, size_t j)
{
    return pow(RHO, fabs((double)i - (double)j));
}

/* Its factor writes each value as a sum of innovations. */
static double factor(size_t i, size_t j)
{
    return correlation(i, j) * (j ? sqrt(1 - RHO * RHO) : 1);
}

static double *lower_triangle(const size_case *c, double (*entry)(size_t, size_t))
{
    double *a = NEW(c->n * c->lda, double);
    for (size_t j = 0; j < c->n; j++)
        for (size_t i = j; i < c->n; i++)
            a[j * c->lda + i] = entry(i, j);
    return a;
}

static void finds_the_factor(void **state)
{
    const size_case *c = *state;
    double *kept = NEW(c->n * c->lda, double);
    for (spat_context ctx = {0}; next_context(&ctx) && ctx.isa == SPAT_ISA_GENERIC;) {
        double *a = lower_triangle(c, correlation);
        assert_true(spat_cholesky(&ctx, c->n, a, c->lda));
        for (size_t j = 0; j < c->n; j++)
            for (size_t i = j; i < c->n; i++)
                assert_close(a[j * c->lda + i], factor(i, j), TOLERANCE);
        assert_repeats(&ctx, kept, a, c->n * c->lda * sizeof *a);
        free(a);
    }
    free(kept);
}

static void refuses_an_indefinite_matrix(void **state)
{
    const size_case *c = *state;
    double *a = lower_triangle(c, correlation);
    a[(c->n - 1) * (c->lda + 1)] = c->n > 1 ? 0.9 : -1; /* the last pivot needs RHO^2 */
    assert_false(spat_cholesky(&(spat_context){.threads = 2}, c->n, a, c->lda));
    free(a);
}

/* Solving for a column of the matrix gives a row of the factor, and then a unit vector. */
static void solves_both_triangles(void **state)
{
    const size_case *c = *state;
    size_t k = c->n / 2;
    double *l = lower_triangle(c, factor), *x = NEW(c->n, double), *row = NEW(c->n, double);
    for (size_t i = 0; i < c->n; i++)
        x[i] = row[i] = correlation(i, k);
    spat_solve_rows(c->n, l, c->lda, 1, row, 1);
    spat_solve_lower(c->n, l, c->lda, x);
    spat_solve_upper(c->n, l, c->lda, x);
    for (size_t i = 0; i < c->n; i++) {
        assert_close(row[i], i <= k ? factor(k, i) : 0, TOLERANCE);
        assert_close(x[i], i == k, TOLERANCE);
    }
    free(l);
    free(x);
    free(row);
}

int main(void)
{
    spat_process_setup();
    int failed = RUN_CASES(finds_the_factor, sizes);
    failed += RUN_CASES(refuses_an_indefinite_matrix, sizes);
    failed += RUN_CASES(solves_both_triangles, sizes);
    return failed > 0;
}
