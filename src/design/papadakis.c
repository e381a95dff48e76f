/* Nearest-neighbour analyses of a field trial: Cressie (1993), section 5.7.1. H is 1 where plots
 * adjoin. The iteration's limit is the regression whose errors have the precision I - gamma H, and
 * first differences give them the precision diag(H 1) - H. Both are bands. */
#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <string.h>

#include "core/optimise.h"
#include "core/report.h"
#include "design/gls.h"
#include "design/plots.h"

#define STEP 1e-6 /* of gamma, for the derivatives of a determinant */

typedef struct {
    spat_gls *gls;
    spat_plots plots;
    const char *const *names; /* of the gammas */
    double *band;             /* the precision and then its factor, as LAPACK lays them out */
    double *scratch;          /* one for each plot */
    spat_status status;       /* within the likelihood */
    spat_error *err;
} trial;

/* H r, or the neighbours' mean. */
static void add_neighbours(const trial *t, size_t kind, const double *residuals, double *out)
{
    const spat_plots *plots = &t->plots;
    double *counts = memset(t->scratch, 0, plots->n * sizeof *counts);
    for (const spat_border *b = plots->borders; b < plots->borders + plots->nborders; b++)
        if (b->kind == kind) {
            out[b->a] += residuals[b->b];
            out[b->b] += residuals[b->a];
            counts[b->a]++;
            counts[b->b]++;
        }
    for (size_t i = 0; t->gls->opts.papadakis.average && i < plots->n; i++)
        out[i] /= fmax(counts[i], 1);
}

static spat_status adjust_by_given(trial *t, const double *gamma)
{
    spat_gls *g = t->gls;
    size_t n = t->plots.n;
    double *sums = SPAT_NEW(&g->pool, 2 * n, double), *adjusted = SPAT_RAW(&g->pool, n, double);
    if (g->pool.failed)
        return spat_no_memory(t->err);
    memcpy(adjusted, g->value, n * sizeof *adjusted);
    for (size_t k = 0; k < t->plots.nkinds; k++) {
        add_neighbours(t, k, g->residuals, sums + k * n);
        cblas_daxpy((int)n, -gamma[k], sums + k * n, 1, adjusted, 1);
    }
    g->value = adjusted;
    return SPAT_OK;
}

static spat_status adjust_once(trial *t)
{
    spat_gls *g = t->gls;
    const spat_papadakis_opts *opts = &g->opts.papadakis;
    const spat_additions additions = {.nspare = opts->ngamma ? 0 : t->plots.nkinds,
                                      .spare_names = t->names};
    spat_status st = spat_gls_lay_out(g, &additions, t->err);
    if (st != SPAT_OK || (st = spat_gls_ordinary(g, t->err)) != SPAT_OK)
        return st;
    for (size_t k = 0; k < additions.nspare && g->squares > 0; k++)
        add_neighbours(t, k, g->residuals, g->x.x + (g->x.spare + k) * g->x.n);
    if (opts->ngamma)
        st = adjust_by_given(t, opts->gamma);
    return st == SPAT_OK ? spat_gls_ordinary(g, t->err) : st;
}

static double *precision_at(const trial *t, size_t a, size_t b)
{
    const size_t *place = t->plots.place;
    return t->band + place[a] * t->plots.band + place[b];
}

static void fill_precision(const trial *t, double diagonal, const double *gamma)
{
    const spat_plots *plots = &t->plots;
    memset(t->band, 0, plots->n * (plots->band + 1) * sizeof *t->band);
    for (size_t i = 0; i < plots->n; i++)
        *precision_at(t, i, i) = diagonal;
    for (const spat_border *b = plots->borders; b < plots->borders + plots->nborders; b++)
        *precision_at(t, b->a, b->b) = -gamma[b->kind];
}

static bool factor_precision(const trial *t)
{
    int band = (int)t->plots.band;
    return !LAPACKE_dpbtrf_work(LAPACK_COL_MAJOR, 'L', (int)t->plots.n, band, t->band, band + 1);
}

