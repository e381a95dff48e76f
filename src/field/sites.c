/* The distinct sites of the data and the targets. Points at one site share the nugget too. */
#include <math.h>

#include "core/order.h"
#include "field/grf.h"
#include "geom/points.h"

static double node_of(const spat_grid *grid, const spat_points *targets, size_t i)
{
    double node = 0;
    for (int d = targets->dim; d-- > 0;)
        node = node * (double)grid->count[d] +
               rint((targets->coord[d][i] - grid->first[d]) / grid->step[d]);
    return node;
}

/* The complete targets, each with its row as the weight. Returns their number. */
static size_t order_targets(const spat_grf *g, spat_weighted *order)
{
    size_t n = 0;
    bool rising = true;
    for (size_t i = 0; i < g->targets.n; i++) {
        g->site_of_target[i] = SPAT_NO_FIELD_SITE;
        if (!spat_point_is_complete(&g->targets, i))
            continue;
        double key = g->opts.grid ? node_of(g->opts.grid, &g->targets, i) : (double)i;
        rising &= n == 0 || key > order[n - 1].value;
        order[n++] = (spat_weighted){key, (double)i};
    }
    if (!rising)
        spat_sort_weighted(order, n);
    return n;
}

/* `first` starts as the first row at each row's site, and ends as the number of that site. */
static void close_up(spat_grf *g, size_t *first)
{
    spat_points *sites = &g->sites;
    size_t kept = 0;
    for (size_t i = 0; i < sites->n; i++) {
        for (int d = 0; d < sites->dim; d++)
            sites->coord[d][kept] = sites->coord[d][i];
        first[i] = first[i] == i ? kept++ : first[first[i]];
        g->ndata_sites = i < g->data.pts.n ? kept : g->ndata_sites;
    }
    sites->n = kept;
}

static spat_status list(spat_grf *g, spat_weighted *order, spat_error *err)
{
    const spat_points *data = &g->data.pts, *targets = &g->targets;
    size_t n = order_targets(g, order), missing = targets->n - n;
    if (n == 0)
        return spat_fail(err, SPAT_EINVAL, "no target has all its coordinates and covariates");
    if (missing)
        spat_note(&g->ctx, SPAT_WARNING, "%zu target%s a coordinate or a covariate, and so a value",
                  missing, missing == 1 ? " lacks" : "s lack");
    g->sites.n = data->n + n;
    for (int d = 0; d < targets->dim; d++)
        for (size_t i = 0; i < g->sites.n; i++)
            g->sites.coord[d][i] = i < data->n
                                       ? data->coord[d][i]
                                       : targets->coord[d][(size_t)order[i - data->n].weight];
    size_t *first = g->site_of_datum;
    if (spat_find_first_rows(&g->sites, first) == g->sites.n)
        return spat_no_memory(err);
    close_up(g, first);
    for (size_t i = 0; i < n; i++)
        g->site_of_target[(size_t)order[i].weight] = first[data->n + i];
    return SPAT_OK;
}

spat_status spat_grf_list_sites(spat_grf *g, spat_error *err)
{
    size_t most = g->data.pts.n + g->targets.n;
    spat_status st =
        spat_memory_check(100.0 * (double)most, "the list of sites", "use a coarser grid", err);
    if (st != SPAT_OK)
        return st;
    spat_pool pool = {0};
    spat_weighted *order = SPAT_RAW(&pool, g->targets.n, spat_weighted);
    g->sites = (spat_points){.dim = g->targets.dim, .sphere_radius = g->targets.sphere_radius};
    for (int d = 0; d < g->sites.dim; d++)
        g->sites.coord[d] = SPAT_RAW(&g->pool, most, double);
    g->site_of_datum = SPAT_RAW(&g->pool, most, size_t);
    g->site_of_target = SPAT_RAW(&g->pool, g->targets.n, size_t);
    st = order && !g->pool.failed ? list(g, order, err) : spat_no_memory(err);
    spat_pool_release(&pool);
    return st;
}
