#include "variogram/setup.h"

#include <math.h>
#include <string.h>

#include "core/linalg.h"
#include "core/order.h"
#include "core/report.h"
#include "core/threads.h"
#include "geom/metric.h"
#include "geom/points.h"
#include "model/drift.h"

static const char *conflict_in(const spat_vgram_opts *o, const spat_points *pts)
{
    bool directed = o->nazimuths || o->ndips;
    if (!(o->cutoff >= 0 && o->width >= 0 && o->bandwidth >= 0))
        return "the cutoff, width and bandwidth must be positive";
    if (o->nbreaks && (o->cutoff > 0 || o->nlags || o->width > 0))
        return "--breaks gives the classes, so leave out --cutoff, --lags and --width";
    if (o->cutoff > 0 && o->nlags && o->width > 0 &&
        fabs(o->width * (double)o->nlags / o->cutoff - 1) > 1e-9)
        return "--cutoff, --lags and --width disagree; give only two of them";
    if (!directed && (o->has_tolerance || o->bandwidth > 0))
        return "--tolerance and --bandwidth need --azimuth";
    if (o->has_tolerance && !(o->tolerance >= 0 && o->tolerance <= 90))
        return "--tolerance must be from 0 to 90 degrees";
    if (o->ndips && pts->dim < 3)
        return "--dip needs three coordinates; name them with --coords";
    if (directed && pts->dim < 2)
        return "--azimuth needs two or three coordinates";
    if (o->covariogram && (o->estimator != SPAT_VGRAM_CLASSICAL || o->boxes))
        return "--covariogram goes with neither --estimator nor --boxes";
    if (!o->covariogram && o->centre != SPAT_CENTRE_MEAN)
        return "--centre needs --covariogram";
    if (o->boxes && o->estimator == SPAT_VGRAM_SLOPE)
        return "--boxes does not go with --estimator slope";
    return NULL;
}

static spat_status too_many_classes(double count, spat_error *err)
{
    return spat_fail(err, SPAT_EOPTION, "that makes %.6g classes, and the limit is %d", count,
                     SPAT_MAX_CLASSES);
}

static spat_status copy_breaks(spat_vgram_setup *s, spat_error *err)
{
    const double *given = s->opts.breaks;
    for (size_t i = 0; i < s->opts.nbreaks; i++)
        if (!(i ? given[i] > given[i - 1] : given[i] >= 0))
            return spat_fail(err, SPAT_EOPTION,
                             "the breaks must rise from 0 or more, and %g does not", given[i]);
    size_t from_zero = given[0] == 0;
    s->nclasses = s->opts.nbreaks - from_zero;
    if (s->nclasses == 0)
        return spat_fail(err, SPAT_EOPTION, "the breaks need a limit above 0");
    if (s->nclasses > SPAT_MAX_CLASSES)
        return too_many_classes((double)s->nclasses, err);
    if (!(s->breaks = SPAT_RAW(&s->pool, s->nclasses, double)))
        return spat_no_memory(err);
    memcpy(s->breaks, given + from_zero, s->nclasses * sizeof *given);
    return SPAT_OK;
}

static spat_status space_breaks(spat_vgram_setup *s, spat_error *err)
{
    const spat_vgram_opts *o = &s->opts;
    double cutoff = o->cutoff > 0              ? o->cutoff
                    : o->width > 0 && o->nlags ? o->width * (double)o->nlags
                                               : spat_diagonal(s->pts) / 3;
    if (!(cutoff > 0))
        return spat_fail(err, SPAT_EINVAL, "%s: the data are all at one site",
                         spat_points_source(s->pts));
    double count = o->nlags       ? (double)o->nlags
                   : o->width > 0 ? ceil(cutoff / o->width * (1 - 1e-12))
                                  : 15;
    if (!(count <= SPAT_MAX_CLASSES))
        return too_many_classes(count, err);
    s->nclasses = spat_max((size_t)count, 1);
    if (!(s->breaks = SPAT_RAW(&s->pool, s->nclasses, double)))
        return spat_no_memory(err);
    double width = o->width > 0 ? o->width : cutoff / count;
    for (size_t c = 0; c < s->nclasses; c++)
        s->breaks[c] = c + 1 < s->nclasses ? width * (double)(c + 1) : cutoff;
    return SPAT_OK;
}

static spat_status prepare_values(spat_vgram_setup *s, spat_error *err)
{
    const spat_points *pts = s->pts;
    spat_drift drift;
    spat_status st = spat_drift_init(&drift, pts, s->opts.trend, &s->ctx, err);
    s->value = pts->value;
    if (st != SPAT_OK || (drift.nterms == 1 && !s->opts.covariogram))
        return st;

    double *residuals = SPAT_RAW(&s->pool, pts->n, double);
    double *copy = s->opts.centre == SPAT_CENTRE_MEDIAN ? SPAT_RAW(&s->pool, pts->n, double) : NULL;
    if (s->pool.failed)
        return spat_no_memory(err);
    if ((st = spat_drift_residuals(&drift, pts, residuals, err)) != SPAT_OK)
        return st;
    if (copy) {
        double median = spat_median(memcpy(copy, residuals, pts->n * sizeof *copy), pts->n);
        for (size_t i = 0; i < pts->n; i++)
            residuals[i] -= median;
    }
    s->value = residuals;
    s->variance = spat_dot(pts->n, residuals, residuals) / (double)pts->n;
    return SPAT_OK;
}

