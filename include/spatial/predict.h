/* Kriging in all its forms: of several variables, of skewed or dirty data, over polygons, and of
 * the chance of exceeding a level. krige(1) has the formulas. */
#ifndef SPATIAL_PREDICT_H
#define SPATIAL_PREDICT_H

#include "spatial/comodel.h"
#include "spatial/variables.h"
#include "spatial/window.h"
#include "spatial/xval.h"

#define SPAT_MAX_LEVELS 100 /* and Hermite terms */

/* What the distribution at a target comes from. */
typedef enum {
    SPAT_PREDICT_GAUSSIAN,    /* the kriging of the values, or of their transform */
    SPAT_PREDICT_INDICATOR,   /* that of each level's indicator, by its own model or a common one */
    SPAT_PREDICT_PROBABILITY, /* the cokriging of each indicator with the rank */
    SPAT_PREDICT_DISJUNCTIVE  /* the simple kriging of Hermite polynomials of the normal scores */
} spat_predict_method;

/* Zeroed: ordinary kriging, or cokriging, of the first variable. */
typedef struct {
    spat_krige_opts krige;  /* a neighbourhood is taken of each variable */
    spat_recoding recoding; /* its levels are those whose chances are wanted */
    spat_predict_method method;
    size_t hermite; /* terms of disjunctive kriging; 0: 20 */
    double affine;  /* positive: the variance of a block over that of a point, given the data */

    /* The covariates are not a drift, but variables of these names that are known at each target.
     */
    const char *const *collocated;

    /* The known means after krige.mean: of the other variables, or of the other indicators. Those
     * of collocated variables need no krige.mean, and are by default their averages in the data. */
    const double *means;
    size_t nmeans;

    /* Positive: each datum is first pulled to within so many standard errors of its prediction from
     * the rest. With `robust`, that prediction is the weighted median. */
    double winsor;
    bool robust;

    bool no_variance; /* faster, but leaves the second layer undefined */
    bool diagnostics;
} spat_predict_opts;

/* One thread at a time may use it. */
typedef struct spat_predictor spat_predictor;

/* Borrows all its arguments but ctx and opts itself, which may be NULL. */
spat_status spat_predictor_new(const spat_variables *variables, const spat_comodel *models,
                               const spat_predict_opts *opts, const spat_context *ctx,
                               spat_predictor **out, spat_error *err);
void spat_predictor_free(spat_predictor *predictor);

/* The results: pred and var on the data's scale, the chance of exceeding each level, and any
 * diagnostics. Returns their number. *names lasts as long as the predictor. */
size_t spat_predictor_layers(const spat_predictor *predictor, const char *const **names);

/* Fills each layer with a number for each target, as spat_kriger_predict() does. */
spat_status spat_predictor_at(spat_predictor *predictor, const spat_points *targets, double *layers,
                              spat_error *err);

/* The same for the averages over polygons. `described` has a row for each, with its covariates; its
 * coordinates are not read. A polygon that is NULL is missing. The neighbours are those of the
 * centroid. */
spat_status spat_predictor_over(spat_predictor *predictor, const spat_window *const *polygons,
                                const spat_points *described, double *layers, spat_error *err);

/* As spat_kriger_report(). */
spat_status spat_predictor_report(spat_predictor *predictor, spat_error *err);

/* The kriger of the Gaussian method, on its own scale, for its weights. */
spat_kriger *spat_predictor_kriger(const spat_predictor *predictor);

/* Validates the prediction of the first variable's measurements. The further results are the
 * chances, and in leaving one out of Winsorised data, the edited value. With whole_sites, the other
 * variables are withheld at a datum's site too. Either opts may be NULL. */
spat_status spat_xval_predictor(const spat_variables *variables, const spat_comodel *models,
                                const spat_predict_opts *predict_opts, bool whole_sites,
                                const spat_xval_opts *opts, const spat_context *ctx, spat_xval *out,
                                spat_error *err);

/* Brier's score of a further result, as the chance of exceeding this level. */
double spat_xval_brier(const spat_xval *xval, size_t further, double level);

#endif
