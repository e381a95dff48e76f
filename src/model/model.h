/* The inside of a model. It holds no pointers of its own, so assignment copies it. */
#ifndef SPAT_MODEL_MODEL_H
#define SPAT_MODEL_MODEL_H

#include "model/family.h"
#include "spatial/model.h"

typedef struct {
    const spat_family *family;
    double param[SPAT_NPARAMS]; /* of a free one: its start, or NaN */
    bool free[SPAT_NPARAMS];
    bool is_factor;
} spat_structure;

struct spat_model {
    size_t n;
    spat_structure structures[SPAT_MAX_STRUCTURES];
    bool is_cross; /* between two variables, so its sills may be negative */
};

bool spat_family_has(const spat_family *family, spat_param param);
/* What the family calls a parameter: "slope", "nu". */
const char *spat_family_param_name(const spat_family *family, spat_param param);

/* An isotropic structure with no sill, range or shape yet. Fails on an unknown name. */
spat_status spat_structure_init(spat_structure *structure, const char *name, size_t length,
                                spat_error *err);

/* Checks a structure, alone and as a factor, and appends it. */
spat_status spat_model_add(spat_model *model, const spat_structure *structure, spat_error *err);

/* Appends the structures of an expression. */
spat_status spat_model_extend(spat_model *model, const char *expression, bool is_template,
                              spat_error *err);

/* The highest order of its generalised covariances; 0 for a variogram. */
int spat_model_order(const spat_model *model);

/* Whether it has measurement error, or may once it is fitted. */
bool spat_model_has_error(const spat_model *model);

spat_status spat_model_copy(const spat_model *model, spat_model **out, spat_error *err);

static inline bool spat_param_is_angle(spat_param param)
{
    return param == SPAT_AZIMUTH || param == SPAT_DIP || param == SPAT_RAKE;
}

/* Whether it varies with distance, or may once it is fitted. */
static inline bool spat_structure_has_part(const spat_structure *s)
{
    return s->family->kind == SPAT_KIND_BOUNDED ||
           (s->family->kind == SPAT_KIND_UNBOUNDED &&
            (s->free[SPAT_PSILL] || s->param[SPAT_PSILL] != 0));
}

bool spat_structure_is_isotropic(const spat_structure *structure);

/* Rows that take a lag to its parts along the major, minor and third axes, each stretched to the
 * major axis's range. */
void spat_structure_map(const spat_structure *structure, double map[3][3]);

/* The structure's gamma at unit sill or slope, taking the nugget as present at any lag. */
double spat_structure_gamma(const spat_structure *structure, double map[3][3], const double lag[3]);

/* The model's gamma, given each structure's at unit sill, `stride` numbers apart. */
double spat_model_combine(const spat_model *model, const double *unit_gammas, size_t stride);

#endif
