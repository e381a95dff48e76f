/* Questions about a window. */
#include "geom/window.h"

#include <math.h>
#include <string.h>

#include "core/number.h"
#include "core/report.h"
#include "geom/metric.h"
#include "geom/points.h"

int spat_window_dim(const spat_window *w)
{
    return w->dim;
}

double spat_window_measure(const spat_window *w)
{
    return w->measure;
}

/* Negative outside a box, a disc or a sector. */
double spat_window_clearance(const spat_window *w, const double coords[3])
{
    double least = INFINITY;
    switch (w->kind) {
    case SPAT_WINDOW_BOX:
        for (int d = 0; d < w->dim; d++) {
            double behind = coords[d] - w->bounds.low[d], ahead = w->bounds.high[d] - coords[d];
            double nearer = behind < ahead ? behind : ahead;
            least = nearer < least ? nearer : least;
        }
        break;
    case SPAT_WINDOW_DISC:
        return w->radius - spat_site_distance(0, coords, w->centre);
    case SPAT_WINDOW_SECTOR:
        return spat_wedge_clearance(&w->wedge,
                                    (double[]){coords[0] - w->centre[0], coords[1] - w->centre[1]});
    case SPAT_WINDOW_POLYGON:
        return spat_polygon_clearance(&w->polygon, coords);
    case SPAT_WINDOW_SPHERE:
        break;
    }
    return least;
}

bool spat_window_contains(const spat_window *w, const double coords[3])
{
    return w->kind == SPAT_WINDOW_POLYGON ? spat_polygon_contains(&w->polygon, coords)
                                          : spat_window_clearance(w, coords) >= -w->slack;
}

double spat_window_shortest_side(const spat_window *w)
{
    double side = INFINITY;
    for (int d = 0; d < w->dim; d++)
        side = fmin(side, w->bounds.high[d] - w->bounds.low[d]);
    return w->kind == SPAT_WINDOW_SPHERE ? M_PI * w->radius : side;
}

double spat_window_overlap(const spat_window *w, const double lag[3])
{
    if (w->kind == SPAT_WINDOW_POLYGON)
        return spat_polygon_overlap(&w->polygon, lag);
    if (w->kind == SPAT_WINDOW_DISC) {
        double half = fmin(sqrt(spat_dot3(lag, lag)) / (2 * w->radius), 1);
        return w->measure * M_2_PI * (acos(half) - half * sqrt((1 - half) * (1 + half)));
    }
    double shared = 1;
    for (int d = 0; d < w->dim; d++) {
        double side = w->bounds.high[d] - w->bounds.low[d] - fabs(lag[d]);
        shared *= side > 0 ? side : 0;
    }
    return shared;
}

size_t spat_window_images(const spat_window *w, const double coords[3], double reach,
                          double images[SPAT_MAX_IMAGES][3])
{
    size_t count = 1;
    memcpy(images[0], coords, sizeof *images);
    for (int d = 0; d < w->dim; d++) {
        double behind = coords[d] - w->bounds.low[d], ahead = w->bounds.high[d] - coords[d];
        if (fmin(behind, ahead) > reach)
            continue;
        memcpy(images + count, images, count * sizeof *images);
        for (size_t i = 0; i < count; i++)
            images[count + i][d] =
                behind < ahead ? w->bounds.high[d] + behind : w->bounds.low[d] - ahead;
        count *= 2;
    }
    return count;
}

void spat_window_draw(const spat_window *w, spat_random *random, double coords[3])
{
    coords[2] = 0;
    do {
        for (int d = 0; d < w->dim; d++)
            coords[d] = w->bounds.low[d] +
                        (w->bounds.high[d] - w->bounds.low[d]) * spat_random_uniform(random);
    } while (w->kind != SPAT_WINDOW_BOX && !spat_window_contains(w, coords));
    if (w->kind == SPAT_WINDOW_SPHERE) /* equal areas have equal ranges of the latitude's sine */
        coords[1] = asin(coords[1] / 90) * (180 / M_PI);
}

