/* Least squares by the triangular factor R of [X z], which says all that those columns do. */
#ifndef SPAT_DESIGN_TRIANGLE_H
#define SPAT_DESIGN_TRIANGLE_H

#include <stdbool.h>
#include <stddef.h>

/* A column that the earlier ones span is aliased, and its row is zero. The last column holds each
 * other's effect on z, and then the length of the residuals. */
typedef struct {
    size_t p;  /* columns of X */
    double *r; /* p + 1 columns of p + 1 */
} spat_triangle;

/* From the n rows of [X z], which it overwrites. False if memory ran out. */
bool spat_triangle_reduce(spat_triangle *triangle, size_t n, double *columns);

static inline double *spat_triangle_column(const spat_triangle *t, size_t j)
{
    return t->r + j * (t->p + 1);
}

static inline bool spat_is_aliased(const spat_triangle *t, size_t j)
{
    return spat_triangle_column(t, j)[j] == 0;
}

/* Of `count` columns from the first: how many are not aliased, and the squares they account for. */
size_t spat_triangle_rank(const spat_triangle *triangle, size_t first, size_t count);
double spat_triangle_squares(const spat_triangle *triangle, size_t first, size_t count);

/* The coefficients; those that are aliased are 0. */
void spat_triangle_solve(const spat_triangle *triangle, double *beta);

/* Replaces the weights l by g, where R'g = l, so that l'beta has the variance g'g. At an aliased
 * column it leaves what the equation lacks, which is 0 if the data determine l'beta. */
void spat_triangle_whiten(const spat_triangle *triangle, double *weights);

#endif
