/* The tables of a fitted point process. */
#include "core/memory.h"
#include "core/report.h"
#include "spatial/ppfit.h"
#include "spatial/results.h"

static const char *name_text(const void *terms, size_t row, size_t index)
{
    (void)index;
    return ((const spat_ppfit_term *)terms)[row].name;
}

static const char *source_text(const void *terms, size_t row, size_t index)
{
    static const char *const names[] = {NULL,       "fixed",       "bound",    "information",
                                        "sandwich", "exponential", "bootstrap"};
    (void)index;
    return names[((const spat_ppfit_term *)terms)[row].source];
}

spat_status spat_ppfit_write(spat_writer *writer, const spat_ppfit *fit, const spat_column *group,
                             const spat_trial *bootstrap, size_t number, const spat_context *ctx,
                             spat_error *err)
{
    const spat_ppfit_term *t = fit->terms;
    double criteria[SPAT_MAX_PPFIT_TERMS];
    for (size_t j = 0; j < SPAT_MAX_PPFIT_TERMS; j++)
        criteria[j] = fit->criterion;
    const spat_column all[] = {
        group ? *group : (spat_column){0},
        spat_constant_column("model", fit->model),
        {.name = "term", .text = name_text, .owner = t},
        {.name = "estimate", .number = &t->estimate, .stride = sizeof *t},
        {.name = "se", .number = bootstrap ? NULL : &t->se, .stride = bootstrap ? 0 : sizeof *t},
        {.name = "se_from", .text = source_text, .owner = t},
        {.name = "lo", .number = bootstrap ? NULL : &t->lo, .stride = bootstrap ? 0 : sizeof *t},
        {.name = "hi", .number = bootstrap ? NULL : &t->hi, .stride = bootstrap ? 0 : sizeof *t},
        {.name = "criterion", .number = criteria}};
    size_t n = sizeof all / sizeof *all - !group;
    return bootstrap ? spat_trial_write(writer, number, bootstrap, all + !group, n, ctx, err)
                     : spat_writer_rows(writer, all + !group, n, fit->n, err);
}

spat_status spat_ppfit_cells_write(spat_writer *writer, const spat_ppfit_cells *cells,
                                   const spat_column *group, spat_error *err)
{
    const spat_grid *grid = &cells->grid;
    size_t width = grid->count[0], height = grid->count[1];
    spat_pool pool = {0};
    double *const coord[3] = {SPAT_RAW(&pool, width, double), SPAT_RAW(&pool, width, double)};
    spat_status st = pool.failed ? spat_no_memory(err) : SPAT_OK;
    for (size_t row = 0; st == SPAT_OK && row < height; row++) {
        size_t at = width * (spat_writer_north_first(writer) ? height - 1 - row : row);
        spat_grid_nodes(grid, false, at, width, coord);
        const spat_column all[] = {
            group ? *group : (spat_column){0},
            {.name = "x", .number = coord[0], .digits = SPAT_EXACT_DIGITS},
            {.name = "y", .number = coord[1], .digits = SPAT_EXACT_DIGITS},
            {.name = "intensity", .number = cells->intensity + at, .is_layer = true},
            {.name = "count",
             .number = cells->count + at,
             .digits = SPAT_EXACT_DIGITS,
             .is_layer = true},
            {.name = "expected", .number = cells->expected + at, .is_layer = true},
            {.name = "residual", .number = cells->residual + at, .is_layer = true}};
        st = spat_writer_rows(writer, all + !group, sizeof all / sizeof *all - !group, width, err);
    }
    spat_pool_release(&pool);
    return st;
}
