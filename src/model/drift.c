#include "model/drift.h"

#include <math.h>
#include <string.h>

#include "core/linalg.h"
#include "core/report.h"
#include "geom/metric.h"
#include "geom/points.h"

/* The covariate that is the longitude itself, or their number. */
static size_t find_longitude(const spat_points *pts)
{
    size_t c = 0, p = pts->ncovariates;
    for (; pts->sphere_radius > 0 && c < p; c++) {
        size_t i = 0;
        while (i < pts->n && pts->covariates[i * p + c] == pts->coord[0][i])
            i++;
        if (i == pts->n)
            return c;
    }
    return p;
}

spat_status spat_drift_init(spat_drift *drift, const spat_points *pts, int degree,
                            const spat_context *ctx, spat_error *err)
{
    if (degree < 0 || degree > 2)
        return spat_fail(err, SPAT_EOPTION, "the trend's degree is %d; it must be 0, 1 or 2",
                         degree);
    *drift = (spat_drift){.nterms = spat_polynomial_terms(pts->dim, degree) + pts->ncovariates,
                          .nvariables = 1,
                          .degree = degree,
                          .dim = pts->dim,
                          .ncovariates = pts->ncovariates,
                          .longitude_covariate = find_longitude(pts),
                          .meridian = NAN,
                          .scale = 1};
    if (degree == 0 && drift->longitude_covariate == pts->ncovariates)
        return SPAT_OK;
    spat_box box = spat_points_bounds(pts);
    double diagonal = spat_site_distance(0, box.low, box.high);
    if (diagonal > 0)
        drift->scale = 1 / diagonal;
    if (pts->sphere_radius > 0)
        drift->meridian = (box.low[0] + box.high[0]) / 2;
    if (pts->sphere_radius > 0 && box.high[0] - box.low[0] > 180)
        spat_note(ctx, SPAT_WARNING,
                  "%s: the data reach more than half way round the globe, and a trend in longitude "
                  "jumps at %.6g degrees; use covariates that are continuous on the sphere",
                  spat_points_source(pts), spat_unwrap(drift->meridian + 180, 0));
    return SPAT_OK;
}

double spat_drift_log_scale(const spat_drift *drift)
{
    int dim = drift->dim;
    return ((drift->degree > 0 ? dim : 0) + (drift->degree > 1 ? dim * (dim + 1) : 0)) *
           log(drift->scale);
}

static double difference(const spat_drift *drift, bool is_longitude, double from, double to)
{
    if (!is_longitude || isnan(drift->meridian))
        return to - from;
    return spat_unwrap(to, drift->meridian) - spat_unwrap(from, drift->meridian);
}

spat_place spat_place_of(const spat_points *pts, size_t i)
{
    spat_place place = {.covariates =
                            pts->ncovariates ? pts->covariates + i * pts->ncovariates : NULL};
    spat_point_coords(pts, i, place.coords);
    return place;
}

void spat_drift_terms(const spat_drift *drift, const spat_place *origin, const spat_place *place,
                      double *terms)
{
    if (drift->nvariables > 1 || place->variable)
        memset(terms, 0, drift->nterms * sizeof *terms);
    if (drift->nterms == 0 || place->variable >= drift->nvariables)
        return;
    terms += place->variable * spat_drift_own_terms(drift);
    *terms++ = 1;
    const double *linear = terms;
    for (int d = 0; drift->degree > 0 && d < drift->dim; d++)
        *terms++ = difference(drift, d == 0, origin->coords[d], place->coords[d]) * drift->scale;
    for (int d = 0; drift->degree > 1 && d < drift->dim; d++)
        for (int e = 0; e <= d; e++)
            *terms++ = linear[d] * linear[e];
    for (size_t c = 0; c < drift->ncovariates; c++)
        *terms++ = difference(drift, c == drift->longitude_covariate, origin->covariates[c],
                              place->covariates[c]);
}

spat_status spat_drift_dependent(const spat_drift *drift, const spat_points *pts, size_t term,
                                 spat_error *err)
{
    size_t own = spat_drift_own_terms(drift), first_covariate = own - drift->ncovariates;
    term %= own;
    const char *source = spat_points_source(pts);
    if (pts->n < own)
        return spat_fail(
            err, SPAT_ESINGULAR,
            "%s: the trend has %zu terms and there are only %zu data; lower --trend or "
            "drop covariates",
            source, own, pts->n);
    if (term >= first_covariate)
        return spat_fail(err, SPAT_ESINGULAR,
                         "%s: covariate %zu is constant, or a linear function of the trend and the "
                         "covariates before it; drop it",
                         source, term - first_covariate + 1);
    return spat_fail(err, SPAT_ESINGULAR,
                     "%s: the sites lie on one line, plane or conic, so they do not determine a "
                     "trend of degree %d; lower --trend, or use fewer --coords",
                     source, drift->degree);
}

spat_status spat_drift_residuals(const spat_drift *drift, const spat_points *pts, double *residuals,
                                 spat_error *err)
{
    size_t n = pts->n, p = drift->nterms;
    spat_pool pool = {0};
    double *columns = SPAT_RAW(&pool, n * p, double), *r = SPAT_RAW(&pool, p * p, double);
    spat_status st = pool.failed ? spat_no_memory(err) : SPAT_OK;
    if (st == SPAT_OK) {
        spat_place origin = spat_place_of(pts, 0);
        double terms[SPAT_MAX_TERMS] = {0};
        for (size_t i = 0; i < n; i++) {
            spat_place place = spat_place_of(pts, i);
            spat_drift_terms(drift, &origin, &place, terms);
            for (size_t j = 0; j < p; j++)
                columns[j * n + i] = terms[j];
            residuals[i] = pts->value[i] - pts->value[0];
        }
        size_t dependent = spat_orthonormalise(n, p, columns, r);
        if (dependent < p)
            st = spat_drift_dependent(drift, pts, dependent, err);
        else
            spat_project_out(n, p, columns, residuals, terms);
    }
    spat_pool_release(&pool);
    return st;
}
