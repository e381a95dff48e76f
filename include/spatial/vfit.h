/* Fits of a model to a sample variogram, or to the data: Cressie (1993), section 2.6. */
#ifndef SPATIAL_VFIT_H
#define SPATIAL_VFIT_H

#include "spatial/krige.h"
#include "spatial/transform.h"
#include "spatial/variogram.h"

typedef enum {
    SPAT_VFIT_WLS, /* sum of N (estimate / model - 1)^2, eq. 2.6.12 */
    SPAT_VFIT_NH2, /* sum of N / h^2 (estimate - model)^2 */
    SPAT_VFIT_OLS, /* sum of (estimate - model)^2 */
    SPAT_VFIT_GLS, /* eq. 2.6.8, iterated; this and the rest need the data */
    SPAT_VFIT_ML,
    SPAT_VFIT_REML
} spat_vfit_method;

typedef struct {
    spat_vfit_method method;

    /* For the methods that take a variogram: it is of means over blocks with these sides, and the
     * model is of points. There is a side for each dimension, and some may be 0. */
    const double *block;
    size_t nblock;
    bool separate; /* see cofit.h */

    /* For the methods that take the data, whose covariates are part of the trend: */
    int trend;                  /* degree of a polynomial in the coordinates */
    size_t vecchia;             /* earlier neighbours of each datum; 0: exact */
    spat_duplicates duplicates; /* ml and reml */
    spat_vgram_opts classes;    /* gls */

    /* The one that the values have been through. With log or Box-Cox, the likelihood has its
     * Jacobian, and so is that of the values as they were. Only its kind and power are read. */
    spat_transform transform;
} spat_vfit_opts;

typedef struct {
    spat_model *model; /* release with spat_model_free() */
    double criterion;
    bool has_likelihood;
    double loglik, aic; /* the restricted likelihood has no term for log |X'X|, as in nlme */
    double se[SPAT_MAX_STRUCTURES][SPAT_NPARAMS]; /* NaN if held, on a bound, or not determined */
} spat_fit;

/* Searches the whole range of each free parameter of the template, so it needs no starting values.
 * A NULL template gives the best of a nugget plus sph, exp, gau or mat; for blocks, err takes
 * the nugget's place. A parameter that ends on a bound, or that the variogram cannot determine,
 * gets a warning through ctx. opts may be NULL. */
spat_status spat_vfit(const spat_vgram *vgram, const spat_model *template_model,
                      const spat_vfit_opts *opts, const spat_context *ctx, spat_fit *out,
                      spat_error *err);

/* The same by gls, ml or reml. For the last two, "best" is the least AIC. */
spat_status spat_vfit_data(const spat_points *data, const spat_model *template_model,
                           const spat_vfit_opts *opts, const spat_context *ctx, spat_fit *out,
                           spat_error *err);

typedef struct {
    const char *parameter; /* a free one, as "range"; or "exp.range" or "2.range" among several */
    const double *values;  /* rising */
    size_t nvalues;        /* 0: 21 about the estimate */
} spat_profile_opts;

#define SPAT_PROFILE_NAME 32

typedef struct {
    char parameter[SPAT_PROFILE_NAME];
    size_t n;
    double *value, *loglik;
    double *deviance; /* twice the fall from the maximum */
    void *storage;
} spat_profile;

/* The greatest likelihood with one parameter held at each of some values. */
spat_status spat_vfit_profile(const spat_points *data, const spat_model *template_model,
                              const spat_vfit_opts *opts, const spat_profile_opts *profile,
                              const spat_context *ctx, spat_profile *out, spat_error *err);
void spat_profile_free(spat_profile *profile);

#endif
