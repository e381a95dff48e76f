#include "targets.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* clang-format off */
const cli_option cli_target_options[] = {
    {"grid", 0, CLI_GRID, offsetof(cli_targets, grid), "GRID",
     "the nodes XMIN:XMAX:STEP,YMIN:YMAX:STEP; or N, for square cells over the data with N along the longer side"},
    {"at", 0, CLI_INPUT, offsetof(cli_targets, at), "FILE", "the rows of a table, whose columns are kept"},
    {"point", 0, CLI_TEXTS, offsetof(cli_targets, points), "X,Y", "one site (repeatable)"},
    {0}};
/* clang-format on */

bool cli_targets_given(const cli *c)
{
    return cli_any_given(c, cli_target_options);
}

static const char *table_text(const void *table, size_t row, size_t column)
{
    return spat_table_text(table, row, column);
}

static spat_status open_file(cli *c, cli_targets *t, const spat_dataset *data)
{
    spat_status st = cli_open_table(c, t->at, false, &t->table);
    if (st == SPAT_OK)
        st = spat_site_reader_new(t->table, data, &t->reader, &c->err);
    if (st != SPAT_OK)
        return st;
    t->ncolumns = spat_table_width(t->table);
    if (!(t->columns = SPAT_NEW(&t->pool, t->ncolumns + CLI_RESULT_COLUMNS, spat_column)))
        return spat_no_memory(&c->err);
    for (size_t column = 0; column < t->ncolumns; column++) {
        int axis = spat_table_has_header(t->table) ? -1 : spat_site_reader_axis(t->reader, column);
        t->columns[column] = (spat_column){.name = axis < 0 ? spat_table_name(t->table, column)
                                                            : spat_dataset_name(data, axis),
                                           .text = table_text,
                                           .owner = t->table,
                                           .index = column};
    }
    return SPAT_OK;
}

/* Each coordinate of each --point, as it was typed. */
static const char *point_text(const void *owner, size_t row, size_t axis)
{
    return ((const char *const *)owner)[3 * row + axis];
}

static spat_status read_points(cli *c, cli_targets *t)
{
    int dim = t->sites.dim;
    const char **texts = SPAT_NEW(&t->pool, 3 * t->total, const char *);
    for (size_t i = 0; i < t->total; i++) {
        cli_reals coords;
        bool ok = cli_parse_reals(t->points.items[i], &coords) && coords.n == (size_t)dim;
        char *copy = spat_pool_string(&t->pool, t->points.items[i]), *rest = NULL;
        for (int d = 0; ok && !t->pool.failed && d < dim; d++) {
            t->sites.coord[d][i] = coords.items[d];
            texts[3 * i + (size_t)d] = strtok_r(d ? NULL : copy, ", ", &rest);
            t->columns[d].text = point_text;
            t->columns[d].owner = texts;
        }
        free(coords.items);
        if (!ok)
            return cli_usage_error(
                c, "--point takes %d number%s for these data, with commas between, not '%s'", dim,
                spat_plural((size_t)dim), t->points.items[i]);
    }
    return t->pool.failed ? spat_no_memory(&c->err) : SPAT_OK;
}

static spat_status open_sites(cli *c, cli_targets *t, const spat_dataset *data)
{
    const spat_points *pts = spat_dataset_points(data);
    for (size_t i = 0; i < pts->ncovariates; i++)
        if ((t->covariate_axes[i] = spat_dataset_covariate_axis(data, i)) < 0)
            return cli_usage_error(
                c, "--covariates must be known at the targets; give them with --at FILE");
    spat_status st = t->on_grid ? spat_grid_place(&t->grid, pts, &c->err) : SPAT_OK;
    if (st != SPAT_OK)
        return st;
    t->total = t->on_grid ? spat_grid_size(&t->grid) : t->points.n;
    if (!t->on_grid && t->total > CLI_BATCH)
        return cli_usage_error(c, "that is too many uses of --point; put them in a file for --at");
    t->sites.dim = pts->dim;
    t->sites.ncovariates = pts->ncovariates;
    t->sites.covariates =
        SPAT_RAW(&t->pool, spat_min(t->total, CLI_BATCH) * pts->ncovariates, double);
    t->ncolumns = (size_t)pts->dim;
    t->columns = SPAT_NEW(&t->pool, t->ncolumns + CLI_RESULT_COLUMNS, spat_column);
    for (int d = 0; t->columns && d < pts->dim; d++) {
        t->sites.coord[d] = SPAT_RAW(&t->pool, spat_min(t->total, CLI_BATCH), double);
        t->columns[d] = (spat_column){.name = spat_dataset_name(data, d),
                                      .number = t->sites.coord[d],
                                      .digits = SPAT_EXACT_DIGITS,
                                      .index = (size_t)d};
    }
    if (t->pool.failed)
        return spat_no_memory(&c->err);
    return t->on_grid ? SPAT_OK : read_points(c, t);
}

