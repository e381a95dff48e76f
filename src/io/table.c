/* Opening a table, finding its columns, and moving through it. */
#include "io/table.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

#include "core/number.h"
#include "core/report.h"
#include "core/threads.h"

enum { BATCH_BYTES = 1 << 20, BATCH_CELLS = 1 << 19, ROWS_PER_TASK = 2048 };

static spat_status line_too_long(const spat_table *t, spat_error *err)
{
    return spat_fail(err, SPAT_EINVAL,
                     "%s:%zu: this line, or a quoted field that starts on it, is over %d MB long",
                     t->file.name, t->line, SPAT_MAX_LINE >> 20);
}

/* Reads enough lines to judge the layout by. */
static spat_status read_start(spat_table *t, spat_error *err)
{
    for (size_t wanted = BATCH_BYTES;; wanted *= 2) {
        spat_status st = spat_text_read(&t->file, &t->text, wanted, err);
        if (st != SPAT_OK || t->file.ended)
            return st;
        size_t lines = 0, rows = 0;
        for (const char *at = t->text.data, *end; rows < 20 && (end = strchr(at, '\n'));
             at = end + 1)
            rows += ++lines > t->opts.skip && !spat_line_is_void(at);
        if (rows == 20 || (wanted > SPAT_MAX_LINE && rows > 0))
            return SPAT_OK;
        t->line = lines + 1;
        if (wanted > SPAT_MAX_LINE && t->text.size / (lines + 1) > BATCH_BYTES)
            return line_too_long(t, err);
    }
}

spat_status spat_table_read_layout(spat_table *t, spat_error *err)
{
    spat_status st =
        spat_layout_detect(&t->layout, t->text.data, t->file.name, &t->opts, &t->pool, err);
    if (st != SPAT_OK)
        return st;
    if (t->file.other_script)
        spat_note(
            &t->ctx, SPAT_WARNING,
            "%s: the text is not UTF-8, and is read as Windows-1252; if names come out wrong, "
            "convert it with iconv",
            t->file.name);
    t->cursor = t->layout.offset;
    t->line = t->layout.line;
    t->most_rows = spat_min(SPAT_BATCH_ROWS, BATCH_CELLS / t->layout.width + 1);
    t->records = SPAT_RAW(&t->pool, t->most_rows, spat_record);
    t->cells = SPAT_RAW(&t->pool, t->most_rows * t->layout.width, char *);
    t->na_numbers = SPAT_RAW(&t->pool, t->opts.nna, double);
    if (t->pool.failed)
        return spat_no_memory(err);
    for (size_t i = 0; i < t->opts.nna; i++)
        if (!spat_parse_number(t->opts.na[i], '.', &t->na_numbers[i]) &&
            !spat_parse_number(t->opts.na[i], t->layout.decimal_mark, &t->na_numbers[i]))
            t->na_numbers[i] = NAN;

    char names[300] = "", delimiter[] = {'\'', t->layout.delimiter, '\'', '\0'};
    spat_table_list(t, NULL, t->layout.width, names, sizeof names);
    spat_note(&t->ctx, SPAT_DETAIL, "%s: columns %s; rows from line %zu, split at %s, decimal '%c'",
              t->file.name, names, t->line,
              t->layout.is_raster || delimiter[1] == ' ' ? "blanks"
              : delimiter[1] == '\t'                     ? "tabs"
                                                         : delimiter,
              t->layout.decimal_mark);
    return SPAT_OK;
}

spat_status spat_table_open_text(const char *path, const spat_table_opts *opts,
                                 const spat_context *ctx, spat_table **out, spat_error *err)
{
    spat_table *t = *out = calloc(1, sizeof *t);
    if (!t)
        return spat_no_memory(err);
    t->ctx = spat_context_resolve(ctx);
    if (opts)
        t->opts = *opts;
    spat_status st = spat_text_open(&t->file, path, &t->ctx, err);
    return st == SPAT_OK ? read_start(t, err) : st;
}

spat_status spat_table_open(const char *path, const spat_table_opts *opts, const spat_context *ctx,
                            spat_table **out, spat_error *err)
{
    spat_status st = spat_table_open_text(path, opts, ctx, out, err);
    if (st == SPAT_OK)
        st = spat_table_read_layout(*out, err);
    if (st != SPAT_OK) {
        spat_table_close(*out);
        *out = NULL;
    }
    return st;
}

void spat_table_close(spat_table *t)
{
    if (!t)
        return;
    spat_text_close(&t->file);
    spat_pool_release(&t->pool);
    free(t->text.data);
    free(t->respelt.data);
    free(t);
}

