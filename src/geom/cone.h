/* A sector whose straight edges are glued together, so that it can be turned about its apex. A disc
 * is its own cone. Byth, chapter 4. */
#ifndef SPAT_GEOM_CONE_H
#define SPAT_GEOM_CONE_H

#include "geom/window.h"

typedef struct {
    double r, angle; /* the angle is from the first edge, and within the opening */
    double at[2];    /* in the plane, from the apex */
} spat_polar;

/* Fails unless the window is a disc or a sector. */
spat_status spat_cone_check(const spat_window *window, spat_error *err);

/* Any angle is brought within the opening. */
spat_polar spat_cone_site(const spat_wedge *cone, double r, double angle);

/* Of a point of the window. */
spat_polar spat_cone_polar(const spat_window *window, const double coords[3]);

double spat_cone_distance2(const spat_wedge *cone, const spat_polar *a, const spat_polar *b);

/* A uniform site within a distance of another, over the cone. */
spat_polar spat_cone_displace(const spat_wedge *cone, const spat_polar *from, double distance,
                              spat_random *random);

/* Finds the sites within a reach, over the cone, among some that come and go. Rings at least the
 * reach wide are cut into cells, each with a list. */
typedef struct {
    const spat_wedge *cone;
    const spat_polar *sites;
    double reach, per_unit;
    size_t nrings;
    size_t *ring_starts, *heads, *next;
} spat_cone_cells;

/* Borrows n sites, up to `radius` from the apex, and starts with none of them added. False if
 * memory ran out. */
bool spat_cone_cells_init(spat_cone_cells *cells, const spat_wedge *cone, const spat_polar *sites,
                          size_t n, double radius, double reach, spat_pool *pool);

/* A site must not change while it is in. */
void spat_cone_cells_add(spat_cone_cells *cells, size_t i);
void spat_cone_cells_remove(spat_cone_cells *cells, size_t i);

/* Returns how many are within the reach. Unless `found` is NULL, it lists them and their squared
 * distances. */
size_t spat_cone_cells_near(const spat_cone_cells *cells, const spat_polar *site, size_t *found,
                            double *d2);

#endif
