/* Sums over all pairs. The tiles are dealt out into a fixed number of parts, and the parts' sums
 * are added in order, so the totals do not depend on the threads. */
#include <string.h>

#include "core/threads.h"
#include "variogram/setup.h"

enum { MOST_PARTS = 128, TILES_PER_PART = 8 };

typedef struct {
    const spat_vgram_setup *setup;
    const spat_summation *how;
    size_t nparts, stride;
    double *sums; /* stride numbers for each worker */
    spat_pair_totals *totals;
} summing;

typedef struct {
    const summing *job;
    const spat_pair_rule *rule;
    double *sums;
} part;

static void add_tiles(void *user, size_t tile, size_t other)
{
    const part *p = user;
    const spat_tiling *tiling = p->job->setup->tiling;
    p->job->how->add(p->job->how->user, p->rule, spat_tiling_tile(tiling, tile),
                     spat_tiling_tile(tiling, other), p->sums);
}

static void sum_part(void *arg, size_t task, size_t worker)
{
    const summing *job = arg;
    const spat_direction *direction = &job->setup->directions[task / job->nparts];
    part p = {job, &direction->rule, job->sums + worker * job->stride};
    memset(p.sums, 0, job->stride * sizeof *p.sums);
    spat_pair_walk walk = spat_vgram_walk(direction, add_tiles, &p);
    walk.upper2 = job->how->upper2;
    /* Early tiles have the most partners, so taking every nparts-th evens out the parts. */
    for (size_t tile = task % job->nparts; tile < spat_tiling_size(job->setup->tiling);
         tile += job->nparts)
        spat_walk_pairs(job->setup->tiling, tile, &walk);
}

static void merge_part(void *arg, size_t task, size_t worker)
{
    const summing *job = arg;
    size_t lanes = job->how->lanes;
    const double *sums = job->sums + worker * job->stride;
    spat_pair_totals *totals = job->totals + task / job->nparts * job->how->nslots;
    for (size_t slot = 0; slot < job->how->nslots; slot++, sums += 3 * lanes) {
        spat_pair_totals own = {0};
        for (size_t lane = 0; lane < lanes; lane++) {
            own.count += sums[lane];
            own.dist += sums[lanes + lane];
            own.statistic += sums[2 * lanes + lane];
        }
        totals[slot].count += own.count;
        totals[slot].dist += own.dist;
        totals[slot].statistic += own.statistic;
    }
}

spat_pair_totals *spat_vgram_sum(spat_vgram_setup *setup, const spat_summation *how)
{
    size_t nparts = spat_min(spat_tiling_size(setup->tiling) / TILES_PER_PART + 1, MOST_PARTS);
    size_t ntasks = nparts * setup->ndirections;
    summing job = {setup, how, nparts, spat_round_up(3 * how->lanes * how->nslots, 64), NULL, NULL};
    job.sums = SPAT_RAW(&setup->pool, spat_workers(&setup->ctx, ntasks) * job.stride, double);
    job.totals = SPAT_NEW(&setup->pool, how->nslots * setup->ndirections, spat_pair_totals);
    if (setup->pool.failed)
        return NULL;
    spat_parallel_ordered(&setup->ctx, ntasks, sum_part, merge_part, &job);
    return job.totals;
}
