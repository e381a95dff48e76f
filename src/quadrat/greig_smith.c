/* Greig-Smith's nested analysis of variance: Cressie (1993), eq. 8.2.2 and Table 8.4. */
#include <math.h>
#include <string.h>

#include "core/report.h"
#include "quadrat/blocks.h"
#include "quadrat/tails.h"

#define TAIL 0.025
#define ENOUGH_PAIRS 30

typedef struct {
    const spat_analysis *analysis;
    spat_nest nest;
} study;

/* 2 r m is the number of cells, whatever the size r of the n blocks. */
static double mean_square(const double *count, size_t n, size_t ncells)
{
    double sum = 0;
    for (size_t i = 0; i < n; i += 2)
        sum += (count[i] - count[i + 1]) * (count[i] - count[i + 1]);
    return sum / (double)ncells;
}

/* Of the data if `random` is NULL. */
static spat_status mean_squares(const study *s, spat_random *random, double *ms, spat_error *err)
{
    spat_pool pool = {0};
    size_t ncells = s->nest.n;
    bool by_blocks = random && s->analysis->opts.shuffle == SPAT_SHUFFLE_BLOCKS;
    double *count = SPAT_RAW(&pool, ncells, double);
    double *paired = by_blocks ? SPAT_RAW(&pool, ncells, double) : count;
    spat_status st = pool.failed ? spat_no_memory(err) : SPAT_OK;
    if (st == SPAT_OK)
        memcpy(count, s->nest.count, ncells * sizeof *count);
    for (size_t join = 0, n = ncells; st == SPAT_OK && join < s->nest.njoins; join++, n /= 2) {
        if (by_blocks)
            memcpy(paired, count, n * sizeof *count);
        if (by_blocks || (random && join == 0))
            spat_shuffle_counts(random, paired, n);
        ms[join] = mean_square(paired, n, ncells);
        spat_join_pairs(count, n);
    }
    spat_pool_release(&pool);
    return st;
}

static spat_status simulate(const void *user, size_t k, const spat_context *ctx, double *statistics,
                            spat_error *err)
{
    (void)ctx;
    const study *s = user;
    spat_random random = spat_analysis_stream(s->analysis, k);
    return mean_squares(s, &random, statistics, err);
}

/* Each mean square against the one before. The printed limits take that one as known. */
static spat_status add_limits(const study *s, spat_analysis *a, const double *df, const double *ms,
                              spat_error *err)
{
    double *lo = spat_add_verdict(a, "lo"), *hi = spat_add_verdict(a, "hi"),
           *p = spat_add_verdict(a, "p"), *chisq_lo = spat_add_column(a, "chisq_lo"),
           *chisq_hi = spat_add_column(a, "chisq_hi");
    if (a->pool->failed)
        return spat_no_memory(err);
    for (size_t i = 1; i < s->nest.njoins; i++) {
        if (ms[i - 1] == 0)
            continue;
        lo[i] = ms[i - 1] * spat_ratio_quantile(TAIL, df[i], 2 * df[i]);
        hi[i] = ms[i - 1] * spat_ratio_quantile(1 - TAIL, df[i], 2 * df[i]);
        if (ms[i] > 0) /* else it would be 0, though counts are often equal */
            p[i] = spat_ratio_p(a->opts.side, ms[i] / ms[i - 1], df[i], 2 * df[i]);
        chisq_lo[i] = ms[i - 1] * spat_ratio_quantile(TAIL, df[i], INFINITY);
        chisq_hi[i] = ms[i - 1] * spat_ratio_quantile(1 - TAIL, df[i], INFINITY);
    }
    return SPAT_OK;
}

static void warn_of_f(const spat_analysis *a, const double *ms)
{
    double total = spat_total(a->quadrats->count, a->quadrats->n);
    bool has_zero = false;
    for (size_t i = 0; i < a->table->nrows; i++)
        has_zero |= ms[i] == 0;
    if (total * total / (double)a->quadrats->n < ENOUGH_PAIRS)
        spat_note(a->ctx, SPAT_WARNING,
                  "the counts are too small for the F test of the mean squares; give --nsim");
    else if (has_zero)
        spat_note(a->ctx, SPAT_WARNING,
                  "a mean square is 0, so the F tests that use it are NA; give --nsim");
}

static spat_status study_blocks(spat_analysis *a, spat_error *err)
{
    study *s = SPAT_NEW(a->pool, 1, study);
    spat_status st = s ? spat_nest_cells(a, 1, &s->nest, err) : spat_no_memory(err);
    if (st != SPAT_OK)
        return st;
    s->analysis = a;
    spat_table_shape(a, s->nest.njoins, NULL);
    double *size = spat_add_exact(a, "size"), *df = spat_add_exact(a, "df"),
           *ms = spat_add_column(a, "ms"), *theo = spat_add_column(a, "theo");
    spat_set_trial(a, ms, simulate, s);
    st = a->pool->failed ? spat_no_memory(err) : mean_squares(s, NULL, ms, err);
    if (st != SPAT_OK)
        return st;
    double ncells = (double)s->nest.n, mean = spat_total(s->nest.count, s->nest.n) / ncells;
    for (size_t i = 0; i < s->nest.njoins; i++) {
        size[i] = ldexp(1, (int)i);
        df[i] = ncells / (2 * size[i]);
        theo[i] = mean;
    }
    if (!a->opts.nsim)
        warn_of_f(a, ms);
    return add_limits(s, a, df, ms, err);
}

spat_status spat_quadrat_greig_smith(const spat_quadrats *quadrats, const spat_quadrat_opts *opts,
                                     const spat_context *ctx, spat_quadrat_table *out,
                                     spat_error *err)
{
    return spat_analyse(study_blocks, quadrats, opts, ctx, out, err);
}
