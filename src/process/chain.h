/* Markov chains for a pair-potential process: Ripley (1977), sections 4 and 5. */
#ifndef SPAT_PROCESS_CHAIN_H
#define SPAT_PROCESS_CHAIN_H

#include "process/sampler.h"

#define SPAT_TABLED_POWERS 32

/* The density is beta to the number of points, times a factor for each pair within the reach. */
typedef struct {
    size_t n;
    double *limits2, *factors, *logs; /* as in spat_potential, and the factors' logarithms */
    double reach, hard_core;
    bool attracts;                     /* some factor is above 1 */
    double powers[SPAT_TABLED_POWERS]; /* of the first factor */
    double activity;                   /* beta times the window's measure */
    double points;                     /* roughly how many there will be */
    double jump;                       /* the farthest that a point is nudged along an axis */
} spat_gibbs;

/* Takes steps from the sites, which must have a density above 0. Their number stays if the part has
 * a count. False if memory ran out. */
bool spat_chain_run(const spat_part *part, size_t steps, spat_random *random, spat_sites *sites);

#endif
