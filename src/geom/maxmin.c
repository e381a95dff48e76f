/* Each node of the tree knows its farthest point. A new point can only bring nearer those of the
 * nodes that it is nearer to than that, so the whole takes about n log n. */
#include <math.h>

#include "geom/metric.h"
#include "geom/ordering.h"

#define TAKEN (-1.0)

typedef struct {
    double key;
    size_t position;
} candidate;

typedef struct {
    const spat_kdtree *tree;
    const spat_points *pts;
    double *keys; /* rounded squared distances, so that those of a grid tie wherever it lies */
    candidate *farthest; /* of each node */
    spat_box newest;
} race;

static double rounded(double d2)
{
    union {
        double value;
        uint64_t bits;
    } key = {d2};
    key.bits = (key.bits + (UINT64_C(1) << 23)) >> 24 << 24;
    return key.value;
}

static bool wins_tie(const race *r, size_t position, size_t other)
{
    const spat_points *pts = r->pts;
    size_t a = r->tree->row[position], b = r->tree->row[other];
    for (int d = 0; d < pts->dim; d++)
        if (pts->coord[d][a] != pts->coord[d][b])
            return pts->coord[d][a] < pts->coord[d][b];
    return pts->value && pts->value[a] != pts->value[b] ? pts->value[a] < pts->value[b] : a < b;
}

static candidate farther(const race *r, candidate a, candidate b)
{
    bool tied = a.key == b.key && a.key != TAKEN;
    return a.key > b.key || (tied && wins_tie(r, a.position, b.position)) ? a : b;
}

static void approach(const race *r, spat_node node, bool everywhere)
{
    const spat_kdtree *tree = r->tree;
    candidate *best = &r->farthest[node.index];
    if (!everywhere && spat_box_gap2(&r->newest, &tree->boxes[node.index]) > best->key)
        return;
    if (!spat_node_is_leaf(node)) {
        spat_node left = spat_node_left(node), right = spat_node_right(node);
        approach(r, left, everywhere);
        approach(r, right, everywhere);
        *best = farther(r, r->farthest[left.index], r->farthest[right.index]);
        return;
    }
    const size_t first = node.first * tree->leaf_size,
                 end = spat_min(first + tree->leaf_size, tree->n);
    const double *at = r->newest.low;
    double most = TAKEN;
    for (size_t i = first; i < end; i++) {
        double x = tree->coord[0][i] - at[0], y = tree->coord[1][i] - at[1];
        double z = tree->dim == 3 ? tree->coord[2][i] - at[2] : 0,
               key = rounded(x * x + y * y + z * z);
        r->keys[i] = key = key < r->keys[i] ? key : r->keys[i];
        most = key > most ? key : most;
    }
    if (!everywhere && most == best->key && r->keys[best->position] == most)
        return;
    *best = (candidate){TAKEN, first};
    for (size_t i = first; i < end; i++)
        if (r->keys[i] == most)
            *best = farther(r, (candidate){most, i}, *best);
}

static size_t most_central(const race *r)
{
    const spat_box *box = r->tree->boxes;
    double centre[3], site[3];
    for (int d = 0; d < 3; d++)
        centre[d] = (box->low[d] + box->high[d]) / 2;
    candidate best = {-INFINITY, 0};
    for (size_t i = 0; i < r->tree->n; i++) {
        spat_kdtree_site(r->tree, i, site);
        best = farther(r, (candidate){-2 - rounded(spat_site_distance(0, site, centre)), i}, best);
    }
    return best.position;
}

bool spat_maxmin(const spat_kdtree *tree, const spat_points *pts, double *gaps2, uint32_t *order)
{
    spat_pool pool = {0};
    race r = {tree,
              pts,
              SPAT_RAW(&pool, tree->n, double),
              SPAT_NEW(&pool, 2 * tree->nleaves, candidate),
              {{0}, {0}}};
    bool ok = !pool.failed;
    for (size_t i = 0; ok && i < tree->n; i++)
        r.keys[i] = rounded(gaps2[i]);
    r.newest = spat_point_box((double[3]){-SPAT_FAR, 0, 0});
    if (ok)
        approach(&r, spat_kdtree_root(tree), true);
    for (size_t turn = 0; ok && turn < tree->n; turn++) {
        size_t next = turn == 0 && isinf(gaps2[0]) ? most_central(&r) : r.farthest->position;
        double site[3];
        order[turn] = (uint32_t)next;
        gaps2[next] = r.keys[next];
        r.keys[next] = TAKEN;
        spat_kdtree_site(tree, next, site);
        r.newest = spat_point_box(site);
        approach(&r, spat_kdtree_root(tree), false);
    }
    spat_pool_release(&pool);
    return ok;
}
