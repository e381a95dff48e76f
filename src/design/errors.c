#include "design/errors.h"

#include "core/order.h"
#include "core/report.h"
#include "geom/points.h"
#include "krige/duplicates.h"
#include "model/covariance.h"

spat_status spat_errors_init(spat_errors *e, const spat_regression *r, spat_pool *pool,
                             spat_error *err)
{
    const spat_factor *groups = r->has_groups ? &r->factors[r->groups] : NULL;
    size_t n = r->data.n, ngroups = groups ? groups->nlevels : 1;
    *e = (spat_errors){.regression = r,
                       .sites = r->data,
                       .ngroups = ngroups,
                       .starts = SPAT_NEW(pool, ngroups + 1, size_t),
                       .rows = SPAT_RAW(pool, n, size_t),
                       .repeats = SPAT_NEW(pool, ngroups, bool),
                       .models = SPAT_NEW(pool, ngroups, const spat_model *)};
    size_t *labels = SPAT_RAW(pool, n, size_t);
    if (pool->failed)
        return spat_no_memory(err);
    for (size_t i = 0; i < n; i++)
        labels[i] = groups ? groups->level[i] : 0;
    spat_order_by_label(labels, n, ngroups, e->starts, e->rows);
    e->sites.ncovariates = 0;
    e->sites.covariates = e->sites.weight = e->sites.error = NULL;
    e->sites.group = ngroups > 1 ? labels : NULL;
    e->sites.storage = NULL;
    return SPAT_OK;
}

spat_status spat_errors_find_models(spat_errors *e, const spat_comodel *models, spat_error *err)
{
    const spat_regression *r = e->regression;
    spat_status st = SPAT_OK;
    for (size_t g = 0; st == SPAT_OK && g < e->ngroups; g++)
        st = spat_comodel_find(models,
                               r->has_groups ? r->factors[r->groups].levels[g] : r->value_name,
                               NULL, &e->models[g], err);
    if (st != SPAT_OK && !r->has_groups)
        spat_error_prefix(err, "models for groups need --by");
    return st;
}

void spat_errors_share(spat_errors *e, const spat_model *model)
{
    for (size_t g = 0; g < e->ngroups; g++)
        e->models[g] = model;
}

static spat_status sites_of(const spat_errors *e, size_t g, spat_points *out, spat_error *err)
{
    return spat_points_subset(&e->sites, e->rows + e->starts[g], e->starts[g + 1] - e->starts[g],
                              out, err);
}

static spat_status check_group(spat_errors *e, size_t g, const spat_points *sites, size_t *first,
                               spat_error *err)
{
    const spat_model *model = e->models[g];
    if (model && spat_model_order(model) > 0)
        return spat_fail(err, SPAT_EOPTION,
                         "a regression takes a variogram, and not a generalised covariance");
    size_t repeats = spat_find_first_rows(sites, first), i = 0;
    if (repeats == sites->n)
        return spat_no_memory(err);
    e->repeats[g] = repeats > 0;
    if (!repeats || (model && spat_model_has_error(model)))
        return SPAT_OK;
    while (first[i] == i)
        i++;
    return spat_fail(err, SPAT_EINVAL,
                     "%s: lines %zu and %zu are at one site, so their errors would be equal; add "
                     "err to the model, or part them with --by",
                     spat_points_source(sites), spat_points_line(sites, first[i]),
                     spat_points_line(sites, i));
}

spat_status spat_errors_check(spat_errors *e, spat_error *err)
{
    spat_pool pool = {0};
    size_t *first = SPAT_RAW(&pool, e->sites.n, size_t);
    spat_status st = first ? SPAT_OK : spat_no_memory(err);
    for (size_t g = 0; st == SPAT_OK && g < e->ngroups; g++) {
        spat_points sites = {0};
        if ((st = sites_of(e, g, &sites, err)) == SPAT_OK)
            st = check_group(e, g, &sites, first, err);
        spat_points_free(&sites);
    }
    spat_pool_release(&pool);
    return st;
}

spat_status spat_error_group_init(spat_error_group *group, const spat_errors *e, size_t g,
                                  const spat_context *ctx, spat_error *err)
{
    *group = (spat_error_group){.rows = e->rows + e->starts[g],
                                .field = {.data = &group->sites,
                                          .shared_sites = e->repeats[g],
                                          .kernels = spat_kernels_select(ctx->isa)}};
    spat_status st = sites_of(e, g, &group->sites, err);
    if (st == SPAT_OK)
        st = spat_drift_init(&group->field.drift, &group->sites, 0, NULL, err);
    return st == SPAT_OK ? spat_covariance_init(&group->field.cov, e->models[g], &group->sites,
                                                &group->pool, err)
                         : st;
}

void spat_error_group_release(spat_error_group *group)
{
    spat_points_free(&group->sites);
    spat_pool_release(&group->pool);
}
