/* Bandwidths chosen from the data. */
#include <stdlib.h>

#include "core/number.h"
#include "core/report.h"
#include "core/threads.h"
#include "geom/points.h"
#include "intensity/estimator.h"

enum { LEAST_POINTS = 3, LARGE_PATTERN = 20000, MAX_REFINEMENTS = 40 };

#define TOLERANCE 2e-3 /* of the bandwidth's logarithm */

typedef struct {
    spat_intensity *estimator;
    spat_context silent;
    double *values; /* one for each point */
    bool failed;
} search;

/* With Diggle's correction the estimate integrates to n, so the likelihood needs no quadrature. */
static double minus_log_likelihood(const double *left_out, size_t n)
{
    double sum = (double)n;
    for (size_t i = 0; i < n; i++)
        sum -= log(left_out[i]);
    return sum;
}

/* By Campbell's theorem, the true intensity's inverses add up to the area on average. */
static double campbell_misfit(const double *values, size_t n, double area)
{
    double sum = 0;
    for (size_t i = 0; i < n; i++)
        sum += 1 / values[i];
    return log(sum / area) * log(sum / area);
}

static double score(search *s, double bandwidth)
{
    const spat_intensity *e = s->estimator;
    bool likelihood = e->opts.rule == SPAT_BANDWIDTH_LIKELIHOOD;
    spat_smoother smoother;
    const spat_sweep sweep = {
        .function = spat_smoother_at, .user = &smoother, .leave_out = likelihood};
    s->failed |= !spat_smoother_init(&smoother, e, bandwidth,
                                     likelihood ? SPAT_EDGE_DIGGLE : SPAT_EDGE_NONE, NULL) ||
                 !spat_intensity_sweep(e, &sweep, &s->silent, s->values);
    spat_pool_release(&smoother.pool);
    if (s->failed)
        return NAN;
    double criterion = likelihood ? minus_log_likelihood(s->values, e->pts->n)
                                  : campbell_misfit(s->values, e->pts->n, e->window->measure);
    return isfinite(criterion) ? criterion : NAN;
}

static void try_bandwidth(search *s, double bandwidth)
{
    spat_smoothness *out = &s->estimator->smoothness;
    size_t i = out->ntried++;
    for (; i > 0 && out->tried[i - 1].bandwidth > bandwidth; i--)
        out->tried[i] = out->tried[i - 1];
    out->tried[i] = (spat_bandwidth_score){bandwidth, score(s, bandwidth)};
}

/* The widest, among equals. */
static size_t best_tried(const spat_smoothness *s)
{
    size_t best = 0;
    for (size_t i = 1; i < s->ntried; i++)
        if (s->tried[i].criterion <= s->tried[best].criterion || isnan(s->tried[best].criterion))
            best = i;
    return best;
}

/* From the middle of three scores, in the logarithm: to their parabola's vertex, or with `golden`
 * or no vertex, into the longer side. 0 once both sides are short. */
static double next_step(const spat_bandwidth_score three[3], bool golden)
{
    double back = log(three[0].bandwidth / three[1].bandwidth),
           ahead = log(three[2].bandwidth / three[1].bandwidth);
    double rise_back = three[0].criterion - three[1].criterion,
           rise_ahead = three[2].criterion - three[1].criterion;
    double longer = ahead > -back ? ahead : back;
    if (fabs(longer) < 1.5 * TOLERANCE)
        return 0;
    double step = (ahead * ahead * rise_back - back * back * rise_ahead) /
                  (2 * (ahead * rise_back - back * rise_ahead));
    if (golden || !(step > back && step < ahead))
        step = 0.382 * longer;
    return fabs(step) < TOLERANCE ? copysign(TOLERANCE, longer) : step;
}

static void refine(search *s)
{
    const spat_smoothness *out = &s->estimator->smoothness;
    for (size_t round = 1; round <= MAX_REFINEMENTS && !s->failed; round++) {
        size_t best = best_tried(out);
        double step = best > 0 && best + 1 < out->ntried
                          ? next_step(&out->tried[best - 1], round > 4 && round % 2)
                          : 0;
        if (step == 0)
            return;
        try_bandwidth(s, out->tried[best].bandwidth * exp(step));
    }
}

/* At the greatest likelihood of a Gaussian kernel, twice its variance is a mean of squared
 * distances to other points. So its deviation is above half their root mean square to the nearest.
 */
static double least_spread(search *s)
{
    const spat_intensity *e = s->estimator;
    const spat_sweep sweep = {.function = spat_neighbour_distance, .user = e, .leave_out = true};
    s->failed |= !spat_intensity_sweep(e, &sweep, &s->silent, s->values);
    double squares = 0, n = (double)e->pts->n;
    for (size_t i = 0; !s->failed && i < e->pts->n; i++)
        squares += s->values[i] * s->values[i];
    if (e->opts.rule == SPAT_BANDWIDTH_CVL) /* the inverses add up to less than half the area */
        return sqrt(e->window->measure / n) / 4;
    return sqrt(squares / n) / 2;
}

