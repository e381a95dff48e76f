/* The eigenvalues are even in the frequency, so Hartley's transform, the real plus the imaginary
 * part of Fourier's, diagonalises the covariance too. One real transform gives one field. */
#include "field/embedding.h"

#include <math.h>
#include <string.h>

#include "core/report.h"
#include "core/threads.h"

/* The share of the variance that negative eigenvalues may hold, and be put down to rounding. */
#define ROUNDING 1e-11

enum { ROWS_PER_TASK = 32, BUNDLE = 8 }; /* lines are gathered in bundles, for the cache */

static size_t smooth_length(size_t least)
{
    for (size_t n = least;; n++) {
        size_t rest = n;
        for (size_t factor = 2; factor <= 5; factor++)
            while (rest % factor == 0)
                rest /= factor;
        if (rest == 1)
            return n;
    }
}

static size_t half_of(const spat_embedding *e)
{
    return e->torus[0] / 2 + 1;
}

static size_t rows_of(const spat_embedding *e)
{
    return e->torus[1] * e->torus[2];
}

static size_t line_scratch(const spat_embedding *e)
{
    return spat_max(5 * spat_round_up(e->torus[0], SPAT_MAX_LANES),
                    spat_round_up(spat_max(e->torus[1], e->torus[2]), SPAT_MAX_LANES) * 2 *
                        (BUNDLE + 1));
}

/* GSL's tables are copied to the pool, so that it owns everything. */
static gsl_complex *copy_twiddles(const gsl_complex *trig, size_t n, gsl_complex **twiddles,
                                  size_t nfactors, spat_pool *pool)
{
    gsl_complex *copy = SPAT_RAW(pool, n + 1, gsl_complex);
    if (copy && n)
        memcpy(copy, trig, n * sizeof *copy);
    for (size_t i = 0; copy && n && i < nfactors; i++)
        twiddles[i] = copy + (twiddles[i] - trig);
    return copy;
}

static bool plan_transforms(spat_embedding *e, spat_pool *pool)
{
    gsl_fft_real_wavetable *real = gsl_fft_real_wavetable_alloc(e->torus[0]), *x = &e->along_x;
    if (!real)
        return false;
    *x = *real;
    x->trig = copy_twiddles(x->trig, x->n / 2, x->twiddle, x->nf, pool);
    gsl_fft_real_wavetable_free(real);
    for (int d = 1; d < 3; d++) {
        gsl_fft_complex_wavetable *table = gsl_fft_complex_wavetable_alloc(e->torus[d]);
        if (!table)
            return false;
        gsl_fft_complex_wavetable *own = &e->across[d];
        *own = *table;
        own->trig = copy_twiddles(own->trig, own->n, own->twiddle, own->nf, pool);
        gsl_fft_complex_wavetable_free(table);
    }
    return !pool->failed;
}

/* Transforms a real row, which has as much room after it, and keeps the first `width` results. */
static void transform_row(const spat_embedding *e, double *row, size_t width, double *out)
{
    size_t n = e->torus[0], packed = spat_min(2 * width - 1, n);
    gsl_fft_real_transform(row, 1, n, &e->along_x, &(gsl_fft_real_workspace){n, row + n});
    out[0] = row[0];
    out[1] = out[2 * width - 1] = 0;
    memcpy(out + 2, row + 1, (packed - 1) * sizeof *out);
}

/* Transforms some adjacent lines along an axis, and keeps the first `kept` results of each. */
static void transform_bundle(const spat_embedding *e, int axis, double *first, size_t nlines,
                             size_t stride, size_t kept, double *scratch)
{
    size_t n = e->torus[axis];
    for (size_t i = 0; i < n; i++)
        for (size_t line = 0; line < nlines; line++)
            memcpy(scratch + 2 * (line * n + i), first + 2 * (i * stride + line),
                   sizeof(gsl_complex));
    for (size_t line = 0; line < nlines; line++)
        gsl_fft_complex_forward(scratch + 2 * line * n, 1, n, &e->across[axis],
                                &(gsl_fft_complex_workspace){n, scratch + 2 * n * BUNDLE});
    for (size_t i = 0; i < kept; i++)
        for (size_t line = 0; line < nlines; line++)
            memcpy(first + 2 * (i * stride + line), scratch + 2 * (line * n + i),
                   sizeof(gsl_complex));
}

