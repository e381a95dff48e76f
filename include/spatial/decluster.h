/* The distribution of a variable over a region that was sampled unevenly: Cressie (1993), section
 * 5.8; and that of its means over blocks, by the affine correction of section 5.2. */
#ifndef SPATIAL_DECLUSTER_H
#define SPATIAL_DECLUSTER_H

#include "spatial/model.h"
#include "spatial/points.h"

#define SPAT_LEAST_WEIGHT 1e-3 /* of a site, as a share of the sites' mean weight */

typedef enum {
    SPAT_DECLUSTER_CELL,   /* eq. 5.8.5; the cells start at the least coordinates */
    SPAT_DECLUSTER_GLS,    /* eq. 5.8.4 */
    SPAT_DECLUSTER_ARCSINE /* eq. 5.8.3, Switzer's */
} spat_decluster_method;

/* A cell or block has one side for all dimensions, or one for each. */
typedef struct {
    spat_decluster_method method;
    const double *cell;
    size_t ncell;
    const double *block;
    size_t nblock; /* 0: no correction */
} spat_decluster_opts;

/* The arrays follow the data's rows. */
typedef struct {
    double *weight; /* positive, with sum 1 */
    double *cdf;    /* the weight of the values up to and with this one, eq. 5.8.2 */
    double *block;  /* the blocks' quantile at that share; NULL without a block */
    double mean;
    double ratio; /* the model's variance of a block over that of a datum, or 1 */
    void *storage;
} spat_declustered;

/* The model needs a sill, and may be NULL for cells without a block. Where eq. 5.8.3 or 5.8.4 would
 * give a site less than SPAT_LEAST_WEIGHT, the variance that it minimises is minimised under that
 * bound, with a warning. Data at one site share its weight. *out is zeroed after a failure. */
spat_status spat_decluster(const spat_points *data, const spat_model *model,
                           const spat_decluster_opts *opts, const spat_context *ctx,
                           spat_declustered *out, spat_error *err);
void spat_declustered_free(spat_declustered *declustered);

#endif
