/* The weights at one target, in the notation of system.h. A datum is withheld by giving it a term
 * of the drift to itself. */
#include <cblas.h>
#include <math.h>
#include <string.h>

#include "core/linalg.h"
#include "krige/system.h"

size_t spat_system_weights_scratch(size_t n)
{
    return (1 + SPAT_MAX_VARIABLES) * spat_round_up(n, SPAT_MAX_LANES);
}

static void fill_target(const spat_system *s, const spat_place *place, double *one, double *c)
{
    const spat_support *support = spat_support_at(s->field, place);
    memset(c, 0, s->n * sizeof *c);
    for (size_t q = 0; q < support->nnodes; q++) {
        double site[3];
        spat_node_site(s->field, place, q, site);
        spat_system_covariances(s, !support->is_block, place->variable, site, one);
        cblas_daxpy((int)s->n, support->weights[q], one, 1, c, 1);
    }
}

/* Anchors c, and returns what that takes from the target's variance. */
static double anchor_target(const spat_system *s, const double *drift, double *c)
{
    const spat_anchors *h = &s->anchors;
    double a[SPAT_MAX_TERMS], b[SPAT_MAX_TERMS];
    for (size_t k = 0; k < h->n; k++)
        b[k] = c[h->at[k]];
    spat_anchors_at(h, drift, a, b, 1);
    for (size_t k = 0; k < h->n; k++)
        for (size_t i = 0; i < s->n; i++)
            c[i] -= h->a[k * h->ld + i] * b[k] + h->b[k * h->ld + i] * a[k];
    return 2 * spat_dot(h->n, a, b);
}

/* Extends U by a column for each withheld datum, in u, and g and `along` to match. False if the
 * drift cannot do without them. */
static bool extend_drift(const spat_system *s, const spat_withheld *withheld, double *u, double *g,
                         double *along)
{
    size_t n = s->n, p = s->field->drift.nterms;
    bool estimable = true;
    for (size_t k = 0; k < withheld->n; k++) {
        double *column = memset(u + k * n, 0, n * sizeof *u);
        double r[SPAT_MAX_TERMS + SPAT_MAX_VARIABLES] = {0};
        column[withheld->at[k]] = 1;
        spat_solve_lower(n, s->l, s->ld, column);
        double whole = spat_dot(n, column, column);
        spat_project_out(n, p, s->u, column, r);
        spat_project_out(n, k, u, column, r + p);
        double left = spat_dot(n, column, column), implied = spat_dot(p + k, r, g);
        bool is_new = left > SPAT_NEEDED_BY_DRIFT * whole;
        estimable &=
            is_new || implied * implied <= SPAT_NEEDED_BY_DRIFT * whole * spat_dot(p, g, g);
        double scale = is_new ? 1 / sqrt(left) : 0;
        cblas_dscal((int)n, scale, column, 1);
        g[p + k] = -implied * scale;
        along[p + k] = (s->dual[withheld->at[k]] - spat_dot(k, r + p, along + p)) * scale;
    }
    return estimable;
}

spat_outcome spat_system_weights(const spat_system *s, const spat_place *place,
                                 const spat_withheld *withheld, double *scratch, spat_solution *out)
{
    size_t n = s->n, p = s->field->drift.nterms;
    double g[SPAT_MAX_TERMS + SPAT_MAX_VARIABLES], along[SPAT_MAX_TERMS + SPAT_MAX_VARIABLES];
    double *v = out->weights, *further = scratch + spat_round_up(n, SPAT_MAX_LANES);
    spat_estimate *e = &out->estimate;
    *e = (spat_estimate){.own = spat_target_variance(s->field, place, scratch)};
    fill_target(s, place, scratch, out->covariances);
    spat_target_drift(s->field, &s->origin, place, g);
    e->var = e->own - anchor_target(s, g, memcpy(v, out->covariances, n * sizeof *v));
    spat_solve_lower(n, s->l, s->ld, v);
    e->var -= spat_dot(n, v, v);
    out->simple_sum = p ? s->r[0] * spat_dot(n, s->u, v) : NAN;

    bool estimable = spat_system_whiten_drift(s, g);
    memcpy(along, s->along, p * sizeof *along);
    estimable &= extend_drift(s, withheld, further, g, along);
    for (size_t j = 0; j < p + withheld->n; j++) {
        const double *u = j < p ? s->u + j * n : further + (j - p) * n;
        double t = g[j] - spat_dot(n, u, v);
        e->var += t * t;
        e->mean += g[j] * along[j];
        e->mean_var += g[j] * g[j];
        cblas_daxpy((int)n, t, u, 1, v, 1);
    }
    spat_solve_upper(n, s->l, s->ld, v);
    for (size_t k = 0; k < withheld->n; k++)
        v[withheld->at[k]] = 0;
    for (size_t i = 0; i < n; i++)
        e->pred += v[i] * s->field->value[s->rows[i]];
    e->multiplier = e->var - e->own + spat_dot(n, v, out->covariances);
    return spat_outcome_of(s->condition, estimable);
}
