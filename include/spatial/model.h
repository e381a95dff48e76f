/* Variogram models: sums and products of structures. spatial(7) defines the families. */
#ifndef SPATIAL_MODEL_H
#define SPATIAL_MODEL_H

#include <stdbool.h>
#include <stddef.h>

#include "spatial/error.h"

#define SPAT_MAX_STRUCTURES 16

typedef enum {
    SPAT_PSILL,   /* partial sill; the slope of lin and pow */
    SPAT_RANGE,   /* the range parameter along the major axis, not the practical range */
    SPAT_SHAPE,   /* smoothness, exponent, order or frequency */
    SPAT_AZIMUTH, /* of the major axis, in degrees clockwise from north */
    SPAT_RATIO,   /* minor range over major range */
    SPAT_DIP,     /* of the major axis, in degrees above the horizontal */
    SPAT_RAKE,    /* turn of the minor axes about the major, in degrees */
    SPAT_RATIO2,  /* third range over major range */
    SPAT_NPARAMS
} spat_param;

typedef struct spat_model spat_model;

/* Reads an expression such as "nug(0.1)+sph(1,60,azimuth=30,ratio=0.3)". A template, for
 * spat_vfit(), may also hold "?", "?START" and bare names. *out is NULL after a failure. */
spat_status spat_model_parse(const char *expression, spat_model **out, spat_error *err);
spat_status spat_model_parse_template(const char *expression, spat_model **out, spat_error *err);
void spat_model_free(spat_model *model);

size_t spat_model_size(const spat_model *model);
const char *spat_model_family(const spat_model *model, size_t structure);
/* Whether a structure multiplies the one before it, and is not added to it. */
bool spat_model_is_factor(const spat_model *model, size_t structure);
/* NaN where the family has no such parameter. */
double spat_model_param(const spat_model *model, size_t structure, spat_param param);
/* The parameter's name in expressions and in the model table. */
const char *spat_param_name(spat_param param);

/* The semivariance between two measurements this far apart (east, north, up); 0 at lag zero. */
double spat_model_gamma(const spat_model *model, const double lag[3]);

/* Fails unless the model is valid in dim dimensions, or on a sphere if sphere_radius > 0. */
spat_status spat_model_check(const spat_model *model, int dim, double sphere_radius,
                             spat_error *err);

#endif
