/* The table of point-process models, and their parameters. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "process/sampler.h"

#define P(name) SPAT_PP_##name
#define PIECE(k) P(R1) - 1 + (k), P(GAMMA1) - 1 + (k)
#define PIECE_NAMES(k) \
    [P(R1) - 1 + (k)] = {"r" #k, false}, [P(GAMMA1) - 1 + (k)] = {"gamma" #k, true}

/* clang-format off */
static const spat_process_kind kinds[] = {
    {"poisson", &spat_poisson_sampler, 0, {P(LAMBDA)}, 0, NULL},
    {"loglinear", &spat_loglinear_sampler, 0, {P(INTERCEPT), P(X), P(Y), P(XX), P(XY), P(YY), P(X0), P(Y0)}, 0, NULL},
    {"thomas", &spat_cluster_sampler, 0, {P(KAPPA), P(MU), P(SIGMA)}, P(SIGMA), "scale"},
    {"matclust", &spat_cluster_sampler, 0, {P(KAPPA), P(MU), P(RADIUS)}, P(RADIUS), "scale"},
    {"neyman", &spat_cluster_sampler, SPAT_ANY_CLUSTER,
     {P(KAPPA), P(MU), P(VAR), P(SIGMA), P(RADIUS), P(INNER), P(CENTRES)}, 0, NULL},
    {"lgcp", &spat_cox_sampler, 0, {P(LOG_MEAN), P(VAR), P(SCALE), P(NU)}, 0, NULL},
    {"matern1", &spat_matern_sampler, 1, {P(LAMBDA), P(R)}, P(LAMBDA), "kappa"},
    {"matern2", &spat_matern_sampler, 2, {P(LAMBDA), P(R)}, P(LAMBDA), "kappa"},
    {"matern3", &spat_matern_sampler, 3, {P(LAMBDA), P(R)}, P(LAMBDA), "kappa"},
    {"ssi", &spat_sequential_sampler, 0, {P(R)}, 0, NULL},
    {"strauss", &spat_gibbs_sampler, SPAT_STRAUSS, {P(BETA), P(GAMMA), P(R), P(HC)}, 0, NULL},
    {"hardcore", &spat_gibbs_sampler, SPAT_HARD_CORE, {P(BETA), P(R)}, P(R), "hc"},
    {"pairpiece", &spat_gibbs_sampler, SPAT_TABULATED,
     {P(BETA), PIECE(1), PIECE(2), PIECE(3), PIECE(4), PIECE(5), PIECE(6), PIECE(7), PIECE(8)}, 0, NULL},
    {"square", &spat_lattice_sampler, SPAT_SQUARE, {P(SPACING), P(SIGMA), P(RADIUS)}, 0, NULL},
    {"triangular", &spat_lattice_sampler, SPAT_TRIANGULAR, {P(SPACING), P(SIGMA), P(RADIUS)}, 0, NULL},
    {"hexagonal", &spat_lattice_sampler, SPAT_HEXAGONAL, {P(SPACING), P(SIGMA), P(RADIUS)}, 0, NULL},
    {"clumps", &spat_clumps_sampler, 0, {P(SIZE), P(DIAMETER), P(TREND)}, 0, NULL},
    {"conepoisson", &spat_cone_sampler, SPAT_CONE_POISSON, {P(NONE)}, 0, NULL},
    {"conecluster", &spat_cone_sampler, SPAT_CONE_CLUSTER, {P(SIZE), P(DIAMETER)}, 0, NULL},
    {"conedouble", &spat_cone_sampler, SPAT_CONE_DOUBLE, {P(SIZE), P(DIAMETER), P(SUBCLUSTERS), P(OUTER)}, 0, NULL},
    {"conestrauss", &spat_cone_sampler, SPAT_CONE_STRAUSS, {P(GAMMA), P(R)}, 0, NULL},
    {"conematern", &spat_cone_sampler, SPAT_CONE_MATERN, {P(PRIMARIES), P(R)}, 0, NULL},
    {"linked", &spat_linked_sampler, 0, {P(LAMBDA), P(SIGMA), P(RADIUS)}, 0, NULL},
    {"linkedcox", &spat_cox_sampler, SPAT_COX_LINKED, {P(RATIO), P(LOG_MEAN), P(VAR), P(SCALE), P(NU)}, 0, NULL},
    {"balancedcox", &spat_cox_sampler, SPAT_COX_BALANCED, {P(LAMBDA), P(LOG_MEAN), P(VAR), P(SCALE), P(NU)}, 0, NULL},
    {"mutual", &spat_mutual_sampler, 0, {P(R), P(POWER)}, 0, NULL},
    {"strauss2", &spat_strauss2_sampler, 0, {P(BETA1), P(BETA2), P(GAMMA1), P(GAMMA2), P(GAMMA12), P(R)}, 0, NULL},
    {"thin", &spat_thin_sampler, 0, {P(P), P(GAMMA), P(R)}, 0, NULL}};

