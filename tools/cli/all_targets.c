/* All the targets as one batch, for a method that takes them together. */
#include <stdlib.h>
#include <string.h>

#include "targets.h"

enum { COVARIATES = 3, PLACES, LINES, CELLS, TEXT, NARRAYS };

typedef struct cli_gathering {
    size_t n, width;
    const size_t *rows;          /* that are written; NULL: all */
    spat_buffer arrays[NARRAYS]; /* CELLS: where each starts in TEXT, plus one; 0 if it has none */
} gathering;

static bool add(gathering *g, int array, const void *items, size_t size)
{
    return !items || !size || spat_buffer_append(&g->arrays[array], items, size);
}

static spat_status gather(cli *c, cli_targets *t, void *user)
{
    gathering *g = user;
    size_t n = t->sites.n;
    bool ok = add(g, COVARIATES, t->sites.covariates, n * t->sites.ncovariates * sizeof(double)) &&
              add(g, PLACES, t->places, n * sizeof *t->places) &&
              add(g, LINES, t->sites.line, n * sizeof *t->sites.line);
    for (int d = 0; d < t->sites.dim; d++)
        ok = ok && add(g, d, t->sites.coord[d], n * sizeof(double));
    for (size_t i = 0; ok && !t->on_grid && i < n * g->width; i++) {
        const spat_column *column = &t->columns[i % g->width];
        const char *text = column->text(column->owner, i / g->width, column->index);
        size_t start = text ? g->arrays[TEXT].size + 1 : 0;
        ok = add(g, CELLS, &start, sizeof start) && add(g, TEXT, text, text ? strlen(text) + 1 : 0);
    }
    g->n += n;
    return ok ? SPAT_OK : spat_no_memory(&c->err);
}

static const char *gathered_text(const void *owner, size_t row, size_t column)
{
    const gathering *g = owner;
    row = g->rows ? g->rows[row] : row;
    size_t start = ((const size_t *)(const void *)g->arrays[CELLS].data)[row * g->width + column];
    return start ? g->arrays[TEXT].data + start - 1 : NULL;
}

spat_status cli_targets_narrow(cli *c, cli_targets *t, const size_t **out)
{
    size_t *rows = SPAT_RAW(&t->pool, t->sites.n, size_t), n = 0;
    if (!(*out = rows))
        return spat_no_memory(&c->err);
    uint64_t first = 0, end = 0;
    for (size_t row = 0; row < t->sites.n; row++) {
        if (t->places[row] >= end)
            first = spat_shard_next(c->job.shard, t->places[row], &end);
        if (t->places[row] >= first) {
            t->places[n] = t->places[row];
            rows[n++] = row;
        }
    }
    for (size_t i = 0; i < t->ncolumns; i++) {
        spat_column *column = &t->columns[i];
        double *numbers = column->number ? SPAT_RAW(&t->pool, n, double) : NULL;
        for (size_t row = 0; numbers && row < n; row++)
            numbers[row] = column->number[rows[row]];
        column->number = numbers;
    }
    t->gathered->rows = rows;
    t->sites.n = n;
    return t->pool.failed ? spat_no_memory(&c->err) : SPAT_OK;
}

spat_status cli_targets_at_once(cli *c, cli_targets *t,
                                spat_status (*each)(cli *c, cli_targets *targets, void *user),
                                void *user)
{
    gathering g = {.width = t->ncolumns};
    spat_status st =
        spat_memory_check(t->mask.values || t->boundary.window ? 0 : 500.0 * (double)t->total,
                          "taking all the targets together", "use a coarser grid", &c->err);
    if (st == SPAT_OK)
        st = cli_targets_each(c, t, gather, &g);
    t->sites.n = g.n;
    for (int d = 0; g.n && d < t->sites.dim; d++)
        t->sites.coord[d] = (void *)g.arrays[d].data;
    t->sites.covariates =
        g.arrays[COVARIATES].data ? (void *)g.arrays[COVARIATES].data : t->sites.covariates;
    t->sites.line = (void *)g.arrays[LINES].data;
    t->places = (void *)g.arrays[PLACES].data;
    for (size_t i = 0; i < t->ncolumns; i++) {
        t->columns[i].number = t->on_grid ? t->sites.coord[i] : NULL;
        t->columns[i].text = t->on_grid ? NULL : gathered_text;
        t->columns[i].owner = &g;
    }
    c->progress.offset = 0;
    c->progress.span = 1;
    t->gathered = &g;
    if (st == SPAT_OK)
        st = each(c, t, user);
    t->gathered = NULL;
    for (int array = 0; array < NARRAYS; array++)
        free(g.arrays[array].data);
    return st;
}
