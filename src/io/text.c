#include "io/text.h"

#include <errno.h>
#include <fcntl.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "core/report.h"

enum { CHUNK = 1 << 18 };

spat_status spat_text_open(spat_text *text, const char *path, const spat_context *ctx,
                           spat_error *err)
{
    bool is_stdin = !path || strcmp(path, "-") == 0;
    *text = (spat_text){.name = is_stdin ? "stdin" : path,
                        .ctx = ctx,
                        .descriptor = is_stdin ? STDIN_FILENO : open(path, O_RDONLY | O_CLOEXEC)};
    if (text->descriptor < 0)
        return spat_fail(err, SPAT_EIO, "%s: %s", path, strerror(errno));
    text->owned = !is_stdin;
    return SPAT_OK;
}

void spat_text_close(spat_text *text)
{
    if (text->owned)
        close(text->descriptor);
    if (text->is_wide)
        iconv_close(text->from_wide);
    free(text->raw.data);
    free(text->narrowed.data);
}

static spat_status read_chunk(spat_text *text, spat_error *err)
{
    char *room = spat_buffer_reserve(&text->raw, CHUNK, 1);
    if (!room)
        return spat_no_memory(err);
    size_t got = 0;
    while (got < CHUNK && !text->ended) {
        ssize_t count = read(text->descriptor, room + got, CHUNK - got);
        if (count < 0 && errno == EINTR)
            continue;
        if (count < 0)
            return spat_fail(err, SPAT_EIO, "%s: %s", text->name, strerror(errno));
        text->ended = count == 0;
        text->raw.size += (size_t)count;
        got += (size_t)count;
    }
    if (text->ctx->input)
        text->ctx->input(text->ctx->user, room, got);
    return SPAT_OK;
}

static void consume(spat_buffer *buffer, size_t count)
{
    memmove(buffer->data, buffer->data + count, buffer->size -= count);
}

static bool starts_with(const spat_buffer *raw, const char *bytes, size_t size)
{
    return raw->size >= size && memcmp(raw->data, bytes, size) == 0;
}

static const char *wide_encoding(const spat_buffer *raw)
{
    const char *b = raw->data;
    if (starts_with(raw, "\xff\xfe\0\0", 4) || starts_with(raw, "\0\0\xfe\xff", 4))
        return "UTF-32";
    if (starts_with(raw, "\xff\xfe", 2) || starts_with(raw, "\xfe\xff", 2))
        return "UTF-16";
    if (raw->size >= 4 && !b[0] != !b[1] && !b[0] == !b[2] && !b[1] == !b[3])
        return b[0] ? "UTF-16LE" : "UTF-16BE";
    return NULL;
}

static spat_status recognise(spat_text *text, spat_error *err)
{
    static const struct {
        const char *magic, *kind, *unpacker;
    } others[] = {{"\x1f\x8b", "compressed with gzip", "zcat"},
                  {"BZh91AY", "compressed with bzip2", "bzcat"},
                  {"\xfd\x37zXZ", "compressed with xz", "xzcat"},
                  {"\x28\xb5\x2f\xfd", "compressed with zstd", "zstdcat"},
                  {"spatial shard ", "a shard", "spmerge"},
                  {"PK\x03\x04", "a zip archive or a workbook", NULL},
                  {"\xd0\xcf\x11\xe0", "an Excel workbook", NULL}};
    if (starts_with(&text->raw, "II*\0", 4) || starts_with(&text->raw, "MM\0*", 4))
        return spat_fail(err, SPAT_EINVAL,
                         "%s: this is a TIFF; convert it with gdal_translate -of AAIGrid",
                         text->name);
    if (starts_with(&text->raw, "\0\0\x27\x0a", 4) || starts_with(&text->raw, "SQLite format", 13))
        return spat_fail(err, SPAT_EINVAL,
                         "%s: this is a shapefile or a GeoPackage; convert it with ogr2ogr -f CSV "
                         "-lco GEOMETRY=AS_WKT",
                         text->name);
    for (size_t i = 0; i < sizeof others / sizeof *others; i++) {
        if (!starts_with(&text->raw, others[i].magic, strlen(others[i].magic)))
            continue;
        if (!others[i].unpacker)
            return spat_fail(err, SPAT_EINVAL, "%s: this is %s; save the table as CSV", text->name,
                             others[i].kind);
        return spat_fail(err, SPAT_EINVAL, "%s: this is %s; pipe it in: %s %s | ...", text->name,
                         others[i].kind, others[i].unpacker, text->owned ? text->name : "FILE");
    }
    const char *encoding = wide_encoding(&text->raw);
    if (encoding) {
        text->from_wide = iconv_open("UTF-8", encoding);
        if ((intptr_t)text->from_wide == -1)
            return spat_fail(err, SPAT_EIO, "%s: this system cannot decode %s; save it as UTF-8",
                             text->name, encoding);
        text->is_wide = true;
    }
    text->started = true;
    return SPAT_OK;
}

