/* Sums over all pairs. The tiles are dealt out into a fixed number of parts, and the parts' sums
 * are added in order, so the totals depend on neither the threads nor the shards. */
#include <string.h>

#include "core/report.h"
#include "core/threads.h"
#include "variogram/setup.h"

/* Many parts let a thousand shards share the work, but each part's totals cost time and space. */
enum { FEWEST_PARTS = 16, MOST_PARTS = 8192, MOST_TOTALS = 1 << 20, TILES_PER_PART = 4 };

typedef struct {
    const spat_vgram_setup *setup;
    const spat_summation *how;
    size_t nparts, stride;
    size_t *parts; /* of each task; those of a direction follow those of the one before */
    double *sums;  /* stride numbers for each worker */
    double *sent;  /* one part's totals, after two numbers */
    spat_pair_totals *totals;
    spat_status status;
    spat_error *err;
} summing;

typedef struct {
    const summing *job;
    const spat_pair_rule *rule;
    double *sums;
} part;

static void add_tiles(void *user, size_t tile, size_t other)
{
    const part *p = user;
    const spat_vgram_setup *setup = p->job->setup;
    p->job->how->add(p->job->how->user, p->rule, spat_tiling_tile(setup->tiling, tile),
                     spat_vgram_partner(setup, other), p->sums);
}

static void sum_part(void *arg, size_t task, size_t worker)
{
    const summing *job = arg;
    const spat_direction *direction = &job->setup->directions[job->parts[task] / job->nparts];
    part p = {job, &direction->rule, job->sums + worker * job->stride};
    memset(p.sums, 0, job->stride * sizeof *p.sums);
    spat_pair_walk walk = spat_vgram_walk(direction, add_tiles, &p);
    walk.upper2 = job->how->upper2;
    /* Early tiles have the most partners, so dealing them to and fro evens out the parts. */
    size_t own = job->parts[task] % job->nparts, ntiles = spat_tiling_size(job->setup->tiling);
    for (size_t round = 0, tile = own; tile < ntiles;) {
        spat_vgram_walk_from(job->setup, tile, &walk);
        round++;
        tile = round * job->nparts + (round % 2 ? job->nparts - 1 - own : own);
    }
}

void spat_add_totals(spat_pair_totals *totals, const double *more, size_t nslots)
{
    for (size_t slot = 0; slot < nslots; slot++, more += 3) {
        totals[slot].count += more[0];
        totals[slot].dist += more[1];
        totals[slot].statistic += more[2];
    }
}

static void merge_part(void *arg, size_t task, size_t worker)
{
    summing *job = arg;
    size_t lanes = job->how->lanes, nslots = job->how->nslots;
    size_t direction = job->parts[task] / job->nparts;
    const double *sums = job->sums + worker * job->stride;
    double *own = job->sent + 2;
    for (size_t i = 0; i < 3 * nslots; i++) {
        own[i] = 0;
        for (size_t lane = 0; lane < lanes; lane++)
            own[i] += sums[i * lanes + lane];
    }
    const spat_portion *portion = job->setup->portion;
    job->sent[0] = SPAT_SENT_TOTALS;
    job->sent[1] = (double)direction;
    if (job->totals)
        spat_add_totals(job->totals + direction * nslots, own, nslots);
    else if (job->status == SPAT_OK)
        job->status =
            portion->sink(portion->user, 1 + job->parts[task], job->sent, 2 + 3 * nslots, job->err);
}

spat_status spat_vgram_sum(spat_vgram_setup *setup, const spat_summation *how,
                           spat_pair_totals **totals, spat_error *err)
{
    spat_pool *pool = &setup->pool;
    size_t nslots = how->nslots * setup->ndirections, ntasks = 0;
    size_t most = spat_min(spat_max(MOST_TOTALS / nslots, FEWEST_PARTS), MOST_PARTS);
    summing job = {
        .setup = setup,
        .how = how,
        .nparts = spat_min(spat_ceil_div(spat_tiling_size(setup->tiling), TILES_PER_PART), most),
        .stride = spat_round_up(3 * how->lanes * how->nslots, 64),
        .sent = SPAT_RAW(pool, 2 + 3 * how->nslots, double),
        .err = err};
    size_t nparts = job.nparts * setup->ndirections;
    job.parts = SPAT_RAW(pool, nparts, size_t);
    for (size_t i = 0; job.parts && i < nparts; i++)
        if (totals || spat_shard_owns(setup->portion->shard, i))
            job.parts[ntasks++] = i;
    job.sums = SPAT_RAW(pool, spat_workers(&setup->ctx, ntasks) * job.stride, double);
    if (totals)
        *totals = job.totals = SPAT_NEW(pool, nslots, spat_pair_totals);
    if (pool->failed)
        return spat_no_memory(err);
    spat_parallel_ordered(&setup->ctx, ntasks, sum_part, merge_part, &job);
    return job.status;
}
