/* The tables of a fitted law. */
#include <math.h>

#include "core/report.h"
#include "core/variates.h"
#include "quadrat/likelihood.h"

#define LAST_CHANCE 1e-13 /* a sum over the counts ends when less than this is left */
#define MAX_REDRAWS 100

typedef struct {
    const spat_analysis *analysis;
    spat_whole whole;
    spat_frequencies frequencies;
    spat_law law;
    size_t reach;
    double *chance; /* of each count up to the reach, given that it is no less */
} fitted;

static spat_status take_whole(spat_analysis *a, fitted *f, spat_error *err)
{
    const spat_quadrats *q = a->quadrats;
    f->whole = spat_whole_quadrats(q, a->pool);
    f->frequencies = spat_frequencies_of(&f->whole, q->count, a->pool);
    if (a->pool->failed)
        return spat_no_memory(err);
    if (f->whole.n < 2 || spat_count_moments(&f->whole, q->count).total < 2)
        return spat_fail(err, SPAT_EINVAL,
                         "a law needs 2 equal quadrats with 2 points in all, and only %zu of the "
                         "%zu are of full size",
                         f->whole.n, q->n);
    if (f->whole.n < q->n)
        spat_note(a->ctx, SPAT_WARNING,
                  "the law is fitted to the %zu quadrats of full size, and leaves out %zu smaller",
                  f->whole.n, q->n - f->whole.n);
    return SPAT_OK;
}

static spat_status fit(spat_analysis *a, fitted **out, spat_error *err)
{
    fitted *f = *out = SPAT_NEW(a->pool, 1, fitted);
    spat_status st = f ? spat_quadrats_check(a->quadrats, err) : spat_no_memory(err);
    if (st == SPAT_OK)
        st = take_whole(a, f, err);
    if (st == SPAT_OK)
        st = spat_law_fit(&f->frequencies, &a->opts, &f->law, err);
    if (st != SPAT_OK)
        return st;
    f->analysis = a;
    if (!a->opts.nu && f->law.nu == SPAT_MAX_TRIALS)
        spat_note(a->ctx, SPAT_WARNING,
                  "the likelihood still rises at nu = %d, the last that is tried; give --nu, or "
                  "--fit neyman, which is the limit",
                  SPAT_MAX_TRIALS);
    return SPAT_OK;
}

/* Fisher's, of one quadrat about the shape. */
static double information(const spat_law *law)
{
    double sum = 0, left = 1;
    for (size_t x = 0, reach = spat_law_reach(law); x <= reach && left > LAST_CHANCE; x++) {
        double score, chance = exp(spat_law_log(law, (double)x, &score));
        sum += chance * score * score;
        left -= chance;
    }
    return sum;
}

/* Adds what each term's variance owes to an estimate that moves the law from `behind` to `ahead`
 * over 2 step. */
static void add_variances(spat_law behind, spat_law ahead, double step, double variance,
                          double *sum)
{
    const char *names[SPAT_MAX_LAW_TERMS];
    double low[SPAT_MAX_LAW_TERMS], high[SPAT_MAX_LAW_TERMS];
    spat_law_terms(&behind, names, low);
    for (size_t i = spat_law_terms(&ahead, names, high); i-- > 0;)
        sum[i] += variance * pow((high[i] - low[i]) / (2 * step), 2);
}

/* The information is diagonal in the tilt and the shape, so no matrix is inverted: that of the
 * user's parameters is all but singular near Poisson's law. */
static void find_variances(const spat_law *law, double n, double *variances)
{
    double index = 1 + spat_law_excess(law), step = 1e-5, eta = step / index;
    add_variances(spat_law_tilted(law, -eta), spat_law_tilted(law, eta), eta,
                  1 / (n * law->mean * index), variances);
    spat_law behind = *law, ahead = *law;
    behind.shape -= step;
    ahead.shape += step;
    if (law->kind != SPAT_LAW_POISSON)
        add_variances(behind, ahead, step, 1 / (n * information(law)), variances);
}

static spat_status list_terms(spat_analysis *a, spat_error *err)
{
    fitted *f;
    spat_status st = fit(a, &f, err);
    if (st != SPAT_OK)
        return st;
    spat_warn_of_overlap(a->quadrats->layout, a->ctx, "the standard errors are too small");
    const char *names[SPAT_MAX_LAW_TERMS];
    double values[SPAT_MAX_LAW_TERMS], variances[SPAT_MAX_LAW_TERMS] = {0};
    spat_table_shape(a, spat_law_terms(&f->law, names, values), "term");
    double *estimate = spat_add_column(a, "estimate"), *se = spat_add_column(a, "se");
    if (a->pool->failed)
        return spat_no_memory(err);
    find_variances(&f->law, (double)f->whole.n, variances);
    for (size_t i = 0; i < a->table->nrows; i++) {
        a->table->labels[i] = names[i];
        estimate[i] = values[i];
        se[i] = variances[i] > 0 ? sqrt(variances[i]) : NAN;
    }
    return SPAT_OK;
}

static spat_status list_frequencies(spat_analysis *a, spat_error *err)
{
    fitted *f;
    spat_status st = fit(a, &f, err);
    if (st != SPAT_OK)
        return st;
    spat_table_shape(a, f->frequencies.top + 1, NULL);
    double *count = spat_add_exact(a, "count"), *observed = spat_add_exact(a, "observed"),
           *expected = spat_add_column(a, "expected");
    if (a->pool->failed)
        return spat_no_memory(err);
    for (size_t x = 0; x <= f->frequencies.top; x++) {
        count[x] = (double)x;
        observed[x] = f->frequencies.of[x];
        expected[x] = (double)f->whole.n * exp(spat_law_log(&f->law, count[x], NULL));
    }
    return SPAT_OK;
}

