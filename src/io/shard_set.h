/* All the shards of one job. */
#ifndef SPAT_IO_SHARD_SET_H
#define SPAT_IO_SHARD_SET_H

#include "io/shard_format.h"

typedef struct {
    size_t nfiles, nstretches;
    spat_shard_file *files;
    spat_stretch *stretches; /* in the merged order */
} spat_shard_set;

/* Refuses a shard that is damaged, foreign, repeated or missing, and repeats the warnings of the
 * rest. Close the set whatever the outcome. */
spat_status spat_shard_set_open(spat_shard_set *set, const char *const *paths, size_t npaths,
                                const spat_context *ctx, spat_error *err);
void spat_shard_set_close(spat_shard_set *set);

#endif
