/* Normal numbers in bulk, by Marsaglia and Tsang's ziggurat, with 53 bits each. */
#ifndef SPAT_CORE_NORMALS_H
#define SPAT_CORE_NORMALS_H

#include "core/random.h"

enum { SPAT_LAYERS = 256 };

/* Layers of equal area under exp(-x^2 / 2). Layer i is edge[i] wide, from height[i] up. */
typedef struct {
    double edge[SPAT_LAYERS + 1], height[SPAT_LAYERS + 1];
} spat_ziggurat;

void spat_ziggurat_init(spat_ziggurat *ziggurat);

/* Writes n standard normal numbers, `stride` apart. */
void spat_normals(const spat_ziggurat *ziggurat, spat_random *random, size_t n, double *out,
                  size_t stride);

#endif
