#include "distance/cautions.h"

#include <math.h>

#include "core/report.h"
#include "distance/sheet.h"
#include "distance/survey.h"
#include "geom/points.h"

#define ADVICE "so p is not to be trusted; give --nsim"

double spat_window_perimeter(const spat_window *w)
{
    if (w->kind == SPAT_WINDOW_BOX)
        return 2 * (w->bounds.high[0] - w->bounds.low[0] + w->bounds.high[1] - w->bounds.low[1]);
    if (w->kind != SPAT_WINDOW_POLYGON)
        return w->radius * (w->wedge.opening + (w->kind == SPAT_WINDOW_SECTOR ? 2 : 0));
    double length = 0;
    for (const spat_edge *e = w->polygon.edges; e < w->polygon.edges + w->polygon.nedges; e++)
        length += hypot(e->to[0] - e->from[0], e->to[1] - e->from[1]);
    return length;
}

/* In a guard of one spacing, 4% of the circles from its inner edge reach the outer one. */
static bool has_thin_guard(const spat_nn_survey *s, double spacings)
{
    return s->edge == SPAT_NN_EDGE_GUARD && s->guard < spacings * spat_survey_spacing(s);
}

void spat_caution_census(const spat_nn_survey *s, const spat_context *ctx)
{
    const spat_window *w = s->window;
    bool is_narrow = spat_window_shortest_side(w) < 2 * spat_survey_spacing(s);
    /* The square has 4. Beyond 5, wiggles too fine for the points to feel could count for much. */
    bool is_intricate = w->kind != SPAT_WINDOW_BOX && s->edge != SPAT_NN_EDGE_GUARD &&
                        spat_window_perimeter(w) > 5 * sqrt(w->measure);
    if (is_narrow || is_intricate)
        spat_note(ctx, SPAT_WARNING, "the window is too %s for Donnelly's moments, " ADVICE,
                  is_narrow ? "narrow" : "far from round");
    else if (has_thin_guard(s, 0.7))
        spat_note(ctx, SPAT_WARNING, "the guard is narrow beside the mean spacing of %.3g, " ADVICE,
                  spat_survey_spacing(s));
}

/* Byth, sections 2.5 and 2.6. Her plots are to hold five plants each. */
static double heaviest_sampling(const spat_nn_survey *s, bool uses_plants)
{
    if (s->sampling == SPAT_NN_SEMI_SYSTEMATIC)
        return uses_plants ? fmin(s->listed / 5, 0.1) : 0.25;
    if (s->sampling == SPAT_NN_GIVEN) /* which may lie on a grid, or not */
        return 0.1;
    return uses_plants ? 0.05 : 0.1;
}

static bool nears_edge(const spat_nn_survey *s)
{
    if (s->edge == SPAT_NN_EDGE_TORUS)
        return false;
    if (!s->at)
        return s->edge == SPAT_NN_EDGE_NONE || has_thin_guard(s, 1);
    double least = INFINITY, coords[3];
    for (size_t i = 0; i < s->at->n; i++) {
        spat_point_coords(s->at, i, coords);
        least = fmin(least, spat_window_clearance(s->window, coords));
        if (s->plants)
            spat_point_coords(s->pts, s->plants[i], coords);
        least = fmin(least, spat_window_clearance(s->window, coords));
    }
    return least < spat_survey_spacing(s);
}

void spat_caution_sample(const spat_nn_survey *s, bool uses_plants, const spat_context *ctx)
{
    double plants = spat_survey_inner_plants(s), limit = heaviest_sampling(s, uses_plants);
    if ((double)s->size > limit * plants * (1 + 1e-9))
        spat_note(
            ctx, SPAT_WARNING,
            "a sample of %zu among %.0f plants is past Byth's limit of %.3g%% for the sampling "
            "intensity%s, " ADVICE ", or take fewer",
            s->size, plants, 100 * limit, uses_plants ? " of tests with y1" : "");
    if (nears_edge(s))
        spat_note(ctx, SPAT_WARNING,
                  "the sample comes within the mean spacing, %.3g, of the edge, " ADVICE
                  ", or a wider --guard",
                  spat_survey_spacing(s));
}

void spat_caution_coincident(const spat_sheet *sheet, spat_nn_measure measure,
                             const spat_context *ctx)
{
    size_t count = 0, first = 0;
    for (size_t row = 0; row < sheet->n; row++)
        if (sheet->measured[measure][row] == 0 && !count++)
            first = row;
    if (count)
        spat_note(
            ctx, SPAT_WARNING,
            "%s: points coincide: the distance %s is 0 in %zu of %zu rows (first at line %zu), "
            "which counts as clustering",
            spat_sheet_source(sheet), spat_nn_measure_name(measure), count, sheet->n,
            spat_sheet_line(sheet, first));
}
