#include "geom/raster.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "core/order.h"
#include "core/report.h"
#include "geom/points.h"

#define ON_NODE 1e-2 /* of a cell: the rounding of a node that was printed short */

spat_status spat_raster_blank(const spat_grid *grid, const char *source, spat_raster *out,
                              spat_error *err)
{
    *out = (spat_raster){.grid = *grid, .source = source};
    spat_status st = spat_memory_check(8 * (double)grid->count[0] * (double)grid->count[1], source,
                                       "use a coarser grid", err);
    if (st != SPAT_OK)
        return st;
    spat_pool pool = {0};
    double *values = SPAT_RAW(&pool, spat_grid_size(grid), double);
    if (!(out->storage = spat_pool_detach(&pool)))
        return spat_no_memory(err);
    for (size_t node = 0; node < spat_grid_size(grid); node++)
        values[node] = NAN;
    out->values = values;
    return SPAT_OK;
}

void spat_raster_free(spat_raster *raster)
{
    spat_pool_free(raster->storage);
    *raster = (spat_raster){0};
}

/* In cells from the grid's west or south edge. */
static double cells_along(const spat_grid *grid, int d, double coord)
{
    return (coord - grid->first[d]) / grid->step[d] + 0.5;
}

/* The rounding of a coordinate, in cells. */
static double rounding(const spat_grid *grid, int d)
{
    return 1e-9 + 8 * DBL_EPSILON * fabs(grid->first[d]) / grid->step[d];
}

static bool spans(const spat_grid *grid, int d, double coord, double slack)
{
    double along = cells_along(grid, d, coord);
    slack += rounding(grid, d);
    return along >= -slack && along <= (double)grid->count[d] + slack;
}

double spat_raster_at(const spat_raster *raster, double x, double y)
{
    const spat_grid *grid = &raster->grid;
    if (!spans(grid, 0, x, 0) || !spans(grid, 1, y, 0))
        return NAN;
    size_t column = (size_t)fmax(cells_along(grid, 0, x) + rounding(grid, 0), 0);
    size_t row = (size_t)fmax(cells_along(grid, 1, y) - rounding(grid, 1), 0);
    return raster->values[spat_min(row, grid->count[1] - 1) * grid->count[0] +
                          spat_min(column, grid->count[0] - 1)];
}

spat_box spat_raster_cell(const spat_raster *raster, size_t node)
{
    const spat_grid *grid = &raster->grid;
    const size_t index[2] = {node % grid->count[0], node / grid->count[0]};
    spat_box cell = {{0}, {0}};
    for (int d = 0; d < 2; d++) {
        cell.low[d] = grid->first[d] + ((double)index[d] - 0.5) * grid->step[d];
        cell.high[d] = grid->first[d] + ((double)index[d] + 0.5) * grid->step[d];
    }
    return cell;
}

bool spat_raster_covers(const spat_raster *raster, const spat_box *box)
{
    const double slack = 1e-6;
    bool covers = true;
    for (int d = 0; d < 2; d++)
        covers &= spans(&raster->grid, d, box->low[d], slack) &&
                  spans(&raster->grid, d, box->high[d], slack);
    return covers;
}

/* Each gap between distinct coordinates is a whole number of the least. False if there is none. */
static bool find_axis(double *coords, size_t n, int d, spat_grid *grid)
{
    spat_sort_doubles(coords, n);
    double span = coords[n - 1] - coords[0], least = span, steps = 0;
    for (size_t i = 1; i < n; i++)
        if (coords[i] - coords[i - 1] > 1e-9 * span)
            least = fmin(least, coords[i] - coords[i - 1]);
    for (size_t i = 1; span > 0 && i < n; i++)
        steps += round((coords[i] - coords[i - 1]) / least);
    grid->first[d] = coords[0];
    grid->step[d] = span / fmax(steps, 1);
    grid->count[d] = (size_t)steps + 1;
    return span > 0;
}

static spat_status place_values(const spat_points *pts, spat_raster *raster, spat_error *err)
{
    const spat_grid *grid = &raster->grid;
    for (size_t i = 0; i < pts->n; i++) {
        size_t index[2];
        bool on_node = true;
        for (int d = 0; d < 2; d++) {
            double along = cells_along(grid, d, pts->coord[d][i]);
            index[d] = (size_t)along;
            on_node &= fabs(along - (double)index[d] - 0.5) < ON_NODE;
        }
        double *value = &raster->values[index[1] * grid->count[0] + index[0]];
        if (!on_node || !isnan(*value)) {
            spat_error_set(err, SPAT_EINVAL, "%s",
                           on_node ? "this node of the grid has a value already"
                                   : "the rows are not the nodes of a regular grid");
            spat_error_at_point(err, pts, i);
            return SPAT_EINVAL;
        }
        *value = pts->value[i];
    }
    return SPAT_OK;
}

spat_status spat_raster_from_points(const spat_points *pts, spat_raster *out, spat_error *err)
{
    enum { SPARSEST = 1000 }; /* nodes for each row */
    *out = (spat_raster){0};
    spat_status st = spat_points_check(pts, err);
    if (st != SPAT_OK)
        return st;
    spat_pool pool = {0};
    double *sorted = SPAT_RAW(&pool, pts->n, double);
    spat_grid grid = {.dim = 2, .count = {1, 1, 1}};
    bool found = sorted && pts->dim == 2;
    for (int d = 0; found && d < 2; d++)
        found = find_axis(memcpy(sorted, pts->coord[d], pts->n * sizeof *sorted), pts->n, d, &grid);
    if (!sorted)
        st = spat_no_memory(err);
    else if (!found || (double)grid.count[0] * (double)grid.count[1] > SPARSEST * (double)pts->n)
        st = spat_fail(err, SPAT_EINVAL,
                       "%s: the rows are not the nodes of a regular grid of at least 2 by 2",
                       spat_points_source(pts));
    spat_pool_release(&pool);
    if (st == SPAT_OK)
        st = spat_raster_blank(&grid, spat_points_source(pts), out, err);
    if (st == SPAT_OK && (st = place_values(pts, out, err)) != SPAT_OK)
        spat_raster_free(out);
    return st;
}
