/* Drawing sites on a cone, at distances from the apex that have a given density. */
#ifndef SPAT_PROCESS_RADIAL_H
#define SPAT_PROCESS_RADIAL_H

#include "geom/cone.h"
#include "spatial/process.h"

typedef struct {
    const spat_wedge *cone;
    spat_radial table;
    double *sums; /* the mass up to each r */
} spat_radial_law;

/* Borrows the table. With none, the intensity is uniform out to `farthest`. */
spat_status spat_radial_law_init(spat_radial_law *law, const spat_wedge *cone,
                                 const spat_radial *table, double farthest, spat_pool *pool,
                                 spat_error *err);

double spat_radial_mass(const spat_radial_law *law, double r);

/* A site among those with so much of the mass nearest to the apex. */
spat_polar spat_radial_draw(const spat_radial_law *law, double mass, spat_random *random);

#endif
