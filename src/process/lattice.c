/* Lattices at a random phase, with each node displaced: Cressie (1993), section 8.5.7. */
#include "process/sampler.h"

#define ROOT3 1.7320508075688772
#define FARTHEST_SIGMAS 8 /* a normal displacement is larger once in 1e15 */

/* A rectangle that tiles the plane, in spacings, and its nodes, in its own sides. */
static const struct {
    double period[3];
    size_t n;
    double nodes[4][2];
} tiles[] = {
    [SPAT_SQUARE] = {{1, 1, 1}, 1, {{0, 0}}},
    [SPAT_TRIANGULAR] = {{1, ROOT3, 1}, 2, {{0, 0}, {0.5, 0.5}}},
    [SPAT_HEXAGONAL] = {{ROOT3, 3, 1}, 4, {{0, 0}, {0, 1.0 / 3}, {0.5, 0.5}, {0.5, 5.0 / 6}}}};

bool spat_lattice_each(spat_lattice_shape shape, double spacing, int dim, const spat_box *box,
                       const double phase[3], bool (*visit)(void *user, const double node[3]),
                       void *user)
{
    bool going = true;
    for (size_t k = 0; k < tiles[shape].n; k++) {
        double first[3] = {0}, step[3] = {0};
        size_t count[3] = {1, 1, 1};
        for (int d = 0; d < dim; d++) {
            step[d] = spacing * tiles[shape].period[d];
            first[d] =
                box->low[d] + step[d] * fmod(phase[d] + (d < 2 ? tiles[shape].nodes[k][d] : 0), 1);
            count[d] = (size_t)fmax(floor((box->high[d] - first[d]) / step[d]) + 1, 0);
        }
        for (size_t i = 0; going && i < count[0] * count[1] * count[2]; i++) {
            const size_t index[3] = {i % count[0], i / count[0] % count[1],
                                     i / count[0] / count[1]};
            double node[3];
            for (int d = 0; d < 3; d++)
                node[d] = first[d] + step[d] * (double)index[d];
            going = visit(user, node);
        }
    }
    return going;
}

static spat_box box_of(const spat_part *part)
{
    const spat_spread *spread = part->plan;
    return spat_part_surround(part, spread->radius + FARTHEST_SIGMAS * spread->sigma);
}

static spat_status prepare(spat_part *part, const spat_context *ctx, spat_pool *pool,
                           spat_error *err)
{
    (void)ctx;
    int dim = part->window->dim, shape = part->kind->variant;
    if (part->opts->torus)
        return spat_fail(err, SPAT_EOPTION, "a lattice does not join up on a torus");
    if (dim == 3 && shape != SPAT_SQUARE)
        return spat_fail(err, SPAT_EOPTION, "in 3-D the only lattice is square");
    part->plan = SPAT_NEW(pool, 1, spat_spread);
    spat_status st = part->plan ? spat_spread_of(part, part->plan, err) : spat_no_memory(err);
    if (st != SPAT_OK)
        return st;
    spat_box box = box_of(part);
    part->points = (double)tiles[shape].n * part->window->measure;
    part->effort = 10 * (double)tiles[shape].n;
    for (int d = 0; d < dim; d++) {
        double period = part->param[SPAT_PP_SPACING] * tiles[shape].period[d];
        part->points /= period;
        part->effort *= (box.high[d] - box.low[d]) / period + 1;
    }
    return spat_part_require(part, err, SPAT_PP_SPACING);
}

typedef struct {
    const spat_part *part;
    spat_random *random;
    spat_sites *sites;
} planting;

static bool plant(void *user, const double node[3])
{
    const planting *p = user;
    double site[3];
    spat_displace(p->part->plan, node, p->random, site);
    return !spat_part_admits(p->part, site) || spat_sites_add(p->sites, site);
}

static spat_status draw(const spat_part *part, spat_random *random, spat_sites *sites,
                        spat_error *err)
{
    double phase[3];
    spat_box box = box_of(part);
    spat_box_draw(&(spat_box){{0, 0, 0}, {1, 1, 1}}, part->window->dim, random, phase);
    return spat_lattice_each((spat_lattice_shape)part->kind->variant, part->param[SPAT_PP_SPACING],
                             part->window->dim, &box, phase, plant,
                             &(planting){part, random, sites})
               ? SPAT_OK
               : spat_no_memory(err);
}

const spat_sampler spat_lattice_sampler = {prepare, draw};
