/* Cross-validation of kriging. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/report.h"
#include "geom/metric.h"
#include "geom/points.h"
#include "krige/predictor.h"
#include "krige/validate.h"

/* Beyond so many data, to start afresh for each is slow, and one's rank hardly moves the others'.
 */
enum { MANY_DATA = 500 };

typedef struct {
    const spat_variables *variables;
    const spat_comodel *models;
    spat_predict_opts opts;
    bool whole_sites, shows_edits, has_folds;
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

/* Free *out whatever the outcome. */
static spat_status set_up(const kriging *v, const spat_variables *variables,
                          const spat_context *ctx, spat_predictor **out, spat_error *err)
{
    spat_predictor *p = *out = calloc(1, sizeof *p);
    if (!p)
        return spat_no_memory(err);
    p->ctx = *ctx;
    p->opts = v->opts;
    p->models = v->models;
    p->whole_sites = v->whole_sites;
    p->as_measured = true;
    return spat_predictor_prepare(p, variables, err);
}

static spat_status run(kriging *v, spat_predictor *p, const spat_round *round, spat_error *err)
{
    const spat_krige_job job = {
        .targets = round->targets, .leave_out = !round->targets, .wanted = round->wanted};
    spat_status st = spat_predictor_run(p, job, round->layers, err);
    spat_tally_merge(&v->tally, spat_predictor_tally(p));
    v->unbacked += p->unbacked;
    return st;
}

static spat_status predict_targets(kriging *v, const spat_round *round, spat_error *err)
{
    spat_variables variables = *v->variables;
    spat_points kept[SPAT_MAX_VARIABLES] = {0};
    variables.of[0] = *round->data;
    spat_status st = SPAT_OK;
    for (size_t i = 1; st == SPAT_OK && v->whole_sites && round->targets->n && i < variables.n;
         i++) {
        st = away_from(&variables.of[i], round->targets, round->ctx, &kept[i], err);
        variables.of[i] = kept[i];
    }
    spat_predictor *p = NULL;
    if (st == SPAT_OK && (st = set_up(v, &variables, round->ctx, &p, err)) == SPAT_OK)
        st = run(v, p, round, err);
    spat_predictor_free(p);
    for (size_t i = 0; i < SPAT_MAX_VARIABLES; i++)
        spat_points_free(&kept[i]);
    return st;
}

/* `rows` is room for those of the data. */
static spat_status predict_without(kriging *v, const spat_round *round, size_t held, size_t *rows,
                                   spat_error *err)
{
    size_t n = round->data->n;
    for (size_t i = 0; i + 1 < n; i++)
        rows[i] = i + (i >= held);
    spat_context quiet = spat_context_silent(round->ctx);
    quiet.progress = NULL;
    spat_points rest, target = {0};
    double results[2 + SPAT_MAX_LEVELS];
    spat_status st = spat_points_subset(round->data, rows, n - 1, &rest, err);
    if (st == SPAT_OK)
        st = spat_points_subset(round->data, &held, 1, &target, err);
    if (st == SPAT_OK)
        st = predict_targets(v, &(spat_round){&rest, &target, NULL, &quiet, results}, err);
    for (size_t layer = 0; st == SPAT_OK && layer < 2 + v->opts.recoding.nlevels; layer++)
        round->layers[layer * n + held] = results[layer];
    if (st != SPAT_OK)
        spat_error_prefix(err, "without line %zu", spat_points_line(round->data, held));
    spat_points_free(&target);
    spat_points_free(&rest);
    return st;
}

static spat_status leave_out_afresh(kriging *v, const spat_round *round, spat_error *err)
{
    size_t n = round->data->n, *rows = calloc(n, sizeof *rows);
    spat_status st = rows ? SPAT_OK : spat_no_memory(err);
    if (n > MANY_DATA && !v->has_folds)
        spat_note(round->ctx, SPAT_WARNING,
                  "each of the %zu data is predicted from scratch; --folds 10 is far faster", n);
    for (size_t i = 0; st == SPAT_OK && i < n; i++) {
        if (round->wanted[i])
            st = predict_without(v, round, i, rows, err);
        spat_progress(round->ctx, (double)i + 1, (double)n);
    }
    free(rows);
    return st;
}

/* Whether a datum would reach its own prediction through the preparation of the others: by their
 * editing, their ranks, or the polished mean in a back-transform. */
static bool must_start_afresh(const kriging *v, const spat_round *round)
{
    const spat_predict_opts *o = &v->opts;
    spat_transform_kind kind = o->recoding.transform.kind;
    if (o->winsor > 0 || (kind && o->krige.medpolish))
        return true;
    if (o->method == SPAT_PREDICT_GAUSSIAN && kind != SPAT_TRANSFORM_NORMAL)
        return false;
    if (round->data->n <= MANY_DATA || v->has_folds)
        return true;
    spat_note(round->ctx, SPAT_WARNING,
              "with more than %d data, their distribution is found once, from them all, which "
              "flatters the predictions a little; --folds finds it afresh",
              MANY_DATA);
    return false;
}

static spat_status leave_out(kriging *v, const spat_round *round, spat_error *err)
{
    spat_variables variables = *v->variables;
    variables.of[0] = *round->data;
    size_t n = round->data->n;
    spat_predictor *p;
    spat_status st = set_up(v, &variables, round->ctx, &p, err);
    bool afresh = st == SPAT_OK && must_start_afresh(v, round);
    if (st == SPAT_OK && v->shows_edits)
        memcpy(round->layers + p->nlayers * n, p->values, n * sizeof *p->values);
    if (st == SPAT_OK && !afresh)
        st = run(v, p, round, err);
    spat_predictor_free(p);
    return afresh ? leave_out_afresh(v, round, err) : st;
}

static spat_status predict(void *self, const spat_round *round, spat_error *err)
{
    return (round->targets ? predict_targets : leave_out)(self, round, err);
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
    if (v->opts.affine > 0 && !opts->test)
        return "--affine predicts blocks, and the data are points; give blocks with --test";
    if (v->opts.affine > 0 && spat_takes_repeats(v->variables, 0, v->models, SPAT_PREDICT_GAUSSIAN))
        return "--affine would shrink the error of the --test values too; leave out err and "
               "--error";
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
    v.has_folds = chosen.folds > 0;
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