static spat_status prepare_draws(spat_analysis *a, fitted *f, spat_error *err)
{
    f->reach = spat_law_reach(&f->law);
    if (!(f->chance = SPAT_RAW(a->pool, f->reach + 1, double)))
        return spat_no_memory(err);
    double tail = 0;
    for (size_t x = f->reach + 1; x-- > 0;) {
        double own = exp(spat_law_log(&f->law, (double)x, NULL));
        tail += own;
        f->chance[x] = tail > 0 ? own / tail : 1;
    }
    return SPAT_OK;
}

static void draw_frequencies(const fitted *f, spat_random *random, spat_frequencies *drawn)
{
    for (size_t x = 0, left = f->whole.n; left; x++) {
        size_t own = f->chance[x] < 1 ? spat_random_binomial(random, left, f->chance[x]) : left;
        drawn->of[drawn->top = x] = (double)own;
        left -= own;
    }
}

/* False, with statistics of NaN, if the law has no estimate. */
static bool judge(const fitted *f, const spat_frequencies *frequencies, double *statistics)
{
    spat_law law;
    const spat_quadrat_opts *opts = &f->analysis->opts;
    bool has_fit = spat_law_fit(frequencies, opts, &law, &(spat_error){0}) == SPAT_OK;
    const spat_misfit m = has_fit ? spat_law_misfit(&law, frequencies, opts->least_expected)
                                  : (spat_misfit){NAN, NAN, NAN};
    statistics[0] = m.pearson;
    statistics[1] = m.deviance;
    return has_fit;
}

/* Given the total, Poisson counts owe nothing to their mean, so this test is exact. */
static spat_status simulate_poisson(const void *user, size_t k, const spat_context *ctx,
                                    double *statistics, spat_error *err)
{
    (void)ctx;
    const fitted *f = user;
    spat_pool pool = {0};
    spat_quadrats drawn;
    spat_status st = spat_random_counts(f->analysis, k, &drawn, err);
    if (st != SPAT_OK)
        return st;
    const spat_frequencies frequencies = spat_frequencies_of(&f->whole, drawn.count, &pool);
    if (frequencies.of)
        judge(f, &frequencies, statistics);
    st = frequencies.of ? SPAT_OK : spat_no_memory(err);
    spat_quadrats_free(&drawn);
    spat_pool_release(&pool);
    return st;
}

/* The data were tested only because they had a fit, so a table that has none is drawn again. */
static spat_status simulate_clusters(const void *user, size_t k, const spat_context *ctx,
                                     double *statistics, spat_error *err)
{
    (void)ctx;
    const fitted *f = user;
    spat_pool pool = {0};
    spat_random random = spat_analysis_stream(f->analysis, k);
    spat_frequencies drawn = {.of = SPAT_RAW(&pool, f->reach + 1, double)};
    for (int tries = 0; drawn.of && tries < MAX_REDRAWS; tries++) {
        draw_frequencies(f, &random, &drawn);
        if (judge(f, &drawn, statistics))
            break;
    }
    spat_status st = drawn.of ? SPAT_OK : spat_no_memory(err);
    spat_pool_release(&pool);
    return st;
}

static spat_status test_fit(spat_analysis *a, spat_error *err)
{
    fitted *f;
    spat_status st = fit(a, &f, err);
    if (st != SPAT_OK)
        return st;
    bool is_poisson = f->law.kind == SPAT_LAW_POISSON;
    if (!a->opts.nsim || !is_poisson)
        spat_warn_of_overlap(a->quadrats->layout, a->ctx, "p is too small");
    a->opts.side = SPAT_SIDE_ABOVE;
    spat_table_shape(a, 2, "test");
    double *statistic = spat_add_column(a, "statistic"), *p = spat_add_verdict(a, "p"),
           *df = spat_add_exact(a, "df");
    spat_set_trial(a, statistic, is_poisson ? simulate_poisson : simulate_clusters, f);
    if (a->pool->failed)
        return spat_no_memory(err);
    const spat_misfit misfit = spat_law_misfit(&f->law, &f->frequencies, a->opts.least_expected);
    a->table->labels[0] = "pearson";
    a->table->labels[1] = "G";
    statistic[0] = misfit.pearson;
    statistic[1] = misfit.deviance;
    p[0] = spat_misfit_p(a, &f->law, &misfit, df);
    return a->opts.nsim && !is_poisson ? prepare_draws(a, f, err) : SPAT_OK;
}

spat_status spat_quadrat_fit(const spat_quadrats *quadrats, const spat_quadrat_opts *opts,
                             const spat_context *ctx, spat_quadrat_table *out, spat_error *err)
{
    return spat_analyse(list_terms, quadrats, opts, ctx, out, err);
}

spat_status spat_quadrat_expected(const spat_quadrats *quadrats, const spat_quadrat_opts *opts,
                                  const spat_context *ctx, spat_quadrat_table *out, spat_error *err)
{
    return spat_analyse(list_frequencies, quadrats, opts, ctx, out, err);
}

spat_status spat_quadrat_goodness(const spat_quadrats *quadrats, const spat_quadrat_opts *opts,
                                  const spat_context *ctx, spat_quadrat_table *out, spat_error *err)
{
    return spat_analyse(test_fit, quadrats, opts, ctx, out, err);
}
