/* The exact likelihood, from the kriging system of all the data. With P the inverse of K, less the
 * trend's part if the likelihood is restricted, and a the system's dual weights, a parameter's
 * gradient is (tr(P dK) - a' dK a) / 2: Cressie (1993), section 7.3.1. */
#include <cblas.h>
#include <math.h>
#include <string.h>

#include "core/linalg.h"
#include "core/report.h"
#include "core/threads.h"
#include "krige/system.h"
#include "variogram/likelihood.h"

enum { WIDTH = 96 }; /* columns to a task */

typedef struct {
    const spat_likelihood *likelihood;
    spat_system system;
    size_t n, ld, q, nterms;
    double *p;       /* n columns */
    double *trend;   /* L'^-1 U */
    double *scratch; /* 2 WIDTH columns for each worker */
    double *changes; /* q columns: dK a */
    double *traces;  /* q columns: each column's share of a trace */
    double *unused;  /* one for each term */
    size_t unknown;  /* whose dK is in the system's matrix */
} work;

static size_t width_of(const work *w, size_t task)
{
    return spat_min(WIDTH, w->n - task * WIDTH);
}

/* Below the diagonal, columns of the inverse need only the trailing part of L. */
static void invert_columns(void *job, size_t task, size_t worker)
{
    const work *w = job;
    size_t first = task * WIDTH, m = width_of(w, task), n = w->n - first, ld = w->ld;
    const double *l = w->system.l + first * ld + first;
    double *rows = memset(w->scratch + worker * 2 * WIDTH * ld, 0, m * n * sizeof *rows);
    for (size_t t = 0; t < m; t++)
        rows[t * m + t] = 1;
    spat_solve_rows(n, l, ld, m, rows, m);
    cblas_dtrsm(CblasColMajor, CblasRight, CblasLower, CblasNoTrans, CblasNonUnit, (int)m, (int)n,
                1, l, (int)ld, rows, (int)m);
    if (w->likelihood->restricted)
        cblas_dgemm(CblasColMajor, CblasNoTrans, CblasTrans, (int)m, (int)n, (int)w->nterms, -1,
                    w->trend + first, (int)w->n, w->trend + first, (int)w->n, 1, rows, (int)m);
    for (size_t i = 0; i < n; i++)
        for (size_t t = 0; t < m && t <= i; t++)
            w->p[(first + t) * ld + first + i] = w->p[(first + i) * ld + first + t] =
                rows[i * m + t];
}

static void fill_change(const work *w, size_t unknown, size_t j, double *column)
{
    const spat_system *s = &w->system;
    const spat_derivative *change = &w->likelihood->derivatives[unknown];
    const double site[3] = {s->sites[0][j], s->sites[1][j], s->sites[2][j]};
    const double *const sites[3] = {s->sites[0], s->sites[1], s->sites[2]};
    s->field->kernels->derivatives(change, s->field->shared_sites, site, sites, w->n, column);
    column[j] = change->base.sill + change->base.nugget + change->base.error;
    spat_likelihood_separate(w->likelihood, j, 0, column);
}

static void apply_changes(void *job, size_t task, size_t worker)
{
    const work *w = job;
    double *column = w->scratch + worker * 2 * WIDTH * w->ld;
    for (size_t j = task * WIDTH; j < task * WIDTH + width_of(w, task); j++)
        for (size_t k = 0; k < w->q; k++) {
            fill_change(w, k, j, column);
            w->changes[k * w->n + j] = cblas_ddot((int)w->n, column, 1, w->system.dual, 1);
            w->traces[k * w->n + j] = cblas_ddot((int)w->n, column, 1, w->p + j * w->ld, 1);
        }
}

static double sum_of(const double *numbers, size_t n)
{
    double sum = 0;
    for (size_t i = 0; i < n; i++)
        sum += numbers[i];
    return sum;
}

/* The mean of the observed and the expected information, which needs no product of matrices. */
static void average_information(const work *w, spat_slope *slope)
{
    const spat_system *s = &w->system;
    for (size_t k = 0; k < w->q; k++) {
        double *own = w->changes + k * w->n;
        spat_solve_lower(w->n, s->l, w->ld, own);
        spat_project_out(w->n, w->nterms, s->u, own, w->unused);
        for (size_t j = 0; j <= k; j++)
            slope->curvature[k][j] = slope->curvature[j][k] =
                spat_dot(w->n, own, w->changes + j * w->n) / 2;
    }
}

