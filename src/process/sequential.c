/* Simple sequential inhibition: each point is uniform on the room that the earlier ones leave.
 *
 * Tries fall in equal boxes that hold all that room. When few succeed, the boxes are halved and
 * those without room are dropped, so that a full window is known to be full, and soon. */
#include <stdlib.h>

#include "geom/metric.h"
#include "process/sampler.h"

typedef struct {
    const spat_part *part;
    double r, size[3];
    spat_sites corners; /* of the boxes */
    spat_cells cells;
} packing;

/* The balls of radius r / 2 do not overlap, and fill no more than the densest packing does. */
double spat_packing_bound(const spat_part *part, double r)
{
    int dim = part->window->dim;
    spat_box box = spat_part_surround(part, r / 2);
    double densest = dim == 2 ? M_PI / sqrt(12) : M_PI / sqrt(18), bound = 1;
    if (!part->opts->torus)
        return fmax(densest * spat_box_measure(&box, dim) / spat_part_ball(part, r / 2), 1);
    for (int d = 0; d < dim; d++) /* a ball overlaps itself on a torus that is narrower than r */
        bound *= fmax(box.high[d] - box.low[d], r);
    return fmax(densest * bound / spat_part_ball(part, r / 2), 1);
}

static bool may_have_room(const packing *p, const double corner[3])
{
    const spat_window *w = p->part->window;
    double middle[3], reach = sqrt(spat_dot3(p->size, p->size)) / 2;
    for (int d = 0; d < 3; d++)
        middle[d] = corner[d] + p->size[d] / 2;
    if (reach < p->r && spat_cells_count(&p->cells, middle, (p->r - reach) * (p->r - reach), 1))
        return false;
    return spat_window_contains(w, middle) || fabs(spat_window_clearance(w, middle)) <= reach;
}

static bool halve_boxes(packing *p)
{
    int longest = 0;
    for (int d = 1; d < 3; d++)
        longest = p->size[d] > p->size[longest] ? d : longest;
    p->size[longest] /= 2;
    spat_sites old = p->corners;
    p->corners = (spat_sites){0};
    bool ok = true, visible = p->size[longest] > p->part->window->slack;
    for (size_t i = 0; ok && visible && i < 2 * old.n; i++) {
        double *corner = old.items[i / 2].at;
        corner[longest] += i % 2 ? p->size[longest] : 0;
        ok = !may_have_room(p, corner) || spat_sites_add(&p->corners, corner);
    }
    free(old.memory.data);
    return ok;
}

static bool try_once(packing *p, spat_random *random, spat_sites *sites)
{
    const double *corner = p->corners.items[spat_random_below(random, p->corners.n)].at;
    double site[3] = {0};
    for (int d = 0; d < p->cells.dim; d++)
        site[d] = corner[d] + p->size[d] * spat_random_uniform(random);
    if (spat_cells_count(&p->cells, site, p->r * p->r, 1) || !spat_part_admits(p->part, site))
        return true;
    return spat_cells_add(&p->cells, site) && spat_sites_add(sites, site);
}

bool spat_pack_randomly(const spat_part *part, double r, size_t n, spat_random *random,
                        spat_sites *sites)
{
    enum { LEAST_TRIES = 256, TRIES_FOR_SUCCESS = 10 };
    const spat_box *bounds = &part->window->bounds;
    packing p = {.part = part, .r = r};
    for (int d = 0; d < part->window->dim; d++)
        p.size[d] = bounds->high[d] - bounds->low[d];
    bool ok = spat_part_cells(part, r, fmin((double)n, spat_packing_bound(part, r)), &p.cells) &&
              spat_sites_add(&p.corners, bounds->low);
    while (ok && p.corners.n && sites->n < n) {
        size_t tries = spat_max(p.corners.n / 2, LEAST_TRIES), before = sites->n;
        for (size_t i = 0; ok && i < tries && sites->n < n; i++)
            ok = try_once(&p, random, sites);
        if (ok && sites->n < n && (sites->n - before) * TRIES_FOR_SUCCESS < tries)
            ok = halve_boxes(&p);
    }
    free(p.corners.memory.data);
    spat_cells_release(&p.cells);
    return ok;
}

static spat_status prepare(spat_part *part, const spat_context *ctx, spat_pool *pool,
                           spat_error *err)
{
    (void)ctx, (void)pool;
    spat_status st = spat_part_require_each(part, part->kind->params, err);
    if (st != SPAT_OK)
        return st;
    /* A large window is full at 0.603 of the densest packing, and at 0.519 in 3-D. */
    double r = part->param[SPAT_PP_R], bound = spat_packing_bound(part, r);
    double full = (part->window->dim == 2 ? 0.61 : 0.53) * bound, n = (double)part->count;
    if (n > fmin(bound, 1.05 * full + 1000))
        return spat_fail(err, SPAT_EINVAL,
                         "%zu points cannot be placed %g apart: the window is full before about "
                         "%.0f; lower the count or r",
                         part->count, r, ceil(full));
    part->meets_count = true;
    part->points = part->count && n < full / 2 ? n : 2 * full;
    part->effort = 50 * part->points;
    return SPAT_OK;
}

static spat_status draw(const spat_part *part, spat_random *random, spat_sites *sites,
                        spat_error *err)
{
    double r = part->param[SPAT_PP_R];
    if (!spat_pack_randomly(part, r, part->count ? part->count : SIZE_MAX, random, sites))
        return spat_no_memory(err);
    return sites->n >= part->count
               ? SPAT_OK
               : spat_fail(err, SPAT_EINVAL,
                           "%zu points cannot be placed %g apart: the window was full after %zu; "
                           "lower the count or r, or use hardcore, which packs more tightly",
                           part->count, r, sites->n);
}

const spat_sampler spat_sequential_sampler = {prepare, draw};
