#include "process/chain.h"

#include <stdlib.h>
#include <string.h>

#include "core/order.h"

#define BIRTHS                                                                         \
    0.4 /* of the steps with a free count; as many are deaths, and the rest are nudges \
         */

enum { RIPLEY_TRIES = 8 };

typedef struct {
    const spat_part *part;
    const spat_gibbs *model;
    spat_random random;
    spat_sites *sites;
    spat_cells cells;
    spat_buffer distances;
    bool failed;
} chain;

/* The logarithm of the product of the factors between a site and the other points. */
static double tabled_energy(chain *c, const double site[3], bool is_member)
{
    const spat_gibbs *g = c->model;
    double *d2 = spat_buffer_reserve(&c->distances, c->cells.n + 1, sizeof *d2), sum = 0;
    c->failed |= !d2;
    size_t n = d2 ? spat_cells_list(&c->cells, site, g->limits2[g->n - 1], d2) : 0;
    for (size_t j = 0; j < n; j++)
        if (is_member && d2[j] == 0)
            is_member = false;
        else
            sum += g->logs[spat_count_below(g->limits2, g->n, d2[j])];
    return sum;
}

static size_t count_near(const chain *c, const double site[3])
{
    return spat_cells_count(&c->cells, site, c->model->limits2[0], SIZE_MAX);
}

static double power(const spat_gibbs *g, size_t count)
{
    return count < SPAT_TABLED_POWERS ? g->powers[count] : pow(g->factors[0], (double)count);
}

static double interaction(chain *c, const double site[3], bool is_member)
{
    return c->model->n > 1 ? exp(tabled_energy(c, site, is_member))
                           : power(c->model, count_near(c, site) - is_member);
}

/* The ratio of the densities with a point at two sites, neither of which is in the cells. Among
 * many neighbours each product alone would overflow or vanish. */
static double gain(chain *c, const double from[3], const double to[3])
{
    const spat_gibbs *g = c->model;
    if (g->n > 1) {
        double after = tabled_energy(c, to, false);
        return isinf(after) ? 0 : exp(after - tabled_energy(c, from, false));
    }
    size_t after = count_near(c, to);
    if (g->factors[0] == 0 || (after == 0 && !g->attracts))
        return after == 0;
    size_t before = count_near(c, from);
    return after >= before ? power(g, after - before) : 1 / power(g, before - after);
}

static double *pick_point(chain *c)
{
    return c->sites->items[(int64_t)(spat_random_uniform(&c->random) * (double)c->sites->n)].at;
}

static void try_birth(chain *c, double chance)
{
    double site[3];
    spat_window_draw(c->part->window, &c->random, site);
    if (chance * (double)(c->sites->n + 1) < c->model->activity * interaction(c, site, false))
        c->failed |= !spat_cells_add(&c->cells, site) || !spat_sites_add(c->sites, site);
}

static void try_death(chain *c, double chance)
{
    double *site = pick_point(c);
    if (chance * c->model->activity * interaction(c, site, true) < (double)c->sites->n) {
        spat_cells_remove(&c->cells, site);
        memmove(site, c->sites->items[--c->sites->n].at, 3 * sizeof *site);
    }
}

/* Metropolis's step, to a site nearby or anywhere. A refused move counts as a step. */
static void try_move(chain *c, bool nearby, double chance)
{
    double *site = pick_point(c), moved[3] = {0};
    for (int d = 0; nearby && d < c->cells.dim; d++)
        moved[d] = site[d] + c->model->jump * (2 * spat_random_uniform(&c->random) - 1);
    if (!nearby)
        spat_window_draw(c->part->window, &c->random, moved);
    else if (!spat_part_admits(c->part, moved))
        return;
    spat_cells_remove(&c->cells, site);
    if (chance < gain(c, site, moved))
        memcpy(site, moved, sizeof moved);
    c->failed |= !spat_cells_add(&c->cells, site);
}

/* Ripley's step draws a point afresh given the others, by rejection. The chance that all the tries
 * fail does not depend on where the point was, so leaving it there keeps the law. */
static void redraw(chain *c)
{
    double *site = pick_point(c), fresh[3];
    spat_cells_remove(&c->cells, site);
    for (int tries = 0; tries < RIPLEY_TRIES; tries++) {
        spat_window_draw(c->part->window, &c->random, fresh);
        if (spat_random_uniform(&c->random) < interaction(c, fresh, false)) {
            memcpy(site, fresh, sizeof fresh);
            break;
        }
    }
    c->failed |= !spat_cells_add(&c->cells, site);
}

/* One number chooses the kind of step, and what is left of it decides the step. */
static void step_freely(chain *c)
{
    double u = spat_random_uniform(&c->random);
    if (u < BIRTHS)
        try_birth(c, u * (1 / BIRTHS));
    else if (c->sites->n && u < 2 * BIRTHS)
        try_death(c, (u - BIRTHS) * (1 / BIRTHS));
    else if (c->sites->n)
        try_move(c, true, (u - 2 * BIRTHS) * (1 / (1 - 2 * BIRTHS)));
}

bool spat_chain_run(const spat_part *part, size_t steps, spat_random *random, spat_sites *sites)
{
    chain c = {.part = part, .model = part->plan, .random = *random, .sites = sites};
    c.failed = !spat_part_cells(part, c.model->reach, c.model->points, &c.cells);
    for (size_t i = 0; !c.failed && i < sites->n; i++)
        c.failed = !spat_cells_add(&c.cells, sites->items[i].at);
    for (size_t step = 0; !c.failed && step < steps; step++)
        if (!part->count)
            step_freely(&c);
        else if (step % 2 || c.model->attracts)
            try_move(&c, step % 2, spat_random_uniform(&c.random));
        else
            redraw(&c);
    *random = c.random;
    spat_cells_release(&c.cells);
    free(c.distances.data);
    return !c.failed;
}
