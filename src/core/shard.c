#include "spatial/shard.h"

#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/report.h"

enum { RUNS_PER_SHARE = 32 };

/* Each round gives every shard one run. Alternate rounds go backward, so that a cost that rises or
 * falls along the job evens out. */
uint64_t spat_shard_next(spat_shard shard, uint64_t from, uint64_t *end)
{
    *end = UINT64_MAX;
    for (uint64_t start = 0, round = 0; shard.count; round++) {
        uint64_t run = spat_min(start / (RUNS_PER_SHARE * shard.count) + 1, SPAT_LONGEST_RUN);
        uint64_t span = run * shard.count;
        if (run == SPAT_LONGEST_RUN && from > start) {
            round += (from - start) / span;
            start += (from - start) / span * span;
        }
        uint64_t first = start + run * (round % 2 ? shard.count - shard.index : shard.index - 1);
        if ((*end = first + run) > from)
            return spat_max(first, from);
        start += span;
    }
    return from;
}

bool spat_shard_owns(spat_shard shard, uint64_t item)
{
    uint64_t end;
    return spat_shard_next(shard, item, &end) == item;
}

/* Returns what follows the digits, or NULL. */
static const char *scan_whole(const char *text, size_t *whole)
{
    size_t length = text ? strspn(text, "0123456789") : 0;
    if (length == 0 || length > 9)
        return NULL;
    *whole = strtoul(text, NULL, 10);
    return text + length;
}

static bool scan_two(const char *text, char between, size_t *first, size_t *second)
{
    text = scan_whole(text, first);
    text = text && *text == between ? scan_whole(text + 1, second) : NULL;
    return text && !*text;
}

static bool from_environment(const char *name, size_t *whole)
{
    const char *end = scan_whole(getenv(name), whole);
    return end && !*end;
}

/* A task that is submitted again sees only the new array, which says nothing of the old one. */
static spat_status ask_slurm(const char *array, spat_shard *shard, spat_error *err)
{
    size_t task, first = 0, last = 0, count = 0;
    if (!from_environment("SLURM_ARRAY_TASK_ID", &task))
        return spat_fail(err, SPAT_EOPTION,
                         "--shard slurm is for a task of sbatch --array, and SLURM_ARRAY_TASK_ID "
                         "is not set");
    if (array && !(scan_two(array, '-', &first, &last) && first <= task && task <= last))
        return spat_fail(err, SPAT_EOPTION,
                         "task %zu is not in the array '%s'; write it as FIRST-LAST", task, array);
    if (!array) {
        bool known = from_environment("SLURM_ARRAY_TASK_MIN", &first) &&
                     from_environment("SLURM_ARRAY_TASK_MAX", &last);
        if (!from_environment("SLURM_ARRAY_TASK_COUNT", &count))
            count = last + 1 - first;
        if (!known || first > 1 || count < 2 || count != last + 1 - first || task < first ||
            task > last)
            return spat_fail(err, SPAT_EOPTION,
                             "task %zu is not in a whole array from 0 or 1, so the number of "
                             "parts is unknown; name the original array, as in --shard slurm:0-7 "
                             "or SPAT_ARRAY=0-7",
                             task);
    }
    *shard = (spat_shard){task - first + 1, last - first + 1};
    return SPAT_OK;
}

spat_status spat_shard_parse(const char *text, spat_shard *shard, spat_error *err)
{
    spat_status st = SPAT_OK;
    const char *array = getenv("SPAT_ARRAY");
    if (strcmp(text, "slurm") == 0)
        st = ask_slurm(array && *array ? array : NULL, shard, err);
    else if (strncmp(text, "slurm:", 6) == 0)
        st = ask_slurm(text + 6, shard, err);
    else if (!scan_two(text, '/', &shard->index, &shard->count) || shard->index < 1 ||
             shard->index > shard->count)
        st = spat_fail(err, SPAT_EOPTION,
                       "--shard takes I/N with I from 1 to N, or slurm, not '%s'", text);
    if (st == SPAT_OK && shard->count > SPAT_MAX_SHARDS)
        st = spat_fail(err, SPAT_EOPTION, "there may be at most %d shards", SPAT_MAX_SHARDS);
    return st;
}
