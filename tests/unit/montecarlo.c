/* The global tests and the global band: their size under each null hypothesis, and their power. */
#include "support/check.h"
#include "support/plain_geometry.h"
#include "support/sample.h"
#include "support/scene.h"

enum { POINTS = 24, NSIM = 19, BAND = SPAT_NTESTS, JUDGES };

static const char *const judges[JUDGES] = {"mad", "dclf", "rank", "the band"};

typedef enum {
    RANDOM,       /* uniform sites */
    CLUMPS,       /* four clumps, with marks and types that ignore them */
    SEGREGATED,   /* each clump has one type and one mark */
    OWN_CLUMPS,   /* each type has two clumps of its own, which wrap round the torus */
    SHARED_CLUMPS /* the same, but the types have them in common */
} process;

typedef struct {
    const char *name;
    scene_spec data;
    process process;
    spat_null_kind null;
    spat_pattern_opts opts;
} test_case;

#define L_UP_TO(end) .statistic = SPAT_STAT_L, UP_TO(end, 16)
#define MARKVAR .statistic = SPAT_STAT_MARK_VARIOGRAM, UP_TO(2, 16), .bandwidth = 1
#define TORUS .correction = SPAT_CORRECTION_TORUS

static const test_case true_nulls[] = {
    {"complete randomness", {.shape = RECTANGLE}, RANDOM, SPAT_NULL_UNIFORM, {L_UP_TO(3)}},
    {"complete randomness in a polygon", {.shape = ELL}, RANDOM, SPAT_NULL_UNIFORM, {UP_TO(3, 16)}},
    {"random types", {RECTANGLE, CROSS}, CLUMPS, SPAT_NULL_LABELS, {L_UP_TO(3)}},
    {"random marks", {DISC, .marks = true}, CLUMPS, SPAT_NULL_LABELS, {MARKVAR}},
    {"independent types", {RECTANGLE, CROSS}, OWN_CLUMPS, SPAT_NULL_SHIFT, {L_UP_TO(4.4), TORUS}},
};

static const test_case false_nulls[] = {
    {"clumps", {.shape = RECTANGLE}, CLUMPS, SPAT_NULL_UNIFORM, {L_UP_TO(3)}},
    {"clumps in a polygon", {.shape = CASTLE}, CLUMPS, SPAT_NULL_UNIFORM, {L_UP_TO(3)}},
    {"segregated types", {RECTANGLE, CROSS}, SEGREGATED, SPAT_NULL_LABELS, {L_UP_TO(2)}},
    {"segregated marks", {RECTANGLE, .marks = true}, SEGREGATED, SPAT_NULL_LABELS, {MARKVAR}},
    {"attracted types", {RECTANGLE, CROSS}, SHARED_CLUMPS, SPAT_NULL_SHIFT, {L_UP_TO(1.5), TORUS}},
};

static void draw_in_clump(const plain_window *w, const double centre[3], bool torus, uint64_t *seed,
                          double site[3])
{
    do {
        for (int d = 0; d < 2; d++) {
            double side = w->high[d] - w->low[d];
            site[d] = centre[d] + 2 * (draw_uniform(seed) - 0.5);
            site[d] -= torus ? side * floor((site[d] - w->low[d]) / side) : 0;
        }
    } while (!plain_contains(w, site));
}

static void redraw(scene *s, process kind, uint64_t *seed)
{
    double centres[4][3];
    for (size_t i = 0; i < COUNT(centres); i++)
        draw_inside(&s->plain, seed, centres[i]);
    for (size_t i = 0; i < s->n; i++) {
        size_t clump = kind == CLUMPS          ? draw_below(seed, 4)
                       : kind == SHARED_CLUMPS ? i / 2 % 2
                                               : i % 4;
        if (kind == RANDOM)
            draw_inside(&s->plain, seed, s->site[i]);
        else
            draw_in_clump(&s->plain, centres[clump], kind >= OWN_CLUMPS, seed, s->site[i]);
        s->pattern.pts.coord[0][i] = s->site[i][0];
        s->pattern.pts.coord[1][i] = s->site[i][1];
        s->mark[i] = kind == SEGREGATED ? (double)clump : draw_uniform(seed);
        s->from[i] = i % 2;
        s->to[i] = !s->from[i];
    }
}

