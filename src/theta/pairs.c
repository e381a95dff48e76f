/* K1 and K*: Byth, sections 4.5 and 4.6. Pairs are put in classes, which are then summed along each
 * axis. A pair on a class's bound, to within the rounding of its coordinates, is in the class. */
#include <math.h>
#include <string.h>

#include "core/order.h"
#include "core/report.h"
#include "core/threads.h"
#include "theta/study.h"

enum { POINTS_PER_TASK = 2048, DEFAULT_NEIGHBOURS = 100 };

typedef struct {
    double weight, pairs;
} cell;

typedef struct {
    cell *cells;
    size_t *found;
    double *d2;
} scratch;

typedef struct {
    const spat_study *study;
    const spat_polars *sites;
    spat_cone_cells partners;
    scratch *workers;
    cell *total;
} census;

static size_t class_of(const spat_theta_axis *axis, double value, double slack)
{
    return spat_count_below(axis->items, axis->n, value - slack);
}

static double plane_distance(const spat_polar *a, const spat_polar *b)
{
    double dx = a->at[0] - b->at[0], dy = a->at[1] - b->at[1];
    return sqrt(dx * dx + dy * dy);
}

static double edge_weight(const spat_study *s, const spat_polar *from, double clearance, double d)
{
    if (d < clearance)
        return 1;
    double angle = spat_wedge_angle_inside(s->cone, from->at, fmax(d, 1e6 * s->window->slack));
    return angle > 1e-7 ? 2 * M_PI / angle : INFINITY;
}

static void add_pair(cell *to, double weight)
{
    to->weight += weight;
    to->pairs++;
}

/* No two points are nearer in the plane than over the cone, so one search serves both. */
static void count_by_distance(const census *c, size_t i, const scratch *own)
{
    const spat_study *s = c->study;
    const spat_polar *from = &c->sites->items[i];
    const spat_theta_axis *t = &s->opts.t;
    double slack = 4 * s->window->slack, clearance = spat_wedge_clearance(s->cone, from->at);
    size_t ring = class_of(&s->opts.r, from->r, slack);
    size_t n =
        ring < s->opts.r.n ? spat_cone_cells_near(&c->partners, from, own->found, own->d2) : 0;
    bool is_plane = s->opts.distance == SPAT_THETA_PLANE;
    for (size_t k = 0; k < n; k++) {
        size_t j = own->found[k];
        double d = is_plane ? plane_distance(from, &c->sites->items[j]) : sqrt(own->d2[k]);
        size_t lag = class_of(t, d, slack);
        if (j != i && lag < t->n)
            add_pair(&own->cells[ring * t->n + lag],
                     is_plane ? edge_weight(s, from, clearance, d) : 1);
    }
}

static void count_by_angle(const census *c, size_t i, const scratch *own)
{
    const spat_study *s = c->study;
    const spat_theta_opts *o = &s->opts;
    const spat_polar *from = &c->sites->items[i];
    bool is_plane = o->distance == SPAT_THETA_PLANE;
    double slack = 4 * s->window->slack, clearance = spat_wedge_clearance(s->cone, from->at);
    double period = is_plane ? 2 * M_PI : s->cone->opening;
    size_t ring = class_of(&o->r, from->r, slack);
    for (size_t j = 0; ring < o->r.n && j < c->sites->n; j++) {
        const spat_polar *to = &c->sites->items[j];
        double apart = fabs(from->angle - to->angle), blur = slack / from->r + slack / to->r;
        size_t arc = class_of(&o->theta, fmin(apart, period - apart) * s->unit, blur * s->unit);
        size_t other = arc < o->theta.n ? class_of(&o->s, to->r, slack) : o->s.n;
        if (j != i && other < o->s.n)
            add_pair(&own->cells[(ring * o->s.n + other) * o->theta.n + arc],
                     is_plane ? edge_weight(s, from, clearance, plane_distance(from, to)) : 1);
    }
}

static void count_task(void *job, size_t task, size_t worker)
{
    const census *c = job;
    const scratch *own = &c->workers[worker];
    bool is_k1 = c->study->opts.statistic == SPAT_THETA_K1;
    memset(own->cells, 0, c->study->nrows * sizeof *own->cells);
    size_t first = task * POINTS_PER_TASK;
    for (size_t i = first; i < spat_min(first + POINTS_PER_TASK, c->sites->nfrom); i++)
        (is_k1 ? count_by_distance : count_by_angle)(c, i, own);
}

static void add_cells(cell *to, const cell *from, size_t n)
{
    for (size_t k = 0; k < n; k++) {
        to[k].weight += from[k].weight;
        to[k].pairs += from[k].pairs;
    }
}

static void merge_task(void *job, size_t task, size_t worker)
{
    (void)task;
    const census *c = job;
    add_cells(c->total, c->workers[worker].cells, c->study->nrows);
}

