/* Each tile is cut from the window's bounding box by the bisectors of nearby points, on its own. So
 * points in line or on a circle are no special case, as they are for a triangulation. */
#include "intensity/dirichlet.h"

#include <stdlib.h>

#include "core/order.h"
#include "core/threads.h"
#include "intensity/outline.h"

enum { POINTS_PER_TASK = 512 };

/* A convex polygon, anticlockwise and seen from its point. */
typedef struct {
    const spat_kdtree *tree;
    double site[3];
    spat_buffer storage[2], cuts;
    spat_xy *corners; /* in storage[0], with the first repeated at the end */
    size_t n, sharers;
    double radius2; /* of the farthest corner */
    double slack, area;
    bool meets_edge, failed;
} tile;

static spat_xy *room_for_corners(tile *t, size_t n)
{
    spat_xy *room = spat_buffer_reserve(&t->storage[1], n + 1, sizeof *room);
    t->failed |= !room;
    return room;
}

static void adopt_corners(tile *t, spat_xy *corners, size_t n)
{
    spat_buffer old = t->storage[0];
    t->storage[0] = t->storage[1];
    t->storage[1] = old;
    t->corners = corners;
    t->n = n;
    corners[n] = corners[0];
    t->radius2 = 0;
    for (size_t i = 0; i < n; i++)
        if (spat_xy_dot(corners[i], corners[i]) > t->radius2)
            t->radius2 = spat_xy_dot(corners[i], corners[i]);
}

/* Keeps what is no nearer to the other point. */
static void clip(tile *t, spat_xy other)
{
    const double half = spat_xy_dot(other, other) / 2;
    size_t i = 0, n = 0;
    while (i < t->n && spat_xy_dot(other, t->corners[i]) <= half)
        i++;
    spat_xy *kept = i < t->n ? room_for_corners(t, 2 * t->n) : NULL;
    for (i = 0; kept && i < t->n; i++) {
        spat_xy a = t->corners[i], b = t->corners[i + 1];
        double over_a = spat_xy_dot(other, a) - half, over_b = spat_xy_dot(other, b) - half;
        if (over_a <= 0)
            kept[n++] = a;
        if ((over_a < 0 && over_b > 0) || (over_a > 0 && over_b < 0)) {
            double share = over_a / (over_a - over_b);
            kept[n++] = (spat_xy){a.x + share * (b.x - a.x), a.y + share * (b.y - a.y)};
        }
    }
    if (n)
        adopt_corners(t, kept, n);
}

static void clip_by_leaf(tile *t, size_t leaf)
{
    const spat_kdtree *tree = t->tree;
    size_t end = spat_min((leaf + 1) * tree->leaf_size, tree->n);
    for (size_t at = leaf * tree->leaf_size; at < end; at++) {
        spat_xy other = {tree->coord[0][at] - t->site[0], tree->coord[1][at] - t->site[1]};
        if (other.x == 0 && other.y == 0)
            t->sharers++;
        else if (spat_xy_dot(other, other) < 4 * t->radius2)
            clip(t, other);
    }
}

/* Whether a point of the box could be nearer to a corner than the tile's own. */
static bool could_clip(const tile *t, const spat_box *box)
{
    const spat_box seen = {{box->low[0] - t->site[0], box->low[1] - t->site[1]},
                           {box->high[0] - t->site[0], box->high[1] - t->site[1]}};
    for (const spat_xy *c = t->corners; c < t->corners + t->n; c++)
        if (spat_box_gap2(&(spat_box){{c->x, c->y}, {c->x, c->y}}, &seen) <= spat_xy_dot(*c, *c))
            return true;
    return false;
}

static void descend(tile *t, spat_node node, double gap2)
{
    const spat_box *boxes = t->tree->boxes, own = spat_point_box(t->site);
    if (gap2 > 0 && (gap2 > 4 * t->radius2 || !could_clip(t, &boxes[node.index])))
        return;
    if (spat_node_is_leaf(node)) {
        clip_by_leaf(t, node.first);
        return;
    }
    spat_node children[2] = {spat_node_left(node), spat_node_right(node)};
    double gaps2[2] = {spat_box_gap2(&own, &boxes[children[0].index]),
                       spat_box_gap2(&own, &boxes[children[1].index])};
    bool nearer = gaps2[1] < gaps2[0];
    descend(t, children[nearer], gaps2[nearer]);
    descend(t, children[!nearer], gaps2[!nearer]);
}

/* x, brought within the tile's row at that y: an antiderivative of the tile's indicator. */
static double along_row(const void *user, spat_xy p)
{
    const tile *t = user;
    double left = INFINITY, right = -INFINITY;
    for (const spat_xy *a = t->corners, *b = a + 1; a < t->corners + t->n; a++, b++)
        if ((a->y > p.y) != (b->y > p.y)) {
            double x = a->x + (p.y - a->y) / (b->y - a->y) * (b->x - a->x);
            left = fmin(left, x);
            right = fmax(right, x);
        }
    return left <= right ? fmin(fmax(p.x, left), right) : 0;
}

