#include "quadrat/table.h"

#include <math.h>
#include <string.h>

#include "core/report.h"

spat_status spat_analysis_begin(const spat_quadrat_opts *opts, const spat_context *ctx,
                                spat_quadrat_table *table, spat_analysis **out, spat_error *err)
{
    *table = (spat_quadrat_table){.storage = spat_pool_detach(&(spat_pool){0})};
    spat_analysis *a = *out = table->storage ? SPAT_NEW(table->storage, 1, spat_analysis) : NULL;
    if (!a)
        return spat_no_memory(err);
    *a = (spat_analysis){.pool = table->storage, .ctx = ctx, .table = table};
    if (opts)
        a->opts = *opts;
    if (!a->opts.has_side)
        a->opts.side = SPAT_SIDE_BOTH;
    if (!(a->opts.least_expected > 0))
        a->opts.least_expected = 1;
    return SPAT_OK;
}

spat_status spat_analysis_end(spat_quadrat_table *table, spat_status status)
{
    if (status != SPAT_OK)
        spat_quadrat_table_free(table);
    return status;
}

spat_status spat_analyse(spat_status (*work)(spat_analysis *analysis, spat_error *err),
                         const spat_quadrats *quadrats, const spat_quadrat_opts *opts,
                         const spat_context *ctx, spat_quadrat_table *out, spat_error *err)
{
    spat_analysis *a;
    spat_status st = spat_analysis_begin(opts, ctx, out, &a, err);
    if (st == SPAT_OK) {
        a->quadrats = quadrats;
        st = work(a, err);
    }
    return spat_analysis_end(out, st);
}

void spat_table_shape(spat_analysis *a, size_t nrows, const char *heading)
{
    a->table->nrows = nrows;
    a->table->heading = heading;
    a->table->labels = heading ? SPAT_NEW(a->pool, nrows, const char *) : NULL;
}

static double *add(spat_analysis *a, const char *name, bool is_exact, bool is_left)
{
    spat_quadrat_table *t = a->table;
    double *values = SPAT_RAW(a->pool, t->nrows, double);
    for (size_t i = 0; values && i < t->nrows; i++)
        values[i] = NAN;
    t->columns[t->ncolumns++] = (spat_quadrat_column){name, is_left ? NULL : values, is_exact};
    return values;
}

double *spat_add_column(spat_analysis *a, const char *name)
{
    return add(a, name, false, false);
}

double *spat_add_exact(spat_analysis *a, const char *name)
{
    return add(a, name, true, false);
}

double *spat_add_verdict(spat_analysis *a, const char *name)
{
    return add(a, name, false, a->opts.nsim > 0);
}

spat_side *spat_set_trial(spat_analysis *a, const double *observed, spat_replica simulate,
                          const void *user)
{
    spat_quadrat_table *t = a->table;
    spat_side *sides = SPAT_RAW(a->pool, t->nrows, spat_side);
    for (size_t i = 0; sides && i < t->nrows; i++)
        sides[i] = a->opts.side;
    t->trial = (spat_trial){t->nrows, observed, sides, a->opts.nsim, a->opts.rank, simulate, user};
    return sides;
}

spat_random spat_analysis_stream(const spat_analysis *a, size_t k)
{
    return spat_random_stream(a->opts.seed, a->opts.first_replicate + k);
}

const double *spat_quadrat_values(const spat_quadrat_table *table, const char *name)
{
    for (size_t c = 0; c < table->ncolumns; c++)
        if (strcmp(table->columns[c].name, name) == 0)
            return table->columns[c].values;
    return NULL;
}

void spat_quadrat_table_free(spat_quadrat_table *table)
{
    spat_pool_free(table->storage);
    *table = (spat_quadrat_table){0};
}
