/* The division of the space around a target into sectors. */
#ifndef SPAT_GEOM_SECTORS_H
#define SPAT_GEOM_SECTORS_H

#include "kernel/pairs.h"

/* One sector, which lies where all of its planes are not negative. */
typedef struct {
    size_t index, count;
    bool octants;
    double target[3], east[3], north[3];
    double planes[3][3];
} spat_sector;

/* Sectors run clockwise from north, each holding its first edge. On a sphere, north is the
 * target's own. With dim 3 off the sphere, 8 sectors are the octants. */
spat_sector spat_sector_at(const double target[3], int dim, bool sphere, size_t count,
                           size_t index);

bool spat_sector_holds(const spat_sector *sector, const double site[3]);
bool spat_sector_misses(const spat_sector *sector, const spat_box *box);

#endif
