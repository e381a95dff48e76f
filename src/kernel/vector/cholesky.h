/* Cholesky's method on small matrices side by side, one to a lane. */
#ifndef SPAT_KERNEL_CHOLESKY_H
#define SPAT_KERNEL_CHOLESKY_H

#include "kernel/vector/exports.h"

enum {
    BLOCK = SPAT_ROW_BLOCK,
    COLUMNS = LANES == 8 ? 4 : 2 /* accumulators in a row, as the registers allow */
};

typedef struct {
    size_t n;
    vec *triangle, *diagonal;  /* the first holds what is below the second */
    vec *reciprocal, *scratch; /* reciprocal: of L's diagonal */
} batch;

/* work has spat_systems_work() vectors. */
INLINE batch batch_in(double *work, size_t n)
{
    vec *room = (vec *)work;
    return (batch){n, room + 3 * n, room, room + n, room + 2 * n};
}

INLINE vec *row_of(const batch *b, size_t i)
{
    return b->triangle + i * (i - 1) / 2;
}

/* sums[r][c] = rows[r][j + c] less the product of the first j entries of rows[r] and pivots[c].
 * A block on the diagonal is given its part of that, and only c <= r is wanted. */
INLINE void reduce_block(vec *const rows[BLOCK], vec *const pivots[BLOCK], size_t j,
                         const vec *diagonal, vec sums[BLOCK][BLOCK])
{
    UNROLL
    for (size_t left = 0; left < BLOCK; left += COLUMNS) {
        UNROLL
        for (size_t r = 0; r < BLOCK; r++) {
            UNROLL
            for (size_t c = left; c < left + COLUMNS; c++)
                sums[r][c] = *(diagonal && c >= r ? &diagonal[r] : &rows[r][j + c]);
        }
        for (size_t t = 0; t < j; t++) {
            UNROLL
            for (size_t r = 0; r < BLOCK; r++) {
                UNROLL
                for (size_t c = left; c < left + COLUMNS; c++)
                    if (!diagonal || c <= r)
                        sums[r][c] = vfma(-rows[r][t], pivots[c][t], sums[r][c]);
            }
        }
    }
}

/* Solves four rows against the first `width` rows of L. */
static void substitute(const batch *b, vec *const given[BLOCK], size_t width)
{
    vec *const rows[BLOCK] = {given[0], given[1], given[2], given[3]};
    for (size_t j = 0; j < width; j += BLOCK) {
        vec *const pivots[BLOCK] = {row_of(b, j), row_of(b, j + 1), row_of(b, j + 2),
                                    row_of(b, j + 3)};
        vec sums[BLOCK][BLOCK];
        reduce_block(rows, pivots, j, NULL, sums);
        UNROLL
        for (size_t c = 0; c < BLOCK; c++) {
            UNROLL
            for (size_t r = 0; r < BLOCK; r++) {
                UNROLL
                for (size_t t = 0; t < c; t++)
                    sums[r][c] = vfma(-sums[r][t], pivots[c][j + t], sums[r][c]);
                rows[r][j + c] = sums[r][c] *= b->reciprocal[j + c];
            }
        }
    }
}

/* Cholesky's factorisation. Returns the least pivot. One below this share of the first variance
 * is taken as zero, and so is its column. */
static vec factor(const batch *b, double negligible)
{
    vec least = b->diagonal[0], floor = least * negligible;
    for (size_t i = 0; i < b->n; i += BLOCK) {
        vec *const rows[BLOCK] = {row_of(b, i), row_of(b, i + 1), row_of(b, i + 2),
                                  row_of(b, i + 3)};
        vec sums[BLOCK][BLOCK], diagonal[BLOCK];
        memcpy(diagonal, b->diagonal + i, sizeof diagonal);
        substitute(b, rows, i);
        reduce_block(rows, rows, i, diagonal, sums);
        UNROLL
        for (size_t c = 0; c < BLOCK; c++) {
            UNROLL
            for (size_t r = c; r < BLOCK; r++) {
                UNROLL
                for (size_t t = 0; t < c; t++)
                    sums[r][c] = vfma(-sums[r][t], sums[c][t], sums[r][c]);
            }
            least = vmin(sums[c][c], least);
            vec reciprocal = b->reciprocal[i + c] =
                choose(less(floor, sums[c][c]), vrsqrt(vmax(sums[c][c], floor)), splat(0));
            UNROLL
            for (size_t r = c + 1; r < BLOCK; r++)
                rows[r][i + c] = sums[r][c] *= reciprocal;
        }
    }
    return least;
}

INLINE vec dot(size_t n, const vec *x, const vec *y)
{
    vec even = splat(0), odd = even;
    for (size_t i = 0; i < n; i += 2) {
        even = vfma(x[i], y[i], even);
        odd = vfma(x[i + 1], y[i + 1], odd);
    }
    return even + odd;
}

#endif
