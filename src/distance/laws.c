#include "distance/laws.h"

#include <gsl/gsl_cdf.h>
#include <math.h>

/* Beyond this shape GSL's continued fractions may stop short, and cube roots are normal to six
 * places. */
#define LARGE_SHAPE 1e5

static void normal_tails(double z, double *below, double *above)
{
    *below = erfc(-z * M_SQRT1_2) / 2;
    *above = erfc(z * M_SQRT1_2) / 2;
}

static void gamma_tails(double x, double shape, double *below, double *above)
{
    if (shape > LARGE_SHAPE) { /* Wilson and Hilferty */
        normal_tails((cbrt(x / shape) - 1 + 1 / (9 * shape)) * 3 * sqrt(shape), below, above);
        return;
    }
    *below = gsl_cdf_gamma_P(x, shape, 1);
    *above = gsl_cdf_gamma_Q(x, shape, 1);
}

static double beta_below(double x, double a, double b)
{
    if (fmax(a, b) <= LARGE_SHAPE || fmin(a, b) < LARGE_SHAPE / 100)
        return gsl_cdf_beta_P(x, a, b);
    double first = cbrt(x / a), second = cbrt((1 - x) / b), below, above; /* Paulson */
    normal_tails((first * (1 - 1 / (9 * b)) - second * (1 - 1 / (9 * a))) /
                     sqrt(first * first / (9 * b) + second * second / (9 * a)),
                 &below, &above);
    return below;
}

void spat_law_tails(spat_law law, double value, double *below, double *above)
{
    switch (law.kind) {
    case SPAT_LAW_NORMAL:
        normal_tails((value - law.a) / sqrt(law.b), below, above);
        break;
    case SPAT_LAW_GAMMA:
        gamma_tails(value / law.b, law.a, below, above);
        break;
    case SPAT_LAW_BETA:
        *below = beta_below(value, law.a, law.b);
        *above = beta_below(1 - value, law.b, law.a);
        break;
    case SPAT_LAW_BINOMIAL:
        *below = value < law.a ? beta_below(1 - law.b, law.a - value, value + 1) : 1;
        *above = value > 0 ? beta_below(law.b, value, law.a - value + 1) : 1;
        break;
    }
}

double spat_binomial_limit(size_t n, size_t count, double level)
{
    double low = 0, high = 1;
    for (int step = 0; step < 53; step++) {
        double middle = (low + high) / 2;
        *(beta_below(middle, (double)count, (double)(n - count + 1)) > level ? &high : &low) =
            middle;
    }
    return low;
}

/* With a_i exponential, 1/D = (sum sqrt a)^2 / (n sum a) is independent of sum a, so its moments
 * are quotients of the moments of those two sums. */
spat_law spat_eberhardt_law(size_t count, double *shift)
{
    enum { MOST = 6 };
    static const int choose[MOST][MOST] = {{1},          {1, 1},          {1, 2, 1},
                                           {1, 3, 3, 1}, {1, 4, 6, 4, 1}, {1, 5, 10, 10, 5, 1}};
    long double n = count, one[MOST + 1] = {1}, cumulant[MOST + 1], sum[MOST + 1] = {1};
    for (int k = 1; k <= MOST; k++) {
        cumulant[k] = one[k] = k == 1 ? sqrtl(acosl(-1)) / 2 : one[k - 2] * k / 2;
        sum[k] = 0;
        for (int j = 1; j < k; j++)
            cumulant[k] -= choose[k - 1][j - 1] * cumulant[j] * one[k - j];
        for (int j = 1; j <= k; j++)
            sum[k] += choose[k - 1][j - 1] * n * cumulant[j] * sum[k - j];
    }
    long double m1 = sum[2] / (n * n), m2 = sum[4] / (n * n * n * (n + 1));
    long double m3 = sum[6] / (n * n * n * n * (n + 1) * (n + 2));
    long double variance = m2 - m1 * m1, third = 3 * m1 * variance + m1 * m1 * m1 - m3;
    long double scale = third / (2 * variance), shape = variance / (scale * scale);
    *shift = (double)(1 - m1 - shape * scale);
    return (spat_law){SPAT_LAW_GAMMA, (double)shape, (double)scale};
}
