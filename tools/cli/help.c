/* The option tables as --help, and as the OPTIONS of a man page. */
#include <stdio.h>
#include <string.h>

#include "cli.h"

enum { INDENT = 28, WIDTH = 80 };

static void print_wrapped(const char *text)
{
    while (*text) {
        size_t length = strlen(text);
        if (length > WIDTH - INDENT)
            for (length = WIDTH - INDENT; length > 1 && text[length] != ' ';)
                length--;
        printf("%.*s\n", (int)length, text);
        text += length + (text[length] == ' ');
        if (*text)
            printf("%*s", INDENT, "");
    }
}

static void print_option(const cli_option *option)
{
    int used = option->letter ? printf("  -%c, ", option->letter) : printf("      ");
    used += printf("--%s%s%s", option->name, option->argument ? " " : "",
                   option->argument ? option->argument : "");
    if (used > INDENT - 2) {
        putchar('\n');
        used = 0;
    }
    printf("%*s", INDENT - used, "");
    print_wrapped(option->help);
}

static void print_escaped(const char *text, bool wrap)
{
    for (int column = 0; *text; text++) {
        if (wrap && *text == ' ' && column > 56) {
            putchar('\n');
            column = 0;
            continue;
        }
        if (column == 0 && (*text == '.' || *text == '\''))
            column += printf("\\&");
        column += *text == '-'    ? printf("\\-")
                  : *text == '\'' ? printf("\\(aq")
                                  : printf("%c", *text);
    }
}

static void print_roff_option(const cli_option *option)
{
    printf(".TP\n");
    if (option->letter)
        printf("\\fB\\-%c\\fR, ", option->letter);
    printf("\\fB\\-\\-");
    print_escaped(option->name, false);
    printf(option->argument ? "\\fR \\fI" : "\\fR");
    print_escaped(option->argument ? option->argument : "", false);
    printf(option->argument ? "\\fR\n" : "\n");
    print_escaped(option->help, true);
    putchar('\n');
}

void cli_print_help(const cli *c, bool as_roff)
{
    const cli_tool *tool = c->tool;
    if (!as_roff)
        printf("Usage: %s [OPTIONS] %s\n%s", tool->name, tool->operands ? tool->operands : "[FILE]",
               tool->purpose);
    for (const cli_group *group = c->groups; group < c->groups + c->ngroups; group++) {
        if (group->title)
            printf(as_roff ? ".SS %s\n" : "\n%s:\n", group->title);
        for (const cli_option *option = group->options; option->name; option++)
            if (option->help)
                (as_roff ? print_roff_option : print_option)(option);
    }
    if (!as_roff)
        printf("\nExample:\n  %s\n\nFormulas are in %s(1); conventions and file formats in "
               "spatial(7).\n",
               tool->example, tool->name);
}
