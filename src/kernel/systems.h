/* A batch of small kriging systems, one to a vector lane. */
#ifndef SPAT_KERNEL_SYSTEMS_H
#define SPAT_KERNEL_SYSTEMS_H

#include <stdbool.h>
#include <stddef.h>

#include "kernel/covariance.h"

#define SPAT_ROW_BLOCK 4       /* rows that the factorisation takes at a time */
#define SPAT_MOST_IN_LANES 256 /* neighbours; a larger batch leaves the cache, and LAPACK wins */

/* Every array is of vectors: entry i of lane l is at [i * lanes + l]. */
typedef struct {
    size_t n;      /* neighbours in the fullest lane, rounded up to SPAT_ROW_BLOCK */
    size_t nterms; /* of the drift */
    bool ragged;   /* some lane has fewer than n */
    bool shared_sites, estimate_condition;
    double *count;     /* neighbours in each lane */
    double *sites[3];  /* n, padded with any finite site */
    double *variances; /* n; NULL: the model's own, for all */

    /* Cokriging of the first variable, under a bounded model. */
    const spat_coregion *coregion; /* or NULL */
    double *members;               /* for each neighbour and variable: 1 if it is that one, or 0 */

    /* The target is a weighted sum of points: one, with the nugget, or the nodes of a block. */
    size_t nnodes;
    double *nodes[3];
    const double *node_weights; /* plain numbers */
    bool is_block;
    double *target_variance;
    double *target_drift; /* nterms; overwritten */

    /* Rows of n: the covariances with the target, which the kernel fills, then the values, then
     * each term of the drift; padded with zeros, and overwritten. Their number is rounded up to
     * SPAT_ROW_BLOCK. */
    double *sides;
    double *work; /* spat_systems_work() */

    double *pred, *var, *multiplier, *mean, *mean_var; /* as in spat_estimate */
    double *condition; /* a lower bound, or an estimate if asked; infinite if singular */
    double *estimable; /* 0 where the neighbours do not determine the drift at the target */
} spat_systems;

static inline size_t spat_systems_work(size_t n)
{
    return n * (n - 1) / 2 + 3 * n;
}

#endif
