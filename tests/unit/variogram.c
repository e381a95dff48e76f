/* Sample variograms by class against a double loop. */
#include "support/check.h"
#include "support/plain_geometry.h"
#include "support/plain_pairs.h"
#include "support/sample.h"

enum { MAX_LAGS = 500 };

static const double uneven[] = {0.01, 0.5, 1, 2, 2.1, 5, 13, 100};
static const double from_zero[] = {0, 1, 2, 5};
static const double compass[] = {0, 45, 90, 135};
static const double oblique[] = {-20, 250};
static const double dips[] = {0, 35, -60, 90};

#define BREAKS(list) .breaks = (list), .nbreaks = COUNT(list)
#define AZIMUTHS(list) .azimuths = (list), .nazimuths = COUNT(list)
#define WITHIN(degrees) .has_tolerance = true, .tolerance = (degrees)
#define CLASSICAL .estimator = SPAT_VGRAM_CLASSICAL
#define ROBUST .estimator = SPAT_VGRAM_ROBUST
#define MEDIAN .estimator = SPAT_VGRAM_MEDIAN

typedef struct {
    const char *name;
    sample_spec data;
    spat_vgram_opts opts;
} variogram_case;

static const variogram_case cases[] = {
    {"2 data", {.n = 2, 2}, {.cutoff = 50, .boxes = true}},
    {"63 data", {.n = 63, 2}, {CLASSICAL}},
    {"64 data", {.n = 64, 2}, {.cutoff = 50}},
    {"65 data", {.n = 65, 2}, {.cutoff = 50}},
    {"129 data", {.n = 129, 2}, {.width = 3, .nlags = 4}},
    {"700 data", {.n = 700, 2}, {CLASSICAL}},
    {"one class", {.n = 200, 2}, {.cutoff = 50, .nlags = 1}},
    {"short last class", {.n = 200, 2}, {.cutoff = 10, .width = 3}},
    {"far from the origin", {.n = 200, 2, .offset = 5e6}, {CLASSICAL}},
    {"clustered", {.n = 700, 2, CLUSTERED}, {.cutoff = 6}},
    {"ties on the limits", {.n = 700, 2, LATTICE}, {.width = 1, .nlags = 13}},
    {"ties, decimal origin", {.n = 300, 2, LATTICE, .offset = 1000.1}, {.width = 1, .nlags = 10}},
    {"duplicates", {.n = 300, 2, REPEATED}, {.width = 0.5, .nlags = 10}},
    {"1-D", {.n = 129, 1}, {CLASSICAL}},
    {"1-D duplicates", {.n = 200, 1, REPEATED}, {.width = 5, .nlags = 10}},
    {"3-D", {.n = 400, 3}, {CLASSICAL}},
    {"3-D ties", {.n = 343, 3, LATTICE}, {.width = 1, .nlags = 7}},
    {"dateline", {.n = 300, 2, DATELINE}, {.cutoff = 1500}},
    {"globe", {.n = 200, 2, GLOBE}, {.cutoff = 21000}},
    {"robust", {.n = 300, 2}, {ROBUST}},
    {"robust, 3-D duplicates", {.n = 200, 3, REPEATED}, {ROBUST, .width = 1, .nlags = 5}},
    {"median", {.n = 300, 2, CLUSTERED}, {MEDIAN}},
    {"median, ties", {.n = 200, 2, REPEATED}, {MEDIAN, .width = 1, .nlags = 6}},
    {"median, sphere", {.n = 129, 2, GLOBE}, {MEDIAN, .cutoff = 9000}},
    {"boxes", {.n = 129, 2}, {.boxes = true}},
    {"boxes of few pairs", {.n = 30, 2}, {ROBUST, .boxes = true, .nlags = 40}},
    {"covariogram", {.n = 200, 2}, {.covariogram = true}},
    {"covariogram about the median",
     {.n = 64, 2},
     {.covariogram = true, .centre = SPAT_CENTRE_MEDIAN}},
    {"400 classes", {.n = 300, 2}, {.nlags = 400}},
    {"300 classes, ties", {.n = 200, 2, REPEATED}, {ROBUST, .width = 0.05, .nlags = 300}},
    {"uneven breaks", {.n = 300, 2, CLUSTERED}, {BREAKS(uneven)}},
    {"breaks from zero", {.n = 200, 2, REPEATED}, {BREAKS(from_zero)}},
    {"four directions", {.n = 300, 2}, {AZIMUTHS(compass)}},
    {"one direction", {.n = 200, 2}, {.azimuths = oblique, .nazimuths = 1}},
    {"tolerance 0", {.n = 300, 2, REPEATED}, {AZIMUTHS(compass), WITHIN(0), .cutoff = 7}},
    {"ties on the cone", {.n = 300, 2, LATTICE}, {AZIMUTHS(compass), WITHIN(45), .cutoff = 5}},
    {"tolerance 90", {.n = 129, 2, LATTICE}, {AZIMUTHS(compass), WITHIN(90), .cutoff = 5}},
    {"bandwidth", {.n = 400, 2}, {AZIMUTHS(oblique), WITHIN(30), .bandwidth = 1.5}},
    {"ties on the band", {.n = 200, 2, LATTICE}, {AZIMUTHS(compass), WITHIN(60), .bandwidth = 2}},
    {"median by direction", {.n = 200, 2}, {MEDIAN, .boxes = true, AZIMUTHS(oblique)}},
    {"dips",
     {.n = 300, 3},
     {AZIMUTHS(oblique), .dips = dips, .ndips = 4, WITHIN(25), .bandwidth = 5}},
    {"directions on the sphere",
     {.n = 200, 2, DATELINE},
     {AZIMUTHS(compass), .cutoff = 2000, .bandwidth = 400}},
    {"wide band on the sphere",
     {.n = 129, 2, GLOBE},
     {AZIMUTHS(oblique), WITHIN(90), .cutoff = 9000, .bandwidth = 5000}},
    {"groups", {.n = 500, 2, .ngroups = 3}, {CLASSICAL}},
    {"tiny groups", {.n = 200, 2, .ngroups = 150}, {MEDIAN, .cutoff = 40}},
    {"trend 1", {.n = 129, 2}, {.trend = 1}},
    {"trend 2", {.n = 129, 3, .offset = 5e6}, {.trend = 2}},
    {"covariates", {.n = 129, 2, .ncovariates = 2}, {.trend = 1, .covariogram = true}},
};

