/* Patterns about an origin, simulated on the cone of a disc or sector: Byth, section 4.4. */
#include <stdlib.h>

#include "process/radial.h"
#include "process/sampler.h"

enum { STEPS_PER_POINT = 20, PATIENCE = 10000000 };

typedef struct {
    spat_radial_law law;
    double farthest;      /* from the apex, of a site that can affect the window */
    double inside, total; /* the mass in the window, and out to there */
} plan;

/* Zeroed, it is empty. */
typedef struct {
    spat_buffer memory;
    spat_polar *items;
    size_t n;
} polar_list;

static bool append(polar_list *list, spat_polar site)
{
    if (!spat_buffer_append(&list->memory, &site, sizeof site))
        return false;
    list->items = (void *)list->memory.data;
    list->n++;
    return true;
}

static spat_status check_parameters(const spat_part *part, spat_error *err)
{
    spat_status st = spat_cone_check(part->window, err);
    if (st == SPAT_OK && part->kind->variant != SPAT_CONE_MATERN)
        st = spat_part_check_size(part, err);
    if (st == SPAT_OK && part->param[SPAT_PP_SUBCLUSTERS] < 1)
        st = spat_fail(err, SPAT_EOPTION, "subclusters must be at least 1");
    if (st == SPAT_OK && part->param[SPAT_PP_GAMMA] > 1)
        st = spat_fail(err, SPAT_EOPTION, "gamma must be from 0 to 1");
    return st == SPAT_OK ? spat_part_require_each(part, part->kind->params, err) : st;
}

static size_t count_steps(const spat_part *part)
{
    return part->opts->iterations ? part->opts->iterations : STEPS_PER_POINT * part->count;
}

static spat_status prepare(spat_part *part, const spat_context *ctx, spat_pool *pool,
                           spat_error *err)
{
    (void)ctx;
    const spat_window *w = part->window;
    const double *p = part->param;
    int model = part->kind->variant;
    plan *own = part->plan = SPAT_NEW(pool, 1, plan);
    spat_status st = own ? check_parameters(part, err) : spat_no_memory(err);
    if (st != SPAT_OK)
        return st;
    double spread = (fmax(p[SPAT_PP_DIAMETER], 0) + fmax(p[SPAT_PP_OUTER], 0)) / 2;
    own->farthest = w->radius + (model == SPAT_CONE_MATERN ? p[SPAT_PP_R] : spread);
    st = spat_radial_law_init(&own->law, &w->wedge, part->opts->radial, own->farthest, pool, err);
    if (st != SPAT_OK)
        return st;
    own->inside = spat_radial_mass(&own->law, w->radius);
    own->total = spat_radial_mass(&own->law, own->farthest);

    part->meets_count = model != SPAT_CONE_MATERN;
    part->uses = SPAT_USES_RADIAL | (model == SPAT_CONE_STRAUSS ? SPAT_USES_ITERATIONS : 0);
    double n = part->meets_count ? (double)part->count : p[SPAT_PP_PRIMARIES];
    part->points = (n + fmax(p[SPAT_PP_SUBCLUSTERS], 0)) * own->total / own->inside;
    part->bytes = part->points * 3 * sizeof(spat_polar);
    part->effort = (part->points + (model == SPAT_CONE_STRAUSS ? (double)count_steps(part) : 0)) *
                   spat_part_search_effort(part, fmax(p[SPAT_PP_R], 0), n);
    return SPAT_OK;
}

static bool is_inside(const spat_part *part, const spat_polar *site)
{
    return site->r <= part->window->radius;
}

static bool keep_if_inside(const spat_part *part, spat_polar site, spat_sites *sites)
{
    const double *apex = part->window->centre;
    return !is_inside(part, &site) ||
           spat_sites_add(sites, (double[]){apex[0] + site.at[0], apex[1] + site.at[1], 0});
}

/* Draws from the radial law until so many are in the window. */
static bool scatter(const spat_part *part, size_t inside, spat_random *random, polar_list *list)
{
    const plan *own = part->plan;
    while (inside > 0) {
        spat_polar site = spat_radial_draw(&own->law, own->total, random);
        if (!append(list, site))
            return false;
        inside -= is_inside(part, &site);
    }
    return true;
}

