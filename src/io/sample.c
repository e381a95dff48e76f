#include "io/sample.h"

#include <string.h>

enum { MOST_ROWS = 400, MOST_BYTES = 1 << 16, FEWEST_ROWS = 20 };

bool spat_sample_take(spat_sample *sample, char *text, size_t line, char delimiter, spat_pool *pool)
{
    *sample = (spat_sample){.rows = SPAT_NEW(pool, MOST_ROWS, spat_sample_row)};
    size_t bytes = 0;
    for (char *end; sample->rows && sample->n < MOST_ROWS &&
                    (bytes < MOST_BYTES || sample->n < FEWEST_ROWS) && (end = strchr(text, '\n'));
         text = end + 1) {
        size_t newlines = 1, quoted_newlines;
        if (!spat_line_is_void(text)) {
            char *quoted_end = spat_record_end(text, delimiter, &quoted_newlines);
            if (quoted_end && (delimiter || quoted_newlines < 10)) { /* else a stray quote */
                end = quoted_end;
                newlines = quoted_newlines;
            }
            size_t length = (size_t)(end - text);
            sample->rows[sample->n++] =
                (spat_sample_row){text, length, line, newlines, NULL, {0, 0}};
            bytes += length + 1;
        } else if (sample->n == 0 && *text == '#') {
            sample->comment = text + 1;
        }
        line += newlines;
    }
    sample->copy = SPAT_RAW(pool, bytes, char);
    sample->cells = SPAT_RAW(pool, bytes, char *);
    return !pool->failed;
}

bool spat_looks_numeric(const char *cell)
{
    double value;
    return spat_cell_number(cell, '.', &value) || spat_cell_number(cell, ',', &value);
}

static size_t count_numbers(const spat_sample_row *row)
{
    size_t numbers = 0;
    for (size_t c = 0; c < row->count.used; c++)
        numbers += spat_looks_numeric(row->cells[c]);
    return numbers;
}

static bool has_digit(const spat_sample_row *row)
{
    for (size_t i = 0; i < row->length; i++)
        if (row->text[i] >= '0' && row->text[i] <= '9')
            return true;
    return false;
}

/* Ties go to the later rows, since titles come first. */
static void find_width(spat_sample *sample)
{
    size_t totals[MOST_ROWS], votes[MOST_ROWS], kinds = 0, best = 0;
    const spat_sample_row *end = sample->rows + sample->n;
    sample->width = sample->n ? end[-1].count.total : 0;
    for (const spat_sample_row *row = sample->rows; row < end; row++) {
        if (!has_digit(row))
            continue;
        size_t kind = 0;
        while (kind < kinds && totals[kind] != row->count.total)
            kind++;
        if (kind == kinds) {
            totals[kinds] = row->count.total;
            votes[kinds++] = 0;
        }
        if (++votes[kind] >= best) {
            best = votes[kind];
            sample->width = row->count.total;
        }
    }
    sample->used = 0;
    for (const spat_sample_row *row = sample->rows; row < end; row++)
        if (row->count.total == sample->width)
            sample->used = spat_max(sample->used, row->count.used);
}

void spat_sample_split(spat_sample *sample, char delimiter)
{
    char *copy = sample->copy, **cells = sample->cells;
    for (spat_sample_row *row = sample->rows; row < sample->rows + sample->n; row++) {
        *(char *)mempcpy(copy, row->text, row->length) = '\0';
        row->cells = cells;
        row->count = spat_split_fields(copy, delimiter, cells, row->length + 1);
        copy += row->length + 1;
        cells += row->count.total;
    }
    sample->delimiter = delimiter;
    find_width(sample);
}

/* Rewards rows of one width, and cells that are numbers. */
static double score(const spat_sample *sample)
{
    double sum = 0;
    for (const spat_sample_row *row = sample->rows; row < sample->rows + sample->n; row++) {
        size_t filled = 0;
        if (row->count.total != sample->width || sample->width < 2)
            continue;
        for (size_t c = 0; c < row->count.used; c++)
            filled += !spat_cell_is_missing(row->cells[c]);
        double share = (double)count_numbers(row) / (double)spat_max(filled, 1);
        sum += share > 0 ? 0.5 + share : 0.1;
    }
    return sample->delimiter == ' ' ? 0.9 * sum : sum;
}

static bool occurs(const spat_sample *sample, char delimiter)
{
    for (const spat_sample_row *row = sample->rows; row < sample->rows + sample->n; row++)
        if (memchr(row->text, delimiter, row->length))
            return true;
    return false;
}

/* The blanks and commas among a polygon's vertices would outvote the delimiter, so then the header
 * decides. 0 if it does not. */
static char delimiter_beside_polygons(const spat_sample *sample)
{
    const spat_sample_row *row = sample->rows;
    while (row < sample->rows + sample->n && !memmem(row->text, row->length, "((", 2))
        row++;
    bool has_header = row > sample->rows && row < sample->rows + sample->n;
    for (const char *delimiter = "\t;,|"; has_header && *delimiter; delimiter++)
        if (memchr(row[-1].text, *delimiter, row[-1].length))
            return *delimiter;
    return 0;
}

void spat_sample_split_best(spat_sample *sample)
{
    char named = delimiter_beside_polygons(sample), best = (char)(named ? named : ' ');
    double best_score = 0;
    for (const char *delimiter = "\t;,| "; !named && *delimiter; delimiter++) {
        if (!occurs(sample, *delimiter))
            continue;
        spat_sample_split(sample, *delimiter);
        double own = score(sample);
        if (own > best_score) {
            best_score = own;
            best = *delimiter;
        }
    }
    if (sample->delimiter != best)
        spat_sample_split(sample, best);
}
