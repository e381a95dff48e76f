#include "inference/closest.h"

#include <string.h>

#include "core/order.h"
#include "geom/points.h"

/* Keeps the least `order` squared distances within the reach, rising; the rest are infinite. */
static bool gather_least(const spat_points *pts, const spat_window *w, bool torus, double reach,
                         size_t order, double *least, double *d2)
{
    for (size_t k = 0; k < order; k++)
        least[k] = INFINITY;
    spat_cells cells;
    bool ok = spat_cells_init(&cells, 2, &w->bounds, torus, reach, (double)pts->n);
    for (size_t i = 0; ok && i < pts->n && least[order - 1] > 0; i++) {
        const double site[3] = {pts->coord[0][i], pts->coord[1][i]};
        size_t n = spat_cells_list(&cells, site, fmin(reach * reach, least[order - 1]), d2);
        for (size_t j = 0; j < n; j++) {
            size_t place = spat_count_below(least, order, d2[j]);
            if (place == order)
                continue;
            memmove(least + place + 1, least + place, (order - 1 - place) * sizeof *least);
            least[place] = d2[j];
        }
        ok = spat_cells_add(&cells, site);
    }
    spat_cells_release(&cells);
    return ok;
}

spat_status spat_closest_pair(const spat_points *pts, const spat_window *w, bool torus,
                              size_t order, double *distance, spat_error *err)
{
    spat_pool pool = {0};
    double *least = SPAT_RAW(&pool, order, double), *d2 = SPAT_RAW(&pool, pts->n + 1, double);
    double reach = sqrt(w->measure / (double)pts->n) / 4;
    bool ok = !pool.failed;
    for (*distance = INFINITY; ok && isinf(*distance); reach *= 2)
        if ((ok = gather_least(pts, w, torus, reach, order, least, d2)))
            *distance = sqrt(least[order - 1]);
    spat_pool_release(&pool);
    return ok ? SPAT_OK : spat_no_memory(err);
}

spat_status spat_check_coincidence(const spat_points *pts, const spat_window *w, bool torus,
                                   bool has_core, const spat_context *ctx, spat_error *err)
{
    size_t repeats = 0, line = 0;
    double reach = 4 * w->slack;
    spat_cells cells;
    bool ok = spat_cells_init(&cells, 2, &w->bounds, torus,
                              fmax(reach, sqrt(w->measure / (double)pts->n) / 2), (double)pts->n);
    for (size_t i = 0; ok && i < pts->n; i++) {
        const double site[3] = {pts->coord[0][i], pts->coord[1][i]};
        if (!spat_cells_count(&cells, site, reach * reach, 1))
            ok = spat_cells_add(&cells, site);
        else if (repeats++ == 0)
            line = spat_points_line(pts, i);
    }
    spat_cells_release(&cells);
    if (!ok || !repeats)
        return ok ? SPAT_OK : spat_no_memory(err);
    char what[600] = "";
    spat_append(what, sizeof what,
                "%s:%zu: this point coincides with an earlier one%s (%zu in all)",
                spat_points_source(pts), line, torus ? " on the torus" : "", repeats);
    if (has_core)
        return spat_fail(
            err, SPAT_EINVAL,
            "%s, which a hard core forbids; remove the repeats, or fit a model without one", what);
    spat_note(ctx, SPAT_WARNING, "%s; each counts as a pair at distance 0", what);
    return SPAT_OK;
}
