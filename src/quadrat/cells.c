/* A grid of quadrats over the window's bounding box. */
#include <math.h>

#include "core/report.h"
#include "geom/points.h"
#include "quadrat/layout.h"

#define DEFAULT_CELLS 5
#define DEGREE (M_PI / 180)

static bool is_on_sphere(const spat_quadrat_layout *l)
{
    return l->window->kind == SPAT_WINDOW_SPHERE;
}

static spat_status settle_axes(spat_quadrat_layout *l, spat_error *err)
{
    const spat_window *w = l->window;
    const spat_box box = is_on_sphere(l) ? (spat_box){{-180, -1}, {180, 1}} : w->bounds;
    size_t *count = l->opts.cells;
    double ncells = 1;
    for (int d = 0; d < 3; d++) {
        if (d >= w->dim && count[d] > 1)
            return spat_fail(err, SPAT_EOPTION, "--quadrats has %d numbers, and the window is %d-D",
                             d + 1, w->dim);
        count[d] = d >= w->dim ? 1 : count[d] ? count[d] : DEFAULT_CELLS;
        ncells *= (double)count[d];
        l->low[d] = box.low[d];
        l->side[d] = d < w->dim ? (box.high[d] - box.low[d]) / (double)count[d] : 1;
        l->slack[d] = (is_on_sphere(l) ? 1e-14 * box.high[d] : w->slack) / l->side[d];
    }
    if (ncells > SPAT_MAX_QUADRATS)
        return spat_fail(err, SPAT_EOPTION, "the grid has %g cells; the limit is %d", ncells,
                         SPAT_MAX_QUADRATS);
    l->ncells = (size_t)ncells;
    return SPAT_OK;
}

static void add_cell(spat_quadrat_layout *l, size_t cell, double area)
{
    size_t index[3];
    spat_cell_index(l, cell, index);
    for (int d = 0; d < 3 && l->centre[d]; d++) {
        double middle = l->low[d] + ((double)index[d] + 0.5) * l->side[d];
        l->centre[d][l->n] = fabs(middle) <= l->slack[d] * l->side[d] ? 0
                             : is_on_sphere(l) && d == 1              ? asin(middle) / DEGREE
                                                                      : middle;
    }
    l->area[l->n] = area;
    l->quadrat_of[cell] = l->n++;
}

spat_status spat_lay_cells(spat_quadrat_layout *l, spat_error *err)
{
    spat_status st = settle_axes(l, err);
    if (st != SPAT_OK)
        return st;
    for (int d = 0; d < l->window->dim; d++)
        l->centre[d] = SPAT_RAW(&l->pool, l->ncells, double);
    l->area = SPAT_RAW(&l->pool, l->ncells, double);
    l->quadrat_of = SPAT_RAW(&l->pool, l->ncells, size_t);
    spat_pool scratch = {0};
    const double *shares = l->pool.failed ? NULL : spat_cell_shares(l, &scratch);
    double whole = is_on_sphere(l) ? l->window->measure / (double)l->ncells
                                   : l->side[0] * l->side[1] * l->side[2];
    for (size_t cell = 0; shares && cell < l->ncells; cell++) {
        l->quadrat_of[cell] = SPAT_NO_QUADRAT;
        if (shares[cell] > 0)
            add_cell(l, cell, shares[cell] * whole);
    }
    st = !shares ? spat_no_memory(err)
         : l->n  ? SPAT_OK
                 : spat_fail(err, SPAT_EINVAL, "the window is too thin to have area in any cell");
    spat_pool_release(&scratch);
    return st;
}

/* In cells from the grid's corner. */
static void place_of(const spat_quadrat_layout *l, const spat_points *pts, size_t i,
                     double place[3])
{
    spat_point_coords(pts, i, place);
    if (is_on_sphere(l)) {
        /* The 180th meridian is an edge like any other, under either of its names. */
        double east = remainder(place[0], 360);
        place[0] = fabs(east) < 180 ? east : l->opts.edges == SPAT_EDGES_LOWER ? 180 : -180;
        place[1] = sin(place[1] * DEGREE);
    }
    for (int d = 0; d < 3; d++)
        place[d] = (place[d] - l->low[d]) / l->side[d];
}

/* For a point on the window's edge whose own cell has none of the window. */
static size_t nearest_quadrat(const spat_quadrat_layout *l, const double place[3],
                              const size_t own[3])
{
    const size_t *count = l->opts.cells;
    size_t best = SPAT_NO_QUADRAT;
    double least = INFINITY;
    for (size_t reach = 1; best == SPAT_NO_QUADRAT; reach *= 2)
        for (size_t j = own[1] - spat_min(own[1], reach); j < count[1] && j <= own[1] + reach; j++)
            for (size_t i = own[0] - spat_min(own[0], reach); i < count[0] && i <= own[0] + reach;
                 i++) {
                size_t quadrat = l->quadrat_of[j * count[0] + i];
                double gap = fmax(fabs(place[0] - (double)i - 0.5) - l->slack[0], 0.5) +
                             fmax(fabs(place[1] - (double)j - 0.5) - l->slack[1], 0.5);
                bool wins = gap < least || (gap == least && l->opts.edges == SPAT_EDGES_UPPER);
                if (quadrat != SPAT_NO_QUADRAT && wins) {
                    least = gap;
                    best = quadrat;
                }
            }
    return best;
}

static size_t quadrat_at(const spat_quadrat_layout *l, const double place[3])
{
    const size_t *count = l->opts.cells;
    double lean = l->opts.edges == SPAT_EDGES_LOWER ? -1 : 1;
    size_t own[3] = {0};
    for (int d = 0; d < 3 && l->centre[d]; d++) {
        double moved = place[d] + lean * l->slack[d];
        own[d] = moved >= (double)count[d] ? count[d] - 1 : moved > 0 ? (size_t)moved : 0;
    }
    size_t quadrat = l->quadrat_of[(own[2] * count[1] + own[1]) * count[0] + own[0]];
    return quadrat == SPAT_NO_QUADRAT ? nearest_quadrat(l, place, own) : quadrat;
}

void spat_count_in_cells(const spat_quadrat_layout *l, const spat_points *pts, const bool *chosen,
                         double *count)
{
    for (size_t i = 0; i < pts->n; i++) {
        if (chosen && !chosen[i])
            continue;
        double place[3];
        place_of(l, pts, i, place);
        count[quadrat_at(l, place)]++;
    }
}
