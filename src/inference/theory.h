/* The K functions of the models that are fitted by contrast, in the plane. */
#ifndef SPAT_INFERENCE_THEORY_H
#define SPAT_INFERENCE_THEORY_H

#include "process/process.h"

/* At n distances that rise from 0. Where K is an integral, the steps must be shorter than twice the
 * model's scale. */
void spat_model_k(const spat_process_term *term, size_t n, const double *r, double *k);

#endif
