#include "spatial/patterns.h"

#include "core/order.h"
#include "core/report.h"
#include "geom/points.h"

/* Those of the rows that have the type, or NULL without a label. */
static spat_status choose_type(const spat_dataset *dataset, const char *label, const size_t *rows,
                               size_t n, spat_pool *pool, const bool **out, spat_error *err)
{
    *out = NULL;
    if (!label)
        return SPAT_OK;
    bool *all = SPAT_RAW(pool, spat_dataset_points(dataset)->n, bool),
         *chosen = SPAT_RAW(pool, n, bool);
    spat_status st =
        pool->failed ? spat_no_memory(err) : spat_dataset_type(dataset, label, all, err);
    for (size_t i = 0; st == SPAT_OK && i < n; i++)
        chosen[i] = all[rows[i]];
    *out = chosen;
    return st;
}

static spat_status split(const spat_dataset *dataset, const spat_window *window,
                         const spat_patterns_opts *opts, const spat_context *ctx, spat_pool *pool,
                         spat_patterns *out, spat_error *err)
{
    const spat_points *pts = spat_dataset_points(dataset);
    size_t ngroups = spat_max(spat_dataset_groups(dataset), 1), n = 0;
    size_t *inside = SPAT_RAW(pool, pts->n, size_t), *labels = SPAT_NEW(pool, pts->n, size_t);
    size_t *rows = SPAT_RAW(pool, pts->n, size_t), *starts = SPAT_RAW(pool, ngroups + 1, size_t);
    out->patterns = SPAT_NEW(pool, ngroups, spat_pattern);
    out->rows = SPAT_RAW(pool, ngroups, size_t *);
    spat_status st = pool->failed ? spat_no_memory(err) : spat_sites_check(pts, err);
    for (; st == SPAT_OK && !window && n < pts->n; n++)
        inside[n] = n;
    if (st == SPAT_OK && window)
        st = spat_window_select(window, pts, opts->drop_outside, ctx, inside, &n, err);
    if (st != SPAT_OK)
        return st;
    for (size_t i = 0; pts->group && i < n; i++)
        labels[i] = pts->group[inside[i]];
    spat_order_by_label(labels, n, ngroups, starts, rows);
    for (size_t i = 0; i < n; i++)
        rows[i] = inside[rows[i]];

    const bool *from = NULL, *to = NULL;
    st = choose_type(dataset, opts->from, rows, n, pool, &from, err);
    if (st == SPAT_OK)
        st = choose_type(dataset, opts->to, rows, n, pool, &to, err);
    for (size_t g = 0; st == SPAT_OK && g < ngroups; g++, out->n++) {
        spat_pattern *pattern = &out->patterns[g];
        pattern->from = from ? from + starts[g] : NULL;
        pattern->to = to ? to + starts[g] : NULL;
        out->rows[g] = rows + starts[g];
        st = spat_points_subset(pts, out->rows[g], starts[g + 1] - starts[g], &pattern->pts, err);
    }
    return st;
}

spat_status spat_patterns_split(const spat_dataset *dataset, const spat_window *window,
                                const spat_patterns_opts *opts, const spat_context *ctx,
                                spat_patterns *out, spat_error *err)
{
    *out = (spat_patterns){.storage = spat_pool_detach(&(spat_pool){0})};
    spat_status st = out->storage ? split(dataset, window, opts ? opts : &(spat_patterns_opts){0},
                                          ctx, out->storage, out, err)
                                  : spat_no_memory(err);
    if (st != SPAT_OK)
        spat_patterns_free(out);
    return st;
}

void spat_patterns_free(spat_patterns *patterns)
{
    for (size_t i = 0; i < patterns->n; i++)
        spat_points_free(&patterns->patterns[i].pts);
    spat_pool_free(patterns->storage);
    *patterns = (spat_patterns){0};
}
