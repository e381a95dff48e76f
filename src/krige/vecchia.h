/* Vecchia's approximation: each point of an ordering is conditioned on its earlier neighbours
 * alone. Cressie (1993), section 7.2.3. With an unbounded model the first point has no
 * distribution, and the weights of the others sum to one. */
#ifndef SPAT_KRIGE_VECCHIA_H
#define SPAT_KRIGE_VECCHIA_H

#include "geom/ordering.h"
#include "kernel/kernel.h"
#include "spatial/krige.h"

typedef struct {
    const spat_ordering *ordering;
    const spat_covariance *cov;
    size_t nmeasured;  /* the positions below this have the model's error */
    bool shared_sites; /* two points may be at one site, and then share the nugget */
    spat_context ctx;  /* resolved */
} spat_vecchia;

/* Each point that is not known, as a regression on its neighbours. */
typedef struct {
    const spat_ordering *ordering;
    const spat_kernels *kernels;
    double *weights;  /* laid out as the neighbours are */
    double *variance; /* at each turn */
    size_t doubtful;  /* how many are ill-conditioned */
    double ridge;     /* the error that the points were given as neighbours, to keep it stable */
} spat_sequence;

/* The pool owns the result. Under a very smooth model, points without error all but determine each
 * other, and errors would grow along the sequence. That is prevented by a ridge, with a warning. */
spat_status spat_sequence_init(spat_sequence *sequence, const spat_vecchia *vecchia,
                               spat_pool *pool, spat_error *err);

/* values has `width` numbers at each position, a multiple of SPAT_MAX_LANES. Those of each point
 * that is not known are taken in turn as a standard innovation, and are replaced by the point's
 * value. So zeros give the conditional mean, and normal numbers a simulation. */
void spat_sequence_run(const spat_sequence *sequence, size_t width, double *values);

/* Some points that stand for all: the first `size` of the ordering, which say most about long
 * distances, and as many from each doubling after them. */
typedef struct {
    size_t n;
    uint32_t *positions;
    double *weights;
} spat_thinning;

bool spat_vecchia_sample(spat_thinning *sample, const spat_ordering *ordering, size_t size,
                         spat_pool *pool);

/* Some columns of numbers, by position, to be whitened and summed; the points must all be unknown.
 */
typedef struct {
    size_t ncolumns;
    const double *columns; /* ncolumns for each position */
    size_t nderivatives;
    const spat_derivative *derivatives;
    spat_thinning sample; /* zeroed: all the points */

    double *sums; /* laid out as in kernel/conditionals.h, with one lane */
    size_t doubtful;
    double count, log_variances; /* the last is -infinity if the model is singular */
} spat_whitening;

/* The pool owns the sums. */
spat_status spat_vecchia_whiten(const spat_vecchia *vecchia, spat_whitening *whitening,
                                spat_pool *pool, spat_error *err);

#endif
