/* GSL's distributions, drawn from our own streams. */
#ifndef SPAT_CORE_VARIATES_H
#define SPAT_CORE_VARIATES_H

#include "core/random.h"

double spat_random_normal(spat_random *random);

/* Means and trials must be below 4e9. */
size_t spat_random_poisson(spat_random *random, double mean);
size_t spat_random_binomial(spat_random *random, size_t trials, double p);

/* With scale 1. */
double spat_random_gamma(spat_random *random, double shape);

#endif
