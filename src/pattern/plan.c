#include "pattern/plan.h"

#include <math.h>
#include <string.h>

#include "core/order.h"
#include "core/report.h"
#include "core/threads.h"
#include "geom/metric.h"
#include "geom/points.h"

#define MAX_TEST_POINTS 1e8

const char *spat_statistic_name(spat_statistic statistic)
{
    static const char *const names[] = {"K", "L", "g", "F", "G", "J", "markcov", "markvar"};
    return names[statistic];
}

double spat_pattern_default_rmax(const spat_window *window, spat_statistic statistic, double n)
{
    double quarter = spat_window_shortest_side(window) / 4;
    if (!spat_is_nearest(statistic))
        return quarter;
    /* A ball that is empty once in 100,000. */
    const spat_plan flat = {.window = window};
    return fmin(quarter, spat_ball_radius(&flat, log(1e5) * window->measure / n));
}

/* From here on, some circle about a point of the window misses it. */
static double enclosing_radius(const spat_window *w)
{
    double squares = 0;
    for (int d = 0; d < w->dim; d++)
        squares += pow(w->bounds.high[d] - w->bounds.low[d], 2);
    return w->kind == SPAT_WINDOW_DISC ? w->radius : sqrt(squares) / 2;
}

void spat_warn_of_long_reach(const spat_window *window, spat_correction correction, double r,
                             const spat_context *ctx)
{
    double limit = correction == SPAT_CORRECTION_ISOTROPIC   ? enclosing_radius(window)
                   : correction == SPAT_CORRECTION_TRANSLATE ? spat_window_shortest_side(window)
                                                             : INFINITY;
    if (window->kind != SPAT_WINDOW_SPHERE && r > limit + window->slack)
        spat_note(ctx, SPAT_WARNING,
                  "beyond r = %.4g no edge correction makes up for the pairs that this window "
                  "hides, so the estimate is too low there; lower --rmax",
                  limit);
}

double spat_ball(const spat_plan *plan, double r)
{
    if (plan->sphere_radius > 0)
        r = spat_chord(plan->sphere_radius, r); /* a cap has the area of the disc on its chord */
    return plan->window->dim == 3 ? 4 * M_PI / 3 * r * r * r : M_PI * r * r;
}

double spat_ball_surface(const spat_plan *plan, double r)
{
    if (plan->sphere_radius > 0)
        r = plan->sphere_radius * sin(r / plan->sphere_radius);
    return plan->window->dim == 3 ? 4 * M_PI * r * r : 2 * M_PI * r;
}

double spat_ball_radius(const spat_plan *plan, double measure)
{
    double r = plan->window->dim == 3 ? cbrt(3 * measure / (4 * M_PI)) : sqrt(measure / M_PI);
    return isnan(r) ? r : spat_arc(plan->sphere_radius, r);
}

size_t spat_plan_class(const spat_plan *plan, double distance)
{
    return spat_count_below(plan->r, plan->nr, distance - plan->slack);
}

size_t spat_plan_reach(const spat_plan *plan, double distance)
{
    return spat_count_below(plan->r, plan->nr, distance + plan->slack);
}

size_t spat_count_chosen(const spat_points *pts, const bool *chosen)
{
    size_t count = chosen ? 0 : pts->n;
    for (size_t i = 0; chosen && i < pts->n; i++)
        count += chosen[i];
    return count;
}

size_t *spat_chosen_rows(const spat_points *pts, const bool *chosen, size_t *n, spat_pool *pool)
{
    size_t *rows = SPAT_RAW(pool, pts->n, size_t);
    *n = 0;
    for (size_t i = 0; rows && i < pts->n; i++)
        if (!chosen || chosen[i])
            rows[(*n)++] = i;
    return rows;
}

bool spat_pattern_is_single(const spat_pattern *pattern)
{
    return !pattern->from || memcmp(pattern->from, pattern->to, pattern->pts.n * sizeof(bool)) == 0;
}

