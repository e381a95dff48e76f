/* Cross-validation of kriging. */
#include "core/report.h"
#include "krige/kriger.h"
#include "krige/validate.h"
#include "model/model.h"

typedef struct {
    const spat_model *model;
    spat_krige_opts opts;
    spat_tally tally;
} kriging;

static spat_status predict(void *self, const spat_round *round, spat_error *err)
{
    kriging *v = self;
    spat_kriger *k;
    spat_status st = spat_kriger_new(round->data, v->model, &v->opts, round->ctx, &k, err);
    if (st != SPAT_OK)
        return st;
    if (*k->tally.cause && !*v->tally.cause)
        spat_append(v->tally.cause, sizeof v->tally.cause, "%s", k->tally.cause);
    k->tally = v->tally;
    size_t n = round->targets ? round->targets->n : round->data->n;
    double *pred = round->layers, *var = pred + n;
    st = round->targets ? spat_kriger_predict(k, round->targets, pred, var, err)
                        : spat_kriger_leave_out(k, round->wanted, pred, var, err);
    for (size_t i = 0; i < n; i++)
        var[i] += k->field.cov.error;
    v->tally = k->tally;
    spat_kriger_free(k);
    return st;
}

static spat_status report(void *self, bool is_part, const spat_context *ctx, spat_error *err)
{
    return spat_tally_report(&((kriging *)self)->tally, is_part, ctx, err);
}

spat_status spat_xval_compute(const spat_points *data, const spat_model *model,
                              const spat_krige_opts *krige_opts, const spat_xval_opts *opts,
                              const spat_context *ctx, spat_xval *out, spat_error *err)
{
    *out = (spat_xval){0};
    kriging v = {.model = model, .opts = krige_opts ? *krige_opts : (spat_krige_opts){0}};
    if (v.opts.vecchia && opts && opts->shard.count)
        return spat_fail(err, SPAT_EOPTION,
                         "--vecchia predicts all targets together, so it has no shards");
    const spat_validated method = {&v,      0,     v.opts.duplicates, spat_model_has_error(model),
                                   predict, report};
    return spat_validate(data, &method, opts, ctx, out, err);
}
