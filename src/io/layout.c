/* Finds the titles, the header and the decimal mark. When in doubt a row counts as data, so that a
 * mistake in it is reported and not passed over. */
#include "io/layout.h"

#include <stdio.h>
#include <string.h>

#include "core/report.h"
#include "io/names.h"
#include "io/points_wkt.h"

/* A column is numeric if no more of its cells, from row `from` on, are text than are numbers. */
static void find_numeric(const spat_sample *sample, size_t from, bool *numeric, size_t width)
{
    for (size_t c = 0; c < width; c++) {
        size_t numbers = 0, texts = 0;
        for (const spat_sample_row *row = sample->rows + from; row < sample->rows + sample->n;
             row++) {
            if (c >= row->count.total || spat_cell_is_missing(row->cells[c]))
                continue;
            /* "<0.5" is a mistake in a numeric column, and no reason to pass that column over. */
            const char *cell = row->cells[c];
            bool is_number = spat_looks_numeric(cell + (*cell == '<' || *cell == '>'));
            numbers += is_number;
            texts += !is_number && (from > 0 || numbers > 0);
        }
        numeric[c] = numbers > 0 && numbers >= texts;
    }
}

static bool names_coordinates(const spat_sample_row *row)
{
    for (size_t c = 0; c < row->count.used; c++)
        if (spat_names_coordinate(row->cells[c]))
            return true;
    return false;
}

static bool is_data(const spat_sample *sample, const spat_sample_row *row, const bool *numeric)
{
    bool in_line = row->count.total == sample->width, any_numeric = false, coordinate = false;
    size_t numbers = 0, words = 0;
    for (size_t c = 0; c < row->count.total; c++) {
        const char *cell = row->cells[c];
        bool should_be_number = c < sample->width && numeric[c];
        any_numeric |= should_be_number;
        if (spat_cell_is_missing(cell) || (in_line && !should_be_number))
            continue;
        if (spat_looks_numeric(cell))
            numbers++;
        else if (!in_line || !strchr("0123456789+-.<>", *cell)) /* not a mistyped number */
            words++;
        coordinate |= spat_names_coordinate(cell);
    }
    if (in_line && !any_numeric)
        return row > sample->rows;
    if (in_line && row->count.used == 1 && !numeric[0]) /* a title, padded by a spreadsheet */
        return false;
    if (in_line)
        return words == 0 || (words == 1 && numbers > 0 && !coordinate);
    return numbers > words;
}

/* Of the rows before the data, the header, or NULL if all are titles. */
static const spat_sample_row *find_header(const spat_sample *sample, size_t first_data)
{
    const spat_sample_row *end = sample->rows + first_data, *named = NULL, *fitting = NULL;
    bool blanks = sample->delimiter == ' ';
    for (const spat_sample_row *row = sample->rows; row < end; row++) {
        bool fits = row->count.used >= sample->used && row->count.used <= sample->width;
        if ((fits || row == end - 1) && !named && names_coordinates(row))
            named = row;
        if (fits && (blanks ? row == end - 1 : !fitting))
            fitting = row;
    }
    if (named || fitting)
        return named ? named : fitting;
    bool several = first_data && end[-1].count.used > 1;
    return several && (!blanks || *end[-1].text == '"') ? end - 1 : NULL;
}

static void set_names(spat_layout *layout, char *const *cells, size_t ncells, size_t unnamed,
                      spat_pool *pool)
{
    layout->has_header = ncells > 0;
    layout->names = SPAT_RAW(pool, layout->width, const char *);
    for (size_t c = 0; layout->names && c < layout->width; c++) {
        char numbered[24] = "";
        if (ncells == 0)
            snprintf(numbered, sizeof numbered, "V%zu", c + 1);
        bool given = c >= unnamed && c - unnamed < ncells;
        layout->names[c] = spat_pool_string(pool, given ? cells[c - unnamed] : numbered);
    }
}

/* NumPy and gnuplot users write the header as a comment. */
static size_t split_comment(const spat_sample *sample, char ***cells, spat_pool *pool)
{
    size_t length = sample->comment ? strcspn(sample->comment, "\n") : 0;
    char *copy = SPAT_NEW(pool, length + 1, char);
    *cells = SPAT_RAW(pool, length + 1, char *);
    if (length == 0 || pool->failed)
        return 0;
    spat_sample_row row = {.cells = *cells};
    row.count = spat_split_fields(memcpy(copy, sample->comment, length), sample->delimiter, *cells,
                                  length + 1);
    return row.count.used == sample->used && names_coordinates(&row) ? row.count.used : 0;
}

