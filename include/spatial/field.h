/* Simulation of Gaussian random fields: Cressie (1993), section 3.6. simgrf(1) has the methods. */
#ifndef SPATIAL_FIELD_H
#define SPATIAL_FIELD_H

#include "spatial/grid.h"
#include "spatial/krige.h"
#include "spatial/shard.h"
#include "spatial/transform.h"

typedef enum {
    SPAT_GRF_AUTO, /* the fastest exact method that fits; else an approximate one, with a warning */
    SPAT_GRF_CHOLESKY,
    SPAT_GRF_CIRCULANT,
    SPAT_GRF_SPECTRAL,
    SPAT_GRF_BANDS,
    SPAT_GRF_SEQUENTIAL
} spat_grf_method;

/* Zeroed: the mean is 0 without data, and an unknown constant with them. */
typedef struct {
    spat_grf_method method;
    const spat_grid *grid; /* if every target is one of its nodes */
    bool has_mean;
    double mean;
    int trend; /* with data, as for kriging; their covariates are external drift */
    spat_duplicates duplicates;
    const double *anchor;     /* for an unbounded model without data: where the field is `mean` */
    size_t nanchor;           /* its coordinates */
    size_t vecchia;           /* the neighbours of sequential; 0: 40 */
    size_t lines;             /* of spectral and bands, for each structure; 0: 1000 */
    spat_transform transform; /* its kind and power: the model and the mean are of that, and the
                                 data and the realisations are on their own scale */
} spat_grf_opts;

/* A model at its targets, ready to simulate. One thread at a time may use it. */
typedef struct spat_grf spat_grf;

/* Borrows the targets and the data, which may be NULL, as may opts. nug is part of the field; err
 * is in the data alone. A target that lacks a coordinate or a covariate gets NaN. */
spat_status spat_grf_new(const spat_model *model, const spat_points *targets,
                         const spat_points *data, const spat_grf_opts *opts,
                         const spat_context *ctx, spat_grf **out, spat_error *err);
void spat_grf_free(spat_grf *grf);

spat_grf_method spat_grf_method_used(const spat_grf *grf);

/* Replicates 1 to `count`, or a shard's share of them, where replicate k is item k - 1. A value
 * depends on the seed and the replicate's number, and not on what else is asked for. */
typedef struct {
    uint64_t seed;
    size_t count;
    spat_shard shard;
    const size_t *rows; /* the targets that are wanted; NULL: all */
    size_t nrows;
} spat_grf_request;

/* There is a value for each wanted target. */
typedef spat_status (*spat_grf_sink)(void *user, uint64_t replicate, const double *values,
                                     spat_error *err);

/* Hands the realisations to sink in order, on the calling thread. */
spat_status spat_grf_each(spat_grf *grf, const spat_grf_request *request, spat_grf_sink sink,
                          void *user, spat_error *err);

/* Fills 2 + nlevels layers, each with a number for each wanted target: the mean, the standard
 * deviation (NaN from one replicate), and the share of the realisations above each level. */
spat_status spat_grf_summarise(spat_grf *grf, const spat_grf_request *request, const double *levels,
                               size_t nlevels, double *layers, spat_error *err);

#endif