/* With the precision L L', L' whitens. */
static spat_status solve_with_precision(const trial *t)
{
    spat_gls *g = t->gls;
    size_t n = t->plots.n;
    int band = (int)t->plots.band;
    spat_gls_load(g);
    for (double *column = g->columns; column <= g->columns + g->x.p * n; column += n) {
        for (size_t i = 0; i < n; i++)
            t->scratch[t->plots.place[i]] = column[i];
        cblas_dtbmv(CblasColMajor, CblasLower, CblasTrans, CblasNonUnit, (int)n, band, t->band,
                    band + 1, t->scratch, 1);
        memcpy(column, t->scratch, n * sizeof *column);
    }
    return spat_gls_solve(g, t->err);
}

/* Minus half the log determinant of I - gamma H, which it leaves factored; or infinity. */
static double log_spread(const trial *t, const double gamma[2])
{
    fill_precision(t, 1, gamma);
    if (!factor_precision(t))
        return INFINITY;
    double sum = 0;
    for (size_t i = 0; i < t->plots.n; i++)
        sum -= log(*precision_at(t, i, i));
    return sum;
}

/* Its first and second differences along a direction. */
static void differentiate(const trial *t, const double gamma[2], double here, size_t j, size_t k,
                          double *first, double *second)
{
    double sides[2];
    for (int side = 0; side < 2; side++) {
        double moved[2] = {gamma[0], gamma[1]};
        moved[j] = gamma[j] + (side ? STEP : -STEP);
        moved[k] = gamma[k] + (side ? STEP : -STEP);
        sides[side] = log_spread(t, moved);
    }
    *first = (sides[1] - sides[0]) / (2 * STEP);
    *second = (sides[0] + sides[1] - 2 * here) / (STEP * STEP);
}

/* The curvature is Fisher's information, less what the scale takes of it. */
static bool find_slope(const trial *t, const double gamma[2], double spread, spat_slope *slope)
{
    const spat_gls *g = t->gls;
    const spat_plots *plots = &t->plots;
    double n = (double)plots->n, first[2] = {0}, second[2][2] = {{0}}, unused, both = 0;
    for (size_t k = 0; k < plots->nkinds; k++)
        differentiate(t, gamma, spread, k, k, &first[k], &second[k][k]);
    if (plots->nkinds > 1)
        differentiate(t, gamma, spread, 0, 1, &unused, &both);
    second[0][1] = second[1][0] = (both - second[0][0] - second[1][1]) / 2;
    for (size_t k = 0; k < plots->nkinds; k++) {
        slope->gradient[k] = first[k];
        for (size_t j = 0; j < plots->nkinds; j++)
            slope->curvature[k][j] = second[k][j] - 2 * first[k] * first[j] / n;
    }
    for (const spat_border *b = plots->borders; b < plots->borders + plots->nborders; b++)
        slope->gradient[b->kind] -= n * g->residuals[b->a] * g->residuals[b->b] / g->squares;
    return isfinite(second[0][1]);
}

/* Minus the log-likelihood of eq. 5.7.15 at the best effects and scale, but for a constant. */
static double profile(void *user, const double *x, spat_slope *slope)
{
    trial *t = user;
    const double gamma[2] = {x[0], t->plots.nkinds > 1 ? x[1] : 0};
    double spread = log_spread(t, gamma);
    if (t->status != SPAT_OK || !isfinite(spread) ||
        (t->status = solve_with_precision(t)) != SPAT_OK || t->gls->squares == 0 ||
        (slope && !find_slope(t, gamma, spread, slope)))
        return INFINITY;
    return spread + (double)t->plots.n / 2 * log(t->gls->squares);
}

static spat_status estimate_gamma(trial *t)
{
    static const double lower[2] = {-1, -1}, upper[2] = {1, 1};
    size_t q = t->gls->ngamma = t->plots.nkinds;
    double gamma[SPAT_MAX_UNKNOWNS] = {0};
    spat_slope slope = {.curvature[1][1] = 1};
    spat_minimise_smooth(&(spat_smooth){q, lower, upper, profile, t}, 1e-11, gamma);
    if (!isfinite(profile(t, gamma, &slope)) && t->status == SPAT_OK)
        return spat_fail(t->err, SPAT_ESINGULAR,
                         "the likelihood of gamma has no maximum; give --gamma, or use --papadakis "
                         "differences");
    for (size_t k = 0; k < q; k++) {
        double shared = slope.curvature[0][1];
        double information = slope.curvature[k][k] - shared * shared / slope.curvature[!k][!k];
        t->gls->gamma[k] =
            (spat_effect){.term = t->names[k], .estimate = gamma[k], .se = 1 / sqrt(information)};
    }
    return t->status;
}

