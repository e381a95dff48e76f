/* Reads tables as people save them, a batch of rows at a time. spatial(7) lists the forms. */
#ifndef SPATIAL_TABLE_H
#define SPATIAL_TABLE_H

#include <stdbool.h>
#include <stddef.h>

#include "spatial/context.h"
#include "spatial/error.h"

#define SPAT_MAX_COLUMNS 100000
#define SPAT_MAX_LINE (16 << 20)
#define SPAT_BATCH_ROWS 65536
#define SPAT_NO_COLUMN ((size_t)-1)

/* Zeroed: detect everything. */
typedef struct {
    char delimiter; /* ' ' stands for any run of blanks */
    bool decimal_comma;
    size_t skip;           /* lines before the table */
    const char *const *na; /* further marks of a missing value, as text or number; borrowed */
    size_t nna;
} spat_table_opts;

typedef struct spat_table spat_table;

/* path NULL or "-" is the standard input; it is borrowed. opts may be NULL. */
spat_status spat_table_open(const char *path, const spat_table_opts *opts, const spat_context *ctx,
                            spat_table **out, spat_error *err);
void spat_table_close(spat_table *table);

const char *spat_table_source(const spat_table *table);
size_t spat_table_width(const spat_table *table);
bool spat_table_has_header(const spat_table *table);
/* Whether it is an ESRI ASCII grid, whose columns are x, y and value. */
bool spat_table_is_raster(const spat_table *table);
/* V1, V2, ... without a header. */
const char *spat_table_name(const spat_table *table, size_t column);
/* Whether most of the column's first values are numbers. */
bool spat_table_is_numeric(const spat_table *table, size_t column);

/* The first column with this name, in any case, or SPAT_NO_COLUMN. */
size_t spat_table_lookup(const spat_table *table, const char *name);
/* The one column with this name or 1-based number. */
spat_status spat_table_find(const spat_table *table, const char *name, size_t *column,
                            spat_error *err);

/* The share of the file that the batches so far have covered; 0 for a pipe. */
double spat_table_progress(const spat_table *table);

/* Moves to the next batch, of at most SPAT_BATCH_ROWS rows; *nrows is 0 at the end. The rest work
 * on that batch. */
spat_status spat_table_next(spat_table *table, size_t *nrows, spat_error *err);
size_t spat_table_line(const spat_table *table, size_t row);

/* Row i goes to out[i * stride]; a missing value is NaN. */
spat_status spat_table_numbers(const spat_table *table, size_t column, double *out, size_t stride,
                               spat_error *err);

bool spat_table_is_missing(const spat_table *table, size_t row, size_t column);

/* A cell as UTF-8 without its quotes. In a numeric column a missing value is NULL, and a number
 * keeps its digits but is respelled where other programs would misread it: 1,5D+02 as 1.5E+02. */
const char *spat_table_text(const spat_table *table, size_t row, size_t column);

#endif
