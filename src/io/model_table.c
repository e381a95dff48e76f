/* Reads the model table: a row for each structure, whose name follows a * if it is a factor. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "core/memory.h"
#include "core/report.h"
#include "model/model.h"
#include "spatial/read.h"

static spat_status add_row(const char *name, const double *params, spat_model *model,
                           spat_error *err)
{
    bool is_factor = *name == '*';
    spat_structure s;
    spat_status st = spat_structure_init(&s, name + is_factor, strlen(name + is_factor), err);
    if (st != SPAT_OK)
        return st;
    s.is_factor = is_factor;
    if (s.family->kind == SPAT_KIND_UNBOUNDED && params[SPAT_RANGE] > 0)
        return spat_fail(
            err, SPAT_EINVAL,
            "%s has no range: psill is its slope, and shape is the exponent of pow; the "
            "bounded linear model is tent",
            s.family->name);
    for (spat_param p = SPAT_PSILL; p < SPAT_NPARAMS; p++)
        if (spat_family_has(s.family, p) && !isnan(params[p]))
            s.param[p] = params[p];
    return spat_model_add(model, &s, err);
}

/* The models so far, and the rows of the last pair, which must follow each other. */
typedef struct {
    spat_comodel *done;
    char pair[SPAT_PAIR_NAME + 1];
    spat_model model;
} reading;

static spat_status add_to_pair(reading *r, const char *pair, const char *name, const double *params,
                               spat_error *err)
{
    spat_status st = SPAT_OK;
    if (r->model.n && strcmp(pair, r->pair) != 0) {
        st = spat_comodel_add(&r->done, r->pair, &r->model, err);
        r->model.n = 0;
    }
    snprintf(r->pair, sizeof r->pair, "%s", pair);
    r->model.is_cross = strchr(pair, ':') != NULL;
    return st == SPAT_OK ? add_row(name ? name : "NA", params, &r->model, err) : st;
}

/* In a file, it is bad data and not bad usage. */
static spat_status as_bad_data(spat_error *err)
{
    if (err)
        err->code = SPAT_EINVAL;
    return SPAT_EINVAL;
}

static spat_status add_batch(const spat_table *table, size_t nrows, reading *r, spat_error *err)
{
    static const char *const in_gstat[SPAT_NPARAMS] = {"psill", "range", "kappa", "ang1",
                                                       "anis1", "ang2",  "ang3",  "anis2"};
    spat_pool pool = {0};
    double *params = SPAT_RAW(&pool, nrows * SPAT_NPARAMS, double);
    spat_status st = params ? SPAT_OK : spat_no_memory(err);
    for (spat_param p = SPAT_PSILL; st == SPAT_OK && p < SPAT_NPARAMS; p++) {
        size_t column = spat_table_lookup(table, spat_param_name(p));
        if (column == SPAT_NO_COLUMN)
            column = spat_table_lookup(table, in_gstat[p]);
        for (size_t row = 0; row < nrows; row++)
            params[row * SPAT_NPARAMS + p] = NAN;
        if (column != SPAT_NO_COLUMN)
            st = spat_table_numbers(table, column, params + p, SPAT_NPARAMS, err);
    }
    size_t names = spat_table_lookup(table, "model"), pairs = spat_table_lookup(table, "pair");
    for (size_t row = 0; st == SPAT_OK && row < nrows; row++) {
        const char *pair = pairs == SPAT_NO_COLUMN ? "" : spat_table_text(table, row, pairs);
        if (add_to_pair(r, pair ? pair : "NA", spat_table_text(table, row, names),
                        params + row * SPAT_NPARAMS, err) == SPAT_OK)
            continue;
        spat_error_prefix(err, "%s:%zu", spat_table_source(table), spat_table_line(table, row));
        st = as_bad_data(err);
    }
    spat_pool_release(&pool);
    return st;
}

spat_status spat_comodel_read(spat_table *table, spat_comodel **out, spat_error *err)
{
    *out = NULL;
    const char *source = spat_table_source(table);
    if (spat_table_lookup(table, "model") == SPAT_NO_COLUMN ||
        spat_table_lookup(table, "psill") == SPAT_NO_COLUMN)
        return spat_fail(err, SPAT_EINVAL,
                         "%s: this is not a model table, which has the columns "
                         "model,psill,range,shape,azimuth,ratio; make one with vfit",
                         source);
    reading r = {0};
    size_t nrows = 0;
    spat_status st = SPAT_OK;
    while (st == SPAT_OK && (st = spat_table_next(table, &nrows, err)) == SPAT_OK && nrows)
        st = add_batch(table, nrows, &r, err);
    if (st == SPAT_OK && r.model.n == 0)
        st = spat_fail(err, SPAT_EINVAL, "%s: the model table has no rows", source);
    if (st == SPAT_OK && spat_comodel_add(&r.done, r.pair, &r.model, err) != SPAT_OK) {
        spat_error_prefix(err, "%s", source);
        st = as_bad_data(err);
    }
    if (st == SPAT_OK)
        *out = r.done;
    else
        spat_comodel_free(r.done);
    return st;
}

spat_status spat_model_read(spat_table *table, spat_model **out, spat_error *err)
{
    *out = NULL;
    spat_comodel *all;
    spat_status st = spat_comodel_read(table, &all, err);
    if (st == SPAT_OK)
        st = spat_comodel_size(all) == 1
                 ? spat_model_copy(spat_comodel_model(all, 0), out, err)
                 : spat_fail(err, SPAT_EINVAL,
                             "%s: the table has the models of several variables; keep the rows of "
                             "one pair",
                             spat_table_source(table));
    spat_comodel_free(all);
    return st;
}
