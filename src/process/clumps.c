/* Byth's clusters with a fixed count, whose centres are points too: her sections 2.6 and 3.4. */
#include "process/sampler.h"

static spat_status prepare(spat_part *part, const spat_context *ctx, spat_pool *pool,
                           spat_error *err)
{
    (void)ctx, (void)pool;
    const spat_window *w = part->window;
    spat_status st = spat_part_check_size(part, err);
    if (st == SPAT_OK)
        st = spat_part_require(part, err, SPAT_PP_SIZE,
                               part->param[SPAT_PP_SIZE] > 1 ? SPAT_PP_DIAMETER : SPAT_PP_NONE);
    double ball = spat_part_ball(part, fmax(part->param[SPAT_PP_DIAMETER], 0) / 2);
    part->meets_count = true;
    part->points = (double)part->count;
    part->effort = part->points * (10 + (ball + spat_box_measure(&w->bounds, w->dim)) / w->measure);
    return st;
}

/* In proportion to trend (u - 1/2)^2 + 1/2, where u goes from 0 to 1 along x. */
static void draw_centre(const spat_part *part, spat_random *random, double site[3])
{
    const spat_box *box = &part->window->bounds;
    double trend = fmax(part->param[SPAT_PP_TREND], 0), off;
    do {
        spat_window_draw(part->window, random, site);
        off = (site[0] - box->low[0]) / (box->high[0] - box->low[0]) - 0.5;
    } while (trend > 0 &&
             spat_random_uniform(random) * (trend / 4 + 0.5) > trend * off * off + 0.5);
}

static spat_status draw(const spat_part *part, spat_random *random, spat_sites *sites,
                        spat_error *err)
{
    const spat_spread disc = {.dim = part->window->dim,
                              .radius = part->param[SPAT_PP_DIAMETER] / 2};
    size_t centres = spat_count_centres(part->count, part->param[SPAT_PP_SIZE], random);
    while (sites->n < part->count) {
        double site[3];
        if (sites->n < centres)
            draw_centre(part, random, site);
        else
            spat_displace(&disc, sites->items[spat_random_below(random, centres)].at, random, site);
        if (spat_part_admits(part, site) && !spat_sites_add(sites, site))
            return spat_no_memory(err);
    }
    return SPAT_OK;
}

const spat_sampler spat_clumps_sampler = {prepare, draw};