static scene scene_of(const test_case *c)
{
    scene_spec spec = c->data;
    spec.n = POINTS;
    return scene_make(spec, 1);
}

static bool leaves_band(const spat_curve *curve)
{
    bool outside = false;
    for (size_t k = 0; k < curve->n; k++) /* a curve that ties with the widest is on the band */
        outside |= curve->value[k] < curve->lo[k] - PLAIN_TIE ||
                   curve->value[k] > curve->hi[k] + PLAIN_TIE;
    return outside;
}

/* The share of fresh patterns that each test rejects at each level rank / (NSIM + 1). The band is
 * the default one, so the first rank must be 1. */
static void rejection_rates(const test_case *c, size_t trials, const size_t *ranks, size_t nranks,
                            double rates[][JUDGES])
{
    scene s = scene_of(c);
    uint64_t seed = 29;
    for (size_t trial = 0; trial < trials; trial++) {
        redraw(&s, c->process, &seed);
        const spat_null null = {
            .kind = c->null, .nsim = NSIM, .seed = trial, .global = true, .test = true};
        spat_curve got;
        assert_ok(spat_pattern_summarise(&s.pattern, s.window, &c->opts, &null,
                                         &(spat_context){.threads = 1}, &got, &err));
        assert_int_equal(leaves_band(&got), got.tests[0].p < 1.5 / (NSIM + 1));
        for (size_t i = 0; i < nranks; i++)
            for (size_t t = 0; t < SPAT_NTESTS; t++)
                rates[i][t] +=
                    (got.tests[t].p * (NSIM + 1) < (double)ranks[i] + 0.5) / (double)trials;
        rates[0][BAND] += leaves_band(&got) / (double)trials;
        spat_curve_free(&got);
    }
    scene_free(&s);
}

/* Under the null hypothesis the data are as likely to take any of the 20 places among the curves.
 * In 600 trials a rejection rate has the standard error sqrt(a (1 - a) / 600): 0.0089 at the level
 * a = 0.05, 0.018 at 0.25 and 0.020 at 0.5. Four of those are allowed. */
static void holds_its_size(void **state)
{
    enum { TRIALS = 600 };
    const size_t ranks[] = {1, 5, 10};
    double rates[COUNT(ranks)][JUDGES] = {{0}};
    rejection_rates(*state, TRIALS, ranks, COUNT(ranks), rates);
    for (size_t i = 0; i < COUNT(ranks); i++) {
        double level = (double)ranks[i] / (NSIM + 1), error = sqrt(level * (1 - level) / TRIALS);
        for (size_t t = 0; t < (i ? SPAT_NTESTS : JUDGES); t++)
            if (!(fabs(rates[i][t] - level) < 4 * error))
                fail_msg("%s rejects %.3f at the level %g", judges[t], rates[i][t], level);
    }
}

/* A test without power would reject 0.05, with a standard error of 0.028 in 60 trials. */
static void has_power(void **state)
{
    double rates[1][JUDGES] = {{0}};
    rejection_rates(*state, 60, (size_t[]){1}, 1, rates);
    for (size_t t = 0; t < JUDGES; t++)
        if (!(rates[0][t] > 0.6))
            fail_msg("%s rejects only %.3f", judges[t], rates[0][t]);
}

/* The band of each rank then has the size of the mad test at that level. */
static void band_draws_the_mad_test(void **state)
{
    const test_case *c = *state;
    scene s = scene_of(c);
    uint64_t seed = 31;
    for (size_t trial = 0; trial < 3 * NSIM; trial++) {
        redraw(&s, c->process, &seed);
        const spat_null null = {.kind = c->null,
                                .nsim = NSIM,
                                .seed = trial,
                                .rank = 1 + trial % NSIM,
                                .global = true,
                                .test = true};
        spat_curve got;
        assert_ok(spat_pattern_summarise(&s.pattern, s.window, &c->opts, &null,
                                         &(spat_context){.threads = 1}, &got, &err));
        assert_int_equal(leaves_band(&got), got.tests[0].p * (NSIM + 1) < (double)null.rank + 0.5);
        spat_curve_free(&got);
    }
    scene_free(&s);
}

int main(void)
{
    spat_process_setup();
    int failed = RUN_CASES(holds_its_size, true_nulls);
    failed += RUN_CASES(band_draws_the_mad_test, true_nulls);
    return failed + RUN_CASES(has_power, false_nulls) > 0;
}
