/* The region in which a point pattern was mapped. A window holds its own edge. */
#ifndef SPATIAL_WINDOW_H
#define SPATIAL_WINDOW_H

#include <stdbool.h>

#include "spatial/points.h"

#define SPAT_MAX_VERTICES 10000000

typedef struct spat_window spat_window;

/* Each constructor leaves *out NULL after a failure. */

/* A rectangle, or with dim 3 a box. */
spat_status spat_window_box(int dim, const double *low, const double *high, spat_window **out,
                            spat_error *err);
spat_status spat_window_disc(double x, double y, double radius, spat_window **out, spat_error *err);

/* The part of a disc from one azimuth, in degrees clockwise from north, round to another. */
spat_status spat_window_sector(double x, double y, double radius, double from, double to,
                               spat_window **out, spat_error *err);

/* The whole of a sphere, for points in longitude and latitude. */
spat_status spat_window_sphere(double radius, spat_window **out, spat_error *err);

/* Ring i has the vertices from ends[i - 1], or 0, up to ends[i]; it may run either way, and may
 * repeat its first vertex. A ring inside an odd number of others is a hole. Rings may touch at
 * points, but may neither cross nor share an edge. */
spat_status spat_window_polygon(const double *x, const double *y, const size_t *ends, size_t nrings,
                                spat_window **out, spat_error *err);

/* Ripley and Rasson's estimate of an unknown convex window: the hull of the n points, with its v
 * vertices, enlarged about its centroid by 1 / sqrt(1 - v / n). */
spat_status spat_window_hull(const spat_points *pts, spat_window **out, spat_error *err);

/* The points' bounding box, or their sphere. */
spat_status spat_window_around(const spat_points *pts, spat_window **out, spat_error *err);

/* Reads "XMIN:XMAX,YMIN:YMAX[,ZMIN:ZMAX]", "disc:X,Y,R", "sector:X,Y,R,FROM,TO", "hull" or
 * "sphere". The last two need pts, which may otherwise be NULL. */
spat_status spat_window_parse(const char *text, const spat_points *pts, spat_window **out,
                              spat_error *err);

void spat_window_free(spat_window *window);

/* The number of coordinates that its points have. */
int spat_window_dim(const spat_window *window);
/* Area, or volume. */
double spat_window_measure(const spat_window *window);
/* coords has three numbers, with 0 for those that are not used. */
bool spat_window_contains(const spat_window *window, const double coords[3]);

/* The significant digits, from 10 to 15, that tell apart coordinates a billionth of a side apart.
 */
int spat_window_digits(const spat_window *window);
/* The first point from row `first` on that would be outside if printed to so many digits, or n. */
size_t spat_window_first_rounded_out(const spat_window *window, const spat_points *pts,
                                     size_t first, int digits);

/* Lists the rows that are inside, in `rows`, which has room for all. Points outside are an error
 * that names their lines, or with `drop` a warning. */
spat_status spat_window_select(const spat_window *window, const spat_points *pts, bool drop,
                               const spat_context *ctx, size_t *rows, size_t *nrows,
                               spat_error *err);

#endif
