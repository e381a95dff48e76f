/* The short-range neighbours of points that come and go, as in a simulation. A cell is at least
 * twice the reach wide, so a search looks at two along each axis. */
#ifndef SPAT_GEOM_CELLS_H
#define SPAT_GEOM_CELLS_H

#include <stdint.h>

#include "core/memory.h"
#include "kernel/pairs.h"

typedef struct {
    int dim;
    double low[3], per_unit[3];
    double period[3]; /* infinite off a torus */
    size_t count[3], ncells, n;
    bool torus;
    spat_buffer blocks, links; /* the cells' own, then those that they overflow into */
    uint32_t spare;            /* a list of unused blocks; 0 ends a list */
} spat_cells;

/* About `expected` points will lie in the box. These two give false if memory ran out. Release the
 * cells whatever the outcome. */
bool spat_cells_init(spat_cells *cells, int dim, const spat_box *box, bool torus, double reach,
                     double expected);
bool spat_cells_add(spat_cells *cells, const double site[3]);
void spat_cells_release(spat_cells *cells);

/* Removes one point at exactly this site, which must be there. */
void spat_cells_remove(spat_cells *cells, const double site[3]);

/* How many points are within a squared distance, which is at most that of the reach. The count may
 * stop once it is `enough`. */
size_t spat_cells_count(const spat_cells *cells, const double site[3], double bound2,
                        size_t enough);

/* Their squared distances. d2 needs room for all the points and one more. */
size_t spat_cells_list(const spat_cells *cells, const double site[3], double bound2, double *d2);

/* A bound on the bytes for each point, for memory checks. */
#define SPAT_CELL_BYTES 160

#endif
