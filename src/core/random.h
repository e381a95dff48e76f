/* Random streams: xoshiro256++, started from a seed and a stream number by splitmix64. */
#ifndef SPAT_CORE_RANDOM_H
#define SPAT_CORE_RANDOM_H

#include <stddef.h>
#include <stdint.h>

typedef struct {
    uint64_t state[4];
} spat_random;

spat_random spat_random_stream(uint64_t seed, uint64_t stream);

static inline uint64_t spat_rotate(uint64_t bits, int by)
{
    return bits << by | bits >> (64 - by);
}

static inline uint64_t spat_random_bits(spat_random *random)
{
    uint64_t *s = random->state;
    uint64_t bits = spat_rotate(s[0] + s[3], 23) + s[0], shifted = s[1] << 17;
    s[2] ^= s[0];
    s[3] ^= s[1];
    s[1] ^= s[2];
    s[0] ^= s[3];
    s[2] ^= shifted;
    s[3] = spat_rotate(s[3], 45);
    return bits;
}

/* Uniform on [0, 1). */
static inline double spat_random_uniform(spat_random *random)
{
    return (double)(int64_t)(spat_random_bits(random) >> 11) * 0x1p-53;
}

/* Uniform on 0 to bound - 1. */
uint64_t spat_random_below(spat_random *random, uint64_t bound);
void spat_random_shuffle(spat_random *random, size_t *items, size_t n);

/* A one-to-one scrambling, also good for hashing. */
static inline uint64_t spat_mix(uint64_t bits)
{
    bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9U;
    bits = (bits ^ bits >> 27) * 0x94d049bb133111ebU;
    return bits ^ bits >> 31;
}

#endif
