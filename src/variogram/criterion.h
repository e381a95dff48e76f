/* A variogram fit as a bounded least-squares problem in unknowns of about unit size. */
#ifndef SPAT_VARIOGRAM_CRITERION_H
#define SPAT_VARIOGRAM_CRITERION_H

#include "model/regular.h"
#include "spatial/vfit.h"
#include "variogram/search.h"

typedef struct {
    double gamma;  /* the estimate */
    double weight; /* the root of the class's weight */
} spat_fit_class;

typedef struct {
    spat_vfit_method method;
    size_t nclasses;
    const spat_fit_class *classes;
    spat_lag_set lags;
    const double *whitener; /* for gls, Cholesky's factor of the estimates' covariances */
    double gamma_scale;
    double criterion_scale; /* turns the sum of squares into the stated criterion */

    spat_unknowns unknowns;
    spat_curves curves;
    double *work;
} spat_criterion;

/* The pool owns the arrays. */
spat_status spat_criterion_init(spat_criterion *c, const spat_vgram *vgram,
                                const spat_vfit_opts *opts, const spat_context *ctx,
                                spat_pool *pool, spat_error *err);
spat_status spat_criterion_use(spat_criterion *c, const spat_model *template_model, spat_pool *pool,
                               spat_error *err);

/* Sets the model from all the unknowns. */
void spat_criterion_set(spat_criterion *c, const double *x);

spat_fit_problem spat_criterion_problem(spat_criterion *c);

/* Fails unless the classes could be a sample variogram's. Widens the span of lags in `unknowns`. */
spat_status spat_classes_check(const spat_vgram *vgram, spat_unknowns *unknowns, spat_error *err);

/* The lag vector of a class. */
void spat_class_lag(const spat_vgram *vgram, size_t i, double lag[3]);

/* Those of all the classes, on the support that the options give. The pool owns them. */
spat_status spat_class_lags(const spat_vgram *vgram, const spat_vfit_opts *opts, spat_pool *pool,
                            spat_lag_set *out, spat_error *err);

/* Fails unless the model can be compared with a variogram at such lags. */
spat_status spat_template_check(const spat_model *model, const spat_lag_set *lags, spat_error *err);

/* spat_vfit(), with the whitener that gls needs. */
spat_status spat_vfit_whitened(const spat_vgram *vgram, const spat_model *template_model,
                               const spat_vfit_opts *opts, const double *whitener,
                               const spat_context *ctx, spat_fit *out, spat_error *err);
spat_status spat_vfit_gls(const spat_points *data, const spat_model *template_model,
                          const spat_vfit_opts *opts, const spat_context *ctx, spat_fit *out,
                          spat_error *err);

#endif
