/* Predictors that need no variogram: Cressie (1993), sections 3.4.2 and 5.9. spinterp(1) has the
 * formulas. */
#ifndef SPATIAL_INTERP_H
#define SPATIAL_INTERP_H

#include "spatial/xval.h"

typedef enum {
    SPAT_INTERP_IDW,          /* inverse-distance weighting, eq. 5.9.49 */
    SPAT_INTERP_MEAN,         /* of the neighbourhood, eqs. 5.9.45 to 5.9.48 */
    SPAT_INTERP_MEDIAN,       /* likewise */
    SPAT_INTERP_TIN,          /* planes on the Delaunay triangles, eq. 5.9.52 */
    SPAT_INTERP_NATURAL,      /* Sibson's natural neighbours, eqs. 5.9.53 and 5.9.59 */
    SPAT_INTERP_TPS,          /* the thin-plate smoothing spline, eq. 5.9.60 */
    SPAT_INTERP_MULTIQUADRIC, /* eq. 5.9.62 */
    SPAT_INTERP_LOCAL,        /* a weighted polynomial about each target, eq. 5.9.44 */
    SPAT_INTERP_TREND         /* a least-squares polynomial, eq. 3.4.32 */
} spat_interp_method;

/* Zeroed: inverse squared distances to all the data. An option of another method is refused.
 *
 * TIN and NATURAL need Qhull, take no neighbourhood, and are for a line or a plane. TPS and
 * MULTIQUADRIC are not for a sphere. */
typedef struct {
    spat_interp_method method;

    double power;         /* IDW: the weights are d^-power; 0: 2 */
    double decay;         /* or, if this is positive, exp(-decay d) */
    bool weighted_median; /* in place of their mean */

    bool c1; /* NATURAL: the differentiable form */

    bool has_degree; /* else 1 for TPS and TREND, and 2 for LOCAL */
    int degree;      /* of the polynomial, up to 2 */

    bool has_smoothing; /* TPS; else by generalised cross-validation */
    double smoothing;   /* n rho of eq. 5.9.61; 0 interpolates */

    bool has_delta; /* MULTIQUADRIC; else the median distance to a nearest neighbour */
    double delta;   /* in sqrt(d^2 + delta^2) */

    /* LOCAL: the weights are 1 / (1 + (d / bandwidth)^(2 degree + 2)). 0: at each target, the
     * distance that takes in twice as many neighbours as the polynomial has terms. */
    double bandwidth;
    bool gradient; /* also give the derivative along each coordinate */

    size_t nmax, nmin; /* these four as in spat_krige_opts */
    double radius;
    size_t sectors;

    /* By default, a method that honours the data averages duplicates, and a smoother uses all. */
    spat_duplicates duplicates;
} spat_interp_opts;

/* Data and method, ready to predict. One thread at a time may use it. */
typedef struct spat_interpolator spat_interpolator;

/* Fails on options that are wrong whatever the data. */
spat_status spat_interp_check(const spat_interp_opts *opts, spat_error *err);

/* Borrows data, which have no covariates, until spat_interpolator_free(). opts may be NULL. */
spat_status spat_interpolator_new(const spat_points *data, const spat_interp_opts *opts,
                                  const spat_context *ctx, spat_interpolator **out,
                                  spat_error *err);
void spat_interpolator_free(spat_interpolator *interpolator);

#define SPAT_INTERP_MAX_LAYERS 5

/* The number of results at a target, and their names: pred; for LOCAL and TREND, var, the variance
 * of a new observation less pred; and any gradient. */
size_t spat_interpolator_layers(const spat_interpolator *interpolator, const char *const **names);

/* Fills each layer in turn with targets->n numbers. Call it on one batch after another. A target
 * that cannot be predicted gets NaN, and is counted for spat_interpolator_report(). */
spat_status spat_interpolator_predict(spat_interpolator *interpolator, const spat_points *targets,
                                      double *layers, spat_error *err);

/* Warns of the missing and doubtful predictions so far, by cause. Fails if singular systems left
 * no target with a prediction, unless the targets were only a part of the job's. */
spat_status spat_interpolator_report(const spat_interpolator *interpolator, bool is_part,
                                     spat_error *err);

/* Each prediction is the one that the method gives without the held-out data; var is NaN where it
 * has none. A smoothing or delta that is not given is chosen afresh for each fold, but only once,
 * from all the data, for leaving one out. Either opts may be NULL. */
spat_status spat_interp_xval(const spat_points *data, const spat_interp_opts *interp_opts,
                             const spat_xval_opts *opts, const spat_context *ctx, spat_xval *out,
                             spat_error *err);

#endif
