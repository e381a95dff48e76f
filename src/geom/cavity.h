/* The part of a triangulation that changes when one site comes or goes, and the local coordinates
 * of that site in it. The triangulation itself stays as it is. */
#ifndef SPAT_GEOM_CAVITY_H
#define SPAT_GEOM_CAVITY_H

#include "geom/delaunay.h"

typedef struct {
    const spat_delaunay *mesh;
    spat_xy centre;                     /* the site that comes or goes */
    size_t n, *ring;                    /* the sites around it, anticlockwise */
    size_t ntriangles, (*triangles)[3]; /* that fill the ring when the centre is not there */
    double *weight;                     /* by row: the coordinate of each site of the ring */
    size_t (*stack)[2];
} spat_cavity;

/* One thread's room for any cavity. False if memory ran out. */
bool spat_cavity_init(spat_cavity *cavity, const spat_delaunay *mesh, spat_pool *pool);

/* Around a new point, given its nearest site: the triangles whose circles hold it, or if not
 * `whole`, only the one that it is in. The ring is empty beyond the hull. */
void spat_cavity_of_point(spat_cavity *cavity, spat_xy p, size_t nearest, bool whole);

/* Around one of the sites, as if it were taken out. */
void spat_cavity_of_site(spat_cavity *cavity, size_t site);

/* The same for a site on the ring of `hole`, once the site `gone` has left that hole. */
void spat_cavity_beside(spat_cavity *cavity, size_t site, size_t gone, const spat_cavity *hole);

/* These set the weights, which sum to 1 and have their centre of mass at the centre: barycentric
 * coordinates in its triangle, or Sibson's, the shares of its tile that were each site's. On the
 * hull both are linear along the side. False if the centre is outside the hull of the rest. */
bool spat_cavity_barycentric(spat_cavity *cavity);
bool spat_cavity_sibson(spat_cavity *cavity);

#endif
