/* The second pass over the shards: their blocks go, in order, to the writer or to a sum. */
#include <string.h>

#include "core/report.h"
#include "core/threads.h"
#include "io/shard_set.h"
#include "io/trial_table.h"
#include "spatial/results.h"

typedef struct {
    spat_context ctx;
    spat_shard_set set;
    spat_write_opts opts;
    spat_writer *writer;
    spat_block block;
    const spat_stretch *loaded; /* whose first block is in hand */

    spat_vgram_merger *vgram;
    spat_cross_merger *cross;
    spat_curve_merger *curves;
    spat_column group; /* of the curve being merged */
    spat_trial_merger trials;
    spat_xval_sums scores;
    bool has_scores;
    uint64_t nrows;
    spat_pool pool;
} merger;

static spat_status open_writer(merger *m, const spat_grid *grid, spat_error *err)
{
    return m->writer
               ? SPAT_OK
               : spat_writer_open(&m->opts, grid->dim ? grid : NULL, &m->ctx, &m->writer, err);
}

static spat_status take_curves(merger *m, const spat_block *b, spat_error *err)
{
    if (b->ncolumns > 1 && b->columns[1].text && b->nrows) {
        const char *label = b->columns[1].text(b->columns[1].owner, 0, 0);
        spat_pool_release(&m->pool);
        m->group = spat_constant_column(spat_pool_string(&m->pool, b->columns[1].name),
                                        spat_pool_string(&m->pool, label ? label : ""));
    }
    const spat_curve *done = NULL;
    spat_status st = m->pool.failed ? spat_no_memory(err)
                                    : spat_curve_merger_add(&m->curves, b->columns->number,
                                                            b->nrows, &m->ctx, &done, err);
    if (st == SPAT_OK && done && (st = open_writer(m, &(spat_grid){0}, err)) == SPAT_OK)
        st = spat_curve_write(m->writer, done, &m->group, m->group.name != NULL, err);
    return st;
}

/* A raster needs nodes that rise and are on its grid. */
static bool fits_grid(const spat_block *b, const spat_grid *grid)
{
    bool fits =
        b->head.last - b->head.first < SPAT_LONGEST_RUN && b->head.last < spat_grid_size(grid);
    for (size_t row = 0; fits && row < b->nrows; row++)
        fits = b->places[row] <= b->head.last &&
               b->places[row] >= (row ? b->places[row - 1] + 1 : b->head.first);
    return fits;
}

static spat_status take_block(merger *m, uint64_t offset, spat_error *err)
{
    const spat_block *b = &m->block;
    const spat_column *c = b->columns;
    if (b->head.kind == SPAT_RECORD_ROWS) {
        spat_status st = open_writer(m, &b->file->grid, err);
        m->nrows += b->nrows;
        if (st == SPAT_OK && spat_writer_is_raster(m->writer) && !fits_grid(b, &b->file->grid))
            st = spat_shard_damaged(b->file, err);
        return st == SPAT_OK
                   ? spat_writer_rows_at(m->writer, c, b->ncolumns, b->nrows, b->places, err)
                   : st;
    }
    if (b->head.kind == SPAT_RECORD_TRIAL || b->head.kind == SPAT_RECORD_REPLICAS) {
        spat_status st = open_writer(m, &(spat_grid){0}, err);
        m->nrows += b->nrows;
        return st == SPAT_OK ? spat_trial_merger_add(&m->trials, b, offset, m->writer, &m->ctx, err)
                             : st;
    }
    if (b->head.kind == SPAT_RECORD_VGRAM && c->number)
        return spat_vgram_merger_add(&m->vgram, c->number, b->nrows, err);
    if (b->head.kind == SPAT_RECORD_CROSS && c->number)
        return spat_cross_merger_add(&m->cross, c->number, b->nrows, err);
    if (b->head.kind == SPAT_RECORD_CURVES && c->number)
        return take_curves(m, b, err);
    if (b->head.kind != SPAT_RECORD_SCORES || b->ncolumns != 3 || !c[0].number || !c[1].number ||
        !c[2].number)
        return spat_shard_damaged(b->file, err);
    spat_xval_add(&m->scores, c[0].number, c[1].number, c[2].number, b->nrows);
    m->has_scores = true;
    return SPAT_OK;
}

static spat_status take_in_order(merger *m, spat_error *err)
{
    spat_status st = SPAT_OK;
    for (size_t i = 0; st == SPAT_OK && m->set.stretches && i < m->set.nstretches; i++) {
        const spat_stretch *s = &m->set.stretches[i];
        for (uint64_t at = s->start; st == SPAT_OK && at < s->end;
             at += sizeof m->block.head + m->block.head.size)
            if ((st = spat_block_load(&m->block, &m->set.files[s->file], at, err)) == SPAT_OK)
                st = take_block(m, at, err);
        spat_progress(&m->ctx, (double)i + 1, (double)m->set.nstretches);
    }
    return st;
}

