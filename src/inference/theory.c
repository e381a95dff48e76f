#include "inference/theory.h"

#include <gsl/gsl_sf_bessel.h>
#include <gsl/gsl_sf_gamma.h>

#include "process/sampler.h"

/* The share of the pairs of sisters that are within r: Cressie (1993), eq. 8.5.40, and Ripley
 * (1977), the discussion. */
static double sisters_within(const double *p, double r)
{
    if (!isnan(p[SPAT_PP_SIGMA]))
        return -expm1(-r * r / (4 * p[SPAT_PP_SIGMA] * p[SPAT_PP_SIGMA]));
    double z = r / (2 * p[SPAT_PP_RADIUS]);
    if (!(z < 1))
        return 1;
    return fmax(4 * z * z * acos(z) + asin(z) - z * (2 * z * z + 1) * sqrt(1 - z * z), 0) * M_2_PI;
}

static double cox_correlation(const double *p, double r)
{
    double nu = p[SPAT_PP_NU], t = r / p[SPAT_PP_SCALE];
    if (isnan(nu))
        return exp(p[SPAT_PP_VAR] * exp(-t));
    t *= sqrt(2 * nu);
    return exp(p[SPAT_PP_VAR] * 2 *
               exp(nu * log(t / 2) + gsl_sf_bessel_lnKnu(nu, t) - gsl_sf_lngamma(nu)));
}

/* The area of two discs of radius 1 that are t apart, over that of one. */
static double union_of_discs(double t)
{
    double z = fmin(t / 2, 1);
    return 2 - M_2_PI * (acos(z) - z * sqrt(1 - z * z));
}

/* These two are for distances beyond the hard core: Ripley (1977), section 3.2. */
static double first_correlation(const double *p, double r)
{
    double crowd = p[SPAT_PP_LAMBDA] * M_PI * p[SPAT_PP_R] * p[SPAT_PP_R];
    return exp(crowd * (2 - union_of_discs(r / p[SPAT_PP_R])));
}

static double second_correlation(const double *p, double r)
{
    double crowd = p[SPAT_PP_LAMBDA] * M_PI * p[SPAT_PP_R] * p[SPAT_PP_R];
    double both = union_of_discs(r / p[SPAT_PP_R]), kept = -expm1(-crowd);
    if (crowd < 1e-7) /* the difference below would lose its digits */
        return 1;
    return 2 * (both * kept + expm1(-crowd * both)) / (both * (both - 1) * kept * kept);
}

typedef double (*pair_correlation)(const double *p, double r);

/* What a ring adds to K, by Gauss's rule of three nodes. */
static double over_ring(pair_correlation g, const double *p, double from, double to)
{
    double middle = (from + to) / 2, half = (to - from) / 2, aside = half * sqrt(0.6);
    return 2 * M_PI * half *
           (8 * middle * g(p, middle) + 5 * (middle - aside) * g(p, middle - aside) +
            5 * (middle + aside) * g(p, middle + aside)) /
           9;
}

void spat_model_k(const spat_process_term *term, size_t n, const double *r, double *k)
{
    const double *p = term->param;
    if (term->kind->sampler == &spat_cluster_sampler) {
        for (size_t i = 0; i < n; i++)
            k[i] = M_PI * r[i] * r[i] + sisters_within(p, r[i]) / p[SPAT_PP_KAPPA];
        return;
    }
    bool is_cox = term->kind->sampler == &spat_cox_sampler;
    pair_correlation g = is_cox                     ? cox_correlation
                         : term->kind->variant == 1 ? first_correlation
                                                    : second_correlation;
    double from = is_cox ? 0 : p[SPAT_PP_R], sum = 0;
    for (size_t i = 0; i < n; i++) {
        if (r[i] > from) {
            sum += over_ring(g, p, from, r[i]);
            from = r[i];
        }
        k[i] = sum;
    }
}
