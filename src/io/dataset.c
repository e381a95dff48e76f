/* Points from a table: all at once as data, or a batch at a time as targets. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/report.h"
#include "io/codes.h"
#include "io/columns.h"
#include "io/labels.h"

enum { VALUE = 3, WEIGHT, ERROR, COVARIATES, NARRAYS };

/* The numeric columns of a table, growing batch by batch. */
typedef struct {
    spat_roles roles;
    spat_buffer arrays[NARRAYS], lines;
    size_t n;
} columns;

struct spat_dataset {
    spat_pool pool;
    spat_role_names names;
    columns read;
    spat_points pts; /* the first of the variables */
    spat_variables variables;
    spat_buffer texts, text_starts; /* each row's fields, one after another */
    spat_labels groups, types;
    size_t width; /* 0 unless the cells are kept */
    const char **headings;
    spat_buffer cells, cell_starts; /* where each starts, plus one; 0 if it is missing */
};

struct spat_site_reader {
    spat_table *table;
    columns read;
};

/* The table's columns that make up one of the arrays. */
static size_t columns_of(const spat_roles *roles, int array, const size_t **list)
{
    *list = array == COVARIATES ? roles->covariates
            : array == WEIGHT   ? &roles->weight
            : array == ERROR    ? &roles->error
            : array == VALUE    ? roles->values
                                : &roles->coords[array];
    if (array == COVARIATES)
        return roles->ncovariates;
    if (array == VALUE && roles->nvalues > 1)
        return roles->nvalues;
    return array < VALUE ? array < roles->dim : **list != SPAT_NO_COLUMN;
}

static double *numbers_of(const columns *read, int array)
{
    return (void *)read->arrays[array].data;
}

static void sample_grid(const spat_raster *raster, const double *x, const double *y, size_t n,
                        double *out, size_t stride)
{
    for (size_t i = 0; i < n; i++)
        out[i * stride] = spat_raster_at(raster, x[i], y[i]);
}

/* Reads the batch into the room after the first read->n rows. */
static spat_status read_batch(columns *read, const spat_table *table, size_t nrows, spat_error *err)
{
    read->lines.size = read->n * sizeof(size_t);
    size_t *lines = spat_buffer_reserve(&read->lines, nrows, sizeof *lines);
    if (!lines)
        return spat_no_memory(err);
    for (size_t row = 0; row < nrows; row++)
        lines[row] = spat_table_line(table, row);

    spat_status st = SPAT_OK;
    for (int array = 0; array < NARRAYS; array++) {
        const size_t *list;
        size_t width = columns_of(&read->roles, array, &list);
        read->arrays[array].size = read->n * width * sizeof(double);
        double *room =
            width ? spat_buffer_reserve(&read->arrays[array], nrows * width, sizeof *room) : NULL;
        for (size_t c = 0; st == SPAT_OK && c < width; c++)
            if (!room)
                st = spat_no_memory(err);
            else if (list[c] != SPAT_NO_COLUMN)
                st = spat_table_numbers(table, list[c], room + c, width, err);
            else
                sample_grid(&read->roles.grids[c]->raster, numbers_of(read, 0) + read->n,
                            numbers_of(read, 1) + read->n, nrows, room + c, width);
    }
    return st;
}

static spat_points points_of(const columns *read, const spat_table *table, size_t n)
{
    return (spat_points){.n = n,
                         .dim = read->roles.dim,
                         .coord = {numbers_of(read, 0), numbers_of(read, 1), numbers_of(read, 2)},
                         .value = numbers_of(read, VALUE),
                         .weight = numbers_of(read, WEIGHT),
                         .error = numbers_of(read, ERROR),
                         .ncovariates = read->roles.ncovariates,
                         .covariates = numbers_of(read, COVARIATES),
                         .line = (void *)read->lines.data,
                         .source = spat_table_source(table)};
}

static void free_columns(columns *read)
{
    for (int array = 0; array < NARRAYS; array++)
        free(read->arrays[array].data);
    free(read->lines.data);
}

static bool keep_texts(spat_dataset *set, const spat_table *table, size_t row)
{
    const spat_roles *roles = &set->read.roles;
    bool ok = spat_buffer_append(&set->text_starts, &set->texts.size, sizeof(size_t));
    for (int f = 0; ok && f < roles->dim + (roles->values[0] != SPAT_NO_COLUMN); f++) {
        const char *text =
            spat_table_text(table, row, f < roles->dim ? roles->coords[f] : roles->values[0]);
        ok = spat_buffer_append(&set->texts, text, strlen(text) + 1);
    }
    return ok;
}

