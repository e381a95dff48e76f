#include "pattern/null.h"

#include <math.h>

#include "core/report.h"
#include "geom/points.h"

static const char *conflict_in(const spat_null *null, const spat_plan *plan,
                               const spat_pattern *data)
{
    const spat_points *pts = &data->pts;
    bool labelled = pts->value || data->from;
    if (null->nsim > SPAT_MAX_SIMULATIONS)
        return "there may be at most 10000000 simulations";
    if (!null->nsim && (null->test || null->rank || null->kind))
        return "--test, --rank and a null model need --nsim";
    if (!null->nsim && null->global &&
        (plan->opts.statistic > SPAT_STAT_L || labelled || pts->weight || pts->dim != 2 ||
         plan->sphere_radius > 0 || plan->opts.correction != SPAT_CORRECTION_ISOTROPIC))
        return "Ripley's band is for the plain, isotropic K or L in a plane; otherwise --global "
               "needs --nsim";
    if (null->global ? null->rank > null->nsim : 2 * null->rank > null->nsim + 1)
        return "--rank is too high for so few simulations";
    if (null->kind == SPAT_NULL_LABELS && !labelled)
        return "--randomise labels needs --marks or --cross";
    if (null->kind == SPAT_NULL_SHIFT &&
        (spat_pattern_is_single(data) || plan->window->kind != SPAT_WINDOW_BOX))
        return "--randomise shift needs --cross with two different types, and a rectangular window";
    if (null->kind == SPAT_NULL_MODEL && (labelled || !null->simulator))
        return "with marks or types, use --randomise, or give simpp's patterns to --null";
    if (null->nsim && pts->weight && null->kind != SPAT_NULL_GIVEN &&
        (null->kind != SPAT_NULL_LABELS || data->from))
        return "the intensity is known only at the data's points; give --null a file of patterns "
               "that has its column";
    return NULL;
}

spat_status spat_null_check(const spat_null *null, const spat_plan *plan, const spat_pattern *data,
                            spat_error *err)
{
    const char *conflict = conflict_in(null, plan, data);
    spat_status st = conflict ? spat_fail(err, SPAT_EOPTION, "%s", conflict) : SPAT_OK;
    for (size_t k = 0; st == SPAT_OK && null->kind == SPAT_NULL_GIVEN && k < null->nsim; k++) {
        const spat_pattern *given = &null->given[k];
        if (!given->pts.value != !data->pts.value || !given->pts.weight != !data->pts.weight ||
            !given->from != !data->from)
            return spat_fail(
                err, SPAT_EINVAL,
                "null pattern %zu must have the marks, intensity and types that the data have",
                k + 1);
        st = spat_plan_check(plan, given, err);
    }
    return st;
}

/* Moving the sites among the rows shuffles the marks and types together. */
static spat_status shuffle_sites(const spat_points *data, spat_random *random, spat_points *out,
                                 spat_error *err)
{
    spat_pool pool = {0};
    size_t n, *rows = spat_chosen_rows(data, NULL, &n, &pool);
    if (rows)
        spat_random_shuffle(random, rows, n);
    spat_status st = rows ? spat_points_subset(data, rows, n, out, err) : spat_no_memory(err);
    spat_pool_release(&pool);
    return st;
}

static spat_status shift_sites(const spat_pattern *data, const spat_window *window,
                               spat_random *random, spat_points *out, spat_error *err)
{
    spat_pool pool = {0};
    *out = (spat_points){.n = data->pts.n, .dim = data->pts.dim};
    for (int d = 0; d < out->dim; d++) {
        double low = window->bounds.low[d], side = window->bounds.high[d] - low;
        double shift = side * spat_random_uniform(random),
               *moved = out->coord[d] = SPAT_RAW(&pool, out->n, double);
        for (size_t i = 0; moved && i < out->n; i++) {
            double x = data->pts.coord[d][i];
            moved[i] = data->to[i] ? low + fmod(x - low + shift, side) : x;
        }
    }
    return spat_points_adopt(out, &pool, err);
}

spat_status spat_null_draw(const spat_null *null, const spat_window *window,
                           const spat_pattern *data, size_t k, spat_pattern *out, spat_error *err)
{
    spat_random random = spat_random_stream(null->seed, null->first_replicate + k);
    *out = (spat_pattern){.from = data->from, .to = data->to};
    spat_status st = SPAT_OK;
    switch (null->kind) {
    case SPAT_NULL_GIVEN:
        *out = null->given[k - 1];
        out->pts.storage = NULL;
        return SPAT_OK;
    case SPAT_NULL_MODEL:
        return spat_simulate(null->simulator, null->seed, null->first_replicate + k, &out->pts,
                             err);
    case SPAT_NULL_UNIFORM:
        st = spat_window_scatter(window, data->pts.n, &random, &out->pts, err);
        break;
    case SPAT_NULL_LABELS:
        st = shuffle_sites(&data->pts, &random, &out->pts, err);
        break;
    case SPAT_NULL_SHIFT:
        st = shift_sites(data, window, &random, &out->pts, err);
        break;
    }
    out->pts.value = data->pts.value;
    return st;
}