/* Within the slack, the sides of a sliver enclose its whole line; the radius rules that out. */
static bool holds(const tile *t, spat_xy p)
{
    for (const spat_xy *a = t->corners, *b = a + 1; a < t->corners + t->n; a++, b++)
        if (spat_side_of(*a, *b, p, t->slack) < 0)
            return false;
    return spat_xy_dot(p, p) <= 2 * t->radius2;
}

static void trace(void *user, const spat_stroke *s)
{
    tile *t = user;
    double *cuts = spat_buffer_reserve(&t->cuts, 4 * t->n + 2, sizeof *cuts);
    t->failed |= !cuts;
    if (!cuts)
        return;
    size_t n = 2;
    cuts[0] = 0;
    cuts[1] = 1;
    for (const spat_xy *a = t->corners, *b = a + 1; a < t->corners + t->n; a++, b++) {
        spat_xy normal = {b->y - a->y, a->x - b->x};
        n = spat_stroke_cut_line(s, normal, spat_xy_dot(normal, *a), cuts, n);
        n = spat_stroke_cut_line(s, (spat_xy){0, 1}, a->y, cuts, n);
    }
    spat_sort_doubles(cuts, n);
    const spat_antiderivative row = {along_row, t, true};
    for (size_t i = 1; i < n; i++) {
        t->area += spat_stroke_integral(s, cuts[i - 1], cuts[i], &row);
        t->meets_edge = t->meets_edge || holds(t, spat_stroke_at(s, cuts[i - 1])) ||
                        holds(t, spat_stroke_at(s, (cuts[i - 1] + cuts[i]) / 2));
    }
}

static void measure(tile *t, const spat_window *window)
{
    double low = 0, high = 0, whole = 0;
    for (const spat_xy *a = t->corners; a < t->corners + t->n; a++) {
        whole += spat_xy_cross(a[0], a[1]) / 2;
        low = a->y < low ? a->y : low;
        high = a->y > high ? a->y : high;
    }
    t->area = 0;
    t->meets_edge = false;
    if (spat_window_clearance(window, t->site) <= sqrt(t->radius2) + t->slack)
        spat_outline_visit(
            window, &(spat_outline_view){t->site, 1, low - t->slack, high + t->slack, trace, t});
    if (!t->meets_edge)
        t->area = whole;
}

typedef struct {
    const spat_window *window;
    tile *workers;
    spat_dirichlet_tile *tiles;
} tiling;

static void make_tile(const tiling *job, tile *t, size_t at)
{
    const spat_box *bounds = &job->window->bounds;
    spat_kdtree_site(t->tree, at, t->site);
    spat_xy *corners = room_for_corners(t, 4);
    if (!corners)
        return;
    for (size_t i = 0; i < 4; i++)
        corners[i] = (spat_xy){(i == 1 || i == 2 ? bounds->high : bounds->low)[0] - t->site[0],
                               (i >= 2 ? bounds->high : bounds->low)[1] - t->site[1]};
    adopt_corners(t, corners, 4);
    t->sharers = 0;
    descend(t, spat_kdtree_root(t->tree), 0);
    measure(t, job->window);
    job->tiles[t->tree->row[at]] =
        (spat_dirichlet_tile){t->area / (double)t->sharers, t->meets_edge};
}

static void tile_task(void *user, size_t task, size_t worker)
{
    const tiling *job = user;
    tile own = job->workers[worker]; /* off the cache lines of the others */
    size_t end = spat_min((task + 1) * POINTS_PER_TASK, own.tree->n);
    const spat_kdtree *tree = own.tree;
    for (size_t first = task * POINTS_PER_TASK, at = first; at < end && !own.failed; at++)
        if (at > first && tree->coord[0][at] == own.site[0] && tree->coord[1][at] == own.site[1])
            job->tiles[tree->row[at]] = job->tiles[tree->row[at - 1]];
        else
            make_tile(job, &own, at);
    job->workers[worker] = own;
}

bool spat_dirichlet_tiles(const spat_kdtree *tree, const spat_window *window,
                          const spat_context *ctx, spat_dirichlet_tile *tiles)
{
    size_t ntasks = spat_ceil_div(tree->n, POINTS_PER_TASK), nworkers = spat_workers(ctx, ntasks);
    tile *workers = calloc(nworkers, sizeof *workers);
    if (!workers)
        return false;
    for (size_t w = 0; w < nworkers; w++)
        workers[w] = (tile){.tree = tree, .slack = window->slack};
    spat_parallel_tracked(ctx, ntasks, tile_task, &(tiling){window, workers, tiles});
    bool ok = true;
    for (tile *t = workers; t < workers + nworkers; t++) {
        ok = ok && !t->failed;
        free(t->storage[0].data);
        free(t->storage[1].data);
        free(t->cuts.data);
    }
    free(workers);
    return ok;
}

spat_inner_tiles spat_dirichlet_summarise(const spat_dirichlet_tile *tiles, size_t n)
{
    size_t count = 0;
    double mean = 0, squares = 0;
    for (size_t i = 0; i < n; i++)
        if (!tiles[i].meets_edge) {
            double step = tiles[i].area - mean;
            mean += step / (double)++count;
            squares += step * (tiles[i].area - mean);
        }
    return (spat_inner_tiles){count, count ? mean : NAN,
                              count > 1 ? sqrt(squares / (double)(count - 1)) : NAN};
}
