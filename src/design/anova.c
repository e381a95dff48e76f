/* The analysis of variance of the whitened data: Cressie (1993), section 4.3.2. */
#include <gsl/gsl_cdf.h>
#include <math.h>
#include <string.h>

#include "core/report.h"
#include "design/gls.h"

/* Of a term whose columns start at `first` in a triangle. */
static spat_anova_row test(const spat_gls *g, const spat_term *term, const spat_triangle *triangle,
                           size_t first)
{
    double df = (double)spat_triangle_rank(triangle, first, term->ncolumns);
    double squares =
        term->first < g->x.nfloating ? NAN : spat_triangle_squares(triangle, first, term->ncolumns);
    double mean_square = df > 0 ? squares / df : NAN;
    double f = g->squares > 0 ? mean_square / (g->squares / (double)g->df) : NAN;
    return (spat_anova_row){term->name, f,  isnan(f) ? NAN : gsl_cdf_fdist_Q(f, df, (double)g->df),
                            squares,    df, mean_square};
}

static bool contains(const spat_term *whole, const spat_term *part)
{
    bool is_product = part->product.factors || part->product.covariates;
    return whole == part || (is_product && spat_product_contains(whole->product, part->product));
}

/* The fit's triangle stands for the data, so only its columns need to be put in a new order. */
static bool test_last(const spat_gls *g, const spat_term *term, spat_triangle *triangle,
                      double *columns, spat_anova_row *out)
{
    size_t size = g->x.p + 1, bytes = size * sizeof *columns, first = 0;
    for (const spat_term *t = g->x.terms; t < g->x.terms + g->x.nterms; t++)
        if (!contains(t, term)) {
            memcpy(columns + first * size, spat_triangle_column(&g->triangle, t->first),
                   t->ncolumns * bytes);
            first += t->ncolumns;
        }
    triangle->p = first + term->ncolumns;
    memcpy(columns + first * size, spat_triangle_column(&g->triangle, term->first),
           term->ncolumns * bytes);
    memcpy(columns + triangle->p * size, spat_triangle_column(&g->triangle, g->x.p), bytes);
    if (!spat_triangle_reduce(triangle, size, columns))
        return false;
    *out = test(g, term, triangle, first);
    return true;
}

spat_status spat_gls_anova(const spat_gls *g, bool marginal, spat_anova *out, spat_error *err)
{
    spat_pool pool = {0};
    size_t room = marginal ? (g->x.p + 1) * (g->x.p + 1) : 0;
    spat_triangle triangle = {0, SPAT_RAW(&pool, room, double)};
    double *columns = SPAT_RAW(&pool, room, double), df = (double)g->df;
    bool ok = !pool.failed;
    out->n = 0;
    for (const spat_term *term = g->x.terms + 1; ok && term < g->x.terms + g->x.nterms; term++)
        if (marginal)
            ok = test_last(g, term, &triangle, columns, &out->rows[out->n++]);
        else
            out->rows[out->n++] = test(g, term, &g->triangle, term->first);
    out->rows[out->n++] =
        (spat_anova_row){"residual", NAN, NAN, g->squares, df, df > 0 ? g->squares / df : NAN};
    spat_pool_release(&pool);
    return ok ? SPAT_OK : spat_no_memory(err);
}
