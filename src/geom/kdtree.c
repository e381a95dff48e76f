#include "geom/kdtree.h"

#include "core/threads.h"
#include "geom/metric.h"

enum { POINTS_PER_TASK = 8192, MAX_TASKS = 256 };

typedef struct {
    double site[3];
    size_t row;
} item;

typedef struct {
    spat_kdtree *tree;
    const spat_points *pts;
    const size_t *rows;
    const spat_frame *frame;
    item *items;
    spat_node level[MAX_TASKS];
} builder;

void spat_frame_apply(const spat_frame *frame, const double site[3], double moved[3])
{
    const double lag[3] = {site[0] - frame->origin[0], site[1] - frame->origin[1],
                           site[2] - frame->origin[2]};
    for (int d = 0; d < 3; d++)
        moved[d] = spat_dot3(frame->map[d], lag);
}

#define ITEM item
#define KEY(it) ((it).site[axis])
#include "core/select.h"

static spat_box bounds_of(const item *items, size_t n)
{
    spat_box box = spat_point_box(items[0].site);
    for (size_t i = 1; i < n; i++)
#pragma GCC unroll 3
        for (int d = 0; d < 3; d++) {
            double x = items[i].site[d];
            box.low[d] = x < box.low[d] ? x : box.low[d];
            box.high[d] = x > box.high[d] ? x : box.high[d];
        }
    return box;
}

static void store_leaf(spat_kdtree *tree, size_t start, const item *items, size_t n)
{
    for (size_t i = 0; i < tree->leaf_size; i++) {
        for (int d = 0; d < tree->dim; d++)
            tree->coord[d][start + i] = i < n ? items[i].site[d] : SPAT_FAR;
        tree->row[start + i] = items[i < n ? i : 0].row;
    }
}

static void settle_node(const builder *b, spat_node node)
{
    spat_kdtree *tree = b->tree;
    size_t start = node.first * tree->leaf_size;
    size_t n = spat_min(node.end * tree->leaf_size, tree->n) - start;
    item *items = b->items + start;
    spat_box box = tree->boxes[node.index] = bounds_of(items, n);
    if (spat_node_is_leaf(node)) {
        store_leaf(tree, start, items, n);
        return;
    }
    int widest = 0;
    for (int d = 1; d < 3; d++)
        if (box.high[d] - box.low[d] > box.high[widest] - box.low[widest])
            widest = d;
    split_at(items, n, spat_node_left(node).end * tree->leaf_size - start, widest);
}

static void settle_subtree(const builder *b, spat_node node)
{
    settle_node(b, node);
    if (!spat_node_is_leaf(node)) {
        settle_subtree(b, spat_node_left(node));
        settle_subtree(b, spat_node_right(node));
    }
}

static void node_task(void *job, size_t task, size_t worker)
{
    (void)worker;
    const builder *b = job;
    settle_node(b, b->level[task]);
}

static void subtree_task(void *job, size_t task, size_t worker)
{
    (void)worker;
    const builder *b = job;
    settle_subtree(b, b->level[task]);
}

static void load_task(void *job, size_t task, size_t worker)
{
    (void)worker;
    const builder *b = job;
    size_t end = spat_min((task + 1) * POINTS_PER_TASK, b->tree->n);
    for (size_t i = task * POINTS_PER_TASK; i < end; i++) {
        item *it = &b->items[i];
        it->row = b->rows ? b->rows[i] : i;
        spat_site_of(b->pts, it->row, it->site);
        if (b->frame)
            spat_frame_apply(b->frame, it->site, it->site);
    }
}

bool spat_kdtree_build(spat_kdtree *tree, const spat_points *pts, const size_t *rows, size_t n,
                       const spat_frame *frame, size_t leaf_size, const spat_context *ctx,
                       spat_pool *pool)
{
    size_t nleaves = spat_ceil_div(n, leaf_size);
    *tree = (spat_kdtree){n, leaf_size, nleaves, spat_site_dim(pts), {NULL}, NULL, NULL};
    for (int d = 0; d < tree->dim; d++)
        tree->coord[d] = SPAT_RAW(pool, nleaves * leaf_size, double);
    tree->row = SPAT_RAW(pool, nleaves * leaf_size, size_t);
    tree->boxes = SPAT_RAW(pool, 2 * nleaves - 1, spat_box);
    spat_pool scratch = {0};
    builder b = {tree, pts, rows, frame, SPAT_RAW(&scratch, n, item), {spat_kdtree_root(tree)}};
    bool ok = !pool->failed && !scratch.failed;
    if (ok) {
        spat_parallel(ctx, spat_ceil_div(n, POINTS_PER_TASK), load_task, &b);
        size_t width = 1;
        for (; width < MAX_TASKS && n / width > POINTS_PER_TASK; width *= 2) {
            spat_parallel(ctx, width, node_task, &b);
            for (size_t i = width; i-- > 0;) {
                b.level[2 * i + 1] = spat_node_right(b.level[i]);
                b.level[2 * i] = spat_node_left(b.level[i]);
            }
        }
        spat_parallel(ctx, width, subtree_task, &b);
    }
    spat_pool_release(&scratch);
    return ok;
}
