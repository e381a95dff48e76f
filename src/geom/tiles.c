#include "geom/tiles.h"

#include <math.h>

#include "core/order.h"
#include "geom/kdtree.h"
#include "geom/metric.h"
#include "geom/points.h"

typedef struct {
    spat_tile tile;
    const spat_kdtree *tree;
    size_t leaf, group;
} entry;

struct spat_tiling {
    size_t n;
    entry *entries;
    size_t ngroups;
    size_t *starts; /* the first tile of each group, and then n */
};

static void list_leaves(const spat_kdtree *tree, spat_node node, const double *value,
                        entry *entries)
{
    if (!spat_node_is_leaf(node)) {
        list_leaves(tree, spat_node_left(node), value, entries);
        list_leaves(tree, spat_node_right(node), value, entries);
        return;
    }
    size_t start = node.first * SPAT_TILE;
    entry *e = &entries[node.first];
    *e = (entry){
        {{NULL}, value + start, spat_min(SPAT_TILE, tree->n - start), &tree->boxes[node.index]},
        tree,
        node.first,
        0};
    for (int d = 0; d < tree->dim; d++)
        e->tile.coord[d] = tree->coord[d] + start;
}

static bool add_group(spat_tiling *tiling, const spat_points *pts, const double *value,
                      const size_t *rows, size_t n, const spat_context *ctx, spat_pool *pool)
{
    spat_kdtree *tree = SPAT_NEW(pool, 1, spat_kdtree);
    double *ordered = SPAT_NEW(pool, spat_round_up(n, SPAT_TILE), double);
    if (pool->failed || !spat_kdtree_build(tree, pts, rows, n, NULL, SPAT_TILE, ctx, pool))
        return false;
    for (size_t i = 0; i < n; i++)
        ordered[i] = value[tree->row[i]];
    list_leaves(tree, spat_kdtree_root(tree), ordered, tiling->entries + tiling->n);
    tiling->n += tree->nleaves;
    return true;
}

static bool add_groups(spat_tiling *tiling, const spat_points *pts, const double *value,
                       size_t fewest, const spat_context *ctx, spat_pool *pool)
{
    size_t ngroups = tiling->ngroups, ntiles = 0;
    size_t *starts = SPAT_RAW(pool, ngroups + 1, size_t), *rows = SPAT_RAW(pool, pts->n, size_t);
    if (pool->failed)
        return false;
    spat_order_by_label(pts->group, pts->n, ngroups, starts, rows);
    for (size_t g = 0; g < ngroups; g++)
        ntiles += spat_ceil_div(starts[g + 1] - starts[g], SPAT_TILE);
    tiling->entries = SPAT_RAW(pool, ntiles, entry);
    for (size_t g = 0; g < ngroups; g++) {
        size_t size = starts[g + 1] - starts[g];
        tiling->starts[g] = tiling->n;
        if (size >= fewest && !add_group(tiling, pts, value, rows + starts[g], size, ctx, pool))
            return false;
        for (size_t tile = tiling->starts[g]; tile < tiling->n; tile++)
            tiling->entries[tile].group = g;
    }
    return !pool->failed;
}

/* It leaves out the groups that have fewer points than `fewest`. */
static spat_tiling *new_tiling(const spat_points *pts, const double *value, size_t fewest,
                               const spat_context *ctx, spat_pool *pool)
{
    size_t ngroups = spat_count_groups(pts);
    spat_tiling *tiling = SPAT_NEW(pool, 1, spat_tiling);
    size_t *starts = SPAT_NEW(pool, ngroups + 1, size_t);
    if (pool->failed)
        return NULL;
    *tiling = (spat_tiling){.ngroups = ngroups, .starts = starts};
    if (!pts->group)
        tiling->entries = SPAT_RAW(pool, spat_ceil_div(pts->n, SPAT_TILE), entry);
    bool ok = pts->group ? add_groups(tiling, pts, value, fewest, ctx, pool)
                         : add_group(tiling, pts, value, NULL, pts->n, ctx, pool);
    starts[ngroups] = tiling->n;
    return ok ? tiling : NULL;
}

