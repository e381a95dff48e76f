/* Prepares a model for the kernels. */
#ifndef SPAT_MODEL_COVARIANCE_H
#define SPAT_MODEL_COVARIANCE_H

#include "core/memory.h"
#include "kernel/covariance.h"
#include "spatial/model.h"
#include "spatial/points.h"

/* For distances among these points, whose dimension the model must be valid in. The pool owns any
 * interpolation tables. */
spat_status spat_covariance_init(spat_covariance *cov, const spat_model *model,
                                 const spat_points *pts, spat_pool *pool, spat_error *err);

#endif
