/* The log-Gaussian Cox process: Poisson points whose intensity is the exponential of a Gaussian
 * field. Cressie (1993), section 8.5.2. The field is exact at the centres of small cells, and
 * constant over each. The same field drives the two types of section 8.6.2. */
#include "core/order.h"
#include "field/embedding.h"
#include "model/covariance.h"
#include "model/model.h"
#include "process/sampler.h"

#define MOST_NODES 0x1p26 /* of the embedding */

/* By dimension: the least number of cells in a length of `scale`. */
static const double cells_per_scale[] = {0, 256, 16, 8};

typedef struct {
    spat_grid cells;
    spat_embedding embedding;
} cox;

static spat_status lay_cells(const spat_part *part, spat_grid *cells, spat_error *err)
{
    const spat_window *w = part->window;
    double total = 1;
    *cells = (spat_grid){.dim = w->dim, .count = {1, 1, 1}};
    for (int d = 0; d < w->dim; d++) {
        double side = w->bounds.high[d] - w->bounds.low[d];
        double count = fmax(ceil(side / part->param[SPAT_PP_SCALE] * cells_per_scale[w->dim]), 1);
        if (!((total *= 2 * count) <= MOST_NODES))
            return spat_fail(err, SPAT_EINVAL,
                             "scale is too small beside the window for its field to fit a grid; "
                             "check the units, or use a smaller window");
        cells->count[d] = (size_t)count;
        cells->step[d] = side / count;
    }
    return SPAT_OK;
}

/* As in spatstat, Matérn's correlation is taken at sqrt(2 nu) r / scale. */
static spat_status embed(const spat_part *part, cox *plan, const spat_context *ctx, spat_pool *pool,
                         spat_error *err)
{
    double nu = spat_part_has(part, SPAT_PP_NU) ? part->param[SPAT_PP_NU] : 0.5, origin = 0;
    const spat_points one = {.n = 1, .dim = plan->cells.dim, .coord = {&origin, &origin, &origin}};
    spat_model model = {0};
    spat_structure matern;
    spat_covariance cov;
    spat_status st = spat_structure_init(&matern, "mat", 3, err);
    matern.param[SPAT_PSILL] = part->param[SPAT_PP_VAR];
    matern.param[SPAT_RANGE] = part->param[SPAT_PP_SCALE] / sqrt(2 * nu);
    matern.param[SPAT_SHAPE] = nu;
    if (st == SPAT_OK)
        st = spat_model_add(&model, &matern, err);
    if (st == SPAT_OK)
        st = spat_covariance_init(&cov, &model, &one, pool, err);
    if (st == SPAT_OK)
        st = spat_embedding_init(&plan->embedding, &cov, false, &plan->cells, MOST_NODES, ctx, pool,
                                 err);
    return st;
}

/* Of all types together, where the field is so far above its mean. */
static double intensity(const spat_part *part, double z)
{
    const double *p = part->param;
    return part->kind->variant == SPAT_COX_BALANCED
               ? p[SPAT_PP_LAMBDA]
               : exp(p[SPAT_PP_LOG_MEAN] + z) * (1 + fmax(p[SPAT_PP_RATIO], 0));
}

static int draw_type(const spat_part *part, double z, spat_random *random)
{
    const double *p = part->param;
    if (part->kind->variant == SPAT_COX_BALANCED)
        return spat_random_normal(random) > p[SPAT_PP_LOG_MEAN] + z;
    return part->has_types && spat_random_uniform(random) * (1 + p[SPAT_PP_RATIO]) < 1;
}

static spat_status prepare(spat_part *part, const spat_context *ctx, spat_pool *pool,
                           spat_error *err)
{
    spat_status st = spat_part_require(part, err, part->kind->params[0], SPAT_PP_LOG_MEAN,
                                       SPAT_PP_VAR, SPAT_PP_SCALE);
    if (st != SPAT_OK)
        return st;
    if (part->opts->torus)
        return spat_fail(err, SPAT_EOPTION, "its field is not periodic, so leave out --torus");
    cox *plan = part->plan = SPAT_NEW(pool, 1, cox);
    st = plan ? lay_cells(part, &plan->cells, err) : spat_no_memory(err);
    if (st != SPAT_OK || (st = embed(part, plan, ctx, pool, err)) != SPAT_OK)
        return st;
    spat_note(ctx, SPAT_DETAIL, "the intensity is constant over cells of side %.3g",
              plan->cells.step[0]);
    const size_t *torus = plan->embedding.torus;
    part->points = intensity(part, part->param[SPAT_PP_VAR] / 2) *
                   spat_box_measure(&part->window->bounds, part->window->dim);
    part->has_types = part->kind->variant != SPAT_COX_ONE_TYPE;
    part->bytes = 8.0 * (double)spat_embedding_scratch(&plan->embedding);
    part->effort = part->points + (double)(torus[0] * torus[1] * torus[2]);
    return SPAT_OK;
}

static spat_box cell_of(const spat_part *part, const spat_grid *cells, size_t node)
{
    spat_box cell = part->window->bounds;
    for (int d = 0; d < cells->dim; node /= cells->count[d++]) {
        cell.low[d] += cells->step[d] * (double)(node % cells->count[d]);
        cell.high[d] = fmin(cell.low[d] + cells->step[d], cell.high[d]);
    }
    return cell;
}

/* The field is replaced by the running sum of the cells' expected counts, unless they are equal. */
static spat_status scatter(const spat_part *part, double *field, spat_random *random,
                           spat_sites *sites, spat_error *err)
{
    const spat_grid *cells = &((const cox *)part->plan)->cells;
    size_t n = spat_grid_size(cells);
    double measure = spat_box_measure(&part->window->bounds, cells->dim) / (double)n, total = 0;
    bool is_even = part->kind->variant == SPAT_COX_BALANCED;
    for (size_t node = 0; node < n; node++) {
        total += measure * intensity(part, field[node]);
        field[node] = is_even ? field[node] : total;
    }
    if (!(total <= SPAT_MAX_POINTS))
        return spat_fail(err, SPAT_ENOMEM, "a pattern would have about %.2g points; lower var",
                         total);
    for (size_t left = spat_random_poisson(random, total); left > 0; left--) {
        double site[3], pick = total * (1 - spat_random_uniform(random));
        size_t node = is_even ? spat_random_below(random, n) : spat_count_below(field, n, pick);
        spat_box cell = cell_of(part, cells, node);
        spat_box_draw(&cell, cells->dim, random, site);
        if (spat_window_contains(part->window, site) &&
            !spat_sites_add_typed(sites, site, draw_type(part, field[node], random)))
            return spat_no_memory(err);
    }
    return SPAT_OK;
}

static spat_status draw(const spat_part *part, spat_random *random, spat_sites *sites,
                        spat_error *err)
{
    const spat_embedding *embedding = &((const cox *)part->plan)->embedding;
    spat_pool pool = {0};
    double *scratch = SPAT_RAW(&pool, spat_embedding_scratch(embedding), double);
    spat_status st =
        scratch ? scatter(part, spat_embedding_draw(embedding, random, scratch), random, sites, err)
                : spat_no_memory(err);
    spat_pool_release(&pool);
    return st;
}

const spat_sampler spat_cox_sampler = {prepare, draw};
