/* The circles about one point of a pattern that pass through its neighbours. */
#include "kernel/vector/exports.h"

/* The root only finds the nearest limit. The exact square says on which side of it. */
INLINE bitvec class_of(vec square, vec root, double step, double per_step, double slack)
{
    const vec rounder = splat(0x1p52);
    vec shifted = vfma(root, splat(per_step), rounder), limit = (shifted - rounder) * step + slack;
    return (bitvec)add_where(less(limit * limit, square), shifted, splat(1)) - (bitvec)rounder;
}

void KERNEL(classify)(size_t n, const double *d2, double step, double slack, double *dist,
                      size_t *classes)
{
    const double per_step = step > 0 ? 1 / step : 0;
    for (size_t j = 0; j < n; j += LANES) {
        vec square = *(const vec *)(d2 + j), root = vsqrt(square);
        *(vec *)(dist + j) = root;
        *(bitvec *)(classes + j) = class_of(square, root, step, per_step, slack);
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

enum { PAIRS_AT_ONCE = 256, PAIR_ROOM = PAIRS_AT_ONCE + 2 * LANES };

/* a and b are the other point's distances to the sides, or for translation the lag. */
typedef struct {
    _Alignas(64) double d2[PAIR_ROOM], a[PAIR_ROOM], b[PAIR_ROOM];
} close_pairs;

INLINE mask side_cuts(vec gap, vec radius, double slack)
{
    return less(gap + vmin(gap, splat(slack)), radius);
}

/* The share of a circle that is beyond a side, by the formula of angle_between(). */
INLINE vec share_beyond(mask cuts, vec gap, vec radius, vec per_diameter)
{
    vec sine2 = choose(cuts, (radius - gap) * per_diameter, splat(0));
    return exact_sqrt(sine2) * M_2_PI * arcsine_ratio(sine2);
}

INLINE vec share_inside(vec nearer, vec farther, vec radius, vec per_diameter, double slack)
{
    mask cuts = side_cuts(nearer, radius, slack);
    if (!any(cuts))
        return splat(1);
    vec share = 1 - share_beyond(cuts, nearer, radius, per_diameter);
    if (__builtin_expect(!any(cuts = side_cuts(farther, radius, slack)), 1))
        return share;
    share -= share_beyond(cuts, farther, radius, per_diameter);
    return vmax(share, vfma(share, splat(0.5), splat(0.25))); /* a corner is taken off once */
}

/* In several short loops, as one long chain of steps would leave the processor waiting. */
INLINE void sum_close_pairs(const spat_rectangle *r, bool translate, size_t at, close_pairs *pairs,
                            size_t n, double *sums)
{
    const double step = r->step, per_step = 1 / step, slack = r->slack;
    _Alignas(64) size_t classes[PAIR_ROOM];
    _Alignas(64) vec per_diameter[PAIR_ROOM / LANES];
    vec *radius = (vec *)pairs->d2, *a = (vec *)pairs->a, *b = (vec *)pairs->b;
    for (size_t v = 0; v * LANES < n; v++) {
        vec square = radius[v], positive = vmax(square, splat(1e-300)), inverse = vrsqrt(positive);
        radius[v] = positive * inverse;
        per_diameter[v] = 0.5 * inverse;
        ((bitvec *)classes)[v] = class_of(square, radius[v], step, per_step, slack);
    }
    for (size_t v = 0; translate && v * LANES < n; v++)
        a[v] =
            2 * r->side[0] * r->side[1] / ((r->side[0] - vabs(a[v])) * (r->side[1] - vabs(b[v])));
    for (size_t v = 0; !translate && v * LANES < n; v++)
        a[v] = share_inside(a[v], b[v], radius[v], per_diameter[v], slack);
    const vec nearer = splat(r->nearer[at]), farther = splat(r->farther[at]);
    for (size_t v = 0; !translate && v * LANES < n; v++)
        b[v] = share_inside(nearer, farther, radius[v], per_diameter[v], slack);
    for (size_t v = 0; !translate && v * LANES < n; v++)
        a[v] = (a[v] + b[v]) / (a[v] * b[v]);
#pragma GCC unroll 4
    for (size_t j = 0; j < n; j++)
        sums[classes[j]] += pairs->a[j];
}

/* No circle about either end of these pairs reaches the edge, so each weighs 1. */
INLINE void count_close_pairs(const spat_rectangle *r, const close_pairs *pairs, size_t n,
                              double *sums)
{
    const double step = r->step, per_step = 1 / step, slack = r->slack;
    _Alignas(64) size_t classes[PAIR_ROOM];
    for (size_t v = 0; v * LANES < n; v++) {
        vec square = ((const vec *)pairs->d2)[v];
        ((bitvec *)classes)[v] = class_of(square, vsqrt(square), step, per_step, slack);
    }
#pragma GCC unroll 4
    for (size_t j = 0; j < n; j++)
        sums[classes[j]] += 2;
}

INLINE void sum_runs(const spat_rectangle r, bool translate, bool is_deep, size_t at,
                     const spat_run *runs, size_t nruns, double *sums)
{
    close_pairs pairs;
    const vec x = splat(r.coord[0][at]), y = splat(r.coord[1][at]), bound2 = splat(r.bound2);
    mask later = less(splat((double)(at % LANES)), lane_numbers());
    size_t n = 0, j = at / LANES * LANES;
    for (const spat_run *run = runs; run < runs + nruns;) {
        for (const size_t end = run->end; j < end && n < PAIRS_AT_ONCE; j += LANES) {
            const vec lag[3] = {*(const vec *)(r.coord[0] + j) - x,
                                *(const vec *)(r.coord[1] + j) - y};
            vec d2 = length2(lag, 2);
            mask near = at_most(d2, bound2) & later;
            later = at_most(bound2, bound2);
            if (!is_deep) {
                store_where(near, pairs.a + n,
                            translate ? (bitvec)lag[0] : *(const bitvec *)(r.nearer + j));
                store_where(near, pairs.b + n,
                            translate ? (bitvec)lag[1] : *(const bitvec *)(r.farther + j));
            }
            n += store_where(near, pairs.d2 + n, (bitvec)d2);
        }
        if (n < PAIRS_AT_ONCE && ++run < runs + nruns) {
            j = run->first;
            continue;
        }
        *(vec *)(pairs.d2 + n) = splat(0);
        *(vec *)(pairs.a + n) = *(vec *)(pairs.b + n) = splat(SPAT_FAR);
        if (is_deep)
            count_close_pairs(&r, &pairs, n, sums);
        else
            sum_close_pairs(&r, translate, at, &pairs, n, sums);
        n = 0;
    }
}

void KERNEL(rectangle_sums)(const spat_rectangle *rectangle, size_t at, const spat_run *runs,
                            size_t nruns, double *sums)
{
    if (rectangle->translate)
        sum_runs(*rectangle, true, false, at, runs, nruns, sums);
    else if (rectangle->nearer[at] * rectangle->nearer[at] > 4.001 * rectangle->bound2)
        sum_runs(*rectangle, false, true, at, runs, nruns, sums);
    else
        sum_runs(*rectangle, false, false, at, runs, nruns, sums);
}
