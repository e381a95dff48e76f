/* The first pass over a shard: is it whole, which job and part is it, and where are its blocks? */
#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "core/digest.h"
#include "core/report.h"
#include "io/shard_format.h"

typedef struct {
    spat_shard_file *file;
    FILE *stream;
    uint64_t offset, size, checksum;
    spat_record_head head;
    spat_buffer body;
} scanner;

spat_status spat_shard_damaged(const spat_shard_file *file, spat_error *err)
{
    return spat_fail(err, SPAT_EINVAL, "%s: the shard is damaged; run part %zu/%zu again",
                     file->name, file->info.shard.index, file->info.shard.count);
}

static spat_status system_failure(const spat_shard_file *file, spat_error *err)
{
    return spat_fail(err, SPAT_EIO, "%s: %s", file->name, strerror(errno));
}

static spat_status spool(spat_shard_file *file, int source, spat_error *err)
{
    const char *directory = getenv("TMPDIR");
    char path[4096], bytes[1 << 16];
    snprintf(path, sizeof path, "%s/spatial-XXXXXX", directory && *directory ? directory : "/tmp");
    if ((file->spool = mkostemp(path, O_CLOEXEC)) < 0)
        return spat_fail(err, SPAT_EIO, "%s: cannot keep a copy in %s: %s", file->name, path,
                         strerror(errno));
    unlink(path);
    spat_output copy = {.name = "a copy of the shard", .descriptor = file->spool};
    spat_status st = SPAT_OK;
    for (ssize_t n; st == SPAT_OK && (n = read(source, bytes, sizeof bytes)) != 0;)
        if (n > 0 || errno != EINTR)
            st =
                n < 0 ? system_failure(file, err) : spat_output_write(&copy, bytes, (size_t)n, err);
    return st;
}

static spat_status open_stream(scanner *s, const char *path, spat_error *err)
{
    bool is_stdin = strcmp(path, "-") == 0;
    int descriptor = is_stdin ? dup(STDIN_FILENO) : open(path, O_RDONLY | O_CLOEXEC);
    struct stat status;
    if (descriptor < 0)
        return system_failure(s->file, err);
    if (is_stdin || fstat(descriptor, &status) != 0 || !S_ISREG(status.st_mode)) {
        spat_status st = spool(s->file, descriptor, err);
        close(descriptor);
        if (st != SPAT_OK)
            return st;
        descriptor = dup(s->file->spool);
    }
    s->size = (uint64_t)lseek(descriptor, 0, SEEK_END);
    if (lseek(descriptor, 0, SEEK_SET) == 0 && (s->stream = fdopen(descriptor, "rb")))
        return SPAT_OK;
    spat_status st = system_failure(s->file, err);
    close(descriptor);
    return st;
}

static spat_status read_title(scanner *s, spat_error *err)
{
    spat_shard_file *file = s->file;
    char line[SPAT_SHARD_LINE + 1] = "", *rest = NULL;
    s->offset = fread(line, 1, SPAT_SHARD_LINE, s->stream);
    s->checksum = spat_digest(0, line, SPAT_SHARD_LINE);
    if (strncmp(line, SPAT_SHARD_MAGIC, spat_min(s->offset, strlen(SPAT_SHARD_MAGIC))) != 0)
        return spat_fail(err, SPAT_EINVAL, "%s: this is not a shard; %s", file->name,
                         *line == '\x1f' ? "unpack it, as in spmerge <(zcat FILE) ..."
                                         : "a tool writes one with --shard I/N");
    if (s->offset < SPAT_SHARD_LINE)
        return spat_fail(err, SPAT_EINVAL, "%s: the shard is %s; run its part again", file->name,
                         s->offset ? "truncated" : "empty");
    unsigned long version = strtoul(line + strlen(SPAT_SHARD_MAGIC), &rest, 10);
    if (version > SPAT_SHARD_VERSION)
        return spat_fail(err, SPAT_EINVAL,
                         "%s: the shard has format version %lu, and this spatial reads up to %d",
                         file->name, version, SPAT_SHARD_VERSION);
    const char *tool = strtok_r(NULL, " ", &rest), *part = strtok_r(NULL, " ", &rest);
    if (!part || *part == 's' || spat_shard_parse(part, &file->info.shard, NULL) != SPAT_OK)
        return spat_fail(err, SPAT_EINVAL, "%s: the shard is damaged; run its part again",
                         file->name);
    snprintf(file->info.tool, sizeof file->info.tool, "%s", tool);
    return SPAT_OK;
}

