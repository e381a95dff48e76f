/* Transforms that bring skewed values to a Gaussian scale: Cressie (1993), section 3.2.2. */
#ifndef SPATIAL_TRANSFORM_H
#define SPATIAL_TRANSFORM_H

#include "spatial/points.h"

typedef enum {
    SPAT_TRANSFORM_NONE,
    SPAT_TRANSFORM_LOG,
    SPAT_TRANSFORM_BOXCOX, /* (z^power - 1) / power */
    SPAT_TRANSFORM_NORMAL  /* normal scores */
} spat_transform_kind;

/* Zeroed, it changes nothing. Normal scores join their knots by straight lines, and a score beyond
 * the last knot stands for that knot's value. A tied value has three knots: its own score is the
 * middle one, and it keeps all the scores between the others, which its data would have untied. */
typedef struct {
    spat_transform_kind kind;
    double power;
    size_t nknots;
    double *values, *scores; /* neither falls */
    void *storage;
} spat_transform;

/* Reads "log", "boxcox:POWER" or "normal". boxcox:0 is log. */
spat_status spat_transform_parse(const char *text, spat_transform *out, spat_error *err);

/* Copies the kind and power of `chosen`, and for normal scores finds the knots: each distinct value
 * has the normal quantile of the middle of its share of the data, by their weights if they have
 * any. Fails, naming the line, on a value outside the transform's domain. */
spat_status spat_transform_fit(const spat_transform *chosen, const spat_points *pts,
                               spat_transform *out, spat_error *err);
void spat_transform_free(spat_transform *transform);

/* A value's score. It is infinite outside the values' range. */
double spat_transform_forward(const spat_transform *transform, double value);

/* Beyond the range of Box-Cox scores this is 0, or infinite if the power is negative. */
double spat_transform_back(const spat_transform *transform, double score);

#endif
