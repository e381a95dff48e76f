#include "distance/survey.h"

#include <math.h>

#include "core/report.h"
#include "geom/points.h"

enum { PLANTS_PER_PLOT = 5, PLANTS_PER_ROW = 20, FEWEST_ROWS = 5 };

spat_status spat_survey_require_plane(const spat_nn_survey *s, const char *job, spat_error *err)
{
    if (s->pts->dim != 2 || s->pts->sphere_radius > 0)
        return spat_fail(err, SPAT_EOPTION, "a flat map with two coordinates is needed for %s%s",
                         job, s->pts->sphere_radius > 0 ? "; project the coordinates" : "");
    return s->window ? SPAT_OK : spat_fail(err, SPAT_EOPTION, "a window is needed for %s", job);
}

double spat_survey_spacing(const spat_nn_survey *s)
{
    return pow(s->window->measure / (double)s->pts->n, 1.0 / s->pts->dim);
}

bool spat_survey_is_inner(const spat_nn_survey *s, const double coords[3])
{
    return !(s->guard > 0) ||
           spat_window_clearance(s->window, coords) >= s->guard - s->window->slack;
}

size_t spat_survey_count_inner(const spat_nn_survey *s)
{
    size_t count = 0;
    for (size_t i = 0; i < s->pts->n; i++) {
        double coords[3];
        spat_point_coords(s->pts, i, coords);
        count += spat_survey_is_inner(s, coords);
    }
    return count;
}

double spat_survey_inner_plants(const spat_nn_survey *s)
{
    if (s->window->kind != SPAT_WINDOW_BOX)
        return (double)spat_survey_count_inner(s);
    double plants = (double)s->pts->n;
    for (int d = 0; d < s->window->dim; d++)
        plants *=
            fmax(1 - 2 * s->guard / (s->window->bounds.high[d] - s->window->bounds.low[d]), 0);
    return plants;
}

bool spat_survey_probe(const spat_nn_survey *s, const spat_context *ctx, spat_probe *probe,
                       spat_pool *pool)
{
    return spat_probe_init(probe, s->pts, s->edge == SPAT_NN_EDGE_TORUS ? s->window : NULL, ctx,
                           pool);
}

static const char *conflict_in(const spat_nn_survey *s)
{
    if (!(s->guard >= 0) || (s->guard > 0 && s->edge != SPAT_NN_EDGE_GUARD))
        return "--guard takes a positive width, and goes with no other correction";
    if (!s->window && s->edge != SPAT_NN_EDGE_NONE)
        return "an edge correction needs a window";
    if (s->edge == SPAT_NN_EDGE_TORUS && s->window->kind != SPAT_WINDOW_BOX)
        return "the torus correction needs a rectangular window";
    if (s->edge != SPAT_NN_EDGE_NONE && s->window->kind == SPAT_WINDOW_SPHERE)
        return "a sphere has no edge to correct for";
    if (s->edge == SPAT_NN_EDGE_DONNELLY && s->sampling != SPAT_NN_CENSUS)
        return "Donnelly's correction is for all the points, and not for a sample";
    if (s->listed != 0 &&
        (s->sampling != SPAT_NN_SEMI_SYSTEMATIC || !(s->listed > 0) || s->listed > 1))
        return "--listed takes a share up to 1, and needs --sampling semi-systematic";
    if ((s->sampling == SPAT_NN_GIVEN) != (s->at != NULL) || (s->plants && !s->at))
        return "--plants needs --at, which goes with no other way of sampling";
    return NULL;
}

static spat_status settle_guard(spat_nn_survey *s, spat_error *err)
{
    double shortest = spat_window_shortest_side(s->window);
    if (s->guard == 0)
        s->guard = fmin(2 * spat_survey_spacing(s), shortest / 4);
    return 2 * s->guard < shortest
               ? SPAT_OK
               : spat_fail(err, SPAT_EOPTION, "a guard of %g leaves nothing of the window",
                           s->guard);
}

