/* The ways to make a window. */
#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/number.h"
#include "core/report.h"
#include "geom/points.h"
#include "geom/window.h"

#define LEAST_FILLING 1e-6 /* of the bounding box, so that drawing points by rejection ends */

void spat_window_free(spat_window *w)
{
    if (w)
        spat_pool_release(&w->pool);
    free(w);
}

/* Completes a window from its kind and bounds, as a box. */
static spat_status make(spat_window shape, spat_window **out, spat_error *err)
{
    *out = NULL;
    shape.measure = 1;
    for (int d = 0; d < shape.dim; d++) {
        double low = shape.bounds.low[d], high = shape.bounds.high[d];
        double largest = fmax(fabs(low), fabs(high));
        if (!(high - low > 1e3 * DBL_EPSILON * largest && high - low > 1e-70 && largest <= 1e70))
            return spat_fail(err, SPAT_EINVAL,
                             "the window runs from %.10g to %.10g along %c, which gives it no area",
                             low, high, 'x' + d);
        shape.measure *= high - low;
        shape.slack = fmax(shape.slack, 8 * DBL_EPSILON * largest);
    }
    if (!(*out = malloc(sizeof **out)))
        return spat_no_memory(err);
    **out = shape;
    return SPAT_OK;
}

spat_status spat_window_box(int dim, const double *low, const double *high, spat_window **out,
                            spat_error *err)
{
    *out = NULL;
    if (dim != 2 && dim != 3)
        return spat_fail(err, SPAT_EOPTION, "a window has 2 or 3 dimensions, not %d", dim);
    spat_window shape = {.kind = SPAT_WINDOW_BOX, .dim = dim};
    memcpy(shape.bounds.low, low, (size_t)dim * sizeof *low);
    memcpy(shape.bounds.high, high, (size_t)dim * sizeof *high);
    return make(shape, out, err);
}

static spat_status make_round(double x, double y, spat_wedge wedge, spat_window **out,
                              spat_error *err)
{
    bool is_whole = wedge.opening >= 2 * M_PI;
    spat_box box = spat_wedge_bounds(&wedge);
    spat_status st = make((spat_window){.kind = is_whole ? SPAT_WINDOW_DISC : SPAT_WINDOW_SECTOR,
                                        .dim = 2,
                                        .bounds = {{x + box.low[0], y + box.low[1]},
                                                   {x + box.high[0], y + box.high[1]}},
                                        .centre = {x, y},
                                        .radius = wedge.radius,
                                        .wedge = wedge},
                          out, err);
    if (st == SPAT_OK)
        (*out)->measure = wedge.opening / 2 * wedge.radius * wedge.radius;
    return st;
}

spat_status spat_window_disc(double x, double y, double radius, spat_window **out, spat_error *err)
{
    return make_round(x, y, spat_wedge_make(radius, 0, 2 * M_PI), out, err);
}

spat_status spat_window_sector(double x, double y, double radius, double from, double to,
                               spat_window **out, spat_error *err)
{
    *out = NULL;
    double degrees = to > from ? to - from : to - from + 360;
    if (!(fabs(from) <= 360 && fabs(to) <= 720 && from != to && degrees >= 1e-3 && degrees <= 360))
        return spat_fail(err, SPAT_EOPTION,
                         "the sector from azimuth %g to %g must span from 0.001 to 360 degrees",
                         from, to);
    if (degrees == 360)
        return spat_window_disc(x, y, radius, out, err);
    spat_wedge wedge =
        spat_wedge_make(radius, remainder(90 - to, 360) / 180 * M_PI, degrees / 180 * M_PI);
    return make_round(x, y, wedge, out, err);
}

spat_status spat_window_sphere(double radius, spat_window **out, spat_error *err)
{
    *out = NULL;
    if (!(radius > 1e-70 && radius < 1e70))
        return spat_fail(err, SPAT_EOPTION, "a sphere needs a radius; give --lonlat");
    spat_status st = make((spat_window){.kind = SPAT_WINDOW_SPHERE,
                                        .dim = 2,
                                        .bounds = {{-180, -90}, {180, 90}},
                                        .radius = radius},
                          out, err);
    if (st == SPAT_OK) {
        (*out)->measure = 4 * M_PI * radius * radius;
        (*out)->slack = 32 * DBL_EPSILON * radius;
    }
    return st;
}

