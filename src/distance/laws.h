/* The null laws of the distance statistics. */
#ifndef SPAT_DISTANCE_LAWS_H
#define SPAT_DISTANCE_LAWS_H

#include <stddef.h>

typedef enum {
    SPAT_LAW_NORMAL,  /* with mean a and variance b */
    SPAT_LAW_GAMMA,   /* with shape a and scale b */
    SPAT_LAW_BETA,    /* with shapes a and b */
    SPAT_LAW_BINOMIAL /* of a trials with chance b */
} spat_law_kind;

typedef struct {
    spat_law_kind kind;
    double a, b;
} spat_law;

/* The chances of a value at least as low, and at least as high. */
void spat_law_tails(spat_law law, double value, double *below, double *above);

/* The chance of success at which `count` or more of n trials succeed with chance `level`. */
double spat_binomial_limit(size_t n, size_t count, double level);

/* 1 - 1/D, for Eberhardt's D of n Poisson distances, has the first three moments of *shift plus
 * this gamma variable. n is at least 2. */
spat_law spat_eberhardt_law(size_t n, double *shift);

#endif
