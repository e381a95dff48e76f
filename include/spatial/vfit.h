/* Least-squares fits of a model to a sample variogram: Cressie (1993), section 2.6.2. */
#ifndef SPATIAL_VFIT_H
#define SPATIAL_VFIT_H

#include "spatial/model.h"
#include "spatial/variogram.h"

typedef enum {
    SPAT_VFIT_WLS, /* sum of N (estimate / model - 1)^2, eq. 2.6.12 */
    SPAT_VFIT_NH2, /* sum of N / h^2 (estimate - model)^2 */
    SPAT_VFIT_OLS  /* sum of (estimate - model)^2 */
} spat_vfit_method;

typedef struct {
    spat_vfit_method method;
} spat_vfit_opts;

typedef struct {
    spat_model *model; /* release with spat_model_free() */
    double criterion;
} spat_fit;

/* Searches the whole range of each free parameter of the template, so it needs no starting values.
 * A NULL template gives the best of a nugget plus sph, exp, gau or mat. A parameter that ends on a
 * bound, or that the variogram cannot determine, gets a warning through ctx. opts may be NULL. */
spat_status spat_vfit(const spat_vgram *vgram, const spat_model *template_model,
                      const spat_vfit_opts *opts, const spat_context *ctx, spat_fit *out,
                      spat_error *err);

#endif
