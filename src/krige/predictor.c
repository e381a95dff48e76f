/* Setting up a predictor. */
#include "krige/predictor.h"

#include <math.h>
#include <stdlib.h>

#include "core/report.h"
#include "model/model.h"
#include "model/variables.h"

/* In the order of spat_diagnosis. */
static const char *const diagnostics[] = {"n", "dist", "negative", "sk_sum", "multiplier", "slope"};
enum { NDIAGNOSTICS = sizeof diagnostics / sizeof *diagnostics };
_Static_assert(sizeof(spat_diagnosis) == NDIAGNOSTICS * sizeof(double), "each has a name");

typedef struct {
    const char *name;
    bool chosen;
} choice;

static spat_status refuse_with(choice one, const choice *others, spat_error *err)
{
    for (; one.chosen && others->name; others++)
        if (others->chosen)
            return spat_fail(err, SPAT_EOPTION, "%s does not go with %s", one.name, others->name);
    return SPAT_OK;
}

static spat_status check_together(const spat_predict_opts *o, const spat_variables *v,
                                  spat_error *err)
{
    static const char *const methods[] = {"", "--method indicator", "--method probability",
                                          "--method disjunctive"};
    static const char *const rules[] = {"", "--rule nonnegative", "--rule constrained",
                                        "--rule median", "--rule lower-median"};
    const spat_krige_opts *k = &o->krige;
    const spat_transform_kind kind = o->recoding.transform.kind;
    const bool is_disjunctive = o->method == SPAT_PREDICT_DISJUNCTIVE;
    const choice method = {methods[o->method], o->method != SPAT_PREDICT_GAUSSIAN},
                 transform = {"--transform",
                              kind && !(is_disjunctive && kind == SPAT_TRANSFORM_NORMAL)},
                 block = {"--block; --affine approximates it, and simgrf can simulate it",
                          k->nblock > 0},
                 rule = {rules[k->rule], k->rule != SPAT_RULE_OPTIMAL},
                 nonlinear = {rule.name, k->rule > SPAT_RULE_NONNEGATIVE},
                 collocated = {"--collocated", o->collocated != NULL},
                 diagnosed = {"--diagnostics", o->diagnostics},
                 vecchia = {"--vecchia", k->vecchia > 0}, polish = {"--medpolish", k->medpolish},
                 several = {"several columns in --value", v->n > 1},
                 winsor = {o->robust ? "--robust" : "--winsor", o->winsor > 0},
                 error = {"--error", v->of->error != NULL};
    const choice *const conflicts[] = {
        (choice[]){method,
                   transform,
                   block,
                   collocated,
                   diagnosed,
                   several,
                   winsor,
                   error,
                   polish,
                   nonlinear,
                   {0}},
        (choice[]){{method.name, is_disjunctive},
                   {"--mean", k->has_mean || o->nmeans},
                   {"--trend", k->trend != 0},
                   {"--covariates", v->of->ncovariates > 0},
                   rule,
                   {0}},
        (choice[]){{method.name, o->method == SPAT_PREDICT_PROBABILITY}, vecchia, rule, {0}},
        (choice[]){transform, block, rule, collocated, {0}},
        (choice[]){
            collocated, {"--block", block.chosen}, rule, diagnosed, vecchia, polish, several, {0}},
        (choice[]){diagnosed, vecchia, rule, {0}},
        (choice[]){{"--affine", o->affine > 0}, {"--block", block.chosen}, {0}},
        (choice[]){{"--exceed", o->recoding.nlevels > 0}, nonlinear, {0}},
        NULL};
    spat_status st = SPAT_OK;
    for (size_t i = 0; st == SPAT_OK && conflicts[i]; i++)
        st = refuse_with(conflicts[i][0], conflicts[i] + 1, err);
    return st;
}

static const char *fault_in(const spat_predict_opts *o)
{
    if (o->method > SPAT_PREDICT_DISJUNCTIVE || o->krige.rule > SPAT_RULE_LOWER_MEDIAN ||
        !(o->winsor >= 0))
        return "the method, the rule or the Winsorising limit is not usable";
    if (o->recoding.nlevels > SPAT_MAX_LEVELS || o->hermite > SPAT_MAX_LEVELS)
        return "--exceed may have at most 100 levels, and --hermite at most 100 terms";
    if (o->hermite && o->method != SPAT_PREDICT_DISJUNCTIVE)
        return "--hermite needs --method disjunctive";
    if (!o->recoding.nlevels && o->method && o->method != SPAT_PREDICT_DISJUNCTIVE)
        return "--method indicator and probability need the levels of --exceed";
    if (!(o->affine >= 0 && o->affine <= 1) || (o->affine > 0 && !o->recoding.nlevels))
        return "--affine is a ratio of variances, at most 1, and needs --exceed";
    for (size_t i = 0; i < o->nmeans; i++)
        if (!(fabs(o->means[i]) <= SPAT_MAX_MAGNITUDE))
            return "--mean is not a usable number";
    return NULL;
}

bool spat_takes_repeats(const spat_variables *v, size_t i, const spat_comodel *models,
                        spat_predict_method method)
{
    if (method != SPAT_PREDICT_GAUSSIAN && method != SPAT_PREDICT_INDICATOR)
        return false;
    const char *name = method == SPAT_PREDICT_GAUSSIAN ? v->names[i] : ""; /* all the levels' */
    const spat_model *model;
    return v->of[i].error || (spat_comodel_find(models, name, NULL, &model, NULL) == SPAT_OK &&
                              spat_model_has_error(model));
}

