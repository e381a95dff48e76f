/* A block holds a few points, padded with far ones, so that it is searched without a branch. Only
 * the first block of a cell may have room. */
#include "geom/cells.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { SLOTS = 4 };

typedef struct {
    uint32_t used, next;
} block_link;

typedef double pair __attribute__((vector_size(16), aligned(8), may_alias));
typedef int64_t pair_mask __attribute__((vector_size(16)));

#define INLINE static inline __attribute__((always_inline))

INLINE double *block_at(const spat_cells *c, int dim, size_t block)
{
    return (double *)(void *)c->blocks.data + block * (size_t)dim * SLOTS;
}

INLINE block_link *link_at(const spat_cells *c, size_t block)
{
    return (block_link *)(void *)c->links.data + block;
}

static void clear_block(spat_cells *c, size_t block)
{
    double *coords = block_at(c, c->dim, block);
    for (int i = 0; i < c->dim * SLOTS; i++)
        coords[i] = SPAT_FAR;
    link_at(c, block)->used = 0;
}

static void copy_block(spat_cells *c, size_t to, size_t from)
{
    memcpy(block_at(c, c->dim, to), block_at(c, c->dim, from),
           (size_t)c->dim * SLOTS * sizeof(double));
    *link_at(c, to) = *link_at(c, from);
}

static bool add_blocks(spat_cells *c, size_t count)
{
    size_t size = (size_t)c->dim * SLOTS * sizeof(double);
    if (!spat_buffer_reserve(&c->blocks, count, size) ||
        !spat_buffer_reserve(&c->links, count, sizeof(block_link)))
        return false;
    memset(c->links.data + c->links.size, 0, count * sizeof(block_link));
    c->blocks.size += count * size;
    c->links.size += count * sizeof(block_link);
    return true;
}

bool spat_cells_init(spat_cells *c, int dim, const spat_box *box, bool torus, double reach,
                     double expected)
{
    *c = (spat_cells){.dim = dim, .count = {1, 1, 1}, .torus = torus};
    double width = fmax(2.000001 * reach, 1e-150), cells = INFINITY;
    for (; cells > fmin(fmax(expected, 1), 1e9); width *= 1.1) {
        cells = 1;
        for (int d = 0; d < dim; d++) {
            double side = box->high[d] - box->low[d];
            c->count[d] = (size_t)fmax(fmin(side / width, 1e9), 1);
            c->low[d] = box->low[d];
            c->per_unit[d] = (double)c->count[d] / side;
            c->period[d] = torus ? side : INFINITY;
            cells *= (double)c->count[d];
        }
    }
    c->ncells = (size_t)cells;
    if (!add_blocks(c, c->ncells))
        return false;
    for (size_t block = 0; block < c->ncells; block++)
        clear_block(c, block);
    return true;
}

void spat_cells_release(spat_cells *c)
{
    free(c->blocks.data);
    free(c->links.data);
    *c = (spat_cells){0};
}

/* Twice the site's cell along an axis, and one more in the cell's upper half. */
INLINE size_t half_cell(const spat_cells *c, int d, double coord)
{
    int64_t half = (int64_t)((coord - c->low[d]) * c->per_unit[d] * 2);
    return spat_min(half < 0 ? 0 : (size_t)half, 2 * c->count[d] - 1);
}

static size_t cell_of(const spat_cells *c, const double site[3])
{
    size_t cell = 0;
    for (int d = c->dim; d-- > 0;)
        cell = cell * c->count[d] + half_cell(c, d, site[d]) / 2;
    return cell;
}

bool spat_cells_add(spat_cells *c, const double site[3])
{
    size_t cell = cell_of(c, site);
    if (link_at(c, cell)->used == SLOTS) {
        size_t full = c->spare ? c->spare : c->links.size / sizeof(block_link);
        if (!c->spare && (full == UINT32_MAX || !add_blocks(c, 1)))
            return false;
        c->spare = link_at(c, full)->next;
        copy_block(c, full, cell);
        clear_block(c, cell);
        link_at(c, cell)->next = (uint32_t)full;
    }
    double *slot = block_at(c, c->dim, cell) + link_at(c, cell)->used++;
    for (int d = 0; d < c->dim; d++)
        slot[d * SLOTS] = site[d];
    c->n++;
    return true;
}

