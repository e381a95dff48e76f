/* The options that put data in the form in which they are analysed. */
#ifndef CLI_RECODING_H
#define CLI_RECODING_H

#include "cli.h"

typedef struct {
    const char *transform, *weights, *time;
    cli_reals levels; /* the tool has its own option for these, if any */
    bool uses_ranks;  /* whatever the transform */
    spat_recoding opts;
} cli_recoding;

extern const cli_option cli_transform_options[], cli_time_options[];

/* Completes the options, and those of the columns. Call it before the data are read. */
spat_status cli_recoding_settle(cli *c, cli_recoding *recoding);

#endif
