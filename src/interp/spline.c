/* Thin-plate splines and multiquadrics, which are kriging with a fixed model (section 3.4.5). */
#include <math.h>
#include <string.h>

#include "core/order.h"
#include "core/report.h"
#include "core/threads.h"
#include "geom/metric.h"
#include "geom/points.h"
#include "interp/interpolator.h"
#include "krige/kriger.h"
#include "model/covariance.h"
#include "model/model.h"

const char *spat_spline_advice(const spat_interp_opts *opts)
{
    return opts->method == SPAT_INTERP_TPS
               ? "some sites are too close for so stiff a surface; give a larger --smoothing or a "
                 "smaller --nmax, or merge such sites"
               : "some sites are too close for so smooth a surface; give a smaller --delta, or "
                 "merge such sites";
}

static spat_status add_structure(spat_model *model, const char *family, double psill,
                                 spat_error *err)
{
    spat_structure structure;
    spat_status st = spat_structure_init(&structure, family, strlen(family), err);
    structure.param[SPAT_PSILL] = psill;
    return st == SPAT_OK ? spat_model_add(model, &structure, err) : st;
}

static spat_status start_kriger(spat_interpolator *it, const spat_model *model, spat_error *err)
{
    const spat_interp_opts *o = &it->opts;
    const spat_krige_opts opts = {.trend = o->degree,
                                  .nmax = o->nmax,
                                  .nmin = o->nmin,
                                  .radius = o->radius,
                                  .sectors = o->sectors};
    spat_status st = spat_kriger_new(it->data, model, &opts, &it->ctx, &it->kriger, err);
    if (st == SPAT_ESINGULAR)
        return spat_fail(err, st, "%s: the system is too ill-conditioned to solve: %s",
                         spat_points_source(it->data), spat_spline_advice(o));
    return st;
}

/* The kriger would refuse too, but with advice on options of its own. */
static spat_status check_room(const spat_interpolator *it, spat_error *err)
{
    double n = (double)it->data->n;
    return spat_interp_is_local(&it->opts, it->data->n)
               ? SPAT_OK
               : spat_memory_check(n * n * sizeof(double), "one spline through all the data",
                                   "fit locally, with --nmax 50 for instance", err);
}

spat_status spat_prepare_tps(spat_interpolator *it, spat_error *err)
{
    /* By dimension and degree, the Green's function of the penalty: a family over a divisor. */
    static const struct {
        const char *family;
        double divisor;
    } green[3][2] = {{{"gc3", 12}, {"gc5", 240}},
                     {{"tps", 8 * M_PI}, {"tps4", 128 * M_PI}},
                     {{"lin", 8 * M_PI}, {"gc3", 96 * M_PI}}};
    int dim = it->data->dim, degree = it->opts.degree;
    double smoothing = it->opts.smoothing;
    spat_drift drift;
    spat_model *model = SPAT_NEW(&it->pool, 1, spat_model);
    spat_status st = model ? check_room(it, err) : spat_no_memory(err);
    if (st == SPAT_OK)
        st = spat_interp_drift(it, &drift, err);
    if (st == SPAT_OK)
        st = add_structure(model, green[dim - 1][degree - 1].family,
                           1 / green[dim - 1][degree - 1].divisor, err);
    if (st == SPAT_OK && !it->opts.has_smoothing)
        st = spat_choose_smoothing(it, model, &drift, &smoothing, err);
    if (st == SPAT_OK && smoothing > 0)
        st = add_structure(model, "err", smoothing, err);
    return st == SPAT_OK ? start_kriger(it, model, err) : st;
}

/* sqrt(h^2 + delta^2) - delta, without the cancellation. */
static double hyperboloid(double h, double delta)
{
    return h > 0 ? h * h / (hypot(h, delta) + delta) : 0;
}

static int in_any_dimension(double shape)
{
    (void)shape;
    return 3;
}

static const spat_family multiquadric = {.name = "multiquadric",
                                         .long_name = "multiquadric",
                                         .semivariance = hyperboloid,
                                         .kind = SPAT_KIND_UNBOUNDED,
                                         .form = SPAT_FORM_TABLE,
                                         .shape = {"delta", -1, INFINITY, 0, 0},
                                         .dimensions = in_any_dimension,
                                         .sphere_shape = NAN};

static spat_status median_spacing(const spat_interpolator *it, double *spacing, spat_error *err)
{
    spat_pool pool = {0};
    spat_search search;
    size_t n = it->data->n;
    const spat_search_rule nearest = {.nmax = 1, .radius = INFINITY};
    double *gaps = SPAT_NEW(&pool, n, double);
    spat_searcher *searcher = gaps && spat_search_init(&search, it->data, &nearest, &it->ctx, &pool)
                                  ? spat_searcher_new(&search, &pool)
                                  : NULL;
    for (size_t at = 0; searcher && at < n; at++) {
        double site[3], other[3];
        const size_t *found;
        spat_kdtree_site(&search.tree, at, site);
        if (spat_search_around(searcher, site, at, &found)) {
            spat_kdtree_site(&search.tree, *found, other);
            gaps[at] = spat_site_distance(0, site, other);
        }
    }
    if (searcher) {
        *spacing = spat_median(gaps, n);
        spat_note(&it->ctx, SPAT_DETAIL, "the sites' spacing gives --delta %.10g", *spacing);
    }
    spat_pool_release(&pool);
    return searcher ? SPAT_OK : spat_no_memory(err);
}

spat_status spat_prepare_multiquadric(spat_interpolator *it, spat_error *err)
{
    double delta = it->opts.delta;
    spat_model *model = SPAT_NEW(&it->pool, 1, spat_model);
    spat_status st = model ? check_room(it, err) : spat_no_memory(err);
    if (st == SPAT_OK && !it->opts.has_delta)
        st = median_spacing(it, &delta, err);
    if (st != SPAT_OK)
        return st;
    /* The kriger measures h in units of the data's extent. The slope has no effect. */
    const spat_structure structure = {
        .family = &multiquadric,
        .param = {[SPAT_PSILL] = 1,
                  [SPAT_SHAPE] = delta / spat_domain_of(it->data).extent,
                  [SPAT_RATIO] = 1,
                  [SPAT_RATIO2] = 1}};
    st = spat_model_add(model, &structure, err);
    return st == SPAT_OK ? start_kriger(it, model, err) : st;
}

spat_status spat_spline_run(spat_interpolator *it, const spat_points *targets, const bool *wanted,
                            double *layers, spat_error *err)
{
    spat_kriger *k = it->kriger;
    k->tally = it->tally;
    spat_status st = targets ? spat_kriger_predict(k, targets, layers, NULL, err)
                             : spat_kriger_leave_out(k, wanted, layers, layers + it->data->n, err);
    it->tally = k->tally;
    return st;
}
