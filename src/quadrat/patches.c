/* Where two types both come in patches, the correlation of their presences varies more than it
 * would in independent quadrats: by the sum, over a quadrat's neighbours, of the product of the
 * types' own correlations with that neighbour. */
#include "geom/cells.h"
#include "quadrat/layout.h"

#define NEAR_DISCS 4 /* radii between the centres of neighbours */

/* Over ordered pairs of neighbours: all, those whose first has the type, and those that both do. */
typedef struct {
    double all, first, both;
} pairs;

static void add_pairs(pairs *p, bool is_present, size_t neighbours, size_t present)
{
    p->all += (double)neighbours;
    p->first += is_present ? (double)neighbours : 0;
    p->both += is_present ? (double)present : 0;
}

static pairs pairs_of_cells(const spat_quadrat_layout *l, const double *count, int axis)
{
    const size_t *cells = l->opts.cells;
    size_t step = axis == 0 ? 1 : axis == 1 ? cells[0] : cells[0] * cells[1], index[3];
    pairs p = {0};
    for (size_t cell = 0; cell < l->ncells; cell++) {
        spat_cell_index(l, cell, index);
        size_t own = l->quadrat_of[cell];
        size_t next = index[axis] + 1 < cells[axis] ? l->quadrat_of[cell + step] : SPAT_NO_QUADRAT;
        if (own == SPAT_NO_QUADRAT || next == SPAT_NO_QUADRAT)
            continue;
        add_pairs(&p, count[own] > 0, 1, count[next] > 0);
        add_pairs(&p, count[next] > 0, 1, count[own] > 0);
    }
    return p;
}

/* There are none if memory ran out. */
static pairs pairs_of_discs(const spat_quadrat_layout *l, const double *count)
{
    double reach = NEAR_DISCS * l->opts.radius;
    spat_cells all, present;
    bool ok = spat_cells_init(&all, 2, &l->window->bounds, false, reach, (double)l->n);
    ok &= spat_cells_init(&present, 2, &l->window->bounds, false, reach, (double)l->n);
    for (size_t k = 0; ok && k < l->n; k++) {
        const double site[3] = {l->centre[0][k], l->centre[1][k]};
        ok = spat_cells_add(&all, site) && (count[k] == 0 || spat_cells_add(&present, site));
    }
    pairs p = {0};
    for (size_t k = 0; ok && k < l->n; k++) {
        const double site[3] = {l->centre[0][k], l->centre[1][k]};
        add_pairs(&p, count[k] > 0, spat_cells_count(&all, site, reach * reach, SIZE_MAX) - 1,
                  spat_cells_count(&present, site, reach * reach, SIZE_MAX) - (count[k] > 0));
    }
    spat_cells_release(&all);
    spat_cells_release(&present);
    return p;
}

static double correlation(const pairs *p)
{
    double spread = p->first * (p->all - p->first);
    return spread > 0 ? (p->both * p->all - p->first * p->first) / spread : 0;
}

double spat_patch_inflation(const spat_quadrat_layout *l, const double *a, const double *b)
{
    double sum = 0;
    for (int d = 0; d < (l->ncells ? l->window->dim : 1); d++) {
        const pairs of_a = l->ncells ? pairs_of_cells(l, a, d) : pairs_of_discs(l, a),
                    of_b = l->ncells ? pairs_of_cells(l, b, d) : pairs_of_discs(l, b);
        sum += of_a.all * correlation(&of_a) * correlation(&of_b);
    }
    return sum / (double)l->n;
}
