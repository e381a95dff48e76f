/* The mean squared error of a flat kernel of radius h on a stationary Cox process, from K: Cressie
 * (1993), eq. 8.5.29. Less a constant and over lambda^2, it is (1 / lambda - 2 K(h)) / a + J / a^2,
 * where a = pi h^2, and J integrates the overlap of two such discs t apart against dK(t). */
#include "core/report.h"
#include "core/threads.h"
#include "intensity/estimator.h"
#include "spatial/pattern.h"

enum { STEPS = 8192, LEAST_STEPS = 16 }; /* of K in all, and within the narrowest h */

#define MOST_PAIRS 1e9 /* or a thousand for each point */
#define RATIO 1.02     /* from one h to the next */

/* Of two unit discs, as a share of one. */
static double overlap(double distance)
{
    double half = distance / 2;
    return M_2_PI * (acos(half) - half * sqrt((1 - half) * (1 + half)));
}

/* For h = r[at]. */
static double error_at(const spat_curve *k, size_t at, double intensity)
{
    double shared = k->value[0];
    for (size_t i = 1; i <= 2 * at; i++)
        if (k->value[i] != k->value[i - 1])
            shared += (k->value[i] - k->value[i - 1]) * overlap(((double)i - 0.5) / (double)at);
    return (1 / intensity - 2 * k->value[at] + shared) / (M_PI * k->r[at] * k->r[at]);
}

spat_status spat_bandwidth_score_mse(spat_intensity *e, spat_error *err)
{
    spat_pattern pattern = {.pts = *e->pts};
    pattern.pts.value = pattern.pts.weight = NULL;
    double n = (double)e->pts->n, intensity = n / e->window->measure;
    double neighbours = fmax(MOST_PAIRS / n, 1000);
    const spat_pattern_opts opts = {.rmax = fmin(spat_window_shortest_side(e->window) / 2,
                                                 sqrt(neighbours / (M_PI * intensity))),
                                    .steps = STEPS};
    const spat_context silent = spat_context_silent(&e->ctx);
    spat_curve k;
    spat_status st = spat_pattern_summarise(&pattern, e->window, &opts, NULL, &silent, &k, err);
    spat_smoothness *s = &e->smoothness;
    for (size_t at = LEAST_STEPS; st == SPAT_OK && 2 * at <= STEPS && !isnan(k.value[2 * at]);
         at = (size_t)ceil((double)at * RATIO))
        s->tried[s->ntried++] = (spat_bandwidth_score){
            k.r[at] * spat_flat_shape.spread / e->shape->spread, error_at(&k, at, intensity)};
    spat_curve_free(&k);
    return st;
}
