/* The options that krige and xval share, and those of a median polish. */
#ifndef CLI_KRIGING_H
#define CLI_KRIGING_H

#include "recoding.h"

typedef struct {
    const char *expression, *model_file, *covariates;
    spat_comodel *models;
    const spat_model *model; /* that of the first variable */
    spat_dataset *data;

    /* The rest is for cli_prediction_read(). */
    const char *means, *errors;
    cli_reals block, mean_list;
    cli_recoding recoding;
    bool collocated;
    const char *names[SPAT_MAX_COVARIATES];
    spat_predict_opts opts;
} cli_kriging;

extern const cli_option cli_model_options[], cli_mean_options[], cli_polish_options[],
    cli_neighbourhood_options[], cli_support_options[], cli_cokriging_options[],
    cli_exceedance_options[], cli_dirt_options[];

/* clang-format off */
#define CLI_KRIGING_GROUPS(k)                                                  \
    {"Model", cli_model_options, k},                                           \
    {"Mean (unknown and constant by default)", cli_mean_options, k},           \
    {NULL, cli_polish_options, &(k)->opts.krige.polish},                       \
    {"Neighbourhood (all data by default)", cli_neighbourhood_options, k},     \
    {"Support", cli_support_options, k},                                       \
    {"Several variables (-z A,B cokriges A), and time", cli_cokriging_options, k}, \
    {NULL, cli_time_options, &(k)->recoding},                                  \
    {"Skewed data and exceedance", cli_transform_options, &(k)->recoding},     \
    {NULL, cli_exceedance_options, k},                                         \
    {"Dirty data, and other weights", cli_dirt_options, k}
/* clang-format on */

/* Each of these reads; release what it read whatever happens. They take in turn any models; the
 * model of one variable; that and the data; and all that a predictor needs. */
spat_status cli_kriging_read_models(cli *c, cli_kriging *kriging);
spat_status cli_kriging_read_model(cli *c, cli_kriging *kriging);
spat_status cli_kriging_read(cli *c, cli_kriging *kriging);
spat_status cli_prediction_read(cli *c, cli_kriging *kriging);
void cli_kriging_release(cli_kriging *kriging);

/* Makes room for a predictor's layers at n targets, and a column for each. NULL if there is none.
 */
double *cli_layer_columns(const spat_predictor *predictor, size_t n, bool with_var,
                          spat_buffer *room, spat_column *columns, size_t *width);

#endif
