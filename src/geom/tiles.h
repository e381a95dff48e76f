/* The pair traversal: points are ordered into compact tiles, and the boxes of two tiles decide
 * whether any of their pairs can matter. */
#ifndef SPAT_GEOM_TILES_H
#define SPAT_GEOM_TILES_H

#include "core/memory.h"
#include "kernel/pairs.h"
#include "spatial/points.h"

/* A tree for each group of points, so that pairs never cross groups. */
typedef struct spat_tiling spat_tiling;

/* value has one number for each point. The pool owns the result, which is NULL if memory ran out.
 */
spat_tiling *spat_tiling_new(const spat_points *pts, const double *value, const spat_context *ctx,
                             spat_pool *pool);
/* The same, but it keeps a point that is alone in its group, to pair with another tiling's. */
spat_tiling *spat_tiling_of_all(const spat_points *pts, const double *value,
                                const spat_context *ctx, spat_pool *pool);

size_t spat_tiling_size(const spat_tiling *tiling);
const spat_tile *spat_tiling_tile(const spat_tiling *tiling, size_t tile);
/* The row of each of a tile's points. */
const size_t *spat_tiling_rows(const spat_tiling *tiling, size_t tile);

/* Which pairs are wanted: those that may have a squared distance in (lower2, upper2]. */
typedef struct {
    double lower2, upper2;
    const spat_cone *cone; /* NULL, or only those that may lie in it */
    void (*visit)(void *user, size_t tile, size_t other);
    void *user;
} spat_pair_walk;

/* Visits a tile with itself and each later tile of its group; over all tiles, each pair once. */
void spat_walk_pairs(const spat_tiling *tiling, size_t tile, const spat_pair_walk *walk);

/* Visits a tile with each of the tiles of its group in another tiling. */
void spat_walk_across(const spat_tiling *tiling, size_t tile, const spat_tiling *others,
                      const spat_pair_walk *walk);

/* Visits each tile of the group, earlier or later, that may pair with one point of a tile. */
void spat_walk_around(const spat_tiling *tiling, size_t tile, size_t point,
                      const spat_pair_walk *walk);

#endif
