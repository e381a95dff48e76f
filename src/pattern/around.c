#include "pattern/around.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "geom/metric.h"
#include "pattern/isotropic.h"

void spat_around_release(spat_around *a)
{
    spat_pool_release(&a->pool);
    free(a->scratch.data);
}

/* Keeps what has been listed so far. */
static bool make_room(spat_around *a, size_t more)
{
    size_t needed = a->n + more + 2 * SPAT_MAX_LANES;
    if (needed <= a->capacity)
        return true;
    spat_pool before = a->pool;
    const double *d2 = a->d2;
    const size_t *positions = a->positions;
    a->pool = (spat_pool){0};
    a->capacity = spat_max(2 * needed, 1024);
    a->d2 = SPAT_NEW(&a->pool, a->capacity, double);
    a->dist = SPAT_NEW(&a->pool, a->capacity, double);
    a->own_weights = SPAT_NEW(&a->pool, a->capacity, double);
    a->classes = SPAT_RAW(&a->pool, a->capacity, size_t);
    a->positions = SPAT_NEW(&a->pool, a->capacity, size_t);
    if (!a->pool.failed && a->n) {
        memcpy(a->d2, d2, a->n * sizeof *d2);
        memcpy(a->positions, positions, a->n * sizeof *positions);
    }
    spat_pool_release(&before);
    if (a->pool.failed)
        a->capacity = 0;
    return !a->pool.failed;
}

typedef struct {
    spat_around *around;
    spat_box site;
    double bound2;
    size_t own;
    size_t first, end; /* a run of leaves that is still to be listed */
    bool ok;
} listing;

static void flush(listing *l, bool with_positions)
{
    spat_around *a = l->around;
    const spat_kdtree *tree = a->tree;
    size_t start = l->first * tree->leaf_size;
    spat_candidates run = {.dim = tree->dim,
                           .first_id = start,
                           .n = (l->end - l->first) * tree->leaf_size,
                           .exact = true};
    for (int d = 0; d < tree->dim; d++)
        run.coord[d] = tree->coord[d] + start;
    l->ok = l->ok && make_room(a, run.n);
    if (l->ok && run.n)
        a->n += a->plan->kernels->within(&run, l->site.low, l->bound2, a->d2 + a->n,
                                         with_positions ? a->positions + a->n : NULL);
    l->first = l->end;
}

static void list_own_leaf(listing *l, size_t leaf)
{
    spat_around *a = l->around;
    flush(l, a->want_positions);
    size_t j = a->n;
    l->first = leaf;
    l->end = leaf + 1;
    flush(l, true);
    while (j < a->n && a->positions[j] != l->own)
        j++;
    if (j < a->n) {
        a->d2[j] = a->d2[--a->n];
        a->positions[j] = a->positions[a->n];
    }
}

static void descend(listing *l, spat_node node)
{
    const spat_kdtree *tree = l->around->tree;
    const spat_box *box = &tree->boxes[node.index];
    if (spat_box_gap2(&l->site, box) > l->bound2)
        return;
    size_t own_leaf = l->own / tree->leaf_size;
    bool has_own = node.first <= own_leaf && own_leaf < node.end;
    if (!spat_node_is_leaf(node) && (has_own || spat_box_span2(&l->site, box) > l->bound2)) {
        descend(l, spat_node_left(node));
        descend(l, spat_node_right(node));
    } else if (has_own) {
        list_own_leaf(l, own_leaf);
    } else {
        if (node.first != l->end) {
            flush(l, l->around->want_positions);
            l->first = node.first;
        }
        l->end = node.end;
    }
}

static bool list_from(spat_around *a, const double site[3], size_t own)
{
    double bound = spat_chord(a->plan->sphere_radius, a->reach) + a->plan->slack;
    listing l = {a, spat_point_box(site), bound * bound, own, 0, 0, true};
    descend(&l, spat_kdtree_root(a->tree));
    flush(&l, a->want_positions);
    return l.ok;
}

static void measure(spat_around *a)
{
    const spat_plan *plan = a->plan;
    memset(a->d2 + a->n, 0, SPAT_MAX_LANES * sizeof *a->d2);
    plan->kernels->classify(spat_round_up(a->n, SPAT_MAX_LANES), a->d2, plan->step, plan->slack,
                            a->dist, a->classes);
    for (size_t j = 0; plan->step == 0 && j < a->n; j++) {
        a->dist[j] = spat_arc(plan->sphere_radius, sqrt(a->d2[j]));
        a->classes[j] = spat_plan_class(plan, a->dist[j]);
    }
}

static void weigh_by_translation(spat_around *a, const double site[3])
{
    const spat_window *window = a->plan->window;
    for (size_t j = 0; j < a->n; j++) {
        double lag[3] = {0};
        for (int d = 0; d < a->tree->dim; d++)
            lag[d] = a->tree->coord[d][a->positions[j]] - site[d];
        double share = spat_window_overlap(window, lag) / window->measure;
        a->weights[j] = share > 1e-12 ? 1 / share : INFINITY;
    }
}

bool spat_around_list(spat_around *a, const double site[3], size_t own)
{
    const spat_plan *plan = a->plan;
    spat_correction correction = plan->opts.correction;
    a->n = 0;
    a->weights = NULL;
    a->clearance = spat_window_clearance(plan->window, site);
    double images[SPAT_MAX_IMAGES][3] = {{site[0], site[1], site[2]}};
    size_t nimages = correction == SPAT_CORRECTION_TORUS
                         ? spat_window_images(plan->window, site, a->reach + plan->slack, images)
                         : 1;
    for (size_t i = 0; i < nimages; i++)
        if (!list_from(a, images[i], own))
            return false;
    measure(a);

    if (correction == SPAT_CORRECTION_TRANSLATE) {
        a->weights = a->own_weights;
        weigh_by_translation(a, site);
    } else if (correction == SPAT_CORRECTION_ISOTROPIC && a->clearance <= a->reach + plan->slack) {
        a->weights = a->own_weights;
        return spat_isotropic_weights(plan, site, a->clearance, a->reach + plan->slack, a->n,
                                      a->dist, a->weights, &a->scratch);
    }
    return true;
}
