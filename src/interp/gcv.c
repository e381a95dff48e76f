/* The smoothing of a spline by generalised cross-validation.
 *
 * On the contrasts that the polynomial leaves, the kernel's matrix is reduced once to a tridiagonal
 * T, and the data to y. With smoothing s, the residuals are then s (T + s)^-1 y, and their degrees
 * of freedom the trace of s (T + s)^-1. Both take O(n) steps. */
#include <lapacke.h>
#include <math.h>
#include <string.h>

#include "core/linalg.h"
#include "core/report.h"
#include "core/threads.h"
#include "geom/metric.h"
#include "geom/points.h"
#include "interp/interpolator.h"
#include "model/covariance.h"

enum { MOST_PATCHES = 1000, WORK_PER_ROW = 64 };

#define MOST_CUBES 2e10   /* no patch is added once the cubes of their sizes come to this */
#define LEAST_SHARE 1e-13 /* of the greatest eigenvalue; less smoothing is lost in rounding */
#define MARGIN 1e3        /* this far beyond the eigenvalues, the spline no longer changes */
#define GRID_STEP 0.25    /* in the logarithm */

/* All the data, or one neighbourhood. */
typedef struct {
    size_t n, *rows;
    size_t m; /* contrasts; 0 if the patch does not determine the polynomial */
    double *diagonal, *beside, *y, *eigenvalues;
    bool failed;
} patch;

typedef struct {
    const spat_interpolator *it;
    const spat_drift *drift;
    spat_covariance cov;
    spat_pool pool;
    patch *patches;
    size_t npatches;
    double *scratch; /* two numbers for each datum */
} criterion;

static patch *add_patch(criterion *c, size_t n)
{
    patch *p = &c->patches[c->npatches++];
    *p = (patch){.n = n, .rows = SPAT_RAW(&c->pool, n, size_t)};
    double **arrays[] = {&p->diagonal, &p->beside, &p->y, &p->eigenvalues};
    for (size_t i = 0; i < 4; i++)
        *arrays[i] = SPAT_NEW(&c->pool, n, double);
    return c->pool.failed ? NULL : p;
}

/* Neighbourhoods about data that golden-ratio steps spread evenly through the tree. */
static void add_neighbourhoods(criterion *c)
{
    const spat_interpolator *it = c->it;
    size_t n = it->data->n;
    const spat_search_rule rule = spat_interp_rule(&it->opts, n);
    spat_search search;
    spat_searcher *searcher = spat_search_init(&search, it->data, &rule, &it->ctx, &c->pool)
                                  ? spat_searcher_new(&search, &c->pool)
                                  : NULL;
    double cubes = 0, site[3];
    for (size_t k = 0; searcher && k < spat_min(n, MOST_PATCHES) && cubes < MOST_CUBES; k++) {
        double share = fmod(((double)k + 0.5) * (sqrt(5) - 1) / 2, 1);
        spat_kdtree_site(&search.tree, n <= MOST_PATCHES ? k : (size_t)(share * (double)n), site);
        const size_t *positions;
        size_t count = spat_search_around(searcher, site, SPAT_NO_POSITION, &positions);
        if (count <= c->drift->nterms || count < it->opts.nmin || count > SPAT_MAX_NEIGHBOURS)
            continue;
        patch *p = add_patch(c, count);
        for (size_t i = 0; p && i < count; i++)
            p->rows[i] = search.tree.row[positions[i]];
        cubes += pow((double)count, 3);
    }
}

/* The kernel's matrix, with the values as one more column, and the polynomial's terms. */
static void fill(const criterion *c, const patch *p, size_t ld, double *sites, double *k, double *f)
{
    const spat_points *data = c->it->data;
    const spat_place origin = spat_place_of(data, p->rows[0]);
    double site[3], terms[SPAT_MAX_TERMS];
    for (size_t i = 0; i < p->n; i++) {
        spat_place place = spat_place_of(data, p->rows[i]);
        spat_drift_terms(c->drift, &origin, &place, terms);
        for (size_t j = 0; j < c->drift->nterms; j++)
            f[j * ld + i] = terms[j];
        for (size_t d = 0; d < 3; d++)
            sites[d * ld + i] = place.coords[d];
        k[p->n * ld + i] = data->value[p->rows[i]] - data->value[p->rows[0]];
    }
    for (size_t j = 0; j < p->n; j++) {
        spat_site_of(data, p->rows[j], site);
        c->it->kernels->covariances(&c->cov, false, site,
                                    (const double *const[]){sites, sites + ld, sites + 2 * ld},
                                    p->n, k + j * ld);
    }
}

