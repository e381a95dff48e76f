/* A regression from a table. Its factors are read together as the dataset's groups, and are then
 * taken apart. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "core/number.h"
#include "core/report.h"
#include "io/formula.h"

/* One factor's part of a group's name. */
typedef struct {
    const char *text;
    double number; /* 0 unless all the factor's labels are numbers */
    bool is_reference;
    size_t group;
} label;

typedef struct {
    const spat_table *table;
    spat_factor_columns factors;
    const char *references[SPAT_MAX_FACTORS]; /* or NULL */
    size_t ngroups;
    char **unread; /* of each group's name */
    spat_pool pool;
} reading;

static int compare_labels(const void *first, const void *second)
{
    const label *a = first, *b = second;
    if (a->is_reference != b->is_reference)
        return a->is_reference ? -1 : 1;
    if (a->number != b->number)
        return a->number < b->number ? -1 : 1;
    int order = strcasecmp(a->text, b->text);
    return order ? order : strcmp(b->text, a->text); /* small letters first, as in R */
}

static void sort_labels(reading *r, const char *reference, label *labels)
{
    bool numeric = true;
    for (size_t g = 0; g < r->ngroups; g++) {
        const char *text = strsep(&r->unread[g], "\r");
        labels[g] = (label){text, 0, reference && strcmp(text, reference) == 0, g};
        numeric &= spat_parse_number(text, '.', &labels[g].number);
    }
    for (size_t g = 0; !numeric && g < r->ngroups; g++)
        labels[g].number = 0;
    qsort(labels, r->ngroups, sizeof *labels, compare_labels);
}

static spat_status split_factor(reading *r, size_t f, const spat_points *pts, spat_factor *out,
                                spat_error *err)
{
    label *labels = SPAT_RAW(&r->pool, r->ngroups, label);
    const char **levels = SPAT_RAW(&r->pool, r->ngroups, const char *);
    size_t *of_group = SPAT_RAW(&r->pool, r->ngroups, size_t);
    size_t *level = SPAT_RAW(&r->pool, pts->n, size_t);
    *out =
        (spat_factor){spat_pool_string(&r->pool, spat_table_name(r->table, r->factors.columns[f])),
                      0, levels, level};
    if (r->pool.failed)
        return spat_no_memory(err);
    sort_labels(r, r->references[f], labels);
    for (size_t g = 0; g < r->ngroups; g++) {
        if (g == 0 || strcmp(labels[g].text, labels[g - 1].text) != 0)
            levels[out->nlevels++] = labels[g].text;
        of_group[labels[g].group] = out->nlevels - 1;
    }
    for (size_t i = 0; i < pts->n; i++)
        level[i] = of_group[pts->group[i]];
    if (!r->references[f] || labels->is_reference)
        return SPAT_OK;
    char known[300] = "";
    for (size_t l = 0; l < out->nlevels; l++)
        spat_append(known, sizeof known, "%s%s", l ? ", " : "", levels[l]);
    return spat_fail(err, SPAT_EINVAL, "%s: %s has no level '%s'; its levels are %s", pts->source,
                     out->name, r->references[f], known);
}

static spat_status split_factors(reading *r, spat_regression *out, spat_error *err)
{
    r->ngroups = spat_dataset_groups(out->dataset);
    r->unread = SPAT_RAW(&r->pool, r->ngroups, char *);
    for (size_t g = 0; r->unread && g < r->ngroups; g++)
        r->unread[g] = spat_pool_string(&r->pool, spat_dataset_group_name(out->dataset, g));
    spat_status st = r->pool.failed ? spat_no_memory(err) : SPAT_OK;
    for (size_t f = 0; st == SPAT_OK && f < out->nfactors; f++)
        st = split_factor(r, f, &out->data, &out->factors[f], err);
    for (size_t g = 0; st == SPAT_OK && g < r->ngroups; g++)
        if (r->unread[g])
            st = spat_fail(err, SPAT_EINVAL, "%s: a factor's level has a carriage return in it",
                           out->data.source);
    return st;
}

static spat_status find_reference(reading *r, const char *text, size_t nfactors, spat_error *err)
{
    const char *equals = strchr(text, '=');
    char name[256];
    size_t column = 0;
    if (!equals)
        return spat_fail(err, SPAT_EOPTION, "--reference takes COL=LEVEL, not '%s'", text);
    snprintf(name, sizeof name, "%.*s", (int)(equals - text), text);
    spat_status st = spat_table_find(r->table, name, &column, err);
    for (size_t f = 0; st == SPAT_OK && f < nfactors; f++)
        if (r->factors.columns[f] == column && !r->references[f]) {
            r->references[f] = equals + 1;
            return SPAT_OK;
        }
    return st != SPAT_OK ? st
                         : spat_fail(err, SPAT_EOPTION,
                                     "--reference must name one of --factors, and only once; %s "
                                     "is not one, or comes twice",
                                     name);
}

static void take_dataset(spat_regression *out)
{
    out->data = *spat_dataset_points(out->dataset);
    out->data.storage = NULL;
    out->value_name = spat_dataset_name(out->dataset, out->data.dim);
    for (int d = 0; d < out->data.dim; d++)
        out->coord_names[d] = spat_dataset_name(out->dataset, d);
    for (size_t c = 0; c < out->data.ncovariates; c++)
        out->covariate_names[c] = spat_dataset_covariate_name(out->dataset, c);
}

static bool has_clear_value(const spat_table *table, const spat_column_opts *opts)
{
    spat_roles roles;
    return spat_roles_choose(table, opts, NULL, &roles, NULL) == SPAT_OK &&
           roles.values[0] != SPAT_NO_COLUMN && spat_table_is_numeric(table, roles.values[0]);
}

spat_status spat_regression_read(spat_table *table, const spat_column_opts *columns,
                                 const spat_formula *formula, const spat_context *ctx,
                                 spat_regression *out, spat_error *err)
{
    *out = (spat_regression){.trend = formula->trend};
    reading r = {.table = table};
    spat_column_opts opts = columns ? *columns : (spat_column_opts){0};
    spat_status st = spat_formula_parse(table, &opts, formula, &r.factors, out, err);
    for (size_t i = 0; st == SPAT_OK && i < formula->nreferences; i++)
        st = find_reference(&r, formula->references[i], out->nfactors, err);
    opts.groups = out->nfactors ? r.factors.list : NULL;
    if (formula->no_sites && !opts.coords && !(opts.sphere_radius > 0))
        opts.coords = opts.value;
    opts.no_value |= formula->value_is_optional && !has_clear_value(table, &opts);
    if (st != SPAT_OK ||
        (st = spat_dataset_read(table, &opts, NULL, ctx, &out->dataset, err)) != SPAT_OK)
        return st;
    take_dataset(out);
    st = split_factors(&r, out, err);
    out->data.group = NULL;
    out->storage = spat_pool_detach(&r.pool);
    return st == SPAT_OK && !out->storage ? spat_no_memory(err) : st;
}

void spat_regression_free(spat_regression *regression)
{
    spat_dataset_free(regression->dataset);
    spat_pool_free(regression->storage);
    *regression = (spat_regression){0};
}
