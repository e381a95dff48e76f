/* The vector type of one instruction set, and the few operations that C's operators lack. */
#ifndef SPAT_KERNEL_VEC_H
#define SPAT_KERNEL_VEC_H

#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#if defined(SPAT_KERNEL_AVX512)
#include <immintrin.h>
#define LANES 8
#define KERNEL(name) spat_##name##_avx512
#define KERNEL_ISA SPAT_ISA_AVX512
#elif defined(SPAT_KERNEL_AVX2)
#include <immintrin.h>
#define LANES 4
#define KERNEL(name) spat_##name##_avx2
#define KERNEL_ISA SPAT_ISA_AVX2
#else
#define LANES 2
#define KERNEL(name) spat_##name##_generic
#define KERNEL_ISA SPAT_ISA_GENERIC
#endif

#define INLINE static inline __attribute__((always_inline))
#define UNROLL _Pragma("GCC unroll 16")

/* exp(-x) stops falling here, at 1e-87, so that products of covariances never become subnormal,
 * which is slow. */
#define EXP_FLOOR 200.0

/* These may point at any array of doubles or of size_t, however it is aligned. */
typedef double vec __attribute__((vector_size(8 * LANES), aligned(8), may_alias));
typedef uint64_t bitvec __attribute__((vector_size(8 * LANES), aligned(8), may_alias));

#if defined(SPAT_KERNEL_AVX512)
#include "kernel/vector/vec_avx512.h"
#else
#include "kernel/vector/vec_narrow.h"
#endif

INLINE vec vabs(vec x)
{
    return (vec)((bitvec)x & ~(UINT64_C(1) << 63));
}

/* 0, 1, 2, ... */
INLINE vec lane_numbers(void)
{
    static const double numbers[] = {0, 1, 2, 3, 4, 5, 6, 7};
    return *(const vec *)numbers;
}

/* c[0] + c[1] x + ... in n terms. */
INLINE vec polynomial(vec x, const double *c, int n)
{
    vec sum = splat(c[n - 1]);
    UNROLL
    for (int i = n - 2; i >= 0; i--)
        sum = vfma(sum, x, splat(c[i]));
    return sum;
}

/* Never fused, so that every instruction set rounds it alike. */
INLINE vec length2(const vec lag[3], int dim)
{
    vec sum = lag[0] * lag[0] + lag[1] * lag[1];
    if (dim == 3)
        sum += lag[2] * lag[2];
    return sum;
}

INLINE vec component(const double axis[3], const vec lag[3], int dim)
{
    vec sum = axis[0] * lag[0] + axis[1] * lag[1];
    if (dim == 3)
        sum += axis[2] * lag[2];
    return sum;
}

/* asin(s) / s, from s^2 up to 1/4: Taylor's series, economised by Chebyshev's polynomials. */
INLINE vec arcsine_ratio(vec s2)
{
    static const double series[] = {1.0,
                                    0.1666666666666484,
                                    0.07500000000404858,
                                    0.044642856791215726,
                                    0.03038196027149515,
                                    0.02237173660319574,
                                    0.017359969965541983,
                                    0.013883027829435166,
                                    0.012181679088842098,
                                    0.006480855348779324,
                                    0.01964239671205795,
                                    -0.016384436448802192,
                                    0.032011340323281685};
    return polynomial(s2, series, sizeof series / sizeof *series);
}

/* An arc's length over its chord's, where s is the half chord on the unit sphere. */
INLINE vec arc_over_chord(vec chord2, double radius)
{
    const double series_limit = 0.25;
    vec s2 = vmin(chord2 * (0.25 / (radius * radius)), splat(1)), ratio = arcsine_ratio(s2);
    if (any(less(splat(series_limit), s2)))
        for (int lane = 0; lane < LANES; lane++)
            if (s2[lane] > series_limit)
                ratio[lane] = asin(sqrt(s2[lane])) / sqrt(s2[lane]);
    return ratio;
}

#endif
