/* Collocated cokriging. The data predict every variable at the target. The other variables are
 * known there, so their errors are too, and the first one's error is regressed on those. */
#include <math.h>

#include "core/linalg.h"
#include "krige/weighing.h"

#define DETERMINED 1e-10 /* a share of the variance that is only rounding */

/* A variable at the target, less its mean. A datum that is left out is left out of an average too.
 */
static double anomaly(const spat_weighing *w, size_t variable)
{
    const spat_kriger *k = w->kriger;
    double n = (double)k->data.n,
           from_mean = w->place->covariates[variable - 1] - k->means[variable];
    return k->averaged && w->is_left_out ? from_mean * n / (n - 1) : from_mean;
}

spat_outcome spat_weigh_collocated(spat_weighing *w)
{
    const spat_system *s = w->system;
    const spat_coregion *c = s->field->coregion;
    const size_t n = c->nvariables;
    double errors[SPAT_MAX_VARIABLES] = {0}, shared[SPAT_MAX_VARIABLES][SPAT_MAX_VARIABLES];
    spat_solution other = {.weights = w->spare, .covariances = w->spare + w->room};
    spat_place place = *w->place;
    for (size_t v = 1; v < n; v++) {
        place.variable = v;
        spat_system_weights(s, &place, &w->withheld, w->scratch, &other);
        errors[v] = anomaly(w, v) * c->factors[v] - other.estimate.pred;
        shared[v][v] = other.estimate.var + c->error[v];
        shared[v][0] = c->at_zero[v][0] - spat_dot(s->n, w->solution.weights, other.covariances);
        double site[3], *covariances = w->spare + 2 * w->room;
        spat_node_site(s->field, &place, 0, site);
        for (size_t u = 1; u < v; u++) {
            spat_system_covariances(s, true, u, site, covariances);
            shared[v][u] = c->at_zero[v][u] - spat_dot(s->n, other.weights, covariances);
        }
    }
    spat_estimate *e = &w->solution.estimate;
    for (size_t v = n; v-- > 1;) {
        if (!(shared[v][v] > DETERMINED * e->own))
            continue;
        for (size_t u = 1; u < v; u++) {
            double slope = shared[v][u] / shared[v][v];
            errors[u] -= slope * errors[v];
            for (size_t t = 0; t <= u; t++)
                shared[u][t] -= slope * shared[v][t];
        }
        e->pred += shared[v][0] / shared[v][v] * errors[v];
        e->var -= shared[v][0] / shared[v][v] * shared[v][0];
    }
    return SPAT_PREDICTED;
}
