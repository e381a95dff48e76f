/* The inside of a kriger. */
#ifndef SPAT_KRIGE_KRIGER_H
#define SPAT_KRIGE_KRIGER_H

#include "core/threads.h"
#include "geom/search.h"
#include "krige/duplicates.h"
#include "krige/system.h"
#include "krige/tally.h"
#include "spatial/window.h"

/* One thread's scratch space. */
typedef struct {
    spat_pool pool;
    spat_status status; /* of the tasks that it ran */
    spat_error error;
    spat_buffer scratch;
    spat_searcher *searchers[SPAT_MAX_VARIABLES];
    struct spat_lanes *lanes;
    spat_system system;       /* of the last neighbourhood that was solved on its own */
    size_t *positions, *rows; /* of a neighbourhood */
    double *arrays;           /* of a weighing */
} spat_krige_worker;

/* All that a kriger borrows. */
typedef struct {
    const spat_points *variables; /* with duplicates merged */
    size_t nvariables;
    bool shared_sites;
    const spat_model *model;       /* of the first */
    const spat_coregion *coregion; /* for several variables, or */
    bool collocated;               /* for one, whose covariates are the others */
    const double *means;           /* of the others, where they are needed; from [1] on */
    bool averaged;                 /* those are the covariates' averages over the data */
    bool whole_sites;              /* to leave a datum out is to leave out all at its site */
    int power;                     /* positive: the model is this power of its correlation */
} spat_kriging;

struct spat_kriger {
    spat_context ctx;
    spat_pool pool;
    spat_merged merged;                                /* if it did that itself */
    size_t nvariables, starts[SPAT_MAX_VARIABLES + 1]; /* their first rows in the data */
    spat_points variables[SPAT_MAX_VARIABLES], data;
    const double *means;
    bool collocated, averaged, whole_sites;
    spat_rule rule;
    size_t block_points;

    spat_field field;
    double centre;    /* taken off the first variable, if no polish was */
    double near_zero; /* a variance below this may be that at a datum */
    spat_polish *polish;
    spat_polish_opts polish_opts;

    size_t nmin, most; /* data in a system */
    bool is_local;
    spat_search searches[SPAT_MAX_VARIABLES];
    const size_t *row_at; /* each position */
    double (*ordered)[4]; /* local: the site and value at each position */
    spat_system global;
    struct spat_joint *joint;   /* in its place, under Vecchia's approximation */
    spat_krige_worker *workers; /* ctx.threads */
    spat_tally tally;
};

spat_status spat_kriger_make(const spat_kriging *setup, const spat_krige_opts *opts,
                             const spat_context *ctx, spat_kriger **out, spat_error *err);

/* Its steps. */
spat_status spat_krige_take_data(spat_kriger *kriger, const spat_kriging *setup, spat_error *err);
spat_status spat_krige_centre_values(spat_kriger *kriger, const spat_krige_opts *opts,
                                     spat_error *err);
spat_status spat_krige_prepare_search(spat_kriger *kriger, const spat_kriging *setup,
                                      const spat_krige_opts *opts, spat_error *err);

/* Of a target's neighbours of the first variable; krige(1) defines them. */
typedef struct {
    double n, dist, negative, simple_sum, multiplier, slope;
} spat_diagnosis;

/* A batch of targets on its way through. Each of the results may be NULL. */
typedef struct {
    spat_kriger *kriger;
    const spat_points *targets;
    const spat_window *const *polygons; /* or NULL; each target is then at a corner of its own */
    bool leave_out;     /* the targets are the first variable's data, and none may use itself */
    const bool *wanted; /* of those; the rest may be passed over */
    double *pred, *var; /* var is that of the noise-free value, for a datum too */
    spat_estimate *estimates;
    spat_diagnosis *diagnoses;
    spat_weights *weights; /* for a job of one target */

    unsigned char *outcomes;
    const size_t *order; /* in which the targets are taken */
} spat_krige_job;

static inline bool spat_krige_wants(const spat_krige_job *job, size_t target)
{
    return !job->wanted || job->wanted[target];
}

static inline bool spat_krige_needs_var(const spat_krige_job *job)
{
    return job->var || job->estimates || job->kriger->rule == SPAT_RULE_CONSTRAINED;
}

/* Does a job by the fastest method that can, and counts the outcomes. */
spat_status spat_krige_run(spat_krige_job *job, spat_error *err);

/* A method finishes each target of a job. */
typedef spat_status (*spat_krige_method)(spat_krige_job *job, spat_error *err);
spat_status spat_krige_run_method(spat_krige_job *job, spat_krige_method method, spat_error *err);
spat_status spat_krige_locally(spat_krige_job *job, spat_error *err);
spat_status spat_krige_by_weights(spat_krige_job *job, spat_error *err);
spat_status spat_krige_by_inverse(spat_krige_job *job, spat_error *err);

/* Sets an order that keeps the targets close, and runs tasks of so many turns each. In leaving out,
 * a datum's turn is its own position. */
spat_status spat_krige_in_order(spat_krige_job *job, size_t per_task, spat_task run,
                                spat_error *err);

/* Predicts each wanted datum from the others. */
spat_status spat_kriger_leave_out(spat_kriger *kriger, const bool *wanted, double *pred,
                                  double *var, spat_error *err);

/* Takes an estimate of field.value to the data's scale, or gives NaN if its outcome says so. */
void spat_krige_finish(const spat_krige_job *job, size_t target, const spat_place *place,
                       spat_outcome outcome, const spat_estimate *estimate);

/* The datum that a target must reproduce, or NULL. */
const double *spat_kriger_datum_at(const spat_kriger *kriger, const spat_place *place);

/* A median polish's surface, averaged over a target. */
double spat_krige_surface(const spat_field *field, const spat_polish *polish,
                          const spat_place *place);

/* The position in a variable's own tree that is left out along with `skip`, or SPAT_NO_POSITION. */
size_t spat_krige_withheld(const spat_kriger *kriger, size_t variable, const double site[3],
                           size_t skip);

/* The positions of a place's neighbours. None if they are too few, or on a failure. */
size_t spat_krige_neighbours(const spat_kriger *kriger, spat_krige_worker *worker,
                             const spat_place *place, size_t skip, const size_t **positions);

/* The worker's room for the rows of a system, or NULL on a failure. */
size_t *spat_krige_rows(const spat_kriger *kriger, spat_krige_worker *worker);

/* The worker's own system for these neighbours, or NULL on a failure. */
const spat_system *spat_krige_system_of(const spat_kriger *kriger, spat_krige_worker *worker,
                                        const size_t *positions, size_t n);

/* Room for a call on a system of n data and m targets, or NULL on a failure. */
double *spat_krige_scratch(const spat_kriger *kriger, spat_krige_worker *worker, size_t n,
                           size_t m);

/* The first failure that a worker met. */
spat_status spat_krige_worker_status(spat_kriger *kriger, spat_error *err);

#endif
