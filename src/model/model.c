#include "model/model.h"

#include <math.h>
#include <stdlib.h>

#include "core/report.h"
#include "geom/metric.h"

const char *spat_param_name(spat_param param)
{
    static const char *const names[SPAT_NPARAMS] = {"psill", "range", "shape", "azimuth",
                                                    "ratio", "dip",   "rake",  "ratio2"};
    return names[param];
}

bool spat_family_has(const spat_family *family, spat_param param)
{
    switch (param) {
    case SPAT_PSILL:
        return true;
    case SPAT_RANGE:
        return family->kind == SPAT_KIND_BOUNDED;
    case SPAT_SHAPE:
        return family->shape.name != NULL;
    default:
        return family->semivariance != NULL;
    }
}

const char *spat_family_param_name(const spat_family *family, spat_param param)
{
    if (param == SPAT_SHAPE && family->shape.name)
        return family->shape.name;
    if (param == SPAT_PSILL && family->kind == SPAT_KIND_UNBOUNDED)
        return "slope";
    if (param == SPAT_PSILL && family->kind == SPAT_KIND_ERROR)
        return "variance";
    return spat_param_name(param);
}

spat_status spat_model_copy(const spat_model *model, spat_model **out, spat_error *err)
{
    *out = malloc(sizeof **out);
    if (!*out)
        return spat_no_memory(err);
    **out = *model;
    return SPAT_OK;
}

void spat_model_free(spat_model *model)
{
    free(model);
}

size_t spat_model_size(const spat_model *model)
{
    return model->n;
}

const char *spat_model_family(const spat_model *model, size_t structure)
{
    return model->structures[structure].family->name;
}

bool spat_model_is_factor(const spat_model *model, size_t structure)
{
    return model->structures[structure].is_factor;
}

double spat_model_param(const spat_model *model, size_t structure, spat_param param)
{
    const spat_structure *s = &model->structures[structure];
    return spat_family_has(s->family, param) ? s->param[param] : NAN;
}

bool spat_structure_is_isotropic(const spat_structure *structure)
{
    return structure->param[SPAT_RATIO] == 1 && structure->param[SPAT_RATIO2] == 1 &&
           !structure->family->city_block;
}

void spat_structure_map(const spat_structure *structure, double map[3][3])
{
    const double *p = structure->param;
    spat_direction_axes(p[SPAT_AZIMUTH], p[SPAT_DIP], p[SPAT_RAKE], map);
    for (int d = 0; d < 3; d++) {
        map[1][d] /= p[SPAT_RATIO];
        map[2][d] /= p[SPAT_RATIO2];
    }
}

double spat_structure_gamma(const spat_structure *structure, double map[3][3], const double lag[3])
{
    const spat_family *family = structure->family;
    if (!family->semivariance)
        return 1;
    const double parts[3] = {spat_dot3(map[0], lag), spat_dot3(map[1], lag),
                             spat_dot3(map[2], lag)};
    double h = family->city_block ? fabs(parts[0]) + fabs(parts[1]) + fabs(parts[2])
                                  : sqrt(spat_dot3(parts, parts));
    if (family->kind == SPAT_KIND_BOUNDED)
        h /= structure->param[SPAT_RANGE];
    return family->semivariance(h, structure->param[SPAT_SHAPE]);
}

double spat_model_combine(const spat_model *model, const double *unit_gammas, size_t stride)
{
    double sum = 0, sill = 0, unit = 0;
    for (size_t i = 0; i < model->n; i++) {
        const spat_structure *s = &model->structures[i];
        double own = unit_gammas[i * stride];
        if (s->is_factor) { /* correlations multiply */
            sill *= s->param[SPAT_PSILL];
            unit += own - unit * own;
        } else {
            sum += sill * unit;
            sill = s->param[SPAT_PSILL];
            unit = own;
        }
    }
    return sum + sill * unit;
}

double spat_model_gamma(const spat_model *model, const double lag[3])
{
    if (spat_dot3(lag, lag) == 0)
        return 0;
    double unit_gammas[SPAT_MAX_STRUCTURES], map[3][3];
    for (size_t i = 0; i < model->n; i++) {
        spat_structure_map(&model->structures[i], map);
        unit_gammas[i] = spat_structure_gamma(&model->structures[i], map, lag);
    }
    return spat_model_combine(model, unit_gammas, 1);
}

bool spat_model_has_error(const spat_model *model)
{
    for (const spat_structure *s = model->structures; s < model->structures + model->n; s++)
        if (s->family->kind == SPAT_KIND_ERROR && (s->free[SPAT_PSILL] || s->param[SPAT_PSILL] > 0))
            return true;
    return false;
}

int spat_model_order(const spat_model *model)
{
    int order = 0;
    for (const spat_structure *s = model->structures; s < model->structures + model->n; s++)
        order = s->family->order > order && spat_structure_has_part(s) ? s->family->order : order;
    return order;
}
