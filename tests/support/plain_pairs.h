/* Sample variograms by a double loop: Cressie (1993), section 2.4. */
#ifndef SUPPORT_PLAIN_PAIRS_H
#define SUPPORT_PLAIN_PAIRS_H

#include "spatial/variogram.h"

typedef struct {
    size_t first, second; /* rows, rising */
    double dist, lag[3];
    double difference, product; /* of the residuals */
    double sphere_radius;
} plain_pair;

double plain_median(const double *values, size_t n);

/* The residuals from the drift and centre. Release with free(). */
double *plain_centred(const spat_points *pts, const spat_vgram_opts *opts);

/* All the pairs within a group and within `reach`, in row order. Release with free(). */
plain_pair *plain_pairs(const spat_points *pts, const spat_vgram_opts *opts, double reach,
                        size_t *n);

/* Directions are numbered with the azimuth fastest. No direction counts as one. */
size_t plain_directions(const spat_vgram_opts *opts);
bool plain_in_direction(const plain_pair *pair, const spat_vgram_opts *opts, size_t direction);

/* The estimate from the pairs whose label is the one wanted. np is 0 if there are none. */
spat_lag plain_estimate(const plain_pair *pairs, const size_t *labels, size_t n, size_t wanted,
                        const spat_vgram_opts *opts);

/* Requires the same count, and the same statistics but for rounding. */
void assert_same_lag(const spat_lag *got, const spat_lag *expected, const spat_vgram_opts *opts);

#endif
