/* Allocation that checks for overflow, and is released in one call. */
#ifndef SPAT_CORE_MEMORY_H
#define SPAT_CORE_MEMORY_H

#include <stdbool.h>
#include <stddef.h>

#include "spatial/error.h"

/* Zeroed, it is empty. Allocate all that is needed, then test `failed` once. */
typedef struct {
    void **blocks;
    size_t count, capacity;
    bool failed;
} spat_pool;

/* Blocks are aligned for any vector. The raw form leaves its pages untouched. */
void *spat_pool_zeroed(spat_pool *pool, size_t count, size_t size);
void *spat_pool_raw(spat_pool *pool, size_t count, size_t size);
char *spat_pool_string(spat_pool *pool, const char *text);
void spat_pool_release(spat_pool *pool);

/* Moves a pool to the heap, to be the `storage` of a public struct, and releases it from there.
 * A pool that has failed, or fails now, is released and gives NULL. */
void *spat_pool_detach(spat_pool *pool);
void spat_pool_free(void *detached);

#define SPAT_NEW(pool, count, type) ((type *)spat_pool_zeroed(pool, count, sizeof(type)))
#define SPAT_RAW(pool, count, type) ((type *)spat_pool_raw(pool, count, sizeof(type)))

/* A growing array of bytes. Zeroed, it is empty; release `data` with free(). */
typedef struct {
    char *data;
    size_t size, capacity;
} spat_buffer;

/* Makes room for count * size more bytes, and returns where they start, or NULL. */
void *spat_buffer_reserve(spat_buffer *buffer, size_t count, size_t size);
bool spat_buffer_append(spat_buffer *buffer, const void *bytes, size_t size);

/* Fails, naming `what` and giving the advice, if this many bytes exceed the free memory, the
 * process's limit or its control group's. */
spat_status spat_memory_check(double bytes, const char *what, const char *advice, spat_error *err);

static inline size_t spat_min(size_t a, size_t b)
{
    return a < b ? a : b;
}

static inline size_t spat_max(size_t a, size_t b)
{
    return a > b ? a : b;
}

static inline size_t spat_ceil_div(size_t n, size_t unit)
{
    return (n + unit - 1) / unit;
}

static inline size_t spat_round_up(size_t n, size_t unit)
{
    return spat_ceil_div(n, unit) * unit;
}

#endif
