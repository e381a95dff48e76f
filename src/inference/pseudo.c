#include "inference/pseudo.h"

#include <stdlib.h>

/* The sums of the terms over the points of the domain. */
static bool sum_terms(const spat_domain *d, const spat_rings *rings, double *sums)
{
    spat_census census;
    bool ok = spat_census_init(&census, rings, d->window, d->torus, d->n);
    for (size_t i = 0; ok && i < d->n; i++)
        ok = spat_cells_add(&census.cells, (double[3]){d->sites[i].x, d->sites[i].y});
    for (size_t i = 0; ok && i < d->n; i++) {
        const double site[3] = {d->sites[i].x, d->sites[i].y};
        if (!spat_domain_holds(d, site))
            continue;
        double terms[SPAT_RING_TERMS];
        spat_census_terms(&census, site, true, terms);
        for (size_t j = 0; j <= rings->n; j++)
            sums[j] += terms[j];
    }
    spat_census_release(&census);
    return ok;
}

/* Sets each free factor to its start, which is 0 for good if its ring is empty. */
static spat_status start_factors(const spat_domain *d, spat_rings *rings, const double *sums,
                                 spat_error *err)
{
    if (sums[0] < 2)
        return spat_fail(err, SPAT_EINVAL,
                         "too few points: %.0f %s as far as %g from the edge; lower the range, or "
                         "give --correction none",
                         sums[0], sums[0] == 1 ? "is" : "are", d->border);
    for (size_t j = 0; j <= rings->n; j++)
        if (rings->is_free[j])
            rings->factor[j] = sums[j] > 0;
        else if (rings->factor[j] == 0 && sums[j] > 0)
            return spat_fail(err, SPAT_EINVAL,
                             "some points are between %g and %g apart, which the model forbids",
                             j > 1 ? rings->r[j - 2] : 0, rings->r[j - 1]);
    return SPAT_OK;
}

void spat_rings_pose(const spat_rings *rings, size_t first, spat_scoring *s)
{
    for (size_t j = 0; j <= rings->n; j++) {
        s->theta[first + j] = rings->factor[j] > 0 ? log(rings->factor[j]) : 0;
        s->is_held[first + j] = !rings->is_free[j] || rings->factor[j] == 0;
        s->upper[first + j] = j == 0 || spat_rings_have_core(rings) ? INFINITY : 0;
    }
}

static spat_status maximise(spat_rings *rings, spat_scoring *s, spat_error *err)
{
    if (s->n == 0)
        return spat_fail(err, SPAT_EINVAL,
                         "the pseudolikelihood does not converge, as there is no room for another "
                         "point; the pattern is too regular for this model");
    spat_rings_pose(rings, 0, s);
    bool is_done = spat_scoring_solve(s) == SPAT_SCORING_DONE;
    for (size_t j = 0; j <= rings->n; j++) {
        rings->factor[j] = s->is_held[j] ? rings->factor[j] : exp(s->theta[j]);
        is_done &= rings->factor[j] <= SPAT_MAX_MAGNITUDE;
    }
    return is_done ? SPAT_OK
                   : spat_fail(
                         err, SPAT_EINVAL,
                         "the pseudolikelihood does not converge, as the points have fewer or more "
                         "neighbours than any other site; change the range, or fix a factor");
}

spat_status spat_pseudo_fit(const spat_domain *d, spat_rings *rings, spat_scoring *s,
                            spat_error *err)
{
    *s = spat_scoring_of(1 + rings->n);
    spat_buffer nodes = {0};
    spat_status st = sum_terms(d, rings, s->observed) ? start_factors(d, rings, s->observed, err)
                                                      : spat_no_memory(err);
    if (st == SPAT_OK && !spat_coverage(d, rings, &nodes))
        st = spat_no_memory(err);
    s->nodes = (const void *)nodes.data;
    s->n = nodes.size / ((1 + s->p) * sizeof(double));
    if (st == SPAT_OK)
        st = maximise(rings, s, err);
    free(nodes.data);
    s->nodes = NULL;
    return st;
}
