/* Neyman-Scott processes: Ripley (1977), section 3.1.
 *
 * A parent may be anywhere, so no margin round the window is wide enough. Each cluster that reaches
 * the window is found instead from its first point there. Candidates for that point are a Poisson
 * process of the full intensity; each is given a parent, a cluster of size-biased count, and a
 * uniform place in its birth order, and stands if no elder sister is in the window. */
#include "process/sampler.h"

typedef struct {
    spat_spread spread;
    double mean;
    double shape;  /* of a negative binomial size, or 0 */
    double trials; /* of a binomial size, or 0 */
} clusters;

static spat_status choose_size_law(const spat_part *part, clusters *c, spat_error *err)
{
    double mean = c->mean = part->param[SPAT_PP_MU], variance = part->param[SPAT_PP_VAR];
    if (mean > SPAT_MAX_POINTS || variance / mean > SPAT_MAX_POINTS / 100)
        return spat_fail(err, SPAT_EOPTION, "the clusters would be too large; lower mu%s",
                         mean > SPAT_MAX_POINTS ? "" : " or var");
    if (variance > mean)
        c->shape = mean * mean / (variance - mean);
    if (!(variance < mean))
        return SPAT_OK;
    double trials = mean * mean / (mean - variance);
    c->trials = fmax(round(trials), ceil(mean));
    if (fabs(trials / c->trials - 1) > 1e-6 || c->trials > SPAT_MAX_POINTS)
        return spat_fail(err, SPAT_EOPTION,
                         "with var below mu the size is binomial, and mu^2/(mu-var) must be a "
                         "whole number; var=%.10g would do",
                         c->trials > SPAT_MAX_POINTS ? mean : mean - mean * mean / c->trials);
    return SPAT_OK;
}

/* The size of a cluster; or, seen from one of its points, the number of the others. */
static size_t draw_size(const clusters *c, bool of_sisters, spat_random *random)
{
    if (c->trials > 0)
        return spat_random_binomial(random, (size_t)c->trials - of_sisters, c->mean / c->trials);
    return spat_random_poisson(
        random, c->shape > 0 ? spat_random_gamma(random, c->shape + of_sisters) * c->mean / c->shape
                             : c->mean);
}

static spat_status check_parameters(const spat_part *part, spat_error *err)
{
    if (part->kind->variant != SPAT_ANY_CLUSTER)
        return spat_part_require_each(part, part->kind->params, err);
    double centres = part->param[SPAT_PP_CENTRES];
    if (spat_part_has(part, SPAT_PP_KAPPA) == spat_part_has(part, SPAT_PP_CENTRES))
        return spat_fail(err, SPAT_EOPTION, "give one of kappa and centres");
    if (centres > floor(centres))
        return spat_fail(err, SPAT_EOPTION, "centres must be a whole number");
    if (!spat_part_has(part, SPAT_PP_SIGMA) && !spat_part_has(part, SPAT_PP_RADIUS))
        return spat_fail(err, SPAT_EOPTION, "give sigma or radius");
    return part->meets_count ? SPAT_OK : spat_part_require(part, err, SPAT_PP_MU);
}

static spat_status prepare(spat_part *part, const spat_context *ctx, spat_pool *pool,
                           spat_error *err)
{
    (void)ctx;
    const double *p = part->param;
    bool has_centres = spat_part_has(part, SPAT_PP_CENTRES);
    part->meets_count = part->count && has_centres && !spat_part_has(part, SPAT_PP_VAR);
    clusters *c = part->plan = SPAT_NEW(pool, 1, clusters);
    spat_status st = c ? check_parameters(part, err) : spat_no_memory(err);
    if (st == SPAT_OK && (st = spat_spread_of(part, &c->spread, err)) == SPAT_OK)
        st = choose_size_law(part, c, err);
    if (st != SPAT_OK)
        return st;

    double span = 2 * c->spread.radius + 4 * c->spread.sigma, to_hit = 1;
    for (int d = 0; !part->opts->torus && d < part->window->dim; d++)
        to_hit *= 1 + span / (part->window->bounds.high[d] - part->window->bounds.low[d]);
    double sisters = c->mean + (c->shape > 0 ? c->mean / c->shape : 0);
    if (part->meets_count) {
        part->points = (double)part->count + p[SPAT_PP_CENTRES];
        part->effort = part->points * to_hit;
    } else if (has_centres) {
        part->points = part->effort = p[SPAT_PP_CENTRES] * (c->mean + 1);
    } else {
        part->points = p[SPAT_PP_KAPPA] * c->mean * part->window->measure;
        part->effort = part->points * (10 + fmin(to_hit, sisters));
    }
    return SPAT_OK;
}

static bool bear(const spat_part *part, const double parent[3], spat_random *random, double site[3])
{
    spat_displace(&((const clusters *)part->plan)->spread, parent, random, site);
    return spat_part_admits(part, site);
}

static bool add_offspring(const spat_part *part, const double parent[3], size_t n,
                          spat_random *random, spat_sites *sites)
{
    for (double site[3]; n > 0; n--)
        if (bear(part, parent, random, site) && !spat_sites_add(sites, site))
            return false;
    return true;
}

static bool draw_stationary(const spat_part *part, spat_random *random, spat_sites *sites)
{
    const clusters *c = part->plan;
    for (size_t left = spat_random_poisson(random, part->points); left > 0; left--) {
        double first[3], parent[3], sister[3];
        spat_window_draw(part->window, random, first);
        spat_displace(&c->spread, first, random, parent);
        size_t sisters = draw_size(c, true, random), elder = spat_random_below(random, sisters + 1);
        size_t outside = 0;
        while (outside < elder && !bear(part, parent, random, sister))
            outside++;
        if (outside == elder && (!spat_sites_add(sites, first) ||
                                 !add_offspring(part, parent, sisters - elder, random, sites)))
            return false;
    }
    return true;
}

static spat_status share_count(const spat_part *part, size_t nparents, spat_random *random,
                               spat_sites *sites, spat_error *err)
{
    enum { PATIENCE = 10000000 };
    spat_points parents;
    spat_status st = spat_window_scatter(part->window, nparents, random, &parents, err);
    for (size_t misses = 0; st == SPAT_OK && sites->n < part->count;) {
        double parent[3] = {0}, site[3];
        size_t pick = spat_random_below(random, nparents);
        for (int d = 0; d < parents.dim; d++)
            parent[d] = parents.coord[d][pick];
        misses = bear(part, parent, random, site) ? 0 : misses + 1;
        if (misses == PATIENCE)
            st = spat_fail(err, SPAT_EINVAL, "the offspring all fall outside the window");
        else if (misses == 0 && !spat_sites_add(sites, site))
            st = spat_no_memory(err);
    }
    spat_points_free(&parents);
    return st;
}

static spat_status draw(const spat_part *part, spat_random *random, spat_sites *sites,
                        spat_error *err)
{
    if (!spat_part_has(part, SPAT_PP_CENTRES))
        return draw_stationary(part, random, sites) ? SPAT_OK : spat_no_memory(err);
    size_t nparents = (size_t)part->param[SPAT_PP_CENTRES];
    if (part->meets_count)
        return share_count(part, nparents, random, sites, err);
    for (double parent[3]; nparents > 0; nparents--) {
        spat_window_draw(part->window, random, parent);
        if (!add_offspring(part, parent, draw_size(part->plan, false, random), random, sites))
            return spat_no_memory(err);
    }
    return SPAT_OK;
}

const spat_sampler spat_cluster_sampler = {prepare, draw};
