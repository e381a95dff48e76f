/* Prepares a model for the kernels. */
#ifndef SPAT_MODEL_COVARIANCE_H
#define SPAT_MODEL_COVARIANCE_H

#include "core/memory.h"
#include "kernel/covariance.h"
#include "model/model.h"
#include "spatial/points.h"

/* For distances among these points, whose dimension the model must be valid in. The pool owns any
 * interpolation tables. */
spat_status spat_covariance_init(spat_covariance *cov, const spat_model *model,
                                 const spat_points *pts, spat_pool *pool, spat_error *err);

/* About the largest covariance among the points. */
double spat_covariance_scale(const spat_covariance *cov);

/* Makes a bounded covariance without error into a power of its correlation. */
void spat_covariance_raise(spat_covariance *cov, int power);

/* As spat_covariance_init(), for one model after another, as in a fit. It keeps the tables that
 * were used last. */
typedef struct {
    int dim;
    double sphere_radius, extent;
    struct spat_kept_table *tables;
    size_t clock;
    spat_pool pool;
} spat_domain;

/* Release its pool afterwards. */
spat_domain spat_domain_of(const spat_points *pts);

/* It does not check the model. False if memory ran out. */
bool spat_covariance_in(spat_covariance *cov, const spat_model *model, spat_domain *domain);

spat_covariance_part spat_part_from(const spat_structure *structure, spat_domain *domain);
/* Gives a part its table, if its form has one. */
void spat_part_tabulate(spat_covariance_part *part, spat_domain *domain);

#endif
