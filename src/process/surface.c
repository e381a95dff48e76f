#include "process/surface.h"

#include <strings.h>

#include "core/linalg.h"
#include "core/order.h"
#include "process/sampler.h"

enum { MOST_CORNERS = 1000 };

static double or_zero(double parameter)
{
    return isnan(parameter) ? 0 : parameter;
}

static spat_status take_grid(spat_surface *s, const spat_process_term *term,
                             const spat_covariate_grid *grid, spat_error *err)
{
    if (!grid->column)
        return spat_fail(err, SPAT_EOPTION,
                         "a covariate needs a name, as in --covariate-grid height=FILE");
    size_t k = 0;
    while (k < term->ncovariates && strcasecmp(term->covariates[k], grid->column) != 0)
        k++;
    if (k == term->ncovariates)
        return spat_fail(err, SPAT_EOPTION, "the model has no covariate '%s'", grid->column);
    if (s->rasters[k])
        return spat_fail(err, SPAT_EOPTION, "there are two grids for '%s'", grid->column);
    s->rasters[k] = &grid->raster;
    return SPAT_OK;
}

spat_status spat_surface_init(spat_surface *s, const spat_process_term *term,
                              const spat_covariate_grid *grids, size_t ngrids,
                              const spat_window *window, spat_error *err)
{
    *s = (spat_surface){
        .nterms = SPAT_POWERS + term->ncovariates,
        .origin = {or_zero(term->param[SPAT_PP_X0]), or_zero(term->param[SPAT_PP_Y0])}};
    for (size_t j = 0; j < s->nterms; j++)
        s->coefficients[j] = or_zero(term->param[SPAT_PP_INTERCEPT + j]);
    if (window->dim != 2 || window->kind == SPAT_WINDOW_SPHERE)
        return spat_fail(err, SPAT_EOPTION, "it needs a window in the plane");
    spat_status st = SPAT_OK;
    for (size_t g = 0; st == SPAT_OK && g < ngrids; g++)
        st = take_grid(s, term, &grids[g], err);
    for (size_t k = 0; st == SPAT_OK && k < term->ncovariates; k++)
        st = s->rasters[k] ? spat_raster_check_cover(s->rasters[k], window, err)
                           : spat_fail(err, SPAT_EOPTION,
                                       "'%s' is not a power of x and y, so give its values with "
                                       "--covariate-grid %s=FILE",
                                       term->covariates[k], term->covariates[k]);
    return st;
}

bool spat_surface_terms(const spat_surface *s, double x, double y, double *terms)
{
    double u = x - s->origin[0], v = y - s->origin[1];
    const double powers[SPAT_POWERS] = {1, u, v, u * u, u * v, v * v};
    bool known = true;
    for (size_t j = 0; j < s->nterms; j++) {
        terms[j] = j < SPAT_POWERS ? powers[j] : spat_raster_at(s->rasters[j - SPAT_POWERS], x, y);
        known &= !isnan(terms[j]);
    }
    return known;
}

double spat_surface_log(const spat_surface *s, double x, double y)
{
    double terms[SPAT_SURFACE_TERMS];
    return spat_surface_terms(s, x, y, terms) ? spat_dot(s->nterms, terms, s->coefficients) : NAN;
}

/* Sorts the cuts, and keeps those that are well inside the ends and apart. Returns the pieces. */
static size_t tidy_cuts(double *at, size_t n, double low, double high, double slack)
{
    double least = fmax(1e-9 * (high - low), slack);
    size_t kept = 0;
    spat_sort_doubles(at + 1, n - 1);
    at[0] = low;
    for (size_t i = 1; i < n; i++)
        if (at[i] > at[kept] + least && at[i] < high - least)
            at[++kept] = at[i];
    at[++kept] = high;
    return kept;
}

bool spat_surface_cuts(const spat_surface *s, const spat_window *w, const size_t even[2],
                       const spat_grid *grid, spat_cuts *cuts, spat_pool *pool)
{
    const spat_grid *grids[SPAT_MAX_GRIDS + 1] = {grid};
    size_t ngrids = grid != NULL;
    for (size_t j = SPAT_POWERS; j < s->nterms; j++)
        grids[ngrids++] = &s->rasters[j - SPAT_POWERS]->grid;
    for (int d = 0; d < 2; d++) {
        bool at_corners =
            d == 1 && w->kind == SPAT_WINDOW_POLYGON && w->polygon.nedges <= MOST_CORNERS;
        size_t corners = at_corners ? w->polygon.nedges : 0, room = even[d] + corners + 2, n = 1;
        for (size_t g = 0; g < ngrids; g++)
            room += grids[g]->count[d] + 1;
        double *at = cuts->at[d] = SPAT_RAW(pool, room, double);
        if (!at)
            return false;
        double low = w->bounds.low[d], high = w->bounds.high[d];
        for (size_t i = 0; i < even[d]; i++)
            at[n++] = low + (high - low) * (double)i / (double)even[d];
        for (size_t i = 0; i < corners; i++)
            at[n++] = w->polygon.origin[1] + w->polygon.edges[i].from[1];
        for (size_t g = 0; g < ngrids; g++)
            for (size_t i = 0; i <= grids[g]->count[d]; i++)
                at[n++] = grids[g]->first[d] + ((double)i - 0.5) * grids[g]->step[d];
        cuts->n[d] = tidy_cuts(at, n, low, high, w->slack);
    }
    return true;
}
