/* Are events that are close in space close in time? Knox counts the pairs that are both, and Mantel
 * correlates the two separations. The null law is that of the times shuffled among the sites. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/order.h"
#include "core/report.h"
#include "distance/names.h"
#include "distance/survey.h"
#include "geom/metric.h"
#include "geom/points.h"
#include "geom/search.h"

typedef enum { KNOX, MANTEL, RECIPROCAL, NTESTS } test_kind;
static const char *const names[NTESTS] = {"knox", "mantel", "mantel-reciprocal"};

enum { MOST_BY_DEFAULT = 3000 }; /* points, for the tests that take every pair */

typedef struct {
    spat_nn_survey survey;
    double near, soon, slack; /* the distance and time of a close pair, and a time's rounding */
    size_t n;
    test_kind kinds[NTESTS];
    double observed[NTESTS];
    spat_side sides[NTESTS];

    size_t *starts;   /* for Knox: each point's run of the later ones that are near */
    uint32_t *others; /* points are in the order of the search's tree */
    double *times;
    double *weights[NTESTS]; /* for Mantel: of each pair in turn, centred and scaled */
} job;

static double time_term(const job *j, test_kind kind, double gap)
{
    return kind == MANTEL ? fabs(gap) : 1 / (fabs(gap) + j->soon);
}

static double count_close(const job *j, const double *times)
{
    size_t count = 0;
    for (size_t i = 0; i < j->survey.pts->n; i++)
        for (size_t at = j->starts[i]; at < j->starts[i + 1]; at++)
            count += fabs(times[i] - times[j->others[at]]) <= j->soon + j->slack;
    return (double)count;
}

/* Over the pairs of point i with those before it. */
static inline double weigh_row(const job *j, test_kind kind, const double *times, size_t i)
{
    const double *weight = j->weights[kind] + i * (i - 1) / 2;
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t other = 0; other < i; other++)
        sum += weight[other] * time_term(j, kind, times[i] - times[other]);
    return sum;
}

static double correlate(const job *j, test_kind kind, const double *times)
{
    double sum = 0;
    for (size_t i = 1; i < j->survey.pts->n; i++) /* a constant kind lets the loop be vectorised */
        sum += kind == MANTEL ? weigh_row(j, MANTEL, times, i) : weigh_row(j, RECIPROCAL, times, i);
    return sum;
}

static void evaluate(const job *j, const double *times, double *statistics)
{
    for (size_t t = 0; t < j->n; t++)
        statistics[t] =
            j->kinds[t] == KNOX ? count_close(j, times) : correlate(j, j->kinds[t], times);
}

static spat_status shuffle(const void *user, size_t k, const spat_context *ctx, double *statistics,
                           spat_error *err)
{
    (void)ctx;
    const job *j = user;
    size_t n = j->survey.pts->n;
    spat_random random = spat_random_stream(j->survey.seed, j->survey.stream + k);
    double *times = calloc(n, sizeof *times);
    if (!times)
        return spat_no_memory(err);
    for (size_t i = 0; i < n; i++) {
        size_t other = spat_random_below(&random, i + 1);
        times[i] = times[other];
        times[other] = j->times[i];
    }
    evaluate(j, times, statistics);
    free(times);
    return SPAT_OK;
}

/* Counts the near pairs, and lists them if there is room. */
static size_t visit_near(job *j, const spat_search *search, spat_searcher *searcher)
{
    size_t count = 0;
    for (size_t at = 0; at < search->tree.n; at++) {
        double site[3];
        const size_t *found;
        spat_kdtree_site(&search->tree, at, site);
        size_t nfound = spat_search_around(searcher, site, at, &found);
        for (size_t f = 0; f < nfound; f++) {
            if (found[f] > at && j->others)
                j->others[count] = (uint32_t)found[f];
            count += found[f] > at;
        }
        j->starts[at + 1] = count;
    }
    return count;
}

static spat_status list_near(job *j, const spat_search *search, spat_pool *pool, spat_error *err)
{
    spat_pool scratch = {0};
    spat_searcher *searcher = spat_searcher_new(search, &scratch);
    j->starts = SPAT_NEW(pool, search->tree.n + 1, size_t);
    spat_status st = searcher && j->starts ? SPAT_OK : spat_no_memory(err);
    size_t count = st == SPAT_OK ? visit_near(j, search, searcher) : 0;
    if (st == SPAT_OK)
        st = spat_memory_check((double)count * sizeof *j->others, "the close pairs",
                               "lower the distance of --close", err);
    if (st == SPAT_OK && !(j->others = SPAT_RAW(pool, count + 1, uint32_t)))
        st = spat_no_memory(err);
    if (st == SPAT_OK)
        visit_near(j, search, searcher);
    spat_pool_release(&scratch);
    return st;
}

