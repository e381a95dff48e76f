/* Weighted sums of a kernel's profile over the points of a tree. Whole nodes are taken at once:
 * from their moments where a polynomial kernel covers them, and from a lattice where they are dense
 * on the scale of a Gaussian. */
#ifndef SPAT_INTENSITY_SUMS_H
#define SPAT_INTENSITY_SUMS_H

#include "geom/search.h"
#include "intensity/lattice.h"
#include "intensity/shapes.h"

/* The sums of weight times x^i y^j, from the low corner of a node's box. */
typedef struct {
    double of[3][3];
} spat_node_moments;

typedef struct {
    const spat_kdtree *tree;
    const spat_kernels *kernels;
    const spat_kernel_shape *shape;
    const double *weight; /* by position, not negative, and 0 in the padding */
    double total;
    spat_node_moments *moments;    /* by node, or NULL */
    spat_gauss_lattice **lattices; /* likewise; most nodes have none */
} spat_kernel_sums;

/* Completes sums whose first four fields are set. Every later call must be for this bandwidth,
 * unless it is 0. False if memory ran out. */
bool spat_sums_prepare(spat_kernel_sums *sums, double bandwidth, const spat_context *ctx,
                       spat_pool *pool);

/* Each term is right to SPAT_LATTICE_ERROR of its weight. A sum that leaves out the site's own
 * position, `skip`, is also right to 1e-9 of itself, as its logarithm and its inverse are used. */
double spat_sums_at(const spat_kernel_sums *sums, double bandwidth, const double site[2],
                    size_t skip);

#endif
