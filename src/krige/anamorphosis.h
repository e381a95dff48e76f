/* The value as a function of its normal score, which is linear between knots. */
#ifndef SPAT_KRIGE_ANAMORPHOSIS_H
#define SPAT_KRIGE_ANAMORPHOSIS_H

#include "core/memory.h"
#include "spatial/transform.h"

#define SPAT_MOST_KNOTS 300

/* The same transform through at most so many of its knots: the first and last in each of some
 * equal bands of scores, so that a step stays one. The pool owns any new arrays. */
spat_transform spat_thin_knots(const spat_transform *transform, spat_pool *pool);

/* For any transform, the score above which the value is above a level. It may be infinite. */
double spat_score_to_exceed(const spat_transform *transform, double level);

/* How far the mean square of the scores falls short of 1 because tied values share a score. */
double spat_variance_lost_to_ties(const spat_transform *transform);

typedef struct {
    double mean, variance;
} spat_moments;

/* Of the value, if the score is normal with this mean and variance. */
spat_moments spat_value_moments(const spat_transform *transform, double mean, double variance);

/* The orthonormal Hermite polynomials of degree 0 to n - 1. */
void spat_hermite(double y, size_t n, double *h);

/* The same at a value's score, or if it is tied, their means over the scores that it keeps. */
void spat_hermite_of_value(const spat_transform *transform, double value, size_t n, double *h);

/* The coefficients 1 to n of the value in those polynomials. */
void spat_hermite_coefficients(const spat_transform *transform, size_t n, double *coefficients);

double spat_normal_density(double y);
double spat_normal_tail(double y);

#endif
