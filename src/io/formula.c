#include "io/formula.h"

#include <stdio.h>
#include <string.h>

#include "core/report.h"

_Static_assert(SPAT_MAX_FACTORS <= SPAT_MAX_GROUP_COLUMNS, "the factors are read as groups");
_Static_assert(SPAT_MAX_COVARIATES <= 64, "a product has a bit for each");

typedef struct {
    const spat_table *table;
    spat_roles roles; /* for the covariates */
    spat_factor_columns *factors;
    spat_regression *out;
    const char *at;
    spat_error *err;
} parser;

static spat_status find_factor(parser *p, const char *name, size_t column, size_t *factor)
{
    size_t *count = &p->out->nfactors;
    for (*factor = 0; *factor < *count; ++*factor)
        if (p->factors->columns[*factor] == column)
            return SPAT_OK;
    if (*count == SPAT_MAX_FACTORS)
        return spat_fail(p->err, SPAT_EOPTION, "--factors and --by may name at most %d columns",
                         SPAT_MAX_FACTORS);
    spat_append(p->factors->list, sizeof p->factors->list, "%s%s", *count ? "," : "", name);
    p->factors->columns[(*count)++] = column;
    return SPAT_OK;
}

/* A column's name may itself hold an operator, if it reaches to the next comma. */
static spat_status read_column(parser *p, char name[256], size_t *column)
{
    p->at += strspn(p->at, " ");
    size_t length = strcspn(p->at, ",");
    snprintf(name, 256, "%.*s", (int)length, p->at);
    if (spat_table_lookup(p->table, name) == SPAT_NO_COLUMN)
        length = strcspn(p->at, ",:*/");
    p->at += length;
    for (length = spat_min(length, 255); length && name[length - 1] == ' ';)
        length--;
    name[length] = '\0';
    if (length == 0)
        return spat_fail(p->err, SPAT_EOPTION,
                         "--factors lacks a column's name; write terms as in 'block,a*b' or 'a/b'");
    return spat_table_find(p->table, name, column, p->err);
}

static spat_status multiply_by_column(parser *p, spat_product *product)
{
    char name[256];
    size_t column = 0, factor = 0;
    spat_status st = read_column(p, name, &column);
    for (size_t c = 0; st == SPAT_OK && c < p->roles.ncovariates; c++)
        if (p->roles.covariates[c] == column) {
            product->covariates |= UINT64_C(1) << c;
            return SPAT_OK;
        }
    if (st == SPAT_OK && (st = find_factor(p, name, column, &factor)) == SPAT_OK)
        product->factors |= 1U << factor;
    return st;
}

static spat_status read_product(parser *p, spat_product *product)
{
    *product = (spat_product){0};
    spat_status st = multiply_by_column(p, product);
    while (st == SPAT_OK && *p->at == ':') {
        p->at++;
        st = multiply_by_column(p, product);
    }
    return st;
}

static spat_product times(spat_product a, spat_product b)
{
    return (spat_product){a.factors | b.factors, a.covariates | b.covariates};
}

static spat_status too_many(const parser *p)
{
    return spat_fail(p->err, SPAT_EOPTION, "--factors may give at most %d terms",
                     SPAT_MAX_PRODUCTS);
}

/* A covariate alone is a term already. */
static spat_status keep(parser *p, spat_product product)
{
    spat_regression *r = p->out;
    if (!product.factors && __builtin_popcountll(product.covariates) > 1)
        return spat_fail(p->err, SPAT_EOPTION,
                         "a term of --factors needs a factor; give a product of --covariates as a "
                         "column of its own");
    bool known = !product.factors;
    for (const spat_product *own = r->products; own < r->products + r->nproducts; own++)
        known |= own->factors == product.factors && own->covariates == product.covariates;
    if (!known && r->nproducts == SPAT_MAX_PRODUCTS)
        return too_many(p);
    if (!known)
        r->products[r->nproducts++] = product;
    return SPAT_OK;
}

/* All up to the next comma. */
static spat_status read_terms(parser *p)
{
    const char *start = p->at;
    spat_product terms[2 * SPAT_MAX_PRODUCTS + 1], next;
    size_t n = 1;
    spat_status st = read_product(p, terms);
    spat_product all = terms[0];
    while (st == SPAT_OK && (*p->at == '*' || *p->at == '/')) {
        bool crossed = *p->at++ == '*';
        if ((st = n > SPAT_MAX_PRODUCTS ? too_many(p) : read_product(p, &next)) != SPAT_OK)
            return st;
        size_t before = n;
        terms[n++] = crossed ? next : times(all, next);
        for (size_t i = 0; crossed && i < before; i++)
            terms[n++] = times(terms[i], next);
        all = times(all, next);
    }
    if (st == SPAT_OK && !all.factors)
        return spat_fail(p->err, SPAT_EOPTION, "%.*s is in both --covariates and --factors",
                         (int)(p->at - start), start);
    for (size_t i = 0; st == SPAT_OK && i < n; i++)
        st = keep(p, terms[i]);
    return st;
}

spat_status spat_formula_parse(const spat_table *table, const spat_column_opts *opts,
                               const spat_formula *formula, spat_factor_columns *factors,
                               spat_regression *out, spat_error *err)
{
    parser p = {.table = table, .factors = factors, .out = out, .at = formula->factors, .err = err};
    const spat_column_opts covariates = {
        .coords = "1", .covariates = opts->covariates, .no_value = true};
    spat_status st = spat_roles_choose(table, &covariates, NULL, &p.roles, err);
    for (; st == SPAT_OK && p.at; p.at = *p.at ? p.at + 1 : NULL)
        st = read_terms(&p);
    size_t column = 0;
    out->has_groups = formula->groups != NULL;
    if (st == SPAT_OK && out->has_groups &&
        (st = spat_table_find(table, formula->groups, &column, err)) == SPAT_OK)
        st = find_factor(&p, formula->groups, column, &out->groups);
    return st;
}
