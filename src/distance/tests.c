/* Tests of randomness from a map or a field sheet: which of them apply, and their p. */
#include <math.h>

#include "core/report.h"
#include "distance/cautions.h"
#include "distance/names.h"
#include "distance/sheet.h"
#include "distance/statistics.h"
#include "distance/survey.h"
#include "geom/points.h"

enum { FEWEST_ROWS = 2, FEWEST_FOR_APPROXIMATION = 5 };

typedef struct {
    spat_nn_survey survey; /* without points for a sheet, whose seed and stream it holds */
    const spat_sheet *sheet;
    spat_nn_test_opts opts;
    size_t n;
    const spat_distance_test *tests[SPAT_NN_MAX_TESTS];
    double pivots[SPAT_NN_MAX_TESTS];
    spat_side sides[SPAT_NN_MAX_TESTS];
} job;

static bool is_census(const job *j)
{
    return j->survey.pts && j->survey.sampling == SPAT_NN_CENSUS;
}

static spat_status mark_named(const char *names, bool *chosen, spat_error *err)
{
    const char *known[SPAT_DISTANCE_TESTS];
    for (size_t i = 0; i < SPAT_DISTANCE_TESTS; i++)
        known[i] = spat_distance_tests[i].name;
    return spat_choose_tests(names, known, SPAT_DISTANCE_TESTS, chosen, err);
}

bool spat_nn_needs_sample(const char *names)
{
    bool chosen[SPAT_DISTANCE_TESTS] = {0}, needs = false;
    if (!names || mark_named(names, chosen, NULL) != SPAT_OK)
        return false;
    for (size_t i = 0; i < SPAT_DISTANCE_TESTS; i++)
        needs |= chosen[i] && spat_distance_tests[i].measures[0] == SPAT_NN_X1;
    return needs;
}

/* What the test needs and these data lack, or NULL. */
static const char *lack_of(const job *j, const spat_sheet *sheet, const spat_distance_test *test)
{
    if (test->flags & SPAT_TEST_CENSUS && !is_census(j))
        return "every point of a map, with no sampling";
    for (size_t m = 0; m < test->nmeasures; m++)
        if (!sheet->measured[test->measures[m]])
            return spat_nn_measure_name(test->measures[m]);
    return test->flags & SPAT_TEST_LAMBDA && !(j->opts.lambda > 0) ? "--lambda" : NULL;
}

static bool is_wanted_by_default(const job *j, const spat_distance_test *test)
{
    unsigned against = j->opts.alternative == SPAT_NN_CLUSTERED ? SPAT_TEST_REGULARITY
                       : j->opts.alternative == SPAT_NN_REGULAR ? SPAT_TEST_CLUSTERING
                                                                : 0;
    if (is_census(j) && !j->opts.nsim && !j->opts.textbook)
        against |= SPAT_TEST_SAMPLE_LAW;
    return !(test->flags & against);
}

static spat_status choose(job *j, const spat_sheet *sheet, spat_error *err)
{
    bool named[SPAT_DISTANCE_TESTS] = {0};
    spat_status st = j->opts.names ? mark_named(j->opts.names, named, err) : SPAT_OK;
    for (size_t i = 0; st == SPAT_OK && i < SPAT_DISTANCE_TESTS; i++) {
        const spat_distance_test *test = &spat_distance_tests[i];
        const char *lack = lack_of(j, sheet, test);
        if (named[i] && lack)
            return spat_fail(err, SPAT_EOPTION, "%s needs %s", test->name, lack);
        if (j->opts.names ? named[i] : !lack && is_wanted_by_default(j, test))
            j->tests[j->n++] = test;
    }
    if (st == SPAT_OK && !j->n)
        return spat_fail(err, SPAT_EINVAL, "%s: a test needs the column x1, or y1 and --lambda",
                         spat_sheet_source(sheet));
    return st;
}