static spat_status narrow(spat_text *text, spat_error *err)
{
    char *in = text->raw.data, *out = spat_buffer_reserve(&text->narrowed, text->raw.size, 2);
    size_t in_left = text->raw.size, out_left = 2 * in_left;
    if (!out)
        return spat_no_memory(err);
    if (iconv(text->from_wide, &in, &in_left, &out, &out_left) == (size_t)-1 &&
        (errno != EINVAL || text->ended))
        return spat_fail(err, SPAT_EINVAL, "%s: the UTF-16 text is damaged or cut short",
                         text->name);
    text->narrowed.size = (size_t)(out - text->narrowed.data);
    consume(&text->raw, text->raw.size - in_left);
    return SPAT_OK;
}

/* The length of the UTF-8 character at a byte above 127, or 0 if it is not one. */
static size_t sequence_length(const unsigned char *c, size_t left)
{
    size_t length = *c < 0xc2 || *c > 0xf4 ? 0 : *c < 0xe0 ? 2 : *c < 0xf0 ? 3 : 4;
    for (size_t i = 1; i < length; i++)
        if (i >= left || (c[i] & 0xc0) != 0x80)
            return 0;
    return length;
}

/* Windows-1252, which is Latin-1 with more characters from 0x80 to 0x9f. */
static char *put_legacy(char *out, unsigned char byte)
{
    static const unsigned short extra[32] = {
        0x20ac, 0x81,   0x201a, 0x192,  0x201e, 0x2026, 0x2020, 0x2021, 0x2c6,  0x2030, 0x160,
        0x2039, 0x152,  0x8d,   0x17d,  0x8f,   0x90,   0x2018, 0x2019, 0x201c, 0x201d, 0x2022,
        0x2013, 0x2014, 0x2dc,  0x2122, 0x161,  0x203a, 0x153,  0x9d,   0x17e,  0x178};
    unsigned code = byte < 0xa0 ? extra[byte - 0x80] : byte;
    if (code >= 0x800)
        *out++ = (char)(0xe0 | code >> 12);
    *out++ = (char)(code >= 0x800 ? 0x80 | (code >> 6 & 0x3f) : 0xc0 | code >> 6);
    *out++ = (char)(0x80 | (code & 0x3f));
    return out;
}

static bool is_plain(const char *bytes, size_t n)
{
    unsigned char odd = 0;
#pragma omp simd reduction(| : odd)
    for (size_t i = 0; i < n; i++)
        odd |= (unsigned char)((bytes[i] & 0x80) | (bytes[i] == '\r') | (bytes[i] == 0x1a));
    return !odd;
}

/* Drops byte-order marks, which concatenated files have inside them too, and DOS's end mark. */
static char *decode(spat_text *text, spat_buffer *in, char *out)
{
    const unsigned char *bytes = (const unsigned char *)in->data;
    size_t i = 0, end = text->ended ? in->size : in->size - spat_min(in->size, 3);
    while (i < end) {
        unsigned char c = bytes[i];
        size_t length = c < 0x80 ? 1 : sequence_length(bytes + i, in->size - i);
        if (length == 0)
            out = put_legacy(out, c);
        else if (length == 1 && c != 0x1a && !(c == '\n' && text->after_cr))
            *out++ = (char)(c == '\r' ? '\n' : c);
        else if (length > 1 && !(length == 3 && memcmp(bytes + i, "\xef\xbb\xbf", 3) == 0))
            out = mempcpy(out, bytes + i, length);
        text->after_cr = c == '\r';
        text->legacy_run = c < 0x80 ? 0 : text->legacy_run + length + (length == 0);
        text->other_script |= length == 0 && text->legacy_run > 3;
        i += spat_max(length, 1);
    }
    consume(in, i);
    return out;
}

static spat_status append_chunk(spat_text *text, spat_buffer *out, spat_error *err)
{
    spat_status st = read_chunk(text, err);
    if (st == SPAT_OK && !text->started)
        st = recognise(text, err);
    if (st == SPAT_OK && text->is_wide)
        st = narrow(text, err);
    if (st != SPAT_OK)
        return st;
    spat_buffer *in = text->is_wide ? &text->narrowed : &text->raw;
    if (memchr(in->data, 0, in->size))
        return spat_fail(err, SPAT_EINVAL, "%s: this is not a text file; it holds NUL bytes",
                         text->name);
    char *end = spat_buffer_reserve(out, in->size + 1, 3);
    if (!end)
        return spat_no_memory(err);
    if (!text->after_cr && is_plain(in->data, in->size)) {
        end = mempcpy(end, in->data, in->size);
        in->size = 0;
    } else {
        end = decode(text, in, end);
    }
    if (text->ended && end > out->data && end[-1] != '\n')
        *end++ = '\n';
    out->size = (size_t)(end - out->data);
    return SPAT_OK;
}

spat_status spat_text_read(spat_text *text, spat_buffer *out, size_t wanted, spat_error *err)
{
    spat_status st = SPAT_OK;
    while (st == SPAT_OK && out->size < wanted && !text->ended)
        st = append_chunk(text, out, err);
    if (st == SPAT_OK)
        out->data[out->size] = '\0';
    return st;
}
