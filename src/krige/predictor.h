/* The inside of a predictor: one or more krigers, and a scheme that turns their estimates into
 * results on the data's scale. */
#ifndef SPAT_KRIGE_PREDICTOR_H
#define SPAT_KRIGE_PREDICTOR_H

#include "krige/kriger.h"
#include "spatial/predict.h"

typedef struct {
    spat_status (*prepare)(spat_predictor *p, spat_error *err);
    /* From each kriger's estimate at a target that is no datum, sets pred, var and the chances. */
    void (*finish)(const spat_predictor *p, const spat_estimate *estimates, double *results);
} spat_scheme;

extern const spat_scheme spat_gaussian_scheme, spat_indicator_scheme, spat_disjunctive_scheme;

struct spat_predictor {
    spat_context ctx;
    spat_pool pool;
    spat_predict_opts opts;
    const spat_comodel *models;
    bool whole_sites;
    bool as_measured; /* a target has measurement error, as a datum that is held out does */

    spat_merged merged[SPAT_MAX_VARIABLES];
    spat_recoded recoded; /* those, transformed and edited */
    const double *values; /* of the first, edited but on the data's scale */
    spat_kriging setup;   /* of the recoded variables, but for the model */

    const spat_scheme *scheme;
    void *state; /* the scheme's */
    size_t nkrigers;
    spat_kriger *krigers[SPAT_MAX_LEVELS];
    size_t nlayers;
    const char **names;
    size_t unbacked; /* targets whose estimate has no value on the data's scale */
};

/* With the fields up to as_measured set, and the context resolved. Free it whatever the outcome. */
spat_status spat_predictor_prepare(spat_predictor *p, const spat_variables *variables,
                                   spat_error *err);
spat_status spat_predictor_add_kriger(spat_predictor *p, const spat_kriging *setup,
                                      const spat_krige_opts *opts, spat_error *err);

/* Whether, by default, all of a variable's data at one site are used. */
bool spat_takes_repeats(const spat_variables *variables, size_t variable,
                        const spat_comodel *models, spat_predict_method method);

/* Edits the first variable as opts.winsor says, for a setup that has its model. */
spat_status spat_predictor_winsorise(spat_predictor *p, spat_error *err);

/* The job gives the targets, or says to leave out. */
spat_status spat_predictor_run(spat_predictor *p, spat_krige_job job, double *layers,
                               spat_error *err);

/* That of the kriger with the most trouble. */
const spat_tally *spat_predictor_tally(const spat_predictor *p);
void spat_warn_of_unbacked(size_t count, const spat_context *ctx);

/* The level that a point must exceed for the target to exceed its i-th, under the affine
 * correction.
 */
double spat_point_level(const spat_predictor *p, size_t i, double pred);

/* Brings chances into [0, 1], and makes them fall: the mean of a pass from each end. */
void spat_repair_order(double *chances, size_t n);

#endif
