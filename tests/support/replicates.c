#include "support/replicates.h"

#include "support/check.h"

void tally_add(tally *t, double value)
{
    double deviation = value - t->mean;
    t->mean += deviation / ++t->n;
    t->squares += deviation * (value - t->mean);
}

double tally_error(const tally *t)
{
    return sqrt(t->squares / (t->n - 1) / t->n);
}

void assert_estimate(const char *what, double got, double error, double expected, double share)
{
    if (!(fabs(got - expected) <= 4 * error + 1e-9 * fabs(expected)))
        fail_msg("%s is %g, not %g; its standard error is %g", what, got, expected, error);
    if (!(error <= share * fabs(expected)))
        fail_msg("%s: the standard error %g is too large to test %g", what, error, expected);
}

void assert_mean(const char *what, const tally *t, double expected, double share)
{
    assert_estimate(what, t->mean, tally_error(t), expected, share);
}

replicates replicates_of(const char *model, scene_shape shape, spat_simulator_opts opts)
{
    replicates r = {.plain = shape_of(shape), .torus = opts.torus, .seed = shape};
    for (const char *c = model; *c; c++) /* cases do not share their luck */
        r.seed = 31 * r.seed + (uint64_t)*c;
    r.window = place_window(&r.plain, (placement){0}, 0, false);
    spat_process *process;
    assert_ok(spat_process_parse(model, &process, &err));
    assert_ok(spat_simulator_new(process, r.window, &opts, NULL, &r.simulator, &err));
    spat_process_free(process);
    return r;
}

void replicates_next(replicates *r)
{
    spat_points pts;
    assert_ok(spat_simulate(r->simulator, r->seed, ++r->drawn, &pts, &err));
    free(r->site);
    r->n = pts.n;
    r->site = checked_calloc(pts.n, sizeof *r->site);
    for (size_t i = 0; i < pts.n; i++) {
        for (int d = 0; d < pts.dim; d++)
            r->site[i][d] = pts.coord[d][i];
        if (r->drawn <= 20) /* the plain test is slow */
            assert_true(plain_contains(&r->plain, r->site[i]));
    }
    spat_points_free(&pts);
}

void replicates_free(replicates *r)
{
    free(r->site);
    spat_simulator_free(r->simulator);
    spat_window_free(r->window);
}

double ball_measure(int dim, double radius)
{
    return dim == 3 ? 4 * M_PI * pow(radius, 3) / 3 : M_PI * radius * radius;
}
