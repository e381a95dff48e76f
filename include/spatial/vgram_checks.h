/* What a variogram says of the kind of process: its roughness, and the order of its drift. */
#ifndef SPATIAL_VGRAM_CHECKS_H
#define SPATIAL_VGRAM_CHECKS_H

#include "spatial/variogram.h"

/* The least-squares line of log gamma on log dist: Cressie (1993), section 5.5. */
typedef enum {
    SPAT_FRACTAL_DIMENSION, /* of the surface: dim + 1 - slope / 2 */
    SPAT_FRACTAL_HURST,     /* slope / 2 */
    SPAT_FRACTAL_SLOPE,
    SPAT_FRACTAL_INTERCEPT,
    SPAT_FRACTAL_TERMS
} spat_fractal_term;

typedef struct {
    double estimate[SPAT_FRACTAL_TERMS];
    double se[SPAT_FRACTAL_TERMS]; /* as if the classes were independent; NaN from two classes */
    double azimuth, dip;           /* NaN where not asked for */
} spat_fractal;

/* One line for each direction of a variogram in `dim` coordinates: *n of them, which are at most
 * SPAT_MAX_DIRECTIONS. A class at distance 0 is left out. It warns of a slope outside 0 to 2. */
spat_status spat_vgram_fractal(const spat_vgram *vgram, int dim, const spat_context *ctx,
                               spat_fractal *lines, size_t *n, spat_error *err);

typedef struct {
    double np, dist;
    double gamma[3]; /* the semivariogram, linvariogram and quadvariogram; NaN where undefined */
    double azimuth, dip;
} spat_irf_lag;

typedef struct {
    size_t n;
    spat_irf_lag *lags;
} spat_irf_vgram;

/* Eqs. 5.4.22 to 5.4.24, on evenly spaced transects and with their step as the unit of lag. The
 * lags are the whole steps up to the cutoff, and end at the first that has no pair. The estimator
 * must be classical. opts may be NULL. */
spat_status spat_irf_vgram_compute(const spat_points *pts, const spat_vgram_opts *opts,
                                   const spat_context *ctx, spat_irf_vgram *out, spat_error *err);
void spat_irf_vgram_free(spat_irf_vgram *vgram);

#endif
