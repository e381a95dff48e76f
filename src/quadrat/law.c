/* A cluster law is a sum over the number of clusters, taken outwards from its largest term. Unlike
 * the usual recursion from 0, that does not underflow, and costs little more for a large count. */
#include "quadrat/law.h"

#include <gsl/gsl_sf_gamma.h>
#include <gsl/gsl_sf_psi.h>
#include <math.h>

#define NEGLIGIBLE 37 /* the log of a ratio of terms that rounding would hide */

typedef struct {
    spat_count_law kind;
    double count;
    double mu, theta, nu; /* theta is nu, lambda or w */
    double log_mu, log_theta, log_miss;
    double first, last; /* numbers of clusters that can give the count */
} mixture;

static double log_factorial(double n)
{
    return n <= GSL_SF_FACT_NMAX ? gsl_sf_lnfact((unsigned)n) : gsl_sf_lngamma(n + 1);
}

static double theta_of(const spat_law *law)
{
    return law->kind == SPAT_LAW_POISBINOM ? 1 / (1 + exp(-law->shape)) : exp(law->shape);
}

/* The mean number of clusters, or kappa. */
static double mu_of(const spat_law *law)
{
    double theta = theta_of(law);
    return law->mean / (law->kind == SPAT_LAW_THOMAS      ? 1 + theta
                        : law->kind == SPAT_LAW_POISBINOM ? law->nu * theta
                                                          : theta);
}

static mixture mixture_of(const spat_law *law, double count)
{
    mixture m = {law->kind, count, mu_of(law), theta_of(law), law->nu, .first = count > 0};
    m.log_mu = log(m.mu);
    m.log_theta = log(m.theta);
    m.log_miss = m.log_theta - law->shape;
    if (law->kind == SPAT_LAW_POISBINOM)
        m.first = ceil(count / law->nu);
    m.last = law->kind == SPAT_LAW_THOMAS ? count : 2 * (m.mu + count) + 100;
    return m;
}

/* The log of the chance of j clusters and the count, which is concave in j. */
static double log_term(const mixture *m, double j)
{
    double clusters = j * m->log_mu - m->mu - log_factorial(j), x = m->count;
    if (m->kind == SPAT_LAW_POISBINOM)
        return clusters + log_factorial(j * m->nu) - log_factorial(j * m->nu - x) -
               log_factorial(x) + x * m->log_theta + (j * m->nu - x) * m->log_miss;
    x -= m->kind == SPAT_LAW_THOMAS ? j : 0;
    return clusters - j * m->theta + (x > 0 ? x * (log(j) + m->log_theta) - log_factorial(x) : 0);
}