spat_status spat_table_next(spat_table *t, size_t *nrows, spat_error *err)
{
    *nrows = t->nrows = 0;
    for (size_t wanted = BATCH_BYTES;; wanted = t->text.size - t->cursor + BATCH_BYTES) {
        memmove(t->text.data, t->text.data + t->cursor, t->text.size -= t->cursor);
        t->cursor = 0;
        if (wanted > SPAT_MAX_LINE + BATCH_BYTES)
            return line_too_long(t, err);
        spat_status st = spat_text_read(&t->file, &t->text, wanted, err);
        if (st == SPAT_OK && !spat_buffer_reserve(&t->respelt, t->text.size + 1, 1))
            st = spat_no_memory(err);
        if (st == SPAT_OK)
            st = t->layout.is_raster ? spat_table_split_raster(t, err)
                                     : spat_table_split_records(t, err);
        if (st != SPAT_OK || t->nrows || t->file.ended) {
            *nrows = st == SPAT_OK ? t->nrows : 0;
            return st;
        }
    }
}

typedef struct {
    size_t nrows;
    bool (*check)(const void *arg, size_t row);
    const void *arg;
    size_t failed[SPAT_BATCH_ROWS / ROWS_PER_TASK];
} row_job;

static void check_rows(void *arg, size_t task, size_t worker)
{
    (void)worker;
    row_job *job = arg;
    size_t row = task * ROWS_PER_TASK, end = spat_min(row + ROWS_PER_TASK, job->nrows);
    while (row < end && job->check(job->arg, row))
        row++;
    job->failed[task] = row < end ? row : job->nrows;
}

size_t spat_table_each_row(const spat_table *t, bool (*check)(const void *arg, size_t row),
                           const void *arg)
{
    row_job job = {t->nrows, check, arg, {0}};
    size_t ntasks = spat_ceil_div(t->nrows, ROWS_PER_TASK), first = t->nrows;
    spat_parallel(&t->ctx, ntasks, check_rows, &job);
    for (size_t task = 0; task < ntasks; task++)
        first = spat_min(first, job.failed[task]);
    return first;
}

double spat_table_progress(const spat_table *t)
{
    struct stat status;
    off_t read = lseek(t->file.descriptor, 0, SEEK_CUR);
    if (read <= 0 || fstat(t->file.descriptor, &status) != 0 || status.st_size <= 0)
        return 0;
    return fmax((double)read - (double)(t->text.size - t->cursor), 0) / (double)status.st_size;
}

const char *spat_table_source(const spat_table *t)
{
    return t->file.name;
}

size_t spat_table_width(const spat_table *t)
{
    return t->layout.width;
}

bool spat_table_has_header(const spat_table *t)
{
    return t->layout.has_header;
}

bool spat_table_is_raster(const spat_table *t)
{
    return t->layout.is_raster;
}

const char *spat_table_name(const spat_table *t, size_t column)
{
    return t->layout.names[column];
}

bool spat_table_is_numeric(const spat_table *t, size_t column)
{
    return t->layout.numeric[column];
}

size_t spat_table_line(const spat_table *t, size_t row)
{
    return t->records[row].line;
}

void spat_table_list(const spat_table *t, const size_t *columns, size_t n, char *text, size_t size)
{
    size_t i = 0;
    for (; i < n && strlen(text) + 50 < size; i++)
        spat_append(text, size, "%s%.40s", i ? ", " : "",
                    t->layout.names[columns ? columns[i] : i]);
    spat_append(text, size, "%s", i < n ? ", ..." : "");
}

static size_t count_named(const spat_table *t, const char *name,
                          int (*compare)(const char *, const char *), size_t *first)
{
    size_t count = 0;
    for (size_t c = t->layout.width; c-- > 0;)
        if (compare(t->layout.names[c], name) == 0) {
            *first = c;
            count++;
        }
    return count;
}

size_t spat_table_lookup(const spat_table *t, const char *name)
{
    size_t column = SPAT_NO_COLUMN;
    count_named(t, name, strcasecmp, &column);
    return column;
}

spat_status spat_table_find(const spat_table *t, const char *name, size_t *column, spat_error *err)
{
    size_t count = count_named(t, name, strcmp, column);
    if (count == 0)
        count = count_named(t, name, strcasecmp, column);
    if (count == 1)
        return SPAT_OK;
    if (count > 1)
        return spat_fail(err, SPAT_EINVAL,
                         "%s: %zu columns are named '%s'; choose one by its number", t->file.name,
                         count, name);
    *column =
        strspn(name, "0123456789") == strlen(name) ? strtoul(name, NULL, 10) - 1 : SPAT_NO_COLUMN;
    if (*column < t->layout.width)
        return SPAT_OK;
    char names[400] = "";
    spat_table_list(t, NULL, t->layout.width, names, sizeof names);
    return spat_fail(err, SPAT_EINVAL, "%s: there is no column '%s'; the columns are %s",
                     t->file.name, name, names);
}
