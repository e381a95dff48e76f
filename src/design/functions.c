#include "design/functions.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "core/report.h"

enum { NFACTORS = SPAT_MAX_FACTORS + 1 };

static bool allocate(spat_functions *out, size_t n, size_t p, spat_pool *pool)
{
    *out = (spat_functions){n, SPAT_RAW(pool, n, const char *), SPAT_NEW(pool, n * p, double)};
    return !pool->failed;
}

spat_status spat_coefficient_functions(const spat_regressors *x, spat_functions *out,
                                       spat_pool *pool, spat_error *err)
{
    if (!allocate(out, x->p, x->p, pool))
        return spat_no_memory(err);
    for (size_t j = 0; j < x->p; j++) {
        out->names[j] = spat_pool_string(pool, x->names[j]);
        out->weights[j * x->p + j] = 1;
    }
    for (size_t k = 0; k < x->npowers; k++)
        for (size_t j = 0; j < x->npowers; j++)
            out->weights[x->power_at[k] * x->p + x->power_at[j]] = x->raw[k][j];
    return pool->failed ? spat_no_memory(err) : SPAT_OK;
}

typedef struct {
    const spat_regressors *x;
    size_t factor; /* whose means these are */
    spat_functions *means;
    unsigned linked; /* the factors that interactions tie to the term at hand */
    size_t *rows;
    double *cells; /* for each level */
} averaging;

static double mean_of(const double *values, size_t n, size_t stride)
{
    double mean = 0;
    for (size_t i = 0; i < n; i++)
        mean += (values[i * stride] - mean) / (double)(i + 1);
    return mean;
}

static double covariates_at_means(const spat_points *data, uint64_t covariates)
{
    double product = 1;
    for (size_t c = 0; c < data->ncovariates; c++)
        if (spat_has_bit(covariates, c))
            product *= mean_of(data->covariates + c, data->n, data->ncovariates);
    return product;
}

static unsigned linked_factors(const spat_regressors *x, unsigned factors)
{
    for (size_t pass = 0; pass < NFACTORS; pass++)
        for (const spat_term *t = x->terms; t < x->terms + x->nterms; t++)
            factors |= t->product.factors & factors ? t->product.factors : 0;
    return factors;
}

/* They are, unless one occurs only within others. */
static bool are_crossed(const spat_regressors *x, unsigned factors)
{
    for (const spat_term *t = x->terms; t < x->terms + x->nterms; t++)
        if (__builtin_popcount(t->product.factors) == 1)
            factors &= ~t->product.factors;
    return !factors;
}

static void average_crossed(const averaging *a, const spat_term *term, double amount)
{
    const spat_regressors *x = a->x;
    for (size_t f = 0; f < NFACTORS; f++)
        if (f != a->factor && spat_has_bit(term->product.factors, f))
            amount /= (double)x->factors[f].nlevels;
    bool varies = spat_has_bit(term->product.factors, a->factor);
    for (size_t j = term->first; j < term->first + term->ncolumns; j++) {
        double value = term->product.factors ? amount : mean_of(x->x + j * x->n, x->n, 1);
        size_t own = varies ? spat_term_level(x, term, j, a->factor) : 0;
        for (size_t level = 0; level < a->means->n; level++)
            a->means->weights[level * x->p + j] = !varies || level == own ? value : 0;
    }
}

static int compare_cells(const void *first, const void *second, void *user)
{
    const averaging *a = user;
    size_t i = *(const size_t *)first, k = *(const size_t *)second;
    for (size_t f = 0; f < NFACTORS; f++) {
        const size_t *level = a->x->factors[f].level;
        if (spat_has_bit(a->linked, f) && level[i] != level[k])
            return level[i] < level[k] ? -1 : 1;
    }
    return 0;
}

static void average_nested(averaging *a, const spat_term *term, double amount)
{
    const spat_regressors *x = a->x;
    double *weights = a->means->weights;
    for (size_t i = 0; i < x->n; i++)
        a->rows[i] = i;
    qsort_r(a->rows, x->n, sizeof *a->rows, compare_cells, a);
    memset(a->cells, 0, a->means->n * sizeof *a->cells);
    bool varies = spat_has_bit(a->linked, a->factor);
    for (const size_t *row = a->rows; row < a->rows + x->n; row++) {
        if (row > a->rows && compare_cells(row - 1, row, a) == 0)
            continue;
        size_t j = spat_term_column(x, term, *row), own = x->factors[a->factor].level[*row];
        for (size_t level = varies ? own : 0; level < (varies ? own + 1 : a->means->n); level++) {
            a->cells[level]++;
            if (j != SPAT_NO_COLUMN)
                weights[level * x->p + j]++;
        }
    }
    for (size_t level = 0; level < a->means->n; level++)
        for (size_t j = term->first; j < term->first + term->ncolumns; j++)
            weights[level * x->p + j] *= amount / a->cells[level];
}

static spat_status find_factor(const spat_regressors *x, const char *name, size_t *out,
                               spat_error *err)
{
    unsigned used = 0;
    char known[300] = "";
    for (const spat_term *t = x->terms; t < x->terms + x->nterms; t++)
        used |= t->product.factors;
    for (*out = 0; *out < SPAT_MAX_FACTORS; ++*out) {
        if (!spat_has_bit(used, *out))
            continue;
        if (strcasecmp(x->factors[*out].name, name) == 0)
            return SPAT_OK;
        spat_append(known, sizeof known, "%s%s", *known ? ", " : ": ", x->factors[*out].name);
    }
    return spat_fail(err, SPAT_EOPTION, "'%s' is not the name of one of --factors%s", name, known);
}

spat_status spat_mean_functions(const spat_regressors *x, const char *name, spat_functions *out,
                                spat_pool *pool, spat_error *err)
{
    averaging a = {.x = x, .means = out};
    spat_status st = find_factor(x, name, &a.factor, err);
    if (st != SPAT_OK)
        return st;
    const spat_factor *factor = &x->factors[a.factor];
    a.rows = SPAT_RAW(pool, x->n, size_t);
    a.cells = SPAT_RAW(pool, factor->nlevels, double);
    if (!allocate(out, factor->nlevels, x->p, pool))
        return spat_no_memory(err);
    for (size_t level = 0; level < out->n; level++) {
        char text[2048] = "";
        spat_append(text, sizeof text, "%s%s", factor->name, factor->levels[level]);
        out->names[level] = spat_pool_string(pool, text);
    }
    for (const spat_term *t = x->terms; t < x->terms + x->nterms; t++) {
        double amount = covariates_at_means(&x->regression->data, t->product.covariates);
        a.linked = linked_factors(x, t->product.factors);
        if (are_crossed(x, a.linked))
            average_crossed(&a, t, amount);
        else
            average_nested(&a, t, amount);
    }
    return pool->failed ? spat_no_memory(err) : SPAT_OK;
}
