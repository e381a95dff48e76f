#include "spatial/results.h"

#include <string.h>

#include "core/report.h"
#include "io/shard_format.h"

enum { MOST_COLUMNS = 16 };

static spat_column lag_column(const char *name, const double *first, int digits)
{
    return (spat_column){.name = name,
                         .number = first,
                         .stride = sizeof(spat_lag),
                         .digits = digits,
                         .is_layer = true};
}

static size_t lag_columns(const spat_vgram *vg, const spat_lag *lags, spat_column *columns)
{
    static const char *const box_names[] = {"min", "q1", "median", "q3", "max"};
    size_t width = 0;
    columns[width++] = lag_column("np", &lags->np, SPAT_EXACT_DIGITS);
    columns[width++] = lag_column("dist", &lags->dist, 0);
    columns[width] = lag_column("gamma", &lags->gamma, 0);
    columns[width++].is_main_layer = true;
    if (vg->has_azimuth)
        columns[width++] = lag_column("azimuth", &lags->azimuth, SPAT_EXACT_DIGITS);
    if (vg->has_dip)
        columns[width++] = lag_column("dip", &lags->dip, SPAT_EXACT_DIGITS);
    for (size_t i = 0; vg->has_boxes && i < 5; i++)
        columns[width++] = lag_column(box_names[i], &lags->box[i], 0);
    return width;
}

/* scratch has room for 4 n numbers. */
static spat_status write_lags(spat_writer *writer, const spat_vgram *vg, size_t first, size_t n,
                              double *scratch, spat_error *err)
{
    static const char *const names[] = {"dx", "dy", "dz"};
    double *const lag[3] = {scratch + n, scratch + 2 * n, scratch + 3 * n};
    spat_column columns[MOST_COLUMNS];
    size_t width = lag_columns(vg, vg->lags + first, columns);
    for (size_t i = 0; vg->is_covariogram && i < n; i++)
        scratch[i] = vg->lags[first + i].gamma / vg->variance;
    if (vg->is_covariogram)
        columns[width++] =
            (spat_column){.name = "correlation", .number = scratch, .is_layer = true};
    for (int d = 0; d < vg->cells.dim && d < 3; d++)
        columns[width++] =
            (spat_column){.name = names[d], .number = lag[d], .digits = SPAT_EXACT_DIGITS};
    if (vg->cells.dim)
        spat_grid_nodes(&vg->cells, false, first, n, lag);
    return spat_writer_rows(writer, columns, width, n, err);
}

spat_status spat_vgram_write(spat_writer *writer, const spat_vgram *vg, spat_error *err)
{
    size_t n = spat_writer_north_first(writer) ? vg->cells.count[0] : vg->n;
    spat_pool pool = {0};
    double *scratch = SPAT_RAW(&pool, 4 * n, double);
    spat_status st = scratch ? SPAT_OK : spat_no_memory(err);
    for (size_t end = vg->n; st == SPAT_OK && end > 0; end -= n)
        st = write_lags(writer, vg, end - n, n, scratch, err);
    spat_pool_release(&pool);
    return st;
}

typedef struct {
    spat_writer *writer;
    spat_record_kind kind;
    const spat_column *label; /* goes with the numbers at one place */
    uint64_t labelled;
} partial_output;

static spat_status write_partial(void *user, uint64_t place, const double *numbers, size_t n,
                                 spat_error *err)
{
    const partial_output *out = user;
    bool has_label = out->label && place == out->labelled;
    const spat_column columns[] = {{.name = "", .number = numbers},
                                   has_label ? *out->label : (spat_column){0}};
    spat_writer_seek(out->writer, place);
    return spat_writer_block(out->writer, out->kind, columns, 1 + (size_t)has_label, n, NULL, err);
}

