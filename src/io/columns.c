#include "io/columns.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "core/report.h"
#include "io/names.h"
#include "io/table.h"

#define NONE SPAT_NO_COLUMN

static bool names_grid(const spat_column_opts *opts, const char *name)
{
    for (size_t g = 0; opts && g < opts->ngrids; g++)
        if (opts->grids[g].column && strcasecmp(opts->grids[g].column, name) == 0)
            return true;
    return false;
}

/* It passes over the names of the grids in `grids`, which may be NULL. */
static spat_status find_list(const spat_table *table, const char *list, const char *option,
                             const spat_column_opts *grids, size_t *columns, size_t most, size_t *n,
                             spat_error *err)
{
    *n = 0;
    if (!list)
        return SPAT_OK;
    if (spat_table_lookup(table, list) != NONE) /* a name may itself hold a comma */
        return spat_table_find(table, list, &columns[(*n)++], err);
    for (const char *at = list;; at++) {
        char name[256];
        at += strspn(at, " ");
        size_t length = strcspn(at, ",");
        if (length == 0 || *n == most)
            return spat_fail(err, SPAT_EOPTION, "%s takes 1 to %zu columns, with commas between",
                             option, most);
        snprintf(name, sizeof name, "%.*s", (int)length, at);
        bool is_column = !names_grid(grids, name);
        spat_status st = is_column ? spat_table_find(table, name, &columns[*n], err) : SPAT_OK;
        for (size_t i = 0; is_column && st == SPAT_OK && i < *n; i++)
            if (columns[i] == columns[*n])
                st = spat_fail(err, SPAT_EOPTION, "%s names column %s twice", option, name);
        *n += is_column;
        if (st != SPAT_OK || !*(at += length))
            return st;
    }
}

int spat_roles_axis(const spat_roles *roles, size_t column)
{
    for (int d = 0; d < roles->dim; d++)
        if (roles->coords[d] == column)
            return d;
    return -1;
}

static bool has_value_as_axis(const spat_roles *roles)
{
    for (size_t v = 0; v < roles->nvalues; v++)
        if (spat_roles_axis(roles, roles->values[v]) >= 0)
            return true;
    return false;
}

static bool is_group(const spat_roles *roles, size_t column)
{
    for (size_t i = 0; i < roles->ngroups; i++)
        if (column == roles->groups[i])
            return true;
    return false;
}

static bool has_role(const spat_roles *roles, size_t column)
{
    bool used = column == roles->error || column == roles->weight || column == roles->type ||
                spat_roles_axis(roles, column) >= 0;
    for (size_t i = 0; i < roles->nvalues; i++)
        used |= column == roles->values[i];
    for (size_t i = 0; i < roles->ncovariates; i++)
        used |= column == roles->covariates[i];
    return used || is_group(roles, column);
}

/* R and pandas write row labels in a first column without a name. */
static size_t first_named(const spat_table *table)
{
    size_t column = 0;
    while (column + 1 < spat_table_width(table) && !*spat_table_name(table, column))
        column++;
    return column;
}

/* The one column with an axis's name; a bare name beats one with a unit. *clash: there are two. */
static size_t find_axis(const spat_table *table, spat_naming naming, int axis, bool *clash)
{
    size_t found[2] = {NONE, NONE}, count[2] = {0, 0};
    for (size_t c = spat_table_width(table); c-- > 0;) {
        const char *name = spat_table_name(table, c);
        if (spat_names_axis(name, naming, axis)) {
            bool has_unit = strpbrk(name, " ([_") != NULL;
            found[has_unit] = c;
            count[has_unit]++;
        }
    }
    *clash |= count[!count[0]] > 1;
    return found[!count[0]];
}

/* Returns 1 if the columns were found by name, -1 if the names are ambiguous, else 0. */
static int find_named_coords(const spat_table *table, bool prefer_lonlat, spat_roles *roles)
{
    static const spat_naming orders[2][SPAT_NNAMINGS] = {
        {SPAT_NAMES_XY, SPAT_NAMES_LONLAT, SPAT_NAMES_EASTING},
        {SPAT_NAMES_LONLAT, SPAT_NAMES_XY, SPAT_NAMES_EASTING}};
    for (int i = 0; i < SPAT_NNAMINGS; i++) {
        bool clash = false;
        for (int d = 0; d < 2; d++)
            roles->coords[d] = find_axis(table, orders[prefer_lonlat][i], d, &clash);
        if (roles->coords[0] != NONE && roles->coords[1] != NONE)
            return clash ? -1 : 1;
    }
    return 0;
}

