/* The table of krige --show-weights. */
#ifndef CLI_WEIGHTS_H
#define CLI_WEIGHTS_H

#include "targets.h"

/* A row for each target of the batch and each of its data; one row of NA if it has none. */
spat_status cli_write_weights(cli *c, cli_targets *targets, spat_kriger *kriger,
                              const spat_dataset *data);

#endif
