/* The options that give a point-process model. */
#ifndef CLI_PROCESS_H
#define CLI_PROCESS_H

#include "cli.h"

typedef struct {
    const char *expression, *model_file, *intensity_file, *retention_file, *potential_file,
        *radial_file;
    cli_texts grids;
    spat_simulator_opts opts;
    spat_process *model;
    spat_raster intensity, retention;
    spat_potential potential;
    spat_radial radial;
    spat_simulator *simulator;
} cli_process;

extern const cli_option cli_process_options[];

/* Reads the model and its files, ready for spat_simulator_new(). */
spat_status cli_process_read(cli *c, cli_process *process);
void cli_process_release(cli_process *process);

#endif