static const struct {
    const char *name;
    bool may_be_zero;
} params[SPAT_PP_NPARAMS] = {
    [P(LAMBDA)] = {"lambda", true}, [P(KAPPA)] = {"kappa", true}, [P(CENTRES)] = {"centres", false},
    [P(MU)] = {"mu", false},        [P(VAR)] = {"var", true},     [P(SIGMA)] = {"sigma", true},
    [P(RADIUS)] = {"radius", true}, [P(INNER)] = {"inner", true}, [P(BETA)] = {"beta", false},
    [P(GAMMA)] = {"gamma", true},   [P(R)] = {"r", false},        [P(HC)] = {"hc", false},
    [P(SPACING)] = {"spacing", false}, [P(P)] = {"p", true},
    [P(LOG_MEAN)] = {"mu", true},   [P(SCALE)] = {"scale", false}, [P(NU)] = {"nu", false},
    [P(SIZE)] = {"size", false},    [P(DIAMETER)] = {"diameter", false}, [P(TREND)] = {"trend", true},
    [P(SUBCLUSTERS)] = {"subclusters", false}, [P(OUTER)] = {"outer", false},
    [P(PRIMARIES)] = {"primaries", false}, [P(RATIO)] = {"ratio", false}, [P(POWER)] = {"power", true},
    [P(BETA1)] = {"beta1", false},  [P(BETA2)] = {"beta2", false}, [P(GAMMA12)] = {"gamma12", true},
    PIECE_NAMES(1), PIECE_NAMES(2), PIECE_NAMES(3), PIECE_NAMES(4),
    PIECE_NAMES(5), PIECE_NAMES(6), PIECE_NAMES(7), PIECE_NAMES(8),
    [P(X0)] = {"x0", true}, [P(Y0)] = {"y0", true}, [P(INTERCEPT)] = {"intercept", true},
    [P(X)] = {"x", true}, [P(Y)] = {"y", true},
    [P(XX)] = {"xx", true}, [P(XY)] = {"xy", true}, [P(YY)] = {"yy", true}};
/* clang-format on */

enum { NKINDS = sizeof kinds / sizeof *kinds };

const char *spat_pp_param_name(spat_pp_param param)
{
    return params[param].name;
}

const char *spat_pp_term_name(const spat_process_term *term, spat_pp_param param)
{
    return param < P(COVARIATE) ? params[param].name : term->covariates[param - P(COVARIATE)];
}

spat_status spat_process_add(spat_process *process, spat_word name, bool is_factor, spat_error *err)
{
    const spat_process_kind *kind = kinds;
    char known[400] = "";
    for (; kind < kinds + NKINDS && !spat_word_is(name, kind->name); kind++)
        spat_append(known, sizeof known, "%s%s", *known ? ", " : "", kind->name);
    if (kind == kinds + NKINDS)
        return spat_fail(err, SPAT_EOPTION, "there is no point process '%.*s'; the models are %s",
                         name.length, name.text, known);
    if (process->n == SPAT_MAX_PROCESS_TERMS)
        return spat_fail(err, SPAT_EOPTION, "a model may have at most %d terms",
                         SPAT_MAX_PROCESS_TERMS);
    if ((kind->sampler == &spat_thin_sampler) != is_factor && (process->n || is_factor))
        return spat_fail(err, SPAT_EOPTION,
                         "+ lays one pattern over another, and * thins the one before, as in "
                         "square(1)*thin(0.8)+poisson(0.1)");
    spat_process_term *term = &process->terms[process->n++];
    *term = (spat_process_term){.kind = kind, .is_factor = is_factor};
    for (int p = 0; p < SPAT_PP_NPARAMS; p++)
        term->param[p] = NAN;
    return SPAT_OK;
}