/* A criterion may have a dip for each scale of the pattern, so the whole range is tried first. */
static void scan(search *s, double least)
{
    const spat_intensity *e = s->estimator;
    double most = sqrt(spat_box_span2(&e->window->bounds, &e->window->bounds)) / 2;
    double octaves = log2(most / fmin(fmax(least, 1e-8 * most), most / 4));
    size_t steps = (size_t)ceil(octaves * (e->pts->n < LARGE_PATTERN ? 2 : 1));
    for (size_t i = 0; i <= steps && !s->failed; i++) {
        try_bandwidth(s, most * exp2(-octaves * (double)i / (double)steps) / e->shape->spread);
        spat_progress(&e->ctx, (double)i, (double)steps + 8);
    }
}

static spat_status score_by_smoothing(spat_intensity *e, spat_error *err)
{
    search s = {e, spat_context_silent(&e->ctx), malloc(e->pts->n * sizeof(double)), false};
    if (!s.values)
        return spat_no_memory(err);
    double least = least_spread(&s);
    if (least > 0) {
        scan(&s, least);
        refine(&s);
    }
    free(s.values);
    if (s.failed)
        return spat_no_memory(err);
    return least > 0 ? SPAT_OK
                     : spat_fail(err, SPAT_EINVAL,
                                 "%s: every point coincides with another, so the likelihood has no "
                                 "maximum; give --bandwidth H",
                                 spat_points_source(e->pts));
}

static double deviation(const double *values, size_t n)
{
    double mean = 0, squares = 0;
    for (size_t i = 0; i < n; i++) {
        double step = values[i] - mean;
        mean += step / (double)(i + 1);
        squares += step * (values[i] - mean);
    }
    return sqrt(squares / (double)(n - 1));
}

static spat_status apply_scott(spat_intensity *e, spat_error *err)
{
    const spat_points *pts = e->pts;
    double spread = sqrt(deviation(pts->coord[0], pts->n) * deviation(pts->coord[1], pts->n));
    e->smoothness.bandwidth = spread * pow((double)pts->n, -1.0 / 6) / e->shape->spread;
    return spread > 0 ? SPAT_OK
                      : spat_fail(err, SPAT_EINVAL,
                                  "%s: all the points have the same x or y, so Scott's rule gives "
                                  "0; give --bandwidth H",
                                  spat_points_source(pts));
}

static spat_status take_best(spat_intensity *e, spat_error *err)
{
    spat_smoothness *s = &e->smoothness;
    size_t best = best_tried(s);
    if (!s->ntried || isnan(s->tried[best].criterion))
        return spat_fail(err, SPAT_EINVAL,
                         "%s: the rule is defined at no bandwidth; give --bandwidth H",
                         spat_points_source(e->pts));
    s->bandwidth = s->tried[best].bandwidth;
    s->end = best + 1 == s->ntried ? 1 : best == 0 ? -1 : 0;
    return SPAT_OK;
}

/* To the number that is reported, so that giving it makes the same map. It goes up if a narrower
 * kernel can leave a point without neighbours. */
static void round_choice(spat_smoothness *s)
{
    double unit = pow(10, floor(log10(s->bandwidth)) - 2);
    if (s->ntried && isnan(s->tried[0].criterion))
        s->bandwidth = ceil(s->bandwidth / unit) * unit;
    char text[SPAT_NUMBER_SIZE];
    *spat_format_number(text, s->bandwidth, 3) = '\0';
    spat_parse_number(text, '.', &s->bandwidth);
}

spat_status spat_bandwidth_choose(spat_intensity *e, spat_error *err)
{
    const spat_points *pts = e->pts;
    const spat_box *box = e->tree.boxes;
    if (pts->n < LEAST_POINTS || spat_box_span2(box, box) == 0)
        return spat_fail(err, SPAT_EINVAL, "%s: %s to choose a bandwidth from; give --bandwidth H",
                         spat_points_source(pts),
                         pts->n < LEAST_POINTS ? "fewer than 3 points are too few"
                                               : "all the points coincide, so there is nothing");
    spat_status st = e->opts.rule == SPAT_BANDWIDTH_SCOTT ? apply_scott(e, err)
                     : e->opts.rule == SPAT_BANDWIDTH_MSE ? spat_bandwidth_score_mse(e, err)
                                                          : score_by_smoothing(e, err);
    if (st == SPAT_OK && e->opts.rule != SPAT_BANDWIDTH_SCOTT)
        st = take_best(e, err);
    if (st == SPAT_OK)
        round_choice(&e->smoothness);
    return st;
}
