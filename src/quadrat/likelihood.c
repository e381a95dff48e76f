/* With the mean known, one unknown is left. The likelihood of a cluster law can have many peaks in
 * it, so its whole range is scanned for them, and not only climbed from a start. */
#include "quadrat/likelihood.h"

#include <gsl/gsl_roots.h>
#include <math.h>

#include "core/report.h"

#define LEAST_EXCESS 1e-3 /* nearer to Poisson's law, the shape is lost in rounding */
#define GREATEST_LOGIT 12

spat_frequencies spat_frequencies_of(const spat_whole *whole, const double *count, spat_pool *pool)
{
    spat_frequencies f = {0};
    for (size_t i = 0; i < whole->n; i++)
        f.top = spat_max(f.top, (size_t)count[whole->rows[i]]);
    f.of = SPAT_NEW(pool, f.top + 1, double);
    for (size_t i = 0; f.of && i < whole->n; i++)
        f.of[(size_t)count[whole->rows[i]]]++;
    return f;
}

spat_moments spat_frequency_moments(const spat_frequencies *f)
{
    spat_moments m = {0};
    for (size_t x = 0; x <= f->top; x++) {
        m.n += f->of[x];
        m.total += f->of[x] * (double)x;
    }
    m.mean = m.total / m.n;
    for (size_t x = 0; x <= f->top; x++)
        m.squares += f->of[x] * ((double)x - m.mean) * ((double)x - m.mean);
    return m;
}

typedef struct {
    const spat_frequencies *frequencies;
    double excess; /* of the counts, as spat_law_excess() */
    gsl_root_fsolver *solver;
    spat_law law, best;
    double log_likelihood, best_log_likelihood;
    bool best_is_at_end;
} search;

static double slope_at(double shape, void *user)
{
    search *s = user;
    const spat_frequencies *f = s->frequencies;
    double slope = 0;
    s->law.shape = shape;
    s->log_likelihood = 0;
    for (size_t x = 0; x <= f->top; x++)
        if (f->of[x] > 0) {
            double score;
            s->log_likelihood += f->of[x] * spat_law_log(&s->law, (double)x, &score);
            slope += f->of[x] * score;
        }
    return slope;
}

static void consider(search *s, double shape, bool is_at_end)
{
    slope_at(shape, s);
    if (s->log_likelihood > s->best_log_likelihood) {
        s->best = s->law;
        s->best_log_likelihood = s->log_likelihood;
        s->best_is_at_end = is_at_end;
    }
}

static void consider_peak(search *s, double low, double high)
{
    gsl_function slope = {slope_at, s};
    int status = gsl_root_fsolver_set(s->solver, &slope, low, high);
    for (int i = 0; !status && i < 100 && high - low > 1e-12; i++) {
        status = gsl_root_fsolver_iterate(s->solver);
        low = gsl_root_fsolver_x_lower(s->solver);
        high = gsl_root_fsolver_x_upper(s->solver);
    }
    if (!status)
        consider(s, gsl_root_fsolver_root(s->solver), false);
}

/* Once clusters are as large as the scatter of their sum, the law has a hump for each number of
 * them. The likelihood then has a peak each time that the humps pass the greatest count. */
static double scan_step(const search *s)
{
    double size = 1 + spat_law_excess(&s->law), top = (double)s->frequencies->top;
    /* A cluster's variance over its mean; also the slope of the size's log in the shape. */
    double scatter = s->law.kind == SPAT_LAW_POISBINOM ? 1 / (1 + exp(s->law.shape)) : 1;
    bool has_humps =
        s->law.kind != SPAT_LAW_NBINOM && size > 1.5 && size * size > s->law.mean * scatter;
    double step = has_humps ? fmin(fmax(0.2 * size / top, 0.002), 0.25) : 0.5;
    return fmin(step / scatter, scatter > 0.01 ? 0.5 : 2);
}

