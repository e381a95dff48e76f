#include "process/sampler.h"

#include <string.h>

#include "geom/metric.h"
#include "geom/raster.h"

bool spat_sites_add(spat_sites *sites, const double at[3])
{
    if ((sites->n + 1) * sizeof(spat_site) > sites->memory.capacity) {
        sites->memory.size = sites->n * sizeof(spat_site);
        if (!spat_buffer_reserve(&sites->memory, 1, sizeof(spat_site)))
            return false;
        sites->items = (void *)sites->memory.data;
    }
    sites->items[sites->n++] = (spat_site){{at[0], at[1], at[2]}, NAN};
    return true;
}

bool spat_sites_add_typed(spat_sites *sites, const double at[3], int type)
{
    if (!spat_sites_add(sites, at))
        return false;
    sites->items[sites->n - 1].value = type;
    return true;
}

void spat_sites_sample(spat_sites *sites, size_t n, spat_random *random)
{
    for (size_t i = 0, kept = 0; kept < n; i++)
        if (spat_random_below(random, sites->n - i) < n - kept)
            sites->items[kept++] = sites->items[i];
    sites->n = n;
}

spat_status spat_part_require_each(const spat_part *part, const spat_pp_param *params,
                                   spat_error *err)
{
    while (*params && spat_part_has(part, *params))
        params++;
    return *params ? spat_fail(err, SPAT_EOPTION, "%s is not given", spat_pp_param_name(*params))
                   : SPAT_OK;
}

spat_status spat_part_check_size(const spat_part *part, spat_error *err)
{
    if (!part->count)
        return spat_fail(err, SPAT_EOPTION, "it must be the whole model, with a count from -n");
    if (part->param[SPAT_PP_SIZE] < 1)
        return spat_fail(err, SPAT_EOPTION, "size is %g; a cluster has at least 1 point",
                         part->param[SPAT_PP_SIZE]);
    return SPAT_OK;
}

size_t spat_count_centres(size_t count, double size, spat_random *random)
{
    if (size == 1)
        return count;
    size_t centres = spat_random_poisson(random, (double)count / size);
    return spat_min(spat_max(centres, 1), count);
}

static const char *source_of(const spat_raster *raster)
{
    return raster->source ? raster->source : "the grid";
}

spat_status spat_raster_check_cover(const spat_raster *raster, const spat_window *window,
                                    spat_error *err)
{
    if (window->dim != 2 || window->kind == SPAT_WINDOW_SPHERE)
        return spat_fail(err, SPAT_EOPTION, "a grid needs a window in the plane");
    size_t n = spat_grid_size(&raster->grid);
    spat_box first = spat_raster_cell(raster, 0), last = spat_raster_cell(raster, n - 1);
    if (!spat_raster_covers(raster, &window->bounds))
        return spat_fail(err, SPAT_EINVAL,
                         "%s covers only %.10g:%.10g,%.10g:%.10g; give a window within that",
                         source_of(raster), first.low[0], last.high[0], first.low[1], last.high[1]);
    return SPAT_OK;
}

spat_status spat_part_check_raster(const spat_part *part, const spat_raster *raster, double most,
                                   spat_error *err)
{
    spat_status st = spat_raster_check_cover(raster, part->window, err);
    for (size_t node = 0, n = spat_grid_size(&raster->grid); st == SPAT_OK && node < n; node++)
        if (raster->values[node] < 0 || raster->values[node] > most) {
            spat_box cell = spat_raster_cell(raster, node);
            return spat_fail(err, SPAT_EINVAL, "%s has %g at %.10g,%.10g; it must be from 0 to %g",
                             source_of(raster), raster->values[node],
                             (cell.low[0] + cell.high[0]) / 2, (cell.low[1] + cell.high[1]) / 2,
                             most);
        }
    return st;
}

double spat_part_ball(const spat_part *part, double r)
{
    return M_PI * r * r * (part->window->dim == 3 ? 4 * r / 3 : 1);
}

double spat_box_measure(const spat_box *box, int dim)
{
    double measure = 1;
    for (int d = 0; d < dim; d++)
        measure *= fmax(box->high[d] - box->low[d], 0);
    return measure;
}

spat_box spat_part_surround(const spat_part *part, double margin)
{
    spat_box box = part->window->bounds;
    for (int d = 0; !part->opts->torus && d < part->window->dim; d++) {
        box.low[d] -= margin;
        box.high[d] += margin;
    }
    return box;
}

bool spat_part_cells(const spat_part *part, double reach, double points, spat_cells *cells)
{
    const spat_window *w = part->window;
    double emptiness = spat_box_measure(&w->bounds, w->dim) / w->measure;
    return spat_cells_init(cells, w->dim, &w->bounds, part->opts->torus, reach,
                           1.5 * points * fmin(emptiness, 4));
}

double spat_part_search_effort(const spat_part *part, double reach, double points)
{
    return 8 + points * fmin(pow(4 * reach, part->window->dim) / part->window->measure, 1) / 4;
}

bool spat_part_admits(const spat_part *part, double site[3])
{
    const spat_window *w = part->window;
    bool in_box = true;
    for (int d = 0; d < w->dim; d++) {
        double low = w->bounds.low[d], side = w->bounds.high[d] - low;
        if (site[d] >= low && site[d] <= w->bounds.high[d])
            continue;
        in_box = part->opts->torus;
        if (in_box)
            site[d] = low + fmod(fmod(site[d] - low, side) + side, side);
    }
    return in_box && (w->kind == SPAT_WINDOW_BOX || spat_window_contains(w, site));
}

void spat_box_draw(const spat_box *box, int dim, spat_random *random, double site[3])
{
    site[2] = 0;
    for (int d = 0; d < dim; d++)
        site[d] = box->low[d] + (box->high[d] - box->low[d]) * spat_random_uniform(random);
}

spat_status spat_spread_of(const spat_part *part, spat_spread *spread, spat_error *err)
{
    const double *p = part->param;
    *spread = (spat_spread){part->window->dim, fmax(p[SPAT_PP_SIGMA], 0), fmax(p[SPAT_PP_INNER], 0),
                            fmax(p[SPAT_PP_RADIUS], 0)};
    if (spat_part_has(part, SPAT_PP_SIGMA) && spat_part_has(part, SPAT_PP_RADIUS))
        return spat_fail(err, SPAT_EOPTION, "give sigma or radius, and not both");
    if (spread->inner > spread->radius)
        return spat_fail(err, SPAT_EOPTION, "inner needs a radius that is at least as large");
    return SPAT_OK;
}

void spat_displace(const spat_spread *spread, const double from[3], spat_random *random,
                   double to[3])
{
    static const spat_box about_zero = {{-1, -1, -1}, {1, 1, 1}};
    double lag[3] = {0}, scale = spread->sigma, length2 = 0;
    for (int d = 0; spread->sigma > 0 && d < spread->dim; d++)
        lag[d] = spat_random_normal(random);
    while (spread->radius > 0 && !(length2 > 0 && length2 <= 1)) {
        spat_box_draw(&about_zero, spread->dim, random, lag);
        length2 = spat_dot3(lag, lag);
        scale = spread->radius;
    }
    if (spread->inner > 0) { /* the share of the ball within the point becomes that of the shell */
        double dim = spread->dim, hollow = pow(spread->inner / spread->radius, dim);
        scale *= pow(hollow + (1 - hollow) * pow(length2, dim / 2), 1 / dim) / sqrt(length2);
    }
    for (int d = 0; d < 3; d++)
        to[d] = from[d] + scale * lag[d];
}
