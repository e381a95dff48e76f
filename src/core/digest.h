/* A 64-bit digest, against accidents and not against forgery. Shard files depend on its values. */
#ifndef SPAT_CORE_DIGEST_H
#define SPAT_CORE_DIGEST_H

#include <string.h>

#include "core/random.h"

/* Carries a digest on over more bytes. It depends on how they are cut into calls. */
static inline uint64_t spat_digest(uint64_t digest, const void *bytes, size_t size)
{
    digest = spat_mix(digest + size + 1);
    const char *at = bytes;
    for (uint64_t word; size >= sizeof word; size -= sizeof word, at += sizeof word) {
        memcpy(&word, at, sizeof word);
        digest = (spat_rotate(digest, 29) ^ word) * 0x9e3779b97f4a7c15U;
    }
    uint64_t rest = 0;
    if (size)
        memcpy(&rest, at, size);
    return spat_mix(digest ^ rest);
}

#endif
