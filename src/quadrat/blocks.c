#include "quadrat/blocks.h"

#include "core/report.h"

spat_status spat_full_grid_check(const spat_quadrats *q, spat_error *err)
{
    if (!q->n || q->cells[0] * q->cells[1] != q->n)
        return spat_fail(err, SPAT_EINVAL,
                         "--scales needs a full grid of equal cells in a plane, so a rectangular "
                         "window");
    return spat_quadrats_check(q, err);
}

/* The axes take turns, for as long as each has an even number of blocks. Returns the number of
 * joins, and leaves the blocks that remain along each axis. */
static size_t plan_joins(spat_join_order first, size_t blocks[2], int axes[64])
{
    size_t njoins = 0;
    for (int axis = first == SPAT_JOIN_Y_FIRST; blocks[0] % 2 == 0 || blocks[1] % 2 == 0;
         axis = !axis)
        if (blocks[axis] % 2 == 0) {
            blocks[axis] /= 2;
            axes[njoins++] = axis;
        }
    return njoins;
}

spat_status spat_nest_cells(const spat_analysis *a, size_t least, spat_nest *out, spat_error *err)
{
    const spat_quadrats *q = a->quadrats;
    spat_status st = spat_full_grid_check(q, err);
    if (st != SPAT_OK)
        return st;
    int axes[64] = {0};
    size_t blocks[2] = {q->cells[0], q->cells[1]};
    *out =
        (spat_nest){q->n, plan_joins(a->opts.first, blocks, axes), SPAT_RAW(a->pool, q->n, double)};
    if (out->njoins < least)
        return spat_fail(err, SPAT_EINVAL,
                         "a grid of %zu by %zu cells cannot be cut into blocks of %d; powers of 2 "
                         "are best",
                         q->cells[0], q->cells[1], 1 << least);
    for (size_t cell = 0; out->count && cell < q->n; cell++) {
        size_t index[2] = {cell % q->cells[0], cell / q->cells[0]}, within = 0;
        for (size_t join = 0; join < out->njoins; join++) {
            within |= index[axes[join]] % 2 << join;
            index[axes[join]] /= 2;
        }
        out->count[(index[1] * blocks[0] + index[0]) << out->njoins | within] = q->count[cell];
    }
    return out->count ? SPAT_OK : spat_no_memory(err);
}

void spat_join_pairs(double *count, size_t n)
{
    for (size_t i = 0; i < n / 2; i++)
        count[i] = count[2 * i] + count[2 * i + 1];
}

void spat_shuffle_counts(spat_random *random, double *count, size_t n)
{
    for (; n > 1; n--) {
        size_t other = spat_random_below(random, n);
        double kept = count[other];
        count[other] = count[n - 1];
        count[n - 1] = kept;
    }
}