static double *find_slot(const spat_cells *c, size_t block, const double site[3])
{
    for (;; block = link_at(c, block)->next) {
        double *coords = block_at(c, c->dim, block);
        unsigned same = 0;
        for (int s = 0; s < SLOTS; s++)
            same |= (unsigned)((coords[s] == site[0]) & (coords[SLOTS + s] == site[1]) &
                               (c->dim == 2 || coords[2 * SLOTS + s] == site[2]))
                    << s;
        if (same)
            return coords + __builtin_ctz(same);
    }
}

void spat_cells_remove(spat_cells *c, const double site[3])
{
    size_t cell = cell_of(c, site);
    block_link *first = link_at(c, cell);
    double *slot = find_slot(c, cell, site), *last = block_at(c, c->dim, cell) + --first->used;
    for (int d = 0; d < c->dim; d++) {
        slot[d * SLOTS] = last[d * SLOTS];
        last[d * SLOTS] = SPAT_FAR;
    }
    c->n--;
    uint32_t next = first->next;
    if (next && first->used == 0) {
        copy_block(c, cell, next);
        link_at(c, next)->next = c->spare;
        c->spare = next;
    }
}

/* The site's own cell comes first, as it is the likeliest to end a count. */
INLINE size_t cells_near(const spat_cells *c, int dim, const double site[3], size_t near[8])
{
    size_t n = 1, stride = 1;
    near[0] = 0;
    for (int d = 0; d < dim; stride *= c->count[d++]) {
        size_t half = half_cell(c, d, site[d]), own = half / 2, count = c->count[d];
        size_t other = own + 2 * (half & 1) - 1;
        if (other >= count) /* off a torus, the far side is only a wasted look */
            other = other == count ? 0 : count - 1;
        for (size_t i = 0; i < (size_t)1 << d; i++) {
            near[((size_t)1 << d) + i] = count > 1 ? near[i] + other * stride : SIZE_MAX / 2;
            near[i] += own * stride;
        }
        n *= 2;
    }
    return n;
}

INLINE pair squared_distances(const spat_cells *c, int dim, bool torus, const double *coords,
                              const double site[3])
{
    pair d2 = {0, 0};
    for (int d = 0; d < dim; d++) {
        pair lag = *(const pair *)(coords + d * SLOTS) - site[d];
        for (int lane = 0; torus && lane < 2; lane++) {
            double direct = fabs(lag[lane]), round = c->period[d] - direct;
            lag[lane] = round < direct ? round : direct;
        }
        d2 += lag * lag;
    }
    return d2;
}

INLINE size_t search(const spat_cells *c, int dim, bool torus, const double site[3], double bound2,
                     size_t enough, double *list)
{
    size_t near[8], nnear = cells_near(c, dim, site, near), n = 0;
    for (size_t i = 0; i < nnear; i++)
        for (size_t block = near[i]; block < SIZE_MAX / 2;) {
            const double *coords = block_at(c, dim, block);
            const pair d2[2] = {squared_distances(c, dim, torus, coords, site),
                                squared_distances(c, dim, torus, coords + 2, site)};
            pair_mask within = (pair_mask)(d2[0] <= bound2) + (pair_mask)(d2[1] <= bound2);
            double each[SLOTS];
            memcpy(each, d2, sizeof each);
            for (size_t s = 0, at = n; list && s < SLOTS; s++) {
                list[at] = each[s];
                at += list[at] <= bound2;
            }
            n += (size_t)(-within[0] - within[1]);
            if (!(block = link_at(c, block)->next))
                break;
            if (n >= enough)
                return n;
        }
    return n;
}

size_t spat_cells_count(const spat_cells *c, const double site[3], double bound2, size_t enough)
{
    if (c->dim == 3)
        return search(c, 3, c->torus, site, bound2, enough, NULL);
    return c->torus ? search(c, 2, true, site, bound2, enough, NULL)
                    : search(c, 2, false, site, bound2, enough, NULL);
}

size_t spat_cells_list(const spat_cells *c, const double site[3], double bound2, double *d2)
{
    return c->dim == 3 ? search(c, 3, c->torus, site, bound2, SIZE_MAX, d2)
                       : search(c, 2, c->torus, site, bound2, SIZE_MAX, d2);
}
