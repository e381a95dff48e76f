/* A polygon is the signed sum of the regions under its edges, so a cell's share of it is too. */
#include "geom/polygon_cells.h"

#include <math.h>

/* Adds the moments of the part of a unit cell that is under the line from (x0, y0) to (x1, y1).
 * Between the points where the line enters and leaves, Simpson's rule is exact. */
static void add_under(spat_piece *cell, double sign, double x0, double y0, double x1, double y1)
{
    double cuts[4] = {0, 0, 1, 1};
    for (int i = 0; y0 != y1 && i < 2; i++)
        cuts[y1 > y0 ? 1 + i : 2 - i] = fmin(fmax((i - y0) / (y1 - y0), 0), 1);
    for (int part = 0; part < 3; part++)
        for (int node = 0; node < 3; node++) {
            double span = cuts[part + 1] - cuts[part], t = cuts[part] + span * node / 2;
            double height = fmin(fmax(y0 + t * (y1 - y0), 0), 1);
            double area = sign * height * span * (x1 - x0) * (node == 1 ? 4 : 1) / 6;
            cell->area += area;
            cell->centroid[0] += area * (x0 + t * (x1 - x0));
            cell->centroid[1] += area * height / 2;
        }
}

/* The roof is in units of cells, from the grid's corner. */
static void add_roof(spat_piece *cells, const size_t count[2], const spat_roof *roof)
{
    for (size_t i = (size_t)fmax(roof->left, 0); i < count[0] && (double)i < roof->right; i++) {
        double x0 = fmax(roof->left, (double)i), x1 = fmin(roof->right, (double)i + 1);
        double y0 = roof->y + roof->slope * (x0 - roof->left);
        double y1 = roof->y + roof->slope * (x1 - roof->left);
        for (size_t j = 0; j < count[1] && (double)j < fmax(y0, y1); j++)
            add_under(&cells[j * count[0] + i], roof->sign, x0 - (double)i, y0 - (double)j,
                      x1 - (double)i, y1 - (double)j);
    }
}

spat_piece *spat_polygon_moments(const spat_polygon *polygon, const spat_box *bounds,
                                 const double side[2], const size_t count[2], spat_pool *pool)
{
    const double corner[2] = {bounds->low[0] - polygon->origin[0],
                              bounds->low[1] - polygon->origin[1]};
    spat_piece *cells = SPAT_NEW(pool, count[0] * count[1], spat_piece);
    for (const spat_roof *r = polygon->roofs; cells && r < polygon->roofs + polygon->nroofs; r++)
        add_roof(cells, count,
                 &(spat_roof){(r->left - corner[0]) / side[0], (r->right - corner[0]) / side[0],
                              (r->y - corner[1]) / side[1], r->slope * (side[0] / side[1]),
                              r->sign});
    return cells;
}

spat_piece *spat_polygon_pieces(const spat_polygon *polygon, const spat_box *bounds, double side,
                                size_t *n, spat_pool *pool)
{
    size_t count[2];
    for (int d = 0; d < 2; d++)
        count[d] = (size_t)((bounds->high[d] - bounds->low[d]) / side) + 1;
    spat_piece *cells = spat_polygon_moments(polygon, bounds, (double[]){side, side}, count, pool);
    *n = 0;
    for (size_t at = 0; cells && at < count[0] * count[1]; at++) {
        const spat_piece cell = cells[at];
        const size_t index[2] = {at % count[0], at / count[0]};
        for (int d = 0; cell.area > SPAT_LEAST_SHARE && d < 2; d++)
            cells[*n].centroid[d] =
                bounds->low[d] + side * ((double)index[d] + cell.centroid[d] / cell.area);
        if (cell.area > SPAT_LEAST_SHARE)
            cells[(*n)++].area = cell.area * side * side;
    }
    return cells;
}
