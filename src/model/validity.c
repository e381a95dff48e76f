/* Which parameters make a model, and in which spaces it is one. */
#include <math.h>

#include "core/report.h"
#include "model/model.h"

static const char *requirement(const spat_family *family, spat_param param, double value)
{
    switch (param) {
    case SPAT_PSILL:
        return value >= 0 && value <= 1e200 ? NULL : "from 0 to 1e200";
    case SPAT_RANGE:
        return value >= 1e-100 && value <= 1e110 ? NULL : "positive, from 1e-100 to 1e110";
    case SPAT_SHAPE:
        return value > family->shape.above && value <= family->shape.highest ? NULL : "";
    case SPAT_RATIO:
    case SPAT_RATIO2:
        return value >= 1e-9 && value <= 1
                   ? NULL
                   : "from 1e-9 to 1: the shorter range over the range along the azimuth";
    default:
        return fabs(value) <= 360 ? NULL : "from -360 to 360 degrees";
    }
}

static spat_status check_param(const spat_structure *s, spat_param param, bool any_sign,
                               spat_error *err)
{
    const spat_family *family = s->family;
    const char *name = spat_family_param_name(family, param);
    double value = s->param[param];
    if (isnan(value))
        return s->free[param] ? SPAT_OK
                              : spat_fail(err, SPAT_EOPTION, "%s lacks its %s", family->name, name);
    const char *must_be =
        requirement(family, param, any_sign && param == SPAT_PSILL ? fabs(value) : value);
    if (!must_be)
        return SPAT_OK;
    if (param == SPAT_SHAPE)
        return spat_fail(err, SPAT_EOPTION, "the %s of %s is %g; it must lie between %g and %g",
                         name, family->name, value, family->shape.above, family->shape.highest);
    return spat_fail(err, SPAT_EOPTION, "the %s of %s is %g; it must be %s", name, family->name,
                     value, must_be);
}

spat_status spat_model_add(spat_model *model, const spat_structure *structure, spat_error *err)
{
    if (model->n == SPAT_MAX_STRUCTURES)
        return spat_fail(err, SPAT_EOPTION, "a model may have at most %d structures",
                         SPAT_MAX_STRUCTURES);
    for (spat_param p = SPAT_PSILL; p < SPAT_NPARAMS; p++) {
        spat_status st =
            spat_family_has(structure->family, p)
                ? check_param(structure, p, model->is_cross || structure->family->order, err)
                : SPAT_OK;
        if (st != SPAT_OK)
            return st;
    }
    if (structure->is_factor && (model->n == 0 || structure->family->kind != SPAT_KIND_BOUNDED ||
                                 model->structures[model->n - 1].family->kind != SPAT_KIND_BOUNDED))
        return spat_fail(err, SPAT_EOPTION,
                         "'*' needs a structure with a sill and a range on each side");
    model->structures[model->n++] = *structure;
    return SPAT_OK;
}

/* A correlation that is valid in 3-D and has died out before the antipode is valid on the sphere,
 * to within what is left of it there. */
static bool valid_on_sphere(const spat_structure *s, double radius)
{
    const spat_family *family = s->family;
    double shape = family->shape.name ? s->param[SPAT_SHAPE] : 0;
    if (shape <= family->sphere_shape)
        return true;
    if (family->kind != SPAT_KIND_BOUNDED || family->dimensions(shape) < 3)
        return false;
    double antipode = M_PI * radius / s->param[SPAT_RANGE];
    for (int i = 0; i < 7; i++) /* a wave may cross zero at any one distance */
        if (fabs(1 - family->semivariance(antipode + i, shape)) > 1e-6)
            return false;
    return true;
}

static spat_status check_on_sphere(const spat_structure *s, double radius, spat_error *err)
{
    if (!spat_structure_is_isotropic(s))
        return spat_fail(
            err, SPAT_EINVAL,
            "%s is not isotropic, and directions are not parallel on a sphere; project "
            "the coordinates",
            s->family->name);
    if (!valid_on_sphere(s, radius))
        return spat_fail(err, SPAT_EINVAL,
                         "%s with these parameters is not a valid model for great-circle distance; "
                         "fit exp or sph with vfit -m, or project the coordinates",
                         s->family->name);
    return SPAT_OK;
}