/* The share of all pairs that are close in time, times the number that are near. */
static spat_status expect_close(const job *j, double *expected, spat_error *err)
{
    size_t n = j->survey.pts->n;
    double *sorted = malloc(n * sizeof *sorted), pairs = 0;
    if (!sorted)
        return spat_no_memory(err);
    spat_sort_doubles(memcpy(sorted, j->times, n * sizeof *sorted), n);
    for (size_t i = 0, first = 0; i < n; i++) {
        while (sorted[i] - sorted[first] > j->soon + j->slack)
            first++;
        pairs += (double)(i - first);
    }
    free(sorted);
    *expected = (double)j->starts[n] * pairs / ((double)n * (double)(n - 1) / 2);
    return SPAT_OK;
}

/* Centres the values, and returns their sum of squares, or 0 if they differ only by rounding. */
static double centre(double *values, size_t n)
{
    double mean = 0, squares = 0;
    for (size_t i = 0; i < n; i++)
        mean += values[i];
    mean /= (double)n;
    for (size_t i = 0; i < n; i++) {
        values[i] -= mean;
        squares += values[i] * values[i];
    }
    return squares > 1e-18 * (double)n * mean * mean ? squares : 0;
}

static spat_status weigh_pairs(job *j, test_kind kind, const spat_kdtree *tree, spat_pool *pool,
                               spat_error *err)
{
    size_t n = tree->n, npairs = n * (n - 1) / 2;
    spat_status st = spat_memory_check((double)npairs * sizeof(double), "Mantel's pairs",
                                       "give --tests knox", err);
    double *w = j->weights[kind] = st == SPAT_OK ? SPAT_RAW(pool, npairs, double) : NULL;
    if (!w)
        return st == SPAT_OK ? spat_no_memory(err) : st;
    for (size_t i = 1, pair = 0; i < n; i++)
        for (size_t other = 0; other < i; other++)
            w[pair++] = time_term(j, kind, j->times[i] - j->times[other]);
    double of_time = centre(w, npairs), a[3], b[3];
    for (size_t i = 1, pair = 0; i < n; i++)
        for (size_t other = 0; other < i; other++) {
            spat_kdtree_site(tree, i, a);
            spat_kdtree_site(tree, other, b);
            double dist = spat_site_distance(j->survey.pts->sphere_radius, a, b);
            w[pair++] = kind == MANTEL ? dist : 1 / (dist + j->near);
        }
    double scale = sqrt(of_time) * sqrt(centre(w, npairs));
    if (!(scale > 0 && isfinite(scale)))
        return spat_fail(err, SPAT_EINVAL,
                         "%s: %s is not defined, as all pairs are equally far apart",
                         spat_points_source(j->survey.pts), names[kind]);
    for (size_t pair = 0; pair < npairs; pair++)
        w[pair] /= scale;
    return SPAT_OK;
}

static spat_status choose(job *j, const char *list, bool has_limits, const spat_context *ctx,
                          spat_error *err)
{
    bool is_small = j->survey.pts->n <= MOST_BY_DEFAULT, chosen[NTESTS] = {0};
    spat_status st = list ? spat_choose_tests(list, names, NTESTS, chosen, err) : SPAT_OK;
    if (st == SPAT_OK && !list && !is_small && !has_limits)
        return spat_fail(err, SPAT_EINVAL,
                         "Mantel's test takes every pair, which is slow beyond %d points; give "
                         "--close for Knox's, or --tests mantel",
                         MOST_BY_DEFAULT);
    if (!list && !is_small)
        spat_note(ctx, SPAT_WARNING,
                  "Mantel's tests are slow beyond %d points, and left out; --tests can name them",
                  MOST_BY_DEFAULT);
    for (test_kind kind = 0; st == SPAT_OK && kind < NTESTS; kind++) {
        bool is_possible =
            kind == MANTEL || (has_limits && (kind == KNOX || (j->near > 0 && j->soon > 0)));
        if (chosen[kind] && !is_possible)
            return spat_fail(err, SPAT_EOPTION, "%s needs --close DIST,TIME%s", names[kind],
                             has_limits ? " with both above 0" : "");
        if (list ? chosen[kind] : is_possible && (kind == KNOX || is_small))
            j->kinds[j->n++] = kind;
    }
    return st;
}

