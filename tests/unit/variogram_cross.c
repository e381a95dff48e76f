/* Variograms of several variables against a double loop. */
#include "support/check.h"
#include "support/plain_geometry.h"
#include "support/plain_pairs.h"
#include "support/sample.h"

enum { NVARIABLES = 3, MAX_LAGS = 300 };

static const double around[] = {0, 70, 180, 225};
static const double dips[] = {0, -40};

#define AROUND .azimuths = around, .nazimuths = COUNT(around)
#define WITHIN(degrees) .has_tolerance = true, .tolerance = (degrees)
#define CLASSES(size, count) .width = (size), .nlags = (count)
#define PSEUDO .cross = SPAT_CROSS_PSEUDO
#define ROBUST .estimator = SPAT_VGRAM_ROBUST
#define MEDIAN .estimator = SPAT_VGRAM_MEDIAN

typedef struct {
    const char *name;
    sample_spec data;
    spat_vgram_opts opts;
} cross_case;

static const cross_case cases[] = {
    {"increments", {.n = 300, 2}, {CLASSES(2, 8)}},
    {"increments, 1-D", {.n = 100, 1}, {CLASSES(2, 5)}},
    {"increments, ties", {.n = 150, 2, LATTICE}, {CLASSES(1, 5), AROUND, WITHIN(45)}},
    {"increments, groups", {.n = 200, 2, .ngroups = 4}, {CLASSES(4, 4)}},
    {"increments, drift", {.n = 100, 3, .ncovariates = 1}, {CLASSES(4, 4), .trend = 1}},
    {"increments, sphere", {.n = 100, 2, DATELINE}, {CLASSES(300, 5)}},
    {"increments, robust", {.n = 150, 2}, {CLASSES(3, 5), ROBUST}},
    {"increments, median", {.n = 120, 2}, {CLASSES(3, 3), MEDIAN}},
    {"pseudo", {.n = 400, 2}, {CLASSES(1, 8), PSEUDO}},
    {"pseudo, repeated sites", {.n = 150, 2, REPEATED}, {CLASSES(1, 5), PSEUDO}},
    {"pseudo, 100 classes", {.n = 100, 2, CLUSTERED}, {CLASSES(0.1, 100), PSEUDO}},
    {"pseudo, directions", {.n = 200, 2}, {CLASSES(3, 3), PSEUDO, AROUND, .bandwidth = 3}},
    {"pseudo, tolerance 0", {.n = 150, 2, LATTICE}, {CLASSES(1, 4), PSEUDO, AROUND, WITHIN(0)}},
    {"pseudo, tolerance 90", {.n = 100, 2, LATTICE}, {CLASSES(1, 4), PSEUDO, AROUND, WITHIN(90)}},
    {"pseudo, dips", {.n = 120, 3}, {CLASSES(6, 3), PSEUDO, AROUND, .dips = dips, .ndips = 2}},
    {"pseudo, sphere", {.n = 100, 2, DATELINE}, {CLASSES(400, 4), PSEUDO, AROUND}},
    {"pseudo, groups", {.n = 300, 2, .ngroups = 2}, {CLASSES(3, 3), PSEUDO}},
    {"pseudo, tiny groups", {.n = 150, 2, .ngroups = 90}, {CLASSES(15, 3), PSEUDO}},
    {"pseudo, robust", {.n = 120, 2}, {CLASSES(3, 4), PSEUDO, ROBUST, .trend = 2}},
    {"pseudo, median",
     {.n = 120, 2},
     {CLASSES(3, 3), PSEUDO, MEDIAN, .centre = SPAT_CENTRE_MEDIAN}},
    {"covariogram", {.n = 150, 2}, {CLASSES(3, 4), .covariogram = true, AROUND}},
};