/* Blanks the distances of the points in the guard. */
static spat_whole_map describe(const spat_nn_survey *s, bool textbook, const spat_sheet *census)
{
    double edge = s->edge == SPAT_NN_EDGE_TORUS ? 0 : spat_window_perimeter(s->window);
    spat_whole_map map = {(double)census->n,
                          s->window->measure,
                          s->guard > 0 ? 0 : edge,
                          INFINITY,
                          edge,
                          s->edge == SPAT_NN_EDGE_DONNELLY,
                          textbook};
    double *dist = census->measured[SPAT_NN_Y1], coords[3];
    for (size_t i = 0; i < census->n; i++) {
        map.least = dist[i] < map.least ? dist[i] : map.least;
        spat_point_coords(s->pts, i, coords);
        dist[i] = spat_survey_is_inner(s, coords) ? dist[i] : NAN;
    }
    return map;
}

/* With too few rows, an outcome has only its n. `survey` is the one that gave the sheet. */
static spat_status evaluate(const job *j, const spat_nn_survey *survey, const spat_sheet *sheet,
                            spat_outcome *outcomes, size_t *rows, spat_error *err)
{
    spat_pool pool = {0};
    double *columns[3];
    for (int c = 0; c < 3; c++)
        columns[c] = SPAT_RAW(&pool, sheet->n, double);
    spat_whole_map map;
    spat_readings r = {0,
                       columns[0],
                       columns[1],
                       columns[2],
                       j->opts.lambda,
                       j->opts.level > 0 ? j->opts.level : 0.025,
                       .holgate_r = j->opts.holgate_r};
    if (is_census(j)) {
        map = describe(survey, j->opts.textbook, sheet);
        r.map = &map;
    }
    for (size_t i = 0; !pool.failed && i < j->n; i++) {
        const spat_distance_test *test = j->tests[i];
        rows[i] = r.n = spat_sheet_gather(sheet, test->measures, test->nmeasures, columns);
        outcomes[i] = r.n < FEWEST_ROWS ? (spat_outcome){.pivot = NAN} : test->evaluate(&r);
    }
    spat_status st = pool.failed ? spat_no_memory(err) : SPAT_OK;
    spat_pool_release(&pool);
    return st;
}

static spat_status simulate(const void *user, size_t k, const spat_context *ctx, double *pivots,
                            spat_error *err)
{
    const job *j = user;
    spat_random random = spat_random_stream(j->survey.seed, j->survey.stream + k);
    spat_points pts = {0};
    spat_nn_survey survey = {0};
    spat_sheet sheet = {0};
    double lambda = j->opts.lambda > 0 ? j->opts.lambda : 1;
    spat_status st = j->sheet ? spat_sheet_simulate(j->sheet, lambda, &random, &sheet, err)
                              : spat_survey_simulate(&j->survey, k, &random, &pts, &survey, err);
    if (st == SPAT_OK && !j->sheet)
        st = is_census(j) ? spat_survey_census(&survey, ctx, &sheet, err)
                          : spat_survey_sample(&survey, true, &random, ctx, &sheet, err);
    spat_outcome outcomes[SPAT_NN_MAX_TESTS];
    size_t rows[SPAT_NN_MAX_TESTS];
    if (st == SPAT_OK)
        st = evaluate(j, &survey, &sheet, outcomes, rows, err);
    for (size_t i = 0; st == SPAT_OK && i < j->n; i++)
        pivots[i] = isfinite(outcomes[i].pivot) ? outcomes[i].pivot : NAN;
    spat_sheet_free(&sheet);
    spat_points_free(&pts);
    return st;
}