static spat_status column_failure(const spat_table *table, const char *problem,
                                  const size_t *columns, size_t n, const char *advice,
                                  spat_error *err)
{
    char names[400] = "";
    spat_table_list(table, columns, columns ? n : spat_table_width(table), names, sizeof names);
    return spat_fail(err, SPAT_EINVAL, "%s: %s %s; %s", spat_table_source(table), problem, names,
                     advice);
}

static spat_status choose_value(const spat_table *table, spat_roles *roles, spat_error *err)
{
    enum { LISTED = 30 };
    size_t width = spat_table_width(table), open[LISTED], nopen = 0, numeric[LISTED], nnumeric = 0;
    for (size_t c = first_named(table); c < width && nnumeric < LISTED; c++) {
        if (has_role(roles, c))
            continue;
        if (nopen < LISTED)
            open[nopen++] = c;
        if (spat_table_is_numeric(table, c))
            numeric[nnumeric++] = c;
    }
    /* A last column that is not numeric is taken too: reading it shows what is wrong with it. */
    if (nopen == 1 || (!spat_table_has_header(table) && nopen && open[0] == (size_t)roles->dim))
        roles->values[0] = open[0];
    else if (nnumeric == 1)
        roles->values[0] = numeric[0];
    else if (nnumeric > 1)
        return column_failure(table, "the value could be any of", numeric, nnumeric,
                              "choose one with -z", err);
    else
        return column_failure(table, "no numeric column is left for the value among", NULL, 0,
                              "choose the coordinates with -c and the value with -z", err);
    return SPAT_OK;
}

static void warn_of_guesses(const spat_table *table, const spat_column_opts *opts,
                            const spat_roles *roles, bool by_name, const spat_context *ctx)
{
    const char *source = spat_table_source(table), *x = spat_table_name(table, roles->coords[0]);
    const char *y = roles->dim > 1 ? spat_table_name(table, roles->coords[1]) : "";
    bool lonlat =
        spat_names_axis(x, SPAT_NAMES_LONLAT, 0) && spat_names_axis(y, SPAT_NAMES_LONLAT, 1);
    bool latlon =
        spat_names_axis(y, SPAT_NAMES_LONLAT, 0) && spat_names_axis(x, SPAT_NAMES_LONLAT, 1);
    if ((lonlat || latlon) && !opts->planar && !(opts->sphere_radius > 0))
        spat_note(
            ctx, SPAT_WARNING,
            "%s: %s,%s are being treated as planar; give --lonlat for great-circle distance, or "
            "--planar to say that this is meant",
            source, x, y);
    if (latlon && opts->sphere_radius > 0)
        spat_note(ctx, SPAT_WARNING, "%s: --lonlat takes the longitude first, and this is %s,%s",
                  source, x, y);
    if (opts->coords || !spat_table_has_header(table))
        return;
    size_t z = spat_table_lookup(table, "z"), unused = 0;
    for (size_t c = first_named(table); c < spat_table_width(table); c++)
        unused += spat_table_is_numeric(table, c) && !has_role(roles, c);
    if (!by_name && (unused || opts->sphere_radius > 0))
        spat_note(ctx, SPAT_WARNING,
                  "%s: the coordinates are taken to be %s and %s; say which with -c", source, x, y);
    else if (z == roles->coords[1] + 1 && !has_role(roles, z) && !(opts->sphere_radius > 0))
        spat_note(
            ctx, SPAT_WARNING,
            "%s: column z is not used; give -c %s,%s,z if it is a coordinate, or -c %s,%s if not",
            source, x, y, x, y);
}

static size_t column_of_grid(const spat_table *table, const spat_covariate_grid *grid)
{
    return grid->column ? spat_table_lookup(table, grid->column) : NONE;
}

static spat_status add_grids(const spat_table *table, const spat_column_opts *opts,
                             spat_roles *roles, spat_error *err)
{
    for (const spat_covariate_grid *grid = opts->grids; grid && grid < opts->grids + opts->ngrids;
         grid++) {
        size_t column = column_of_grid(table, grid), c = 0;
        while (c < roles->ncovariates && (column == NONE || roles->covariates[c] != column))
            c++;
        if (c == SPAT_MAX_COVARIATES || roles->dim < 2)
            return spat_fail(err, SPAT_EOPTION,
                             "covariate grids need x and y, and there may be at most %d covariates",
                             SPAT_MAX_COVARIATES);
        roles->ncovariates += c == roles->ncovariates;
        roles->covariates[c] = column;
        roles->grids[c] = grid;
    }
    return SPAT_OK;
}