double spat_mean_mark(const spat_points *pts, const bool *chosen)
{
    double sum = 0;
    for (size_t i = 0; i < pts->n; i++)
        sum += !chosen || chosen[i] ? pts->value[i] : 0;
    return sum / (double)spat_count_chosen(pts, chosen);
}

static const char *conflict_in(const spat_pattern_opts *o, const spat_pattern *pattern,
                               const spat_window *window)
{
    const spat_points *pts = &pattern->pts;
    bool nearest = spat_is_nearest(o->statistic), of_marks = spat_is_of_marks(o->statistic);
    if (o->nr && (o->rmax > 0 || o->steps))
        return "--r gives the distances, so leave out --rmax and --steps";
    if (!(o->rmax >= 0 && o->rmax <= SPAT_MAX_MAGNITUDE && o->bandwidth >= 0))
        return "--rmax and --bandwidth must be positive, and at most 1e100";
    if (o->nr > SPAT_MAX_STEPS || o->steps > SPAT_MAX_STEPS)
        return "there may be at most 100000 steps of r";
    if (nearest &&
        (o->correction == SPAT_CORRECTION_ISOTROPIC || o->correction == SPAT_CORRECTION_TRANSLATE))
        return "F, G and J take the border, torus, hanisch or no correction";
    if (!nearest && o->correction == SPAT_CORRECTION_HANISCH)
        return "--correction hanisch is for F, G and J";
    if (o->correction == SPAT_CORRECTION_TORUS && window->kind != SPAT_WINDOW_BOX)
        return "--correction torus needs a rectangular window";
    if (o->correction == SPAT_CORRECTION_TRANSLATE && window->kind == SPAT_WINDOW_SECTOR)
        return "--correction translate is not for a sector; take isotropic or border, or give it "
               "as a polygon";
    if (nearest && (pts->value || pts->weight || o->divisor))
        return "F, G and J take none of --marks, --intensity and --divisor";
    if (of_marks && (!pts->value || pts->weight || pattern->from || o->divisor))
        return "markcov and markvar need --marks, and take none of --intensity, --cross and "
               "--divisor";
    if (pts->weight && o->divisor)
        return "--intensity takes the place of --divisor";
    if (o->bandwidth > 0 && !spat_is_smoothed(o->statistic))
        return "--bandwidth is for g, markcov and markvar";
    if (o->test_points && o->statistic != SPAT_STAT_F && o->statistic != SPAT_STAT_J)
        return "--test-points is for F and J";
    if (!pattern->from != !pattern->to)
        return "a cross-type summary needs both of its sets";
    return NULL;
}

spat_status spat_plan_check(const spat_plan *plan, const spat_pattern *pattern, spat_error *err)
{
    const spat_window *window = plan->window;
    const spat_points *pts = &pattern->pts;
    bool single = spat_pattern_is_single(pattern);
    spat_status st = spat_sites_check(pts, err);
    for (size_t i = 0; st == SPAT_OK && i < pts->n; i++) {
        double coords[3];
        spat_point_coords(pts, i, coords);
        const char *problem = NULL;
        if (pts->dim != window->dim || !spat_window_contains(window, coords))
            problem = "the point is outside the window";
        else if (pts->weight && !(pts->weight[i] >= 1e-100 && pts->weight[i] <= 1e100))
            problem = "the intensity must be positive";
        else if (pts->value && pts->value[i] < 0 && !spat_is_of_marks(plan->opts.statistic))
            problem = "a mark that weighs K must not be negative";
        else if (!single && pattern->from[i] && pattern->to[i])
            problem = "the two sets of a cross-type summary overlap";
        if (problem) {
            st = spat_fail(err, SPAT_EINVAL, "%s", problem);
            spat_error_at_point(err, pts, i);
        }
    }
    return st;
}

