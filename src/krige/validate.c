/* Cross-validation: which data are held out. */
#include "krige/validate.h"

#include <math.h>

#include "core/random.h"
#include "core/report.h"
#include "core/threads.h"
#include "geom/points.h"
#include "krige/duplicates.h"

typedef struct {
    const spat_validated *method;
    size_t nlayers;
    spat_context ctx;
    spat_xval *out; /* with all the entries, until the end */
    spat_shard shard;
    bool *wanted; /* the shard's */
} validation;

/* rows NULL: 0 to n - 1. */
static spat_status allocate(validation *v, const spat_points *pts, const size_t *rows, bool folds,
                            spat_error *err)
{
    spat_pool pool = {0};
    spat_xval *out = v->out;
    size_t n = out->n = pts->n;
    v->wanted = SPAT_NEW(&pool, n, bool);
    out->place = SPAT_RAW(&pool, n, uint64_t);
    out->row = SPAT_RAW(&pool, n, size_t);
    out->pred = SPAT_NEW(&pool, v->nlayers * n, double);
    double **columns[] = {&out->observed, &out->residual, &out->zscore, &out->fold};
    for (size_t c = 0; c < (folds ? 4U : 3U); c++)
        *columns[c] = SPAT_RAW(&pool, n, double);
    if (!(out->storage = spat_pool_detach(&pool)))
        return spat_no_memory(err);
    for (size_t i = 0; i < n; i++) {
        out->row[i] = rows ? rows[i] : i;
        out->observed[i] = pts->value[i];
    }
    for (uint64_t end = 0, i = 0; (i = i < end ? i : spat_shard_next(v->shard, i, &end)) < n; i++)
        v->wanted[i] = true;
    return SPAT_OK;
}

static spat_status leave_out(const validation *v, const spat_points *data, spat_error *err)
{
    const spat_round round = {data, NULL, v->wanted, &v->ctx, v->out->pred};
    return v->method->predict(v->method->self, &round, err);
}

/* Predicts the m rows of the targets from the data. results has room for m in each layer. */
static spat_status predict_rows(validation *v, const spat_points *data, const spat_points *targets,
                                const size_t *rows, size_t m, const spat_context *ctx,
                                double *results, spat_error *err)
{
    spat_points held;
    spat_status st = spat_points_subset(targets, rows, m, &held, err);
    if (st == SPAT_OK)
        st = v->method->predict(v->method->self, &(spat_round){data, &held, NULL, ctx, results},
                                err);
    for (size_t layer = 0; st == SPAT_OK && layer < v->nlayers; layer++)
        for (size_t i = 0; i < m; i++)
            v->out->pred[layer * v->out->n + rows[i]] = results[layer * m + i];
    spat_points_free(&held);
    return st;
}

static spat_status predict_fold(validation *v, const spat_points *data, size_t fold, size_t *rows,
                                double *results, spat_error *err)
{
    size_t nrest = 0, nheld = 0;
    for (size_t i = 0; i < data->n; i++)
        if (v->out->fold[i] != (double)fold)
            rows[nrest++] = i;
    for (size_t i = 0; i < data->n; i++)
        if (v->out->fold[i] == (double)fold && v->wanted[i])
            rows[nrest + nheld++] = i;
    spat_context ctx = v->ctx;
    ctx.progress = NULL;
    if (fold > 1) /* the first has said what there is to say about the data */
        ctx.note = NULL;
    spat_points rest = {0};
    spat_status st = nheld ? spat_points_subset(data, rows, nrest, &rest, err) : SPAT_OK;
    if (st == SPAT_OK && nheld)
        st = predict_rows(v, &rest, data, rows + nrest, nheld, &ctx, results, err);
    spat_points_free(&rest);
    return st;
}

static spat_status predict_folds(validation *v, const spat_points *data, const spat_xval_opts *opts,
                                 spat_error *err)
{
    size_t n = data->n, folds = opts->folds;
    spat_pool pool = {0};
    size_t *rows = SPAT_RAW(&pool, n, size_t);
    double *results = SPAT_RAW(&pool, v->nlayers * spat_ceil_div(n, folds), double),
           *fold_of = v->out->fold;
    spat_status st = pool.failed ? spat_no_memory(err) : SPAT_OK;
    if (st == SPAT_OK) {
        spat_random random = spat_random_stream(opts->seed, 0);
        for (size_t i = 0; i < n; i++)
            rows[i] = i % folds + 1;
        spat_random_shuffle(&random, rows, n);
        for (size_t i = 0; i < n; i++)
            fold_of[i] = (double)rows[i];
    }
    if (st == SPAT_OK && folds == n)
        st = leave_out(v, data, err);
    for (size_t fold = 1; st == SPAT_OK && folds < n && fold <= folds; fold++) {
        st = predict_fold(v, data, fold, rows, results, err);
        spat_progress(&v->ctx, (double)fold, (double)folds);
    }
    spat_pool_release(&pool);
    return st;
}