/* `work` has WORK_PER_ROW numbers for each of ld rows, and `tau` one. */
static void tridiagonalise(patch *own, int p, int ld, double *k, double *f, double *tau,
                           double *work)
{
    const int by_column = LAPACK_COL_MAJOR, n = (int)own->n, m = n - p, room = WORK_PER_ROW * ld;
    LAPACKE_dgeqr2_work(by_column, n, p, f, ld, tau, work);
    for (size_t j = 0; j < (size_t)p; j++) {
        const double *r = f + j * (size_t)ld;
        if (!(fabs(r[j]) > SPAT_DEPENDENT * sqrt(spat_dot(j + 1, r, r))))
            return;
    }
    LAPACKE_dormqr_work(by_column, 'L', 'T', n, n + 1, p, f, ld, tau, k, ld, work, room);
    LAPACKE_dormqr_work(by_column, 'R', 'N', n, n, p, f, ld, tau, k, ld, work, room);
    double *contrasts = k + (size_t)p * (size_t)ld + p;
    own->m = (size_t)m;
    memcpy(own->y, contrasts + own->m * (size_t)ld, own->m * sizeof(double));
    LAPACKE_dsytrd_work(by_column, 'L', m, contrasts, ld, own->diagonal, own->beside, tau, work,
                        room);
    LAPACKE_dormtr_work(by_column, 'L', 'L', 'T', m, 1, contrasts, ld, tau, own->y, m, work, room);
    memcpy(own->eigenvalues, own->diagonal, own->m * sizeof(double));
    memcpy(work, own->beside, own->m * sizeof(double));
    if (LAPACKE_dsterf_work(m, own->eigenvalues, work) != 0)
        own->m = 0;
}

static void reduce(void *job, size_t task, size_t worker)
{
    (void)worker;
    const criterion *c = job;
    patch *p = &c->patches[task];
    spat_pool pool = {0};
    size_t ld = spat_round_up(p->n + 1, SPAT_MAX_LANES), nterms = c->drift->nterms;
    double *k = SPAT_RAW(&pool, ld * (p->n + 1), double), *f = SPAT_RAW(&pool, ld * nterms, double),
           *sites = SPAT_NEW(&pool, 3 * ld, double), *tau = SPAT_RAW(&pool, ld, double),
           *work = SPAT_RAW(&pool, WORK_PER_ROW * ld, double);
    p->failed = pool.failed;
    if (!p->failed) {
        fill(c, p, ld, sites, k, f);
        tridiagonalise(p, (int)nterms, (int)ld, k, f, tau, work);
    }
    spat_pool_release(&pool);
}

/* The squared length of s (T + s)^-1 y. */
static double residual_squares(const patch *p, double s, double *pivots, double *x)
{
    for (size_t i = 0; i < p->m; i++) {
        double multiplier = i ? p->beside[i - 1] / pivots[i - 1] : 0;
        pivots[i] = p->diagonal[i] + s - (i ? multiplier * p->beside[i - 1] : 0);
        x[i] = s * p->y[i] - (i ? multiplier * x[i - 1] : 0);
    }
    for (size_t i = p->m; i-- > 0;)
        x[i] = (x[i] - (i + 1 < p->m ? p->beside[i] * x[i + 1] : 0)) / pivots[i];
    return spat_dot(p->m, x, x);
}

typedef struct {
    double score;
    double parameters; /* the trace of the hat matrix, for a mean patch */
} assessment;

static assessment assess(const criterion *c, double log_smoothing)
{
    double s = exp(log_smoothing), n = 0, squares = 0, freedom = 0, used = 0;
    for (const patch *p = c->patches; p < c->patches + c->npatches; p++) {
        used += p->m > 0;
        n += p->m ? (double)p->n : 0;
        squares += residual_squares(p, s, c->scratch, c->scratch + p->n);
        for (size_t i = 0; i < p->m; i++)
            freedom += s / (p->eigenvalues[i] + s);
    }
    return (assessment){n * squares / (freedom * freedom), (n - freedom) / used};
}

