/* The distance to the k-th nearest point. geom/search.h lists the neighbours themselves, at a cost
 * that is quadratic in k and in the number that tie. Here k is large, and ties do not matter. */
#ifndef SPAT_INTENSITY_KTH_H
#define SPAT_INTENSITY_KTH_H

#include "geom/search.h"

typedef struct {
    double distance;
    size_t nearest; /* the position of a point than which none is nearer */
} spat_kth;

/* The numbers that a search needs as scratch space. */
static inline size_t spat_kth_room(const spat_kdtree *tree, size_t k)
{
    return 2 * k + tree->leaf_size;
}

/* The tree has at least k points besides that at `skip`, which may be SPAT_NO_POSITION. */
spat_kth spat_kth_nearest(const spat_kdtree *tree, size_t k, const double site[3], size_t skip,
                          double *scratch);

#endif