spat_status spat_vgram_write_shard(spat_writer *writer, const spat_points *pts,
                                   const spat_vgram_opts *opts, bool as_map,
                                   const spat_context *ctx, spat_error *err)
{
    partial_output out = {.writer = writer, .kind = SPAT_RECORD_VGRAM};
    const spat_portion portion = {spat_writer_shard(writer), 0, write_partial, &out};
    return spat_vgram_portion(pts, opts, as_map, &portion, ctx, err);
}

static const char *test_name(const void *tests, size_t row, size_t index)
{
    (void)index;
    return ((const spat_test *)tests)[row].name;
}

spat_status spat_curve_write(spat_writer *writer, const spat_curve *curve,
                             const spat_column *leading, size_t n, spat_error *err)
{
    spat_column columns[MOST_COLUMNS];
    if (n > SPAT_MAX_LEADING)
        return spat_fail(err, SPAT_EOPTION, "a curve may follow at most %d columns",
                         SPAT_MAX_LEADING);
    for (size_t i = 0; i < n; i++)
        columns[i] = leading[i];
    const spat_test *tests = curve->tests;
    if (tests->name) {
        columns[n++] = (spat_column){.name = "test", .text = test_name, .owner = tests};
        columns[n++] = (spat_column){
            .name = "statistic", .number = &tests->statistic, .stride = sizeof *tests};
        columns[n++] = (spat_column){.name = "p", .number = &tests->p, .stride = sizeof *tests};
        return spat_writer_rows(writer, columns, n, SPAT_NTESTS, err);
    }
    columns[n++] = (spat_column){
        .name = "r", .number = curve->r, .digits = curve->r_is_listed ? SPAT_EXACT_DIGITS : 0};
    columns[n++] =
        (spat_column){.name = spat_statistic_name(curve->statistic), .number = curve->value};
    columns[n++] = (spat_column){.name = "theo", .number = curve->theo};
    if (curve->lo) {
        columns[n++] = (spat_column){.name = "lo", .number = curve->lo};
        columns[n++] = (spat_column){.name = "hi", .number = curve->hi};
    }
    return spat_writer_rows(writer, columns, n, curve->n, err);
}

spat_status spat_pattern_write_shard(spat_writer *writer, size_t number, const spat_column *group,
                                     const spat_pattern *pattern, const spat_window *window,
                                     const spat_pattern_opts *opts, const spat_null *null,
                                     const spat_context *ctx, spat_error *err)
{
    partial_output out = {writer, SPAT_RECORD_CURVES, group, number * (null ? null->nsim + 1 : 1)};
    const spat_portion portion = {spat_writer_shard(writer), out.labelled, write_partial, &out};
    return spat_pattern_portion(pattern, window, opts, null, &portion, ctx, err);
}

void spat_xval_summary_columns(const spat_xval_summary *s, spat_column *out)
{
    const spat_column columns[SPAT_SUMMARY_COLUMNS] = {
        {.name = "n", .number = &s->n, .digits = SPAT_EXACT_DIGITS},
        {.name = "me", .number = &s->me},
        {.name = "mae", .number = &s->mae},
        {.name = "rmse", .number = &s->rmse},
        {.name = "mean_z", .number = &s->mean_z},
        {.name = "rms_z", .number = &s->rms_z},
        {.name = "crps", .number = &s->crps},
        {.name = "coverage95", .number = &s->coverage95}};
    memcpy(out, columns, sizeof columns);
}

spat_status spat_xval_summary_write(spat_writer *writer, spat_xval_summary s, spat_error *err)
{
    spat_column columns[SPAT_SUMMARY_COLUMNS];
    spat_xval_summary_columns(&s, columns);
    return spat_writer_rows(writer, columns, SPAT_SUMMARY_COLUMNS, 1, err);
}

spat_status spat_xval_summary_write_shard(spat_writer *writer, const spat_xval *x, spat_error *err)
{
    const spat_column columns[] = {{.name = "", .number = x->residual},
                                   {.name = "", .number = x->var},
                                   {.name = "", .number = x->zscore}};
    return spat_writer_block(writer, SPAT_RECORD_SCORES, columns, 3, x->n, x->place, err);
}
