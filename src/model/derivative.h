/* The derivatives of a covariance by its parameters. */
#ifndef SPAT_MODEL_DERIVATIVE_H
#define SPAT_MODEL_DERIVATIVE_H

#include "model/covariance.h"
#include "model/model.h"

/* By the sill itself of nug and err, by an angle in degrees, and by the logarithm of all else. A
 * free slope is taken as gamma across the extent. cov is the model's own, and is borrowed. False if
 * memory ran out. */
bool spat_derivative_init(spat_derivative *out, const spat_covariance *cov, const spat_model *model,
                          size_t structure, spat_param param, spat_domain *domain);

/* The most factors of a term whose shape can be free. */
#define SPAT_MOST_FACTORS (SPAT_MAX_PARTS / 2)

#endif
