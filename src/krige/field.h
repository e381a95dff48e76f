/* What a kriging system is made from: data, covariance, drift, and the support of a target. */
#ifndef SPAT_KRIGE_FIELD_H
#define SPAT_KRIGE_FIELD_H

#include "core/memory.h"
#include "kernel/kernel.h"
#include "model/drift.h"
#include "spatial/krige.h"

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
    SPAT_SINGULAR,
    SPAT_NOUTCOMES
} spat_outcome;

/* A point, or a block as a weighted sum of its Gauss-Legendre nodes. */
typedef struct {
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
    spat_covariance cov;
    spat_drift drift;
    spat_support support;
} spat_field;

/* Needs the rest of the field. */
spat_status spat_support_init(spat_field *field, const spat_krige_opts *opts, spat_pool *pool,
                              spat_error *err);

/* The coordinates, and the site, of one node of the support about a place. */
void spat_node_coords(const spat_field *field, const spat_place *place, size_t node,
                      double coords[3]);
void spat_node_site(const spat_field *field, const spat_place *place, size_t node, double site[3]);

/* The variance of the target, with room in scratch for spat_support_scratch() numbers. */
double spat_target_variance(const spat_field *field, const spat_place *place, double *scratch);
size_t spat_support_scratch(const spat_field *field);

/* The drift's terms, averaged over the target. */
void spat_target_drift(const spat_field *field, const spat_place *origin, const spat_place *place,
                       double *terms);

/* Whether the nugget and error alone keep every system of n data well conditioned. */
bool spat_surely_conditioned(const spat_field *field, size_t n);

/* About the largest covariance among the data. */
double spat_field_scale(const spat_field *field);

spat_outcome spat_outcome_of(double condition, bool estimable);

#endif
