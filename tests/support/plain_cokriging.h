/* Cokriging by the bordered covariance system in long double: Cressie (1993), sections 3.2.3 and
 * 5.4. One variable is a special case. Nothing of the library's models is used. */
#ifndef SUPPORT_PLAIN_COKRIGING_H
#define SUPPORT_PLAIN_COKRIGING_H

#include "spatial/predict.h"
#include "support/plain_algebra.h"

enum { PLAIN_VARIABLES = 3, PLAIN_MAX_NODES = 256 };

/* A model is a list of these, ended by one without a family. */
typedef struct {
    const char *family; /* nug, err, sph, exp, gau, exp*gau, lin, pow, tps, gc3, tps4 or gc5 */
    double range;       /* or pow's exponent */
    double sills[6];    /* of A, A:B, B, A:C, B:C and C */
} plain_term;

/* The same model for the library, with the variables A, B and C. */
spat_comodel *plain_comodel(const plain_term *model, size_t nvariables);

typedef struct {
    size_t n;
    double shift[PLAIN_MAX_NODES][3], share[PLAIN_MAX_NODES];
} plain_block;

/* The two-point Gauss-Legendre rule along each side. */
plain_block plain_box(int dim, const double *sides);

typedef struct {
    size_t variable, row; /* a collocated value has no row */
    double site[3];
    double value; /* less any known mean */
    double error;
} plain_datum;

typedef struct {
    size_t n, nterms;
    plain_datum *data;
    long double *matrix, *side; /* of order n + nterms */
    long double own, mean;      /* the target's variance, and its known mean or 0 */
} plain_system;

/* For one target, which is a point if block is NULL. Of opts it reads the means, trend, nmax,
 * radius and whether the covariates are collocated variables. A variable with no neighbour has no
 * trend. */
plain_system plain_system_at(const spat_variables *variables, const plain_term *model,
                             const spat_predict_opts *opts, const spat_points *targets,
                             size_t target, const plain_block *block);
void plain_system_free(plain_system *system);

/* The best weights for the data whose bit in `unused` is clear, and then minus the multipliers.
 * Release with free(). */
long double *plain_weights(const plain_system *system, uint64_t unused);

/* Of the prediction with any weights. */
typedef struct {
    double pred, var;
    double spread, shared; /* its variance, and its covariance with the target */
} plain_estimate;

plain_estimate plain_estimate_with(const plain_system *system, const long double *weights);
plain_estimate plain_best_estimate(const plain_system *system);

#endif