spat_status cli_targets_open(cli *c, cli_targets *t, const spat_dataset *data)
{
    t->on_grid = cli_given(c, "grid");
    spat_status st = cli_at_most_one(c, "grid at point");
    if (st == SPAT_OK)
        st = t->at ? open_file(c, t, data) : open_sites(c, t, data);
    return st == SPAT_OK ? cli_open_output(c, t->on_grid ? &t->grid : NULL) : st;
}

void cli_targets_close(cli_targets *t)
{
    spat_site_reader_free(t->reader);
    spat_table_close(t->table);
    spat_pool_release(&t->pool);
}

static spat_status next_batch(cli *c, cli_targets *t)
{
    if (t->reader) {
        double before = spat_table_progress(t->table);
        spat_status st = spat_site_reader_next(t->reader, &t->sites, &c->err);
        c->progress.offset = before;
        c->progress.span = spat_table_progress(t->table) - before;
        return st;
    }
    t->sites.n = spat_min(t->total - t->done, CLI_BATCH);
    c->progress.offset = (double)t->done / (double)t->total;
    c->progress.span = (double)t->sites.n / (double)t->total;
    if (t->on_grid)
        spat_grid_nodes(&t->grid, spat_writer_north_first(c->writer), t->done, t->sites.n,
                        t->sites.coord);
    for (size_t width = t->sites.ncovariates, j = 0; j < width; j++)
        for (size_t i = 0; i < t->sites.n; i++)
            t->sites.covariates[i * width + j] = t->sites.coord[t->covariate_axes[j]][i];
    return SPAT_OK;
}

spat_status cli_targets_each(cli *c, cli_targets *t,
                             spat_status (*each)(cli *c, cli_targets *targets, void *user),
                             void *user)
{
    spat_status st;
    do {
        st = next_batch(c, t);
        if (st == SPAT_OK && (t->sites.n || !t->done))
            st = each(c, t, user);
        t->done += t->sites.n;
    } while (st == SPAT_OK && t->sites.n);
    return st;
}

spat_status cli_rename_clashes(cli *c, spat_column *columns, size_t nleading, size_t n,
                               spat_pool *pool)
{
    for (size_t i = 0; i < nleading; i++)
        for (size_t later = nleading; later < n; later++) {
            if (strcasecmp(columns[i].name, columns[later].name) != 0)
                continue;
            size_t size = strlen(columns[i].name) + sizeof "_in";
            char *name = SPAT_RAW(pool, size, char);
            if (!name)
                return spat_no_memory(&c->err);
            snprintf(name, size, "%s_in", columns[i].name);
            spat_note(&c->ctx, SPAT_WARNING, "the input's column %s is written as %s",
                      columns[i].name, name);
            columns[i].name = name;
        }
    return SPAT_OK;
}

spat_status cli_targets_write(cli *c, cli_targets *t, const spat_column *results, size_t nresults)
{
    size_t n = t->ncolumns + nresults;
    memcpy(t->columns + t->ncolumns, results, nresults * sizeof *results);
    spat_status st = cli_rename_clashes(c, t->columns, t->ncolumns, n, &t->pool);
    return st == SPAT_OK ? spat_writer_rows(c->writer, t->columns, n, t->sites.n, &c->err) : st;
}
