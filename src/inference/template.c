/* A template: a model expression whose parameters may be left open. */
#include <string.h>

#include "inference/fitting.h"

static const struct {
    const char *name;
    const spat_pp_estimator *estimator;
    spat_ppfit_method method, other;
} models[] = {
    {"poisson", &spat_poisson_estimator, SPAT_PPFIT_LIKELIHOOD, 0},
    {"loglinear", &spat_loglinear_estimator, SPAT_PPFIT_LIKELIHOOD, 0},
    {"thomas", &spat_contrast_estimator, SPAT_PPFIT_CONTRAST, 0},
    {"matclust", &spat_contrast_estimator, SPAT_PPFIT_CONTRAST, 0},
    {"lgcp", &spat_contrast_estimator, SPAT_PPFIT_CONTRAST, 0},
    {"matern1", &spat_contrast_estimator, SPAT_PPFIT_CONTRAST, 0},
    {"matern2", &spat_contrast_estimator, SPAT_PPFIT_CONTRAST, 0},
    {"strauss", &spat_gibbs_estimator, SPAT_PPFIT_PSEUDOLIKELIHOOD, SPAT_PPFIT_LIKELIHOOD},
    {"hardcore", &spat_gibbs_estimator, SPAT_PPFIT_PSEUDOLIKELIHOOD, SPAT_PPFIT_LIKELIHOOD},
    {"pairpiece", &spat_gibbs_estimator, SPAT_PPFIT_PSEUDOLIKELIHOOD, SPAT_PPFIT_LIKELIHOOD}};

enum { NMODELS = sizeof models / sizeof *models };

static spat_word word_of(const char *text)
{
    return (spat_word){text, (int)strnlen(text, SPAT_PP_NAME_SIZE)};
}

static spat_status choose_estimator(spat_fitting *f, spat_word name, spat_error *err)
{
    static const char *const methods[] = {"", "contrast", "pl", "ml"};
    char known[200] = "";
    size_t m = 0;
    for (; m < NMODELS && !spat_word_is(name, models[m].name); m++)
        spat_append(known, sizeof known, "%s%s", m ? ", " : "", models[m].name);
    if (m == NMODELS)
        return spat_fail(err, SPAT_EOPTION, "'%.*s' is not among the models that can be fitted: %s",
                         name.length, name.text, known);
    f->estimator = models[m].estimator;
    spat_ppfit_method method = f->opts.method = f->opts.method ? f->opts.method : models[m].method;
    if (method != models[m].method && method != models[m].other)
        return spat_fail(err, SPAT_EOPTION, "%s is fitted by --method %s%s%s", models[m].name,
                         methods[models[m].method], models[m].other ? " or " : "",
                         methods[models[m].other]);
    return SPAT_OK;
}

/* A free parameter holds its start for now, or else 1, so that it is checked as any other is. */
static spat_status read_arguments(spat_fitting *f, const spat_term *term, spat_process *process,
                                  spat_error *err)
{
    spat_status st = SPAT_OK;
    for (size_t i = 0; st == SPAT_OK && i < term->narguments; i++) {
        const spat_argument *a = &term->arguments[i];
        spat_pp_param param;
        if ((st = spat_process_find(process, a->name, i, &param, err)) != SPAT_OK)
            break;
        st = spat_process_set(process, a->name, i, isnan(a->value) ? 1 : a->value, err);
        f->is_free[param] = a->free;
        f->start[param] = a->free ? a->value : NAN;
    }
    return st;
}

static spat_status name_covariates(const spat_ppfit_opts *o, spat_process *process, spat_error *err)
{
    spat_status st = SPAT_OK;
    for (size_t g = 0; st == SPAT_OK && g < o->ngrids; g++) {
        const char *name = o->grids[g].column;
        spat_pp_param param = SPAT_PP_NONE;
        if (name && *name)
            st = spat_process_find(process, word_of(name), 0, &param, err);
        if (st == SPAT_OK && param < SPAT_PP_COVARIATE)
            st = spat_fail(err, SPAT_EOPTION,
                           "a covariate needs a name that is not one of loglinear's parameters, as "
                           "in --covariate-grid height=FILE");
    }
    return st;
}

