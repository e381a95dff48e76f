/* Counts that were taken in the field. */
#include <math.h>
#include <string.h>

#include "core/report.h"
#include "geom/points.h"
#include "quadrat/counts.h"
#include "spatial/raster.h"

#define MAX_TOTAL 1e9 /* the binomial draws of a simulation have 32 bits */

static spat_status check_whole(const spat_points *rows, const double *values, const char *what,
                               double most, spat_error *err)
{
    if (!values)
        return spat_fail(err, SPAT_EOPTION, "no column holds the %s", what);
    for (size_t i = 0; i < rows->n; i++)
        if (!(values[i] >= 0 && values[i] <= most && values[i] == floor(values[i]))) {
            spat_error_set(err, SPAT_EINVAL, "the %s %.10g is not a whole number from 0 to %.0f",
                           what, values[i], most);
            spat_error_at_point(err, rows, i);
            return SPAT_EINVAL;
        }
    return SPAT_OK;
}

static spat_status finish(spat_quadrats *q, spat_status st, spat_error *err)
{
    double total = st == SPAT_OK ? spat_total(q->count, q->n) : 0;
    if (total > MAX_TOTAL)
        st = spat_fail(err, SPAT_EINVAL, "the counts add up to %g; the limit is %g", total,
                       MAX_TOTAL);
    if (st != SPAT_OK)
        spat_quadrats_free(q);
    return st;
}

spat_status spat_quadrats_from_rows(const spat_points *rows, spat_quadrats *out, spat_error *err)
{
    *out = (spat_quadrats){0};
    spat_status st = check_whole(rows, rows->coord[0], "count", SPAT_MAX_QUADRAT_COUNT, err);
    for (size_t i = 0; st == SPAT_OK && rows->weight && i < rows->n; i++)
        if (!(rows->weight[i] > 1 / SPAT_MAX_MAGNITUDE && rows->weight[i] < SPAT_MAX_MAGNITUDE)) {
            st = spat_fail(err, SPAT_EINVAL, "the area is %g; it must be positive, and within %g",
                           rows->weight[i], SPAT_MAX_MAGNITUDE);
            spat_error_at_point(err, rows, i);
        }
    if (st == SPAT_OK)
        st = spat_quadrats_blank(rows->n, out, err);
    if (st == SPAT_OK)
        memcpy(out->count, rows->coord[0], rows->n * sizeof *out->count);
    if (st == SPAT_OK && rows->weight) {
        double *area = SPAT_RAW(out->storage, rows->n, double);
        out->area = area ? memcpy(area, rows->weight, rows->n * sizeof *area) : NULL;
        st = area ? SPAT_OK : spat_no_memory(err);
    }
    return finish(out, st, err);
}

static spat_status check_distinct(const spat_points *rows, spat_error *err)
{
    spat_pool pool = {0};
    double top = 0;
    for (size_t i = 0; i < rows->n; i++)
        top = fmax(top, rows->coord[0][i]);
    bool *seen = SPAT_NEW(&pool, (size_t)top + 1, bool);
    spat_status st = seen ? SPAT_OK : spat_no_memory(err);
    for (size_t i = 0; st == SPAT_OK && i < rows->n; i++) {
        size_t count = (size_t)rows->coord[0][i];
        if (seen[count]) {
            st = spat_fail(err, SPAT_EINVAL,
                           "the count %zu has a second row; for several tables, give --by", count);
            spat_error_at_point(err, rows, i);
        }
        seen[count] = true;
    }
    spat_pool_release(&pool);
    return st;
}

spat_status spat_quadrats_from_frequencies(const spat_points *rows, spat_quadrats *out,
                                           spat_error *err)
{
    *out = (spat_quadrats){0};
    spat_status st = check_whole(rows, rows->coord[0], "count", SPAT_MAX_QUADRAT_COUNT, err);
    if (st == SPAT_OK)
        st = check_whole(rows, rows->value, "frequency", SPAT_MAX_QUADRATS, err);
    if (st == SPAT_OK)
        st = check_distinct(rows, err);
    double n = st == SPAT_OK ? spat_total(rows->value, rows->n) : 0;
    if (n > SPAT_MAX_QUADRATS)
        st = spat_fail(err, SPAT_EINVAL, "the frequencies add up to %g; the limit is %d", n,
                       SPAT_MAX_QUADRATS);
    if (st == SPAT_OK)
        st = spat_quadrats_blank((size_t)n, out, err);
    for (size_t i = 0, at = 0; st == SPAT_OK && i < rows->n; i++)
        for (size_t copy = 0; copy < (size_t)rows->value[i]; copy++)
            out->count[at++] = rows->coord[0][i];
    out->from_frequencies = true;
    return finish(out, st, err);
}

spat_status spat_quadrats_from_grid(const spat_points *rows, spat_quadrats *out, spat_error *err)
{
    *out = (spat_quadrats){0};
    spat_raster raster = {0};
    spat_status st = check_whole(rows, rows->value, "count", SPAT_MAX_QUADRAT_COUNT, err);
    for (size_t i = 1; st == SPAT_OK && rows->weight && i < rows->n; i++)
        if (rows->weight[i] != rows->weight[0]) {
            st = spat_fail(err, SPAT_EINVAL,
                           "the area differs from the first; --scales needs equal cells");
            spat_error_at_point(err, rows, i);
        }
    if (st == SPAT_OK)
        st = spat_raster_from_points(rows, &raster, err);
    if (st == SPAT_OK && spat_grid_size(&raster.grid) != rows->n)
        st = spat_fail(err, SPAT_EINVAL,
                       "%s: the grid of %zu by %zu cells has only %zu rows; give every cell, the "
                       "empty ones too",
                       spat_points_source(rows), raster.grid.count[0], raster.grid.count[1],
                       rows->n);
    if (st == SPAT_OK)
        st = spat_quadrats_blank(rows->n, out, err);
    if (st == SPAT_OK) {
        memcpy(out->count, raster.values, rows->n * sizeof *out->count);
        memcpy(out->cells, raster.grid.count, sizeof out->cells);
        memcpy(out->side, raster.grid.step, sizeof out->side);
    }
    spat_raster_free(&raster);
    return finish(out, st, err);
}
