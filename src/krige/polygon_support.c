#include "krige/polygon_support.h"

#include <math.h>

#include "geom/polygon_cells.h"
#include "geom/window.h"

enum { MOST_CELLS_ALONG = 1024 }; /* of the grid over a thin or scattered polygon */

const char *spat_polygon_fault(const spat_window *w, double sphere_radius)
{
    if (w->dim != 2 || (w->kind != SPAT_WINDOW_POLYGON && w->kind != SPAT_WINDOW_BOX))
        return "the window is not a polygon";
    if (!(sphere_radius > 0))
        return NULL;
    if (w->bounds.low[1] < -90 || w->bounds.high[1] > 90)
        return "the polygon has a latitude beyond 90 degrees; --lonlat needs longitude, then "
               "latitude";
    for (size_t i = 0; i < w->polygon.nroofs; i++) {
        double span = w->polygon.roofs[i].right - w->polygon.roofs[i].left;
        if (span > 180 + w->slack && span < 360 - w->slack)
            return "an edge of the polygon spans more than 180 degrees of longitude, and could go "
                   "either way round; split the polygon at the 180th meridian, or add a vertex";
    }
    return NULL;
}

/* Parts on either side of the 180th meridian are brought together: those west of the widest gap in
 * longitude go once round. */
static bool join_parts(spat_polygon *p, spat_box *bounds, spat_pool *pool)
{
    double widest = 360 - (bounds->high[0] - bounds->low[0]), reached = p->roofs->right;
    size_t nwest = 0;
    for (size_t i = 1; i < p->nroofs; i++) {
        if (p->roofs[i].left - reached > widest) {
            widest = p->roofs[i].left - reached;
            nwest = i;
            bounds->low[0] = p->origin[0] + p->roofs[i].left;
            bounds->high[0] = p->origin[0] + reached + 360;
        }
        reached = fmax(reached, p->roofs[i].right);
    }
    spat_roof *moved = SPAT_RAW(pool, p->nroofs, spat_roof);
    for (size_t i = 0; moved && i < p->nroofs; i++) {
        moved[i] = p->roofs[i];
        moved[i].left += i < nwest ? 360 : 0;
        moved[i].right += i < nwest ? 360 : 0;
    }
    return (p->roofs = moved) != NULL;
}

static spat_piece *cut_up(const spat_window *w, bool on_sphere, size_t along, size_t *n,
                          spat_pool *pool)
{
    spat_box box = w->bounds;
    spat_roof lid = {box.low[0], box.high[0], box.high[1], 0, 1};
    spat_polygon polygon =
        w->kind == SPAT_WINDOW_BOX ? (spat_polygon){.nroofs = 1, .roofs = &lid} : w->polygon;
    if (on_sphere && !join_parts(&polygon, &box, pool))
        return NULL;
    double longest = fmax(box.high[0] - box.low[0], box.high[1] - box.low[1]);
    double side = fmax(sqrt(w->measure) / (double)along, longest / MOST_CELLS_ALONG);
    spat_piece *pieces;
    while ((pieces = spat_polygon_pieces(&polygon, &box, side, n, pool)) != NULL &&
           *n > 2 * (size_t)SPAT_MAX_BLOCK_NODES)
        side *= 2;
    return pieces;
}

bool spat_polygon_support(const spat_field *field, const spat_window *polygon, size_t along,
                          spat_support *support, spat_place *place, spat_pool *pool)
{
    *support = (spat_support){.is_block = true, .variance = NAN};
    spat_piece *pieces = cut_up(polygon, field->cov.sphere_radius > 0,
                                along ? along : SPAT_POLYGON_POINTS, &support->nnodes, pool);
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
