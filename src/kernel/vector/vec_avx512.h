/* The operations of vec.h for AVX-512. vec_narrow.h says what each one does. */
#ifndef SPAT_KERNEL_VEC_AVX512_H
#define SPAT_KERNEL_VEC_AVX512_H

typedef __mmask8 mask;

INLINE vec splat(double x)
{
    return _mm512_set1_pd(x);
}

INLINE vec vfma(vec a, vec b, vec c)
{
    return _mm512_fmadd_pd(a, b, c);
}

INLINE vec vmin(vec a, vec b)
{
    return _mm512_min_pd(a, b);
}

INLINE vec vmax(vec a, vec b)
{
    return _mm512_max_pd(a, b);
}

INLINE mask less(vec a, vec b)
{
    return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ);
}

INLINE mask at_most(vec a, vec b)
{
    return _mm512_cmp_pd_mask(a, b, _CMP_LE_OQ);
}

INLINE mask between(vec x, vec lower, vec upper)
{
    return _mm512_mask_cmp_pd_mask(less(lower, x), x, upper, _CMP_LE_OQ);
}

INLINE bool any(mask m)
{
    return m != 0;
}

INLINE size_t count_true(mask m)
{
    return (size_t)__builtin_popcount(m);
}

INLINE vec choose(mask m, vec yes, vec no)
{
    return _mm512_mask_blend_pd(m, no, yes);
}

INLINE vec add_where(mask m, vec sum, vec x)
{
    return _mm512_mask_add_pd(sum, m, sum, x);
}

INLINE size_t store_where(mask m, void *out, bitvec x)
{
    *(bitvec *)out = (bitvec)_mm512_mask_compress_epi64((__m512i)x, m, (__m512i)x);
    return count_true(m);
}

INLINE vec exact_sqrt(vec x)
{
    return _mm512_sqrt_pd(x);
}

/* One fourth-order step on the 14-bit reciprocal root gives its relative error. */
INLINE vec root_correction(vec root, vec reciprocal)
{
    vec error = vfma(-root, reciprocal, splat(1));
    return error * vfma(vfma(splat(5.0 / 16), error, splat(3.0 / 8)), error, splat(0.5));
}

INLINE vec vsqrt(vec x)
{
    vec reciprocal = _mm512_rsqrt14_pd(vmax(x, splat(1e-300))), root = x * reciprocal;
    return vfma(root, root_correction(root, reciprocal), root);
}

INLINE vec vrsqrt(vec x)
{
    vec reciprocal = _mm512_rsqrt14_pd(x);
    return vfma(reciprocal, root_correction(x * reciprocal, reciprocal), reciprocal);
}

INLINE vec exp_minus(vec x)
{
    /* x = (k + j / 16) log 2 + r, with |r| <= log(2) / 32 */
    static const double two_to_sixteenths[] = {
        0x1.0000000000000p+0, 0x1.0b5586cf9890fp+0, 0x1.172b83c7d517bp+0, 0x1.2387a6e756238p+0,
        0x1.306fe0a31b715p+0, 0x1.3dea64c123422p+0, 0x1.4bfdad5362a27p+0, 0x1.5ab07dd485429p+0,
        0x1.6a09e667f3bcdp+0, 0x1.7a11473eb0187p+0, 0x1.8ace5422aa0dbp+0, 0x1.9c49182a3f090p+0,
        0x1.ae89f995ad3adp+0, 0x1.c199bdd85529cp+0, 0x1.d5818dcfba487p+0, 0x1.ea4afa2a490dap+0};
    const vec *powers = (const vec *)two_to_sixteenths, rounder = splat(0x1.8p48);
    x = vmin(x, splat(EXP_FLOOR));
    vec shifted = vfma(x, splat(-M_LOG2E), rounder), exponent = shifted - rounder;
    vec r = vfma(exponent, splat(-M_LN2), -x);
    vec series = vfma(splat(1.0 / 720), r, splat(1.0 / 120));
    series = vfma(vfma(series, r, splat(1.0 / 24)), r, splat(1.0 / 6));
    series = vfma(vfma(series, r, splat(0.5)), r, splat(1));
    vec power = _mm512_permutex2var_pd(powers[0], (__m512i)shifted, powers[1]);
    return _mm512_scalef_pd(vfma(power * r, series, power), exponent);
}

INLINE void transpose_rows(const double *const rows[LANES], vec columns[8])
{
    UNROLL
    for (int half = 0; half < 8; half += 4) {
        vec joined[4]; /* this half of rows 0|2, 1|3, 4|6 and 5|7 */
        UNROLL
        for (int i = 0; i < 4; i++) {
            int row = i / 2 * 4 + i % 2;
            joined[i] =
                _mm512_insertf64x4(_mm512_castpd256_pd512(_mm256_loadu_pd(rows[row] + half)),
                                   _mm256_loadu_pd(rows[row + 2] + half), 1);
        }
        vec even_a = _mm512_unpacklo_pd(joined[0], joined[1]);
        vec even_b = _mm512_unpacklo_pd(joined[2], joined[3]);
        vec odd_a = _mm512_unpackhi_pd(joined[0], joined[1]);
        vec odd_b = _mm512_unpackhi_pd(joined[2], joined[3]);
        columns[half] = _mm512_shuffle_f64x2(even_a, even_b, 0x88);
        columns[half + 1] = _mm512_shuffle_f64x2(odd_a, odd_b, 0x88);
        columns[half + 2] = _mm512_shuffle_f64x2(even_a, even_b, 0xdd);
        columns[half + 3] = _mm512_shuffle_f64x2(odd_a, odd_b, 0xdd);
    }
}

#endif
