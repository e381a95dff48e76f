/* Pearson's test, and the indices of Cressie (1993), Table 8.3. */
#include <math.h>

#include "core/report.h"
#include "quadrat/likelihood.h"
#include "quadrat/tails.h"

enum { PEARSON, MEAN, INDEX, ICS, ICF, CROWDING, PATCHINESS, MORISITA, NROWS };

#define ENOUGH_EXPECTED 5
#define ENOUGH_PAIRS 30

typedef struct {
    const spat_analysis *analysis;
    spat_whole whole;
    double area; /* of all the quadrats */
    double observed[NROWS];
    spat_misfit misfit; /* of a table of frequencies */
} study;

static double share_of(const study *s, size_t i)
{
    const spat_quadrats *q = s->analysis->quadrats;
    return (q->area ? q->area[i] : 1) / s->area;
}

static double pearson_of_cells(const study *s, const double *count)
{
    size_t n = s->analysis->quadrats->n;
    double total = spat_total(count, n), sum = 0;
    for (size_t i = 0; i < n; i++) {
        double expected = total * share_of(s, i);
        sum += (count[i] - expected) * (count[i] - expected) / expected;
    }
    return sum;
}

static spat_status misfit_of_table(const study *s, const double *count, double mean,
                                   spat_misfit *out, spat_error *err)
{
    spat_pool pool = {0};
    const spat_frequencies f = spat_frequencies_of(&s->whole, count, &pool);
    if (f.of)
        *out = spat_law_misfit(&(spat_law){.kind = SPAT_LAW_POISSON, .mean = mean}, &f,
                               s->analysis->opts.least_expected);
    spat_status st = f.of ? SPAT_OK : spat_no_memory(err);
    spat_pool_release(&pool);
    return st;
}

/* What each row is judged by. Given the total, every index is a function of the sum of squares, so
 * they share one test: that of the sum over the mean. */
static spat_status measure(const study *s, const double *count, double *statistics,
                           spat_misfit *misfit, spat_error *err)
{
    const spat_quadrats *q = s->analysis->quadrats;
    const spat_moments m = spat_count_moments(&s->whole, count);
    double dispersion = m.n > 1 && m.total > 1 ? m.squares / m.mean : NAN;
    for (int row = 0; row < NROWS; row++)
        statistics[row] = row == MEAN ? NAN : dispersion;
    if (q->from_frequencies) {
        spat_status st = misfit_of_table(s, count, m.mean, misfit, err);
        statistics[PEARSON] = misfit->pearson;
        return st;
    }
    if (s->whole.n < q->n)
        statistics[PEARSON] = pearson_of_cells(s, count);
    return SPAT_OK;
}

static spat_status simulate(const void *user, size_t k, const spat_context *ctx, double *statistics,
                            spat_error *err)
{
    (void)ctx;
    const study *s = user;
    spat_quadrats drawn;
    spat_status st = spat_random_counts(s->analysis, k, &drawn, err);
    if (st == SPAT_OK)
        st = measure(s, drawn.count, statistics, &(spat_misfit){0}, err);
    spat_quadrats_free(&drawn);
    return st;
}

static void set_indices(const study *s, const spat_moments *m, double *index)
{
    const spat_analysis *a = s->analysis;
    double variance = m->squares / (m->n - (a->opts.divisor == SPAT_VARIANCE_UNBIASED));
    double excess = fabs(variance - m->mean) < 1e-13 * m->mean ? 0 : variance / m->mean - 1;
    double pairs = round(m->squares + m->total * (m->mean - 1));
    index[MEAN] = m->mean;
    index[INDEX] = 1 + excess;
    index[ICS] = excess;
    index[ICF] = excess == 0 ? NAN : m->mean / excess;
    index[CROWDING] = m->mean + excess;
    index[PATCHINESS] = index[CROWDING] / m->mean;
    index[MORISITA] = m->n * pairs / (m->total * (m->total - 1));
}

/* Cochran's rule, for quadrats that differ. */
static bool cells_are_sparse(const study *s, double total)
{
    size_t n = s->analysis->quadrats->n, small = 0;
    for (size_t i = 0; i < n; i++) {
        double expected = total * share_of(s, i);
        small += expected < 1 ? n : expected < ENOUGH_EXPECTED;
    }
    return 5 * small > n;
}

/* In equal quadrats the statistic counts the pairs of points that share one, and is close to
 * chi-square when those are many, however small each count is. */
static bool pairs_are_few(const spat_moments *m)
{
    return m->mean < ENOUGH_EXPECTED && m->total * m->mean / 2 < ENOUGH_PAIRS;
}

