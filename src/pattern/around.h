/* The neighbours of one point of a pattern, with their distances and edge weights. A weight belongs
 * to one end of a pair, so the pairs are taken point by point, and each from both ends. */
#ifndef SPAT_PATTERN_AROUND_H
#define SPAT_PATTERN_AROUND_H

#include "geom/search.h"
#include "pattern/plan.h"

/* Some of a point's neighbours: few enough to stay in the cache while they are weighed and summed.
 */
typedef struct {
    size_t n;
    double *dist;
    size_t *classes;   /* as spat_plan_class() */
    double *weights;   /* NULL if all are 1 */
    size_t *positions; /* in the tree, if wanted */
} spat_neighbours;

typedef struct spat_around spat_around;

/* One thread's space for pairs from the points of one tree to those of another, which may be the
 * same. NULL if memory ran out. */
spat_around *spat_around_new(const spat_plan *plan, const spat_kdtree *from, const spat_kdtree *to,
                             double reach, bool want_positions, spat_pool *pool);

/* Hands over all the neighbours of the point at a position, which is `clearance` from the edge. It
 * is fastest when the points come in their tree's order. */
void spat_around_visit(spat_around *around, size_t at, double clearance,
                       void (*use)(void *user, const spat_neighbours *neighbours), void *user);

#endif
