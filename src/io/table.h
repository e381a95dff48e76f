/* The inside of a table. */
#ifndef SPAT_IO_TABLE_H
#define SPAT_IO_TABLE_H

#include "io/layout.h"
#include "io/text.h"

typedef struct {
    char *text;
    size_t line, nfields;
} spat_record;

struct spat_table {
    spat_context ctx;
    spat_table_opts opts;
    spat_pool pool;
    spat_text file;
    spat_layout layout;
    double *na_numbers; /* of opts.na; NaN for those that are not numbers */

    spat_buffer text;
    size_t cursor, line; /* of the first record not yet read */
    size_t nodes_read;   /* of a raster */
    bool doubted_comment;

    /* The batch. */
    size_t nrows, most_rows;
    spat_record *records;
    char **cells;        /* nrows by width */
    spat_buffer respelt; /* parallel to text, for cells that are given back changed */
    char *coordinates;   /* those of a raster or of WKT points, as text */
};

/* The two halves of spat_table_open(), for a file that may not be a table. Close *out whatever the
 * outcome. */
spat_status spat_table_open_text(const char *path, const spat_table_opts *opts,
                                 const spat_context *ctx, spat_table **out, spat_error *err);
spat_status spat_table_read_layout(spat_table *table, spat_error *err);

/* Each fills the batch from the text, with as many whole rows as that holds. */
spat_status spat_table_split_records(spat_table *table, spat_error *err);
spat_status spat_table_split_raster(spat_table *table, spat_error *err);

/* Runs a check of each row of the batch in parallel. Returns the first to fail it, or nrows. */
size_t spat_table_each_row(const spat_table *table, bool (*check)(const void *arg, size_t row),
                           const void *arg);

/* Lists the names of some columns, or of all if `columns` is NULL. */
void spat_table_list(const spat_table *table, const size_t *columns, size_t n, char *text,
                     size_t size);

#endif
