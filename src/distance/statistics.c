#include "distance/statistics.h"

#include <math.h>

#include "distance/sheet.h"

/* The integral of Byth's section 2.3, twice: 2 (pi^2 / 3 - 13 / 4). */
#define SHARED_VARIANCE (2 * (M_PI * M_PI / 3 - 3.25))

enum { MOST_PAIRED_PLAINLY = 400 };

static double sum_of(const double *d, size_t n)
{
    double sum = 0;
    for (size_t i = 0; i < n; i++)
        sum += d[i];
    return sum;
}

static double sum_of_squares(const double *d, size_t n)
{
    double sum = 0;
    for (size_t i = 0; i < n; i++)
        sum += d[i] * d[i];
    return sum;
}

static spat_outcome normal(double statistic, double mean, double variance)
{
    return (spat_outcome){statistic,
                          mean,
                          (statistic - mean) / sqrt(variance),
                          {SPAT_LAW_NORMAL, 0, 1},
                          .law_name = "normal"};
}

static spat_outcome chi_square(double statistic, double df)
{
    return (spat_outcome){
        statistic, df, statistic, {SPAT_LAW_GAMMA, df / 2, 2}, .law_name = "chi-square"};
}

static spat_outcome mean_of_uniforms(double sum, size_t n)
{
    return normal(sum / (double)n, 0.5, 1 / (12 * (double)n));
}

/* Each is the sum of n exponential areas, so their ratio is F(2n, 2n). */
static spat_outcome ratio_of_areas(double first, double second, size_t n)
{
    return (spat_outcome){first / second,
                          1,
                          first / (first + second),
                          {SPAT_LAW_BETA, (double)n, (double)n},
                          .law_name = "F"};
}

/* For a whole map the moments are Donnelly's. A guard adds the chance that the inner region has
 * more or fewer than its share of the points. */
static spat_outcome clark_evans(const spat_readings *r)
{
    const spat_whole_map *map = r->map;
    double n = (double)r->n, ratio = 2 * sqrt(r->lambda) * sum_of(r->a, r->n) / n;
    double mean = 1, variance = (4 - M_PI) / (M_PI * n);
    if (map) {
        double edge = map->perimeter / sqrt(map->area * map->n);
        double bias = 1 + 2 * (0.0514 + 0.0412 / sqrt(map->n)) * edge;
        if (!map->is_textbook) {
            mean = bias;
            variance = (4 * (0.0703 + 0.037 * edge) + (1 - n / map->n) / 4) / n;
        }
        if (map->is_corrected) {
            ratio /= bias;
            variance /= mean * mean;
            mean = 1;
        }
    }
    spat_outcome o = normal(ratio, mean, variance);
    o.law_name = map && !map->is_textbook ? "normal-donnelly" : o.law_name;
    return o;
}

static spat_outcome skellam(const spat_readings *r)
{
    return chi_square(2 * M_PI * r->lambda * sum_of_squares(r->a, r->n), 2 * (double)r->n);
}

static spat_outcome pielou(const spat_readings *r)
{
    spat_outcome o = skellam(r);
    o.statistic /= o.theo;
    o.theo = 1;
    return o;
}

/* The close pairs are nearly a Poisson number. Ripley (1977, reply) has n^2 for n (n - 1), and no
 * term for the part of a disc that is outside the window. */
static spat_outcome least_distance(const spat_readings *r)
{
    const spat_whole_map *map = r->map;
    double d = map->least, pairs = map->n * (map->is_textbook ? map->n : map->n - 1) / 2;
    double lost = map->is_textbook ? 0 : 2 * map->edge * d / (3 * M_PI * map->area);
    return (spat_outcome){d,
                          sqrt(map->area / pairs) / 2,
                          pairs * M_PI * d * d / map->area / (1 + lost),
                          {SPAT_LAW_GAMMA, 1, 1},
                          "exponential",
                          (size_t)map->n};
}

static spat_outcome eberhardt_of(double sum, double squares, size_t n)
{
    double index = (double)n * squares / (sum * sum), shift;
    spat_law law = spat_eberhardt_law(n, &shift);
    return (spat_outcome){index, 1 / (1 - shift - law.a * law.b), 1 - 1 / index - shift, law,
                          .law_name = "gamma-moments"};
}

static spat_outcome eberhardt(const spat_readings *r)
{
    return eberhardt_of(sum_of(r->a, r->n), sum_of_squares(r->a, r->n), r->n);
}

static spat_outcome hines(const spat_readings *r)
{
    return eberhardt_of(M_SQRT2 * sum_of(r->a, r->n) + sum_of(r->b, r->n),
                        2 * sum_of_squares(r->a, r->n) + sum_of_squares(r->b, r->n), 2 * r->n);
}

/* Bartlett's test that the areas, of x1 alone or with z1, have one mean. */
static spat_outcome bartlett(const spat_readings *r, double shape)
{
    double n = (double)r->n, sum = 0, logs = 0;
    for (size_t i = 0; i < r->n; i++) {
        double area = 2 * r->a[i] * r->a[i] + (shape > 1 ? r->b[i] * r->b[i] : 0);
        sum += area;
        logs += log(area);
    }
    double spread = n * log(sum / n) - logs;
    spread = spread < 0 ? 0 : spread;
    return chi_square(2 * shape * spread / (1 + (n + 1) / (6 * n * shape)), n - 1);
}

