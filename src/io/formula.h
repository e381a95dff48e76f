/* The factors and products that a formula names. */
#ifndef SPAT_IO_FORMULA_H
#define SPAT_IO_FORMULA_H

#include "io/columns.h"
#include "spatial/regression.h"

typedef struct {
    size_t columns[SPAT_MAX_FACTORS];
    char list[SPAT_MAX_FACTORS * 256]; /* the same, as spat_column_opts takes them */
} spat_factor_columns;

/* Sets the regression's products, its groups and the number of its factors. */
spat_status spat_formula_parse(const spat_table *table, const spat_column_opts *opts,
                               const spat_formula *formula, spat_factor_columns *factors,
                               spat_regression *out, spat_error *err);

#endif
