/* Pair-potential processes: whether they exist, and where their chains start and stop. */
#include <gsl/gsl_sf_lambert.h>

#include "process/chain.h"

/* The default length: steps for each point, or with a free count for each unit of activity, as a
 * point then lives for 2.5 steps a unit. tests/unit/gibbs.c shows that a quarter of it will do,
 * unless attraction gathers the points into a knot. */
enum { STEPS_PER_POINT = 200, LEAST_POINTS = 50 };
#define MOST_DEFAULT_STEPS 1e10

void spat_potential_free(spat_potential *potential)
{
    spat_pool_free(potential->storage);
    *potential = (spat_potential){0};
}

static spat_status check_potential(const spat_potential *h, spat_error *err)
{
    if (!h || h->n == 0)
        return spat_fail(err, SPAT_EOPTION,
                         "give r1, gamma1 and so on, or its table of r,gamma with --potential");
    for (size_t k = 0; k < h->n; k++)
        if (!(h->r[k] > (k ? h->r[k - 1] : 0) && h->r[k] <= SPAT_MAX_MAGNITUDE &&
              h->gamma[k] >= 0 && h->gamma[k] <= SPAT_MAX_MAGNITUDE))
            return spat_fail(err, SPAT_EINVAL,
                             "row %zu of the potential is %g,%g; r must rise from above 0, and "
                             "gamma be at least 0",
                             k + 1, h->r[k], h->gamma[k]);
    return SPAT_OK;
}

static void take_potential(spat_gibbs *g, const spat_potential *h, spat_pool *pool)
{
    g->n = h->n;
    g->reach = h->r[h->n - 1];
    g->limits2 = SPAT_RAW(pool, h->n, double);
    g->factors = SPAT_RAW(pool, h->n, double);
    g->logs = SPAT_RAW(pool, h->n, double);
    for (size_t k = 0; !pool->failed && k < h->n; k++) {
        g->limits2[k] = h->r[k] * h->r[k];
        g->factors[k] = h->gamma[k];
        g->logs[k] = log(h->gamma[k]);
        g->attracts |= h->gamma[k] > 1;
        if (h->gamma[k] == 0 && g->hard_core == (k ? h->r[k - 1] : 0))
            g->hard_core = h->r[k];
    }
    for (int k = 0; k < SPAT_TABLED_POWERS; k++)
        g->powers[k] = pow(h->gamma[0], k);
}

/* The pieces of pairpiece's parameters, which may be none. */
static spat_status list_pieces(const spat_part *part, spat_potential *h, spat_error *err)
{
    const double *r = part->param + SPAT_PP_R1, *gamma = part->param + SPAT_PP_GAMMA1;
    for (size_t k = 0; k < SPAT_MAX_PIECES; k++)
        h->n = isnan(r[k]) && isnan(gamma[k]) ? h->n : k + 1;
    if (h->n && part->opts->potential)
        return spat_fail(err, SPAT_EOPTION,
                         "its parameters give the pieces, so leave out --potential");
    spat_status st = SPAT_OK;
    for (size_t k = 0; st == SPAT_OK && k < h->n; k++) {
        h->r[k] = r[k];
        h->gamma[k] = gamma[k];
        st = spat_part_require(part, err, spat_pp_nth(SPAT_PP_R1, k),
                               spat_pp_nth(SPAT_PP_GAMMA1, k));
        if (st == SPAT_OK && k && r[k] <= r[k - 1])
            st = spat_fail(err, SPAT_EOPTION, "r%zu must be below r%zu", k, k + 1);
    }
    return st;
}

static spat_status list_range_and_core(const spat_part *part, spat_potential *h, spat_error *err)
{
    const double *p = part->param;
    bool strauss = part->kind->variant == SPAT_STRAUSS;
    h->n = 1 + (size_t)spat_part_has(part, SPAT_PP_HC);
    h->r[0] = p[SPAT_PP_HC];
    h->r[h->n - 1] = p[SPAT_PP_R];
    h->gamma[h->n - 1] = strauss ? p[SPAT_PP_GAMMA] : 0;
    spat_status st =
        spat_part_require(part, err, SPAT_PP_R, strauss ? SPAT_PP_GAMMA : SPAT_PP_NONE);
    if (st == SPAT_OK && p[SPAT_PP_HC] >= p[SPAT_PP_R])
        st = spat_fail(err, SPAT_EOPTION, "hc must be below r");
    return st;
}

