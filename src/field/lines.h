/* A field as a sum of many processes, each of which varies along one line: Matérn (1960), section
 * 3.1. Every replicate has lines of its own, so its covariance is the model's, but it is Gaussian
 * only in the limit. */
#ifndef SPAT_FIELD_LINES_H
#define SPAT_FIELD_LINES_H

#include "field/grf.h"

/* How a family's correlation is made. */
typedef enum {
    SPAT_MIX_GAUSSIAN, /* exp(-h^2) */
    SPAT_MIX_MATERN,   /* the mean of exp(-h^2 / 4G), where G is a gamma variable */
    SPAT_MIX_CAUCHY,   /* the mean of exp(-h^2 G) */
    SPAT_MIX_BALLS,    /* the overlap of two balls */
    SPAT_MIX_WAVE,
    SPAT_MIX_SEPARABLE
} spat_mixture;

typedef struct {
    const char *name;
    spat_mixture mixture;
    double shape; /* of G, or the balls' dimension */
    double sill;
    bool is_factor;
    double map[3][3]; /* takes a lag to units of the range */
} spat_ingredient;

typedef struct {
    size_t nlines, n;
    spat_ingredient ingredients[SPAT_MAX_PARTS];
    double *offsets[3]; /* of the sites from their middle */
    double extent;
} spat_lines;

/* Sets plan->state to a spat_lines, with room in the scratch space for a number at each site. */
spat_status spat_lines_prepare(spat_grf *grf, spat_grf_plan *plan, spat_error *err);

/* The factor on h in one of the Gaussian correlations that a family mixes. */
double spat_lines_gaussian_scale(const spat_ingredient *ingredient, spat_random *random);

/* Adds to `gradient` that of the product of `vector` and a lag in units of the range. */
void spat_lines_add_gradient(const spat_ingredient *ingredient, const double vector[3],
                             double gradient[3]);

/* The position of each of n sites along a line, in periods, from a random origin. */
void spat_lines_project(const spat_lines *lines, const double gradient[3], spat_random *random,
                        size_t n, double *periods);

/* The nearest whole number, for magnitudes below 2^51, in a form that vectorises. */
static inline double spat_nearest_whole(double x)
{
    return (x + 0x1.8p52) - 0x1.8p52;
}

#endif