static void transform_across(const spat_embedding *e, const size_t kept[3], double *table,
                             double *scratch)
{
    size_t width = kept[0], plane = width * e->torus[1];
    for (size_t z = 0; e->torus[1] > 1 && z < e->torus[2]; z++)
        for (size_t x = 0; x < width; x += BUNDLE)
            transform_bundle(e, 1, table + 2 * (z * plane + x), spat_min(BUNDLE, width - x), width,
                             kept[1], scratch);
    for (size_t at = 0, end = width * kept[1]; e->torus[2] > 1 && at < end; at += BUNDLE)
        transform_bundle(e, 2, table + 2 * at, spat_min(BUNDLE, end - at), plane, kept[2], scratch);
}

typedef struct {
    const spat_embedding *embedding;
    const spat_covariance *cov;
    const spat_kernels *kernels;
    const double *step;
    bool nugget;
    double *table, *scratch;
    double (*seams)[3]; /* for each task and axis, the largest covariance half way round */
} spectrum;

static double lag_of(const spectrum *s, int axis, size_t i)
{
    size_t n = s->embedding->torus[axis];
    return i ? s->step[axis] * (2 * i <= n ? (double)i : -(double)(n - i)) : 0;
}

static void transform_covariances(void *job, size_t task, size_t worker)
{
    const spectrum *s = job;
    const spat_embedding *e = s->embedding;
    size_t n = e->torus[0], room = spat_round_up(n, SPAT_MAX_LANES);
    double *row = s->scratch + worker * line_scratch(e), *x = row + 2 * room, *zeros = x + room;
    double *seam = s->seams[task];
    for (size_t i = 0; i < room; i++) {
        x[i] = i < n ? lag_of(s, 0, i) : 0;
        zeros[i] = 0;
    }
    for (size_t r = task * ROWS_PER_TASK; r < spat_min((task + 1) * ROWS_PER_TASK, rows_of(e));
         r++) {
        const size_t at[3] = {0, r % e->torus[1], r / e->torus[1]};
        const double origin[3] = {0, -lag_of(s, 1, at[1]), -lag_of(s, 2, at[2])};
        s->kernels->covariances(s->cov, s->nugget, origin, (const double *const[]){x, zeros, zeros},
                                n, row);
        seam[0] = n > 1 ? fmax(seam[0], fabs(row[n / 2])) : 0;
        for (int d = 1; d < 3; d++)
            for (size_t i = 0; at[d] && at[d] == e->torus[d] / 2 && i < n; i++)
                seam[d] = fmax(seam[d], fabs(row[i]));
        transform_row(e, row, half_of(e), s->table + 2 * r * half_of(e));
    }
}

/* Packs the roots at the start of the table. Returns the variance in negative eigenvalues. */
static double take_roots(const spat_embedding *e, double *table)
{
    double negative = 0, each = 1 / ((double)e->torus[0] * (double)rows_of(e));
    for (size_t i = 0, n = half_of(e) * rows_of(e); i < n; i++) {
        double share = table[2 * i] * each;
        negative -= share < 0 ? 2 * share : 0;
        table[i] = share < 0 ? 0 : sqrt(share);
    }
    return negative;
}

/* Lengthens the axes along which the covariance is furthest from having died out. */
static void enlarge(spat_embedding *e, const spectrum *s, size_t ntasks)
{
    double seam[3] = {0};
    for (size_t i = 0; i < 3 * ntasks; i++)
        seam[i % 3] = fmax(seam[i % 3], s->seams[i / 3][i % 3]);
    double worst = fmax(fmax(seam[0], seam[1]), seam[2]);
    for (int d = 0; d < 3; d++)
        if (e->torus[d] > 1 && !(seam[d] < worst / 2))
            e->torus[d] = smooth_length(e->torus[d] + e->torus[d] / 2);
}

