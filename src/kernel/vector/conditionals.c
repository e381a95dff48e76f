/* With the point last in K = L L', the last row of L^-1 is its standardised residual, a. For a
 * change dK, w = L^-1 dK a gives all that the score and the information need: Cressie
 * (1993), 7.3.7-17. */
#include "kernel/vector/cholesky.h"

#define REDUNDANT 1e-13 /* of a point's variance: a smaller pivot is rounding */

INLINE mask is_real(const spat_conditionals *s, size_t i)
{
    return at_most(*(const vec *)s->first, splat((double)i));
}

INLINE vec own_variance(const spat_covariance *cov, const spat_conditionals *s, size_t i)
{
    return cov->sill + cov->nugget + cov->error * ((const vec *)s->measured)[i];
}

/* Turns minus gamma into the covariance of increments from the last neighbour, plus a common term,
 * as krige/system.h explains. The weights then sum to zero. */
static void anchor(const batch *b)
{
    const size_t last = b->n - 1, at = last - 1;
    vec *to_anchor = b->scratch, own = b->diagonal[at];
    memcpy(to_anchor, row_of(b, at), at * sizeof(vec));
    to_anchor[at] = own;
    to_anchor[last] = row_of(b, last)[at];
    vec level = splat(0);
    for (size_t i = 0; i <= last; i++)
        level = vmax(level, own - to_anchor[i]);
    level = choose(less(splat(0), level), level, splat(1)) + own;
    for (size_t i = 0; i <= last; i++) {
        vec *row = row_of(b, i), shift = level - to_anchor[i];
        for (size_t j = 0; j < i; j++)
            row[j] += shift - to_anchor[j];
        b->diagonal[i] += shift - to_anchor[i];
    }
}

static void blank_padding(const spat_conditionals *s, const batch *b)
{
    for (size_t j = 0; any(less(splat((double)j), *(const vec *)s->first)); j++) {
        mask real = is_real(s, j);
        for (size_t i = j + 1; i < b->n; i++)
            row_of(b, i)[j] = choose(real, row_of(b, i)[j], splat(0));
        b->diagonal[j] = choose(real, b->diagonal[j], b->diagonal[b->n - 1]);
    }
}

static void find_weights(const spat_conditionals *s, const batch *b)
{
    vec *x = (vec *)s->weights, most = b->reciprocal[b->n - 1];
    memset(x, 0, b->n * sizeof *x);
    x[b->n - 1] = splat(1);
    for (size_t i = b->n - 1; i > 0; i--) {
        const vec *row = row_of(b, i), solved = x[i];
        for (size_t j = 0; j < i; j++)
            x[j] = vfma(-row[j], solved, x[j]);
        x[i - 1] *= b->reciprocal[i - 1];
        most = vmax(most, b->reciprocal[i - 1]);
    }
    vec reciprocal = b->reciprocal[b->n - 1];
    *(vec *)s->variance =
        choose(less(splat(0), reciprocal), 1 / (reciprocal * reciprocal), splat(0));
    *(vec *)s->least = 1 / (most * most * b->diagonal[0]);
}

/* out = dK a */
static void apply_change(const spat_conditionals *s, const spat_derivative *derivative,
                         bool anchored, vec scale, vec *restrict out)
{
    const vec *sites[3] = {(const vec *)s->sites[0], (const vec *)s->sites[1],
                           (const vec *)s->sites[2]};
    vec *base = (vec *)s->change, *turned = base + spat_systems_work(s->n);
    bool only_diagonal = derivative->base.nparts == 0 && !s->shared_sites;
    if (!only_diagonal && !derivative->shares_base)
        KERNEL(covariance_triangle)(&derivative->base, s->shared_sites, sites, s->n, base);
    if (derivative->turned)
        KERNEL(turn_triangle)(derivative, sites, s->n, base, turned);
    const vec *restrict a = (const vec *)s->weights, *restrict row =
                                                         derivative->turned ? turned : base;
    for (size_t i = 0; i < s->n; row += i++) {
        const vec own = a[i];
        vec even = own_variance(&derivative->base, s, i) * own, odd = splat(0);
        size_t j = only_diagonal ? i : 0;
        for (; j + 1 < i; j += 2) {
            even = vfma(row[j], a[j], even);
            odd = vfma(row[j + 1], a[j + 1], odd);
            out[j] = vfma(row[j], own, out[j]);
            out[j + 1] = vfma(row[j + 1], own, out[j + 1]);
        }
        if (j < i) {
            even = vfma(row[j], a[j], even);
            out[j] = vfma(row[j], own, out[j]);
        }
        out[i] = even + odd;
    }
    const vec shift = anchored ? out[s->n - 2] : splat(0);
    for (size_t i = 0; i < s->n; i++)
        out[i] = choose(is_real(s, i), (out[i] - shift) * scale, splat(0));
}

