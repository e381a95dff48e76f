/* The profile jumps at the distance of every pair, so it is searched on a grid, and then on finer
 * grids about the best. */
#include "inference/profile.h"

#include "core/threads.h"

enum { REFINEMENTS = 4, FINER = 4 };

typedef struct {
    double range, maximum;
    spat_status status;
} candidate;

typedef struct {
    const spat_range_search *profile;
    const spat_domain *domain;
    const spat_rings *rings;
    candidate *candidates;
} search;

static void set_range(const spat_range_search *profile, double range, spat_rings *rings)
{
    for (size_t k = profile->first; k < rings->n; k++)
        rings->r[k] =
            range * ((double)(k + 1 - profile->first) / (double)(rings->n - profile->first));
}

static void try_range(void *job, size_t task, size_t worker)
{
    (void)worker;
    const search *s = job;
    candidate *own = &s->candidates[task];
    spat_rings rings = *s->rings;
    spat_scoring scoring = {0};
    set_range(s->profile, own->range, &rings);
    own->status = own->range > s->profile->low && own->range <= s->profile->high
                      ? spat_pseudo_fit(s->domain, &rings, &scoring, NULL)
                      : SPAT_EOPTION;
    own->maximum = scoring.maximum;
}

/* False if memory ran out. */
static bool try_all(search *s, size_t n, const spat_context *ctx, candidate *best)
{
    spat_parallel(ctx, n, try_range, s);
    for (const candidate *own = s->candidates; own < s->candidates + n; own++) {
        if (own->status == SPAT_ENOMEM)
            return false;
        if (own->status == SPAT_OK && own->maximum > best->maximum)
            *best = *own;
    }
    return true;
}

spat_status spat_profile_range(const spat_range_search *p, const spat_domain *domain,
                               const spat_context *ctx, spat_rings *rings, spat_error *err)
{
    spat_pool pool = {0};
    search s = {p, domain, rings, SPAT_NEW(&pool, p->steps + 2 * (size_t)FINER, candidate)};
    candidate best = {.range = p->high, .maximum = -INFINITY};
    double step = (p->high - p->low) / (double)p->steps;
    bool ok = s.candidates;
    for (size_t i = 0; ok && i <= p->steps; i++)
        s.candidates[i].range = i < p->steps ? p->high - (double)i * step : p->start;
    ok = ok && try_all(&s, p->steps + 1, ctx, &best);
    for (int round = 0; ok && round < REFINEMENTS; round++) {
        size_t n = 0;
        step /= FINER;
        for (int i = 1 - FINER; i < FINER; i++)
            if (i)
                s.candidates[n++].range = best.range + i * step;
        ok = try_all(&s, n, ctx, &best);
    }
    spat_pool_release(&pool);
    set_range(p, best.range, rings);
    if (!ok || isfinite(best.maximum))
        return ok ? SPAT_OK : spat_no_memory(err);
    spat_rings longest = *rings; /* none could be fitted, and this one says why */
    return spat_pseudo_fit(domain, &longest, &(spat_scoring){0}, err);
}
