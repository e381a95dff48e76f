/* The shard file: a line of text, then records. The first record is a layout, the last an ending,
 * and the rest are blocks of columns. Numbers are little-endian words of 8 bytes. Users keep these
 * files, so any change needs a new version, and a reader for the old. */
#ifndef SPAT_IO_SHARD_FORMAT_H
#define SPAT_IO_SHARD_FORMAT_H

#include "core/memory.h"
#include "io/output.h"
#include "spatial/merge.h"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "shards are read and written in place");

#define SPAT_SHARD_MAGIC "spatial shard "
#define SPAT_SHARD_VERSION 1
#define SPAT_SHARD_LINE 64 /* the first line is padded to this many bytes */

typedef enum {
    SPAT_RECORD_LAYOUT = 1,
    SPAT_RECORD_ENDING = 2,
    SPAT_RECORD_ROWS = 3,    /* of the output */
    SPAT_RECORD_VGRAM = 4,   /* for spat_vgram_merger_add() */
    SPAT_RECORD_CURVES = 5,  /* for spat_curve_merger_add(), perhaps with a column of the group */
    SPAT_RECORD_SCORES = 6,  /* residual, var and zscore, for a summary */
    SPAT_RECORD_CROSS = 7,   /* for spat_cross_merger_add() */
    SPAT_RECORD_TRIAL = 8,   /* the table of a Monte Carlo test, which waits for */
    SPAT_RECORD_REPLICAS = 9 /* the statistics of a run of simulations */
} spat_record_kind;

typedef struct {
    uint64_t kind, size;  /* the bytes that follow, in whole words */
    uint64_t first, last; /* the places of a block */
    uint64_t checksum;    /* of the file up to here, without checksums, and of what follows */
} spat_record_head;

/* How the job was to be written. The layer's name follows. */
typedef struct {
    uint64_t format, digits;
    uint64_t dim, count[3]; /* of the grid; dim is 0 without one */
    double first[3], step[3];
} spat_shard_layout;

/* The job's warnings follow, each ending in a newline. */
typedef struct {
    uint64_t job, arithmetic; /* digests */
} spat_shard_ending;

/* A block is nrows, ncolumns, nplaces (0 if they are consecutive, or all alike) and the places.
 * Each column is then digits, flags, its name, its numbers, and its cells of text, each of which is
 * a byte that says if it is there, and a string. Text is padded with at least one NUL to a word. */
enum { SPAT_HAS_NUMBERS = 1, SPAT_HAS_TEXT = 2, SPAT_IS_LAYER = 4, SPAT_IS_MAIN_LAYER = 8 };

uint64_t spat_record_checksum(uint64_t before, const spat_record_head *head, const void *body);

typedef struct {
    spat_output *output;
    const spat_job *job;
    spat_buffer record;
    uint64_t checksum, layout_digest;
    bool failed; /* memory ran out */
} spat_shard_writer;

/* Release writer->record.data whatever the outcome. grid may be NULL. */
spat_status spat_shard_begin(spat_shard_writer *writer, spat_output *output,
                             const spat_write_opts *opts, const spat_grid *grid, spat_error *err);

/* With places NULL, all the rows are at `place`. */
spat_status spat_shard_put(spat_shard_writer *writer, spat_record_kind kind,
                           const spat_column *columns, size_t ncolumns, size_t nrows,
                           const uint64_t *places, uint64_t place, spat_error *err);
spat_status spat_shard_end(spat_shard_writer *writer, spat_error *err);

/* spat_writer_rows_at(), for a writer of a shard and any kind of block. */
spat_status spat_writer_block(spat_writer *writer, spat_record_kind kind,
                              const spat_column *columns, size_t ncolumns, size_t nrows,
                              const uint64_t *places, spat_error *err);

/* Records of one file that follow each other in the merged order too. */
typedef struct {
    uint64_t first, last; /* places */
    uint64_t start, end;  /* bytes */
    size_t file;
} spat_stretch;

typedef struct {
    const char *name;
    int spool; /* a copy of what cannot be read twice, or -1 */
    spat_shard_info info;
    uint64_t arithmetic;
    spat_write_opts opts;
    spat_grid grid;
    const char *notes;
    spat_pool pool;
} spat_shard_file;

/* Checks a whole file, and adds its stretches, marked `number`, to the index, which may be NULL.
 * Close it whatever the outcome. */
spat_status spat_shard_scan(spat_shard_file *file, const char *path, size_t number,
                            spat_buffer *index, spat_error *err);
void spat_shard_close(spat_shard_file *file);

typedef struct {
    spat_record_head head;
    size_t nrows, ncolumns;
    const uint64_t *places;
    spat_column *columns;

    const spat_shard_file *file; /* that `descriptor` is open on, or NULL */
    int descriptor;
    spat_buffer body;
    spat_pool pool;
} spat_block;

/* Loads the block at an offset of a scanned file, in place of the one before. */
spat_status spat_block_load(spat_block *block, const spat_shard_file *file, uint64_t offset,
                            spat_error *err);
void spat_block_release(spat_block *block);

spat_status spat_shard_damaged(const spat_shard_file *file, spat_error *err);

#endif
