/* Linked pairs, mutual inhibition and Strauss's model for two types: Cressie (1993), section 8.6.2.
 * The Cox processes of two types are in cox.c. */
#include "process/sampler.h"

enum { STEPS_PER_POINT = 200, LEAST_POINTS = 50, PATIENCE = 1000000 };

static spat_status prepare_linked(spat_part *part, const spat_context *ctx, spat_pool *pool,
                                  spat_error *err)
{
    (void)ctx;
    spat_spread *spread = part->plan = SPAT_NEW(pool, 1, spat_spread);
    spat_status st = spread ? spat_spread_of(part, spread, err) : spat_no_memory(err);
    if (st == SPAT_OK && !spat_part_has(part, SPAT_PP_SIGMA) &&
        !spat_part_has(part, SPAT_PP_RADIUS))
        st = spat_fail(err, SPAT_EOPTION, "give sigma or radius");
    part->has_types = true;
    part->points = 2 * part->param[SPAT_PP_LAMBDA] * part->window->measure;
    part->effort = 10 * part->points;
    return st == SPAT_OK ? spat_part_require(part, err, SPAT_PP_LAMBDA) : st;
}

/* The pairs whose first point is in the window, and then those with only their second there. */
static spat_status draw_linked(const spat_part *part, spat_random *random, spat_sites *sites,
                               spat_error *err)
{
    bool ok = true;
    for (int type = 0; type < 2; type++)
        for (size_t left = spat_random_poisson(random, part->points / 2); ok && left > 0; left--) {
            double site[3], partner[3];
            spat_window_draw(part->window, random, site);
            spat_displace(part->plan, site, random, partner);
            bool both = spat_part_admits(part, partner);
            if (type == 0 || !both)
                ok = spat_sites_add_typed(sites, site, type) &&
                     (!both || spat_sites_add_typed(sites, partner, 1));
        }
    return ok ? SPAT_OK : spat_no_memory(err);
}

const spat_sampler spat_linked_sampler = {prepare_linked, draw_linked};

typedef struct {
    const spat_part *part;
    spat_random *random;
    spat_sites *sites;
    spat_cells cells[2];
    double r2;
    double *d2; /* with a power */
} mixture;

static bool add(mixture *m, const double site[3], int type)
{
    return spat_cells_add(&m->cells[type], site) && spat_sites_add_typed(m->sites, site, type);
}

static spat_status with_cells(const spat_part *part, spat_random *random, spat_sites *sites,
                              spat_status (*fill)(mixture *m, spat_error *err), spat_error *err)
{
    double r = part->param[SPAT_PP_R];
    spat_pool pool = {0};
    mixture m = {part, random, sites, .r2 = r * r, .d2 = SPAT_RAW(&pool, part->count + 1, double)};
    bool ok = spat_part_cells(part, r, part->points / 2, &m.cells[0]) &&
              spat_part_cells(part, r, part->points / 2, &m.cells[1]);
    spat_status st = ok && m.d2 ? fill(&m, err) : spat_no_memory(err);
    spat_cells_release(&m.cells[0]);
    spat_cells_release(&m.cells[1]);
    spat_pool_release(&pool);
    return st;
}

static spat_status prepare_mutual(spat_part *part, const spat_context *ctx, spat_pool *pool,
                                  spat_error *err)
{
    (void)ctx, (void)pool;
    part->has_types = part->meets_count = true;
    part->points = (double)part->count;
    part->effort =
        part->points * spat_part_search_effort(part, part->param[SPAT_PP_R], part->points);
    spat_status st = spat_part_check_size(part, err);
    return st == SPAT_OK ? spat_part_require(part, err, SPAT_PP_R) : st;
}

/* The product of eq. 8.6.23 over the points of the other type. */
static double survival(const mixture *m, const double site[3], int type)
{
    const spat_cells *others = &m->cells[!type];
    if (!spat_part_has(m->part, SPAT_PP_POWER))
        return spat_cells_count(others, site, m->r2, 1) == 0;
    double chance = 1;
    for (size_t j = spat_cells_list(others, site, m->r2, m->d2); j-- > 0;)
        chance *= pow(m->d2[j] / m->r2, m->part->param[SPAT_PP_POWER] / 2);
    return chance;
}

