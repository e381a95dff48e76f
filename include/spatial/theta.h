/* Patterns that grow about an origin, in a disc or sector: Byth's thesis, chapters 4 to 6.
 * pptheta(1) has the formulas, and the columns of each summary. */
#ifndef SPATIAL_THETA_H
#define SPATIAL_THETA_H

#include "spatial/grid.h"
#include "spatial/pattern.h"

#define SPAT_MAX_THETA_ROWS 1000000
#define SPAT_MAX_KSTAR_POINTS 50000
#define SPAT_MAX_THETA_COLUMNS 8

typedef enum {
    SPAT_THETA_K1,
    SPAT_THETA_KSTAR,
    SPAT_THETA_RADIAL,
    SPAT_THETA_ANGULAR,
    SPAT_THETA_SURFACE,
    SPAT_THETA_UNIFORMITY,
    SPAT_THETA_ARCS,
    SPAT_THETA_RADII
} spat_theta_statistic;

typedef enum {
    SPAT_THETA_DISTANCE_DEFAULT, /* in the plane for the K1 of one type, else over the cone */
    SPAT_THETA_PLANE,            /* with Ripley's edge weights */
    SPAT_THETA_CONE              /* with none */
} spat_theta_distance;

typedef enum { SPAT_THETA_UNBIASED, SPAT_THETA_PRINTED } spat_theta_factor;
typedef enum { SPAT_THETA_QUARTIC, SPAT_THETA_GAUSSIAN } spat_theta_kernel;

/* Rising values, none negative. With n = 0 they are equally spaced. */
typedef struct {
    size_t n;
    double *items;
} spat_theta_axis;

/* Angles, given and returned, are degrees, and directions run clockwise from north; or with
 * `radians`, anticlockwise from east. */
typedef struct {
    spat_theta_statistic statistic;
    bool radians;
    const double *sector; /* from and to: the part of a disc to take. NULL: the whole window. */
    spat_theta_axis r, t, s, theta;
    size_t steps; /* of an axis; 0: 10 for K1 and K*, and 360 for a density */
    double tmax;  /* 0: a fifth of the radius, or less where that holds over 100 neighbours */
    spat_theta_distance distance;
    spat_theta_factor factor;
    spat_theta_kernel kernel;
    double bandwidth;         /* 0: Silverman's rule for the radii */
    double angular_bandwidth; /* of the quartic kernel; 0: in proportion, as in section 5.4 */
    spat_grid grid;           /* of the surface, placed already */
} spat_theta_opts;

/* Zeroed: no simulations. Without a model the points keep their radii, and take uniform angles; or
 * of two types, the second turns as one. */
typedef struct {
    size_t nsim, rank;
    uint64_t seed;
    uint64_t first_replicate; /* simulation k, from 1, uses this stream plus k */
    const spat_process *model;
    spat_simulator_opts model_opts; /* on the cone, a count and radii left out are the data's */
} spat_theta_null;

typedef struct {
    const char *name;
    const double *values;
    bool is_exact; /* a count, or a place that the caller chose */
} spat_theta_column;

typedef struct {
    size_t nrows, ncolumns;
    spat_theta_column columns[SPAT_MAX_THETA_COLUMNS];
    const char *const *tests; /* the rows' names, if they are tests */
    spat_trial trial;         /* of a statistic for each row; its nsim is 0 without simulations */
    void *storage;
} spat_theta_summary;

/* The points must be in the window. The summary borrows the window, and what `null` points to.
 * opts and null may be NULL. */
spat_status spat_theta_summarise(const spat_pattern *pattern, const spat_window *window,
                                 const spat_theta_opts *opts, const spat_theta_null *null,
                                 const spat_context *ctx, spat_theta_summary *out, spat_error *err);
void spat_theta_summary_free(spat_theta_summary *summary);

/* NULL if it has no such column. */
const double *spat_theta_values(const spat_theta_summary *summary, const char *name);

#endif
