/* The usual case, K in a rectangle, where one pass weighs both ends of a pair. */
#ifndef SPAT_PATTERN_RECTANGLE_H
#define SPAT_PATTERN_RECTANGLE_H

#include "pattern/plan.h"

/* Whether a summary of unweighted pairs within one set can go this way. */
bool spat_rectangle_suits(const spat_plan *plan);

/* The pool owns the arrays. */
spat_rectangle spat_rectangle_of(const spat_plan *plan, const spat_kdtree *tree, spat_pool *pool);

/* Adds the pairs whose earlier point is in a leaf. `runs` is scratch, with room for every leaf. */
void spat_rectangle_add_leaf(const spat_plan *plan, const spat_rectangle *rectangle,
                             const spat_kdtree *tree, size_t leaf, spat_run *runs, double *sums);

#endif
