#include "counts.h"

#include <string.h>

#define AT(field) offsetof(cli_counts, field)

/* clang-format off */
const cli_option cli_count_options[] = {
    {"frequencies", 0, CLI_TEXT, AT(frequencies), "COL", "a row for each count, and COL says how many quadrats have it"},
    {"areas", 0, CLI_TEXT, AT(areas), "COL", "the area of each quadrat [area, if there is such a column]"},
    {0}};
/* clang-format on */

/* The name of the column that an option gives, or else of the usual one, or NULL. */
static spat_status name_column(cli *c, const spat_table *table, const char *given,
                               const char *usual, const char **name)
{
    size_t column = usual ? spat_table_lookup(table, usual) : SPAT_NO_COLUMN;
    spat_status st = given ? spat_table_find(table, given, &column, &c->err) : SPAT_OK;
    bool found = st == SPAT_OK && column != SPAT_NO_COLUMN;
    *name = found ? spat_pool_string(&c->pool, spat_table_name(table, column)) : NULL;
    return c->pool.failed ? spat_no_memory(&c->err) : st;
}

/* Of a table of frequencies: -z, or else the column named count, or the only other numbers. */
static spat_status name_counts(cli *c, const spat_table *table, const char *frequencies,
                               const char **name)
{
    spat_status st = name_column(c, table, c->columns.value, "count", name);
    if (st != SPAT_OK || (*name && strcmp(*name, frequencies) != 0))
        return st;
    const char *groups = c->columns.groups, *other = NULL;
    size_t nothers = 0;
    for (size_t i = 0; !c->columns.value && i < spat_table_width(table); i++) {
        const char *own = spat_table_name(table, i);
        if (strcmp(own, frequencies) != 0 && (!groups || strcmp(own, groups) != 0) &&
            spat_table_is_numeric(table, i)) {
            other = own;
            nothers++;
        }
    }
    if (nothers != 1)
        return cli_usage_error(
            c, "%s: name with -z the column of counts that %s gives the frequencies of",
            spat_table_source(table), frequencies);
    return name_column(c, table, other, NULL, name);
}

/* Unless their places matter, the counts are read as the one coordinate of points. */
static spat_status choose_columns(cli *c, const cli_counts *counts, cli_patterns *in,
                                  const spat_table *table)
{
    spat_column_opts *use = &c->columns;
    const char *frequencies = NULL;
    spat_status st = name_column(c, table, in->by, "sim", &in->group_column);
    use->groups = in->group_column;
    if (st == SPAT_OK && counts->frequencies)
        st = name_column(c, table, counts->frequencies, NULL, &frequencies);
    else if (st == SPAT_OK)
        st = name_column(c, table, counts->areas, "area", &use->weights);
    if (frequencies && spat_table_lookup(table, "area") != SPAT_NO_COLUMN)
        spat_note(&c->ctx, SPAT_WARNING,
                  "%s: area is not used, as --frequencies takes the quadrats to be of one size",
                  spat_table_source(table));
    if (st != SPAT_OK || counts->are_placed)
        return st;
    use->coords = use->value;
    if (frequencies)
        st = name_counts(c, table, frequencies, &use->coords);
    use->value = frequencies;
    use->no_value = true;
    return st;
}

spat_status cli_counts_read(cli *c, const cli_counts *counts, cli_patterns *in)
{
    spat_table *table;
    spat_status st = cli_open_table(c, c->path, true, &table);
    if (st == SPAT_OK)
        st = choose_columns(c, counts, in, table);
    if (st == SPAT_OK)
        st = spat_dataset_read(table, &c->columns, NULL, &c->ctx, &in->data, &c->err);
    spat_table_close(table);
    return st == SPAT_OK
               ? spat_patterns_split(in->data, NULL, NULL, &c->ctx, &in->patterns, &c->err)
               : st;
}
