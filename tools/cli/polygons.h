/* Polygons as targets. */
#ifndef CLI_POLYGONS_H
#define CLI_POLYGONS_H

#include "cli.h"

/* Writes each row of the table with its polygon's results. */
spat_status cli_predict_polygons(cli *c, const char *path, const spat_dataset *data,
                                 spat_predictor *predictor, bool with_var);

#endif
