/* The options that give the classes of a sample variogram. */
#ifndef CLI_CLASSES_H
#define CLI_CLASSES_H

#include "cli.h"

typedef struct {
    spat_vgram_opts opts;
    cli_reals breaks, azimuths, dips;
} cli_classes;

extern const cli_option cli_class_options[], cli_direction_options[];

/* Completes classes->opts. */
void cli_classes_settle(const cli *c, cli_classes *classes);

#endif