/* The axes of the table, with the last the fastest. */
static size_t list_axes(const spat_theta_opts *o, const spat_theta_axis *axes[3])
{
    bool is_k1 = o->statistic == SPAT_THETA_K1;
    axes[0] = &o->r;
    axes[1] = is_k1 ? &o->t : &o->s;
    axes[2] = &o->theta;
    return is_k1 ? 2 : 3;
}

static void cumulate(const spat_study *s, cell *cells)
{
    const spat_theta_axis *axes[3];
    size_t stride = s->nrows;
    for (size_t a = 0, naxes = list_axes(&s->opts, axes); a < naxes; a++) {
        stride /= axes[a]->n;
        for (size_t run = 0; run < s->nrows / stride; run++)
            if (run % axes[a]->n)
                add_cells(cells + run * stride, cells + (run - 1) * stride, stride);
    }
}

static bool index_partners(census *c, spat_pool *pool)
{
    const spat_study *s = c->study;
    const spat_polars *sites = c->sites;
    double reach = s->opts.t.items[s->opts.t.n - 1] + 8 * s->window->slack;
    if (!spat_cone_cells_init(&c->partners, s->cone, sites->items, sites->n, s->cone->radius, reach,
                              pool))
        return false;
    for (size_t j = sites->nfrom < sites->n ? sites->nfrom : 0; j < sites->n; j++)
        spat_cone_cells_add(&c->partners, j);
    return true;
}

/* NULL if memory ran out. */
static cell *take_census(const spat_study *s, const spat_polars *sites, const spat_context *ctx,
                         spat_pool *pool)
{
    size_t ntasks = spat_ceil_div(sites->nfrom, POINTS_PER_TASK),
           nworkers = spat_workers(ctx, ntasks);
    census c = {s, sites, .workers = SPAT_NEW(pool, nworkers, scratch),
                .total = SPAT_NEW(pool, s->nrows, cell)};
    for (size_t w = 0; c.workers && w < nworkers; w++)
        c.workers[w] = (scratch){SPAT_RAW(pool, s->nrows, cell), SPAT_RAW(pool, sites->n, size_t),
                                 SPAT_RAW(pool, sites->n, double)};
    if (pool->failed || (s->opts.statistic == SPAT_THETA_K1 && !index_partners(&c, pool)))
        return NULL;
    spat_parallel_ordered(ctx, ntasks, count_task, merge_task, &c);
    cumulate(s, c.total);
    return c.total;
}

/* The mean intensity within each value of an axis, or NaN where there is no point. */
static double *mean_intensities(const spat_study *s, const spat_polars *sites,
                                const spat_theta_axis *axis, spat_pool *pool)
{
    double *means = SPAT_NEW(pool, axis->n + 1, double), within = 0;
    for (size_t i = 0; means && i < sites->n; i++)
        means[class_of(axis, sites->items[i].r, 4 * s->window->slack)]++;
    for (size_t k = 0; means && k < axis->n; k++) {
        double r = axis->items[k];
        within += means[k];
        means[k] = within > 0 ? 2 * within / (s->cone->opening * r * r) : NAN;
    }
    return means;
}

static spat_status estimate(const spat_study *s, const spat_polars *sites, const spat_context *ctx,
                            double *values, double *pairs, spat_error *err)
{
    const spat_theta_opts *o = &s->opts;
    spat_pool pool = {0};
    bool is_star = o->statistic == SPAT_THETA_KSTAR;
    const cell *cells = take_census(s, sites, ctx, &pool);
    const double *inner = is_star ? mean_intensities(s, sites, &o->r, &pool) : NULL;
    const double *other = is_star ? mean_intensities(s, sites, &o->s, &pool) : NULL;
    spat_status st = !cells || pool.failed ? spat_no_memory(err) : SPAT_OK;
    /* The edge weights restore the partners, so only the first point needs the sector's share. */
    double factor = pow(2 * M_PI / s->cone->opening, o->factor == SPAT_THETA_PRINTED ? 2 : 1);
    for (size_t k = 0; st == SPAT_OK && k < s->nrows; k++) {
        values[k] = isinf(cells[k].weight) ? NAN : factor * cells[k].weight;
        if (inner && other)
            values[k] /= inner[k / o->theta.n / o->s.n] * other[k / o->theta.n % o->s.n];
        if (pairs)
            pairs[k] = cells[k].pairs;
    }
    spat_pool_release(&pool);
    return st;
}

static spat_status measure(const spat_study *s, const spat_polars *sites, const spat_context *ctx,
                           double *values, spat_error *err)
{
    return estimate(s, sites, ctx, values, NULL, err);
}

