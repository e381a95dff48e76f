#include "intensity/kth.h"

#include <math.h>

#include "core/order.h"

typedef struct {
    const spat_kdtree *tree;
    size_t k, skip;
    spat_box site;
    double *d2; /* the least so far */
    size_t n, nearest;
    double least2, bound2; /* only what is below the bound can change the k-th */
} descent;

static void keep_least(descent *d)
{
    d->bound2 = spat_order_statistic(d->d2, d->n, (double)d->k);
    d->n = d->k;
}

static void list_leaf(descent *d, size_t leaf)
{
    const spat_kdtree *tree = d->tree;
    size_t end = spat_min((leaf + 1) * tree->leaf_size, tree->n);
    for (size_t at = leaf * tree->leaf_size; at < end; at++) {
        double x = tree->coord[0][at] - d->site.low[0], y = tree->coord[1][at] - d->site.low[1];
        double d2 = at == d->skip ? INFINITY : x * x + y * y;
        d->d2[d->n] = d2;
        d->n += d2 < d->bound2;
        if (d2 < d->least2) {
            d->least2 = d2;
            d->nearest = at;
        }
    }
    if (d->n >= (isinf(d->bound2) ? d->k : 2 * d->k))
        keep_least(d);
}

static void descend(descent *d, spat_node node)
{
    if (spat_node_is_leaf(node)) {
        list_leaf(d, node.first);
        return;
    }
    const spat_node children[] = {spat_node_left(node), spat_node_right(node)};
    const double gaps2[] = {spat_box_gap2(&d->site, &d->tree->boxes[children[0].index]),
                            spat_box_gap2(&d->site, &d->tree->boxes[children[1].index])};
    for (int turn = 0, side = gaps2[1] < gaps2[0]; turn < 2; turn++, side = !side)
        if (gaps2[side] < d->bound2)
            descend(d, children[side]);
}

spat_kth spat_kth_nearest(const spat_kdtree *tree, size_t k, const double site[3], size_t skip,
                          double *scratch)
{
    descent d = {tree, k, skip, spat_point_box(site), scratch, 0, 0, INFINITY, INFINITY};
    descend(&d, spat_kdtree_root(tree));
    keep_least(&d);
    return (spat_kth){sqrt(d.bound2), d.nearest};
}
