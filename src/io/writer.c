/* Rows are spelled in parallel, a run at a time, and written in order. */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "core/memory.h"
#include "core/number.h"
#include "core/random.h"
#include "core/report.h"
#include "core/threads.h"
#include "io/raster.h"
#include "io/shard_format.h"

enum { ROWS_PER_TASK = 2048, MEMO_BITS = 12 };

typedef struct {
    double value;
    char text[22];
    unsigned char length, digits; /* 0 digits: it is empty */
} memo;

_Static_assert(sizeof(memo){0}.text <= SPAT_NUMBER_SIZE, "a memo's text is copied whole");

typedef struct {
    _Alignas(64) spat_buffer text; /* each on a cache line of its own */
    spat_status status;
    memo *memos; /* or NULL */
} spelling;

struct spat_writer {
    spat_context ctx;
    spat_pool pool;
    spat_write_opts opts;
    spat_grid grid;
    spat_output output;
    bool started;
    uint64_t place; /* of the next row */
    spat_shard_writer shard;
    spelling *spellings; /* one for each worker */

    /* The rows in hand. */
    const spat_column *columns;
    size_t ncolumns, nrows;
    const uint64_t *nodes; /* of a raster; NULL if they follow on */
    spat_status status;
    spat_error *err;
};

spat_format spat_format_of(const char *path)
{
    static const struct {
        const char *extension;
        spat_format format;
    } known[] = {{".csv", SPAT_FORMAT_CSV},
                 {".tsv", SPAT_FORMAT_TSV},
                 {".asc", SPAT_FORMAT_ASC},
                 {".gslib", SPAT_FORMAT_GSLIB}};
    const char *extension = path ? strrchr(path, '.') : NULL;
    for (size_t i = 0; extension && i < sizeof known / sizeof *known; i++)
        if (strcasecmp(extension, known[i].extension) == 0)
            return known[i].format;
    return SPAT_FORMAT_AUTO;
}

static const char *same_text(const void *text, size_t row, size_t index)
{
    (void)row, (void)index;
    return text;
}

spat_column spat_constant_column(const char *name, const char *text)
{
    return (spat_column){.name = name, .text = same_text, .owner = text};
}

spat_shard spat_writer_shard(const spat_writer *w)
{
    return w->opts.job ? w->opts.job->shard : (spat_shard){0};
}

void spat_writer_seek(spat_writer *w, uint64_t place)
{
    if (w->opts.job)
        w->place = place;
}

bool spat_writer_is_raster(const spat_writer *w)
{
    return w->opts.format == SPAT_FORMAT_ASC || w->opts.format == SPAT_FORMAT_GSLIB;
}

int spat_writer_digits(const spat_writer *w)
{
    return w->opts.digits;
}

bool spat_writer_north_first(const spat_writer *w)
{
    return w->opts.format == SPAT_FORMAT_ASC && !w->opts.job;
}

static spat_status start(spat_writer *w, const spat_grid *grid, spat_error *err)
{
    if (w->opts.format == SPAT_FORMAT_AUTO)
        w->opts.format = spat_format_of(w->opts.path);
    if (w->opts.format == SPAT_FORMAT_AUTO)
        w->opts.format = SPAT_FORMAT_CSV;
    if (w->opts.digits == 0)
        w->opts.digits = 10;
    if (w->opts.digits < 1 || w->opts.digits > 17)
        return spat_fail(err, SPAT_EOPTION, "--digits must be from 1 to 17");
    if (w->opts.layer && !spat_writer_is_raster(w) && !w->opts.job)
        return spat_fail(err, SPAT_EOPTION,
                         "--column picks a raster's layer; give --format asc or gslib");
    spat_status st =
        spat_writer_is_raster(w) ? spat_raster_check(w->opts.format, grid, err) : SPAT_OK;
    if (grid)
        w->grid = *grid;
    if (st == SPAT_OK && !(w->spellings = SPAT_NEW(&w->pool, (size_t)w->ctx.threads, spelling)))
        st = spat_no_memory(err);
    if (st == SPAT_OK)
        st = spat_output_open(&w->output, w->opts.path, err);
    if (st == SPAT_OK && w->opts.job)
        st = spat_shard_begin(&w->shard, &w->output, &w->opts, grid, err);
    return st;
}

spat_status spat_writer_open(const spat_write_opts *opts, const spat_grid *grid,
                             const spat_context *ctx, spat_writer **out, spat_error *err)
{
    spat_writer *w = *out = calloc(1, sizeof *w);
    if (!w)
        return spat_no_memory(err);
    w->ctx = spat_context_silent(ctx);
    if (opts)
        w->opts = *opts;
    spat_status st = start(w, grid, err);
    if (st != SPAT_OK) {
        spat_writer_close(w, st, NULL);
        *out = NULL;
    }
    return st;
}

