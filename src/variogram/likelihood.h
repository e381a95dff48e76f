/* Minus the Gaussian log-likelihood, or the restricted one, as a function of a template's unknowns:
 * Cressie (1993), eqs. 2.6.3 to 2.6.5. The trend is profiled out. */
#ifndef SPAT_VARIOGRAM_LIKELIHOOD_H
#define SPAT_VARIOGRAM_LIKELIHOOD_H

#include "krige/duplicates.h"
#include "krige/system.h"
#include "krige/trend.h"
#include "model/derivative.h"
#include "spatial/vfit.h"
#include "variogram/unknowns.h"

/* One way to compute it. */
typedef struct {
    bool exact;
    spat_ordering ordering;
    const double *columns; /* by its positions */
    spat_thinning sample;  /* zeroed: all the points */
    spat_pool pool;
} spat_approximation;

/* A mean in place of the drift. The data then have no covariates, and are never merged. */
typedef struct {
    size_t p;
    const double *columns; /* independent ones, and first the constant */
    double log_scale;      /* as spat_drift_log_scale() */
    const size_t *group;   /* of each datum, if the groups are independent; or NULL */
} spat_mean_design;

typedef struct {
    spat_context ctx;
    bool restricted;
    spat_merged merged;
    spat_field field; /* its values are the residuals from least squares */
    spat_basis basis;
    const spat_mean_design *design; /* or NULL */
    double design_log_size;         /* half the log determinant of X'X */
    spat_domain domain;
    double scale; /* the residuals' variance */
    spat_pool pool;

    /* Sills of nug and err are in units of the scale, and the others are logarithms. */
    spat_unknowns unknowns;
    spat_derivative *derivatives;
    const spat_approximation *how;
    bool wants_information; /* the expected information itself, and not a stand-in for it */
    double squares,
        freedom;        /* at the last evaluation: the standardised residuals' sum, and its mean */
    spat_status status; /* of a failure other than a singular or invalid model */
    spat_error error;
} spat_likelihood;

/* template_model says only how duplicates are treated, and whether the model is bounded. Release it
 * whatever the outcome. */
spat_status spat_likelihood_init(spat_likelihood *likelihood, const spat_points *data,
                                 const spat_model *template_model, const spat_vfit_opts *opts,
                                 const spat_context *ctx, spat_error *err);
spat_status spat_likelihood_init_design(spat_likelihood *likelihood, const spat_points *data,
                                        const spat_mean_design *design,
                                        const spat_model *template_model,
                                        const spat_vfit_opts *opts, const spat_context *ctx,
                                        spat_error *err);
void spat_likelihood_release(spat_likelihood *likelihood);

static inline size_t spat_likelihood_terms(const spat_likelihood *likelihood)
{
    return likelihood->design ? likelihood->design->p : likelihood->field.drift.nterms;
}

/* For a design: to make it the basis; and to stand for spat_system_init(). */
spat_status spat_likelihood_widen(spat_likelihood *likelihood, spat_error *err);
spat_status spat_likelihood_system(const spat_likelihood *likelihood, spat_system *system,
                                   const spat_context *ctx, spat_error *err);

/* In datum j's column of covariances, zeroes those of other groups from row `from` on. */
void spat_likelihood_separate(const spat_likelihood *likelihood, size_t j, size_t from,
                              double *column);

/* spat_vfit_data() by ml or reml, about a design. */
spat_status spat_vfit_design(const spat_points *data, const spat_mean_design *design,
                             const spat_model *template_model, const spat_vfit_opts *opts,
                             const spat_context *ctx, spat_fit *out, spat_error *err);

/* Whether scaling the free sills scales the whole model. */
bool spat_has_free_scale(const spat_model *template_model);
bool spat_template_is_bounded(const spat_model *template_model);

/* With m neighbours, chosen in the frame of a model if one is given. Release how->pool afterwards.
 */
spat_status spat_likelihood_approximate(const spat_likelihood *likelihood, size_t m,
                                        const spat_model *model, spat_approximation *how,
                                        spat_error *err);

spat_status spat_likelihood_use(spat_likelihood *likelihood, const spat_model *template_model,
                                spat_error *err);

/* Between the unknowns and likelihood->unknowns.model. */
void spat_likelihood_set(spat_likelihood *likelihood, const double *x);
double spat_likelihood_encode_sill(const spat_likelihood *likelihood, size_t unknown, double sill);

/* As spat_smooth_function. It is infinite where the model is singular or invalid. */
double spat_likelihood_at(void *likelihood, const double *x, spat_slope *slope);
double spat_exact_likelihood(spat_likelihood *likelihood, spat_slope *slope);

/* Moves x to the nearest maximum. */
double spat_likelihood_climb(spat_likelihood *likelihood, double tolerance, double *x);

/* The global maximum for the template in use. `how` is left as the final approximation, which is
 * made in *final. */
spat_status spat_likelihood_search(spat_likelihood *likelihood, size_t m, spat_approximation *rough,
                                   spat_approximation *final, spat_attempt *best, spat_error *err);

/* The covariance matrix of the unknowns at x. Those on a bound or not determined have NaN. */
void spat_likelihood_covariance(spat_likelihood *likelihood, const double *x,
                                double covariance[SPAT_MAX_UNKNOWNS][SPAT_MAX_UNKNOWNS]);

/* The fit at the maximum, with warnings about it. */
spat_status spat_likelihood_report(spat_likelihood *likelihood, const spat_attempt *best,
                                   spat_fit *out, spat_error *err);
spat_status spat_likelihood_profile(spat_likelihood *likelihood, const spat_attempt *best,
                                    const spat_profile_opts *opts, spat_profile *out,
                                    spat_error *err);

/* Finds a free parameter by a name such as "range", "nu" or "exp.psill". */
spat_status spat_find_unknown(const spat_unknowns *unknowns, const char *name, size_t *out,
                              spat_error *err);

#endif
