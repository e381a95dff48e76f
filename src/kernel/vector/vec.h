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

/* asin(s) / s, from s^2 up to 1/2: Taylor's series, economised by Chebyshev's polynomials. It is
 * summed in three interleaved parts, to shorten the chain of dependent steps. */
INLINE vec arcsine_ratio(vec s2)
{
    static const double c[18] = {0.9999999999999999,  0.16666666666677823,  0.07499999997638483,
                                 0.04464285911998916, 0.030381857342866733, 0.02237448758713377,
                                 0.01731169107253976, 0.014469062930588755, 0.00709073509899841,
                                 0.03885653688745448, -0.13333716944307905, 0.5255021507151112,
                                 -1.4108623027678828, 2.8674799892010587,   -4.145540638953286,
                                 4.112438407701377,   -2.4977244551912725,  0.7233320657632569};
    const vec cube = s2 * s2 * s2;
    vec parts[3] = {splat(c[15]), splat(c[16]), splat(c[17])};
    UNROLL
    for (int i = 14; i >= 0; i--)
        parts[i % 3] = vfma(parts[i % 3], cube, splat(c[i]));
    return vfma(vfma(parts[2], s2, parts[1]), s2, parts[0]);
}

/* An arc's length over its chord's, where s is the half chord on the unit sphere. */
INLINE vec arc_over_chord(vec chord2, double radius)
{
    const double series_limit = 0.5;
    vec s2 = vmin(chord2 * (0.25 / (radius * radius)), splat(1)), ratio = arcsine_ratio(s2);
    if (any(less(splat(series_limit), s2)))
        for (int lane = 0; lane < LANES; lane++)
            if (s2[lane] > series_limit)
                ratio[lane] = asin(sqrt(s2[lane])) / sqrt(s2[lane]);
    return ratio;
}

#endif