static spat_status read_template(spat_fitting *f, spat_error *err)
{
    const spat_ppfit_opts *o = &f->opts;
    spat_term terms[SPAT_MAX_PROCESS_TERMS];
    spat_process process = {0};
    size_t n;
    spat_status st = spat_expression_parse(o->model ? o->model : "poisson", terms,
                                           SPAT_MAX_PROCESS_TERMS, &n, err);
    if (st != SPAT_OK || n > 1)
        return st != SPAT_OK
                   ? st
                   : spat_fail(err, SPAT_EOPTION, "a sum or product of models cannot be fitted");
    bool varies = o->trend || o->ngrids;
    if (varies && spat_word_is(terms->name, "poisson") && !terms->narguments)
        terms->name = word_of("loglinear");
    if (varies && !spat_word_is(terms->name, "loglinear"))
        return spat_fail(err, SPAT_EOPTION,
                         "--trend and --covariate-grid are for loglinear, or a bare poisson");
    if ((st = choose_estimator(f, terms->name, err)) == SPAT_OK)
        st = spat_process_add(&process, terms->name, false, err);
    if (st == SPAT_OK)
        st = name_covariates(o, &process, err);
    if (st == SPAT_OK)
        st = read_arguments(f, terms, &process, err);
    f->term = process.terms[0];
    for (int p = 0; p < SPAT_PP_NPARAMS; p++)
        f->term.param[p] = f->is_free[p] ? NAN : f->term.param[p];
    return st;
}

static const char *conflict_in(const spat_ppfit_opts *o, unsigned reads)
{
    if (!(o->rmin >= 0 && o->rmax >= 0 && o->rmax <= SPAT_MAX_MAGNITUDE))
        return "--rmin and --rmax must be from 0 to 1e100";
    if (!(o->power >= 0 && o->power <= 4))
        return "--power must be positive, and at most 4";
    if (o->steps > SPAT_MAX_STEPS || (o->steps && o->steps < 4))
        return "--steps must be from 4 to 100000";
    if ((o->rmin > 0 || o->rmax > 0 || o->steps) && !(reads & SPAT_READS_DISTANCES))
        return "--rmin, --rmax and --steps are for a contrast, or a range that is free";
    if ((o->power > 0 || o->divisor) && !(reads & SPAT_READS_CONTRAST))
        return "--power and --divisor are for a model that is fitted by contrast";
    if (o->pieces && !(reads & SPAT_READS_PIECES))
        return "--pieces is for a pairpiece whose distances are not given";
    if (o->samples && !(reads & SPAT_READS_SAMPLES))
        return "--samples is for a pair potential with --method ml";
    if (o->correction && !(reads & SPAT_READS_CORRECTION))
        return "a Poisson likelihood needs no --correction";
    return NULL;
}

spat_status spat_fitting_open(spat_fitting *f, const spat_ppfit_opts *opts, spat_error *err)
{
    *f = (spat_fitting){.opts = *opts, .criterion = NAN};
    for (int p = 0; p < SPAT_PP_NPARAMS; p++)
        f->start[p] = f->errors[p].se = f->errors[p].lo = f->errors[p].hi = NAN;
    spat_status st = read_template(f, err);
    if (st == SPAT_OK)
        st = f->estimator->open(f, err);
    const char *conflict = st == SPAT_OK ? conflict_in(opts, f->reads) : NULL;
    return conflict ? spat_fail(err, SPAT_EOPTION, "%s", conflict) : st;
}

spat_status spat_ppfit_check(const spat_ppfit_opts *opts, bool *is_random, spat_error *err)
{
    spat_fitting f;
    spat_status st = spat_fitting_open(&f, opts, err);
    *is_random = f.reads & SPAT_READS_SAMPLES;
    return st;
}

spat_status spat_ppfit_process(const spat_ppfit *fit, spat_process **out, spat_error *err)
{
    *out = NULL;
    spat_process process = {0};
    spat_status st = spat_process_add(&process, word_of(fit->model), false, err);
    for (const spat_ppfit_term *t = fit->terms; st == SPAT_OK && t < fit->terms + fit->n; t++)
        st = spat_process_set(&process, word_of(t->name), 0, t->estimate, err);
    return st == SPAT_OK ? spat_process_copy(&process, out, err) : st;
}
