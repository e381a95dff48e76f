/* Predictions from a factored system, in the notation of system.h. Targets are the rows of each
 * matrix here, so that the loops over them are contiguous. */
#include <cblas.h>
#include <math.h>
#include <string.h>

#include "core/linalg.h"
#include "krige/system.h"

/* Less than this share of a datum's precision is left when the drift needs that datum. */
#define NEEDED_BY_DRIFT 1e-11

typedef struct {
    size_t m, ld;
    double *nodes;   /* for each node, three rows of ld coordinates */
    double *one;     /* ld: the covariances with one node */
    double *first;   /* ld: those with the first datum, before anchoring */
    double *squares; /* ld: v'v */
    double *support; /* for spat_target_variance() */
    double *uv;      /* m by p: U'v */
    double *v;       /* m by n */
} target_block;

size_t spat_system_rows(size_t m)
{
    size_t ld = spat_round_up(m, SPAT_MAX_LANES);
    return ld % 64 ? ld : ld + SPAT_MAX_LANES; /* as for the system's own columns */
}

size_t spat_system_scratch(const spat_field *field, size_t n, size_t m)
{
    return spat_system_rows(m) * (3 * field->support.nnodes + 3 + field->drift.nterms + n) +
           spat_support_scratch(field) + spat_round_up(2 * n, SPAT_MAX_LANES);
}

static target_block carve(const spat_field *field, size_t m, double *scratch)
{
    target_block b = {.m = m, .ld = spat_system_rows(m), .nodes = scratch};
    b.one = b.nodes + 3 * b.ld * field->support.nnodes;
    b.first = b.one + b.ld;
    b.squares = b.first + b.ld;
    b.support = b.squares + b.ld;
    b.uv = b.support + spat_support_scratch(field);
    b.v = b.uv + b.ld * field->drift.nterms;
    return b;
}

static void place_nodes(const spat_field *field, const target_block *b, const spat_place *places)
{
    for (size_t q = 0; q < field->support.nnodes; q++)
        for (size_t t = 0; t < b->ld; t++) {
            double site[3];
            spat_node_site(field, &places[t < b->m ? t : 0], q, site);
            for (size_t d = 0; d < 3; d++)
                b->nodes[(3 * q + d) * b->ld + t] = site[d];
        }
}

/* The covariances of every target with datum i. Call it on the data in order. */
static void fill_column(const spat_system *s, const target_block *b, size_t i, double *column)
{
    const spat_field *field = s->field;
    const spat_support *support = &field->support;
    const double site[3] = {s->sites[0][i], s->sites[1][i], s->sites[2][i]};
    for (size_t q = 0; q < support->nnodes; q++) {
        const double *x = b->nodes + 3 * q * b->ld, *const nodes[3] = {x, x + b->ld, x + 2 * b->ld};
        field->kernels->covariances(&field->cov, !support->is_block, site, nodes, b->m,
                                    support->is_block ? b->one : column);
        for (size_t t = 0; support->is_block && t < b->m; t++)
            column[t] = (q ? column[t] : 0) + support->weights[q] * b->one[t];
    }
    if (field->cov.bounded)
        return;
    if (i == 0)
        memcpy(b->first, column, b->m * sizeof *column);
    for (size_t t = 0; t < b->m; t++)
        column[t] += s->level - s->first[i] - b->first[t];
}

static double own_variance(const spat_system *s, const target_block *b, const spat_place *place,
                           size_t t)
{
    double variance = spat_target_variance(s->field, place, b->support);
    return s->field->cov.bounded ? variance : variance + s->level - 2 * b->first[t];
}

/* Solves R'g = f. False if a term that the data cannot tell from the others differs at the place.
 */
static bool drift_at(const spat_system *s, const spat_place *place, double *g)
{
    size_t p = s->field->drift.nterms;
    spat_target_drift(s->field, &s->origin, place, g);
    bool estimable = true;
    for (size_t j = 0; j < p; j++) {
        const double *r = s->r + j * p;
        double magnitude = fabs(g[j]);
        for (size_t i = 0; i < j; i++) {
            g[j] -= r[i] * g[i];
            magnitude += fabs(r[i] * g[i]);
        }
        estimable &= r[j] > 0 || fabs(g[j]) <= SPAT_DEPENDENT * magnitude;
        g[j] = r[j] > 0 ? g[j] / r[j] : 0;
    }
    return estimable;
}

/* Turns the rows of b->v, which are zero before datum `from`, into v, and forms v'v and U'v. */
static void whiten_rows(const spat_system *s, const target_block *b, size_t from)
{
    size_t n = s->n - from, p = s->field->drift.nterms;
    spat_solve_rows(n, s->l + from * s->ld + from, s->ld, b->m, b->v, b->ld);
    memset(b->squares, 0, b->m * sizeof *b->squares);
    memset(b->uv, 0, p * b->ld * sizeof *b->uv);
    for (size_t i = 0; i < n; i++) {
        const double *column = b->v + i * b->ld;
#pragma omp simd
        for (size_t t = 0; t < b->m; t++)
            b->squares[t] += column[t] * column[t];
        for (size_t j = 0; j < p; j++) { /* dgemv would round a row by its position */
            double *uv = b->uv + j * b->ld, u = s->u[j * s->n + from + i];
#pragma omp simd
            for (size_t t = 0; t < b->m; t++)
                uv[t] += u * column[t];
        }
    }
}

