/* The bounded optimiser on problems whose minima are known. */
#include "core/optimise.h"
#include "support/check.h"

enum { UNKNOWNS = 2, RESIDUALS = 3 };

static void rosenbrock(const double *x, double *r)
{
    r[0] = 10 * (x[1] - x[0] * x[0]);
    r[1] = 1 - x[0];
    r[2] = 0;
}

static void beale(const double *x, double *r)
{
    r[0] = 1.5 - x[0] * (1 - x[1]);
    r[1] = 2.25 - x[0] * (1 - x[1] * x[1]);
    r[2] = 2.625 - x[0] * (1 - x[1] * x[1] * x[1]);
}

/* A line through (0, 0), (1, 1) and (2, 5): intercept -1/2 and slope 5/2, or slope 11/5 from 0. */
static void line(const double *x, double *r)
{
    r[0] = x[0];
    r[1] = x[0] + x[1] - 1;
    r[2] = x[0] + 2 * x[1] - 5;
}

static void ignores_second(const double *x, double *r)
{
    r[0] = r[1] = r[2] = x[0] - 2;
}

typedef struct {
    const char *name;
    void (*residuals)(const double *x, double *r);
    double lower[UNKNOWNS], upper[UNKNOWNS], start[UNKNOWNS], best[UNKNOWNS], least;
} minimum_case;

static const minimum_case cases[] = {
    {"Rosenbrock", rosenbrock, {-5, -5}, {5, 5}, {-1.2, 1}, {1, 1}, 0},
    {"Rosenbrock on a bound", rosenbrock, {-5, -5}, {0.5, 5}, {-1.2, 1}, {0.5, 0.25}, 0.25},
    {"Beale", beale, {-5, -5}, {5, 5}, {1, 0}, {3, 0.5}, 0},
    {"line, from a corner", line, {-9, -9}, {9, 9}, {9, -9}, {-0.5, 2.5}, 1.5},
    {"line, no negative intercept", line, {0, 0}, {9, 9}, {3, 3}, {0, 2.2}, 1.8},
    {"line, ending in a corner", line, {-9, -9}, {0, 1}, {-3, -3}, {0, 1}, 9},
    {"an idle unknown", ignores_second, {-9, -9}, {9, 9}, {0, 4}, {2, 4}, 0},
};

static void residuals_within_bounds(void *user, const double *x, double *r)
{
    const minimum_case *c = user;
    for (int i = 0; i < UNKNOWNS; i++)
        assert_true(x[i] >= c->lower[i] && x[i] <= c->upper[i]);
    c->residuals(x, r);
}

static void finds_the_minimum(void **state)
{
    const minimum_case *c = *state;
    double work[(UNKNOWNS + 2) * RESIDUALS], x[UNKNOWNS] = {c->start[0], c->start[1]};
    spat_least_squares problem = {UNKNOWNS, RESIDUALS, c->lower, c->upper, residuals_within_bounds,
                                  *state,   work};
    assert_close(spat_minimise(&problem, 1e-14, x), c->least, 1e-12);
    for (int i = 0; i < UNKNOWNS; i++) {
        bool on_bound = c->best[i] == c->lower[i] || c->best[i] == c->upper[i];
        assert_close(x[i], c->best[i], on_bound ? 0 : 1e-6);
    }
}

int main(void)
{
    spat_process_setup();
    return RUN_CASES(finds_the_minimum, cases) > 0;
}
