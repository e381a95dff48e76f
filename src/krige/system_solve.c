/* Predictions from a factored system, in the notation of system.h. Targets are the rows of each
 * matrix here, so that the loops over them are contiguous. */
#include <cblas.h>
#include <math.h>
#include <string.h>

#include "core/linalg.h"
#include "krige/system.h"

typedef struct {
    size_t m, ld;
    double *nodes;   /* for each node, three rows of ld coordinates */
    double *one;     /* ld: the covariances with one node */
    double *a, *b;   /* m by the anchors */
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
    return spat_system_rows(m) * (3 * field->support.nnodes + 2 + 3 * field->drift.nterms + n) +
           spat_support_scratch(&field->support) + spat_system_weights_scratch(n);
}

static target_block carve(const spat_field *field, size_t m, double *scratch)
{
    target_block b = {.m = m, .ld = spat_system_rows(m), .nodes = scratch};
    b.one = b.nodes + 3 * b.ld * field->support.nnodes;
    b.a = b.one + b.ld;
    b.b = b.a + b.ld * field->drift.nterms;
    b.squares = b.b + b.ld * field->drift.nterms;
    b.support = b.squares + b.ld;
    b.uv = b.support + spat_support_scratch(&field->support);
    b.v = b.uv + b.ld * field->drift.nterms;
    return b;
}

static void fill_plain_column(const spat_system *s, const target_block *b, size_t i, double *column)
{
    const spat_field *field = s->field;
    const spat_support *support = &field->support;
    const double site[3] = {s->sites[0][i], s->sites[1][i], s->sites[2][i]};
    for (size_t q = 0; q < support->nnodes; q++) {
        const double *x = b->nodes + 3 * q * b->ld, *const nodes[3] = {x, x + b->ld, x + 2 * b->ld};
        spat_field_covariances(field, !support->is_block, s->variables ? s->variables[i] : 0, site,
                               nodes, NULL, b->m, support->is_block ? b->one : column);
        for (size_t t = 0; support->is_block && t < b->m; t++)
            column[t] = (q ? column[t] : 0) + support->weights[q] * b->one[t];
    }
}

static void place_targets(const spat_system *s, const target_block *b, const spat_place *places)
{
    const spat_field *field = s->field;
    for (size_t q = 0; q < field->support.nnodes; q++)
        for (size_t t = 0; t < b->ld; t++) {
            double site[3];
            spat_node_site(field, &places[t < b->m ? t : 0], q, site);
            for (size_t d = 0; d < 3; d++)
                b->nodes[(3 * q + d) * b->ld + t] = site[d];
        }
    for (size_t k = 0; k < s->anchors.n; k++)
        fill_plain_column(s, b, s->anchors.at[k], b->b + k * b->ld);
    for (size_t t = 0; s->anchors.n && t < b->m; t++) {
        double drift[SPAT_MAX_TERMS];
        spat_target_drift(field, &s->origin, &places[t], drift);
        spat_anchors_at(&s->anchors, drift, b->a + t, b->b + t, b->ld);
    }
}

/* The covariances of every target with datum i. */
static void fill_column(const spat_system *s, const target_block *b, size_t i, double *column)
{
    const spat_anchors *h = &s->anchors;
    fill_plain_column(s, b, i, column);
    for (size_t k = 0; k < h->n; k++) {
        const double own_a = h->a[k * h->ld + i], own_b = h->b[k * h->ld + i];
#pragma omp simd
        for (size_t t = 0; t < b->m; t++)
            column[t] -= own_a * b->b[k * b->ld + t] + own_b * b->a[k * b->ld + t];
    }
}

bool spat_system_whiten_drift(const spat_system *s, double *g)
{
    size_t p = s->field->drift.nterms;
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

static bool drift_at(const spat_system *s, const spat_place *place, double *g)
{
    spat_target_drift(s->field, &s->origin, place, g);
    return spat_system_whiten_drift(s, g);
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
                         bool with_var, spat_estimate *estimates, spat_outcome *outcomes)
{
    const target_block b = carve(s->field, m, scratch);
    double pred[SPAT_TARGET_BLOCK];
    size_t p = s->field->drift.nterms;
    place_targets(s, &b, places);
    memset(pred, 0, m * sizeof *pred);
    for (size_t i = 0; i < s->n; i++) {
        double *column = with_var ? b.v + i * b.ld : b.v, dual = s->dual[i];
        fill_column(s, &b, i, column);
#pragma omp simd
        for (size_t t = 0; t < m; t++)
            pred[t] += dual * column[t];
    }
    if (with_var)
        whiten_rows(s, &b, 0);

    for (size_t t = 0; t < m; t++) {
        double g[SPAT_MAX_TERMS];
        outcomes[t] = spat_outcome_of(s->condition, drift_at(s, &places[t], g));
        spat_estimate *e = &estimates[t];
        *e = (spat_estimate){
            .var = NAN, .mean = spat_dot(p, g, s->along), .mean_var = spat_dot(p, g, g)};
        e->pred = pred[t] + e->mean;
        if (!with_var)
            continue;
        e->own = spat_target_variance(s->field, &places[t], b.support);
        e->var = e->own - b.squares[t];
        for (size_t k = 0; k < s->anchors.n; k++)
            e->var -= 2 * b.a[k * b.ld + t] * b.b[k * b.ld + t];
        for (size_t j = 0; j < p; j++) {
            double unmet = g[j] - b.uv[j * b.ld + t];
            e->var += unmet * unmet;
            e->multiplier += unmet * g[j];
        }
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
    place_targets(s, &b, places);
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

/* With Q = L'^-1 (I - U U') L^-1, the residual is (Q z)[i] / Q[i][i], of variance 1 / Q[i][i]. The
 * datum moves the estimated drift by its leverage times that residual. */
void spat_system_leave_out(const spat_system *s, size_t start, size_t m, double *scratch,
                           spat_estimate *estimates, spat_outcome *outcomes)
{
    const spat_field *field = s->field;
    const target_block b = carve(field, m, scratch);
    size_t p = field->drift.nterms;
    memset(b.v, 0, b.ld * (s->n - start) * sizeof *b.v);
    for (size_t t = 0; t < m; t++)
        b.v[t * b.ld + t] = 1;
    whiten_rows(s, &b, start);
    for (size_t t = 0; t < m; t++) {
        size_t row = s->rows[start + t];
        const spat_place place = spat_datum_place(field, row);
        double g[SPAT_MAX_TERMS], precision = b.squares[t], leverage = 0;
        drift_at(s, &place, g);
        for (size_t j = 0; j < p; j++) {
            precision -= b.uv[j * b.ld + t] * b.uv[j * b.ld + t];
            leverage += g[j] * b.uv[j * b.ld + t];
        }
        outcomes[t] =
            spat_outcome_of(s->condition, precision > SPAT_NEEDED_BY_DRIFT * b.squares[t]);
        double residual = s->dual[start + t] / precision, own = field->support.variance;
        estimates[t] =
            (spat_estimate){.pred = field->value[row] - residual,
                            .var = 1 / precision - (spat_datum_variance(field, row) - own),
                            .own = own,
                            .multiplier = leverage / precision,
                            .mean = spat_dot(p, g, s->along) - leverage * residual,
                            .mean_var = spat_dot(p, g, g) + leverage * leverage / precision};
    }
}