/* The names label the rows of variograms and models, where case does not count. */
static spat_status check_pair_names(const spat_table *table, const spat_roles *roles,
                                    spat_error *err)
{
    for (size_t v = 0; v < roles->nvalues; v++) {
        const char *name = spat_table_name(table, roles->values[v]);
        if (strchr(name, ':'))
            return column_failure(table, "':' joins the names of a pair, and is in the name",
                                  &roles->values[v], 1, "rename that column", err);
        bool is_own = *name;
        for (size_t u = 0; u < v; u++)
            is_own &= strcasecmp(name, spat_table_name(table, roles->values[u])) != 0;
        if (!is_own)
            return spat_fail(
                err, SPAT_EINVAL,
                "%s: column %zu needs a name of its own, to tell it from the other variables",
                spat_table_source(table), roles->values[v] + 1);
    }
    return SPAT_OK;
}

static spat_status find_values(const spat_table *table, const spat_column_opts *opts,
                               spat_roles *roles, spat_error *err)
{
    if (!opts->several)
        return spat_table_find(table, opts->value, roles->values, err);
    spat_status st = find_list(table, opts->value, "--value", NULL, roles->values,
                               SPAT_MAX_VARIABLES, &roles->nvalues, err);
    return st == SPAT_OK && roles->nvalues > 1 ? check_pair_names(table, roles, err) : st;
}

static spat_status add_time(const spat_table *table, const spat_column_opts *opts,
                            spat_roles *roles, spat_error *err)
{
    size_t column;
    spat_status st = spat_table_find(table, opts->time, &column, err);
    if (opts->sphere_radius > 0)
        return spat_fail(err, SPAT_EOPTION,
                         "--time and --lonlat do not go together; project the coordinates");
    if (st != SPAT_OK || column == roles->coords[roles->dim - 1])
        return st;
    if (roles->dim == 3 || spat_roles_axis(roles, column) >= 0)
        return spat_fail(
            err, SPAT_EOPTION,
            "--time comes after one or two other coordinates; name those with --coords");
    roles->coords[roles->dim++] = column;
    return SPAT_OK;
}

/* Measurements may be grouped by a coordinate, as by the rows of a grid. A pattern is not. */
static size_t first_unlabelled(const spat_table *table, const spat_column_opts *opts,
                               const spat_roles *roles)
{
    size_t column = first_named(table);
    while (opts->no_value && (column == roles->type || is_group(roles, column)))
        column++;
    return column;
}

spat_status spat_roles_choose(const spat_table *table, const spat_column_opts *opts,
                              const spat_context *ctx, spat_roles *roles, spat_error *err)
{
    *roles =
        (spat_roles){.nvalues = 1, .values = {NONE}, .weight = NONE, .error = NONE, .type = NONE};
    if (!table->layout.has_rows)
        return spat_fail(err, SPAT_EINVAL, "%s: there are no data; the table has no rows",
                         spat_table_source(table));
    size_t dim = 0;
    spat_status st = find_list(table, opts->coords, "--coords", NULL, roles->coords, 3, &dim, err);
    if (st == SPAT_OK)
        st = find_list(table, opts->covariates, "--covariates", opts, roles->covariates,
                       SPAT_MAX_COVARIATES, &roles->ncovariates, err);
    if (st == SPAT_OK)
        st = find_list(table, opts->groups, "--by", NULL, roles->groups, SPAT_MAX_GROUP_COLUMNS,
                       &roles->ngroups, err);
    if (st == SPAT_OK && opts->weights)
        st = spat_table_find(table, opts->weights, &roles->weight, err);
    if (st == SPAT_OK && opts->types)
        st = spat_table_find(table, opts->types, &roles->type, err);
    if (st == SPAT_OK && opts->errors)
        st = spat_table_find(table, opts->errors, &roles->error, err);
    if (st == SPAT_OK && opts->value)
        st = find_values(table, opts, roles, err);
    if (st != SPAT_OK)
        return st;

    roles->dim = dim ? (int)dim : 2;
    int named = dim ? 1 : find_named_coords(table, opts->sphere_radius > 0, roles);
    if (!named) {
        roles->coords[0] = first_unlabelled(table, opts, roles);
        roles->coords[1] = roles->coords[0] + 1;
    }
    if (named < 0 ||
        (!named && (roles->coords[1] >= spat_table_width(table) || has_value_as_axis(roles))))
        return column_failure(table, "the coordinates are not clear from the columns", NULL, 0,
                              "choose them with -c", err);
    st = add_grids(table, opts, roles, err);
    if (st == SPAT_OK && opts->time)
        st = add_time(table, opts, roles, err);
    if (st == SPAT_OK && roles->values[0] == NONE && !opts->no_value)
        st = choose_value(table, roles, err);
    if (st == SPAT_OK)
        warn_of_guesses(table, opts, roles, named, ctx);
    return st;
}

