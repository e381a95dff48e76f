/* Kriging systems side by side, one to a lane. The method is that of krige/system.h: factor the
 * covariances as L L', whiten the other sides with L, and orthonormalise the drift. A lane's result
 * does not depend on what the other lanes hold. */
#include "core/linalg.h"
#include "core/memory.h"
#include "kernel/vector/exports.h"

enum {
    BLOCK = SPAT_ROW_BLOCK,
    COLUMNS = LANES == 8 ? 4 : 2 /* accumulators in a row, as the registers allow */
};

typedef struct {
    size_t n;
    vec *triangle, *diagonal;  /* the first holds what is below the second */
    vec *reciprocal, *scratch; /* reciprocal: of L's diagonal */
    vec *to_target, *values, *drift;
} batch;

INLINE vec *row_of(const batch *b, size_t i)
{
    return b->triangle + i * (i - 1) / 2;
}

INLINE mask is_neighbour(const spat_systems *s, size_t i)
{
    return less(splat((double)i), *(const vec *)s->count);
}

static void fill(const spat_covariance *cov, const spat_systems *s, const batch *b)
{
    const vec *sites[3] = {(const vec *)s->sites[0], (const vec *)s->sites[1],
                           (const vec *)s->sites[2]};
    KERNEL(covariance_triangle)(cov, s->shared_sites, sites, b->n, b->triangle);
    for (size_t i = 0; i < b->n; i++)
        b->diagonal[i] = splat(cov->sill + cov->nugget + cov->error);
    memset(b->to_target, 0, b->n * sizeof(vec));
    for (size_t q = 0; q < s->nnodes; q++) {
        const vec node[3] = {((const vec *)s->nodes[0])[q], ((const vec *)s->nodes[1])[q],
                             ((const vec *)s->nodes[2])[q]};
        KERNEL(covariance_vectors)(cov, !s->is_block, node, sites, b->n, b->scratch);
        for (size_t i = 0; i < b->n; i++)
            b->to_target[i] += s->node_weights[q] * b->scratch[i];
    }
}

/* Turns minus gamma into the covariance of increments from the first site, as krige/system.h
 * explains, and returns the target's variance in those terms. */
static vec anchor(const spat_systems *s, const batch *b, vec target_variance)
{
    vec *first = b->scratch, own = b->diagonal[0], level = splat(0);
    first[0] = own;
    for (size_t i = 1; i < b->n; i++) {
        first[i] = row_of(b, i)[0];
        level = add_where(is_neighbour(s, i), level, own - first[i]);
    }
    level = choose(less(splat(0), level), level / *(const vec *)s->count, splat(1)) + own;
    vec target_first = b->to_target[0];
    for (size_t i = 0; i < b->n; i++) {
        vec *row = row_of(b, i), shift = level - first[i];
        for (size_t j = 0; j < i; j++)
            row[j] += shift - first[j];
        b->diagonal[i] += shift - first[i];
        b->to_target[i] += shift - target_first;
    }
    return target_variance + level - 2 * target_first;
}

