/* Writes one rectangular table, or one layer of a grid as a raster. */
#ifndef SPATIAL_WRITE_H
#define SPATIAL_WRITE_H

#include "spatial/cofit.h"
#include "spatial/grid.h"
#include "spatial/shard.h"

#define SPAT_EXACT_DIGITS 15 /* prints counts and grid nodes in full */

typedef enum {
    SPAT_FORMAT_AUTO, /* by the path's extension, else CSV */
    SPAT_FORMAT_CSV,
    SPAT_FORMAT_TSV,
    SPAT_FORMAT_ASC,
    SPAT_FORMAT_GSLIB
} spat_format;

/* SPAT_FORMAT_AUTO if the path, which may be NULL, has no extension that is known. */
spat_format spat_format_of(const char *path);

/* What a shard says of itself. The digest and the notes are read when the writer closes. */
typedef struct {
    const char *tool;
    spat_shard shard;
    spat_isa isa;
    uint64_t digest;   /* of all that decides the result */
    const char *notes; /* warnings, each ending in a newline; or NULL */
} spat_job;

typedef struct {
    const char *path; /* NULL or "-": the standard output. A file appears whole or not at all. */
    spat_format format;
    int digits;          /* significant, 1 to 17; 0: 10 */
    const char *layer;   /* the column that a raster holds; NULL: the main layer, or the first */
    const spat_job *job; /* borrowed; if it is set, the output is a shard for spat_merge() */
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
    bool is_layer, is_main_layer;
    bool recurs; /* it has few distinct numbers, whose text is worth remembering */
} spat_column;

/* A column with the same text in every row. */
spat_column spat_constant_column(const char *name, const char *text);

typedef struct spat_writer spat_writer;

/* grid is NULL unless the rows will be its nodes; a raster needs one. Nothing is written before the
 * first rows, so an early failure leaves the output empty. opts may be NULL. */
spat_status spat_writer_open(const spat_write_opts *opts, const spat_grid *grid,
                             const spat_context *ctx, spat_writer **out, spat_error *err);
bool spat_writer_is_raster(const spat_writer *writer);
int spat_writer_digits(const spat_writer *writer);
/* Whether the nodes must come with the north row first. */
bool spat_writer_north_first(const spat_writer *writer);

/* Appends rows. The first call, which may have none, also writes the header. */
spat_status spat_writer_rows(spat_writer *writer, const spat_column *columns, size_t ncolumns,
                             size_t nrows, spat_error *err);

/* The same for rows that are some of a job's items, whose places rise. A raster's items are its
 * nodes in the order written, and those that are passed over are missing. */
spat_status spat_writer_rows_at(spat_writer *writer, const spat_column *columns, size_t ncolumns,
                                size_t nrows, const uint64_t *places, spat_error *err);

/* In a shard, the rows that spat_writer_rows() appends from now on belong to this item. */
void spat_writer_seek(spat_writer *writer, uint64_t place);
spat_shard spat_writer_shard(const spat_writer *writer);

/* Releases the writer, which may be NULL. The file is put in place only if `status`, the outcome of
 * the job so far, is SPAT_OK. Returns that status, or the failure to finish the file. */
spat_status spat_writer_close(spat_writer *writer, spat_status status, spat_error *err);

/* The model table of a fit. */
spat_status spat_fit_write(spat_writer *writer, const spat_fit *fit, spat_error *err);
/* The same with the column `pair`, unless the one model has no label. Where rounding to the
 * writer's digits would leave a matrix of sills singular or invalid, its cross sills shrink until
 * it is not.
 */
spat_status spat_cofit_write(spat_writer *writer, const spat_cofit *fit, spat_error *err);
/* The classes, with the result of spat_cofit_values() as `fitted`. */
spat_status spat_cofit_values_write(spat_writer *writer, const spat_cross_vgram *cross,
                                    const double *values, spat_error *err);

#endif