static void scan(search *s)
{
    spat_count_law kind = s->law.kind;
    double top = (double)s->frequencies->top;
    double shape = log(fmin(s->excess, 1) / (4 * fmax(s->law.nu, 1)));
    double last = kind == SPAT_LAW_NBINOM      ? log(100 * top)
                  : kind != SPAT_LAW_POISBINOM ? log(2 * top)
                  : s->law.nu > 2 * top        ? log(2 * top / (s->law.nu - 2 * top))
                                               : GREATEST_LOGIT;
    double slope = slope_at(shape, s);
    while (slope <= 0 && spat_law_excess(&s->law) > LEAST_EXCESS / 10)
        slope = slope_at(--shape, s);
    while (shape < last) {
        double next = shape + scan_step(s), next_slope = slope_at(next, s);
        if (slope > 0 && next_slope <= 0)
            consider_peak(s, shape, next);
        s->law.shape = shape = next;
        slope = next_slope;
    }
    if (slope > 0)
        consider(s, shape, true);
}

static spat_status check_counts(const search *s, const spat_quadrat_opts *opts, spat_error *err)
{
    const char *name = spat_count_law_name(opts->law);
    if (opts->law == SPAT_LAW_POISBINOM && (opts->nu == 1 || opts->nu > SPAT_MAX_CLUSTER_COUNT))
        return spat_fail(err, SPAT_EOPTION,
                         "--nu must be from 2 to %d; with 1 the law is Poisson's",
                         SPAT_MAX_CLUSTER_COUNT);
    if (s->frequencies->top > SPAT_MAX_CLUSTER_COUNT)
        return spat_fail(err, SPAT_EINVAL, "a count is %zu, and the limit for %s is %d",
                         s->frequencies->top, name, SPAT_MAX_CLUSTER_COUNT);
    if (s->excess < LEAST_EXCESS)
        return spat_fail(err, SPAT_EINVAL,
                         "the fit of %s does not converge: it needs overdispersed counts, and the "
                         "variance is %.4g times the mean; try --fit poisson",
                         name, 1 + s->excess);
    return SPAT_OK;
}

static spat_status check_best(const search *s, spat_error *err)
{
    const char *name = spat_count_law_name(s->law.kind);
    if (s->best.kind == SPAT_LAW_POISSON)
        return spat_fail(err, SPAT_EINVAL,
                         "the fit of %s does not converge: it is no likelier than its limit, "
                         "--fit poisson",
                         name);
    if (s->best_is_at_end)
        return spat_fail(err, SPAT_EINVAL, "the fit of %s does not converge: %s", name,
                         s->law.kind == SPAT_LAW_POISBINOM
                             ? "w runs to 1, as if every cluster had nu points"
                             : "the clusters grow without limit");
    return SPAT_OK;
}

spat_status spat_law_fit(const spat_frequencies *f, const spat_quadrat_opts *opts, spat_law *out,
                         spat_error *err)
{
    const spat_moments m = spat_frequency_moments(f);
    *out = (spat_law){.kind = SPAT_LAW_POISSON, .mean = m.mean};
    if (m.total == 0)
        return spat_fail(err, SPAT_EINVAL, "all the counts are zero");
    if (opts->law == SPAT_LAW_POISSON)
        return SPAT_OK;
    search s = {f, m.squares / m.total - 1, .law = *out, .best_log_likelihood = -INFINITY};
    spat_status st = check_counts(&s, opts, err);
    if (st != SPAT_OK)
        return st;
    if (!(s.solver = gsl_root_fsolver_alloc(gsl_root_fsolver_brent)))
        return spat_no_memory(err);
    consider(&s, 0, false);
    s.law.kind = opts->law;
    bool is_free = opts->law == SPAT_LAW_POISBINOM && !opts->nu;
    size_t first = is_free ? 2 : opts->law == SPAT_LAW_POISBINOM ? opts->nu : 0;
    for (size_t nu = first; nu <= (is_free ? SPAT_MAX_TRIALS : first); nu++) {
        s.law.nu = (double)nu;
        scan(&s);
    }
    gsl_root_fsolver_free(s.solver);
    *out = s.best;
    return check_best(&s, err);
}
