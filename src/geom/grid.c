#include "spatial/grid.h"

#include <math.h>
#include <string.h>

#include "core/number.h"
#include "core/report.h"
#include "geom/points.h"

/* The power of ten that makes the largest coordinate of an axis a 14-digit number, or 0. */
static double rounding_scale(const spat_grid *grid, int axis)
{
    double last = grid->first[axis] + grid->step[axis] * (double)(grid->count[axis] - 1);
    double largest = fmax(fabs(grid->first[axis]), fabs(last));
    double decimals = 13 - floor(log10(largest));
    return decimals >= 0 && decimals <= SPAT_EXACT_POWER ? spat_power_of_ten[(int)decimals] : 0;
}

static double rounded_coord(const spat_grid *grid, int axis, size_t i, double scale)
{
    double coord = grid->first[axis] + grid->step[axis] * (double)i;
    return scale > 0 ? nearbyint(coord * scale) / scale : coord;
}

double spat_grid_coord(const spat_grid *grid, int axis, size_t i)
{
    return rounded_coord(grid, axis, i, rounding_scale(grid, axis));
}

size_t spat_grid_size(const spat_grid *grid)
{
    return grid->count[0] * grid->count[1] * grid->count[2];
}

void spat_grid_nodes(const spat_grid *grid, bool north_first, size_t start, size_t n,
                     double *const coord[3])
{
    size_t stride = 1;
    for (int d = 0; d < grid->dim; stride *= grid->count[d], d++) {
        double scale = rounding_scale(grid, d);
        size_t count = grid->count[d], index = start / stride % count;
        size_t run = stride - start % stride;
        for (size_t i = 0; i < n; run = stride, index = index + 1 < count ? index + 1 : 0) {
            double x =
                rounded_coord(grid, d, d == 1 && north_first ? count - 1 - index : index, scale);
            for (size_t end = spat_min(n, i + run); i < end; i++)
                coord[d][i] = x;
        }
    }
}

static spat_status set_counts(spat_grid *grid, const double counts[3], spat_error *err)
{
    double nodes = counts[0] * counts[1] * counts[2];
    if (!(nodes <= SPAT_MAX_NODES))
        return spat_fail(err, SPAT_EOPTION,
                         "the grid has %.3g nodes and the limit is %.0e; use a larger step", nodes,
                         SPAT_MAX_NODES);
    for (int d = 0; d < 3; d++)
        grid->count[d] = (size_t)counts[d];
    for (int d = 0; d < 3; d++)
        if (grid->count[d] > 1 && spat_grid_coord(grid, d, 1) <= spat_grid_coord(grid, d, 0))
            return spat_fail(err, SPAT_EOPTION, "the step %g is lost in rounding beside %g",
                             grid->step[d], grid->first[d]);
    return SPAT_OK;
}

/* Reads MIN:MAX:STEP, and returns what follows it, or NULL. */
static const char *scan_axis(const char *text, double numbers[3])
{
    for (int i = 0; i < 3; i++) {
        if (i > 0 && *text++ != ':')
            return NULL;
        text = spat_scan_number(text, '.', &numbers[i]);
        if (!text || fabs(numbers[i]) > SPAT_MAX_MAGNITUDE)
            return NULL;
    }
    return text;
}

spat_status spat_grid_parse(const char *text, spat_grid *grid, spat_error *err)
{
    *grid = (spat_grid){0};
    double along, counts[3] = {1, 1, 1};
    if (spat_parse_number(text, '.', &along)) {
        if (along < 2 || along > SPAT_MAX_NODES || along != floor(along))
            return spat_fail(err, SPAT_EOPTION,
                             "a grid needs a whole number of nodes along its side, from 2 to %.0e",
                             SPAT_MAX_NODES);
        grid->along = (size_t)along;
        return SPAT_OK;
    }
    const char *rest = text;
    do {
        double axis[3];
        rest = grid->dim < 3 ? scan_axis(rest, axis) : NULL;
        if (!rest || (*rest && *rest != ','))
            return spat_fail(err, SPAT_EOPTION,
                             "'%s' is not a grid; write N, or MIN:MAX:STEP for each coordinate, "
                             "with commas between",
                             text);
        if (axis[1] < axis[0] || !(axis[2] > 0))
            return spat_fail(err, SPAT_EOPTION,
                             "the grid axis %g:%g:%g needs MIN at most MAX, and a positive STEP",
                             axis[0], axis[1], axis[2]);
        grid->first[grid->dim] = axis[0];
        grid->step[grid->dim] = axis[2];
        /* A step such as 0.3333333 must still reach the end. */
        counts[grid->dim++] = floor((axis[1] - axis[0]) / axis[2] + 1e-5) + 1;
    } while (*rest++);
    return set_counts(grid, counts, err);
}

spat_status spat_grid_place(spat_grid *grid, const spat_points *pts, spat_error *err)
{
    if (!grid->along && grid->dim != pts->dim)
        return spat_fail(err, SPAT_EOPTION,
                         "the grid is %d-D and the data are %d-D; give MIN:MAX:STEP for each "
                         "coordinate, or choose the data's with --coords",
                         grid->dim, pts->dim);
    if (!grid->along)
        return SPAT_OK;
    spat_status st = spat_points_check(pts, err);
    if (st != SPAT_OK)
        return st;

    spat_box box = spat_points_bounds(pts);
    double longest = 0, counts[3] = {1, 1, 1};
    for (int d = 0; d < pts->dim; d++)
        longest = fmax(longest, box.high[d] - box.low[d]);
    if (!(longest > 0))
        return spat_fail(err, SPAT_EINVAL,
                         "the data are all at one site, so give the grid as MIN:MAX:STEP");
    double step = longest / (double)(grid->along - 1);
    *grid = (spat_grid){.dim = pts->dim};
    for (int d = 0; d < pts->dim; d++) {
        grid->first[d] = box.low[d];
        grid->step[d] = step;
        counts[d] = ceil((box.high[d] - box.low[d]) / step * (1 - 1e-12)) + 1;
    }
    if (pts->sphere_radius > 0) { /* no row may lie beyond a pole */
        counts[1] = fmin(counts[1], floor(180 / step + 1e-9) + 1);
        grid->first[1] = fmax(fmin(grid->first[1], 90 - (counts[1] - 1) * step), -90);
    }
    return set_counts(grid, counts, err);
}
