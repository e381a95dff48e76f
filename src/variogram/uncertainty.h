/* The covariances among the classes of a classical sample variogram, for a Gaussian field. */
#ifndef SPAT_VARIOGRAM_UNCERTAINTY_H
#define SPAT_VARIOGRAM_UNCERTAINTY_H

#include "spatial/model.h"
#include "spatial/variogram.h"

typedef struct {
    const spat_points *data;
    const spat_vgram_opts *opts;
    const spat_vgram *vgram; /* of those */
    size_t vecchia;   /* 0: exactly; else from fields that are simulated with so many neighbours */
    spat_context ctx; /* resolved */
} spat_sampling;

/* Writes the lower triangle of vgram->n columns. */
spat_status spat_vgram_covariances(const spat_sampling *sampling, const spat_model *model,
                                   double *covariances, spat_error *err);

#endif
