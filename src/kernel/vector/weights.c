/* Averages whose weights fall with distance. */
#include "kernel/vector/exports.h"

INLINE void measure(const spat_candidates *c, int dim, double sphere_radius, const double target[3],
                    double *restrict d2)
{
    const vec centre[3] = {splat(target[0]), splat(target[1]), splat(target[2])};
    const double *const coord[3] = {c->coord[0], c->coord[1], c->coord[2]};
    for (size_t j = 0, n = c->n; j < n; j += LANES) {
        vec lag[3] = {{0}};
        UNROLL
        for (int d = 0; d < dim; d++)
            lag[d] = *(const vec *)(coord[d] + j) - centre[d];
        vec length = length2(lag, dim);
        if (sphere_radius > 0) {
            vec stretch = arc_over_chord(length, sphere_radius);
            length *= stretch * stretch;
        }
        *(vec *)(d2 + j) = length;
    }
}

void KERNEL(squared_distances)(const spat_candidates *sites, double sphere_radius,
                               const double target[3], double *d2)
{
    if (sites->dim == 2)
        measure(sites, 2, 0, target, d2);
    else
        measure(sites, 3, sphere_radius, target, d2);
}

/* For x from 1 up. With x = m 2^k and m near 1, log m = 2 atanh s, where s = (m - 1) / (m + 1). */
INLINE vec logarithm(vec x)
{
    const vec one = splat(1), integers = splat(0x1p52);
    bitvec k = ((bitvec)x - (bitvec)splat(M_SQRT1_2)) >> 52;
    vec m = (vec)((bitvec)x - (k << 52)), s = (m - one) / (m + one), s2 = s * s;
    vec series = splat(2.0 / 19);
    UNROLL
    for (int odd = 17; odd > 0; odd -= 2)
        series = vfma(series, s2, splat(2.0 / odd));
    return vfma((vec)(k | (bitvec)integers) - integers, splat(M_LN2), series * s);
}

INLINE vec decayed(vec exponent)
{
    return choose(less(exponent, splat(EXP_FLOOR)), exp_minus(exponent), splat(0));
}

typedef enum { INVERSE_SQUARE, INVERSE_POWER, EXPONENTIAL, COINCIDENT } law;

/* The weights of two vectors, relative to that at the least squared distance. */
INLINE void weigh_pair(law how, spat_weighting rule, double least, vec pair[2])
{
    const vec remote = splat(1e150), zero = splat(0);
    const vec ratios[] = {vmin(pair[0] * (1 / least), remote), vmin(pair[1] * (1 / least), remote)};
    const vec shared = splat(1) / (ratios[0] * ratios[1]); /* one division serves both */
    UNROLL
    for (int i = 0; i < 2; i++)
        if (how == INVERSE_SQUARE)
            pair[i] = choose(less(ratios[i], remote), shared * ratios[1 - i], zero);
        else if (how == INVERSE_POWER)
            pair[i] =
                choose(less(ratios[i], remote),
                       decayed(logarithm(vmax(ratios[i], splat(1))) * (rule.power / 2)), zero);
        else if (how == EXPONENTIAL)
            pair[i] = decayed((exact_sqrt(pair[i]) - sqrt(least)) * rule.decay);
        else
            pair[i] = choose(at_most(pair[i], splat(least)), splat(1), zero);
}

INLINE double average(law how, spat_weighting rule, double least, size_t n, const double *values,
                      double *d2)
{
    vec sum = splat(0), total = sum;
    for (size_t j = 0; j < n; j += 2 * LANES) {
        vec *own = (vec *)(d2 + j), pair[2] = {own[0], own[1]};
        const vec *z = (const vec *)(values + j);
        weigh_pair(how, rule, least, pair);
        own[0] = pair[0];
        own[1] = pair[1];
        sum += vfma(pair[0], z[0], pair[1] * z[1]);
        total += pair[0] + pair[1];
    }
    double above = 0, below = 0;
    for (int lane = 0; lane < LANES; lane++) {
        above += sum[lane];
        below += total[lane];
    }
    return above / below;
}

INLINE double least_of(size_t n, const double *d2)
{
    vec even = splat(INFINITY), odd = even;
    for (size_t j = 0; j < n; j += 2 * LANES) {
        even = vmin(even, *(const vec *)(d2 + j));
        odd = vmin(odd, *(const vec *)(d2 + j + LANES));
    }
    even = vmin(even, odd);
    double least = even[0];
    for (int lane = 1; lane < LANES; lane++)
        least = even[lane] < least ? even[lane] : least;
    return least;
}

double KERNEL(weighted_mean)(spat_weighting rule, size_t n, const double *values, double *d2)
{
    double least = least_of(n, d2);
    if (rule.decay > 0)
        return average(EXPONENTIAL, rule, least, n, values, d2);
    if (least < 1e-300)
        return average(COINCIDENT, rule, least, n, values, d2);
    return rule.power == 2 ? average(INVERSE_SQUARE, rule, least, n, values, d2)
                           : average(INVERSE_POWER, rule, least, n, values, d2);
}
