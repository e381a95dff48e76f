/* From Qhull's triangles to those that the tests of plane.h define. */
#include "core/report.h"
#include "geom/delaunay.h"

/* The triangles still to be looked at. None is there twice. */
typedef struct {
    spat_delaunay *mesh;
    size_t *stack, size;
    bool *waiting, *dropped;
} agenda;

static void push(agenda *a, size_t t)
{
    if (t == SPAT_NO_TRIANGLE || a->waiting[t] || a->dropped[t])
        return;
    a->waiting[t] = true;
    a->stack[a->size++] = t;
}

/* Tries a change on each side of each triangle, until it is made nowhere. */
static void settle(agenda *a, bool (*change)(agenda *a, size_t t, size_t side))
{
    for (size_t t = 0; t < a->mesh->ntriangles; t++)
        push(a, t);
    while (a->size) {
        size_t t = a->stack[--a->size], side = 0;
        a->waiting[t] = false;
        while (side < 3 && !change(a, t, side))
            side++;
    }
}

static void repoint(spat_delaunay *mesh, size_t t, size_t from, size_t to)
{
    if (t != SPAT_NO_TRIANGLE)
        mesh->triangles[t].across[spat_place_among(mesh->triangles[t].across, from)] = to;
}

/* Drops a triangle whose inner corner lies on its outer side. */
static bool peel(agenda *a, size_t t, size_t side)
{
    spat_delaunay *mesh = a->mesh;
    const spat_triangle *own = &mesh->triangles[t];
    if (own->across[side] != SPAT_NO_TRIANGLE || mesh->on_hull[own->corner[side]])
        return false;
    spat_xy apex = mesh->site[own->corner[side]],
            from = mesh->site[spat_corner_after(own, side, 1)],
            to = mesh->site[spat_corner_after(own, side, 2)];
    if (spat_side_of(from, to, apex, mesh->slack) > 0 ||
        spat_xy_dot(spat_xy_from(apex, from), spat_xy_from(apex, to)) >= 0)
        return false;
    a->dropped[t] = mesh->on_hull[own->corner[side]] = true;
    for (size_t i = 0; i < 3; i++) {
        repoint(mesh, own->across[i], t, SPAT_NO_TRIANGLE);
        push(a, own->across[i]);
    }
    return true;
}

/* Turns the side that two triangles share to join their other corners. */
static void flip(agenda *a, size_t t, size_t side)
{
    spat_triangle *all = a->mesh->triangles;
    const size_t u = all[t].across[side], back = spat_place_among(all[u].across, t);
    const spat_triangle near = all[t], far = all[u];
    size_t apex = near.corner[side], opposite = far.corner[back];
    all[t] = (spat_triangle){{apex, spat_corner_after(&near, side, 1), opposite},
                             {far.across[(back + 1) % 3], u, near.across[(side + 2) % 3]}};
    all[u] = (spat_triangle){{opposite, spat_corner_after(&far, back, 1), apex},
                             {near.across[(side + 1) % 3], t, far.across[(back + 2) % 3]}};
    repoint(a->mesh, all[t].across[0], u, t);
    repoint(a->mesh, all[u].across[0], t, u);
    push(a, t);
    push(a, u);
}

static bool flip_if(agenda *a, size_t t, size_t side, bool tied)
{
    const spat_delaunay *mesh = a->mesh;
    const spat_triangle *near = &mesh->triangles[t];
    if (near->across[side] == SPAT_NO_TRIANGLE)
        return false;
    const spat_triangle *far = &mesh->triangles[near->across[side]];
    spat_xy apex = mesh->site[near->corner[side]],
            from = mesh->site[spat_corner_after(near, side, 1)],
            to = mesh->site[spat_corner_after(near, side, 2)],
            opposite = mesh->site[far->corner[spat_place_among(far->across, t)]];
    if (spat_circle_side(apex, from, to, opposite, mesh->slack) != (tied ? 0 : 1))
        return false;
    if (tied && !(spat_tie_is_inside(apex, from, to, opposite, mesh->slack) &&
                  spat_side_of(apex, from, opposite, mesh->slack) > 0 &&
                  spat_side_of(opposite, to, apex, mesh->slack) > 0))
        return false;
    flip(a, t, side);
    return true;
}

static bool flip_wrong(agenda *a, size_t t, size_t side)
{
    return flip_if(a, t, side, false);
}

static bool flip_tied(agenda *a, size_t t, size_t side)
{
    return flip_if(a, t, side, true);
}

static void close_up(agenda *a)
{
    spat_delaunay *mesh = a->mesh;
    size_t *renumbered = a->stack, kept = 0;
    for (size_t t = 0; t < mesh->ntriangles; t++)
        if (!a->dropped[t]) {
            renumbered[t] = kept;
            mesh->triangles[kept++] = mesh->triangles[t];
        }
    mesh->ntriangles = kept;
    for (spat_triangle *t = mesh->triangles; t < mesh->triangles + kept; t++)
        for (size_t i = 0; i < 3; i++)
            if (t->across[i] != SPAT_NO_TRIANGLE)
                t->across[i] = renumbered[t->across[i]];
}

/* Whether neighbours agree on the sides that they share, and the hull meets no site twice. */
static bool mark_hull(spat_delaunay *mesh)
{
    for (size_t t = 0; t < mesh->ntriangles; t++)
        for (size_t side = 0; side < 3; side++) {
            const spat_triangle *near = &mesh->triangles[t];
            size_t from = spat_corner_after(near, side, 1), to = spat_corner_after(near, side, 2);
            if (near->across[side] == SPAT_NO_TRIANGLE) {
                if (mesh->on_hull[from])
                    return false;
                mesh->on_hull[from] = true;
                continue;
            }
            const spat_triangle *far = &mesh->triangles[near->across[side]];
            size_t back = spat_place_among(far->across, t);
            if (far->across[back] != t || spat_corner_after(far, back, 1) != to ||
                spat_corner_after(far, back, 2) != from)
                return false;
        }
    return mesh->ntriangles > 0;
}

static bool all_anticlockwise(const spat_delaunay *mesh)
{
    for (const spat_triangle *t = mesh->triangles; t < mesh->triangles + mesh->ntriangles; t++)
        if (!(spat_twice_area(mesh->site[t->corner[0]], mesh->site[t->corner[1]],
                              mesh->site[t->corner[2]]) > 0))
            return false;
    return true;
}

spat_status spat_delaunay_tidy(spat_delaunay *mesh, spat_error *err)
{
    spat_pool pool = {0};
    size_t n = mesh->ntriangles;
    agenda a = {mesh, SPAT_RAW(&pool, n, size_t), 0, SPAT_NEW(&pool, n, bool),
                SPAT_NEW(&pool, n, bool)};
    spat_status st = pool.failed ? spat_no_memory(err) : SPAT_OK;
    bool sound = st == SPAT_OK && mark_hull(mesh);
    if (sound) { /* each kind of change comes to an end, though together they might not */
        settle(&a, peel);
        settle(&a, flip_wrong);
        settle(&a, peel);
        settle(&a, flip_tied);
        close_up(&a);
    }
    if (st == SPAT_OK && !(sound && all_anticlockwise(mesh)))
        st = spat_fail(err, SPAT_ESINGULAR, "the triangles overlap");
    spat_pool_release(&pool);
    return st;
}
