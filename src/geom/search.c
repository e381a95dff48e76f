/* A search first tries the cache: all the points in a ball around an earlier target, side by side.
 * Its answer stands if the k-th neighbour is nearer than the ball's surface. Otherwise the ball is
 * moved, and where that fails too the tree is descended. */
#include "geom/search.h"

#include <math.h>
#include <string.h>

#include "core/order.h"
#include "core/threads.h"
#include "geom/metric.h"
#include "geom/points.h"
#include "geom/sectors.h"

enum { LEAF = 32 };

#define TIED (1 + 1e-8) /* more than the rounding of a key */
#define WIDEST_MARGIN 0.8
#define UNBOUNDED2 1e290 /* beyond any site, and short of the padding */

typedef struct {
    double *keys;
    size_t *ids;
    size_t n;
} shortlist;

struct spat_searcher {
    const spat_search *search;
    size_t capacity;
    shortlist found, pooled;
    double target[3], site[3]; /* in the frame, and outside it */
    size_t skip, row_limit;
    double last_kth; /* the key of the last target's farthest neighbour, or 0 */

    double *cache[3];
    size_t *cache_ids, cache_n;
    double cache_centre[3], cache_radius; /* 0: empty */
    double margin;                        /* the ball's radius beyond the neighbours', relatively */
};

bool spat_search_init(spat_search *search, const spat_points *pts, const spat_search_rule *rule,
                      const spat_context *ctx, spat_pool *pool)
{
    *search = (spat_search){.pts = pts,
                            .kernels = spat_kernels_select(spat_context_resolve(ctx).isa),
                            .rule = *rule,
                            .reach2 = UNBOUNDED2,
                            .plain_radius2 = INFINITY};
    search->rule.nmax = spat_min(rule->nmax, pts->n);
    search->rule.sectors = rule->sectors > 1 ? rule->sectors : 0;
    search->per_sector = spat_min(spat_ceil_div(rule->nmax, spat_max(rule->sectors, 1)), pts->n);
    if (rule->frame) {
        search->frame = *rule->frame;
        search->rule.frame = &search->frame;
    }
    if (isfinite(rule->radius)) {
        double radius = spat_chord(pts->sphere_radius, rule->radius) + spat_distance_slack(pts);
        double reach = rule->frame_stretch > 0 ? radius * rule->frame_stretch * TIED : radius;
        search->reach2 = fmin(reach * reach * (rule->frame ? 1 + 1e-12 : 1), UNBOUNDED2);
        if (rule->frame_stretch > 0)
            search->plain_radius2 = radius * radius;
    }
    return spat_kdtree_build(&search->tree, pts, NULL, pts->n, search->rule.frame, LEAF, ctx, pool);
}

spat_searcher *spat_searcher_new(const spat_search *search, spat_pool *pool)
{
    spat_searcher *s = SPAT_NEW(pool, 1, spat_searcher);
    if (!s)
        return NULL;
    s->search = search;
    s->capacity = 6 * search->rule.nmax + 4 * LEAF;
    s->margin = WIDEST_MARGIN;
    size_t room = s->capacity + LEAF + 2 * SPAT_MAX_LANES;
    s->found = (shortlist){SPAT_RAW(pool, room, double), SPAT_RAW(pool, room, size_t), 0};
    if (search->rule.sectors)
        s->pooled = (shortlist){SPAT_RAW(pool, room, double), SPAT_RAW(pool, room, size_t), 0};
    for (int d = 0; d < search->tree.dim; d++)
        s->cache[d] = SPAT_RAW(pool, room, double);
    s->cache_ids = SPAT_RAW(pool, room, size_t);
    return pool->failed ? NULL : s;
}

