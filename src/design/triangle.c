#include "design/triangle.h"

#include <math.h>
#include <string.h>

#include "core/linalg.h"
#include "core/wide.h"

bool spat_triangle_reduce(spat_triangle *t, size_t n, double *columns)
{
    size_t size = t->p + 1, nrows = n < size ? n : size;
    if (!spat_triangulate(n, size, columns, t->r, false))
        return false;
    bool independent = true;
    for (size_t j = 0; j < size; j++) {
        const double *own = spat_triangle_column(t, j);
        independent &= fabs(own[j]) > SPAT_DEPENDENT * sqrt(spat_dot(j + 1, own, own));
    }
    if (independent)
        return true;
    /* Householder gave each aliased column a direction of its own, and this takes it back. */
    for (size_t j = 0; j < size; j++)
        memcpy(columns + j * nrows, spat_triangle_column(t, j), nrows * sizeof *columns);
    spat_orthonormalise(nrows, size, columns, t->r);
    return true;
}

size_t spat_triangle_rank(const spat_triangle *t, size_t first, size_t count)
{
    size_t rank = 0;
    for (size_t j = first; j < first + count; j++)
        rank += !spat_is_aliased(t, j);
    return rank;
}

double spat_triangle_squares(const spat_triangle *t, size_t first, size_t count)
{
    const double *effects = spat_triangle_column(t, t->p) + first;
    return spat_dot(count, effects, effects);
}

void spat_triangle_solve(const spat_triangle *t, double *beta)
{
    memcpy(beta, spat_triangle_column(t, t->p), t->p * sizeof *beta);
    for (size_t j = t->p; j-- > 0;) {
        const double *own = spat_triangle_column(t, j);
        beta[j] = spat_is_aliased(t, j) ? 0 : beta[j] / own[j];
        for (size_t i = 0; i < j; i++)
            beta[i] -= own[i] * beta[j];
    }
}

void spat_triangle_whiten(const spat_triangle *t, double *weights)
{
    size_t first = 0;
    while (first < t->p && weights[first] == 0)
        first++;
    for (size_t j = first; j < t->p; j++) {
        const double *own = spat_triangle_column(t, j);
        weights[j] -= spat_dot(j - first, own + first, weights + first);
        weights[j] /= spat_is_aliased(t, j) ? 1 : own[j];
    }
}