static spat_status merge(spat_predictor *p, spat_variables *v, spat_error *err)
{
    spat_status st = SPAT_OK;
    for (size_t i = 0; st == SPAT_OK && i < v->n; i++) {
        bool takes_repeats = spat_takes_repeats(v, i, p->models, p->opts.method);
        st = spat_merge_duplicates(&v->of[i], takes_repeats && !(i && p->whole_sites),
                                   p->opts.krige.duplicates, &p->ctx, &p->merged[i], err);
        v->of[i] = p->merged[i].pts;
        p->setup.shared_sites |= p->merged[i].shared_sites;
    }
    return st;
}

static bool name_layers(spat_predictor *p)
{
    const spat_recoding *r = &p->opts.recoding;
    if (!(p->names = SPAT_RAW(&p->pool, 2 + r->nlevels + NDIAGNOSTICS, const char *)))
        return false;
    p->names[p->nlayers++] = "pred";
    p->names[p->nlayers++] = "var";
    for (size_t i = 0; i < r->nlevels; i++) {
        char name[SPAT_LEVEL_NAME];
        spat_level_name(r->levels[i], name);
        p->names[p->nlayers++] = spat_pool_string(&p->pool, name);
    }
    for (size_t i = 0; p->opts.diagnostics && i < NDIAGNOSTICS; i++)
        p->names[p->nlayers++] = diagnostics[i];
    return !p->pool.failed;
}

spat_status spat_predictor_prepare(spat_predictor *p, const spat_variables *variables,
                                   spat_error *err)
{
    const spat_predict_opts *o = &p->opts;
    if (variables->n < 1 || variables->n > SPAT_MAX_VARIABLES)
        return spat_fail(err, SPAT_EOPTION, "there may be 1 to %d variables", SPAT_MAX_VARIABLES);
    const char *fault = fault_in(o);
    if (fault)
        return spat_fail(err, SPAT_EOPTION, "%s", fault);
    spat_variables merged = *variables;
    spat_recoding recoding = {.transform = o->recoding.transform,
                              .time_scale = o->recoding.time_scale};
    if (o->method == SPAT_PREDICT_DISJUNCTIVE)
        recoding.transform.kind = SPAT_TRANSFORM_NORMAL;
    spat_status st = check_together(o, variables, err);
    if (st == SPAT_OK)
        st = spat_levels_check(o->recoding.levels, o->recoding.nlevels, err);
    if (st == SPAT_OK)
        st = merge(p, &merged, err);
    if (st == SPAT_OK)
        st = spat_variables_recode(&merged, &recoding, &p->recoded, err);
    if (st != SPAT_OK)
        return st;
    p->values = merged.of->value;
    p->setup.variables = p->recoded.variables.of;
    p->setup.nvariables = merged.n;
    p->setup.whole_sites = p->whole_sites;
    p->scheme = o->method == SPAT_PREDICT_GAUSSIAN      ? &spat_gaussian_scheme
                : o->method == SPAT_PREDICT_DISJUNCTIVE ? &spat_disjunctive_scheme
                                                        : &spat_indicator_scheme;
    return name_layers(p) ? p->scheme->prepare(p, err) : spat_no_memory(err);
}

spat_status spat_predictor_add_kriger(spat_predictor *p, const spat_kriging *setup,
                                      const spat_krige_opts *opts, spat_error *err)
{
    spat_krige_opts own = *opts;
    double sides[3], scale = p->opts.recoding.time_scale;
    size_t dim = (size_t)setup->variables->dim;
    if (scale > 0 && (opts->nblock == 1 || opts->nblock == dim)) {
        for (size_t d = 0; d < dim; d++)
            sides[d] = opts->block[opts->nblock > 1 ? d : 0] * (d + 1 == dim ? scale : 1);
        own.block = sides;
        own.nblock = dim;
    }
    const spat_context ctx = p->nkrigers ? spat_context_silent(&p->ctx) : p->ctx;
    spat_status st = spat_kriger_make(setup, &own, &ctx, &p->krigers[p->nkrigers], err);
    p->nkrigers += st == SPAT_OK;
    return st;
}

spat_status spat_predictor_new(const spat_variables *variables, const spat_comodel *models,
                               const spat_predict_opts *opts, const spat_context *ctx,
                               spat_predictor **out, spat_error *err)
{
    spat_predictor *p = *out = calloc(1, sizeof *p);
    if (!p)
        return spat_no_memory(err);
    p->ctx = spat_context_resolve(ctx);
    p->models = models;
    if (opts)
        p->opts = *opts;
    spat_status st = spat_predictor_prepare(p, variables, err);
    if (st != SPAT_OK) {
        spat_predictor_free(p);
        *out = NULL;
    }
    return st;
}

void spat_predictor_free(spat_predictor *p)
{
    if (!p)
        return;
    for (size_t i = 0; i < p->nkrigers; i++)
        spat_kriger_free(p->krigers[i]);
    for (size_t v = 0; v < SPAT_MAX_VARIABLES; v++)
        spat_merged_free(&p->merged[v]);
    spat_recoded_free(&p->recoded);
    spat_pool_release(&p->pool);
    free(p);
}

size_t spat_predictor_layers(const spat_predictor *p, const char *const **names)
{
    *names = p->names;
    return p->nlayers;
}

spat_kriger *spat_predictor_kriger(const spat_predictor *p)
{
    return p->krigers[0];
}
