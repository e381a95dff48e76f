#include "core/random.h"

#define GOLDEN_STEP 0x9e3779b97f4a7c15U

spat_random spat_random_stream(uint64_t seed, uint64_t stream)
{
    spat_random random;
    uint64_t counter = spat_mix(spat_mix(seed + GOLDEN_STEP) ^ stream);
    for (int i = 0; i < 4; i++)
        random.state[i] = spat_mix(counter += GOLDEN_STEP);
    return random;
}

uint64_t spat_random_below(spat_random *random, uint64_t bound)
{
    uint64_t biased = -bound % bound, bits = spat_random_bits(random);
    while (bits < biased)
        bits = spat_random_bits(random);
    return bits % bound;
}

void spat_random_shuffle(spat_random *random, size_t *items, size_t n)
{
    for (; n > 1; n--) {
        size_t pick = spat_random_below(random, n), last = items[n - 1];
        items[n - 1] = items[pick];
        items[pick] = last;
    }
}
