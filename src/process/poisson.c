/* Independent points: uniform, or in proportion to a raster. Cressie (1993), 8.4.1 and 8.5.1. */
#include "core/order.h"
#include "geom/raster.h"
#include "process/sampler.h"

/* The part of a cell that is in the window's bounding box. */
static spat_box clipped_cell(const spat_part *part, size_t node)
{
    spat_box cell = spat_raster_cell(part->opts->intensity, node);
    for (int d = 0; d < 2; d++) {
        cell.low[d] = fmax(cell.low[d], part->window->bounds.low[d]);
        cell.high[d] = fmin(cell.high[d], part->window->bounds.high[d]);
    }
    return cell;
}

/* The plan is the running sum of the cells' expected counts. */
static spat_status sum_cells(spat_part *part, const spat_context *ctx, spat_pool *pool,
                             spat_error *err)
{
    const spat_raster *raster = part->opts->intensity;
    spat_status st = spat_part_check_raster(part, raster, SPAT_MAX_MAGNITUDE, err);
    if (st != SPAT_OK)
        return st;
    size_t n = spat_grid_size(&raster->grid), missing = 0;
    double *sums = part->plan = SPAT_RAW(pool, n, double), sum = 0;
    double lambda = spat_part_has(part, SPAT_PP_LAMBDA) ? part->param[SPAT_PP_LAMBDA] : 1;
    if (!sums)
        return spat_no_memory(err);
    for (size_t node = 0; node < n; node++) {
        spat_box cell = clipped_cell(part, node);
        double area = spat_box_measure(&cell, 2), value = raster->values[node];
        const double middle[3] = {(cell.low[0] + cell.high[0]) / 2,
                                  (cell.low[1] + cell.high[1]) / 2};
        missing += isnan(value) && area > 0 && spat_window_contains(part->window, middle);
        sums[node] = sum += isnan(value) ? 0 : lambda * value * area;
    }
    if (missing)
        spat_note(ctx, SPAT_WARNING, "%zu cell%s in the window ha%s no intensity, and so no points",
                  missing, spat_plural(missing), missing == 1 ? "s" : "ve");
    part->points = sum;
    part->uses = SPAT_USES_INTENSITY;
    return SPAT_OK;
}

static spat_status prepare(spat_part *part, const spat_context *ctx, spat_pool *pool,
                           spat_error *err)
{
    const spat_window *w = part->window;
    spat_status st = part->opts->intensity ? sum_cells(part, ctx, pool, err)
                     : part->count         ? SPAT_OK
                                           : spat_part_require(part, err, SPAT_PP_LAMBDA);
    if (part->count)
        part->points = (double)part->count;
    else if (!part->opts->intensity)
        part->points = part->param[SPAT_PP_LAMBDA] * w->measure;
    part->meets_count = true;
    part->effort = part->points;
    if (w->kind == SPAT_WINDOW_POLYGON && !part->opts->intensity)
        part->effort *= spat_box_measure(&w->bounds, 2) / w->measure;
    return st;
}

static spat_status draw_from_cells(const spat_part *part, spat_random *random, spat_sites *sites,
                                   spat_error *err)
{
    enum { PATIENCE = 10000000 };
    const double *sums = part->plan;
    size_t ncells = spat_grid_size(&part->opts->intensity->grid), misses = 0;
    double total = sums[ncells - 1];
    size_t left = part->count ? part->count : spat_random_poisson(random, total);
    while (left > 0) {
        if (!(total > 0) || misses == PATIENCE)
            return spat_fail(
                err, SPAT_EINVAL,
                "the intensity is zero in the window, so there is no place for a point");
        double site[3], pick = total * (1 - spat_random_uniform(random));
        spat_box cell = clipped_cell(part, spat_count_below(sums, ncells, pick));
        spat_box_draw(&cell, 2, random, site);
        bool inside = spat_window_contains(part->window, site);
        if (inside && !spat_sites_add(sites, site))
            return spat_no_memory(err);
        left -= inside || !part->count;
        misses = inside || !part->count ? 0 : misses + 1;
    }
    return SPAT_OK;
}

static spat_status draw(const spat_part *part, spat_random *random, spat_sites *sites,
                        spat_error *err)
{
    if (part->plan)
        return draw_from_cells(part, random, sites, err);
    size_t n = part->count ? part->count : spat_random_poisson(random, part->points);
    for (double site[3]; sites->n < n;) {
        spat_window_draw(part->window, random, site);
        if (!spat_sites_add(sites, site))
            return spat_no_memory(err);
    }
    return SPAT_OK;
}

const spat_sampler spat_poisson_sampler = {prepare, draw};
