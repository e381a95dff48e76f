#include "krige/polygon_support.h"

#include <math.h>

#include "geom/polygon_cells.h"
#include "geom/window.h"

enum { MOST_CELLS_ALONG = 1024 }; /* of the grid over a thin or scattered polygon */

static spat_piece *cut_up(const spat_window *w, size_t along, size_t *n, spat_pool *pool)
{
    double longest =
        fmax(w->bounds.high[0] - w->bounds.low[0], w->bounds.high[1] - w->bounds.low[1]);
    double side = fmax(sqrt(w->measure) / (double)along, longest / MOST_CELLS_ALONG);
    spat_piece *pieces;
    while ((pieces = spat_polygon_pieces(&w->polygon, &w->bounds, side, n, pool)) != NULL &&
           *n > 2 * (size_t)SPAT_MAX_BLOCK_NODES)
        side *= 2;
    return pieces;
}

bool spat_polygon_support(const spat_field *field, const spat_window *polygon, size_t along,
                          spat_support *support, spat_place *place, spat_pool *pool)
{
    *support = (spat_support){.is_block = true, .variance = NAN};
    spat_piece *pieces =
        cut_up(polygon, along ? along : SPAT_POLYGON_POINTS, &support->nnodes, pool);
    support->offsets = spat_pool_zeroed(pool, support->nnodes, sizeof *support->offsets);
    support->weights = SPAT_RAW(pool, support->nnodes, double);
    double *scratch = SPAT_RAW(pool, spat_support_scratch(support), double), total = 0;
    if (pool->failed)
        return false;
    for (size_t q = 0; q < support->nnodes; q++) {
        double shrink = field->cov.sphere_radius > 0 ? cos(pieces[q].centroid[1] * M_PI / 180) : 1;
        total += support->weights[q] = pieces[q].area * shrink;
        for (int d = 0; d < 2; d++)
            place->coords[d] +=
                (pieces[q].centroid[d] - place->coords[d]) * support->weights[q] / total;
    }
    for (size_t q = 0; q < support->nnodes; q++) {
        support->weights[q] /= total;
        for (int d = 0; d < 2; d++)
            support->offsets[q][d] = pieces[q].centroid[d] - place->coords[d];
    }
    place->support = support;
    support->variance = spat_target_variance(field, place, scratch);
    return true;
}