spat_status spat_window_polygon(const double *x, const double *y, const size_t *ends, size_t nrings,
                                spat_window **out, spat_error *err)
{
    *out = NULL;
    size_t n = nrings ? ends[nrings - 1] : 0;
    if (n < 3 || n > SPAT_MAX_VERTICES)
        return spat_fail(err, SPAT_EINVAL, "the boundary has %zu vertices; it needs from 3 to %d",
                         n, SPAT_MAX_VERTICES);
    spat_box bounds = {{x[0], y[0]}, {x[0], y[0]}};
    for (size_t i = 0; i < n; i++) {
        if (!isfinite(x[i] + y[i]))
            return spat_fail(err, SPAT_EINVAL, "vertex %zu of the boundary is not a number", i + 1);
        bounds = (spat_box){{fmin(bounds.low[0], x[i]), fmin(bounds.low[1], y[i])},
                            {fmax(bounds.high[0], x[i]), fmax(bounds.high[1], y[i])}};
    }
    spat_window *w;
    spat_status st =
        make((spat_window){.kind = SPAT_WINDOW_POLYGON, .dim = 2, .bounds = bounds}, &w, err);
    if (st == SPAT_OK)
        st = spat_polygon_init(&w->polygon, x, y, ends, nrings, &bounds, w->slack, &w->pool, err);
    if (st == SPAT_OK && !(w->polygon.area > LEAST_FILLING * w->measure))
        st = spat_fail(err, SPAT_EINVAL,
                       "the boundary encloses less than a millionth of its bounding box");
    if (st != SPAT_OK) {
        spat_window_free(w);
        return st;
    }
    if (w->polygon.nedges == 4 && w->polygon.nroofs == 2 &&
        w->polygon.area >= w->measure * (1 - 1e-14))
        w->kind = SPAT_WINDOW_BOX; /* so that it can be a torus */
    w->measure = w->polygon.area;
    *out = w;
    return SPAT_OK;
}

spat_status spat_window_around(const spat_points *pts, spat_window **out, spat_error *err)
{
    if (pts->sphere_radius > 0)
        return spat_window_sphere(pts->sphere_radius, out, err);
    spat_box box = spat_points_bounds(pts);
    return spat_window_box(pts->dim, box.low, box.high, out, err);
}

/* Reads numbers, each followed by the next of the marks or by the end. Returns how many, or 0. */
static size_t scan_numbers(const char *text, const char *marks, double *numbers)
{
    for (size_t n = 0;; text++) {
        text = spat_scan_number(text, '.', &numbers[n]);
        if (!text || !*text || *text != marks[n])
            return text && !*text ? n + 1 : 0;
        n++;
    }
}

spat_status spat_window_parse(const char *text, const spat_points *pts, spat_window **out,
                              spat_error *err)
{
    *out = NULL;
    double v[6];
    if (pts && strcmp(text, "hull") == 0)
        return spat_window_hull(pts, out, err);
    if (strcmp(text, "sphere") == 0)
        return spat_window_sphere(pts ? pts->sphere_radius : 0, out, err);
    if (strncmp(text, "disc:", 5) == 0 && scan_numbers(text + 5, ",,", v) == 3 && v[2] > 0)
        return spat_window_disc(v[0], v[1], v[2], out, err);
    if (strncmp(text, "sector:", 7) == 0 && scan_numbers(text + 7, ",,,,", v) == 5 && v[2] > 0)
        return spat_window_sector(v[0], v[1], v[2], v[3], v[4], out, err);
    size_t n = scan_numbers(text, ":,:,:", v);
    if ((n == 4 || (n == 6 && v[4] < v[5])) && v[0] < v[1] && v[2] < v[3])
        return spat_window_box((int)n / 2, (double[]){v[0], v[2], n == 6 ? v[4] : 0},
                               (double[]){v[1], v[3], n == 6 ? v[5] : 0}, out, err);
    return spat_fail(err, SPAT_EOPTION,
                     "'%s' is not a window; write XMIN:XMAX,YMIN:YMAX with each MIN below its MAX, "
                     "or disc:X,Y,R, or sector:X,Y,R,FROM,TO%s",
                     text, pts ? ", or hull" : "");
}
