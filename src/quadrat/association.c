/* The 2 by 2 table of the presence of two types: Cressie (1993), section 8.6. */
#include <gsl/gsl_cdf.h>
#include <math.h>
#include <string.h>

#include "core/report.h"
#include "pattern/null.h"
#include "quadrat/counts.h"
#include "quadrat/layout.h"
#include "quadrat/tails.h"

enum { PEARSON, PHI, NROWS };
enum { BOTH, ONLY_A, ONLY_B, NEITHER, NCLASSES };

#define ENOUGH_EXPECTED 5
#define MOST_INFLATION 0.15 /* of the variance, at which a test at 5% rejects 7% of the time */

typedef struct {
    const spat_analysis *analysis;
    const spat_quadrat_layout *layout;
    const spat_pattern *pattern;
    spat_whole whole;
    double *count[2]; /* of A and B */
    double observed[NROWS];
} study;

typedef struct {
    double quadrats[NCLASSES];
    double n, with_a, with_b;
    double phi; /* NaN if a type is in all the quadrats or none */
} contingency;

static contingency cross(const study *s, const double *a, const double *b, double *statistics)
{
    contingency c = {.n = (double)s->whole.n};
    for (const size_t *row = s->whole.rows; row < s->whole.rows + s->whole.n; row++)
        c.quadrats[2 * (a[*row] == 0) + (b[*row] == 0)]++;
    c.with_a = c.quadrats[BOTH] + c.quadrats[ONLY_A];
    c.with_b = c.quadrats[BOTH] + c.quadrats[ONLY_B];
    double margins = c.with_a * (c.n - c.with_a) * c.with_b * (c.n - c.with_b);
    c.phi = margins > 0 ? (c.n * c.quadrats[BOTH] - c.with_a * c.with_b) / sqrt(margins) : NAN;
    statistics[PEARSON] = c.n * c.phi * c.phi;
    statistics[PHI] = c.phi;
    return c;
}

static spat_status simulate(const void *user, size_t k, const spat_context *ctx, double *statistics,
                            spat_error *err)
{
    (void)ctx;
    const study *s = user;
    const spat_quadrat_opts *opts = &s->analysis->opts;
    const spat_null null = {SPAT_NULL_SHIFT, opts->nsim, opts->seed,
                            .first_replicate = opts->first_replicate};
    spat_pattern shifted;
    spat_quadrats b = {0};
    spat_status st = spat_null_draw(&null, s->layout->window, s->pattern, k, &shifted, err);
    if (st == SPAT_OK)
        st = spat_quadrats_count(s->layout, &shifted.pts, shifted.to, &b, err);
    if (st == SPAT_OK)
        cross(s, s->count[0], b.count, statistics);
    spat_quadrats_free(&b);
    spat_points_free(&shifted.pts);
    return st;
}

static void warn_of_laws(const study *s, const contingency *c)
{
    const spat_context *ctx = s->analysis->ctx;
    spat_warn_of_overlap(s->layout, ctx, "p is too small; give --nsim");
    if (fmin(c->with_a, c->n - c->with_a) * fmin(c->with_b, c->n - c->with_b) <
        ENOUGH_EXPECTED * c->n)
        spat_note(ctx, SPAT_WARNING,
                  "an expected number of quadrats is too small for chi-square; the p of phi is "
                  "exact");
    if (!s->layout->noverlaps &&
        spat_patch_inflation(s->layout, s->count[0], s->count[1]) > MOST_INFLATION)
        spat_note(
            ctx, SPAT_WARNING,
            "both types come in patches larger than a quadrat, so p is too small; give --nsim");
}

/* Fisher's test, of the number of quadrats with both. */
static double exact_p(const contingency *c, spat_side side)
{
    unsigned both = (unsigned)c->quadrats[BOTH], a = (unsigned)c->with_a, b = (unsigned)c->with_b;
    unsigned without_a = (unsigned)c->n - a;
    return spat_sided_p(side, gsl_cdf_hypergeometric_P(both, a, without_a, b),
                        both ? gsl_cdf_hypergeometric_Q(both - 1, a, without_a, b) : 1);
}

