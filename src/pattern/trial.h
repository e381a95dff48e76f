/* A trial's simulations as they come in, from its own run or from shards. */
#ifndef SPAT_PATTERN_TRIAL_H
#define SPAT_PATTERN_TRIAL_H

#include "core/memory.h"
#include "spatial/trial.h"

typedef struct {
    spat_trial trial;
    size_t seen;
    double *values; /* the observed, then each simulation's */
    spat_pool pool;
} spat_hearing;

spat_status spat_trial_check(const spat_trial *trial, spat_error *err);

/* Borrows the trial's sides. Release hearing->pool whatever the outcome. */
spat_status spat_hearing_begin(spat_hearing *hearing, const spat_trial *trial, spat_error *err);
void spat_hearing_add(spat_hearing *hearing, const double *statistics, size_t count);
spat_status spat_hearing_end(const spat_hearing *hearing, const spat_context *ctx,
                             spat_verdict *out, spat_error *err);

#endif
