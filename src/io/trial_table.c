/* The table of a trial. In a shard it waits, unfinished, for the simulations that follow it. */
#include "io/trial_table.h"

#include <math.h>
#include <string.h>

#include "core/report.h"
#include "pattern/montecarlo.h"
#include "pattern/replicates.h"
#include "spatial/results.h"

/* The columns that a shard adds to the table's own. */
enum { OBSERVED, SIDE, NSIM, RANK, NADDED };

typedef struct {
    const double *observed;
    const spat_verdict *verdict;
} standing;

static const char *sign_text(const void *owner, size_t row, size_t index)
{
    (void)index;
    const standing *s = owner;
    double own = s->observed[row], tie = SPAT_TIED_STATISTICS * fabs(own);
    return isnan(own) || isnan(s->verdict->lo[row]) ? NULL
           : own - tie > s->verdict->hi[row]        ? "+"
           : own + tie < s->verdict->lo[row]        ? "-"
                                                    : "0";
}

static void fill_column(spat_column *column, const standing *s)
{
    const spat_verdict *v = s->verdict;
    const struct {
        const char *name;
        const double *number;
    } results[] = {{"p", v->p},       {"lo", v->lo}, {"hi", v->hi},
                   {"mean", v->mean}, {"sd", v->sd}, {"se", v->sd}};
    for (size_t i = 0; i < sizeof results / sizeof *results; i++)
        if (strcmp(column->name, results[i].name) == 0)
            column->number = results[i].number;
    if (strcmp(column->name, "sign") == 0)
        *column = (spat_column){.name = column->name, .text = sign_text, .owner = s};
}

static spat_status write_verdict(spat_writer *writer, const spat_trial *trial,
                                 spat_verdict *verdict, const spat_column *columns, size_t ncolumns,
                                 spat_error *err)
{
    spat_pool pool = {0};
    const standing s = {trial->observed, verdict};
    spat_column *filled = SPAT_RAW(&pool, ncolumns, spat_column);
    for (size_t c = 0; filled && c < ncolumns; c++) {
        filled[c] = columns[c];
        if (!filled[c].number && !filled[c].text)
            fill_column(&filled[c], &s);
    }
    spat_status st =
        filled ? spat_writer_rows(writer, filled, ncolumns, trial->n, err) : spat_no_memory(err);
    spat_pool_release(&pool);
    spat_verdict_free(verdict);
    return st;
}

static spat_status send_table(spat_writer *writer, const spat_trial *t, const spat_column *columns,
                              size_t ncolumns, spat_error *err)
{
    spat_pool pool = {0};
    spat_column *all = SPAT_NEW(&pool, NADDED + ncolumns, spat_column);
    double(*added)[NADDED] = spat_pool_raw(&pool, t->n, sizeof *added);
    spat_status st = pool.failed ? spat_no_memory(err) : SPAT_OK;
    for (size_t i = 0; st == SPAT_OK && i < t->n; i++) {
        added[i][OBSERVED] = t->observed[i];
        added[i][SIDE] = t->sides ? t->sides[i] : SPAT_SIDE_BOTH;
        added[i][NSIM] = (double)t->nsim;
        added[i][RANK] = (double)t->rank;
    }
    for (size_t c = 0; st == SPAT_OK && c < NADDED + ncolumns; c++)
        all[c] = c < NADDED
                     ? (spat_column){.name = "", .number = *added + c, .stride = sizeof *added}
                     : columns[c - NADDED];
    if (st == SPAT_OK)
        st = spat_writer_block(writer, SPAT_RECORD_TRIAL, all, NADDED + ncolumns, t->n, NULL, err);
    spat_pool_release(&pool);
    return st;
}

typedef struct {
    spat_writer *writer;
    const spat_replicates *of;
} sender;

/* A run of simulations is one block. */
static spat_status send_results(void *taker, const size_t *numbers, size_t count,
                                const double *results, spat_error *err)
{
    const sender *s = taker;
    spat_status st = SPAT_OK;
    for (size_t first = 0, end = 0; st == SPAT_OK && first < count; first = end) {
        while (end < count && numbers[end] - numbers[first] == end - first)
            end++;
        const spat_column column = {.name = "", .number = results + first * s->of->n};
        spat_writer_seek(s->writer, s->of->first_place + numbers[first]);
        st = spat_writer_block(s->writer, SPAT_RECORD_REPLICAS, &column, 1,
                               (end - first) * s->of->n, NULL, err);
    }
    return st;
}

