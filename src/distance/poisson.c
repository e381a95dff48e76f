/* The distances to the points of a Poisson process: Matérn (1960), section 3.4. */
#include <gsl/gsl_sf_gamma.h>
#include <math.h>

#include "spatial/nearest.h"

double spat_poisson_distance_moment(int dim, double lambda, size_t k, double power)
{
    double ball = dim == 1 ? 2 : dim == 2 ? M_PI : 4 * M_PI / 3;
    return gsl_sf_poch((double)k, power / dim) / pow(lambda * ball, power / dim);
}

/* The area that two discs share, where their edges cross. */
static double lens(double a, double b, double lag)
{
    double along = (lag * lag + a * a - b * b) / (2 * lag);
    double half_chord = sqrt(fmax(a * a - along * along, 0));
    return a * a * atan2(half_chord, along) + b * b * atan2(half_chord, lag - along) -
           lag * half_chord;
}

/* P(both distances exceed a and b), less what it would be if they were independent; a >= b. */
static double excess(double a, double b, double lag)
{
    double both = M_PI * (a * a + b * b), shared = a - b < lag ? lens(a, b, lag) : M_PI * b * b;
    return exp(shared - both) - exp(-both);
}

enum { NODES = 100 };
#define STEP (6.0 / NODES)
#define REACH 8.0 /* of a + b at intensity 1, beyond which the discs are surely not empty */

/* The tanh-sinh rule on [low, high], which does not mind the roots at the ends. */
static double node(int i, double low, double high, double *weight)
{
    double t = (i - NODES / 2.0) * STEP, s = M_PI_2 * sinh(t);
    *weight = (high - low) / 2 * STEP * M_PI_2 * cosh(t) / (cosh(s) * cosh(s));
    return low + (high - low) / (1 + exp(-2 * s));
}

/* Over a - b, at one value of a + b, on each side of where one disc slips inside the other. */
static double across(double sum, double lag)
{
    double total = 0, weight;
    const double ends[3] = {0, lag, sum};
    for (int part = lag > 0 ? 0 : 1; part < 2; part++)
        for (int i = 0; i <= NODES; i++) {
            double gap = node(i, ends[part], ends[part + 1], &weight);
            total += weight * excess((sum + gap) / 2, (sum - gap) / 2, lag);
        }
    return total;
}

double spat_poisson_distance_covariance(double lambda, double lag)
{
    double scaled = fabs(lag) * sqrt(lambda), total = 0, weight;
    for (int i = 0; scaled < REACH && i <= NODES; i++) {
        double sum = node(i, scaled, scaled + REACH, &weight);
        total += weight * across(sum, scaled);
    }
    return total / lambda;
}
