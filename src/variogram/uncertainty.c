/* A class's estimate is z'A z / (2 N), where A sums the squared differences of its N pairs. So two
 * estimates have the covariance tr(A K B K) / (2 N M), which sums Cressie's (1993) eq. 2.6.10. */
#include "variogram/uncertainty.h"

#include <cblas.h>
#include <stdlib.h>
#include <string.h>

#include "core/order.h"
#include "core/report.h"
#include "core/threads.h"
#include "core/variates.h"
#include "geom/metric.h"
#include "krige/vecchia.h"
#include "model/covariance.h"
#include "model/drift.h"
#include "variogram/setup.h"

enum { MOST_EXACT = 3000, WIDTH = 96, FEWEST_SIMULATIONS = 400, SIMULATIONS_PER_CLASS = 20 };

typedef struct {
    uint32_t rows[2], lag;
} pair;

typedef struct {
    const spat_sampling *sampling;
    spat_vgram_setup setup;
    spat_buffer pairs;
    size_t n, ld;
    double *k, *a, *scratch; /* a: A, and then K A K */
} exact;

static spat_status take_pairs(void *user, const spat_cloud_pair *found, size_t n, spat_error *err)
{
    exact *e = user;
    const spat_vgram_setup *s = &e->setup;
    for (size_t i = 0; i < n; i++) {
        size_t lag = spat_min(spat_count_below(s->breaks, s->nclasses, found[i].dist - s->slack),
                              s->nclasses - 1);
        const pair own = {{(uint32_t)found[i].line[0] - 1, (uint32_t)found[i].line[1] - 1},
                          (uint32_t)(found[i].place / e->n * s->nclasses + lag)};
        if (!spat_buffer_append(&e->pairs, &own, sizeof own))
            return spat_no_memory(err);
    }
    return SPAT_OK;
}

/* Numbers the classes as the variogram does, without the empty ones. */
static spat_status list_pairs(exact *e, spat_error *err)
{
    const spat_sampling *s = e->sampling;
    spat_points by_row = *s->data;
    by_row.line = NULL;
    spat_status st = spat_vgram_cloud(&by_row, s->opts, &s->ctx, take_pairs, e, err);
    size_t nslots = e->setup.nclasses * e->setup.ndirections, used = 0;
    uint32_t *numbers = SPAT_NEW(&e->setup.pool, nslots, uint32_t);
    if (st != SPAT_OK || !numbers)
        return st == SPAT_OK ? spat_no_memory(err) : st;
    pair *first = (void *)e->pairs.data, *end = first + e->pairs.size / sizeof *first;
    for (const pair *p = first; p < end; p++)
        numbers[p->lag] = 1;
    for (size_t slot = 0; slot < nslots; slot++)
        numbers[slot] = numbers[slot] ? (uint32_t)used++ : 0;
    for (pair *p = first; p < end; p++)
        p->lag = numbers[p->lag];
    return used == s->vgram->n
               ? SPAT_OK
               : spat_fail(err, SPAT_EINVAL,
                           "a distance is within rounding of a class's limit; move the limits");
}

/* The covariances of the residuals from the trend. */
static spat_status fill_covariances(exact *e, const spat_covariance *cov, spat_error *err)
{
    const spat_points *data = e->sampling->data;
    size_t n = e->n, ld = e->ld;
    double site[3], *const sites[3] = {e->scratch, e->scratch + ld, e->scratch + 2 * ld};
    for (size_t i = 0; i < ld; i++) {
        spat_site_of(data, i < n ? i : 0, site);
        for (int d = 0; d < 3; d++)
            sites[d][i] = site[d];
    }
    spat_drift drift;
    spat_points column = *data;
    spat_status st = spat_drift_init(&drift, data, e->sampling->opts->trend, NULL, err);
    for (size_t j = 0; st == SPAT_OK && j < n; j++) {
        spat_site_of(data, j, site);
        column.value = e->k + j * ld;
        e->setup.kernels->covariances(cov, false, site,
                                      (const double *const[3]){sites[0], sites[1], sites[2]}, n,
                                      column.value);
        column.value[j] = cov->sill + cov->nugget + cov->error;
        st = spat_drift_residuals(&drift, &column, e->a + j * ld, err);
    }
    for (size_t j = 0; st == SPAT_OK && j < n; j++) {
        column.value = e->scratch;
        cblas_dcopy((int)n, e->a + j, (int)ld, column.value, 1);
        st = spat_drift_residuals(&drift, &column, e->k + j * ld, err);
    }
    return st;
}

typedef struct {
    const exact *exact;
    const double *left, *right;
    double *out;
} product;

static void multiply_columns(void *job, size_t task, size_t worker)
{
    (void)worker;
    const product *p = job;
    size_t n = p->exact->n, ld = p->exact->ld, first = task * WIDTH;
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, (int)n, (int)spat_min(WIDTH, n - first),
                (int)n, 1, p->left, (int)ld, p->right + first * ld, (int)ld, 0, p->out + first * ld,
                (int)ld);
}

