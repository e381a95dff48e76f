#include "geom/cavity.h"

#include <string.h>

bool spat_cavity_init(spat_cavity *c, const spat_delaunay *mesh, spat_pool *pool)
{
    size_t room = 2 * mesh->n + 3; /* more than there are triangles */
    *c = (spat_cavity){.mesh = mesh,
                       .ring = SPAT_RAW(pool, room, size_t),
                       .triangles = spat_pool_raw(pool, room, sizeof *c->triangles),
                       .weight = SPAT_RAW(pool, mesh->n, double),
                       .stack = spat_pool_raw(pool, room, sizeof *c->stack)};
    return !pool->failed;
}

static void put_pair(size_t pair[2], size_t first, size_t second)
{
    pair[0] = first;
    pair[1] = second;
}

static spat_xy ring_site(const spat_cavity *c, size_t i)
{
    return c->mesh->site[c->ring[i < c->n ? i : 0]];
}

static bool circle_holds_centre(const spat_cavity *c, size_t t)
{
    const spat_xy *site = c->mesh->site;
    const size_t *corner = c->mesh->triangles[t].corner;
    return spat_circle_side(site[corner[0]], site[corner[1]], site[corner[2]], c->centre,
                            c->mesh->slack) > 0;
}

/* The triangles form a tree, and a walk around it meets the ring in order. */
static void grow(spat_cavity *c, size_t start, bool whole)
{
    const spat_triangle *all = c->mesh->triangles;
    size_t size = 0;
    memcpy(c->triangles[c->ntriangles++], all[start].corner, sizeof *c->triangles);
    for (size_t side = 3; side-- > 0;)
        put_pair(c->stack[size++], start, side);
    while (size--) {
        size_t t = c->stack[size][0], side = c->stack[size][1], next = all[t].across[side];
        if (!whole || next == SPAT_NO_TRIANGLE || c->ntriangles == c->mesh->ntriangles ||
            !circle_holds_centre(c, next)) {
            c->ring[c->n++] = spat_corner_after(&all[t], side, 1);
            continue;
        }
        size_t back = spat_place_among(all[next].across, t);
        memcpy(c->triangles[c->ntriangles++], all[next].corner, sizeof *c->triangles);
        put_pair(c->stack[size++], next, (back + 2) % 3);
        put_pair(c->stack[size++], next, (back + 1) % 3);
    }
}

/* Among sites on a line, the ring is the nearest and the next on the centre's side of it. */
static void bracket(spat_cavity *c, size_t nearest)
{
    const spat_delaunay *mesh = c->mesh;
    spat_xy own = mesh->site[nearest];
    for (size_t k = mesh->first[nearest]; k < mesh->first[nearest + 1]; k++)
        if (spat_xy_dot(spat_xy_from(own, mesh->site[mesh->neighbours[k]]),
                        spat_xy_from(own, c->centre)) > 0) {
            put_pair(c->ring, nearest, mesh->neighbours[k]);
            c->n = 2;
        }
}

void spat_cavity_of_point(spat_cavity *c, spat_xy p, size_t nearest, bool whole)
{
    c->centre = p;
    c->n = c->ntriangles = 0;
    size_t start = spat_delaunay_locate(c->mesh, p, nearest);
    if (start != SPAT_NO_TRIANGLE)
        grow(c, start, whole);
    else if (!c->mesh->ntriangles)
        bracket(c, nearest);
}

/* Of the ring's sites between two, the one that makes a Delaunay triangle with them. */
static size_t find_apex(const spat_cavity *c, size_t first, size_t last)
{
    spat_xy from = ring_site(c, last), to = ring_site(c, first);
    double slack = c->mesh->slack;
    size_t best = 0;
    for (size_t i = first + 1; i < last; i++) {
        spat_xy own = ring_site(c, i), rival = ring_site(c, best);
        if (spat_twice_area(from, to, own) <= 0)
            continue;
        int inside = best ? spat_circle_side(from, to, rival, own, slack) : 1;
        if (inside > 0 || (inside == 0 && spat_tie_is_inside(from, to, rival, own, slack)))
            best = i;
    }
    return best ? best : first + 1;
}

static void fill(spat_cavity *c)
{
    size_t size = 0;
    c->ntriangles = 0;
    if (c->n >= 3)
        put_pair(c->stack[size++], 0, c->n - 1);
    while (size--) {
        size_t first = c->stack[size][0], last = c->stack[size][1],
               apex = find_apex(c, first, last);
        memcpy(c->triangles[c->ntriangles++],
               (const size_t[]){c->ring[first], c->ring[apex], c->ring[last]},
               sizeof *c->triangles);
        if (apex > first + 1)
            put_pair(c->stack[size++], first, apex);
        if (last > apex + 1)
            put_pair(c->stack[size++], apex, last);
    }
}

void spat_cavity_of_site(spat_cavity *c, size_t site)
{
    const spat_delaunay *mesh = c->mesh;
    c->centre = mesh->site[site];
    c->n = mesh->first[site + 1] - mesh->first[site];
    memcpy(c->ring, mesh->neighbours + mesh->first[site], c->n * sizeof *c->ring);
    fill(c);
}

static bool are_neighbours(const spat_delaunay *mesh, size_t site, size_t other)
{
    size_t k = mesh->first[site];
    while (k < mesh->first[site + 1] && mesh->neighbours[k] != other)
        k++;
    return k < mesh->first[site + 1];
}

static bool has_corner(const size_t corners[3], size_t site)
{
    return corners[spat_place_among(corners, site)] == site;
}