static spat_status read_potential(spat_part *part, spat_gibbs *g, spat_pool *pool, spat_error *err)
{
    double r[SPAT_MAX_PIECES], gamma[SPAT_MAX_PIECES] = {0};
    spat_potential own = {.r = r, .gamma = gamma};
    spat_status st = part->kind->variant == SPAT_TABULATED ? list_pieces(part, &own, err)
                                                           : list_range_and_core(part, &own, err);
    if (st == SPAT_OK && !own.n)
        st = check_potential(part->opts->potential, err);
    if (st == SPAT_OK)
        take_potential(g, own.n ? &own : part->opts->potential, pool);
    part->uses = SPAT_USES_ITERATIONS | (own.n ? 0 : SPAT_USES_POTENTIAL);
    return st == SPAT_OK && pool->failed ? spat_no_memory(err) : st;
}

/* With independent neighbours, the intensity solves lambda = beta exp(-lambda G), where G is the
 * integral of 1 - factor. Only attraction can raise it above beta, and then up to a full packing.
 */
static double rough_count(const spat_part *part, const spat_gibbs *g)
{
    double repelled = 0, inner = 0, measure = part->window->measure;
    for (size_t k = 0; k < g->n; k++) {
        double ball = fmin(spat_part_ball(part, sqrt(g->limits2[k])), measure);
        repelled += (1 - g->factors[k]) * (ball - inner);
        inner = ball;
    }
    double crowding = g->activity * repelled / measure;
    double most = g->hard_core > 0 ? spat_packing_bound(part, g->hard_core) : INFINITY;
    if (crowding < -0.99 / M_E) /* there is no solution: the gas condenses */
        return most;
    return fmin(g->activity * exp(-gsl_sf_lambert_W0(crowding)), most);
}

static double default_steps(const spat_part *part, const spat_gibbs *g)
{
    double scale = part->count ? g->points : fmax(g->activity, g->points);
    return STEPS_PER_POINT * fmax(scale, LEAST_POINTS) * (g->attracts ? 5 : 1);
}

static spat_status check_count(const spat_part *part, const spat_gibbs *g, spat_error *err)
{
    double bound = g->hard_core > 0 ? spat_packing_bound(part, g->hard_core) : INFINITY;
    if ((double)part->count > bound)
        return spat_fail(err, SPAT_EINVAL,
                         "%zu points cannot be %g apart in this window, which holds fewer than "
                         "%.0f; lower the count or the hard core",
                         part->count, g->hard_core, floor(bound) + 1);
    if (!part->count && g->attracts && g->hard_core == 0)
        return spat_fail(err, SPAT_EOPTION,
                         "with gamma above 1 the model does not exist, as the count grows without "
                         "end; fix the count with -n, or add a hard core");
    return part->count ? SPAT_OK : spat_part_require(part, err, SPAT_PP_BETA);
}

static void warn_of_slow_mixing(const spat_part *part, const spat_gibbs *g, const spat_context *ctx)
{
    double neighbours = g->points * spat_part_ball(part, g->reach) / part->window->measure;
    double covered = g->points * spat_part_ball(part, g->hard_core / 2) / part->window->measure;
    double strongest = 1;
    for (size_t k = 0; k < g->n; k++)
        strongest = fmax(strongest, g->factors[k]);
    /* In one knot, what a point gains from the others may outweigh the room that it loses. */
    double in_knot = fmin(g->points, pow(g->reach / g->hard_core + 1, part->window->dim));
    double room = fmin(spat_part_ball(part, g->reach / 2) / part->window->measure, 1);
    bool knots = g->attracts && in_knot / 2 * log(strongest) + log(room) > 0;
    if (!part->opts->iterations && (covered > (part->window->dim == 2 ? 0.6 : 0.45) ||
                                    neighbours * log(strongest) > 1 || knots))
        spat_note(ctx, SPAT_WARNING,
                  "the points %s, so the chain may not forget its start in the default %.0f steps; "
                  "compare with more --iterations",
                  g->attracts ? "attract strongly" : "are tightly packed", default_steps(part, g));
}

