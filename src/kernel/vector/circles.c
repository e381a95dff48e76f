/* The circles about one point of a pattern that pass through its neighbours. */
#include "kernel/vector/exports.h"

void KERNEL(classify)(size_t n, const double *d2, double step, double slack, double *dist,
                      size_t *classes)
{
    const vec rounder = splat(0x1p52), per_step = splat(step > 0 ? 1 / step : 0);
    for (size_t j = 0; j < n; j += LANES) {
        vec square = *(const vec *)(d2 + j), root = vsqrt(square);
        /* The root only finds the nearest limit. The exact square says on which side of it. */
        vec shifted = vfma(root, per_step, rounder), limit = (shifted - rounder) * step + slack;
        shifted = add_where(less(limit * limit, square), shifted, splat(1));
        *(vec *)(dist + j) = root;
        *(bitvec *)(classes + j) = (bitvec)shifted - (bitvec)rounder;
    }
}

/* acos(near / far) for 0 <= near < far, as twice the arcsine of sqrt((far - near) / (2 far)). */
INLINE vec angle_between(vec near, vec far)
{
    vec beyond = far - near, sine = beyond * vrsqrt((far + far) * beyond);
    return (sine + sine) * arcsine_ratio(sine * sine);
}

void KERNEL(hide_arcs)(const spat_edge_view *edge, double slack, size_t n, const double *radii,
                       double *angles)
{
    const vec height = splat(edge->height), first = splat(edge->first), last = splat(edge->last);
    const vec sign = splat(-edge->sign), touching = height + slack;
    for (size_t j = 0; j < n; j += LANES) {
        vec radius = *(const vec *)(radii + j);
        mask cuts = less(touching, radius);
        if (!any(cuts))
            continue;
        vec half = angle_between(height, radius); /* not a number in a lane that is not cut */
        vec hidden = vmax(vmin(last, half) - vmax(first, -half), splat(0));
        *(vec *)(angles + j) = add_where(cuts, *(vec *)(angles + j), sign * hidden);
    }
}

void KERNEL(weigh_arcs)(size_t n, double *angles)
{
    const vec least = splat(1e-7); /* the rounding of a circle that only touches the window */
    for (size_t j = 0; j < n; j += LANES) {
        vec angle = *(vec *)(angles + j);
        vec root = vrsqrt(vmax(angle, least) * (0.5 / M_PI));
        *(vec *)(angles + j) = choose(less(least, angle), root * root, splat(INFINITY));
    }
}
