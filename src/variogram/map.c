/* The variogram by lag vector. */
#include <math.h>
#include <stdlib.h>

#include "core/report.h"
#include "geom/metric.h"
#include "variogram/setup.h"

typedef struct {
    const spat_kernels *kernels;
    int dim;
    double width, slack, upper2;
    size_t half; /* cells on each side of the centre */
} map_shape;

/* A cell holds its edge that is farther from zero. False if the lag is off the map. */
static bool cell_of(const map_shape *shape, const spat_pair_row *row, size_t j, size_t *cell)
{
    *cell = 0;
    for (int d = shape->dim; d-- > 0;) {
        double lag = row->lag[d][j], cells = (fabs(lag) - shape->slack) / shape->width + 0.5;
        if (cells >= (double)shape->half + 1)
            return false;
        size_t steps = (size_t)(int)cells;
        *cell =
            *cell * (2 * shape->half + 1) + (lag < 0 ? shape->half - steps : shape->half + steps);
    }
    return true;
}

static void add_by_cell(const void *user, const spat_pair_rule *rule, const spat_tile *a,
                        const spat_tile *b, double *sums)
{
    const map_shape *shape = user;
    spat_pair_row row;
    for (size_t i = 0; i < a->n; i++) {
        shape->kernels->pair_row(rule, a, i, b, &row);
        for (size_t j = 0, cell; j < b->n; j++) {
            if (row.d2[j] > shape->upper2 || !cell_of(shape, &row, j, &cell))
                continue;
            sums[3 * cell] += 1;
            sums[3 * cell + 1] += row.dist[j];
            sums[3 * cell + 2] += row.statistic[j];
        }
    }
}

static spat_status lay_out(const spat_vgram_setup *s, map_shape *shape, spat_grid *cells,
                           spat_error *err)
{
    const spat_vgram_opts *o = &s->opts;
    if (o->nbreaks || o->nazimuths || o->ndips || o->boxes || o->estimator > SPAT_VGRAM_ROBUST)
        return spat_fail(err, SPAT_EOPTION,
                         "--map takes the classical or robust estimator, and none of --breaks, "
                         "--azimuth, --dip and --boxes");
    int dim = s->pts->dim;
    double width = s->breaks[0], half = floor(s->breaks[s->nclasses - 1] / width + 1e-9);
    if (pow(2 * half + 1, dim) > SPAT_MAX_MAP_CELLS)
        return spat_fail(err, SPAT_EOPTION,
                         "the map has %.3g cells, and the limit is %.0e; use "
                         "fewer --lags",
                         pow(2 * half + 1, dim), SPAT_MAX_MAP_CELLS);
    double corner =
        spat_chord(s->pts->sphere_radius, sqrt(dim) * (half + 0.51) * width) + 2 * s->slack;
    *shape =
        (map_shape){s->kernels, dim, width, s->slack, fmin(corner * corner, 1e280), (size_t)half};
    *cells = (spat_grid){.dim = dim, .count = {1, 1, 1}};
    for (int d = 0; d < dim; d++) {
        cells->first[d] = -half * width;
        cells->step[d] = width;
        cells->count[d] = 2 * shape->half + 1;
    }
    return SPAT_OK;
}

spat_status spat_vgram_fill_map(const spat_vgram_setup *s, const spat_pair_totals *totals,
                                spat_vgram *out, spat_error *err)
{
    size_t n = out->n = spat_grid_size(&out->cells);
    if (!(out->lags = calloc(n, sizeof *out->lags)))
        return spat_no_memory(err);
    for (size_t cell = 0; cell < n; cell++) { /* a pair belongs to both h and -h */
        spat_pair_totals both = totals[cell], mirror = totals[n - 1 - cell];
        if (cell != n / 2)
            both = (spat_pair_totals){both.count + mirror.count, both.dist + mirror.dist,
                                      both.statistic + mirror.statistic};
        out->lags[cell] = spat_vgram_lag(s, s->directions, both);
    }
    return SPAT_OK;
}

spat_status spat_vgram_by_cell(spat_vgram_setup *s, spat_vgram *out, spat_error *err)
{
    map_shape shape;
    spat_status st = lay_out(s, &shape, &out->cells, err);
    if (st != SPAT_OK)
        return st;
    const spat_summation how = {spat_grid_size(&out->cells), 1, shape.upper2, add_by_cell, &shape};
    spat_pair_totals *totals = NULL;
    if (s->portion)
        st = spat_vgram_send_plan(s, out, how.nslots, err);
    if (st == SPAT_OK)
        st = spat_vgram_sum(s, &how, s->portion ? NULL : &totals, err);
    return st == SPAT_OK && totals ? spat_vgram_fill_map(s, totals, out, err) : st;
}