/* Sets the names and where the rows start. Returns the first of them in the sample. */
static size_t read_header(spat_layout *layout, const spat_sample *sample, const char *text,
                          spat_pool *pool)
{
    bool *numeric = SPAT_RAW(pool, sample->width, bool);
    if (!numeric)
        return 0;
    find_numeric(sample, 0, numeric, sample->width);
    size_t first = 0;
    while (first < sample->n && !is_data(sample, &sample->rows[first], numeric))
        first++;
    const spat_sample_row *header = find_header(sample, first);
    layout->width = sample->used;
    if (header) {
        first = (size_t)(header - sample->rows) + 1;
        /* R's write.table leaves the column of quoted row names out of the header. */
        bool row_names = header->count.total + 1 == sample->width && *header->text == '"' &&
                         first < sample->n && *header[1].text == '"';
        layout->width =
            row_names ? sample->width
                      : spat_max(header->count.used, spat_min(sample->used, header->count.total));
        set_names(layout, header->cells, header->count.used, row_names, pool);
    } else {
        char **cells;
        size_t ncells = split_comment(sample, &cells, pool);
        set_names(layout, cells, ncells, 0, pool);
    }
    if (first > 0) {
        const spat_sample_row *last = &sample->rows[first - 1];
        layout->offset = (size_t)(last->text - text) + last->length + 1;
        layout->line = last->line + last->newlines;
    }
    return first;
}

/* 1,234 is as likely to be a thousand and more. */
static bool could_be_thousands(const char *cell)
{
    cell += *cell == '-' || *cell == '+';
    size_t whole = strspn(cell, "0123456789");
    return whole >= 1 && whole <= 3 && *cell != '0' &&
           strspn(cell + whole + 1, "0123456789") == 3 && strlen(cell + whole + 1) == 3;
}

/* A semicolon vouches for the decimal comma; otherwise some number must be readable no other way.
 */
static char find_decimal_mark(const spat_sample *sample, size_t from, const spat_layout *layout)
{
    size_t points = 0, commas = 0, sure_commas = 0;
    for (const spat_sample_row *row = sample->rows + from; row < sample->rows + sample->n; row++)
        for (size_t c = 0; c < spat_min(row->count.used, layout->width); c++) {
            const char *cell = row->cells[c], *mark = strpbrk(cell, ".,");
            if (!mark || !layout->numeric[c] || !spat_looks_numeric(cell))
                continue;
            points += *mark == '.';
            commas += *mark == ',';
            sure_commas += *mark == ',' && !could_be_thousands(cell);
        }
    return commas > points && (sure_commas || layout->delimiter == ';') ? ',' : '.';
}

static void skip_preamble(spat_layout *layout, const char *text, size_t lines)
{
    const char *at = text;
    for (const char *end; layout->line <= lines && (end = strchr(at, '\n')); layout->line++)
        at = end + 1;
    if (strncmp(at, "sep=", 4) == 0 && at[4] && at[4] != '\n' && at[5] == '\n') { /* from Excel */
        layout->delimiter = (char)(layout->delimiter ? layout->delimiter : at[4]);
        at += 6;
        layout->line++;
    }
    layout->offset = (size_t)(at - text);
}

spat_status spat_layout_detect(spat_layout *layout, char *text, const char *source,
                               const spat_table_opts *opts, spat_pool *pool, spat_error *err)
{
    *layout = (spat_layout){
        .delimiter = opts->delimiter, .decimal_mark = opts->decimal_comma ? ',' : '.', .line = 1};
    skip_preamble(layout, text, opts->skip);
    spat_status st = spat_layout_esri(layout, text, source, pool, err);
    if (st != SPAT_OK || layout->is_raster)
        return st;
    spat_layout_geoeas(layout, text, pool);

    spat_sample sample;
    if (!spat_sample_take(&sample, text + layout->offset, layout->line, layout->delimiter, pool))
        return spat_no_memory(err);
    if (sample.n == 0)
        return spat_fail(err, SPAT_EINVAL, "%s: there are no data; the input is empty", source);
    if (layout->delimiter)
        spat_sample_split(&sample, layout->delimiter);
    else
        spat_sample_split_best(&sample);
    layout->delimiter = sample.delimiter;
    if (sample.used > SPAT_MAX_COLUMNS)
        return spat_fail(err, SPAT_EINVAL, "%s: there are %zu columns, and the limit is %d", source,
                         sample.used, SPAT_MAX_COLUMNS);

    size_t first = layout->has_header ? 0 : read_header(layout, &sample, text, pool);
    layout->numeric = SPAT_RAW(pool, layout->width, bool);
    if (pool->failed)
        return spat_no_memory(err);
    if (layout->width == 0)
        return spat_fail(err, SPAT_EINVAL, "%s: there are no data; no line has a field", source);
    layout->has_rows = first < sample.n;
    find_numeric(&sample, first, layout->numeric, layout->width);
    if (!opts->decimal_comma)
        layout->decimal_mark = find_decimal_mark(&sample, first, layout);
    spat_layout_points(layout, &sample, first, pool);
    return pool->failed ? spat_no_memory(err) : SPAT_OK;
}
