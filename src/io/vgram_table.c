/* Reads the table that vgram writes. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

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

typedef struct {
    spat_table *table;
    size_t columns[NCOLUMNS], pairs, forms, ids;
    char id[SPAT_PAIR_NAME]; /* gstat's, of the first row */
    size_t n, skipped;
    char labels[SPAT_MAX_PAIRS][SPAT_PAIR_NAME];
    spat_buffer lags[SPAT_MAX_PAIRS];
    bool seen[2]; /* each form of cross variogram */
} reading;

static const char *text_at(const reading *r, size_t row, size_t column, const char *otherwise)
{
    const char *text =
        column == SPAT_NO_COLUMN ? otherwise : spat_table_text(r->table, row, column);
    return text ? text : "";
}

/* gstat's table does not say which form its cross variograms have. */
static spat_status check_id(reading *r, size_t row, spat_error *err)
{
    const char *id = text_at(r, row, r->ids, "");
    if (r->n == 0)
        snprintf(r->id, sizeof r->id, "%s", id);
    if (strncmp(id, r->id, sizeof r->id - 1) != 0)
        return spat_fail(
            err, SPAT_EINVAL,
            "the column id names several variograms; keep one, or name the column pair "
            "and label them A, B and A:B");
    return SPAT_OK;
}

static spat_status take_form(reading *r, size_t row, spat_error *err)
{
    const char *form = text_at(r, row, r->forms, "direct");
    bool is_pseudo = strcasecmp(form, "pseudo") == 0;
    if (!is_pseudo && strcasecmp(form, "direct") != 0)
        return spat_fail(err, SPAT_EINVAL, "the form is '%.40s'; it must be pseudo or direct",
                         form);
    r->seen[is_pseudo] = true;
    if (r->seen[!is_pseudo])
        return spat_fail(err, SPAT_EINVAL, "the cross variograms must be all pseudo, or none");
    return SPAT_OK;
}

static spat_status add_lag(reading *r, size_t row, const spat_lag *lag, spat_error *err)
{
    const char *label = text_at(r, row, r->pairs, "");
    if (r->pairs != SPAT_NO_COLUMN && (!*label || strlen(label) >= SPAT_PAIR_NAME))
        return spat_fail(err, SPAT_EINVAL, "the pair needs a name of 1 to %d letters",
                         SPAT_PAIR_NAME - 1);
    spat_status st = strchr(label, ':') ? take_form(r, row, err) : check_id(r, row, err);
    if (st != SPAT_OK)
        return st;
    size_t i = 0;
    while (i < r->n && strcasecmp(r->labels[i], label) != 0)
        i++;
    if (i == SPAT_MAX_PAIRS)
        return spat_fail(err, SPAT_EINVAL, "there are more than %d pairs", SPAT_MAX_PAIRS);
    if (i == r->n)
        memcpy(r->labels[r->n++], label, strlen(label) + 1);
    return spat_buffer_append(&r->lags[i], lag, sizeof *lag) ? SPAT_OK : spat_no_memory(err);
}

/* Adds the usable rows of a batch to the lags, and counts those with a missing value. */
static spat_status add_batch(reading *r, size_t nrows, spat_error *err)
{
    double(*rows)[NCOLUMNS] = calloc(nrows, sizeof *rows);
    spat_status st = rows ? SPAT_OK : spat_no_memory(err);
    for (size_t c = 0; st == SPAT_OK && c < NCOLUMNS; c++)
        if (r->columns[c] != SPAT_NO_COLUMN)
            st = spat_table_numbers(r->table, r->columns[c], rows[0] + c, NCOLUMNS, err);
    for (size_t i = 0; st == SPAT_OK && i < nrows; i++) {
        const double *v = rows[i];
        spat_lag lag = {
            .np = v[NP], .dist = v[DIST], .gamma = v[GAMMA], .azimuth = v[AZIMUTH], .dip = v[DIP]};
        if (lag.np < 0 || lag.dist < 0)
            st = spat_fail(err, SPAT_EINVAL, "np and dist cannot be negative");
        else if (lag.np != 0 && isnan(v[NP] + v[DIST] + v[GAMMA] + v[AZIMUTH] + v[DIP]))
            r->skipped++;
        else if (lag.np > 0)
            st = add_lag(r, i, &lag, err);
        if (st != SPAT_OK)
            spat_error_prefix(err, "%s:%zu", spat_table_source(r->table),
                              spat_table_line(r->table, i));
    }
    free(rows);
    return st;
}

