#include "krige/trend.h"

#include <math.h>
#include <string.h>

#include "core/linalg.h"
#include "core/report.h"

spat_status spat_basis_init(spat_basis *b, const spat_field *field, bool bounded, spat_pool *pool,
                            spat_error *err)
{
    const spat_points *data = field->data;
    const spat_drift *drift = &field->drift;
    size_t n = data->n, p = drift->nterms;
    *b = (spat_basis){.field = field,
                      .origin = spat_place_of(data, 0),
                      .r = SPAT_RAW(pool, p * p, double),
                      .along = SPAT_NEW(pool, p, double),
                      .by_row = SPAT_RAW(pool, n * (p + 1), double),
                      .skipped = !bounded,
                      .ncolumns = p + bounded};
    if (pool->failed)
        return spat_no_memory(err);
    double *u = b->by_row + n, terms[SPAT_MAX_TERMS];
    for (size_t i = 0; i < n; i++) {
        spat_place place = spat_place_of(data, i);
        spat_drift_terms(drift, &b->origin, &place, terms);
        for (size_t j = 0; j < p; j++)
            u[j * n + i] = terms[j];
        b->by_row[i] = field->value[i];
    }
    size_t dependent = spat_orthonormalise(n, p, u, b->r);
    if (dependent < p)
        return spat_drift_dependent(drift, data, dependent, err);
    spat_project_out(n, p, u, b->by_row, b->along);
    for (size_t j = b->skipped; j < p; j++)
        b->log_scale += log(b->r[j * p + j]);
    b->log_scale -= spat_drift_log_scale(drift);
    return SPAT_OK;
}

void spat_basis_of_row(const spat_basis *b, size_t row, double *columns)
{
    for (size_t c = 0; c < b->ncolumns; c++)
        columns[c] = b->by_row[(c ? c + b->skipped : 0) * b->field->data->n + row];
}

void spat_basis_at(const spat_basis *b, const spat_place *place, double *columns)
{
    size_t p = b->field->drift.nterms;
    double u[SPAT_MAX_TERMS] = {0};
    spat_drift_terms(&b->field->drift, &b->origin, place, u);
    for (size_t j = 0; j < p; j++)
        u[j] = (u[j] - spat_dot(j, b->r + j * p, u)) / b->r[j * p + j];
    columns[0] = spat_dot(p, u, b->along);
    memcpy(columns + 1, u + b->skipped, (b->ncolumns - 1) * sizeof *u);
}

double *spat_basis_by_position(const spat_basis *b, const spat_ordering *ordering, spat_pool *pool)
{
    double *columns = SPAT_RAW(pool, ordering->n * b->ncolumns, double);
    for (size_t at = 0; columns && at < ordering->n; at++)
        spat_basis_of_row(b, ordering->row[at], columns + at * b->ncolumns);
    return columns;
}

static void solve_leading(const spat_trend *t, size_t n, double *x)
{
    for (size_t i = 0; i < n; i++)
        x[i] = t->l[i][i] > 0 ? (x[i] - spat_dot(i, t->l[i], x)) / t->l[i][i] : 0;
}

void spat_trend_whiten(const spat_trend *t, double *x)
{
    solve_leading(t, t->p, x);
}

void spat_trend_unwhiten(const spat_trend *t, double *x)
{
    for (size_t i = t->p; i-- > 0;) {
        x[i] = t->l[i][i] > 0 ? x[i] / t->l[i][i] : 0;
        for (size_t j = 0; j < i; j++)
            x[j] -= t->l[i][j] * x[i];
    }
}

void spat_trend_fit(spat_trend *t, const double *products, size_t c)
{
    t->p = c - 1;
    t->rank = 0;
    t->log_determinant = 0;
    for (size_t i = 0; i < t->p; i++) {
        const double *row = products + (i + 1) * c;
        memcpy(t->l[i], row + 1, i * sizeof *row);
        solve_leading(t, i, t->l[i]);
        double pivot = row[i + 1] - spat_dot(i, t->l[i], t->l[i]);
        bool independent = pivot > 1e-13 * row[i + 1];
        t->l[i][i] = independent ? sqrt(pivot) : 0;
        t->log_determinant += independent ? log(pivot) : 0;
        t->rank += independent;
        t->beta[i] = row[0];
    }
    spat_trend_whiten(t, t->beta);
    t->squares = products[0] - spat_dot(t->p, t->beta, t->beta);
    spat_trend_unwhiten(t, t->beta);
}
