#include "variogram/setup.h"

#include <math.h>
#include <string.h>

#include "core/report.h"
#include "core/threads.h"
#include "geom/metric.h"
#include "geom/points.h"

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
    if (o->covariogram && o->cross == SPAT_CROSS_PSEUDO)
        return "--covariogram and --cross do not go together; give one of them";
    if (!spat_vgram_is_centred(o) && o->centre != SPAT_CENTRE_MEAN)
        return "--centre needs --covariogram or --cross pseudo";
    if (o->relative && (o->trend || pts->ncovariates))
        return "--relative divides by a mean, so it goes with neither --trend nor --covariates";
    if (o->boxes && o->estimator == SPAT_VGRAM_SLOPE)
        return "--boxes does not go with --estimator slope";
    return NULL;
}

spat_status spat_vgram_check_options(const spat_vgram_opts *opts, const spat_points *pts,
                                     spat_error *err)
{
    const char *conflict = conflict_in(opts, pts);
    return conflict ? spat_fail(err, SPAT_EOPTION, "%s", conflict) : SPAT_OK;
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

static spat_status add_zero_class(spat_vgram_setup *s, spat_error *err)
{
    double *breaks = SPAT_NEW(&s->pool, s->nclasses + 1, double);
    if (!breaks)
        return spat_no_memory(err);
    memcpy(breaks + 1, s->breaks, s->nclasses++ * sizeof *breaks);
    s->breaks = breaks;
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

static spat_status prepare_directions(spat_vgram_setup *s, bool is_ordered, spat_error *err)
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
    if (is_ordered)
        limits2[1] = 0;
    spat_pair_statistic statistic = o->covariogram                         ? SPAT_PAIR_PRODUCT
                                    : o->estimator == SPAT_VGRAM_CLASSICAL ? SPAT_PAIR_SQUARE
                                                                           : SPAT_PAIR_ROOT;
    for (size_t d = 0; d < s->ndirections; d++) {
        s->directions[d].rule = (spat_pair_rule){
            spat_site_dim(s->pts),    radius, statistic, NULL, limits2, s->nclasses,
            1 / s->breaks[is_ordered]};
        s->directions[d].cone.is_single = is_ordered;
        aim(s, d, &s->directions[d]);
    }
    return SPAT_OK;
}

spat_status spat_vgram_lay_out(spat_vgram_setup *s, const spat_points *sites,
                               const spat_vgram_opts *opts, bool is_ordered,
                               const spat_context *ctx, spat_error *err)
{
    s->pts = sites;
    s->opts = *opts;
    s->ctx = spat_context_resolve(ctx);
    s->kernels = spat_kernels_select(s->ctx.isa);
    s->slack = spat_distance_slack(sites);
    spat_status st = opts->nbreaks ? copy_breaks(s, err) : space_breaks(s, err);
    if (st == SPAT_OK && is_ordered)
        st = add_zero_class(s, err);
    if (st == SPAT_OK)
        st = prepare_directions(s, is_ordered, err);
    if (st == SPAT_OK && !is_ordered)
        spat_note(ctx, SPAT_DETAIL, "%zu classes up to distance %.10g", s->nclasses,
                  s->breaks[s->nclasses - 1]);
    return st;
}

spat_status spat_vgram_prepare(spat_vgram_setup *s, const spat_points *pts,
                               const spat_vgram_opts *opts, const spat_context *ctx,
                               spat_error *err)
{
    const spat_vgram_opts chosen = opts ? *opts : (spat_vgram_opts){0};
    spat_points used = *pts;
    *s = (spat_vgram_setup){0};
    spat_status st = spat_vgram_check_options(&chosen, pts, err);
    if (st == SPAT_OK)
        st = spat_vgram_values(&used, &chosen, ctx, &s->pool, &s->variance, err);
    if (st != SPAT_OK || (st = spat_vgram_lay_out(s, pts, &chosen, false, ctx, err)) != SPAT_OK)
        return st;
    s->value = used.value;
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

void spat_vgram_walk_from(const spat_vgram_setup *s, size_t tile, const spat_pair_walk *walk)
{
    if (s->heads)
        spat_walk_across(s->tiling, tile, s->heads, walk);
    else
        spat_walk_pairs(s->tiling, tile, walk);
}

const spat_tile *spat_vgram_partner(const spat_vgram_setup *s, size_t other)
{
    return spat_tiling_tile(s->heads ? s->heads : s->tiling, other);
}
