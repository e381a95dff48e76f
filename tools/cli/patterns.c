#include "patterns.h"

#include <string.h>

#define AT(field) offsetof(cli_patterns, field)

/* clang-format off */
const cli_option cli_group_options[] = {
    {"by", 0, CLI_TEXT, AT(by), "COL", "take each group on its own [sim, if there is such a column]"},
    {"keep-going", 0, CLI_FLAG, AT(keeps_going), NULL, "leave out, with a warning, a group that cannot be analysed"},
    {0}};

const cli_option cli_type_options[] = {
    {"types", 0, CLI_TEXT, AT(types), "COL", "the column that --cross refers to"},
    {"cross", 0, CLI_TEXT, AT(cross), "A,B", "measure from points of type A to those of type B"},
    {0}};
/* clang-format on */

static spat_status settle_types(cli *c, cli_patterns *p)
{
    char *from = p->cross ? spat_pool_string(&c->pool, p->cross) : NULL,
         *comma = from ? strchr(from, ',') : NULL;
    if (!p->types != !p->cross || (p->cross && !comma))
        return cli_usage_error(c, "--types COL and --cross A,B go together");
    if (comma) {
        *comma = '\0';
        p->split.from = from;
        p->split.to = comma + 1;
    }
    c->columns.types = p->types;
    return SPAT_OK;
}

spat_status cli_patterns_read(cli *c, cli_patterns *p)
{
    c->columns.no_value = true;
    spat_status st = settle_types(c, p);
    if (st == SPAT_OK)
        st = cli_read_patterns(c, c->path, true, p->by, &c->pool, &p->data, &p->group_column);
    if (st == SPAT_OK && !p->window.window)
        st = cli_window_read(c, &p->window, spat_dataset_points(p->data));
    return st == SPAT_OK ? spat_patterns_split(p->data, p->window.window, &p->split, &c->ctx,
                                               &p->patterns, &c->err)
                         : st;
}

void cli_patterns_release(cli_patterns *p)
{
    spat_patterns_free(&p->patterns);
    spat_window_free(p->window.window);
    spat_dataset_free(p->data);
}

typedef struct {
    cli_patterns *patterns;
    cli_pattern_work work;
    void *args;
} visit;

static spat_status visit_pattern(cli *c, size_t group, void *args)
{
    const visit *v = args;
    v->patterns->group = group;
    return v->work(c, &v->patterns->patterns.patterns[group], v->args);
}

static const char *group_name(const void *data, size_t group)
{
    return spat_dataset_group_name(data, group);
}

spat_status cli_patterns_each(cli *c, cli_patterns *p, bool dealt, cli_pattern_work work,
                              void *args)
{
    const cli_groups groups = {p->group_column, p->patterns.n, group_name,
                               p->data,         dealt,         p->keeps_going};
    return cli_groups_each(c, &groups, visit_pattern, &(visit){p, work, args});
}

uint64_t cli_group_stream(const cli_patterns *p)
{
    return ((uint64_t)p->group + 1) << 32;
}