/* No true p is below the chance of the evenest counts, which chi-square makes nearly 0. */
static bool lower_tail_is_coarse(spat_side side, double statistic, double n, double mean)
{
    double evenest = sqrt(n) * pow(2 * M_PI * mean, (1 - n) / 2);
    return side != SPAT_SIDE_ABOVE && mean >= 1 &&
           spat_chisq_p(SPAT_SIDE_BELOW, statistic, n - 1) < fmin(evenest, 0.1);
}

static void warn_of_chisq(const study *s, const spat_moments *m)
{
    const spat_analysis *a = s->analysis;
    const spat_quadrats *q = a->quadrats;
    double total = spat_total(q->count, q->n), n = (double)q->n;
    bool differ = s->whole.n < q->n, has_indices = !isnan(s->observed[INDEX]);
    spat_warn_of_overlap(q->layout, a->ctx, "chi-square is the wrong law; give --nsim");
    if ((differ && cells_are_sparse(s, total)) || (has_indices && pairs_are_few(m)))
        spat_note(a->ctx, SPAT_WARNING,
                  "the expected counts are too small for chi-square; give --nsim, or take larger "
                  "quadrats");
    else if ((differ && lower_tail_is_coarse(a->opts.side, s->observed[PEARSON], n, total / n)) ||
             (has_indices && lower_tail_is_coarse(a->opts.side, s->observed[INDEX], m->n, m->mean)))
        spat_note(a->ctx, SPAT_WARNING,
                  "such even counts are likelier than chi-square says; give --nsim");
}

static void warn_of_sizes(const study *s)
{
    const spat_analysis *a = s->analysis;
    if (isnan(s->observed[INDEX]))
        spat_note(a->ctx, SPAT_WARNING,
                  "the indices are NA: they need 2 quadrats of full size, with 2 points in all");
    else if (s->whole.n < a->quadrats->n)
        spat_note(a->ctx, SPAT_WARNING,
                  "the indices are those of the %zu quadrats of full size; pearson uses all %zu",
                  s->whole.n, a->quadrats->n);
}

static void fill(const study *s, double *statistic, double *p, double *df)
{
    static const char *const names[NROWS] = {"pearson", "mean",     "I",  "ICS",
                                             "ICF",     "crowding", "IP", "morisita"};
    const spat_analysis *a = s->analysis;
    const spat_moments m = spat_count_moments(&s->whole, a->quadrats->count);
    statistic[PEARSON] = s->observed[PEARSON];
    if (!isnan(s->observed[INDEX]))
        set_indices(s, &m, statistic);
    for (int row = 0; row < NROWS; row++) {
        a->table->labels[row] = names[row];
        if (isnan(s->observed[row]))
            continue;
        df[row] = (row == PEARSON ? (double)a->quadrats->n : m.n) - 1;
        p[row] = spat_chisq_p(a->opts.side, s->observed[row], df[row]);
    }
    if (a->quadrats->from_frequencies)
        p[PEARSON] = spat_misfit_p(a, &(spat_law){.kind = SPAT_LAW_POISSON}, &s->misfit, df);
    warn_of_sizes(s);
    if (!a->opts.nsim)
        warn_of_chisq(s, &m);
}

static spat_status study_dispersion(spat_analysis *a, spat_error *err)
{
    const spat_quadrats *q = a->quadrats;
    study *s = SPAT_NEW(a->pool, 1, study);
    spat_status st = s ? spat_quadrats_check(q, err) : spat_no_memory(err);
    if (st != SPAT_OK)
        return st;
    *s = (study){a, spat_whole_quadrats(q, a->pool),
                 .area = q->area ? spat_total(q->area, q->n) : (double)q->n};
    spat_table_shape(a, NROWS, "test");
    double *statistic = spat_add_column(a, "statistic"), *p = spat_add_verdict(a, "p"),
           *df = spat_add_exact(a, "df");
    spat_side *sides = spat_set_trial(a, s->observed, simulate, s);
    if (a->pool->failed)
        return spat_no_memory(err);
    if (q->from_frequencies)
        sides[PEARSON] = SPAT_SIDE_ABOVE;
    if ((st = measure(s, q->count, s->observed, &s->misfit, err)) == SPAT_OK)
        fill(s, statistic, p, df);
    return st;
}

spat_status spat_quadrat_dispersion(const spat_quadrats *quadrats, const spat_quadrat_opts *opts,
                                    const spat_context *ctx, spat_quadrat_table *out,
                                    spat_error *err)
{
    return spat_analyse(study_dispersion, quadrats, opts, ctx, out, err);
}
