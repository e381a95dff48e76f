#include "weights.h"

#include <math.h>
#include <stdio.h>

typedef struct {
    double target[3], pred, var, multiplier;
    double line, coords[3], value, weight;
    const char *variable;
} weight_row;

/* Gives every row the text of one target. */
typedef struct {
    const spat_column *columns;
    size_t target;
} repeated;

static const char *target_text(const void *owner, size_t row, size_t index)
{
    (void)row;
    const repeated *same = owner;
    const spat_column *column = &same->columns[index];
    return column->text ? column->text(column->owner, same->target, column->index) : NULL;
}

static const char *variable_text(const void *rows, size_t row, size_t index)
{
    (void)index;
    return ((const weight_row *)rows)[row].variable;
}

static spat_column field_column(const char *name, const double *first, int digits)
{
    return (spat_column){
        .name = name, .number = first, .stride = sizeof(weight_row), .digits = digits};
}

static size_t describe(const cli_targets *t, const repeated *same, const spat_dataset *data,
                       const weight_row *rows, spat_column *columns, spat_pool *pool)
{
    size_t n = 0;
    for (; n < t->ncolumns; n++) {
        const spat_column *own = &t->columns[n];
        columns[n] =
            field_column(own->name, own->number ? &rows->target[own->index] : NULL, own->digits);
        columns[n].text = target_text;
        columns[n].owner = same;
        columns[n].index = n;
    }
    columns[n++] = field_column("pred", &rows->pred, 0);
    columns[n++] = field_column("var", &rows->var, 0);
    columns[n++] = field_column("multiplier", &rows->multiplier, 0);
    columns[n++] = field_column("line", &rows->line, SPAT_EXACT_DIGITS);
    for (int d = 0; d < spat_dataset_points(data)->dim; d++) {
        char name[80];
        snprintf(name, sizeof name, "data_%s", spat_dataset_name(data, d));
        const char *kept = spat_pool_string(pool, name);
        columns[n++] = field_column(kept ? kept : "", &rows->coords[d], SPAT_EXACT_DIGITS);
    }
    columns[n++] = field_column("value", &rows->value, SPAT_EXACT_DIGITS);
    columns[n++] = field_column("weight", &rows->weight, 0);
    if (spat_dataset_variables(data)->n > 1)
        columns[n++] = (spat_column){.name = "variable", .text = variable_text, .owner = rows};
    return n;
}

static size_t fill_rows(const spat_points *sites, size_t target, const spat_points *data,
                        const spat_variables *variables, const spat_weights *weights,
                        weight_row *rows)
{
    rows[0] =
        (weight_row){{0}, weights->pred, weights->var, weights->multiplier, NAN, {NAN, NAN, NAN},
                     NAN, NAN,           "NA"};
    for (int d = 0; d < sites->dim; d++)
        rows[0].target[d] = sites->coord[d][target];
    for (size_t i = 0; i < weights->n; i++) {
        size_t row = weights->row[i];
        rows[i] = rows[0];
        rows[i].line = (double)spat_points_line(data, row);
        for (int d = 0; d < data->dim; d++)
            rows[i].coords[d] = data->coord[d][row];
        rows[i].value = data->value[row];
        rows[i].weight = weights->weight[i];
        rows[i].variable = variables->names[variables->n > 1 ? data->group[row] : 0];
    }
    return spat_max(weights->n, 1);
}

spat_status cli_write_weights(cli *c, cli_targets *t, spat_kriger *kriger, const spat_dataset *data)
{
    const spat_points *used = spat_kriger_data(kriger);
    spat_pool pool = {0};
    weight_row *rows = SPAT_RAW(&pool, used->n, weight_row);
    spat_column *columns = SPAT_RAW(&pool, t->ncolumns + CLI_RESULT_COLUMNS, spat_column);
    repeated same = {t->columns, 0};
    size_t width = pool.failed ? 0 : describe(t, &same, data, rows, columns, &pool);
    spat_status st = pool.failed ? spat_no_memory(&c->err) : SPAT_OK;
    if (st == SPAT_OK && t->ntaken == t->sites.n)
        st = cli_rename_clashes(c, columns, t->ncolumns, width, &pool);
    if (st == SPAT_OK)
        st = spat_writer_rows(c->writer, columns, width, 0, &c->err);
    for (; st == SPAT_OK && same.target < t->sites.n; same.target++) {
        spat_weights weights;
        spat_writer_seek(c->writer, t->places[same.target]);
        st = spat_kriger_weights(kriger, &t->sites, same.target, &weights, &c->err);
        if (st == SPAT_OK)
            st = spat_writer_rows(c->writer, columns, width,
                                  fill_rows(&t->sites, same.target, used,
                                            spat_dataset_variables(data), &weights, rows),
                                  &c->err);
    }
    spat_pool_release(&pool);
    return st;
}
