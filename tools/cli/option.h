/* Option tables. One table drives parsing, --help and the man page's list of options. */
#ifndef CLI_OPTION_H
#define CLI_OPTION_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "spatial/error.h"

/* The kind of an option says what it is stored as. */
typedef enum {
    CLI_FLAG,      /* bool */
    CLI_TEXT,      /* const char * */
    CLI_INPUT,     /* const char *: a file to read, or "-" */
    CLI_TEXTS,     /* cli_texts, one for each use */
    CLI_CHOICE,    /* an enum: the place of the word in the argument "a|b|c" */
    CLI_SOME,      /* an enum whose 0 is a default with no word: that place plus one */
    CLI_COUNT,     /* size_t, at least 1 */
    CLI_WHOLE,     /* size_t, or uint64_t */
    CLI_SMALL,     /* int, at least 1 */
    CLI_REAL,      /* double */
    CLI_POSITIVE,  /* double */
    CLI_REALS,     /* cli_reals, with commas between */
    CLI_DELIMITER, /* char */
    CLI_GRID       /* spat_grid */
} cli_kind;

typedef struct {
    size_t n;
    const char **items;
} cli_texts;

typedef struct {
    size_t n;
    double *items;
} cli_reals;

typedef struct {
    const char *name;
    char letter;
    cli_kind kind;
    size_t offset;
    const char *argument; /* as the help shows it */
    const char *help;     /* with the default in brackets */
} cli_option;

/* A table, which ends in a zeroed row, and the struct that its offsets point into. */
typedef struct {
    const char *title; /* NULL: it goes on under the title before */
    const cli_option *options;
    void *base;
} cli_group;

/* Stores an option's argument. */
spat_status cli_option_store(const cli_option *option, const char *text, void *base,
                             spat_error *err);
void cli_option_release(const cli_option *option, void *base);

/* Reads numbers with commas between them. The caller frees list->items. */
bool cli_parse_reals(const char *text, cli_reals *list);

#endif
