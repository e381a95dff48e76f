/* Seeded data of up to three variables, and their predictions by the library. */
#ifndef SUPPORT_SURVEY_H
#define SUPPORT_SURVEY_H

#include "support/plain_cokriging.h"
#include "support/sample.h"

/* Of several variables, each lacks a different quarter of the sites. With `errors`, the first has
 * variances of measurement error. Release with survey_free(). */
spat_variables survey_make(sample_spec spec, size_t nvariables, bool errors);
void survey_free(spat_variables *variables);

/* The rows that are not dropped. Release with spat_points_free(). */
spat_points survey_without(const spat_points *pts, const bool *dropped);

/* The predictor's layers at the targets. Release with free(). */
double *survey_predict(const spat_variables *variables, const spat_comodel *models,
                       const spat_predict_opts *opts, const spat_context *ctx,
                       const spat_points *targets);

/* Requires these estimates, of which at most half may be missing. */
void assert_estimates(const double *pred, const double *var, const plain_estimate *expected,
                      size_t n, double tolerance);

#endif
