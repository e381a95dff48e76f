/* How far a pattern is from a fitted Poisson intensity. */
#ifndef SPAT_INFERENCE_RESIDUALS_H
#define SPAT_INFERENCE_RESIDUALS_H

#include "inference/fitting.h"

/* Kolmogorov and Smirnov's distance from uniformity of the rescaled x, and of y. */
spat_status spat_residual_distances(const spat_ppfit_job *job, const spat_ppfit *fit,
                                    double distances[2], spat_error *err);

#endif
