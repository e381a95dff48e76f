/* The estimators as a caller sees them: checks, set-up, and the method for a site. */
#include "intensity/estimator.h"

#include <stdlib.h>

#include "core/report.h"
#include "core/threads.h"
#include "geom/points.h"
#include "intensity/dirichlet.h"
#include "krige/duplicates.h"

enum { LEAF = 32 };
enum { TYPICAL_MAP = 40000 }; /* targets; their true number must not affect a result */

#define WIDEST_RATIO 1e9 /* of a bandwidth to the window's side, or the other way */

static bool has_kernel(spat_intensity_method method)
{
    return method == SPAT_INTENSITY_KERNEL || method == SPAT_INTENSITY_ADAPTIVE;
}

static bool has_neighbours(spat_intensity_method method)
{
    return method == SPAT_INTENSITY_NEAREST || method == SPAT_INTENSITY_ADAPTIVE;
}

static const char *conflict_among(const spat_intensity_opts *o)
{
    if (o->method > SPAT_INTENSITY_DIRICHLET || o->kernel > SPAT_SMOOTH_PRODUCT ||
        o->correction > SPAT_EDGE_NONE || o->rule > SPAT_BANDWIDTH_SCOTT)
        return "there is no such method, kernel, correction or rule";
    if (!(o->bandwidth >= 0))
        return "the bandwidth must be positive";
    if (o->method != SPAT_INTENSITY_KERNEL && (o->bandwidth > 0 || o->rule))
        return "--bandwidth is for --method kernel";
    if (!has_neighbours(o->method) && o->neighbours)
        return "--neighbours is for --method nearest and adaptive";
    if (!has_kernel(o->method) && o->kernel)
        return "--kernel is for --method kernel and adaptive";
    if (o->method == SPAT_INTENSITY_DIRICHLET && o->correction)
        return "Dirichlet tiles end at the window's edge, and take no --correction";
    if (o->method != SPAT_INTENSITY_KERNEL && o->correction == SPAT_EDGE_DIGGLE)
        return "--correction diggle needs one bandwidth for all points, so --method kernel";
    if (o->method == SPAT_INTENSITY_ADAPTIVE && o->neighbours == 1)
        return "the adaptive kernel needs at least 2 neighbours";
    return NULL;
}

spat_status spat_intensity_check(const spat_intensity_opts *opts, spat_error *err)
{
    const char *conflict = conflict_among(opts);
    return conflict ? spat_fail(err, SPAT_EOPTION, "%s", conflict) : SPAT_OK;
}

static bool is_planar(const spat_window *window)
{
    return window->dim == 2 && window->kind != SPAT_WINDOW_SPHERE;
}

static spat_status not_planar(spat_error *err)
{
    return spat_fail(err, SPAT_EOPTION,
                     "an intensity needs two planar coordinates; choose them with --coords, or "
                     "project longitude and latitude");
}

spat_status spat_intensity_grid(const spat_window *window, size_t cells, spat_grid *out,
                                spat_error *err)
{
    if (!is_planar(window))
        return not_planar(err);
    const double *low = window->bounds.low, *high = window->bounds.high;
    double step = fmax(high[0] - low[0], high[1] - low[1]) / (double)cells, nodes = 1;
    *out = (spat_grid){.dim = 2, .step = {step, step}, .count = {1, 1, 1}};
    for (int d = 0; d < 2; d++) {
        double count = ceil((high[d] - low[d]) / step * (1 - 1e-9));
        if (!((nodes *= count) <= SPAT_MAX_NODES && count > 0 && step > 1e3 * window->slack))
            return spat_fail(err, SPAT_EOPTION, "%zu cells along the window are too %s", cells,
                             cells ? "many" : "few");
        out->count[d] = (size_t)count;
        out->first[d] = (low[d] + high[d] - (count - 1) * step) / 2;
    }
    return SPAT_OK;
}

static spat_status check_points(const spat_intensity *e, spat_error *err)
{
    const spat_points *pts = e->pts;
    if (pts->dim != 2 || pts->sphere_radius > 0 || !is_planar(e->window))
        return not_planar(err);
    if (pts->value && !has_kernel(e->opts.method))
        return spat_fail(err, SPAT_EOPTION, "weights are for --method kernel and adaptive");
    if (pts->n == 0)
        return spat_fail(err, SPAT_EINVAL, "%s: there is no point in the window",
                         spat_points_source(pts));
    spat_status st = spat_sites_check(pts, err);
    for (size_t i = 0; st == SPAT_OK && i < pts->n; i++) {
        if (!spat_window_contains(e->window, (double[]){pts->coord[0][i], pts->coord[1][i], 0}))
            st = spat_fail(err, SPAT_EINVAL, "the point is outside the window");
        else if (pts->value && pts->value[i] < 0)
            st = spat_fail(err, SPAT_EINVAL, "the weight is %g; it may not be negative",
                           pts->value[i]);
        if (st != SPAT_OK)
            spat_error_at_point(err, pts, i);
    }
    return st;
}

