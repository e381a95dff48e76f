#include "geom/points.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/report.h"
#include "geom/metric.h"

spat_status spat_points_adopt(spat_points *pts, spat_pool *pool, spat_error *err)
{
    pts->storage = spat_pool_detach(pool);
    if (pts->storage)
        return SPAT_OK;
    *pts = (spat_points){0};
    return spat_no_memory(err);
}

void spat_points_free(spat_points *pts)
{
    spat_pool_free(pts->storage);
    *pts = (spat_points){0};
}

static void *copy_rows(spat_pool *pool, const void *from, size_t size, const size_t *rows, size_t n)
{
    char *to = from && size ? spat_pool_raw(pool, n, size) : NULL;
    for (size_t i = 0; to && i < n; i++)
        memcpy(to + i * size, (const char *)from + rows[i] * size, size);
    return to;
}

spat_status spat_points_subset(const spat_points *pts, const size_t *rows, size_t nrows,
                               spat_points *out, spat_error *err)
{
    spat_pool pool = {0};
    *out = *pts;
    out->n = nrows;
    for (int d = 0; d < pts->dim; d++)
        out->coord[d] = copy_rows(&pool, pts->coord[d], sizeof(double), rows, nrows);
    out->value = copy_rows(&pool, pts->value, sizeof(double), rows, nrows);
    out->weight = copy_rows(&pool, pts->weight, sizeof(double), rows, nrows);
    out->error = copy_rows(&pool, pts->error, sizeof(double), rows, nrows);
    out->group = copy_rows(&pool, pts->group, sizeof(size_t), rows, nrows);
    out->covariates =
        copy_rows(&pool, pts->covariates, pts->ncovariates * sizeof(double), rows, nrows);
    out->line = SPAT_RAW(&pool, nrows, size_t);
    for (size_t i = 0; out->line && i < nrows; i++)
        out->line[i] = spat_points_line(pts, rows[i]);
    return spat_points_adopt(out, &pool, err);
}

size_t spat_points_line(const spat_points *pts, size_t i)
{
    return pts->line ? pts->line[i] : i + 1;
}

const char *spat_points_source(const spat_points *pts)
{
    return pts->source ? pts->source : "data";
}

void spat_error_at_point(spat_error *err, const spat_points *pts, size_t i)
{
    if (pts->source)
        spat_error_prefix(err, "%s:%zu", pts->source, spat_points_line(pts, i));
    else
        spat_error_prefix(err, "point %zu", spat_points_line(pts, i));
}

typedef struct {
    const char *what;
    const double *numbers;
    size_t per_point;
    double limit;
    const char *advice;
} checked_array;

static spat_status check_numbers(const spat_points *pts, bool may_be_missing, spat_error *err)
{
    static const char huge[] = "if it stands for a missing value, give it to --na";
    static const char degrees[] = "--lonlat needs longitude, then latitude, in degrees";
    const double most = SPAT_MAX_MAGNITUDE;
    bool sphere = pts->sphere_radius > 0;
    const checked_array arrays[] = {
        {sphere ? "longitude" : "coordinate", pts->coord[0], 1, sphere ? 360 : most,
         sphere ? degrees : huge},
        {sphere ? "latitude" : "coordinate", pts->coord[1], pts->dim > 1, sphere ? 90 : most,
         sphere ? degrees : huge},
        {"coordinate", pts->coord[2], pts->dim > 2, most, huge},
        {"value", pts->value, pts->value && !may_be_missing, most, huge},
        {"covariate", pts->covariates, pts->ncovariates, most, huge}};

    for (const checked_array *a = arrays; a < arrays + sizeof arrays / sizeof *arrays; a++) {
        if (a->per_point && pts->n && !a->numbers)
            return spat_fail(err, SPAT_EINVAL, "the points lack a %s", a->what);
        for (size_t i = 0; i < pts->n * a->per_point; i++) {
            double x = a->numbers[i];
            if (fabs(x) <= a->limit || (may_be_missing && isnan(x)))
                continue;
            spat_error_set(err, SPAT_EINVAL, "the %s %g is not between %g and %g; %s", a->what, x,
                           -a->limit, a->limit, a->advice);
            spat_error_at_point(err, pts, i / a->per_point);
            return SPAT_EINVAL;
        }
    }
    return SPAT_OK;
}

spat_status spat_points_check(const spat_points *pts, spat_error *err)
{
    if (pts->n == 0)
        return spat_fail(err, SPAT_EINVAL, "%s: there are no data", spat_points_source(pts));
    return pts->value ? spat_sites_check(pts, err)
                      : spat_fail(err, SPAT_EINVAL, "the points lack a value");
}

