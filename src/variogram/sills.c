/* An interior-point method: Newton's steps on the quadratic less mu times the log determinants, as
 * mu falls. Goulard and Voltz's iteration needs the same weights for every pair, and crawls where
 * structures are alike. With the last mu fixed, the solution is also a smooth function of the
 * quadratic, which the search over ranges needs. */
#include "variogram/sills.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <string.h>

#include "core/linalg.h"
#include "spatial/variables.h"

#define FIRST_MU 1e-2
#define LAST_MU 1e-11
#define MU_FALL 30

/* Newton's decrement, squared and over mu, at which x is near enough for the next mu; is final; and
 * is too far for the last solution to be a start. */
#define CENTRED 1.0
#define SETTLED 1e-4
#define ASTRAY 1e4

enum { K = SPAT_MAX_VARIABLES, MOST_STEPS = 100, WARM_STEPS = 6 };

void spat_sills_init(spat_sills *s, size_t order, size_t nmatrices, spat_pool *pool)
{
    size_t n = nmatrices * order * (order + 1) / 2;
    *s = (spat_sills){.order = order,
                      .nmatrices = nmatrices,
                      .n = n,
                      .curvature = SPAT_NEW(pool, n * n, double),
                      .pull = SPAT_NEW(pool, n, double),
                      .x = SPAT_NEW(pool, n, double),
                      .factor = SPAT_RAW(pool, n * n, double),
                      .slope = SPAT_NEW(pool, n, double),
                      .step = SPAT_NEW(pool, n, double),
                      .trial = SPAT_NEW(pool, n, double)};
}

/* LAPACK's lower triangle is l[b][a], with b <= a. */
static bool factor_matrix(const spat_sills *s, const double *x, size_t matrix, double l[K][K])
{
    for (size_t a = 0; a < s->order; a++)
        for (size_t b = 0; b <= a; b++)
            l[b][a] = x[spat_sill_index(s, matrix, a, b)];
    return LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', (int)s->order, (double *)l, K) == 0;
}

static double log_determinants(const spat_sills *s, const double *x)
{
    double sum = 0, l[K][K];
    for (size_t matrix = 0; matrix < s->nmatrices; matrix++) {
        if (!factor_matrix(s, x, matrix, l))
            return -INFINITY;
        double product = 1;
        for (size_t a = 0; a < s->order; a++)
            product *= l[a][a];
        sum += 2 * log(product);
    }
    return sum;
}

static void invert_matrix(const spat_sills *s, size_t matrix, double w[K][K])
{
    factor_matrix(s, s->x, matrix, w);
    LAPACKE_dpotri_work(LAPACK_COL_MAJOR, 'L', (int)s->order, (double *)w, K);
    for (size_t a = 0; a < s->order; a++)
        for (size_t b = 0; b < a; b++)
            w[a][b] = w[b][a];
}

/* Adds one determinant's curvature to the factor, and its pull to the step. */
static void add_barrier(spat_sills *s, size_t matrix, double curved_mu, double mu)
{
    double w[K][K];
    invert_matrix(s, matrix, w);
    size_t first = spat_sill_index(s, matrix, 0, 0);
    for (size_t a = 0, i = first; a < s->order; a++)
        for (size_t b = 0; b <= a; b++, i++) {
            double times = a == b ? 1 : 2;
            s->step[i] += mu * times * w[a][b];
            for (size_t c = 0, j = first; c <= a; c++)
                for (size_t d = 0; d <= c && j <= i; d++, j++)
                    s->factor[j * s->n + i] += curved_mu * times * (c == d ? 0.5 : 1) *
                                               (w[a][c] * w[b][d] + w[a][d] * w[b][c]);
        }
}

static void times_curvature(const spat_sills *s, const double *v, double *out)
{
    cblas_dsymv(CblasColMajor, CblasLower, (int)s->n, 1, s->curvature, (int)s->n, v, 1, 0, out, 1);
}

