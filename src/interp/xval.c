/* Cross-validation of an interpolator. */
#include <math.h>

#include "core/report.h"
#include "interp/interpolator.h"
#include "krige/validate.h"

typedef struct {
    spat_interp_opts opts;
    spat_tally tally;
} interpolation;

static spat_status predict(void *self, const spat_round *round, spat_error *err)
{
    interpolation *v = self;
    spat_interpolator *it;
    spat_status st = spat_interpolator_new(round->data, &v->opts, round->ctx, &it, err);
    if (st != SPAT_OK)
        return st;
    it->tally = v->tally;
    st = round->targets ? spat_interpolator_predict(it, round->targets, round->layers, err)
                        : spat_interp_run(it, NULL, round->wanted, round->layers, err);
    size_t n = round->targets ? round->targets->n : round->data->n;
    for (size_t i = spat_interpolator_layers(it, NULL) * n; i < 2 * n; i++)
        round->layers[i] = NAN;
    v->tally = it->tally;
    spat_interpolator_free(it);
    return st;
}

static spat_status report(void *self, bool is_part, const spat_context *ctx, spat_error *err)
{
    const interpolation *v = self;
    return spat_interp_report(&v->opts, &v->tally, is_part, ctx, err);
}

spat_status spat_interp_xval(const spat_points *data, const spat_interp_opts *interp_opts,
                             const spat_xval_opts *opts, const spat_context *ctx, spat_xval *out,
                             spat_error *err)
{
    *out = (spat_xval){0};
    interpolation v = {.opts = interp_opts ? *interp_opts : (spat_interp_opts){0}};
    spat_status st = spat_interp_check(&v.opts, err);
    if (st != SPAT_OK)
        return st;
    if (v.opts.gradient)
        return spat_fail(err, SPAT_EOPTION,
                         "--gradient needs targets; give --grid, --at or --point");
    const spat_validated method = {.self = &v,
                                   .duplicates = spat_interp_duplicates(&v.opts),
                                   .takes_repeats = spat_interp_takes_repeats(&v.opts),
                                   .predict = predict,
                                   .report = report};
    return spat_validate(data, &method, opts, ctx, out, err);
}
