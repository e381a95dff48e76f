/* Least-squares polynomials: one for all the data, or a weighted one about each target. */
#include <lapacke.h>
#include <math.h>
#include <string.h>

#include "core/linalg.h"
#include "core/report.h"
#include "geom/points.h"
#include "interp/interpolator.h"

enum { MOST_TERMS = 10 };

/* The terms and then the values, weighted, are Q R. */
typedef struct {
    spat_place origin;
    double centre;                            /* taken off the values */
    double r[MOST_TERMS + 1][MOST_TERMS + 1]; /* by columns */
    double squares, freedom;                  /* of the residuals */
} polynomial;

typedef struct {
    spat_drift drift;
    polynomial global;
} surface;

/* `columns` has room for them all. False if the data do not determine the polynomial. */
static bool fit(const spat_interpolator *it, const spat_drift *drift, const spat_neighbours *near,
                const double *root_weights, double *columns, polynomial *f)
{
    size_t p = drift->nterms, n = spat_neighbours_count(near);
    if (n < p)
        return false;
    f->centre = near->value[near->skip == 0];
    for (size_t i = 0; i < near->sites.n; i++) /* the nearest zero: no outlier can cost digits */
        if (i != near->skip && fabs(near->value[i]) < fabs(f->centre))
            f->centre = near->value[i];
    for (size_t k = 0; k < n; k++) {
        size_t i = k + (k >= near->skip);
        double terms[SPAT_MAX_TERMS], root_weight = root_weights ? root_weights[i] : 1;
        spat_place place = spat_place_of(it->data, spat_neighbour_row(near, i));
        spat_drift_terms(drift, &f->origin, &place, terms);
        terms[p] = near->value[i] - f->centre;
        for (size_t j = 0; j <= p; j++)
            columns[j * n + k] = root_weight * terms[j];
    }
    double reflectors[MOST_TERMS + 1], work[MOST_TERMS + 1];
    LAPACKE_dgeqr2_work(LAPACK_COL_MAJOR, (int)n, (int)p + 1, columns, (int)n, reflectors, work);
    memset(f->r, 0, sizeof f->r);
    for (size_t j = 0; j <= p; j++)
        memcpy(f->r[j], columns + j * n, spat_min(j + 1, n) * sizeof(double));
    f->squares = f->r[p][p] * f->r[p][p];
    f->freedom = (double)(n - p);
    for (size_t j = 0; j < p; j++)
        if (!(fabs(f->r[j][j]) > SPAT_DEPENDENT * sqrt(spat_dot(j + 1, f->r[j], f->r[j]))))
            return false;
    return true;
}

/* Replaces terms x by R'^-1 x, and returns the value of the polynomial there, less its centre. */
static double whiten(const polynomial *f, size_t p, double *x)
{
    for (size_t j = 0; j < p; j++)
        x[j] = (x[j] - spat_dot(j, f->r[j], x)) / f->r[j][j];
    return spat_dot(p, f->r[p], x);
}

/* Sets pred and var, by eqs. 3.4.32 and 3.4.33, and returns the leverage. */
static double evaluate(const spat_drift *drift, const polynomial *f, const spat_place *place,
                       double *layers)
{
    double x[SPAT_MAX_TERMS];
    spat_drift_terms(drift, &f->origin, place, x);
    layers[0] = f->centre + whiten(f, drift->nterms, x);
    double leverage = spat_dot(drift->nterms, x, x);
    layers[1] = f->freedom > 0 ? (1 + leverage) * f->squares / f->freedom : NAN;
    return leverage;
}

/* It takes in twice as many neighbours as there are terms, or all; and more than those at 0. */
static double squared_bandwidth(const double *d2, const spat_neighbours *near, size_t nterms)
{
    double least[2 * MOST_TERMS] = {0}, least_positive = INFINITY;
    size_t wanted = 2 * nterms, count = 0;
    for (size_t i = 0; i < near->sites.n; i++) {
        if (d2[i] > 0 && d2[i] < least_positive)
            least_positive = d2[i];
        if (i == near->skip || (count == wanted && d2[i] >= least[count - 1]))
            continue;
        count += count < wanted;
        size_t at = count - 1;
        for (; at > 0 && least[at - 1] > d2[i]; at--)
            least[at] = least[at - 1];
        least[at] = d2[i];
    }
    return fmax(least[spat_max(count, 1) - 1], least_positive);
}

