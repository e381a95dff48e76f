#include "krige/decluster.h"

#include <math.h>

#include "core/linalg.h"
#include "core/order.h"
#include "core/report.h"
#include "geom/metric.h"
#include "geom/points.h"
#include "krige/duplicates.h"
#include "model/regular.h"

static spat_status take_sides(const char *what, const double *given, size_t n,
                              const spat_points *data, double sides[3], spat_error *err)
{
    if (data->sphere_radius > 0)
        return spat_fail(err, SPAT_EOPTION,
                         "a %s does not go with --lonlat, as its size would change with latitude; "
                         "project the coordinates",
                         what);
    if (n != 1 && n != (size_t)data->dim)
        return spat_fail(err, SPAT_EOPTION, "the %s has %zu sides and the data are %d-D", what, n,
                         data->dim);
    for (int d = 0; d < data->dim; d++)
        if (!((sides[d] = given[n > 1 ? d : 0]) > 0 && sides[d] <= SPAT_MAX_MAGNITUDE))
            return spat_fail(err, SPAT_EOPTION, "a side of the %s is %g; it must be positive", what,
                             sides[d]);
    return SPAT_OK;
}

static spat_status check_model(const spat_model *model, const spat_points *data, spat_error *err)
{
    if (!model)
        return spat_fail(err, SPAT_EOPTION, "gls, arcsine and --block need a model");
    if (data->error)
        return spat_fail(err, SPAT_EOPTION, "--error does not go with --decluster");
    double sills = 0;
    for (const spat_structure *s = model->structures; s < model->structures + model->n; s++) {
        if (s->family->kind == SPAT_KIND_UNBOUNDED && spat_structure_has_part(s))
            return spat_fail(err, SPAT_EOPTION,
                             "%s has no sill, so the values have no one distribution; use a "
                             "bounded model, or cells without --block",
                             s->family->name);
        sills += s->is_factor ? 0 : s->param[SPAT_PSILL];
    }
    if (!(sills > 0))
        return spat_fail(err, SPAT_EINVAL, "the model's sill is %g; it must be positive", sills);
    return spat_model_check(model, data->dim, data->sphere_radius, err);
}

/* The data, gathered where their places are the same. */
typedef struct {
    size_t n;
    size_t *of_row, *first_rows;
    double *counts, *weights;
} gathering;

static spat_status gather(const spat_points *places, gathering *g, spat_pool *pool, spat_error *err)
{
    size_t n = places->n;
    *g = (gathering){0, SPAT_RAW(pool, n, size_t), SPAT_RAW(pool, n, size_t),
                     SPAT_NEW(pool, n, double), SPAT_RAW(pool, n, double)};
    if (pool->failed || spat_find_first_rows(places, g->of_row) == n)
        return spat_no_memory(err);
    for (size_t i = 0; i < n; i++) {
        if (g->of_row[i] == i) {
            g->first_rows[g->n] = i;
            g->of_row[i] = g->n++;
        } else {
            g->of_row[i] = g->of_row[g->of_row[i]];
        }
        g->counts[g->of_row[i]]++;
    }
    return SPAT_OK;
}

static spat_status weigh_cells(const spat_points *data, const spat_decluster_opts *opts,
                               gathering *g, spat_pool *pool, spat_error *err)
{
    double sides[3], slack = spat_distance_slack(data);
    spat_status st = take_sides("cell", opts->cell, opts->ncell, data, sides, err);
    spat_points cells = {.n = data->n, .dim = data->dim};
    const spat_box box = spat_points_bounds(data);
    for (int d = 0; st == SPAT_OK && d < data->dim; d++) {
        if (!(cells.coord[d] = SPAT_RAW(pool, data->n, double)))
            return spat_no_memory(err);
        for (size_t i = 0; i < data->n; i++)
            cells.coord[d][i] = floor((data->coord[d][i] - box.low[d] + slack) / sides[d]);
    }
    if (st == SPAT_OK)
        st = gather(&cells, g, pool, err);
    for (size_t k = 0; st == SPAT_OK && k < g->n; k++)
        g->weights[k] = 1 / (double)g->n;
    return st;
}

static spat_status weigh_sites(const spat_points *data, const spat_model *model,
                               spat_decluster_method method, const spat_context *ctx, gathering *g,
                               spat_pool *pool, spat_error *err)
{
    spat_points sites = {0};
    spat_status st = gather(data, g, pool, err);
    if (st == SPAT_OK)
        st = spat_points_subset(data, g->first_rows, g->n, &sites, err);
    if (st == SPAT_OK)
        st = spat_decluster_sites(&sites, g->counts, model, method, ctx, g->weights, err);
    spat_points_free(&sites);
    return st;
}