/* Each is at about three quarters of the sites, and their units are far apart. */
static spat_variables make_variables(const spat_points *sites)
{
    static const double units[NVARIABLES] = {1, 3000, -0.2};
    spat_variables v = {NVARIABLES, .names = {"a", "b", "c"}};
    size_t *rows = NEW(sites->n, size_t);
    uint64_t state = 7;
    for (size_t k = 0; k < NVARIABLES; k++) {
        size_t n = 0;
        for (size_t i = 0; i < sites->n; i++)
            if (draw_below(&state, 4))
                rows[n++] = i;
        assert_ok(spat_points_subset(sites, rows, n, &v.of[k], &err));
        for (size_t i = 0; i < n; i++)
            v.of[k].value[i] = units[k] * (v.of[k].value[i] + 2 * draw_uniform(&state));
    }
    free(rows);
    return v;
}

/* The pair's `lag` runs from its tail to its head. */
static bool points_along(const plain_pair *pair, const spat_vgram_opts *o, size_t d)
{
    if (!o->nazimuths)
        return true;
    double azimuth = o->azimuths[d % o->nazimuths] * DEGREE;
    double dip = o->ndips ? o->dips[d / o->nazimuths] * DEGREE : 0;
    return (sin(azimuth) * pair->lag[0] + cos(azimuth) * pair->lag[1]) * cos(dip) +
               sin(dip) * pair->lag[2] >=
           -PLAIN_TIE;
}

static size_t estimate_classes(const plain_pair *pairs, size_t npairs, const spat_vgram_opts *o,
                               bool is_ordered, spat_lag *lags)
{
    size_t n = 0, *classes = NEW(npairs, size_t);
    for (size_t d = 0; d < plain_directions(o); d++) {
        for (size_t i = 0; i < npairs; i++) {
            const plain_pair *p = &pairs[i];
            bool inside = plain_in_direction(p, o, d) && (!is_ordered || points_along(p, o, d));
            double own = fmax(ceil((p->dist - PLAIN_TIE) / o->width), is_ordered ? 0 : 1);
            classes[i] = inside ? (size_t)own : SIZE_MAX;
        }
        for (size_t c = 0; c <= o->nlags; c++) {
            lags[n] = plain_estimate(pairs, classes, npairs, c, o);
            n += lags[n].np > 0;
        }
    }
    free(classes);
    return n;
}

static size_t plain_direct(const spat_points *pts, const spat_vgram_opts *o, spat_lag *lags)
{
    size_t npairs;
    plain_pair *pairs = plain_pairs(pts, o, o->width * (double)o->nlags, &npairs);
    size_t n = estimate_classes(pairs, npairs, o, false, lags);
    free(pairs);
    return n;
}

static size_t plain_ordered(const spat_points *a, const spat_points *b, const spat_vgram_opts *o,
                            spat_lag *lags)
{
    double *za = plain_centred(a, o), *zb = plain_centred(b, o), head[3], tail[3];
    plain_pair *pairs = NEW(a->n * b->n, plain_pair), *p = pairs;
    for (size_t i = 0; i < a->n; i++)
        for (size_t j = 0; j < b->n; j++) {
            sample_site(a, i, head);
            sample_site(b, j, tail);
            double radius = a->sphere_radius, dist = plain_distance(radius, tail, head);
            *p = (plain_pair){j, i, dist, {0}, za[i] - zb[j], za[i] * zb[j], radius};
            plain_lag(radius, tail, head, p->lag);
            p += dist <= o->width * (double)o->nlags + PLAIN_TIE &&
                 (!a->group || a->group[i] == b->group[j]);
        }
    size_t n = estimate_classes(pairs, (size_t)(p - pairs), o, true, lags);
    free(pairs);
    free(za);
    free(zb);
    return n;
}

static double median_deviation(const double *values, size_t n)
{
    double *deviations = NEW(n, double), median = plain_median(values, n);
    for (size_t i = 0; i < n; i++)
        deviations[i] = fabs(values[i] - median);
    median = plain_median(deviations, n);
    free(deviations);
    return median;
}

