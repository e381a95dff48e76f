/* Cressie (1993), section 8.5.1: each coordinate, rescaled to the expected count before it, is a
 * Poisson process of intensity 1. */
#include "inference/residuals.h"

#include "core/linalg.h"
#include "core/order.h"
#include "geom/raster.h"
#include "inference/quadrature.h"

enum { RESIDUAL_PIECES = 256, TEST_PIECES = 64, MAP_PIECES = 128 };

static spat_status surface_of(const spat_ppfit_job *job, const spat_ppfit *fit, spat_surface *out,
                              spat_error *err)
{
    spat_process *process;
    spat_status st = spat_ppfit_process(fit, &process, err);
    if (st != SPAT_OK)
        return st;
    spat_process_term *term = process->terms;
    if (term->kind->sampler == &spat_poisson_sampler)
        term->param[SPAT_PP_INTERCEPT] = log(term->param[SPAT_PP_LAMBDA]);
    else if (term->kind->sampler != &spat_loglinear_sampler)
        st = spat_fail(err, SPAT_EOPTION,
                       "residuals are for poisson and loglinear; check %s with ppk -M", fit->model);
    if (st == SPAT_OK && (st = spat_fitting_check(job, 1, true, err)) == SPAT_OK)
        st = spat_surface_init(out, term, job->opts.grids, job->opts.ngrids, job->window, err);
    spat_process_free(process);
    return st;
}

static double expected_at(const spat_surface *s, const spat_quadrature_node *node)
{
    return node->weight * exp(spat_dot(s->nterms, node->terms, s->coefficients));
}

typedef struct {
    spat_surface surface;
    spat_quadrature quadrature;
    double *before[2]; /* the expected count before each cut */
} margins;

static void add_to_margins(void *user, const spat_quadrature_node *node)
{
    margins *m = user;
    double expected = expected_at(&m->surface, node);
    for (int d = 0; d < 2; d++)
        m->before[d][node->piece[d] + 1] += expected;
}

static spat_status sum_margins(margins *m, const spat_ppfit_job *job, const spat_ppfit *fit,
                               size_t pieces, spat_pool *pool, spat_error *err)
{
    spat_status st = surface_of(job, fit, &m->surface, err);
    if (st != SPAT_OK)
        return st;
    const spat_cuts *cuts = &m->quadrature.cuts;
    spat_quadrature_init(&m->quadrature, &m->surface, job->window, false, pieces, NULL, pool);
    for (int d = 0; d < 2; d++)
        m->before[d] = SPAT_NEW(pool, cuts->n[d] + 1, double);
    if (pool->failed)
        return spat_no_memory(err);
    spat_quadrature_each(&m->quadrature, add_to_margins, m);
    for (int d = 0; d < 2; d++)
        for (size_t i = 0; i < cuts->n[d]; i++)
            m->before[d][i + 1] += m->before[d][i];
    return SPAT_OK;
}

static double rescale(const margins *m, int d, double coord)
{
    const spat_cuts *cuts = &m->quadrature.cuts;
    size_t i = spat_count_below(cuts->at[d] + 1, cuts->n[d] - 1, coord);
    const double *at = cuts->at[d] + i, *before = m->before[d] + i;
    return before[0] + (before[1] - before[0]) * (coord - at[0]) / (at[1] - at[0]);
}

spat_status spat_ppfit_residuals(const spat_ppfit_job *job, const spat_ppfit *fit,
                                 double *intensity, double *const rescaled[2], spat_error *err)
{
    const spat_points *pts = job->pts;
    spat_pool pool = {0};
    margins m;
    spat_status st = sum_margins(&m, job, fit, RESIDUAL_PIECES, &pool, err);
    for (size_t i = 0; st == SPAT_OK && i < pts->n; i++) {
        intensity[i] = exp(spat_surface_log(&m.surface, pts->coord[0][i], pts->coord[1][i]));
        for (int d = 0; d < 2; d++)
            rescaled[d][i] = rescale(&m, d, pts->coord[d][i]);
    }
    spat_pool_release(&pool);
    return st;
}

spat_status spat_residual_distances(const spat_ppfit_job *job, const spat_ppfit *fit,
                                    double distances[2], spat_error *err)
{
    size_t n = job->pts->n;
    spat_pool pool = {0};
    double *shares = SPAT_RAW(&pool, n, double);
    margins m;
    spat_status st =
        sum_margins(&m, job, fit, n > 1000 ? RESIDUAL_PIECES : TEST_PIECES, &pool, err);
    for (int d = 0; st == SPAT_OK && d < 2; d++) {
        for (size_t i = 0; i < n; i++)
            shares[i] = rescale(&m, d, job->pts->coord[d][i]) / m.before[d][m.quadrature.cuts.n[d]];
        spat_sort_doubles(shares, n);
        distances[d] = 0;
        for (size_t i = 0; i < n; i++)
            distances[d] = fmax(distances[d], fabs(shares[i] - ((double)i + 0.5) / (double)n));
        distances[d] += 0.5 / (double)n;
    }
    spat_pool_release(&pool);
    return st;
}