static bool joined_in(const spat_cavity *hole, size_t site, size_t other)
{
    for (size_t t = 0; t < hole->ntriangles; t++)
        if (has_corner(hole->triangles[t], site) && has_corner(hole->triangles[t], other))
            return true;
    return hole->ntriangles == 0;
}

/* A site sees its new neighbours in the order that they have on the hole's ring. */
static void add_new_neighbours(spat_cavity *c, size_t site, const spat_cavity *hole)
{
    size_t place = 0;
    while (hole->ring[place] != site)
        place++;
    for (size_t step = 1; step < hole->n; step++) {
        size_t other = hole->ring[(place + step) % hole->n];
        if (!are_neighbours(c->mesh, site, other) && joined_in(hole, site, other))
            c->ring[c->n++] = other;
    }
}

void spat_cavity_beside(spat_cavity *c, size_t site, size_t gone, const spat_cavity *hole)
{
    const spat_delaunay *mesh = c->mesh;
    c->centre = mesh->site[site];
    c->n = 0;
    for (size_t k = mesh->first[site]; k < mesh->first[site + 1]; k++)
        if (mesh->neighbours[k] == gone)
            add_new_neighbours(c, site, hole);
        else
            c->ring[c->n++] = mesh->neighbours[k];
    fill(c);
}

typedef enum { OUTSIDE, ON_RING, INSIDE } whereabouts;

/* Clears the weights, and sets them if the centre is on a side of the ring. */
static whereabouts place_centre(spat_cavity *c)
{
    bool inside = c->n >= 3;
    for (size_t i = 0; i < c->n; i++)
        c->weight[c->ring[i]] = 0;
    for (size_t i = 0; c->n >= 2 && i < c->n; i++) {
        spat_xy from = ring_site(c, i), to = ring_site(c, i + 1);
        int side = spat_side_of(from, to, c->centre, c->mesh->slack);
        inside &= spat_twice_area(from, to, c->centre) > 0;
        if (side != 0)
            continue;
        double share = spat_xy_dot(spat_xy_from(from, c->centre), spat_xy_from(from, to)) /
                       spat_xy_distance2(from, to);
        if (share >= 0 && share <= 1) {
            c->weight[c->ring[i]] = 1 - share;
            c->weight[c->ring[(i + 1) % c->n]] = share;
            return ON_RING;
        }
    }
    return inside ? INSIDE : OUTSIDE;
}

/* False if rounding has left no weight to share. */
static bool normalise(spat_cavity *c)
{
    double total = 0;
    for (size_t i = 0; i < c->n; i++) {
        double *weight = &c->weight[c->ring[i]];
        *weight = *weight < 0 ? 0 : *weight;
        total += *weight;
    }
    for (size_t i = 0; i < c->n; i++)
        c->weight[c->ring[i]] /= total;
    return total > 0 && isfinite(total);
}

static double area_opposite(const spat_cavity *c, size_t t, size_t corner)
{
    const size_t *corners = c->triangles[t];
    return spat_twice_area(c->mesh->site[corners[(corner + 1) % 3]],
                           c->mesh->site[corners[(corner + 2) % 3]], c->centre);
}

bool spat_cavity_barycentric(spat_cavity *c)
{
    whereabouts where = place_centre(c);
    if (where != INSIDE)
        return where == ON_RING;
    size_t best = 0;
    double deepest = -INFINITY;
    for (size_t t = 0; t < c->ntriangles; t++) {
        double depth =
            fmin(area_opposite(c, t, 0), fmin(area_opposite(c, t, 1), area_opposite(c, t, 2)));
        best = depth > deepest ? t : best;
        deepest = fmax(depth, deepest);
    }
    for (size_t corner = 0; corner < 3; corner++)
        c->weight[c->triangles[best][corner]] = area_opposite(c, best, corner);
    return normalise(c);
}

/* Whether the weights have their centre of mass where it belongs. Among sites that are all but in
 * line, rounding can decide the tiles, and then they do not. */
static bool balances(const spat_cavity *c)
{
    spat_xy miss = {0, 0};
    double spread2 = 0;
    for (size_t i = 0; i < c->n; i++) {
        spat_xy lag = spat_xy_from(c->centre, ring_site(c, i));
        double weight = c->weight[c->ring[i]];
        miss = (spat_xy){miss.x + weight * lag.x, miss.y + weight * lag.y};
        spread2 += weight * spat_xy_dot(lag, lag);
    }
    return spat_xy_dot(miss, miss) <= 1e-14 * spread2 + c->mesh->slack * c->mesh->slack;
}

/* What a site gives up is its tile's part in the old triangles, less that in the new. */
bool spat_cavity_sibson(spat_cavity *c)
{
    whereabouts where = place_centre(c);
    if (where != INSIDE)
        return where == ON_RING;
    const spat_xy *site = c->mesh->site;
    double *area = c->weight, unused = 0;
    for (size_t t = 0; t < c->ntriangles; t++) {
        const size_t *at = c->triangles[t];
        spat_add_tile_parts(site[at[0]], site[at[1]], site[at[2]], 1,
                            (double *const[]){area + at[0], area + at[1], area + at[2]});
    }
    for (size_t i = 0; i < c->n; i++) {
        size_t from = c->ring[i], to = c->ring[(i + 1) % c->n];
        spat_add_tile_parts(site[from], site[to], c->centre, -1,
                            (double *const[]){area + from, area + to, &unused});
    }
    return (normalise(c) && balances(c)) || spat_cavity_barycentric(c);
}
