/* Wilcoxon's rank-sum test that two types are alike in their distances from the origin: Byth,
 * section 6.2. */
#include <math.h>

#include "core/report.h"
#include "theta/study.h"

enum { EXACT_BELOW = 50 }; /* points of each type */

typedef struct {
    double wins; /* pairs in which the first type is farther, with a tie as a half */
    double ties; /* the sum of t^3 - t over runs of t equal radii */
} ranking;

static ranking rank(const double *a, size_t na, const double *b, size_t nb, double slack)
{
    ranking own = {0};
    for (size_t i = 0, j = 0; i < na || j < nb;) {
        double bound = fmin(i < na ? a[i] : INFINITY, j < nb ? b[j] : INFINITY) + slack;
        size_t first_a = i, first_b = j;
        while (i < na && a[i] <= bound)
            i++;
        while (j < nb && b[j] <= bound)
            j++;
        double run = (double)(i - first_a + j - first_b);
        own.wins += (double)(i - first_a) * (double)(first_b + j) / 2;
        own.ties += run * (run * run - 1);
    }
    return own;
}

/* The chance of at most so many wins: the orders with w wins number the partitions of w that fit in
 * an na by nb box, which are built up a part at a time. */
static double exact_tail(size_t na, size_t nb, size_t wins, spat_pool *pool)
{
    size_t width = wins + 1;
    double *ways = SPAT_NEW(pool, (na + 1) * width, double), sum = 0, orders = 1;
    if (!ways)
        return NAN;
    *ways = 1;
    for (size_t part = 0; part <= nb; part++)
        for (size_t used = 1; used <= na; used++)
            for (size_t w = part; w <= wins; w++)
                ways[used * width + w] += ways[(used - 1) * width + w - part];
    for (size_t w = 0; w <= wins; w++)
        sum += ways[na * width + w];
    for (size_t k = 1; k <= na; k++)
        orders *= (double)(nb + k) / (double)k;
    return sum / orders;
}

static double mean_of(const double *values, size_t n)
{
    double sum = 0;
    for (size_t i = 0; i < n; i++)
        sum += values[i];
    return sum / (double)n;
}

spat_status spat_theta_radii(spat_study *s, spat_theta_summary *out, spat_error *err)
{
    static const char *const names[] = {"rank-sum"};
    size_t na = s->data.nfrom, nb = s->data.n - na;
    const double *a = spat_study_radii(s, 0, na), *b = spat_study_radii(s, na, s->data.n);
    out->nrows = 1;
    out->tests = names;
    double *statistic = spat_study_column(s, out, "statistic", true);
    double *p = spat_study_column(s, out, "p", false);
    double *mean_a = spat_study_column(s, out, "mean_a", false);
    double *mean_b = spat_study_column(s, out, "mean_b", false);
    if (s->pool.failed)
        return spat_no_memory(err);
    ranking own = rank(a, na, b, nb, 4 * s->window->slack);
    double n = (double)s->data.n, pairs = (double)na * (double)nb;
    double variance = pairs / 12 * (n + 1 - own.ties / (n * (n - 1)));
    double fewer = fmin(own.wins, pairs - own.wins);
    if (!(variance > 1e-9 * pairs))
        return spat_fail(err, SPAT_EINVAL, "the points are all at one distance from the origin");
    bool is_exact = na < EXACT_BELOW && nb < EXACT_BELOW && own.ties == 0;
    double tail = is_exact ? exact_tail(na, nb, (size_t)fewer, &s->pool)
                           : erfc((pairs / 2 - fewer - 0.5) / sqrt(2 * variance)) / 2;
    *statistic = own.wins;
    *p = fmin(2 * tail, 1);
    *mean_a = mean_of(a, na);
    *mean_b = mean_of(b, nb);
    return s->pool.failed ? spat_no_memory(err) : SPAT_OK;
}
