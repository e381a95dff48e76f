/* Gaussian likelihoods from dense matrices in long double: Cressie (1993), section 2.6.1. */
#ifndef SUPPORT_PLAIN_LIKELIHOOD_H
#define SUPPORT_PLAIN_LIKELIHOOD_H

#include <stdbool.h>
#include <stdint.h>

#include "spatial/model.h"
#include "spatial/points.h"

/* n rows of n; release with free(). lin and pow get a huge sill, which contrasts do not see. */
long double *plain_covariances(const spat_points *pts, const spat_model *model);

/* Minus the log-likelihood at the best trend, or minus the restricted one. */
double plain_likelihood(const spat_points *pts, int degree, bool restricted, const long double *k);

/* The inverse of k, less the trend's part if `restricted`. Release with free(). */
long double *plain_precision(const spat_points *pts, int degree, bool restricted,
                             const long double *k);

/* The regression of `row` on the rows `given`. Returns the variance that is left. */
long double plain_conditional(size_t n, const long double *k, size_t row, const size_t *given,
                              size_t count, long double *weights);

/* The lower Cholesky factor of the covariances, in n rows of n. Release with free(). */
double *plain_factor(const spat_points *pts, const spat_model *model);

/* Replaces the values by a Gaussian field of mean 0. */
void plain_simulate(spat_points *pts, const double *factor, uint64_t *state);

#endif
