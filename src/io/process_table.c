/* The tables of a point process: its parameters, a pair potential and a radial density. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/memory.h"
#include "core/report.h"
#include "process/process.h"
#include "spatial/read.h"

enum { MOST_ROWS = SPAT_MAX_PROCESS_TERMS * SPAT_PP_MOST_PARAMS };

static spat_word cell_word(const spat_table *table, size_t row, size_t column)
{
    const char *text = spat_table_text(table, row, column);
    text = text && *text ? text : "NA";
    return (spat_word){text, (int)strnlen(text, 100)};
}

/* A table of several groups' fits repeats its terms. */
static spat_status add_parameter(spat_process *process, spat_word name, double value,
                                 spat_error *err)
{
    spat_pp_param param;
    spat_status st = spat_process_find(process, name, 0, &param, err);
    if (st == SPAT_OK && !isnan(process->terms[process->n - 1].param[param]))
        return spat_fail(err, SPAT_EINVAL,
                         "%.*s is given twice; if the table has a fit for each of several groups, "
                         "keep the rows of one",
                         name.length, name.text);
    return st == SPAT_OK ? spat_process_set(process, name, 0, value, err) : st;
}

/* A term of the model starts wherever its name changes. */
static spat_status add_rows(const spat_table *table, size_t nrows, spat_process *process,
                            spat_error *err)
{
    const char *source = spat_table_source(table);
    size_t models = spat_table_lookup(table, "model"), terms = spat_table_lookup(table, "term");
    double estimates[MOST_ROWS];
    spat_status st =
        nrows > MOST_ROWS
            ? spat_fail(err, SPAT_EINVAL,
                        "%s: the model has too many rows; if the table has a fit for each of "
                        "several groups, keep the rows of one",
                        source)
            : spat_table_numbers(table, spat_table_lookup(table, "estimate"), estimates, 1, err);
    for (size_t row = 0; st == SPAT_OK && row < nrows; row++) {
        spat_word model = cell_word(table, row, models);
        spat_error own;
        if (!process->n || !spat_word_is(model, process->terms[process->n - 1].kind->name))
            st = spat_process_add(process, model, process->n && spat_word_is(model, "thin"), &own);
        if (st == SPAT_OK)
            st = add_parameter(process, cell_word(table, row, terms), estimates[row], &own);
        if (st != SPAT_OK)
            st = spat_fail(err, SPAT_EINVAL, "%s:%zu: %s", source, spat_table_line(table, row),
                           own.msg);
    }
    return st;
}

spat_status spat_process_read(spat_table *table, spat_process **out, spat_error *err)
{
    *out = NULL;
    bool has_columns = spat_table_lookup(table, "model") != SPAT_NO_COLUMN &&
                       spat_table_lookup(table, "term") != SPAT_NO_COLUMN &&
                       spat_table_lookup(table, "estimate") != SPAT_NO_COLUMN;
    spat_process process = {0};
    spat_status st = SPAT_OK;
    size_t nrows = 0;
    while (has_columns && st == SPAT_OK && (st = spat_table_next(table, &nrows, err)) == SPAT_OK &&
           nrows)
        st = add_rows(table, nrows, &process, err);
    if (st == SPAT_OK && process.n == 0)
        st = spat_fail(err, SPAT_EINVAL,
                       "%s: this is not the table of a point process, which has rows of "
                       "model,term,estimate",
                       spat_table_source(table));
    return st == SPAT_OK ? spat_process_copy(&process, out, err) : st;
}

static spat_status read_columns(spat_table *table, const char *what, const char *name,
                                spat_buffer columns[2], size_t *n, spat_error *err)
{
    size_t at[2] = {spat_table_lookup(table, "r"), spat_table_lookup(table, name)}, nrows = 0;
    if (spat_table_width(table) == 2 && at[1] == SPAT_NO_COLUMN) {
        at[0] = at[0] == 1;
        at[1] = !at[0];
    }
    if (at[0] == SPAT_NO_COLUMN || at[1] == SPAT_NO_COLUMN)
        return spat_fail(err, SPAT_EINVAL, "%s: %s is a table of r,%s", spat_table_source(table),
                         what, name);
    spat_status st = SPAT_OK;
    for (; st == SPAT_OK && (st = spat_table_next(table, &nrows, err)) == SPAT_OK && nrows;
         *n += nrows)
        for (int c = 0; st == SPAT_OK && c < 2; c++) {
            columns[c].size = *n * sizeof(double);
            double *room = spat_buffer_reserve(&columns[c], nrows, sizeof *room);
            st = room ? spat_table_numbers(table, at[c], room, 1, err) : spat_no_memory(err);
        }
    return st;
}

/* A function of r, as a potential holds it. */
static spat_status read_function(spat_table *table, const char *what, const char *name,
                                 spat_potential *out, spat_error *err)
{
    *out = (spat_potential){0};
    spat_buffer columns[2] = {{0}};
    size_t n = 0;
    spat_status st = read_columns(table, what, name, columns, &n, err);
    if (st == SPAT_OK && n > 0) {
        spat_pool pool = {0};
        double *r = SPAT_RAW(&pool, n, double), *gamma = SPAT_RAW(&pool, n, double);
        if ((out->storage = spat_pool_detach(&pool)))
            *out =
                (spat_potential){n, memcpy(r, columns[0].data, n * sizeof *r),
                                 memcpy(gamma, columns[1].data, n * sizeof *gamma), out->storage};
        else
            st = spat_no_memory(err);
    }
    free(columns[0].data);
    free(columns[1].data);
    return st;
}

spat_status spat_potential_read(spat_table *table, spat_potential *out, spat_error *err)
{
    return read_function(table, "a potential", "gamma", out, err);
}

spat_status spat_radial_read(spat_table *table, spat_radial *out, spat_error *err)
{
    spat_potential read;
    spat_status st = read_function(table, "a radial density", "density", &read, err);
    *out = (spat_radial){read.n, read.r, read.gamma, read.storage};
    return st;
}
