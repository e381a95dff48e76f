/* The density of the direction from the origin, its tests and its high arcs: Byth, sections 5.4 to
 * 5.6. An angle here is measured round the cone from the caller's first direction, in the caller's
 * sense. */
#include <stdlib.h>
#include <string.h>

#include "core/report.h"
#include "theta/kernels.h"
#include "theta/study.h"

enum { NODES_PER_WIDTH = 32, FEWEST_NODES = 512 };

static bool is_disc(const spat_study *s)
{
    return s->window->kind == SPAT_WINDOW_DISC;
}

static double angle_of(const spat_study *s, const spat_polar *site)
{
    if (s->opts.radians)
        return site->angle;
    return is_disc(s) ? fmod(2.5 * M_PI - site->angle, 2 * M_PI) : s->cone->opening - site->angle;
}

/* Directions rise from the first edge, past the full turn if need be. */
static double direction_at(const spat_study *s, double angle)
{
    double first = s->opts.radians ? s->cone->first : M_PI_2 - s->cone->first - s->cone->opening;
    first = is_disc(s) ? 0 : first - 2 * M_PI * floor(first / (2 * M_PI) + 1e-12);
    return (fmax(first, 0) + angle) * s->unit;
}

/* The angular marginal of a unit Gaussian that is `r` from the origin, `off` from its direction. */
static double gaussian_marginal(double r, double off)
{
    double ahead = r * cos(off), aside = r * sin(off);
    return ((r < SPAT_GAUSSIAN_REACH ? exp(-r * r / 2) : 0) +
            sqrt(M_PI_2) * ahead * erfc(-ahead * M_SQRT1_2) * exp(-aside * aside / 2)) /
           (2 * M_PI);
}

/* Adds a point's kernel to m nodes, winding it round the cone. */
static void add_kernel(const spat_study *s, const spat_polar *site, size_t m, double *density)
{
    bool is_quartic = s->opts.kernel == SPAT_THETA_QUARTIC;
    double step = s->cone->opening / (double)m, angle = angle_of(s, site);
    double r = is_quartic ? 0 : site->r / s->opts.bandwidth;
    double per_width = is_quartic ? 1 / s->half_width : 0;
    double reach = is_quartic                ? SPAT_QUARTIC_REACH * s->half_width
                   : r > SPAT_GAUSSIAN_REACH ? asin(SPAT_GAUSSIAN_REACH / r)
                                             : M_PI;
    double first = ceil((angle - reach) / step);
    size_t count =
        (size_t)(reach == M_PI && is_disc(s) ? (double)m : ceil((angle + reach) / step) - first);
    size_t node = (size_t)(first - (double)m * floor(first / (double)m));
    for (size_t k = 0; k < count; k++, node = node + 1 < m ? node + 1 : 0) {
        double off = (first + (double)k) * step - angle;
        density[node] +=
            is_quartic ? spat_quartic(off * per_width) * per_width : gaussian_marginal(r, off);
    }
}

/* Per radian, at m + 1 nodes, of which the last is the first again. NaN without a point. */
static void smooth(const spat_study *s, const spat_polars *sites, size_t m, double *density)
{
    memset(density, 0, m * sizeof *density);
    for (size_t i = 0; i < sites->n; i++)
        add_kernel(s, &sites->items[i], m, density);
    for (size_t k = 0; k < m; k++)
        density[k] = sites->n ? fmax(density[k], 0) / (double)sites->n : NAN;
    density[m] = *density;
}

static spat_status settle_widths(spat_study *s, spat_error *err)
{
    double given = s->opts.angular_bandwidth / s->unit, opening = s->cone->opening;
    bool is_quartic = s->opts.kernel == SPAT_THETA_QUARTIC;
    if (given != 0 && !is_quartic)
        return spat_fail(err, SPAT_EOPTION, "--angular-bandwidth is for the quartic kernel");
    if (given != 0 && !(given >= 1e-5 * opening && given <= opening / 2))
        return spat_fail(err, SPAT_EOPTION, "--angular-bandwidth must be from %g to %g",
                         1e-5 * opening * s->unit, opening / 2 * s->unit);
    spat_status st = given != 0 ? SPAT_OK : spat_study_settle_bandwidth(s, err);
    if (st != SPAT_OK)
        return st;
    double h = s->opts.bandwidth, nearest = INFINITY, farthest = 0;
    for (size_t i = 0; i < s->data.n; i++) {
        nearest = fmin(nearest, s->data.items[i].r);
        farthest = fmax(farthest, s->data.items[i].r);
    }
    s->half_width =
        given != 0 ? given : opening * h / (farthest + 2 * h - fmax(nearest - 2 * h, 0));
    if (is_quartic)
        spat_note(&s->ctx, SPAT_DETAIL, "the angular bandwidth is %.10g", s->half_width * s->unit);
    double width = is_quartic ? s->half_width : 2 * h / farthest;
    s->nodes = spat_max((size_t)ceil(NODES_PER_WIDTH * opening / width), FEWEST_NODES);
    return SPAT_OK;
}