/* Sets the roots, or else enlarges the torus. False if memory ran out. */
static bool attempt(spat_embedding *e, spectrum *s, const spat_context *ctx, spat_pool *pool)
{
    spat_pool own = {0};
    size_t ntasks = spat_ceil_div(rows_of(e), ROWS_PER_TASK), size = half_of(e) * rows_of(e);
    s->table = SPAT_RAW(&own, 2 * size, double);
    s->scratch = SPAT_RAW(&own, spat_workers(ctx, ntasks) * line_scratch(e), double);
    s->seams = spat_pool_zeroed(&own, ntasks, sizeof *s->seams);
    bool ok = !own.failed && plan_transforms(e, &own);
    if (ok) {
        spat_parallel(ctx, ntasks, transform_covariances, s);
        transform_across(e, (size_t[]){half_of(e), e->torus[1], e->torus[2]}, s->table, s->scratch);
    }
    if (ok && take_roots(e, s->table) <= ROUNDING * s->cov->sill) {
        double *roots = SPAT_RAW(pool, size, double);
        if ((ok = roots && plan_transforms(e, pool)))
            e->roots = memcpy(roots, s->table, size * sizeof *roots);
    } else if (ok) {
        enlarge(e, s, ntasks);
    }
    spat_pool_release(&own);
    return ok;
}

spat_status spat_embedding_init(spat_embedding *e, const spat_covariance *cov, bool nugget,
                                const spat_grid *grid, double most, const spat_context *ctx,
                                spat_pool *pool, spat_error *err)
{
    *e = (spat_embedding){0};
    spat_ziggurat_init(&e->ziggurat);
    /* No lag of the grid is half way round, where an anisotropic covariance has two values. */
    for (int d = 0; d < 3; d++)
        e->torus[d] = smooth_length(2 * (e->count[d] = grid->count[d]) - 1);
    spectrum s = {e, cov, spat_kernels_select(ctx ? ctx->isa : SPAT_ISA_BEST), grid->step,
                  .nugget = nugget};
    for (double tried = 0; !e->roots;) {
        double nodes = (double)e->torus[0] * (double)e->torus[1] * (double)e->torus[2];
        if (nodes > most && tried == 0)
            return spat_fail(err, SPAT_EINVAL,
                             "the embedding would have %.3g nodes, and the limit is %.3g", nodes,
                             most);
        if (nodes > most || nodes == tried)
            return spat_fail(err, SPAT_EINVAL,
                             "the embedding is not positive definite, even with %.3g nodes, as the "
                             "range is too long for the grid's step",
                             tried);
        double numbers = 3.0 * (double)half_of(e) * (double)rows_of(e) +
                         (double)(spat_workers(ctx, rows_of(e)) + 1) * (double)line_scratch(e);
        spat_status st = spat_memory_check(8 * numbers, "the embedding", "use a coarser grid", err);
        if (st != SPAT_OK)
            return st;
        if (!attempt(e, &s, ctx, pool))
            return spat_no_memory(err);
        tried = nodes;
    }
    spat_note(ctx, SPAT_DETAIL, "the embedding has %zu by %zu by %zu nodes", e->torus[0],
              e->torus[1], e->torus[2]);
    return SPAT_OK;
}

size_t spat_embedding_scratch(const spat_embedding *e)
{
    return line_scratch(e) + 2 * e->count[0] * rows_of(e);
}

double *spat_embedding_draw(const spat_embedding *e, spat_random *random, double *scratch)
{
    const size_t *torus = e->torus, *count = e->count, half = half_of(e);
    double *table = scratch + line_scratch(e), *to = table;
    for (size_t r = 0; r < rows_of(e); r++) {
        size_t y = (torus[1] - r % torus[1]) % torus[1], z = (torus[2] - r / torus[1]) % torus[2];
        const double *roots = e->roots + r * half, *opposite = e->roots + (z * torus[1] + y) * half;
        spat_normals(&e->ziggurat, random, torus[0], scratch, 1);
#pragma omp simd
        for (size_t x = 0; x < half; x++)
            scratch[x] *= roots[x];
#pragma omp simd
        for (size_t x = half; x < torus[0]; x++)
            scratch[x] *= opposite[torus[0] - x];
        transform_row(e, scratch, count[0], table + 2 * r * count[0]);
    }
    transform_across(e, count, table, scratch);
    for (size_t z = 0; z < count[2]; z++) {
        const double *from = table + 2 * z * torus[1] * count[0];
        for (size_t i = 0; i < count[0] * count[1]; i++)
            *to++ = from[2 * i] + from[2 * i + 1];
    }
    return table;
}