static bool keep_cells(spat_dataset *set, const spat_table *table, size_t row)
{
    bool ok = true;
    for (size_t column = 0; ok && column < set->width; column++) {
        const char *text = spat_table_text(table, row, column);
        size_t start = text ? set->cells.size + 1 : 0;
        ok = spat_buffer_append(&set->cell_starts, &start, sizeof start) &&
             (!text || spat_buffer_append(&set->cells, text, strlen(text) + 1));
    }
    return ok;
}

static void keep_headings(spat_dataset *set, const spat_table *table)
{
    set->headings = SPAT_NEW(&set->pool, set->width, const char *);
    if (!set->headings)
        return;
    for (size_t column = 0; column < set->width; column++)
        set->headings[column] = spat_pool_string(&set->pool, spat_table_name(table, column));
    for (int d = 0; d < set->read.roles.dim; d++)
        set->headings[set->read.roles.coords[d]] = set->names.coords[d];
}

typedef struct {
    size_t count;
    size_t lines[5];
} skipped_rows;

/* Keeps the complete rows of a batch, closing up the others. */
static bool keep_rows(spat_dataset *set, const spat_table *table, size_t nrows, bool keep_text,
                      skipped_rows *skipped)
{
    columns *read = &set->read;
    size_t widths[NARRAYS], *lines = (void *)read->lines.data, from = read->n;
    const size_t *list, ntypes = read->roles.type != SPAT_NO_COLUMN;
    for (int array = 0; array < NARRAYS; array++)
        widths[array] = columns_of(&read->roles, array, &list);
    for (size_t row = 0; row < nrows; row++, from++) {
        size_t absent[NARRAYS] = {0};
        for (int array = 0; array < NARRAYS; array++)
            for (size_t c = 0, width = widths[array]; c < width; c++) {
                double *numbers = numbers_of(read, array) + c;
                absent[array] += isnan(numbers[read->n * width] = numbers[from * width]) != 0;
            }
        bool has_first = !widths[VALUE] || !isnan(numbers_of(read, VALUE)[from * widths[VALUE]]);
        bool missing = absent[0] + absent[1] + absent[2] + absent[WEIGHT] + absent[COVARIATES] ||
                       (has_first ? absent[ERROR] > 0 : absent[VALUE] == widths[VALUE]);
        for (size_t g = 0; g < read->roles.ngroups; g++)
            missing |= spat_table_is_missing(table, row, read->roles.groups[g]);
        missing |= ntypes && spat_table_is_missing(table, row, read->roles.type);
        if (missing && skipped->count++ < sizeof skipped->lines / sizeof *skipped->lines)
            skipped->lines[skipped->count - 1] = lines[from];
        if (missing)
            continue;
        lines[read->n++] = lines[from];
        if ((keep_text && has_first && !keep_texts(set, table, row)) ||
            (has_first && !keep_cells(set, table, row)) ||
            !spat_labels_add(&set->groups, table, row, read->roles.groups, read->roles.ngroups) ||
            !spat_labels_add(&set->types, table, row, &read->roles.type, ntypes))
            return false;
    }
    return true;
}

static spat_status report_skipped(const spat_points *pts, const skipped_rows *skipped,
                                  const spat_context *ctx, spat_error *err)
{
    if (pts->n == 0)
        return spat_fail(err, SPAT_EINVAL, "%s: there are no data; %s", pts->source,
                         skipped->count ? "every row has a missing value in a column that is used"
                                        : "the table has no rows");
    char lines[160] = "";
    size_t shown = spat_min(skipped->count, sizeof skipped->lines / sizeof *skipped->lines);
    for (size_t i = 0; i < shown; i++)
        spat_append(lines, sizeof lines, "%s%zu", i ? ", " : "", skipped->lines[i]);
    if (shown)
        spat_note(ctx, SPAT_WARNING, "%s: skipped %zu row%s with a missing value (line%s %s%s)",
                  pts->source, skipped->count, spat_plural(skipped->count), spat_plural(shown),
                  lines, skipped->count > shown ? ", ..." : "");
    return SPAT_OK;
}

static void warn_of_codes(const spat_dataset *set, const spat_table *table, const spat_context *ctx)
{
    for (int array = 0; array < NARRAYS; array++) {
        const size_t *list;
        size_t width = columns_of(&set->read.roles, array, &list);
        for (size_t c = 0; c < width; c++)
            spat_warn_of_codes(&set->pts, numbers_of(&set->read, array) + c, width,
                               array == COVARIATES ? set->names.covariates[c]
                                                   : spat_table_name(table, list[c]),
                               ctx);
    }
}

