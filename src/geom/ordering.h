/* An order of sites, each with its nearest earlier ones, for Vecchia's approximation. The known
 * sites come first. The rest follow in max-min order: each is the farthest from all before it. */
#ifndef SPAT_GEOM_ORDERING_H
#define SPAT_GEOM_ORDERING_H

#include <stdint.h>

#include "geom/kdtree.h"

/* Points are held by "position", in which near ones are close together; the known are the first. */
typedef struct {
    size_t n, nknown, m;
    double (*sites)[3];
    uint32_t *row;        /* among the known points, or among the rest */
    uint32_t *turn;       /* in the order, from 0 for the first that is not known */
    uint32_t *position;   /* of each turn */
    uint32_t *neighbours; /* room for m positions at each turn */
    double spacing;       /* nine in ten points are farther than this from all earlier ones */
} spat_ordering;

/* known may be NULL. Nearness is measured in the frame, if there is one. Ties go by the
 * coordinates, so the order of the rows does not matter. The pool owns the result. */
spat_status spat_ordering_init(spat_ordering *ordering, const spat_points *known,
                               const spat_points *rest, size_t m, const spat_frame *frame,
                               const spat_context *ctx, spat_pool *pool, spat_error *err);

static inline size_t spat_ordering_count(const spat_ordering *ordering, size_t turn)
{
    return spat_min(ordering->m, ordering->nknown + turn);
}

/* Lists the positions of a tree in max-min order. gaps2 starts as each one's squared distance from
 * the known sites, or infinity, and ends as that from the earlier ones. False if memory ran out. */
bool spat_maxmin(const spat_kdtree *tree, const spat_points *pts, double *gaps2, uint32_t *order);

#endif
