/* The mode of krige that writes the data with their declustering weights. */
#ifndef CLI_DECLUSTER_H
#define CLI_DECLUSTER_H

#include "kriging.h"

typedef struct {
    const char *method; /* NULL if it was not asked for */
} cli_decluster;

extern const cli_option cli_decluster_options[];

/* Refuses the tool's options that have no bearing on it, reads the data and any model that it
 * needs, opens the output and writes it. Call cli_kriging_release() afterwards. */
spat_status cli_decluster_run(cli *c, const cli_decluster *decluster, cli_kriging *kriging);

#endif
