#include "spatial/comodel.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "core/memory.h"
#include "core/report.h"
#include "model/model.h"

typedef struct {
    char pair[SPAT_PAIR_NAME];
    spat_model model;
} entry;

struct spat_comodel {
    spat_buffer entries;
};

static const entry *entry_at(const spat_comodel *comodel, size_t i)
{
    return (const entry *)(const void *)comodel->entries.data + i;
}

size_t spat_comodel_size(const spat_comodel *comodel)
{
    return comodel->entries.size / sizeof(entry);
}

const char *spat_comodel_pair(const spat_comodel *comodel, size_t i)
{
    return entry_at(comodel, i)->pair;
}

const spat_model *spat_comodel_model(const spat_comodel *comodel, size_t i)
{
    return &entry_at(comodel, i)->model;
}

void spat_comodel_free(spat_comodel *comodel)
{
    if (comodel)
        free(comodel->entries.data);
    free(comodel);
}

static const spat_model *labelled(const spat_comodel *comodel, const char *pair)
{
    const char *colon = strchr(pair, ':');
    char turned[2 * SPAT_PAIR_NAME] = "";
    if (colon)
        spat_append(turned, sizeof turned, "%s:%.*s", colon + 1, (int)(colon - pair), pair);
    for (size_t i = 0; i < spat_comodel_size(comodel); i++) {
        const entry *e = entry_at(comodel, i);
        if (strcasecmp(e->pair, pair) == 0 || (colon && strcasecmp(e->pair, turned) == 0))
            return &e->model;
    }
    return NULL;
}

spat_status spat_comodel_add(spat_comodel **comodel, const char *pair, const spat_model *model,
                             spat_error *err)
{
    if (!*comodel && !(*comodel = calloc(1, sizeof **comodel)))
        return spat_no_memory(err);
    size_t n = spat_comodel_size(*comodel);
    if (n == SPAT_MAX_PAIRS || strlen(pair) >= SPAT_PAIR_NAME)
        return spat_fail(err, SPAT_EOPTION,
                         "a model may have at most %d pairs, with names shorter than %d letters",
                         SPAT_MAX_PAIRS, SPAT_PAIR_NAME);
    if (n && (!*pair || !*entry_at(*comodel, 0)->pair))
        return spat_fail(err, SPAT_EOPTION,
                         "each of several models needs its pair, as in 'A=...;B=...;A:B=...'");
    if (labelled(*comodel, pair))
        return spat_fail(err, SPAT_EOPTION, "the pair %s has two models", pair);
    entry added = {.model = *model};
    memcpy(added.pair, pair, strlen(pair) + 1);
    return spat_buffer_append(&(*comodel)->entries, &added, sizeof added) ? SPAT_OK
                                                                          : spat_no_memory(err);
}

spat_status spat_comodel_find(const spat_comodel *comodel, const char *a, const char *b,
                              const spat_model **out, spat_error *err)
{
    char pair[2 * SPAT_PAIR_NAME] = "", known[300] = "";
    spat_append(pair, sizeof pair, "%s%s%s", a, b ? ":" : "", b ? b : "");
    const spat_model *plain = labelled(comodel, "");
    if ((*out = plain && !b ? plain : labelled(comodel, pair)))
        return SPAT_OK;
    if (plain)
        return spat_fail(err, SPAT_EOPTION,
                         "the model is of one variable, and %s and %s need one each and a cross "
                         "model; fit them with vgram and vfit, or write '%s=...;%s=...;%s=...'",
                         a, b, a, b, pair);
    for (size_t i = 0; i < spat_comodel_size(comodel); i++)
        spat_append(known, sizeof known, "%s%s", i ? ", " : "", entry_at(comodel, i)->pair);
    return spat_fail(err, SPAT_EINVAL, "the model has nothing for %s; its pairs are %s", pair,
                     known);
}

static char *trimmed(char *text)
{
    static const char blanks[] = " \t\r\n";
    text += strspn(text, blanks);
    for (size_t n = strlen(text); n && strchr(blanks, text[n - 1]);)
        text[--n] = '\0';
    return text;
}

/* The "=" after a pair is the first that is not inside brackets. */
static spat_status add_clause(char *clause, spat_comodel **comodel, spat_error *err)
{
    char *at = clause;
    for (int depth = 0; *at && (*at != '=' || depth); at++)
        depth += (*at == '(') - (*at == ')');
    const char *expression = *at ? at + 1 : clause, *pair = "";
    if (*at) {
        *at = '\0';
        pair = trimmed(clause);
    }
    spat_model model = {.is_cross = strchr(pair, ':') != NULL};
    spat_status st = spat_model_extend(&model, expression, false, err);
    if (st != SPAT_OK && *pair)
        spat_error_prefix(err, "%.100s", pair);
    return st == SPAT_OK ? spat_comodel_add(comodel, pair, &model, err) : st;
}

spat_status spat_comodel_parse(const char *expression, spat_comodel **out, spat_error *err)
{
    *out = NULL;
    char *copy = strdup(expression), *rest = copy;
    spat_status st = copy ? SPAT_OK : spat_no_memory(err);
    while (st == SPAT_OK && rest && (!*out || *trimmed(rest)))
        st = add_clause(strsep(&rest, ";"), out, err);
    free(copy);
    if (st != SPAT_OK) {
        spat_comodel_free(*out);
        *out = NULL;
    }
    return st;
}