static size_t list_leaf(const spat_search *search, size_t leaf, const double centre[3],
                        double bound2, double *keys, size_t *ids)
{
    const spat_kdtree *tree = &search->tree;
    spat_candidates candidates = {.dim = tree->dim, .first_id = leaf * LEAF, .n = LEAF};
    for (int d = 0; d < tree->dim; d++)
        candidates.coord[d] = tree->coord[d] + leaf * LEAF;
    return search->kernels->within(&candidates, centre, bound2, keys, ids);
}

static bool admits(const spat_searcher *s, const spat_sector *sector, size_t position)
{
    const spat_search *search = s->search;
    double site[3];
    if (sector) {
        spat_kdtree_site(&search->tree, position, site);
        if (!spat_sector_holds(sector, site))
            return false;
    }
    if (isfinite(search->plain_radius2)) {
        spat_site_of(search->pts, search->tree.row[position], site);
        const double lag[3] = {site[0] - s->site[0], site[1] - s->site[1], site[2] - s->site[2]};
        if (spat_dot3(lag, lag) > search->plain_radius2)
            return false;
    }
    return position != s->skip;
}

/* Drops the entries from `start` on that the rule or the sector does not admit. */
static void screen(spat_searcher *s, const spat_sector *sector, size_t start)
{
    shortlist *list = &s->found;
    bool plain = !sector && s->skip == SPAT_NO_POSITION && !isfinite(s->search->plain_radius2);
    if (plain && s->row_limit == SIZE_MAX)
        return;
    const size_t *rows = s->search->tree.row, limit = s->row_limit;
    size_t kept = start;
    for (size_t i = start; i < list->n; i++) {
        list->keys[kept] = list->keys[i];
        list->ids[kept] = list->ids[i];
        kept += plain ? rows[list->ids[i]] < limit : admits(s, sector, list->ids[i]);
    }
    list->n = kept;
}

static bool loses_tie(const spat_search *search, size_t position, size_t other)
{
    const spat_points *pts = search->pts;
    size_t a = search->tree.row[position], b = search->tree.row[other];
    for (int d = 0; d < pts->dim; d++)
        if (pts->coord[d][a] != pts->coord[d][b])
            return pts->coord[d][a] > pts->coord[d][b];
    return pts->value && pts->value[a] != pts->value[b] ? pts->value[a] > pts->value[b] : a > b;
}

static double greatest_key(const shortlist *list)
{
    double greatest = 0;
    for (size_t i = 0; i < list->n; i++)
        greatest = list->keys[i] > greatest ? list->keys[i] : greatest;
    return greatest;
}

/* Keeps the k nearest of at least k entries, in their order, and returns the last one's key. */
static double keep_nearest(const spat_searcher *s, shortlist *list, size_t k)
{
    if (list->n == k) /* as when a radius takes in all the data, too many to rank */
        return greatest_key(list);
    const spat_search *search = s->search;
    double *keys = list->keys, kth = search->kernels->kth_least(keys, list->n, k, s->last_kth);
    size_t *ids = list->ids, kept = 0;
    for (size_t i = 0; i < list->n; i++) {
        double key = keys[i];
        keys[kept] = key;
        ids[kept] = ids[i];
        kept += key <= kth;
    }
    for (; kept > k; kept--) {
        size_t loser = SPAT_NO_POSITION;
        for (size_t i = 0; i < kept; i++)
            if (keys[i] == kth &&
                (loser == SPAT_NO_POSITION || loses_tie(search, ids[i], ids[loser])))
                loser = i;
        memmove(keys + loser, keys + loser + 1, (kept - loser - 1) * sizeof *keys);
        memmove(ids + loser, ids + loser + 1, (kept - loser - 1) * sizeof *ids);
    }
    list->n = k;
    return kth;
}

/* Adds a node's points within the ball to the cache, in order. False if they are too many. */
static bool gather(spat_searcher *s, spat_node node, const spat_box *centre, double radius2)
{
    const spat_kdtree *tree = &s->search->tree;
    if (spat_box_gap2(centre, &tree->boxes[node.index]) > radius2)
        return true;
    if (!spat_node_is_leaf(node))
        return gather(s, spat_node_left(node), centre, radius2) &&
               gather(s, spat_node_right(node), centre, radius2);
    s->cache_n += list_leaf(s->search, node.first, centre->low, radius2, s->found.keys,
                            s->cache_ids + s->cache_n);
    return s->cache_n <= s->capacity;
}

