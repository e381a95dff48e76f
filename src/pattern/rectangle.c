#include "pattern/rectangle.h"

#include <math.h>

bool spat_rectangle_suits(const spat_plan *plan)
{
    const spat_window *w = plan->window;
    spat_correction correction = plan->opts.correction;
    return w->kind == SPAT_WINDOW_BOX && w->dim == 2 && plan->step > 0 &&
           plan->opts.statistic <= SPAT_STAT_L &&
           (correction == SPAT_CORRECTION_ISOTROPIC || correction == SPAT_CORRECTION_TRANSLATE) &&
           plan->r[plan->nr - 1] + 2 * plan->slack < spat_window_shortest_side(w) / 2;
}

spat_rectangle spat_rectangle_of(const spat_plan *plan, const spat_kdtree *tree, spat_pool *pool)
{
    const spat_box *box = &plan->window->bounds;
    size_t room = tree->nleaves * tree->leaf_size;
    double *nearer = SPAT_NEW(pool, room, double), *farther = SPAT_NEW(pool, room, double);
    for (size_t at = 0; !pool->failed && at < tree->n; at++) {
        double gaps[2];
        for (int d = 0; d < 2; d++) {
            double behind = tree->coord[d][at] - box->low[d],
                   ahead = box->high[d] - tree->coord[d][at];
            gaps[d] = behind < ahead ? behind : ahead;
            gaps[d] = gaps[d] > plan->slack ? gaps[d] : 0;
        }
        nearer[at] = gaps[gaps[1] < gaps[0]];
        farther[at] = gaps[gaps[1] >= gaps[0]];
    }
    double bound = plan->r[plan->nr - 1] + plan->slack;
    return (spat_rectangle){.coord = {tree->coord[0], tree->coord[1]},
                            .nearer = nearer,
                            .farther = farther,
                            .side = {box->high[0] - box->low[0], box->high[1] - box->low[1]},
                            .translate = plan->opts.correction == SPAT_CORRECTION_TRANSLATE,
                            .bound2 = bound * bound,
                            .step = plan->step,
                            .slack = plan->slack};
}

typedef struct {
    const spat_kdtree *tree;
    size_t leaf;
    const spat_box *box;
    double bound2;
    spat_run *runs;
    size_t n;
} later_leaves;

static void find_later(later_leaves *near, spat_node node)
{
    const spat_box *box = &near->tree->boxes[node.index];
    if (node.end <= near->leaf || spat_box_gap2(near->box, box) > near->bound2)
        return;
    if (!spat_node_is_leaf(node) &&
        (node.first < near->leaf || spat_box_span2(near->box, box) > near->bound2)) {
        find_later(near, spat_node_left(node));
        find_later(near, spat_node_right(node));
        return;
    }
    size_t size = near->tree->leaf_size;
    if (near->n == 0 || near->runs[near->n - 1].end != node.first * size)
        near->runs[near->n++].first = node.first * size;
    near->runs[near->n - 1].end = node.end * size;
}

void spat_rectangle_add_leaf(const spat_plan *plan, const spat_rectangle *rectangle,
                             const spat_kdtree *tree, size_t leaf, spat_run *runs, double *sums)
{
    later_leaves near = {tree, leaf, spat_kdtree_leaf_box(tree, leaf), rectangle->bound2, runs, 0};
    find_later(&near, spat_kdtree_root(tree));
    for (size_t at = leaf * tree->leaf_size; at < spat_min((leaf + 1) * tree->leaf_size, tree->n);
         at++)
        plan->kernels->rectangle_sums(rectangle, at, runs, near.n, sums);
}
