/* Point-process models, and their simulation. simpp(1) defines the models. */
#ifndef SPATIAL_PROCESS_H
#define SPATIAL_PROCESS_H

#include <stdint.h>

#include "spatial/raster.h"
#include "spatial/shard.h"
#include "spatial/window.h"

#define SPAT_MAX_PROCESS_TERMS 16
#define SPAT_MAX_PIECES 8   /* of a potential that is given by parameters */
#define SPAT_MAX_GRIDS 16   /* covariates of an intensity */
#define SPAT_MAX_POINTS 1e9 /* that a simulation may be expected to hold */
#define SPAT_MAX_EFFORT                                                       \
    1e11 /* its expected operations; 100 times that for a chosen chain length \
          */

typedef struct spat_process spat_process;

/* Reads an expression such as "thomas(kappa=25,mu=4,sigma=0.03)*thin(p=0.5)+poisson(10)". */
spat_status spat_process_parse(const char *expression, spat_process **out, spat_error *err);
void spat_process_free(spat_process *process);

/* Whether it starts with thin, and so needs given patterns. */
bool spat_process_needs_pattern(const spat_process *process);

/* A pair at a distance above r[k - 1], or 0, and up to r[k] multiplies the density by gamma[k]. */
typedef struct {
    size_t n;
    double *r, *gamma;
    void *storage; /* the library's own; NULL when the arrays are yours */
} spat_potential;

void spat_potential_free(spat_potential *potential);

/* The density of the distance from the origin, up to a factor: straight between its rows, and 0
 * beyond them. */
typedef struct {
    size_t n;
    double *r, *density;
    void *storage; /* the library's own; NULL when the arrays are yours */
} spat_radial;

void spat_radial_free(spat_radial *radial);

/* A simulator borrows what these point to. Each is an error with a model that does not use it. */
typedef struct {
    size_t count;      /* of the points; 0: it is free */
    size_t iterations; /* of a Markov chain; 0: in proportion to the pattern */
    bool torus;
    const spat_raster *intensity; /* multiplies lambda of poisson */
    const spat_raster *retention; /* multiplies p of thin */
    const spat_potential *potential;
    const spat_points *given; /* in the window; replicate k thins number (k - 1) mod ngiven */
    size_t ngiven;
    const spat_radial *radial;        /* of a model on the cone; NULL: the intensity is uniform */
    const spat_covariate_grid *grids; /* of loglinear, by name */
    size_t ngrids;
} spat_simulator_opts;

/* A model in a window, ready to simulate. */
typedef struct spat_simulator spat_simulator;

/* Refuses a model that does not exist, or is beyond the limits or the memory. Borrows the window,
 * and copies the process. opts may be NULL. */
spat_status spat_simulator_new(const spat_process *process, const spat_window *window,
                               const spat_simulator_opts *opts, const spat_context *ctx,
                               spat_simulator **out, spat_error *err);
void spat_simulator_free(spat_simulator *simulator);

/* One pattern, which depends only on the seed and the replicate's number, and may be empty. Given
 * points keep their values, and two types are groups 0 and 1. Several threads may call this at
 * once. Release *out with spat_points_free(). */
spat_status spat_simulate(const spat_simulator *simulator, uint64_t seed, uint64_t replicate,
                          spat_points *out, spat_error *err);

typedef spat_status (*spat_pattern_sink)(void *user, uint64_t replicate, const spat_points *pts,
                                         spat_error *err);

/* Simulates the shard's share of replicates 1 to `count` in parallel, and hands them to sink in
 * order, on the calling thread. Replicate k is item k - 1. */
spat_status spat_simulate_each(const spat_simulator *simulator, uint64_t seed, size_t count,
                               spat_shard shard, const spat_context *ctx, spat_pattern_sink sink,
                               void *user, spat_error *err);

#endif