/* Quotes whatever a reader could take for syntax, or would trim. */
static bool put_text(spat_buffer *out, const char *text, char delimiter, char end)
{
    size_t length = strlen(text);
    char *to = spat_buffer_reserve(out, length + 2, 2);
    if (!to)
        return false;
    if (length && (strpbrk(text, delimiter == ',' ? ",\"\n\r\t;" : "\"\n\r\t") || *text == '#' ||
                   *text == ' ' || text[length - 1] == ' ')) {
        *to++ = '"';
        for (; *text; *to++ = *text++)
            if (*text == '"')
                *to++ = '"';
        *to++ = '"';
    } else {
        to = mempcpy(to, text, length);
    }
    *to++ = end;
    out->size = (size_t)(to - out->data);
    return true;
}

static char *format_recurring(memo *memos, char *to, double value, int digits)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    memo *m = &memos[spat_mix(bits) >> (64 - MEMO_BITS)];
    if (m->value == value && m->digits == digits) {
        memcpy(to, m->text, sizeof m->text);
        return to + m->length;
    }
    char *end = spat_format_number(to, value, digits);
    if ((size_t)(end - to) <= sizeof m->text) {
        *m = (memo){value, "", (unsigned char)(end - to), (unsigned char)digits};
        memcpy(m->text, to, m->length);
    }
    return end;
}

static spat_status put_number(const spat_writer *w, spat_buffer *out, memo *memos,
                              const spat_column *column, size_t row, char end)
{
    if (out->capacity - out->size <= SPAT_NUMBER_SIZE &&
        !spat_buffer_reserve(out, SPAT_NUMBER_SIZE + 1, 1))
        return SPAT_ENOMEM;
    char *first = out->data + out->size, *to;
    double value = NAN;
    if (column->number)
        memcpy(&value,
               (const char *)column->number +
                   row * (column->stride ? column->stride : sizeof value),
               sizeof value);
    bool raster = spat_writer_is_raster(w);
    int digits = column->digits ? column->digits : w->opts.digits;
    if (isfinite(value))
        to = column->recurs && memos ? format_recurring(memos, first, value, digits)
                                     : spat_format_number(first, value, digits);
    else
        to = stpcpy(first, raster ? SPAT_NODATA : isnan(value) ? "NA" : value > 0 ? "Inf" : "-Inf");
    if (raster && isfinite(value) && to - first == sizeof SPAT_NODATA - 1 &&
        memcmp(first, SPAT_NODATA, sizeof SPAT_NODATA - 1) == 0)
        to =
            stpcpy(first, "-9998.999"); /* a true value must not read as missing, even as a float */
    *to++ = end;
    out->size = (size_t)(to - out->data);
    return SPAT_OK;
}

static char delimiter_of(const spat_writer *w)
{
    return w->opts.format == SPAT_FORMAT_TSV ? '\t' : ',';
}

/* What follows a node's value. */
static char end_of_node(const spat_writer *w, uint64_t node)
{
    return w->opts.format == SPAT_FORMAT_ASC && (node + 1) % w->grid.count[0] ? ' ' : '\n';
}

static bool put_missing(const spat_writer *w, spat_buffer *out, uint64_t first, uint64_t end)
{
    char *to = spat_buffer_reserve(out, end - first, sizeof SPAT_NODATA);
    for (uint64_t node = first; to && node < end; node++) {
        to = stpcpy(to, SPAT_NODATA);
        *to++ = end_of_node(w, node);
        out->size += sizeof SPAT_NODATA;
    }
    return to != NULL;
}

static void spell_rows(void *job, size_t task, size_t worker)
{
    const spat_writer *w = job;
    spelling *own = &w->spellings[worker];
    const char delimiter = delimiter_of(w);
    own->text.size = 0;
    if (!own->memos && w->nrows > ROWS_PER_TASK)
        own->memos = calloc((size_t)1 << MEMO_BITS, sizeof *own->memos);
    for (size_t row = task * ROWS_PER_TASK; row < spat_min((task + 1) * ROWS_PER_TASK, w->nrows);
         row++) {
        uint64_t node = w->nodes ? w->nodes[row] : w->place + row;
        if (w->nodes && row > 0 && node > w->nodes[row - 1] + 1 &&
            !put_missing(w, &own->text, w->nodes[row - 1] + 1, node))
            own->status = SPAT_ENOMEM;
        for (size_t c = 0; c < w->ncolumns && own->status == SPAT_OK; c++) {
            const spat_column *column = &w->columns[c];
            const char *text =
                column->text ? column->text(column->owner, row, column->index) : NULL;
            char end = (char)(c + 1 < w->ncolumns ? delimiter : end_of_node(w, node));
            if (!text)
                own->status = put_number(w, &own->text, own->memos, column, row, end);
            else if (!put_text(&own->text, text, delimiter, end))
                own->status = SPAT_ENOMEM;
        }
    }
}