static double likeliest_number(const mixture *m)
{
    double low = m->first, high = m->last;
    while (low < high) {
        double middle = floor((low + high) / 2);
        if (log_term(m, middle + 1) > log_term(m, middle))
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* A wide bell's sum is that of every few terms, to rounding, if they are within a third of its
 * standard deviation. */
static double stride_at(const mixture *m, double mode, double peak)
{
    double stride = 1;
    while (mode - 60 * stride >= m->first && mode + 60 * stride <= m->last &&
           2 * peak - log_term(m, mode - 2 * stride) - log_term(m, mode + 2 * stride) < 1.0 / 9)
        stride *= 2;
    return stride;
}

/* *extra gets the mean number of clusters given the count, less mu. */
static double log_mixture(const mixture *m, double *extra)
{
    double mode = likeliest_number(m), peak = log_term(m, mode), sum = 1, moment = 0;
    double stride = stride_at(m, mode, peak);
    for (int way = -1; way <= 1; way += 2)
        for (size_t k = 1;; k++) {
            double offset = way * stride * (double)k, j = mode + offset;
            double drop = j < m->first || j > m->last ? INFINITY : peak - log_term(m, j);
            if (!(drop < NEGLIGIBLE))
                break;
            double term = exp(-drop);
            sum += term;
            moment += offset * term;
        }
    *extra = mode - m->mu + moment / sum;
    return peak + log(stride * sum);
}

static double log_clustered(const spat_law *law, double count, double *score)
{
    const mixture m = mixture_of(law, count);
    double extra, log_chance = log_mixture(&m, &extra), theta = m.theta;
    /* The score is the mean, given the count, of what it would be were the clusters known. */
    double weight = law->kind == SPAT_LAW_NEYMAN   ? 1 + theta
                    : law->kind == SPAT_LAW_THOMAS ? 1 + theta + theta / (1 + theta)
                                                   : 1 + (law->nu - 1) * theta;
    *score = count - law->mean - weight * extra;
    return log_chance;
}

static double log_nbinom(const spat_law *law, double count, double *score)
{
    double rho = theta_of(law), kappa = mu_of(law);
    double gain = count > 0 ? gsl_sf_psi(kappa + count) - gsl_sf_psi(kappa) : 0;
    *score = (count - law->mean) / (1 + rho) - kappa * (gain - log1p(rho));
    return gsl_sf_lngamma(kappa + count) - gsl_sf_lngamma(kappa) - log_factorial(count) +
           count * law->shape - (kappa + count) * log1p(rho);
}

double spat_law_log(const spat_law *law, double count, double *score)
{
    double slope = 0;
    double log_chance = law->kind == SPAT_LAW_POISSON
                            ? count * log(law->mean) - law->mean - log_factorial(count)
                        : law->kind == SPAT_LAW_NBINOM ? log_nbinom(law, count, &slope)
                                                       : log_clustered(law, count, &slope);
    if (score)
        *score = slope;
    return log_chance;
}

double spat_law_excess(const spat_law *law)
{
    double theta = theta_of(law);
    return law->kind == SPAT_LAW_POISSON     ? 0
           : law->kind == SPAT_LAW_THOMAS    ? theta * (2 + theta) / (1 + theta)
           : law->kind == SPAT_LAW_POISBINOM ? (law->nu - 1) * theta
                                             : theta;
}

spat_law spat_law_tilted(const spat_law *law, double eta)
{
    spat_law tilted = *law;
    double index = 1 + spat_law_excess(law);
    tilted.mean += eta * law->mean * index;
    tilted.shape += eta * (law->kind == SPAT_LAW_NBINOM ? index : 1);
    return tilted;
}

size_t spat_law_reach(const spat_law *law)
{
    double index = 1 + spat_law_excess(law);
    return (size_t)(law->mean + 8 * sqrt(law->mean * index) +
                    (law->kind == SPAT_LAW_NBINOM ? 30 : 12) * index);
}

size_t spat_law_terms(const spat_law *law, const char *names[SPAT_MAX_LAW_TERMS],
                      double values[SPAT_MAX_LAW_TERMS])
{
    double mu = mu_of(law), theta = theta_of(law);
    const struct {
        const char *name;
        double value;
    } terms[][SPAT_MAX_LAW_TERMS] = {
        [SPAT_LAW_POISSON] = {{"mean", law->mean}},
        [SPAT_LAW_NEYMAN] = {{"mu", mu}, {"nu", theta}},
        [SPAT_LAW_THOMAS] = {{"mu", mu}, {"lambda", theta}},
        [SPAT_LAW_NBINOM] = {{"kappa", mu},
                             {"rho", theta},
                             {"mu", mu * log1p(theta)},
                             {"alpha", theta / (1 + theta)},
                             {"size", theta / log1p(theta)}},
        [SPAT_LAW_POISBINOM] = {{"mu", mu}, {"w", theta}, {"nu", law->nu}}};
    size_t n = 0;
    for (; n < SPAT_MAX_LAW_TERMS && terms[law->kind][n].name; n++) {
        names[n] = terms[law->kind][n].name;
        values[n] = terms[law->kind][n].value;
    }
    return n;
}

const char *spat_count_law_name(spat_count_law law)
{
    static const char *const names[] = {"poisson", "neyman", "thomas", "nbinom", "poisbinom"};
    return names[law];
}