static spat_status check_plant(const spat_nn_survey *s, size_t row, spat_error *err)
{
    if (row >= s->pts->n)
        return spat_fail(err, SPAT_EINVAL, "there is no plant %zu; the map has %zu", row + 1,
                         s->pts->n);
    double coords[3];
    spat_point_coords(s->pts, row, coords);
    return spat_survey_is_inner(s, coords)
               ? SPAT_OK
               : spat_fail(err, SPAT_EINVAL, "plant %zu is in the guard", row + 1);
}

static spat_status check_given(const spat_nn_survey *s, spat_error *err)
{
    if (s->at->dim != 2)
        return spat_fail(err, SPAT_EINVAL, "%s: a sample point needs two coordinates",
                         spat_points_source(s->at));
    spat_status st = spat_sites_check(s->at, err);
    for (size_t i = 0; st == SPAT_OK && i < s->at->n; i++) {
        double coords[3];
        spat_point_coords(s->at, i, coords);
        if (!spat_window_contains(s->window, coords) || !spat_survey_is_inner(s, coords)) {
            st = spat_fail(err, SPAT_EINVAL, "the sample point is outside the window%s",
                           s->guard > 0 ? ", or in its guard" : "");
            spat_error_at_point(err, s->at, i);
        } else if (s->plants) {
            st = check_plant(s, s->plants[i], err);
        }
    }
    return st;
}

static spat_status settle_sample(spat_nn_survey *s, spat_error *err)
{
    if (s->at) {
        s->size = s->at->n;
        return check_given(s, err);
    }
    double plants = spat_survey_inner_plants(s);
    if (!s->size)
        s->size = spat_max((size_t)(plants / PLANTS_PER_ROW + 1e-9), FEWEST_ROWS);
    if (s->sampling == SPAT_NN_SEMI_SYSTEMATIC && s->listed == 0)
        s->listed = fmin(PLANTS_PER_PLOT * (double)s->size / plants, 0.5);
    return spat_memory_check((double)s->size * 32 * sizeof(double), "the sample", "lower --sample",
                             err);
}

spat_status spat_survey_settle(const spat_nn_survey *survey, size_t fewest, spat_nn_survey *s,
                               spat_error *err)
{
    *s = *survey;
    bool is_drawn = s->sampling == SPAT_NN_RANDOM || s->sampling == SPAT_NN_SEMI_SYSTEMATIC;
    if (s->edge == SPAT_NN_EDGE_DEFAULT)
        s->edge = is_drawn || s->guard > 0 ? SPAT_NN_EDGE_GUARD : SPAT_NN_EDGE_NONE;
    const char *conflict = conflict_in(s);
    spat_status st =
        conflict ? spat_fail(err, SPAT_EOPTION, "%s", conflict) : spat_sites_check(s->pts, err);
    if (st == SPAT_OK && s->pts->n < fewest)
        st =
            spat_fail(err, SPAT_EINVAL, "%s: too few points: there %s %zu, and %zu are needed",
                      spat_points_source(s->pts), s->pts->n == 1 ? "is" : "are", s->pts->n, fewest);
    if (st == SPAT_OK && s->sampling != SPAT_NN_CENSUS)
        st = spat_survey_require_plane(s, "sampling", err);
    if (st == SPAT_OK && s->edge == SPAT_NN_EDGE_GUARD)
        st = settle_guard(s, err);
    return st == SPAT_OK && s->sampling != SPAT_NN_CENSUS ? settle_sample(s, err) : st;
}

spat_status spat_survey_simulate(const spat_nn_survey *s, size_t k, spat_random *random,
                                 spat_points *pts, spat_nn_survey *out, spat_error *err)
{
    *random = spat_random_stream(s->seed, s->stream + k);
    *out = *s;
    out->pts = pts;
    return spat_window_scatter(s->window, s->pts->n, random, pts, err);
}
