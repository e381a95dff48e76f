/* Which columns of a table hold what. */
#ifndef SPAT_IO_COLUMNS_H
#define SPAT_IO_COLUMNS_H

#include "core/memory.h"
#include "spatial/read.h"

#define SPAT_MAX_GROUP_COLUMNS 8

typedef struct {
    int dim;
    size_t coords[3];
    size_t nvalues, values[SPAT_MAX_VARIABLES];            /* the first may be SPAT_NO_COLUMN */
    size_t weight, error, type;                            /* and so may these */
    size_t ncovariates, covariates[SPAT_MAX_COVARIATES];   /* SPAT_NO_COLUMN: from its grid */
    const spat_covariate_grid *grids[SPAT_MAX_COVARIATES]; /* or NULL */
    size_t ngroups, groups[SPAT_MAX_GROUP_COLUMNS];
} spat_roles;

/* The choice made in one table, by which another's columns are found. */
typedef struct {
    spat_roles roles;
    bool has_header;
    size_t width;
    const char *coords[3], *values[SPAT_MAX_VARIABLES], *error, *covariates[SPAT_MAX_COVARIATES];
} spat_role_names;

spat_status spat_roles_choose(const spat_table *table, const spat_column_opts *opts,
                              const spat_context *ctx, spat_roles *roles, spat_error *err);

/* The coordinate that a column holds, or -1. */
int spat_roles_axis(const spat_roles *roles, size_t column);

/* The pool owns the names. */
spat_role_names spat_roles_name(const spat_table *table, const spat_roles *roles, spat_pool *pool);

/* Finds the same coordinates and covariates, and the value if wanted, in another table. */
spat_status spat_roles_match(const spat_table *table, const spat_role_names *like, bool with_value,
                             spat_roles *roles, spat_error *err);

#endif