static spat_status lay_distances(spat_plan *plan, const spat_pattern *pattern, spat_error *err)
{
    const spat_pattern_opts *o = &plan->opts;
    size_t steps = o->steps ? o->steps : 512;
    double n = (double)spat_count_chosen(&pattern->pts, pattern->to);
    double rmax = o->rmax > 0 ? o->rmax : spat_pattern_default_rmax(plan->window, o->statistic, n);
    plan->nr = o->nr ? o->nr : steps + 1;
    if (!(plan->r = SPAT_RAW(&plan->pool, plan->nr, double)))
        return spat_no_memory(err);
    for (size_t k = 0; k < plan->nr; k++) {
        plan->r[k] = o->nr ? o->r[k] : rmax * (double)k / (double)steps;
        if (!(k ? plan->r[k] > plan->r[k - 1] : plan->r[k] >= 0) || plan->r[k] > SPAT_MAX_MAGNITUDE)
            return spat_fail(err, SPAT_EOPTION, "r must rise from 0 or more, and %g does not",
                             plan->r[k]);
    }
    plan->slack = plan->window->slack;
    bool even = !o->nr && !(plan->sphere_radius > 0) && rmax / (double)steps > 100 * plan->slack;
    plan->step = even ? rmax / (double)steps : 0;
    if (plan->sphere_radius > 0 && plan->r[plan->nr - 1] > M_PI * plan->sphere_radius * (1 + 1e-9))
        return spat_fail(err, SPAT_EOPTION, "r may be at most %.6g, half way round the sphere",
                         M_PI * plan->sphere_radius);
    return SPAT_OK;
}

/* The centres of equal cells that are inside the window; on a sphere, a spiral of equal areas. */
static spat_status lay_test_points(spat_plan *plan, spat_error *err)
{
    const spat_window *w = plan->window;
    double along = plan->opts.test_points ? (double)plan->opts.test_points : w->dim == 3 ? 32 : 128;
    double side[3], counts[3] = {1, 1, 1}, longest = 0;
    for (int d = 0; d < 3; d++)
        longest = fmax(longest, side[d] = w->bounds.high[d] - w->bounds.low[d]);
    for (int d = 0; d < 3; d++)
        counts[d] = fmax(nearbyint(along * side[d] / longest), 1);
    double total = counts[0] * counts[1] * counts[2];
    if (total > MAX_TEST_POINTS)
        return spat_fail(err, SPAT_EOPTION, "that makes %.3g test points, and the limit is %.0e",
                         total, MAX_TEST_POINTS);
    spat_points *pts = &plan->test_points;
    *pts = (spat_points){.dim = w->dim, .sphere_radius = plan->sphere_radius};
    for (int d = 0; d < 3; d++)
        pts->coord[d] = SPAT_RAW(&plan->pool, d < w->dim ? (size_t)total : 0, double);
    for (size_t i = 0; !plan->pool.failed && i < (size_t)total; i++) {
        double coords[3];
        for (size_t d = 0, rest = i; d < 3; rest /= (size_t)counts[d], d++)
            coords[d] =
                w->bounds.low[d] + side[d] * ((double)(rest % (size_t)counts[d]) + 0.5) / counts[d];
        if (plan->sphere_radius > 0) {
            coords[0] = remainder((double)i * 180 * (3 - sqrt(5)), 360);
            coords[1] = asin((2 * (double)i + 1) / total - 1) * (180 / M_PI);
        }
        if (!spat_window_contains(w, coords))
            continue;
        for (int d = 0; d < 3 && d < w->dim; d++)
            pts->coord[d][pts->n] = coords[d];
        pts->n++;
    }
    return plan->pool.failed ? spat_no_memory(err) : SPAT_OK;
}

