/* The inside of an interpolator. */
#ifndef SPAT_INTERP_INTERPOLATOR_H
#define SPAT_INTERP_INTERPOLATOR_H

#include "geom/search.h"
#include "krige/duplicates.h"
#include "krige/tally.h"
#include "spatial/interp.h"

/* The data that one target may use. */
typedef struct {
    spat_candidates sites; /* without ids */
    const double *value;
    const size_t *positions; /* NULL: 0, 1, 2, ... */
    const size_t *row;       /* in the data, by position */
    size_t skip;             /* the one among them that is held out, or SPAT_NO_POSITION */
} spat_neighbours;

/* One thread's scratch space, with room for the largest neighbourhood. */
typedef struct {
    spat_searcher *searcher;
    double *coord[3], *value, *d2;
    void *own; /* the method's */
} spat_interp_worker;

typedef struct {
    spat_place place;
    double site[3];
    size_t skip; /* the position of the datum that is held out, or SPAT_NO_POSITION */
    spat_neighbours near;
} spat_target;

/* Sets the layers that it can. They are NaN to begin with. */
typedef spat_outcome (*spat_estimator)(const spat_interpolator *it, spat_interp_worker *worker,
                                       const spat_target *target, double *layers);

struct spat_interpolator {
    spat_context ctx;
    spat_pool pool;
    spat_interp_opts opts; /* with the defaults filled in */
    spat_merged merged;
    const spat_points *data;
    const spat_kernels *kernels;
    spat_tally tally;

    spat_kriger *kriger; /* of a spline, which needs nothing below */

    bool is_local;
    spat_search search;
    spat_neighbours all; /* by position: that in the search's tree, or with none, by rising value */
    size_t room;         /* for the most neighbours, and a kernel's padding */
    spat_interp_worker *workers; /* ctx.threads */
    spat_estimator estimate;
    void *own; /* the method's */
};

typedef struct {
    const char *name;
    spat_status (*prepare)(spat_interpolator *it, spat_error *err);
    const char *options; /* its own, each between blanks */
    int degree;          /* by default */
    bool smooths, has_variance, triangulates, in_space_only;
} spat_interp_kind;

extern const spat_interp_kind spat_interp_kinds[];

spat_status spat_prepare_idw(spat_interpolator *it, spat_error *err);
spat_status spat_prepare_mean(spat_interpolator *it, spat_error *err);
spat_status spat_prepare_median(spat_interpolator *it, spat_error *err);
spat_status spat_prepare_mesh(spat_interpolator *it, spat_error *err);
spat_status spat_prepare_tps(spat_interpolator *it, spat_error *err);
spat_status spat_prepare_multiquadric(spat_interpolator *it, spat_error *err);
spat_status spat_prepare_polynomial(spat_interpolator *it, spat_error *err);

/* Whether data at one site are all used, and what is done with them otherwise. */
bool spat_interp_takes_repeats(const spat_interp_opts *opts);
spat_duplicates spat_interp_duplicates(const spat_interp_opts *opts);

/* Whether the options leave any of n data out of a neighbourhood, and the rule for them. */
bool spat_interp_is_local(const spat_interp_opts *opts, size_t n);
spat_search_rule spat_interp_rule(const spat_interp_opts *opts, size_t n);

/* Sets up the neighbourhoods and the workers, each with `own` bytes for each neighbour. */
spat_status spat_neighbourhoods_init(spat_interpolator *it, size_t own, spat_error *err);

/* Sets target->near. False if they are too few. */
bool spat_neighbours_find(const spat_interpolator *it, spat_interp_worker *worker,
                          spat_target *target);

/* Their squared distances, in worker->d2. Those of the one held out and the padding are infinite.
 */
double *spat_neighbours_measure(const spat_interpolator *it, spat_interp_worker *worker,
                                const spat_target *target);

static inline size_t spat_neighbours_count(const spat_neighbours *near)
{
    return near->sites.n - (near->skip != SPAT_NO_POSITION);
}

static inline size_t spat_neighbour_row(const spat_neighbours *near, size_t i)
{
    return near->row[near->positions ? near->positions[i] : i];
}

/* The drift of the options' degree. Fails unless the data determine it. */
spat_status spat_interp_drift(const spat_interpolator *it, spat_drift *drift, spat_error *err);

/* The measurement error that minimises generalised cross-validation under this model of a spline.
 */
spat_status spat_choose_smoothing(const spat_interpolator *it, const spat_model *model,
                                  const spat_drift *drift, double *smoothing, spat_error *err);

/* Predicts the targets, or if they are NULL, each wanted datum from the others. */
spat_status spat_interp_run(spat_interpolator *it, const spat_points *targets, const bool *wanted,
                            double *layers, spat_error *err);
spat_status spat_spline_run(spat_interpolator *it, const spat_points *targets, const bool *wanted,
                            double *layers, spat_error *err);

spat_status spat_interp_report(const spat_interp_opts *opts, const spat_tally *tally, bool is_part,
                               const spat_context *ctx, spat_error *err);

/* Why a spline's system is ill-conditioned, and what to do. */
const char *spat_spline_advice(const spat_interp_opts *opts);

#endif
