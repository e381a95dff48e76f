/* Reads the table that vgram writes. */
#include <math.h>
#include <stdlib.h>

#include "core/report.h"
#include "io/table.h"
#include "spatial/read.h"

enum { NP, DIST, GAMMA, AZIMUTH, DIP, NCOLUMNS };

static spat_status find_columns(const spat_table *table, size_t columns[NCOLUMNS], spat_error *err)
{
    static const char *const names[NCOLUMNS] = {"np", "dist", "gamma", "azimuth", "dip"};
    static const char *const in_gstat[NCOLUMNS] = {"np", "dist", "gamma", "dir.hor", "dir.ver"};
    const char *source = spat_table_source(table);
    for (size_t c = 0; c < NCOLUMNS; c++) {
        columns[c] = spat_table_lookup(table, names[c]);
        if (columns[c] == SPAT_NO_COLUMN)
            columns[c] = spat_table_lookup(table, in_gstat[c]);
        if (c <= GAMMA && !spat_table_has_header(table) && spat_table_width(table) == 3)
            return spat_fail(err, SPAT_EINVAL,
                             "%s: there is no header; a sample variogram starts with np,dist,gamma",
                             source);
        if (c <= GAMMA && columns[c] == SPAT_NO_COLUMN)
            return spat_fail(
                err, SPAT_EINVAL,
                "%s: there is no column %s, so this is not a sample variogram; make one "
                "with vgram, whose columns are np,dist,gamma",
                source, names[c]);
    }
    if (spat_table_lookup(table, "correlation") != SPAT_NO_COLUMN)
        return spat_fail(err, SPAT_EINVAL,
                         "%s: this is a covariogram; run vgram without --covariogram", source);
    return SPAT_OK;
}

/* Adds the usable rows of a batch to the lags, and counts those with a missing value. */
static spat_status add_batch(const spat_table *table, size_t nrows, const size_t columns[NCOLUMNS],
                             spat_buffer *lags, size_t *skipped, spat_error *err)
{
    double(*rows)[NCOLUMNS] = calloc(nrows, sizeof *rows);
    spat_status st = rows ? SPAT_OK : spat_no_memory(err);
    for (size_t c = 0; st == SPAT_OK && c < NCOLUMNS; c++)
        if (columns[c] != SPAT_NO_COLUMN)
            st = spat_table_numbers(table, columns[c], rows[0] + c, NCOLUMNS, err);
    for (size_t i = 0; st == SPAT_OK && i < nrows; i++) {
        const double *r = rows[i];
        spat_lag lag = {r[NP], r[DIST], r[GAMMA], r[AZIMUTH], r[DIP], {0}};
        if (lag.np < 0 || lag.dist < 0)
            st = spat_fail(err, SPAT_EINVAL, "%s:%zu: np and dist cannot be negative",
                           spat_table_source(table), spat_table_line(table, i));
        else if (lag.np != 0 && isnan(r[NP] + r[DIST] + r[GAMMA] + r[AZIMUTH] + r[DIP]))
            ++*skipped;
        else if (lag.np > 0 && !spat_buffer_append(lags, &lag, sizeof lag))
            st = spat_no_memory(err);
    }
    free(rows);
    return st;
}

spat_status spat_vgram_read(spat_table *table, const spat_context *ctx, spat_vgram *out,
                            spat_error *err)
{
    size_t columns[NCOLUMNS] = {0}, nrows = 0, skipped = 0;
    spat_buffer lags = {0};
    spat_status st = find_columns(table, columns, err);
    while (st == SPAT_OK && (st = spat_table_next(table, &nrows, err)) == SPAT_OK && nrows)
        st = add_batch(table, nrows, columns, &lags, &skipped, err);
    *out = (spat_vgram){.n = lags.size / sizeof *out->lags,
                        .lags = (void *)lags.data,
                        .has_dip = columns[DIP] != SPAT_NO_COLUMN,
                        .variance = NAN};
    /* gstat writes a direction of 0 for a variogram that has none. */
    out->has_azimuth = spat_table_lookup(table, "azimuth") != SPAT_NO_COLUMN;
    for (size_t i = 0; i < out->n; i++)
        out->has_azimuth |= out->lags[i].azimuth != 0;

    if (st == SPAT_OK && out->n == 0)
        st = spat_fail(err, SPAT_EINVAL, "%s: the variogram has no classes",
                       spat_table_source(table));
    if (st == SPAT_OK && skipped)
        spat_note(ctx, SPAT_WARNING, "%s: skipped %zu row%s with a missing value",
                  spat_table_source(table), skipped, spat_plural(skipped));
    if (st != SPAT_OK)
        spat_vgram_free(out);
    return st;
}