spat_status spat_trial_write(spat_writer *writer, size_t number, const spat_trial *t,
                             const spat_column *columns, size_t ncolumns, const spat_context *ctx,
                             spat_error *err)
{
    const spat_shard shard = spat_writer_shard(writer);
    spat_verdict verdict;
    spat_status st = shard.count ? spat_trial_check(t, err) : spat_trial_run(t, ctx, &verdict, err);
    if (st != SPAT_OK || !shard.count)
        return st == SPAT_OK ? write_verdict(writer, t, &verdict, columns, ncolumns, err) : st;
    sender s = {.writer = writer};
    const spat_replicates own = {
        t->nsim, t->n, t->simulate, t->user, shard, number * (t->nsim + 1), send_results, &s};
    s.of = &own;
    spat_writer_seek(writer, own.first_place);
    if (spat_shard_owns(shard, own.first_place))
        st = send_table(writer, t, columns, ncolumns, err);
    return st == SPAT_OK ? spat_replicates_run(&own, ctx, err) : st;
}

static bool is_count(double number, double most)
{
    return number >= 0 && number <= most;
}

static spat_status take_table(spat_trial_merger *m, const spat_shard_file *file, uint64_t offset,
                              spat_error *err)
{
    const spat_block *b = &m->table;
    spat_pool_release(&m->hearing.pool);
    spat_status st = spat_block_load(&m->table, file, offset, err);
    if (st != SPAT_OK)
        return st;
    bool is_whole = b->ncolumns > NADDED && b->nrows > 0;
    for (size_t c = 0; is_whole && c < NADDED; c++)
        is_whole = b->columns[c].number &&
                   (c == OBSERVED || is_count(*b->columns[c].number, SPAT_MAX_SIMULATIONS));
    if (!is_whole)
        return spat_shard_damaged(file, err);
    const spat_trial trial = {b->nrows, b->columns[OBSERVED].number,
                              .nsim = (size_t)*b->columns[NSIM].number,
                              .rank = (size_t)*b->columns[RANK].number};
    if ((st = spat_hearing_begin(&m->hearing, &trial, err)) != SPAT_OK)
        return st;
    spat_side *sides = SPAT_RAW(&m->hearing.pool, b->nrows, spat_side);
    for (size_t i = 0; sides && i < b->nrows; i++)
        sides[i] = is_count(b->columns[SIDE].number[i], SPAT_SIDE_BELOW)
                       ? (spat_side)b->columns[SIDE].number[i]
                       : SPAT_SIDE_BOTH;
    m->hearing.trial.sides = sides;
    return sides ? SPAT_OK : spat_no_memory(err);
}

spat_status spat_trial_merger_add(spat_trial_merger *m, const spat_block *b, uint64_t offset,
                                  spat_writer *writer, const spat_context *ctx, spat_error *err)
{
    spat_hearing *h = &m->hearing;
    size_t n = h->trial.n, awaited = h->trial.nsim - h->seen;
    if (b->head.kind == SPAT_RECORD_TRIAL)
        return awaited ? spat_shard_damaged(b->file, err) : take_table(m, b->file, offset, err);
    if (!awaited || !b->columns->number || b->nrows % n || b->nrows / n > awaited)
        return spat_shard_damaged(b->file, err);
    spat_hearing_add(h, b->columns->number, b->nrows / n);
    if (h->seen < h->trial.nsim)
        return SPAT_OK;
    spat_verdict verdict = {0};
    spat_status st = spat_hearing_end(h, ctx, &verdict, err);
    return st == SPAT_OK ? write_verdict(writer, &h->trial, &verdict, m->table.columns + NADDED,
                                         m->table.ncolumns - NADDED, err)
                         : st;
}

void spat_trial_merger_release(spat_trial_merger *m)
{
    spat_block_release(&m->table);
    spat_pool_release(&m->hearing.pool);
}
