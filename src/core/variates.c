#include "core/variates.h"

#include <gsl/gsl_randist.h>

static unsigned long next_bits(void *random)
{
    return spat_random_bits(random) >> 32;
}

static double next_uniform(void *random)
{
    return spat_random_uniform(random);
}

static const gsl_rng_type stream_type = {.name = "spatial",
                                         .max = UINT32_MAX,
                                         .size = sizeof(spat_random),
                                         .get = next_bits,
                                         .get_double = next_uniform};

#define AS_GSL(random) (&(const gsl_rng){&stream_type, random})

/* GSL's ziggurat is faster, but its values have only 32 bits, and so tie in a large sample. */
double spat_random_normal(spat_random *random)
{
    return gsl_ran_ugaussian_ratio_method(AS_GSL(random));
}

size_t spat_random_poisson(spat_random *random, double mean)
{
    return mean > 0 ? gsl_ran_poisson(AS_GSL(random), mean) : 0;
}

size_t spat_random_binomial(spat_random *random, size_t trials, double p)
{
    return gsl_ran_binomial(AS_GSL(random), p, (unsigned)trials);
}

double spat_random_gamma(spat_random *random, double shape)
{
    return gsl_ran_gamma(AS_GSL(random), shape, 1);
}
