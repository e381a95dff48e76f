/* The paired-quadrat variance along the rows and columns of a grid: Cressie (1993), eq. 8.2.6. */
#include <string.h>

#include "core/report.h"
#include "quadrat/blocks.h"

/* The table has the pairs from south to north, and then those from west to east. */
typedef struct {
    const spat_analysis *analysis;
    size_t nlags[2];
} study;

static size_t row_of(const study *s, int axis, size_t lag)
{
    return (axis == 0 ? s->nlags[1] : 0) + lag - 1;
}

static size_t count_pairs(const spat_quadrats *q, int axis, size_t lag)
{
    return (q->cells[axis] - lag) * q->cells[!axis];
}

/* The terms are whole numbers, so their order does not matter below 2^53. */
static double squared_differences(const double *a, const double *b, size_t n)
{
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t i = 0; i < n; i++)
        sum += (a[i] - b[i]) * (a[i] - b[i]);
    return sum;
}

static void measure(const study *s, const double *count, double *gamma)
{
    const spat_quadrats *q = s->analysis->quadrats;
    size_t nx = q->cells[0];
    for (int axis = 0; axis < 2; axis++)
        for (size_t lag = 1; lag <= s->nlags[axis]; lag++) {
            size_t npairs = count_pairs(q, axis, lag);
            double sum = axis == 1 ? squared_differences(count, count + lag * nx, npairs) : 0;
            for (const double *row = count; axis == 0 && row < count + q->n; row += nx)
                sum += squared_differences(row, row + lag, nx - lag);
            gamma[row_of(s, axis, lag)] = sum / (2 * (double)npairs);
        }
}

static spat_status simulate(const void *user, size_t k, const spat_context *ctx, double *statistics,
                            spat_error *err)
{
    (void)ctx;
    const study *s = user;
    const spat_quadrats *q = s->analysis->quadrats;
    spat_random random = spat_analysis_stream(s->analysis, k);
    spat_quadrats drawn;
    spat_status st = spat_quadrats_blank(q->n, &drawn, err);
    if (st == SPAT_OK) {
        spat_shuffle_counts(&random, memcpy(drawn.count, q->count, q->n * sizeof *q->count), q->n);
        measure(s, drawn.count, statistics);
    }
    spat_quadrats_free(&drawn);
    return st;
}

static spat_status fill(spat_analysis *a, const study *s, spat_error *err)
{
    const spat_quadrats *q = a->quadrats;
    double *np = spat_add_exact(a, "np"), *dist = spat_add_column(a, "dist"),
           *gamma = spat_add_column(a, "gamma"), *azimuth = spat_add_exact(a, "azimuth"),
           *theo = spat_add_column(a, "theo");
    const spat_whole all = spat_whole_quadrats(q, a->pool);
    spat_set_trial(a, gamma, simulate, s);
    if (a->pool->failed)
        return spat_no_memory(err);
    double variance = spat_count_moments(&all, q->count).squares / (double)(q->n - 1);
    for (int axis = 0; axis < 2; axis++)
        for (size_t lag = 1; lag <= s->nlags[axis]; lag++) {
            size_t row = row_of(s, axis, lag);
            np[row] = (double)count_pairs(q, axis, lag);
            dist[row] = (double)lag * q->side[axis];
            azimuth[row] = axis == 0 ? 90 : 0;
            theo[row] = variance;
        }
    measure(s, q->count, gamma);
    return SPAT_OK;
}

static spat_status study_pairs(spat_analysis *a, spat_error *err)
{
    static const char *const verdicts[] = {"lo", "hi", "p"};
    const spat_quadrats *q = a->quadrats;
    study *s = SPAT_NEW(a->pool, 1, study);
    spat_status st = s ? spat_full_grid_check(q, err) : spat_no_memory(err);
    if (st != SPAT_OK)
        return st;
    s->analysis = a;
    for (int d = 0; d < 2; d++)
        s->nlags[d] = a->opts.nlags ? spat_min(a->opts.nlags, q->cells[d] - 1) : q->cells[d] / 2;
    spat_table_shape(a, s->nlags[0] + s->nlags[1], NULL);
    st = fill(a, s, err);
    for (size_t i = 0; a->opts.nsim && i < 3; i++)
        spat_add_verdict(a, verdicts[i]);
    return st;
}

spat_status spat_quadrat_paired(const spat_quadrats *quadrats, const spat_quadrat_opts *opts,
                                const spat_context *ctx, spat_quadrat_table *out, spat_error *err)
{
    return spat_analyse(study_pairs, quadrats, opts, ctx, out, err);
}
