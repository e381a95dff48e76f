/* Runs simulations side by side, and hands over their results in order. */
#ifndef SPAT_PATTERN_REPLICATES_H
#define SPAT_PATTERN_REPLICATES_H

#include "spatial/shard.h"
#include "spatial/trial.h"

typedef struct {
    size_t nsim, n; /* each gives n numbers */
    spat_replica simulate;
    const void *user;
    spat_shard shard;
    uint64_t first_place; /* simulation k is this item of the job, plus k */
    /* Gets the numbers of some simulations, and their results end to end. */
    spat_status (*take)(void *taker, const size_t *numbers, size_t count, const double *results,
                        spat_error *err);
    void *taker;
} spat_replicates;

/* A failure is that of the first simulation that failed. */
spat_status spat_replicates_run(const spat_replicates *replicates, const spat_context *ctx,
                                spat_error *err);

#endif
