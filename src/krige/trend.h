/* The data and their drift as columns for Vecchia's sums, and the trend that those sums give. */
#ifndef SPAT_KRIGE_TREND_H
#define SPAT_KRIGE_TREND_H

#include "krige/field.h"
#include "krige/vecchia.h"

/* The drift is made orthonormal, and the values are their least-squares residuals, so that sums of
 * products keep their digits. An unbounded model takes care of the constant by itself. */
typedef struct {
    const spat_field *field;
    spat_place origin;
    double *r, *along; /* the drift is U R, and the values U along plus the residuals */
    double *by_row;    /* the residuals, then the columns of U */
    size_t skipped;    /* 1 if the constant is left out of the columns */
    size_t ncolumns;
    double log_scale; /* half the log determinant of F'F, for the drift F in the data's own units */
} spat_basis;

/* The pool owns the arrays. */
spat_status spat_basis_init(spat_basis *basis, const spat_field *field, bool bounded,
                            spat_pool *pool, spat_error *err);

/* The columns of a datum. */
void spat_basis_of_row(const spat_basis *basis, size_t row, double *columns);

/* The same at any place, where the first is the least-squares trend and not a residual. */
void spat_basis_at(const spat_basis *basis, const spat_place *place, double *columns);

/* Those of all the data, by position. NULL if memory ran out. */
double *spat_basis_by_position(const spat_basis *basis, const spat_ordering *ordering,
                               spat_pool *pool);

/* Generalised least squares, from the whitened columns' sums of products. */
typedef struct {
    size_t p, rank;
    double l[SPAT_MAX_TERMS][SPAT_MAX_TERMS]; /* Cholesky's factor of the drift's; 0 if dependent */
    double beta[SPAT_MAX_TERMS];
    double squares, log_determinant;
} spat_trend;

void spat_trend_fit(spat_trend *trend, const double *products, size_t ncolumns);

/* Replaces x by L^-1 x, whose squared length is the variance of x'beta; or by L'^-1 x. */
void spat_trend_whiten(const spat_trend *trend, double *x);
void spat_trend_unwhiten(const spat_trend *trend, double *x);

#endif
