#include "geom/curve.h"

#include "core/order.h"
#include "geom/points.h"

enum { MOST_BITS = 15 };

/* Halves the longest side again and again, and says which axis each bit of a cell's number halves.
 */
static int choose_cuts(const spat_box *box, size_t n, int axis_of[MOST_BITS])
{
    double side[3];
    for (int d = 0; d < 3; d++)
        side[d] = box->high[d] - box->low[d];
    int nbits = 0;
    for (; nbits < MOST_BITS && (size_t)2 << nbits < n; nbits++) {
        int longest = 0;
        for (int d = 1; d < 3; d++)
            longest = side[d] > side[longest] ? d : longest;
        side[longest] /= 2;
        axis_of[nbits] = longest;
    }
    return nbits;
}

/* Adds an axis's bits to the cell of each point. */
static void add_axis(const spat_points *pts, int axis, const spat_box *box, const int *axis_of,
                     int nbits, size_t *spread, size_t *cells)
{
    size_t slices = 1;
    spread[0] = 0;
    for (int bit = 0; bit < nbits; bit++) {
        if (axis_of[nbits - 1 - bit] != axis)
            continue;
        for (size_t i = 0; i < slices; i++)
            spread[slices + i] = spread[i] | (size_t)1 << bit;
        slices *= 2;
    }
    double scale = (double)slices / (box->high[axis] - box->low[axis]), last = (double)slices - 1;
    for (size_t i = 0; i < pts->n; i++) {
        double slice = (pts->coord[axis][i] - box->low[axis]) * scale;
        cells[i] |= spread[(int)(slice < last ? slice : last)];
    }
}

const size_t *spat_curve_order(const spat_points *pts, spat_pool *pool)
{
    spat_points planar = *pts;
    planar.sphere_radius = 0;
    spat_box box = spat_points_bounds(&planar);
    int axis_of[MOST_BITS], nbits = choose_cuts(&box, pts->n, axis_of);
    size_t ncells = (size_t)1 << nbits, *cells = SPAT_NEW(pool, pts->n, size_t);
    size_t *starts = SPAT_RAW(pool, ncells + 1, size_t), *order = SPAT_RAW(pool, pts->n, size_t);
    if (pool->failed)
        return NULL;
    for (int d = 0; d < pts->dim; d++)
        add_axis(pts, d, &box, axis_of, nbits, starts, cells);
    spat_order_by_label(cells, pts->n, ncells, starts, order);
    return order;
}
