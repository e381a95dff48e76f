/* A k-d tree whose leaves are full, but for the last, and lie end to end in arrays of coordinates.
 * A point's place in those arrays is its "position". */
#ifndef SPAT_GEOM_KDTREE_H
#define SPAT_GEOM_KDTREE_H

#include "core/memory.h"
#include "kernel/pairs.h"
#include "spatial/points.h"

typedef struct {
    size_t n, leaf_size, nleaves;
    int dim;          /* 2 or 3 */
    double *coord[3]; /* padded with SPAT_FAR to whole leaves; coord[2] is NULL in 2-D */
    size_t *row;      /* of each position, in the points */
    spat_box *boxes;  /* of the nodes, each before its children */
} spat_kdtree;

/* A linear change of coordinates about an origin. */
typedef struct {
    double origin[3], map[3][3];
} spat_frame;

void spat_frame_apply(const spat_frame *frame, const double site[3], double moved[3]);

/* Holds the sites of the given rows, or of all n if rows is NULL, seen in a frame if there is one.
 * leaf_size is a multiple of SPAT_MAX_LANES. The pool owns the result. False if memory ran out. */
bool spat_kdtree_build(spat_kdtree *tree, const spat_points *pts, const size_t *rows, size_t n,
                       const spat_frame *frame, size_t leaf_size, const spat_context *ctx,
                       spat_pool *pool);

static inline void spat_kdtree_site(const spat_kdtree *tree, size_t position, double site[3])
{
    site[0] = tree->coord[0][position];
    site[1] = tree->coord[1][position];
    site[2] = tree->dim == 3 ? tree->coord[2][position] : 0;
}

/* A node is known by its index and its span of leaves. */
typedef struct {
    size_t index, first, end;
} spat_node;

static inline spat_node spat_kdtree_root(const spat_kdtree *tree)
{
    return (spat_node){0, 0, tree->nleaves};
}

static inline bool spat_node_is_leaf(spat_node node)
{
    return node.end - node.first == 1;
}

static inline spat_node spat_node_left(spat_node node)
{
    return (spat_node){node.index + 1, node.first, (node.first + node.end) / 2};
}

static inline spat_node spat_node_right(spat_node node)
{
    size_t middle = (node.first + node.end) / 2;
    return (spat_node){node.index + 2 * (middle - node.first), middle, node.end};
}

static inline const spat_box *spat_kdtree_leaf_box(const spat_kdtree *tree, size_t leaf)
{
    spat_node node = spat_kdtree_root(tree);
    while (!spat_node_is_leaf(node))
        node = leaf < spat_node_left(node).end ? spat_node_left(node) : spat_node_right(node);
    return &tree->boxes[node.index];
}

static inline spat_box spat_point_box(const double site[3])
{
    return (spat_box){{site[0], site[1], site[2]}, {site[0], site[1], site[2]}};
}

#endif
