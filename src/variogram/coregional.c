#include "variogram/coregional.h"

#include <math.h>
#include <string.h>

#include "core/report.h"

static spat_status list_terms(spat_coregional *c, spat_model *model, spat_error *err)
{
    for (size_t i = 0; i < model->n; i++) {
        spat_structure *s = &model->structures[i];
        if (s->is_factor ? s->free[SPAT_PSILL] || s->param[SPAT_PSILL] != 1 : !s->free[SPAT_PSILL])
            return spat_fail(
                err, SPAT_EOPTION, "%s has a sill for each pair of variables, so that cannot be %s",
                s->is_factor ? "the first of a product" : s->family->name,
                s->is_factor ? "given to a factor" : "held; write ? for it, or give --separate");
        if (!s->is_factor)
            c->structure_of[c->nterms++] = i;
        s->free[SPAT_PSILL] = false;
        s->param[SPAT_PSILL] = 1;
    }
    return SPAT_OK;
}

/* Each pair needs a class for each of its sills; the variables' own must also give the shapes. */
static spat_status check_counts(const spat_coregional *c, spat_error *err)
{
    const spat_joint_classes *all = c->classes;
    for (size_t first = 0, end = 0; first < all->n; first = end) {
        size_t a = all->of[first].a, b = all->of[first].b;
        while (end < all->n && all->of[end].a == a && all->of[end].b == b)
            end++;
        size_t needed = c->nterms + (a == b ? c->unknowns.n : 0);
        if (end - first < needed)
            return spat_fail(err, SPAT_EINVAL,
                             "the model has %zu free parameters for %s%s%s, whose variogram has "
                             "only %zu class%s; use more lags, or a simpler model",
                             needed, all->names[a], a == b ? "" : ":", a == b ? "" : all->names[b],
                             end - first, end - first == 1 ? "" : "es");
    }
    return SPAT_OK;
}

spat_status spat_coregional_init(spat_coregional *c, const spat_joint_classes *classes,
                                 const spat_model *template_model, spat_pool *pool, spat_error *err)
{
    *c = (spat_coregional){.classes = classes, .unknowns = classes->span};
    spat_model model = *template_model;
    spat_status st = spat_template_check(&model, &classes->lags, err);
    if (st == SPAT_OK && classes->is_pseudo)
        st = spat_pseudo_check(&model, err);
    if (st == SPAT_OK)
        st = list_terms(c, &model, err);
    if (st == SPAT_OK)
        st = spat_unknowns_list(&c->unknowns, &model, err);
    if (st != SPAT_OK || (st = check_counts(c, err)) != SPAT_OK)
        return st;
    spat_sills_init(&c->sills, classes->nvariables, c->nterms, pool);
    c->work = SPAT_RAW(pool, classes->n * (2 * c->unknowns.n + 2), double);
    return spat_curves_init(&c->curves, &classes->lags, &model, pool, err);
}

/* A class's weighted model, as a sum of sills times coefficients. */
typedef struct {
    size_t n, sill[3 * SPAT_MAX_STRUCTURES];
    double coefficient[3 * SPAT_MAX_STRUCTURES];
} design_row;

static void add_entry(const spat_coregional *c, size_t term, size_t a, size_t b, double times,
                      design_row *row)
{
    if (a != b && spat_coregional_term(c, term)->family->kind == SPAT_KIND_ERROR)
        return;
    const double *deviations = c->classes->deviations;
    row->sill[row->n] = spat_sill_index(&c->sills, term, a, b);
    row->coefficient[row->n++] = times * deviations[a] * deviations[b] / c->peaks[term];
}

static void design(const spat_coregional *c, const spat_joint_class *own, design_row *row)
{
    row->n = 0;
    for (size_t term = 0; term < c->nterms; term++) {
        size_t s = c->structure_of[term], a = own->a, b = own->b;
        double gamma = c->curves.gammas[s * c->curves.lags.n + own->lag];
        if (own->is_pseudo) { /* the mean of the variances, less the cross-covariance */
            double variance = c->curves.variances[s];
            add_entry(c, term, a, a, own->weight * variance / 2, row);
            add_entry(c, term, b, b, own->weight * variance / 2, row);
            gamma = (own->at_zero ? 0 : gamma) - variance;
        }
        add_entry(c, term, a, b, own->weight * gamma, row);
    }
}

static void set_shapes(spat_coregional *c, const double *x)
{
    spat_unknowns_set_shapes(&c->unknowns, x);
    spat_curves_update(&c->curves, &c->unknowns.model);
    size_t n = c->curves.lags.n;
    for (size_t term = 0; term < c->nterms; term++) {
        c->peaks[term] = 0;
        for (size_t i = 0; i < n; i++)
            c->peaks[term] = fmax(c->peaks[term], c->curves.gammas[c->structure_of[term] * n + i]);
    }
}

static bool fit_sills(spat_coregional *c, const double *x, bool roughly)
{
    set_shapes(c, x);
    spat_sills *s = &c->sills;
    memset(s->curvature, 0, s->n * s->n * sizeof *s->curvature);
    memset(s->pull, 0, s->n * sizeof *s->pull);
    s->constant = 0;
    for (const spat_joint_class *own = c->classes->of; own < c->classes->of + c->classes->n;
         own++) {
        design_row row;
        design(c, own, &row);
        double target = own->weight * own->gamma;
        s->constant += target * target / 2;
        for (size_t i = 0; i < row.n; i++) {
            s->pull[row.sill[i]] += row.coefficient[i] * target;
            for (size_t j = 0; j < row.n; j++)
                s->curvature[row.sill[j] * s->n + row.sill[i]] +=
                    row.coefficient[i] * row.coefficient[j];
        }
    }
    return spat_sills_solve(s, roughly);
}

static double residual_of(const spat_coregional *c, const spat_joint_class *own)
{
    design_row row;
    design(c, own, &row);
    double residual = own->weight * own->gamma;
    for (size_t i = 0; i < row.n; i++)
        residual -= row.coefficient[i] * c->sills.x[row.sill[i]];
    return residual;
}

double spat_coregional_sum(const spat_coregional *c)
{
    double sum = 0;
    for (size_t i = 0; i < c->classes->n; i++)
        sum += pow(residual_of(c, &c->classes->of[i]), 2);
    return sum;
}

static void residuals(void *user, const double *x, double *r)
{
    spat_coregional *c = user;
    bool solved = fit_sills(c, x, false);
    for (size_t i = 0; i < c->classes->n; i++)
        r[i] = solved ? residual_of(c, &c->classes->of[i]) : NAN;
}

static double settle(void *user, double *x)
{
    return fit_sills(user, x, true) ? spat_coregional_sum(user) : INFINITY;
}

spat_fit_problem spat_coregional_problem(spat_coregional *c)
{
    spat_unknowns *u = &c->unknowns;
    return (spat_fit_problem){
        .unknowns = u,
        .squares = {u->n, c->classes->n, u->lower, u->upper, residuals, c, c->work},
        .settle = settle,
        .height = (double)c->classes->nvariables};
}