static void explain(const spat_distance_test *test, const spat_sheet *sheet, size_t rows,
                    spat_error *why)
{
    const char *source = spat_sheet_source(sheet);
    if (rows < FEWEST_ROWS) {
        spat_error_set(why, SPAT_EINVAL, "%s: too few distances for %s: it has %zu, and needs %d",
                       source, test->name, rows, FEWEST_ROWS);
        return;
    }
    for (size_t m = 0; m < spat_min(test->nmeasures, 2); m++)
        for (size_t row = 0; row < sheet->n; row++)
            if (sheet->measured[test->measures[m]][row] == 0) {
                spat_error_set(why, SPAT_EINVAL,
                               "%s:%zu: %s is 0, as between coincident points, and %s would divide "
                               "by it or take its logarithm",
                               source, spat_sheet_line(sheet, row),
                               spat_nn_measure_name(test->measures[m]), test->name);
                return;
            }
    spat_error_set(why, SPAT_EINVAL, "%s: %s is not defined, as %s", source, test->name,
                   test->measures[1] == SPAT_NN_W    ? "no w is below twice its x1"
                   : test->measures[1] == SPAT_NN_X2 ? "every x2 equals its x1"
                                                     : "the distances are too large or small");
}

static spat_nn_test judge(const job *j, const spat_distance_test *test, const spat_outcome *o,
                          size_t rows)
{
    spat_nn_test t = {test->name,
                      "simulated",
                      o->statistic,
                      NAN,
                      o->theo,
                      (double)(o->n ? o->n : rows),
                      .high_is_clustered = !(test->flags & SPAT_TEST_LOW)};
    t.tail = spat_tail_toward(test->flags & SPAT_TEST_CLUSTERING   ? SPAT_NN_CLUSTERED
                              : test->flags & SPAT_TEST_REGULARITY ? SPAT_NN_REGULAR
                                                                   : j->opts.alternative,
                              t.high_is_clustered);
    if (!j->opts.nsim) {
        double below, above;
        spat_law_tails(o->law, o->pivot, &below, &above);
        t.p = spat_sided_p(t.tail, below, above);
        t.law = o->law_name;
    }
    return t;
}

/* Drops the tests that are not defined. */
static spat_status tabulate(job *j, const spat_sheet *sheet, const spat_context *ctx,
                            spat_nn_tests *out, spat_error *err)
{
    spat_outcome outcomes[SPAT_NN_MAX_TESTS];
    size_t rows[SPAT_NN_MAX_TESTS];
    spat_status st = evaluate(j, &j->survey, sheet, outcomes, rows, err);
    spat_error whys[SPAT_NN_MAX_TESTS];
    size_t ndropped = 0;
    for (size_t i = 0; st == SPAT_OK && i < j->n; i++) {
        if (!isfinite(outcomes[i].pivot) || !isfinite(outcomes[i].statistic)) {
            explain(j->tests[i], sheet, rows[i], &whys[ndropped++]);
            continue;
        }
        out->tests[out->n] = judge(j, j->tests[i], &outcomes[i], rows[i]);
        j->pivots[out->n] = outcomes[i].pivot;
        j->sides[out->n] = out->tests[out->n].tail;
        j->tests[out->n++] = j->tests[i];
    }
    j->n = out->n;
    if (ndropped && (j->opts.names || !out->n))
        return spat_fail(err, SPAT_EINVAL, "%s", whys->msg);
    for (size_t i = 0; i < ndropped; i++)
        spat_note(ctx, SPAT_WARNING, "%s; that test is left out", whys[i].msg);
    return st;
}

static void caution(const job *j, const spat_sheet *sheet, const spat_nn_tests *t,
                    const spat_context *ctx)
{
    bool used[SPAT_NN_MEASURES] = {0}, is_textbook = j->opts.textbook;
    const spat_nn_test *scant = NULL;
    for (size_t i = j->n; i-- > 0;) {
        const spat_distance_test *test = j->tests[i];
        for (size_t m = 0; m < test->nmeasures; m++)
            used[test->measures[m]] = true;
        is_textbook |= (test->flags & SPAT_TEST_SAMPLE_LAW) != 0;
        if (test->flags & SPAT_TEST_APPROXIMATE && t->tests[i].n < FEWEST_FOR_APPROXIMATION)
            scant = &t->tests[i];
    }
    for (spat_nn_measure m = 0; !is_census(j) && m < SPAT_NN_MEASURES; m++)
        if (used[m]) {
            spat_sheet_warn_of_gaps(sheet, m, ctx);
            if (m == SPAT_NN_Y1 || m == SPAT_NN_Z1 || m == SPAT_NN_W)
                spat_caution_coincident(sheet, m, ctx);
        }
    if (j->opts.nsim)
        return;
    if (scant)
        spat_note(ctx, SPAT_WARNING, "%s has %.0f distances, too few for its law; give --nsim",
                  scant->name, scant->n);
    if (is_census(j) && is_textbook)
        spat_note(ctx, SPAT_WARNING,
                  "the distances of all the points are not independent, so %s; give --nsim",
                  j->opts.textbook ? "the textbook laws reject too often"
                                   : "the law of skellam does not hold");
    else if (is_census(j))
        spat_caution_census(&j->survey, ctx);
    else if (j->survey.pts)
        spat_caution_sample(&j->survey, used[SPAT_NN_Y1], ctx);
}

