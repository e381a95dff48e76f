/* The inside of a window. */
#ifndef SPAT_GEOM_WINDOW_H
#define SPAT_GEOM_WINDOW_H

#include "core/random.h"
#include "geom/polygon.h"
#include "geom/wedge.h"
#include "spatial/window.h"

typedef enum {
    SPAT_WINDOW_BOX,
    SPAT_WINDOW_DISC,
    SPAT_WINDOW_POLYGON,
    SPAT_WINDOW_SPHERE,
    SPAT_WINDOW_SECTOR
} spat_window_kind;

struct spat_window {
    spat_window_kind kind;
    int dim;
    spat_box bounds; /* of the coordinates */
    double measure;
    double slack; /* the rounding of a coordinate; a point this near the edge is on it */
    double centre[3], radius; /* of a disc or sector; a sphere has only the radius */
    spat_wedge wedge;         /* of a disc or sector */
    spat_polygon polygon;
    spat_pool pool;
};

/* The distance from a point inside to the edge; infinite on a sphere. */
double spat_window_clearance(const spat_window *window, const double coords[3]);

/* The shortest side of the bounding box; on a sphere, half the circumference. */
double spat_window_shortest_side(const spat_window *window);

/* The measure that the window shares with itself moved by a lag. Not for a sphere or a sector. */
double spat_window_overlap(const spat_window *window, const double lag[3]);

/* A point of a box, then those of its images on the torus that are within `reach` of the box along
 * each axis, toward the nearer side. Returns how many there are. */
#define SPAT_MAX_IMAGES 8
size_t spat_window_images(const spat_window *window, const double coords[3], double reach,
                          double images[SPAT_MAX_IMAGES][3]);

/* A uniform point, by rejection from the bounding box. */
void spat_window_draw(const spat_window *window, spat_random *random, double coords[3]);

/* n uniform points; release them with spat_points_free(). */
spat_status spat_window_scatter(const spat_window *window, size_t n, spat_random *random,
                                spat_points *out, spat_error *err);

#endif
