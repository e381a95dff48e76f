/* Joins the shards of a job into the output that the whole job would have written. */
#ifndef SPATIAL_MERGE_H
#define SPATIAL_MERGE_H

#include "spatial/write.h"

typedef struct {
    char tool[32];
    spat_shard shard;
    uint64_t job; /* the same in all the shards of one job */
} spat_shard_info;

/* Reads a whole shard, and fails if it is cut short or damaged. path "-" is the standard input. */
spat_status spat_shard_inspect(const char *path, spat_shard_info *info, spat_error *err);

/* The paths may be in any order. All are checked before anything is written. A format, digits or
 * layer that opts leaves open is that of the shards. Their warnings are given again. */
spat_status spat_merge(const char *const *paths, size_t npaths, const spat_write_opts *opts,
                       const spat_context *ctx, spat_error *err);

#endif
