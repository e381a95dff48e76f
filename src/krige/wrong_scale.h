/* Misuses of a transform that would give wrong results and no other sign. */
#ifndef SPAT_KRIGE_WRONG_SCALE_H
#define SPAT_KRIGE_WRONG_SCALE_H

#include "spatial/model.h"
#include "spatial/transform.h"

/* Warns if the transformed data differ far more or less than the model says. Those with a trend,
 * covariates or errors of their own may differ more. */
void spat_warn_of_wrong_scale(const spat_points *transformed, const spat_model *model,
                              bool has_trend, const spat_context *ctx);

/* Warns if so many values are tied that their normal scores are far from normal. */
void spat_warn_of_ties(const spat_points *pts, const spat_transform *transform,
                       const spat_context *ctx);

#endif