spat_status spat_window_scatter(const spat_window *w, size_t n, spat_random *random,
                                spat_points *out, spat_error *err)
{
    spat_pool pool = {0};
    *out = (spat_points){
        .n = n, .dim = w->dim, .sphere_radius = w->kind == SPAT_WINDOW_SPHERE ? w->radius : 0};
    for (int d = 0; d < w->dim; d++)
        out->coord[d] = SPAT_RAW(&pool, n, double);
    for (size_t i = 0; !pool.failed && i < n; i++) {
        double coords[3] = {0};
        spat_window_draw(w, random, coords);
        for (int d = 0; d < w->dim; d++)
            out->coord[d][i] = coords[d];
    }
    return spat_points_adopt(out, &pool, err);
}

static double largest_coordinate(const spat_window *w)
{
    double largest = 0;
    for (int d = 0; d < w->dim; d++)
        largest = fmax(largest, fmax(fabs(w->bounds.low[d]), fabs(w->bounds.high[d])));
    return largest;
}

int spat_window_digits(const spat_window *w)
{
    double sides = largest_coordinate(w) / spat_window_shortest_side(w);
    return w->kind == SPAT_WINDOW_SPHERE ? 10 : (int)fmin(fmax(10 + floor(log10(sides)), 10), 15);
}

size_t spat_window_first_rounded_out(const spat_window *w, const spat_points *pts, size_t first,
                                     int digits)
{
    double rounding = largest_coordinate(w) * pow(10, 1 - digits);
    for (; digits < 17 && first < pts->n; first++) {
        double coords[3];
        spat_point_coords(pts, first, coords);
        if (spat_window_clearance(w, coords) > rounding)
            continue;
        for (int d = 0; d < w->dim; d++) {
            char text[SPAT_NUMBER_SIZE];
            *spat_format_number(text, coords[d], digits) = '\0';
            spat_parse_number(text, '.', &coords[d]);
        }
        if (!spat_window_contains(w, coords))
            return first;
    }
    return pts->n;
}

spat_status spat_window_select(const spat_window *w, const spat_points *pts, bool drop,
                               const spat_context *ctx, size_t *rows, size_t *nrows,
                               spat_error *err)
{
    enum { SHOWN = 8 };
    *nrows = 0;
    if ((w->kind == SPAT_WINDOW_SPHERE) != (pts->sphere_radius > 0))
        return spat_fail(
            err, SPAT_EOPTION,
            "with --lonlat the window is the whole sphere; for a region, project the coordinates");
    if (pts->dim != w->dim)
        return spat_fail(
            err, SPAT_EOPTION,
            "the window is %d-D and the points are %d-D; choose their coordinates with --coords",
            w->dim, pts->dim);
    char lines[200] = "";
    for (size_t i = 0; i < pts->n; i++) {
        double coords[3];
        spat_point_coords(pts, i, coords);
        if (spat_window_contains(w, coords))
            rows[(*nrows)++] = i;
        else if (i - *nrows < SHOWN)
            spat_append(lines, sizeof lines, "%s%zu", *lines ? ", " : "", spat_points_line(pts, i));
    }
    size_t outside = pts->n - *nrows;
    const char *source = spat_points_source(pts), *more = outside > SHOWN ? ", ..." : "";
    if (outside && !drop)
        return spat_fail(err, SPAT_EINVAL,
                         "%s: %zu point%s outside the window (line%s %s%s); correct the window, or "
                         "give --drop-outside",
                         source, outside, outside == 1 ? " is" : "s are", spat_plural(outside),
                         lines, more);
    if (outside)
        spat_note(ctx, SPAT_WARNING, "%s: dropped %zu point%s outside the window (line%s %s%s)",
                  source, outside, spat_plural(outside), spat_plural(outside), lines, more);
    return SPAT_OK;
}
