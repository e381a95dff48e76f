/* Parts of a job, for separate processes. A job is a row of items (targets, replicates, sets of
 * pairs), which are dealt out in runs. spmerge(1) describes the shard file. */
#ifndef SPATIAL_SHARD_H
#define SPATIAL_SHARD_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "spatial/error.h"

#define SPAT_MAX_SHARDS 100000
#define SPAT_LONGEST_RUN 16384

/* Part `index`, from 1, of `count`. Zeroed: the whole job. */
typedef struct {
    size_t index, count;
} spat_shard;

/* Reads "I/N"; or "slurm" or "slurm:FIRST-LAST", with the task from the environment. */
spat_status spat_shard_parse(const char *text, spat_shard *shard, spat_error *err);

/* The shard's first item at or after `from`, and in *end the end of its run. The runs start short
 * and grow, so the parts are even to a few percent wherever the job ends. */
uint64_t spat_shard_next(spat_shard shard, uint64_t from, uint64_t *end);
bool spat_shard_owns(spat_shard shard, uint64_t item);

/* Where a shard sends results that mean something only when merged. They must be merged in the
 * order of their places. The sink is never called from two threads at once. */
typedef struct {
    spat_shard shard;
    uint64_t first_place; /* of this job, where several share a shard */
    spat_status (*sink)(void *user, uint64_t place, const double *numbers, size_t n,
                        spat_error *err);
    void *user;
} spat_portion;

#endif