/* A double cluster's subcentres are drawn afresh until one of them is in the window. */
static bool find_subcentres(const spat_part *part, spat_random *random, polar_list *subcentres)
{
    const double *p = part->param;
    double mean = p[SPAT_PP_SIZE] * p[SPAT_PP_SUBCLUSTERS];
    polar_list centres = {0};
    bool ok = true;
    for (bool any_inside = false; ok && !any_inside;) {
        centres.n = centres.memory.size = subcentres->n = subcentres->memory.size = 0;
        ok = scatter(part, spat_count_centres(part->count, mean, random), random, &centres);
        for (size_t i = 0; ok && i < centres.n; i++)
            for (size_t left = spat_random_poisson(random, p[SPAT_PP_SUBCLUSTERS]); ok && left--;) {
                spat_polar site = spat_cone_displace(&part->window->wedge, &centres.items[i],
                                                     p[SPAT_PP_OUTER] / 2, random);
                any_inside |= is_inside(part, &site);
                ok = append(subcentres, site);
            }
    }
    free(centres.memory.data);
    return ok;
}

static bool draw_clusters(const spat_part *part, spat_random *random, polar_list *centres,
                          spat_sites *sites)
{
    bool is_double = part->kind->variant == SPAT_CONE_DOUBLE;
    double size = fmax(part->param[SPAT_PP_SIZE], 1), radius = part->param[SPAT_PP_DIAMETER] / 2;
    bool ok = is_double
                  ? find_subcentres(part, random, centres)
                  : scatter(part, spat_count_centres(part->count, size, random), random, centres);
    for (size_t i = 0; ok && !is_double && i < centres->n; i++)
        ok = keep_if_inside(part, centres->items[i], sites);
    while (ok && centres->n && sites->n < part->count) {
        const spat_polar *centre = &centres->items[spat_random_below(random, centres->n)];
        ok = keep_if_inside(part, spat_cone_displace(&part->window->wedge, centre, radius, random),
                            sites);
    }
    return ok;
}

/* Ripley's step, which draws one point given the others. False if it finds no room. */
static bool place(const spat_part *part, spat_cone_cells *cells, spat_random *random,
                  spat_polar *site)
{
    const plan *own = part->plan;
    for (size_t tries = 0; tries < PATIENCE; tries++) {
        *site = spat_radial_draw(&own->law, own->inside, random);
        double near = (double)spat_cone_cells_near(cells, site, NULL, NULL);
        if (is_inside(part, site) &&
            spat_random_uniform(random) < pow(part->param[SPAT_PP_GAMMA], near))
            return true;
    }
    return false;
}

/* The points are first placed one by one, so that a hard core holds from the start. */
static spat_status inhibit(const spat_part *part, spat_random *random, polar_list *list,
                           spat_cone_cells *cells, spat_error *err)
{
    for (size_t step = 0; list->items && step < list->n + count_steps(part); step++) {
        size_t i = step < list->n ? step : spat_random_below(random, list->n);
        if (step >= list->n)
            spat_cone_cells_remove(cells, i);
        if (!place(part, cells, random, &list->items[i]))
            return spat_fail(
                err, SPAT_EINVAL,
                "there is no room for %zu points; lower the count or r, or raise gamma", list->n);
        spat_cone_cells_add(cells, i);
    }
    return SPAT_OK;
}

static spat_status draw_regular(const spat_part *part, spat_random *random, polar_list *list,
                                spat_sites *sites, spat_error *err)
{
    const plan *own = part->plan;
    bool thins = part->kind->variant == SPAT_CONE_MATERN, ok = true;
    for (size_t left = thins ? spat_random_poisson(random, part->points) : part->count;
         ok && left--;)
        ok = append(list, spat_radial_draw(&own->law, own->total, random));
    spat_pool pool = {0};
    spat_cone_cells cells;
    ok = ok && spat_cone_cells_init(&cells, &part->window->wedge, list->items, list->n,
                                    own->farthest, part->param[SPAT_PP_R], &pool);
    spat_status st = !ok     ? spat_no_memory(err)
                     : thins ? SPAT_OK
                             : inhibit(part, random, list, &cells, err);
    for (size_t i = 0; st == SPAT_OK && thins && i < list->n; i++)
        spat_cone_cells_add(&cells, i);
    for (size_t i = 0; st == SPAT_OK && i < list->n; i++)
        if ((!thins || spat_cone_cells_near(&cells, &list->items[i], NULL, NULL) == 1) &&
            !keep_if_inside(part, list->items[i], sites))
            st = spat_no_memory(err);
    spat_pool_release(&pool);
    return st;
}

static spat_status draw(const spat_part *part, spat_random *random, spat_sites *sites,
                        spat_error *err)
{
    polar_list list = {0};
    spat_status st = SPAT_OK;
    if (spat_part_has(part, SPAT_PP_R))
        st = draw_regular(part, random, &list, sites, err);
    else if (!draw_clusters(part, random, &list, sites))
        st = spat_no_memory(err);
    free(list.memory.data);
    return st;
}

const spat_sampler spat_cone_sampler = {prepare, draw};
