/* A batch of Vecchia's conditional distributions, one to a vector lane. */
#ifndef SPAT_KERNEL_CONDITIONALS_H
#define SPAT_KERNEL_CONDITIONALS_H

#include "kernel/covariance.h"
#include "kernel/systems.h"

/* Sums over the points, each a vector. With e the standardised residuals of the columns, they are
 * the matrix e e'; then for each derivative, the matrix (de) e', the change in the log variance,
 * and a row of Fisher's information. */
static inline size_t spat_derivative_sums_at(size_t ncolumns, size_t nderivatives, size_t k)
{
    return ncolumns * ncolumns + k * (ncolumns * ncolumns + 1 + nderivatives);
}

/* Arrays are of vectors, as in spat_systems. A lane has padding, then its neighbours, and its own
 * point last. A neighbour that the others determine is given no weight. */
typedef struct {
    size_t n;      /* a multiple of SPAT_ROW_BLOCK */
    double *first; /* the row of each lane's first neighbour */
    double *sites[3];
    double *measured; /* n: 1 where the model's error is added, else 0 */
    double ridge;     /* is added to the variance of a neighbour that is not measured */
    bool shared_sites;
    double *work; /* spat_systems_work() */

    double *weights;  /* n: the residual is the sum of these times the values; the last is 1 */
    double *variance; /* of the residual */
    double *least;    /* pivot that was used, over the point's own variance */

    /* For a likelihood: */
    size_t ncolumns, nderivatives;
    const spat_derivative *derivatives;
    double
        *sides; /* rows of n: the columns, then room for the derivatives; each to a whole block */
    double *change; /* twice the room of `work` */
    double *counts; /* each lane's weight in the sums */
    double *sums;
} spat_conditionals;

#endif
