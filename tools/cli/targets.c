#include "targets.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* clang-format off */
const cli_option cli_target_options[] = {
    {"grid", 0, CLI_GRID, offsetof(cli_targets, grid), "GRID",
     "the nodes XMIN:XMAX:STEP,YMIN:YMAX:STEP; or N, for square cells over the data with N along the longer side"},
    {"at", 0, CLI_INPUT, offsetof(cli_targets, at), "FILE", "the rows of a table, whose columns are kept; or the cells of an ESRI ASCII grid that have a value"},
    {"point", 0, CLI_TEXTS, offsetof(cli_targets, points), "X,Y", "one site (repeatable)"},
    {0}};
/* clang-format on */

bool cli_targets_given(const cli *c)
{
    return cli_any_given(c, cli_target_options);
}

static const char *table_text(const void *owner, size_t row, size_t column)
{
    const cli_targets *t = owner;
    return spat_table_text(t->table, t->places[row] - t->first_row, column);
}

static spat_status describe_table(cli *c, cli_targets *t)
{
    spat_status st = spat_site_reader_new(t->table, t->data, &t->reader, &c->err);
    t->ncolumns = spat_table_width(t->table);
    t->columns = SPAT_NEW(&t->pool, t->ncolumns + CLI_RESULT_COLUMNS, spat_column);
    t->sites.line = SPAT_RAW(&t->pool, CLI_BATCH, size_t);
    t->sites.source = spat_table_source(t->table);
    for (size_t column = 0; st == SPAT_OK && t->columns && column < t->ncolumns; column++) {
        int axis = spat_table_has_header(t->table) ? -1 : spat_site_reader_axis(t->reader, column);
        t->columns[column] = (spat_column){.name = axis < 0 ? spat_table_name(t->table, column)
                                                            : spat_dataset_name(t->data, axis),
                                           .text = table_text,
                                           .owner = t,
                                           .index = column};
    }
    return st;
}

/* Each coordinate of each --point, as it was typed. */
static const char *point_text(const void *owner, size_t row, size_t axis)
{
    const cli_targets *t = owner;
    return t->point_texts[3 * t->places[row] + axis];
}

static spat_status read_points(cli *c, cli_targets *t)
{
    int dim = t->sites.dim;
    t->total = t->points.n;
    t->point_texts = SPAT_NEW(&t->pool, 3 * t->total, const char *);
    for (int d = 0; d < dim; d++)
        t->point_coords[d] = SPAT_RAW(&t->pool, t->total, double);
    for (size_t i = 0; i < t->total; i++) {
        cli_reals coords;
        bool ok = cli_parse_reals(t->points.items[i], &coords) && coords.n == (size_t)dim;
        char *copy = spat_pool_string(&t->pool, t->points.items[i]), *rest = NULL;
        for (int d = 0; ok && !t->pool.failed && d < dim; d++) {
            t->point_coords[d][i] = coords.items[d];
            t->point_texts[3 * i + (size_t)d] = strtok_r(d ? NULL : copy, ", ", &rest);
        }
        free(coords.items);
        if (!ok)
            return cli_usage_error(
                c, "--point takes %d number%s for these data, with commas between, not '%s'", dim,
                spat_plural((size_t)dim), t->points.items[i]);
    }
    return SPAT_OK;
}

static spat_status describe_sites(cli *c, cli_targets *t)
{
    t->ncolumns = (size_t)t->sites.dim;
    t->columns = SPAT_NEW(&t->pool, t->ncolumns + CLI_RESULT_COLUMNS, spat_column);
    for (int d = 0; t->columns && d < t->sites.dim; d++)
        t->columns[d] = (spat_column){.name = spat_dataset_name(t->data, d),
                                      .number = t->sites.coord[d],
                                      .text = t->on_grid ? NULL : point_text,
                                      .owner = t,
                                      .digits = SPAT_EXACT_DIGITS,
                                      .recurs = t->on_grid && t->sites.dim > 1,
                                      .index = (size_t)d};
    spat_status st = spat_dataset_covariates_at(t->data, &t->sites, &c->err);
    if (st == SPAT_OK)
        st = t->on_grid ? spat_grid_place(&t->grid, spat_dataset_points(t->data), &c->err)
                        : read_points(c, t);
    if (st == SPAT_OK && t->on_grid)
        t->total = spat_grid_size(&t->grid);
    return st;
}

