/* The intensity of a planar pattern, without a model: Cressie (1993), sections 8.2.4, 8.5.1 and
 * 8.5.2. ppdens(1) has the formulas and the bounds on their errors. */
#ifndef SPATIAL_INTENSITY_H
#define SPATIAL_INTENSITY_H

#include "spatial/grid.h"
#include "spatial/window.h"

typedef enum {
    SPAT_INTENSITY_KERNEL,   /* eq. 8.5.10 */
    SPAT_INTENSITY_NEAREST,  /* k over the area within the k-th neighbour: eq. 8.5.14 */
    SPAT_INTENSITY_ADAPTIVE, /* a kernel whose bandwidth is that distance: eq. 8.5.15 */
    SPAT_INTENSITY_DIRICHLET /* 1 over the area of the nearest point's tile */
} spat_intensity_method;

/* What the bandwidth is: a standard deviation, a radius, or half the side of a square. */
typedef enum {
    SPAT_SMOOTH_GAUSSIAN,     /* eq. 8.5.11 */
    SPAT_SMOOTH_EPANECHNIKOV, /* eq. 8.5.12 */
    SPAT_SMOOTH_PRODUCT       /* eq. 8.2.8 */
} spat_smoothing_kernel;

/* Where the kernel is centred when its mass within the window is divided out. */
typedef enum {
    SPAT_EDGE_UNIFORM, /* at the target */
    SPAT_EDGE_DIGGLE,  /* at each point */
    SPAT_EDGE_NONE
} spat_edge_correction;

typedef enum {
    SPAT_BANDWIDTH_LIKELIHOOD, /* cross-validation */
    SPAT_BANDWIDTH_MSE,        /* of a Cox process: eq. 8.5.29 */
    SPAT_BANDWIDTH_CVL,        /* Cronie and van Lieshout's */
    SPAT_BANDWIDTH_SCOTT
} spat_bandwidth_rule;

typedef struct {
    spat_intensity_method method;
    spat_smoothing_kernel kernel;
    spat_edge_correction correction;
    double bandwidth; /* 0: by the rule, which takes no account of weights */
    spat_bandwidth_rule rule;
    size_t neighbours; /* k; 0: the root of the number of points, and at least 2 */
} spat_intensity_opts;

#define SPAT_MAX_BANDWIDTHS 400

typedef struct {
    double bandwidth;
    double criterion; /* lower is better; NaN where it is not defined */
} spat_bandwidth_score;

/* How much was smoothed. */
typedef struct {
    double bandwidth; /* of the kernel method; a chosen one has three digits */
    double spread;    /* that kernel's standard deviation along an axis */
    size_t neighbours;
    int end;       /* -1 or 1 if the rule was best at the narrow or the wide end of its range */
    size_t ntried; /* by the rule, in rising order */
    spat_bandwidth_score tried[SPAT_MAX_BANDWIDTHS];
} spat_smoothness;

typedef struct spat_intensity spat_intensity;

/* Fails if the options do not go together. */
spat_status spat_intensity_check(const spat_intensity_opts *opts, spat_error *err);

/* Borrows the window and the points, which must be in it. Their values, if any, are weights for the
 * methods with a kernel. opts may be NULL. *out is NULL after a failure. */
spat_status spat_intensity_new(const spat_points *pts, const spat_window *window,
                               const spat_intensity_opts *opts, const spat_context *ctx,
                               spat_intensity **out, spat_error *err);
void spat_intensity_free(spat_intensity *estimator);

const spat_smoothness *spat_intensity_smoothness(const spat_intensity *estimator);

/* The centres of square cells that cover the window, with `cells` along its longer side. */
spat_status spat_intensity_grid(const spat_window *window, size_t cells, spat_grid *out,
                                spat_error *err);

/* NaN for a target that is outside the window, or lacks a coordinate. A target's result owes
 * nothing to the others. */
spat_status spat_intensity_at(spat_intensity *estimator, const spat_points *targets, double *out,
                              spat_error *err);

/* At the points themselves, each from the others alone if `leave_out`. A Dirichlet tile is always
 * the point's own. */
spat_status spat_intensity_at_data(spat_intensity *estimator, bool leave_out, double *out,
                                   spat_error *err);

/* The part of the window that is nearer to a point than to any other. Coincident points have equal
 * shares of theirs. */
typedef struct {
    double area;
    bool meets_edge;
} spat_dirichlet_tile;

/* One for each point; NULL unless the method is SPAT_INTENSITY_DIRICHLET. */
const spat_dirichlet_tile *spat_intensity_tiles(const spat_intensity *estimator);

/* Of the tiles that do not meet the edge, as in Ripley (1977), table D1. */
typedef struct {
    size_t n;
    double mean, sd; /* NaN from too few; the divisor is n - 1 */
} spat_inner_tiles;

spat_inner_tiles spat_dirichlet_summarise(const spat_dirichlet_tile *tiles, size_t n);

#endif
