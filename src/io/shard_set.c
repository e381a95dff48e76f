#include "io/shard_set.h"

#include <stdlib.h>
#include <string.h>

#include "core/report.h"

static bool same_job(const spat_shard_info *a, const spat_shard_info *b)
{
    return a->job == b->job && a->shard.count == b->shard.count && strcmp(a->tool, b->tool) == 0;
}

/* Boyer and Moore's vote, so that it is the odd one out that is called foreign. */
static const spat_shard_file *of_majority(const spat_shard_set *set)
{
    const spat_shard_file *leader = set->files;
    size_t lead = 0;
    for (const spat_shard_file *file = set->files; file < set->files + set->nfiles; file++) {
        leader = lead ? leader : file;
        lead = same_job(&file->info, &leader->info) ? lead + 1 : lead - 1;
    }
    return leader;
}

static spat_status refuse_foreign(const spat_shard_file *file, const spat_shard_file *usual,
                                  spat_error *err)
{
    const spat_shard_info *a = &file->info, *b = &usual->info;
    bool alike = a->shard.count == b->shard.count && strcmp(a->tool, b->tool) == 0;
    return spat_fail(err, SPAT_EINVAL,
                     "%s: this shard (%s %zu/%zu) is of a different job from %s (%s %zu/%zu)%s",
                     file->name, a->tool, a->shard.index, a->shard.count, usual->name, b->tool,
                     b->shard.index, b->shard.count,
                     alike ? "; the input, options, seed or version differ" : "");
}

static spat_status refuse_missing(const spat_shard_file *const *parts, const spat_shard_file *usual,
                                  size_t missing, spat_error *err)
{
    enum { SHOWN = 20 };
    char list[300] = "";
    size_t count = usual->info.shard.count, shown = 0;
    for (size_t i = 0; i < count && shown < SHOWN; i++)
        if (!parts[i])
            spat_append(list, sizeof list, "%s%zu/%zu", shown++ ? ", " : "", i + 1, count);
    return spat_fail(err, SPAT_EINVAL, "%zu shard%s of the job of %s %s missing: %s%s", missing,
                     spat_plural(missing), usual->name, missing == 1 ? "is" : "are", list,
                     missing > shown ? ", ..." : "");
}

static spat_status place_parts(const spat_shard_set *set, const spat_shard_file *usual,
                               const spat_shard_file **parts, spat_error *err)
{
    for (const spat_shard_file *file = set->files; file < set->files + set->nfiles; file++) {
        const spat_shard *shard = &file->info.shard;
        if (!same_job(&file->info, &usual->info))
            return refuse_foreign(file, usual, err);
        if (parts[shard->index - 1])
            return spat_fail(err, SPAT_EINVAL, "%s: part %zu/%zu is repeated; %s is that too",
                             file->name, shard->index, shard->count, parts[shard->index - 1]->name);
        parts[shard->index - 1] = file;
    }
    size_t missing = usual->info.shard.count - set->nfiles;
    return missing ? refuse_missing(parts, usual, missing, err) : SPAT_OK;
}

/* Every shard reads the same input, and so a warning about that is given once. */
static void repeat_notes(const spat_shard_file *const *parts, size_t n, const spat_context *ctx)
{
    enum { MOST = 20 };
    const char *given[MOST];
    size_t ngiven = 0, more = 0;
    bool mixed = false;
    for (size_t part = 0; part < n && parts[part]; part++) {
        mixed |= parts[part]->arithmetic != parts[0]->arithmetic;
        for (const char *note = parts[part]->notes, *end; (end = strchr(note, '\n'));
             note = end + 1) {
            size_t i = 0;
            while (i < ngiven && strncmp(given[i], note, (size_t)(end + 1 - note)) != 0)
                i++;
            more += i == MOST;
            if (i < ngiven || i == MOST)
                continue;
            given[ngiven++] = note;
            spat_note(ctx, SPAT_WARNING, "%s: %.*s", parts[part]->name, (int)(end - note), note);
        }
    }
    if (more)
        spat_note(ctx, SPAT_WARNING, "the shards hold %zu more warning%s", more, spat_plural(more));
    if (mixed)
        spat_note(ctx, SPAT_WARNING,
                  "the shards ran on different kinds of processor, so a last digit may differ from "
                  "a single run's; SPAT_ISA and OPENBLAS_CORETYPE make them alike");
}

static int by_place(const void *left, const void *right)
{
    const spat_stretch *a = left, *b = right;
    if (a->first != b->first)
        return a->first < b->first ? -1 : 1;
    if (a->file != b->file)
        return a->file < b->file ? -1 : 1;
    return (a->start > b->start) - (a->start < b->start);
}

spat_status spat_shard_set_open(spat_shard_set *set, const char *const *paths, size_t npaths,
                                const spat_context *ctx, spat_error *err)
{
    *set = (spat_shard_set){0};
    if (npaths == 0)
        return spat_fail(err, SPAT_EOPTION, "there are no shards to merge");
    spat_buffer index = {0};
    spat_status st =
        (set->files = calloc(npaths, sizeof *set->files)) ? SPAT_OK : spat_no_memory(err);
    for (size_t i = 0; st == SPAT_OK && i < npaths; i++)
        st = spat_shard_scan(&set->files[set->nfiles++], paths[i], i, &index, err);
    set->stretches = (void *)index.data;
    set->nstretches = index.size / sizeof *set->stretches;
    if (st != SPAT_OK)
        return st;

    const spat_shard_file *usual = of_majority(set);
    spat_pool pool = {0};
    const spat_shard_file **parts =
        SPAT_NEW(&pool, usual->info.shard.count, const spat_shard_file *);
    st = parts ? place_parts(set, usual, parts, err) : spat_no_memory(err);
    if (st == SPAT_OK)
        repeat_notes(parts, npaths, ctx);
    if (st == SPAT_OK && set->stretches)
        qsort(set->stretches, set->nstretches, sizeof *set->stretches, by_place);
    spat_pool_release(&pool);
    return st;
}

void spat_shard_set_close(spat_shard_set *set)
{
    for (size_t i = 0; i < set->nfiles; i++)
        spat_shard_close(&set->files[i]);
    free(set->files);
    free(set->stretches);
}
