#include "core/memory.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { VECTOR_BYTES = 64, HUGE_PAGE = 2 << 20 };

static void *aligned_block(size_t bytes)
{
    /* Huge pages spare a large array most of its page faults and TLB misses. */
    bool huge = bytes >= HUGE_PAGE;
    void *block = NULL;
    if (posix_memalign(&block, huge ? HUGE_PAGE : VECTOR_BYTES, spat_max(bytes, 1)) != 0)
        return NULL;
#ifdef MADV_HUGEPAGE
    if (huge)
        madvise(block, bytes, MADV_HUGEPAGE);
#endif
    return block;
}

static bool make_slot(spat_pool *pool)
{
    if (pool->count < pool->capacity)
        return true;
    size_t capacity = 2 * pool->capacity + 16;
    void **blocks = realloc(pool->blocks, capacity * sizeof *blocks);
    if (!blocks)
        return false;
    pool->blocks = blocks;
    pool->capacity = capacity;
    return true;
}

void *spat_pool_raw(spat_pool *pool, size_t count, size_t size)
{
    void *block =
        count <= PTRDIFF_MAX / size && make_slot(pool) ? aligned_block(count * size) : NULL;
    if (block)
        pool->blocks[pool->count++] = block;
    else
        pool->failed = true;
    return block;
}

void *spat_pool_zeroed(spat_pool *pool, size_t count, size_t size)
{
    void *block = spat_pool_raw(pool, count, size);
    return block ? memset(block, 0, count * size) : NULL;
}

char *spat_pool_string(spat_pool *pool, const char *text)
{
    size_t size = strlen(text) + 1;
    char *copy = spat_pool_raw(pool, size, 1);
    return copy ? memcpy(copy, text, size) : NULL;
}

void spat_pool_release(spat_pool *pool)
{
    for (size_t i = 0; i < pool->count; i++)
        free(pool->blocks[i]);
    free(pool->blocks);
    *pool = (spat_pool){0};
}

void *spat_pool_detach(spat_pool *pool)
{
    spat_pool *detached = pool->failed ? NULL : malloc(sizeof *detached);
    if (!detached) {
        spat_pool_release(pool);
        return NULL;
    }
    *detached = *pool;
    *pool = (spat_pool){0};
    return detached;
}

void spat_pool_free(void *detached)
{
    if (detached)
        spat_pool_release(detached);
    free(detached);
}

void *spat_buffer_reserve(spat_buffer *buffer, size_t count, size_t size)
{
    if (count > (PTRDIFF_MAX / 2 - buffer->size) / size)
        return NULL;
    size_t needed = buffer->size + count * size;
    if (needed > buffer->capacity || !buffer->data) {
        size_t capacity = spat_max(needed + 64, buffer->capacity + buffer->capacity / 2);
        char *data = realloc(buffer->data, capacity);
        if (!data)
            return NULL;
        buffer->data = data;
        buffer->capacity = capacity;
    }
    return buffer->data + buffer->size;
}

bool spat_buffer_append(spat_buffer *buffer, const void *bytes, size_t size)
{
    void *room = spat_buffer_reserve(buffer, size, 1);
    if (!room)
        return false;
    memcpy(room, bytes, size);
    buffer->size += size;
    return true;
}
