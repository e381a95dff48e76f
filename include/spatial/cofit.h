/* Least-squares fits to the variograms of several variables. */
#ifndef SPATIAL_COFIT_H
#define SPATIAL_COFIT_H

#include "spatial/cross_vgram.h"
#include "spatial/vfit.h"

typedef struct {
    size_t nvariables;
    spat_comodel *models; /* each variable, and then any A:B, A:C, ..., B:C, ... */
    double criteria[SPAT_MAX_PAIRS];
} spat_cofit;

/* The linear model of coregionalisation: every pair has the template's structures, and each
 * structure a positive semi-definite matrix of sills, which is diagonal for err. No sill may be
 * held. The criterion, the same for every pair, is the sum over the classes of all pairs, with a
 * cross one twice, of
 *
 *     w (estimate - model)^2 / (u_A u_B).
 *
 * For wls, w is N, and u is the variable's own fit, with no template, at the class's lag. For nh2
 * and ols, w is N / h^2 or 1, and u is the mean of the variable's estimates, weighted by N. A
 * pseudo cross variogram has ((u_A + u_B) / 2)^2 below the line, with the latter u.
 *
 * With opts->separate, or one variable, each variable has its own spat_vfit(), and there are no
 * cross models. opts may be NULL. Release out->models, NULL after a failure. */
spat_status spat_cofit_compute(const spat_cross_vgram *cross, const spat_model *template_model,
                               const spat_vfit_opts *opts, const spat_context *ctx, spat_cofit *out,
                               spat_error *err);

/* What the models expect in each class, one variogram after another: regularised if the options
 * have a block, and with opts->separate NaN in the cross variograms. opts may be NULL. */
spat_status spat_cofit_values(const spat_cross_vgram *cross, const spat_comodel *models,
                              const spat_vfit_opts *opts, double *values, spat_error *err);

#endif