typedef struct {
    spat_surface surface;
    spat_raster numbers; /* of the nodes, so that a site finds its cell as it does in any raster */
    const spat_ppfit_cells *cells;
} map;

static void add_to_cell(void *user, const spat_quadrature_node *node)
{
    const map *m = user;
    double cell = spat_raster_at(&m->numbers, node->at[0], node->at[1]);
    if (isnan(cell))
        return;
    m->cells->intensity[(size_t)cell] += node->weight; /* the area, for now */
    m->cells->expected[(size_t)cell] += expected_at(&m->surface, node);
}

static void fill_cells(map *m, const spat_quadrature *q, const spat_points *pts)
{
    const spat_ppfit_cells *c = m->cells;
    size_t n = spat_grid_size(&m->numbers.grid);
    for (size_t i = 0; i < n; i++)
        m->numbers.values[i] = (double)i;
    spat_quadrature_each(q, add_to_cell, m);
    for (size_t i = 0; i < pts->n; i++) {
        double cell = spat_raster_at(&m->numbers, pts->coord[0][i], pts->coord[1][i]);
        if (!isnan(cell))
            c->count[(size_t)cell]++;
    }
    for (size_t i = 0; i < n; i++) {
        bool is_inside = c->intensity[i] > 0;
        c->expected[i] = is_inside ? c->expected[i] : NAN;
        c->count[i] = is_inside || c->count[i] > 0 ? c->count[i] : NAN;
        c->intensity[i] = c->expected[i] / c->intensity[i];
        c->residual[i] =
            c->expected[i] > 0 ? (c->count[i] - c->expected[i]) / sqrt(c->expected[i]) : NAN;
    }
}

spat_status spat_ppfit_place_grid(const spat_window *window, spat_grid *grid, spat_error *err)
{
    if (window->dim != 2 || (!grid->along && grid->dim != 2))
        return spat_fail(err, SPAT_EOPTION, "the grid and the window must be in the plane");
    if (!grid->along)
        return SPAT_OK;
    const spat_box *box = &window->bounds;
    double step =
        fmax(box->high[0] - box->low[0], box->high[1] - box->low[1]) / (double)grid->along;
    *grid = (spat_grid){.dim = 2, .step = {step, step}, .count = {1, 1, 1}};
    for (int d = 0; d < 2; d++) {
        grid->first[d] = box->low[d] + step / 2;
        grid->count[d] = (size_t)fmax(ceil((box->high[d] - box->low[d]) / step - 1e-6), 1);
    }
    return SPAT_OK;
}

static spat_status allocate_cells(const spat_grid *grid, spat_ppfit_cells *out, spat_error *err)
{
    if (grid->dim != 2 || grid->along)
        return spat_fail(err, SPAT_EOPTION, "the grid must be placed in the plane");
    double nodes = (double)grid->count[0] * (double)grid->count[1];
    spat_status st =
        spat_memory_check(5 * nodes * sizeof(double), "the map", "use a coarser grid", err);
    if (st != SPAT_OK)
        return st;
    spat_pool pool = {0};
    size_t n = spat_grid_size(grid);
    double *room = SPAT_NEW(&pool, 4 * n, double);
    if (!(out->storage = spat_pool_detach(&pool)))
        return spat_no_memory(err);
    *out = (spat_ppfit_cells){*grid, room, room + n, room + 2 * n, room + 3 * n, out->storage};
    return SPAT_OK;
}

spat_status spat_ppfit_map(const spat_ppfit_job *job, const spat_ppfit *fit, const spat_grid *grid,
                           spat_ppfit_cells *out, spat_error *err)
{
    *out = (spat_ppfit_cells){0};
    map m = {.cells = out};
    spat_pool pool = {0};
    spat_quadrature q;
    spat_status st = surface_of(job, fit, &m.surface, err);
    if (st == SPAT_OK && (st = allocate_cells(grid, out, err)) == SPAT_OK)
        st = spat_raster_blank(grid, NULL, &m.numbers, err);
    if (st == SPAT_OK &&
        !spat_quadrature_init(&q, &m.surface, job->window, false, MAP_PIECES, grid, &pool))
        st = spat_no_memory(err);
    if (st == SPAT_OK)
        fill_cells(&m, &q, job->pts);
    spat_raster_free(&m.numbers);
    spat_pool_release(&pool);
    return st;
}

void spat_ppfit_cells_free(spat_ppfit_cells *cells)
{
    spat_pool_free(cells->storage);
    *cells = (spat_ppfit_cells){0};
}
