/* The errors of a regression, as independent groups that each have a model. */
#ifndef SPAT_DESIGN_ERRORS_H
#define SPAT_DESIGN_ERRORS_H

#include "krige/field.h"
#include "spatial/regression.h"

typedef struct {
    const spat_regression *regression;
    spat_points sites; /* the data, with their groups and without their covariates */
    size_t ngroups;
    size_t *starts, *rows; /* as spat_order_by_label() gives them */
    bool *repeats;         /* whether a group has two data at one site */
    const spat_model **models;
} spat_errors;

/* It leaves the models NULL. The pool owns the result. */
spat_status spat_errors_init(spat_errors *errors, const spat_regression *regression,
                             spat_pool *pool, spat_error *err);

/* Gives each group its own model, or all the same one. They are borrowed. */
spat_status spat_errors_find_models(spat_errors *errors, const spat_comodel *models,
                                    spat_error *err);
void spat_errors_share(spat_errors *errors, const spat_model *model);

/* Fails if a group has two data at one site, unless its model has measurement error. Without a
 * model it has none. */
spat_status spat_errors_check(spat_errors *errors, spat_error *err);

/* A group's sites, and a field of them with a constant mean. */
typedef struct {
    const size_t *rows;
    spat_points sites;
    spat_field field;
    spat_pool pool;
} spat_error_group;

/* Release it whatever the outcome. */
spat_status spat_error_group_init(spat_error_group *group, const spat_errors *errors, size_t index,
                                  const spat_context *ctx, spat_error *err);
void spat_error_group_release(spat_error_group *group);

/* Replaces each of p columns x by W x, where W'W is the inverse of the errors' covariance; or with
 * `vecchia` neighbours, approximately so. An unbounded model is anchored in each group. */
spat_status spat_errors_whiten(const spat_errors *errors, size_t vecchia, size_t p, double *columns,
                               const spat_context *ctx, spat_error *err);

#endif
