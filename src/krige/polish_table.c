/* The lines of a median polish: which datum lies on which, and the surface between them. */
#include <math.h>
#include <string.h>

#include "core/order.h"
#include "core/report.h"
#include "geom/metric.h"
#include "geom/points.h"
#include "krige/polish.h"

static double along_axis(const spat_polish *polish, int axis, double coord)
{
    return axis == 0 && !isnan(polish->meridian) ? spat_unwrap(coord, polish->meridian) : coord;
}

/* Halfway between two nodes, the higher is taken. Returns how many lie outside the grid's cells. */
static size_t snap_to(const spat_grid *grid, int axis, double *coords, size_t n)
{
    size_t outside = 0;
    double last = (double)(grid->count[axis] - 1);
    for (size_t i = 0; i < n; i++) {
        double steps = (coords[i] - grid->first[axis]) / grid->step[axis];
        outside += steps < -0.5 - 1e-9 || steps > last + 0.5 + 1e-9;
        coords[i] =
            spat_grid_coord(grid, axis, (size_t)fmin(fmax(floor(steps + 0.5 + 1e-9), 0), last));
    }
    return outside;
}

/* Coordinates that differ only by rounding, as 3 * 0.1 and 0.3 do, are one level. */
static void find_levels(spat_polish_axis *axis, const double *coords, size_t n, size_t *labels)
{
    double *levels = memcpy(axis->levels, coords, n * sizeof *coords);
    spat_sort_doubles(levels, n);
    double rounding = 1e-13 * fmax(fabs(levels[0]), fabs(levels[n - 1]));
    axis->nlevels = 1;
    for (size_t i = 1; i < n; i++)
        if (levels[i] > levels[axis->nlevels - 1] + rounding)
            levels[axis->nlevels++] = levels[i];
    for (size_t i = 0; i < n; i++)
        labels[i] = spat_count_below(levels, axis->nlevels, nextafter(coords[i], INFINITY)) - 1;
}

size_t spat_polish_freedom(const spat_polish *polish)
{
    size_t effects = 1;
    for (int d = 0; d < polish->dim; d++)
        effects += polish->axes[d].nlevels - 1;
    return effects;
}

static spat_status check_filling(const spat_polish *polish, const spat_points *pts, spat_error *err)
{
    size_t effects = spat_polish_freedom(polish);
    if (effects > pts->n)
        return spat_fail(err, SPAT_EINVAL,
                         "%s: the %zu data would need %zu effects, so they are not on a grid; give "
                         "--snap a grid with about one datum to a node",
                         spat_points_source(pts), pts->n, effects);
    return SPAT_OK;
}

spat_status spat_polish_tabulate(spat_polish *polish, const spat_points *pts, spat_grid snap,
                                 const spat_context *ctx, spat_error *err)
{
    bool snapping = snap.dim || snap.along;
    spat_status st = snapping ? spat_grid_place(&snap, pts, err) : SPAT_OK;
    if (st != SPAT_OK)
        return st;
    spat_box box = spat_points_bounds(pts);
    polish->dim = pts->dim;
    polish->meridian = !(pts->sphere_radius > 0) ? NAN
                       : snapping                ? spat_grid_coord(&snap, 0, snap.count[0] / 2)
                                                 : (box.low[0] + box.high[0]) / 2;

    size_t n = pts->n, outside = 0;
    spat_pool scratch = {0}, *pool = &polish->pool;
    double *coords = SPAT_RAW(&scratch, n, double);
    size_t *labels = SPAT_RAW(&scratch, n, size_t);
    for (int d = 0; d < pts->dim && !scratch.failed; d++) {
        spat_polish_axis *axis = &polish->axes[d];
        for (size_t i = 0; i < n; i++)
            coords[i] = along_axis(polish, d, pts->coord[d][i]);
        if (snapping)
            outside = spat_max(outside, snap_to(&snap, d, coords, n));
        if (!(axis->levels = SPAT_RAW(pool, n, double)))
            break;
        find_levels(axis, coords, n, labels);
        axis->effects = SPAT_NEW(pool, axis->nlevels, double);
        axis->starts = SPAT_RAW(pool, axis->nlevels + 1, size_t);
        axis->rows = SPAT_RAW(pool, n, size_t);
        if (!pool->failed)
            spat_order_by_label(labels, n, axis->nlevels, axis->starts, axis->rows);
    }
    st = scratch.failed || pool->failed ? spat_no_memory(err) : check_filling(polish, pts, err);
    spat_pool_release(&scratch);
    if (st == SPAT_OK && outside)
        spat_note(ctx, SPAT_WARNING,
                  "%s: at least %zu of the data lie outside the --snap grid, and went to its edge",
                  spat_points_source(pts), outside);
    return st;
}

static double interpolate(const spat_polish_axis *axis, double coord)
{
    if (axis->nlevels == 1)
        return isnan(coord) ? NAN : axis->effects[0];
    size_t left = spat_count_below(axis->levels + 1, axis->nlevels - 2, coord);
    const double *levels = axis->levels + left, *effects = axis->effects + left;
    double share = (coord - levels[0]) / (levels[1] - levels[0]);
    return (1 - share) * effects[0] + share * effects[1];
}

double spat_polish_at(const spat_polish *polish, const double coords[3])
{
    double fit = polish->overall;
    for (int d = 0; d < polish->dim; d++)
        fit += interpolate(&polish->axes[d], along_axis(polish, d, coords[d]));
    return fit;
}

void spat_polish_surface(const spat_polish *polish, const spat_points *sites, double *fit)
{
    for (size_t i = 0; i < sites->n; i++) {
        double coords[3];
        spat_point_coords(sites, i, coords);
        fit[i] = spat_polish_at(polish, coords);
    }
}
