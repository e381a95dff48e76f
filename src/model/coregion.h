/* The linear model of coregionalisation: structures that several variables share, each with a
 * matrix of sills. It is valid if those are positive semi-definite. */
#ifndef SPAT_MODEL_COREGION_H
#define SPAT_MODEL_COREGION_H

#include "model/covariance.h"
#include "spatial/comodel.h"

/* For the named variables, at distances among these points. So that their units cannot spoil a
 * system, each is taken times a factor that gives it the first one's variance. The pool owns the
 * terms. */
spat_status spat_coregion_init(spat_coregion *coregion, const spat_comodel *models,
                               const char *const *names, size_t n, const spat_points *pts,
                               spat_pool *pool, spat_error *err);

#endif
