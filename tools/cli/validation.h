/* The options and the table of a cross-validation. */
#ifndef CLI_VALIDATION_H
#define CLI_VALIDATION_H

#include "seed.h"

typedef struct {
    spat_xval_opts opts;
    const char *test_file;
    bool summary;

    spat_dataset *test;
    spat_xval result;
} cli_validation;

extern const cli_option cli_validation_options[];

/* clang-format off */
#define CLI_VALIDATION_GROUPS(title, v) \
    {title, cli_validation_options, v}, \
    {NULL, cli_seed_options, &(v)->opts.seed}
/* clang-format on */

/* Call it before the data are read. */
spat_status cli_validation_begin(cli *c, const cli_validation *validation);

/* Reads the test set, opens the output, and completes the options. */
spat_status cli_validation_open(cli *c, cli_validation *validation, const spat_dataset *data);

/* `further` names the result's further columns, which a summary leaves out. */
spat_status cli_validation_write(cli *c, const cli_validation *validation, const spat_dataset *data,
                                 const char *const *further);
void cli_validation_release(cli_validation *validation);

#endif
