#include "recoding.h"

#define AT(field) offsetof(cli_recoding, field)

/* clang-format off */
const cli_option cli_transform_options[] = {
    {"transform", 0, CLI_TEXT, AT(transform), "log|boxcox:L|normal",
     "the model and --mean are of logarithms, Box-Cox powers or normal scores"},
    {"weights", 0, CLI_TEXT, AT(weights), "COL", "declustering weights, for normal scores and ranks"},
    {0}};

const cli_option cli_time_options[] = {
    {"time", 0, CLI_TEXT, AT(time), "COL", "a further coordinate, after the others"},
    {"time-scale", 0, CLI_POSITIVE, AT(opts.time_scale), "DIST", "the distance that a unit of time counts as [1]"},
    {0}};
/* clang-format on */

spat_status cli_recoding_settle(cli *c, cli_recoding *r)
{
    r->opts.levels = r->levels.items;
    r->opts.nlevels = r->levels.n;
    c->columns.time = r->time;
    c->columns.weights = r->weights;
    if (r->opts.time_scale > 0 && !r->time)
        return cli_usage_error(c, "--time-scale needs --time");
    spat_status st =
        r->transform ? spat_transform_parse(r->transform, &r->opts.transform, &c->err) : SPAT_OK;
    if (st == SPAT_OK && r->weights && r->opts.transform.kind != SPAT_TRANSFORM_NORMAL &&
        !r->uses_ranks)
        return cli_usage_error(c, "--weights are only for normal scores, ranks and indicators");
    return st;
}
