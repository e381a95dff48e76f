/* A kriger's data: all its variables in one set, and their values about a centre. */
#include <math.h>
#include <string.h>

#include "core/report.h"
#include "geom/points.h"
#include "krige/kriger.h"
#include "krige/polish.h"

static void copy_part(double *to, size_t start, const double *from, size_t n)
{
    if (from && n)
        memcpy(to + start, from, n * sizeof *to);
}

static bool stack(spat_kriger *k)
{
    spat_points *all = &k->data;
    size_t n = all->n = k->starts[k->nvariables], width = all->ncovariates;
    for (int d = 0; d < all->dim; d++)
        all->coord[d] = SPAT_RAW(&k->pool, n, double);
    all->value = SPAT_RAW(&k->pool, n, double);
    all->covariates = SPAT_RAW(&k->pool, n * width, double);
    all->error = all->error ? SPAT_NEW(&k->pool, n, double) : NULL;
    all->line = SPAT_RAW(&k->pool, n, size_t);
    k->field.variable = all->group = SPAT_RAW(&k->pool, n, size_t);
    all->weight = NULL;
    if (k->pool.failed)
        return false;
    copy_part(all->error, 0, k->variables->error, k->variables->n);
    for (size_t v = 0; v < k->nvariables; v++) {
        const spat_points *own = &k->variables[v];
        size_t start = k->starts[v];
        for (int d = 0; d < all->dim; d++)
            copy_part(all->coord[d], start, own->coord[d], own->n);
        copy_part(all->value, start, own->value, own->n);
        copy_part(all->covariates, start * width, own->covariates, own->n * width);
        for (size_t i = 0; i < own->n; i++) {
            all->line[start + i] = spat_points_line(own, i);
            all->group[start + i] = v;
        }
    }
    return true;
}

spat_status spat_krige_take_data(spat_kriger *k, const spat_kriging *setup, spat_error *err)
{
    const spat_points *first = setup->variables;
    k->nvariables = setup->nvariables;
    for (size_t v = 0; v < k->nvariables; v++) {
        const spat_points *own = &setup->variables[v];
        if (own->dim != first->dim || own->ncovariates != first->ncovariates ||
            own->sphere_radius != first->sphere_radius || (v && own->error))
            return spat_fail(
                err, SPAT_EINVAL,
                "the variables must have the same coordinates and covariates, and only "
                "the first may have its own errors");
        k->variables[v] = *own;
        k->starts[v + 1] = k->starts[v] + own->n;
    }
    k->data = *first;
    k->field.data = &k->data;
    return k->nvariables == 1 || stack(k) ? SPAT_OK : spat_no_memory(err);
}

/* The datum nearest zero: it spares digits, and no outlier can cost any. */
static double centre_of(const spat_points *pts)
{
    double centre = pts->value[0];
    for (size_t i = 1; i < pts->n; i++)
        centre = fabs(pts->value[i]) < fabs(centre) ? pts->value[i] : centre;
    return centre;
}

spat_status spat_krige_centre_values(spat_kriger *k, const spat_krige_opts *opts, spat_error *err)
{
    const spat_points *data = &k->data;
    double *value = SPAT_NEW(&k->pool, data->n, double);
    if (!(k->field.value = value))
        return spat_no_memory(err);
    if (opts->medpolish) {
        k->polish_opts = opts->polish;
        spat_status st = spat_polish_fit(data, &opts->polish, &k->ctx, &k->polish, err);
        if (st != SPAT_OK)
            return st;
        spat_polish_surface(k->polish, data, value);
    } else {
        k->centre = opts->has_mean ? opts->mean : centre_of(k->variables);
    }
    for (size_t v = 0; v < k->nvariables; v++) {
        double centre = !v ? k->centre : opts->has_mean ? k->means[v] : centre_of(&k->variables[v]);
        double factor = v ? k->field.coregion->factors[v] : 1;
        for (size_t i = k->starts[v]; i < k->starts[v + 1]; i++)
            value[i] = (data->value[i] - value[i] - centre) * factor;
    }
    return SPAT_OK;
}
