/* The data around a target, side by side for the kernels. */
#include <math.h>

#include "core/order.h"
#include "core/report.h"
#include "geom/metric.h"
#include "interp/interpolator.h"

bool spat_interp_is_local(const spat_interp_opts *opts, size_t n)
{
    return (opts->nmax && opts->nmax < n) || opts->radius > 0 || opts->sectors;
}

spat_search_rule spat_interp_rule(const spat_interp_opts *opts, size_t n)
{
    return (spat_search_rule){opts->nmax ? opts->nmax : n,
                              opts->radius > 0 ? opts->radius : INFINITY, opts->sectors, NULL, 0};
}

static size_t padded(size_t n)
{
    return spat_round_up(n, 2 * SPAT_MAX_LANES);
}

static const size_t *rows_by_value(const spat_points *data, spat_pool *pool)
{
    spat_pool own = {0};
    spat_weighted *items = SPAT_RAW(&own, data->n, spat_weighted); /* with the rows for weights */
    size_t *rows = items ? SPAT_RAW(pool, data->n, size_t) : NULL;
    for (size_t i = 0; rows && i < data->n; i++)
        items[i] = (spat_weighted){data->value[i], (double)i};
    if (rows)
        spat_sort_weighted(items, data->n);
    for (size_t i = 0; rows && i < data->n; i++)
        rows[i] = (size_t)items[i].weight;
    spat_pool_release(&own);
    return rows;
}

static bool lay_out(spat_interpolator *it)
{
    const spat_points *data = it->data;
    const size_t *rows = it->is_local ? it->search.tree.row : rows_by_value(data, &it->pool);
    double *value = SPAT_NEW(&it->pool, padded(data->n), double), *coord[3] = {0};
    int dim = spat_site_dim(data);
    for (int d = 0; d < dim; d++)
        coord[d] =
            it->is_local ? it->search.tree.coord[d] : SPAT_NEW(&it->pool, padded(data->n), double);
    if (!rows || it->pool.failed)
        return false;
    for (size_t at = 0; at < data->n; at++)
        value[at] = data->value[rows[at]];
    for (size_t at = 0; !it->is_local && at < data->n; at++) {
        double site[3];
        spat_site_of(data, rows[at], site);
        for (int d = 0; d < dim; d++)
            coord[d][at] = site[d];
    }
    it->all = (spat_neighbours){
        {dim, {coord[0], coord[1], coord[2]}, .n = data->n}, value, NULL, rows, SPAT_NO_POSITION};
    return true;
}

static void equip(spat_interpolator *it, spat_interp_worker *w, size_t own)
{
    spat_pool *pool = &it->pool;
    w->d2 = SPAT_RAW(pool, it->room, double);
    w->own = own ? spat_pool_raw(pool, it->room, own) : NULL;
    if (!it->is_local)
        return;
    w->searcher = spat_searcher_new(&it->search, pool);
    for (int d = 0; d < it->all.sites.dim; d++)
        w->coord[d] = SPAT_RAW(pool, it->room, double);
    w->value = SPAT_RAW(pool, it->room, double);
}

spat_status spat_neighbourhoods_init(spat_interpolator *it, size_t own, spat_error *err)
{
    size_t n = it->data->n;
    const spat_search_rule rule = spat_interp_rule(&it->opts, n);
    it->is_local =
        spat_interp_is_local(&it->opts, n) || spat_interp_kinds[it->opts.method].triangulates;
    it->room = padded(spat_min(rule.nmax, n));
    double bytes = it->ctx.threads * (double)it->room * (double)(own + sizeof(double));
    spat_status st = it->is_local ? SPAT_OK
                                  : spat_memory_check(bytes, "a neighbourhood of all the data",
                                                      "give --nmax, or fewer --threads", err);
    if (st != SPAT_OK)
        return st;
    it->workers = SPAT_NEW(&it->pool, (size_t)it->ctx.threads, spat_interp_worker);
    if (!it->workers ||
        (it->is_local && !spat_search_init(&it->search, it->data, &rule, &it->ctx, &it->pool)) ||
        !lay_out(it))
        return spat_no_memory(err);
    for (int w = 0; w < it->ctx.threads; w++)
        equip(it, &it->workers[w], own);
    return it->pool.failed ? spat_no_memory(err) : SPAT_OK;
}

static void gather(const spat_neighbours *all, const size_t *positions, size_t n, int dim,
                   const spat_interp_worker *w)
{
    const double *x = all->sites.coord[0], *y = all->sites.coord[1], *z = all->sites.coord[2];
    for (size_t i = 0; i < padded(n); i++) {
        size_t at = positions[i < n ? i : 0];
        w->coord[0][i] = x[at];
        w->coord[1][i] = y[at];
        if (dim == 3)
            w->coord[2][i] = z[at];
        w->value[i] = all->value[at];
    }
}

bool spat_neighbours_find(const spat_interpolator *it, spat_interp_worker *w, spat_target *target)
{
    spat_neighbours *near = &target->near;
    *near = it->all;
    if (it->is_local) {
        near->sites.n =
            spat_search_around(w->searcher, target->site, target->skip, &near->positions);
        gather(&it->all, near->positions, near->sites.n, near->sites.dim, w);
        for (int d = 0; d < 3; d++)
            near->sites.coord[d] = w->coord[d];
        near->value = w->value;
    } else {
        near->skip = target->skip;
    }
    return spat_neighbours_count(near) >= spat_max(it->opts.nmin, 1);
}

double *spat_neighbours_measure(const spat_interpolator *it, spat_interp_worker *w,
                                const spat_target *target)
{
    const spat_neighbours *near = &target->near;
    it->kernels->squared_distances(&near->sites, it->data->sphere_radius, target->site, w->d2);
    for (size_t i = near->sites.n; i < padded(near->sites.n); i++)
        w->d2[i] = INFINITY;
    if (near->skip != SPAT_NO_POSITION)
        w->d2[near->skip] = INFINITY;
    return w->d2;
}
