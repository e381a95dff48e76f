#include "model/coregion.h"

#include <lapacke.h>
#include <math.h>
#include <string.h>

#include "core/report.h"
#include "spatial/variables.h"

#define ROUNDING 1e-8 /* that a correlation matrix's least eigenvalue may be below zero */

_Static_assert(SPAT_MAX_COREGION >= SPAT_MAX_VARIABLES, "every variable has its sills");

typedef struct {
    spat_coregion *out;
    const char *const *names;
    spat_model shapes[SPAT_MAX_PARTS]; /* each term at unit sill */
    size_t nterms;
} assembly;

static bool same_structure(const spat_structure *a, const spat_structure *b)
{
    bool same = a->family == b->family;
    for (spat_param p = SPAT_PSILL; same && p < SPAT_NPARAMS; p++)
        same = !spat_family_has(a->family, p) || a->param[p] == b->param[p];
    return same;
}

static size_t find_term(const assembly *a, const spat_model *shape)
{
    size_t term = 0;
    for (; term < a->nterms; term++) {
        bool same = a->shapes[term].n == shape->n;
        for (size_t i = 0; same && i < shape->n; i++)
            same = same_structure(&a->shapes[term].structures[i], &shape->structures[i]);
        if (same)
            break;
    }
    return term;
}

/* Takes a structure and its factors from *at on, and returns their sill. */
static double take_term(const spat_model *model, size_t *at, spat_model *shape)
{
    double sill = 1;
    shape->n = 0;
    do {
        spat_structure *s = &shape->structures[shape->n++];
        *s = model->structures[(*at)++];
        sill *= s->param[SPAT_PSILL];
        s->param[SPAT_PSILL] = 1;
    } while (*at < model->n && model->structures[*at].is_factor);
    return sill;
}

static spat_status add_pair(assembly *a, const spat_model *model, size_t v, size_t w,
                            spat_error *err)
{
    spat_coregion *out = a->out;
    for (size_t at = 0; at < model->n;) {
        spat_model shape = {0};
        double sill = take_term(model, &at, &shape);
        bool is_error = shape.structures->family->kind == SPAT_KIND_ERROR;
        if (is_error && v != w && sill != 0)
            return spat_fail(err, SPAT_EINVAL,
                             "the cross model of %s and %s has err, but errors of measurement are "
                             "independent; use nug",
                             a->names[v], a->names[w]);
        if (v == w && sill < 0)
            return spat_fail(err, SPAT_EINVAL,
                             "the model of %s has a negative slope, which only kriging of one "
                             "variable allows",
                             a->names[v]);
        out->error[v] += is_error ? sill : 0;
        if (is_error || sill == 0)
            continue;
        size_t term = find_term(a, &shape);
        if (term == SPAT_MAX_PARTS)
            return spat_fail(err, SPAT_EINVAL, "the variables have more than %d structures in all",
                             SPAT_MAX_PARTS);
        a->nterms += term == a->nterms;
        a->shapes[term] = shape;
        out->sills[term][w][v] = out->sills[term][v][w] += sill;
    }
    return SPAT_OK;
}

static spat_status refuse(const spat_structure *s, const char *why, spat_error *err)
{
    char range[60] = "";
    if (spat_family_has(s->family, SPAT_RANGE))
        spat_append(range, sizeof range, " of range %g", s->param[SPAT_RANGE]);
    return spat_fail(err, SPAT_EINVAL,
                     "the cross model is not valid, and could give negative variances: in %s%s, "
                     "%s. The variables must share each structure of a cross model, with a "
                     "positive semi-definite matrix of sills; vfit fits such a model",
                     s->family->name, range, why);
}

static spat_status check_term(const assembly *a, size_t term, spat_error *err)
{
    enum { MOST = SPAT_MAX_COREGION };
    size_t n = a->out->nvariables;
    double(*sills)[MOST] = a->out->sills[term];
    double correlations[MOST][MOST] = {{0}}, eigenvalues[MOST], work[3 * MOST];
    char why[300] = "";
    for (size_t v = 0; v < n; v++)
        for (size_t w = 0; w <= v; w++) {
            double bound = sqrt(sills[v][v]) * sqrt(sills[w][w]);
            correlations[v][w] = bound > 0 ? sills[v][w] / bound : 0;
            if (fabs(sills[v][w]) <= (1 + ROUNDING) * bound)
                continue;
            spat_append(
                why, sizeof why,
                "the sill %g of %.50s:%.50s is beyond %g, the root of the product of their own",
                sills[v][w], a->names[w], a->names[v], bound);
            return refuse(a->shapes[term].structures, why, err);
        }
    if (LAPACKE_dsyev_work(LAPACK_COL_MAJOR, 'N', 'U', (int)n, (double *)correlations, MOST,
                           eigenvalues, work, 3 * MOST) == 0 &&
        eigenvalues[0] >= -ROUNDING)
        return SPAT_OK;
    return refuse(a->shapes[term].structures,
                  "the correlations of the variables contradict each other", err);
}

static spat_status equalise(spat_coregion *c, const char *const *names, spat_error *err)
{
    double sizes[SPAT_MAX_COREGION] = {0};
    for (size_t v = 0; v < c->nvariables; v++) {
        sizes[v] = c->error[v];
        for (size_t term = 0; term < c->nterms; term++)
            sizes[v] += c->sills[term][v][v] * spat_covariance_scale(&c->terms[term]);
        if (!(sizes[v] > 0))
            return spat_fail(err, SPAT_EINVAL, "the model of %s has no sill", names[v]);
        c->factors[v] = sqrt(sizes[0]) / sqrt(sizes[v]);
        c->error[v] = c->error[v] * c->factors[v] * c->factors[v];
    }
    for (size_t term = 0; term < c->nterms; term++)
        for (size_t v = 0; v < c->nvariables; v++)
            for (size_t w = 0; w < c->nvariables; w++) {
                double *sill = &c->sills[term][v][w];
                *sill = *sill * c->factors[v] * c->factors[w];
                c->at_zero[v][w] += *sill * (c->terms[term].sill + c->terms[term].nugget);
            }
    return SPAT_OK;
}

spat_status spat_coregion_init(spat_coregion *out, const spat_comodel *models,
                               const char *const *names, size_t n, const spat_points *pts,
                               spat_pool *pool, spat_error *err)
{
    if (n < 1 || n > SPAT_MAX_VARIABLES)
        return spat_fail(err, SPAT_EOPTION, "there may be 1 to %d variables", SPAT_MAX_VARIABLES);
    *out = (spat_coregion){.nvariables = n};
    assembly a = {.out = out, .names = names};
    spat_status st = SPAT_OK;
    for (size_t gap = n; gap-- > 0;) /* a missing cross model is the likeliest fault */
        for (size_t v = 0; st == SPAT_OK && v + gap < n; v++) {
            const spat_model *model;
            st = spat_comodel_find(models, names[v], gap ? names[v + gap] : NULL, &model, err);
            if (st == SPAT_OK)
                st = add_pair(&a, model, v, v + gap, err);
        }
    out->nterms = a.nterms;
    for (size_t term = 0; st == SPAT_OK && term < a.nterms; term++)
        if ((st = check_term(&a, term, err)) == SPAT_OK)
            st = spat_covariance_init(&out->terms[term], &a.shapes[term], pts, pool, err);
    return st == SPAT_OK ? equalise(out, names, err) : st;
}