void spat_system_predict(const spat_system *s, const spat_place *places, size_t m, double *scratch,
                         double *pred, double *var, spat_outcome *outcomes)
{
    const target_block b = carve(s->field, m, scratch);
    size_t p = s->field->drift.nterms;
    place_nodes(s->field, &b, places);
    memset(pred, 0, m * sizeof *pred);
    for (size_t i = 0; i < s->n; i++) {
        double *column = var ? b.v + i * b.ld : b.v, dual = s->dual[i];
        fill_column(s, &b, i, column);
#pragma omp simd
        for (size_t t = 0; t < m; t++)
            pred[t] += dual * column[t];
    }
    if (var)
        whiten_rows(s, &b, 0);

    for (size_t t = 0; t < m; t++) {
        double g[SPAT_MAX_TERMS];
        outcomes[t] = spat_outcome_of(s->condition, drift_at(s, &places[t], g));
        pred[t] += spat_dot(p, g, s->along);
        if (!var)
            continue;
        for (size_t j = 0; j < p; j++)
            g[j] -= b.uv[j * b.ld + t];
        var[t] = own_variance(s, &b, &places[t], t) - b.squares[t] + spat_dot(p, g, g);
    }
}

/* A few columns of covariances at a time stay in the cache for all the sets. */
void spat_system_predict_many(const spat_system *s, const spat_place *places, size_t m,
                              double *scratch, const double *duals, size_t stride, size_t nsets,
                              double *pred)
{
    static const uint32_t columns[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11};
    const size_t run = sizeof columns / sizeof *columns, p = s->field->drift.nterms;
    const target_block b = carve(s->field, m, scratch);
    place_nodes(s->field, &b, places);
    memset(pred, 0, nsets * b.ld * sizeof *pred);
    memset(b.v, 0, spat_min(run, s->n) * b.ld * sizeof *b.v);
    for (size_t first = 0; first < s->n; first += run) {
        size_t count = spat_min(run, s->n - first);
        for (size_t i = 0; i < count; i++)
            fill_column(s, &b, first + i, b.v + i * b.ld);
        for (size_t set = 0; set < nsets; set++)
            s->field->kernels->regress(count, columns, duals + set * stride + first, 1, b.ld, b.v,
                                       pred + set * b.ld);
    }
    for (size_t t = 0; p && t < m; t++) {
        double g[SPAT_MAX_TERMS];
        drift_at(s, &places[t], g);
        for (size_t set = 0; set < nsets; set++)
            pred[set * b.ld + t] += spat_dot(p, g, duals + set * stride + s->n);
    }
}

/* With Q = L'^-1 (I - U U') L^-1, the residual is (Q z)[i] / Q[i][i], of variance 1 / Q[i][i]. */
void spat_system_leave_out(const spat_system *s, size_t start, size_t m, double *scratch,
                           double *residual, double *var, spat_outcome *outcomes)
{
    const target_block b = carve(s->field, m, scratch);
    memset(b.v, 0, b.ld * (s->n - start) * sizeof *b.v);
    for (size_t t = 0; t < m; t++)
        b.v[t * b.ld + t] = 1;
    whiten_rows(s, &b, start);
    for (size_t t = 0; t < m; t++) {
        double precision = b.squares[t];
        for (size_t j = 0; j < s->field->drift.nterms; j++)
            precision -= b.uv[j * b.ld + t] * b.uv[j * b.ld + t];
        outcomes[t] = spat_outcome_of(s->condition, precision > NEEDED_BY_DRIFT * b.squares[t]);
        residual[t] = s->dual[start + t] / precision;
        var[t] = 1 / precision;
    }
}

/* Taking column `skip` of Q from the weights zeroes that one and keeps the rest optimal. */
static bool withdraw(const spat_system *s, size_t skip, double *q, double *weights, double *var)
{
    double unused[SPAT_MAX_TERMS] = {0};
    memset(q, 0, s->n * sizeof *q);
    q[skip] = 1;
    spat_solve_lower(s->n, s->l, s->ld, q);
    double whole = spat_dot(s->n, q, q);
    spat_project_out(s->n, s->field->drift.nterms, s->u, q, unused);
    spat_solve_upper(s->n, s->l, s->ld, q);
    double amount = weights[skip] / q[skip];
    *var += amount * weights[skip];
    for (size_t i = 0; i < s->n; i++)
        weights[i] -= amount * q[i];
    weights[skip] = 0;
    return q[skip] > NEEDED_BY_DRIFT * whole;
}

spat_outcome spat_system_weights(const spat_system *s, const spat_place *place, size_t skip,
                                 double *scratch, double *weights, double *var, double *multiplier)
{
    const target_block b = carve(s->field, 1, scratch);
    size_t n = s->n, p = s->field->drift.nterms;
    double *c = b.v + b.ld, t[SPAT_MAX_TERMS];
    place_nodes(s->field, &b, place);
    for (size_t i = 0; i < n; i++) {
        fill_column(s, &b, i, b.v);
        weights[i] = c[i] = b.v[0];
    }
    spat_solve_lower(n, s->l, s->ld, weights);
    bool estimable = drift_at(s, place, t);
    for (size_t j = 0; j < p; j++)
        t[j] -= spat_dot(n, s->u + j * n, weights);
    double own = own_variance(s, &b, place, 0);
    *var = own - spat_dot(n, weights, weights) + spat_dot(p, t, t);
    for (size_t j = 0; j < p; j++)
        cblas_daxpy((int)n, t[j], s->u + j * n, 1, weights, 1);
    spat_solve_upper(n, s->l, s->ld, weights);
    if (skip < n)
        estimable &= withdraw(s, skip, c + n, weights, var);

    *multiplier = *var - own + spat_dot(n, weights, c);
    if (!s->field->cov.bounded) /* back from the anchored covariances */
        *multiplier += spat_dot(n, weights, s->first) - b.first[0];
    return spat_outcome_of(s->condition, estimable);
}
