/* The field on a lattice that extends the targets' grid over the data. A datum between nodes is
 * then drawn given the nodes and the earlier data that are nearest to it. */
#include <math.h>
#include <string.h>

#include "core/threads.h"
#include "field/embedding.h"
#include "field/grf.h"
#include "geom/points.h"
#include "krige/vecchia.h"

/* The share of the sill that keeps a smooth model's regressions on adjacent nodes solvable. */
#define STEADYING 1e-10
#define OFF_GRID ((size_t)-1)

enum { NEIGHBOURS = 63, LANES = SPAT_MAX_LANES };

/* By dimension: how many nodes to each side of a datum may be its neighbours. */
static const int reach[] = {0, 16, 4, 2};

typedef struct {
    spat_grid lattice;
    spat_embedding embedding;
    size_t *node_of_site;
    size_t nloose, *loose; /* the sites that are off the grid */
    size_t nnear, *near;   /* the nodes around them */
    spat_ordering ordering;
    spat_sequence sequence;
} circulant;

/* Finds the nearest node of the grid, continued without end. False unless the site is on it. */
static bool locate(const spat_grid *grid, const spat_points *sites, size_t i, double index[3])
{
    bool on_node = true;
    for (int d = 0; d < grid->dim; d++) {
        double offset = sites->coord[d][i] - grid->first[d];
        double rounding = 1e-12 * (fabs(grid->first[d]) + grid->step[d] * (double)grid->count[d]);
        index[d] = rint(offset / grid->step[d]);
        on_node &= fabs(offset - index[d] * grid->step[d]) <= rounding;
    }
    return on_node;
}

static size_t node_at(const spat_grid *lattice, const double low[3], const double index[3])
{
    size_t node = 0;
    for (int d = lattice->dim; d-- > 0;)
        node = node * lattice->count[d] + (size_t)(index[d] - low[d]);
    return node;
}

/* Sets `low` to the index in the grid of the lattice's first node. */
static spat_status span_sites(const spat_grf *g, circulant *c, double low[3], spat_error *err)
{
    const spat_grid *grid = g->opts.grid;
    double high[3] = {-INFINITY, -INFINITY, -INFINITY}, index[3] = {0}, nodes = 1;
    low[0] = low[1] = low[2] = INFINITY;
    for (size_t i = 0; i < g->sites.n; i++) {
        bool on_node = locate(grid, &g->sites, i, index);
        if (!on_node && i >= g->ndata_sites)
            return spat_fail(err, SPAT_EINVAL, "a target is not a node of the grid");
        c->nloose += !on_node;
        for (int d = 0; d < 3; d++) {
            low[d] = index[d] < low[d] ? index[d] : low[d];
            high[d] = index[d] > high[d] ? index[d] : high[d];
        }
    }
    if (c->nloose && g->must_be_exact)
        return spat_fail(err, SPAT_EINVAL, "some data lie between the nodes");
    for (int d = 0; d < 3; d++)
        nodes *= high[d] - low[d] + 1;
    if (!(nodes <= g->most_nodes))
        return spat_fail(err, SPAT_EINVAL,
                         "the grid, continued over any data, has %.3g nodes, and the limit is %.3g",
                         nodes, g->most_nodes);
    c->lattice = *grid;
    for (int d = 0; d < 3; d++) {
        c->lattice.first[d] += low[d] * grid->step[d];
        c->lattice.count[d] = (size_t)(high[d] - low[d]) + 1;
    }
    return SPAT_OK;
}

static void mark_around(circulant *c, size_t node, bool *is_near)
{
    const size_t *count = c->lattice.count, r = (size_t)reach[c->lattice.dim];
    const size_t at[3] = {node % count[0], node / count[0] % count[1], node / count[0] / count[1]};
    for (size_t z = at[2] - spat_min(at[2], r); z < spat_min(at[2] + r + 1, count[2]); z++)
        for (size_t y = at[1] - spat_min(at[1], r); y < spat_min(at[1] + r + 1, count[1]); y++)
            for (size_t x = at[0] - spat_min(at[0], r); x < spat_min(at[0] + r + 1, count[0]);
                 x++) {
                bool *mark = &is_near[(z * count[1] + y) * count[0] + x];
                c->nnear += !*mark;
                *mark = true;
            }
}

static void place_sites(const spat_grf *g, circulant *c, const double low[3], bool *is_near)
{
    double index[3] = {0};
    for (size_t i = 0, nloose = 0; i < g->sites.n; i++) {
        bool on_node = locate(g->opts.grid, &g->sites, i, index);
        size_t node = node_at(&c->lattice, low, index);
        c->node_of_site[i] = on_node ? node : OFF_GRID;
        if (on_node)
            continue;
        c->loose[nloose++] = i;
        mark_around(c, node, is_near);
    }
}