static void aim(const spat_vgram_setup *s, size_t index, spat_direction *direction)
{
    const spat_vgram_opts *o = &s->opts;
    size_t nazimuths = spat_max(o->nazimuths, 1);
    direction->azimuth = o->nazimuths ? o->azimuths[index % nazimuths] : o->ndips ? 0 : NAN;
    direction->dip = o->ndips ? o->dips[index / nazimuths] : NAN;
    if (isnan(direction->azimuth))
        return;
    spat_cone *cone = &direction->cone;
    spat_direction_axes(direction->azimuth, o->ndips ? direction->dip : 0, 0, cone->axes);
    double tolerance = o->has_tolerance ? o->tolerance
                       : nazimuths > 1  ? 90.0 / (double)nazimuths
                                        : 22.5;
    spat_sincos_degrees(tolerance, &cone->sine, &cone->cosine);
    cone->slack = s->slack;
    double width = spat_chord(s->pts->sphere_radius, o->bandwidth);
    cone->width2 = width > 0 ? pow(width + s->slack, 2) : INFINITY;
    direction->rule.cone = cone;
}

static spat_status prepare_directions(spat_vgram_setup *s, spat_error *err)
{
    const spat_vgram_opts *o = &s->opts;
    s->ndirections = spat_max(o->nazimuths, 1) * spat_max(o->ndips, 1);
    if (s->ndirections > SPAT_MAX_DIRECTIONS)
        return spat_fail(err, SPAT_EOPTION, "there are %zu directions, and the limit is %d",
                         s->ndirections, SPAT_MAX_DIRECTIONS);
    if (s->ndirections * s->nclasses > SPAT_MAX_CLASSES)
        return too_many_classes((double)(s->ndirections * s->nclasses), err);
    s->directions = SPAT_NEW(&s->pool, s->ndirections, spat_direction);
    double *limits2 = SPAT_RAW(&s->pool, s->nclasses + 1, double), radius = s->pts->sphere_radius;
    if (s->pool.failed)
        return spat_no_memory(err);

    limits2[0] = -1;
    for (size_t c = 0; c < s->nclasses; c++)
        limits2[c + 1] = pow(fmin(spat_chord(radius, s->breaks[c]) + s->slack, 1e140), 2);
    spat_pair_statistic statistic = o->covariogram                         ? SPAT_PAIR_PRODUCT
                                    : o->estimator == SPAT_VGRAM_CLASSICAL ? SPAT_PAIR_SQUARE
                                                                           : SPAT_PAIR_ROOT;
    for (size_t d = 0; d < s->ndirections; d++) {
        s->directions[d].rule = (spat_pair_rule){
            spat_site_dim(s->pts), radius, statistic, NULL, limits2, s->nclasses, 1 / s->breaks[0]};
        aim(s, d, &s->directions[d]);
    }
    return SPAT_OK;
}

spat_status spat_vgram_prepare(spat_vgram_setup *s, const spat_points *pts,
                               const spat_vgram_opts *opts, const spat_context *ctx,
                               spat_error *err)
{
    *s = (spat_vgram_setup){.pts = pts, .ctx = spat_context_resolve(ctx), .variance = NAN};
    s->opts = opts ? *opts : (spat_vgram_opts){0};
    s->kernels = spat_kernels_select(s->ctx.isa);
    const char *conflict = conflict_in(&s->opts, pts);
    if (conflict)
        return spat_fail(err, SPAT_EOPTION, "%s", conflict);
    spat_status st = spat_points_check(pts, err);
    if (st != SPAT_OK)
        return st;
    if (pts->n < 2)
        return spat_fail(err, SPAT_EINVAL, "%s: a variogram needs at least two data",
                         spat_points_source(pts));
    s->slack = spat_distance_slack(pts);

    st = s->opts.nbreaks ? copy_breaks(s, err) : space_breaks(s, err);
    if (st == SPAT_OK)
        st = prepare_directions(s, err);
    if (st == SPAT_OK)
        st = prepare_values(s, err);
    if (st != SPAT_OK)
        return st;
    spat_note(ctx, SPAT_DETAIL, "%zu classes up to distance %.10g", s->nclasses,
              s->breaks[s->nclasses - 1]);
    s->tiling = spat_tiling_new(pts, s->value, ctx, &s->pool);
    return s->tiling ? SPAT_OK : spat_no_memory(err);
}

spat_pair_walk spat_vgram_walk(const spat_direction *direction,
                               void (*visit)(void *user, size_t tile, size_t other), void *user)
{
    const spat_pair_rule *rule = &direction->rule;
    /* On a sphere the cone turns with each pair, so it cannot rule out a box. */
    return (spat_pair_walk){-1, rule->limits2[rule->nclasses],
                            rule->sphere_radius > 0 ? NULL : rule->cone, visit, user};
}
