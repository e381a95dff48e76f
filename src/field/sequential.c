/* Each site in turn is drawn given its nearest data and earlier sites. The order and the weights
 * serve every replicate. Each replicate first draws the trend's coefficients from the distribution
 * of their estimate, and keeps them after its field. */
#include "field/sequential.h"

#include <math.h>
#include <string.h>

#include "core/linalg.h"
#include "core/threads.h"
#include "krige/joint.h"

enum { DEFAULT_NEIGHBOURS = 40, LANES = SPAT_MAX_LANES };

typedef struct {
    spat_ordering ordering;
    spat_sequence sequence;
    size_t *drawn;         /* the sites that are not known */
    const double *columns; /* of the basis, at each known position */
} sequential;

/* With err, the field at a datum is not known, and is drawn if a target is there. */
static size_t list_drawn(const spat_grf *g, size_t *drawn)
{
    size_t n = 0;
    for (size_t i = 0; i < g->targets.n; i++) {
        size_t site = g->site_of_target[i];
        if (site != SPAT_NO_FIELD_SITE && (site >= g->ndata_sites || g->cov.error > 0))
            drawn[site] = 1;
    }
    for (size_t site = 0; site < g->sites.n; site++)
        if (drawn[site])
            drawn[n++] = site;
    return n;
}

static spat_status regress_drawn(const spat_grf *g, sequential *s, size_t n, size_t m,
                                 spat_pool *pool, spat_error *err)
{
    const spat_points *data = &g->data.pts;
    const spat_vecchia vecchia = {&s->ordering, &g->cov, data->n, g->cov.error > 0, g->ctx};
    spat_frame frame;
    spat_points drawn = {0};
    spat_status st = spat_points_subset(&g->sites, s->drawn, n, &drawn, err);
    if (st == SPAT_OK)
        st = spat_ordering_init(&s->ordering, data->n ? data : NULL, &drawn, m,
                                spat_grf_frame(g, &frame), &g->ctx, pool, err);
    spat_points_free(&drawn);
    if (st == SPAT_OK)
        st = spat_sequence_init(&s->sequence, &vecchia, pool, err);
    bool singular = s->sequence.doubtful > 0;
    for (size_t turn = 0; st == SPAT_OK && turn < n; turn++)
        singular |= !(s->sequence.variance[turn] >= 0);
    if (st == SPAT_OK && singular)
        return spat_fail(err, SPAT_ESINGULAR,
                         "the model is too smooth for sites this close; add a small nugget, or use "
                         "another --method");
    return st;
}

static spat_status prepare(spat_grf *g, spat_grf_plan *plan, spat_error *err)
{
    size_t m = g->opts.vecchia ? g->opts.vecchia : DEFAULT_NEIGHBOURS, ndata = g->data.pts.n;
    sequential *s = plan->state = SPAT_NEW(&plan->pool, 1, sequential);
    if (!s || !(s->drawn = SPAT_NEW(&plan->pool, g->sites.n, size_t)))
        return spat_no_memory(err);
    size_t n = list_drawn(g, s->drawn);
    spat_status st = ndata ? spat_grf_prepare_kriger(g, m, err) : SPAT_OK;
    if (st == SPAT_OK && n)
        st = regress_drawn(g, s, n, m, &plan->pool, err);
    if (st != SPAT_OK)
        return st;
    if (ndata) {
        const spat_basis *basis = &g->kriger->joint->basis;
        double *columns = SPAT_RAW(&plan->pool, ndata * basis->ncolumns, double);
        if (!(s->columns = columns))
            return spat_no_memory(err);
        for (size_t row = 0; row < ndata; row++)
            spat_basis_of_row(basis, row, columns + row * basis->ncolumns);
        plan->width += basis->ncolumns - 1;
    }
    if (m + 1 < ndata + n)
        spat_append(plan->approximation, sizeof plan->approximation,
                    "each site is drawn from its %zu nearest data and earlier sites", m);
    plan->together = LANES;
    plan->scratch = s->ordering.n * LANES;
    return SPAT_OK;
}

static double residual_of(const spat_grf *g, size_t row, const double *beta)
{
    const sequential *s = g->plan.state;
    size_t p = g->plan.width - g->sites.n;
    const double *columns = s->columns + row * (p + 1);
    return columns[0] - spat_dot(p, columns + 1, beta);
}

static void start_field(const spat_grf *g, spat_random *stream, double *field, double *lane)
{
    const spat_ordering *o = &((const sequential *)g->plan.state)->ordering;
    double *beta = field + g->sites.n;
    memset(field, 0, g->sites.n * sizeof *field);
    if (g->kriger) {
        const spat_trend *trend = &g->kriger->joint->trend;
        spat_normals(&g->ziggurat, stream, trend->p, beta, 1);
        spat_trend_unwhiten(trend, beta);
        for (size_t j = 0; j < trend->p; j++)
            beta[j] += trend->beta[j];
    }
    for (size_t row = 0; row < g->data.pts.n; row++)
        field[g->site_of_datum[row]] = residual_of(g, row, beta);
    for (size_t at = 0; at < o->nknown; at++)
        lane[at * LANES] = residual_of(g, o->row[at], beta);
    spat_normals(&g->ziggurat, stream, o->n - o->nknown, lane + o->nknown * LANES, LANES);
}

static void draw(const spat_grf *g, const spat_draw *d)
{
    const sequential *s = g->plan.state;
    const spat_ordering *o = &s->ordering;
    memset(d->scratch, 0, o->n * LANES * sizeof *d->scratch);
    for (size_t k = 0; k < d->n; k++)
        start_field(g, &d->streams[k], d->fields + k * g->plan.width, d->scratch + k);
    if (o->n)
        spat_sequence_run(&s->sequence, LANES, d->scratch);
    for (size_t at = o->nknown; at < o->n; at++)
        for (size_t k = 0; k < d->n; k++)
            d->fields[k * g->plan.width + s->drawn[o->row[at]]] = d->scratch[at * LANES + k];
}

void spat_sequential_add_trend(const spat_grf *g, const spat_place *place, const double *fields,
                               size_t n, double *values, size_t stride)
{
    const spat_joint *joint = g->kriger->joint;
    double columns[SPAT_MAX_TERMS + 1];
    spat_basis_at(&joint->basis, place, columns);
    for (size_t k = 0; k < n; k++)
        values[k * stride] += columns[0] + spat_dot(joint->trend.p, columns + 1,
                                                    fields + k * g->plan.width + g->sites.n);
}

const spat_grf_sampler spat_grf_sequential = {"sequential", prepare, draw};