static spat_status check_in_space(const spat_structure *s, int dim, spat_error *err)
{
    const spat_family *family = s->family;
    const double *p = s->param;
    int valid = family->dimensions(p[SPAT_SHAPE]);
    if (dim > valid && family->shape.name)
        return spat_fail(
            err, SPAT_EINVAL,
            "%s with %s %g is valid only up to %d-D, and the data are %d-D; change the "
            "%s or the family",
            family->name, family->shape.name, p[SPAT_SHAPE], valid, dim, family->shape.name);
    if (dim > valid)
        return spat_fail(err, SPAT_EINVAL,
                         "%s is valid only up to %d-D, and the data are %d-D; use sph",
                         family->name, valid, dim);
    if (dim < 3 && (p[SPAT_DIP] != 0 || p[SPAT_RAKE] != 0 || p[SPAT_RATIO2] != 1))
        return spat_fail(err, SPAT_EINVAL,
                         "%s has a dip, rake or ratio2, and the data are %d-D; name three "
                         "coordinates with --coords",
                         family->name, dim);
    if (dim < 2 && (p[SPAT_RATIO] != 1 || (family->city_block && p[SPAT_AZIMUTH] != 0)))
        return spat_fail(err, SPAT_EINVAL, "%s has an anisotropy, and the data are 1-D",
                         family->name);
    return SPAT_OK;
}

/* Its spectral density at frequency 1, up to a factor that all powers of h share. */
static double density_of(const spat_structure *s, int dim)
{
    double half = s->family->power / 2.0;
    if (!s->family->power || !spat_structure_is_isotropic(s))
        return 0;
    return s->param[SPAT_PSILL] * pow(4, half) * tgamma(half + dim / 2.0) *
           (s->family->power % 2 ? 1 / fabs(tgamma(-half)) : tgamma(half + 1) / 2);
}

/* One coefficient may be negative if two powers on either side keep the spectrum positive: Cressie
 * (1993), section 5.4, with the bound for the plane corrected. */
static spat_status check_negative(const spat_model *model, const spat_structure *s, int dim,
                                  spat_error *err)
{
    const spat_structure *first = model->structures, *end = first + model->n;
    double own = -density_of(s, dim), most = 0;
    size_t negatives = 0;
    for (const spat_structure *a = first; a < end; a++) {
        negatives += a->param[SPAT_PSILL] < 0;
        for (const spat_structure *b = first; b < end; b++)
            if (a->family->power < s->family->power &&
                a->family->power + b->family->power == 2 * s->family->power)
                most = fmax(most, 2 * sqrt(density_of(a, dim)) * sqrt(density_of(b, dim)));
    }
    double bound = negatives == 1 && own > 0 ? s->param[SPAT_PSILL] * most / own : 0;
    if (s->param[SPAT_PSILL] >= bound * (1 + 1e-12))
        return SPAT_OK;
    return spat_fail(err, SPAT_EINVAL,
                     "the slope of %s is %g, and beside the other terms it must be at least %g",
                     s->family->name, s->param[SPAT_PSILL], bound + 0);
}

spat_status spat_model_check(const spat_model *model, int dim, double sphere_radius,
                             spat_error *err)
{
    if (model->is_cross)
        return spat_fail(err, SPAT_EOPTION, "a cross model is not the model of one variable");
    for (const spat_structure *s = model->structures; s < model->structures + model->n; s++) {
        for (spat_param p = SPAT_PSILL; p < SPAT_NPARAMS; p++)
            if (s->free[p])
                return spat_fail(err, SPAT_EOPTION, "the model is a template; fit it first");
        spat_status st = check_in_space(s, dim, err);
        if (st == SPAT_OK && s->param[SPAT_PSILL] < 0)
            st = check_negative(model, s, dim, err);
        if (st == SPAT_OK && sphere_radius > 0)
            st = check_on_sphere(s, sphere_radius, err);
        if (st != SPAT_OK)
            return st;
    }
    return SPAT_OK;
}
