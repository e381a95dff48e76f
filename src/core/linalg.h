/* Dense algebra on column-major matrices. BLAS runs single-threaded on tiles of a fixed size, and
 * the tiles are shared among our own threads, so that rounding does not depend on their number. */
#ifndef SPAT_CORE_LINALG_H
#define SPAT_CORE_LINALG_H

#include <stdbool.h>
#include <stddef.h>

#include "spatial/context.h"

/* A column is taken to depend on earlier ones when less than this share of its length is new. */
#define SPAT_DEPENDENT 1e-8

/* Replaces the lower triangle of a by L, where a = L L'. False unless a is positive definite. */
bool spat_cholesky(const spat_context *ctx, size_t n, double *a, size_t lda);

/* Replaces each of the m rows r of b by the solution of L x = r. */
void spat_solve_rows(size_t n, const double *l, size_t ldl, size_t m, double *b, size_t ldb);

/* Replaces x by the solution of L y = x, or of L' y = x. */
void spat_solve_lower(size_t n, const double *l, size_t ldl, double *x);
void spat_solve_upper(size_t n, const double *l, size_t ldl, double *x);

/* Replaces the p columns of f (leading dimension n) by orthonormal U, where f = U R and r is p by
 * p. A dependent column becomes zero, with a zero on R's diagonal. Returns the first such, or p. */
size_t spat_orthonormalise(size_t n, size_t p, double *f, double *r);

/* Removes from x its projection on the columns of U, and adds the coefficients to `along`. */
void spat_project_out(size_t n, size_t p, const double *u, double *x, double *along);

double spat_dot(size_t n, const double *x, const double *y);

#endif
