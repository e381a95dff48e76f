/* Circulant embedding: a grid is a corner of a torus, on which the Fourier transform diagonalises
 * any stationary covariance. It is exact if no eigenvalue is negative. */
#ifndef SPAT_FIELD_EMBEDDING_H
#define SPAT_FIELD_EMBEDDING_H

#include <gsl/gsl_fft_complex.h>
#include <gsl/gsl_fft_real.h>

#include "core/memory.h"
#include "core/normals.h"
#include "kernel/kernel.h"
#include "spatial/grid.h"

typedef struct {
    size_t count[3], torus[3];
    /* sqrt(eigenvalue / nodes), at the frequencies up to torus[0] / 2 along x */
    const double *roots;
    gsl_fft_real_wavetable along_x;
    gsl_fft_complex_wavetable across[3];
    spat_ziggurat ziggurat;
} spat_embedding;

/* Enlarges the torus until it serves, and fails if it would pass `most` nodes. Only the grid's
 * steps and counts matter. The covariance must be bounded. The pool owns the arrays. */
spat_status spat_embedding_init(spat_embedding *embedding, const spat_covariance *cov, bool nugget,
                                const spat_grid *grid, double most, const spat_context *ctx,
                                spat_pool *pool, spat_error *err);

/* The numbers of scratch space that a draw needs. */
size_t spat_embedding_scratch(const spat_embedding *embedding);

/* A field at the grid's nodes. It is returned in the scratch space. */
double *spat_embedding_draw(const spat_embedding *embedding, spat_random *random, double *scratch);

#endif
