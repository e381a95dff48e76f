/* Gathers the curves of simulations, in their order, into an envelope and tests. */
#ifndef SPAT_PATTERN_COLLECT_H
#define SPAT_PATTERN_COLLECT_H

#include "core/memory.h"
#include "spatial/pattern.h"

typedef struct {
    spat_null null;
    spat_curve *curve; /* the data's */
    double *kept;      /* that and the simulations', if they are needed */
    size_t seen, empty;
    spat_pool pool;
} spat_collector;

/* Some simulations. Unless all are needed, the curves may be just their extremes. */
typedef struct {
    size_t count, empty, ncurves;
    const double *curves;
} spat_batch;

/* The plain extremes need no memory of the curves. */
static inline bool spat_needs_every_curve(const spat_null *null)
{
    return null->test || null->global || null->rank > 1;
}

/* Release collector->pool afterwards, whatever the outcome. */
spat_status spat_collector_init(spat_collector *collector, const spat_null *null, spat_curve *curve,
                                spat_error *err);
void spat_collector_add(spat_collector *collector, spat_batch batch);
spat_status spat_collector_finish(spat_collector *collector, const spat_context *ctx,
                                  spat_error *err);

/* Widens lo and hi, which start as NaN, to hold curves of n values. */
void spat_widen(double *lo, double *hi, size_t n, const double *curves, size_t ncurves);

/* What a shard sends in place of those: the data's curve, and a batch. */
spat_status spat_send_curve(const spat_portion *portion, const spat_null *null,
                            const spat_curve *curve, spat_error *err);
spat_status spat_send_batch(const spat_portion *portion, const spat_null *null, size_t n,
                            const size_t *simulations, spat_batch batch, spat_error *err);

#endif
