/* The search for a linear model of coregionalisation, and its result. */
#include <math.h>

#include "core/report.h"
#include "variogram/coregional.h"

typedef struct {
    spat_pool pool;
    spat_joint_classes classes;
    spat_coregional tried[SPAT_NUSUAL];
} fitting;

static spat_status unsolved(spat_error *err)
{
    return spat_fail(err, SPAT_EINVAL,
                     "no sills could be found, as a structure is zero or without meaning at these "
                     "lags; free its range, or use a simpler model");
}

static spat_status fit_template(void *user, size_t i, const spat_model *template_model, double *sum,
                                spat_error *err)
{
    fitting *f = user;
    spat_coregional *c = &f->tried[i];
    spat_status st = spat_coregional_init(c, &f->classes, template_model, &f->pool, err);
    if (st != SPAT_OK)
        return st;
    const spat_fit_problem problem = spat_coregional_problem(c);
    st = spat_fit_search(&problem, &c->best, err);
    *sum = c->best.value;
    return st == SPAT_EINVAL ? unsolved(err) : st;
}

static spat_status add_pair(const spat_coregional *c, spat_model *model, size_t a, size_t b,
                            spat_cofit *out, spat_error *err)
{
    const spat_joint_classes *all = c->classes;
    for (size_t term = 0; term < c->nterms; term++)
        model->structures[c->structure_of[term]].param[SPAT_PSILL] =
            *spat_coregional_sill(c, term, a, b) * all->deviations[a] * all->deviations[b] /
            c->peaks[term];
    model->is_cross = a != b;
    char pair[2 * SPAT_PAIR_NAME] = "";
    spat_append(pair, sizeof pair, "%s%s%s", all->names[a], a == b ? "" : ":",
                a == b ? "" : all->names[b]);
    return spat_comodel_add(&out->models, pair, model, err);
}

static spat_status take_result(const spat_coregional *c, spat_cofit *out, spat_error *err)
{
    size_t k = out->nvariables = c->classes->nvariables;
    double criterion = spat_coregional_sum(c) * c->classes->criterion_scale;
    for (size_t i = 0; i < k * (k + 1) / 2; i++)
        out->criteria[i] = criterion;
    spat_model *model;
    spat_status st = spat_unknowns_result(&c->unknowns, &model, err);
    for (size_t v = 0; st == SPAT_OK && v < k; v++)
        st = add_pair(c, model, v, v, out, err);
    for (size_t a = 0; a < k; a++)
        for (size_t b = a + 1; st == SPAT_OK && b < k; b++)
            st = add_pair(c, model, a, b, out, err);
    spat_model_free(model);
    return st;
}

static spat_status finish(spat_coregional *c, const spat_context *ctx, spat_cofit *out,
                          spat_error *err)
{
    const spat_fit_problem problem = spat_coregional_problem(c);
    spat_unknowns_set_shapes(&c->unknowns, c->best.x);
    spat_fit_diagnose(&problem, &c->best, ctx);
    problem.squares.residuals(c, c->best.x, c->work);
    if (isnan(c->work[0]))
        return unsolved(err);
    spat_coregional_review(c, ctx);
    return take_result(c, out, err);
}

spat_status spat_cofit_linear(const spat_cross_vgram *cross, const spat_model *template_model,
                              const spat_vfit_opts *opts, const spat_context *ctx, spat_cofit *out,
                              spat_error *err)
{
    fitting f = {0};
    size_t chosen = 0;
    spat_status st = spat_joint_classes_init(&f.classes, cross, opts, ctx, &f.pool, err);
    const spat_fit_choice choice = {fit_template, &f, f.classes.fewest, opts->nblock > 0,
                                    f.classes.criterion_scale};
    if (st == SPAT_OK)
        st = spat_fit_choose(&choice, template_model, ctx, &chosen, err);
    if (st == SPAT_OK)
        st = finish(&f.tried[chosen], ctx, out, err);
    spat_pool_release(&f.pool);
    return st;
}
