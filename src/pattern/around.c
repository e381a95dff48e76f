#include "pattern/around.h"

#include <math.h>
#include <string.h>

#include "geom/metric.h"
#include "pattern/isotropic.h"

/* A polygon's edges are looked at once for each batch, so there the batches are larger. */
enum { BATCH = 768, POLYGON_BATCH = 8192, LEAVES_AT_ONCE = 8 };

/* Consecutive leaves. */
typedef struct {
    size_t first, end;
} run;

typedef struct {
    size_t n;
    run *runs;
} nearby;

struct spat_around {
    const spat_plan *plan;
    const spat_kdtree *from, *to;
    double reach, bound2;
    bool want_positions;
    size_t batch;
    double *d2, *weights, *scratch;
    spat_neighbours found;

    size_t leaf; /* of `from`, whose points share the list of leaves near it */
    nearby near_leaf, near_image;

    /* The point in hand. */
    double site[3], clearance;
    void (*use)(void *user, const spat_neighbours *neighbours);
    void *user;
};

spat_around *spat_around_new(const spat_plan *plan, const spat_kdtree *from, const spat_kdtree *to,
                             double reach, bool want_positions, spat_pool *pool)
{
    spat_around *a = SPAT_RAW(pool, 1, spat_around);
    if (!a)
        return NULL;
    size_t batch = plan->window->kind == SPAT_WINDOW_POLYGON ? POLYGON_BATCH : BATCH;
    size_t room = spat_min(batch, to->n) + LEAVES_AT_ONCE * to->leaf_size + 2 * SPAT_MAX_LANES;
    double bound = spat_chord(plan->sphere_radius, reach) + plan->slack;
    *a = (spat_around){.plan = plan,
                       .from = from,
                       .to = to,
                       .reach = reach + plan->slack,
                       .bound2 = bound * bound,
                       .want_positions = want_positions,
                       .batch = spat_min(batch, to->n),
                       .d2 = SPAT_RAW(pool, room, double),
                       .weights = SPAT_RAW(pool, room, double),
                       .scratch = SPAT_RAW(pool, spat_isotropic_scratch(room), double),
                       .found = {0, SPAT_RAW(pool, room, double), SPAT_RAW(pool, room, size_t),
                                 NULL, SPAT_RAW(pool, room, size_t)},
                       .leaf = SPAT_NO_POSITION,
                       .near_leaf = {0, SPAT_RAW(pool, to->nleaves, run)},
                       .near_image = {0, SPAT_RAW(pool, to->nleaves, run)}};
    return pool->failed ? NULL : a;
}

/* A point's own leaf is a run by itself. */
static void find_leaves(const spat_around *a, spat_node node, const spat_box *box, nearby *near)
{
    if (spat_box_gap2(box, &a->to->boxes[node.index]) > a->bound2)
        return;
    if (!spat_node_is_leaf(node)) {
        find_leaves(a, spat_node_left(node), box, near);
        find_leaves(a, spat_node_right(node), box, near);
        return;
    }
    run *last = near->runs + near->n - (near->n > 0);
    bool joins = near->n && last->end == node.first && last->end - last->first < LEAVES_AT_ONCE &&
                 !(a->from == a->to && (node.first == a->leaf || last->first == a->leaf));
    if (joins)
        last->end++;
    else
        near->runs[near->n++] = (run){node.first, node.end};
}

static void weigh_by_translation(spat_around *a)
{
    const spat_window *window = a->plan->window;
    for (size_t j = 0; j < a->found.n; j++) {
        double lag[3];
        spat_kdtree_site(a->to, a->found.positions[j], lag);
        for (int d = 0; d < 3; d++)
            lag[d] -= a->site[d];
        double share = spat_window_overlap(window, lag) / window->measure;
        a->weights[j] = share > 1e-12 ? 1 / share : INFINITY;
    }
}

static void hand_over(spat_around *a)
{
    const spat_plan *plan = a->plan;
    spat_neighbours *found = &a->found;
    if (found->n == 0)
        return;
    memset(a->d2 + found->n, 0, SPAT_MAX_LANES * sizeof *a->d2);
    plan->kernels->classify(spat_round_up(found->n, SPAT_MAX_LANES), a->d2, plan->step, plan->slack,
                            found->dist, found->classes);
    for (size_t j = 0; plan->step == 0 && j < found->n; j++) {
        found->dist[j] = spat_arc(plan->sphere_radius, sqrt(a->d2[j]));
        found->classes[j] = spat_plan_class(plan, found->dist[j]);
    }
    found->weights = a->weights;
    if (plan->opts.correction == SPAT_CORRECTION_TRANSLATE)
        weigh_by_translation(a);
    else if (plan->opts.correction == SPAT_CORRECTION_ISOTROPIC && a->clearance <= a->reach)
        spat_isotropic_weights(plan, a->site, a->clearance, a->reach, found->n, found->dist,
                               a->weights, a->scratch);
    else
        found->weights = NULL;
    a->use(a->user, found);
    found->n = 0;
}

static void drop_itself(spat_around *a, size_t from, size_t at)
{
    spat_neighbours *found = &a->found;
    while (from < found->n && found->positions[from] != at)
        from++;
    if (from < found->n) {
        a->d2[from] = a->d2[--found->n];
        found->positions[from] = found->positions[found->n];
    }
}

static void list_runs(spat_around *a, const nearby *near, const double site[3], size_t at)
{
    const spat_kdtree *tree = a->to;
    for (const run *r = near->runs; r < near->runs + near->n; r++) {
        size_t start = r->first * tree->leaf_size, before = a->found.n;
        bool is_own = a->from == tree && r->first == a->leaf;
        const spat_candidates candidates = {
            .dim = tree->dim,
            .coord = {tree->coord[0] + start, tree->coord[1] + start,
                      tree->dim == 3 ? tree->coord[2] + start : NULL},
            .first_id = start,
            .n = (r->end - r->first) * tree->leaf_size,
            .exact = true};
        a->found.n += a->plan->kernels->within(
            &candidates, site, a->bound2, a->d2 + before,
            a->want_positions || is_own ? a->found.positions + before : NULL);
        if (is_own)
            drop_itself(a, before, at);
        if (a->found.n >= a->batch)
            hand_over(a);
    }
}

void spat_around_visit(spat_around *a, size_t at, double clearance,
                       void (*use)(void *user, const spat_neighbours *neighbours), void *user)
{
    spat_kdtree_site(a->from, at, a->site);
    a->clearance = clearance;
    a->use = use;
    a->user = user;
    if (a->leaf != at / a->from->leaf_size) {
        a->leaf = at / a->from->leaf_size;
        a->near_leaf.n = 0;
        find_leaves(a, spat_kdtree_root(a->to), spat_kdtree_leaf_box(a->from, a->leaf),
                    &a->near_leaf);
    }
    list_runs(a, &a->near_leaf, a->site, at);

    double images[SPAT_MAX_IMAGES][3];
    bool torus = a->plan->opts.correction == SPAT_CORRECTION_TORUS;
    size_t nimages = torus ? spat_window_images(a->plan->window, a->site, a->reach, images) : 1;
    for (size_t i = 1; i < nimages; i++) {
        spat_box image = spat_point_box(images[i]);
        a->near_image.n = 0;
        find_leaves(a, spat_kdtree_root(a->to), &image, &a->near_image);
        list_runs(a, &a->near_image, images[i], at);
    }
    hand_over(a);
}
