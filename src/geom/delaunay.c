#include "geom/delaunay.h"

#include "core/order.h"
#include "core/report.h"
#include "geom/metric.h"
#include "geom/points.h"

/* Coordinates that were written with 15 digits keep their ties. */
#define SLACKS 8

static void place_sites(spat_delaunay *mesh, const spat_points *pts)
{
    int exponent;
    frexp(spat_diagonal(pts), &exponent);
    mesh->unit = ldexp(1, exponent);
    mesh->slack = SLACKS * spat_distance_slack(pts) / mesh->unit;
    for (size_t i = 0; i < pts->n; i++) {
        double coords[3];
        spat_point_coords(pts, i, coords);
        mesh->site[i] = spat_delaunay_point(mesh, coords);
        mesh->triangle_at[i] = SPAT_NO_TRIANGLE;
    }
}

static spat_xy farthest_from(const spat_delaunay *mesh, spat_xy from)
{
    spat_xy farthest = from;
    for (const spat_xy *site = mesh->site; site < mesh->site + mesh->n; site++)
        if (spat_xy_distance2(from, *site) > spat_xy_distance2(from, farthest))
            farthest = *site;
    return farthest;
}

static bool all_on_line(const spat_delaunay *mesh, spat_xy start, spat_xy end)
{
    for (size_t i = 0; i < mesh->n; i++)
        if (spat_side_of(start, end, mesh->site[i], mesh->slack) != 0)
            return false;
    return true;
}

static spat_status join_along(spat_delaunay *mesh, spat_xy start, spat_error *err)
{
    spat_pool pool = {0};
    size_t n = mesh->n, *rank = SPAT_RAW(&pool, n, size_t), count = 0;
    spat_weighted *along = SPAT_RAW(&pool, n, spat_weighted); /* with the rows for weights */
    spat_status st = pool.failed ? spat_no_memory(err) : SPAT_OK;
    if (st == SPAT_OK) {
        for (size_t i = 0; i < n; i++)
            along[i] = (spat_weighted){spat_xy_distance2(start, mesh->site[i]), (double)i};
        spat_sort_weighted(along, n);
        for (size_t k = 0; k < n; k++)
            rank[(size_t)along[k].weight] = k;
    }
    for (size_t i = 0; st == SPAT_OK && i < n; i++) {
        if (rank[i] > 0)
            mesh->neighbours[count++] = (size_t)along[rank[i] - 1].weight;
        if (rank[i] + 1 < n)
            mesh->neighbours[count++] = (size_t)along[rank[i] + 1].weight;
        mesh->first[i + 1] = count;
        mesh->on_hull[i] = true;
    }
    spat_pool_release(&pool);
    return st;
}

/* On the hull, a site's triangle is the first of its fan. */
static void choose_triangles(spat_delaunay *mesh)
{
    for (size_t t = 0; t < mesh->ntriangles; t++)
        for (size_t i = 0; i < 3; i++) {
            const spat_triangle *own = &mesh->triangles[t];
            if (!mesh->on_hull[own->corner[i]] || own->across[(i + 2) % 3] == SPAT_NO_TRIANGLE)
                mesh->triangle_at[own->corner[i]] = t;
        }
}

static void list_neighbours(spat_delaunay *mesh, size_t site)
{
    size_t count = mesh->first[site], t = mesh->triangle_at[site];
    do {
        const spat_triangle *own = &mesh->triangles[t];
        size_t corner = spat_place_among(own->corner, site);
        mesh->neighbours[count++] = spat_corner_after(own, corner, 1);
        t = own->across[(corner + 1) % 3];
        if (t == SPAT_NO_TRIANGLE)
            mesh->neighbours[count++] = spat_corner_after(own, corner, 2);
    } while (t != SPAT_NO_TRIANGLE && t != mesh->triangle_at[site]);
    mesh->first[site + 1] = count;
}