static void covary_with_class(exact *e, size_t lag, double *column)
{
    const spat_vgram *vgram = e->sampling->vgram;
    const pair *first = (void *)e->pairs.data, *end = first + e->pairs.size / sizeof *first;
    size_t ld = e->ld, ntasks = spat_ceil_div(e->n, WIDTH);
    double *a = memset(e->a, 0, e->n * ld * sizeof *a);
    for (const pair *p = first; p < end; p++)
        for (int side = 0; p->lag == lag && side < 2; side++) {
            a[p->rows[side] * (ld + 1)]++;
            a[p->rows[side] * ld + p->rows[!side]]--;
        }
    spat_parallel(&e->sampling->ctx, ntasks, multiply_columns, &(product){e, a, e->k, e->scratch});
    spat_parallel(&e->sampling->ctx, ntasks, multiply_columns, &(product){e, e->k, e->scratch, a});
    memset(column, 0, vgram->n * sizeof *column);
    for (const pair *p = first; p < end; p++)
        column[p->lag] += a[p->rows[0] * (ld + 1)] + a[p->rows[1] * (ld + 1)] -
                          2 * a[p->rows[0] * ld + p->rows[1]];
    for (size_t other = 0; other < vgram->n; other++)
        column[other] /= 2 * vgram->lags[lag].np * vgram->lags[other].np;
}

static spat_status exactly(const spat_sampling *s, const spat_covariance *cov, double *out,
                           spat_error *err)
{
    size_t n = s->data->n, ld = spat_round_up(n, SPAT_MAX_LANES);
    if (n > MOST_EXACT)
        return spat_fail(
            err, SPAT_EINVAL,
            "exact gls takes at most %d data, and there are %zu; give --vecchia 30, or use reml",
            MOST_EXACT, n);
    exact e = {.sampling = s, .n = n, .ld = ld};
    spat_status st = spat_vgram_prepare(&e.setup, s->data, s->opts, &s->ctx, err);
    e.k = SPAT_RAW(&e.setup.pool, n * ld, double);
    e.a = SPAT_RAW(&e.setup.pool, n * ld, double);
    e.scratch = SPAT_RAW(&e.setup.pool, (n + 3) * ld, double);
    if (st == SPAT_OK)
        st = e.setup.pool.failed ? spat_no_memory(err) : list_pairs(&e, err);
    if (st == SPAT_OK)
        st = fill_covariances(&e, cov, err);
    for (size_t lag = 0; st == SPAT_OK && lag < s->vgram->n; lag++)
        covary_with_class(&e, lag, out + lag * s->vgram->n);
    free(e.pairs.data);
    spat_pool_release(&e.setup.pool);
    return st;
}

/* Welford's update of the mean and of the sums of products. */
static void add_estimates(const spat_vgram *vgram, size_t seen, double *mean, double *products)
{
    for (size_t a = 0, n = vgram->n; a < n; a++)
        for (size_t b = a; b < n; b++)
            products[a * n + b] += (vgram->lags[a].gamma - mean[a]) *
                                   (vgram->lags[b].gamma - mean[b]) * (double)seen /
                                   (double)(seen + 1);
    for (size_t a = 0; a < vgram->n; a++)
        mean[a] += (vgram->lags[a].gamma - mean[a]) / (double)(seen + 1);
}

/* The same normal numbers serve every model, so that the iteration settles. */
static spat_status simulate(const spat_sampling *s, const spat_sequence *sequence, spat_pool *pool,
                            double *out, spat_error *err)
{
    const size_t n = s->data->n, k = s->vgram->n, width = SPAT_MAX_LANES;
    const size_t nsim = spat_max(FEWEST_SIMULATIONS, SIMULATIONS_PER_CLASS * k);
    spat_points field = *s->data;
    field.value = SPAT_RAW(pool, n, double);
    double *values = SPAT_RAW(pool, n * width, double), *mean = SPAT_NEW(pool, k, double);
    spat_status st = pool->failed ? spat_no_memory(err) : SPAT_OK;
    spat_random random = spat_random_stream(0, 0);
    memset(out, 0, k * k * sizeof *out);
    for (size_t sim = 0; st == SPAT_OK && sim < nsim; sim++) {
        for (size_t i = 0; sim % width == 0 && i < n * width; i++)
            values[sequence->ordering->position[i / width] * width + i % width] =
                spat_random_normal(&random);
        if (sim % width == 0)
            spat_sequence_run(sequence, width, values);
        for (size_t at = 0; at < n; at++)
            field.value[sequence->ordering->row[at]] = values[at * width + sim % width];
        spat_vgram vgram;
        if ((st = spat_vgram_compute(&field, s->opts, &s->ctx, &vgram, err)) == SPAT_OK)
            add_estimates(&vgram, sim, mean, out);
        spat_vgram_free(&vgram);
    }
    for (size_t i = 0; i < k * k; i++)
        out[i] /= (double)nsim - 1;
    return st;
}

spat_status spat_vgram_covariances(const spat_sampling *s, const spat_model *model, double *out,
                                   spat_error *err)
{
    spat_pool pool = {0};
    spat_covariance cov;
    spat_ordering ordering;
    spat_sequence sequence;
    const spat_vecchia vecchia = {&ordering, &cov, s->data->n, false, s->ctx};
    spat_status st = spat_covariance_init(&cov, model, s->data, &pool, err);
    if (st == SPAT_OK && !s->vecchia)
        st = exactly(s, &cov, out, err);
    else if (st == SPAT_OK &&
             (st = spat_ordering_init(&ordering, NULL, s->data, s->vecchia, NULL, &s->ctx, &pool,
                                      err)) == SPAT_OK &&
             (st = spat_sequence_init(&sequence, &vecchia, &pool, err)) == SPAT_OK)
        st = simulate(s, &sequence, &pool, out, err);
    spat_pool_release(&pool);
    return st;
}
