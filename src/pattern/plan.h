/* What a summary needs that is the same for the data and for each simulation. */
#ifndef SPAT_PATTERN_PLAN_H
#define SPAT_PATTERN_PLAN_H

#include "geom/window.h"
#include "kernel/kernel.h"
#include "spatial/pattern.h"

typedef struct {
    const spat_window *window;
    spat_pattern_opts opts; /* with the correction and the divisor settled */
    const spat_kernels *kernels;
    double sphere_radius, slack;
    size_t nr;
    double *r;
    double step;             /* 0 unless r runs evenly from 0, off a sphere */
    spat_points test_points; /* of F and J */
    spat_pool pool;
} spat_plan;

/* Release plan->pool afterwards, whatever the outcome. */
spat_status spat_plan_init(spat_plan *plan, const spat_pattern *pattern, const spat_window *window,
                           const spat_pattern_opts *opts, const spat_context *ctx, spat_error *err);

/* Fails unless the points, marks and intensities suit the plan. */
spat_status spat_plan_check(const spat_plan *plan, const spat_pattern *pattern, spat_error *err);

bool spat_plan_has_enough(const spat_plan *plan, const spat_pattern *pattern);
spat_status spat_too_few_points(const spat_pattern *pattern, spat_error *err);

/* Warns if the correction cannot make up for the pairs that the window hides at this distance. */
void spat_warn_of_long_reach(const spat_window *window, spat_correction correction, double r,
                             const spat_context *ctx);

/* A curve with its r and theo filled in. */
spat_status spat_plan_curve(const spat_plan *plan, const spat_pattern *pattern, bool envelope,
                            spat_curve *out, spat_error *err);

/* The statistic at each r. It is NaN throughout if the pattern has too few points. */
spat_status spat_plan_evaluate(const spat_plan *plan, const spat_pattern *pattern,
                               const spat_context *ctx, double *value, spat_error *err);
spat_status spat_evaluate_pairs(const spat_plan *plan, const spat_pattern *pattern,
                                const spat_context *ctx, double *value, spat_error *err);
spat_status spat_evaluate_nearest(const spat_plan *plan, const spat_pattern *pattern,
                                  const spat_context *ctx, double *value, spat_error *err);

/* The number of r that a distance exceeds: the first at which it counts. */
size_t spat_plan_class(const spat_plan *plan, double distance);
/* The number of r that are at most a distance. */
size_t spat_plan_reach(const spat_plan *plan, double distance);

/* The measure of a ball, the measure of its surface, and the radius of a ball of a given measure.
 */
double spat_ball(const spat_plan *plan, double r);
double spat_ball_surface(const spat_plan *plan, double r);
double spat_ball_radius(const spat_plan *plan, double measure);

static inline bool spat_is_nearest(spat_statistic statistic)
{
    return statistic >= SPAT_STAT_F && statistic <= SPAT_STAT_J;
}

static inline bool spat_is_of_marks(spat_statistic statistic)
{
    return statistic >= SPAT_STAT_MARK_COVARIANCE;
}

static inline bool spat_is_smoothed(spat_statistic statistic)
{
    return statistic == SPAT_STAT_PAIR_CORRELATION || spat_is_of_marks(statistic);
}

/* The rows that `chosen` marks, or all if it is NULL. The pool owns them. */
size_t *spat_chosen_rows(const spat_points *pts, const bool *chosen, size_t *n, spat_pool *pool);
size_t spat_count_chosen(const spat_points *pts, const bool *chosen);

/* Whether distances are measured within one set. */
bool spat_pattern_is_single(const spat_pattern *pattern);

/* The mean mark of the chosen points. */
double spat_mean_mark(const spat_points *pts, const bool *chosen);

#endif
