/* The fit of a pair potential: its hard core, then its range, then its factors and their errors. */
#include <stdlib.h>

#include "geom/points.h"
#include "inference/closest.h"
#include "inference/potential.h"
#include "inference/profile.h"

/* The integral's error falls as the standard errors do, so its rows go by the points' spacing. */
enum { ROWS_PER_SPACING = 8, LEAST_ROWS = 1021, LEAST_PROFILE_ROWS = 251 };

/* The fewer the points, the more jagged the profile, and the cheaper. */
enum { FEW_POINTS = 1000, STEPS_FOR_FEW = 256, STEPS_FOR_MANY = 64 };

/* The profile rises without end as a ring closes on the nearest pair alone. */
#define PAST_CORE 1.2

typedef struct {
    spat_fitting *f;
    spat_ring_names names;
    spat_rings rings;
    spat_domain domain;
    spat_ring_errors errors;
    double closest;
    spat_pool pool;
} gibbs_fit;

static int northward(const void *a, const void *b)
{
    const spat_xy *p = a, *q = b;
    return p->y != q->y ? (p->y > q->y) - (p->y < q->y) : (p->x > q->x) - (p->x < q->x);
}

static bool sort_sites(gibbs_fit *g)
{
    spat_domain *d = &g->domain;
    const spat_points *pts = g->f->pts;
    d->nseen = d->n = pts->n;
    if (!(d->seen = d->sites = SPAT_RAW(&g->pool, d->n, spat_xy)))
        return false;
    for (size_t i = 0; i < d->n; i++)
        d->sites[i] = (spat_xy){pts->coord[0][i], pts->coord[1][i]};
    qsort(d->sites, d->n, sizeof *d->sites, northward);
    return true;
}

static bool add_images(gibbs_fit *g, double reach)
{
    spat_domain *d = &g->domain;
    if (!(d->seen = SPAT_RAW(&g->pool, 4 * d->n, spat_xy)))
        return false;
    d->nseen = 0;
    for (size_t i = 0; i < d->n; i++) {
        double images[SPAT_MAX_IMAGES][3];
        size_t n =
            spat_window_images(d->window, (double[3]){d->sites[i].x, d->sites[i].y}, reach, images);
        for (size_t k = 0; k < n; k++)
            d->seen[d->nseen++] = (spat_xy){images[k][0], images[k][1]};
    }
    qsort(d->seen, d->nseen, sizeof *d->seen, northward);
    return true;
}

/* Readies the domain for ranges up to the reach. */
static spat_status lay_domain(gibbs_fit *g, double reach, size_t least_rows, spat_error *err)
{
    spat_domain *d = &g->domain;
    double height = d->window->bounds.high[1] - d->window->bounds.low[1];
    double rows = fmin(ROWS_PER_SPACING * height / spat_fitting_spacing(g->f), 1e6);
    d->rows = spat_max(least_rows, (size_t)rows | 1);
    d->border = g->f->opts.correction == SPAT_CORRECTION_BORDER ? reach : 0;
    if (d->torus && 2 * reach >= spat_window_shortest_side(d->window))
        return spat_fail(err, SPAT_EINVAL,
                         "on a torus the range must be below half the shortest side");
    return !d->torus || add_images(g, reach) ? SPAT_OK : spat_no_memory(err);
}

/* The likelihood rises with the hard core until that meets the closest pair. The estimate stops a
 * little short, so that the model allows the data when it is printed and read again. */
static spat_status settle_core(gibbs_fit *g, spat_error *err)
{
    const spat_fitting *f = g->f;
    bool has_core = spat_rings_have_core(&g->rings);
    spat_status st =
        spat_check_coincidence(f->pts, f->window, g->domain.torus, has_core, f->ctx, err);
    if (st != SPAT_OK || !has_core ||
        (st = spat_closest_pair(f->pts, f->window, g->domain.torus, 1, &g->closest, err)) !=
            SPAT_OK)
        return st;
    double *r = g->rings.r;
    if (f->is_free[spat_core_of(f)])
        r[0] = g->closest * (1 - 1e-9) - 2 * f->window->slack;
    if (r[0] + f->window->slack >= g->closest)
        return spat_fail(err, SPAT_EINVAL,
                         "%s: two points are %.10g apart, which a hard core of %g forbids; lower "
                         "it, or leave it free",
                         spat_points_source(f->pts), g->closest, r[0]);
    if (g->rings.n > 1 && r[0] >= r[1])
        return spat_fail(
            err, SPAT_EINVAL,
            "no two points are within r, as the closest are %g apart; raise r, or fit hardcore",
            g->closest);
    return SPAT_OK;
}