/* The result takes over the lags. */
static spat_status hand_over(reading *r, spat_cross_vgram *out, spat_error *err)
{
    if (r->n == 0)
        return spat_fail(err, SPAT_EINVAL, "%s: the variogram has no classes",
                         spat_table_source(r->table));
    if (!(out->of = calloc(r->n, sizeof *out->of)))
        return spat_no_memory(err);
    out->form = r->seen[true] ? SPAT_CROSS_PSEUDO : SPAT_CROSS_INCREMENTS;
    /* gstat writes a direction of 0 for a variogram that has none. */
    bool has_azimuth = spat_table_lookup(r->table, "azimuth") != SPAT_NO_COLUMN;
    for (; out->n < r->n; out->n++) {
        spat_named_vgram *own = &out->of[out->n];
        memcpy(own->pair, r->labels[out->n], sizeof own->pair);
        own->is_cross = strchr(own->pair, ':') != NULL;
        own->vgram = (spat_vgram){.n = r->lags[out->n].size / sizeof(spat_lag),
                                  .lags = (void *)r->lags[out->n].data,
                                  .has_dip = r->columns[DIP] != SPAT_NO_COLUMN,
                                  .variance = NAN};
        r->lags[out->n].data = NULL;
        for (size_t i = 0; i < own->vgram.n; i++)
            has_azimuth |= own->vgram.lags[i].azimuth != 0;
    }
    for (size_t i = 0; i < out->n; i++)
        out->of[i].vgram.has_azimuth = has_azimuth;
    return SPAT_OK;
}

spat_status spat_cross_vgram_read(spat_table *table, const spat_context *ctx, spat_cross_vgram *out,
                                  spat_error *err)
{
    *out = (spat_cross_vgram){0};
    reading *r = calloc(1, sizeof *r);
    if (!r)
        return spat_no_memory(err);
    r->table = table;
    r->pairs = spat_table_lookup(table, "pair");
    r->forms = spat_table_lookup(table, "form");
    bool is_gstat =
        r->pairs == SPAT_NO_COLUMN && spat_table_lookup(table, "dir.hor") != SPAT_NO_COLUMN;
    r->ids = is_gstat ? spat_table_lookup(table, "id") : SPAT_NO_COLUMN;
    size_t nrows = 0;
    spat_status st = find_columns(table, r->columns, err);
    while (st == SPAT_OK && (st = spat_table_next(table, &nrows, err)) == SPAT_OK && nrows)
        st = add_batch(r, nrows, err);
    if (st == SPAT_OK)
        st = hand_over(r, out, err);
    if (st == SPAT_OK && r->skipped)
        spat_note(ctx, SPAT_WARNING, "%s: skipped %zu row%s with a missing value",
                  spat_table_source(table), r->skipped, spat_plural(r->skipped));
    for (size_t i = 0; i < r->n; i++)
        free(r->lags[i].data);
    free(r);
    return st;
}

spat_status spat_vgram_read(spat_table *table, const spat_context *ctx, spat_vgram *out,
                            spat_error *err)
{
    *out = (spat_vgram){0};
    spat_cross_vgram all;
    spat_status st = spat_cross_vgram_read(table, ctx, &all, err);
    if (st == SPAT_OK && (all.n > 1 || all.of->is_cross))
        st = spat_fail(err, SPAT_EINVAL,
                       "%s: the table is of several variables; keep the rows of one",
                       spat_table_source(table));
    if (st == SPAT_OK) {
        *out = all.of->vgram;
        all.of->vgram = (spat_vgram){0};
    }
    spat_cross_vgram_free(&all);
    return st;
}