/* H^-1/2 of eq. 5.9.43. */
static const double *root_weights_at(const spat_interpolator *it, spat_interp_worker *w,
                                     const spat_target *target, size_t nterms)
{
    double *d2 = spat_neighbours_measure(it, w, target), given = it->opts.bandwidth;
    double scale = 1 / (given > 0 ? given * given : squared_bandwidth(d2, &target->near, nterms));
    for (size_t i = 0; i < target->near.sites.n; i++) {
        double ratio = d2[i] * scale, remainder = ratio;
        for (int k = 0; k < it->opts.degree; k++)
            remainder *= ratio;
        d2[i] = 1 / sqrt(1 + remainder);
    }
    return d2;
}

static spat_outcome fit_at_target(const spat_interpolator *it, spat_interp_worker *w,
                                  const spat_target *target, double *layers)
{
    const spat_drift *drift = &((const surface *)it->own)->drift;
    const spat_neighbours *near = &target->near;
    bool is_weighted = it->opts.method == SPAT_INTERP_LOCAL;
    /* About the target, the linear terms give the slopes. A trend may be asked from far away. */
    polynomial f = {
        .origin = is_weighted ? target->place
                              : spat_place_of(it->data, spat_neighbour_row(near, near->skip == 0))};
    if (!fit(it, drift, near, is_weighted ? root_weights_at(it, w, target, drift->nterms) : NULL,
             w->own, &f))
        return SPAT_NO_DRIFT;
    evaluate(drift, &f, &target->place, layers);
    for (int d = 0; it->opts.gradient && d < drift->dim; d++) {
        double x[MOST_TERMS] = {0};
        x[1 + d] = drift->scale;
        layers[2 + d] = whiten(&f, drift->nterms, x);
    }
    return SPAT_PREDICTED;
}

/* A datum is taken out of the one fit, unless it counts for so much that digits would be lost. */
static spat_outcome use_global_fit(const spat_interpolator *it, spat_interp_worker *w,
                                   const spat_target *target, double *layers)
{
    const surface *s = it->own;
    double own[2], rest = 1 - evaluate(&s->drift, &s->global, &target->place, own);
    if (target->skip != SPAT_NO_POSITION) {
        double observed = it->all.value[target->skip], residual = observed - own[0];
        double squares = s->global.squares - residual * residual / rest;
        if (rest < 0.01 || squares < 0.01 * s->global.squares)
            return fit_at_target(it, w, target, layers);
        own[0] = observed - residual / rest;
        own[1] = squares / (s->global.freedom - 1) / rest;
    }
    memcpy(layers, own, sizeof own);
    return SPAT_PREDICTED;
}

spat_status spat_interp_drift(const spat_interpolator *it, spat_drift *drift, spat_error *err)
{
    const spat_points *data = it->data;
    int degree = it->opts.degree;
    spat_status st = spat_drift_init(drift, data, degree, &it->ctx, err);
    if (st == SPAT_OK && spat_min(data->n, it->opts.nmax ? it->opts.nmax : data->n) < drift->nterms)
        return spat_fail(err, SPAT_EINVAL,
                         "%s: a polynomial of --degree %d has %zu terms, and needs as many %s",
                         spat_points_source(data), degree, drift->nterms,
                         data->n < drift->nterms ? "data" : "neighbours; raise --nmax");
    spat_pool pool = {0};
    double *residuals = SPAT_RAW(&pool, data->n, double);
    if (st == SPAT_OK)
        st = residuals ? spat_drift_residuals(drift, data, residuals, err) : spat_no_memory(err);
    spat_pool_release(&pool);
    if (st == SPAT_ESINGULAR)
        return spat_fail(err, st,
                         "%s: the sites lie on one line, plane or conic, so they do not determine "
                         "a polynomial of degree %d; lower --degree, or use fewer --coords",
                         spat_points_source(data), degree);
    return st;
}

spat_status spat_prepare_polynomial(spat_interpolator *it, spat_error *err)
{
    surface *s = it->own = SPAT_NEW(&it->pool, 1, surface);
    spat_status st = s ? spat_interp_drift(it, &s->drift, err) : spat_no_memory(err);
    if (st == SPAT_OK)
        st = spat_neighbourhoods_init(it, (s->drift.nterms + 1) * sizeof(double), err);
    it->estimate = fit_at_target;
    if (st != SPAT_OK || it->is_local || it->opts.method == SPAT_INTERP_LOCAL)
        return st;
    s->global.origin = spat_place_of(it->data, 0);
    if (fit(it, &s->drift, &it->all, NULL, it->workers[0].own, &s->global))
        it->estimate = use_global_fit;
    return SPAT_OK;
}