static spat_status lost_site(const spat_delaunay *mesh, const spat_points *pts, size_t lost,
                             spat_error *err)
{
    size_t nearest = lost;
    double least = INFINITY;
    for (size_t i = 0; i < mesh->n; i++) {
        double d2 = spat_xy_distance2(mesh->site[lost], mesh->site[i]);
        if (i != lost && d2 < least) {
            least = d2;
            nearest = i;
        }
    }
    return spat_fail(err, SPAT_EINVAL,
                     "%s: the sites of lines %zu and %zu are %.3g apart, too close to triangulate "
                     "among sites that span %.3g; round the coordinates, or drop a stray site",
                     spat_points_source(pts), spat_points_line(pts, spat_min(lost, nearest)),
                     spat_points_line(pts, spat_max(lost, nearest)), sqrt(least) * mesh->unit,
                     spat_diagonal(pts));
}

static spat_status triangulate(spat_delaunay *mesh, const spat_points *pts, spat_pool *pool,
                               spat_error *err)
{
    spat_status st = spat_qhull_triangles(mesh, pool, err);
    if (st == SPAT_OK)
        st = spat_delaunay_tidy(mesh, err);
    if (st == SPAT_ESINGULAR)
        return spat_fail(err, st,
                         "%s: some sites are too nearly in line, or too close, to triangulate; "
                         "round the coordinates, or use one of them alone for a transect",
                         spat_points_source(pts));
    if (st == SPAT_OK)
        choose_triangles(mesh);
    for (size_t i = 0; st == SPAT_OK && i < mesh->n; i++) {
        if (mesh->triangle_at[i] == SPAT_NO_TRIANGLE)
            return lost_site(mesh, pts, i, err);
        list_neighbours(mesh, i);
    }
    return st;
}

spat_status spat_delaunay_build(spat_delaunay *mesh, const spat_points *pts, spat_pool *pool,
                                spat_error *err)
{
    size_t n = pts->n;
    *mesh = (spat_delaunay){.n = n,
                            .site = SPAT_NEW(pool, n, spat_xy),
                            .triangle_at = SPAT_RAW(pool, n, size_t),
                            .on_hull = SPAT_NEW(pool, n, bool),
                            .first = SPAT_NEW(pool, n + 1, size_t),
                            .neighbours = SPAT_RAW(pool, 6 * n, size_t)};
    if (pool->failed)
        return spat_no_memory(err);
    place_sites(mesh, pts);
    spat_xy start = farthest_from(mesh, mesh->site[0]);
    return all_on_line(mesh, start, farthest_from(mesh, start)) ? join_along(mesh, start, err)
                                                                : triangulate(mesh, pts, pool, err);
}

/* The triangle to go on to: itself if it holds p, and SPAT_NO_TRIANGLE if p is beyond the hull. */
static size_t step_toward(const spat_delaunay *mesh, size_t t, spat_xy p)
{
    const spat_triangle *own = &mesh->triangles[t];
    for (size_t side = 0; side < 3; side++) {
        spat_xy from = mesh->site[spat_corner_after(own, side, 1)],
                to = mesh->site[spat_corner_after(own, side, 2)];
        if (spat_side_of(from, to, p, own->across[side] == SPAT_NO_TRIANGLE ? mesh->slack : 0) < 0)
            return own->across[side];
    }
    return t;
}

size_t spat_delaunay_locate(const spat_delaunay *mesh, spat_xy p, size_t near)
{
    size_t t = mesh->triangle_at[near];
    for (size_t steps = 0; steps < mesh->ntriangles; steps++) {
        size_t next = step_toward(mesh, t, p);
        if (next == t || next == SPAT_NO_TRIANGLE)
            return next;
        t = next;
    }
    for (t = 0; t < mesh->ntriangles; t++) /* rounding sent the walk in a circle */
        if (step_toward(mesh, t, p) == t)
            return t;
    return SPAT_NO_TRIANGLE;
}
