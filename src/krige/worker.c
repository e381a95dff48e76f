/* What a thread does for itself. A failure is kept in the worker until its tasks are over. */
#include <stdint.h>
#include <string.h>

#include "core/report.h"
#include "geom/metric.h"
#include "krige/kriger.h"

double *spat_krige_scratch(const spat_kriger *k, spat_krige_worker *w, size_t n, size_t m)
{
    enum { ALIGNMENT = SPAT_MAX_LANES * sizeof(double) };
    size_t count = spat_system_scratch(&k->field, n, m) + SPAT_MAX_LANES;
    char *room = spat_buffer_reserve(&w->scratch, count, sizeof(double));
    if (!room) {
        w->status = spat_no_memory(&w->error);
        return NULL;
    }
    return (void *)(room + -(uintptr_t)room % ALIGNMENT);
}

size_t spat_krige_neighbours(const spat_kriger *k, spat_krige_worker *w, const spat_place *place,
                             size_t skip, const size_t **positions)
{
    if (!w->searcher && !(w->searcher = spat_searcher_new(&k->search, &w->pool))) {
        w->status = spat_no_memory(&w->error);
        return 0;
    }
    double site[3];
    spat_site_from(k->field.cov.sphere_radius, place->coords, site);
    size_t n = spat_search_around(w->searcher, site, skip, positions);
    if (n > SPAT_MAX_NEIGHBOURS)
        w->status = spat_fail(&w->error, SPAT_EINVAL,
                              "a target has more than %d neighbours; limit them with --nmax",
                              SPAT_MAX_NEIGHBOURS);
    return n < k->nmin || n > SPAT_MAX_NEIGHBOURS ? 0 : n;
}

const spat_system *spat_krige_system_of(const spat_kriger *k, spat_krige_worker *w,
                                        const size_t *positions, size_t n)
{
    if (!w->rows && !(w->rows = SPAT_RAW(&w->pool, k->search.rule.nmax, size_t))) {
        w->status = spat_no_memory(&w->error);
        return NULL;
    }
    for (size_t i = 0; i < n; i++)
        w->rows[i] = k->search.tree.row[positions[i]];
    if (w->system.n == n && memcmp(w->system.rows, w->rows, n * sizeof *w->rows) == 0)
        return &w->system;

    spat_pool_release(&w->system.pool);
    const spat_context alone = {.threads = 1, .isa = k->ctx.isa};
    spat_status st = spat_system_init(&w->system, &k->field, w->rows, n, &alone, &w->error);
    if (st == SPAT_OK)
        return &w->system;
    w->status = st;
    w->system.n = 0;
    return NULL;
}

spat_status spat_krige_worker_status(spat_kriger *k, spat_error *err)
{
    for (const spat_krige_worker *w = k->workers; w < k->workers + k->ctx.threads; w++)
        if (w->status != SPAT_OK)
            return spat_fail(err, w->status, "%s", w->error.msg);
    return SPAT_OK;
}