/* Gives each variable the rows that have it. */
static spat_status split_variables(spat_dataset *set, const spat_context *ctx, spat_error *err)
{
    spat_variables *out = &set->variables;
    spat_points all = set->pts;
    size_t width = out->n = set->read.roles.nvalues;
    memcpy(out->names, set->names.values, sizeof out->names);
    out->of[0] = all;
    if (width == 1)
        return SPAT_OK;
    const double *values = all.value;
    size_t *rows = SPAT_RAW(&set->pool, all.n, size_t);
    spat_status st = rows ? SPAT_OK : spat_no_memory(err);
    for (size_t v = 0; st == SPAT_OK && v < width; v++, all.error = NULL) {
        size_t n = 0;
        for (size_t i = 0; i < all.n; i++)
            if (!isnan(values[i * width + v]))
                rows[n++] = i;
        st = n ? spat_points_subset(&all, rows, n, &out->of[v], err)
               : spat_fail(err, SPAT_EINVAL, "%s: %s is missing in every row that is used",
                           all.source, out->names[v]);
        for (size_t i = 0; st == SPAT_OK && i < n; i++)
            out->of[v].value[i] = values[rows[i] * width + v];
        spat_note(ctx, SPAT_DETAIL, "%s: %s is in %zu of %zu rows", all.source, out->names[v], n,
                  all.n);
    }
    set->pts = out->of[0];
    return st;
}

static spat_status read_dataset(spat_dataset *set, spat_table *table, const spat_column_opts *opts,
                                const spat_dataset *like, const spat_context *ctx, spat_error *err)
{
    spat_roles *roles = &set->read.roles;
    spat_status st = like ? spat_roles_match(table, &like->names, true, roles, err)
                          : spat_roles_choose(table, opts, ctx, roles, err);
    skipped_rows skipped = {0};
    size_t nrows = 0;
    set->width = opts->keep_cells ? spat_table_width(table) : 0;
    while (st == SPAT_OK && (st = spat_table_next(table, &nrows, err)) == SPAT_OK && nrows) {
        st = read_batch(&set->read, table, nrows, err);
        if (st == SPAT_OK && !keep_rows(set, table, nrows, opts->keep_text, &skipped))
            st = spat_no_memory(err);
        const size_t *lines = (const void *)set->read.lines.data;
        if (st == SPAT_OK && set->read.n &&
            lines[set->read.n - 1] == spat_table_line(table, nrows - 1))
            spat_warn_of_total(table, nrows - 1, ctx);
    }
    if (st != SPAT_OK)
        return st;
    set->names = spat_roles_name(table, roles, &set->pool);
    if (set->width)
        keep_headings(set, table);
    set->pts = points_of(&set->read, table, set->read.n);
    set->pts.source = spat_pool_string(&set->pool, set->pts.source);
    set->pts.sphere_radius = like ? like->pts.sphere_radius : opts->sphere_radius;
    if (set->pool.failed || !spat_labels_number(&set->groups, set->pts.n, &set->pool) ||
        !spat_labels_number(&set->types, set->pts.n, &set->pool))
        return spat_no_memory(err);
    set->pts.group = set->groups.of_row;
    warn_of_codes(set, table, ctx);
    st = report_skipped(&set->pts, &skipped, ctx, err);
    return st == SPAT_OK ? split_variables(set, ctx, err) : st;
}

spat_status spat_dataset_read(spat_table *table, const spat_column_opts *opts,
                              const spat_dataset *like, const spat_context *ctx, spat_dataset **out,
                              spat_error *err)
{
    *out = calloc(1, sizeof **out);
    spat_status st =
        *out ? read_dataset(*out, table, opts ? opts : &(spat_column_opts){0}, like, ctx, err)
             : spat_no_memory(err);
    if (st != SPAT_OK) {
        spat_dataset_free(*out);
        *out = NULL;
    }
    return st;
}

spat_status spat_dataset_blank(spat_table *table, const spat_column_opts *opts, int dim,
                               const spat_context *ctx, spat_dataset **out, spat_error *err)
{
    spat_dataset *set = *out = calloc(1, sizeof *set);
    if (!set)
        return spat_no_memory(err);
    spat_column_opts sites = opts ? *opts : (spat_column_opts){0};
    sites.no_value = true;
    bool on_sphere = sites.sphere_radius > 0;
    set->names =
        (spat_role_names){.coords = {on_sphere ? "lon" : "x", on_sphere ? "lat" : "y", "z"}};
    spat_status st = table ? spat_roles_choose(table, &sites, ctx, &set->read.roles, err) : SPAT_OK;
    if (st == SPAT_OK && table)
        set->names = spat_roles_name(table, &set->read.roles, &set->pool);
    set->pts = (spat_points){.dim = table ? set->read.roles.dim : dim,
                             .sphere_radius = sites.sphere_radius};
    if (st == SPAT_OK && set->pool.failed)
        st = spat_no_memory(err);
    if (st != SPAT_OK) {
        spat_dataset_free(set);
        *out = NULL;
    }
    return st;
}

