/* A tool's input and output. */
#include <string.h>

#include "cli.h"

spat_status cli_open_table(cli *c, const char *path, bool is_main, spat_table **out)
{
    const spat_table_opts marks = {.na = c->table.na, .nna = c->table.nna};
    return spat_table_open(path, is_main ? &c->table : &marks, &c->ctx, out, &c->err);
}

size_t cli_column_prefix(const char *text)
{
    size_t length = strcspn(text, "=/");
    return text[length] == '=' ? length + 1 : 0;
}

spat_status cli_read_grids(cli *c, const cli_texts *named)
{
    if (named->n > SPAT_MAX_COVARIATES)
        return cli_usage_error(c, "there may be at most %d covariates", SPAT_MAX_COVARIATES);
    spat_status st = SPAT_OK;
    while (st == SPAT_OK && c->ngrids < named->n) {
        char *text = spat_pool_string(&c->pool, named->items[c->ngrids]);
        if (!text)
            return spat_no_memory(&c->err);
        size_t prefix = cli_column_prefix(text);
        if (prefix)
            text[prefix - 1] = '\0';
        spat_covariate_grid *grid = &c->grids[c->ngrids++];
        grid->column = prefix ? text : NULL;
        st = cli_read_raster(c, text + prefix, &grid->raster);
    }
    return st;
}

spat_status cli_read_dataset(cli *c, const char *path, const spat_dataset *like, spat_dataset **out)
{
    spat_table *table = NULL;
    *out = NULL;
    spat_status st = cli_read_grids(c, &c->covariate_grids);
    c->columns.grids = c->grids;
    c->columns.ngrids = c->ngrids;
    if (st == SPAT_OK)
        st = cli_open_table(c, path, !like, &table);
    if (st == SPAT_OK)
        st = spat_dataset_read(table, &c->columns, like, &c->ctx, out, &c->err);
    spat_table_close(table);
    return st;
}

spat_status cli_read_patterns(cli *c, const char *path, bool is_main, const char *by,
                              spat_pool *pool, spat_dataset **out, const char **group_column)
{
    spat_table *table;
    spat_status st = cli_open_table(c, path, is_main, &table);
    size_t column = st == SPAT_OK ? spat_table_lookup(table, "sim") : SPAT_NO_COLUMN;
    if (st == SPAT_OK && by)
        st = spat_table_find(table, by, &column, &c->err);
    *group_column = NULL;
    if (st == SPAT_OK && column != SPAT_NO_COLUMN)
        *group_column = spat_pool_string(pool, spat_table_name(table, column));
    c->columns.groups = by ? by : *group_column;
    if (st == SPAT_OK)
        st = pool->failed ? spat_no_memory(&c->err)
                          : spat_dataset_read(table, &c->columns, NULL, &c->ctx, out, &c->err);
    spat_table_close(table);
    return st;
}

spat_status cli_read_raster(cli *c, const char *path, spat_raster *out)
{
    spat_table *table;
    spat_status st = cli_open_table(c, path, false, &table);
    if (st == SPAT_OK)
        st = spat_raster_read(table, out, &c->err);
    spat_table_close(table);
    return st;
}

spat_status cli_open_output(cli *c, const spat_grid *grid)
{
    return spat_writer_open(&c->output, grid, &c->ctx, &c->writer, &c->err);
}

static const char *dataset_text(const void *owner, size_t row, size_t field)
{
    const cli_rows *rows = owner;
    return spat_dataset_text(rows->dataset, rows->rows ? rows->rows[row] : row, (int)field);
}

spat_column cli_dataset_column(const cli_rows *rows, int field)
{
    return (spat_column){.name = spat_dataset_name(rows->dataset, field),
                         .text = dataset_text,
                         .owner = rows,
                         .index = (size_t)field};
}
