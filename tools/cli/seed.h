/* The seed of a random job. */
#ifndef CLI_SEED_H
#define CLI_SEED_H

#include "cli.h"

/* Its base is a uint64_t. */
extern const cli_option cli_seed_options[];

/* Without --seed, takes one from the system and reports it; shards cannot agree on one so. */
spat_status cli_settle_seed(cli *c, uint64_t *seed);

#endif
