#include "distance/probe.h"

#include <math.h>

#include "geom/metric.h"

enum { LEAF = 16 };

typedef struct {
    const spat_probe *probe;
    const spat_query *query;
    spat_box from; /* the site, or one of its images */
    bool is_image;
    double behind; /* how far a lag on the line may seem to point against `away` */
    double bound2;
    spat_hit *hits;
    size_t n;
} descent;

bool spat_probe_init(spat_probe *probe, const spat_points *pts, const spat_window *torus,
                     const spat_context *ctx, spat_pool *pool)
{
    *probe = (spat_probe){
        .torus = torus, .sphere_radius = pts->sphere_radius, .slack = spat_distance_slack(pts)};
    return spat_kdtree_build(&probe->tree, pts, NULL, pts->n, NULL, LEAF, ctx, pool);
}

static bool precedes(const spat_hit *a, const spat_hit *b)
{
    if (a->d2 != b->d2)
        return a->d2 < b->d2;
    for (int d = 0; d < 3; d++)
        if (a->lag[d] != b->lag[d])
            return a->lag[d] < b->lag[d];
    return false;
}

static void offer(descent *s, const spat_hit *hit)
{
    size_t k = s->query->k, place = s->n;
    for (size_t i = 0; s->is_image && i < s->n; i++) /* a point counts once, by its shortest way */
        place = s->hits[i].position == hit->position ? i : place;
    place = spat_min(place, k - 1);
    if (place == s->n)
        s->n++;
    else if (!precedes(hit, &s->hits[place]))
        return;
    for (; place > 0 && precedes(hit, &s->hits[place - 1]); place--)
        s->hits[place] = s->hits[place - 1];
    s->hits[place] = *hit;
    if (s->n == k)
        s->bound2 = s->hits[k - 1].d2;
}

static void measure_leaf(const descent *s, size_t first, double d2[LEAF])
{
    const spat_kdtree *tree = &s->probe->tree;
    for (size_t i = 0; i < LEAF; i++)
        d2[i] = 0;
    for (int d = 0; d < tree->dim; d++) {
        const double *coord = tree->coord[d] + first, from = s->from.low[d];
#pragma omp simd
        for (size_t i = 0; i < LEAF; i++)
            d2[i] += (coord[i] - from) * (coord[i] - from);
    }
    if (s->query->skip - first < LEAF)
        d2[s->query->skip - first] = INFINITY;
}

static void search_leaf(descent *s, size_t first)
{
    const spat_kdtree *tree = &s->probe->tree;
    const double *away = s->query->away;
    double d2[LEAF];
    measure_leaf(s, first, d2);
    for (size_t i = 0; i < LEAF && s->query->k == 1 && !away; i++) /* spares the also-rans */
        s->bound2 = d2[i] < s->bound2 ? d2[i] : s->bound2;
    for (size_t i = 0, n = spat_min(LEAF, tree->n - first); i < n; i++) {
        if (d2[i] > s->bound2 || first + i == s->query->skip)
            continue;
        spat_hit hit = {d2[i], .position = first + i};
        for (int d = 0; d < tree->dim; d++)
            hit.lag[d] = tree->coord[d][first + i] - s->from.low[d];
        if (!away || spat_dot3(hit.lag, away) >= -s->behind - s->probe->slack * sqrt(d2[i]))
            offer(s, &hit);
    }
}

static bool lies_behind(const descent *s, const spat_box *box)
{
    const double *away = s->query->away;
    double most = 0;
    for (int d = 0; d < 3; d++)
        most += away[d] * ((away[d] > 0 ? box->high[d] : box->low[d]) - s->from.low[d]);
    return most < -s->behind - s->probe->slack * sqrt(spat_box_span2(&s->from, box));
}

/* So that a heap of coincident points is not searched to the bottom. */
static bool loses_tie(const descent *s, const spat_box *box)
{
    spat_hit best = {.d2 = s->bound2};
    for (int d = 0; s->bound2 > 0 && d < 3; d++)
        best.lag[d] = box->low[d] - s->from.low[d];
    return s->n == s->query->k && !precedes(&best, &s->hits[s->n - 1]);
}

static void descend(descent *s, spat_node node, double gap2)
{
    const spat_box *boxes = s->probe->tree.boxes;
    if (gap2 > s->bound2 || (gap2 == s->bound2 && loses_tie(s, &boxes[node.index])) ||
        (s->query->away && lies_behind(s, &boxes[node.index])))
        return;
    if (spat_node_is_leaf(node)) {
        search_leaf(s, node.first * LEAF);
        return;
    }
    const spat_node children[2] = {spat_node_left(node), spat_node_right(node)};
    const double gaps2[2] = {spat_box_gap2(&s->from, &boxes[children[0].index]),
                             spat_box_gap2(&s->from, &boxes[children[1].index])};
    bool nearer = gaps2[1] < gaps2[0];
    descend(s, children[nearer], gaps2[nearer]);
    descend(s, children[!nearer], gaps2[!nearer]);
}

static bool holds_ball(const descent *s, const spat_box *box)
{
    double least = INFINITY;
    for (int d = 0; d < s->probe->tree.dim; d++) {
        double behind = s->from.low[d] - box->low[d], ahead = box->high[d] - s->from.low[d];
        least = behind < least ? behind : least;
        least = ahead < least ? ahead : least;
    }
    return least * least > s->bound2;
}

/* From a point of the tree: its own leaf, and then the other child of each node above that. True
 * once no point outside the node can be near enough. */
static bool ascend(descent *s, spat_node node)
{
    const spat_box *boxes = s->probe->tree.boxes;
    if (spat_node_is_leaf(node)) {
        search_leaf(s, node.first * LEAF);
    } else {
        const spat_node left = spat_node_left(node), right = spat_node_right(node);
        bool is_right = s->query->skip / LEAF >= right.first;
        if (ascend(s, is_right ? right : left))
            return true;
        const spat_node other = is_right ? left : right;
        descend(s, other, spat_box_gap2(&s->from, &boxes[other.index]));
    }
    return holds_ball(s, &boxes[node.index]);
}

size_t spat_probe_find(const spat_probe *probe, const spat_query *query, spat_hit *hits)
{
    descent s = {probe, query, spat_point_box(query->site), .bound2 = INFINITY, .hits = hits};
    if (query->away)
        s.behind = probe->slack * sqrt(spat_dot3(query->away, query->away));
    if (query->skip == SPAT_PROBE_ALL)
        descend(&s, spat_kdtree_root(&probe->tree), 0);
    else
        ascend(&s, spat_kdtree_root(&probe->tree));
    if (!probe->torus)
        return s.n;
    double images[SPAT_MAX_IMAGES][3];
    size_t nimages = spat_window_images(probe->torus, query->site, sqrt(s.bound2), images);
    s.is_image = true;
    for (size_t i = 1; i < nimages; i++) {
        s.from = spat_point_box(images[i]);
        descend(&s, spat_kdtree_root(&probe->tree), 0);
    }
    return s.n;
}
