/* A law fitted to a table of frequencies, and how well it fits. */
#ifndef SPAT_QUADRAT_LIKELIHOOD_H
#define SPAT_QUADRAT_LIKELIHOOD_H

#include "quadrat/counts.h"
#include "quadrat/law.h"

#define SPAT_MAX_TRIALS 30 /* the greatest nu that is tried when none is given */

typedef struct {
    size_t top; /* the greatest count */
    double *of; /* the number of quadrats with each count from 0 to that */
} spat_frequencies;

/* `of` is NULL if memory ran out. */
spat_frequencies spat_frequencies_of(const spat_whole *whole, const double *count, spat_pool *pool);
spat_moments spat_frequency_moments(const spat_frequencies *frequencies);

/* The law of the options, by maximum likelihood. SPAT_EINVAL means that there is no estimate. */
spat_status spat_law_fit(const spat_frequencies *frequencies, const spat_quadrat_opts *opts,
                         spat_law *out, spat_error *err);

typedef struct {
    double pearson; /* over the pooled classes */
    double nclasses;
    double deviance; /* G, with no pooling */
} spat_misfit;

spat_misfit spat_law_misfit(const spat_law *law, const spat_frequencies *frequencies,
                            double least_expected);

/* The p of Pearson's statistic by chi-square, and its degrees of freedom, or NaN if there are none.
 * Without simulations, warns where that p is not to be trusted. */
double spat_misfit_p(const spat_analysis *analysis, const spat_law *law, const spat_misfit *misfit,
                     double *df);

#endif
