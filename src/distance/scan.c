/* The scan statistic. A strip as wide as the box sweeps along x, and a tree over the box's possible
 * lower sides knows which of them holds the most of the strip's points. */
#include <math.h>

#include "core/order.h"
#include "core/report.h"
#include "distance/survey.h"

typedef struct {
    spat_nn_survey survey;
    double sides[2]; /* a little short, since the box lacks two of its edges */
    double observed;
    spat_side tail;
} scan_job;

/* Leaf j holds the count of the box from the j-th least y, less that of the box before. */
typedef struct {
    int32_t sum, best; /* of a node's leaves, and the greatest sum of the first few */
} run;

typedef struct {
    size_t n, leaves;
    run *tree;
    spat_weighted *by_x; /* each x, with the rank of its y as the weight */
    double *y;           /* rising */
    size_t *lowest;      /* for each rank, the first box that reaches it */
} sweep;

static void add_at(const sweep *s, size_t leaf, int32_t change)
{
    size_t at = s->leaves + leaf;
    s->tree[at].best = s->tree[at].sum += change;
    for (at /= 2; at > 0; at /= 2) {
        const run left = s->tree[2 * at], right = s->tree[2 * at + 1];
        int32_t onward = left.sum + right.best;
        s->tree[at] = (run){left.sum + right.sum, left.best > onward ? left.best : onward};
    }
}

static void add_point(const sweep *s, size_t i, int32_t change)
{
    size_t rank = (size_t)s->by_x[i].weight;
    add_at(s, s->lowest[rank], change);
    add_at(s, rank + 1, -change);
}

static size_t fullest_leaf(const sweep *s)
{
    size_t at = 1;
    while (at < s->leaves)
        at = 2 * at + (s->tree[2 * at].best != s->tree[at].best);
    return at - s->leaves;
}

static bool prepare(sweep *s, const spat_points *pts, double height, spat_pool *pool)
{
    *s = (sweep){.n = pts->n, .leaves = 2};
    while (s->leaves <= s->n)
        s->leaves *= 2;
    s->tree = SPAT_NEW(pool, 2 * s->leaves, run);
    s->by_x = SPAT_RAW(pool, s->n, spat_weighted);
    s->y = SPAT_RAW(pool, s->n, double);
    s->lowest = SPAT_RAW(pool, s->n, size_t);
    if (pool->failed)
        return false;
    for (size_t i = 0; i < s->n; i++)
        s->by_x[i] = (spat_weighted){pts->coord[1][i], pts->coord[0][i]};
    spat_sort_weighted(s->by_x, s->n);
    for (size_t rank = 0, low = 0; rank < s->n; rank++) {
        s->y[rank] = s->by_x[rank].value;
        s->by_x[rank] = (spat_weighted){s->by_x[rank].weight, (double)rank};
        while (s->y[rank] - s->y[low] > height)
            low++;
        s->lowest[rank] = low;
    }
    spat_sort_weighted(s->by_x, s->n);
    return true;
}

/* The corner is the least x and the least y of the points in the fullest box. */
static double slide(const sweep *s, double width, double corner[2])
{
    int32_t most = 0;
    size_t best_first = 0, best_leaf = 0;
    for (size_t first = 0, end = 0; end < s->n; add_point(s, first++, -1)) {
        while (end < s->n && s->by_x[end].value - s->by_x[first].value <= width)
            add_point(s, end++, 1);
        if (s->tree[1].best > most) {
            most = s->tree[1].best;
            best_first = first;
            best_leaf = fullest_leaf(s);
        }
    }
    corner[0] = corner[1] = INFINITY;
    for (size_t i = best_first, seen = 0; seen < (size_t)most; i++) {
        size_t rank = (size_t)s->by_x[i].weight;
        if (rank >= best_leaf && s->lowest[rank] <= best_leaf) {
            corner[0] = fmin(corner[0], s->by_x[i].value);
            corner[1] = fmin(corner[1], s->y[rank]);
            seen++;
        }
    }
    return most;
}

static spat_status scan(const spat_points *pts, const double sides[2], double *most,
                        double corner[2], spat_error *err)
{
    spat_pool pool = {0};
    sweep s;
    bool ok = prepare(&s, pts, sides[1], &pool);
    if (ok)
        *most = slide(&s, sides[0], corner);
    spat_pool_release(&pool);
    return ok ? SPAT_OK : spat_no_memory(err);
}

static spat_status simulate(const void *user, size_t k, const spat_context *ctx, double *most,
                            spat_error *err)
{
    (void)ctx;
    const scan_job *job = user;
    spat_random random;
    spat_points pts;
    spat_nn_survey simulated;
    double corner[2];
    spat_status st = spat_survey_simulate(&job->survey, k, &random, &pts, &simulated, err);
    if (st == SPAT_OK)
        st = scan(&pts, job->sides, most, corner, err);
    spat_points_free(&pts);
    return st;
}

static spat_status settle(const spat_nn_survey *survey, const double sides[2], scan_job *job,
                          spat_error *err)
{
    spat_status st = spat_survey_require_plane(survey, "the scan", err);
    if (st == SPAT_OK)
        st = spat_survey_settle(survey, 2, &job->survey, err);
    if (st == SPAT_OK && survey->pts->n > INT32_MAX)
        return spat_fail(err, SPAT_EINVAL, "there are too many points to scan");
    for (int d = 0; st == SPAT_OK && d < 2; d++) {
        const spat_window *w = survey->window;
        job->sides[d] = sides[d] - w->slack;
        if (!(job->sides[d] > 0 && job->sides[d] <= w->bounds.high[d] - w->bounds.low[d]))
            return spat_fail(err, SPAT_EOPTION,
                             "a side of --scan is %g; it must be positive, and fit in the window",
                             sides[d]);
    }
    return st;
}

spat_status spat_nn_test_scan(const spat_nn_survey *survey, const double sides[2], size_t nsim,
                              spat_nn_tests *out, spat_error *err)
{
    spat_pool pool = {0};
    scan_job *job = SPAT_NEW(&pool, 1, scan_job);
    *out = (spat_nn_tests){.n = 1, .storage = spat_pool_detach(&pool)};
    spat_nn_test *test = out->tests;
    *test = (spat_nn_test){"scan",
                           "simulated",
                           0,
                           NAN,
                           NAN,
                           (double)survey->pts->n,
                           SPAT_SIDE_ABOVE,
                           .high_is_clustered = true};
    spat_status st = out->storage ? settle(survey, sides, job, err) : spat_no_memory(err);
    if (st == SPAT_OK)
        st = scan(survey->pts, job->sides, &test->statistic, test->corner, err);
    if (st != SPAT_OK) {
        spat_nn_tests_free(out);
        return st;
    }
    job->observed = test->statistic;
    job->tail = test->tail;
    out->trial = (spat_trial){1, &job->observed, &job->tail, nsim ? nsim : SPAT_NN_SIMULATIONS,
                              0, simulate,       job};
    return SPAT_OK;
}
