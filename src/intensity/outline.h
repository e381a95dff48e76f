/* Integrals over a window, by Green's theorem: that of f is the integral of F dy round the outline,
 * where F is any antiderivative of f along x. If F is continuous along x, nothing special happens
 * where the outline touches or follows a kink of F. If it is 0 outside a band of y, only the
 * strokes that reach the band count. */
#ifndef SPAT_INTENSITY_OUTLINE_H
#define SPAT_INTENSITY_OUTLINE_H

#include "geom/plane.h"
#include "geom/window.h"

/* A segment, or an anticlockwise arc, as t runs from 0 to 1. The inside is on its left. */
typedef struct {
    spat_xy from, to;
    spat_xy centre;
    double radius; /* 0: a segment */
    double first, opening;
} spat_stroke;

/* The outline is seen from a site, in units of 1 / scale. The band is in those terms. */
typedef struct {
    const double *site;
    double scale, low, high;
    void (*visit)(void *user, const spat_stroke *stroke);
    void *user;
} spat_outline_view;

/* Visits all the strokes that reach the band, and perhaps others. */
void spat_outline_visit(const spat_window *window, const spat_outline_view *view);

spat_xy spat_stroke_at(const spat_stroke *stroke, double t);

/* These add to n cuts the values of t, up to two, at which the stroke meets the line
 * normal . p = offset, or a circle about the origin, and return the new number. A stroke that
 * misses may be cut where it comes closest, so that no piece only grazes. */
size_t spat_stroke_cut_line(const spat_stroke *stroke, spat_xy normal, double offset, double *cuts,
                            size_t n);
size_t spat_stroke_cut_circle(const spat_stroke *stroke, double radius, double *cuts, size_t n);

typedef struct {
    double (*at)(const void *user, spat_xy p);
    const void *user;
    bool is_polynomial; /* of degree 7 at most; or else it is as smooth as exp(-r^2 / 2) */
} spat_antiderivative;

/* The integral of F dy over a piece that has no kink, to rounding. */
double spat_stroke_integral(const spat_stroke *stroke, double from, double to,
                            const spat_antiderivative *f);

#endif
