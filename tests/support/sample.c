#include "support/sample.h"

#include "support/check.h"

/* The high halves of two steps of Knuth's 64-bit congruential generator. */
uint64_t draw_bits(uint64_t *state)
{
    uint64_t bits = 0;
    for (int half = 0; half < 2; half++) {
        *state = *state * 6364136223846793005U + 1442695040888963407U;
        bits = bits << 32 | *state >> 32;
    }
    return bits;
}

double draw_uniform(uint64_t *state)
{
    return (double)(draw_bits(state) >> 11) * 0x1p-53;
}

size_t draw_below(uint64_t *state, size_t bound)
{
    return (size_t)(draw_uniform(state) * (double)bound);
}

static double draw_coord(sample_spec spec, size_t node, int axis, uint64_t *state)
{
    double u = draw_uniform(state), side = ceil(pow((double)spec.n, 1.0 / spec.dim));
    switch (spec.layout) {
    case CLUSTERED:
        return 4.0 * (double)(node * (size_t)(axis + 1) % 5) + 12 * u / pow(3, (double)(node % 5));
    case LATTICE:
        return fmod(floor((double)node / pow(side, axis)), side);
    case REPEATED:
        return floor(u * side);
    case DATELINE:
        return axis ? 45 + 30 * u : remainder(165 + 30 * u, 360);
    case GLOBE:
        return axis ? asin(2 * u - 1) * 180 / M_PI : 360 * u - 180;
    default:
        return SAMPLE_SIDE * u;
    }
}

static void place_sites(spat_points *pts, sample_spec spec, uint64_t *state)
{
    size_t *nodes = NEW(spec.n, size_t);
    for (size_t i = 0; i < spec.n; i++) {
        size_t j = draw_below(state, i + 1);
        nodes[i] = nodes[j];
        nodes[j] = i;
    }
    for (int d = 0; d < spec.dim; d++) {
        pts->coord[d] = NEW(spec.n, double);
        for (size_t i = 0; i < spec.n; i++)
            pts->coord[d][i] = spec.offset + draw_coord(spec, nodes[i], d, state);
    }
    free(nodes);
}

spat_points sample_make(sample_spec spec, uint64_t seed)
{
    spat_points pts = {.n = spec.n,
                       .dim = spec.dim,
                       .sphere_radius = spec.layout >= DATELINE ? SPAT_EARTH_RADIUS : 0,
                       .value = NEW(spec.n, double),
                       .ncovariates = spec.ncovariates,
                       .covariates =
                           spec.ncovariates ? NEW(spec.ncovariates * spec.n, double) : NULL,
                       .group = spec.ngroups ? NEW(spec.n, size_t) : NULL};
    place_sites(&pts, spec, &seed);
    for (size_t i = 0; i < spec.n; i++) {
        double site[3];
        sample_site(&pts, i, site);
        double x = site[0] - spec.offset, last = site[spec.dim - 1] - spec.offset;
        pts.value[i] = 5 + 0.05 * last + sin(x / 3) + 2 * draw_uniform(&seed);
        for (size_t c = 0; c < spec.ncovariates; c++)
            pts.covariates[i * spec.ncovariates + c] = 10 * draw_uniform(&seed);
        if (pts.group)
            pts.group[i] = draw_below(&seed, spec.ngroups);
    }
    return pts;
}

void sample_free(spat_points *pts)
{
    for (int d = 0; d < 3; d++)
        free(pts->coord[d]);
    free(pts->value);
    free(pts->covariates);
    free(pts->group);
}

void sample_site(const spat_points *pts, size_t i, double site[3])
{
    for (int d = 0; d < 3; d++)
        site[d] = d < pts->dim ? pts->coord[d][i] : 0;
}
