/* Sequential simulation conditions by itself, on the data's residuals from a random trend. */
#ifndef SPAT_FIELD_SEQUENTIAL_H
#define SPAT_FIELD_SEQUENTIAL_H

#include "field/grf.h"

/* Adds that trend, at a place, to a value of each of n fields. The values are `stride` apart. */
void spat_sequential_add_trend(const spat_grf *grf, const spat_place *place, const double *fields,
                               size_t n, double *values, size_t stride);

#endif
