/* Dense algebra on hundreds of columns, each of n numbers, one after another. */
#ifndef SPAT_CORE_WIDE_H
#define SPAT_CORE_WIDE_H

#include <stdbool.h>
#include <stddef.h>

#include "spatial/context.h"

/* Replaces each of the p columns x by the solution of L y = x. */
void spat_solve_columns(const spat_context *ctx, size_t n, const double *l, size_t ldl, size_t p,
                        double *columns);

/* Householder's f = U R, where r is p by p and its diagonal may have any sign. f is overwritten: by
 * U if that is wanted, which needs p <= n. False if memory ran out. */
bool spat_triangulate(size_t n, size_t p, double *f, double *r, bool wants_u);

#endif
