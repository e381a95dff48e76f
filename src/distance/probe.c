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

spat_query spat_query_from(const spat_probe *probe, size_t position, size_t k)
{
    spat_query query = {.skip = position, .k = k};
    spat_kdtree_site(&probe->tree, position, query.site);
    return query;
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
    if (s->n == k) /* nothing beats 0, however many points coincide */
        s->bound2 = s->hits[k - 1].d2 > 0 ? s->hits[k - 1].d2 : -1;
}

static void search_leaf(descent *s, size_t leaf)
{
    const spat_kdtree *tree = &s->probe->tree;
    const double *from = s->from.low, *away = s->query->away;
    for (size_t at = leaf * LEAF, end = spat_min(at + LEAF, tree->n); at < end; at++) {
        double dx = tree->coord[0][at] - from[0], dy = tree->coord[1][at] - from[1];
        double dz = tree->dim == 3 ? tree->coord[2][at] - from[2] : 0;
        double d2 = dx * dx + dy * dy + dz * dz;
        if (d2 > s->bound2 || at == s->query->skip)
            continue;
        const spat_hit hit = {d2, {dx, dy, dz}, at};
        if (!away || spat_dot3(hit.lag, away) >= -s->behind - s->probe->slack * sqrt(d2))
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

static void descend(descent *s, spat_node node, double gap2)
{
    const spat_box *boxes = s->probe->tree.boxes;
    if (gap2 > s->bound2 || (s->query->away && lies_behind(s, &boxes[node.index])))
        return;
    if (spat_node_is_leaf(node)) {
        search_leaf(s, node.first);
        return;
    }
    const spat_node children[2] = {spat_node_left(node), spat_node_right(node)};
    const double gaps2[2] = {spat_box_gap2(&s->from, &boxes[children[0].index]),
                             spat_box_gap2(&s->from, &boxes[children[1].index])};
    bool nearer = gaps2[1] < gaps2[0];
    descend(s, children[nearer], gaps2[nearer]);
    descend(s, children[!nearer], gaps2[!nearer]);
}

size_t spat_probe_find(const spat_probe *probe, const spat_query *query, spat_hit *hits)
{
    descent s = {probe, query, spat_point_box(query->site), .bound2 = INFINITY, .hits = hits};
    if (query->away)
        s.behind = probe->slack * sqrt(spat_dot3(query->away, query->away));
    descend(&s, spat_kdtree_root(&probe->tree), 0);
    if (!probe->torus || s.bound2 < 0)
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