/* Without data, the targets themselves say what the coordinates are. */
static spat_status stand_in_for_data(cli *c, cli_targets *t)
{
    if (t->grid.along)
        return cli_usage_error(c, "--grid N covers the data, and there are none; give the grid as "
                                  "MIN:MAX:STEP for each coordinate");
    int dim = t->on_grid ? t->grid.dim : 1;
    for (const char *at = t->points.n ? t->points.items[0] : ""; *at && dim < 3; at++)
        dim += *at == ',';
    spat_table *table = t->on_grid ? NULL : t->table;
    if (!table && c->columns.coords)
        return cli_usage_error(c, "--coords names columns of a table, and there is none");
    spat_status st = spat_dataset_blank(table, &c->columns, dim, &c->ctx, &t->blank, &c->err);
    t->data = t->blank;
    return st;
}

static spat_status open_sources(cli *c, cli_targets *t)
{
    spat_status st = cli_at_most_one(c, "grid at point");
    if (st == SPAT_OK && t->at)
        st = cli_open_table(c, t->at, false, &t->table);
    if (st == SPAT_OK && t->table && spat_table_is_raster(t->table)) {
        st = spat_raster_read(t->table, &t->mask, &c->err);
        t->grid = t->mask.grid;
    }
    t->on_grid = cli_given(c, "grid") || t->grid.dim;
    if (st == SPAT_OK && !t->data)
        st = stand_in_for_data(c, t);
    if (st != SPAT_OK)
        return st;
    const spat_points *pts = spat_dataset_points(t->data);
    if (!t->boundary.window && cli_any_given(c, cli_window_options))
        st = cli_window_read(c, &t->boundary, t->blank ? NULL : pts);
    if (st == SPAT_OK && t->boundary.window && spat_window_dim(t->boundary.window) > pts->dim)
        st = cli_usage_error(c, "the window has more coordinates than the data");
    return st;
}

spat_status cli_targets_open(cli *c, cli_targets *t, const spat_dataset *data)
{
    t->data = data;
    spat_status st = open_sources(c, t);
    if (st != SPAT_OK)
        return st;
    const spat_points *pts = spat_dataset_points(t->data);
    t->places = SPAT_RAW(&t->pool, CLI_BATCH, uint64_t);
    t->sites =
        (spat_points){.dim = pts->dim,
                      .ncovariates = pts->ncovariates,
                      .covariates = SPAT_RAW(&t->pool, CLI_BATCH * pts->ncovariates, double)};
    for (int d = 0; d < pts->dim; d++)
        t->sites.coord[d] = SPAT_RAW(&t->pool, CLI_BATCH, double);
    st = t->at && !t->on_grid ? describe_table(c, t) : describe_sites(c, t);
    if (st == SPAT_OK && t->pool.failed)
        st = spat_no_memory(&c->err);
    return st == SPAT_OK ? cli_open_output(c, t->on_grid && !t->repeated ? &t->grid : NULL) : st;
}

void cli_targets_close(cli_targets *t)
{
    spat_site_reader_free(t->reader);
    spat_dataset_free(t->blank);
    spat_table_close(t->table);
    spat_raster_free(&t->mask);
    spat_window_free(t->boundary.window);
    spat_pool_release(&t->pool);
}