static spat_status predict_own_data(validation *v, const spat_points *data,
                                    const spat_xval_opts *opts, spat_error *err)
{
    spat_merged merged;
    spat_status st = spat_merge_duplicates(data, v->method->takes_repeats, v->method->duplicates,
                                           &v->ctx, &merged, err);
    const spat_points *pts = &merged.pts;
    if (st == SPAT_OK && pts->n < spat_max(opts->folds, 2))
        st = spat_fail(err, SPAT_EINVAL, "%s: this needs at least %zu data, and there %s %zu",
                       spat_points_source(data), spat_max(opts->folds, 2),
                       pts->n == 1 ? "is" : "are", pts->n);
    if (st == SPAT_OK)
        st = allocate(v, pts, merged.rows, opts->folds > 0, err);
    if (st == SPAT_OK)
        st = opts->folds ? predict_folds(v, pts, opts, err) : leave_out(v, pts, err);
    spat_merged_free(&merged);
    return st;
}

static spat_status predict_test(validation *v, const spat_points *data, const spat_points *test,
                                spat_error *err)
{
    spat_status st = spat_points_check(test, err);
    if (st == SPAT_OK)
        st = allocate(v, test, NULL, false, err);
    spat_pool pool = {0};
    size_t *rows = SPAT_RAW(&pool, test->n, size_t), m = 0;
    double *results = SPAT_RAW(&pool, v->nlayers * test->n, double);
    if (st == SPAT_OK && pool.failed)
        st = spat_no_memory(err);
    for (size_t i = 0; st == SPAT_OK && i < test->n; i++)
        if (v->wanted[i])
            rows[m++] = i;
    if (st == SPAT_OK)
        st = predict_rows(v, data, test, rows, m, &v->ctx, results, err);
    spat_pool_release(&pool);
    return st;
}

static void close_up(const validation *v, const double *from, size_t n, double *to)
{
    for (size_t i = 0; from && i < n; i++)
        if (v->wanted[i])
            *to++ = from[i];
}

static void keep_wanted(const validation *v)
{
    spat_xval *x = v->out;
    size_t all = x->n;
    x->n = 0;
    for (size_t i = 0; i < all; i++)
        if (v->wanted[i]) {
            x->row[x->n] = x->row[i];
            x->place[x->n++] = i;
        }
    close_up(v, x->observed, all, x->observed);
    close_up(v, x->fold, all, x->fold);
    for (size_t layer = 0; layer < v->nlayers; layer++)
        close_up(v, x->pred + layer * all, all, x->pred + layer * x->n);
    x->var = x->pred + x->n;
    x->further = x->var + x->n;
    x->nfurther = v->method->nfurther;
}

static spat_status standardise(const validation *v, spat_error *err)
{
    spat_xval *x = v->out;
    size_t certain = 0, predicted = 0;
    keep_wanted(v);
    for (size_t i = 0; i < x->n; i++) {
        x->residual[i] = x->observed[i] - x->pred[i];
        x->zscore[i] = x->var[i] > 0 ? x->residual[i] / sqrt(x->var[i]) : NAN;
        certain += x->var[i] == 0;
        predicted += isnan(x->pred[i]) == 0;
    }
    if (!predicted && v->shard.count < 2)
        return spat_fail(err, SPAT_EINVAL,
                         "no datum has a prediction, so there is nothing to score");
    if (certain)
        spat_note(
            &v->ctx, SPAT_WARNING,
            "%zu of the predictions have variance 0, as at the site of a datum, and so no zscore",
            certain);
    return SPAT_OK;
}

spat_status spat_validate(const spat_points *data, const spat_validated *method,
                          const spat_xval_opts *opts, const spat_context *ctx, spat_xval *out,
                          spat_error *err)
{
    *out = (spat_xval){0};
    const spat_xval_opts chosen = opts ? *opts : (spat_xval_opts){0};
    if (chosen.folds == 1 || (chosen.folds && chosen.test))
        return spat_fail(err, SPAT_EOPTION,
                         "--folds must be at least 2, and does not go with --test");
    validation v = {.method = method,
                    .nlayers = 2 + method->nfurther,
                    .ctx = spat_context_resolve(ctx),
                    .out = out,
                    .shard = chosen.shard};
    spat_status st = chosen.test ? predict_test(&v, data, chosen.test, err)
                                 : predict_own_data(&v, data, &chosen, err);
    if (st == SPAT_OK)
        st = method->report(method->self, chosen.shard.count > 1, &v.ctx, err);
    if (st == SPAT_OK)
        st = standardise(&v, err);
    if (st != SPAT_OK)
        spat_xval_free(out);
    return st;
}

void spat_xval_free(spat_xval *xval)
{
    spat_pool_free(xval->storage);
    *xval = (spat_xval){0};
}
