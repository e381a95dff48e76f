/* The table of methods, their options, and setting one up. */
#include "interp/interpolator.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/report.h"
#include "core/threads.h"
#include "geom/delaunay.h"

#define NEAR " nmax nmin radius sectors "

/* clang-format off */
const spat_interp_kind spat_interp_kinds[] = {
    [SPAT_INTERP_IDW] = {"idw", spat_prepare_idw, .options = NEAR "power decay weighted-median "},
    [SPAT_INTERP_MEAN] = {"mean", spat_prepare_mean, NEAR, .smooths = true},
    [SPAT_INTERP_MEDIAN] = {"median", spat_prepare_median, NEAR, .smooths = true},
    [SPAT_INTERP_TIN] = {"tin", spat_prepare_mesh, "", .triangulates = true, .in_space_only = true},
    [SPAT_INTERP_NATURAL] = {"natural", spat_prepare_mesh, " c1 ", .triangulates = true, .in_space_only = true},
    [SPAT_INTERP_TPS] = {"tps", spat_prepare_tps, NEAR "degree smoothing ", 1, .smooths = true, .in_space_only = true},
    [SPAT_INTERP_MULTIQUADRIC] = {"multiquadric", spat_prepare_multiquadric, NEAR "delta ", .in_space_only = true},
    [SPAT_INTERP_LOCAL] = {"local", spat_prepare_polynomial, NEAR "degree bandwidth gradient ", 2, .smooths = true, .has_variance = true},
    [SPAT_INTERP_TREND] = {"trend", spat_prepare_polynomial, NEAR "degree ", 1, .smooths = true, .has_variance = true}};
/* clang-format on */

static spat_status check_each_option(const spat_interp_opts *o, spat_error *err)
{
    const spat_interp_kind *kind = &spat_interp_kinds[o->method];
    const struct {
        const char *name;
        bool given;
        double value;
    } options[] = {{"power", o->power != 0, o->power},
                   {"decay", o->decay != 0, o->decay},
                   {"weighted-median", o->weighted_median, 0},
                   {"c1", o->c1, 0},
                   {"degree", o->has_degree, o->degree},
                   {"smoothing", o->has_smoothing, o->smoothing},
                   {"delta", o->has_delta, o->delta},
                   {"bandwidth", o->bandwidth != 0, o->bandwidth},
                   {"gradient", o->gradient, 0},
                   {"nmax", o->nmax > 0, 0},
                   {"nmin", o->nmin > 0, 0},
                   {"radius", o->radius != 0, o->radius},
                   {"sectors", o->sectors > 0, 0}};
    for (size_t i = 0; i < sizeof options / sizeof *options; i++) {
        char word[32];
        snprintf(word, sizeof word, " %s ", options[i].name);
        if (options[i].given && !strstr(kind->options, word))
            return spat_fail(err, SPAT_EOPTION, "--%s and --method %s do not go together",
                             options[i].name, kind->name);
        if (options[i].given && !(options[i].value >= 0 && options[i].value <= SPAT_MAX_MAGNITUDE))
            return spat_fail(err, SPAT_EOPTION, "--%s is %g; it must be from 0 to %g",
                             options[i].name, options[i].value, SPAT_MAX_MAGNITUDE);
    }
    return SPAT_OK;
}

static const char *conflict_in(const spat_interp_opts *o)
{
    bool is_constant = o->has_degree && o->degree == 0;
    if (o->power > 0 && o->decay > 0)
        return "--power and --decay do not go together; give one of them";
    if (o->has_degree && o->degree > 2)
        return "--degree must be 0, 1 or 2";
    if (is_constant && o->method == SPAT_INTERP_TPS)
        return "--method tps needs --degree 1 or 2";
    if (is_constant && o->gradient)
        return "--gradient needs --degree 1 or 2";
    if (o->nmax && o->nmin > o->nmax)
        return "--nmin is above --nmax";
    if (o->sectors && !o->nmax)
        return "--sectors shares out --nmax, so give that too";
    if (o->sectors == 1 || o->sectors > SPAT_MAX_SECTORS)
        return "--sectors must be from 2 to 64";
    return NULL;
}

