/* The variance of the pseudolikelihood's score. With v the terms of a site and l the conditional
 * intensity, it is the curvature, plus the integrals over pairs of sites u, w of
 *
 *     v(u) v(w)' l(u) l(w) (1 - factor)    and    (what w adds to v(u)) (what u adds to v(w))' l(u,
 * w).
 *
 * In the first, a sum over the points stands for the integral over u, and w goes round each. So it
 * also has the pairs within a hard core, which a sum over the data's own pairs would miss. */
#include "inference/pseudo.h"

enum { PROBES = 16384 }; /* at least, in each ring; and one for each point */

typedef double matrix[SPAT_RING_TERMS][SPAT_RING_TERMS];

typedef struct {
    const spat_domain *domain;
    const spat_rings *rings;
    spat_census all;
    size_t probes; /* about each point */
    double phase[2];
} survey;

static bool survey_init(survey *s, const spat_domain *d, const spat_rings *rings)
{
    *s = (survey){.domain = d, .rings = rings, .probes = spat_ceil_div(PROBES, d->n)};
    bool ok = spat_census_init(&s->all, rings, d->window, d->torus, d->n);
    for (size_t i = 0; ok && i < d->n; i++)
        ok = spat_cells_add(&s->all.cells, (double[3]){d->sites[i].x, d->sites[i].y});
    return ok;
}

/* The next site of an even sequence between two radii of a point, in its ring k; and the site's
 * terms without that point. False if it is outside the domain. */
static bool probe(survey *s, const double point[3], size_t k, double inner, double outer,
                  double *terms)
{
    static const double strides[2] = {0.7548776662466927, 0.5698402909980532}; /* plastic ratio's */
    const spat_domain *d = s->domain;
    for (int axis = 0; axis < 2; axis++)
        s->phase[axis] += strides[axis] - (s->phase[axis] + strides[axis] >= 1);
    double r = sqrt(inner * inner + s->phase[0] * (outer * outer - inner * inner));
    double angle = 2 * M_PI * s->phase[1];
    double site[3] = {point[0] + r * cos(angle), point[1] + r * sin(angle)};
    const spat_simulator_opts opts = {.torus = d->torus};
    if (!spat_part_admits(&(spat_part){.window = d->window, .opts = &opts}, site) ||
        !spat_domain_holds(d, site))
        return false;
    spat_census_terms(&s->all, site, false, terms);
    return --terms[1 + k] >= 0;
}

static void add_repelled(survey *s, const double point[3], matrix sum)
{
    const spat_rings *rings = s->rings;
    double own[SPAT_RING_TERMS], terms[SPAT_RING_TERMS], around[SPAT_RING_TERMS] = {0};
    for (size_t k = 0; k < rings->n; k++) {
        double inner = k ? rings->r[k - 1] : 0, outer = rings->r[k];
        double weight =
            (1 - rings->factor[1 + k]) * M_PI * (outer * outer - inner * inner) / (double)s->probes;
        for (size_t i = 0; i < s->probes; i++) {
            if (!probe(s, point, k, inner, outer, terms))
                continue;
            double expected = weight * spat_rings_intensity(rings, terms);
            for (size_t j = 0; j <= rings->n; j++)
                around[j] += expected * terms[j];
        }
    }
    spat_census_terms(&s->all, point, true, own);
    for (size_t j = 0; j <= rings->n; j++)
        for (size_t k = 0; k <= rings->n; k++)
            sum[j][k] += own[j] * around[k];
}

static bool sum_dependence(survey *s, matrix sum)
{
    const spat_domain *d = s->domain;
    spat_census earlier;
    bool ok = spat_census_init(&earlier, s->rings, d->window, d->torus, d->n);
    for (size_t i = 0; ok && i < d->n; i++) {
        const double point[3] = {d->sites[i].x, d->sites[i].y};
        if (!spat_domain_holds(d, point))
            continue;
        add_repelled(s, point, sum);
        double pairs[SPAT_RING_TERMS];
        spat_census_terms(&earlier, point, false, pairs);
        for (size_t j = 1; j <= s->rings->n; j++)
            sum[j][j] += 2 * pairs[j];
        ok = spat_cells_add(&earlier.cells, point);
    }
    spat_census_release(&earlier);
    return ok;
}

bool spat_sandwich(const spat_domain *d, const spat_rings *rings, const spat_scoring *scoring,
                   double *variance)
{
    survey s;
    matrix dependence = {{0}};
    bool ok = survey_init(&s, d, rings) && sum_dependence(&s, dependence);
    bool is_negative = false;
    for (size_t j = 0; j <= rings->n; j++) {
        const double *bread = scoring->inverse[j];
        variance[j] = bread[j];
        for (size_t a = 0; a <= rings->n; a++)
            for (size_t b = 0; b <= rings->n; b++)
                variance[j] += bread[a] * dependence[a][b] * bread[b];
        is_negative |= variance[j] < 0;
    }
    /* One negative variance shows that the others are not to be trusted. */
    for (size_t j = 0; is_negative && j <= rings->n; j++)
        variance[j] = NAN;
    spat_census_release(&s.all);
    return ok;
}

bool spat_contact_rate(const spat_domain *domain, const spat_rings *rings, double *rate)
{
    spat_domain whole = *domain;
    whole.border = 0;
    survey s;
    bool ok = survey_init(&s, &whole, rings);
    double sum = 0, core = rings->r[0] * (1 - 1e-6), terms[SPAT_RING_TERMS];
    for (size_t i = 0; ok && i < whole.n; i++)
        for (size_t k = 0; k < s.probes; k++)
            if (probe(&s, (double[3]){whole.sites[i].x, whole.sites[i].y}, 0, core, core, terms))
                sum += spat_rings_intensity(rings, terms);
    *rate = M_PI_2 * (rings->n > 1 ? rings->factor[2] : 1) * sum / (double)s.probes;
    spat_census_release(&s.all);
    return ok;
}
