/* The operations of vec.h for AVX2 and for portable C, where a mask is a vector. */
#ifndef SPAT_KERNEL_VEC_NARROW_H
#define SPAT_KERNEL_VEC_NARROW_H

typedef bitvec mask;

INLINE vec splat(double x)
{
    return x - (vec){0};
}

/* a * b + c, fused where the processor can. */
INLINE vec vfma(vec a, vec b, vec c)
{
#ifdef SPAT_KERNEL_AVX2
    return _mm256_fmadd_pd(a, b, c);
#else
    return a * b + c;
#endif
}

INLINE mask less(vec a, vec b)
{
    return (mask)(a < b);
}

INLINE mask at_most(vec a, vec b)
{
    return (mask)(a <= b);
}

/* lower < x <= upper */
INLINE mask between(vec x, vec lower, vec upper)
{
    return less(lower, x) & at_most(x, upper);
}

INLINE bool any(mask m)
{
#ifdef SPAT_KERNEL_AVX2
    return _mm256_movemask_pd((vec)m) != 0;
#else
    return (m[0] | m[1]) != 0;
#endif
}

INLINE size_t count_true(mask m)
{
#ifdef SPAT_KERNEL_AVX2
    return (size_t)__builtin_popcount((unsigned)_mm256_movemask_pd((vec)m));
#else
    return (m[0] & 1) + (m[1] & 1);
#endif
}

INLINE vec choose(mask m, vec yes, vec no)
{
    return (vec)((m & (bitvec)yes) | (~m & (bitvec)no));
}

INLINE vec add_where(mask m, vec sum, vec x)
{
    return sum + (vec)(m & (bitvec)x);
}

/* These two give b if either is NaN. */
INLINE vec vmin(vec a, vec b)
{
#ifdef SPAT_KERNEL_AVX2
    return _mm256_min_pd(a, b);
#else
    return choose(less(a, b), a, b);
#endif
}

INLINE vec vmax(vec a, vec b)
{
#ifdef SPAT_KERNEL_AVX2
    return _mm256_max_pd(a, b);
#else
    return choose(less(b, a), a, b);
#endif
}

/* Packs the chosen lanes at out, and returns their number. It may write a whole vector. */
INLINE size_t store_where(mask m, void *out, bitvec x)
{
#ifdef SPAT_KERNEL_AVX2
    /* For each mask, a byte for each chosen lane, lowest first. */
    static const uint32_t chosen[16] = {0,     0,       1,       0x100,    2,     0x200,
                                        0x201, 0x20100, 3,       0x300,    0x301, 0x30100,
                                        0x302, 0x30200, 0x30201, 0x3020100};
    __m128i lanes = _mm_cvtsi32_si128((int)chosen[_mm256_movemask_pd((vec)m)]);
    bitvec low_half = (bitvec)_mm256_cvtepu8_epi64(lanes) << 1;
    *(bitvec *)out =
        (bitvec)_mm256_permutevar8x32_epi32((__m256i)x, (__m256i)(low_half | (low_half + 1) << 32));
#else
    memcpy(out, &(bitvec){m[0] ? x[0] : x[1], x[1]}, sizeof x);
#endif
    return count_true(m);
}

INLINE vec exact_sqrt(vec x)
{
#ifdef SPAT_KERNEL_AVX2
    return _mm256_sqrt_pd(x);
#else
    return (vec){sqrt(x[0]), sqrt(x[1])};
#endif
}

/* For finite x, within a unit or two in the last place, and perhaps without the divider. */
INLINE vec vsqrt(vec x)
{
    return exact_sqrt(x);
}

/* 1 / sqrt(x), likewise, for positive x. */
INLINE vec vrsqrt(vec x)
{
    return 1.0 / exact_sqrt(x);
}

/* exp(-x) for x >= 0, within 1e-15. */
INLINE vec exp_minus(vec x)
{
    /* x = k log 2 + r, with |r| <= log(2) / 2 */
    const vec rounder = splat(0x1.8p52);
    x = vmin(x, splat(EXP_FLOOR));
    vec shifted = vfma(x, splat(-M_LOG2E), rounder);
    vec r = vfma(shifted - rounder, splat(-M_LN2), -x), r2 = r * r;
    vec even = splat(1.0 / 479001600), odd = splat(1.0 / 39916800);
    static const double factorials[] = {1, 1, 2, 6, 24, 120, 720, 5040, 40320, 362880, 3628800};
    UNROLL
    for (int i = 10; i > 0; i -= 2) {
        even = vfma(even, r2, splat(1 / factorials[i]));
        odd = vfma(odd, r2, splat(1 / factorials[i - 1]));
    }
    vec series = vfma(vfma(even, r, odd), r, splat(1));
    return (vec)((bitvec)series + ((bitvec)shifted << 52));
}

/* columns[j][lane] = rows[lane][j] */
INLINE void transpose_rows(const double *const rows[LANES], vec columns[8])
{
    UNROLL
    for (int j = 0; j < 8; j += 2) {
#ifdef SPAT_KERNEL_AVX2
        vec even = _mm256_loadu2_m128d(rows[2] + j, rows[0] + j);
        vec odd = _mm256_loadu2_m128d(rows[3] + j, rows[1] + j);
        columns[j] = _mm256_unpacklo_pd(even, odd);
        columns[j + 1] = _mm256_unpackhi_pd(even, odd);
#else
        columns[j] = (vec){rows[0][j], rows[1][j]};
        columns[j + 1] = (vec){rows[0][j + 1], rows[1][j + 1]};
#endif
    }
}

#endif