static void add_sums(const spat_conditionals *s, const batch *b, bool anchored)
{
    const size_t n = s->n, last = n - 1, c = s->ncolumns, q = s->nderivatives;
    const vec counts = *(const vec *)s->counts;
    vec *y = (vec *)s->sides, *w = y + c * n, *sums = (vec *)s->sums;
    for (size_t k = 0; k < q; k++)
        apply_change(s, &s->derivatives[k], anchored, b->reciprocal[last], w + k * n);
    for (vec *side = y; side < w + q * n; side += BLOCK * n)
        substitute(b, (vec *[]){side, side + n, side + 2 * n, side + 3 * n}, n);

    for (size_t i = 0; i < c; i++)
        for (size_t j = 0; j < c; j++)
            sums[i * c + j] = vfma(counts * y[i * n + last], y[j * n + last], sums[i * c + j]);
    for (size_t k = 0; k < q; k++) {
        vec *own = sums + spat_derivative_sums_at(c, q, k), half = 0.5 * w[k * n + last];
        for (size_t i = 0; i < c; i++) {
            vec change = counts * (half * y[i * n + last] - dot(n, w + k * n, y + i * n));
            for (size_t j = 0; j < c; j++)
                own[i * c + j] = vfma(change, y[j * n + last], own[i * c + j]);
        }
        own[c * c] += counts * w[k * n + last];
        for (size_t l = 0; l <= k; l++)
            own[c * c + 1 + l] += counts * (dot(n, w + k * n, w + l * n) - half * w[l * n + last]);
    }
}

void KERNEL(solve_conditionals)(const spat_covariance *cov, spat_conditionals *s)
{
    const batch b = batch_in(s->work, s->n);
    const vec *sites[3] = {(const vec *)s->sites[0], (const vec *)s->sites[1],
                           (const vec *)s->sites[2]};
    KERNEL(covariance_triangle)(cov, s->shared_sites, sites, b.n, b.triangle);
    for (size_t i = 0; i < b.n; i++)
        b.diagonal[i] = own_variance(cov, s, i);
    for (size_t i = 0; s->ridge > 0 && i + 1 < b.n; i++)
        b.diagonal[i] += s->ridge * (1 - ((const vec *)s->measured)[i]);
    if (!cov->bounded)
        anchor(&b);
    blank_padding(s, &b);
    factor(&b, REDUNDANT);
    find_weights(s, &b);
    if (s->ncolumns)
        add_sums(s, &b, !cov->bounded);
}

void KERNEL(regress)(size_t count, const uint32_t *rows, const double *weights, double spread,
                     size_t width, const double *values, double *own)
{
    for (size_t j = 0; j < width; j += LANES) {
        vec even = spread * *(const vec *)(own + j), odd = splat(0);
        size_t i = 0;
        for (; i + 1 < count; i += 2) {
            even = vfma(splat(weights[i]), *(const vec *)(values + rows[i] * width + j), even);
            odd =
                vfma(splat(weights[i + 1]), *(const vec *)(values + rows[i + 1] * width + j), odd);
        }
        if (i < count)
            even = vfma(splat(weights[i]), *(const vec *)(values + rows[i] * width + j), even);
        *(vec *)(own + j) = even + odd;
    }
}
