#include "design/plots.h"

#include <stdlib.h>
#include <string.h>

#include "core/order.h"
#include "core/report.h"
#include "geom/points.h"

#define GAP 1.5 /* steps: a missing plot or an alley */

typedef struct {
    size_t group, row;
    double across, along;
} plot;

typedef struct {
    const spat_points *sites;
    plot *sorted;
    double *steps;
    size_t *places[2]; /* of each row, when sorted along each axis */
} survey;

static int compare_plots(const void *first, const void *second)
{
    const plot *a = first, *b = second;
    if (a->group != b->group)
        return a->group < b->group ? -1 : 1;
    if (a->across != b->across)
        return a->across < b->across ? -1 : 1;
    if (a->along != b->along)
        return a->along < b->along ? -1 : 1;
    return a->row < b->row ? -1 : a->row > b->row;
}

static void sort_along(const survey *s, int axis)
{
    const spat_points *pts = s->sites;
    for (size_t i = 0; i < pts->n; i++)
        s->sorted[i] = (plot){pts->group ? pts->group[i] : 0, i,
                              pts->dim > 1 ? pts->coord[1 - axis][i] : 0, pts->coord[axis][i]};
    qsort(s->sorted, pts->n, sizeof *s->sorted, compare_plots);
    for (size_t at = 0; at < pts->n; at++)
        s->places[axis][s->sorted[at].row] = at;
}

static bool continues_line(const plot *p)
{
    return p->group == p[-1].group && p->across == p[-1].across;
}

static spat_status find_borders(spat_plots *plots, const survey *s, size_t kind, spat_error *err)
{
    const plot *end = s->sorted + plots->n;
    size_t nsteps = 0;
    for (const plot *p = s->sorted + 1; p < end; p++)
        if (continues_line(p) && (s->steps[nsteps++] = p->along - p[-1].along) == 0)
            return spat_fail(err, SPAT_EINVAL,
                             "%s: lines %zu and %zu are the same plot; part them with --by",
                             spat_points_source(s->sites), spat_points_line(s->sites, p[-1].row),
                             spat_points_line(s->sites, p->row));
    double reach = nsteps ? GAP * spat_median(s->steps, nsteps) : 0;
    for (const plot *p = s->sorted + 1; p < end; p++)
        if (continues_line(p) && p->along - p[-1].along < reach)
            plots->borders[plots->nborders++] = (spat_border){p[-1].row, p->row, kind};
    return SPAT_OK;
}

static void consider_order(spat_plots *plots, size_t *place)
{
    size_t band = 0;
    for (const spat_border *b = plots->borders; b < plots->borders + plots->nborders; b++)
        band = spat_max(band, place[b->b] - place[b->a]); /* b is the later along either axis */
    if (!plots->place || band < plots->band) {
        plots->place = place;
        plots->band = band;
    }
}

static spat_status check_neighbours(const spat_plots *plots, const survey *s,
                                    const spat_context *ctx, spat_error *err)
{
    double *joined = memset(s->steps, 0, plots->n * sizeof *joined);
    size_t alone = 0, of_kind[2] = {0, 0};
    for (const spat_border *b = plots->borders; b < plots->borders + plots->nborders; b++) {
        joined[b->a] = joined[b->b] = 1;
        of_kind[b->kind]++;
    }
    for (size_t i = 0; i < plots->n; i++)
        alone += joined[i] == 0;
    if (2 * alone > plots->n || !of_kind[0] || !of_kind[plots->nkinds - 1])
        return spat_fail(err, SPAT_EINVAL,
                         "%s: most plots have no neighbour along the axes of --along; --papadakis "
                         "needs plots in rows or columns, so give their numbers with -c",
                         spat_points_source(s->sites));
    if (alone)
        spat_note(ctx, SPAT_WARNING, "%s: %zu plot%s no neighbour", spat_points_source(s->sites),
                  alone, alone == 1 ? " has" : "s have");
    return SPAT_OK;
}

spat_status spat_plots_init(spat_plots *plots, const spat_points *sites, spat_along along,
                            const spat_context *ctx, spat_pool *pool, spat_error *err)
{
    size_t n = sites->n;
    if (sites->dim > 2 || (sites->dim == 1 && along >= SPAT_ALONG_Y))
        return spat_fail(err, SPAT_EOPTION,
                         "--papadakis takes 1 or 2 --coords, and --along y or each takes 2");
    *plots = (spat_plots){.n = n,
                          .nkinds = along == SPAT_ALONG_EACH ? 2 : 1,
                          .borders = SPAT_RAW(pool, 2 * n, spat_border)};
    const survey s = {sites,
                      SPAT_RAW(pool, n, plot),
                      SPAT_RAW(pool, n, double),
                      {SPAT_RAW(pool, n, size_t), SPAT_RAW(pool, n, size_t)}};
    spat_status st = pool->failed ? spat_no_memory(err) : SPAT_OK;
    int first = along == SPAT_ALONG_Y, last = along != SPAT_ALONG_X && sites->dim == 2;
    for (int axis = first; st == SPAT_OK && axis <= last; axis++) {
        sort_along(&s, axis);
        st = find_borders(plots, &s, plots->nkinds > 1 ? (size_t)axis : 0, err);
    }
    for (int axis = first; st == SPAT_OK && axis <= last; axis++)
        consider_order(plots, s.places[axis]);
    return st == SPAT_OK ? check_neighbours(plots, &s, ctx, err) : st;
}

static size_t first_of(size_t *earlier, size_t i)
{
    while (earlier[i] != i) {
        earlier[i] = earlier[earlier[i]];
        i = earlier[i];
    }
    return i;
}

bool spat_plots_strips(const spat_plots *plots, spat_factor *strips, spat_pool *pool)
{
    size_t *earlier = SPAT_RAW(pool, plots->n, size_t), *level = SPAT_RAW(pool, plots->n, size_t);
    const char **levels = SPAT_RAW(pool, plots->n, const char *);
    *strips = (spat_factor){"strip", 0, levels, level};
    if (pool->failed)
        return false;
    for (size_t i = 0; i < plots->n; i++)
        earlier[i] = i;
    for (const spat_border *b = plots->borders; b < plots->borders + plots->nborders; b++) {
        size_t one = first_of(earlier, b->a), other = first_of(earlier, b->b);
        earlier[spat_max(one, other)] = spat_min(one, other);
    }
    for (size_t i = 0; i < plots->n; i++) {
        level[i] = earlier[i] == i ? strips->nlevels : level[earlier[i]];
        if (earlier[i] != i)
            continue;
        char number[24] = "";
        spat_append(number, sizeof number, "%zu", strips->nlevels + 1);
        levels[strips->nlevels++] = spat_pool_string(pool, number);
    }
    return !pool->failed;
}
