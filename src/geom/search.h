/* The neighbour search. It is exact, and ties go to the site with the lower x, then y, then z, so
 * the neighbours depend on nothing but the data and the target. */
#ifndef SPAT_GEOM_SEARCH_H
#define SPAT_GEOM_SEARCH_H

#include "geom/kdtree.h"
#include "kernel/kernel.h"

#define SPAT_NO_POSITION ((size_t)-1)

typedef struct {
    size_t nmax;    /* at least 1 */
    double radius;  /* inclusive, or INFINITY */
    size_t sectors; /* 0: none. Equal angles from the frame's y axis; in 3-D, 8 are octants. */
    const spat_frame *frame; /* in which nearness is measured; NULL: as the sites are */
    double frame_stretch;    /* positive: the radius is measured outside the frame, which lengthens
                                no distance by more than this */
} spat_search_rule;

typedef struct {
    const spat_points *pts;
    const spat_kernels *kernels;
    spat_search_rule rule;
    spat_frame frame;
    spat_kdtree tree;
    size_t per_sector;
    double reach2;        /* in the frame, no neighbour is farther */
    double plain_radius2; /* outside it, or INFINITY */
} spat_search;

/* Borrows pts. The pool owns the result. False if memory ran out. */
bool spat_search_init(spat_search *search, const spat_points *pts, const spat_search_rule *rule,
                      const spat_context *ctx, spat_pool *pool);

/* One thread's scratch space. It remembers the points around its last target, so it is fastest
 * when each target is close to the one before. NULL if memory ran out. */
typedef struct spat_searcher spat_searcher;
spat_searcher *spat_searcher_new(const spat_search *search, spat_pool *pool);

/* Finds the neighbours of a site, leaving out one position unless that is SPAT_NO_POSITION. Returns
 * their number, and their positions in the tree, rising, which last until the next call. */
size_t spat_search_around(spat_searcher *searcher, const double site[3], size_t skip,
                          const size_t **positions);

/* The same among the rows before one, for a rule with neither sectors nor a radius. */
size_t spat_search_before(spat_searcher *searcher, const double site[3], size_t row,
                          const size_t **positions);

/* The position of a point at exactly this site, or SPAT_NO_POSITION. */
size_t spat_search_exact(const spat_search *search, const double site[3]);

#endif
