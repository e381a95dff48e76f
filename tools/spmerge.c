/* spmerge: joins the shards of a job. */
#include "cli/cli.h"

/* clang-format off */
static const cli_option options[] = {
    {"list", 0, CLI_FLAG, 0, NULL, "only check each file, and write part,parts,state,tool,job,file"},
    {0}};
/* clang-format on */

static const cli_tool tool = {
    .name = "spmerge",
    .purpose = "Join the shards that a tool wrote with --shard, given in any order, into the\n"
               "bytes of the whole job. The output options default to those of the shards.\n",
    .example =
        "spmerge <(vgram --shard 1/2 data/coalash.csv) <(vgram --shard 2/2 data/coalash.csv)",
    .operands = "SHARD...",
    .writes_grids = true};

static spat_status list_shard(cli *c, const char *path)
{
    spat_shard_info info;
    spat_error problem;
    bool whole = spat_shard_inspect(path, &info, &problem) == SPAT_OK;
    if (!whole)
        spat_note(&c->ctx, SPAT_WARNING, "%s", problem.msg);
    char job[20] = "";
    spat_append(job, sizeof job, "%016llx", (unsigned long long)info.job);
    const double part = (double)info.shard.index, parts = (double)info.shard.count;
    const spat_column columns[] = {{.name = "part", .number = parts > 0 ? &part : NULL},
                                   {.name = "parts", .number = parts > 0 ? &parts : NULL},
                                   spat_constant_column("state", whole ? "whole" : "bad"),
                                   spat_constant_column("tool", *info.tool ? info.tool : NULL),
                                   spat_constant_column("job", whole ? job : NULL),
                                   spat_constant_column("file", path)};
    return spat_writer_rows(c->writer, columns, sizeof columns / sizeof *columns, 1, &c->err);
}

static spat_status run(cli *c, void *list)
{
    if (c->npaths == 0)
        return cli_usage_error(c,
                               "no shards. Usage: spmerge [OPTIONS] SHARD...; see spmerge --help");
    if (!*(bool *)list)
        return spat_merge(c->paths, c->npaths, &c->output, &c->ctx, &c->err);
    spat_status st = cli_open_output(c, NULL);
    for (size_t i = 0; st == SPAT_OK && i < c->npaths; i++)
        st = list_shard(c, c->paths[i]);
    return st;
}

int main(int argc, char **argv)
{
    cli c = {0};
    bool list = false;
    const cli_group groups[] = {{"Shards", options, &list}, {0}};
    return cli_main(&c, &tool, groups, argc, argv, run, &list);
}