static spat_pp_param find_param(const spat_process_kind *kind, spat_word name, size_t position)
{
    if (!name.length)
        return position < SPAT_PP_MOST_PARAMS ? kind->params[position] : SPAT_PP_NONE;
    const spat_pp_param *param = kind->params;
    while (*param && !spat_word_is(name, params[*param].name))
        param++;
    return kind->alias && spat_word_is(name, kind->alias) ? kind->aliased : *param;
}

static spat_status find_covariate(spat_process_term *term, spat_word name, spat_pp_param *param,
                                  spat_error *err)
{
    size_t k = 0;
    while (k < term->ncovariates && !spat_word_is(name, term->covariates[k]))
        k++;
    if (k == SPAT_MAX_GRIDS || name.length >= SPAT_PP_NAME_SIZE)
        return spat_fail(err, SPAT_EOPTION,
                         "there may be at most %d covariates, with names of under %d bytes",
                         SPAT_MAX_GRIDS, SPAT_PP_NAME_SIZE);
    if (k == term->ncovariates)
        memcpy(term->covariates[term->ncovariates++], name.text, (size_t)name.length);
    *param = spat_pp_nth(P(COVARIATE), k);
    return SPAT_OK;
}

spat_status spat_process_find(spat_process *process, spat_word name, size_t position,
                              spat_pp_param *param, spat_error *err)
{
    spat_process_term *term = &process->terms[process->n - 1];
    const char *model = term->kind->name;
    if ((*param = find_param(term->kind, name, position)))
        return SPAT_OK;
    if (name.length && term->kind->sampler == &spat_loglinear_sampler)
        return find_covariate(term, name, param, err);
    char known[200] = "";
    for (const spat_pp_param *own = term->kind->params; *own; own++)
        spat_append(known, sizeof known, "%s%s", *known ? ", " : "", params[*own].name);
    if (!*known)
        return spat_fail(err, SPAT_EOPTION, "%s has no parameters", model);
    return name.length ? spat_fail(err, SPAT_EOPTION, "%s has no parameter '%.*s', only %s", model,
                                   name.length, name.text, known)
                       : spat_fail(err, SPAT_EOPTION, "%s has only %s", model, known);
}

spat_status spat_process_set(spat_process *process, spat_word name, size_t position, double value,
                             spat_error *err)
{
    spat_process_term *term = &process->terms[process->n - 1];
    spat_pp_param param;
    spat_status st = spat_process_find(process, name, position, &param, err);
    if (st != SPAT_OK)
        return st;
    const char *model = term->kind->name, *own = spat_pp_term_name(term, param);
    if (!isnan(term->param[param]))
        return spat_fail(err, SPAT_EOPTION, "%s: %s is given twice", model, own);
    if (isnan(value))
        return spat_fail(err, SPAT_EOPTION, "%s: %s needs a number", model, own);
    if (param != P(LOG_MEAN) && param < P(X0) &&
        !(value <= SPAT_MAX_MAGNITUDE && (value > 0 || (value == 0 && params[param].may_be_zero))))
        return spat_fail(err, SPAT_EOPTION, "%s: %s is %g; it must be %s, and at most 1e100", model,
                         own, value, params[param].may_be_zero ? "at least 0" : "positive");
    term->param[param] = value;
    return SPAT_OK;
}

spat_status spat_process_copy(const spat_process *process, spat_process **out, spat_error *err)
{
    if (!(*out = malloc(sizeof **out)))
        return spat_no_memory(err);
    **out = *process;
    return SPAT_OK;
}

spat_status spat_process_parse(const char *expression, spat_process **out, spat_error *err)
{
    *out = NULL;
    spat_term terms[SPAT_MAX_PROCESS_TERMS];
    spat_process process = {0};
    size_t n;
    spat_status st = spat_expression_parse(expression, terms, SPAT_MAX_PROCESS_TERMS, &n, err);
    for (const spat_term *term = terms; st == SPAT_OK && term < terms + n; term++) {
        st = spat_process_add(&process, term->name, term->is_factor, err);
        for (size_t i = 0; st == SPAT_OK && i < term->narguments; i++) {
            const spat_argument *argument = &term->arguments[i];
            st = spat_process_set(&process, argument->name, i,
                                  argument->free ? NAN : argument->value, err);
        }
    }
    return st == SPAT_OK ? spat_process_copy(&process, out, err) : st;
}

void spat_process_free(spat_process *process)
{
    free(process);
}

bool spat_process_needs_pattern(const spat_process *process)
{
    return process->terms[0].kind->sampler == &spat_thin_sampler;
}
