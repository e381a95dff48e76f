/* Named linear functions of a regression's coefficients. */
#ifndef SPAT_DESIGN_FUNCTIONS_H
#define SPAT_DESIGN_FUNCTIONS_H

#include "design/regressors.h"

typedef struct {
    size_t n;
    const char **names;
    double *weights; /* a row for each, with a weight for each column of X */
} spat_functions;

/* The coefficients, with the trend's in the coordinates' own powers. The pool owns the result. */
spat_status spat_coefficient_functions(const spat_regressors *x, spat_functions *out,
                                       spat_pool *pool, spat_error *err);

/* The mean at each level of a factor, with the covariates at their own means, and equal weights on
 * the combinations of the other factors. Of nested factors, only those that occur count. */
spat_status spat_mean_functions(const spat_regressors *x, const char *factor, spat_functions *out,
                                spat_pool *pool, spat_error *err);

/* Reads "[NAME=]SUM" into a share for each function. The name is the first *name_length letters. */
spat_status spat_contrast_parse(const char *text, const spat_functions *functions, double *shares,
                                size_t *name_length, spat_error *err);

#endif
