/* Targets from --grid, --at or --point, a batch at a time, with the columns that describe them. */
#ifndef CLI_TARGETS_H
#define CLI_TARGETS_H

#include "window.h"

#define CLI_BATCH SPAT_BATCH_ROWS /* the most targets in one */

typedef struct {
    spat_grid grid;
    const char *at;
    cli_texts points;
    cli_window boundary;
    bool repeated; /* the output has each target more than once, and so is no grid */

    spat_points sites;    /* the batch: those that are this shard's, and are not masked */
    uint64_t *places;     /* of each, among all the targets */
    spat_column *columns; /* of the batch, with room for CLI_RESULT_COLUMNS more */
    size_t ncolumns;
    size_t ntaken; /* in all the batches so far */

    spat_pool pool;
    const spat_dataset *data;
    spat_dataset *blank; /* stands in for data where there are none */
    bool on_grid, ended;
    spat_raster mask;
    uint64_t total, next;
    uint64_t first_row; /* the place of the table's batch */
    size_t nmasked;
    const char **point_texts;
    double *point_coords[3];
    spat_table *table;
    spat_site_reader *reader;
    struct cli_gathering *gathered;
} cli_targets;

#define CLI_RESULT_COLUMNS (SPAT_MAX_LEVELS + 12)

extern const cli_option cli_target_options[];

/* clang-format off */
#define CLI_MASK_GROUP(t) \
    {"Mask (targets outside are left out, or in a raster are missing)", cli_window_options, &(t)->boundary}
#define CLI_TARGET_GROUPS(title, t) {title, cli_target_options, t}, CLI_MASK_GROUP(t)
/* clang-format on */

bool cli_targets_given(const cli *c);

/* Prepares the targets for this data, which may be NULL, and opens the output to suit. A grid or a
 * boundary that is set already stands. Close them whatever happens. */
spat_status cli_targets_open(cli *c, cli_targets *targets, const spat_dataset *data);
void cli_targets_close(cli_targets *targets);

/* Calls `each` on every batch, and once on an empty one if there is no other. */
spat_status cli_targets_each(cli *c, cli_targets *targets,
                             spat_status (*each)(cli *c, cli_targets *targets, void *user),
                             void *user);

/* Calls it once, on all the targets as one batch. */
spat_status cli_targets_at_once(cli *c, cli_targets *targets,
                                spat_status (*each)(cli *c, cli_targets *targets, void *user),
                                void *user);

/* Within that call, narrows the columns and places to this shard's targets, and lists their rows.
 * The coordinates in `sites` stay those of all. */
spat_status cli_targets_narrow(cli *c, cli_targets *targets, const size_t **rows);

/* Writes the batch's columns, and the results after them. */
spat_status cli_targets_write(cli *c, cli_targets *targets, const spat_column *results,
                              size_t nresults);

/* Renames the leading columns that share a name with a later one, by adding "_in". */
spat_status cli_rename_clashes(cli *c, spat_column *columns, size_t nleading, size_t n,
                               spat_pool *pool);

#endif