static spat_status settle_range(gibbs_fit *g, spat_error *err)
{
    spat_fitting *f = g->f;
    spat_pp_param range = g->names.radius[g->names.n - 1];
    double usual = fmin(1.5 * spat_fitting_spacing(f), spat_window_shortest_side(f->window) / 8);
    size_t steps = f->pts->n <= FEW_POINTS ? STEPS_FOR_FEW : STEPS_FOR_MANY;
    spat_range_search p = {.first = spat_core_of(f) != SPAT_PP_NONE,
                           .start = f->start[range],
                           .steps = f->opts.steps ? f->opts.steps : steps};
    double core = p.first ? g->rings.r[0] : 0;
    p.low = f->opts.rmin > 0 ? fmax(f->opts.rmin, core) : PAST_CORE * core;
    p.high = f->opts.rmax > 0 ? f->opts.rmax : fmax(usual, 1.5 * fmax(p.low, p.start));
    if (!(p.low < p.high))
        return spat_fail(err, SPAT_EINVAL,
                         "the range must be above %g and at most %g; raise --rmax", p.low, p.high);
    spat_status st = lay_domain(g, p.high, LEAST_PROFILE_ROWS, err);
    if (st != SPAT_OK ||
        (st = spat_profile_range(&p, &g->domain, f->ctx, &g->rings, err)) != SPAT_OK)
        return st;
    spat_note(f->ctx, SPAT_DETAIL, "profiled the range from %g to %g", p.low, p.high);
    double best = spat_rings_reach(&g->rings), step = (p.high - p.low) / (double)p.steps;
    bool is_high = best > p.high - step;
    if (is_high || best < p.low + step) {
        f->errors[range].source = SPAT_SE_BOUND;
        spat_note(f->ctx, SPAT_WARNING, "%s ended on the %s bound of its search, %.4g; %s",
                  spat_pp_param_name(range), is_high ? "upper" : "lower", is_high ? p.high : p.low,
                  is_high ? "raise --rmax" : "the points may not interact beyond that");
    }
    return SPAT_OK;
}

static spat_status settle_factors(gibbs_fit *g, spat_error *err)
{
    spat_fitting *f = g->f;
    spat_scoring scoring;
    spat_status st = lay_domain(g, spat_rings_reach(&g->rings), LEAST_ROWS, err);
    if (st != SPAT_OK || (st = spat_pseudo_fit(&g->domain, &g->rings, &scoring, err)) != SPAT_OK)
        return st;
    if (f->opts.method == SPAT_PPFIT_LIKELIHOOD)
        return spat_chain_fit(f, &g->domain, &g->rings, &g->errors, err);
    spat_note(f->ctx, SPAT_DETAIL, "the pseudolikelihood is over %.0f points and %zu rows",
              scoring.observed[0], g->domain.rows);
    f->criterion = scoring.maximum;
    for (size_t j = 0; j <= g->rings.n; j++)
        if ((g->errors.is_on_bound[j] = scoring.is_on_bound[j]))
            g->rings.factor[j] = 1;
    return !f->wants_errors || spat_sandwich(&g->domain, &g->rings, &scoring, g->errors.variance)
               ? SPAT_OK
               : spat_no_memory(err);
}

static void report_factor(const gibbs_fit *g, size_t j)
{
    spat_fitting *f = g->f;
    spat_pp_param param = g->names.factor[j];
    const char *name = spat_pp_param_name(param);
    f->term.param[param] = g->rings.factor[j];
    if (g->rings.factor[j] > 0 && !g->errors.is_on_bound[j]) {
        if (f->wants_errors)
            spat_fitting_set_error(f, param, g->errors.variance[j], true,
                                   f->opts.method == SPAT_PPFIT_LIKELIHOOD ? SPAT_SE_INFORMATION
                                                                           : SPAT_SE_SANDWICH);
        return;
    }
    f->errors[param].source = SPAT_SE_BOUND;
    if (g->rings.factor[j] == 0)
        spat_note(f->ctx, SPAT_WARNING,
                  "%s ended on its bound of 0, as no pair%s is between %g and %g apart", name,
                  g->domain.border > 0 ? " clear of the edge" : "", j > 1 ? g->rings.r[j - 2] : 0,
                  g->rings.r[j - 1]);
    else
        spat_note(f->ctx, SPAT_WARNING,
                  "%s ended on its bound of 1, as the points do not repel at that range; above 1 "
                  "the model needs a hard core, and thomas may suit better",
                  name);
}

/* The closest pair's squared distance exceeds the core's by an exponential variable: Cressie
 * (1993), section 8.5.5. His rate, n (n - 1) pi / (2 area), is ours when the discs are sparse. */
static spat_status report_core(const gibbs_fit *g, spat_pp_param core, spat_error *err)
{
    double rate, d = g->rings.r[0];
    if (!spat_contact_rate(&g->domain, &g->rings, &rate))
        return spat_no_memory(err);
    if (!(rate > 0))
        return SPAT_OK;
    double without_core = sqrt((1 - M_PI_4) / rate);
    g->f->errors[core].se = fmin(1 / (2 * d * rate), without_core);
    g->f->errors[core].lo = sqrt(fmax(d * d + log(0.05) / rate, 0));
    g->f->errors[core].hi = d;
    g->f->errors[core].source = SPAT_SE_EXPONENTIAL;
    return SPAT_OK;
}

static spat_status fit_gibbs(spat_fitting *f, spat_error *err)
{
    gibbs_fit g = {.f = f, .domain = {f->window, f->opts.correction == SPAT_CORRECTION_TORUS}};
    spat_potential_rings(f, &g.names, &g.rings);
    spat_status st = sort_sites(&g) ? settle_core(&g, err) : spat_no_memory(err);
    if (st == SPAT_OK && f->reads & SPAT_READS_DISTANCES)
        st = settle_range(&g, err);
    if (st == SPAT_OK)
        st = settle_factors(&g, err);
    for (size_t j = 0; st == SPAT_OK && j <= g.rings.n; j++)
        if (g.rings.is_free[j])
            report_factor(&g, j);
    for (size_t k = 0; k < g.rings.n; k++)
        f->term.param[g.names.radius[k]] = g.rings.r[k];
    if (st == SPAT_OK && f->wants_errors && f->is_free[spat_core_of(f)])
        st = report_core(&g, spat_core_of(f), err);
    spat_pool_release(&g.pool);
    return st;
}

const spat_pp_estimator spat_gibbs_estimator = {spat_potential_open, fit_gibbs};
