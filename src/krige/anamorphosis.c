#include "krige/anamorphosis.h"

#include <math.h>
#include <string.h>

#include "core/order.h"
#include "spatial/predict.h"

#define REACH 8.5         /* standard deviations, beyond which there is only rounding */
#define LEAST_CHANCE 1e-8 /* of an interval of scores; a narrower one is a point */

double spat_normal_density(double y)
{
    return exp(-y * y / 2) / sqrt(2 * M_PI);
}

double spat_normal_tail(double y)
{
    return erfc(y / M_SQRT2) / 2;
}

static double band_of(const spat_transform *t, size_t knot)
{
    double share = (t->scores[knot] - t->scores[0]) / (t->scores[t->nknots - 1] - t->scores[0]);
    return floor(share * (SPAT_MOST_KNOTS / 2.0 - 1));
}

spat_transform spat_thin_knots(const spat_transform *t, spat_pool *pool)
{
    if (t->nknots <= SPAT_MOST_KNOTS)
        return *t;
    spat_transform few = {.kind = t->kind,
                          .values = SPAT_RAW(pool, SPAT_MOST_KNOTS, double),
                          .scores = SPAT_RAW(pool, SPAT_MOST_KNOTS, double)};
    for (size_t i = 0, last = t->nknots - 1; !pool->failed && i <= last; i++)
        if (i == 0 || i == last || band_of(t, i - 1) < band_of(t, i + 1)) {
            few.values[few.nknots] = t->values[i];
            few.scores[few.nknots++] = t->scores[i];
        }
    return few;
}

/* The first of a tied value's three knots, or NULL. */
static const double *tied_scores(const spat_transform *t, double value)
{
    size_t i = spat_count_below(t->values, t->nknots, value);
    return i + 2 < t->nknots && t->values[i + 2] == value ? t->scores + i : NULL;
}

double spat_score_to_exceed(const spat_transform *t, double level)
{
    if (t->nknots && level >= t->values[t->nknots - 1])
        return INFINITY;
    const double *tied = tied_scores(t, level);
    return tied ? tied[2] : spat_transform_forward(t, level);
}

/* A knot in standard units u, with the integrals from there up of 1, u and u^2 by the density. */
typedef struct {
    double u, value, beyond[3];
} knot;

static knot knot_at(double u, double value)
{
    double tail = spat_normal_tail(u), density = spat_normal_density(u);
    return (knot){u, value, {tail, density, tail + u * density}};
}

double spat_variance_lost_to_ties(const spat_transform *t)
{
    double lost = 0;
    for (size_t i = 0; i + 2 < t->nknots; i++)
        if (t->values[i] == t->values[i + 2]) {
            knot low = knot_at(t->scores[i], 0), high = knot_at(t->scores[i + 2], 0);
            lost += low.beyond[2] - high.beyond[2] -
                    t->scores[i + 1] * t->scores[i + 1] * (low.beyond[0] - high.beyond[0]);
        }
    return lost;
}

spat_moments spat_value_moments(const spat_transform *t, double mean, double variance)
{
    double centre = spat_transform_back(t, mean), sd = sqrt(variance), first = 0, second = 0;
    if (!(variance > 0))
        return (spat_moments){centre, 0};
    knot from = knot_at(-REACH, spat_transform_back(t, mean - REACH * sd) - centre);
    for (size_t i = spat_count_below(t->scores, t->nknots, mean - REACH * sd); from.u < REACH;
         i++) {
        double u = i < t->nknots ? fmin((t->scores[i] - mean) / sd, REACH) : REACH;
        knot to = knot_at(
            u, (u < REACH ? t->values[i] : spat_transform_back(t, mean + REACH * sd)) - centre);
        double slope = to.u > from.u ? (to.value - from.value) / (to.u - from.u) : 0;
        double level = from.value - slope * from.u, within[3];
        for (int k = 0; k < 3; k++)
            within[k] = from.beyond[k] - to.beyond[k];
        first += level * within[0] + slope * within[1];
        second += level * level * within[0] + slope * (2 * level * within[1] + slope * within[2]);
        from = to;
    }
    return (spat_moments){centre + first, fmax(second - first * first, 0)};
}

void spat_hermite(double y, size_t n, double *h)
{
    for (size_t k = 0; k < n; k++)
        h[k] = k == 0 ? 1
                      : (y * h[k - 1] - (k > 1 ? sqrt((double)k - 1) * h[k - 2] : 0)) /
                            sqrt((double)k);
}

/* H_k times the density is the derivative of -H_k-1 times the density, over sqrt k. */
void spat_hermite_of_value(const spat_transform *t, double value, size_t n, double *h)
{
    const double *tied = tied_scores(t, value);
    double chance = tied ? spat_normal_tail(tied[0]) - spat_normal_tail(tied[2]) : 0;
    spat_hermite(spat_transform_forward(t, value), n, h);
    if (!(tied && chance > LEAST_CHANCE))
        return;
    double low[SPAT_MAX_LEVELS + 1], high[SPAT_MAX_LEVELS + 1];
    double at_low = spat_normal_density(tied[0]), at_high = spat_normal_density(tied[2]);
    spat_hermite(tied[0], n, low);
    spat_hermite(tied[2], n, high);
    for (size_t k = 1; k < n; k++)
        h[k] = (low[k - 1] * at_low - high[k - 1] * at_high) / (sqrt((double)k) * chance);
}

/* By parts, E f(Y) H_k(Y) = E f'(Y) H_k-1(Y) / sqrt k; and f' is a sum of steps, one at each knot.
 */
void spat_hermite_coefficients(const spat_transform *t, size_t n, double *coefficients)
{
    memset(coefficients, 0, n * sizeof *coefficients);
    double before = 0, h[SPAT_MAX_LEVELS];
    for (size_t i = 0; i < t->nknots; i++) {
        bool rises = i + 1 < t->nknots && t->scores[i + 1] > t->scores[i];
        double y = t->scores[i];
        double slope = rises ? (t->values[i + 1] - t->values[i]) / (t->scores[i + 1] - y) : 0;
        spat_hermite(y, n, h);
        coefficients[0] += (slope - before) * spat_normal_tail(y);
        for (size_t k = 2; k <= n; k++)
            coefficients[k - 1] +=
                (slope - before) * spat_normal_density(y) * h[k - 2] / sqrt((double)(k * (k - 1)));
        before = slope;
    }
}
