#include "inference/rings.h"

#include <stdlib.h>
#include <string.h>

#include "core/order.h"

double spat_rings_intensity(const spat_rings *rings, const double *terms)
{
    double product = rings->factor[0];
    for (size_t j = 1; j <= rings->n; j++)
        product *= terms[j] > 1   ? pow(rings->factor[j], terms[j])
                   : terms[j] > 0 ? rings->factor[j]
                                  : 1;
    return product;
}

bool spat_census_init(spat_census *c, const spat_rings *rings, const spat_window *w, bool torus,
                      size_t most)
{
    *c = (spat_census){.nrings = rings->n, .d2 = malloc((most + 1) * sizeof(double))};
    for (size_t k = 0; k < rings->n; k++)
        c->limits2[k] = (rings->r[k] + w->slack) * (rings->r[k] + w->slack);
    return spat_cells_init(&c->cells, 2, &w->bounds, torus, spat_rings_reach(rings) + w->slack,
                           (double)most) &&
           c->d2;
}

void spat_census_release(spat_census *c)
{
    spat_cells_release(&c->cells);
    free(c->d2);
    c->d2 = NULL;
}

void spat_census_terms(const spat_census *c, const double site[3], bool is_member, double *terms)
{
    memset(terms, 0, (1 + c->nrings) * sizeof *terms);
    terms[0] = 1;
    terms[1] -= is_member;
    if (c->nrings == 1) {
        terms[1] += (double)spat_cells_count(&c->cells, site, c->limits2[0], SIZE_MAX);
        return;
    }
    size_t n = spat_cells_list(&c->cells, site, c->limits2[c->nrings - 1], c->d2);
    for (size_t j = 0; j < n; j++)
        terms[1 + spat_count_below(c->limits2, c->nrings, c->d2[j])]++;
}
