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

/* An arc's length over its chord's: asin(s) / s, with s the half chord on the unit sphere. */
INLINE vec arc_over_chord(vec chord2, double radius)
{
    static const double series[] = {1.0,
                                    1.0 / 6,
                                    3.0 / 40,
                                    5.0 / 112,
                                    35.0 / 1152,
                                    63.0 / 2816,
                                    231.0 / 13312,
                                    143.0 / 10240,
                                    6435.0 / 557056,
                                    12155.0 / 1245184,
                                    46189.0 / 5505024,
                                    88179.0 / 12058624};
    const double series_limit = 1.0 / 16;
    vec s2 = vmin(chord2 * (0.25 / (radius * radius)), splat(1));
    vec ratio = polynomial(s2, series, sizeof series / sizeof *series);
    if (any(less(splat(series_limit), s2)))
        for (int lane = 0; lane < LANES; lane++)
            if (s2[lane] > series_limit)
                ratio[lane] = asin(sqrt(s2[lane])) / sqrt(s2[lane]);
    return ratio;
}

#endif