static spat_status alternate(mixture *m, spat_error *err)
{
    for (size_t misses = 0; m->sites->n < m->part->count; misses++) {
        double site[3];
        int type = (int)(m->sites->n % 2);
        if (misses == PATIENCE)
            return spat_fail(err, SPAT_EINVAL,
                             "no room was found after %zu points; lower the count or r",
                             m->sites->n);
        spat_window_draw(m->part->window, m->random, site);
        if (!(spat_random_uniform(m->random) < survival(m, site, type)))
            continue;
        if (!add(m, site, type))
            return spat_no_memory(err);
        misses = 0;
    }
    return SPAT_OK;
}

static spat_status draw_mutual(const spat_part *part, spat_random *random, spat_sites *sites,
                               spat_error *err)
{
    return with_cells(part, random, sites, alternate, err);
}

const spat_sampler spat_mutual_sampler = {prepare_mutual, draw_mutual};

static double activity(const spat_part *part)
{
    return (part->param[SPAT_PP_BETA1] + part->param[SPAT_PP_BETA2]) * part->window->measure;
}

static double count_steps(const spat_part *part)
{
    return part->opts->iterations ? (double)part->opts->iterations
                                  : STEPS_PER_POINT * fmax(activity(part), LEAST_POINTS);
}

static spat_status prepare_strauss(spat_part *part, const spat_context *ctx, spat_pool *pool,
                                   spat_error *err)
{
    (void)ctx, (void)pool;
    const double *p = part->param;
    if (p[SPAT_PP_GAMMA1] > 1 || p[SPAT_PP_GAMMA2] > 1 || p[SPAT_PP_GAMMA12] > 1)
        return spat_fail(err, SPAT_EOPTION,
                         "with a gamma above 1 the model does not exist, as the count grows "
                         "without end");
    part->has_types = true;
    part->uses = SPAT_USES_ITERATIONS;
    part->points = activity(part);
    part->effort =
        2 * count_steps(part) * spat_part_search_effort(part, p[SPAT_PP_R], part->points);
    return spat_part_require_each(part, part->kind->params, err);
}

/* The factor that a point brings to eq. 8.6.25, apart from its beta. */
static double interaction(const mixture *m, const double site[3], int type, bool is_present)
{
    const double *p = m->part->param;
    size_t same = spat_cells_count(&m->cells[type], site, m->r2, SIZE_MAX) - is_present;
    size_t other = spat_cells_count(&m->cells[!type], site, m->r2, SIZE_MAX);
    return pow(p[type ? SPAT_PP_GAMMA2 : SPAT_PP_GAMMA1], (double)same) *
           pow(p[SPAT_PP_GAMMA12], (double)other);
}

/* Metropolis and Hastings's births and deaths, from no points. A birth's type goes by the betas. */
static spat_status live_and_die(mixture *m, spat_error *err)
{
    const spat_part *part = m->part;
    spat_sites *sites = m->sites;
    double mean = activity(part),
           second = part->param[SPAT_PP_BETA2] * part->window->measure / mean;
    for (size_t left = (size_t)count_steps(part); left > 0; left--) {
        double site[3], n = (double)sites->n, draw = spat_random_uniform(m->random);
        if (spat_random_bits(m->random) >> 63) {
            int type = spat_random_uniform(m->random) < second;
            spat_window_draw(part->window, m->random, site);
            if (draw * (n + 1) < mean * interaction(m, site, type, false) && !add(m, site, type))
                return spat_no_memory(err);
        } else if (sites->n > 0) {
            spat_site *victim = &sites->items[spat_random_below(m->random, sites->n)];
            int type = (int)victim->value;
            if (draw * mean * interaction(m, victim->at, type, true) >= n)
                continue;
            spat_cells_remove(&m->cells[type], victim->at);
            *victim = sites->items[--sites->n];
        }
    }
    return SPAT_OK;
}

static spat_status draw_strauss(const spat_part *part, spat_random *random, spat_sites *sites,
                                spat_error *err)
{
    return with_cells(part, random, sites, live_and_die, err);
}

const spat_sampler spat_strauss2_sampler = {prepare_strauss, draw_strauss};