static void write_spelling(void *job, size_t task, size_t worker)
{
    (void)task;
    spat_writer *w = job;
    const spelling *own = &w->spellings[worker];
    if (w->status == SPAT_OK)
        w->status = own->status == SPAT_OK
                        ? spat_output_write(&w->output, own->text.data, own->text.size, w->err)
                        : spat_no_memory(w->err);
}

/* Narrows the columns in hand to the raster's layer. */
static spat_status choose_layer(spat_writer *w, spat_error *err)
{
    char names[200] = "";
    const spat_column *chosen = NULL;
    for (const spat_column *column = w->columns; column < w->columns + w->ncolumns; column++) {
        if (!column->is_layer)
            continue;
        if (w->opts.layer ? strcasecmp(column->name, w->opts.layer) == 0
                          : !chosen || column->is_main_layer)
            chosen = column;
        spat_append(names, sizeof names, "%s%s", *names ? ", " : "", column->name);
    }
    w->columns = chosen;
    w->ncolumns = 1;
    return chosen ? SPAT_OK : spat_fail(err, SPAT_EOPTION, "--column must be one of %s", names);
}

static spat_status write_header(spat_writer *w, spat_error *err)
{
    if (spat_writer_is_raster(w)) {
        char header[512];
        spat_raster_header(w->opts.format, &w->grid, w->columns->name, header, sizeof header);
        return spat_output_write(&w->output, header, strlen(header), err);
    }
    spat_buffer *text = &w->spellings->text;
    for (size_t c = 0; c < w->ncolumns; c++)
        if (!put_text(text, w->columns[c].name, delimiter_of(w),
                      (char)(c + 1 < w->ncolumns ? delimiter_of(w) : '\n')))
            return spat_no_memory(err);
    return spat_output_write(&w->output, text->data, text->size, err);
}

static spat_status pass_over_nodes(spat_writer *w, uint64_t end, spat_error *err)
{
    spat_buffer *text = &w->spellings->text;
    spat_status st = SPAT_OK;
    for (uint64_t next; st == SPAT_OK && w->place < end; w->place = next) {
        next = spat_min(w->place + SPAT_LONGEST_RUN, end);
        text->size = 0;
        st = put_missing(w, text, w->place, next)
                 ? spat_output_write(&w->output, text->data, text->size, err)
                 : spat_no_memory(err);
    }
    return st;
}

spat_status spat_writer_block(spat_writer *w, spat_record_kind kind, const spat_column *columns,
                              size_t ncolumns, size_t nrows, const uint64_t *places,
                              spat_error *err)
{
    if (!w->opts.job)
        return spat_fail(err, SPAT_EOPTION, "a part of a result can only be written to a shard");
    if (nrows == 0 && w->started)
        return SPAT_OK;
    w->started = true;
    return spat_shard_put(&w->shard, kind, columns, ncolumns, nrows, places, w->place, err);
}

spat_status spat_writer_rows_at(spat_writer *w, const spat_column *columns, size_t ncolumns,
                                size_t nrows, const uint64_t *places, spat_error *err)
{
    w->columns = columns;
    w->ncolumns = ncolumns;
    w->nrows = nrows;
    w->nodes = spat_writer_is_raster(w) && nrows ? places : NULL;
    w->err = err;
    w->status = spat_writer_is_raster(w) ? choose_layer(w, err) : SPAT_OK;
    if (w->status == SPAT_OK && w->opts.job)
        return spat_writer_block(w, SPAT_RECORD_ROWS, columns, ncolumns, nrows, places, err);
    if (w->status == SPAT_OK && !w->started)
        w->status = write_header(w, err);
    w->started = true;
    if (w->status == SPAT_OK && w->nodes)
        w->status = pass_over_nodes(w, w->nodes[0], err);
    if (w->status == SPAT_OK)
        spat_parallel_ordered(&w->ctx, spat_ceil_div(nrows, ROWS_PER_TASK), spell_rows,
                              write_spelling, w);
    w->place = w->nodes ? w->nodes[nrows - 1] + 1 : w->place + nrows;
    return w->status;
}

spat_status spat_writer_rows(spat_writer *w, const spat_column *columns, size_t ncolumns,
                             size_t nrows, spat_error *err)
{
    return spat_writer_rows_at(w, columns, ncolumns, nrows, NULL, err);
}

spat_status spat_writer_close(spat_writer *w, spat_status status, spat_error *err)
{
    if (!w)
        return status;
    if (status == SPAT_OK && w->opts.job)
        status = spat_shard_end(&w->shard, err);
    else if (status == SPAT_OK && w->started && spat_writer_is_raster(w))
        status = pass_over_nodes(w, spat_grid_size(&w->grid), err);
    free(w->shard.record.data);
    status = spat_output_close(&w->output, status, err);
    for (int i = 0; w->spellings && i < w->ctx.threads; i++) {
        free(w->spellings[i].text.data);
        free(w->spellings[i].memos);
    }
    spat_pool_release(&w->pool);
    free(w);
    return status;
}
