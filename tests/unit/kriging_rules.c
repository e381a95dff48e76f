/* The other rules for weights, and the diagnostics, each from its definition. */
#include "support/check.h"
#include "support/plain_geometry.h"
#include "support/survey.h"

#define TOLERANCE 1e-8
enum { NTARGETS = 12, NDIAGNOSTICS = 6 };

/* Smooth models, which give many negative weights. */
static const plain_term gau[] = {{"nug", 0, {0.01, 0.005, 0.02}}, {"gau", 14, {1, 0.8, 2}}, {0}},
                        power[] = {{"pow", 1.8, {0.01}}, {0}};
static const double sides[] = {3, 1.5}, means[] = {4};

#define SIMPLE .has_mean = true, .mean = 6.5
#define BLOCK .block = sides, .nblock = 2, .block_points = 2
#define NONNEGATIVE .rule = SPAT_RULE_NONNEGATIVE
#define CONSTRAINED .rule = SPAT_RULE_CONSTRAINED

typedef struct {
    const char *name;
    size_t nvariables, n;
    const plain_term *model;
    spat_krige_opts opts;
    bool errors;
} rule_case;

static const rule_case rule_cases[] = {
    {"nonnegative", 1, 8, gau, {NONNEGATIVE}},
    {"nonnegative, local", 1, 40, gau, {NONNEGATIVE, .nmax = 8}},
    {"nonnegative, many", 1, 40, gau, {NONNEGATIVE}},
    {"nonnegative, simple", 1, 30, gau, {NONNEGATIVE, SIMPLE}},
    {"nonnegative, pow, block", 1, 30, power, {NONNEGATIVE, BLOCK}},
    {"nonnegative, errors", 1, 30, gau, {NONNEGATIVE}, true},
    {"constrained", 1, 30, gau, {CONSTRAINED}},
    {"constrained, simple, local", 1, 30, gau, {CONSTRAINED, SIMPLE, .nmax = 9}},
    {"constrained, trend, block", 1, 30, gau, {CONSTRAINED, .trend = 1, BLOCK}},
    {"constrained, errors, local", 1, 30, gau, {CONSTRAINED, .nmax = 14}, true},
    {"constrained cokriging", 2, 24, gau, {CONSTRAINED}},
    {"constrained cokriging, local", 2, 24, gau, {CONSTRAINED, .nmax = 12}},
    {"median", 1, 30, gau, {.rule = SPAT_RULE_MEDIAN}},
    {"median, pow, local trend", 1, 30, power, {.rule = SPAT_RULE_MEDIAN, .trend = 1, .nmax = 9}},
    {"lower median, block", 1, 30, gau, {.rule = SPAT_RULE_LOWER_MEDIAN, BLOCK}},
};

static const rule_case diagnostic_cases[] = {
    {"ordinary", 1, 30, gau},
    {"simple", 1, 30, gau, {SIMPLE, .nmax = 9}},
    {"trend, block", 1, 30, gau, {.trend = 1, .nmax = 9, BLOCK}},
    {"errors", 1, 30, gau, {.radius = 15}, true},
    {"cokriging", 2, 24, gau, {.nmax = 7}},
};

/* The rate at which half the variance grows with a datum's weight, under the constraints. */
static long double cost_of(const plain_system *s, const long double *weights, size_t i)
{
    size_t order = s->n + s->nterms;
    long double sum = -s->side[i];
    for (size_t j = 0; j < order; j++)
        sum += s->matrix[i * order + j] * weights[j];
    return sum;
}

/* Murty's rule: swap the first datum that breaks Kuhn and Tucker's conditions, until none does. */
static plain_estimate nonnegative(const plain_system *s)
{
    for (uint64_t unused = 0;;) {
        long double *weights = plain_weights(s, unused);
        size_t i = 0;
        while (i < s->n && (unused >> i & 1 ? cost_of(s, weights, i) : weights[i]) > -1e-13)
            i++;
        plain_estimate estimate = plain_estimate_with(s, weights);
        free(weights);
        if (i == s->n)
            return estimate;
        unused ^= (uint64_t)1 << i;
    }
}

/* Lagrange's conditions put the weights on the line from those of the mean to those of kriging. */
static plain_estimate constrained(plain_system *s)
{
    long double *weights = plain_weights(s, 0), *side = s->side;
    s->side = NEW(s->n + s->nterms, long double);
    memcpy(s->side + s->n, side + s->n, s->nterms * sizeof *side);
    long double *of_mean = plain_weights(s, 0);
    free(s->side);
    s->side = side;
    long double least = plain_estimate_with(s, of_mean).spread;
    long double stretch =
        sqrtl((s->own - least) / (plain_estimate_with(s, weights).spread - least));
    for (size_t i = 0; i < s->n; i++)
        weights[i] = of_mean[i] + stretch * (weights[i] - of_mean[i]);
    plain_estimate estimate = plain_estimate_with(s, weights);
    if (!isnan(estimate.pred))
        assert_close(estimate.spread, (double)s->own, 1e-12);
    free(weights);
    free(of_mean);
    return estimate;
}

static bool passes_a_half(const plain_system *s, const long double *weights, size_t at)
{
    long double below = 0;
    for (size_t i = 0; i < s->n; i++)
        below += s->data[i].value < s->data[at].value ? weights[i] : 0;
    return (below < 0.5) != (below + weights[at] < 0.5);
}

/* Eq. 3.3.13 without ties: the middle one of the values at which the running sum passes a half. */
static plain_estimate median(const plain_system *s)
{
    long double *weights = plain_weights(s, 0);
    plain_estimate estimate = plain_estimate_with(s, weights);
    for (size_t i = 0; i < s->n; i++) {
        int balance = 0;
        for (size_t j = 0; j < s->n; j++)
            if (j != i && passes_a_half(s, weights, j))
                balance += s->data[j].value < s->data[i].value ? -1 : 1;
        if (balance == 0 && passes_a_half(s, weights, i))
            estimate.pred = s->data[i].value;
    }
    free(weights);
    return estimate;
}