static spat_status take_times(job *j, const spat_kdtree *tree, spat_pool *pool, spat_error *err)
{
    const spat_points *pts = j->survey.pts;
    if (!(j->times = SPAT_RAW(pool, pts->n, double)))
        return spat_no_memory(err);
    bool varies = false;
    for (size_t at = 0; at < pts->n; at++) {
        j->times[at] = pts->value[tree->row[at]];
        j->slack = fmax(j->slack, 0x1p-51 * fabs(j->times[at]));
        varies |= j->times[at] != j->times[0];
    }
    return varies ? SPAT_OK
                  : spat_fail(err, SPAT_EINVAL, "%s: every event has the same time",
                              spat_points_source(pts));
}

static spat_status prepare(job *j, const spat_context *ctx, spat_nn_tests *out, spat_error *err)
{
    const spat_points *pts = j->survey.pts;
    spat_pool scratch = {0}, *pool = out->storage;
    spat_search search;
    const spat_search_rule rule = {.nmax = pts->n, .radius = j->near};
    spat_status st = spat_search_init(&search, pts, &rule, ctx, &scratch)
                         ? take_times(j, &search.tree, pool, err)
                         : spat_no_memory(err);
    for (size_t t = 0; st == SPAT_OK && t < j->n; t++) {
        test_kind kind = j->kinds[t];
        j->sides[t] = SPAT_SIDE_ABOVE;
        out->tests[t] =
            (spat_nn_test){names[kind], "permutation",  0,           NAN,
                           0,           (double)pts->n, j->sides[t], .high_is_clustered = true};
        st = kind == KNOX ? list_near(j, &search, pool, err)
                          : weigh_pairs(j, kind, &search.tree, pool, err);
        if (st == SPAT_OK && kind == KNOX)
            st = expect_close(j, &out->tests[t].theo, err);
        if (st == SPAT_OK && kind == KNOX && out->tests[t].theo == 0)
            spat_note(ctx, SPAT_WARNING,
                      "no pair is close in %s, so knox has no power; raise --close",
                      j->starts[pts->n] ? "time" : "space");
    }
    spat_pool_release(&scratch);
    return st;
}

static spat_status settle(const spat_nn_survey *survey, const double *close, job *j,
                          spat_error *err)
{
    if (!survey->pts->value)
        return spat_fail(err, SPAT_EOPTION, "the events have no times");
    if (close && !(close[0] >= 0 && close[1] >= 0))
        return spat_fail(err, SPAT_EOPTION, "neither limit of --close may be negative");
    if (survey->pts->n > UINT32_MAX)
        return spat_fail(err, SPAT_EINVAL, "there are too many events");
    j->near = close ? close[0] : 0;
    j->soon = close ? close[1] : 0;
    spat_status st = spat_survey_settle(survey, 3, &j->survey, err);
    return st == SPAT_OK ? spat_points_check(survey->pts, err) : st;
}

spat_status spat_nn_test_times(const spat_nn_survey *survey, const double *close, const char *list,
                               size_t nsim, const spat_context *ctx, spat_nn_tests *out,
                               spat_error *err)
{
    spat_pool pool = {0};
    job *j = SPAT_NEW(&pool, 1, job);
    *out = (spat_nn_tests){.storage = spat_pool_detach(&pool)};
    spat_status st = out->storage ? settle(survey, close, j, err) : spat_no_memory(err);
    if (st == SPAT_OK)
        st = choose(j, list, close != NULL, ctx, err);
    if (st == SPAT_OK)
        st = prepare(j, ctx, out, err);
    if (st != SPAT_OK) {
        spat_nn_tests_free(out);
        return st;
    }
    evaluate(j, j->times, j->observed);
    for (; out->n < j->n; out->n++)
        out->tests[out->n].statistic = j->observed[out->n];
    out->trial =
        (spat_trial){j->n, j->observed, j->sides, nsim ? nsim : SPAT_NN_SIMULATIONS, 0, shuffle, j};
    return SPAT_OK;
}
