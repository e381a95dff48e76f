/* Which options were given, and whether they go together. */
#include <string.h>

#include "cli.h"

bool cli_given(const cli *c, const char *name)
{
    for (size_t i = 0; i < c->ngiven; i++)
        if (strcmp(c->given[i]->name, name) == 0)
            return true;
    return false;
}

bool cli_any_given(const cli *c, const cli_option *options)
{
    while (options->name && !cli_given(c, options->name))
        options++;
    return options->name != NULL;
}

/* Takes the next option that was given from a list of names. NULL if there is none. */
static const char *take_given(const cli *c, const char **names)
{
    for (size_t length; (length = strcspn(*names, " ")) > 0;) {
        const char *name = *names;
        *names += length + (name[length] == ' ');
        for (size_t i = 0; i < c->ngiven; i++)
            if (strncmp(c->given[i]->name, name, length) == 0 && !c->given[i]->name[length])
                return c->given[i]->name;
    }
    return NULL;
}

spat_status cli_at_most_one(cli *c, const char *names)
{
    const char *first = take_given(c, &names), *second = take_given(c, &names);
    return second ? cli_usage_error(c, "--%s and --%s do not go together; give one of them", first,
                                    second)
                  : SPAT_OK;
}

spat_status cli_apply_rules(cli *c, const cli_rule *rules, size_t n)
{
    for (const cli_rule *rule = rules; rule < rules + n; rule++) {
        const char *names = rule->names, *name = rule->holds ? take_given(c, &names) : NULL;
        if (name)
            return cli_usage_error(c, "--%s %s", name, rule->why);
    }
    return SPAT_OK;
}
