#include "geom/ordering.h"

#include <math.h>

#include "core/report.h"
#include "core/threads.h"
#include "geom/metric.h"
#include "geom/search.h"

enum { LEAF = 16, POINTS_PER_TASK = 2048, FIRST_LEVEL = 256 };

typedef struct {
    spat_ordering *ordering;
    spat_context ctx;
    const spat_frame *frame;
    spat_kdtree tree; /* of the rest */
    double *gaps2;
    spat_points listed; /* the known by position, then the rest by turn */

    spat_search search;
    spat_searcher **searchers;
    size_t first; /* the first listed point that is looking for neighbours */
} builder;

static bool start_search(builder *b, const spat_points *pts, size_t nmax, spat_pool *pool)
{
    const spat_search_rule rule = {nmax, INFINITY, 0, b->frame, 0};
    b->searchers = SPAT_RAW(pool, (size_t)b->ctx.threads, spat_searcher *);
    if (pool->failed || !spat_search_init(&b->search, pts, &rule, &b->ctx, pool))
        return false;
    for (int w = 0; w < b->ctx.threads; w++)
        b->searchers[w] = spat_searcher_new(&b->search, pool);
    return !pool->failed;
}

static void measure_gaps(void *job, size_t task, size_t worker)
{
    const builder *b = job;
    for (size_t at = task * POINTS_PER_TASK; at < spat_min((task + 1) * POINTS_PER_TASK, b->tree.n);
         at++) {
        const size_t *nearest;
        double own[3], other[3];
        spat_search_around(b->searchers[worker], b->ordering->sites[b->ordering->nknown + at],
                           SPAT_NO_POSITION, &nearest);
        spat_kdtree_site(&b->tree, at, own);
        spat_kdtree_site(&b->search.tree, *nearest, other);
        b->gaps2[at] = pow(spat_site_distance(0, own, other), 2);
    }
}

static void place(builder *b, const spat_points *pts, const spat_kdtree *tree, size_t first)
{
    for (size_t at = 0; at < tree->n; at++) {
        b->ordering->row[first + at] = (uint32_t)tree->row[at];
        spat_site_of(pts, tree->row[at], b->ordering->sites[first + at]);
    }
}

static bool place_known(builder *b, const spat_points *known)
{
    spat_pool pool = {0};
    bool ok = start_search(b, known, 1, &pool);
    if (ok) {
        place(b, known, &b->search.tree, 0);
        spat_parallel(&b->ctx, spat_ceil_div(b->tree.n, POINTS_PER_TASK), measure_gaps, b);
    }
    spat_pool_release(&pool);
    return ok;
}

static size_t position_of_listed(const spat_ordering *o, size_t listed)
{
    return listed < o->nknown ? listed : o->position[listed - o->nknown];
}

static void find_neighbours(void *job, size_t task, size_t worker)
{
    const builder *b = job;
    const spat_ordering *o = b->ordering;
    const spat_kdtree *tree = &b->search.tree;
    for (size_t at = task * POINTS_PER_TASK; at < spat_min((task + 1) * POINTS_PER_TASK, tree->n);
         at++) {
        size_t listed = tree->row[at];
        if (listed < b->first || listed == 0)
            continue;
        const size_t *found;
        size_t n = spat_search_before(b->searchers[worker], o->sites[position_of_listed(o, listed)],
                                      listed, &found);
        uint32_t *own = o->neighbours + (listed - o->nknown) * o->m;
        for (size_t i = 0; i < n; i++)
            own[i] = (uint32_t)position_of_listed(o, tree->row[found[i]]);
    }
}

/* Each level has a tree of its own, in which most points are earlier than any that is looking. */
static bool search_by_level(builder *b)
{
    const spat_ordering *o = b->ordering;
    bool ok = true;
    for (b->first = o->nknown; ok && b->first < o->n; b->first = b->listed.n) {
        size_t size = spat_max(b->first - o->nknown, spat_max(FIRST_LEVEL, o->nknown / 32));
        b->listed.n = b->first + size + size / 4 < o->n ? b->first + size : o->n;
        spat_pool pool = {0};
        if ((ok = start_search(b, &b->listed, o->m, &pool)))
            spat_parallel(&b->ctx, spat_ceil_div(b->listed.n, POINTS_PER_TASK), find_neighbours, b);
        spat_pool_release(&pool);
    }
    return ok;
}

static bool list_in_order(builder *b, const spat_points *known, const spat_points *rest,
                          spat_pool *pool)
{
    spat_ordering *o = b->ordering;
    size_t distinct = 0;
    while (distinct < rest->n && b->gaps2[o->position[distinct]] > 0)
        distinct++;
    o->spacing = distinct > 1 ? sqrt(b->gaps2[o->position[distinct - 1 - distinct / 10]]) : 0;
    for (size_t turn = 0; turn < rest->n; turn++)
        o->turn[o->position[turn] += (uint32_t)o->nknown] = (uint32_t)turn;
    b->listed = (spat_points){.dim = rest->dim, .sphere_radius = rest->sphere_radius};
    for (int d = 0; d < rest->dim; d++) {
        double *coord = b->listed.coord[d] = SPAT_RAW(pool, o->n, double);
        for (size_t i = 0; coord && i < o->n; i++)
            coord[i] =
                (known && i < o->nknown ? known : rest)->coord[d][o->row[position_of_listed(o, i)]];
    }
    return !pool->failed;
}

static bool build(builder *b, const spat_points *known, const spat_points *rest, spat_pool *pool)
{
    spat_ordering *o = b->ordering;
    b->gaps2 = SPAT_RAW(pool, rest->n, double);
    if (!b->gaps2 ||
        !spat_kdtree_build(&b->tree, rest, NULL, rest->n, b->frame, LEAF, &b->ctx, pool))
        return false;
    place(b, rest, &b->tree, o->nknown);
    for (size_t at = 0; at < rest->n; at++)
        b->gaps2[at] = INFINITY;
    return (!o->nknown || place_known(b, known)) &&
           spat_maxmin(&b->tree, rest, b->gaps2, o->position) &&
           list_in_order(b, known, rest, pool) && search_by_level(b);
}

spat_status spat_ordering_init(spat_ordering *o, const spat_points *known, const spat_points *rest,
                               size_t m, const spat_frame *frame, const spat_context *ctx,
                               spat_pool *pool, spat_error *err)
{
    size_t nknown = known ? known->n : 0, n = nknown + rest->n;
    *o = (spat_ordering){.n = n, .nknown = nknown, .m = spat_max(spat_min(m, n - 1), 1)};
    if (n > UINT32_MAX || rest->n == 0)
        return spat_fail(err, SPAT_EINVAL, "an ordering needs from 1 to 4e9 sites, not %zu",
                         rest->n);
    spat_status st = spat_memory_check(200.0 * (double)n + 4.0 * (double)o->m * (double)rest->n,
                                       "the lists of neighbours", "take fewer", err);
    if (st != SPAT_OK)
        return st;
    o->sites = spat_pool_raw(pool, n, sizeof *o->sites);
    o->row = SPAT_RAW(pool, n, uint32_t);
    o->turn = SPAT_RAW(pool, n, uint32_t);
    o->position = SPAT_RAW(pool, rest->n, uint32_t);
    o->neighbours = SPAT_RAW(pool, rest->n * o->m, uint32_t);
    spat_pool scratch = {0};
    builder b = {.ordering = o, .ctx = spat_context_silent(ctx), .frame = frame};
    st = !pool->failed && build(&b, known, rest, &scratch) ? SPAT_OK : spat_no_memory(err);
    spat_pool_release(&scratch);
    return st;
}
