#include "support/plain_pairs.h"

#include "support/check.h"
#include "support/plain_algebra.h"
#include "support/plain_geometry.h"
#include "support/sample.h"

#define TOLERANCE 1e-10

static int by_value(const void *left, const void *right)
{
    double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

static double median_of_sorted(const double *values, size_t n)
{
    return (values[(n - 1) / 2] + values[n / 2]) / 2;
}

double plain_median(const double *values, size_t n)
{
    double *sorted = memcpy(NEW(n, double), values, n * sizeof *values);
    qsort(sorted, n, sizeof *sorted, by_value);
    double median = median_of_sorted(sorted, n);
    free(sorted);
    return median;
}

double *plain_centred(const spat_points *pts, const spat_vgram_opts *opts)
{
    double *values = NEW(pts->n, double);
    plain_residuals(pts, opts->trend, values);
    double median = opts->centre == SPAT_CENTRE_MEDIAN ? plain_median(values, pts->n) : 0;
    for (size_t i = 0; i < pts->n; i++)
        values[i] -= median;
    return values;
}

plain_pair *plain_pairs(const spat_points *pts, const spat_vgram_opts *opts, double reach,
                        size_t *n)
{
    double *z = plain_centred(pts, opts), a[3], b[3];
    plain_pair *pairs = NEW(pts->n * (pts->n - 1) / 2, plain_pair);
    *n = 0;
    for (size_t i = 0; i < pts->n; i++) {
        sample_site(pts, i, a);
        for (size_t j = i + 1; j < pts->n; j++) {
            sample_site(pts, j, b);
            double dist = plain_distance(pts->sphere_radius, a, b);
            if (dist > reach + PLAIN_TIE || (pts->group && pts->group[i] != pts->group[j]))
                continue;
            pairs[*n] = (plain_pair){i, j, dist, {0}, z[i] - z[j], z[i] * z[j], pts->sphere_radius};
            plain_lag(pts->sphere_radius, a, b, pairs[(*n)++].lag);
        }
    }
    free(z);
    return pairs;
}

size_t plain_directions(const spat_vgram_opts *opts)
{
    return (opts->nazimuths ? opts->nazimuths : 1) * (opts->ndips ? opts->ndips : 1);
}

/* On a sphere the axis is a great circle through the pair's midpoint, and each end lies off it by
 * the sine rule. */
static double off_axis(const plain_pair *pair, double angle)
{
    double diameter = 2 * pair->sphere_radius;
    return diameter > 0 ? diameter * asin(sin(pair->dist / diameter) * sin(angle))
                        : pair->dist * sin(angle);
}

bool plain_in_direction(const plain_pair *pair, const spat_vgram_opts *opts, size_t direction)
{
    size_t n = opts->nazimuths;
    if (n == 0 || pair->dist == 0)
        return true;
    double azimuth = opts->azimuths[direction % n] * DEGREE;
    double dip = opts->ndips ? opts->dips[direction / n] * DEGREE : 0;
    const double axis[3] = {sin(azimuth) * cos(dip), cos(azimuth) * cos(dip), sin(dip)};
    double along = axis[0] * pair->lag[0] + axis[1] * pair->lag[1] + axis[2] * pair->lag[2];
    const double foot[3] = {along * axis[0], along * axis[1], along * axis[2]};
    double angle = atan2(plain_distance(0, foot, pair->lag), fabs(along));
    double tolerance = opts->has_tolerance ? opts->tolerance : n > 1 ? 90 / (double)n : 22.5;
    return angle <= tolerance * DEGREE + PLAIN_TIE &&
           (opts->bandwidth == 0 || off_axis(pair, angle) <= opts->bandwidth + PLAIN_TIE);
}

static double statistic(const plain_pair *pair, const spat_vgram_opts *opts)
{
    if (opts->covariogram)
        return pair->product;
    return opts->estimator == SPAT_VGRAM_CLASSICAL ? pair->difference * pair->difference / 2
                                                   : sqrt(fabs(pair->difference));
}

/* Tukey's hinges are the medians of the halves, each with the middle value if there is one. */
static void five_numbers(double *values, size_t n, double box[5])
{
    qsort(values, n, sizeof *values, by_value);
    size_t half = (n + 1) / 2;
    box[0] = values[0];
    box[1] = median_of_sorted(values, half);
    box[2] = median_of_sorted(values, n);
    box[3] = median_of_sorted(values + n - half, half);
    box[4] = values[n - 1];
}

spat_lag plain_estimate(const plain_pair *pairs, const size_t *labels, size_t n, size_t wanted,
                        const spat_vgram_opts *opts)
{
    bool ranked = opts->boxes || opts->estimator == SPAT_VGRAM_MEDIAN;
    double *values = ranked ? NEW(n, double) : NULL;
    long double dist = 0, sum = 0;
    size_t np = 0;
    for (size_t i = 0; i < n; i++) {
        if (labels[i] != wanted)
            continue;
        double value = statistic(&pairs[i], opts);
        dist += pairs[i].dist;
        sum += value;
        if (ranked)
            values[np] = value;
        np++;
    }
    spat_lag lag = {.np = (double)np, .dist = (double)(dist / np), .gamma = (double)(sum / np)};
    if (ranked && np)
        five_numbers(values, np, lag.box);
    if (opts->estimator == SPAT_VGRAM_MEDIAN)
        lag.gamma = lag.box[2];
    if (opts->estimator != SPAT_VGRAM_CLASSICAL)
        lag.gamma = pow(lag.gamma, 4) / (0.457 + 0.494 / lag.np) / 2;
    free(values);
    return lag;
}

void assert_same_lag(const spat_lag *got, const spat_lag *expected, const spat_vgram_opts *opts)
{
    assert_close(got->np, expected->np, 0);
    if (expected->np == 0) {
        assert_true(isnan(got->dist) && isnan(got->gamma));
        return;
    }
    assert_close(got->dist, expected->dist, TOLERANCE);
    assert_close(got->gamma, expected->gamma, TOLERANCE);
    for (int i = 0; opts->boxes && i < 5; i++)
        assert_close(got->box[i], expected->box[i], TOLERANCE);
}
