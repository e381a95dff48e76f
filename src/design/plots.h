/* Which plots of a field trial adjoin. */
#ifndef SPAT_DESIGN_PLOTS_H
#define SPAT_DESIGN_PLOTS_H

#include "core/memory.h"
#include "spatial/gls.h"

typedef struct {
    size_t a, b; /* rows */
    size_t kind; /* which coefficient it has */
} spat_border;

typedef struct {
    size_t n, nborders, nkinds;
    spat_border *borders;
    size_t *place; /* of each row, in an order that keeps neighbours close: */
    size_t band;   /* no further apart than this */
} spat_plots;

/* Plots adjoin if they are next on a line along an axis, in one group, and less than 1.5 times the
 * median of such steps apart. The pool owns the result. */
spat_status spat_plots_init(spat_plots *plots, const spat_points *sites, spat_along along,
                            const spat_context *ctx, spat_pool *pool, spat_error *err);

/* The sets of plots that borders join, numbered as they first appear. False if memory ran out. */
bool spat_plots_strips(const spat_plots *plots, spat_factor *strips, spat_pool *pool);

#endif
