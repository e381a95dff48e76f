/* A block of a shard, as columns again. */
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "core/report.h"
#include "io/shard_format.h"

typedef struct {
    const char *start, *at, *end;
    bool overrun;
} cursor;

static const void *take_words(cursor *c, uint64_t count)
{
    const char *words = c->at;
    c->overrun |= count > (size_t)(c->end - c->at) / 8;
    c->at = c->overrun ? c->end : c->at + 8 * count;
    return words;
}

static uint64_t take_word(cursor *c)
{
    const uint64_t *word = take_words(c, 1);
    return c->overrun ? 0 : *word;
}

/* Leaves the cursor on the string's NUL. */
static const char *take_string(cursor *c)
{
    const char *text = c->at;
    c->at += strnlen(text, (size_t)(c->end - text));
    return (c->overrun |= c->at == c->end) ? "" : text;
}

static void skip_padding(cursor *c)
{
    c->overrun |= c->at == c->end;
    c->at += c->overrun ? 0 : 8 - (c->at - c->start) % 8;
}

static const char *listed_text(const void *cells, size_t row, size_t index)
{
    (void)index;
    return ((const char *const *)cells)[row];
}

static void take_column(cursor *c, spat_block *b, spat_column *column)
{
    uint64_t digits = take_word(c), flags = take_word(c);
    *column = (spat_column){.name = take_string(c),
                            .digits = (int)spat_min(digits, 17),
                            .is_layer = flags & SPAT_IS_LAYER,
                            .is_main_layer = flags & SPAT_IS_MAIN_LAYER};
    skip_padding(c);
    if (flags & SPAT_HAS_NUMBERS)
        column->number = take_words(c, b->nrows);
    const char **cells = flags & SPAT_HAS_TEXT ? SPAT_NEW(&b->pool, b->nrows, const char *) : NULL;
    if (!cells)
        return;
    for (size_t row = 0; row < b->nrows && !(c->overrun |= c->at == c->end); row++)
        if (*c->at++) {
            cells[row] = take_string(c);
            c->at += !c->overrun;
        }
    skip_padding(c);
    column->text = listed_text;
    column->owner = (const void *)cells;
}

static bool decode(spat_block *b)
{
    cursor c = {b->body.data, b->body.data, b->body.data + b->head.size, false};
    b->nrows = take_word(&c);
    b->ncolumns = take_word(&c);
    uint64_t nplaces = take_word(&c);
    const uint64_t *listed = take_words(&c, nplaces);
    if (c.overrun || b->nrows > b->head.size || b->ncolumns > b->head.size || b->ncolumns == 0 ||
        (nplaces && nplaces != b->nrows))
        return false;
    uint64_t *places =
        SPAT_RAW(&b->pool, b->head.kind == SPAT_RECORD_ROWS ? b->nrows : 0, uint64_t);
    for (size_t row = 0; places && b->head.kind == SPAT_RECORD_ROWS && row < b->nrows; row++)
        places[row] = nplaces ? listed[row] : b->head.first + row;
    b->places = places;
    b->columns = SPAT_RAW(&b->pool, b->ncolumns, spat_column);
    for (size_t i = 0; !b->pool.failed && !c.overrun && i < b->ncolumns; i++)
        take_column(&c, b, &b->columns[i]);
    return !c.overrun;
}

static bool read_at(int descriptor, void *bytes, size_t size, uint64_t offset)
{
    for (size_t got = 0; got < size;) {
        ssize_t n = pread(descriptor, (char *)bytes + got, size - got, (off_t)(offset + got));
        if (n == 0 || (n < 0 && errno != EINTR))
            return false;
        got += n < 0 ? 0 : (size_t)n;
    }
    return true;
}

static void close_file(spat_block *b)
{
    if (b->file && b->descriptor >= 0)
        close(b->descriptor);
    b->file = NULL;
}

/* One file is open at a time, as there may be more shards than descriptors. */
spat_status spat_block_load(spat_block *b, const spat_shard_file *file, uint64_t offset,
                            spat_error *err)
{
    if (b->file != file) {
        close_file(b);
        b->descriptor =
            file->spool >= 0 ? dup(file->spool) : open(file->name, O_RDONLY | O_CLOEXEC);
        b->file = file;
    }
    spat_pool_release(&b->pool);
    if (!read_at(b->descriptor, &b->head, sizeof b->head, offset) ||
        (spat_buffer_reserve(&b->body, b->head.size + 1, 1) &&
         !read_at(b->descriptor, b->body.data, b->head.size, offset + sizeof b->head)))
        return spat_fail(err, SPAT_EIO, "%s: the shard could not be read a second time",
                         file->name);
    if (b->body.capacity <= b->head.size)
        return spat_no_memory(err);
    if (!decode(b))
        return spat_shard_damaged(file, err);
    return b->pool.failed ? spat_no_memory(err) : SPAT_OK;
}

void spat_block_release(spat_block *b)
{
    close_file(b);
    free(b->body.data);
    spat_pool_release(&b->pool);
}
