/* Windows and polygons as paths to draw. */
#ifndef PLOT_SHAPE_H
#define PLOT_SHAPE_H

#include "core/memory.h"
#include "spatial/window.h"

/* Closed rings with the inside on their left, each followed by NaN. */
typedef struct {
    size_t n;
    double *x, *y;
    double area, centre[2]; /* the centre is that of the bounding box */
    bool has_holes;
} plot_shape;

/* The pool owns it. NULL if memory ran out. */
const plot_shape *plot_trace(const spat_window *window, spat_pool *pool);

#endif