static spat_status measure_density(const spat_study *s, const spat_polars *sites,
                                   const spat_context *ctx, double *values, spat_error *err)
{
    (void)ctx;
    (void)err;
    smooth(s, sites, s->opts.steps, values);
    for (size_t k = 0; k <= s->opts.steps; k++)
        values[k] /= s->unit;
    return SPAT_OK;
}

spat_status spat_theta_angular(spat_study *s, spat_theta_summary *out, spat_error *err)
{
    out->nrows = s->opts.steps + 1;
    double *directions = spat_study_column(s, out, s->opts.radians ? "theta" : "azimuth", false);
    double *density = spat_study_column(s, out, "density", false);
    double *theo = spat_study_column(s, out, "theo", false);
    spat_status st = s->pool.failed ? spat_no_memory(err) : settle_widths(s, err);
    for (size_t k = 0; st == SPAT_OK && k < out->nrows; k++) {
        directions[k] = direction_at(s, s->cone->opening * (double)k / (double)s->opts.steps);
        theo[k] = 1 / (s->cone->opening * s->unit);
    }
    s->measure = measure_density;
    if (st == SPAT_OK)
        st = measure_density(s, &s->data, &s->ctx, density, err);
    return st == SPAT_OK ? spat_study_prepare_trial(s, density, out, err) : st;
}

/* The density less the uniform one, at the study's nodes. NULL if memory ran out. */
static double *excess_of(const spat_study *s, const spat_polars *sites, spat_pool *pool)
{
    double *excess = SPAT_RAW(pool, s->nodes + 1, double);
    if (excess)
        smooth(s, sites, s->nodes, excess);
    for (size_t k = 0; excess && k <= s->nodes; k++)
        excess[k] -= 1 / s->cone->opening;
    return excess;
}

static spat_status measure_departure(const spat_study *s, const spat_polars *sites,
                                     const spat_context *ctx, double *values, spat_error *err)
{
    (void)ctx;
    spat_pool pool = {0};
    const double *excess = excess_of(s, sites, &pool);
    double sum = 0, largest = 0;
    for (size_t k = 0; excess && k < s->nodes; k++) {
        sum += fabs(excess[k]);
        largest = fmax(largest, fabs(excess[k]));
    }
    values[0] = sum * s->cone->opening / (double)s->nodes;
    values[1] = sites->n ? largest / s->unit : NAN;
    spat_pool_release(&pool);
    return excess ? SPAT_OK : spat_no_memory(err);
}

spat_status spat_theta_uniformity(spat_study *s, spat_theta_summary *out, spat_error *err)
{
    static const char *const names[] = {"integral", "supremum"};
    static const spat_side sides[] = {SPAT_SIDE_ABOVE, SPAT_SIDE_ABOVE};
    out->nrows = 2;
    out->tests = names;
    double *statistics = spat_study_column(s, out, "statistic", false);
    spat_status st = statistics ? settle_widths(s, err) : spat_no_memory(err);
    s->measure = measure_departure;
    if (st == SPAT_OK)
        st = measure_departure(s, &s->data, &s->ctx, statistics, err);
    if (st == SPAT_OK)
        st = spat_study_prepare_trial(s, statistics, out, err);
    out->trial.sides = sides;
    return st;
}

typedef struct {
    double from, to; /* on a disc, `from` is below 0 for the arc that passes it */
    size_t count;
    double first, last; /* of its points */
} arc;