/* The score can have several minima, so a grid comes first. Then its step is halved and halved. */
static double minimise(const criterion *c, double low, double high)
{
    double best = high, least = INFINITY;
    for (int k = 0; high - k * GRID_STEP >= low; k++) {
        double at = high - k * GRID_STEP, score = assess(c, at).score;
        best = score < least ? at : best;
        least = fmin(score, least);
    }
    for (int k = 1; k <= 20; k++) {
        double centre = best;
        for (int side = -1; side <= 1; side += 2) {
            double at = fmin(fmax(centre + side * ldexp(GRID_STEP, -k), low), high);
            double score = assess(c, at).score;
            best = score < least ? at : best;
            least = fmin(score, least);
        }
    }
    return best;
}

static spat_status choose(const criterion *c, double *smoothing, spat_error *err)
{
    const spat_interpolator *it = c->it;
    double least = INFINITY, greatest = 0;
    for (const patch *p = c->patches; p < c->patches + c->npatches; p++) {
        if (p->failed)
            return spat_no_memory(err);
        least = p->m ? fmin(least, p->eigenvalues[0]) : least;
        greatest = p->m > 1 ? fmax(greatest, p->eigenvalues[p->m - 1]) : greatest;
    }
    if (!(greatest > 0))
        return spat_fail(err, SPAT_EINVAL,
                         "%s: choosing the smoothing needs from %zu to %d data in a neighbourhood, "
                         "and not in line; give --smoothing",
                         spat_points_source(it->data), c->drift->nterms + 2, SPAT_MAX_NEIGHBOURS);
    double low = log(fmax(least / MARGIN, greatest * LEAST_SHARE)), high = log(greatest * MARGIN);
    double best = minimise(c, low, high);
    assessment found = assess(c, best);
    *smoothing = exp(best);
    spat_note(&it->ctx, SPAT_DETAIL,
              "GCV gives --smoothing %.10g, with a score of %.10g and %.6g effective parameters",
              *smoothing, found.score, found.parameters);
    if (best < low + GRID_STEP || best > high - GRID_STEP)
        spat_note(&it->ctx, SPAT_WARNING,
                  "%s: GCV is least at the end of its range, so the spline is all but %s; give "
                  "--smoothing to choose another",
                  spat_points_source(it->data),
                  best < low + GRID_STEP ? "an interpolator" : "a polynomial");
    return SPAT_OK;
}

spat_status spat_choose_smoothing(const spat_interpolator *it, const spat_model *model,
                                  const spat_drift *drift, double *smoothing, spat_error *err)
{
    size_t n = it->data->n, largest = 0;
    criterion c = {.it = it, .drift = drift};
    c.patches = SPAT_NEW(&c.pool, MOST_PATCHES, patch);
    c.scratch = SPAT_RAW(&c.pool, 2 * n, double);
    spat_status st = c.pool.failed ? spat_no_memory(err)
                                   : spat_covariance_init(&c.cov, model, it->data, &c.pool, err);
    if (st == SPAT_OK && spat_interp_is_local(&it->opts, n)) {
        add_neighbourhoods(&c);
    } else if (st == SPAT_OK && n > drift->nterms) {
        patch *all = add_patch(&c, n);
        for (size_t i = 0; all && i < n; i++)
            all->rows[i] = i;
    }
    for (size_t i = 0; i < c.npatches; i++)
        largest = spat_max(largest, c.patches[i].n);
    double numbers = (double)spat_workers(&it->ctx, c.npatches) * pow((double)largest, 2);
    if (st == SPAT_OK)
        st = c.pool.failed ? spat_no_memory(err)
                           : spat_memory_check(numbers * sizeof(double), "choosing the smoothing",
                                               "give --smoothing, or a smaller --nmax", err);
    if (st == SPAT_OK) {
        spat_parallel(&it->ctx, c.npatches, reduce, &c);
        st = choose(&c, smoothing, err);
    }
    spat_pool_release(&c.pool);
    return st;
}
