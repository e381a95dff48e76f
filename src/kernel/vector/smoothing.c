/* Kernel sums: point by point, and by way of a lattice. */
#include "kernel/vector/exports.h"

enum { ACROSS = SPAT_STENCIL / LANES, CENTRE = SPAT_STENCIL / 2 - 1 };

INLINE double total_of(vec sum)
{
    double total = 0;
    UNROLL
    for (int lane = 0; lane < LANES; lane++)
        total += sum[lane];
    return total;
}

INLINE vec profile_at(spat_kernel_profile profile, vec x2, vec y2)
{
    const vec zero = splat(0), exponent = (x2 + y2) * 0.5;
    if (profile == SPAT_PROFILE_GAUSSIAN)
        return choose(less(exponent, splat(EXP_FLOOR)), exp_minus(exponent), zero);
    if (profile == SPAT_PROFILE_PARABOLIC)
        return vmax(1 - (x2 + y2), zero);
    return vmax(1 - x2, zero) * vmax(1 - y2, zero);
}

INLINE double sum_run(const spat_smoothing *s, spat_kernel_profile profile, spat_run run,
                      size_t skip)
{
    vec sum = splat(0);
    for (size_t j = run.first; j < run.end; j += LANES) {
        vec x = (*(const vec *)(s->coord[0] + j) - s->site[0]) * s->per_bandwidth;
        vec y = (*(const vec *)(s->coord[1] + j) - s->site[1]) * s->per_bandwidth;
        vec weight = *(const vec *)(s->weight + j);
        if (skip - j < LANES)
            weight =
                choose(less(splat(0), vabs(lane_numbers() - (double)(skip - j))), weight, splat(0));
        sum = vfma(weight, profile_at(profile, x * x, y * y), sum);
    }
    return total_of(sum);
}

double KERNEL(profile_sum)(const spat_smoothing *s, spat_run run, size_t skip)
{
    if (s->profile == SPAT_PROFILE_GAUSSIAN)
        return sum_run(s, SPAT_PROFILE_GAUSSIAN, run, skip);
    return s->profile == SPAT_PROFILE_PARABOLIC ? sum_run(s, SPAT_PROFILE_PARABOLIC, run, skip)
                                                : sum_run(s, SPAT_PROFILE_PRODUCT, run, skip);
}

/* The stencil's factors along one axis, which are 0 off the lattice. Returns its first node. */
INLINE ptrdiff_t factors_along(const spat_gauss_lattice *lattice, int axis, const double site[2],
                               vec factors[ACROSS])
{
    double at = (site[axis] - lattice->origin[axis]) * lattice->per_step, first = floor(at);
    const vec last = splat((double)lattice->count[axis] - 1);
    UNROLL
    for (int i = 0; i < ACROSS; i++) {
        vec node = lane_numbers() + (double)(i * LANES);
        vec lag = (node - CENTRE - (at - first)) * SPAT_LATTICE_STEP;
        factors[i] = choose(between(node + first, splat(-1), last), exp_minus(lag * lag), splat(0));
    }
    return (ptrdiff_t)first;
}

void KERNEL(spread)(const spat_gauss_lattice *lattice, const double site[2], double weight)
{
    vec across[ACROSS], up[ACROSS];
    const ptrdiff_t width = (ptrdiff_t)lattice->count[0];
    double *row = lattice->values + factors_along(lattice, 0, site, across) +
                  factors_along(lattice, 1, site, up) * width;
    UNROLL
    for (int i = 0; i < ACROSS; i++)
        across[i] *= weight;
    for (int j = 0; j < SPAT_STENCIL; j++, row += width) {
        const vec height = splat(((const double *)up)[j]);
        UNROLL
        for (int i = 0; i < ACROSS; i++)
            ((vec *)row)[i] = vfma(across[i], height, ((vec *)row)[i]);
    }
}

double KERNEL(gather)(const spat_gauss_lattice *lattice, const double site[2])
{
    vec across[ACROSS], up[ACROSS], sums[ACROSS] = {{0}};
    const ptrdiff_t width = (ptrdiff_t)lattice->count[0], rows = (ptrdiff_t)lattice->count[1];
    const ptrdiff_t left = factors_along(lattice, 0, site, across),
                    bottom = factors_along(lattice, 1, site, up);
    if (left <= -SPAT_STENCIL || left >= width)
        return 0;
    const ptrdiff_t end = rows - bottom < SPAT_STENCIL ? rows - bottom : SPAT_STENCIL;
    for (ptrdiff_t j = bottom < 0 ? -bottom : 0; j < end; j++) {
        const vec *row = (const vec *)(lattice->values + ((bottom + j) * width + left));
        const vec height = splat(((const double *)up)[j]);
        UNROLL
        for (int i = 0; i < ACROSS; i++)
            sums[i] = vfma(row[i], height, sums[i]);
    }
    vec sum = splat(0);
    UNROLL
    for (int i = 0; i < ACROSS; i++)
        sum = vfma(sums[i], across[i], sum);
    return total_of(sum);
}
