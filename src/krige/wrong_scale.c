#include "krige/wrong_scale.h"

#include "core/report.h"
#include "core/threads.h"
#include "geom/metric.h"
#include "geom/points.h"
#include "krige/anamorphosis.h"

enum { FEWEST_DATA = 20, MOST_PAIRS = 1000, SUSPECT_RATIO = 20 };
#define SUSPECT_LOSS 0.1 /* as when a fifth of the data are zero */

/* The model's semivariance over the data's, for pairs that are half the table apart. */
static double semivariance_ratio(const spat_points *pts, const spat_model *model)
{
    double expected = 0, found = 0;
    size_t half = pts->n / 2;
    for (size_t i = 0; i < half; i += spat_ceil_div(half, MOST_PAIRS)) {
        double from[3], lag[3], gap = pts->value[i + half] - pts->value[i];
        spat_site_of(pts, i, from);
        spat_site_of(pts, i + half, lag);
        for (int d = 0; d < 3; d++)
            lag[d] -= from[d];
        expected += spat_model_gamma(model, lag);
        found += gap * gap / 2;
    }
    return expected > 0 && found > 0 ? expected / found : 1;
}

void spat_warn_of_wrong_scale(const spat_points *pts, const spat_model *model, bool has_trend,
                              const spat_context *ctx)
{
    double ratio = pts->n < FEWEST_DATA ? 1 : semivariance_ratio(pts, model);
    bool may_differ_more = has_trend || pts->ncovariates || pts->error;
    if (ratio > SUSPECT_RATIO || (ratio * SUSPECT_RATIO < 1 && !may_differ_more))
        spat_note(ctx, SPAT_WARNING,
                  "%s: the model's semivariance is %.2g times that of the transformed values; fit "
                  "it with the same --transform",
                  spat_points_source(pts), ratio);
}

void spat_warn_of_ties(const spat_points *pts, const spat_transform *transform,
                       const spat_context *ctx)
{
    double lost = spat_variance_lost_to_ties(transform);
    if (lost > SUSPECT_LOSS)
        spat_note(
            ctx, SPAT_WARNING,
            "%s: tied values take %.0f%% of the variance out of the normal scores, which biases "
            "the results; krige with --method disjunctive or indicator",
            spat_points_source(pts), 100 * lost);
}
