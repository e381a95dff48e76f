/* The variance of the plain mean, and the size of an independent sample that would do as well:
 * Cressie (1993), sections 1.3 and 4.6.2. It needs no matrix. */
#include <gsl/gsl_cdf.h>
#include <math.h>

#include "core/report.h"
#include "core/threads.h"
#include "design/errors.h"
#include "design/regressors.h"
#include "geom/metric.h"
#include "geom/points.h"
#include "spatial/gls.h"

enum { DATA_PER_TASK = 64 };

typedef struct {
    const spat_field *field;
    size_t ld;
    double *sites;   /* three rows of ld */
    double *scratch; /* ld for each worker */
    double *earlier; /* each datum's covariances with those before it, summed */
} summing;

typedef struct {
    double own, between; /* the variances, and the covariance of each pair once */
    double with_target;
} sums;

static double sum_with(const summing *s, const double site[3], size_t n, bool nugget, size_t worker)
{
    const double *const sites[3] = {s->sites, s->sites + s->ld, s->sites + 2 * s->ld};
    double *column = s->scratch + worker * s->ld, sum = 0;
    s->field->kernels->covariances(&s->field->cov, nugget, site, sites, n, column);
    for (size_t i = 0; i < n; i++)
        sum += column[i];
    return sum;
}

static void sum_earlier(void *job, size_t task, size_t worker)
{
    const summing *s = job;
    size_t end = spat_min((task + 1) * DATA_PER_TASK, s->field->data->n);
    for (size_t i = spat_max(task * DATA_PER_TASK, 1); i < end; i++) {
        double site[3];
        spat_site_of(s->field->data, i, site);
        s->earlier[i] = sum_with(s, site, i, s->field->shared_sites, worker);
    }
}

static spat_status add_group(spat_error_group *group, const double *target, const spat_context *ctx,
                             sums *total, spat_error *err)
{
    const spat_covariance *cov = &group->field.cov;
    if (!cov->bounded)
        return spat_fail(err, SPAT_EOPTION,
                         "under lin or pow the mean has no variance; --neff needs a --model with a "
                         "sill");
    size_t n = group->sites.n, ld = spat_round_up(n, SPAT_MAX_LANES);
    size_t ntasks = spat_ceil_div(n, DATA_PER_TASK);
    summing s = {&group->field, ld, SPAT_RAW(&group->pool, 3 * ld, double),
                 SPAT_RAW(&group->pool, spat_workers(ctx, ntasks) * ld, double),
                 SPAT_NEW(&group->pool, n, double)};
    if (group->pool.failed)
        return spat_no_memory(err);
    double site[3];
    for (size_t i = 0; i < ld; i++) {
        spat_site_of(&group->sites, spat_min(i, n - 1), site);
        for (size_t d = 0; d < 3; d++)
            s.sites[d * ld + i] = site[d];
    }
    spat_parallel(ctx, ntasks, sum_earlier, &s);
    total->own += (double)n * (cov->sill + cov->nugget + cov->error);
    for (size_t i = 0; i < n; i++)
        total->between += s.earlier[i];
    if (target) {
        spat_site_from(cov->sphere_radius, target, site);
        total->with_target = sum_with(&s, site, n, true, 0);
    }
    return SPAT_OK;
}

static spat_status add_groups(const spat_errors *errors, const double *target,
                              const spat_context *ctx, sums *total, spat_error *err)
{
    double coords[3] = {0};
    if (target && errors->regression->has_groups)
        return spat_fail(err, SPAT_EOPTION, "--point and --by do not go together");
    for (int d = 0; target && d < errors->sites.dim; d++)
        coords[d] = target[d];
    const spat_points one = {.n = 1,
                             .dim = errors->sites.dim,
                             .coord = {coords, coords + 1, coords + 2},
                             .sphere_radius = errors->sites.sphere_radius,
                             .source = "--point"};
    spat_status st = spat_sites_check(&one, err);
    for (size_t g = 0; st == SPAT_OK && g < errors->ngroups; g++) {
        spat_error_group group;
        if ((st = spat_error_group_init(&group, errors, g, ctx, err)) == SPAT_OK)
            st = add_group(&group, target ? coords : NULL, ctx, total, err);
        spat_error_group_release(&group);
    }
    return st;
}

static spat_neff summarise(const spat_points *data, sums total)
{
    double n = (double)data->n, critical = gsl_cdf_ugaussian_Qinv(0.025);
    spat_neff out = {.mean = data->value ? 0 : NAN,
                     .variance = (total.own + 2 * total.between) / (n * n),
                     .inflation = 1 + 2 * total.between / total.own};
    for (size_t i = 0; data->value && i < data->n; i++)
        out.mean += (data->value[i] - out.mean) / (double)(i + 1);
    out.size = n / out.inflation;
    out.halfwidth = critical * sqrt(out.inflation);
    out.coverage = 1 - 2 * gsl_cdf_ugaussian_Q(critical / sqrt(out.inflation));
    double excess = out.variance - 2 * total.with_target / n; /* over the target's own variance */
    out.size_at = excess > 0 ? total.own / n / excess : NAN;
    return out;
}

spat_status spat_effective_size(const spat_regression *r, const spat_comodel *models,
                                const double *target, const spat_context *ctx, spat_neff *out,
                                spat_error *err)
{
    const spat_context resolved = spat_context_resolve(ctx);
    spat_pool pool = {0};
    spat_errors errors;
    sums total = {.with_target = NAN};
    spat_status st = spat_regression_check(r, err);
    if (st == SPAT_OK && (st = spat_errors_init(&errors, r, &pool, err)) == SPAT_OK &&
        (st = spat_errors_find_models(&errors, models, err)) == SPAT_OK &&
        (st = spat_errors_check(&errors, err)) == SPAT_OK)
        st = add_groups(&errors, target, &resolved, &total, err);
    spat_pool_release(&pool);
    if (st != SPAT_OK)
        return st;
    if (!(total.own + 2 * total.between > 1e-12 * total.own))
        return spat_fail(err, SPAT_EINVAL, "%s: under this model the mean has no variance",
                         spat_points_source(&r->data));
    *out = summarise(&r->data, total);
    if (target && isnan(out->size_at))
        spat_note(ctx, SPAT_WARNING,
                  "the mean predicts the target better than any number of independent data would, "
                  "so neff_point is NA");
    return SPAT_OK;
}
