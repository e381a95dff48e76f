/* The cells of a batch, as numbers and as text. */
#include <math.h>
#include <string.h>

#include "core/report.h"
#include "io/table.h"

static const char *cell_at(const spat_table *t, size_t row, size_t column)
{
    return t->cells[row * t->layout.width + column];
}

/* A missing value is NaN. False if the cell is neither that nor a finite number. */
static bool read_cell(const spat_table *t, const char *cell, double *value)
{
    bool is_number = spat_cell_number(cell, t->layout.decimal_mark, value);
    bool missing = !is_number && spat_cell_is_missing(cell);
    for (size_t i = 0; i < t->opts.nna; i++)
        missing |= is_number ? *value == t->na_numbers[i] : strcmp(cell, t->opts.na[i]) == 0;
    if (missing)
        *value = NAN;
    return missing || (is_number && isfinite(*value));
}

typedef struct {
    const spat_table *table;
    size_t column, stride;
    double *out;
} column_job;

static bool read_row(const void *arg, size_t row)
{
    const column_job *job = arg;
    return read_cell(job->table, cell_at(job->table, row, job->column),
                     job->out + row * job->stride);
}

static const char *advice_on(const spat_table *t, const char *cell)
{
    double value;
    if (spat_cell_number(cell, t->layout.decimal_mark, &value))
        return "it is too large";
    if (strstr(cell, " #"))
        return "put a comment on a line of its own";
    if (t->layout.decimal_mark == ',' && strchr(cell, '.'))
        return "the file has decimal commas, so a point may be a thousands separator; remove it";
    if (strchr(cell, ','))
        return "give --decimal-comma if the comma is a decimal mark, or remove thousands "
               "separators";
    return "correct it, or give it to --na if it means missing";
}

spat_status spat_table_numbers(const spat_table *t, size_t column, double *out, size_t stride,
                               spat_error *err)
{
    size_t row = spat_table_each_row(t, read_row, &(column_job){t, column, stride, out});
    if (row == t->nrows)
        return SPAT_OK;
    const char *cell = cell_at(t, row, column);
    return spat_fail(err, SPAT_EINVAL, "%s:%zu: '%.60s' in column %.60s is not a number; %s",
                     t->file.name, t->records[row].line, cell, t->layout.names[column],
                     advice_on(t, cell));
}

bool spat_table_is_missing(const spat_table *t, size_t row, size_t column)
{
    double value;
    return read_cell(t, cell_at(t, row, column), &value) && isnan(value);
}

const char *spat_table_text(const spat_table *t, size_t row, size_t column)
{
    const char *cell = cell_at(t, row, column);
    size_t plain = strspn(cell, "0123456789.+-eE");
    double value;
    if (!t->layout.numeric[column] || (*cell && !cell[plain] && !t->opts.nna) ||
        !read_cell(t, cell, &value))
        return cell;
    if (isnan(value))
        return NULL;

    /* The coordinates of a raster or of WKT are ours, and have room after them. */
    bool ours =
        t->layout.is_raster ? column < 2 : column + t->layout.npoint_columns >= t->layout.width;
    char *text = ours ? t->cells[row * t->layout.width + column] + strlen(cell) + 1
                      : t->respelt.data + (cell - t->text.data);
    char *to = text;
    for (const char *c = cell; *c; c++) {
        if (*c == ',' || *c == 'd' || *c == 'D')
            *to++ = *c == ',' ? '.' : 'E';
        else if (*c == '\xe2')
            *to++ = '-';
        else if (*c != ' ' && !(*c & 0x80))
            *to++ = *c;
    }
    *to = '\0';
    return text;
}
