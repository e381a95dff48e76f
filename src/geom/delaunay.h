/* The Delaunay triangulation of distinct sites in a plane, and the graph of its edges. Ties are
 * settled by the sites alone (plane.h), and not by their order.
 *
 * A program that builds one must be among the Makefile's QHULL_TOOLS. */
#ifndef SPAT_GEOM_DELAUNAY_H
#define SPAT_GEOM_DELAUNAY_H

#include "core/memory.h"
#include "geom/plane.h"
#include "spatial/points.h"

#define SPAT_NO_TRIANGLE ((size_t)-1)

typedef struct {
    size_t corner[3]; /* rows of the points, anticlockwise */
    size_t across[3]; /* the triangle beyond the side opposite each corner, or SPAT_NO_TRIANGLE */
} spat_triangle;

/* Sites on one line have no triangles, and each is joined to the next. */
typedef struct {
    size_t n;
    spat_xy *site; /* in units of a power of two near their extent */
    double unit, slack;
    size_t ntriangles;
    spat_triangle *triangles;
    size_t *triangle_at; /* one at each site */
    bool *on_hull;       /* at a corner of the convex hull, or along a side */
    /* Those of site i are neighbours[first[i]] up to neighbours[first[i + 1]], anticlockwise. On
     * the hull they start and end on it. */
    size_t *first, *neighbours;
} spat_delaunay;

/* Fails if Qhull was not there when the library was built. */
spat_status spat_delaunay_available(spat_error *err);

/* The points are 1-D or 2-D, and not on a sphere. The pool owns the result. */
spat_status spat_delaunay_build(spat_delaunay *mesh, const spat_points *pts, spat_pool *pool,
                                spat_error *err);

static inline spat_xy spat_delaunay_point(const spat_delaunay *mesh, const double coords[2])
{
    return (spat_xy){coords[0] / mesh->unit, coords[1] / mesh->unit};
}

/* The triangle that holds p, found by a walk from a site near it; or SPAT_NO_TRIANGLE. */
size_t spat_delaunay_locate(const spat_delaunay *mesh, spat_xy p, size_t near);

/* The site that is some steps anticlockwise from a corner. */
static inline size_t spat_corner_after(const spat_triangle *t, size_t corner, size_t steps)
{
    return t->corner[(corner + steps) % 3];
}

/* The place of an entry among a triangle's corners, or among those across. */
static inline size_t spat_place_among(const size_t three[3], size_t entry)
{
    return three[0] == entry ? 0 : three[1] == entry ? 1 : 2;
}

/* The steps of the build. Qhull gives triangles that are right but for rounding; tidying drops the
 * flat ones along the hull, sets on_hull, and flips sides until all agree with plane.h. */
spat_status spat_qhull_triangles(spat_delaunay *mesh, spat_pool *pool, spat_error *err);
spat_status spat_delaunay_tidy(spat_delaunay *mesh, spat_error *err);

#endif
