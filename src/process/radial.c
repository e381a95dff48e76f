#include "process/radial.h"

#include <math.h>

#include "core/order.h"
#include "core/report.h"

void spat_radial_free(spat_radial *radial)
{
    spat_pool_free(radial->storage);
    *radial = (spat_radial){0};
}

static spat_status check_table(const spat_radial *t, spat_error *err)
{
    if (t->n < 2)
        return spat_fail(err, SPAT_EINVAL, "the radial density needs at least 2 rows");
    for (size_t k = 0; k < t->n; k++)
        if (!((k ? t->r[k] > t->r[k - 1] : t->r[k] >= 0) && t->r[k] <= SPAT_MAX_MAGNITUDE &&
              t->density[k] >= 0 && t->density[k] <= SPAT_MAX_MAGNITUDE))
            return spat_fail(err, SPAT_EINVAL,
                             "row %zu of the radial density is %g,%g; r must rise, and neither be "
                             "negative",
                             k + 1, t->r[k], t->density[k]);
    return SPAT_OK;
}

spat_status spat_radial_law_init(spat_radial_law *law, const spat_wedge *cone,
                                 const spat_radial *table, double farthest, spat_pool *pool,
                                 spat_error *err)
{
    spat_status st = table ? check_table(table, err) : SPAT_OK;
    if (st != SPAT_OK)
        return st;
    double *ramp = SPAT_NEW(pool, 2, double);
    *law = (spat_radial_law){cone, table ? *table : (spat_radial){2, ramp, ramp, NULL}, NULL};
    law->sums = SPAT_NEW(pool, law->table.n, double);
    if (!ramp || !law->sums)
        return spat_no_memory(err);
    ramp[1] = farthest;
    const double *r = law->table.r, *density = law->table.density;
    for (size_t k = 1; k < law->table.n; k++)
        law->sums[k] = law->sums[k - 1] + (r[k] - r[k - 1]) * (density[k] + density[k - 1]) / 2;
    if (!(spat_radial_mass(law, cone->radius) > 0))
        return spat_fail(err, SPAT_EINVAL, "the radial density is 0 all over the window");
    return SPAT_OK;
}

static double slope_after(const spat_radial *t, size_t k)
{
    return (t->density[k + 1] - t->density[k]) / (t->r[k + 1] - t->r[k]);
}

double spat_radial_mass(const spat_radial_law *law, double r)
{
    const spat_radial *t = &law->table;
    size_t below = spat_count_below(t->r, t->n, r);
    if (below == 0 || below == t->n)
        return below ? law->sums[below - 1] : 0;
    size_t k = below - 1;
    double step = r - t->r[k];
    return law->sums[k] + step * (t->density[k] + slope_after(t, k) * step / 2);
}

spat_polar spat_radial_draw(const spat_radial_law *law, double mass, spat_random *random)
{
    const spat_radial *t = &law->table;
    double pick = mass * (1 - spat_random_uniform(random));
    size_t k = spat_count_below(law->sums + 1, t->n - 2, pick);
    double rest = pick - law->sums[k], start = t->density[k];
    double end = sqrt(fmax(start * start + 2 * slope_after(t, k) * rest, 0));
    return spat_cone_site(law->cone, t->r[k] + 2 * rest / (start + end),
                          law->cone->opening * spat_random_uniform(random));
}
