/* A root of the covariance matrix times normal numbers: Cressie (1993), eq. 3.6.7. */
#include <lapacke.h>
#include <string.h>

#include "core/linalg.h"
#include "field/grf.h"

enum { LANES = SPAT_MAX_LANES, TILE = 32 };

typedef struct {
    spat_system system; /* its `l` holds the root by rows */
    size_t rank;
    lapack_int *pivots; /* the site of each row, from 1 */
    uint32_t *rising;
} root;

static void transpose(size_t n, double *a, size_t ld)
{
    for (size_t left = 0; left < n; left += TILE)
        for (size_t i = left; i < n; i++)
            for (size_t j = left; j < spat_min(left + TILE, i); j++)
                a[i * ld + j] = a[j * ld + i];
}

/* A smooth model's matrix is singular to rounding. Pivoting then stops when the variance that is
 * left at every site is rounding too, so nothing need be added to the diagonal. */
static spat_status factor(const spat_grf *g, root *r, spat_pool *pool, spat_error *err)
{
    spat_system *s = &r->system;
    if (spat_cholesky(&g->ctx, s->n, s->l, s->ld))
        return SPAT_OK;
    double *work = SPAT_RAW(pool, 2 * s->n, double);
    if (!work)
        return spat_no_memory(err);
    lapack_int rank = 0;
    spat_system_fill(s, &g->ctx);
    if (LAPACKE_dpstrf_work(LAPACK_COL_MAJOR, 'L', (int)s->n, s->l, (int)s->ld, r->pivots, &rank,
                            -1, work) < 0 ||
        rank < 1)
        return spat_fail(err, SPAT_ESINGULAR, "the covariance matrix has no root");
    r->rank = (size_t)rank;
    spat_note(&g->ctx, SPAT_DETAIL, "to rounding, the covariance matrix has rank %zu", r->rank);
    return SPAT_OK;
}

static spat_status prepare(spat_grf *g, spat_grf_plan *plan, spat_error *err)
{
    size_t n = g->sites.n;
    spat_status st = spat_memory_check(8.0 * (double)n * (double)n, "the covariance matrix",
                                       "use fewer targets, or another --method", err);
    if (st != SPAT_OK)
        return st;
    root *r = plan->state = SPAT_NEW(&plan->pool, 1, root);
    spat_field *field = SPAT_NEW(&plan->pool, 1, spat_field);
    if (plan->pool.failed)
        return spat_no_memory(err);
    *field = (spat_field){.data = &g->sites, .kernels = g->kernels, .cov = g->cov};
    field->cov.error = 0;
    r->rank = n;
    r->pivots = SPAT_RAW(&plan->pool, n, lapack_int);
    r->rising = SPAT_RAW(&plan->pool, n, uint32_t);
    if (!spat_system_lay_out(&r->system, field, NULL, n, &plan->pool))
        return spat_no_memory(err);
    for (size_t i = 0; i < n; i++) {
        r->rising[i] = (uint32_t)i;
        r->pivots[i] = (lapack_int)i + 1;
    }
    spat_system_fill(&r->system, &g->ctx);
    if ((st = factor(g, r, &plan->pool, err)) == SPAT_OK)
        transpose(n, r->system.l, r->system.ld);
    plan->together = LANES;
    plan->scratch = n * LANES;
    return st;
}

static void draw(const spat_grf *g, const spat_draw *d)
{
    const root *r = g->plan.state;
    size_t n = g->sites.n;
    memset(d->scratch, 0, n * LANES * sizeof *d->scratch);
    for (size_t k = 0; k < d->n; k++)
        spat_normals(&g->ziggurat, &d->streams[k], r->rank, d->scratch + k, LANES);
    for (size_t i = n; i-- > 0;) { /* from the last, so that each row still finds normal numbers */
        const double *row = r->system.l + i * r->system.ld;
        double *own = d->scratch + i * LANES;
        g->kernels->regress(spat_min(i, r->rank), r->rising, row, i < r->rank ? row[i] : 0, LANES,
                            d->scratch, own);
        for (size_t k = 0; k < d->n; k++)
            d->fields[k * n + (size_t)r->pivots[i] - 1] = own[k];
    }
}

const spat_grf_sampler spat_grf_cholesky = {"cholesky", prepare, draw};
