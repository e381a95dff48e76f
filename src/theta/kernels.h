/* The smoothing kernels of Byth, chapter 5. */
#ifndef SPAT_THETA_KERNELS_H
#define SPAT_THETA_KERNELS_H

#include <math.h>

#define SPAT_QUARTIC_REACH 2.0
#define SPAT_QUARTIC_VARIANCE (7.0 / 15)
#define SPAT_GAUSSIAN_REACH 8.5 /* beyond it, less than the rounding of the peak */

static inline double spat_quartic(double x)
{
    double a = fabs(x), rest = a < 2 ? 2 - a : 0;
    return a <= 1 ? (a * a * a * (a - 2) + 2) / 4 : a * rest * rest * rest / 4;
}

static inline double spat_quartic_curvature(double x)
{
    double a = fabs(x);
    return a < 2 ? 3 * (a - 1) * fmin(a, 2 - a) : 0;
}

#endif