void spat_dataset_free(spat_dataset *set)
{
    if (!set)
        return;
    free_columns(&set->read);
    for (size_t v = 0; v < set->variables.n; v++)
        spat_points_free(&set->variables.of[v]);
    free(set->texts.data);
    free(set->text_starts.data);
    free(set->cells.data);
    free(set->cell_starts.data);
    free(set->groups.keys.data);
    free(set->types.keys.data);
    spat_pool_release(&set->pool);
    free(set);
}

const spat_points *spat_dataset_points(const spat_dataset *set)
{
    return &set->pts;
}

const char *spat_dataset_name(const spat_dataset *set, int field)
{
    return field < set->pts.dim ? set->names.coords[field] : set->names.values[0];
}

size_t spat_dataset_width(const spat_dataset *set)
{
    return set->width;
}

const char *spat_dataset_heading(const spat_dataset *set, size_t column)
{
    return set->headings[column];
}

const char *spat_dataset_cell(const spat_dataset *set, size_t row, size_t column)
{
    size_t start = ((const size_t *)(const void *)set->cell_starts.data)[row * set->width + column];
    return start ? set->cells.data + start - 1 : NULL;
}

const spat_variables *spat_dataset_variables(const spat_dataset *set)
{
    return &set->variables;
}

const char *spat_dataset_covariate_name(const spat_dataset *set, size_t covariate)
{
    return set->names.covariates[covariate];
}

size_t spat_dataset_groups(const spat_dataset *set)
{
    return set->groups.count;
}

const char *spat_dataset_group_name(const spat_dataset *set, size_t group)
{
    return set->groups.names[group];
}

spat_status spat_dataset_type(const spat_dataset *set, const char *label, bool *chosen,
                              spat_error *err)
{
    size_t type = spat_labels_find(&set->types, label);
    for (size_t row = 0; type < set->types.count && row < set->pts.n; row++)
        chosen[row] = set->types.of_row[row] == type;
    if (type < set->types.count)
        return SPAT_OK;
    char known[300] = "";
    for (size_t i = 0; i < set->types.count; i++)
        spat_append(known, sizeof known, "%s%s", i ? ", " : "", set->types.names[i]);
    return spat_fail(err, SPAT_EINVAL, "%s: no point has the type '%s'; the types are %s",
                     set->pts.source, label, known);
}

spat_status spat_dataset_covariates_at(const spat_dataset *set, spat_points *sites, spat_error *err)
{
    const spat_roles *roles = &set->read.roles;
    for (size_t width = roles->ncovariates, c = 0; c < width; c++) {
        int axis = spat_roles_axis(roles, roles->covariates[c]);
        if (roles->grids[c])
            sample_grid(&roles->grids[c]->raster, sites->coord[0], sites->coord[1], sites->n,
                        sites->covariates + c, width);
        else if (axis < 0)
            return spat_fail(err, SPAT_EOPTION,
                             "%s must be known at the targets, for --covariates or --collocated; "
                             "give it in a table with --at FILE, or give --covariate-grid %s=FILE",
                             set->names.covariates[c], set->names.covariates[c]);
        for (size_t i = 0; !roles->grids[c] && i < sites->n; i++)
            sites->covariates[i * width + c] = sites->coord[axis][i];
    }
    return SPAT_OK;
}

const char *spat_dataset_text(const spat_dataset *set, size_t row, int field)
{
    const size_t *starts = (const void *)set->text_starts.data;
    const char *text = starts ? set->texts.data + starts[row] : NULL;
    for (; text && field > 0; field--)
        text += strlen(text) + 1;
    return text;
}

spat_status spat_site_reader_new(spat_table *table, const spat_dataset *like,
                                 spat_site_reader **out, spat_error *err)
{
    spat_roles roles;
    *out = NULL;
    spat_status st = spat_roles_match(table, &like->names, false, &roles, err);
    if (st != SPAT_OK)
        return st;
    if (!(*out = malloc(sizeof **out)))
        return spat_no_memory(err);
    **out = (spat_site_reader){table, {.roles = roles}};
    return SPAT_OK;
}

spat_status spat_site_reader_next(spat_site_reader *reader, spat_points *sites, spat_error *err)
{
    size_t nrows;
    spat_status st = spat_table_next(reader->table, &nrows, err);
    if (st == SPAT_OK)
        st = read_batch(&reader->read, reader->table, nrows, err);
    *sites = points_of(&reader->read, reader->table, st == SPAT_OK ? nrows : 0);
    return st;
}

int spat_site_reader_axis(const spat_site_reader *reader, size_t column)
{
    return spat_roles_axis(&reader->read.roles, column);
}

void spat_site_reader_free(spat_site_reader *reader)
{
    if (reader)
        free_columns(&reader->read);
    free(reader);
}
