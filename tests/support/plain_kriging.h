/* Kriging by the bordered variogram system: Cressie (1993), sections 3.2 and 3.4. */
#ifndef SUPPORT_PLAIN_KRIGING_H
#define SUPPORT_PLAIN_KRIGING_H

#include "spatial/krige.h"

typedef struct {
    double pred, var; /* NaN if there are too few neighbours */
    double multiplier;
    size_t n;
    size_t *row; /* rising */
    double *weight;
} plain_prediction;

/* One prediction for each target. Of the library it uses only the scalar semivariogram. A search
 * follows the anisotropy of the model's last structure. */
plain_prediction *plain_krige(const spat_points *data, const spat_model *model,
                              const spat_krige_opts *opts, const spat_points *targets);
void plain_predictions_free(plain_prediction *predictions, size_t n);

/* The sum of the partial sills of one family, such as "err". */
double plain_sill_of(const spat_model *model, const char *family);

#endif