spat_status spat_interp_check(const spat_interp_opts *opts, spat_error *err)
{
    if ((unsigned)opts->method > SPAT_INTERP_TREND)
        return spat_fail(err, SPAT_EOPTION, "there is no method %d", (int)opts->method);
    spat_status st = check_each_option(opts, err);
    const char *conflict = conflict_in(opts);
    if (st == SPAT_OK && conflict)
        return spat_fail(err, SPAT_EOPTION, "%s", conflict);
    return st == SPAT_OK && spat_interp_kinds[opts->method].triangulates
               ? spat_delaunay_available(err)
               : st;
}

static spat_status check_data(const spat_points *data, const spat_interp_opts *o, spat_error *err)
{
    const spat_interp_kind *kind = &spat_interp_kinds[o->method];
    if (data->ncovariates || data->error)
        return spat_fail(err, SPAT_EOPTION,
                         "these methods take no covariates or errors; use krige");
    if (kind->in_space_only && data->sphere_radius > 0)
        return spat_fail(err, SPAT_EOPTION,
                         "--lonlat and --method %s do not go together; project the coordinates",
                         kind->name);
    if (kind->triangulates && data->dim > 2)
        return spat_fail(err, SPAT_EOPTION, "--method %s takes one or two --coords, not three",
                         kind->name);
    if (data->dim == 1 && o->sectors > 2)
        return spat_fail(err, SPAT_EOPTION, "--sectors must be 2 on a line");
    if (o->nmax > SPAT_MAX_NEIGHBOURS && o->nmax < data->n)
        return spat_fail(err, SPAT_EOPTION, "--nmax may be at most %d", SPAT_MAX_NEIGHBOURS);
    return SPAT_OK;
}

bool spat_interp_takes_repeats(const spat_interp_opts *opts)
{
    bool interpolates = opts->has_smoothing && opts->smoothing == 0;
    return (spat_interp_kinds[opts->method].smooths && !interpolates) || opts->decay > 0;
}

spat_duplicates spat_interp_duplicates(const spat_interp_opts *opts)
{
    return opts->duplicates || spat_interp_takes_repeats(opts) ? opts->duplicates
                                                               : SPAT_DUPLICATES_AVERAGE;
}

static spat_status prepare(spat_interpolator *it, const spat_points *data, spat_error *err)
{
    spat_interp_opts *opts = &it->opts;
    spat_status st = spat_interp_check(opts, err);
    if (st == SPAT_OK)
        st = check_data(data, opts, err);
    if (st == SPAT_OK)
        st = spat_merge_duplicates(data, spat_interp_takes_repeats(opts),
                                   spat_interp_duplicates(opts), &it->ctx, &it->merged, err);
    if (st != SPAT_OK)
        return st;
    const spat_interp_kind *kind = &spat_interp_kinds[opts->method];
    it->data = &it->merged.pts;
    it->kernels = spat_kernels_select(it->ctx.isa);
    opts->degree = opts->has_degree ? opts->degree : kind->degree;
    opts->power = opts->power > 0 ? opts->power : 2;
    return kind->prepare(it, err);
}

spat_status spat_interpolator_new(const spat_points *data, const spat_interp_opts *opts,
                                  const spat_context *ctx, spat_interpolator **out, spat_error *err)
{
    *out = calloc(1, sizeof **out);
    if (!*out)
        return spat_no_memory(err);
    (*out)->ctx = spat_context_resolve(ctx);
    (*out)->opts = opts ? *opts : (spat_interp_opts){0};
    spat_status st = prepare(*out, data, err);
    if (st != SPAT_OK) {
        spat_interpolator_free(*out);
        *out = NULL;
    }
    return st;
}

void spat_interpolator_free(spat_interpolator *it)
{
    if (!it)
        return;
    spat_kriger_free(it->kriger);
    spat_merged_free(&it->merged);
    spat_pool_release(&it->pool);
    free(it);
}

size_t spat_interpolator_layers(const spat_interpolator *it, const char *const **names)
{
    static const char *const all[SPAT_INTERP_MAX_LAYERS] = {"pred", "var", "slope_x", "slope_y",
                                                            "slope_z"};
    if (names)
        *names = all;
    if (it->opts.gradient)
        return 2 + (size_t)it->data->dim;
    return spat_interp_kinds[it->opts.method].has_variance ? 2 : 1;
}
