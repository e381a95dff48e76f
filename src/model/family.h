/* The families of variogram structures, in one table. */
#ifndef SPAT_MODEL_FAMILY_H
#define SPAT_MODEL_FAMILY_H

#include <stdbool.h>
#include <stddef.h>

#include "kernel/covariance.h"

typedef enum {
    SPAT_KIND_NUGGET,
    SPAT_KIND_ERROR,
    SPAT_KIND_BOUNDED,  /* has a sill and a range */
    SPAT_KIND_UNBOUNDED /* has a slope */
} spat_kind;

typedef struct {
    const char *name;         /* NULL if the family has no shape */
    double above, highest;    /* above < shape <= highest */
    double fit_low, fit_high; /* what a fit explores */
} spat_shape;

typedef struct {
    const char *name, *long_name;
    /* gamma at unit sill, at the distance h >= 0 in units of the range */
    double (*semivariance)(double h, double shape);
    double (*steepness)(double h, double shape); /* h times the derivative of that */
    spat_kind kind;
    spat_form form;
    spat_shape shape;
    /* The greatest dimension, up to 3, in which it is valid. */
    int (*dimensions)(double shape);
    /* It is valid with great-circle distance, at any range, up to this shape; NAN: it is not. */
    double sphere_shape;
    bool city_block; /* h is a sum along the axes, which makes exp separable */

    /* Above 0, `semivariance` is minus a generalised covariance, which holds only for weights that
     * reproduce polynomials of this degree. */
    int order;
    int power; /* of h in such a one, or in lin; else 0 */
} spat_family;

extern const spat_family spat_families[];
extern const size_t spat_nfamilies;

/* By short or long name, in any case; NULL if there is none. */
const spat_family *spat_family_named(const char *name, size_t length);

/* What a unit slope of an unbounded family comes to, with this length as the unit of distance. */
double spat_family_growth(const spat_family *family, double length, double shape);

/* The form that evaluates the family at this shape. */
spat_form spat_family_form(const spat_family *family, double shape);

#endif
