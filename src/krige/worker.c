/* What a thread does for itself. A failure is kept in the worker until its tasks are over. */
#include <stdint.h>
#include <string.h>

#include "core/report.h"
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

size_t *spat_krige_rows(const spat_kriger *k, spat_krige_worker *w)
{
    if (!w->rows && !(w->rows = SPAT_RAW(&w->pool, k->most, size_t)))
        w->status = spat_no_memory(&w->error);
    return w->rows;
}

const spat_system *spat_krige_system_of(const spat_kriger *k, spat_krige_worker *w,
                                        const size_t *positions, size_t n)
{
    if (!spat_krige_rows(k, w))
        return NULL;
    for (size_t i = 0; i < n; i++)
        w->rows[i] = k->row_at[positions[i]];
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
