/* Sample variograms: Cressie (1993), sections 2.2 and 2.4. Always gamma, never 2 gamma. */
#ifndef SPATIAL_VARIOGRAM_H
#define SPATIAL_VARIOGRAM_H

#include "spatial/grid.h"
#include "spatial/shard.h"

#define SPAT_MAX_CLASSES 100000
#define SPAT_MAX_DIRECTIONS 360
#define SPAT_MAX_MAP_CELLS 4e6

typedef enum {
    SPAT_VGRAM_CLASSICAL, /* eq. 2.4.2 */
    SPAT_VGRAM_ROBUST,    /* eq. 2.4.12, Cressie and Hawkins */
    SPAT_VGRAM_MEDIAN,    /* eq. 2.4.13 */
    SPAT_VGRAM_SLOPE      /* eq. 2.4.15; needs evenly spaced transects */
} spat_estimator;

typedef enum { SPAT_CENTRE_MEAN, SPAT_CENTRE_MEDIAN } spat_centre;

typedef enum {
    SPAT_CROSS_INCREMENTS, /* eq. 2.3.20 */
    SPAT_CROSS_PSEUDO      /* eq. 2.3.19, of centred variables */
} spat_cross_form;

/* Classes are (lower, upper], with distance 0 in the first. If the points have groups, only pairs
 * within a group count. If they have covariates, or trend > 0, least-squares residuals are used. */
typedef struct {
    double cutoff;        /* 0: width * nlags if both are set, else a third of the diagonal */
    size_t nlags;         /* 0: 15 */
    double width;         /* 0: cutoff / nlags */
    const double *breaks; /* rising upper limits, in place of the three above */
    size_t nbreaks;
    spat_estimator estimator;
    const double *azimuths; /* degrees clockwise from north; none: all directions together */
    size_t nazimuths;
    const double *dips; /* degrees above the horizontal; each is taken with each azimuth */
    size_t ndips;
    bool has_tolerance;
    double tolerance; /* degrees either side; default 90 / nazimuths, or 22.5 for one */
    double bandwidth; /* greatest distance from the direction's axis; 0: no limit */
    int trend;        /* degree of a polynomial in the coordinates: 0, 1 or 2 */
    bool covariogram; /* eq. 2.4.4 in place of gamma */
    spat_centre centre;
    bool boxes;            /* also summarise each class's cloud */
    spat_cross_form cross; /* for several variables */
    bool relative;         /* eq. 2.3.17: each value is divided by the mean of its group */
} spat_vgram_opts;

typedef struct {
    double np;    /* pairs, each counted once */
    double dist;  /* their mean distance */
    double gamma; /* semivariance, or covariance */
    double azimuth, dip;
    double box[5]; /* least, lower hinge, median, upper hinge, greatest: of half squared
                      differences if the estimator is classical, else of root differences */
} spat_lag;

typedef struct {
    size_t n;
    spat_lag *lags;
    bool has_azimuth, has_dip;
    double variance; /* the covariogram at lag 0 */
    bool has_boxes, is_covariogram;
    spat_grid cells; /* of a map; else its dim is 0 */
} spat_vgram;

/* Classes by direction, then distance; empty ones are left out. opts may be NULL. */
spat_status spat_vgram_compute(const spat_points *pts, const spat_vgram_opts *opts,
                               const spat_context *ctx, spat_vgram *out, spat_error *err);

/* One lag for each node of *cells, a grid of lag vectors centred on zero, in the grid's order.
 * An empty cell has np 0 and NaN elsewhere. */
spat_status spat_vgram_map(const spat_points *pts, const spat_vgram_opts *opts,
                           const spat_context *ctx, spat_grid *cells, spat_vgram *out,
                           spat_error *err);

void spat_vgram_free(spat_vgram *vgram);

/* One shard's part of either of those, and the joining of the parts. *merger starts as NULL. */
spat_status spat_vgram_portion(const spat_points *pts, const spat_vgram_opts *opts, bool as_map,
                               const spat_portion *portion, const spat_context *ctx,
                               spat_error *err);
typedef struct spat_vgram_merger spat_vgram_merger;
spat_status spat_vgram_merger_add(spat_vgram_merger **merger, const double *numbers, size_t n,
                                  spat_error *err);
spat_status spat_vgram_merger_finish(spat_vgram_merger *merger, spat_vgram *out, spat_error *err);
void spat_vgram_merger_free(spat_vgram_merger *merger);

typedef struct {
    double dist;
    double gamma; /* half the squared difference, or the product for a covariogram */
    double root;  /* the square root of the absolute difference */
    double azimuth, dip;
    double line[2];
    double lag; /* the upper limit of its class */
    /* The head lies in the direction from the tail; or, without one, comes later in the data. */
    double tail, head; /* their values */
    double tail_line, head_line;
    uint64_t place; /* among the items that are dealt to shards */
} spat_cloud_pair;

typedef spat_status (*spat_cloud_sink)(void *user, const spat_cloud_pair *pairs, size_t n,
                                       spat_error *err);

/* Hands every pair within the cutoff to sink, in batches, by direction and then in row order. */
spat_status spat_vgram_cloud(const spat_points *pts, const spat_vgram_opts *opts,
                             const spat_context *ctx, spat_cloud_sink sink, void *user,
                             spat_error *err);
/* No other shard's pairs fall within one of these batches. */
spat_status spat_vgram_cloud_shard(const spat_points *pts, const spat_vgram_opts *opts,
                                   spat_shard shard, const spat_context *ctx, spat_cloud_sink sink,
                                   void *user, spat_error *err);

#endif