static spat_status check(const spat_nn_test_opts *opts, const spat_sheet *sheet, spat_error *err)
{
    if (!(opts->level >= 0 && opts->level < 1))
        return spat_fail(err, SPAT_EOPTION, "--level is %g; it must be between 0 and 1",
                         opts->level);
    if (opts->holgate_r > sheet->n)
        return spat_fail(err, SPAT_EINVAL, "--holgate-r is %zu, and there are only %zu rows",
                         opts->holgate_r, sheet->n);
    return SPAT_OK;
}

static spat_status conduct(const job *draft, const spat_sheet *sheet, const spat_context *ctx,
                           spat_nn_tests *out, spat_error *err)
{
    spat_pool pool = {0};
    job *j = SPAT_RAW(&pool, 1, job);
    if (!(out->storage = spat_pool_detach(&pool)))
        return spat_no_memory(err);
    *j = *draft;
    spat_status st = check(&j->opts, sheet, err);
    if (st == SPAT_OK)
        st = choose(j, sheet, err);
    if (st == SPAT_OK)
        st = tabulate(j, sheet, ctx, out, err);
    if (st != SPAT_OK) {
        spat_nn_tests_free(out);
        return st;
    }
    caution(j, sheet, out, ctx);
    out->trial = (spat_trial){j->n, j->pivots, j->sides, j->opts.nsim, 0, simulate, j};
    return SPAT_OK;
}

spat_status spat_nn_test_map(const spat_nn_survey *survey, const spat_nn_test_opts *opts,
                             const spat_context *ctx, spat_nn_tests *out, spat_error *err)
{
    *out = (spat_nn_tests){0};
    job j = {.opts = opts ? *opts : (spat_nn_test_opts){0}};
    spat_sheet sheet = {0};
    spat_status st = spat_survey_require_plane(survey, "these tests", err);
    if (st == SPAT_OK)
        st = spat_survey_settle(survey, FEWEST_ROWS, &j.survey, err);
    if (st == SPAT_OK)
        st = is_census(&j) ? spat_survey_census(&j.survey, ctx, &sheet, err)
                           : spat_nn_sample(survey, ctx, &sheet, err);
    if (st == SPAT_OK && is_census(&j))
        spat_caution_coincident(&sheet, SPAT_NN_Y1, ctx);
    if (st == SPAT_OK) {
        j.opts.lambda = (double)survey->pts->n / survey->window->measure;
        st = conduct(&j, &sheet, ctx, out, err);
    }
    spat_sheet_free(&sheet);
    return st;
}

spat_status spat_nn_test_sheet(const spat_sheet *sheet, const spat_nn_test_opts *opts,
                               uint64_t seed, uint64_t stream, const spat_context *ctx,
                               spat_nn_tests *out, spat_error *err)
{
    *out = (spat_nn_tests){0};
    const job j = {
        {.seed = seed, .stream = stream}, sheet, .opts = opts ? *opts : (spat_nn_test_opts){0}};
    spat_status st = spat_sheet_check(sheet, ctx, err);
    return st == SPAT_OK ? conduct(&j, sheet, ctx, out, err) : st;
}

void spat_nn_tests_free(spat_nn_tests *tests)
{
    spat_pool_free(tests->storage);
    *tests = (spat_nn_tests){0};
}
