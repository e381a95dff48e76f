#include "core/wide.h"

#include <cblas.h>
#include <lapacke.h>
#include <string.h>

#include "core/memory.h"
#include "core/threads.h"

enum { COLUMNS_PER_TASK = 64, PANEL = 64 };

typedef struct {
    size_t n, ldl, p;
    const double *l;
    double *columns;
} solving;

static void solve_some(void *job, size_t task, size_t worker)
{
    (void)worker;
    const solving *s = job;
    size_t first = task * COLUMNS_PER_TASK;
    cblas_dtrsm(CblasColMajor, CblasLeft, CblasLower, CblasNoTrans, CblasNonUnit, (int)s->n,
                (int)spat_min(COLUMNS_PER_TASK, s->p - first), 1, s->l, (int)s->ldl,
                s->columns + first * s->n, (int)s->n);
}

void spat_solve_columns(const spat_context *ctx, size_t n, const double *l, size_t ldl, size_t p,
                        double *columns)
{
    spat_parallel(ctx, spat_ceil_div(p, COLUMNS_PER_TASK), solve_some,
                  &(solving){n, ldl, p, l, columns});
}

bool spat_triangulate(size_t n, size_t p, double *f, double *r, bool wants_u)
{
    spat_pool pool = {0};
    double *scales = SPAT_RAW(&pool, p, double), *work = SPAT_RAW(&pool, PANEL * p, double);
    bool ok = !pool.failed;
    if (ok) {
        LAPACKE_dgeqrf_work(LAPACK_COL_MAJOR, (int)n, (int)p, f, (int)n, scales, work,
                            PANEL * (int)p);
        memset(r, 0, p * p * sizeof *r);
        for (size_t j = 0; j < p; j++)
            memcpy(r + j * p, f + j * n, spat_min(j + 1, n) * sizeof *r);
    }
    if (ok && wants_u)
        LAPACKE_dorgqr_work(LAPACK_COL_MAJOR, (int)n, (int)p, (int)p, f, (int)n, scales, work,
                            PANEL * (int)p);
    spat_pool_release(&pool);
    return ok;
}
