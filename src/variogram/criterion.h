/* A variogram fit as a bounded least-squares problem in unknowns of about unit size. */
#ifndef SPAT_VARIOGRAM_CRITERION_H
#define SPAT_VARIOGRAM_CRITERION_H

#include "core/memory.h"
#include "core/optimise.h"
#include "model/model.h"
#include "spatial/vfit.h"

typedef struct {
    double lag[3];
    double gamma;  /* the estimate */
    double weight; /* the root of the class's weight */
} spat_fit_class;

typedef struct {
    size_t structure;
    spat_param param;
    double search_low, search_high; /* where starting values are spread */
    double start;                   /* the user's, or NaN */
} spat_unknown;

typedef struct {
    spat_vfit_method method;
    size_t nclasses;
    const spat_fit_class *classes;
    double gamma_scale, shortest, longest;
    double criterion_scale; /* turns the sum of squares into the stated criterion */

    spat_model model;         /* at the unknowns last set */
    size_t nunknowns, nsills; /* the sills come first */
    spat_unknown unknowns[SPAT_MAX_UNKNOWNS];
    double lower[SPAT_MAX_UNKNOWNS], upper[SPAT_MAX_UNKNOWNS];

    spat_model tabulated; /* at which unit_gammas were computed */
    double *unit_gammas;  /* nclasses for each structure */
    double *work;
} spat_criterion;

/* The pool owns the arrays. */
spat_status spat_criterion_init(spat_criterion *c, const spat_vgram *vgram, spat_vfit_method method,
                                const spat_context *ctx, spat_pool *pool, spat_error *err);
spat_status spat_criterion_use(spat_criterion *c, const spat_model *template_model, spat_pool *pool,
                               spat_error *err);

/* Sets c->model from all the unknowns. */
void spat_criterion_set(spat_criterion *c, const double *x);

/* The problem in all the unknowns, or in the sills with the rest as last set. */
spat_least_squares spat_criterion_problem(spat_criterion *c);
spat_least_squares spat_criterion_sills(spat_criterion *c);

/* Gives the free sills equal shares of the variogram's mean level, at the shapes in x. */
void spat_criterion_guess_sills(spat_criterion *c, double *x);

/* Warns of each unknown that is on a bound at x, or that the variogram does not determine. */
void spat_criterion_diagnose(spat_criterion *c, double *x, double sum, const spat_context *ctx);

#endif