static void move_cache(spat_searcher *s)
{
    const spat_kdtree *tree = &s->search->tree;
    spat_box centre = spat_point_box(s->target);
    double radius = sqrt(s->last_kth) * (1 + s->margin);
    s->cache_n = 0;
    s->cache_radius = 0;
    if (!gather(s, spat_kdtree_root(tree), &centre, fmin(radius * radius, UNBOUNDED2))) {
        s->margin = fmax(s->margin / 4, 1e-4); /* the target is outside a dense cluster */
        return;
    }
    if (2 * s->cache_n < s->capacity)
        s->margin = fmin(1.5 * s->margin, WIDEST_MARGIN);
    for (int d = 0; d < tree->dim; d++) {
        for (size_t i = 0; i < s->cache_n; i++)
            s->cache[d][i] = tree->coord[d][s->cache_ids[i]];
        for (size_t i = 0; i < SPAT_MAX_LANES; i++)
            s->cache[d][s->cache_n + i] = SPAT_FAR;
    }
    memcpy(s->cache_centre, s->target, sizeof s->target);
    s->cache_radius = radius;
}

/* Looks no farther than bound2, within which the cache is complete. */
static bool search_cache_within(spat_searcher *s, double bound2)
{
    const spat_search *search = s->search;
    spat_candidates candidates = {search->tree.dim, {s->cache[0], s->cache[1], s->cache[2]},
                                  s->cache_ids,     0,
                                  s->cache_n,       false};
    s->found.n =
        search->kernels->within(&candidates, s->target, bound2, s->found.keys, s->found.ids);
    screen(s, NULL, 0);
    bool saw_all = bound2 >= search->reach2;
    if (s->found.n < search->rule.nmax) {
        if (saw_all)
            s->last_kth = search->reach2;
        return saw_all;
    }
    s->last_kth = keep_nearest(s, &s->found, search->rule.nmax);
    return saw_all || s->last_kth * TIED < bound2;
}

static bool search_cache(spat_searcher *s)
{
    double room = s->cache_radius / TIED - spat_site_distance(0, s->cache_centre, s->target);
    if (!(room > 0))
        return false;
    double complete2 = fmin(room * room, s->search->reach2);
    double likely2 = s->last_kth * (1 + 0.4 * s->margin); /* a short list is quicker to rank */
    return (likely2 < complete2 && search_cache_within(s, likely2)) ||
           search_cache_within(s, complete2);
}

typedef struct {
    spat_searcher *searcher;
    const spat_sector *sector;
    spat_box target;
    size_t k;
    double bound2;
} descent;

static void descend(descent *d, spat_node node, double gap2)
{
    spat_searcher *s = d->searcher;
    const spat_search *search = s->search;
    const spat_box *boxes = search->tree.boxes;
    if (gap2 > d->bound2 || (d->sector && spat_sector_misses(d->sector, &boxes[node.index])))
        return;
    if (spat_node_is_leaf(node)) {
        shortlist *list = &s->found;
        size_t before = list->n;
        list->n += list_leaf(search, node.first, s->target, d->bound2, list->keys + before,
                             list->ids + before);
        screen(s, d->sector, before);
        if (list->n >= (before < d->k ? d->k : d->k + d->k / 2 + 1))
            d->bound2 = fmin(d->bound2, keep_nearest(s, list, d->k) * TIED);
        return;
    }
    spat_node children[2] = {spat_node_left(node), spat_node_right(node)};
    double gaps2[2] = {spat_box_gap2(&d->target, &boxes[children[0].index]),
                       spat_box_gap2(&d->target, &boxes[children[1].index])};
    bool nearer = gaps2[1] < gaps2[0];
    descend(d, children[nearer], gaps2[nearer]);
    descend(d, children[!nearer], gaps2[!nearer]);
}

