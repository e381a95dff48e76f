/* The syntax of records and cells. */
#ifndef SPAT_IO_FIELDS_H
#define SPAT_IO_FIELDS_H

#include <stdbool.h>
#include <stddef.h>

/* Whether the line is a comment, or holds nothing but separators. */
bool spat_line_is_void(const char *line);

/* The newline that ends a record, past any inside quotes, or NULL if the text stops first.
 * *newlines counts them all. With delimiter 0, a quote may open after any of the usual ones. */
char *spat_record_end(char *record, char delimiter, size_t *newlines);

typedef struct {
    size_t total, used; /* fields, and those up to the last that is not empty */
} spat_field_count;

/* Cuts a terminated record in place into trimmed, unquoted cells, and stores the first `most`. */
spat_field_count spat_split_fields(char *record, char delimiter, char **cells, size_t most);

/* Empty, NA, NaN, N/A, #N/A or NULL, in any case. */
bool spat_cell_is_missing(const char *cell);

/* Reads a whole cell as a number, allowing the typographer's minus sign. */
bool spat_cell_number(const char *cell, char decimal_mark, double *value);

#endif
