/* A part is its sill times a function of the scaled distance h. Ranges, ratios and angles act only
 * through h, so by the chain rule they all need the one function h gamma'(h). */
#include "model/derivative.h"

#include <math.h>

/* The structure's part, which is where spat_covariance_in() put it. */
static size_t part_of(const spat_model *model, size_t structure)
{
    size_t part = 0;
    for (const spat_structure *s = model->structures; s < model->structures + structure; s++)
        part += spat_structure_has_part(s);
    return part;
}

/* Appends the term that holds a part, and returns the copy of that part. */
static spat_covariance_part *add_term(spat_covariance *to, const spat_covariance *from, size_t part)
{
    size_t first = part, start = to->nparts;
    while (from->parts[first].is_factor)
        first--;
    for (size_t i = first; i < from->nparts && (i == first || from->parts[i].is_factor); i++)
        to->parts[to->nparts++] = from->parts[i];
    return &to->parts[start + part - first];
}

/* No family has a closed form for this, so it is a central difference, good to about 1e-8. */
static void by_shape(spat_derivative *out, const spat_covariance *cov, const spat_structure *s,
                     size_t part, spat_domain *domain)
{
    const double step = 1e-4;
    for (int side = -1; side <= 1; side += 2) {
        spat_structure moved = *s;
        moved.param[SPAT_SHAPE] *= exp(side * step);
        spat_covariance_part *own = add_term(&out->base, cov, part);
        *own = spat_part_from(&moved, domain);
        own->sill = (s->free[SPAT_PSILL] ? cov->parts[part].sill : own->sill) / (2 * side * step);
    }
}

/* Each entry of the map is a sine wave in an angle, so two values give its derivative exactly. The
 * sign is that of a change of range. */
static void change_of_map(const spat_structure *s, spat_param param, double unit,
                          double change[3][3])
{
    double maps[2][3][3];
    for (int side = 0; side < 2; side++) {
        spat_structure moved = *s;
        if (spat_param_is_angle(param))
            moved.param[param] += side ? 90 : -90;
        spat_structure_map(&moved, maps[side]);
    }
    for (int axis = 0; axis < 3; axis++)
        for (int d = 0; d < 3; d++)
            change[axis][d] = spat_param_is_angle(param)
                                  ? (maps[0][axis][d] - maps[1][axis][d]) * M_PI / 360 / unit
                              : axis == (param == SPAT_RATIO ? 1 : 2) ? maps[0][axis][d] / unit
                                                                      : 0;
}

bool spat_derivative_init(spat_derivative *out, const spat_covariance *cov, const spat_model *model,
                          size_t structure, spat_param param, spat_domain *domain)
{
    const spat_structure *s = &model->structures[structure];
    const spat_family *family = s->family;
    *out = (spat_derivative){.base = {.dim = cov->dim,
                                      .sphere_radius = cov->sphere_radius,
                                      .nugget = family->kind == SPAT_KIND_NUGGET,
                                      .error = family->kind == SPAT_KIND_ERROR}};
    if (!spat_structure_has_part(s))
        return true;
    size_t part = part_of(model, structure);
    if (param == SPAT_SHAPE) {
        by_shape(out, cov, s, part, domain);
        return !domain->pool.failed;
    }
    spat_covariance_part *own = add_term(&out->base, cov, part);
    if (param == SPAT_PSILL) {
        out->base.sill = 1;
        for (size_t i = 0; i < out->base.nparts; i++)
            out->base.sill *= out->base.parts[i].sill * out->base.parts[i].level;
        return true;
    }
    own->level = 0;
    own->semivariance = family->steepness;
    own->sill = -own->sill; /* a longer range shortens h */
    own->form = own->form == SPAT_FORM_EXP      ? SPAT_FORM_EXP_STEEPNESS
                : own->form == SPAT_FORM_MAT32  ? SPAT_FORM_MAT32_STEEPNESS
                : own->form == SPAT_FORM_SCALAR ? SPAT_FORM_SCALAR
                                                : SPAT_FORM_TABLE;
    spat_part_tabulate(own, domain);
    if (param != SPAT_RANGE) {
        out->turned = &cov->parts[part];
        change_of_map(s, param,
                      family->kind == SPAT_KIND_BOUNDED ? s->param[SPAT_RANGE] : domain->extent,
                      out->map_change);
    }
    return !domain->pool.failed;
}
