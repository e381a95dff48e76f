/* Simulated patterns one after another, and checks of a mean over them. */
#ifndef SUPPORT_REPLICATES_H
#define SUPPORT_REPLICATES_H

#include <math.h>

#include "spatial/process.h"
#include "support/scene.h"

typedef struct {
    double n, mean, squares;
} tally;

void tally_add(tally *t, double value);
double tally_error(const tally *t); /* the standard error of the mean */

/* The mean is within four standard errors of the expected value. So that the check can fail, that
 * error is at most `share` of the value. */
void assert_mean(const char *what, const tally *t, double expected, double share);
/* The same for an estimate whose error is already known. */
void assert_estimate(const char *what, double got, double error, double expected, double share);

typedef struct {
    plain_window plain;
    bool torus;
    spat_window *window;
    spat_simulator *simulator;
    uint64_t seed, drawn;
    size_t n; /* the latest pattern */
    double (*site)[3];
} replicates;

/* Release with replicates_free(). */
replicates replicates_of(const char *model, scene_shape shape, spat_simulator_opts opts);
void replicates_next(replicates *r);
void replicates_free(replicates *r);

/* The squared distance, which is the shortest way round on a torus. Not for a sphere. */
static inline double squared_gap(const replicates *r, const double a[3], const double b[3])
{
    double sum = 0;
    for (int d = 0; d < r->plain.dim; d++) {
        double lag = fabs(a[d] - b[d]), round = r->plain.high[d] - r->plain.low[d] - lag;
        lag = r->torus && round < lag ? round : lag;
        sum += lag * lag;
    }
    return sum;
}

double ball_measure(int dim, double radius);

#endif
