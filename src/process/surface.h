/* A log-linear intensity, and rectangles on which it is smooth. */
#ifndef SPAT_PROCESS_SURFACE_H
#define SPAT_PROCESS_SURFACE_H

#include "geom/window.h"
#include "process/process.h"

enum {
    SPAT_POWERS = SPAT_PP_COVARIATE - SPAT_PP_INTERCEPT, /* 1, x, y, xx, xy and yy */
    SPAT_SURFACE_TERMS = SPAT_POWERS + SPAT_MAX_GRIDS
};

typedef struct {
    size_t nterms; /* the powers, then the covariates */
    double origin[2], coefficients[SPAT_SURFACE_TERMS];
    const spat_raster *rasters[SPAT_MAX_GRIDS];
} spat_surface;

/* From a term of loglinear, whose missing parameters are 0. Its covariates and the grids, which are
 * borrowed, must have the same names. */
spat_status spat_surface_init(spat_surface *surface, const spat_process_term *term,
                              const spat_covariate_grid *grids, size_t ngrids,
                              const spat_window *window, spat_error *err);

/* False, and NaN, where a covariate is missing. */
bool spat_surface_terms(const spat_surface *surface, double x, double y, double *terms);
double spat_surface_log(const spat_surface *surface, double x, double y);

/* Rising coordinates along each axis, from one end of a box to the other. */
typedef struct {
    size_t n[2]; /* the pieces, which are one fewer */
    double *at[2];
} spat_cuts;

/* Cuts the window's box into `even` pieces each way, and also between the cells of each covariate
 * and of `grid`, which may be NULL. A polygon is also cut level with its corners, unless they are
 * very many. The pool owns the result. False if memory ran out. */
bool spat_surface_cuts(const spat_surface *surface, const spat_window *window, const size_t even[2],
                       const spat_grid *grid, spat_cuts *cuts, spat_pool *pool);

#endif
