#include "core/linalg.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <string.h>

#include "core/memory.h"
#include "core/report.h"
#include "core/threads.h"

enum { TILE = 192, SOLVE_BASE = 32 };

/* Halving puts nearly all the work into dgemm, which OpenBLAS runs faster than dtrsm. */
void spat_solve_rows(size_t n, const double *l, size_t ldl, size_t m, double *b, size_t ldb)
{
    if (n <= SOLVE_BASE) {
        cblas_dtrsm(CblasColMajor, CblasRight, CblasLower, CblasTrans, CblasNonUnit, (int)m, (int)n,
                    1, l, (int)ldl, b, (int)ldb);
        return;
    }
    size_t half = spat_round_up(n / 2, SOLVE_BASE / 2);
    double *right = b + half * ldb;
    spat_solve_rows(half, l, ldl, m, b, ldb);
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasTrans, (int)m, (int)(n - half), (int)half, -1, b,
                (int)ldb, l + half, (int)ldl, 1, right, (int)ldb);
    spat_solve_rows(n - half, l + half * ldl + half, ldl, m, right, ldb);
}

/* The part of the matrix still to be factored; its first diagonal tile is done. */
typedef struct {
    double *a;
    size_t n, lda;
} trailing;

static void solve_panel_tile(void *job, size_t task, size_t worker)
{
    (void)worker;
    const trailing *t = job;
    size_t row = (task + 1) * TILE;
    spat_solve_rows(TILE, t->a, t->lda, spat_min(TILE, t->n - row), t->a + row, t->lda);
}

static void update_tile_column(void *job, size_t task, size_t worker)
{
    (void)worker;
    const trailing *t = job;
    size_t first = (task + 1) * TILE, width = spat_min(TILE, t->n - first);
    const double *panel = t->a + first;
    double *diagonal = t->a + first * t->lda + first;
    int lda = (int)t->lda, below = (int)(t->n - first - width);
    cblas_dsyrk(CblasColMajor, CblasLower, CblasNoTrans, (int)width, TILE, -1, panel, lda, 1,
                diagonal, lda);
    if (below > 0)
        cblas_dgemm(CblasColMajor, CblasNoTrans, CblasTrans, below, (int)width, TILE, -1,
                    panel + width, lda, panel, lda, 1, diagonal + width, lda);
}

bool spat_cholesky(const spat_context *ctx, size_t n, double *a, size_t lda)
{
    for (size_t done = 0; done < n; done += TILE) {
        trailing t = {a + done * lda + done, n - done, lda};
        if (LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', (int)spat_min(TILE, t.n), t.a, (int)lda))
            return false;
        size_t tiles_below = spat_ceil_div(t.n, TILE) - 1;
        spat_parallel(ctx, tiles_below, solve_panel_tile, &t);
        spat_parallel(ctx, tiles_below, update_tile_column, &t);
        spat_progress(ctx, 1 - pow((double)t.n / (double)n, 3), 1);
    }
    return true;
}

void spat_solve_lower(size_t n, const double *l, size_t ldl, double *x)
{
    cblas_dtrsv(CblasColMajor, CblasLower, CblasNoTrans, CblasNonUnit, (int)n, l, (int)ldl, x, 1);
}

void spat_solve_upper(size_t n, const double *l, size_t ldl, double *x)
{
    cblas_dtrsv(CblasColMajor, CblasLower, CblasTrans, CblasNonUnit, (int)n, l, (int)ldl, x, 1);
}

double spat_dot(size_t n, const double *x, const double *y)
{
    double sum = 0;
    for (size_t i = 0; i < n; i++)
        sum += x[i] * y[i];
    return sum;
}

void spat_project_out(size_t n, size_t p, const double *u, double *x, double *along)
{
    for (int pass = 0; pass < 2; pass++) /* the second removes what rounding left */
        for (size_t j = 0; j < p; j++) {
            double coefficient = spat_dot(n, u + j * n, x);
            along[j] += coefficient;
            for (size_t i = 0; i < n; i++)
                x[i] -= coefficient * u[j * n + i];
        }
}

size_t spat_orthonormalise(size_t n, size_t p, double *f, double *r)
{
    size_t first_dependent = p;
    memset(r, 0, p * p * sizeof *r);
    for (size_t j = 0; j < p; j++) {
        double *column = f + j * n, before = sqrt(spat_dot(n, column, column));
        spat_project_out(n, j, f, column, r + j * p);
        double length = sqrt(spat_dot(n, column, column));
        bool independent = length > SPAT_DEPENDENT * before;
        if (independent)
            r[j * p + j] = length;
        else
            first_dependent = spat_min(first_dependent, j);
        for (size_t i = 0; i < n; i++)
            column[i] = independent ? column[i] / length : 0;
    }
    return first_dependent;
}
