/* The distance from the edge changes no faster than x does, so it is always a safe step. */
#include "geom/chords.h"

#include <math.h>

enum { HALVINGS = 24 };

/* Positive inside. */
static double depth_at(const spat_window *w, double x, double y, double margin)
{
    const double site[3] = {x, y};
    double distance = fabs(spat_window_clearance(w, site));
    return (spat_window_contains(w, site) ? distance : -distance) - margin;
}

static double find_end(const spat_window *w, double inside, double outside, double y, double margin)
{
    for (int i = 0; i < HALVINGS; i++) {
        double middle = (inside + outside) / 2;
        *(depth_at(w, middle, y, margin) > 0 ? &inside : &outside) = middle;
    }
    return (inside + outside) / 2;
}

size_t spat_window_chords(const spat_window *w, double y, double margin, double *ends)
{
    const spat_box *box = &w->bounds;
    ends[0] = box->low[0] + margin;
    ends[1] = box->high[0] - margin;
    if (ends[0] >= ends[1] || y < box->low[1] + margin || y > box->high[1] - margin)
        return 0;
    if (w->kind == SPAT_WINDOW_BOX)
        return 2;
    double least = fmax((box->high[0] - box->low[0]) / SPAT_CHORD_STEPS, w->slack), depth = 0;
    size_t n = 0;
    for (double x = box->low[0]; x < box->high[0] && n < SPAT_CHORD_STEPS;) {
        double next = fmin(x + fmax(fabs(depth), least), box->high[0]);
        depth = depth_at(w, next, y, margin);
        if (n % 2 != (depth > 0))
            ends[n++] =
                depth > 0 ? find_end(w, next, x, y, margin) : find_end(w, x, next, y, margin);
        x = next;
    }
    if (n % 2)
        ends[n++] = box->high[0];
    return n;
}