static double diagonal(const spat_points *pts)
{
    double low[3] = {0}, high[3] = {0};
    for (int d = 0; d < pts->dim; d++) {
        low[d] = high[d] = pts->coord[d][0];
        for (size_t i = 1; i < pts->n; i++) {
            low[d] = fmin(low[d], pts->coord[d][i]);
            high[d] = fmax(high[d], pts->coord[d][i]);
        }
    }
    return plain_distance(0, low, high);
}

static size_t upper_limits(const spat_points *pts, const spat_vgram_opts *o, double *limits)
{
    size_t n = 0;
    for (size_t i = 0; i < o->nbreaks; i++)
        if (o->breaks[i] > 0)
            limits[n++] = o->breaks[i];
    if (n)
        return n;
    double lags = o->nlags ? (double)o->nlags : 15;
    double cutoff = o->cutoff > 0 ? o->cutoff : o->width > 0 ? o->width * lags : diagonal(pts) / 3;
    double width = o->width > 0 ? o->width : cutoff / lags;
    for (; (double)n * width < cutoff - PLAIN_TIE; n++)
        limits[n] = fmin((double)(n + 1) * width, cutoff);
    return n;
}

static size_t class_of(double dist, const double *limits)
{
    size_t c = 0;
    while (dist > limits[c] + PLAIN_TIE)
        c++;
    return c;
}

static size_t plain_variogram(const spat_points *pts, const spat_vgram_opts *o, spat_lag *lags)
{
    double limits[MAX_LAGS] = {0};
    size_t nclasses = upper_limits(pts, o, limits), npairs, n = 0;
    plain_pair *pairs = plain_pairs(pts, o, nclasses ? limits[nclasses - 1] : 0, &npairs);
    size_t *classes = NEW(npairs, size_t);
    for (size_t d = 0; d < plain_directions(o); d++) {
        for (size_t i = 0; i < npairs; i++)
            classes[i] =
                plain_in_direction(&pairs[i], o, d) ? class_of(pairs[i].dist, limits) : nclasses;
        for (size_t c = 0; c < nclasses; c++) {
            lags[n] = plain_estimate(pairs, classes, npairs, c, o);
            lags[n].azimuth = o->nazimuths ? o->azimuths[d % o->nazimuths] : NAN;
            lags[n].dip = o->ndips && o->nazimuths ? o->dips[d / o->nazimuths] : NAN;
            n += lags[n].np > 0;
        }
    }
    free(classes);
    free(pairs);
    return n;
}

static void matches_double_loop(void **state)
{
    const variogram_case *c = *state;
    spat_points data = sample_make(c->data, 41);
    spat_lag expected[MAX_LAGS], kept[MAX_LAGS];
    size_t n = plain_variogram(&data, &c->opts, expected);
    for (spat_context ctx = {0}; next_context(&ctx);) {
        spat_vgram got;
        assert_ok(spat_vgram_compute(&data, &c->opts, &ctx, &got, &err));
        assert_int_equal(got.n, n);
        for (size_t i = 0; i < n; i++) {
            assert_same_lag(&got.lags[i], &expected[i], &c->opts);
            if (c->opts.nazimuths)
                assert_close(got.lags[i].azimuth, expected[i].azimuth, 0);
            if (c->opts.ndips)
                assert_close(got.lags[i].dip, expected[i].dip, 0);
        }
        assert_repeats(&ctx, kept, got.lags, n * sizeof *kept);
        spat_vgram_free(&got);
    }
    sample_free(&data);
}

int main(void)
{
    spat_process_setup();
    return RUN_CASES(matches_double_loop, cases) > 0;
}
