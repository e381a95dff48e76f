/* The inner loops of the neighbour search. */
#include "kernel/vector/exports.h"

INLINE size_t list_within(spat_candidates c, int dim, const double target[3], double bound2,
                          double *keys, size_t *ids)
{
    const uint64_t dropped = c.exact ? 0 : (UINT64_C(1) << 20) - 1;
    static const uint64_t steps[] = {0, 1, 2, 3, 4, 5, 6, 7};
    const vec centre[3] = {splat(target[0]), splat(target[1]), splat(target[2])};
    size_t count = 0;
    for (size_t j = 0; j < c.n; j += LANES) {
        vec lag[3] = {{0}};
        UNROLL
        for (int d = 0; d < dim; d++)
            lag[d] = *(const vec *)(c.coord[d] + j) - centre[d];
        vec d2 = length2(lag, dim);
        mask near = at_most(d2, splat(bound2));
        bitvec id = *(const bitvec *)steps + (c.first_id + j);
        if (c.id)
            id = *(const bitvec *)(c.id + j);
        if (ids)
            store_where(near, ids + count, id);
        count += store_where(near, keys + count, ((bitvec)d2 + (dropped + 1) / 2) & ~dropped);
    }
    return count;
}

size_t KERNEL(within)(const spat_candidates *candidates, const double target[3], double bound2,
                      double *keys, size_t *ids)
{
    if (candidates->dim == 2 && candidates->exact && !ids) /* the usual case for a pattern */
        return list_within(*candidates, 2, target, bound2, keys, NULL);
    return candidates->dim == 2 ? list_within(*candidates, 2, target, bound2, keys, ids)
                                : list_within(*candidates, 3, target, bound2, keys, ids);
}

/* Counts the keys below each key. That is quadratic, but has no branch to mispredict, and is small
 * beside the cubic cost of the system that follows. */
INLINE double kth_by_rank(double *keys, size_t n, size_t k)
{
    const vec one = splat(1);
    *(vec *)(keys + n) = splat(INFINITY);
    vec kth = splat(0);
    for (size_t j = 0; j < n; j += LANES) {
        vec these = *(const vec *)(keys + j), even = splat(0), odd = even;
        for (size_t i = 0; i < n; i += 2) {
            even = add_where(less(splat(keys[i]), these), even, one);
            odd = add_where(less(splat(keys[i + 1]), these), odd, one);
        }
        kth = vmax(kth, choose(less(even + odd, splat((double)k)), these, kth));
    }
    double greatest = kth[0];
    for (int lane = 1; lane < LANES; lane++)
        greatest = kth[lane] > greatest ? kth[lane] : greatest;
    return greatest;
}

double KERNEL(kth_least)(double *keys, size_t n, size_t k, double guess)
{
    enum { MOST_NEAR = 64 };
    double near[MOST_NEAR + 2 * LANES];
    const vec lower = splat(0.8 * guess), upper = splat(1.2 * guess);
    size_t below = 0, count = 0;
    *(vec *)(keys + n) = splat(INFINITY);
    for (size_t j = 0; j < n && count <= MOST_NEAR; j += LANES) {
        vec these = *(const vec *)(keys + j);
        below += count_true(at_most(these, lower));
        count += store_where(between(these, lower, upper), near + count, (bitvec)these);
    }
    bool is_near = count <= MOST_NEAR && below < k && k <= below + count;
    return is_near ? kth_by_rank(near, count, k - below) : kth_by_rank(keys, n, k);
}
