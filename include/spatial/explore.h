/* Checks of data before any model is fitted: Cressie (1993), section 2.2. Rows, columns and layers
 * are those of a median polish, and `snap` is as there. Release each result with
 * spat_explored_free(its storage); after a failure it is NULL. */
#ifndef SPATIAL_EXPLORE_H
#define SPATIAL_EXPLORE_H

#include "spatial/grid.h"

typedef struct {
    double level, n, mean, median;
    double iqr; /* between Tukey's hinges */
    double u;   /* the standardised mean less median, eq. 2.2.4; NaN if iqr is 0 */
} spat_margin;

typedef struct {
    size_t n[3]; /* columns, rows and layers */
    spat_margin *along[3];
    void *storage;
} spat_margins;

spat_status spat_margins_compute(const spat_points *pts, spat_grid snap, const spat_context *ctx,
                                 spat_margins *out, spat_error *err);

/* Two rows, through the pairs of their data that share a column; or the other way about. */
typedef struct {
    double level, other, dist, np;
    double p; /* their mean root difference less that of all rows so far apart, eq. 2.2.9 */
    double q; /* the root of np times p over the latter; NaN if that is 0 */
} spat_pocket;

typedef struct {
    size_t n;
    spat_pocket *of; /* by level, then by the other; those with no pairs are left out */
    void *storage;
} spat_pockets;

/* axis is 1 to compare rows, and 0 for columns. The data are in two dimensions. */
spat_status spat_pockets_compute(const spat_points *pts, spat_grid snap, int axis,
                                 const spat_context *ctx, spat_pockets *out, spat_error *err);

typedef struct {
    double low, high; /* the least and greatest rounded value that belong on it */
    double n;
    const char *text; /* as "13|11" */
} spat_stem;

typedef struct {
    size_t n;
    spat_stem *of; /* rising, with the empty ones between */
    void *storage;
} spat_stems;

/* A stem-and-leaf display of about 10 log10(n) lines at most. Values are rounded to the leaf. */
spat_status spat_stems_compute(const spat_points *pts, spat_stems *out, spat_error *err);

void spat_explored_free(void *storage);

#endif
