/* The declustering weights that come from a model. */
#ifndef SPAT_KRIGE_DECLUSTER_H
#define SPAT_KRIGE_DECLUSTER_H

#include "spatial/decluster.h"

/* For distinct sites, with this many data at each. The model has a sill. */
spat_status spat_decluster_sites(const spat_points *sites, const double *counts,
                                 const spat_model *model, spat_decluster_method method,
                                 const spat_context *ctx, double *weights, spat_error *err);

#endif
