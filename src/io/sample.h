/* The first records of a file, on which ways of splitting it are tried. */
#ifndef SPAT_IO_SAMPLE_H
#define SPAT_IO_SAMPLE_H

#include "core/memory.h"
#include "io/fields.h"

typedef struct {
    const char *text; /* in the file's own text, and not terminated */
    size_t length, line, newlines;
    char **cells;
    spat_field_count count;
} spat_sample_row;

typedef struct {
    size_t n;
    spat_sample_row *rows;
    const char *comment; /* the last one before the first row, or NULL */
    char *copy;          /* of all rows, for splitting */
    char **cells;
    /* As last split: */
    char delimiter;
    size_t width; /* the commonest among rows with a number */
    size_t used;  /* the most of those fields that any such row fills */
} spat_sample;

/* text is terminated, and starts at this line. False if memory ran out. */
bool spat_sample_take(spat_sample *sample, char *text, size_t line, char delimiter,
                      spat_pool *pool);

void spat_sample_split(spat_sample *sample, char delimiter);

/* Splits at whichever of tab, semicolon, comma, bar and blanks makes the best table. */
void spat_sample_split_best(spat_sample *sample);

/* A number with either decimal mark. */
bool spat_looks_numeric(const char *cell);

#endif
