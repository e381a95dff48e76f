#include "field/lines.h"

#include <math.h>
#include <string.h>

#include "core/variates.h"
#include "geom/metric.h"
#include "geom/points.h"
#include "model/model.h"

/* More periods than this across the sites would leave no digits for the phase. A finer process is
 * slowed to it, which matters only at lags of this fraction of the extent. */
#define MOST_PERIODS 1e11

enum { DEFAULT_LINES = 1000 };

/* A shape of 0 is the structure's own. */
static const struct {
    const char *name;
    spat_mixture mixture;
    double shape;
} recipes[] = {
    {"gau", SPAT_MIX_GAUSSIAN, 1}, {"exp", SPAT_MIX_MATERN, 0.5}, {"bes", SPAT_MIX_MATERN, 1},
    {"mat", SPAT_MIX_MATERN, 0},   {"rq", SPAT_MIX_CAUCHY, 1},    {"cau", SPAT_MIX_CAUCHY, 0},
    {"tent", SPAT_MIX_BALLS, 1},   {"cir", SPAT_MIX_BALLS, 2},    {"sph", SPAT_MIX_BALLS, 3},
    {"pen", SPAT_MIX_BALLS, 5},    {"hol", SPAT_MIX_WAVE, 1},     {"sep", SPAT_MIX_SEPARABLE, 1}};

static spat_status add_ingredient(spat_lines *lines, const spat_structure *s, spat_error *err)
{
    size_t r = 0, nrecipes = sizeof recipes / sizeof *recipes;
    while (r < nrecipes && strcmp(recipes[r].name, s->family->name) != 0)
        r++;
    if (r == nrecipes)
        return spat_fail(err, SPAT_EOPTION, "it cannot do %s; use cholesky or sequential",
                         s->family->name);
    spat_ingredient *own = &lines->ingredients[lines->n++];
    *own =
        (spat_ingredient){.name = recipes[r].name,
                          .mixture = recipes[r].mixture,
                          .shape = recipes[r].shape > 0 ? recipes[r].shape : s->param[SPAT_SHAPE],
                          .sill = s->param[SPAT_PSILL],
                          .is_factor = s->is_factor};
    double map[3][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    if (!spat_structure_is_isotropic(s) || s->family->city_block)
        spat_structure_map(s, map);
    for (int i = 0; i < 9; i++)
        own->map[i / 3][i % 3] = map[i / 3][i % 3] / s->param[SPAT_RANGE];
    return SPAT_OK;
}

spat_status spat_lines_prepare(spat_grf *g, spat_grf_plan *plan, spat_error *err)
{
    if (g->cov.sphere_radius > 0)
        return spat_fail(err, SPAT_EOPTION,
                         "it cannot do longitude and latitude; use cholesky or sequential");
    spat_lines *lines = plan->state = SPAT_NEW(&plan->pool, 1, spat_lines);
    if (!lines)
        return spat_no_memory(err);
    spat_status st = SPAT_OK;
    for (const spat_structure *s = g->model->structures;
         st == SPAT_OK && s < g->model->structures + g->model->n; s++)
        if (s->family->semivariance)
            st = add_ingredient(lines, s, err);
    const spat_box box = spat_points_bounds(&g->sites);
    for (int d = 0; st == SPAT_OK && d < 3; d++) {
        double *offsets = lines->offsets[d] = SPAT_NEW(&plan->pool, g->sites.n, double);
        for (size_t i = 0; offsets && d < g->sites.dim && i < g->sites.n; i++)
            offsets[i] = g->sites.coord[d][i] - (box.low[d] + box.high[d]) / 2;
    }
    lines->extent = spat_diagonal(&g->sites);
    lines->nlines = g->opts.lines ? g->opts.lines : DEFAULT_LINES;
    plan->lacks_nugget = true;
    plan->scratch = g->sites.n;
    spat_append(plan->approximation, sizeof plan->approximation,
                "a sum over %zu lines has the model's covariance, but is only nearly Gaussian",
                lines->nlines);
    return plan->pool.failed ? spat_no_memory(err) : st;
}

double spat_lines_gaussian_scale(const spat_ingredient *ingredient, spat_random *random)
{
    if (ingredient->mixture == SPAT_MIX_GAUSSIAN)
        return 1;
    double root = sqrt(fmax(spat_random_gamma(random, ingredient->shape), 1e-60));
    return ingredient->mixture == SPAT_MIX_MATERN ? 0.5 / root : root;
}

void spat_lines_add_gradient(const spat_ingredient *ingredient, const double vector[3],
                             double gradient[3])
{
    for (int axis = 0; axis < 3; axis++)
        for (int d = 0; d < 3; d++)
            gradient[d] += vector[axis] * ingredient->map[axis][d];
}

void spat_lines_project(const spat_lines *lines, const double gradient[3], spat_random *random,
                        size_t n, double *periods)
{
    double across = hypot(hypot(gradient[0], gradient[1]), gradient[2]) * lines->extent;
    double slowed = across > MOST_PERIODS ? MOST_PERIODS / across : 1;
    const double a = slowed * gradient[0], b = slowed * gradient[1], c = slowed * gradient[2];
    const double *x = lines->offsets[0], *y = lines->offsets[1], *z = lines->offsets[2];
    const double origin = spat_random_uniform(random);
#pragma omp simd
    for (size_t i = 0; i < n; i++)
        periods[i] = origin + a * x[i] + b * y[i] + c * z[i];
}