static spat_status iterate(trial *t)
{
    const spat_papadakis_opts *opts = &t->gls->opts.papadakis;
    spat_status st = spat_gls_lay_out(t->gls, &(spat_additions){0}, t->err);
    if (st != SPAT_OK || !opts->ngamma)
        return st == SPAT_OK ? estimate_gamma(t) : st;
    fill_precision(t, 1, opts->gamma);
    if (!factor_precision(t))
        return spat_fail(t->err, SPAT_ESINGULAR,
                         "--gamma is too large for a model of these plots; keep it within 1/2 "
                         "along one axis, and 1/4 along both");
    return solve_with_precision(t);
}

/* One plot of each strip is its anchor. */
static spat_status take_differences(trial *t)
{
    const spat_plots *plots = &t->plots;
    spat_factor strips;
    if (!spat_plots_strips(plots, &strips, &t->gls->pool))
        return spat_no_memory(t->err);
    fill_precision(t, 0, (const double[]){1});
    for (const spat_border *b = plots->borders; b < plots->borders + plots->nborders; b++) {
        ++*precision_at(t, b->a, b->a);
        ++*precision_at(t, b->b, b->b);
    }
    for (size_t i = 0, anchored = 0; i < plots->n; i++)
        if (strips.level[i] == anchored) {
            ++*precision_at(t, i, i);
            anchored++;
        }
    factor_precision(t);
    spat_status st =
        spat_gls_lay_out(t->gls, &(spat_additions){.floats = true, .floating = &strips}, t->err);
    return st == SPAT_OK ? solve_with_precision(t) : st;
}

static const char *conflict_in(const spat_papadakis_opts *o)
{
    if (o->method == SPAT_PAPADAKIS_DIFFERENCES && (o->ngamma || o->along == SPAT_ALONG_EACH))
        return "--papadakis differences has no coefficient, so it does not go with --gamma or "
               "--along each";
    if (o->average && o->method != SPAT_PAPADAKIS_ONCE)
        return "--average needs --papadakis once";
    if (o->ngamma && o->ngamma != (o->along == SPAT_ALONG_EACH ? 2 : 1))
        return "--gamma takes one number, or two with --along each";
    for (size_t k = 0; k < o->ngamma; k++)
        if (!(fabs(o->gamma[k]) < SPAT_MAX_MAGNITUDE))
            return "--gamma must be a number of moderate size";
    return NULL;
}

spat_status spat_gls_papadakis(spat_gls *g, spat_error *err)
{
    static const char *const names[] = {"gamma", "gamma_x", "gamma_y"};
    const spat_papadakis_opts *opts = &g->opts.papadakis;
    const char *conflict = conflict_in(opts);
    if (conflict)
        return spat_fail(err, SPAT_EOPTION, "%s", conflict);
    trial t = {.gls = g, .names = names + (opts->along == SPAT_ALONG_EACH), .err = err};
    spat_status st =
        spat_plots_init(&t.plots, &g->errors.sites, opts->along, &g->ctx, &g->pool, err);
    size_t size = opts->method == SPAT_PAPADAKIS_ONCE ? 0 : t.plots.n * (t.plots.band + 1);
    if (st != SPAT_OK ||
        (st = spat_memory_check(sizeof(double) * (double)size, "the precision of the plots",
                                "use --papadakis once, or one axis", err)) != SPAT_OK)
        return st;
    t.band = SPAT_RAW(&g->pool, size, double);
    t.scratch = SPAT_RAW(&g->pool, t.plots.n, double);
    if (g->pool.failed)
        return spat_no_memory(err);
    return opts->method == SPAT_PAPADAKIS_ONCE       ? adjust_once(&t)
           : opts->method == SPAT_PAPADAKIS_ITERATED ? iterate(&t)
                                                     : take_differences(&t);
}
