/* Turning bands in three dimensions, where a line needs the covariance d/dh (h C(h)): Cressie
 * (1993), section 3.6.1. Each line is cut into equal bands, and each band holds one profile with a
 * random sign, so the line's covariance is the profile's autocorrelation, with no discretisation.
 * A ramp gives 1 - 3h + 2h^3, for sph, and t exp(-2t^2) gives (1 - 2h^2) exp(-h^2), for gau. The
 * other families mix these over the width. */
#include <math.h>
#include <string.h>

#include "core/variates.h"
#include "field/lines.h"

#define HUMP_WIDTH 6.0 /* in ranges; at the ends the profile is 1e-7 of its height */
#define GOLDEN_TURN 0.6180339887498949

static bool has_ramps(const spat_ingredient *own)
{
    return (own->mixture == SPAT_MIX_BALLS && own->shape == 3) ||
           (own->mixture == SPAT_MIX_MATERN && own->shape == 0.5);
}

/* exp(-h) is the mean of sph over ranges a with the density a (1 + a) exp(-a) / 3. */
static double draw_width(const spat_ingredient *own, spat_random *random)
{
    if (!has_ramps(own))
        return HUMP_WIDTH / spat_lines_gaussian_scale(own, random);
    if (own->mixture == SPAT_MIX_BALLS)
        return 1;
    return spat_random_gamma(random, spat_random_below(random, 3) ? 3 : 2);
}

static void add_bands(bool ramps, uint64_t key, size_t n, const double *periods, double sd,
                      double *field)
{
    double height = sd * (ramps ? sqrt(12) : HUMP_WIDTH * sqrt(16 * HUMP_WIDTH / sqrt(M_PI)));
    const double signed_height[2] = {height, -height};
    for (size_t i = 0; i < n; i++) {
        double band = spat_nearest_whole(periods[i]), t = periods[i] - band;
        double profile = ramps ? t : t * exp(-2 * HUMP_WIDTH * HUMP_WIDTH * t * t);
        field[i] += signed_height[spat_mix(key + (uint64_t)(int64_t)band) >> 63] * profile;
    }
}

/* The directions follow a spiral over a hemisphere, shifted so that on average they are uniform. */
static void add_structure(const spat_grf *g, const spat_draw *d, const spat_ingredient *own)
{
    const spat_lines *lines = g->plan.state;
    double rise = spat_random_uniform(d->streams), turn = spat_random_uniform(d->streams);
    for (size_t line = 0; line < lines->nlines; line++) {
        double up = ((double)line + rise) / (double)lines->nlines, level = sqrt(1 - up * up);
        double angle = 2 * M_PI * (turn + GOLDEN_TURN * (double)line);
        double width = draw_width(own, d->streams), gradient[3] = {0};
        const double along[3] = {level * cos(angle) / width, level * sin(angle) / width,
                                 up / width};
        spat_lines_add_gradient(own, along, gradient);
        spat_lines_project(lines, gradient, d->streams, g->sites.n, d->scratch);
        add_bands(has_ramps(own), spat_random_bits(d->streams), g->sites.n, d->scratch,
                  sqrt(own->sill / (double)lines->nlines), d->fields);
    }
}

static spat_status prepare(spat_grf *g, spat_grf_plan *plan, spat_error *err)
{
    spat_status st = spat_lines_prepare(g, plan, err);
    const spat_lines *lines = plan->state;
    for (size_t i = 0; st == SPAT_OK && i < lines->n; i++) {
        const spat_ingredient *own = &lines->ingredients[i];
        if (own->is_factor || (own->mixture > SPAT_MIX_CAUCHY && !has_ramps(own)))
            return spat_fail(err, SPAT_EOPTION, "it cannot do %s; use spectral or another --method",
                             own->is_factor ? "a product of structures" : own->name);
    }
    return st;
}

static void draw(const spat_grf *g, const spat_draw *d)
{
    const spat_lines *lines = g->plan.state;
    memset(d->fields, 0, g->sites.n * sizeof *d->fields);
    for (size_t i = 0; i < lines->n; i++)
        add_structure(g, d, &lines->ingredients[i]);
}

const spat_grf_sampler spat_grf_bands = {"bands", prepare, draw};
