/* Data with a linear model of their mean: a constant, a trend, covariates and factors. */
#ifndef SPATIAL_REGRESSION_H
#define SPATIAL_REGRESSION_H

#include <stdint.h>

#include "spatial/read.h"

#define SPAT_MAX_FACTORS 8
#define SPAT_MAX_PRODUCTS 64

typedef struct {
    const char *name;
    size_t nlevels;
    const char *const *levels; /* the first is the reference */
    const size_t *level;       /* of each datum; every level must occur */
} spat_factor;

/* A factor's main effect, or an interaction. Bit i stands for factor i, or covariate i. */
typedef struct {
    unsigned factors; /* not 0 */
    uint64_t covariates;
} spat_product;

/* Fill it in yourself, or get it from spat_regression_read(). All the names are needed. */
typedef struct {
    spat_points data; /* each covariate is a term; weights, errors and groups are not used */
    const char *value_name, *coord_names[3], *covariate_names[SPAT_MAX_COVARIATES];
    int trend; /* degree of a polynomial in the coordinates */
    size_t nfactors, nproducts;
    spat_factor factors[SPAT_MAX_FACTORS];
    spat_product products[SPAT_MAX_PRODUCTS];
    bool has_groups;
    size_t groups;         /* the factor between whose levels the errors are independent */
    spat_dataset *dataset; /* these two are the reader's own, or NULL */
    void *storage;
} spat_regression;

typedef struct {
    int trend;
    /* Terms with commas between, as in R: a:b is an interaction, a*b is a,b,a:b, and a/b is a,a:b.
     * A column in an interaction may be one of the covariates. */
    const char *factors;
    const char *groups;            /* a column */
    const char *const *references; /* each "COLUMN=LEVEL" */
    size_t nreferences;
    bool no_sites; /* nothing depends on them, so a table whose value is named need have none */
    bool value_is_optional; /* unless one is named or clear, the data have no values */
} spat_formula;

/* Reads the rest of the table. Levels are sorted: as numbers if they all are, else by the alphabet.
 * Release *out whatever the outcome. */
spat_status spat_regression_read(spat_table *table, const spat_column_opts *columns,
                                 const spat_formula *formula, const spat_context *ctx,
                                 spat_regression *out, spat_error *err);
void spat_regression_free(spat_regression *regression);

#endif
