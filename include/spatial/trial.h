/* The Monte Carlo test of any statistics: the data's rank among simulations of a null hypothesis.
 */
#ifndef SPATIAL_TRIAL_H
#define SPATIAL_TRIAL_H

#include <stddef.h>

#include "spatial/context.h"
#include "spatial/error.h"

#define SPAT_MAX_SIMULATIONS 10000000

/* Which values speak against the hypothesis. */
typedef enum { SPAT_SIDE_BOTH, SPAT_SIDE_ABOVE, SPAT_SIDE_BELOW } spat_side;

/* Sets the statistics of simulation k, from 1, with NaN for one that is not defined. They must
 * depend on k alone. Several threads call this at once, each with a context of one thread. */
typedef spat_status (*spat_replica)(const void *user, size_t k, const spat_context *ctx,
                                    double *statistics, spat_error *err);

typedef struct {
    size_t n;
    const double *observed;
    const spat_side *sides; /* NULL: both for each */
    size_t nsim;            /* at least 1 */
    size_t rank;            /* of lo and hi from each end; 0: 1 */
    spat_replica simulate;
    const void *user;
} spat_trial;

/* Each statistic is judged among the simulations in which it is defined. */
typedef struct {
    double *p; /* a tie counts against rejecting; for both sides, twice the lesser, up to 1 */
    double *lo, *hi, *mean, *sd;
    void *storage;
} spat_verdict;

/* *out is zeroed after a failure. */
spat_status spat_trial_run(const spat_trial *trial, const spat_context *ctx, spat_verdict *out,
                           spat_error *err);
void spat_verdict_free(spat_verdict *verdict);

/* One test of all the statistics that are always defined, on both sides: the data's most extreme
 * rank, and its p with ties broken by the next most extreme. */
spat_status spat_trial_run_jointly(const spat_trial *trial, const spat_context *ctx, double *rank,
                                   double *p, spat_error *err);

/* The p of a side, from the chances of a value at least as low and at least as high. */
double spat_sided_p(spat_side side, double below, double above);

#endif
