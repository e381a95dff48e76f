/* The tables of sample variograms. */
#include <math.h>

#include "core/memory.h"
#include "core/report.h"
#include "spatial/results.h"

enum { MOST_COLUMNS = 20 };

#define FIELD(label, rows, field, ndigits) \
    ((spat_column){                        \
        .name = (label), .number = &(rows)->field, .stride = sizeof *(rows), .digits = (ndigits)})

/* Constant columns, which end each row. */
typedef struct {
    size_t n;
    spat_column columns[2];
} labels;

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
static spat_status write_lags(spat_writer *writer, const spat_vgram *vg, const labels *last,
                              size_t first, size_t n, double *scratch, spat_error *err)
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
    for (size_t i = 0; i < last->n; i++)
        columns[width++] = last->columns[i];
    return spat_writer_rows(writer, columns, width, n, err);
}

static spat_status write_labelled(spat_writer *writer, const spat_vgram *vg, const labels *last,
                                  spat_error *err)
{
    size_t n = spat_writer_north_first(writer) ? vg->cells.count[0] : vg->n;
    spat_pool pool = {0};
    double *scratch = SPAT_RAW(&pool, 4 * n, double);
    spat_status st = scratch ? SPAT_OK : spat_no_memory(err);
    for (size_t end = vg->n; st == SPAT_OK && end > 0; end -= n)
        st = write_lags(writer, vg, last, end - n, n, scratch, err);
    spat_pool_release(&pool);
    return st;
}

spat_status spat_vgram_write(spat_writer *writer, const spat_vgram *vg, spat_error *err)
{
    return write_labelled(writer, vg, &(labels){0}, err);
}

spat_status spat_cross_vgram_write(spat_writer *writer, const spat_cross_vgram *cross,
                                   spat_error *err)
{
    spat_status st = SPAT_OK;
    for (size_t i = 0; st == SPAT_OK && i < cross->n; i++) {
        const spat_named_vgram *own = &cross->of[i];
        const labels last = {cross->form == SPAT_CROSS_PSEUDO ? 2 : 1,
                             {spat_constant_column("pair", own->pair),
                              spat_constant_column("form", own->is_cross ? "pseudo" : "direct")}};
        st = write_labelled(writer, &own->vgram, &last, err);
    }
    return st;
}

static size_t add_direction(spat_column *columns, size_t width, const spat_vgram_opts *opts,
                            const spat_cloud_pair *pairs)
{
    if (opts->nazimuths || opts->ndips)
        columns[width++] = FIELD("azimuth", pairs, azimuth, SPAT_EXACT_DIGITS);
    if (opts->ndips)
        columns[width++] = FIELD("dip", pairs, dip, SPAT_EXACT_DIGITS);
    return width;
}

static spat_status write_pairs(spat_writer *writer, const spat_column *columns, size_t width,
                               const spat_cloud_pair *pairs, size_t n, spat_error *err)
{
    if (n)
        spat_writer_seek(writer, pairs->place);
    return spat_writer_rows(writer, columns, width, n, err);
}

spat_status spat_cloud_write(spat_writer *writer, const spat_vgram_opts *opts,
                             const spat_cloud_pair *pairs, size_t n, spat_error *err)
{
    spat_column columns[MOST_COLUMNS] = {spat_constant_column("np", "1"),
                                         FIELD("dist", pairs, dist, 0),
                                         FIELD("gamma", pairs, gamma, 0)};
    size_t width = add_direction(columns, 3, opts, pairs);
    columns[width++] = FIELD("root", pairs, root, 0);
    columns[width++] = FIELD("line1", pairs, line[0], SPAT_EXACT_DIGITS);
    columns[width++] = FIELD("line2", pairs, line[1], SPAT_EXACT_DIGITS);
    return write_pairs(writer, columns, width, pairs, n, err);
}

spat_status spat_scatter_write(spat_writer *writer, const spat_vgram_opts *opts,
                               const spat_cloud_pair *pairs, size_t n, spat_error *err)
{
    spat_column columns[MOST_COLUMNS] = {
        FIELD("lag", pairs, lag, SPAT_EXACT_DIGITS), FIELD("dist", pairs, dist, 0),
        FIELD("tail", pairs, tail, 0), FIELD("head", pairs, head, 0)};
    size_t width = add_direction(columns, 4, opts, pairs);
    columns[width++] = FIELD("tail_line", pairs, tail_line, SPAT_EXACT_DIGITS);
    columns[width++] = FIELD("head_line", pairs, head_line, SPAT_EXACT_DIGITS);
    return write_pairs(writer, columns, width, pairs, n, err);
}

static size_t count_angles(double azimuth, double dip)
{
    return isnan(azimuth) ? 0 : isnan(dip) ? 1 : 2;
}

spat_status spat_fractal_write(spat_writer *writer, const spat_fractal *lines, size_t n,
                               spat_error *err)
{
    static const char *const terms[SPAT_FRACTAL_TERMS] = {"dimension", "hurst", "slope",
                                                          "intercept"};
    spat_status st = SPAT_OK;
    for (const spat_fractal *line = lines; line < lines + n; line++)
        for (size_t t = 0; st == SPAT_OK && t < SPAT_FRACTAL_TERMS; t++) {
            const spat_column columns[] = {
                spat_constant_column("term", terms[t]), FIELD("estimate", line, estimate[t], 0),
                FIELD("se", line, se[t], 0), FIELD("azimuth", line, azimuth, SPAT_EXACT_DIGITS),
                FIELD("dip", line, dip, SPAT_EXACT_DIGITS)};
            st = spat_writer_rows(writer, columns, 3 + count_angles(line->azimuth, line->dip), 1,
                                  err);
        }
    return st;
}

spat_status spat_irf_vgram_write(spat_writer *writer, const spat_irf_vgram *vg, spat_error *err)
{
    const spat_irf_lag *lags = vg->lags;
    const spat_column columns[] = {FIELD("np", lags, np, SPAT_EXACT_DIGITS),
                                   FIELD("dist", lags, dist, 0),
                                   FIELD("gamma", lags, gamma[0], 0),
                                   FIELD("linvariogram", lags, gamma[1], 0),
                                   FIELD("quadvariogram", lags, gamma[2], 0),
                                   FIELD("azimuth", lags, azimuth, SPAT_EXACT_DIGITS),
                                   FIELD("dip", lags, dip, SPAT_EXACT_DIGITS)};
    return spat_writer_rows(writer, columns, 5 + count_angles(lags->azimuth, lags->dip), vg->n,
                            err);
}