/* Adds site i of the arrays to the batch, unless it is masked. One without coordinates is not. */
static bool take(cli_targets *t, double *const coord[3], size_t i, uint64_t place)
{
    double site[3] = {0};
    for (int d = 0; d < t->sites.dim; d++)
        t->sites.coord[d][t->sites.n] = site[d] = coord[d][i];
    const spat_window *window = t->boundary.window;
    if (window && spat_window_dim(window) == 2)
        site[2] = 0;
    bool masked =
        (t->mask.values && isnan(spat_raster_at(&t->mask, site[0], site[1]))) ||
        (window && !isnan(site[0] + site[1] + site[2]) && !spat_window_contains(window, site));
    t->nmasked += masked;
    t->places[t->sites.n] = place;
    t->sites.n += !masked;
    return !masked;
}

static spat_status next_rows(cli *c, cli_targets *t)
{
    spat_points rows;
    c->progress.offset = spat_table_progress(t->table);
    spat_status st = spat_site_reader_next(t->reader, &rows, &c->err);
    c->progress.span = spat_table_progress(t->table) - c->progress.offset;
    t->first_row = t->next;
    t->next += rows.n;
    t->ended = rows.n == 0;
    size_t width = rows.ncovariates;
    for (uint64_t place = t->first_row, end = 0;
         (place = place < end ? place : spat_shard_next(c->job.shard, place, &end)) < t->next;
         place++) {
        size_t row = place - t->first_row, at = t->sites.n;
        if (!take(t, rows.coord, row, place))
            continue;
        t->sites.line[at] = rows.line[row];
        for (size_t j = 0; j < width; j++)
            t->sites.covariates[at * width + j] = rows.covariates[row * width + j];
    }
    return st;
}

static spat_status next_sites(cli *c, cli_targets *t)
{
    c->progress.offset = (double)t->next / (double)t->total;
    for (size_t seen = 0; seen < CLI_BATCH;) {
        uint64_t end, first = spat_shard_next(c->job.shard, t->next, &end);
        if ((t->ended = first >= t->total))
            break;
        size_t n = spat_min(spat_min(end, t->total) - first, CLI_BATCH - seen);
        double *nodes[3] = {0};
        for (int d = 0; d < t->sites.dim; d++)
            nodes[d] = t->on_grid ? t->sites.coord[d] + t->sites.n : t->point_coords[d] + first;
        if (t->on_grid)
            spat_grid_nodes(&t->grid, spat_writer_north_first(c->writer), first, n, nodes);
        for (size_t i = 0; i < n; i++)
            take(t, nodes, i, first + i);
        seen += n;
        t->next = first + n;
    }
    c->progress.span = (double)t->next / (double)t->total - c->progress.offset;
    return spat_dataset_covariates_at(t->data, &t->sites, &c->err);
}

static spat_status report_masked(cli *c, const cli_targets *t)
{
    if (t->nmasked && !t->ntaken && c->job.shard.count < 2)
        return spat_fail(&c->err, SPAT_EINVAL,
                         "every target is masked; check that the mask has the data's coordinates");
    if (t->nmasked)
        spat_note(&c->ctx, t->on_grid ? SPAT_DETAIL : SPAT_WARNING, "%zu target%s masked",
                  t->nmasked, t->nmasked == 1 ? " is" : "s are");
    return SPAT_OK;
}

spat_status cli_targets_each(cli *c, cli_targets *t,
                             spat_status (*each)(cli *c, cli_targets *targets, void *user),
                             void *user)
{
    spat_status st = SPAT_OK;
    while (st == SPAT_OK && !t->ended) {
        t->sites.n = 0;
        st = t->reader ? next_rows(c, t) : next_sites(c, t);
        t->ntaken += t->sites.n;
        if (st == SPAT_OK && t->ended)
            st = report_masked(c, t);
        if (st == SPAT_OK && (t->sites.n || (t->ended && !t->ntaken)))
            st = each(c, t, user);
    }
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
    return st == SPAT_OK
               ? spat_writer_rows_at(c->writer, t->columns, n, t->sites.n, t->places, &c->err)
               : st;
}
