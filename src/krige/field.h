/* What a kriging system is made from: data, covariance, drift, and the support of a target. */
#ifndef SPAT_KRIGE_FIELD_H
#define SPAT_KRIGE_FIELD_H

#include "core/memory.h"
#include "kernel/kernel.h"
#include "model/drift.h"
#include "spatial/krige.h"
#include "spatial/variables.h"

/* A system's condition number above the first is reported, and above the second refused. */
#define SPAT_DOUBTFUL_CONDITION 1e10
#define SPAT_SINGULAR_CONDITION 1e14

/* How the prediction at one target went. The first two have a value. */
typedef enum {
    SPAT_PREDICTED,
    SPAT_DOUBTFUL,
    SPAT_NO_SITE,
    SPAT_TOO_FEW,
    SPAT_NO_DRIFT,
    SPAT_NO_SPREAD, /* for constrained kriging */
    SPAT_SINGULAR,
    SPAT_NOUTCOMES
} spat_outcome;

/* What solving for a target gives. The last three hold only for a bounded model. */
typedef struct {
    double pred, var;
    double own;        /* the target's variance */
    double multiplier; /* m'x of eq. 3.4.16; pred has the variance own - var + 2 multiplier */
    double mean;       /* the generalised least-squares drift at the target */
    double mean_var;
} spat_estimate;

/* A point, or a block as a weighted sum of nodes. */
typedef struct spat_support {
    bool is_block;
    size_t nnodes;
    double (*offsets)[3];
    double *weights;
    double variance; /* NaN for a block on a sphere, where it changes with latitude */
} spat_support;

typedef struct {
    const spat_points *data;
    const double *value; /* less the known mean, the median polish, or any one constant */
    bool shared_sites;
    const spat_kernels *kernels;
    spat_covariance cov;           /* of the first variable; but `bounded` and `order` are of all */
    const spat_coregion *coregion; /* or NULL */
    const size_t *variable;        /* of each datum; NULL: all are the first */
    spat_drift drift;
    spat_support support;
} spat_field;

static inline const spat_support *spat_support_at(const spat_field *field, const spat_place *place)
{
    return place->support ? place->support : &field->support;
}

/* With the model's measurement error. */
static inline double spat_variable_variance(const spat_field *field, size_t v)
{
    return v ? field->coregion->at_zero[v][v] + field->coregion->error[v]
             : field->cov.sill + field->cov.nugget + field->cov.error;
}

spat_place spat_datum_place(const spat_field *field, size_t row);
/* With all its measurement error. */
double spat_datum_variance(const spat_field *field, size_t row);

/* The covariances of a variable at a site with n others, as the kernel gives them. Those are of
 * these variables, or with NULL of the first. */
void spat_field_covariances(const spat_field *field, bool nugget, size_t variable,
                            const double site[3], const double *const sites[3],
                            const size_t *variables, size_t n, double *out);

/* Needs the rest of the field. */
spat_status spat_support_init(spat_field *field, const spat_krige_opts *opts, spat_pool *pool,
                              spat_error *err);

/* The coordinates, and the site, of one node of the support about a place. */
void spat_node_coords(const spat_field *field, const spat_place *place, size_t node,
                      double coords[3]);
void spat_node_site(const spat_field *field, const spat_place *place, size_t node, double site[3]);

/* The variance of the target, with room in scratch for spat_support_scratch() numbers. */
double spat_target_variance(const spat_field *field, const spat_place *place, double *scratch);
size_t spat_support_scratch(const spat_support *support);

/* The drift's terms, averaged over the target. */
void spat_target_drift(const spat_field *field, const spat_place *origin, const spat_place *place,
                       double *terms);

/* Whether the nugget and error alone keep every system of n data well conditioned. */
bool spat_surely_conditioned(const spat_field *field, size_t n);

/* About the largest covariance among the data. */
double spat_field_scale(const spat_field *field);

spat_outcome spat_outcome_of(double condition, bool estimable);

#endif