static spat_outcome pollard(const spat_readings *r)
{
    return bartlett(r, 1);
}

static spat_outcome diggle(const spat_readings *r)
{
    return bartlett(r, 2);
}

static spat_outcome holgate_f(const spat_readings *r)
{
    double first = sum_of_squares(r->a, r->n);
    return ratio_of_areas(first, sum_of_squares(r->b, r->n) - first, r->n);
}

static spat_outcome holgate_beta(const spat_readings *r)
{
    spat_outcome o = holgate_f(r);
    o.statistic = o.pivot;
    o.theo = 0.5;
    o.law_name = "beta";
    return o;
}

static spat_outcome holgate_n(const spat_readings *r)
{
    double sum = 0;
    for (size_t i = 0; i < r->n; i++)
        sum += r->a[i] * r->a[i] / (r->b[i] * r->b[i]);
    return mean_of_uniforms(sum, r->n);
}

/* Counts the s = pi u / (theta u2) above the limit that each passes with this chance. */
static spat_outcome holgate_b(const spat_readings *r, double chance)
{
    double limit = chance <= 0.5 ? 1 / (2 * chance) : 2 * (1 - chance), count = 0;
    for (size_t i = 0; i < r->n; i++)
        count += 180 * r->a[i] * r->a[i] > limit * r->c[i] * r->b[i] * r->b[i];
    return (spat_outcome){count,
                          chance * (double)r->n,
                          count,
                          {SPAT_LAW_BINOMIAL, (double)r->n, chance},
                          .law_name = "binomial"};
}

static double holgate_chance(const spat_readings *r)
{
    size_t count = r->holgate_r ? r->holgate_r : 9 * r->n / 10;
    return spat_binomial_limit(r->n, count < r->n ? count : r->n, r->level);
}

static spat_outcome holgate_b_clustered(const spat_readings *r)
{
    return holgate_b(r, holgate_chance(r));
}

static spat_outcome holgate_b_regular(const spat_readings *r)
{
    return holgate_b(r, 1 - holgate_chance(r));
}

/* In these, the second distance has searched this share of a disc. */
static spat_outcome mean_share(const spat_readings *r, double share)
{
    double sum = 0;
    for (size_t i = 0; i < r->n; i++)
        sum += r->a[i] * r->a[i] / (r->a[i] * r->a[i] + share * r->b[i] * r->b[i]);
    return mean_of_uniforms(sum, r->n);
}

static double sum_over_pairs(const spat_readings *r, double share)
{
    double sum = 0;
    for (size_t i = 0; i < r->n; i++)
        for (size_t j = 0; j < r->n; j++)
            sum += r->a[i] * r->a[i] / (r->a[i] * r->a[i] + share * r->b[j] * r->b[j]);
    return sum;
}

/* u / (u + v) is the integral of u exp(-t u) exp(-t v), so the double sum splits. The trapezoid
 * rule in log t is good to 1e-12. */
static double integral_over_pairs(const spat_readings *r, double share)
{
    const double step = 0.3;
    double least = INFINITY, most = 0, sum = 0;
    bool zero_u = false, zero_v = false;
    for (size_t i = 0; i < r->n; i++) {
        double u = r->a[i] * r->a[i];
        least = u > 0 ? fmin(least, u) : least;
        most = fmax(most, u);
        zero_u |= u == 0;
        zero_v |= r->b[i] == 0;
    }
    if (zero_u && zero_v)
        return NAN;
    double first = log(1e-13) - log(most), last = log(32) - log(least);
    for (int node = 0; most > 0 && first + node * step < last; node++) {
        double t = exp(first + node * step), of_u = 0, of_v = 0;
        for (size_t i = 0; i < r->n; i++) {
            double tu = t * r->a[i] * r->a[i];
            of_u += tu * exp(-tu);
            of_v += exp(-t * share * r->b[i] * r->b[i]);
        }
        sum += step * of_u * of_v;
    }
    return sum;
}

static spat_outcome share_over_pairs(const spat_readings *r, double share)
{
    double n = (double)r->n;
    double sum =
        r->n > MOST_PAIRED_PLAINLY ? integral_over_pairs(r, share) : sum_over_pairs(r, share);
    return normal(sum / (n * n), 0.5, (1.0 / 12 + SHARED_VARIANCE * (n - 1)) / (n * n));
}

static spat_outcome hopkins_f(const spat_readings *r)
{
    return ratio_of_areas(sum_of_squares(r->a, r->n), sum_of_squares(r->b, r->n), r->n);
}

static spat_outcome hopkins_n(const spat_readings *r)
{
    return mean_share(r, 1);
}

static spat_outcome hopkins_star(const spat_readings *r)
{
    return share_over_pairs(r, 1);
}

