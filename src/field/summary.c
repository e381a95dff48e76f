/* Moments and exceedances at each target, by Welford's updates in the order of the replicates. */
#include <math.h>
#include <string.h>

#include "field/grf.h"

typedef struct {
    size_t n, nlevels;
    const double *levels;
    double *layers, count;
} summary;

static spat_status add(void *user, uint64_t replicate, const double *values, spat_error *err)
{
    (void)replicate, (void)err;
    summary *s = user;
    double *mean = s->layers, *squares = mean + s->n, share = 1 / ++s->count;
#pragma omp simd
    for (size_t i = 0; i < s->n; i++) {
        double deviation = values[i] - mean[i];
        mean[i] += deviation * share;
        squares[i] += deviation * (values[i] - mean[i]);
    }
    for (size_t level = 0; level < s->nlevels; level++) {
        double *above = s->layers + (2 + level) * s->n;
        for (size_t i = 0; i < s->n; i++)
            above[i] += values[i] > s->levels[level];
    }
    return SPAT_OK;
}

spat_status spat_grf_summarise(spat_grf *g, const spat_grf_request *request, const double *levels,
                               size_t nlevels, double *layers, spat_error *err)
{
    size_t n = request->rows ? request->nrows : g->targets.n;
    summary s = {n, nlevels, levels, layers, 0};
    memset(layers, 0, (2 + nlevels) * n * sizeof *layers);
    spat_status st = spat_grf_each(g, request, add, &s, err);
    for (size_t i = 0; i < n; i++) {
        layers[i] = s.count > 0 ? layers[i] : NAN;
        layers[n + i] = s.count > 1 ? sqrt(layers[n + i] / (s.count - 1)) : NAN;
        for (size_t layer = 2; layer < 2 + nlevels; layer++)
            layers[layer * n + i] = isnan(layers[i]) ? NAN : layers[layer * n + i] / s.count;
    }
    return st;
}