static size_t plain_polarised(spat_points *sites, const double *a, const double *b,
                              const spat_vgram_opts *o, spat_lag *lags)
{
    double unit_a = median_deviation(a, sites->n), unit_b = median_deviation(b, sites->n);
    spat_lag differences[MAX_LAGS] = {0};
    size_t n = 0;
    for (int sign = -1; sign <= 1; sign += 2) {
        for (size_t i = 0; i < sites->n; i++)
            sites->value[i] = a[i] / unit_a + sign * b[i] / unit_b;
        n = plain_direct(sites, o, sign < 0 ? differences : lags);
    }
    for (size_t i = 0; i < n; i++)
        lags[i].gamma = (lags[i].gamma - differences[i].gamma) * unit_a * unit_b / 4;
    return n;
}

static size_t plain_products(const spat_points *sites, const double *a, const double *b,
                             spat_vgram_opts o, spat_lag *lags)
{
    size_t npairs;
    plain_pair *pairs = plain_pairs(sites, &o, o.width * (double)o.nlags, &npairs);
    for (plain_pair *p = pairs; p < pairs + npairs; p++)
        p->product = (a[p->first] - a[p->second]) * (b[p->first] - b[p->second]) / 2;
    o.covariogram = true; /* which averages the products */
    size_t n = estimate_classes(pairs, npairs, &o, false, lags);
    free(pairs);
    return n;
}

static size_t plain_increments(const spat_points *a, const spat_points *b, spat_vgram_opts o,
                               spat_lag *lags)
{
    double *za = plain_centred(a, &o), *zb = plain_centred(b, &o);
    size_t *rows = NEW(a->n, size_t), n = 0;
    for (size_t i = 0; i < a->n; i++)
        for (size_t j = 0; j < b->n; j++)
            if (a->line[i] == b->line[j]) {
                za[n] = za[i];
                zb[n] = zb[j];
                rows[n++] = i;
            }
    spat_points sites;
    assert_ok(spat_points_subset(a, rows, n, &sites, &err));
    sites.ncovariates = 0;
    o.trend = 0;
    n = o.estimator == SPAT_VGRAM_CLASSICAL ? plain_products(&sites, za, zb, o, lags)
                                            : plain_polarised(&sites, za, zb, &o, lags);
    spat_points_free(&sites);
    free(rows);
    free(za);
    free(zb);
    return n;
}

static void matches_double_loop(void **state)
{
    static const char *const names[] = {"a", "b", "c", "a:b", "a:c", "b:c"};
    static const size_t first[] = {0, 1, 2, 0, 0, 1}, second[] = {0, 1, 2, 1, 2, 2};
    const spat_vgram_opts *o = &((const cross_case *)*state)->opts;
    spat_points sites = sample_make(((const cross_case *)*state)->data, 43);
    spat_variables v = make_variables(&sites);
    spat_lag expected[COUNT(names)][MAX_LAGS], kept[COUNT(names)][MAX_LAGS];
    size_t n[COUNT(names)];
    for (size_t k = 0; k < COUNT(names); k++) {
        const spat_points *a = &v.of[first[k]], *b = &v.of[second[k]];
        n[k] = a == b ? plain_direct(a, o, expected[k])
               : o->covariogram || o->cross == SPAT_CROSS_PSEUDO
                   ? plain_ordered(a, b, o, expected[k])
                   : plain_increments(a, b, *o, expected[k]);
    }
    for (spat_context ctx = {0}; next_context(&ctx);) {
        spat_cross_vgram got;
        assert_ok(spat_cross_vgram_compute(&v, o, &ctx, &got, &err));
        assert_int_equal(got.n, COUNT(names));
        for (size_t k = 0; k < COUNT(names); k++) {
            const spat_vgram *own = &got.of[k].vgram;
            assert_string_equal(got.of[k].pair, names[k]);
            assert_int_equal(own->n, n[k]);
            for (size_t i = 0; i < n[k]; i++)
                assert_same_lag(&own->lags[i], &expected[k][i], o);
            assert_repeats(&ctx, kept[k], own->lags, n[k] * sizeof *own->lags);
        }
        spat_cross_vgram_free(&got);
    }
    for (size_t k = 0; k < NVARIABLES; k++)
        spat_points_free(&v.of[k]);
    sample_free(&sites);
}

int main(void)
{
    spat_process_setup();
    return RUN_CASES(matches_double_loop, cases) > 0;
}