/* Writes the nodes of a block that are in the grid's row from node `first`, from place `place`. */
static spat_status take_row(merger *m, const spat_stretch *s, uint64_t first, uint64_t place,
                            spat_error *err)
{
    const spat_block *b = &m->block;
    const spat_shard_file *file = &m->set.files[s->file];
    spat_status st = m->loaded == s ? SPAT_OK : spat_block_load(&m->block, file, s->start, err);
    if (st == SPAT_OK && m->loaded != s &&
        (b->head.kind != SPAT_RECORD_ROWS || !fits_grid(b, &file->grid)))
        st = spat_shard_damaged(file, err);
    if (st != SPAT_OK)
        return st;
    m->loaded = s;
    m->nrows += b->nrows;
    size_t from = spat_min(first - spat_min(first, b->head.first), b->nrows), n = 0;
    while (from > 0 && b->places[from - 1] >= first)
        from--;
    spat_pool pool = {0};
    uint64_t *places = SPAT_RAW(&pool, spat_min(b->nrows, file->grid.count[0]), uint64_t);
    spat_column *columns = SPAT_RAW(&pool, b->ncolumns, spat_column);
    for (; !pool.failed && from + n < b->nrows && b->places[from + n] < first + file->grid.count[0];
         n++)
        places[n] = place + b->places[from + n] - first;
    for (size_t c = 0; columns && c < b->ncolumns; c++) {
        columns[c] = b->columns[c];
        columns[c].number = columns[c].number ? columns[c].number + from : NULL;
        columns[c].text = NULL;
    }
    st = pool.failed ? spat_no_memory(err)
                     : spat_writer_rows_at(m->writer, columns, b->ncolumns, n, places, err);
    spat_pool_release(&pool);
    return st;
}

static spat_status take_from_north(merger *m, const spat_grid *grid, spat_error *err)
{
    const spat_stretch *all = m->set.stretches, *end = all + m->set.nstretches, *start = end;
    spat_status st = SPAT_OK;
    for (uint64_t width = grid->count[0], row = grid->count[1]; st == SPAT_OK && row-- > 0;) {
        while (start > all && (row == 0 || start[-1].last >= row * width))
            start--;
        for (const spat_stretch *s = start;
             st == SPAT_OK && s < end && s->first < (row + 1) * width; s++)
            st = take_row(m, s, row * width, (grid->count[1] - 1 - row) * width, err);
        spat_progress(&m->ctx, (double)(grid->count[1] - row), (double)grid->count[1]);
    }
    return st;
}

static spat_status finish(merger *m, spat_error *err)
{
    spat_vgram vgram = {0};
    spat_status st = m->vgram ? spat_vgram_merger_finish(m->vgram, &vgram, err) : SPAT_OK;
    spat_cross_vgram cross = {0};
    if (st == SPAT_OK && m->cross)
        st = spat_cross_merger_finish(m->cross, &cross, err);
    if (st == SPAT_OK && m->has_scores && m->scores.n == 0)
        st = spat_fail(err, SPAT_EINVAL, "no datum has a prediction, so there is nothing to score");
    bool is_empty = m->writer && !m->curves && m->nrows == 0;
    if (st == SPAT_OK && is_empty && m->set.files->grid.dim)
        st = spat_fail(err, SPAT_EINVAL,
                       "every target is masked; check that the mask has the data's coordinates");
    else if (is_empty)
        spat_note(&m->ctx, SPAT_WARNING, "no shard has any rows");
    if (st == SPAT_OK)
        st = open_writer(m, &vgram.cells, err);
    if (st == SPAT_OK && m->vgram)
        st = spat_vgram_write(m->writer, &vgram, err);
    if (st == SPAT_OK && m->cross)
        st = spat_cross_vgram_write(m->writer, &cross, err);
    if (st == SPAT_OK && m->has_scores)
        st = spat_xval_summary_write(m->writer, spat_xval_average(&m->scores), err);
    spat_vgram_free(&vgram);
    spat_cross_vgram_free(&cross);
    return st;
}

static spat_status merge(merger *m, spat_error *err)
{
    const spat_shard_file *any = m->set.files;
    m->opts.job = NULL;
    if (!m->opts.format)
        m->opts.format = spat_format_of(m->opts.path);
    m->opts.format = m->opts.format ? m->opts.format : any->opts.format;
    m->opts.digits = m->opts.digits ? m->opts.digits : any->opts.digits;
    if (!m->opts.layer && m->opts.format >= SPAT_FORMAT_ASC)
        m->opts.layer = any->opts.layer;

    const spat_stretch *first = m->set.stretches;
    spat_status st =
        first ? spat_block_load(&m->block, &any[first->file], first->start, err) : SPAT_OK;
    if (st == SPAT_OK && m->block.head.kind == SPAT_RECORD_ROWS)
        st = open_writer(m, &any->grid, err);
    if (st == SPAT_OK)
        st = first && m->writer && spat_writer_north_first(m->writer)
                 ? take_from_north(m, &any->grid, err)
                 : take_in_order(m, err);
    return st == SPAT_OK ? finish(m, err) : st;
}

spat_status spat_merge(const char *const *paths, size_t npaths, const spat_write_opts *opts,
                       const spat_context *ctx, spat_error *err)
{
    merger m = {.ctx = spat_context_resolve(ctx), .opts = opts ? *opts : (spat_write_opts){0}};
    spat_status st = spat_shard_set_open(&m.set, paths, npaths, ctx, err);
    if (st == SPAT_OK)
        st = merge(&m, err);
    st = spat_writer_close(m.writer, st, err);
    spat_vgram_merger_free(m.vgram);
    spat_cross_merger_free(m.cross);
    spat_curve_merger_free(m.curves);
    spat_trial_merger_release(&m.trials);
    spat_block_release(&m.block);
    spat_shard_set_close(&m.set);
    spat_pool_release(&m.pool);
    return st;
}
