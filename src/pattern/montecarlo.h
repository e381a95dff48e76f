/* Monte Carlo envelopes and tests of any curve: Kelly's exact tests, in the discussion of Ripley
 * (1977). Under the null model the data's curve is one of nsim + 1 that are alike. */
#ifndef SPAT_PATTERN_MONTECARLO_H
#define SPAT_PATTERN_MONTECARLO_H

#include "spatial/pattern.h"

/* Statistics this close are tied, and a tie counts against rejecting. */
#define SPAT_TIED_STATISTICS 1e-11

typedef struct {
    size_t n, ncurves;
    const double *values; /* the data's curve, then the simulations' */
    double span;          /* of r */
} spat_ensemble;

/* The rank-th least and greatest of the simulations that are defined at each r, or NaN. */
spat_status spat_pointwise_envelope(const spat_ensemble *curves, size_t rank, double *lo,
                                    double *hi, spat_error *err);

/* These two use the values of r at which every curve is defined, and count them in *used. The band
 * is the mean curve, give or take the rank-th greatest of the simulations' largest deviations. */
spat_status spat_global_band(const spat_ensemble *curves, size_t rank, double *lo, double *hi,
                             size_t *used, spat_error *err);
spat_status spat_global_tests(const spat_ensemble *curves, spat_test tests[SPAT_NTESTS],
                              size_t *used, spat_error *err);

#endif
