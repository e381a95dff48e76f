/* What every form of sample variogram starts from: classes, directions, values and tiles. */
#ifndef SPAT_VARIOGRAM_SETUP_H
#define SPAT_VARIOGRAM_SETUP_H

#include "geom/tiles.h"
#include "kernel/kernel.h"
#include "spatial/variogram.h"

typedef struct {
    double azimuth, dip; /* NaN where not asked for */
    spat_cone cone;
    spat_pair_rule rule;
} spat_direction;

typedef struct {
    const spat_points *pts;
    spat_vgram_opts opts;
    spat_context ctx;
    const spat_kernels *kernels;
    spat_pool pool;

    size_t nclasses;
    double *breaks; /* the upper limit of each class */
    double slack;
    size_t ndirections; /* at least 1 */
    spat_direction *directions;
    const double *value; /* after any drift or centre is taken off */
    double variance;     /* about that centre, for a covariogram */
    spat_tiling *tiling;
    spat_tiling *heads; /* NULL, or a second variable, at which the lags from the first end */
    const spat_portion *portion; /* NULL for the whole job */
} spat_vgram_setup;

/* Release setup->pool afterwards, whatever the outcome. */
spat_status spat_vgram_prepare(spat_vgram_setup *setup, const spat_points *pts,
                               const spat_vgram_opts *opts, const spat_context *ctx,
                               spat_error *err);

/* The steps of that. The values of *pts give way to those that the pairs are formed of, which the
 * pool owns. The classes and directions suit any of the sites; where the two ends of a pair are
 * told apart, distance 0 has a class to itself, and a direction does not hold its opposite. */
spat_status spat_vgram_check_options(const spat_vgram_opts *opts, const spat_points *pts,
                                     spat_error *err);
spat_status spat_vgram_values(spat_points *pts, const spat_vgram_opts *opts,
                              const spat_context *ctx, spat_pool *pool, double *variance,
                              spat_error *err);
spat_status spat_vgram_lay_out(spat_vgram_setup *setup, const spat_points *sites,
                               const spat_vgram_opts *opts, bool is_ordered,
                               const spat_context *ctx, spat_error *err);

static inline bool spat_vgram_is_centred(const spat_vgram_opts *opts)
{
    return opts->covariogram || opts->cross == SPAT_CROSS_PSEUDO;
}

/* The variogram or map of a setup; or it sends the portion's part. */
spat_status spat_vgram_estimate(spat_vgram_setup *setup, bool as_map, spat_vgram *out,
                                spat_error *err);

/* A walk over the pairs of a direction, out to the cutoff. */
spat_pair_walk spat_vgram_walk(const spat_direction *direction,
                               void (*visit)(void *user, size_t tile, size_t other), void *user);

/* Takes that walk from one tile, to the others or to the heads; and gives a tile that it visits. */
void spat_vgram_walk_from(const spat_vgram_setup *setup, size_t tile, const spat_pair_walk *walk);
const spat_tile *spat_vgram_partner(const spat_vgram_setup *setup, size_t other);

typedef struct {
    double count, dist, statistic;
} spat_pair_totals;

/* Adds the pairs of two tiles to sums that are laid out as the kernel's, with `lanes` lanes. */
typedef struct {
    size_t nslots, lanes;
    double upper2;
    void (*add)(const void *user, const spat_pair_rule *rule, const spat_tile *a,
                const spat_tile *b, double *sums);
    const void *user;
} spat_summation;

/* Sums over all pairs, in parallel and in a fixed order: nslots totals for each direction, which
 * the setup's pool owns. With totals NULL, it sends those of the portion's parts instead. */
spat_status spat_vgram_sum(spat_vgram_setup *setup, const spat_summation *how,
                           spat_pair_totals **totals, spat_error *err);
void spat_add_totals(spat_pair_totals *totals, const double *more, size_t nslots);

/* From the totals to out->lags; and then, for classes, without the empty ones. pts may be NULL. */
spat_status spat_vgram_fill_classes(const spat_vgram_setup *setup, const spat_pair_totals *totals,
                                    spat_vgram *out, spat_error *err);
spat_status spat_vgram_fill_map(const spat_vgram_setup *setup, const spat_pair_totals *totals,
                                spat_vgram *out, spat_error *err);
spat_status spat_vgram_drop_empty(spat_vgram *vgram, const spat_points *pts, double cutoff,
                                  spat_error *err);

/* The map, or the portion's part of it. */
spat_status spat_vgram_by_cell(spat_vgram_setup *setup, spat_vgram *out, spat_error *err);

/* The first number of what a portion sends. Totals go on with their direction. */
enum { SPAT_SENT_PLAN, SPAT_SENT_TOTALS, SPAT_SENT_LAG, SPAT_SENT_HEADING };
spat_status spat_vgram_send_plan(const spat_vgram_setup *setup, const spat_vgram *form,
                                 size_t nslots, spat_error *err);
/* Those of the lags that are the portion's own. */
spat_status spat_vgram_send_lags(const spat_vgram_setup *setup, const spat_lag *lags, size_t n,
                                 spat_error *err);

/* The estimate from a class's totals; NaN but for np if it is empty. */
spat_lag spat_vgram_lag(const spat_vgram_setup *setup, const spat_direction *direction,
                        spat_pair_totals totals);

/* Eq. 2.4.12, from the mean or median of np root differences. */
double spat_robust_gamma(double root, double np);

/* Completes the median estimate and the boxes of nclasses lags for each direction, or of those
 * that are the portion's. */
spat_status spat_vgram_quantiles(const spat_vgram_setup *setup, spat_lag *lags, spat_error *err);

/* The slope estimator, which has its own lags. */
spat_status spat_vgram_slope(const spat_vgram_setup *setup, spat_vgram *out, spat_error *err);

#endif
