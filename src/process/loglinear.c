/* Poisson points with a log-linear intensity, thinned from a ceiling that is level over each of
 * many rectangles: Cressie (1993), section 8.5.1. */
#include "core/order.h"
#include "process/sampler.h"
#include "process/surface.h"

enum { PIECES = 128, PATIENCE = 10000000 };

typedef struct {
    spat_surface surface;
    spat_cuts cuts;
    size_t ncells;
    double *ceilings; /* of the logarithm; NaN where there are no points */
    double top;       /* the highest of them */
    double *sums;     /* the running sum of the cells' expected counts, over exp(top) */
} envelope;

static spat_box cell_of(const spat_cuts *cuts, size_t cell)
{
    const double *x = cuts->at[0] + cell % cuts->n[0], *y = cuts->at[1] + cell / cuts->n[0];
    return (spat_box){{x[0], y[0]}, {x[1], y[1]}};
}

/* Taylor's series about the middle, with each term at its greatest. */
static double ceiling_over(const spat_surface *s, const spat_window *w, const spat_box *cell)
{
    const double middle[3] = {(cell->low[0] + cell->high[0]) / 2,
                              (cell->low[1] + cell->high[1]) / 2};
    double a = middle[0] - cell->low[0], b = middle[1] - cell->low[1];
    if (!spat_window_contains(w, middle) && fabs(spat_window_clearance(w, middle)) > hypot(a, b))
        return NAN;
    const double *c = s->coefficients;
    double u = middle[0] - s->origin[0], v = middle[1] - s->origin[1];
    return spat_surface_log(s, middle[0], middle[1]) + a * fabs(c[1] + 2 * c[3] * u + c[4] * v) +
           b * fabs(c[2] + c[4] * u + 2 * c[5] * v) + a * a * fmax(c[3], 0) + a * b * fabs(c[4]) +
           b * b * fmax(c[5], 0);
}

static spat_status sum_cells(envelope *e, const spat_window *w, spat_pool *pool, spat_error *err)
{
    e->ncells = e->cuts.n[0] * e->cuts.n[1];
    e->ceilings = SPAT_RAW(pool, e->ncells, double);
    e->sums = SPAT_RAW(pool, e->ncells, double);
    if (pool->failed)
        return spat_no_memory(err);
    e->top = -INFINITY;
    for (size_t i = 0; i < e->ncells; i++) {
        spat_box cell = cell_of(&e->cuts, i);
        e->top = fmax(e->top, e->ceilings[i] = ceiling_over(&e->surface, w, &cell));
    }
    if (!isfinite(e->top))
        return spat_fail(err, SPAT_EINVAL, "the intensity has no finite value in the window");
    double sum = 0;
    for (size_t i = 0; i < e->ncells; i++) {
        spat_box cell = cell_of(&e->cuts, i);
        e->sums[i] = sum +=
            isnan(e->ceilings[i]) ? 0 : exp(e->ceilings[i] - e->top) * spat_box_measure(&cell, 2);
    }
    return SPAT_OK;
}

static spat_status prepare(spat_part *part, const spat_context *ctx, spat_pool *pool,
                           spat_error *err)
{
    (void)ctx;
    const spat_simulator_opts *o = part->opts;
    envelope *e = part->plan = SPAT_NEW(pool, 1, envelope);
    spat_status st =
        e ? spat_surface_init(&e->surface, part->term, o->grids, o->ngrids, part->window, err)
          : spat_no_memory(err);
    if (st == SPAT_OK && !spat_surface_cuts(&e->surface, part->window, (size_t[]){PIECES, PIECES},
                                            NULL, &e->cuts, pool))
        st = spat_no_memory(err);
    if (st != SPAT_OK || (st = sum_cells(e, part->window, pool, err)) != SPAT_OK)
        return st;
    part->effort = part->points =
        part->count ? (double)part->count : exp(e->top) * e->sums[e->ncells - 1];
    part->meets_count = true;
    part->uses = SPAT_USES_GRIDS;
    return SPAT_OK;
}

static spat_status draw(const spat_part *part, spat_random *random, spat_sites *sites,
                        spat_error *err)
{
    const envelope *e = part->plan;
    size_t left = part->count ? part->count : spat_random_poisson(random, part->points);
    for (size_t misses = 0; left > 0;) {
        if (misses == PATIENCE)
            return spat_fail(err, SPAT_EINVAL,
                             "the intensity is too steep to place a point; check the units");
        double site[3], pick = e->sums[e->ncells - 1] * (1 - spat_random_uniform(random));
        size_t i = spat_count_below(e->sums, e->ncells, pick);
        spat_box cell = cell_of(&e->cuts, i);
        spat_box_draw(&cell, 2, random, site);
        double chance = exp(spat_surface_log(&e->surface, site[0], site[1]) - e->ceilings[i]);
        bool stays =
            spat_random_uniform(random) < chance && spat_window_contains(part->window, site);
        if (stays && !spat_sites_add(sites, site))
            return spat_no_memory(err);
        left -= stays || !part->count;
        misses = stays || !part->count ? 0 : misses + 1;
    }
    return SPAT_OK;
}

const spat_sampler spat_loglinear_sampler = {prepare, draw};
