/* The options that krige and xval share, and those of a median polish. */
#ifndef CLI_KRIGING_H
#define CLI_KRIGING_H

#include "cli.h"

typedef struct {
    const char *expression, *model_file, *covariates;
    cli_reals block;
    spat_krige_opts opts;

    spat_comodel *models;
    const spat_model *model; /* that of the first variable */
    spat_dataset *data;
} cli_kriging;

extern const cli_option cli_model_options[], cli_mean_options[], cli_polish_options[],
    cli_neighbourhood_options[], cli_support_options[];

/* clang-format off */
#define CLI_KRIGING_GROUPS(k)                           \
    {"Model", cli_model_options, k},                    \
    {"Mean (unknown and constant by default)", cli_mean_options, k}, \
    {NULL, cli_polish_options, &(k)->opts.polish},      \
    {"Neighbourhood (all data by default)", cli_neighbourhood_options, k}, \
    {"Support", cli_support_options, k}
/* clang-format on */

/* Reads the model and the data, and completes the options. Release them whatever happens. */
spat_status cli_kriging_read(cli *c, cli_kriging *kriging);
spat_status cli_kriging_read_model(cli *c, cli_kriging *kriging);
void cli_kriging_release(cli_kriging *kriging);

#endif
