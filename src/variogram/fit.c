/* The least-squares fit of one variogram. */
#include <math.h>

#include "core/report.h"
#include "variogram/criterion.h"

typedef struct {
    spat_pool pool;
    spat_criterion blank, criteria[SPAT_NUSUAL];
    spat_attempt best[SPAT_NUSUAL];
} fitting;

static spat_status fit_template(void *user, size_t i, const spat_model *template_model, double *sum,
                                spat_error *err)
{
    fitting *f = user;
    f->criteria[i] = f->blank;
    spat_status st = spat_criterion_use(&f->criteria[i], template_model, &f->pool, err);
    if (st != SPAT_OK)
        return st;
    const spat_fit_problem problem = spat_criterion_problem(&f->criteria[i]);
    st = spat_fit_search(&problem, &f->best[i], err);
    *sum = f->best[i].value;
    return st;
}

static spat_status finish(spat_criterion *c, spat_attempt *best, const spat_context *ctx,
                          spat_fit *out, spat_error *err)
{
    const spat_fit_problem problem = spat_criterion_problem(c);
    spat_criterion_set(c, best->x);
    spat_fit_diagnose(&problem, best, ctx);
    out->criterion = best->value * c->criterion_scale;
    return spat_unknowns_result(&c->unknowns, &out->model, err);
}

spat_status spat_vfit_whitened(const spat_vgram *vgram, const spat_model *template_model,
                               const spat_vfit_opts *opts, const double *whitener,
                               const spat_context *ctx, spat_fit *out, spat_error *err)
{
    *out = (spat_fit){.criterion = NAN};
    fitting f = {0};
    size_t chosen = 0;
    spat_status st = spat_criterion_init(&f.blank, vgram, opts, ctx, &f.pool, err);
    f.blank.whitener = whitener;
    const spat_fit_choice choice = {fit_template, &f, f.blank.nclasses, opts->nblock > 0,
                                    f.blank.criterion_scale};
    if (st == SPAT_OK)
        st = spat_fit_choose(&choice, template_model, ctx, &chosen, err);
    if (st == SPAT_OK)
        st = finish(&f.criteria[chosen], &f.best[chosen], ctx, out, err);
    spat_pool_release(&f.pool);
    return st;
}

spat_status spat_vfit(const spat_vgram *vgram, const spat_model *template_model,
                      const spat_vfit_opts *opts, const spat_context *ctx, spat_fit *out,
                      spat_error *err)
{
    const spat_vfit_opts chosen = opts ? *opts : (spat_vfit_opts){0};
    *out = (spat_fit){.criterion = NAN};
    if (chosen.method >= SPAT_VFIT_GLS)
        return spat_fail(err, SPAT_EOPTION, "gls, ml and reml need the data, and not a variogram");
    return spat_vfit_whitened(vgram, template_model, &chosen, NULL, ctx, out, err);
}
