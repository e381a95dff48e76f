#include "seed.h"

#include <time.h>
#include <unistd.h>

const cli_option cli_seed_options[] = {
    {"seed", 0, CLI_WHOLE, 0, "N", "seed of the random numbers [from the system, and reported]"},
    {0}};

spat_status cli_settle_seed(cli *c, uint64_t *seed)
{
    if (cli_given(c, "seed"))
        return SPAT_OK;
    if (c->job.shard.count)
        return cli_usage_error(c, "the shards of a random job need one --seed");
    uint32_t bits; /* short enough to copy from a log */
    if (getentropy(&bits, sizeof bits) != 0)
        bits = (uint32_t)time(NULL) ^ (uint32_t)getpid() << 16;
    *seed = bits;
    spat_note(&c->ctx, SPAT_WARNING, "seed %lu; give --seed %lu to repeat this run",
              (unsigned long)bits, (unsigned long)bits);
    return SPAT_OK;
}