static void store_change(void *job, size_t task, size_t worker)
{
    (void)worker;
    const work *w = job;
    for (size_t j = task * WIDTH; j < task * WIDTH + width_of(w, task); j++)
        fill_change(w, w->unknown, j, w->system.l + j * w->ld);
}

static void trace_products(void *job, size_t task, size_t worker)
{
    const work *w = job;
    size_t first = task * WIDTH, m = width_of(w, task);
    int n = (int)w->n, ld = (int)w->ld;
    double *once = w->scratch + worker * 2 * WIDTH * w->ld, *twice = once + WIDTH * w->ld;
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, n, (int)m, n, 1, w->system.l, ld,
                w->p + first * w->ld, ld, 0, once, ld);
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, n, (int)m, n, 1, w->p, ld, once, ld, 0,
                twice, ld);
    for (size_t t = 0; t < m; t++)
        for (size_t k = 0; k <= w->unknown; k++) {
            fill_change(w, k, first + t, once);
            w->traces[k * w->n + first + t] = cblas_ddot(n, once, 1, twice + t * w->ld, 1);
        }
}

/* tr(P dK P dK) / 2. It overwrites L. */
static void expected_information(work *w, const spat_context *ctx, spat_slope *slope)
{
    for (w->unknown = 0; w->unknown < w->q; w->unknown++) {
        spat_parallel(ctx, spat_ceil_div(w->n, WIDTH), store_change, w);
        spat_parallel(ctx, spat_ceil_div(w->n, WIDTH), trace_products, w);
        for (size_t k = 0; k <= w->unknown; k++)
            slope->curvature[w->unknown][k] = slope->curvature[k][w->unknown] =
                sum_of(w->traces + k * w->n, w->n) / 2;
    }
}

static bool find_slope(work *w, const spat_context *ctx, spat_slope *slope)
{
    spat_system *s = &w->system;
    size_t n = w->n = s->n, ld = w->ld = s->ld, p = w->nterms, ntasks = spat_ceil_div(n, WIDTH);
    w->p = SPAT_RAW(&s->pool, n * ld, double);
    w->trend = SPAT_RAW(&s->pool, n * p, double);
    w->scratch = SPAT_RAW(&s->pool, spat_workers(ctx, ntasks) * 2 * WIDTH * ld, double);
    w->changes = SPAT_RAW(&s->pool, w->q * n, double);
    w->traces = SPAT_RAW(&s->pool, w->q * n, double);
    w->unused = SPAT_NEW(&s->pool, p, double);
    if (s->pool.failed)
        return false;
    memcpy(w->trend, s->u, n * p * sizeof *s->u);
    for (size_t j = 0; j < p; j++)
        spat_solve_upper(n, s->l, ld, w->trend + j * n);
    spat_parallel(ctx, ntasks, invert_columns, w);
    spat_parallel(ctx, ntasks, apply_changes, w);
    for (size_t k = 0; k < w->q; k++)
        slope->gradient[k] =
            (sum_of(w->traces + k * n, n) - spat_dot(n, s->dual, w->changes + k * n)) / 2;
    if (w->likelihood->wants_information)
        expected_information(w, ctx, slope);
    else
        average_information(w, slope);
    return true;
}

double spat_exact_likelihood(spat_likelihood *l, spat_slope *slope)
{
    const spat_context ctx = spat_context_silent(&l->ctx);
    work w = {.likelihood = l, .q = l->unknowns.n, .nterms = spat_likelihood_terms(l)};
    const spat_system *s = &w.system;
    size_t n = l->field.data->n, p = w.nterms;
    double value = INFINITY;
    l->status = l->design ? spat_likelihood_system(l, &w.system, &ctx, &l->error)
                          : spat_system_init(&w.system, &l->field, NULL, n, &ctx, &l->error);
    if (l->status == SPAT_OK && s->condition <= SPAT_SINGULAR_CONDITION / 10 && s->dependent == p) {
        l->squares = spat_dot(n, l->field.value, s->dual);
        l->freedom = (double)(n - (l->restricted ? p : 0));
        value = (l->freedom * log(2 * M_PI) + l->squares) / 2;
        for (size_t i = 0; i < n; i++)
            value += log(s->l[i * s->ld + i]);
        for (size_t j = 0; l->restricted && j < p; j++)
            value += log(fabs(s->r[j * p + j]));
        if (l->restricted)
            value += l->design ? l->design_log_size : -spat_drift_log_scale(&l->field.drift);
        if (slope && !find_slope(&w, &ctx, slope))
            l->status = spat_no_memory(&l->error);
    }
    spat_pool_release(&w.system.pool);
    return l->status == SPAT_OK ? value : INFINITY;
}
