#include "groups.h"

enum { FEW_GROUPS = 10 }; /* of which every warning is shown */

static void count_repeats(cli *c)
{
    const cli_remarks *r = &c->remarks;
    for (size_t i = 0; i < r->n; i++)
        if (r->seen[i].repeats)
            spat_note(&c->ctx, SPAT_WARNING,
                      "%zu more group%s had a warning like '%s...'; -v shows them",
                      r->seen[i].repeats, spat_plural(r->seen[i].repeats), r->seen[i].start);
}

static spat_status judge_failure(cli *c, const cli_groups *groups, spat_status st)
{
    bool is_its_own = st == SPAT_EINVAL || st == SPAT_ESINGULAR;
    if (is_its_own && groups->keeps_going) {
        spat_note(&c->ctx, SPAT_WARNING, "left out: %s", c->err.msg);
        return SPAT_OK;
    }
    if (is_its_own && groups->n > 1)
        spat_append(c->err.msg, sizeof c->err.msg, " (--keep-going leaves such a group out)");
    if (is_its_own || st == SPAT_ENOMEM)
        spat_error_prefix(&c->err, "%s %s", groups->column, c->remarks.group);
    return st;
}

spat_status cli_groups_each(cli *c, const cli_groups *groups,
                            spat_status (*work)(cli *c, size_t group, void *args), void *args)
{
    spat_status st = SPAT_OK;
    size_t nfailed = 0;
    c->remarks = (cli_remarks){groups->column, .is_brief = groups->n > FEW_GROUPS && !c->verbose};
    c->progress.span = 1 / (double)groups->n;
    for (size_t g = 0; st == SPAT_OK && g < groups->n; g++) {
        if (groups->are_dealt && !spat_shard_owns(c->job.shard, g))
            continue;
        if (groups->are_dealt && c->writer)
            spat_writer_seek(c->writer, g);
        c->progress.offset = (double)g * c->progress.span;
        c->remarks.group = groups->column ? groups->name(groups->owner, g) : NULL;
        if ((st = work(c, g, args)) != SPAT_OK && groups->column) {
            st = judge_failure(c, groups, st);
            nfailed++;
        }
    }
    c->remarks.column = NULL;
    count_repeats(c);
    return st == SPAT_OK && nfailed == groups->n
               ? spat_fail(&c->err, SPAT_EINVAL, "every group was left out")
               : st;
}

size_t cli_group_column(const cli *c, spat_column *column)
{
    if (c->remarks.column)
        *column = spat_constant_column(c->remarks.column, c->remarks.group);
    return c->remarks.column != NULL;
}
