/* Where the quadrats lie, and which points are in each. */
#ifndef SPAT_QUADRAT_LAYOUT_H
#define SPAT_QUADRAT_LAYOUT_H

#include "geom/window.h"
#include "spatial/quadrat.h"

#define SPAT_NO_QUADRAT ((size_t)-1)

struct spat_quadrat_layout {
    const spat_window *window;
    spat_quadrat_layout_opts opts;
    size_t n;
    double *centre[3], *area;

    /* Of a grid. On a sphere the second axis is the sine of the latitude, so cells are equal. */
    double low[3], side[3], slack[3]; /* the slack is in cells */
    size_t ncells, *quadrat_of;       /* SPAT_NO_QUADRAT for a cell outside the window */

    size_t noverlaps; /* discs that overlap an earlier one */
    spat_pool pool;
};

/* These fill in a layout that has its window and options. */
spat_status spat_lay_cells(spat_quadrat_layout *layout, spat_error *err);
spat_status spat_lay_discs(spat_quadrat_layout *layout, spat_error *err);

/* These add to a count for each quadrat. chosen may be NULL. */
void spat_count_in_cells(const spat_quadrat_layout *layout, const spat_points *pts,
                         const bool *chosen, double *count);
spat_status spat_count_in_discs(const spat_quadrat_layout *layout, const spat_points *pts,
                                const bool *chosen, double *count, spat_error *err);

/* The share of each cell of the grid that is in the window. NULL if memory ran out. */
double *spat_cell_shares(const spat_quadrat_layout *layout, spat_pool *pool);

/* The share by which patches add to the variance of the association of two types with these counts.
 */
double spat_patch_inflation(const spat_quadrat_layout *layout, const double *a, const double *b);

static inline void spat_cell_index(const spat_quadrat_layout *layout, size_t cell, size_t index[3])
{
    const size_t *count = layout->opts.cells;
    index[0] = cell % count[0];
    index[1] = cell / count[0] % count[1];
    index[2] = cell / count[0] / count[1];
}

#endif