static void search_tree(spat_searcher *s, const spat_sector *sector, size_t k)
{
    descent d = {s, sector, spat_point_box(s->target), k, s->search->reach2};
    s->found.n = 0;
    descend(&d, spat_kdtree_root(&s->search->tree), 0);
    s->last_kth = s->found.n >= k ? keep_nearest(s, &s->found, k) : s->search->reach2;
}

static shortlist *search_sectors(spat_searcher *s)
{
    const spat_search *search = s->search;
    size_t count = search->rule.sectors, nmax = search->rule.nmax;
    shortlist *pooled = &s->pooled;
    pooled->n = 0;
    for (size_t i = 0; i < count; i++) {
        spat_sector sector =
            spat_sector_at(s->target, search->tree.dim, search->pts->sphere_radius > 0, count, i);
        search_tree(s, &sector, search->per_sector);
        memcpy(pooled->keys + pooled->n, s->found.keys, s->found.n * sizeof(double));
        memcpy(pooled->ids + pooled->n, s->found.ids, s->found.n * sizeof(size_t));
        pooled->n += s->found.n;
    }
    if (pooled->n > nmax)
        keep_nearest(s, pooled, nmax);
    return pooled;
}

static size_t find_neighbours(spat_searcher *s, const double site[3], const size_t **positions)
{
    const spat_search_rule *rule = &s->search->rule;
    memcpy(s->site, site, sizeof s->site);
    memcpy(s->target, site, sizeof s->target);
    if (rule->frame)
        spat_frame_apply(rule->frame, site, s->target);

    shortlist *list = rule->sectors ? search_sectors(s) : &s->found;
    *positions = list->ids;
    if (!rule->sectors) {
        if (search_cache(s))
            return list->n;
        move_cache(s);
        if (search_cache(s))
            return list->n;
        search_tree(s, NULL, rule->nmax);
    }
    spat_sort_sizes(list->ids, list->n);
    return list->n;
}

size_t spat_search_around(spat_searcher *s, const double site[3], size_t skip,
                          const size_t **positions)
{
    s->skip = skip;
    s->row_limit = SIZE_MAX;
    return find_neighbours(s, site, positions);
}

size_t spat_search_before(spat_searcher *s, const double site[3], size_t row,
                          const size_t **positions)
{
    s->skip = SPAT_NO_POSITION;
    s->row_limit = row;
    return find_neighbours(s, site, positions);
}

static size_t find_site(const spat_search *search, spat_node node, const spat_box *target,
                        const double site[3])
{
    const spat_kdtree *tree = &search->tree;
    if (spat_box_gap2(target, &tree->boxes[node.index]) > 0)
        return SPAT_NO_POSITION;
    if (!spat_node_is_leaf(node)) {
        size_t position = find_site(search, spat_node_left(node), target, site);
        return position != SPAT_NO_POSITION
                   ? position
                   : find_site(search, spat_node_right(node), target, site);
    }
    double keys[LEAF + SPAT_MAX_LANES], other[3];
    size_t ids[LEAF + SPAT_MAX_LANES], n = list_leaf(search, node.first, target->low, 0, keys, ids);
    for (size_t i = 0; i < n; i++) { /* a frame can round two sites into one */
        spat_site_of(search->pts, tree->row[ids[i]], other);
        if (spat_site_distance(0, site, other) == 0)
            return ids[i];
    }
    return SPAT_NO_POSITION;
}

size_t spat_search_exact(const spat_search *search, const double site[3])
{
    double target[3] = {site[0], site[1], site[2]};
    if (search->rule.frame)
        spat_frame_apply(search->rule.frame, site, target);
    spat_box box = spat_point_box(target);
    return find_site(search, spat_kdtree_root(&search->tree), &box, site);
}