static spat_predict_opts opts_of(const rule_case *c)
{
    return (spat_predict_opts){c->opts, .means = means,
                               .nmeans = c->opts.has_mean ? c->nvariables - 1 : 0};
}

static plain_system system_at(const rule_case *c, const spat_variables *variables,
                              const spat_points *targets, size_t target)
{
    const plain_block block = plain_box(2, sides);
    const spat_predict_opts opts = opts_of(c);
    return plain_system_at(variables, c->model, &opts, targets, target,
                           c->opts.nblock ? &block : NULL);
}

static plain_estimate by_rule(const rule_case *c, const spat_variables *variables,
                              const spat_points *targets, size_t target)
{
    plain_system s = system_at(c, variables, targets, target);
    plain_estimate estimate = c->opts.rule == SPAT_RULE_NONNEGATIVE   ? nonnegative(&s)
                              : c->opts.rule == SPAT_RULE_CONSTRAINED ? constrained(&s)
                                                                      : median(&s);
    plain_system_free(&s);
    return estimate;
}

static plain_estimate from_the_rest(const rule_case *c, const spat_variables *variables, size_t row)
{
    const spat_points *data = variables->of;
    bool *dropped = NEW(data->n, bool);
    dropped[row] = true;
    spat_variables rest = *variables;
    rest.of[0] = survey_without(data, dropped);
    plain_estimate estimate = by_rule(c, &rest, data, row);
    estimate.var += data->error ? data->error[row] : 0;
    spat_points_free(rest.of);
    free(dropped);
    return estimate;
}

static void rules(void **state)
{
    enum { NLEFT_OUT = 5 };
    const rule_case *c = *state;
    const spat_predict_opts opts = opts_of(c);
    spat_variables variables = survey_make((sample_spec){c->n, 2}, c->nvariables, c->errors);
    spat_comodel *models = plain_comodel(c->model, c->nvariables);
    spat_points targets = sample_make((sample_spec){NTARGETS, 2}, 5);
    plain_estimate expected[NTARGETS], left_out[NLEFT_OUT];
    for (size_t t = 0; t < NTARGETS; t++)
        expected[t] = by_rule(c, &variables, &targets, t);
    for (size_t row = 0; row < NLEFT_OUT; row++)
        left_out[row] = from_the_rest(c, &variables, row);
    for (spat_context ctx = {0}; next_isa(&ctx);) {
        double *layers = survey_predict(&variables, models, &opts, &ctx, &targets);
        assert_estimates(layers, layers + NTARGETS, expected, NTARGETS, TOLERANCE);
        free(layers);
        spat_xval x;
        assert_ok(spat_xval_predictor(&variables, models, &opts, false, NULL, &ctx, &x, &err));
        assert_estimates(x.pred, x.var, left_out, NLEFT_OUT, TOLERANCE);
        spat_xval_free(&x);
    }
    sample_free(&targets);
    survey_free(&variables);
    spat_comodel_free(models);
}

static void diagnose(const rule_case *c, const spat_variables *variables,
                     const spat_points *targets, size_t target, double out[NDIAGNOSTICS])
{
    rule_case known = *c;
    known.opts.has_mean = true;
    plain_system s = system_at(c, variables, targets, target),
                 simple = system_at(&known, variables, targets, target);
    long double *weights = plain_weights(&s, 0), *simple_weights = plain_weights(&simple, 0);
    double site[3], n = 0, dist = 0, negative = 0, sum = 0, multiplier = 0;
    sample_site(targets, target, site);
    for (size_t i = 0; i < s.n && !s.data[i].variable; i++) {
        n++;
        dist += plain_distance(0, site, s.data[i].site);
        negative += fmin((double)weights[i], 0);
        sum += (double)simple_weights[i];
    }
    for (size_t j = s.n; j < s.n + s.nterms; j++)
        multiplier -= (double)(weights[j] * s.side[j]);
    plain_estimate e = plain_estimate_with(&s, weights);
    memcpy(out, (double[]){n, dist / n, negative, sum, multiplier, e.shared / e.spread},
           NDIAGNOSTICS * sizeof *out);
    free(weights);
    free(simple_weights);
    plain_system_free(&s);
    plain_system_free(&simple);
}

static void diagnostics(void **state)
{
    const rule_case *c = *state;
    spat_predict_opts opts = opts_of(c);
    opts.diagnostics = true;
    spat_variables variables = survey_make((sample_spec){c->n, 2}, c->nvariables, c->errors);
    spat_comodel *models = plain_comodel(c->model, c->nvariables);
    spat_points targets = sample_make((sample_spec){NTARGETS, 2}, 5);
    double expected[NTARGETS][NDIAGNOSTICS];
    for (size_t t = 0; t < NTARGETS; t++)
        diagnose(c, &variables, &targets, t, expected[t]);
    for (spat_context ctx = {0}; next_isa(&ctx);) {
        double *layers = survey_predict(&variables, models, &opts, &ctx, &targets);
        for (size_t t = 0; t < NTARGETS; t++)
            for (size_t j = 0; j < NDIAGNOSTICS; j++)
                assert_close(layers[(2 + j) * NTARGETS + t], expected[t][j], TOLERANCE);
        free(layers);
    }
    sample_free(&targets);
    survey_free(&variables);
    spat_comodel_free(models);
}

int main(void)
{
    return RUN_CASES(rules, rule_cases) | RUN_CASES(diagnostics, diagnostic_cases);
}
