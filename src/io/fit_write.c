/* The tables of fits: the model table, and the classes with the model beside them. */
#include <math.h>
#include <stdio.h>

#include "core/linalg.h"
#include "core/memory.h"
#include "core/number.h"
#include "core/report.h"
#include "model/model.h"
#include "spatial/write.h"

enum { NAME_SIZE = 16, K = SPAT_MAX_VARIABLES };

static const char *name_at(const void *names, size_t row, size_t index)
{
    (void)index;
    return (const char *)names + row * NAME_SIZE;
}

/* The last parameter that needs a column. */
static spat_param last_param(const spat_model *model)
{
    for (const spat_structure *s = model->structures; s < model->structures + model->n; s++)
        if (s->param[SPAT_DIP] != 0 || s->param[SPAT_RAKE] != 0 || s->param[SPAT_RATIO2] != 1)
            return SPAT_RATIO2;
    return SPAT_RATIO;
}

static spat_status write_rows(spat_writer *writer, const spat_fit *fit, spat_param last,
                              const char *pair, spat_error *err)
{
    static const char *const se_names[SPAT_NPARAMS] = {"psill_se",   "range_se", "shape_se",
                                                       "azimuth_se", "ratio_se", "dip_se",
                                                       "rake_se",    "ratio2_se"};
    const spat_model *model = fit->model;
    char names[SPAT_MAX_STRUCTURES][NAME_SIZE];
    double scores[SPAT_MAX_STRUCTURES], aics[SPAT_MAX_STRUCTURES];
    double params[SPAT_MAX_STRUCTURES][SPAT_NPARAMS];
    for (size_t s = 0; s < model->n; s++) {
        snprintf(names[s], NAME_SIZE, "%s%s", spat_model_is_factor(model, s) ? "*" : "",
                 spat_model_family(model, s));
        for (spat_param p = SPAT_PSILL; p < SPAT_NPARAMS; p++)
            params[s][p] = spat_model_param(model, s, p);
        scores[s] = fit->has_likelihood ? fit->loglik : fit->criterion;
        aics[s] = fit->aic;
    }
    spat_column columns[2 * SPAT_NPARAMS + 4] = {
        {.name = "model", .text = name_at, .owner = names}};
    size_t n = 1;
    for (spat_param p = SPAT_PSILL; p <= last; p++)
        columns[n++] = (spat_column){
            .name = spat_param_name(p), .number = (double *)params + p, .stride = sizeof *params};
    if (*pair)
        columns[n++] = spat_constant_column("pair", pair);
    for (spat_param p = SPAT_PSILL; fit->has_likelihood && p <= last; p++)
        columns[n++] = (spat_column){
            .name = se_names[p], .number = (const double *)fit->se + p, .stride = sizeof *fit->se};
    columns[n++] =
        (spat_column){.name = fit->has_likelihood ? "loglik" : "criterion", .number = scores};
    if (fit->has_likelihood)
        columns[n++] = (spat_column){.name = "aic", .number = aics};
    return spat_writer_rows(writer, columns, n, model->n, err);
}

spat_status spat_fit_write(spat_writer *writer, const spat_fit *fit, spat_error *err)
{
    return write_rows(writer, fit, last_param(fit->model), "", err);
}

static double as_printed(double value, int digits)
{
    char text[SPAT_NUMBER_SIZE];
    *spat_format_number(text, value, digits) = '\0';
    spat_parse_number(text, '.', &value);
    return value;
}

/* Whether structure s, with its cross sills times `share`, prints as a positive definite matrix. */
static bool prints_valid(const spat_cofit *fit, size_t s, double share, int digits)
{
    size_t k = fit->nvariables, pair = k;
    double roots[K], correlations[K * K];
    for (size_t v = 0; v < k; v++)
        roots[v] = sqrt(as_printed(
            spat_model_param(spat_comodel_model(fit->models, v), s, SPAT_PSILL), digits));
    for (size_t a = 0; a < k; a++) {
        correlations[a * k + a] = 1 - 1e-13;
        for (size_t b = a + 1; b < k; b++) {
            double sill = spat_model_param(spat_comodel_model(fit->models, pair++), s, SPAT_PSILL);
            sill = as_printed(share * sill, digits);
            correlations[a * k + b] = sill == 0 ? 0 : sill / roots[a] / roots[b];
        }
    }
    return spat_cholesky(NULL, k, correlations, k);
}

static double printable_share(const spat_cofit *fit, size_t s, int digits)
{
    double loss = 0;
    while (loss < 1 && !prints_valid(fit, s, 1 - loss, digits))
        loss = fmax(1.5 * loss, pow(10, -digits) / 4);
    return fmax(1 - loss, 0);
}

spat_status spat_cofit_write(spat_writer *writer, const spat_cofit *fit, spat_error *err)
{
    size_t npairs = spat_comodel_size(fit->models);
    const spat_model *first = spat_comodel_model(fit->models, 0);
    double shares[SPAT_MAX_STRUCTURES] = {0};
    for (size_t s = 0; npairs > fit->nvariables && s < first->n; s++)
        shares[s] = spat_model_is_factor(first, s)
                        ? 1
                        : printable_share(fit, s, spat_writer_digits(writer));
    spat_param last = SPAT_RATIO;
    for (size_t i = 0; i < npairs && last == SPAT_RATIO; i++)
        last = last_param(spat_comodel_model(fit->models, i));

    spat_status st = SPAT_OK;
    for (size_t i = 0; st == SPAT_OK && i < npairs; i++) {
        spat_model model = *spat_comodel_model(fit->models, i);
        for (size_t s = 0; model.is_cross && s < model.n; s++)
            model.structures[s].param[SPAT_PSILL] *= shares[s];
        st = write_rows(writer, &(spat_fit){.model = &model, .criterion = fit->criteria[i]}, last,
                        spat_comodel_pair(fit->models, i), err);
    }
    return st;
}

static spat_column carried(const char *name, const double *first)
{
    return (spat_column){
        .name = name, .number = first, .stride = sizeof(spat_lag), .digits = SPAT_EXACT_DIGITS};
}

spat_status spat_cofit_values_write(spat_writer *writer, const spat_cross_vgram *cross,
                                    const double *values, spat_error *err)
{
    spat_status st = SPAT_OK;
    for (const spat_named_vgram *own = cross->of; st == SPAT_OK && own < cross->of + cross->n;
         values += own++->vgram.n) {
        const spat_lag *lags = own->vgram.lags;
        if (own->vgram.n == 0)
            continue;
        spat_column columns[8] = {carried("np", &lags->np), carried("dist", &lags->dist),
                                  carried("gamma", &lags->gamma)};
        size_t n = 3;
        if (own->vgram.has_azimuth)
            columns[n++] = carried("azimuth", &lags->azimuth);
        if (own->vgram.has_dip)
            columns[n++] = carried("dip", &lags->dip);
        if (*own->pair)
            columns[n++] = spat_constant_column("pair", own->pair);
        if (cross->form == SPAT_CROSS_PSEUDO)
            columns[n++] = spat_constant_column("form", own->is_cross ? "pseudo" : "direct");
        columns[n++] = (spat_column){.name = "fitted", .number = values};
        st = spat_writer_rows(writer, columns, n, own->vgram.n, err);
    }
    return st;
}
