/* Matérn (1960), section 3.6: a Poisson process of primary points, thinned so that none are within
 * r. Primaries outside the window take part. Their order in the list is that of their arrival. */
#include <stdlib.h>

#include "process/sampler.h"

enum { FIRST_MARGIN = 6 }; /* of the third model, in r */

typedef struct {
    const spat_part *part;
    spat_box box;
    spat_sites primaries;
    spat_cells excluding; /* the primaries that exclude others */
    spat_cells doubtful;  /* those that may, for all that is known within the box */
} thinning;

static spat_box first_box(const spat_part *part)
{
    return spat_part_surround(part, part->param[SPAT_PP_R] *
                                        (part->kind->variant == 3 ? FIRST_MARGIN : 1));
}

static spat_status prepare(spat_part *part, const spat_context *ctx, spat_pool *pool,
                           spat_error *err)
{
    (void)ctx, (void)pool;
    spat_box box = first_box(part);
    part->points = part->param[SPAT_PP_LAMBDA] * spat_box_measure(&box, part->window->dim);
    part->effort = 20 * part->points;
    return spat_part_require_each(part, part->kind->params, err);
}

static double depth_in(const spat_box *box, int dim, const double site[3])
{
    double depth = INFINITY;
    for (int d = 0; d < dim; d++)
        depth = fmin(depth, fmin(site[d] - box->low[d], box->high[d] - site[d]));
    return depth;
}

/* Adds the primaries of a larger box, which arrive at random among the others. */
static spat_status enlarge(thinning *t, spat_box box, spat_random *random, spat_error *err)
{
    int dim = t->part->window->dim;
    double mean = t->part->param[SPAT_PP_LAMBDA] * spat_box_measure(&box, dim);
    if (mean > 4 * SPAT_MAX_POINTS)
        return spat_fail(err, SPAT_ENOMEM, "too many primary points are needed; lower lambda");
    spat_sites old = t->primaries;
    t->primaries = (spat_sites){0};
    bool ok = true;
    for (size_t left = spat_random_poisson(random, mean), old_left = old.n;
         ok && left + old_left;) {
        double site[3];
        if (old_left && spat_random_below(random, left + old_left) < old_left) {
            ok = spat_sites_add(&t->primaries, old.items[old.n - old_left--].at);
            continue;
        }
        left--;
        spat_box_draw(&box, dim, random, site);
        if (!(depth_in(&t->box, dim, site) > 0))
            ok = spat_sites_add(&t->primaries, site);
    }
    free(old.memory.data);
    t->box = box;
    return ok ? SPAT_OK : spat_no_memory(err);
}

typedef enum { KEPT, DROPPED, DOUBTFUL } fate;

static fate fate_of(const thinning *t, const double site[3])
{
    const spat_part *part = t->part;
    double r = part->param[SPAT_PP_R];
    size_t itself = part->kind->variant == 1;
    if (spat_cells_count(&t->excluding, site, r * r, itself + 1) > itself)
        return DROPPED;
    if (part->kind->variant < 3 || part->opts->torus)
        return KEPT;
    return depth_in(&t->box, part->window->dim, site) < r ||
                   spat_cells_count(&t->doubtful, site, r * r, 1)
               ? DOUBTFUL
               : KEPT;
}

/* In the third model only kept points exclude, so a chain of any length can decide a point's fate.
 * *settled is false if one reaches from outside the box into the window. */
static bool thin(thinning *t, spat_sites *kept, bool *settled)
{
    const spat_part *part = t->part;
    int model = part->kind->variant, dim = part->window->dim;
    double r = part->param[SPAT_PP_R], n = (double)t->primaries.n;
    bool ok = spat_cells_init(&t->excluding, dim, &t->box, part->opts->torus, r, n) &&
              spat_cells_init(&t->doubtful, dim, &t->box, false, r, model == 3 ? n : 1);
    for (size_t i = 0; ok && model == 1 && i < t->primaries.n; i++)
        ok = spat_cells_add(&t->excluding, t->primaries.items[i].at);
    kept->n = 0;
    *settled = true;
    for (size_t i = 0; ok && *settled && i < t->primaries.n; i++) {
        const double *site = t->primaries.items[i].at;
        fate own = fate_of(t, site);
        bool counts = own != DROPPED && spat_window_contains(part->window, site);
        if (model == 2 || (model == 3 && own != DROPPED))
            ok = spat_cells_add(own == DOUBTFUL ? &t->doubtful : &t->excluding, site);
        *settled = !counts || own == KEPT;
        ok = ok && (!counts || spat_sites_add(kept, site));
    }
    spat_cells_release(&t->excluding);
    spat_cells_release(&t->doubtful);
    return ok;
}

static spat_status draw(const spat_part *part, spat_random *random, spat_sites *sites,
                        spat_error *err)
{
    thinning t = {.part = part};
    spat_status st = enlarge(&t, first_box(part), random, err);
    bool settled = false;
    for (int margin = 2 * FIRST_MARGIN; st == SPAT_OK && !settled; margin *= 2) {
        if (!thin(&t, sites, &settled))
            st = spat_no_memory(err);
        else if (!settled)
            st =
                enlarge(&t, spat_part_surround(part, margin * part->param[SPAT_PP_R]), random, err);
    }
    free(t.primaries.memory.data);
    return st;
}

const spat_sampler spat_matern_sampler = {prepare, draw};
