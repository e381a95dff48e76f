/* The laws of a count. Each but Poisson's is known by its mean and a "shape", which is free to be
 * any number. The estimate of the mean is the counts' mean.
 */
#ifndef SPAT_QUADRAT_LAW_H
#define SPAT_QUADRAT_LAW_H

#include "spatial/quadrat.h"

#define SPAT_MAX_LAW_TERMS 5

typedef struct {
    spat_count_law kind;
    double mean;
    double shape; /* the log of nu, lambda or rho, or the logit of w */
    double nu;    /* trials of the Poisson-binomial */
} spat_law;

/* The log of the chance of a count. score, which may be NULL, gets its slope in the shape. */
double spat_law_log(const spat_law *law, double count, double *score);

/* The variance over the mean, less 1. */
double spat_law_excess(const spat_law *law);

/* Weighing each count x by exp(eta x) gives a law of the same kind. This is that law for a small
 * eta. The score in that direction is x less the mean, which is uncorrelated with the shape's. */
spat_law spat_law_tilted(const spat_law *law, double eta);

/* A count beyond which there is no chance to speak of. */
size_t spat_law_reach(const spat_law *law);

/* The parameters as the user knows them. Returns their number. */
size_t spat_law_terms(const spat_law *law, const char *names[SPAT_MAX_LAW_TERMS],
                      double values[SPAT_MAX_LAW_TERMS]);

#endif
