#include <stdio.h>
#include <unistd.h>

#include "core/digest.h"
#include "core/report.h"
#include "io/shard_format.h"

uint64_t spat_record_checksum(uint64_t before, const spat_record_head *head, const void *body)
{
    return spat_digest(spat_digest(before, head, offsetof(spat_record_head, checksum)), body,
                       head->size);
}

static void put(spat_shard_writer *w, const void *bytes, size_t size)
{
    w->failed |= size && !spat_buffer_append(&w->record, bytes, size);
}

static void put_word(spat_shard_writer *w, uint64_t word)
{
    put(w, &word, sizeof word);
}

static void end_text(spat_shard_writer *w)
{
    put(w, &(uint64_t){0}, 8 - w->record.size % 8);
}

static void put_string(spat_shard_writer *w, const char *text)
{
    put(w, text, text ? strlen(text) : 0);
    end_text(w);
}

static void start_record(spat_shard_writer *w)
{
    w->record.size = 0;
    put(w, &(spat_record_head){0}, sizeof(spat_record_head));
}

static spat_status end_record(spat_shard_writer *w, spat_record_kind kind, uint64_t first,
                              uint64_t last, spat_error *err)
{
    if (w->failed)
        return spat_no_memory(err);
    spat_record_head head = {kind, w->record.size - sizeof head, first, last, 0};
    head.checksum = w->checksum =
        spat_record_checksum(w->checksum, &head, w->record.data + sizeof head);
    memcpy(w->record.data, &head, sizeof head);
    return spat_output_write(w->output, w->record.data, w->record.size, err);
}

spat_status spat_shard_begin(spat_shard_writer *w, spat_output *output, const spat_write_opts *opts,
                             const spat_grid *grid, spat_error *err)
{
    *w = (spat_shard_writer){.output = output, .job = opts->job};
    if (isatty(output->descriptor))
        return spat_fail(err, SPAT_EOPTION, "a shard is not text; give -o FILE, or redirect it");
    char title[SPAT_SHARD_LINE], line[SPAT_SHARD_LINE + 1];
    snprintf(title, sizeof title, SPAT_SHARD_MAGIC "%d %.20s %zu/%zu", SPAT_SHARD_VERSION,
             w->job->tool, w->job->shard.index, w->job->shard.count);
    snprintf(line, sizeof line, "%-*s\n", SPAT_SHARD_LINE - 1, title);
    w->checksum = spat_digest(0, line, SPAT_SHARD_LINE);

    spat_shard_layout layout = {.format = opts->format, .digits = (uint64_t)opts->digits};
    for (int d = 0; grid && d < 3; d++) {
        layout.dim = (uint64_t)grid->dim;
        layout.count[d] = grid->count[d];
        layout.first[d] = grid->first[d];
        layout.step[d] = grid->step[d];
    }
    start_record(w);
    put(w, &layout, sizeof layout);
    put_string(w, opts->layer);
    w->layout_digest = w->failed ? 0 : spat_digest(0, w->record.data, w->record.size);
    spat_status st = spat_output_write(output, line, SPAT_SHARD_LINE, err);
    return st == SPAT_OK ? end_record(w, SPAT_RECORD_LAYOUT, 0, 0, err) : st;
}

static void put_column(spat_shard_writer *w, const spat_column *column, size_t from, size_t n)
{
    put_word(w, (uint64_t)column->digits);
    put_word(w, (column->number ? SPAT_HAS_NUMBERS : 0U) | (column->text ? SPAT_HAS_TEXT : 0U) |
                    (column->is_layer ? SPAT_IS_LAYER : 0U) |
                    (column->is_main_layer ? SPAT_IS_MAIN_LAYER : 0U));
    put_string(w, column->name);
    if (column->number && !column->stride)
        put(w, column->number + from, n * sizeof(double));
    for (size_t row = from; column->number && column->stride && row < from + n; row++)
        put(w, (const char *)column->number + row * column->stride, sizeof(double));
    for (size_t row = from; column->text && row < from + n; row++) {
        const char *text = column->text(column->owner, row, column->index);
        put(w, &(char){(char)(text != NULL)}, 1);
        put(w, text, text ? strlen(text) + 1 : 0);
    }
    if (column->text)
        end_text(w);
}

spat_status spat_shard_put(spat_shard_writer *w, spat_record_kind kind, const spat_column *columns,
                           size_t ncolumns, size_t nrows, const uint64_t *places, uint64_t place,
                           spat_error *err)
{
    spat_status st = SPAT_OK;
    size_t from = 0;
    do {
        /* No other shard's rows may fall inside a block. Partial results are never cut. */
        size_t n =
            kind == SPAT_RECORD_ROWS ? spat_min(nrows - from, SPAT_LONGEST_RUN) : nrows - from;
        uint64_t first = place, last = place, run_end;
        if (places && n) {
            spat_shard_next(w->job->shard, first = places[from], &run_end);
            size_t most = n;
            for (n = 1; n < most && places[from + n] < run_end;)
                n++;
            last = places[from + n - 1];
        }
        size_t nplaces = places && last - first + 1 != n ? n : 0;
        start_record(w);
        put_word(w, n);
        put_word(w, ncolumns);
        put_word(w, nplaces);
        put(w, nplaces ? places + from : NULL, nplaces * sizeof *places);
        for (size_t c = 0; c < ncolumns; c++)
            put_column(w, &columns[c], from, n);
        st = end_record(w, kind, first, last, err);
        from += n;
    } while (st == SPAT_OK && from < nrows);
    return st;
}

spat_status spat_shard_end(spat_shard_writer *w, spat_error *err)
{
    const char *isa = spat_isa_name(spat_isa_in_use(w->job->isa)), *blas = spat_blas_name();
    const spat_shard_ending ending = {
        spat_digest(w->layout_digest, &w->job->digest, sizeof w->job->digest),
        spat_digest(spat_digest(0, isa, strlen(isa)), blas, strlen(blas))};
    start_record(w);
    put(w, &ending, sizeof ending);
    put_string(w, w->job->notes);
    return end_record(w, SPAT_RECORD_ENDING, 0, 0, err);
}
