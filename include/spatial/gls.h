/* Regression and field trials with correlated errors: Cressie (1993), sections 1.3, 4.3 and 5.7. */
#ifndef SPATIAL_GLS_H
#define SPATIAL_GLS_H

#include "spatial/regression.h"
#include "spatial/vfit.h"

typedef enum {
    SPAT_GLS_GIVEN, /* the errors have the given models, or with none are independent */
    SPAT_GLS_WLS,   /* the residuals' variogram and the regression are fitted in turn */
    SPAT_GLS_ML,
    SPAT_GLS_REML
} spat_gls_method;

/* The errors' covariance is a multiple of the model's. */
typedef enum {
    SPAT_SCALE_DEFAULT, /* known if a model is given, or a template holds a sill */
    SPAT_SCALE_KNOWN,   /* the multiple is 1 */
    SPAT_SCALE_ESTIMATED
} spat_gls_scale;

typedef enum {
    SPAT_PAPADAKIS_NONE,
    SPAT_PAPADAKIS_ONCE,       /* the neighbours' residuals are a covariate */
    SPAT_PAPADAKIS_ITERATED,   /* the limit, eq. 5.7.11 */
    SPAT_PAPADAKIS_DIFFERENCES /* least squares on the differences between neighbours */
} spat_papadakis;

/* The axes along which plots are neighbours. Only EACH gives them a coefficient apiece. */
typedef enum { SPAT_ALONG_BOTH, SPAT_ALONG_X, SPAT_ALONG_Y, SPAT_ALONG_EACH } spat_along;

typedef struct {
    spat_papadakis method;
    spat_along along;
    bool average;        /* once: the neighbours' mean in place of their sum */
    const double *gamma; /* the neighbours' coefficients */
    size_t ngamma;       /* 0: once by the analysis of covariance, iterated by the likelihood */
} spat_papadakis_opts;

typedef struct {
    spat_gls_method method;
    const spat_comodel *models;       /* one, or one labelled with each group's level */
    const spat_model *template_model; /* to fit, for all groups; NULL as in spat_vfit() */
    spat_gls_scale scale;
    size_t vecchia;                /* earlier neighbours of each datum; 0: exact */
    spat_vgram_opts classes;       /* wls */
    size_t rounds;                 /* wls; 0: until the fit settles */
    spat_papadakis_opts papadakis; /* in place of a model */
} spat_gls_opts;

typedef struct spat_gls spat_gls;

/* A column of the design that the earlier ones span is aliased: it is named in a warning, and left
 * out. Under lin or pow, and for differences, the data say nothing of each group's level. It is set
 * so that the group's residuals sum to zero, and what depends on it has no standard error.
 * Borrows the regression and the options, which may be NULL. *out is NULL after a failure. */
spat_status spat_gls_fit(const spat_regression *regression, const spat_gls_opts *opts,
                         const spat_context *ctx, spat_gls **out, spat_error *err);
void spat_gls_free(spat_gls *gls);

/* These are borrowed. The covariance is NULL unless a method fitted it. */
const spat_fit *spat_gls_covariance(const spat_gls *gls);
const double *spat_gls_fitted(const spat_gls *gls);
const double *spat_gls_residuals(const spat_gls *gls);

/* What the data do not determine is NaN. */
typedef struct {
    const char *term;
    double estimate, se, t, p;
    double df;        /* NaN if the scale is known, and t is then normal */
    double low, high; /* of a 95% interval */
    double p_holm;    /* allows for all the rows */
} spat_effect;

typedef struct {
    size_t n;
    spat_effect *rows;
    void *storage;
} spat_effects;

typedef struct {
    /* The adjusted means of this factor's levels; NULL: the coefficients. */
    const char *factor;
    /* In place of those, their differences; or else sums such as "NAME=trt2-1/2*trt3". */
    bool pairs;
    const char *const *contrasts;
    size_t ncontrasts;
} spat_effects_opts;

/* opts may be NULL. Release *out whatever the outcome. */
spat_status spat_gls_effects(const spat_gls *gls, const spat_effects_opts *opts, spat_effects *out,
                             spat_error *err);
void spat_effects_free(spat_effects *effects);

typedef struct {
    const char *term; /* borrowed from the fit */
    double f, p, squares, df, mean_square;
} spat_anova_row;

/* A row for each term but the constant, and last one for the residuals. */
typedef struct {
    size_t n;
    spat_anova_row rows[SPAT_MAX_COVARIATES + SPAT_MAX_PRODUCTS + 5];
} spat_anova;

/* Tests each term after those before it, or if `marginal`, after all that do not contain it. The
 * scale is always estimated, as in eq. 4.3.18. */
spat_status spat_gls_anova(const spat_gls *gls, bool marginal, spat_anova *out, spat_error *err);

/* How dependence changes the plain mean of the data. */
typedef struct {
    double mean; /* NaN if the data have no values */
    double variance;
    double inflation; /* of that variance, over what independent data would give */
    double size;      /* of an independent sample that does as well */
    double halfwidth; /* of a 95% interval, in the standard errors of independent data */
    double coverage;  /* of the 95% interval that assumes independence */
    double size_at;   /* of one whose mean predicts the target as well, eq. 4.6.16; or NaN */
} spat_neff;

/* Takes the sites, values and groups of a regression, and bounded models as in spat_gls_opts.
 * target is NULL, or as many coordinates as the data have. */
spat_status spat_effective_size(const spat_regression *regression, const spat_comodel *models,
                                const double *target, const spat_context *ctx, spat_neff *out,
                                spat_error *err);

#endif
