/* From an expression's terms to a model's structures. */
#include <math.h>

#include "core/report.h"
#include "model/expression.h"
#include "model/model.h"

spat_status spat_structure_init(spat_structure *structure, const char *name, size_t length,
                                spat_error *err)
{
    *structure = (spat_structure){.family = spat_family_named(name, length),
                                  .param = {[SPAT_PSILL] = NAN,
                                            [SPAT_RANGE] = NAN,
                                            [SPAT_SHAPE] = NAN,
                                            [SPAT_RATIO] = 1,
                                            [SPAT_RATIO2] = 1}};
    if (structure->family)
        return SPAT_OK;
    char names[200] = "";
    for (size_t i = 0; i < spat_nfamilies; i++)
        spat_append(names, sizeof names, "%s%s", i ? ", " : "", spat_families[i].name);
    return spat_fail(err, SPAT_EOPTION, "'%.*s' is not a model family; use one of %s",
                     length < 60 ? (int)length : 60, name, names);
}

static spat_status wrong_arguments(const spat_family *family, const char *problem, spat_word word,
                                   spat_error *err)
{
    char form[100] = "";
    for (spat_param p = SPAT_PSILL; p <= SPAT_SHAPE; p++)
        if (spat_family_has(family, p))
            spat_append(form, sizeof form, "%s%s", p ? "," : "", spat_family_param_name(family, p));
    return spat_fail(err, SPAT_EOPTION, "%s %s%.*s; write %s(%s)%s", family->name, problem,
                     word.length, word.text, family->name, form,
                     spat_family_has(family, SPAT_RATIO)
                         ? ", then any of azimuth=, ratio=, dip=, rake= and ratio2="
                         : "");
}

/* The parameter that an argument names, or the first open one by position, or SPAT_NPARAMS. */
static spat_param param_for(const spat_family *family, spat_word name, const bool *given)
{
    for (spat_param p = SPAT_PSILL; p < SPAT_NPARAMS; p++) {
        bool fits = name.length ? spat_word_is(name, spat_param_name(p)) ||
                                      spat_word_is(name, spat_family_param_name(family, p))
                                : p <= SPAT_SHAPE && !given[p];
        if (fits && spat_family_has(family, p))
            return p;
    }
    return SPAT_NPARAMS;
}

static spat_status structure_from(const spat_term *term, bool is_template, spat_structure *s,
                                  spat_error *err)
{
    spat_status st = spat_structure_init(s, term->name.text, (size_t)term->name.length, err);
    if (st != SPAT_OK)
        return st;
    s->is_factor = term->is_factor;

    bool given[SPAT_NPARAMS] = {false};
    for (const spat_argument *a = term->arguments; a < term->arguments + term->narguments; a++) {
        spat_param p = param_for(s->family, a->name, given);
        if (p == SPAT_NPARAMS)
            return wrong_arguments(s->family,
                                   a->name.length ? "has no parameter " : "has too many numbers",
                                   a->name, err);
        if (given[p])
            return wrong_arguments(s->family, "is given two values for ", a->name, err);
        if (a->free && !is_template)
            return spat_fail(err, SPAT_EOPTION,
                             "'?' marks a parameter for vfit to fit; here each needs its value");
        given[p] = true;
        s->param[p] = a->value;
        s->free[p] = a->free;
    }
    if (s->is_factor && !given[SPAT_PSILL]) { /* a product has only one sill to fit */
        given[SPAT_PSILL] = true;
        s->param[SPAT_PSILL] = 1;
    }
    for (spat_param p = SPAT_PSILL; p <= SPAT_SHAPE; p++) {
        if (given[p] || !spat_family_has(s->family, p))
            continue;
        if (!is_template)
            return wrong_arguments(s->family, "lacks its ",
                                   (spat_word){spat_family_param_name(s->family, p), 20}, err);
        s->free[p] = true;
    }
    return SPAT_OK;
}

spat_status spat_model_extend(spat_model *model, const char *expression, bool is_template,
                              spat_error *err)
{
    spat_term terms[SPAT_MAX_STRUCTURES];
    size_t nterms;
    spat_status st = spat_expression_parse(expression, terms, SPAT_MAX_STRUCTURES, &nterms, err);
    for (size_t i = 0; st == SPAT_OK && i < nterms; i++) {
        spat_structure structure;
        st = structure_from(&terms[i], is_template, &structure, err);
        if (st == SPAT_OK)
            st = spat_model_add(model, &structure, err);
    }
    return st;
}

static spat_status parse(const char *expression, bool is_template, spat_model **out,
                         spat_error *err)
{
    *out = NULL;
    spat_model model = {0};
    spat_status st = spat_model_extend(&model, expression, is_template, err);
    return st == SPAT_OK ? spat_model_copy(&model, out, err) : st;
}

spat_status spat_model_parse(const char *expression, spat_model **out, spat_error *err)
{
    return parse(expression, false, out, err);
}

spat_status spat_model_parse_template(const char *expression, spat_model **out, spat_error *err)
{
    return parse(expression, true, out, err);
}
