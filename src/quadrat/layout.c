/* The counts of a map. */
#include "quadrat/layout.h"

#include <stdlib.h>

#include "core/report.h"
#include "geom/points.h"
#include "quadrat/counts.h"
#include "quadrat/table.h"

spat_status spat_quadrat_layout_new(const spat_window *window, const spat_quadrat_layout_opts *opts,
                                    spat_quadrat_layout **out, spat_error *err)
{
    spat_quadrat_layout *l = *out = calloc(1, sizeof *l);
    if (!l)
        return spat_no_memory(err);
    l->window = window;
    if (opts)
        l->opts = *opts;
    spat_status st = l->opts.ndiscs ? spat_lay_discs(l, err) : spat_lay_cells(l, err);
    if (st != SPAT_OK) {
        spat_quadrat_layout_free(l);
        *out = NULL;
    }
    return st;
}

void spat_quadrat_layout_free(spat_quadrat_layout *layout)
{
    if (layout)
        spat_pool_release(&layout->pool);
    free(layout);
}

static void describe(const spat_quadrat_layout *l, spat_quadrats *q)
{
    bool is_full =
        l->n == l->ncells && l->window->dim == 2 && l->window->kind != SPAT_WINDOW_SPHERE;
    for (size_t i = 0; is_full && i < l->n; i++)
        is_full = l->area[i] == l->side[0] * l->side[1];
    for (int d = 0; is_full && d < 2; d++) {
        q->cells[d] = l->opts.cells[d];
        q->side[d] = l->side[d];
    }
    q->layout = l;
    q->area = l->area;
}

spat_status spat_quadrats_count(const spat_quadrat_layout *l, const spat_points *pts,
                                const bool *chosen, spat_quadrats *out, spat_error *err)
{
    *out = (spat_quadrats){0};
    spat_status st = spat_sites_check(pts, err);
    if (st == SPAT_OK && pts->dim != l->window->dim)
        st = spat_fail(err, SPAT_EOPTION, "the window is %d-D and the points are %d-D",
                       l->window->dim, pts->dim);
    if (st == SPAT_OK)
        st = spat_quadrats_blank(l->n, out, err);
    if (st != SPAT_OK)
        return st;
    describe(l, out);
    for (size_t i = 0; i < pts->n; i++)
        out->npoints += !chosen || chosen[i];
    if (!l->opts.ndiscs)
        spat_count_in_cells(l, pts, chosen, out->count);
    else if ((st = spat_count_in_discs(l, pts, chosen, out->count, err)) != SPAT_OK)
        spat_quadrats_free(out);
    return st;
}

static spat_status list(spat_analysis *a, spat_error *err)
{
    static const char *const axes[2][3] = {{"x", "y", "z"}, {"lon", "lat"}};
    const spat_quadrats *q = a->quadrats;
    const spat_quadrat_layout *l = q->layout;
    if (!l)
        return spat_fail(err, SPAT_EOPTION, "--counts needs a map");
    spat_table_shape(a, q->n, NULL);
    double *centre[3] = {0};
    for (int d = 0; d < l->window->dim && d < 3; d++)
        centre[d] = spat_add_exact(a, axes[l->window->kind == SPAT_WINDOW_SPHERE][d]);
    double *count = spat_add_exact(a, "count"), *area = spat_add_column(a, "area"),
           *expected = spat_add_column(a, "expected");
    if (a->pool->failed)
        return spat_no_memory(err);
    double intensity = spat_total(q->count, q->n) / spat_total(l->area, q->n);
    for (size_t i = 0; i < q->n; i++) {
        for (int d = 0; d < 3 && centre[d]; d++)
            centre[d][i] = l->centre[d][i];
        count[i] = q->count[i];
        area[i] = l->area[i];
        expected[i] = intensity * area[i];
    }
    return SPAT_OK;
}

spat_status spat_quadrat_list(const spat_quadrats *quadrats, const spat_quadrat_opts *opts,
                              const spat_context *ctx, spat_quadrat_table *out, spat_error *err)
{
    return spat_analyse(list, quadrats, opts, ctx, out, err);
}