spat_role_names spat_roles_name(const spat_table *table, const spat_roles *roles, spat_pool *pool)
{
    spat_role_names names = {.roles = *roles,
                             .has_header = spat_table_has_header(table),
                             .width = spat_table_width(table),
                             .coords = {"x", "y", "z"},
                             .values = {"value"}};
    for (int d = 0; names.has_header && d < roles->dim; d++)
        names.coords[d] = spat_pool_string(pool, spat_table_name(table, roles->coords[d]));
    if (roles->error != NONE)
        names.error = spat_pool_string(pool, spat_table_name(table, roles->error));
    bool is_named = roles->nvalues > 1 || (names.has_header && roles->values[0] != NONE);
    for (size_t v = 0; is_named && v < roles->nvalues; v++)
        names.values[v] = spat_pool_string(pool, spat_table_name(table, roles->values[v]));
    for (size_t c = 0; c < roles->ncovariates; c++)
        names.covariates[c] = spat_pool_string(
            pool, roles->covariates[c] != NONE ? spat_table_name(table, roles->covariates[c])
                  : roles->grids[c]->column    ? roles->grids[c]->column
                                               : roles->grids[c]->raster.source);
    return names;
}

/* Without names on both sides, the same width means the same places. */
static bool matches_by_place(const spat_table *table, const spat_role_names *like)
{
    return (!spat_table_has_header(table) || !like->has_header) &&
           spat_table_width(table) == like->width;
}

static spat_status match_coords(const spat_table *table, const spat_role_names *like,
                                spat_roles *roles, spat_error *err)
{
    int found = 0;
    for (int d = 0; d < roles->dim; d++)
        found += spat_table_find(table, like->coords[d], &roles->coords[d], NULL) == SPAT_OK;
    if (found == roles->dim ||
        (found == 0 && roles->dim == 2 && find_named_coords(table, false, roles) > 0))
        return SPAT_OK;
    size_t first = first_named(table), spare = spat_table_width(table) - first;
    bool by_place = matches_by_place(table, like);
    bool leading =
        spat_table_has_header(table) ? spare == (size_t)roles->dim : spare >= (size_t)roles->dim;
    if (found > 0 || !(by_place || leading)) {
        char advice[200] = "name them as the data's are:";
        for (int d = 0; d < roles->dim; d++)
            spat_append(advice, sizeof advice, "%s%.50s", d ? "," : " ", like->coords[d]);
        return column_failure(table, "the coordinates are not among the columns", NULL, 0, advice,
                              err);
    }
    for (int d = 0; d < roles->dim; d++)
        roles->coords[d] = by_place ? like->roles.coords[d] : first + (size_t)d;
    if (spat_table_has_header(table) && like->has_header) {
        char names[200] = "";
        spat_table_list(table, roles->coords, (size_t)roles->dim, names, sizeof names);
        spat_note(
            &table->ctx, SPAT_WARNING,
            "%s: the coordinates are taken to be %s, in that order; name them as the data's are",
            spat_table_source(table), names);
    }
    return SPAT_OK;
}

spat_status spat_roles_match(const spat_table *table, const spat_role_names *like, bool with_value,
                             spat_roles *roles, spat_error *err)
{
    *roles = (spat_roles){.dim = like->roles.dim,
                          .nvalues = 1,
                          .values = {NONE},
                          .weight = NONE,
                          .error = NONE,
                          .type = NONE};
    spat_status st = match_coords(table, like, roles, err);
    bool by_place = matches_by_place(table, like);
    for (size_t c = 0; st == SPAT_OK && c < like->roles.ncovariates; c++) {
        roles->covariates[roles->ncovariates++] = like->roles.covariates[c];
        roles->grids[c] = like->roles.grids[c];
        if (!by_place && roles->grids[c])
            roles->covariates[c] = column_of_grid(table, roles->grids[c]);
        else if (!by_place)
            st = spat_table_find(table, like->covariates[c], &roles->covariates[c], err);
    }
    if (st == SPAT_OK && with_value && like->error)
        st = spat_table_find(table, like->error, &roles->error, err);
    if (st != SPAT_OK || !with_value)
        return st;
    if (by_place && !has_role(roles, like->roles.values[0])) {
        roles->values[0] = like->roles.values[0];
        return SPAT_OK;
    }
    if (like->has_header && spat_table_has_header(table))
        return spat_table_find(table, like->values[0], &roles->values[0], err);
    return choose_value(table, roles, err);
}
