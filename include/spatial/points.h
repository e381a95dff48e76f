/* Sites and what was measured at them. */
#ifndef SPATIAL_POINTS_H
#define SPATIAL_POINTS_H

#include <stddef.h>

#include "spatial/context.h"
#include "spatial/error.h"

#define SPAT_EARTH_RADIUS 6371.0 /* km */
#define SPAT_MAX_COVARIATES 50
#define SPAT_MAX_MAGNITUDE 1e100 /* of a coordinate or value, so that squares stay finite */

/* Point the arrays at your own memory, or get a filled set from spat_points_read(). Arrays that a
 * job does not need may be NULL. No function changes the arrays of a const spat_points. */
typedef struct {
    size_t n;
    int dim;              /* 1, 2 or 3 */
    double *coord[3];     /* east, north, up */
    double sphere_radius; /* positive: coord is longitude and latitude in degrees, and distances
                             follow great circles on a sphere of this radius */
    double *value;
    size_t ncovariates;
    double *covariates; /* n rows of ncovariates */
    double *weight;
    double *error;      /* each value's own variance of measurement error */
    size_t *group;      /* labels from 0 to at most n - 1 */
    size_t *line;       /* how messages refer to each point; NULL: 1 to n */
    const char *source; /* the file name for messages; borrowed */
    void *storage;      /* the library's own; NULL when the arrays are yours */
} spat_points;

/* Releases arrays that the library allocated, and zeroes *pts. */
void spat_points_free(spat_points *pts);

/* Copies the given rows, in that order, with their line numbers. */
spat_status spat_points_subset(const spat_points *pts, const size_t *rows, size_t nrows,
                               spat_points *out, spat_error *err);

/* The line number of point i. */
size_t spat_points_line(const spat_points *pts, size_t i);

#endif
