/* Cross-validation of kriging. */
#include <math.h>
#include <stdlib.h>

#include "core/report.h"
#include "geom/metric.h"
#include "krige/predictor.h"
#include "krige/validate.h"

typedef struct {
    const spat_variables *variables;
    const spat_comodel *models;
    spat_predict_opts opts;
    bool whole_sites, shows_edits;
    spat_tally tally;
    size_t unbacked;
} kriging;

/* The data that are not at a site of the targets. */
static spat_status away_from(const spat_points *data, const spat_points *targets,
                             const spat_context *ctx, spat_points *out, spat_error *err)
{
    spat_pool pool = {0};
    spat_search search;
    size_t *rows = SPAT_RAW(&pool, data->n, size_t), n = 0;
    bool ok =
        rows && spat_search_init(&search, targets,
                                 &(spat_search_rule){.nmax = 1, .radius = INFINITY}, ctx, &pool);
    for (size_t i = 0; ok && i < data->n; i++) {
        double site[3];
        spat_site_of(data, i, site);
        if (spat_search_exact(&search, site) == SPAT_NO_POSITION)
            rows[n++] = i;
    }
    spat_status st = ok ? spat_points_subset(data, rows, n, out, err) : spat_no_memory(err);
    spat_pool_release(&pool);
    return st;
}

static void show_edits(const spat_predictor *p, double *edited)
{
    const spat_points *data = p->setup.variables;
    for (size_t i = 0; i < data->n; i++)
        edited[i] = data->value[i] == p->unedited[i]
                        ? p->merged->pts.value[i]
                        : spat_transform_back(p->recoded.transforms, data->value[i]);
}

static spat_status predict_from(kriging *v, const spat_variables *variables,
                                const spat_round *round, spat_error *err)
{
    spat_predictor *p = calloc(1, sizeof *p);
    if (!p)
        return spat_no_memory(err);
    p->ctx = *round->ctx;
    p->opts = v->opts;
    p->models = v->models;
    p->whole_sites = v->whole_sites;
    p->as_measured = true;
    const spat_krige_job job = {
        .targets = round->targets, .leave_out = !round->targets, .wanted = round->wanted};
    spat_status st = spat_predictor_prepare(p, variables, err);
    if (st == SPAT_OK && (st = spat_predictor_run(p, job, round->layers, err)) == SPAT_OK) {
        spat_tally_merge(&v->tally, spat_predictor_tally(p));
        v->unbacked += p->unbacked;
        if (v->shows_edits)
            show_edits(p, round->layers + p->nlayers * round->data->n);
    }
    spat_predictor_free(p);
    return st;
}

static spat_status predict(void *self, const spat_round *round, spat_error *err)
{
    kriging *v = self;
    spat_variables variables = *v->variables;
    spat_points kept[SPAT_MAX_VARIABLES] = {0};
    variables.of[0] = *round->data;
    spat_status st = SPAT_OK;
    for (size_t i = 1;
         st == SPAT_OK && v->whole_sites && round->targets && round->targets->n && i < variables.n;
         i++) {
        st = away_from(&variables.of[i], round->targets, round->ctx, &kept[i], err);
        variables.of[i] = kept[i];
    }
    if (st == SPAT_OK)
        st = predict_from(v, &variables, round, err);
    for (size_t i = 0; i < SPAT_MAX_VARIABLES; i++)
        spat_points_free(&kept[i]);
    return st;
}

static spat_status report(void *self, bool is_part, const spat_context *ctx, spat_error *err)
{
    const kriging *v = self;
    spat_warn_of_unbacked(v->unbacked, ctx);
    return spat_tally_report(&v->tally, is_part, ctx, err);
}

static const char *conflict_in(const kriging *v, const spat_xval_opts *opts)
{
    if (v->variables->n < 1 || v->variables->n > SPAT_MAX_VARIABLES)
        return "there may be 1 to 12 variables";
    if (v->opts.krige.vecchia && opts->shard.count)
        return "--vecchia predicts all targets together, so it has no shards";
    if (v->whole_sites && v->variables->n == 1)
        return "--whole-sites needs several columns in --value, and does not go with --collocated";
    return NULL;
}

spat_status spat_xval_predictor(const spat_variables *variables, const spat_comodel *models,
                                const spat_predict_opts *predict_opts, bool whole_sites,
                                const spat_xval_opts *opts, const spat_context *ctx, spat_xval *out,
                                spat_error *err)
{
    *out = (spat_xval){0};
    const spat_xval_opts chosen = opts ? *opts : (spat_xval_opts){0};
    kriging v = {.variables = variables, .models = models, .whole_sites = whole_sites};
    if (predict_opts)
        v.opts = *predict_opts;
    v.opts.no_variance = v.opts.diagnostics = false;
    v.shows_edits = v.opts.winsor > 0 && !chosen.folds && !chosen.test;
    const char *conflict = conflict_in(&v, &chosen);
    if (conflict)
        return spat_fail(err, SPAT_EOPTION, "%s", conflict);
    const spat_validated method = {
        .self = &v,
        .nfurther = spat_min(v.opts.recoding.nlevels, SPAT_MAX_LEVELS) + v.shows_edits,
        .duplicates = v.opts.krige.duplicates,
        .takes_repeats = spat_takes_repeats(variables, 0, models, v.opts.method),
        .predict = predict,
        .report = report};
    return spat_validate(variables->of, &method, &chosen, ctx, out, err);
}

spat_status spat_xval_compute(const spat_points *data, const spat_model *model,
                              const spat_krige_opts *krige_opts, const spat_xval_opts *opts,
                              const spat_context *ctx, spat_xval *out, spat_error *err)
{
    *out = (spat_xval){0};
    spat_comodel *models = NULL;
    const spat_predict_opts own = {.krige = krige_opts ? *krige_opts : (spat_krige_opts){0}};
    spat_status st = spat_comodel_add(&models, "", model, err);
    if (st == SPAT_OK)
        st = spat_xval_predictor(&(spat_variables){1, {*data}, {"value"}}, models, &own, false,
                                 opts, ctx, out, err);
    spat_comodel_free(models);
    return st;
}

double spat_xval_brier(const spat_xval *x, size_t further, double level)
{
    double sum = 0, n = 0;
    for (size_t i = 0; i < x->n; i++) {
        double miss = (x->observed[i] > level) - x->further[further * x->n + i];
        sum += isnan(miss) ? 0 : miss * miss;
        n += !isnan(miss);
    }
    return sum / n;
}
