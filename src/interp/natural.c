/* Interpolation on the Delaunay triangulation: by planes, or from natural neighbours. */
#include "core/report.h"
#include "core/threads.h"
#include "geom/cavity.h"
#include "geom/metric.h"
#include "geom/points.h"
#include "interp/interpolator.h"

enum { SITES_PER_TASK = 1024 };

#define THIN 1e-3 /* the width of a hull over its length */

typedef struct {
    spat_delaunay mesh;
    spat_xy *gradients; /* at each site, for the differentiable form */
} surface;

typedef struct {
    spat_cavity at_target, at_site;
} cavities;

/* b of eq. 5.9.55. False if the weighted neighbours are so nearly in line that it holds only along
 * that line. */
static bool fit_gradient(const spat_cavity *c, const double *values, double own, double flatness,
                         spat_xy *b)
{
    double xx = 0, xy = 0, yy = 0;
    spat_xy g = {0, 0};
    for (size_t i = 0; i < c->n; i++) {
        size_t j = c->ring[i];
        spat_xy lag = spat_xy_from(c->centre, c->mesh->site[j]);
        double weight = c->weight[j] / spat_xy_dot(lag, lag);
        xx += weight * lag.x * lag.x;
        xy += weight * lag.x * lag.y;
        yy += weight * lag.y * lag.y;
        g.x += weight * lag.x * (values[j] - own);
        g.y += weight * lag.y * (values[j] - own);
    }
    double determinant = xx * yy - xy * xy; /* the trace is 1 */
    bool spans = determinant > flatness;
    *b = spans ? (spat_xy){(yy * g.x - xy * g.y) / determinant, (xx * g.y - xy * g.x) / determinant}
               : g;
    return spans;
}

/* A tile on the hull has no bound, and so no shares. There the neighbours count alike. */
static spat_xy gradient_in(spat_cavity *c, size_t site, const double *values)
{
    spat_xy b;
    if (!c->mesh->on_hull[site] && spat_cavity_sibson(c) &&
        fit_gradient(c, values, values[site], 1e-8, &b))
        return b;
    for (size_t i = 0; i < c->n; i++)
        c->weight[c->ring[i]] = 1 / (double)c->n;
    fit_gradient(c, values, values[site], 1e-13, &b);
    return b;
}

static void find_gradients(void *job, size_t task, size_t worker)
{
    const spat_interpolator *it = job;
    const surface *s = it->own;
    spat_cavity *c = &((cavities *)it->workers[worker].own)->at_site;
    size_t end = spat_min((task + 1) * SITES_PER_TASK, s->mesh.n);
    for (size_t at = task * SITES_PER_TASK; at < end; at++) {
        size_t site = it->all.row[at];
        spat_cavity_of_site(c, site);
        s->gradients[site] = gradient_in(c, site, it->data->value);
    }
}

/* Eq. 5.9.59, from the value of eq. 5.9.53. Beside a datum that is gone, gradients are new. */
static double blend(const spat_interpolator *it, cavities *both, size_t gone, double continuous)
{
    const surface *s = it->own;
    const spat_cavity *c = &both->at_target;
    const double *values = it->data->value;
    double nearness = 0, tangents = 0, distance = 0, squares = 0;
    for (size_t i = 0; i < c->n; i++) {
        size_t j = c->ring[i];
        spat_xy lag = spat_xy_from(s->mesh.site[j], c->centre), b = s->gradients[j];
        double weight = c->weight[j], d = sqrt(spat_xy_dot(lag, lag));
        if (gone != SPAT_NO_POSITION && weight > 0) {
            spat_cavity_beside(&both->at_site, j, gone, c);
            b = gradient_in(&both->at_site, j, values);
        }
        nearness += weight / d;
        tangents += weight / d * (values[j] + spat_xy_dot(b, lag));
        distance += weight * d;
        squares += weight * d * d;
    }
    double a1 = distance / nearness;
    return (a1 * continuous + squares * tangents / nearness) / (a1 + squares);
}

