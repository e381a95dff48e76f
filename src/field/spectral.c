/* Cosines whose frequencies are drawn from the model's spectrum: Cressie (1993), section 3.6.1. */
#include <gsl/gsl_sf_bessel.h>
#include <math.h>
#include <string.h>

#include "core/variates.h"
#include "field/lines.h"

static double cauchy_variate(spat_random *random)
{
    return tan(M_PI * (spat_random_uniform(random) - 0.5));
}

/* For balls of unit diameter, half the frequency has a density in proportion to J(u)^2 / u, where
 * J is of order dimension / 2. That is below 1.25 / (1 + u^2) in each dimension up to 5. */
static double ball_frequency(double dimension, spat_random *random)
{
    for (;;) {
        double u = fabs(cauchy_variate(random));
        gsl_sf_result j;
        if (gsl_sf_bessel_Jnu_e(dimension / 2, u, &j) == 0 &&
            1.25 * u * spat_random_uniform(random) < j.val * j.val * (1 + u * u))
            return 2 * u;
    }
}

/* In radians per range. A field in fewer dimensions is a section of one in more. */
static void draw_frequency(const spat_ingredient *own, spat_random *random, double frequency[5])
{
    int dim = own->mixture == SPAT_MIX_BALLS ? (int)own->shape : 3;
    double length2 = 0;
    for (int d = 0; d < dim; d++) {
        frequency[d] = own->mixture == SPAT_MIX_SEPARABLE ? cauchy_variate(random)
                                                          : spat_random_normal(random);
        length2 += frequency[d] * frequency[d];
    }
    double scale = 1;
    if (own->mixture == SPAT_MIX_BALLS)
        scale = ball_frequency(own->shape, random) / sqrt(length2 + 1e-300);
    else if (own->mixture == SPAT_MIX_WAVE)
        scale = 1 / sqrt(length2);
    else if (own->mixture != SPAT_MIX_SEPARABLE)
        scale = M_SQRT2 * spat_lines_gaussian_scale(own, random);
    for (int d = 0; d < dim; d++)
        frequency[d] *= scale;
}

/* cos 2x = 1 - 2 sin^2 x, and Taylor's series gives the sine to 1e-11 within a right angle. */
static void add_cosine(size_t n, const double *periods, double amplitude, double *field)
{
#pragma omp simd
    for (size_t i = 0; i < n; i++) {
        double x = M_PI * (periods[i] - spat_nearest_whole(periods[i])), u = x * x;
        double tail = -1 / 39916800.0 + u * (1 / 6227020800.0 - u * (1 / 1307674368000.0));
        tail = 1 / 120.0 + u * (-1 / 5040.0 + u * (1 / 362880.0 + u * tail));
        double sine = x * (1 + u * (-1 / 6.0 + u * tail));
        field[i] += amplitude * (1 - 2 * sine * sine);
    }
}

/* The frequency of a product of structures is the sum of theirs. */
static void add_wave(const spat_grf *g, const spat_draw *d, size_t first, size_t end)
{
    const spat_lines *lines = g->plan.state;
    double gradient[3] = {0}, sill = 1;
    for (size_t i = first; i < end; i++) {
        double frequency[5] = {0};
        draw_frequency(&lines->ingredients[i], d->streams, frequency);
        spat_lines_add_gradient(&lines->ingredients[i], frequency, gradient);
        sill *= lines->ingredients[i].sill;
    }
    for (int axis = 0; axis < 3; axis++)
        gradient[axis] /= 2 * M_PI;
    spat_lines_project(lines, gradient, d->streams, g->sites.n, d->scratch);
    add_cosine(g->sites.n, d->scratch, sqrt(2 * sill / (double)lines->nlines), d->fields);
}

static void draw(const spat_grf *g, const spat_draw *d)
{
    const spat_lines *lines = g->plan.state;
    memset(d->fields, 0, g->sites.n * sizeof *d->fields);
    for (size_t first = 0, end; first < lines->n; first = end) {
        for (end = first + 1; end < lines->n && lines->ingredients[end].is_factor;)
            end++;
        for (size_t line = 0; line < lines->nlines; line++)
            add_wave(g, d, first, end);
    }
}

const spat_grf_sampler spat_grf_spectral = {"spectral", spat_lines_prepare, draw};