static spat_status read_record(scanner *s, spat_error *err)
{
    const spat_shard_file *file = s->file;
    spat_record_head *head = &s->head;
    bool whole = s->size - s->offset >= sizeof *head && fread(head, sizeof *head, 1, s->stream) &&
                 head->size <= s->size - s->offset - sizeof *head;
    if (whole && !spat_buffer_reserve(&s->body, head->size + 1, 1))
        return spat_no_memory(err);
    if (!whole || fread(s->body.data, 1, head->size, s->stream) != head->size)
        return ferror(s->stream)
                   ? system_failure(file, err)
                   : spat_fail(
                         err, SPAT_EINVAL,
                         "%s: the shard is truncated, with no end mark; run part %zu/%zu again",
                         file->name, file->info.shard.index, file->info.shard.count);
    s->body.data[head->size] = '\0';
    s->offset += sizeof *head + head->size;
    s->checksum = spat_record_checksum(s->checksum, head, s->body.data);
    return s->checksum == head->checksum && head->first <= head->last && head->size % 8 == 0
               ? SPAT_OK
               : spat_shard_damaged(file, err);
}

static bool take_layout(const scanner *s)
{
    spat_shard_file *file = s->file;
    spat_shard_layout layout;
    if (s->head.kind != SPAT_RECORD_LAYOUT || s->head.size < sizeof layout)
        return false;
    memcpy(&layout, s->body.data, sizeof layout);
    const char *layer = s->body.data + sizeof layout;
    bool sound = layout.format <= SPAT_FORMAT_GSLIB && layout.digits <= 17 && layout.dim <= 3;
    double nodes = 1;
    for (int d = 0; layout.dim && d < 3; d++) {
        file->grid.count[d] = layout.count[d];
        file->grid.first[d] = layout.first[d];
        file->grid.step[d] = layout.step[d];
        nodes *= (double)layout.count[d];
        sound &= isfinite(layout.first[d] + layout.step[d]);
    }
    file->grid.dim = (int)layout.dim;
    file->opts = (spat_write_opts){.format = (spat_format)layout.format,
                                   .digits = (int)layout.digits,
                                   .layer = *layer ? spat_pool_string(&file->pool, layer) : NULL};
    return sound && nodes >= 1 && nodes <= SPAT_MAX_NODES;
}

static bool take_ending(const scanner *s)
{
    spat_shard_ending ending;
    if (s->head.size < sizeof ending || s->offset != s->size)
        return false;
    memcpy(&ending, s->body.data, sizeof ending);
    s->file->info.job = ending.job;
    s->file->arithmetic = ending.arithmetic;
    s->file->notes = spat_pool_string(&s->file->pool, s->body.data + sizeof ending);
    return true;
}

/* A grid's blocks stay apart, since a raster takes them from the north. */
static bool add_stretch(const scanner *s, size_t number, spat_buffer *index)
{
    const spat_stretch own = {s->head.first, s->head.last,
                              s->offset - s->head.size - sizeof s->head, s->offset, number};
    spat_stretch *last =
        index->size ? (spat_stretch *)(void *)(index->data + index->size) - 1 : NULL;
    if (!last || last->file != number || s->file->grid.dim || last->last == 0 ||
        own.first - last->last > 1)
        return spat_buffer_append(index, &own, sizeof own);
    last->last = own.last;
    last->end = own.end;
    return true;
}

static spat_status scan(scanner *s, size_t number, spat_buffer *index, spat_error *err)
{
    spat_status st = read_title(s, err);
    if (st == SPAT_OK && (st = read_record(s, err)) == SPAT_OK && !take_layout(s))
        st = spat_shard_damaged(s->file, err);
    while (st == SPAT_OK && (st = read_record(s, err)) == SPAT_OK &&
           s->head.kind != SPAT_RECORD_ENDING)
        if (index && !add_stretch(s, number, index))
            st = spat_no_memory(err);
    if (st == SPAT_OK && !take_ending(s))
        st = spat_fail(err, SPAT_EINVAL,
                       "%s: something follows the shard's end mark; give each shard as a file of "
                       "its own",
                       s->file->name);
    return st == SPAT_OK && s->file->pool.failed ? spat_no_memory(err) : st;
}

spat_status spat_shard_scan(spat_shard_file *file, const char *path, size_t number,
                            spat_buffer *index, spat_error *err)
{
    *file = (spat_shard_file){.name = strcmp(path, "-") ? path : "stdin", .spool = -1};
    scanner s = {.file = file};
    spat_status st = open_stream(&s, path, err);
    if (st == SPAT_OK) {
        st = scan(&s, number, index, err);
        fclose(s.stream);
    }
    free(s.body.data);
    return st;
}

void spat_shard_close(spat_shard_file *file)
{
    if (file->name && file->spool >= 0)
        close(file->spool);
    spat_pool_release(&file->pool);
}

spat_status spat_shard_inspect(const char *path, spat_shard_info *info, spat_error *err)
{
    spat_shard_file file;
    spat_status st = spat_shard_scan(&file, path, 0, NULL, err);
    *info = file.info;
    spat_shard_close(&file);
    return st;
}
