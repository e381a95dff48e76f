/* The front end that every tool shares: the command line, messages, input and output. */
#ifndef CLI_CLI_H
#define CLI_CLI_H

#include "core/memory.h"
#include "core/report.h"
#include "option.h"
#include "progress.h"
#include "remarks.h"
#include "spatial/spatial.h"

#define CLI_MAX_GROUPS 32
#define CLI_MAX_OPTIONS 96

typedef struct {
    const char *name;
    const char *purpose; /* a few lines for the top of --help */
    const char *example;
    const char *operands; /* if it takes many, and not one table */
    bool reads_points, has_covariates, has_shards;
    bool writes_grids;
    bool writes_no_table;   /* so it lacks the output options */
    bool input_is_optional; /* the tool calls cli_claim_input() if it is to read FILE */
} cli_tool;

typedef struct {
    const cli_tool *tool;
    cli_group groups[CLI_MAX_GROUPS];
    size_t ngroups;
    const cli_option *given[CLI_MAX_OPTIONS];
    size_t ngiven;

    const char *path;         /* FILE, or NULL */
    const char *const *paths; /* all the operands */
    size_t npaths;
    const char *stdin_option; /* the one whose file is "-" */
    spat_table_opts table;
    spat_column_opts columns;
    spat_write_opts output;
    cli_texts na, covariate_grids;
    const char *shard;
    spat_job job; /* its shard is zeroed without --shard */
    spat_buffer notes;
    spat_covariate_grid grids[SPAT_MAX_COVARIATES];
    size_t ngrids;
    spat_pool pool;
    bool lonlat, quiet, verbose, help, help_roff, help_bash, version;
    cli_progress progress;
    cli_remarks remarks;

    spat_context ctx;
    spat_error err;
    spat_writer *writer; /* once it is open */
} cli;

/* Runs a tool, and returns its exit status. `groups` are its own options, ending in a zeroed one;
 * they may point into *c, which must be zeroed. `run` does the work. */
int cli_main(cli *c, const cli_tool *tool, const cli_group *groups, int argc, char **argv,
             spat_status (*run)(cli *c, void *args), void *args);

bool cli_given(const cli *c, const char *name);
bool cli_any_given(const cli *c, const cli_option *options);

/* Fails if more than one of the options, named with blanks between, was given. */
spat_status cli_at_most_one(cli *c, const char *names);

/* An option that would do nothing is refused, lest the user think that it did something. */
typedef struct {
    bool holds;
    const char *names; /* of the options that it then refuses, with blanks between */
    const char *why;   /* follows the option's name in the message */
} cli_rule;
spat_status cli_apply_rules(cli *c, const cli_rule *rules, size_t n);

#define cli_usage_error(c, ...) spat_fail(&(c)->err, SPAT_EOPTION, __VA_ARGS__)

/* Fails if FILE is to be the standard input, and that is a terminal or another option's. */
spat_status cli_claim_input(cli *c);

/* --skip, --delimiter and --decimal-comma describe the main FILE alone; --na holds for all. */
spat_status cli_open_table(cli *c, const char *path, bool is_main, spat_table **out);

/* With `like` NULL, by the column options. */
spat_status cli_read_dataset(cli *c, const char *path, const spat_dataset *like,
                             spat_dataset **out);

/* The groups are by the column `by`, or else one named sim; *group_column is its name, or NULL. */
spat_status cli_read_patterns(cli *c, const char *path, bool is_main, const char *by,
                              spat_pool *pool, spat_dataset **out, const char **group_column);

/* The length of the "COL=" of "[COL=]FILE". */
size_t cli_column_prefix(const char *text);
spat_status cli_read_raster(cli *c, const char *path, spat_raster *out);
/* Reads each "[COL=]FILE" into c->grids. */
spat_status cli_read_grids(cli *c, const cli_texts *named);

/* Opens c->writer, which cli_main() closes. grid is NULL unless the rows will be its nodes. */
spat_status cli_open_output(cli *c, const spat_grid *grid);

/* Columns for the coordinates of a dataset's rows, in their own text. rows NULL: all, in order. */
typedef struct {
    const spat_dataset *dataset;
    const size_t *rows;
} cli_rows;
spat_column cli_dataset_column(const cli_rows *rows, int field);

void cli_print_help(const cli *c, bool as_roff);
void cli_print_completion(const cli *c);

#endif
