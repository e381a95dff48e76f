/* Building and factoring a kriging system. */
#include "krige/system.h"

#include <lapacke.h>
#include <math.h>
#include <string.h>

#include "core/linalg.h"
#include "core/report.h"
#include "core/threads.h"
#include "geom/metric.h"

enum { COLUMNS_PER_TASK = 256 };

static void fill_columns(void *job, size_t task, size_t worker)
{
    (void)worker;
    const spat_system *s = job;
    const spat_field *field = s->field;
    for (size_t j = task * COLUMNS_PER_TASK; j < spat_min((task + 1) * COLUMNS_PER_TASK, s->n);
         j++) {
        size_t top = j - j % SPAT_MAX_LANES;
        const double site[3] = {s->sites[0][j], s->sites[1][j], s->sites[2][j]};
        const double *const below[3] = {s->sites[0] + top, s->sites[1] + top, s->sites[2] + top};
        double *column = s->l + j * s->ld;
        spat_field_covariances(field, field->shared_sites, s->variables ? s->variables[j] : 0, site,
                               below, s->variables ? s->variables + top : NULL, s->n - top,
                               column + top);
        column[j] = spat_datum_variance(field, s->rows[j]);
    }
}

void spat_system_covariances(const spat_system *s, bool nugget, size_t variable,
                             const double site[3], double *out)
{
    const double *const sites[3] = {s->sites[0], s->sites[1], s->sites[2]};
    spat_field_covariances(s->field, nugget, variable, site, sites, s->variables, s->n, out);
}

/* Sets the condition number, as the trace over the least eigenvalue that LAPACK estimates. */
void spat_system_factor(spat_system *s, const spat_context *ctx)
{
    double trace = 0, reciprocal = 0;
    for (size_t i = 0; i < s->n; i++)
        trace += s->l[i * s->ld + i];
    if (!spat_cholesky(ctx, s->n, s->l, s->ld))
        return;
    if (spat_surely_conditioned(s->field, s->n)) {
        s->condition = 1;
        return;
    }
    double *work = SPAT_RAW(&s->pool, 3 * s->n, double);
    lapack_int *integers = SPAT_RAW(&s->pool, s->n, lapack_int);
    if (!s->pool.failed)
        LAPACKE_dpocon_work(LAPACK_COL_MAJOR, 'L', (int)s->n, s->l, (int)s->ld, trace, &reciprocal,
                            work, integers);
    s->condition = reciprocal > 0 ? 1 / reciprocal : INFINITY;
}

static void whiten(spat_system *s)
{
    const spat_field *field = s->field;
    size_t n = s->n, p = field->drift.nterms;
    s->origin = spat_place_of(field->data, s->rows[0]);
    for (size_t i = 0; i < n; i++) {
        double terms[SPAT_MAX_TERMS];
        spat_place place = spat_datum_place(field, s->rows[i]);
        spat_drift_terms(&field->drift, &s->origin, &place, terms);
        for (size_t j = 0; j < p; j++)
            s->u[j * n + i] = terms[j];
        s->dual[i] = field->value[s->rows[i]];
    }
    for (size_t j = 0; j < p; j++)
        spat_solve_lower(n, s->l, s->ld, s->u + j * n);
    s->dependent = spat_orthonormalise(n, p, s->u, s->r);
    spat_system_dual(s, s->dual, s->along);
}

void spat_system_dual(const spat_system *s, double *values, double *along)
{
    size_t p = s->field->drift.nterms;
    memset(along, 0, p * sizeof *along);
    spat_solve_lower(s->n, s->l, s->ld, values);
    spat_project_out(s->n, p, s->u, values, along);
    spat_solve_upper(s->n, s->l, s->ld, values);
}

bool spat_system_lay_out(spat_system *s, const spat_field *field, const size_t *rows, size_t n,
                         spat_pool *pool)
{
    size_t p = field->drift.nterms, ld = spat_round_up(n, SPAT_MAX_LANES);
    ld += ld % 256 ? 0 : SPAT_MAX_LANES; /* columns a power of two apart fight for the cache */
    *s = (spat_system){.field = field, .n = n, .ld = ld, .condition = INFINITY};
    s->rows = SPAT_RAW(pool, n, size_t);
    for (int d = 0; d < 3; d++)
        s->sites[d] = SPAT_RAW(pool, ld, double);
    s->l = SPAT_RAW(pool, ld * n, double);
    s->variables = field->variable ? SPAT_RAW(pool, n, size_t) : NULL;
    s->u = SPAT_RAW(pool, n * p, double);
    s->r = SPAT_RAW(pool, p * p, double);
    s->along = SPAT_NEW(pool, p, double);
    s->dual = SPAT_RAW(pool, n, double);
    if (pool->failed)
        return false;

    double site[3] = {0};
    for (size_t i = 0; i < ld; i++) {
        if (i < n) {
            s->rows[i] = rows ? rows[i] : i;
            spat_site_of(field->data, s->rows[i], site);
        }
        for (int d = 0; d < 3; d++)
            s->sites[d][i] = site[d];
    }
    for (size_t i = 0; field->variable && i < n; i++)
        s->variables[i] = field->variable[s->rows[i]];
    return spat_anchors_choose(&s->anchors, field, s->rows, n, pool);
}

void spat_system_fill(spat_system *s, const spat_context *ctx)
{
    spat_parallel(ctx, spat_ceil_div(s->n, COLUMNS_PER_TASK), fill_columns, s);
    spat_anchors_apply(&s->anchors, s->n, s->l, s->ld);
}

spat_status spat_system_init(spat_system *s, const spat_field *field, const size_t *rows, size_t n,
                             const spat_context *ctx, spat_error *err)
{
    if (!spat_system_lay_out(s, field, rows, n, &s->pool))
        return spat_no_memory(err);
    spat_system_fill(s, ctx);
    spat_system_factor(s, ctx);
    if (isfinite(s->condition))
        whiten(s);
    return s->pool.failed ? spat_no_memory(err) : SPAT_OK;
}
