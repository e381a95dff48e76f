/* Maximises theta . observed - sum of weight exp(theta . terms) over some nodes. A Poisson
 * likelihood, a pseudolikelihood and a Monte Carlo likelihood all have that form. */
#ifndef SPAT_INFERENCE_SCORING_H
#define SPAT_INFERENCE_SCORING_H

#include "process/surface.h"

enum { SPAT_SCORED = SPAT_SURFACE_TERMS };

typedef struct {
    size_t p, n;
    const double *nodes; /* n rows of a weight and p terms, of which the first is 1 */
    double observed[SPAT_SCORED];
    double theta[SPAT_SCORED]; /* the start, and then the result */
    bool is_held[SPAT_SCORED];
    double lower[SPAT_SCORED], upper[SPAT_SCORED]; /* the first term has none */

    double maximum;
    bool is_on_bound[SPAT_SCORED];
    /* The inverse of the curvature, with zeros for the terms that are held or on a bound. */
    double inverse[SPAT_SCORED][SPAT_SCORED];
    size_t culprit; /* the term at fault after a failure */
} spat_scoring;

typedef enum {
    SPAT_SCORING_DONE,
    SPAT_SCORING_DEPENDENT, /* over the nodes, the culprit is a sum of the terms before it */
    SPAT_SCORING_DIVERGED
} spat_scoring_outcome;

/* With no nodes yet, all terms free from 0, and no bounds. */
spat_scoring spat_scoring_of(size_t p);

spat_scoring_outcome spat_scoring_solve(spat_scoring *s);

#endif
