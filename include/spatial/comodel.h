/* Models of several variables: one for each variable, and a cross model for each pair. */
#ifndef SPATIAL_COMODEL_H
#define SPATIAL_COMODEL_H

#include "spatial/model.h"

#define SPAT_MAX_PAIRS 256
#define SPAT_PAIR_NAME 256

/* A list of models, each labelled "A" or "A:B"; or one model with the label "", which serves any
 * one variable. A cross model may have negative sills. Whether the models are valid together is
 * checked where they are used together. */
typedef struct spat_comodel spat_comodel;

/* Reads a plain expression, or "A=EXPR;B=EXPR;A:B=EXPR". *out is NULL after a failure. */
spat_status spat_comodel_parse(const char *expression, spat_comodel **out, spat_error *err);
void spat_comodel_free(spat_comodel *comodel);

/* Appends a copy of the model. *comodel starts as NULL; release it whatever the outcome. */
spat_status spat_comodel_add(spat_comodel **comodel, const char *pair, const spat_model *model,
                             spat_error *err);

size_t spat_comodel_size(const spat_comodel *comodel);
const char *spat_comodel_pair(const spat_comodel *comodel, size_t i);
const spat_model *spat_comodel_model(const spat_comodel *comodel, size_t i);

/* The cross model of a and b, in either order and any case; or with b NULL, a's own. It is
 * borrowed. Fails, listing the pairs, if there is none. */
spat_status spat_comodel_find(const spat_comodel *comodel, const char *a, const char *b,
                              const spat_model **out, spat_error *err);

#endif
