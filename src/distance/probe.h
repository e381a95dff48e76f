/* The nearest points of a map in order of distance, which may be sought on one side of a line, or
 * round a torus. geom/search.h does none of the three. */
#ifndef SPAT_DISTANCE_PROBE_H
#define SPAT_DISTANCE_PROBE_H

#include "geom/kdtree.h"
#include "geom/window.h"

#define SPAT_PROBE_ALL ((size_t)-1)

typedef struct {
    spat_kdtree tree;
    const spat_window *torus; /* or NULL */
    double sphere_radius;
    double slack; /* the rounding of a coordinate */
} spat_probe;

typedef struct {
    double d2, lag[3]; /* straight from the site */
    size_t position;   /* in the tree */
} spat_hit;

typedef struct {
    double site[3];
    size_t skip;        /* a position to leave out, or SPAT_PROBE_ALL */
    const double *away; /* if set, no lag may point against this one */
    size_t k;
} spat_query;

/* The pool owns the result. False if memory ran out. */
bool spat_probe_init(spat_probe *probe, const spat_points *pts, const spat_window *torus,
                     const spat_context *ctx, spat_pool *pool);

/* A query from the point at a position to the others. */
static inline spat_query spat_query_from(const spat_probe *probe, size_t position, size_t k)
{
    spat_query query = {.skip = position, .k = k};
    spat_kdtree_site(&probe->tree, position, query.site);
    return query;
}

/* Sets up to k hits, nearest first, and returns how many. Ties go to the lesser lag in x, y, z. */
size_t spat_probe_find(const spat_probe *probe, const spat_query *query, spat_hit *hits);

#endif