spat_status spat_plan_init(spat_plan *plan, const spat_pattern *pattern, const spat_window *window,
                           const spat_pattern_opts *opts, const spat_context *ctx, spat_error *err)
{
    *plan = (spat_plan){.window = window,
                        .kernels = spat_kernels_select(spat_context_resolve(ctx).isa),
                        .sphere_radius = window->kind == SPAT_WINDOW_SPHERE ? window->radius : 0};
    spat_pattern_opts *o = &plan->opts;
    if (opts)
        *o = *opts;
    const char *conflict = conflict_in(o, pattern, window);
    if (conflict)
        return spat_fail(err, SPAT_EOPTION, "%s", conflict);
    if (pattern->pts.sphere_radius != plan->sphere_radius)
        return spat_fail(err, SPAT_EOPTION, "the points and the window are not on the same sphere");
    if (!o->correction)
        o->correction =
            spat_is_nearest(o->statistic) ? SPAT_CORRECTION_BORDER : SPAT_CORRECTION_ISOTROPIC;
    if (plan->sphere_radius > 0) /* it has no edge */
        o->correction = SPAT_CORRECTION_NONE;
    if (!o->divisor)
        o->divisor =
            o->correction == SPAT_CORRECTION_BORDER ? SPAT_DIVISOR_SQUARE : SPAT_DIVISOR_PAIRS;

    spat_status st = spat_plan_check(plan, pattern, err);
    if (st == SPAT_OK)
        st = lay_distances(plan, pattern, err);
    if (st == SPAT_OK && (o->statistic == SPAT_STAT_F || o->statistic == SPAT_STAT_J))
        st = lay_test_points(plan, err);
    return st;
}

static double mark_variance(const spat_points *pts)
{
    double mean = spat_mean_mark(pts, NULL), sum = 0;
    for (size_t i = 0; i < pts->n; i++)
        sum += (pts->value[i] - mean) * (pts->value[i] - mean);
    return sum / ((double)pts->n - 1);
}

spat_status spat_plan_curve(const spat_plan *plan, const spat_pattern *pattern, bool envelope,
                            spat_curve *out, spat_error *err)
{
    spat_pool pool = {0};
    *out = (spat_curve){
        .n = plan->nr, .statistic = plan->opts.statistic, .r_is_listed = plan->opts.nr > 0};
    double **columns[] = {&out->r, &out->value, &out->theo, &out->lo, &out->hi};
    for (size_t c = 0; c < (envelope ? 5U : 3U); c++)
        *columns[c] = SPAT_NEW(&pool, plan->nr, double);
    if (!(out->storage = spat_pool_detach(&pool))) {
        *out = (spat_curve){0};
        return spat_no_memory(err);
    }
    spat_statistic statistic = plan->opts.statistic;
    double intensity =
        (double)spat_count_chosen(&pattern->pts, pattern->to) / plan->window->measure;
    double variance = statistic == SPAT_STAT_MARK_VARIOGRAM ? mark_variance(&pattern->pts) : 0;
    for (size_t k = 0; k < plan->nr; k++) {
        double r = out->r[k] = plan->r[k], ball = spat_ball(plan, r),
               covered = -expm1(-intensity * ball);
        const double by_statistic[] = {ball, r, 1, covered, covered, 1, 0, variance};
        out->theo[k] = by_statistic[statistic];
    }
    return SPAT_OK;
}

bool spat_plan_has_enough(const spat_plan *plan, const spat_pattern *pattern)
{
    size_t least = plan->opts.statistic != SPAT_STAT_F && spat_pattern_is_single(pattern) ? 2 : 1;
    return spat_count_chosen(&pattern->pts, pattern->from) >= least &&
           spat_count_chosen(&pattern->pts, pattern->to) >= least;
}

spat_status spat_too_few_points(const spat_pattern *pattern, spat_error *err)
{
    return spat_fail(err, SPAT_EINVAL, "%s: a pattern has too few points to form a pair",
                     spat_points_source(&pattern->pts));
}

spat_status spat_plan_evaluate(const spat_plan *plan, const spat_pattern *pattern,
                               const spat_context *ctx, double *value, spat_error *err)
{
    for (size_t k = 0; k < plan->nr; k++)
        value[k] = NAN;
    if (!spat_plan_has_enough(plan, pattern))
        return SPAT_OK;
    return spat_is_nearest(plan->opts.statistic)
               ? spat_evaluate_nearest(plan, pattern, ctx, value, err)
               : spat_evaluate_pairs(plan, pattern, ctx, value, err);
}

void spat_curve_free(spat_curve *curve)
{
    spat_pool_free(curve->storage);
    *curve = (spat_curve){0};
}
