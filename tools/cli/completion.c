/* The option tables as bash, for _spatial_complete in scripts/package/completion.bash. */
#include <stdio.h>
#include <string.h>

#include "cli.h"

static const char *offered(const cli_option *option)
{
    if (option->kind == CLI_FLAG)
        return "";
    if (option->kind == CLI_CHOICE || option->kind == CLI_SOME)
        return option->argument;
    return option->kind == CLI_INPUT || strstr(option->argument, "FILE") ? "FILE" : "";
}

void cli_print_completion(const cli *c)
{
    const char *tool = c->tool->name;
    printf("\n_spatial_%s() {\n    _spatial_complete", tool);
    for (const cli_group *group = c->groups; group < c->groups + c->ngroups; group++)
        for (const cli_option *option = group->options; option->name; option++) {
            if (!option->help)
                continue;
            const char *equals = option->kind == CLI_FLAG ? "" : "=";
            printf(" \\\n        '--%s%s%s'", option->name, equals, offered(option));
            if (option->letter)
                printf(" '-%c%s%s'", option->letter, equals, offered(option));
        }
    printf("\n}\ncomplete -F _spatial_%s %s\n", tool, tool);
}
