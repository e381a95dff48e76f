/* From text to the rows and cells of a batch. */
#include <string.h>

#include "core/number.h"
#include "core/report.h"
#include "io/points_wkt.h"

static size_t fields_in_row(const spat_table *t)
{
    return t->layout.width - t->layout.npoint_columns;
}

static bool split_record(const void *arg, size_t row)
{
    const spat_table *t = arg;
    size_t width = fields_in_row(t);
    char **cells = t->cells + row * t->layout.width;
    spat_field_count count =
        spat_split_fields(t->records[row].text, t->layout.delimiter, cells, width);
    t->records[row].nfields = count.total < width ? count.total : spat_max(count.used, width);
    return t->records[row].nfields == width;
}

static spat_status ragged(const spat_table *t, size_t row, spat_error *err)
{
    size_t count = t->records[row].nfields, width = fields_in_row(t);
    const char *advice = count < width ? "write NA for a missing value, and # before a remark"
                         : t->layout.delimiter == ','
                             ? "quote any field that holds a comma, decimal commas too"
                             : "quote any field that holds the delimiter, or set --delimiter";
    return spat_fail(err, SPAT_EINVAL, "%s:%zu: this row has %zu field%s and the table has %zu; %s",
                     t->file.name, t->records[row].line, count, spat_plural(count), width, advice);
}

/* In a table whose rows start with a label, "#7,1,2,3" may be well number 7. */
static void check_comment(spat_table *t, const char *line, const char *end)
{
    if (t->doubted_comment || t->layout.numeric[0] || line[0] != '#' || strchr(" #\n", line[1]))
        return;
    size_t fields = 1;
    for (const char *c = line; c < end; c++)
        fields += *c == t->layout.delimiter && (*c != ' ' || c[-1] != ' ');
    if (fields != fields_in_row(t))
        return;
    t->doubted_comment = true;
    spat_note(
        &t->ctx, SPAT_WARNING,
        "%s:%zu: this looks like a row, but a line that starts with # is a comment; quote the "
        "first field if it is data",
        t->file.name, t->line);
}

spat_status spat_table_split_records(spat_table *t, spat_error *err)
{
    char *at = t->text.data + t->cursor, *end;
    bool has_quotes = strchr(at, '"') != NULL;
    for (; t->nrows < t->most_rows && (end = strchr(at, '\n')); at = end + 1) {
        size_t newlines = 1;
        if (!spat_line_is_void(at)) {
            if (has_quotes && !(end = spat_record_end(at, t->layout.delimiter, &newlines)))
                break;
            *end = '\0';
            t->records[t->nrows++] = (spat_record){at, t->line, 0};
        } else {
            check_comment(t, at, end);
        }
        t->line += newlines;
    }
    t->cursor = (size_t)(at - t->text.data);
    if (t->nrows == 0 && t->file.ended && *at)
        return spat_fail(err, SPAT_EINVAL, "%s:%zu: a quote opens here and never closes",
                         t->file.name, t->line);
    size_t failed = spat_table_each_row(t, split_record, t);
    if (failed < t->nrows)
        return ragged(t, failed, err);
    return t->layout.npoint_columns ? spat_table_split_points(t, err) : SPAT_OK;
}

static char *spell_coordinate(const spat_table *t, size_t row, int axis, size_t index)
{
    char *text = t->coordinates + (2 * row + (size_t)axis) * SPAT_NUMBER_SIZE;
    *spat_format_number(text, spat_grid_coord(&t->layout.grid, axis, index), 15) = '\0';
    char *point = strchr(text, '.');
    if (point)
        *point = t->layout.decimal_mark;
    return text;
}

static bool spell_node(const void *arg, size_t row)
{
    const spat_table *t = arg;
    const size_t *count = t->layout.grid.count, node = t->nodes_read + row;
    char **cells = t->cells + 3 * row;
    cells[0] = spell_coordinate(t, row, 0, node % count[0]);
    cells[1] = spell_coordinate(t, row, 1, count[1] - 1 - node / count[0]); /* north comes first */
    cells[2] = t->records[row].text;
    double value;
    if (spat_cell_number(cells[2], t->layout.decimal_mark, &value) && value == t->layout.nodata)
        *cells[2] = '\0';
    return true;
}

spat_status spat_table_split_raster(spat_table *t, spat_error *err)
{
    if (!t->coordinates &&
        !(t->coordinates = SPAT_RAW(&t->pool, 2 * t->most_rows * SPAT_NUMBER_SIZE, char)))
        return spat_no_memory(err);
    char *at = t->text.data + t->cursor;
    for (char *end; t->nrows < t->most_rows && (end = strpbrk(at, " \t\n")); at = end + 1) {
        if (end > at)
            t->records[t->nrows++] = (spat_record){at, t->line, 0};
        t->line += *end == '\n';
        *end = '\0';
    }
    t->cursor = (size_t)(at - t->text.data);

    size_t size = spat_grid_size(&t->layout.grid), read = t->nodes_read + t->nrows;
    if (read > size)
        return spat_fail(err, SPAT_EINVAL,
                         "%s:%zu: the grid has more than its ncols x nrows = %zu values",
                         t->file.name, t->records[size - t->nodes_read].line, size);
    if (read < size && t->file.ended && t->nrows < t->most_rows)
        return spat_fail(err, SPAT_EINVAL,
                         "%s: the grid ends after %zu of its ncols x nrows = %zu values",
                         t->file.name, read, size);
    spat_table_each_row(t, spell_node, t);
    t->nodes_read = read;
    return SPAT_OK;
}
