/* A table held as columns. */
#ifndef PLOT_COLUMNS_H
#define PLOT_COLUMNS_H

#include "io/labels.h"
#include "shape.h"
#include "spatial/table.h"

#define PLOT_MAX_COLUMNS 24

typedef enum { PLOT_NUMBERS, PLOT_TEXTS, PLOT_SHAPES } plot_content;

/* Zero it, say what is wanted, and read. */
typedef struct {
    size_t ncolumns;
    struct {
        size_t index;
        bool is_needed;
        plot_content content;
        double **numbers;
    } wanted[PLOT_MAX_COLUMNS];
    size_t ngroup_columns, group_columns[3];

    size_t n;
    size_t ngroups;       /* 1 without group columns */
    size_t *starts;       /* group g has the rows from starts[g] up to starts[g + 1] */
    const char **names;   /* of the groups, which come as they first appear; NULL without them */
    const void **objects; /* the texts and shapes */
} plot_columns;

/* *numbers will be the column, with NaN where it is missing. Rows that lack a needed column are
 * skipped and counted. With SPAT_NO_COLUMN, *numbers is NULL and the rows have no such group. */
void plot_want(plot_columns *columns, size_t index, double **numbers);
void plot_need(plot_columns *columns, size_t index, double **numbers);
void plot_group_by(plot_columns *columns, size_t index);

/* These are needed too, and their numbers are handles for plot_object(): of a string, and of a
 * plot_shape from the first column that holds WKT polygons. */
void plot_need_texts(plot_columns *columns, size_t index, double **handles);
void plot_need_shapes(plot_columns *columns, double **handles);

static inline const void *plot_object(const plot_columns *columns, double handle)
{
    return columns->objects[(size_t)handle];
}

/* Whether there are WKT polygons near the start of a table that is not yet read. */
bool plot_holds_polygons(const spat_table *table);

/* The pool owns the arrays. Fails unless a row is left. */
spat_status plot_read_columns(plot_columns *columns, spat_table *table, const spat_context *ctx,
                              spat_pool *pool, spat_error *err);

/* Keeps the rows whose value in one of the columns is `level`. */
void plot_keep_level(plot_columns *columns, const double *column, double level);

static inline size_t plot_group_size(const plot_columns *columns, size_t group)
{
    return columns->starts[group + 1] - columns->starts[group];
}

#endif
