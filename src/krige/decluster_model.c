/* The weights w that minimise w'Aw, sum to 1 and keep above a bound. Sites are moved on and off the
 * bound all at once, or singly when that makes no progress: Judice and Pires's block pivoting. */
#include <cblas.h>
#include <math.h>
#include <stdio.h>

#include "core/linalg.h"
#include "core/report.h"
#include "core/threads.h"
#include "geom/points.h"
#include "krige/decluster.h"
#include "krige/system.h"
#include "model/covariance.h"

enum { MOST_ROUNDS = 300, PATIENCE = 10 };

typedef struct {
    size_t n, ld;
    double *matrix;   /* A above the diagonal; below, the factor for the free sites */
    double *diagonal; /* of A */
    double bound, *weights;
    bool *held;
    size_t *free_sites;
    double *ones, *pull, *slopes;
} programme;

static double entry_for(spat_decluster_method method, double correlation)
{
    return method == SPAT_DECLUSTER_ARCSINE ? asin(fmin(correlation, 1)) : correlation;
}

/* A site stands for the mean of its data, which differ by their errors. */
static void take_covariances(programme *p, const spat_covariance *cov, const double *counts,
                             spat_decluster_method method)
{
    double variance = spat_covariance_scale(cov);
    double alike = entry_for(method, 1), repeated = entry_for(method, 1 - cov->error / variance);
    for (size_t j = 0; j < p->n; j++) {
        p->diagonal[j] = repeated + (alike - repeated) / counts[j];
        for (size_t i = j + 1; i < p->n; i++)
            p->matrix[i * p->ld + j] = entry_for(method, p->matrix[j * p->ld + i] / variance);
    }
}

static void find_slopes(const programme *p)
{
    for (size_t i = 0; i < p->n; i++)
        p->matrix[i * p->ld + i] = p->diagonal[i];
    cblas_dsymv(CblasColMajor, CblasUpper, (int)p->n, 1, p->matrix, (int)p->ld, p->weights, 1, 0,
                p->slopes, 1);
}

static bool factor_free_sites(const programme *p, size_t m, const spat_context *ctx)
{
    for (size_t j = 0; j < m; j++) {
        p->matrix[j * p->ld + j] = p->diagonal[p->free_sites[j]];
        for (size_t i = j + 1; i < m; i++)
            p->matrix[j * p->ld + i] = p->matrix[p->free_sites[i] * p->ld + p->free_sites[j]];
    }
    bool sound = spat_cholesky(ctx, m, p->matrix, p->ld);
    for (size_t j = 0; sound && j < m; j++)
        sound = pow(p->matrix[j * p->ld + j], 2) * SPAT_DOUBTFUL_CONDITION > 1;
    return sound;
}

/* Sets the best weights of the free sites, and returns the slope that they share, or NaN. */
static double solve(const programme *p, const spat_context *ctx)
{
    size_t m = 0;
    for (size_t i = 0; i < p->n; i++)
        p->weights[i] = p->held[i] ? p->bound : 0;
    find_slopes(p);
    for (size_t i = 0; i < p->n; i++)
        if (!p->held[i]) {
            p->ones[m] = 1;
            p->pull[m] = p->slopes[i];
            p->free_sites[m++] = i;
        }
    if (!factor_free_sites(p, m, ctx))
        return NAN;
    spat_solve_lower(m, p->matrix, p->ld, p->ones);
    spat_solve_lower(m, p->matrix, p->ld, p->pull);
    double left = 1 - (double)(p->n - m) * p->bound;
    double slope = (left + spat_dot(m, p->ones, p->pull)) / spat_dot(m, p->ones, p->ones);
    for (size_t j = 0; j < m; j++)
        p->pull[j] = slope * p->ones[j] - p->pull[j];
    spat_solve_upper(m, p->matrix, p->ld, p->pull);
    for (size_t j = 0; j < m; j++)
        p->weights[p->free_sites[j]] = p->pull[j];
    find_slopes(p);
    return slope;
}

/* Lists the sites that are on the wrong side of the bound, in free_sites. */
static size_t find_misplaced(const programme *p, double slope)
{
    size_t count = 0;
    for (size_t i = 0; i < p->n; i++)
        if (p->held[i] ? p->slopes[i] < slope - 1e-11 * fabs(slope) : p->weights[i] < p->bound)
            p->free_sites[count++] = i;
    return count;
}

static bool minimise(const programme *p, const spat_context *ctx)
{
    size_t fewest = p->n + 1, stalled = 0;
    for (int round = 0; round < MOST_ROUNDS; round++) {
        double slope = solve(p, ctx);
        size_t count = find_misplaced(p, slope);
        if (isnan(slope) || count == 0)
            return !isnan(slope);
        stalled = count < fewest ? 0 : stalled + 1;
        fewest = spat_min(fewest, count);
        for (size_t k = stalled > PATIENCE ? count - 1 : 0; k < count; k++)
            p->held[p->free_sites[k]] = !p->held[p->free_sites[k]];
    }
    return false;
}

static void report_held(const programme *p, const spat_context *ctx)
{
    size_t held = 0;
    for (size_t i = 0; i < p->n; i++)
        held += p->held[i];
    if (held)
        spat_note(ctx, SPAT_WARNING,
                  "%zu of the %zu sites would have next to no weight, or less than none, and are "
                  "held at %g of the mean weight",
                  held, p->n, SPAT_LEAST_WEIGHT);
}

spat_status spat_decluster_sites(const spat_points *sites, const double *counts,
                                 const spat_model *model, spat_decluster_method method,
                                 const spat_context *ctx, double *weights, spat_error *err)
{
    size_t n = sites->n;
    char what[80];
    snprintf(what, sizeof what, "declustering %zu sites by a model", n);
    spat_status st = spat_memory_check(8 * (double)n * (double)n, what, "use cells", err);
    const spat_context silent = spat_context_silent(ctx);
    spat_pool pool = {0};
    spat_field field = {.data = sites, .kernels = spat_kernels_select(silent.isa)};
    spat_system system;
    programme p = {.n = n,
                   .diagonal = SPAT_RAW(&pool, n, double),
                   .bound = SPAT_LEAST_WEIGHT / (double)n,
                   .weights = weights,
                   .held = SPAT_NEW(&pool, n, bool),
                   .free_sites = SPAT_RAW(&pool, n, size_t),
                   .ones = SPAT_RAW(&pool, n, double),
                   .pull = SPAT_RAW(&pool, n, double),
                   .slopes = SPAT_NEW(&pool, n, double)};
    if (st == SPAT_OK)
        st = spat_covariance_init(&field.cov, model, sites, &pool, err);
    if (st == SPAT_OK && !spat_system_lay_out(&system, &field, NULL, n, &pool))
        st = spat_no_memory(err);
    if (st == SPAT_OK) {
        spat_system_fill(&system, &silent);
        p.matrix = system.l;
        p.ld = system.ld;
        take_covariances(&p, &field.cov, counts, method);
        if (minimise(&p, &silent))
            report_held(&p, ctx);
        else
            st = spat_fail(err, SPAT_ESINGULAR,
                           "%s: under this model near sites are too alike to be given weights; add "
                           "a nugget, or use cells",
                           spat_points_source(sites));
    }
    spat_pool_release(&pool);
    return st;
}