static spat_outcome tsquare_f(const spat_readings *r)
{
    return ratio_of_areas(sum_of_squares(r->a, r->n), sum_of_squares(r->b, r->n) / 2, r->n);
}

static spat_outcome tsquare_n(const spat_readings *r)
{
    return mean_share(r, 0.5);
}

static spat_outcome tsquare_star(const spat_readings *r)
{
    return share_over_pairs(r, 0.5);
}

static spat_outcome tsquare_min(const spat_readings *r)
{
    double sum = 0;
    for (size_t i = 0; i < r->n; i++) {
        double u = 2 * r->a[i] * r->a[i], t = r->b[i] * r->b[i];
        sum += 2 * fmin(u, t) / (u + t);
    }
    return mean_of_uniforms(sum, r->n);
}

static spat_outcome cormack(const spat_readings *r)
{
    double sum = 0;
    for (size_t i = 0; i < r->n; i++)
        sum += 2 * log1p(r->b[i] * r->b[i] / (2 * r->a[i] * r->a[i]));
    return chi_square(sum, 2 * (double)r->n);
}

static spat_outcome cox_lewis(const spat_readings *r)
{
    double sum = 0;
    size_t n = 0;
    for (size_t i = 0; i < r->n; i++)
        if (r->b[i] < 2 * r->a[i]) {
            double beyond = spat_area_beyond(1, r->b[i] / r->a[i]);
            sum += 4.0 / 3 * beyond / (M_PI + beyond);
            n++;
        }
    spat_outcome o = mean_of_uniforms(sum, n);
    o.n = n;
    return o;
}

/* Over all the rows. In only those with w < 2 x1, as Cressie has it, the means of the two areas are
 * 5/4 and 3/4 of 1 / lambda, and their difference is not centred on 0. */
static spat_outcome satyamurthi(const spat_readings *r)
{
    double near = M_PI * sum_of_squares(r->a, r->n), beyond = 0;
    for (size_t i = 0; i < r->n; i++)
        beyond += spat_area_beyond(r->a[i], r->b[i]);
    spat_outcome o = ratio_of_areas(near, beyond, r->n);
    o.statistic = (near - beyond) / (double)r->n;
    o.theo = 0;
    return o;
}

#define X1 SPAT_NN_X1
#define LOW SPAT_TEST_LOW
#define ROUGH SPAT_TEST_APPROXIMATE

/* clang-format off */
const spat_distance_test spat_distance_tests[SPAT_DISTANCE_TESTS] = {
    {"clark-evans", 1, {SPAT_NN_Y1}, SPAT_TEST_LAMBDA | LOW | ROUGH, clark_evans},
    {"skellam", 1, {SPAT_NN_Y1}, SPAT_TEST_LAMBDA | LOW | SPAT_TEST_SAMPLE_LAW, skellam},
    {"dmin", 1, {SPAT_NN_Y1}, SPAT_TEST_CENSUS | SPAT_TEST_REGULARITY | LOW, least_distance},
    {"pielou", 1, {X1}, SPAT_TEST_LAMBDA, pielou},
    {"eberhardt", 1, {X1}, ROUGH, eberhardt},
    {"pollard", 1, {X1}, ROUGH, pollard},
    {"hopkins-f", 2, {X1, SPAT_NN_Y1}, 0, hopkins_f},
    {"hopkins-n", 2, {X1, SPAT_NN_Y1}, 0, hopkins_n},
    {"hopkins-star", 2, {X1, SPAT_NN_Y1}, ROUGH, hopkins_star},
    {"tsquare-f", 2, {X1, SPAT_NN_Z1}, 0, tsquare_f},
    {"tsquare-n", 2, {X1, SPAT_NN_Z1}, 0, tsquare_n},
    {"tsquare-star", 2, {X1, SPAT_NN_Z1}, ROUGH, tsquare_star},
    {"tsquare-e", 2, {X1, SPAT_NN_Z1}, ROUGH, hines},
    {"tsquare-min", 2, {X1, SPAT_NN_Z1}, LOW, tsquare_min},
    {"diggle", 2, {X1, SPAT_NN_Z1}, ROUGH, diggle},
    {"cormack", 2, {X1, SPAT_NN_Z1}, LOW, cormack},
    {"holgate-f", 2, {X1, SPAT_NN_X2}, 0, holgate_f},
    {"holgate-beta", 2, {X1, SPAT_NN_X2}, 0, holgate_beta},
    {"holgate-n", 2, {X1, SPAT_NN_X2}, 0, holgate_n},
    {"holgate-b-clustered", 3, {X1, SPAT_NN_X2, SPAT_NN_ANGLE}, SPAT_TEST_CLUSTERING, holgate_b_clustered},
    {"holgate-b-regular", 3, {X1, SPAT_NN_X2, SPAT_NN_ANGLE}, SPAT_TEST_REGULARITY, holgate_b_regular},
    {"cox-lewis", 2, {X1, SPAT_NN_W}, LOW, cox_lewis},
    {"satyamurthi", 2, {X1, SPAT_NN_W}, 0, satyamurthi}};
/* clang-format on */
