/* Writes one rectangular table, or one layer of a grid as a raster. */
#ifndef SPATIAL_WRITE_H
#define SPATIAL_WRITE_H

#include "spatial/grid.h"
#include "spatial/vfit.h"

#define SPAT_EXACT_DIGITS 15 /* prints counts and grid nodes in full */

typedef enum {
    SPAT_FORMAT_AUTO, /* by the path's extension, else CSV */
    SPAT_FORMAT_CSV,
    SPAT_FORMAT_TSV,
    SPAT_FORMAT_ASC,
    SPAT_FORMAT_GSLIB
} spat_format;

typedef struct {
    const char *path; /* NULL or "-": the standard output. A file appears whole or not at all. */
    spat_format format;
    int digits;        /* significant, 1 to 17; 0: 10 */
    const char *layer; /* the column that a raster holds; NULL: the first marked is_layer */
} spat_write_opts;

/* Where a column's cells come from. Text may be asked for from several threads at once. */
typedef struct {
    const char *name;
    const double *number; /* NaN is written as NA */
    size_t stride;        /* bytes from one number to the next; 0: they are adjacent */
    /* If set, it gives the cell. Where it returns NULL, the number is written, or else NA. */
    const char *(*text)(const void *owner, size_t row, size_t index);
    const void *owner;
    size_t index;
    int digits; /* 0: the writer's */
    bool is_layer;
} spat_column;

typedef struct spat_writer spat_writer;

/* grid is NULL unless the rows will be its nodes; a raster needs one. Nothing is written before the
 * first rows, so an early failure leaves the output empty. opts may be NULL. */
spat_status spat_writer_open(const spat_write_opts *opts, const spat_grid *grid,
                             const spat_context *ctx, spat_writer **out, spat_error *err);
bool spat_writer_is_raster(const spat_writer *writer);
/* Whether the nodes must come with the north row first. */
bool spat_writer_north_first(const spat_writer *writer);

/* Appends rows. The first call, which may have none, also writes the header. */
spat_status spat_writer_rows(spat_writer *writer, const spat_column *columns, size_t ncolumns,
                             size_t nrows, spat_error *err);

/* Releases the writer, which may be NULL. The file is put in place only if `status`, the outcome of
 * the job so far, is SPAT_OK. Returns that status, or the failure to finish the file. */
spat_status spat_writer_close(spat_writer *writer, spat_status status, spat_error *err);

/* The model table of a fit. */
spat_status spat_fit_write(spat_writer *writer, const spat_fit *fit, spat_error *err);

#endif
