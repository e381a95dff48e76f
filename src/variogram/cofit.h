/* The classes of all pairs of variables, as one least-squares problem. */
#ifndef SPAT_VARIOGRAM_COFIT_H
#define SPAT_VARIOGRAM_COFIT_H

#include "spatial/cofit.h"
#include "variogram/criterion.h"

typedef struct {
    size_t a, b; /* its variables */
    size_t lag;  /* in the set */
    bool is_pseudo, at_zero;
    double gamma;
    double weight; /* by which a difference from gamma becomes a residual */
} spat_joint_class;

typedef struct {
    size_t nvariables, n;
    const char *names[SPAT_MAX_VARIABLES];
    double deviations[SPAT_MAX_VARIABLES]; /* the roots of their mean semivariances */
    spat_joint_class *of;
    spat_lag_set lags;
    spat_unknowns span; /* only its shortest and longest lag */
    size_t fewest;      /* classes in any variable's own variogram */
    bool is_pseudo;
    double criterion_scale; /* the weights are scaled so that each pair has about 1 in all */
} spat_joint_classes;

/* Borrows the names. The pool owns the arrays. */
spat_status spat_joint_classes_init(spat_joint_classes *classes, const spat_cross_vgram *cross,
                                    const spat_vfit_opts *opts, const spat_context *ctx,
                                    spat_pool *pool, spat_error *err);

/* Fails unless pseudo cross variograms can have this model. */
spat_status spat_pseudo_check(const spat_model *model, spat_error *err);

spat_status spat_cofit_linear(const spat_cross_vgram *cross, const spat_model *template_model,
                              const spat_vfit_opts *opts, const spat_context *ctx, spat_cofit *out,
                              spat_error *err);

/* One model at the classes of one variogram. `variance`, on the support, may be NULL. */
spat_status spat_model_at_classes(const spat_model *model, const spat_vgram *vgram,
                                  const spat_vfit_opts *opts, double *gammas, double *variance,
                                  spat_error *err);

#endif
