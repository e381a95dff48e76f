#include "polygons.h"

#include <stdlib.h>

#include "kriging.h"
#include "targets.h"

typedef struct {
    spat_table *table;
    size_t geometry, covariates[SPAT_MAX_COVARIATES]; /* columns */
    uint64_t first;                                   /* the place of the table's batch */

    /* This shard's rows of the batch. */
    uint64_t *places;
    spat_window **polygons;
    spat_points described;
} reading;

static const char *cell_text(const void *owner, size_t row, size_t column)
{
    const reading *r = owner;
    return spat_table_text(r->table, r->places[row] - r->first, column);
}

static spat_status take_rows(cli *c, reading *r, size_t nrows, spat_pool *pool)
{
    spat_points *d = &r->described;
    size_t width = d->ncovariates;
    r->places = SPAT_RAW(pool, nrows, uint64_t);
    r->polygons = SPAT_NEW(pool, nrows, spat_window *);
    d->line = SPAT_RAW(pool, nrows, size_t);
    d->covariates = SPAT_RAW(pool, nrows * width, double);
    spat_status st = pool->failed ? spat_no_memory(&c->err) : SPAT_OK;
    for (size_t j = 0; st == SPAT_OK && j < width; j++)
        st = spat_table_numbers(r->table, r->covariates[j], d->covariates + j, width, &c->err);
    for (uint64_t place = r->first, end = 0;
         st == SPAT_OK &&
         (place = place < end ? place : spat_shard_next(c->job.shard, place, &end)) <
             r->first + nrows;
         place++, d->n++) {
        size_t row = place - r->first;
        r->places[d->n] = place;
        d->line[d->n] = spat_table_line(r->table, row);
        for (size_t j = 0; j < width; j++)
            d->covariates[d->n * width + j] = d->covariates[row * width + j];
        st = spat_table_polygon(r->table, row, r->geometry, &r->polygons[d->n], &c->err);
    }
    return st;
}

static spat_status write_rows(cli *c, const reading *r, spat_predictor *predictor, bool with_var,
                              spat_pool *pool)
{
    size_t own = spat_table_width(r->table), nresults = 0;
    spat_buffer room = {0};
    spat_column *columns = SPAT_RAW(pool, own + CLI_RESULT_COLUMNS, spat_column);
    double *layers = columns ? cli_layer_columns(predictor, r->described.n, with_var, &room,
                                                 columns + own, &nresults)
                             : NULL;
    for (size_t j = 0; layers && j < own; j++)
        columns[j] = (spat_column){
            .name = spat_table_name(r->table, j), .text = cell_text, .owner = r, .index = j};
    spat_status st = layers
                         ? spat_predictor_over(predictor, (const spat_window *const *)r->polygons,
                                               &r->described, layers, &c->err)
                         : spat_no_memory(&c->err);
    if (st == SPAT_OK && r->first == 0)
        st = cli_rename_clashes(c, columns, own, own + nresults, pool);
    if (st == SPAT_OK)
        st = spat_writer_rows_at(c->writer, columns, own + nresults, r->described.n, r->places,
                                 &c->err);
    free(room.data);
    return st;
}

spat_status cli_predict_polygons(cli *c, const char *path, const spat_dataset *data,
                                 spat_predictor *predictor, bool with_var)
{
    reading r = {.described.ncovariates = spat_dataset_points(data)->ncovariates};
    spat_status st =
        spat_polygon_table_open(path, &(spat_table_opts){.na = c->table.na, .nna = c->table.nna},
                                &c->ctx, &r.table, &r.geometry, &c->err);
    for (size_t j = 0; st == SPAT_OK && j < r.described.ncovariates; j++)
        st = spat_table_find(r.table, spat_dataset_covariate_name(data, j), &r.covariates[j],
                             &c->err);
    for (size_t nrows;
         st == SPAT_OK && (st = spat_table_next(r.table, &nrows, &c->err)) == SPAT_OK && nrows;
         r.first += nrows) {
        spat_pool pool = {0};
        r.described.source = spat_table_source(r.table);
        if ((st = take_rows(c, &r, nrows, &pool)) == SPAT_OK)
            st = write_rows(c, &r, predictor, with_var, &pool);
        for (; r.described.n > 0; r.described.n--)
            spat_window_free(r.polygons[r.described.n - 1]);
        spat_pool_release(&pool);
    }
    spat_table_close(r.table);
    return st;
}
