/* Seeded data, from a generator that owes nothing to the library's. */
#ifndef SUPPORT_SAMPLE_H
#define SUPPORT_SAMPLE_H

#include <stdint.h>

#include "spatial/points.h"

#define SAMPLE_SIDE 30.0

typedef enum {
    UNIFORM,   /* in a cube of side SAMPLE_SIDE */
    CLUSTERED, /* five clumps in that cube, each a third as wide as the last */
    LATTICE,   /* distinct integer nodes in random order, so distances tie */
    REPEATED,  /* integer nodes drawn with replacement, so sites repeat too */
    DATELINE,  /* longitude 165 to -165 and latitude 45 to 75, on the Earth */
    GLOBE      /* the whole Earth */
} sample_layout;

typedef struct {
    size_t n;
    int dim;
    sample_layout layout;
    size_t ncovariates, ngroups;
    double offset; /* added to each coordinate */
} sample_spec;

/* The values are a slope, a wave and noise. Release with sample_free(). */
spat_points sample_make(sample_spec spec, uint64_t seed);
void sample_free(spat_points *pts);

/* Point i, with 0 for the coordinates that it lacks. */
void sample_site(const spat_points *pts, size_t i, double site[3]);

uint64_t draw_bits(uint64_t *state);
size_t draw_below(uint64_t *state, size_t bound);
double draw_uniform(uint64_t *state); /* in [0, 1) */

#endif
