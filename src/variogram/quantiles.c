/* Exact medians and hinges of each class's pairs. A thread holds one class at a time. */
#include <math.h>

#include "core/order.h"
#include "core/report.h"
#include "core/threads.h"
#include "variogram/setup.h"

typedef struct {
    const spat_vgram_setup *setup;
    spat_lag *lags;
    double *values; /* `room` for each worker */
    size_t room;
} quantile_job;

typedef struct {
    const spat_vgram_setup *setup;
    const spat_pair_rule *rule;
    const double *limits2;
    double *values;
    size_t n;
} collection;

static void collect(void *user, size_t tile, size_t other)
{
    collection *c = user;
    c->n += c->setup->kernels->pair_values(c->rule, spat_tiling_tile(c->setup->tiling, tile),
                                           spat_vgram_partner(c->setup, other), c->limits2[0],
                                           c->limits2[1], c->values + c->n);
}

static void summarise_class(void *arg, size_t task, size_t worker)
{
    const quantile_job *job = arg;
    const spat_vgram_setup *s = job->setup;
    spat_lag *lag = &job->lags[task];
    if (lag->np == 0 || (s->portion && !spat_shard_owns(s->portion->shard, task)))
        return;
    const spat_direction *direction = &s->directions[task / s->nclasses];
    collection c = {s, &direction->rule, direction->rule.limits2 + task % s->nclasses,
                    job->values + worker * job->room, 0};
    spat_pair_walk walk = spat_vgram_walk(direction, collect, &c);
    walk.lower2 = c.limits2[0];
    walk.upper2 = c.limits2[1];
    for (size_t tile = 0; tile < spat_tiling_size(s->tiling); tile++)
        spat_vgram_walk_from(s, tile, &walk);

    if (s->opts.estimator == SPAT_VGRAM_MEDIAN)
        lag->gamma = spat_robust_gamma(spat_median(c.values, c.n), lag->np);
    if (!s->opts.boxes)
        return;
    double middle = (lag->np + 1) / 2, hinge = (floor(middle) + 1) / 2; /* Tukey's depths */
    const double depths[5] = {1, hinge, middle, lag->np + 1 - hinge, lag->np};
    for (int i = 0; i < 5; i++)
        lag->box[i] = spat_order_statistic(c.values, c.n, depths[i]) *
                      (direction->rule.statistic == SPAT_PAIR_SQUARE ? 0.5 : 1);
}

spat_status spat_vgram_quantiles(const spat_vgram_setup *setup, spat_lag *lags, spat_error *err)
{
    size_t ntasks = setup->ndirections * setup->nclasses;
    double most = 0;
    for (size_t i = 0; i < ntasks; i++)
        most = fmax(most, lags[i].np);

    spat_context ctx = setup->ctx;
    ctx.threads = (int)spat_workers(&ctx, ntasks);
    double bytes = most * sizeof(double);
    while (ctx.threads > 1 && spat_memory_check(bytes * ctx.threads, "", "", NULL) != SPAT_OK)
        ctx.threads /= 2;
    spat_status st =
        spat_memory_check(bytes, "an exact median of the fullest class",
                          "use --estimator robust, a shorter --cutoff or more --lags", err);
    if (st != SPAT_OK)
        return st;

    spat_pool pool = {0};
    quantile_job job = {setup, lags, NULL, (size_t)most + SPAT_MAX_LANES};
    job.values = SPAT_RAW(&pool, job.room * (size_t)ctx.threads, double);
    if (job.values)
        spat_parallel_tracked(&ctx, ntasks, summarise_class, &job);
    st = job.values ? SPAT_OK : spat_no_memory(err);
    spat_pool_release(&pool);
    return st;
}