/* A datum's variance has its error of measurement, and a block's has none. */
static spat_status find_ratio(const spat_points *data, const spat_model *model,
                              const spat_decluster_opts *opts, spat_pool *pool, double *ratio,
                              spat_error *err)
{
    double sides[3], of_datum[SPAT_MAX_STRUCTURES];
    spat_curves curves;
    const spat_lag_set none = {.block = sides, .nblock = (size_t)data->dim};
    spat_status st = take_sides("block", opts->block, opts->nblock, data, sides, err);
    if (st != SPAT_OK || (st = spat_curves_init(&curves, &none, model, pool, err)) != SPAT_OK)
        return st;
    spat_curves_update(&curves, model);
    for (size_t s = 0; s < model->n; s++) {
        of_datum[s] = 1;
        curves.variances[s] *= model->structures[s].family->kind != SPAT_KIND_ERROR;
    }
    *ratio = fmax(spat_model_combine(model, curves.variances, 1), 0) /
             spat_model_combine(model, of_datum, 1);
    return SPAT_OK;
}

/* `order` has room for the data, and holds each one's row as its weight. */
static void accumulate(const spat_points *data, spat_weighted *order, spat_declustered *out)
{
    size_t n = data->n;
    for (size_t i = 0; i < n; i++)
        order[i] = (spat_weighted){data->value[i], (double)i};
    spat_sort_weighted(order, n);
    double total = 0;
    for (size_t first = 0, end = 0; first < n; first = end) {
        for (; end < n && order[end].value == order[first].value; end++)
            total += out->weight[(size_t)order[end].weight];
        for (size_t i = first; i < end; i++)
            out->cdf[(size_t)order[i].weight] = total;
    }
    for (size_t i = 0; i < n; i++)
        out->cdf[i] /= total; /* so that it ends at exactly 1 */
}

static spat_status describe(const spat_points *data, const gathering *g, bool with_block,
                            spat_pool *scratch, spat_declustered *out, spat_error *err)
{
    size_t n = data->n;
    spat_pool pool = {0};
    spat_weighted *order = SPAT_RAW(scratch, n, spat_weighted);
    out->weight = SPAT_RAW(&pool, n, double);
    out->cdf = SPAT_RAW(&pool, n, double);
    out->block = with_block ? SPAT_RAW(&pool, n, double) : NULL;
    if (!(out->storage = spat_pool_detach(&pool)) || !order)
        return spat_no_memory(err);
    for (size_t i = 0; i < n; i++)
        out->weight[i] = g->weights[g->of_row[i]] / g->counts[g->of_row[i]];
    accumulate(data, order, out);
    out->mean = spat_dot(n, out->weight, data->value);
    for (size_t i = 0; out->block && i < n; i++)
        out->block[i] = out->mean + sqrt(out->ratio) * (data->value[i] - out->mean);
    return SPAT_OK;
}

spat_status spat_decluster(const spat_points *data, const spat_model *model,
                           const spat_decluster_opts *opts, const spat_context *ctx,
                           spat_declustered *out, spat_error *err)
{
    *out = (spat_declustered){.ratio = 1};
    bool by_cells = opts->method == SPAT_DECLUSTER_CELL;
    spat_pool scratch = {0};
    gathering g = {0};
    spat_status st = spat_points_check(data, err);
    if (st == SPAT_OK && (!by_cells || opts->nblock))
        st = check_model(model, data, err);
    if (st == SPAT_OK && opts->nblock)
        st = find_ratio(data, model, opts, &scratch, &out->ratio, err);
    if (st == SPAT_OK)
        st = by_cells ? weigh_cells(data, opts, &g, &scratch, err)
                      : weigh_sites(data, model, opts->method, ctx, &g, &scratch, err);
    if (st == SPAT_OK)
        st = describe(data, &g, opts->nblock > 0, &scratch, out, err);
    if (st == SPAT_OK)
        spat_note(ctx, SPAT_DETAIL, "the declustered mean is %.10g, from %zu %s%s", out->mean, g.n,
                  by_cells ? "cell" : "site", spat_plural(g.n));
    if (st == SPAT_OK && opts->nblock)
        spat_note(ctx, SPAT_DETAIL, "a block has %.6g of the variance of a datum", out->ratio);
    if (st != SPAT_OK)
        spat_declustered_free(out);
    spat_pool_release(&scratch);
    return st;
}

void spat_declustered_free(spat_declustered *declustered)
{
    spat_pool_free(declustered->storage);
    *declustered = (spat_declustered){0};
}