static spat_status fill(spat_analysis *a, study *s, const contingency *c, spat_error *err)
{
    static const char *const classes[NCLASSES] = {"both", "only_a", "only_b", "neither"};
    spat_table_shape(a, NROWS, "test");
    double *statistic = spat_add_column(a, "statistic"), *p = spat_add_verdict(a, "p");
    for (int k = 0; k < NCLASSES; k++) {
        double *quadrats = spat_add_exact(a, classes[k]);
        for (int row = 0; quadrats && row < NROWS; row++)
            quadrats[row] = c->quadrats[k];
    }
    spat_side *sides = spat_set_trial(a, s->observed, simulate, s);
    if (a->pool->failed)
        return spat_no_memory(err);
    a->table->labels[PEARSON] = "pearson";
    a->table->labels[PHI] = "phi";
    statistic[PEARSON] = s->observed[PEARSON];
    statistic[PHI] = s->observed[PHI];
    sides[PEARSON] = SPAT_SIDE_ABOVE;
    p[PEARSON] = spat_chisq_p(SPAT_SIDE_ABOVE, statistic[PEARSON], 1);
    p[PHI] = exact_p(c, a->opts.side);
    if (!a->opts.nsim)
        warn_of_laws(s, c);
    return SPAT_OK;
}

/* The counts move to the analysis's pool. */
static spat_status count_type(spat_analysis *a, study *s, int type, spat_error *err)
{
    spat_quadrats q;
    const spat_pattern *p = s->pattern;
    spat_status st = spat_quadrats_count(s->layout, &p->pts, type ? p->to : p->from, &q, err);
    double *kept = st == SPAT_OK ? SPAT_RAW(a->pool, q.n, double) : NULL;
    if (kept) {
        s->count[type] = memcpy(kept, q.count, q.n * sizeof *kept);
        s->whole = spat_whole_quadrats(&q, a->pool);
    }
    spat_quadrats_free(&q);
    return st == SPAT_OK && a->pool->failed ? spat_no_memory(err) : st;
}

static spat_status study_types(spat_analysis *a, study *s, spat_error *err)
{
    if (spat_pattern_is_single(s->pattern))
        return spat_fail(err, SPAT_EINVAL, "--cross needs points of two different types");
    if (a->opts.nsim && s->layout->window->kind != SPAT_WINDOW_BOX)
        return spat_fail(err, SPAT_EOPTION,
                         "--nsim shifts type B on the torus, which needs a rectangular window");
    spat_status st = count_type(a, s, 0, err);
    if (st == SPAT_OK)
        st = count_type(a, s, 1, err);
    if (st != SPAT_OK)
        return st;
    const contingency c = cross(s, s->count[0], s->count[1], s->observed);
    if (isnan(c.phi))
        return spat_fail(err, SPAT_EINVAL,
                         "of %zu equal quadrats, %.0f hold type A and %.0f type B; each must be in "
                         "some and not in others, so change their size",
                         s->whole.n, c.with_a, c.with_b);
    if (s->whole.n < s->layout->n)
        spat_note(a->ctx, SPAT_WARNING,
                  "the table is of the %zu quadrats of full size, and leaves out %zu smaller",
                  s->whole.n, s->layout->n - s->whole.n);
    return fill(a, s, &c, err);
}

spat_status spat_quadrat_association(const spat_quadrat_layout *layout, const spat_pattern *pattern,
                                     const spat_quadrat_opts *opts, const spat_context *ctx,
                                     spat_quadrat_table *out, spat_error *err)
{
    spat_analysis *a;
    spat_status st = spat_analysis_begin(opts, ctx, out, &a, err);
    study *s = st == SPAT_OK ? SPAT_NEW(a->pool, 1, study) : NULL;
    if (s) {
        *s = (study){a, layout, .pattern = pattern};
        st = study_types(a, s, err);
    }
    return spat_analysis_end(out, s ? st : spat_no_memory(err));
}