static spat_outcome interpolate(const spat_interpolator *it, spat_interp_worker *w,
                                const spat_target *target, double *pred)
{
    const spat_delaunay *mesh = &((const surface *)it->own)->mesh;
    cavities *both = w->own;
    spat_cavity *c = &both->at_target;
    bool is_natural = it->opts.method == SPAT_INTERP_NATURAL;
    size_t nearest = spat_neighbour_row(&target->near, 0);
    size_t gone = target->skip == SPAT_NO_POSITION ? SPAT_NO_POSITION : it->all.row[target->skip];
    spat_xy p = spat_delaunay_point(mesh, target->site);
    double d2 = spat_xy_distance2(p, mesh->site[nearest]);
    if (d2 <= mesh->slack * mesh->slack) {
        *pred = it->data->value[nearest];
        return SPAT_PREDICTED;
    }
    if (d2 > 1) /* farther than the sites are from each other */
        return SPAT_TOO_FEW;
    if (gone == SPAT_NO_POSITION)
        spat_cavity_of_point(c, p, nearest, is_natural);
    else
        spat_cavity_of_site(c, gone);
    if (!(is_natural ? spat_cavity_sibson(c) : spat_cavity_barycentric(c)))
        return SPAT_TOO_FEW;
    double sum = 0;
    for (size_t i = 0; i < c->n; i++)
        sum += c->weight[c->ring[i]] * it->data->value[c->ring[i]];
    *pred = it->opts.c1 ? blend(it, both, gone, sum) : sum;
    return SPAT_PREDICTED;
}

static void describe(const spat_interpolator *it, const spat_delaunay *mesh)
{
    double area = 0, diagonal = spat_diagonal(it->data) / mesh->unit;
    for (const spat_triangle *t = mesh->triangles; t && t < mesh->triangles + mesh->ntriangles; t++)
        area += spat_twice_area(mesh->site[t->corner[0]], mesh->site[t->corner[1]],
                                mesh->site[t->corner[2]]) /
                2;
    spat_note(&it->ctx, SPAT_DETAIL, "%zu Delaunay triangle%s", mesh->ntriangles,
              spat_plural(mesh->ntriangles));
    if (area > 0 && area < THIN * diagonal * diagonal)
        spat_note(&it->ctx, SPAT_WARNING,
                  "%s: the sites are nearly on one line, so their triangles are slivers that join "
                  "distant sites; for a transect, name one coordinate with --coords",
                  spat_points_source(it->data));
}

spat_status spat_prepare_mesh(spat_interpolator *it, spat_error *err)
{
    spat_pool *pool = &it->pool;
    surface *s = it->own = SPAT_NEW(pool, 1, surface);
    it->estimate = interpolate;
    it->opts.nmax = 1; /* the walk to a target starts from its nearest site */
    spat_status st = s ? spat_delaunay_build(&s->mesh, it->data, pool, err) : spat_no_memory(err);
    if (st == SPAT_OK)
        st = spat_neighbourhoods_init(it, 0, err);
    for (int w = 0; st == SPAT_OK && w < it->ctx.threads; w++) {
        cavities *both = it->workers[w].own = SPAT_NEW(pool, 1, cavities);
        if (!both || !spat_cavity_init(&both->at_target, &s->mesh, pool) ||
            (it->opts.c1 && !spat_cavity_init(&both->at_site, &s->mesh, pool)))
            st = spat_no_memory(err);
    }
    if (st != SPAT_OK)
        return st;
    describe(it, &s->mesh);
    if (it->opts.c1 && !(s->gradients = SPAT_RAW(pool, s->mesh.n, spat_xy)))
        return spat_no_memory(err);
    if (it->opts.c1)
        spat_parallel(&it->ctx, spat_ceil_div(s->mesh.n, SITES_PER_TASK), find_gradients, it);
    return SPAT_OK;
}
