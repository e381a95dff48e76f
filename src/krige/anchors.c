#include "krige/anchors.h"

#include <math.h>
#include <string.h>

#include "core/linalg.h"

static size_t largest_of(const double *column, size_t n)
{
    size_t at = 0;
    for (size_t i = 1; i < n; i++)
        at = fabs(column[i]) > fabs(column[at]) ? i : at;
    return at;
}

static void subtract(double *column, const double *other, size_t pivot, size_t n)
{
    double share = column[pivot];
    for (size_t i = 0; i < n; i++)
        column[i] -= share * other[i];
}

/* A step of Gauss and Jordan's elimination. It passes over a term that the others span. */
static void add_anchor(spat_anchors *h, size_t term, size_t n)
{
    double *column = memmove(h->a + h->n * h->ld, h->a + term * h->ld, h->ld * sizeof *h->a);
    double size = fabs(column[largest_of(column, n)]);
    for (size_t k = 0; k < h->n; k++)
        subtract(column, h->a + k * h->ld, h->at[k], h->ld);
    size_t pivot = largest_of(column, n);
    double value = column[pivot];
    if (!(fabs(value) > SPAT_DEPENDENT * size))
        return;
    for (size_t i = 0; i < h->ld; i++)
        column[i] /= value;
    for (size_t k = 0; k < h->n; k++)
        subtract(h->a + k * h->ld, column, pivot, h->ld);
    h->at[h->n++] = pivot;
}

bool spat_anchors_choose(spat_anchors *h, const spat_field *field, const size_t *rows, size_t n,
                         spat_pool *pool)
{
    *h = (spat_anchors){0};
    if (field->cov.bounded)
        return true;
    const spat_drift *drift = &field->drift;
    size_t powers = spat_polynomial_terms(field->data->dim, field->cov.order);
    size_t q = h->nterms = powers * spat_max(drift->nvariables, 1);
    h->ld = n + q;
    h->term = SPAT_RAW(pool, 2 * q, size_t);
    h->a = SPAT_NEW(pool, q * (2 * h->ld + q), double);
    if (pool->failed)
        return false;
    h->at = h->term + q;
    h->b = h->a + q * h->ld;
    h->level = h->b + q * h->ld;
    for (size_t j = 0; j < q; j++) {
        h->term[j] = j / powers * spat_drift_own_terms(drift) + j % powers;
        h->a[j * h->ld + n + j] = 1;
    }
    const spat_place origin = spat_datum_place(field, rows[0]);
    for (size_t i = 0; i < n; i++) {
        double terms[SPAT_MAX_TERMS] = {1}; /* a field that is only simulated has no drift */
        const spat_place place = spat_datum_place(field, rows[i]);
        spat_drift_terms(drift, &origin, &place, terms);
        for (size_t j = 0; j < q; j++)
            h->a[j * h->ld + i] = terms[h->term[j]];
    }
    for (size_t j = 0; j < q; j++)
        add_anchor(h, j, n);
    return true;
}

static void subtract_level(const spat_anchors *h, const double *a, double *b, size_t stride)
{
    for (size_t k = 0; k < h->n; k++)
        for (size_t j = 0; j < h->n; j++)
            b[k * stride] -= h->level[k * h->n + j] * a[j * stride] / 2;
}

void spat_anchors_apply(spat_anchors *h, size_t n, double *matrix, size_t ld)
{
    for (size_t k = 0; k < h->n; k++) {
        double *b = h->b + k * h->ld;
        for (size_t i = 0; i < n; i++)
            b[i] = matrix[spat_min(i, h->at[k]) * ld + spat_max(i, h->at[k])];
        for (size_t j = 0; j < h->n; j++)
            h->level[k * h->n + j] = b[h->at[j]];
    }
    double largest = h->n ? fabs(h->level[largest_of(h->level, h->n * h->n)]) : 0;
    double spread = 0; /* gives W about the variance of an increment, for good conditioning */
    for (size_t i = 0; h->n && i < n; i++) {
        subtract_level(h, h->a + i, h->b + i, h->ld);
        spread += matrix[i * ld + i] / 2;
        for (size_t k = 0; k < h->n; k++)
            spread -= h->a[k * h->ld + i] * h->b[k * h->ld + i];
    }
    spread = n > h->n && spread > 0 ? spread / (double)n : largest > 0 ? largest : 1;
    for (size_t k = 0; k < h->n; k++) {
        double *a = h->a + k * h->ld, *b = h->b + k * h->ld;
        h->level[k * h->n + k] += spread;
        for (size_t i = 0; i < n; i++)
            b[i] -= spread * a[i] / 2;
        for (size_t j = 0; j < n; j++)
            for (size_t i = j; i < n; i++)
                matrix[j * ld + i] -= a[i] * b[j] + b[i] * a[j];
    }
}

void spat_anchors_at(const spat_anchors *h, const double *drift, double *a, double *b,
                     size_t stride)
{
    for (size_t k = 0; k < h->n; k++) {
        const double *coefficients = h->a + (k + 1) * h->ld - h->nterms;
        a[k * stride] = 0;
        for (size_t j = 0; j < h->nterms; j++)
            a[k * stride] += coefficients[j] * drift[h->term[j]];
    }
    subtract_level(h, a, b, stride);
}