static spat_status check_enough(const spat_intensity *e, bool leave_out, spat_error *err)
{
    size_t n = e->pts->n - leave_out, k = e->smoothness.neighbours;
    if (n == 0)
        return spat_fail(err, SPAT_EINVAL, "%s: the one point has no other to estimate it from",
                         spat_points_source(e->pts));
    if (n < k)
        return spat_fail(err, SPAT_EINVAL,
                         "%s: %zu neighbours are wanted, and there %s only %zu%s point%s; give "
                         "fewer --neighbours",
                         spat_points_source(e->pts), k, n == 1 ? "is" : "are", n,
                         leave_out ? " other" : "", spat_plural(n));
    return SPAT_OK;
}

static spat_status warn_of_coincidence(const spat_intensity *e, const char *effect, spat_error *err)
{
    const spat_points *pts = e->pts;
    spat_pool pool = {0};
    size_t *first = SPAT_RAW(&pool, pts->n, size_t), i = 0;
    size_t repeats = first ? spat_find_first_rows(pts, first) : pts->n;
    if (repeats && repeats < pts->n) {
        while (first[i] == i)
            i++;
        spat_note(&e->ctx, SPAT_WARNING,
                  "%s: %zu point%s with an earlier one (first on lines %zu and %zu); %s",
                  spat_points_source(pts), repeats, repeats == 1 ? " coincides" : "s coincide",
                  spat_points_line(pts, first[i]), spat_points_line(pts, i), effect);
    }
    spat_pool_release(&pool);
    return repeats < pts->n ? SPAT_OK : spat_no_memory(err);
}

static spat_status settle_bandwidth(spat_intensity *e, spat_error *err)
{
    spat_smoothness *s = &e->smoothness;
    s->bandwidth = e->opts.bandwidth;
    spat_status st = s->bandwidth > 0 ? SPAT_OK : spat_bandwidth_choose(e, err);
    if (st == SPAT_OK && s->ntried)
        st = warn_of_coincidence(e, "that makes the chosen bandwidth narrower", err);
    double side = spat_window_shortest_side(e->window);
    if (st == SPAT_OK && !(s->bandwidth <= side * WIDEST_RATIO &&
                           s->bandwidth >= fmax(side / WIDEST_RATIO, 1e3 * e->window->slack)))
        return spat_fail(err, SPAT_EINVAL,
                         "a bandwidth of %g is out of all scale with a window %g across; check its "
                         "units",
                         s->bandwidth, side);
    s->spread = s->bandwidth * e->shape->spread;
    return st;
}

static spat_status make_tiles(spat_intensity *e, spat_error *err)
{
    e->tiles = SPAT_RAW(&e->pool, e->pts->n, spat_dirichlet_tile);
    if (!e->tiles || !spat_dirichlet_tiles(&e->tree, e->window, &e->ctx, e->tiles))
        return spat_no_memory(err);
    for (size_t i = 0; i < e->pts->n; i++)
        if (!(e->tiles[i].area > 0) || isinf(1 / e->tiles[i].area)) {
            spat_error_set(err, SPAT_EINVAL,
                           "the point is so close to others that its tile is lost in rounding; "
                           "round the coordinates");
            spat_error_at_point(err, e->pts, i);
            return SPAT_EINVAL;
        }
    return warn_of_coincidence(e, "such points have equal shares of their tile", err);
}

static spat_status prepare(spat_intensity *e, spat_error *err)
{
    const spat_intensity_opts *o = &e->opts;
    e->shape = has_kernel(o->method) ? spat_shape_of(o->kernel) : &spat_flat_shape;
    size_t k = o->neighbours ? o->neighbours : spat_max((size_t)round(sqrt((double)e->pts->n)), 2);
    e->smoothness.neighbours = has_neighbours(o->method) ? k : 0;
    spat_status st = check_enough(e, false, err);
    if (st != SPAT_OK)
        return st;
    if (!spat_kdtree_build(&e->tree, e->pts, NULL, e->pts->n, NULL, LEAF, &e->ctx, &e->pool))
        return spat_no_memory(err);
    if (o->method == SPAT_INTENSITY_DIRICHLET)
        return make_tiles(e, err);
    if (o->method == SPAT_INTENSITY_KERNEL)
        st = settle_bandwidth(e, err);
    if (st == SPAT_OK && has_kernel(o->method) &&
        !spat_smoother_init(&e->smoother, e, e->smoothness.bandwidth, o->correction, e->pts->value))
        return spat_no_memory(err);
    return st;
}

