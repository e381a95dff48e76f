#include "pattern/replicates.h"

#include "core/memory.h"
#include "core/report.h"
#include "core/threads.h"

enum { AT_ONCE = 1024 };

typedef struct {
    spat_status status;
    spat_error error;
    size_t simulation; /* the first that failed */
} failure;

typedef struct {
    const spat_replicates *of;
    spat_context ctx;
    size_t count, numbers[AT_ONCE]; /* the simulations in hand */
    double *results;
    failure *failures;
} batch;

static void simulate_one(void *arg, size_t task, size_t worker)
{
    const batch *b = arg;
    failure *own = &b->failures[worker];
    if (own->status != SPAT_OK)
        return;
    const spat_context alone = {.threads = 1, .isa = b->ctx.isa};
    own->simulation = b->numbers[task];
    own->status = b->of->simulate(b->of->user, own->simulation, &alone,
                                  b->results + task * b->of->n, &own->error);
}

static void relay_progress(void *user, double fraction)
{
    const batch *b = user;
    double before = (double)b->numbers[0] - 1, last = (double)b->numbers[b->count - 1];
    spat_progress(&b->ctx, before + fraction * (last - before), (double)b->of->nsim);
}

static spat_status simulate_batch(batch *b, spat_error *err)
{
    const spat_context relayed = {.threads = b->ctx.threads, .progress = relay_progress, .user = b};
    spat_parallel_tracked(&relayed, b->count, simulate_one, b);
    const failure *first = NULL;
    for (const failure *f = b->failures; f < b->failures + b->ctx.threads; f++)
        if (f->status != SPAT_OK && (!first || f->simulation < first->simulation))
            first = f;
    return first ? spat_fail(err, first->status, "simulation %zu: %s", first->simulation,
                             first->error.msg)
                 : SPAT_OK;
}

/* Takes the next simulations after number `done`. False if there are none. */
static bool next_batch(batch *b, size_t done)
{
    uint64_t base = b->of->first_place, item = base + done + 1, end = item;
    for (b->count = 0; b->count < AT_ONCE; item++) {
        item = item < end ? item : spat_shard_next(b->of->shard, item, &end);
        if (item - base > b->of->nsim)
            break;
        b->numbers[b->count++] = item - base;
    }
    return b->count > 0;
}

spat_status spat_replicates_run(const spat_replicates *r, const spat_context *ctx, spat_error *err)
{
    spat_pool pool = {0};
    batch b = {.of = r, .ctx = spat_context_resolve(ctx)};
    b.results = SPAT_RAW(&pool, spat_min(r->nsim, AT_ONCE) * r->n, double);
    b.failures = SPAT_NEW(&pool, (size_t)b.ctx.threads, failure);
    spat_status st = pool.failed ? spat_no_memory(err) : SPAT_OK;
    for (size_t done = 0; st == SPAT_OK && next_batch(&b, done); done = b.numbers[b.count - 1])
        if ((st = simulate_batch(&b, err)) == SPAT_OK)
            st = r->take(r->taker, b.numbers, b.count, b.results, err);
    spat_pool_release(&pool);
    return st;
}
