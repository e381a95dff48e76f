/* Round quadrats at random, each wholly in the window. */
#include <math.h>

#include "core/report.h"
#include "geom/cells.h"
#include "geom/points.h"
#include "quadrat/layout.h"

#define MAX_MISSES 100000 /* in a row, before the window counts as full */

static spat_status check_discs(const spat_quadrat_layout *l, spat_error *err)
{
    if (l->window->dim != 2 || l->window->kind == SPAT_WINDOW_SPHERE)
        return spat_fail(err, SPAT_EOPTION, "--discs needs a plane window; use --quadrats");
    if (!(l->opts.radius > 0))
        return spat_fail(err, SPAT_EOPTION, "--discs needs a positive --radius");
    if (l->opts.ndiscs > SPAT_MAX_QUADRATS)
        return spat_fail(err, SPAT_EOPTION, "--discs is %zu; the limit is %d", l->opts.ndiscs,
                         SPAT_MAX_QUADRATS);
    return SPAT_OK;
}

static bool add_disc(spat_quadrat_layout *l, const spat_cells *placed, spat_random *random,
                     double site[3])
{
    double r = l->opts.radius;
    for (int miss = 0; miss < MAX_MISSES; miss++) {
        spat_window_draw(l->window, random, site);
        if (spat_window_clearance(l->window, site) < r)
            continue;
        bool overlaps = spat_cells_count(placed, site, 4 * r * r, 1) > 0;
        if (overlaps && !l->opts.may_overlap)
            continue;
        l->noverlaps += overlaps;
        l->centre[0][l->n] = site[0];
        l->centre[1][l->n] = site[1];
        l->area[l->n++] = M_PI * r * r;
        return true;
    }
    return false;
}

static spat_status no_room(const spat_quadrat_layout *l, spat_error *err)
{
    if (!l->n || l->opts.may_overlap)
        return spat_fail(err, SPAT_EINVAL,
                         "found no room in the window for a disc of radius %g; lower --radius",
                         l->opts.radius);
    return spat_fail(err, SPAT_EINVAL,
                     "found room for only %zu of the %zu discs of radius %g; lower --discs or "
                     "--radius, or give --overlap",
                     l->n, l->opts.ndiscs, l->opts.radius);
}

spat_status spat_lay_discs(spat_quadrat_layout *l, spat_error *err)
{
    spat_status st = check_discs(l, err);
    if (st != SPAT_OK)
        return st;
    size_t n = l->opts.ndiscs;
    l->centre[0] = SPAT_RAW(&l->pool, n, double);
    l->centre[1] = SPAT_RAW(&l->pool, n, double);
    l->area = SPAT_RAW(&l->pool, n, double);
    spat_random random = spat_random_stream(l->opts.seed, l->opts.stream);
    spat_cells placed;
    if (!spat_cells_init(&placed, 2, &l->window->bounds, false, 2 * l->opts.radius, (double)n) ||
        l->pool.failed)
        st = spat_no_memory(err);
    while (st == SPAT_OK && l->n < n) {
        double site[3];
        if (!add_disc(l, &placed, &random, site))
            st = no_room(l, err);
        else if (!spat_cells_add(&placed, site))
            st = spat_no_memory(err);
    }
    spat_cells_release(&placed);
    return st;
}

spat_status spat_count_in_discs(const spat_quadrat_layout *l, const spat_points *pts,
                                const bool *chosen, double *count, spat_error *err)
{
    double r = l->opts.radius;
    spat_cells cells;
    bool ok = spat_cells_init(&cells, 2, &l->window->bounds, false, r, (double)pts->n);
    for (size_t i = 0; ok && i < pts->n; i++)
        if (!chosen || chosen[i])
            ok = spat_cells_add(&cells, (double[]){pts->coord[0][i], pts->coord[1][i], 0});
    for (size_t k = 0; ok && k < l->n; k++)
        count[k] += (double)spat_cells_count(
            &cells, (double[]){l->centre[0][k], l->centre[1][k], 0}, r * r, SIZE_MAX);
    spat_cells_release(&cells);
    return ok ? SPAT_OK : spat_no_memory(err);
}
