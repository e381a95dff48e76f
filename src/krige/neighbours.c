/* A kriger's searches, one for each variable. A datum's position is that in its variable's tree,
 * after all those of the variables before. */
#include <math.h>
#include <string.h>

#include "core/report.h"
#include "geom/metric.h"
#include "krige/kriger.h"
#include "model/frame.h"

static spat_search_rule rule_of(const spat_kriging *setup, const spat_krige_opts *opts,
                                spat_frame *frame)
{
    spat_search_rule rule = {opts->nmax ? opts->nmax : SPAT_MAX_NEIGHBOURS + 1,
                             opts->radius > 0 ? opts->radius : INFINITY, opts->sectors, NULL, 0};
    bool follows = opts->search == SPAT_SEARCH_ELLIPSE ||
                   (opts->search == SPAT_SEARCH_RANKED && (opts->nmax || opts->vecchia));
    double least_ratio = !follows ? 1
                                  : (opts->vecchia ? spat_model_near_frame : spat_model_frame)(
                                        setup->model, setup->variables, frame);
    if (least_ratio < 1) {
        rule.frame = frame;
        rule.frame_stretch = opts->search == SPAT_SEARCH_RANKED ? 1 / least_ratio : 0;
    }
    return rule;
}

static bool list_by_position(spat_kriger *k)
{
    const spat_points *data = k->field.data;
    size_t *rows = k->nvariables > 1 ? SPAT_RAW(&k->pool, data->n, size_t) : k->searches->tree.row;
    k->ordered = k->is_local ? spat_pool_raw(&k->pool, data->n, sizeof *k->ordered) : NULL;
    k->row_at = rows;
    for (size_t v = 0; !k->pool.failed && v < k->nvariables; v++)
        for (size_t at = k->starts[v]; at < k->starts[v + 1]; at++) {
            const spat_search *search = &k->searches[v];
            rows[at] = k->starts[v] + search->tree.row[at - k->starts[v]];
            if (!k->is_local)
                continue;
            spat_kdtree_site(&search->tree, at - k->starts[v], k->ordered[at]);
            if (search->rule.frame)
                spat_site_of(data, rows[at], k->ordered[at]);
            k->ordered[at][3] = k->field.value[rows[at]];
        }
    return !k->pool.failed;
}

spat_status spat_krige_prepare_search(spat_kriger *k, const spat_kriging *setup,
                                      const spat_krige_opts *opts, spat_error *err)
{
    spat_frame frame;
    const spat_search_rule rule = rule_of(setup, opts, &frame);
    k->nmin = spat_max(opts->nmin, 1);
    k->is_local =
        opts->radius > 0 || opts->sectors ||
        (k->nmin >= k->variables->n && !opts->vecchia && (opts->nmin || k->nvariables == 1));
    for (size_t v = 0; v < k->nvariables; v++) {
        k->is_local |= opts->nmax && opts->nmax < k->variables[v].n;
        k->most += spat_min(rule.nmax, k->variables[v].n);
        if (!spat_search_init(&k->searches[v], &k->variables[v], &rule, &k->ctx, &k->pool))
            return spat_no_memory(err);
    }
    k->most = k->is_local ? k->most : k->field.data->n;
    return list_by_position(k) ? SPAT_OK : spat_no_memory(err);
}

size_t spat_krige_withheld(const spat_kriger *k, size_t variable, const double site[3], size_t skip)
{
    if (variable == 0 || skip == SPAT_NO_POSITION)
        return skip;
    return k->whole_sites ? spat_search_exact(&k->searches[variable], site) : SPAT_NO_POSITION;
}

static bool prepare_worker(const spat_kriger *k, spat_krige_worker *w)
{
    w->positions = SPAT_RAW(&w->pool, k->most, size_t);
    for (size_t v = 0; v < k->nvariables; v++)
        w->searchers[v] = spat_searcher_new(&k->searches[v], &w->pool);
    return !w->pool.failed;
}

size_t spat_krige_neighbours(const spat_kriger *k, spat_krige_worker *w, const spat_place *place,
                             size_t skip, const size_t **positions)
{
    if (w->pool.failed || (!w->positions && !prepare_worker(k, w))) {
        w->status = spat_no_memory(&w->error);
        return 0;
    }
    double site[3];
    spat_site_from(k->field.cov.sphere_radius, place->coords, site);
    size_t n = spat_search_around(w->searchers[0], site, skip, positions);
    if (n < k->nmin)
        return 0;
    if (k->nvariables > 1)
        *positions = memcpy(w->positions, *positions, n * sizeof **positions);
    for (size_t v = 1; v < k->nvariables; v++) {
        const size_t *own;
        size_t count =
            spat_search_around(w->searchers[v], site, spat_krige_withheld(k, v, site, skip), &own);
        for (size_t i = 0; i < count; i++)
            w->positions[n++] = k->starts[v] + own[i];
    }
    if (n > SPAT_MAX_NEIGHBOURS)
        w->status = spat_fail(&w->error, SPAT_EINVAL,
                              "a target has more than %d neighbours; limit them with --nmax",
                              SPAT_MAX_NEIGHBOURS);
    return n > SPAT_MAX_NEIGHBOURS ? 0 : n;
}