static spat_status lay_rows(spat_study *s, const char *const *names, spat_theta_summary *out,
                            spat_error *err)
{
    const spat_theta_axis *axes[3];
    size_t naxes = list_axes(&s->opts, axes);
    double nrows = 1;
    for (size_t a = 0; a < naxes; a++)
        nrows *= (double)axes[a]->n;
    if (nrows > SPAT_MAX_THETA_ROWS)
        return spat_fail(err, SPAT_EOPTION, "the table would have %.0f rows; the most is %d", nrows,
                         SPAT_MAX_THETA_ROWS);
    size_t stride = s->nrows = out->nrows = (size_t)nrows;
    for (size_t a = 0; a < naxes; a++) {
        double *column = spat_study_column(s, out, names[a], false);
        stride /= axes[a]->n;
        for (size_t k = 0; column && k < out->nrows; k++)
            column[k] = axes[a]->items[k / stride % axes[a]->n];
    }
    return s->pool.failed ? spat_no_memory(err) : SPAT_OK;
}

static spat_status radial_axis(spat_study *s, spat_theta_axis *axis, const char *name,
                               spat_error *err)
{
    double radius = s->cone->radius;
    spat_status st = spat_study_axis(s, axis, name, radius, s->opts.steps, false, err);
    if (st == SPAT_OK && axis->items[axis->n - 1] > radius)
        return spat_fail(err, SPAT_EOPTION, "--%s goes beyond the window's radius, %g", name,
                         radius);
    return st;
}

static spat_status fill(spat_study *s, const char *name, spat_theta_summary *out, spat_error *err)
{
    double *values = spat_study_column(s, out, name, false);
    double *pairs = spat_study_column(s, out, "pairs", true);
    s->measure = measure;
    spat_status st =
        s->pool.failed ? spat_no_memory(err) : estimate(s, &s->data, &s->ctx, values, pairs, err);
    if (st == SPAT_OK && isnan(values[out->nrows - 1]) && pairs[out->nrows - 1] > 0)
        spat_note(&s->ctx, SPAT_WARNING,
                  "%s is NA where a pair spans the whole window, as its edge weight is infinite; "
                  "take shorter distances, or --distance cone",
                  name);
    return st == SPAT_OK ? spat_study_prepare_trial(s, values, out, err) : st;
}

spat_status spat_theta_k1(spat_study *s, spat_theta_summary *out, spat_error *err)
{
    spat_theta_opts *o = &s->opts;
    double crowded = sqrt(DEFAULT_NEIGHBOURS * s->window->measure / (M_PI * (double)s->data.n));
    double tmax = o->tmax != 0 ? o->tmax : fmin(s->cone->radius / 5, crowded);
    if (!o->distance)
        o->distance = s->data.nfrom < s->data.n ? SPAT_THETA_CONE : SPAT_THETA_PLANE;
    spat_status st = radial_axis(s, &o->r, "r", err);
    if (st == SPAT_OK)
        st = spat_study_axis(s, &o->t, "t", tmax, o->steps, false, err);
    if (st == SPAT_OK)
        st = lay_rows(s, (const char *const[]){"r", "t", NULL}, out, err);
    return st == SPAT_OK ? fill(s, "K1", out, err) : st;
}

static spat_status add_poisson_value(spat_study *s, spat_theta_summary *out, spat_error *err)
{
    const spat_theta_column *axes = out->columns;
    double *theo = spat_study_column(s, out, "theo", false);
    for (size_t k = 0; theo && k < out->nrows; k++)
        theo[k] =
            M_PI * axes[2].values[k] / s->unit * pow(axes[0].values[k] * axes[1].values[k], 2);
    return theo ? SPAT_OK : spat_no_memory(err);
}

spat_status spat_theta_kstar(spat_study *s, spat_theta_summary *out, spat_error *err)
{
    spat_theta_opts *o = &s->opts;
    if (s->data.n > SPAT_MAX_KSTAR_POINTS)
        return spat_fail(err, SPAT_EINVAL, "Kstar visits every pair, and takes at most %d points",
                         SPAT_MAX_KSTAR_POINTS);
    o->distance = o->distance ? o->distance : SPAT_THETA_CONE;
    double widest =
        fmin(s->cone->opening / (o->distance == SPAT_THETA_CONE ? 2 : 1), M_PI) * s->unit;
    spat_status st = radial_axis(s, &o->r, "r", err);
    if (st == SPAT_OK)
        st = radial_axis(s, &o->s, "s", err);
    if (st == SPAT_OK)
        st = spat_study_axis(s, &o->theta, "theta", widest / 2, o->steps, false, err);
    if (st == SPAT_OK && o->theta.items[o->theta.n - 1] > widest * (1 + 1e-6))
        st = spat_fail(err, SPAT_EOPTION, "--theta goes beyond %g, the widest angle of a pair",
                       widest);
    if (st == SPAT_OK)
        st = lay_rows(s, (const char *const[]){"r", "s", "theta"}, out, err);
    if (st == SPAT_OK)
        st = fill(s, "Kstar", out, err);
    return st == SPAT_OK ? add_poisson_value(s, out, err) : st;
}
