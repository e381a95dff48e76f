#include "core/threads.h"

#include <omp.h>
#include <stdlib.h>

#include "core/memory.h"
#include "core/report.h"

static int threads_from(const char *variable)
{
    const char *text = getenv(variable);
    long count = text ? strtol(text, NULL, 10) : 0;
    return count <= 0 ? 0 : (int)spat_min((size_t)count, SPAT_MAX_THREADS);
}

spat_context spat_context_resolve(const spat_context *ctx)
{
    spat_context resolved = ctx ? *ctx : (spat_context){0};
    if (resolved.threads <= 0)
        resolved.threads = threads_from("OMP_NUM_THREADS");
    if (resolved.threads <= 0)
        resolved.threads = threads_from("SLURM_CPUS_PER_TASK");
    if (resolved.threads <= 0)
        resolved.threads = omp_get_num_procs();
    resolved.threads = (int)spat_min((size_t)resolved.threads, SPAT_MAX_THREADS);
    return resolved;
}

spat_context spat_context_silent(const spat_context *ctx)
{
    spat_context resolved = spat_context_resolve(ctx);
    return (spat_context){.threads = resolved.threads, .isa = resolved.isa};
}

size_t spat_workers(const spat_context *ctx, size_t ntasks)
{
    return spat_max(spat_min((size_t)spat_context_resolve(ctx).threads, ntasks), 1);
}

void spat_parallel_tracked(const spat_context *ctx, size_t ntasks, spat_task run, void *job)
{
    int workers = (int)spat_workers(ctx, ntasks);
    if (workers == 1) {
        for (size_t task = 0; task < ntasks; task++) {
            run(job, task, 0);
            spat_progress(ctx, (double)task + 1, (double)ntasks);
        }
        return;
    }
#pragma omp parallel for schedule(dynamic) num_threads(workers)
    for (size_t task = 0; task < ntasks; task++) {
        size_t worker = (size_t)omp_get_thread_num();
        run(job, task, worker);
        if (worker == 0)
            spat_progress(ctx, (double)task + 1, (double)ntasks);
    }
}

void spat_parallel(const spat_context *ctx, size_t ntasks, spat_task run, void *job)
{
    spat_context silent = spat_context_silent(ctx);
    spat_parallel_tracked(&silent, ntasks, run, job);
}

void spat_parallel_ordered(const spat_context *ctx, size_t ntasks, spat_task run, spat_task merge,
                           void *job)
{
#pragma omp parallel for ordered schedule(dynamic) num_threads((int)spat_workers(ctx, ntasks))
    for (size_t task = 0; task < ntasks; task++) {
        size_t worker = (size_t)omp_get_thread_num();
        run(job, task, worker);
#pragma omp ordered
        merge(job, task, worker);
        if (worker == 0)
            spat_progress(ctx, (double)task + 1, (double)ntasks);
    }
}