spat_tiling *spat_tiling_new(const spat_points *pts, const double *value, const spat_context *ctx,
                             spat_pool *pool)
{
    return new_tiling(pts, value, 2, ctx, pool);
}

spat_tiling *spat_tiling_of_all(const spat_points *pts, const double *value,
                                const spat_context *ctx, spat_pool *pool)
{
    return new_tiling(pts, value, 1, ctx, pool);
}

size_t spat_tiling_size(const spat_tiling *tiling)
{
    return tiling->n;
}

const spat_tile *spat_tiling_tile(const spat_tiling *tiling, size_t tile)
{
    return &tiling->entries[tile].tile;
}

const size_t *spat_tiling_rows(const spat_tiling *tiling, size_t tile)
{
    const entry *e = &tiling->entries[tile];
    return e->tree->row + e->leaf * SPAT_TILE;
}

/* The lags between two boxes lie in a ball; is all of that outside the cone? */
static bool misses_cone(const spat_cone *cone, const spat_box *a, const spat_box *b)
{
    double centre[3], half[3];
    for (int d = 0; d < 3; d++) {
        centre[d] = ((b->low[d] - a->high[d]) + (b->high[d] - a->low[d])) / 2;
        half[d] = ((a->high[d] - a->low[d]) + (b->high[d] - b->low[d])) / 2;
    }
    double radius = sqrt(spat_dot3(half, half)) + 8 * cone->slack;
    double along = fabs(spat_dot3(cone->axes[0], centre));
    double sideways = spat_dot3(cone->axes[1], centre), upward = spat_dot3(cone->axes[2], centre);
    double across = sqrt(sideways * sideways + upward * upward);
    return across * cone->cosine - along * cone->sine > radius ||
           across - sqrt(cone->width2) > radius;
}

typedef struct {
    const spat_pair_walk *walk;
    const spat_kdtree *tree;
    size_t tile, first_leaf;
    size_t start; /* the tile of the tree's leaf 0 */
    spat_box box;
} walker;

static void descend(const walker *w, spat_node node)
{
    const spat_box *box = &w->tree->boxes[node.index];
    const spat_pair_walk *walk = w->walk;
    if (node.end <= w->first_leaf || spat_box_gap2(&w->box, box) > walk->upper2 ||
        (walk->lower2 >= 0 && spat_box_span2(&w->box, box) <= walk->lower2) ||
        (walk->cone && misses_cone(walk->cone, &w->box, box)))
        return;
    if (spat_node_is_leaf(node)) {
        walk->visit(walk->user, w->tile, w->start + node.first);
        return;
    }
    descend(w, spat_node_left(node));
    descend(w, spat_node_right(node));
}

void spat_walk_pairs(const spat_tiling *tiling, size_t tile, const spat_pair_walk *walk)
{
    const entry *from = &tiling->entries[tile];
    descend(&(walker){walk, from->tree, tile, from->leaf, tile - from->leaf, *from->tile.box},
            spat_kdtree_root(from->tree));
}

void spat_walk_across(const spat_tiling *tiling, size_t tile, const spat_tiling *others,
                      const spat_pair_walk *walk)
{
    const entry *from = &tiling->entries[tile];
    if (from->group >= others->ngroups ||
        others->starts[from->group] == others->starts[from->group + 1])
        return;
    size_t start = others->starts[from->group];
    const spat_kdtree *tree = others->entries[start].tree;
    descend(&(walker){walk, tree, tile, 0, start, *from->tile.box}, spat_kdtree_root(tree));
}

void spat_walk_around(const spat_tiling *tiling, size_t tile, size_t point,
                      const spat_pair_walk *walk)
{
    const entry *from = &tiling->entries[tile];
    double site[3] = {0};
    for (int d = 0; d < from->tree->dim; d++)
        site[d] = from->tile.coord[d][point];
    descend(&(walker){walk, from->tree, tile, 0, tile - from->leaf, spat_point_box(site)},
            spat_kdtree_root(from->tree));
}
