#include "option.h"

#include <errno.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "core/number.h"
#include "core/report.h"
#include "spatial/grid.h"

_Static_assert(sizeof(size_t) == sizeof(uint64_t), "CLI_WHOLE stores either");

bool cli_parse_reals(const char *text, cli_reals *list)
{
    *list = (cli_reals){0, calloc(strlen(text) / 2 + 1, sizeof(double))};
    while (list->items) {
        double *item = &list->items[list->n++];
        text = spat_scan_number(text + strspn(text, " "), '.', item);
        if (!text || !isfinite(*item))
            break;
        text += strspn(text, " ");
        if (!*text)
            return true;
        if (*text++ != ',')
            break;
    }
    return false;
}

/* Plain digits are read exactly, as a seed needs; 1e6 is welcome too. */
static bool parse_whole(const char *text, size_t least, size_t most, size_t *whole)
{
    double value;
    if (*text && strspn(text, "0123456789") == strlen(text)) {
        errno = 0;
        *whole = strtoull(text, NULL, 10);
        return errno == 0 && *whole >= least && *whole <= most;
    }
    if (!spat_parse_number(text, '.', &value) || value != floor(value) || value < 0 || value > 1e15)
        return false;
    *whole = (size_t)value;
    return *whole >= least && *whole <= most;
}

/* Case matters only where it tells two words apart, as g and G. */
static bool parse_choice(const char *words, const char *text, int first, int *choice)
{
    bool found = false;
    for (int place = first; *words; place++) {
        size_t length = strcspn(words, "|");
        if (strlen(text) == length && (found ? strncmp : strncasecmp)(words, text, length) == 0) {
            *choice = place;
            found = true;
        }
        words += length + (words[length] == '|');
    }
    return found;
}

static bool parse_delimiter(const char *text, char *delimiter)
{
    static const char *const words[][2] = {{"tab", "\t"},  {"\\t", "\t"},  {"space", " "},
                                           {"blank", " "}, {"comma", ","}, {"semicolon", ";"}};
    for (size_t i = 0; i < sizeof words / sizeof *words; i++)
        if (strcasecmp(text, words[i][0]) == 0)
            text = words[i][1];
    *delimiter = *text;
    return strlen(text) == 1 && !strchr("\"\n\r0123456789.+-", *text);
}

static bool add_text(cli_texts *texts, const char *text)
{
    const char **items = realloc((void *)texts->items, (texts->n + 1) * sizeof *items);
    if (!items)
        return false;
    texts->items = items;
    items[texts->n++] = text;
    return true;
}

/* NULL, or what the argument should have been. */
static const char *store(const cli_option *option, const char *text, void *field)
{
    size_t whole = 0;
    double *real = field;
    switch (option->kind) {
    case CLI_FLAG:
        *(bool *)field = true;
        return NULL;
    case CLI_TEXT:
    case CLI_INPUT:
        *(const char **)field = text;
        return *text ? NULL : "a value";
    case CLI_TEXTS:
        return add_text(field, text) ? NULL : "more memory than there is";
    case CLI_CHOICE:
    case CLI_SOME:
        return parse_choice(option->argument, text, option->kind == CLI_SOME, field)
                   ? NULL
                   : option->argument;
    case CLI_COUNT:
        return parse_whole(text, 1, SIZE_MAX / 4, field) ? NULL : "a whole number, at least 1";
    case CLI_WHOLE:
        return parse_whole(text, 0, SIZE_MAX, field) ? NULL : "a whole number, at least 0";
    case CLI_SMALL:
        *(int *)field = parse_whole(text, 1, INT_MAX, &whole) ? (int)whole : 0;
        return *(int *)field ? NULL : "a whole number, at least 1";
    case CLI_REAL:
        return spat_parse_number(text, '.', real) && isfinite(*real) ? NULL : "a number";
    case CLI_POSITIVE:
        return spat_parse_number(text, '.', real) && isfinite(*real) && *real > 0
                   ? NULL
                   : "a positive number";
    case CLI_REALS:
        free(((cli_reals *)field)->items);
        return cli_parse_reals(text, field) ? NULL : "numbers with commas between";
    case CLI_DELIMITER:
        return parse_delimiter(text, field) ? NULL : "one character, tab or space";
    case CLI_GRID:
        break;
    }
    return NULL;
}

spat_status cli_option_store(const cli_option *option, const char *text, void *base,
                             spat_error *err)
{
    void *field = (char *)base + option->offset;
    if (option->kind == CLI_GRID) {
        spat_status st = spat_grid_parse(text, field, err);
        if (st != SPAT_OK)
            spat_error_prefix(err, "--%s", option->name);
        return st;
    }
    const char *wanted = store(option, text, field);
    return wanted
               ? spat_fail(err, SPAT_EOPTION, "--%s takes %s, not '%s'", option->name, wanted, text)
               : SPAT_OK;
}

void cli_option_release(const cli_option *option, void *base)
{
    void *field = (char *)base + option->offset;
    if (option->kind == CLI_TEXTS)
        free((void *)((cli_texts *)field)->items);
    if (option->kind == CLI_REALS)
        free(((cli_reals *)field)->items);
}
