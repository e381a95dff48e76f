/* The neighbours of one point of a pattern, with their distances and edge weights. A weight belongs
 * to one end of a pair, so the pairs are taken point by point, and each from both ends. */
#ifndef SPAT_PATTERN_AROUND_H
#define SPAT_PATTERN_AROUND_H

#include "geom/search.h"
#include "pattern/plan.h"

typedef struct {
    const spat_plan *plan;
    const spat_kdtree *tree; /* of the possible neighbours */
    double reach;
    bool want_positions;

    /* Of the last point: */
    size_t n;
    double clearance;
    double *dist;
    size_t *classes;   /* as spat_plan_class() */
    double *weights;   /* NULL if all are 1 */
    size_t *positions; /* in the tree, if wanted */

    double *d2, *own_weights;
    size_t capacity;
    spat_pool pool;
    spat_buffer scratch;
} spat_around;

/* `own` is the point's position in the tree, or SPAT_NO_POSITION. False if memory ran out. */
bool spat_around_list(spat_around *around, const double site[3], size_t own);
void spat_around_release(spat_around *around);

#endif
