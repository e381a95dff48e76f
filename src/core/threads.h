/* The one place where threads start. How work is cut into tasks never depends on the number of
 * threads, and that is why the results do not either. */
#ifndef SPAT_CORE_THREADS_H
#define SPAT_CORE_THREADS_H

#include <stddef.h>

#include "spatial/context.h"

/* worker is below spat_workers(), and names scratch space that no other running task has. */
typedef void (*spat_task)(void *job, size_t task, size_t worker);

/* The context to keep in an object: a copy with its number of threads settled. */
spat_context spat_context_resolve(const spat_context *ctx);

/* The same, for inner work that should report neither notes nor progress. */
spat_context spat_context_silent(const spat_context *ctx);

size_t spat_workers(const spat_context *ctx, size_t ntasks);

void spat_parallel(const spat_context *ctx, size_t ntasks, spat_task run, void *job);

/* The same for a job's main loop, whose progress is reported. */
void spat_parallel_tracked(const spat_context *ctx, size_t ntasks, spat_task run, void *job);

/* After `run`, calls `merge` on the same worker, for one task at a time and in their order. */
void spat_parallel_ordered(const spat_context *ctx, size_t ntasks, spat_task run, spat_task merge,
                           void *job);

#endif