static size_t find_arcs(const spat_study *s, const double *excess, arc *arcs)
{
    double step = s->cone->opening / (double)s->nodes;
    size_t n = 0;
    if (*excess >= 0)
        arcs[n++] = (arc){0, s->cone->opening, 0, INFINITY, -INFINITY};
    for (size_t k = 0; k < s->nodes; k++) {
        if ((excess[k] >= 0) == (excess[k + 1] >= 0))
            continue;
        double crossing = step * ((double)k + excess[k] / (excess[k] - excess[k + 1]));
        if (excess[k] >= 0)
            arcs[n - 1].to = crossing;
        else
            arcs[n++] = (arc){crossing, s->cone->opening, 0, INFINITY, -INFINITY};
    }
    return n;
}

static void count_points(const spat_study *s, arc *arcs, size_t n)
{
    for (size_t i = 0; n && i < s->data.n; i++) {
        double angle = angle_of(s, &s->data.items[i]);
        size_t low = 0;
        for (size_t high = n; high - low > 1;)
            *(arcs[(low + high) / 2].from <= angle ? &low : &high) = (low + high) / 2;
        arc *own = &arcs[low];
        if (own->from <= angle && angle <= own->to)
            *own = (arc){own->from, own->to, own->count + 1, fmin(own->first, angle),
                         fmax(own->last, angle)};
    }
}

static int fullest_first(const void *left, const void *right)
{
    const arc *a = left, *b = right;
    if (a->count != b->count)
        return a->count > b->count ? -1 : 1;
    return (a->from > b->from) - (a->from < b->from);
}

/* Smoothing spreads an arc beyond a sharp edge. This one ends half a mean gap past its points. */
static arc trimmed(arc own)
{
    if (own.count < 2 || own.first == own.last)
        return own;
    double margin = (own.last - own.first) / (double)(own.count - 1) / 2;
    own.from = fmax(own.from, own.first - margin);
    own.to = fmin(own.to, own.last + margin);
    return own;
}

static double bearing(const spat_study *s, double angle)
{
    double turn = 2 * M_PI * s->unit;
    return fmod(direction_at(s, angle) + turn, turn);
}

static spat_status list_arcs(spat_study *s, const arc *arcs, spat_theta_summary *out,
                             spat_error *err)
{
    static const char *const names[] = {"from",  "to",        "opening", "n",
                                        "share", "trim_from", "trim_to"};
    for (size_t c = 0; c < sizeof names / sizeof *names; c++) {
        double *column = spat_study_column(s, out, names[c], strcmp(names[c], "n") == 0);
        for (size_t k = 0; column && k < out->nrows; k++) {
            arc own = arcs[k], trim = trimmed(own);
            const double row[] = {bearing(s, own.from),
                                  bearing(s, own.to),
                                  (own.to - own.from) * s->unit,
                                  (double)own.count,
                                  (double)own.count / (double)s->data.n,
                                  bearing(s, trim.from),
                                  bearing(s, trim.to)};
            column[k] = row[c];
        }
    }
    return s->pool.failed ? spat_no_memory(err) : SPAT_OK;
}

spat_status spat_theta_arcs(spat_study *s, spat_theta_summary *out, spat_error *err)
{
    double departure[2];
    spat_status st = settle_widths(s, err);
    if (st == SPAT_OK)
        st = measure_departure(s, &s->data, &s->ctx, departure, err);
    if (st != SPAT_OK)
        return st;
    if (*departure < 1e-9)
        return spat_fail(err, SPAT_EINVAL, "the angular density is uniform, and has no high arc");
    const double *excess = excess_of(s, &s->data, &s->pool);
    arc *arcs = SPAT_RAW(&s->pool, s->nodes / 2 + 2, arc);
    if (!excess || !arcs)
        return spat_no_memory(err);
    size_t n = find_arcs(s, excess, arcs);
    count_points(s, arcs, n);
    if (is_disc(s) && *excess >= 0 && n > 1) {
        const arc *end = &arcs[--n];
        *arcs =
            (arc){end->from - 2 * M_PI, arcs->to, arcs->count + end->count,
                  fmin(arcs->first, end->first - 2 * M_PI), fmax(arcs->last, end->last - 2 * M_PI)};
    }
    qsort(arcs, n, sizeof *arcs, fullest_first);
    out->nrows = n;
    return list_arcs(s, arcs, out, err);
}