static spat_status prepare(spat_part *part, const spat_context *ctx, spat_pool *pool,
                           spat_error *err)
{
    spat_gibbs *g = part->plan = SPAT_NEW(pool, 1, spat_gibbs);
    spat_status st = g ? read_potential(part, g, pool, err) : spat_no_memory(err);
    if (st != SPAT_OK || (st = check_count(part, g, err)) != SPAT_OK)
        return st;
    const spat_window *w = part->window;
    g->activity = part->param[SPAT_PP_BETA] * w->measure;
    part->points = g->points = part->count ? (double)part->count : rough_count(part, g);
    double spacing = pow(w->measure / fmax(g->points, 1), 1.0 / w->dim);
    g->jump = fmin(fmin(g->reach, spacing), fmax(spacing - g->hard_core, spacing / 20));

    double steps = part->opts->iterations ? (double)part->opts->iterations : default_steps(part, g);
    part->meets_count = true;
    part->effort = steps * spat_part_search_effort(part, g->reach, g->points);
    if (!part->opts->iterations && steps > MOST_DEFAULT_STEPS && g->points <= SPAT_MAX_POINTS)
        return spat_fail(err, SPAT_EINVAL,
                         "the chain would need about %.2g steps; lower %s, or choose --iterations",
                         steps, part->count ? "the count" : "beta");
    warn_of_slow_mixing(part, g, ctx);
    return SPAT_OK;
}

typedef struct {
    const spat_part *part;
    spat_cells cells;
    spat_sites *sites;
    double core;
} stacking;

static bool stack_node(void *user, const double node[3])
{
    stacking *s = user;
    return !spat_window_contains(s->part->window, node) ||
           spat_cells_count(&s->cells, node, s->core * s->core, 1) ||
           (spat_cells_add(&s->cells, node) && spat_sites_add(s->sites, node));
}

/* Where a random packing jams, the widest lattice that holds the points. */
static bool start_from_lattice(const spat_part *part, double core, spat_random *random,
                               spat_sites *sites)
{
    enum { SPACINGS = 24 };
    const spat_window *w = part->window;
    bool ok = true;
    for (int k = 2 * SPACINGS; ok && k-- > 0 && sites->n < part->count;) {
        stacking s = {.part = part, .sites = sites, .core = core};
        sites->n = 0;
        ok = spat_part_cells(part, core, (double)part->count, &s.cells) &&
             spat_lattice_each(k % 2 ? SPAT_SQUARE : SPAT_TRIANGULAR,
                               core * (1 + 1e-6 + 0.0075 * (k - k % 2)), w->dim, &w->bounds,
                               (double[3]){0}, stack_node, &s);
        spat_cells_release(&s.cells);
    }
    if (ok && sites->n > part->count)
        spat_sites_sample(sites, part->count, random);
    return ok;
}

/* A start of positive density keeps the points beyond the last distance whose factor is 0. */
static spat_status start(const spat_part *part, spat_random *random, spat_sites *sites,
                         spat_error *err)
{
    const spat_gibbs *g = part->plan;
    double core = 0;
    for (size_t k = 0; k < g->n; k++)
        core = g->factors[k] == 0 ? sqrt(g->limits2[k]) : core;
    size_t n = part->count ? part->count : (size_t)fmin(g->points, g->activity);
    bool ok = true;
    for (size_t tries = 0; ok && (tries == 0 || (sites->n < part->count && tries * n < 2000));
         tries++) {
        sites->n = 0;
        ok = spat_pack_randomly(part, core, n, random, sites);
    }
    if (ok && sites->n < part->count)
        ok = start_from_lattice(part, core, random, sites);
    if (ok && sites->n < part->count)
        return spat_fail(err, SPAT_EINVAL,
                         "no way was found to place %zu points %g apart, even on a lattice; lower "
                         "the count or the hard core",
                         part->count, core);
    return ok ? SPAT_OK : spat_no_memory(err);
}

static spat_status draw(const spat_part *part, spat_random *random, spat_sites *sites,
                        spat_error *err)
{
    size_t steps = part->opts->iterations;
    spat_status st = start(part, random, sites, err);
    if (st == SPAT_OK &&
        !spat_chain_run(part, steps ? steps : (size_t)default_steps(part, part->plan), random,
                        sites))
        st = spat_no_memory(err);
    return st;
}

const spat_sampler spat_gibbs_sampler = {prepare, draw};
