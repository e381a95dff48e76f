/* The inside of a kriger. */
#ifndef SPAT_KRIGE_KRIGER_H
#define SPAT_KRIGE_KRIGER_H

#include "geom/search.h"
#include "krige/duplicates.h"
#include "krige/system.h"
#include "krige/tally.h"

/* One thread's scratch space. */
typedef struct {
    spat_pool pool;
    spat_status status; /* of the tasks that it ran */
    spat_error error;
    spat_buffer scratch;
    spat_searcher *searcher;
    struct spat_lanes *lanes;
    spat_system system; /* of the last neighbourhood that was solved on its own */
    size_t *rows;       /* of a neighbourhood */
    double *weights;
} spat_krige_worker;

struct spat_kriger {
    spat_context ctx;
    spat_pool pool;
    spat_merged merged;
    spat_field field;
    double centre;    /* taken off the values, if no polish was */
    double near_zero; /* a variance below this may be that at a datum */
    spat_polish *polish;
    spat_polish_opts polish_opts;
    size_t nmin;
    bool is_local;
    spat_search search;
    double (*ordered)[4]; /* local: the site and value at each position of the search's tree */
    spat_system global;
    struct spat_joint *joint;   /* in its place, under Vecchia's approximation */
    spat_krige_worker *workers; /* ctx.threads */
    spat_tally tally;
};

/* A batch of targets on its way through. Predictions are of field.value until they are finished. */
typedef struct {
    spat_kriger *kriger;
    const spat_points *targets;
    bool leave_out;     /* the targets are the data, and none may use itself */
    const bool *wanted; /* of those; the rest may be passed over */
    double *pred, *var;
    unsigned char *outcomes;
    const size_t *order;   /* in which local kriging takes the targets */
    spat_weights *weights; /* wanted for a job of one target */
} spat_krige_job;

static inline bool spat_krige_wants(const spat_krige_job *job, size_t target)
{
    return !job->wanted || job->wanted[target];
}

/* A method finishes each target of a job. Running it also counts the outcomes. */
typedef spat_status (*spat_krige_method)(spat_krige_job *job, spat_error *err);
spat_status spat_krige_run(spat_krige_job *job, spat_krige_method method, spat_error *err);
spat_status spat_krige_locally(spat_krige_job *job, spat_error *err);

/* Predicts each wanted datum from the others. var is that of the noise-free value, as for any
 * target. */
spat_status spat_kriger_leave_out(spat_kriger *kriger, const bool *wanted, double *pred,
                                  double *var, spat_error *err);

/* The weights at a place, without the datum at position `skip`. They last until the worker's next
 * call. out->pred is of field.value. */
spat_outcome spat_krige_weigh(const spat_kriger *kriger, spat_krige_worker *worker,
                              const spat_place *place, size_t skip, spat_weights *out);

/* Takes a prediction of field.value to the data's scale, or makes it NaN as its outcome says. */
void spat_krige_finish(const spat_krige_job *job, size_t target, const spat_place *place,
                       spat_outcome outcome, double pred, double var);

/* The datum that a target must reproduce, or NULL. */
const double *spat_kriger_datum_at(const spat_kriger *kriger, const spat_place *place);

/* A median polish's surface, averaged over a target. */
double spat_krige_surface(const spat_field *field, const spat_polish *polish,
                          const spat_place *place);

/* The neighbours of a place, as positions in the tree. None if they are too few, or on a failure.
 */
size_t spat_krige_neighbours(const spat_kriger *kriger, spat_krige_worker *worker,
                             const spat_place *place, size_t skip, const size_t **positions);

/* The worker's own system for these neighbours, or NULL on a failure. */
const spat_system *spat_krige_system_of(const spat_kriger *kriger, spat_krige_worker *worker,
                                        const size_t *positions, size_t n);

/* Room for a call on a system of n data and m targets, or NULL on a failure. */
double *spat_krige_scratch(const spat_kriger *kriger, spat_krige_worker *worker, size_t n,
                           size_t m);

/* The first failure that a worker met. */
spat_status spat_krige_worker_status(spat_kriger *kriger, spat_error *err);

#endif
