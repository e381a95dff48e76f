/* How much of each cell is in the window. */
#include <math.h>

#include "core/order.h"
#include "geom/plane.h"
#include "geom/polygon_cells.h"
#include "quadrat/layout.h"

static spat_xy between(spat_xy a, spat_xy b, double t)
{
    return (spat_xy){a.x + t * (b.x - a.x), a.y + t * (b.y - a.y)};
}

/* The places along a segment where it may enter or leave the wedge, with its ends, in order. The
 * foot of the perpendicular is one, so that no piece is judged by a point where it only touches. */
static size_t cut_segment(const spat_wedge *w, spat_xy a, spat_xy b, double cuts[7])
{
    spat_xy step = spat_xy_from(a, b);
    double length2 = spat_xy_dot(step, step), foot = -spat_xy_dot(a, step) / length2;
    spat_xy nearest = between(a, b, foot);
    double half = sqrt(fmax(w->radius * w->radius - spat_xy_dot(nearest, nearest), 0) / length2);
    double places[5] = {foot - half, foot, foot + half};
    for (int e = 0; e < 2; e++) {
        const spat_xy edge = {w->edges[e][0], w->edges[e][1]};
        double rate = spat_xy_cross(edge, step);
        places[3 + e] = rate == 0 ? 0 : -spat_xy_cross(edge, a) / rate;
    }
    size_t n = 2;
    cuts[0] = 0;
    cuts[1] = 1;
    for (int i = 0; i < 5; i++)
        if (places[i] > 0 && places[i] < 1)
            cuts[n++] = places[i];
    spat_sort_doubles(cuts, n);
    return n;
}

/* The signed area of the wedge that is in the triangle from its apex to a segment. */
static double swept_area(const spat_wedge *w, spat_xy a, spat_xy b)
{
    double cuts[7], area = 0;
    size_t n = cut_segment(w, a, b, cuts);
    for (size_t k = 1; k < n; k++) {
        spat_xy from = between(a, b, cuts[k - 1]), to = between(a, b, cuts[k]);
        spat_xy middle = between(from, to, 0.5);
        double turn = atan2(middle.y, middle.x) - w->first, twice = spat_xy_cross(from, to);
        if (turn - 2 * M_PI * floor(turn / (2 * M_PI)) > w->opening && w->opening < 2 * M_PI)
            continue;
        area += spat_xy_dot(middle, middle) <= w->radius * w->radius
                    ? twice / 2
                    : w->radius * w->radius * atan2(twice, spat_xy_dot(from, to)) / 2;
    }
    return area;
}

static double share_of_wedge(const spat_quadrat_layout *l, size_t cell)
{
    const spat_wedge *w = &l->window->wedge;
    size_t index[3];
    spat_cell_index(l, cell, index);
    double low[2], middle[2];
    for (int d = 0; d < 2; d++) {
        low[d] = l->low[d] - l->window->centre[d] + (double)index[d] * l->side[d];
        middle[d] = low[d] + l->side[d] / 2;
    }
    double clearance = spat_wedge_clearance(w, middle), area = 0;
    if (fabs(clearance) > hypot(l->side[0], l->side[1]) / 2)
        return clearance > 0;
    double east = low[0] + l->side[0], north = low[1] + l->side[1];
    const spat_xy corners[4] = {{low[0], low[1]}, {east, low[1]}, {east, north}, {low[0], north}};
    for (int k = 0; k < 4; k++)
        area += swept_area(w, corners[k], corners[(k + 1) % 4]);
    return area / (l->side[0] * l->side[1]);
}

double *spat_cell_shares(const spat_quadrat_layout *l, spat_pool *pool)
{
    const spat_window *w = l->window;
    bool is_round = w->kind == SPAT_WINDOW_DISC || w->kind == SPAT_WINDOW_SECTOR;
    const spat_piece *pieces =
        w->kind == SPAT_WINDOW_POLYGON
            ? spat_polygon_moments(&w->polygon, &w->bounds, l->side, l->opts.cells, pool)
            : NULL;
    double *shares = SPAT_RAW(pool, l->ncells, double);
    if (pool->failed)
        return NULL;
    /* A sliver this thin may be only the rounding of the coordinates. */
    double doubt = fmin(SPAT_LEAST_SHARE + l->slack[0] + l->slack[1], 1e-6);
    for (size_t cell = 0; cell < l->ncells; cell++) {
        double share = pieces ? pieces[cell].area : is_round ? share_of_wedge(l, cell) : 1;
        shares[cell] = share <= doubt ? 0 : share >= 1 - doubt ? 1 : share;
    }
    return shares;
}
