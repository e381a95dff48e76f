/* The model table: a row for each structure, whose name has a * before it if it is a factor. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "core/memory.h"
#include "core/report.h"
#include "model/model.h"
#include "spatial/read.h"
#include "spatial/write.h"

typedef double param_rows[SPAT_MAX_STRUCTURES][SPAT_NPARAMS];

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

static spat_status add_batch(const spat_table *table, size_t nrows, size_t names, spat_model *model,
                             spat_error *err)
{
    const char *source = spat_table_source(table);
    if (nrows > SPAT_MAX_STRUCTURES)
        return spat_fail(err, SPAT_EINVAL, "%s: a model may have at most %d structures", source,
                         SPAT_MAX_STRUCTURES);
    static const char *const in_gstat[SPAT_NPARAMS] = {"psill", "range", "kappa", "ang1",
                                                       "anis1", "ang2",  "ang3",  "anis2"};
    param_rows params;
    spat_status st = SPAT_OK;
    for (spat_param p = SPAT_PSILL; st == SPAT_OK && p < SPAT_NPARAMS; p++) {
        size_t column = spat_table_lookup(table, spat_param_name(p));
        if (column == SPAT_NO_COLUMN)
            column = spat_table_lookup(table, in_gstat[p]);
        for (size_t row = 0; row < nrows; row++)
            params[row][p] = NAN;
        if (column != SPAT_NO_COLUMN)
            st = spat_table_numbers(table, column, (double *)params + p, SPAT_NPARAMS, err);
    }
    for (size_t row = 0; st == SPAT_OK && row < nrows; row++) {
        const char *name = spat_table_text(table, row, names);
        if (add_row(name ? name : "NA", params[row], model, err) == SPAT_OK)
            continue;
        spat_error_prefix(err, "%s:%zu", source, spat_table_line(table, row));
        st = SPAT_EINVAL; /* in a file, it is bad data and not bad usage */
        if (err)
            err->code = st;
    }
    return st;
}

spat_status spat_model_read(spat_table *table, spat_model **out, spat_error *err)
{
    *out = NULL;
    size_t names = spat_table_lookup(table, "model"), nrows = 0;
    if (names == SPAT_NO_COLUMN || spat_table_lookup(table, "psill") == SPAT_NO_COLUMN)
        return spat_fail(err, SPAT_EINVAL,
                         "%s: this is not a model table, which has the columns "
                         "model,psill,range,shape,azimuth,ratio; make one with vfit",
                         spat_table_source(table));
    spat_model model = {0};
    spat_status st = SPAT_OK;
    while (st == SPAT_OK && (st = spat_table_next(table, &nrows, err)) == SPAT_OK && nrows)
        st = add_batch(table, nrows, names, &model, err);
    if (st == SPAT_OK && model.n == 0)
        st = spat_fail(err, SPAT_EINVAL, "%s: the model table has no rows",
                       spat_table_source(table));
    return st == SPAT_OK ? spat_model_copy(&model, out, err) : st;
}

enum { NAME_SIZE = 16 };

static const char *name_at(const void *names, size_t row, size_t index)
{
    (void)index;
    return (const char *)names + row * NAME_SIZE;
}

spat_status spat_fit_write(spat_writer *writer, const spat_fit *fit, spat_error *err)
{
    const spat_model *model = fit->model;
    char names[SPAT_MAX_STRUCTURES][NAME_SIZE];
    double scores[SPAT_MAX_STRUCTURES][2];
    param_rows params;
    bool is_3d = false;
    for (size_t s = 0; s < model->n; s++) {
        snprintf(names[s], NAME_SIZE, "%s%s", spat_model_is_factor(model, s) ? "*" : "",
                 spat_model_family(model, s));
        for (spat_param p = SPAT_PSILL; p < SPAT_NPARAMS; p++)
            params[s][p] = spat_model_param(model, s, p);
        const double *own = model->structures[s].param;
        is_3d |= own[SPAT_DIP] != 0 || own[SPAT_RAKE] != 0 || own[SPAT_RATIO2] != 1;
        scores[s][0] = fit->has_likelihood ? fit->loglik : fit->criterion;
        scores[s][1] = fit->aic;
    }
    spat_column columns[2 * SPAT_NPARAMS + 3] = {
        {.name = "model", .text = name_at, .owner = names}};
    size_t n = 1;
    for (spat_param p = SPAT_PSILL; p <= (is_3d ? SPAT_RATIO2 : SPAT_RATIO); p++)
        columns[n++] = (spat_column){
            .name = spat_param_name(p), .number = (double *)params + p, .stride = sizeof *params};
    static const char *const se_names[SPAT_NPARAMS] = {"psill_se",   "range_se", "shape_se",
                                                       "azimuth_se", "ratio_se", "dip_se",
                                                       "rake_se",    "ratio2_se"};
    for (spat_param p = SPAT_PSILL; fit->has_likelihood && p <= (is_3d ? SPAT_RATIO2 : SPAT_RATIO);
         p++)
        columns[n++] = (spat_column){
            .name = se_names[p], .number = (const double *)fit->se + p, .stride = sizeof *fit->se};
    columns[n++] = (spat_column){.name = fit->has_likelihood ? "loglik" : "criterion",
                                 .number = (double *)scores,
                                 .stride = sizeof *scores};
    if (fit->has_likelihood)
        columns[n++] =
            (spat_column){.name = "aic", .number = (double *)scores + 1, .stride = sizeof *scores};
    return spat_writer_rows(writer, columns, n, model->n, err);
}
