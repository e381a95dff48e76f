/* Kriging: Cressie (1993), chapter 3. */
#ifndef SPATIAL_KRIGE_H
#define SPATIAL_KRIGE_H

#include "spatial/medpolish.h"
#include "spatial/model.h"

#define SPAT_MAX_NEIGHBOURS 10000
#define SPAT_MAX_VECCHIA 255
#define SPAT_JOINT_SIMULATIONS 1024
#define SPAT_MAX_SECTORS 64
#define SPAT_MAX_BLOCK_NODES 10000

typedef enum {
    SPAT_DUPLICATES_DEFAULT, /* keep them all if the model has err, else average and warn */
    SPAT_DUPLICATES_AVERAGE,
    SPAT_DUPLICATES_FIRST,
    SPAT_DUPLICATES_ERROR
} spat_duplicates;

typedef enum {
    SPAT_SEARCH_RANKED,   /* nearness follows the anisotropy; the radius is a plain distance */
    SPAT_SEARCH_ELLIPSE,  /* both follow it; the radius lies along the major axis */
    SPAT_SEARCH_ISOTROPIC /* neither does */
} spat_search_shape;

typedef enum {
    SPAT_RULE_OPTIMAL,
    SPAT_RULE_NONNEGATIVE, /* the best weights that are not negative */
    SPAT_RULE_CONSTRAINED, /* the best that give the prediction the target's variance: section 5.2
                            */
    SPAT_RULE_MEDIAN,      /* the median under the optimal weights, eq. 3.3.13, with their var */
    SPAT_RULE_LOWER_MEDIAN /* where those split evenly, the lower value and not the midpoint */
} spat_rule;

/* Zeroed: ordinary kriging of points from all the data. The data's covariates are external drift,
 * and their errors add to the model's. A generalised covariance raises the trend to its order. */
typedef struct {
    bool has_mean; /* simple kriging */
    double mean;
    int trend;      /* universal kriging: degree 1 or 2 in the coordinates */
    bool medpolish; /* a median-polish surface plus ordinary kriging of its residuals */
    spat_polish_opts polish;

    size_t nmax;    /* 0: no limit */
    size_t nmin;    /* a target with fewer neighbours is missing; 0: 1 */
    double radius;  /* inclusive; 0: no limit */
    size_t sectors; /* each gives at most ceil(nmax / sectors) neighbours */
    spat_search_shape search;

    const double *block; /* the sides of a block centred on each target */
    size_t nblock;       /* 0 for points, else 1 or the dimension */
    size_t block_points; /* Gauss-Legendre nodes along each side; 0: 4 */

    spat_duplicates duplicates;

    /* Predicts the targets of one call together, each from this many of the data and the earlier
     * targets. With more than SPAT_JOINT_SIMULATIONS targets, var is partly from so many
     * simulations. */
    size_t vecchia;

    spat_rule rule;
} spat_krige_opts;

/* Data, model and neighbourhood, ready to predict. One thread at a time may use it. */
typedef struct spat_kriger spat_kriger;

/* Borrows data until spat_kriger_free(). opts may be NULL. */
spat_status spat_kriger_new(const spat_points *data, const spat_model *model,
                            const spat_krige_opts *opts, const spat_context *ctx, spat_kriger **out,
                            spat_error *err);
void spat_kriger_free(spat_kriger *kriger);

/* Predicts at targets, which have the data's coordinates and covariates. Call it on one batch after
 * another. var may be NULL, which is faster. A target that cannot be predicted gets NaN, and is
 * counted for spat_kriger_report(). */
spat_status spat_kriger_predict(spat_kriger *kriger, const spat_points *targets, double *pred,
                                double *var, spat_error *err);

/* Warns of the missing and doubtful predictions so far, by cause. Fails if singular systems left
 * no target with a prediction. */
spat_status spat_kriger_report(spat_kriger *kriger, spat_error *err);

typedef struct {
    double pred, var;
    double multiplier; /* var less the weighted semivariances to the target: m of eq. 3.2.16 */
    size_t n;          /* 0 if the target cannot be predicted */
    const size_t *row; /* in spat_kriger_data(), rising */
    const double *weight;
} spat_weights;

/* The prediction at one of the targets, with its weights, which last until the next call. */
spat_status spat_kriger_weights(spat_kriger *kriger, const spat_points *targets, size_t target,
                                spat_weights *out, spat_error *err);

/* The data after duplicates are merged. In cokriging, the group is the variable. */
const spat_points *spat_kriger_data(const spat_kriger *kriger);

#endif