/* Gives each lane's padding the rows of a diagonal matrix, which adds only exact zeros. */
static void blank_padding(const spat_systems *s, const batch *b)
{
    for (size_t i = 1; i < b->n; i++) {
        if (!any(at_most(*(const vec *)s->count, splat((double)i))))
            continue;
        mask real = is_neighbour(s, i);
        vec *row = row_of(b, i);
        for (size_t j = 0; j < i; j++)
            row[j] = choose(real, row[j], splat(0));
        b->diagonal[i] = choose(real, b->diagonal[i], b->diagonal[0]);
        b->to_target[i] = choose(real, b->to_target[i], splat(0));
    }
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

/* Cholesky's factorisation. Returns the least pivot. */
static vec factor(const batch *b)
{
    vec least = b->diagonal[0], floor = least * 1e-30;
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
            vec reciprocal = b->reciprocal[i + c] = vrsqrt(vmax(sums[c][c], floor));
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

/* Pivots can overstate the least eigenvalue by many orders. So solve L y = e with signs in e that
 * make y grow, then L' x = y: |y|^2 / |x|^2 is then near it, as in LINPACK's estimate. */
static vec least_eigenvalue(const spat_systems *s, const batch *b)
{
    vec *x = b->scratch;
    for (size_t i = 0; i < b->n; i++) {
        const vec *row = row_of(b, i);
        vec sum = splat(0);
        for (size_t j = 0; j < i; j++)
            sum = vfma(-row[j], x[j], sum);
        sum += choose(less(sum, splat(0)), splat(-1), splat(1));
        x[i] = choose(is_neighbour(s, i), sum * b->reciprocal[i], splat(0));
    }
    vec halfway = dot(b->n, x, x) * b->reciprocal[0] * b->reciprocal[0];
    for (size_t i = b->n; i-- > 0;) {
        const vec *row = row_of(b, i);
        vec solved = x[i] * b->reciprocal[i];
        x[i] = solved * b->reciprocal[0]; /* this scale keeps the squares finite for any sill */
        for (size_t j = 0; j < i; j++)
            x[j] = vfma(-row[j], solved, x[j]);
    }
    return halfway / dot(b->n, x, x);
}

/* Orthonormalises the whitened drift term by term, adding each one's share to the results. */
static void add_drift(const spat_systems *s, const batch *b, vec *pred, vec *var)
{
    const vec zero = splat(0);
    vec *wanted = (vec *)s->target_drift, estimable = splat(1);
    for (size_t j = 0; j < s->nterms; j++) {
        vec *column = b->drift + j * b->n, before = dot(b->n, column, column);
        vec magnitude = vabs(wanted[j]);
        for (size_t step = 0; step < 2 * j; step++) { /* twice over, to remove the rounding */
            const vec *earlier = b->drift + step % j * b->n;
            vec along = dot(b->n, earlier, column);
            for (size_t i = 0; i < b->n; i++)
                column[i] = vfma(-along, earlier[i], column[i]);
            wanted[j] -= along * wanted[step % j];
            magnitude += vabs(along * wanted[step % j]);
        }
        vec after = j ? dot(b->n, column, column) : before;
        mask independent = less(SPAT_DEPENDENT * SPAT_DEPENDENT * before, after);
        mask implied = at_most(vabs(wanted[j]), SPAT_DEPENDENT * magnitude);
        estimable = choose(independent | implied, estimable, zero);
        vec scale = choose(independent, vrsqrt(after), zero);
        for (size_t i = 0; i < b->n; i++)
            column[i] *= scale;
        wanted[j] *= scale;

        vec unmet = wanted[j] - dot(b->n, column, b->to_target);
        *pred = vfma(unmet, dot(b->n, column, b->values), *pred);
        *var = vfma(unmet, unmet, *var);
    }
    *(vec *)s->estimable = estimable;
}

void KERNEL(solve_systems)(const spat_covariance *cov, spat_systems *s)
{
    vec *work = (vec *)s->work, *sides = (vec *)s->sides;
    const size_t n = s->n;
    const batch b = {n,     work + 3 * n, work,         work + n, work + 2 * n,
                     sides, sides + n,    sides + 2 * n};

    fill(cov, s, &b);
    vec var = *(const vec *)s->target_variance;
    if (!cov->bounded)
        var = anchor(s, &b, var);
    if (s->ragged)
        blank_padding(s, &b);
    vec trace = splat(0);
    for (size_t i = 0; i < n; i++)
        trace = add_where(is_neighbour(s, i), trace, b.diagonal[i]);

    vec least = factor(&b);
    if (s->estimate_condition)
        least = vmin(least_eigenvalue(s, &b), least);
    *(vec *)s->condition = choose(less(splat(0), least), trace / least, splat(INFINITY));

    for (vec *side = sides; side < b.drift + s->nterms * n; side += BLOCK * n)
        substitute(&b, (vec *[]){side, side + n, side + 2 * n, side + 3 * n}, n);
    vec pred = dot(n, b.to_target, b.values);
    var -= dot(n, b.to_target, b.to_target);
    add_drift(s, &b, &pred, &var);
    *(vec *)s->pred = pred;
    *(vec *)s->var = var;
}
