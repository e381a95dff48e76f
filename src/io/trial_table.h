/* Joins the shards of one trial after another. */
#ifndef SPAT_IO_TRIAL_TABLE_H
#define SPAT_IO_TRIAL_TABLE_H

#include "io/shard_format.h"
#include "pattern/trial.h"

/* Zeroed, it waits for a table. */
typedef struct {
    spat_block table;
    spat_hearing hearing;
} spat_trial_merger;

/* Takes the block in hand, which lies at this offset, and writes the table once it is complete. */
spat_status spat_trial_merger_add(spat_trial_merger *merger, const spat_block *block,
                                  uint64_t offset, spat_writer *writer, const spat_context *ctx,
                                  spat_error *err);
void spat_trial_merger_release(spat_trial_merger *merger);

#endif