static spat_status regress_loose(const spat_grf *g, circulant *c, const bool *is_near,
                                 spat_pool *pool, spat_error *err)
{
    const spat_grid *lattice = &c->lattice;
    spat_points nodes = {.dim = lattice->dim}, loose = {0};
    c->near = SPAT_RAW(pool, c->nnear, size_t);
    for (int d = 0; d < nodes.dim; d++)
        nodes.coord[d] = SPAT_RAW(pool, c->nnear, double);
    if (pool->failed)
        return spat_no_memory(err);
    for (size_t node = 0; nodes.n < c->nnear; node++) {
        if (!is_near[node])
            continue;
        size_t rest = node;
        for (int d = 0; d < nodes.dim; rest /= lattice->count[d++])
            nodes.coord[d][nodes.n] =
                lattice->first[d] + lattice->step[d] * (double)(rest % lattice->count[d]);
        c->near[nodes.n++] = node;
    }
    spat_frame frame;
    spat_covariance smooth = g->cov;
    smooth.nugget = STEADYING * smooth.sill;
    const spat_vecchia vecchia = {&c->ordering, &smooth, 0, false, g->ctx};
    spat_status st = spat_points_subset(&g->sites, c->loose, c->nloose, &loose, err);
    if (st == SPAT_OK)
        st = spat_ordering_init(&c->ordering, &nodes, &loose, NEIGHBOURS, spat_grf_frame(g, &frame),
                                &g->ctx, pool, err);
    spat_points_free(&loose);
    if (st == SPAT_OK)
        st = spat_sequence_init(&c->sequence, &vecchia, pool, err);
    for (size_t turn = 0; st == SPAT_OK && turn < c->nloose; turn++)
        if (!(c->sequence.variance[turn] > 0))
            return spat_fail(err, SPAT_ESINGULAR, "the model is too smooth for data between nodes");
    return st;
}

static spat_status prepare(spat_grf *g, spat_grf_plan *plan, spat_error *err)
{
    if (!g->opts.grid || g->cov.sphere_radius > 0 || !g->cov.bounded)
        return spat_fail(err, SPAT_EOPTION, "it %s; use cholesky or sequential",
                         !g->opts.grid    ? "needs targets on a grid"
                         : g->cov.bounded ? "cannot do longitude and latitude"
                                          : "cannot do lin and pow");
    circulant *c = plan->state = SPAT_NEW(&plan->pool, 1, circulant);
    double low[3];
    spat_status st = c ? span_sites(g, c, low, err) : spat_no_memory(err);
    /* In the embedding a nugget lifts every eigenvalue, but it would blur the nodes around data. */
    plan->lacks_nugget = g->ndata_sites > 0;
    if (st == SPAT_OK)
        st = spat_embedding_init(&c->embedding, &g->cov, !plan->lacks_nugget, &c->lattice,
                                 g->most_nodes, &g->ctx, &plan->pool, err);
    if (st != SPAT_OK)
        return st;
    c->node_of_site = SPAT_RAW(&plan->pool, g->sites.n, size_t);
    c->loose = SPAT_RAW(&plan->pool, c->nloose, size_t);
    bool *is_near = SPAT_NEW(&plan->pool, spat_grid_size(&c->lattice), bool);
    if (plan->pool.failed)
        return spat_no_memory(err);
    place_sites(g, c, low, is_near);
    if (c->nloose && g->cov.sill > 0) {
        st = regress_loose(g, c, is_near, &plan->pool, err);
        spat_append(plan->approximation, sizeof plan->approximation,
                    "the field at %zu site%s of data between nodes is drawn from the %zu nearest "
                    "nodes and data",
                    c->nloose, spat_plural(c->nloose), c->ordering.m);
    }
    plan->scratch = c->ordering.n * LANES + spat_embedding_scratch(&c->embedding);
    return st;
}

static void draw(const spat_grf *g, const spat_draw *d)
{
    const circulant *c = g->plan.state;
    const spat_ordering *o = &c->ordering;
    const double *nodes = spat_embedding_draw(&c->embedding, d->streams, d->scratch + o->n * LANES);
    for (size_t i = 0; i < g->sites.n; i++)
        d->fields[i] = c->node_of_site[i] == OFF_GRID ? 0 : nodes[c->node_of_site[i]];
    if (o->n == 0)
        return;
    memset(d->scratch, 0, o->n * LANES * sizeof *d->scratch);
    for (size_t at = 0; at < o->nknown; at++)
        d->scratch[at * LANES] = nodes[c->near[o->row[at]]];
    spat_normals(&g->ziggurat, d->streams, c->nloose, d->scratch + o->nknown * LANES, LANES);
    spat_sequence_run(&c->sequence, LANES, d->scratch);
    for (size_t at = o->nknown; at < o->n; at++)
        d->fields[c->loose[o->row[at]]] = d->scratch[at * LANES];
}

const spat_grf_sampler spat_grf_circulant = {"circulant", prepare, draw};