spat_status spat_sites_check(const spat_points *pts, spat_error *err)
{
    if (pts->dim < 1 || pts->dim > 3)
        return spat_fail(err, SPAT_EINVAL, "points have 1, 2 or 3 coordinates, not %d", pts->dim);
    if (pts->sphere_radius > 0 && pts->dim != 2)
        return spat_fail(err, SPAT_EOPTION, "--lonlat needs two coordinates, not %d", pts->dim);
    if (pts->ncovariates > SPAT_MAX_COVARIATES)
        return spat_fail(err, SPAT_EOPTION, "there are %zu covariates; the limit is %d",
                         pts->ncovariates, SPAT_MAX_COVARIATES);
    for (size_t i = 0; pts->error && i < pts->n; i++)
        if (!(pts->error[i] >= 0 && pts->error[i] <= SPAT_MAX_MAGNITUDE)) {
            spat_error_set(err, SPAT_EINVAL, "the error variance %g is not between 0 and %g",
                           pts->error[i], SPAT_MAX_MAGNITUDE);
            spat_error_at_point(err, pts, i);
            return SPAT_EINVAL;
        }
    return check_numbers(pts, false, err);
}

spat_status spat_point_weights_check(const spat_points *pts, spat_error *err)
{
    for (size_t i = 0; pts->weight && i < pts->n; i++)
        if (!(pts->weight[i] > 0 && pts->weight[i] <= SPAT_MAX_MAGNITUDE)) {
            spat_error_set(err, SPAT_EINVAL, "the weight is %g; it must be positive",
                           pts->weight[i]);
            spat_error_at_point(err, pts, i);
            return SPAT_EINVAL;
        }
    return SPAT_OK;
}

spat_status spat_targets_check(const spat_points *targets, const spat_points *data, spat_error *err)
{
    if (targets->dim != data->dim)
        return spat_fail(err, SPAT_EOPTION,
                         "the targets have %d coordinate%s and the data have %d; choose the data's "
                         "with --coords",
                         targets->dim, spat_plural((size_t)targets->dim), data->dim);
    if (targets->ncovariates != data->ncovariates)
        return spat_fail(err, SPAT_EOPTION,
                         "the targets need the covariates too; give them as columns of --at FILE");
    spat_points on_data_sphere = *targets;
    on_data_sphere.sphere_radius = data->sphere_radius;
    return check_numbers(&on_data_sphere, true, err);
}

bool spat_point_is_complete(const spat_points *pts, size_t i)
{
    bool complete = true;
    for (int d = 0; d < pts->dim; d++)
        complete &= !isnan(pts->coord[d][i]);
    for (size_t c = 0; c < pts->ncovariates; c++)
        complete &= !isnan(pts->covariates[i * pts->ncovariates + c]);
    return complete;
}

void spat_point_coords(const spat_points *pts, size_t i, double coords[3])
{
    for (int d = 0; d < 3; d++)
        coords[d] = d < pts->dim ? pts->coord[d][i] : 0;
}

size_t spat_count_groups(const spat_points *pts)
{
    size_t count = 1;
    for (size_t i = 0; pts->group && i < pts->n; i++)
        count = spat_max(count, pts->group[i] + 1);
    return count;
}

/* Moves the limits of longitude to the two sides of the widest stretch that has no point. */
static void unwrap_bounds(const spat_points *pts, spat_box *box)
{
    bool occupied[360] = {false};
    for (size_t i = 0; i < pts->n; i++)
        occupied[(int)floor(pts->coord[0][i] + 360) % 360] = true;
    int widest = 0, widest_end = 0;
    for (int degree = 0, run = 0; degree < 720; degree++) {
        run = occupied[degree % 360] ? 0 : run + 1;
        if (run > widest) {
            widest = run;
            widest_end = degree + 1;
        }
    }
    double centre = remainder(widest_end - widest / 2.0 + 180, 360);
    double west = INFINITY, east = -INFINITY;
    for (size_t i = 0; i < pts->n; i++) {
        double longitude = spat_unwrap(pts->coord[0][i], centre);
        west = fmin(west, longitude);
        east = fmax(east, longitude);
    }
    if (east - west < box->high[0] - box->low[0] - 2) { /* else keep the user's own range */
        box->low[0] = west;
        box->high[0] = east;
    }
}

spat_box spat_points_bounds(const spat_points *pts)
{
    spat_box box = {{0}, {0}};
    for (int d = 0; d < pts->dim; d++) {
        double low = INFINITY, high = -INFINITY;
        for (size_t i = 0; i < pts->n; i++) {
            double x = pts->coord[d][i];
            low = x < low ? x : low;
            high = x > high ? x : high;
        }
        box.low[d] = low;
        box.high[d] = high;
    }
    if (pts->sphere_radius > 0 && box.high[0] - box.low[0] > 180)
        unwrap_bounds(pts, &box);
    return box;
}
