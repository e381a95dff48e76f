/* The terms of a mean: a constant, a polynomial in the coordinates, and covariates. */
#ifndef SPAT_MODEL_DRIFT_H
#define SPAT_MODEL_DRIFT_H

#include <stdbool.h>

#include "spatial/points.h"

#define SPAT_MAX_TERMS (10 + SPAT_MAX_COVARIATES)

typedef struct {
    size_t nterms;     /* 0: the mean is known */
    size_t nvariables; /* above 1: each has its own terms, one variable after another */
    int degree, dim;
    size_t ncovariates;
    size_t longitude_covariate; /* the one that is the longitude itself, or ncovariates */
    double meridian;            /* NaN, or the longitude that the others are unwrapped about */
    double scale;               /* brings the coordinates' differences near 1 */
} spat_drift;

/* A place where the drift is evaluated. */
typedef struct {
    double coords[3];
    const double *covariates;
    size_t variable;                    /* one that has no terms has a known mean */
    const struct spat_support *support; /* of a target that has its own */
} spat_place;

static inline size_t spat_polynomial_terms(int dim, int degree)
{
    size_t d = (size_t)dim;
    return 1 + (degree > 0 ? d : 0) + (degree > 1 ? d * (d + 1) / 2 : 0);
}

/* Of each variable. */
static inline size_t spat_drift_own_terms(const spat_drift *drift)
{
    return spat_polynomial_terms(drift->dim, drift->degree) + drift->ncovariates;
}

spat_status spat_drift_init(spat_drift *drift, const spat_points *pts, int degree,
                            const spat_context *ctx, spat_error *err);

/* The sum of the logarithms of the factors by which the terms are scaled. */
double spat_drift_log_scale(const spat_drift *drift);

spat_place spat_place_of(const spat_points *pts, size_t i);

/* The terms at a place, in differences from an origin among the data. That spans the same functions
 * as raw powers, which would lose every digit far from zero. */
void spat_drift_terms(const spat_drift *drift, const spat_place *origin, const spat_place *place,
                      double *terms);

/* The failure for a term that the earlier ones already span. */
spat_status spat_drift_dependent(const spat_drift *drift, const spat_points *pts, size_t term,
                                 spat_error *err);

/* The values less their least-squares drift. */
spat_status spat_drift_residuals(const spat_drift *drift, const spat_points *pts, double *residuals,
                                 spat_error *err);

#endif