spat_status spat_intensity_new(const spat_points *pts, const spat_window *window,
                               const spat_intensity_opts *opts, const spat_context *ctx,
                               spat_intensity **out, spat_error *err)
{
    spat_intensity *e = *out = calloc(1, sizeof *e);
    if (!e)
        return spat_no_memory(err);
    e->pts = pts;
    e->window = window;
    e->opts = opts ? *opts : (spat_intensity_opts){0};
    e->ctx = spat_context_resolve(ctx);
    e->kernels = spat_kernels_select(e->ctx.isa);
    spat_status st = spat_intensity_check(&e->opts, err);
    if (st == SPAT_OK)
        st = check_points(e, err);
    if (st == SPAT_OK)
        st = prepare(e, err);
    if (st != SPAT_OK) {
        spat_intensity_free(e);
        *out = NULL;
    }
    return st;
}

void spat_intensity_free(spat_intensity *e)
{
    if (!e)
        return;
    spat_pool_release(&e->smoother.pool);
    spat_pool_release(&e->pool);
    free(e);
}

const spat_smoothness *spat_intensity_smoothness(const spat_intensity *e)
{
    return &e->smoothness;
}

const spat_dirichlet_tile *spat_intensity_tiles(const spat_intensity *e)
{
    return e->tiles;
}

/* Infinite where all the neighbours are at the site. */
static double from_neighbours(const void *estimator, double *scratch, const double site[3],
                              size_t skip)
{
    const spat_intensity *e = estimator;
    double r = spat_neighbour_distance(e, scratch, site, skip);
    if (r <= e->window->slack)
        return INFINITY;
    double sum = e->opts.method == SPAT_INTENSITY_NEAREST
                     ? (double)e->smoothness.neighbours
                     : spat_sums_at(&e->smoother.sums, r, site, skip);
    double mass =
        e->opts.correction == SPAT_EDGE_NONE ? 1 : spat_mass_inside(e->window, e->shape, r, site);
    return sum * e->shape->peak / (r * r * mass);
}

static double from_tile(const void *estimator, double *scratch, const double site[3], size_t skip)
{
    const spat_intensity *e = estimator;
    size_t nearest = spat_kth_nearest(&e->tree, 1, site, skip, scratch).nearest;
    return 1 / e->tiles[e->tree.row[nearest]].area;
}

static spat_status check_finite(const spat_intensity *e, const spat_points *sites,
                                const double *values, spat_error *err)
{
    size_t i = 0, k = e->smoothness.neighbours;
    while (i < sites->n && !isinf(values[i]))
        i++;
    if (i == sites->n)
        return SPAT_OK;
    double x = sites->coord[0][i], y = sites->coord[1][i];
    if (k == 0)
        return spat_fail(err, SPAT_EINVAL,
                         "the intensity at %.10g,%.10g overflows; rescale the data", x, y);
    return spat_fail(err, SPAT_EINVAL,
                     "%s: %zu point%s exactly at %.10g,%.10g, so the intensity there is infinite; "
                     "give more --neighbours than coincide",
                     spat_points_source(e->pts), k, k == 1 ? " lies" : "s or more lie", x, y);
}

static spat_status estimate(spat_intensity *e, spat_sweep sweep, size_t nsites, double *out,
                            spat_error *err)
{
    spat_smoother *s = &e->smoother;
    bool is_fixed = e->opts.method == SPAT_INTENSITY_KERNEL;
    sweep.function = is_fixed ? spat_smoother_at : e->tiles ? from_tile : from_neighbours;
    sweep.user = is_fixed ? (const void *)s : e;
    if (is_fixed && s->correction == SPAT_EDGE_UNIFORM &&
        !spat_masses_expect(&s->masses, nsites, &e->ctx, &s->pool))
        return spat_no_memory(err);
    return spat_intensity_sweep(e, &sweep, &e->ctx, out)
               ? check_finite(e, sweep.targets ? sweep.targets : e->pts, out, err)
               : spat_no_memory(err);
}

spat_status spat_intensity_at(spat_intensity *e, const spat_points *targets, double *out,
                              spat_error *err)
{
    spat_status st = spat_targets_check(targets, e->pts, err);
    return st == SPAT_OK ? estimate(e, (spat_sweep){.targets = targets}, TYPICAL_MAP, out, err)
                         : st;
}

spat_status spat_intensity_at_data(spat_intensity *e, bool leave_out, double *out, spat_error *err)
{
    for (size_t i = 0; e->tiles && i < e->pts->n; i++)
        out[i] = 1 / e->tiles[i].area;
    if (e->tiles)
        return SPAT_OK;
    spat_status st = check_enough(e, leave_out, err);
    return st == SPAT_OK ? estimate(e, (spat_sweep){.leave_out = leave_out}, e->pts->n, out, err)
                         : st;
}
