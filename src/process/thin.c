/* Thinning: Cressie (1993), section 8.5.6. In Markov thinning, each pair of kept points within r
 * multiplies the chance of the outcome by gamma. */
#include "process/sampler.h"

enum { SWEEPS = 200 };

static size_t count_sweeps(const spat_part *part, double points)
{
    double steps = (double)part->opts->iterations;
    return steps > 0 ? (size_t)ceil(steps / fmax(points, 1)) : SWEEPS;
}

static spat_status prepare(spat_part *part, const spat_context *ctx, spat_pool *pool,
                           spat_error *err)
{
    (void)ctx, (void)pool;
    const spat_raster *retention = part->opts->retention;
    bool markov = spat_part_has(part, SPAT_PP_GAMMA) || spat_part_has(part, SPAT_PP_R);
    double p = part->param[SPAT_PP_P];
    part->meets_count = part->count && !markov && !retention;
    part->uses = SPAT_USES_RETENTION | (markov ? SPAT_USES_ITERATIONS : 0);
    double n = part->thinned;
    part->effort = markov ? (double)count_sweeps(part, n) * n *
                                spat_part_search_effort(part, part->param[SPAT_PP_R], n)
                          : n;
    if (p > 1 && !retention)
        return spat_fail(err, SPAT_EOPTION, "p is %g; it must be from 0 to 1", p);
    if (markov && part->window->kind == SPAT_WINDOW_SPHERE)
        return spat_fail(err, SPAT_EOPTION, "gamma and r are not for a sphere");
    spat_status st = markov ? spat_part_require(part, err, SPAT_PP_GAMMA, SPAT_PP_R) : SPAT_OK;
    if (st == SPAT_OK && retention)
        return spat_part_check_raster(part, retention, isnan(p) ? 1 : 1 / p, err);
    return st == SPAT_OK && !part->meets_count ? spat_part_require(part, err, SPAT_PP_P) : st;
}

static spat_status find_chances(const spat_part *part, const spat_sites *sites, double *chances,
                                spat_error *err)
{
    const spat_raster *retention = part->opts->retention;
    double p = spat_part_has(part, SPAT_PP_P) ? part->param[SPAT_PP_P] : 1;
    for (size_t i = 0; i < sites->n; i++) {
        const double *at = sites->items[i].at;
        chances[i] = retention ? p * spat_raster_at(retention, at[0], at[1]) : p;
        if (isnan(chances[i]))
            return spat_fail(err, SPAT_EINVAL, "the grid has no value for the point at %.10g,%.10g",
                             at[0], at[1]);
    }
    return SPAT_OK;
}

/* Gibbs's sampler, from no points kept. */
static bool interact(const spat_part *part, const spat_sites *sites, const double *chances,
                     spat_random *random, bool *kept)
{
    double gamma = part->param[SPAT_PP_GAMMA], r = part->param[SPAT_PP_R] + part->window->slack;
    size_t steps = count_sweeps(part, (double)sites->n) * sites->n;
    spat_cells cells;
    bool ok = spat_part_cells(part, r, (double)sites->n, &cells);
    for (size_t step = 0; ok && step < steps; step++) {
        size_t i = step % sites->n;
        const double *site = sites->items[i].at;
        if (kept[i])
            spat_cells_remove(&cells, site);
        double near = (double)spat_cells_count(&cells, site, r * r, SIZE_MAX);
        double weight = chances[i] * fmin(pow(gamma, near), 1e300);
        kept[i] = spat_random_uniform(random) * (weight + (1 - chances[i])) < weight;
        ok = !kept[i] || spat_cells_add(&cells, site);
    }
    spat_cells_release(&cells);
    return ok;
}

static spat_status draw(const spat_part *part, spat_random *random, spat_sites *sites,
                        spat_error *err)
{
    if (part->meets_count && part->count > sites->n)
        return spat_fail(err, SPAT_EINVAL, "%zu points cannot be kept, as there are only %zu",
                         part->count, sites->n);
    if (part->meets_count) {
        spat_sites_sample(sites, part->count, random);
        return SPAT_OK;
    }
    spat_pool pool = {0};
    double *chances = SPAT_RAW(&pool, sites->n, double);
    bool *kept = SPAT_NEW(&pool, sites->n, bool), markov = spat_part_has(part, SPAT_PP_R);
    spat_status st = pool.failed ? spat_no_memory(err) : find_chances(part, sites, chances, err);
    if (st == SPAT_OK && markov && !interact(part, sites, chances, random, kept))
        st = spat_no_memory(err);
    size_t n = 0;
    for (size_t i = 0; st == SPAT_OK && i < sites->n; i++)
        if (markov ? kept[i] : spat_random_uniform(random) < chances[i])
            sites->items[n++] = sites->items[i];
    sites->n = n;
    spat_pool_release(&pool);
    return st;
}

const spat_sampler spat_thin_sampler = {prepare, draw};
