/* The likelihood of a regression, whose mean may have more terms than a kriging system's drift, and
 * whose data may fall into independent groups. */
#include <math.h>
#include <string.h>

#include "core/linalg.h"
#include "core/report.h"
#include "core/wide.h"
#include "variogram/likelihood.h"

spat_status spat_likelihood_widen(spat_likelihood *l, spat_error *err)
{
    spat_basis *b = &l->basis;
    size_t n = l->field.data->n, p = l->design->p;
    double *by_row = SPAT_RAW(&l->pool, n * (p + 1), double);
    double *r = SPAT_RAW(&l->pool, p * p, double), *along = SPAT_NEW(&l->pool, p, double);
    if (l->pool.failed)
        return spat_no_memory(err);
    memcpy(by_row, b->by_row, n * sizeof *by_row);
    memcpy(by_row + n, l->design->columns, n * p * sizeof *by_row);
    if (!spat_triangulate(n, p, by_row + n, r, true))
        return spat_no_memory(err);
    spat_project_out(n, p, by_row + n, by_row, along);
    l->design_log_size = -l->design->log_scale;
    for (size_t j = 0; j < p; j++)
        l->design_log_size += log(fabs(r[j * p + j]));
    /* With too many terms for Vecchia's sums, those serve only the rough search, which then takes
     * the residuals for data. */
    *b = (spat_basis){.field = b->field,
                      .by_row = by_row,
                      .skipped = b->skipped,
                      .ncolumns = (p > SPAT_MAX_TERMS ? 1 : p) + 1 - b->skipped,
                      .log_scale = l->design_log_size - (b->skipped ? log(fabs(*r)) : 0)};
    return SPAT_OK;
}

void spat_likelihood_separate(const spat_likelihood *l, size_t j, size_t from, double *column)
{
    const size_t *group = l->design ? l->design->group : NULL;
    for (size_t i = from; group && i < l->field.data->n; i++)
        column[i] = group[i] == group[j] ? column[i] : 0;
}

/* An anchored matrix may be cut into blocks too: each group's level is then one of the terms. */
spat_status spat_likelihood_system(const spat_likelihood *l, spat_system *s,
                                   const spat_context *ctx, spat_error *err)
{
    size_t n = l->field.data->n, p = l->design->p;
    if (!spat_system_lay_out(s, &l->field, NULL, n, &s->pool))
        return spat_no_memory(err);
    spat_system_fill(s, ctx);
    for (size_t j = 0; j < n; j++)
        spat_likelihood_separate(l, j, j, s->l + j * s->ld);
    spat_system_factor(s, ctx);
    s->u = SPAT_RAW(&s->pool, n * p, double);
    s->r = SPAT_RAW(&s->pool, p * p, double);
    s->along = SPAT_NEW(&s->pool, p, double);
    if (s->pool.failed || !isfinite(s->condition))
        return s->pool.failed ? spat_no_memory(err) : SPAT_OK;

    memcpy(s->u, l->basis.by_row + n, n * p * sizeof *s->u);
    spat_solve_columns(ctx, n, s->l, s->ld, p, s->u);
    if (!spat_triangulate(n, p, s->u, s->r, true))
        return spat_no_memory(err);
    s->dependent = p;
    spat_solve_lower(n, s->l, s->ld, memcpy(s->dual, l->field.value, n * sizeof *s->dual));
    spat_project_out(n, p, s->u, s->dual, s->along);
    spat_solve_upper(n, s->l, s->ld, s->dual);
    return SPAT_OK;
}
