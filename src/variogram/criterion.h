/* A variogram fit as a bounded least-squares problem in unknowns of about unit size. */
#ifndef SPAT_VARIOGRAM_CRITERION_H
#define SPAT_VARIOGRAM_CRITERION_H

#include "core/memory.h"
#include "spatial/vfit.h"
#include "variogram/unknowns.h"

typedef struct {
    double lag[3];
    double gamma;  /* the estimate */
    double weight; /* the root of the class's weight */
} spat_fit_class;

typedef struct {
    spat_vfit_method method;
    size_t nclasses;
    const spat_fit_class *classes;
    const double *whitener; /* for gls, Cholesky's factor of the estimates' covariances */
    double gamma_scale;
    double criterion_scale; /* turns the sum of squares into the stated criterion */

    spat_unknowns unknowns;

    spat_model tabulated; /* at which unit_gammas were computed */
    double *unit_gammas;  /* nclasses for each structure */
    double *work;
} spat_criterion;

/* The pool owns the arrays. */
spat_status spat_criterion_init(spat_criterion *c, const spat_vgram *vgram, spat_vfit_method method,
                                const spat_context *ctx, spat_pool *pool, spat_error *err);
spat_status spat_criterion_use(spat_criterion *c, const spat_model *template_model, spat_pool *pool,
                               spat_error *err);

/* Sets the model from all the unknowns. */
void spat_criterion_set(spat_criterion *c, const double *x);

/* The problem in all the unknowns, or in the sills with the rest as last set. */
spat_least_squares spat_criterion_problem(spat_criterion *c);
spat_least_squares spat_criterion_sills(spat_criterion *c);

/* Gives the free sills equal shares of the variogram's mean level, at the shapes in x. */
void spat_criterion_guess_sills(spat_criterion *c, double *x);

/* Warns of each unknown that is on a bound at x, or that the variogram does not determine. */
void spat_criterion_diagnose(spat_criterion *c, double *x, double sum, const spat_context *ctx);

/* The lag vector of a class. */
void spat_class_lag(const spat_vgram *vgram, size_t i, double lag[3]);

/* spat_vfit(), with the whitener that gls needs. */
spat_status spat_vfit_whitened(const spat_vgram *vgram, const spat_model *template_model,
                               spat_vfit_method method, const double *whitener,
                               const spat_context *ctx, spat_fit *out, spat_error *err);
spat_status spat_vfit_gls(const spat_points *data, const spat_model *template_model,
                          const spat_vfit_opts *opts, const spat_context *ctx, spat_fit *out,
                          spat_error *err);

#endif