/* Returns Newton's decrement, squared. Where rounding hides a flat direction, a ridge stands in. */
static double find_step(spat_sills *s, double curved_mu, double mu)
{
    size_t n = s->n;
    times_curvature(s, s->x, s->slope);
    cblas_daxpy((int)n, -1, s->pull, 1, s->slope, 1);
    for (int power = -15; power < 0; power += 2) {
        for (size_t j = 0; j < n; j++) {
            memcpy(s->factor + j * n + j, s->curvature + j * n + j, (n - j) * sizeof *s->factor);
            s->step[j] = -s->slope[j];
        }
        for (size_t matrix = 0; matrix < s->nmatrices; matrix++)
            add_barrier(s, matrix, curved_mu, mu);
        double ridge = pow(10, power);
        for (size_t j = 0; j < n; j++)
            s->factor[j * n + j] *= 1 + ridge;
        if (!spat_cholesky(&(spat_context){.threads = 1}, n, s->factor, n))
            continue;
        spat_solve_lower(n, s->factor, n, s->step);
        double decrement = spat_dot(n, s->step, s->step);
        spat_solve_upper(n, s->factor, n, s->step);
        return decrement;
    }
    return NAN;
}

/* Goes along the step as far as it descends. The last steps, whose gain rounding hides, are taken
 * on trust. */
static bool take_step(spat_sills *s, double mu, double decrement)
{
    times_curvature(s, s->step, s->trial);
    double linear = spat_dot(s->n, s->slope, s->step), square = spat_dot(s->n, s->trial, s->step);
    double before = log_determinants(s, s->x), share = 1;
    for (int tries = 0; tries < 60; tries++, share *= 0.6) {
        for (size_t i = 0; i < s->n; i++)
            s->trial[i] = s->x[i] + share * s->step[i];
        double after = log_determinants(s, s->trial);
        double change = share * (linear + share * square / 2) - mu * (after - before);
        if (isfinite(after) && (decrement < 0.1 * mu || change < -0.1 * share * decrement)) {
            memcpy(s->x, s->trial, s->n * sizeof *s->x);
            return true;
        }
    }
    return false;
}

/* With the curvature of the mu before, the first step follows the path of the minima. */
static bool centre(spat_sills *s, double mu_before, double mu, double near, int most_steps)
{
    for (int i = 0; i < most_steps; i++) {
        double decrement = find_step(s, i ? mu : mu_before, mu);
        if (isnan(decrement) || (s->is_settled && decrement > ASTRAY * mu))
            return false;
        bool moved = take_step(s, mu, decrement);
        if (decrement < near * mu)
            return true;
        if (!moved && (i || mu == mu_before))
            return false;
    }
    return false;
}

static double value_of(spat_sills *s)
{
    times_curvature(s, s->x, s->trial);
    return spat_dot(s->n, s->x, s->trial) / 2 - spat_dot(s->n, s->pull, s->x) + s->constant;
}

bool spat_sills_solve(spat_sills *s, bool roughly)
{
    if (s->is_settled && centre(s, LAST_MU, LAST_MU, SETTLED, WARM_STEPS))
        return true;
    s->is_settled = false;
    memset(s->x, 0, s->n * sizeof *s->x);
    for (size_t matrix = 0; matrix < s->nmatrices; matrix++)
        for (size_t a = 0; a < s->order; a++)
            s->x[spat_sill_index(s, matrix, a, a)] = 1 / (double)s->nmatrices;

    double mu = FIRST_MU, before = mu;
    while (mu > LAST_MU) {
        if (!centre(s, before, mu, CENTRED, MOST_STEPS))
            return false;
        if (roughly && mu * (double)(s->order * s->nmatrices) < 0.01 * value_of(s))
            return true;
        before = mu;
        mu = fmax(mu / MU_FALL, LAST_MU);
    }
    return s->is_settled = centre(s, before, mu, SETTLED, MOST_STEPS);
}
