/* Transforms, chances of exceeding and Winsorising, by quadrature and plain kriging. */
#include <gsl/gsl_cdf.h>
#include <gsl/gsl_integration.h>

#include "krige/anamorphosis.h"
#include "krige/predictor.h"
#include "support/check.h"
#include "support/survey.h"

enum { NDATA = 24, NTARGETS = 5, NLEVELS = 3, NLAYERS = 2 + NLEVELS, TERMS = 6 };
#define REACH 8.0

static const double levels[NLEVELS] = {1.5, 3, 6};
static const plain_term model[] = {
    {"nug", 0, {0.2, 0.02, 0.03}}, {"exp", 9, {0.8, 0.2, 0.08}}, {0}};
static const spat_context one_thread = {.threads = 1};

#define LEVELS .levels = levels, .nlevels = NLEVELS
#define LOG .transform = {.kind = SPAT_TRANSFORM_LOG}
#define NORMAL .transform = {.kind = SPAT_TRANSFORM_NORMAL}
#define BOXCOX(to) .transform = {.kind = SPAT_TRANSFORM_BOXCOX, .power = (to)}

typedef struct {
    const char *name;
    spat_predict_opts opts;
    bool tied, weighted, errors, paired;
} skewed_case;

typedef struct {
    spat_variables variables;
    spat_points targets;
    double weights[NDATA], second[NDATA];
} survey;

/* Roughly lognormal. Tied values are whole numbers, so that two of the levels are among them. */
static void survey_for(const skewed_case *c, survey *s)
{
    s->variables = survey_make((sample_spec){.n = NDATA, .dim = 2}, 1, c->errors);
    s->targets = sample_make((sample_spec){.n = NTARGETS, .dim = 2}, 5);
    spat_points *data = s->variables.of;
    uint64_t state = 3;
    for (size_t i = 0; i < NDATA; i++) {
        double value = exp(data->coord[0][i] / 20 + 1.5 * draw_uniform(&state) - 0.5);
        data->value[i] = c->tied ? ceil(value) : value;
        s->weights[i] = 0.2 + draw_uniform(&state);
        s->second[i] = sqrt(value) + s->weights[i];
    }
    data->weight = c->weighted ? s->weights : NULL;
    if (c->paired) {
        spat_points *other = &s->variables.of[s->variables.n++];
        *other = *data;
        other->value = s->second;
        other->storage = NULL;
    }
}

static void release(survey *s)
{
    survey_free(&s->variables);
    sample_free(&s->targets);
}

static double *predict(const survey *s, const spat_predict_opts *opts, const spat_context *ctx,
                       const spat_points *targets)
{
    spat_comodel *models = NULL;
    if (s->variables.n > 1)
        models = plain_comodel(model, s->variables.n);
    else if (opts->method == SPAT_PREDICT_PROBABILITY)
        assert_ok(spat_comodel_parse(
            "rank=nug(0.03)+exp(0.08,9);p_1.5=nug(0.2)+exp(0.8,9);p_3=nug(0.2)+exp(0.8,9);"
            "p_6=nug(0.2)+exp(0.8,9);p_1.5:rank=nug(0.02)+exp(0.2,9);"
            "p_3:rank=nug(0.02)+exp(0.2,9);p_6:rank=nug(0.02)+exp(0.2,9)",
            &models, &err));
    else
        assert_ok(spat_comodel_parse("nug(0.2)+exp(0.8,9)", &models, &err));
    double *layers = survey_predict(&s->variables, models, opts, ctx, targets);
    spat_comodel_free(models);
    return layers;
}

/* Compares each target's results with those of a plain computation. */
typedef void plain_method(const survey *s, const spat_predict_opts *opts, size_t target,
                          double *results);

static void compare_with(plain_method *method, const skewed_case *c, double tolerance)
{
    survey s;
    survey_for(c, &s);
    double *layers = predict(&s, &c->opts, &one_thread, &s.targets);
    for (size_t t = 0; t < NTARGETS; t++) {
        double expected[NLAYERS] = {0};
        method(&s, &c->opts, t, expected);
        for (size_t layer = 0; layer < 2 + c->opts.recoding.nlevels; layer++)
            assert_close(layers[layer * NTARGETS + t], expected[layer], tolerance);
    }
    free(layers);
    release(&s);
}

/* Of other values at the same sites, and with `second` as a further variable if it is not NULL. */
static plain_estimate krige_plainly(const survey *s, double *values, double *second,
                                    const plain_term *terms, const spat_predict_opts *opts,
                                    size_t target)
{
    spat_variables v = {.n = second ? 2 : 1, .of = {*s->variables.of, *s->variables.of}};
    v.of[0].value = values;
    v.of[1].value = second;
    plain_system system = plain_system_at(&v, terms, opts, &s->targets, target, NULL);
    plain_estimate e = plain_best_estimate(&system);
    plain_system_free(&system);
    return e;
}

/* The generalised least-squares mean is the kriging of a target that is out of range. */
static double plain_mean(const survey *s, double *values, double *second,
                         const spat_predict_opts *opts, size_t target)
{
    spat_variables v = s->variables;
    v.of[0].value = values;
    v.of[1].value = second;
    plain_system system = plain_system_at(&v, model, opts, &s->targets, target, NULL);
    for (size_t i = 0; i < system.n; i++)
        system.side[i] = 0;
    double mean = plain_best_estimate(&system).pred;
    plain_system_free(&system);
    return mean;
}

static double point_level(const spat_predict_opts *opts, size_t i, double pred)
{
    return opts->affine > 0 ? pred + (levels[i] - pred) / sqrt(opts->affine) : levels[i];
}

static double variance_factor(const spat_predict_opts *opts)
{
    return opts->affine > 0 ? opts->affine : 1;
}

/* For normal A and B, E exp(A + B) = exp(mean + variance / 2) of their sum. The factor that makes
 * exp(pred) unbiased, and its mean squared error, follow from the sill of 1 with no multiplier. */
static void plain_lognormal(const survey *s, const spat_predict_opts *opts, size_t t, double *out)
{
    double logs[2 * NDATA] = {0}, *second = s->variables.n > 1 ? logs + NDATA : NULL;
    for (size_t i = 0; i < s->variables.n * NDATA; i++)
        logs[i] = log(s->variables.of[i / NDATA].value[i % NDATA]);
    plain_estimate e = krige_plainly(s, logs, second, model, opts, t);
    double factor = exp(0.5) / exp(e.spread / 2);
    out[0] = factor * exp(e.pred);
    out[1] = variance_factor(opts) * exp(2 * plain_mean(s, logs, second, opts, t)) *
             (exp(2) - 2 * factor * exp((1 + e.spread) / 2 + e.shared) +
              factor * factor * exp(2 * e.spread));
    for (size_t i = 0; i < NLEVELS; i++) {
        double level = point_level(opts, i, out[0]);
        out[2 + i] = level > 0 ? gsl_cdf_lognormal_Q(level, e.pred, sqrt(e.var)) : 1;
    }
}

static const skewed_case log_cases[] = {
    {.name = "ordinary", .opts = {.recoding = {LOG, LEVELS}}},
    {.name = "simple", .opts = {.krige = {.has_mean = true, .mean = 1}, .recoding = {LOG, LEVELS}}},
    {.name = "local trend", .opts = {.krige = {.trend = 1, .nmax = 9}, .recoding = {LOG, LEVELS}}},
    {.name = "cokriging", .opts = {.recoding = {LOG, LEVELS}}, .paired = true},
    {.name = "local cokriging",
     .opts = {.krige = {.nmax = 7}, .recoding = {LOG, LEVELS}},
     .paired = true},
    {.name = "errors", .opts = {.recoding = {LOG, LEVELS}}, .errors = true},
    {.name = "affine", .opts = {.recoding = {LOG, LEVELS}, .affine = 0.4}},
};

static void lognormal_is_unbiased(void **state)
{
    compare_with(plain_lognormal, *state, 1e-9);
}

static long double to_power(long double value, long double power)
{
    return expm1l(power * logl(value)) / power;
}

static long double from_power(long double score, long double power)
{
    return expl(log1pl(power * score) / power);
}

/* The delta method, with derivatives by differences. */
static void plain_boxcox(const survey *s, const spat_predict_opts *opts, size_t t, double *out)
{
    const long double power = opts->recoding.transform.power, h = 1e-4L;
    double scores[NDATA];
    for (size_t i = 0; i < NDATA; i++)
        scores[i] = (double)to_power(s->variables.of->value[i], power);
    plain_estimate e = krige_plainly(s, scores, NULL, model, opts, t);
    long double mean = plain_mean(s, scores, NULL, opts, t), below = from_power(mean - h, power),
                above = from_power(mean + h, power),
                bend = (above - 2 * from_power(mean, power) + below) / (h * h);
    out[0] = (double)(from_power(e.pred, power) + bend * (1 - e.spread) / 2);
    out[1] = pow((double)((above - below) / (2 * h)), 2) * e.var;
    for (size_t i = 0; i < NLEVELS; i++)
        out[2 + i] = gsl_cdf_gaussian_Q((double)to_power(levels[i], power) - e.pred, sqrt(e.var));
}

static const skewed_case boxcox_cases[] = {
    {.name = "root", .opts = {.recoding = {BOXCOX(0.5), LEVELS}}},
    {.name = "negative, local", .opts = {.krige = {.nmax = 8}, .recoding = {BOXCOX(-0.3), LEVELS}}},
    {.name = "linear, trend", .opts = {.krige = {.trend = 1}, .recoding = {BOXCOX(1), LEVELS}}},
    {.name = "all but logarithmic", .opts = {.recoding = {BOXCOX(1e-15), LEVELS}}},
};

static void boxcox_follows_the_delta_method(void **state)
{
    compare_with(plain_boxcox, *state, 1e-6);
}

static double weight_of(const spat_points *data, size_t i)
{
    return data->weight ? data->weight[i] : 1;
}

/* A value's rank as a share, and the ranks of the first and last data that tie with it. */
typedef struct {
    double first, middle, last;
} ranks;

static ranks ranks_of(const spat_points *data, double value)
{
    double below = 0, own = 0, total = 0, count = 0;
    for (size_t i = 0; i < data->n; i++) {
        total += weight_of(data, i);
        below += weight_of(data, i) * (data->value[i] < value);
        own += weight_of(data, i) * (data->value[i] == value);
        count += data->value[i] == value;
    }
    return (ranks){(below + own / count / 2) / total, (below + own / 2) / total,
                   (below + own - own / count / 2) / total};
}

/* The scores of each datum's ranks. */
typedef struct {
    double first[NDATA], middle[NDATA], last[NDATA];
    const double *values;
} scale;

static scale scale_of(const spat_points *data)
{
    scale g = {.values = data->value};
    for (size_t i = 0; i < NDATA; i++) {
        ranks r = ranks_of(data, data->value[i]);
        g.first[i] = gsl_cdf_ugaussian_Pinv(r.first);
        g.middle[i] = gsl_cdf_ugaussian_Pinv(r.middle);
        g.last[i] = gsl_cdf_ugaussian_Pinv(r.last);
    }
    return g;
}

static double value_at(const scale *g, double y)
{
    size_t low = NDATA, high = NDATA;
    for (size_t i = 0; i < NDATA; i++) {
        if (g->first[i] <= y && (low == NDATA || g->values[i] > g->values[low]))
            low = i;
        if (g->last[i] >= y && (high == NDATA || g->values[i] < g->values[high]))
            high = i;
    }
    if (low == NDATA || high == NDATA || g->values[low] == g->values[high])
        return g->values[low == NDATA ? high : low];
    double share = (y - g->last[low]) / (g->first[high] - g->last[low]);
    return g->values[low] + share * (g->values[high] - g->values[low]);
}

/* By bisection, the score from which the value is above a level. */
static double score_above(const scale *g, double level)
{
    double low = -50, high = 50;
    for (int i = 0; i < 60; i++)
        *(value_at(g, (low + high) / 2) > level ? &high : &low) = (low + high) / 2;
    return low;
}

/* The monic polynomial by its explicit sum, over the root of k factorial. */
static double hermite(int k, double y)
{
    double sum = 0, term = 1;
    for (int j = 0; 2 * j <= k; j++) {
        sum += term * pow(y, k - 2 * j);
        term *= -(k - 2.0 * j) * (k - 2.0 * j - 1) / (2 * j + 2);
    }
    return sum / sqrt(tgamma(k + 1));
}

/* The integral of (value - centre)^power H_k(u) by the density of u, for the score mean + sd u. */
typedef struct {
    const scale *g;
    double mean, sd, centre;
    int power, k;
} integrand;

static double integrand_at(double u, void *arg)
{
    const integrand *f = arg;
    return pow(value_at(f->g, f->mean + f->sd * u) - f->centre, f->power) * hermite(f->k, u) *
           exp(-u * u / 2) / sqrt(2 * M_PI);
}

static int by_size(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* Gauss's rule on each piece between the knots. */
static double integrate(integrand f, double from, double to)
{
    double ends[2 * NDATA + 2] = {from, to}, sum = 0;
    for (size_t i = 0; i < 2 * (size_t)NDATA; i++) {
        double knot = (i % 2 ? f.g->first : f.g->last)[i / 2];
        ends[2 + i] = fmin(fmax((knot - f.mean) / f.sd, from), to);
    }
    qsort(ends, COUNT(ends), sizeof *ends, by_size);
    gsl_integration_glfixed_table *rule = gsl_integration_glfixed_table_alloc(32);
    for (size_t i = 1; i < COUNT(ends); i++)
        if (ends[i] > ends[i - 1])
            sum += gsl_integration_glfixed(&(gsl_function){integrand_at, &f}, ends[i - 1], ends[i],
                                           rule);
    gsl_integration_glfixed_table_free(rule);
    return sum;
}

static double moment(const scale *g, double mean, double variance, double centre, int power)
{
    return integrate((integrand){g, mean, sqrt(variance), centre, power, 0}, -REACH, REACH);
}

/* The prediction and noise of variance 1 - spread have the target's distribution together. */
static void plain_scores(const survey *s, const spat_predict_opts *opts, size_t t, double *out)
{
    scale g = scale_of(s->variables.of);
    plain_estimate e = krige_plainly(s, g.middle, NULL, model, opts, t);
    out[0] = moment(&g, e.pred, 1 - e.spread, 0, 1);
    out[1] = moment(&g, e.pred, e.var, out[0], 2);
    for (size_t i = 0; i < NLEVELS; i++)
        out[2 + i] = gsl_cdf_gaussian_Q(score_above(&g, levels[i]) - e.pred, sqrt(e.var));
}

static const skewed_case score_cases[] = {
    {.name = "ordinary", .opts = {.recoding = {NORMAL, LEVELS}}},
    {.name = "simple, weighted",
     .opts = {.krige = {.has_mean = true}, .recoding = {NORMAL, LEVELS}},
     .weighted = true},
    {.name = "tied, local",
     .opts = {.krige = {.nmax = 12}, .recoding = {NORMAL, LEVELS}},
     .tied = true},
    {.name = "tied, weighted",
     .opts = {.recoding = {NORMAL, LEVELS}},
     .tied = true,
     .weighted = true},
};

static void normal_scores_are_unbiased(void **state)
{
    compare_with(plain_scores, *state, 1e-8);
}

static void repair_plainly(double *chances)
{
    double raw[NLEVELS];
    memcpy(raw, chances, sizeof raw);
    for (size_t i = 0; i < NLEVELS; i++) {
        double least = raw[i], most = raw[i];
        for (size_t j = 0; j < NLEVELS; j++) {
            least = j < i ? fmin(least, raw[j]) : least;
            most = j > i ? fmax(most, raw[j]) : most;
        }
        chances[i] = (fmin(fmax(least, 0), 1) + fmin(fmax(most, 0), 1)) / 2;
    }
}

static double hermite_between(const scale *g, int k, double from, double to)
{
    return integrate((integrand){.g = g, .sd = 1, .k = k}, from, to);
}

/* The k-th power of an exponential correlation is exponential too. */
static void plain_disjunctive(const survey *s, const spat_predict_opts *opts, size_t t, double *out)
{
    const scale g = scale_of(s->variables.of);
    const spat_predict_opts simple = {.krige = {.has_mean = true, .nmax = opts->krige.nmax}};
    plain_estimate kriged[TERMS + 1] = {{.pred = 1}};
    out[0] = moment(&g, 0, 1, 0, 1);
    out[1] = moment(&g, 0, 1, out[0], 2);
    for (int k = 1; k <= TERMS; k++) {
        double h[NDATA], sill = pow(0.8, k);
        for (size_t i = 0; i < NDATA; i++)
            h[i] = g.first[i] == g.last[i] ? hermite(k, g.middle[i])
                                           : hermite_between(&g, k, g.first[i], g.last[i]) /
                                                 hermite_between(&g, 0, g.first[i], g.last[i]);
        const plain_term power[] = {{"nug", 0, {1 - sill}}, {"exp", 9.0 / k, {sill}}, {0}};
        kriged[k] = krige_plainly(s, h, NULL, power, &simple, t);
        double coefficient = integrate((integrand){&g, 0, 1, 0, 1, k}, -REACH, REACH);
        out[0] += coefficient * kriged[k].pred;
        out[1] -= coefficient * coefficient * kriged[k].spread;
    }
    out[1] *= variance_factor(opts);
    for (size_t i = 0; i < NLEVELS; i++) {
        double y = fmax(fmin(score_above(&g, point_level(opts, i, out[0])), REACH), -REACH);
        for (int k = 0; k <= TERMS; k++)
            out[2 + i] += hermite_between(&g, k, y, REACH) * kriged[k].pred;
    }
    repair_plainly(out + 2);
}

#define DISJUNCTIVE .recoding = {LEVELS}, .method = SPAT_PREDICT_DISJUNCTIVE, .hermite = TERMS
static const skewed_case disjunctive_cases[] = {
    {.name = "global", .opts = {DISJUNCTIVE}},
    {.name = "local, weighted", .opts = {.krige = {.nmax = 7}, DISJUNCTIVE}, .weighted = true},
    {.name = "tied", .opts = {DISJUNCTIVE}, .tied = true},
    {.name = "affine", .opts = {DISJUNCTIVE, .affine = 0.5}},
};

static void disjunctive_is_the_kriging_of_each_polynomial(void **state)
{
    compare_with(plain_disjunctive, *state, 1e-8);
}

static size_t class_of(double value)
{
    size_t c = 0;
    while (c < NLEVELS && value > levels[c])
        c++;
    return c;
}

/* Each class's chance is shared among its data by their weights. */
static void share_out(const spat_points *data, const double *chances, double *masses)
{
    double totals[NLEVELS + 1] = {0};
    for (size_t i = 0; i < NDATA; i++)
        totals[class_of(data->value[i])] += weight_of(data, i);
    for (size_t i = 0; i < NDATA; i++) {
        size_t c = class_of(data->value[i]);
        masses[i] = ((c ? chances[c - 1] : 1) - (c < NLEVELS ? chances[c] : 0)) *
                    weight_of(data, i) / totals[c];
    }
}

static void plain_indicator(const survey *s, const spat_predict_opts *opts, size_t t, double *out)
{
    const spat_points *data = s->variables.of;
    double chances[NLEVELS], masses[NDATA], indicators[NDATA], rank[NDATA];
    for (size_t level = 0; level < NLEVELS; level++) {
        for (size_t i = 0; i < NDATA; i++) {
            indicators[i] = data->value[i] > levels[level];
            rank[i] = ranks_of(data, data->value[i]).middle;
        }
        spat_predict_opts own = {.krige = opts->krige, .means = (const double[]){0.5}};
        own.krige.mean = level && opts->means ? opts->means[level - 1] : opts->krige.mean;
        double *second = opts->method == SPAT_PREDICT_PROBABILITY ? rank : NULL;
        own.nmeans = second && own.krige.has_mean;
        chances[level] = krige_plainly(s, indicators, second, model, &own, t).pred;
    }
    repair_plainly(chances);
    share_out(data, chances, masses);
    for (size_t i = 0; i < NDATA; i++)
        out[0] += masses[i] * data->value[i];
    for (size_t i = 0; i < NDATA; i++) {
        double gap = sqrt(variance_factor(opts)) * (data->value[i] - out[0]);
        out[1] += masses[i] * gap * gap;
        for (size_t level = 0; level < NLEVELS; level++)
            out[2 + level] +=
                masses[i] * ((opts->affine > 0 ? out[0] + gap : data->value[i]) > levels[level]);
    }
}

static const double shares[] = {0.5, 0.2};
#define INDICATOR .recoding = {LEVELS}, .method = SPAT_PREDICT_INDICATOR
#define PROBABILITY .recoding = {LEVELS}, .method = SPAT_PREDICT_PROBABILITY
#define SHARES .krige = {.has_mean = true, .mean = 0.8}, .means = shares, .nmeans = 2
static const skewed_case indicator_cases[] = {
    {.name = "ordinary", .opts = {INDICATOR}},
    {.name = "simple, tied", .opts = {INDICATOR, SHARES}, .tied = true},
    {.name = "local trend", .opts = {.krige = {.trend = 1, .nmax = 7}, INDICATOR}},
    {.name = "affine, weighted", .opts = {INDICATOR, .affine = 0.3}, .weighted = true},
    {.name = "probability", .opts = {PROBABILITY}},
    {.name = "probability, simple", .opts = {PROBABILITY, SHARES}},
    {.name = "probability, local, tied, weighted",
     .opts = {.krige = {.nmax = 8}, PROBABILITY},
     .tied = true,
     .weighted = true},
};

static void indicators_give_a_distribution(void **state)
{
    compare_with(plain_indicator, *state, 1e-9);
}

static double edited_plainly(const survey *s, const double *values, const spat_predict_opts *opts,
                             size_t row)
{
    spat_points all = *s->variables.of;
    double copy[NDATA];
    all.value = memcpy(copy, values, sizeof copy);
    bool dropped[NDATA] = {0};
    dropped[row] = true;
    spat_variables rest = {.n = 1, .of = {survey_without(&all, dropped)}};
    plain_system system = plain_system_at(&rest, model, opts, &all, row, NULL);
    plain_estimate e = plain_best_estimate(&system);
    plain_system_free(&system);
    spat_points_free(rest.of);
    double reach = opts->winsor * sqrt(e.var + (all.error ? all.error[row] : 0));
    return fmin(fmax(values[row], e.pred - reach), e.pred + reach);
}

static void plain_winsorised(const survey *s, const spat_predict_opts *opts, size_t t, double *out)
{
    bool is_log = opts->recoding.transform.kind == SPAT_TRANSFORM_LOG;
    double values[NDATA], edited[NDATA];
    size_t changed = 0;
    for (size_t i = 0; i < NDATA; i++)
        values[i] = is_log ? log(s->variables.of->value[i]) : s->variables.of->value[i];
    for (size_t i = 0; i < NDATA; i++) {
        edited[i] = edited_plainly(s, values, opts, i);
        changed += edited[i] != values[i];
        edited[i] = is_log ? exp(edited[i]) : edited[i];
    }
    assert_in_range(changed, 1, NDATA - 1);
    survey after = *s;
    after.variables.of->value = edited;
    if (is_log) {
        plain_lognormal(&after, opts, t, out);
        return;
    }
    plain_estimate e = krige_plainly(s, edited, NULL, model, opts, t);
    out[0] = e.pred;
    out[1] = e.var;
}

static const skewed_case winsor_cases[] = {
    {.name = "ordinary", .opts = {.winsor = 2}},
    {.name = "local, errors", .opts = {.krige = {.nmax = 8}, .winsor = 1.5}, .errors = true},
    {.name = "logarithms", .opts = {.recoding = {LOG, LEVELS}, .winsor = 0.7}},
};

static void winsorising_kriges_the_edited_data(void **state)
{
    compare_with(plain_winsorised, *state, 1e-9);
}

static const skewed_case scheme_cases[] = {
    {.name = "log", .opts = {.recoding = {LOG, LEVELS}}, .tied = true},
    {.name = "Box-Cox", .opts = {.recoding = {BOXCOX(0.3), LEVELS}}, .tied = true},
    {.name = "normal scores", .opts = {.recoding = {NORMAL, LEVELS}}, .tied = true},
    {.name = "indicator", .opts = {.krige = {.nmax = 8}, INDICATOR}, .tied = true},
    {.name = "probability", .opts = {PROBABILITY}, .tied = true},
    {.name = "disjunctive", .opts = {.krige = {.nmax = 8}, DISJUNCTIVE}, .tied = true},
};

static void the_data_are_honoured_exactly(void **state)
{
    const skewed_case *c = *state;
    survey s;
    survey_for(c, &s);
    const spat_points *data = s.variables.of;
    double *layers = predict(&s, &c->opts, &one_thread, data);
    for (size_t i = 0; i < NDATA; i++) {
        assert_close(layers[i], data->value[i], 0);
        assert_close(layers[NDATA + i], 0, 0);
        for (size_t level = 0; level < NLEVELS; level++)
            assert_close(layers[(2 + level) * NDATA + i], data->value[i] > levels[level], 0);
    }
    free(layers);
    release(&s);
}

static void threads_give_the_same_bytes(void **state)
{
    enum { MANY = 600 };
    const skewed_case *c = *state;
    survey s;
    survey_for(c, &s);
    spat_points targets = sample_make((sample_spec){.n = MANY, .dim = 2}, 7);
    double kept[NLAYERS * MANY];
    for (spat_context ctx = {0}; next_context(&ctx);) {
        double *layers = predict(&s, &c->opts, &ctx, &targets);
        assert_repeats(&ctx, kept, layers, sizeof kept);
        free(layers);
    }
    sample_free(&targets);
    release(&s);
}

typedef struct {
    const char *name;
    double raw[4], repaired[4];
} order_case;

static const order_case order_cases[] = {
    {"in order", {1, 0.6, 0.6, 0}, {1, 0.6, 0.6, 0}},
    {"out of range", {1.3, 1.1, -0.2, -0.1}, {1, 1, 0, 0}},
    {"one rise", {0.9, 0.4, 0.6, 0.1}, {0.9, 0.5, 0.5, 0.1}},
    {"all rising", {-0.1, 0.2, 0.3, 0.8}, {0.4, 0.4, 0.4, 0.4}},
    {"two rises", {0.5, 0.7, 0.2, 0.6}, {0.6, 0.6, 0.4, 0.4}},
};

static void order_is_repaired(void **state)
{
    order_case c = *(const order_case *)*state;
    spat_repair_order(c.raw, COUNT(c.raw));
    for (size_t i = 0; i < COUNT(c.raw); i++)
        assert_close(c.raw[i], c.repaired[i], 1e-15);
}

/* The quantiles of a lognormal, whose moments and Hermite coefficients are known. */
static void many_knots_give_the_lognormal(void **state)
{
    (void)state;
    enum { MANY = 20000 };
    const double sd = 0.5, mean = 0.3, variance = 0.4;
    spat_points pts = sample_make((sample_spec){.n = MANY, .dim = 1}, 1);
    for (size_t i = 0; i < MANY; i++)
        pts.value[i] = gsl_cdf_lognormal_Pinv(((double)i + 0.5) / MANY, 0, sd);
    spat_transform t;
    assert_ok(spat_transform_fit(&(spat_transform){.kind = SPAT_TRANSFORM_NORMAL}, &pts, &t, &err));
    double coefficients[3];
    spat_hermite_coefficients(&t, COUNT(coefficients), coefficients);
    for (int k = 1; k <= 3; k++)
        assert_close(coefficients[k - 1], exp(sd * sd / 2) * pow(sd, k) / sqrt(tgamma(k + 1)),
                     1e-3);

    spat_pool pool = {0};
    const spat_transform few = spat_thin_knots(&t, &pool);
    assert_in_range(few.nknots, 2, SPAT_MOST_KNOTS);
    spat_moments found = spat_value_moments(&few, mean, variance);
    double expected = exp(sd * mean + sd * sd * variance / 2);
    assert_close(found.mean, expected, 1e-4);
    assert_close(found.variance, expected * expected * expm1(sd * sd * variance), 1e-4);
    spat_pool_release(&pool);
    spat_transform_free(&t);
    sample_free(&pts);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(many_knots_give_the_lognormal)};
    return RUN_CASES(lognormal_is_unbiased, log_cases) |
           RUN_CASES(boxcox_follows_the_delta_method, boxcox_cases) |
           RUN_CASES(normal_scores_are_unbiased, score_cases) |
           RUN_CASES(disjunctive_is_the_kriging_of_each_polynomial, disjunctive_cases) |
           RUN_CASES(indicators_give_a_distribution, indicator_cases) |
           RUN_CASES(winsorising_kriges_the_edited_data, winsor_cases) |
           RUN_CASES(the_data_are_honoured_exactly, scheme_cases) |
           RUN_CASES(threads_give_the_same_bytes, scheme_cases) |
           RUN_CASES(order_is_repaired, order_cases) | cmocka_run_group_tests(tests, NULL, NULL);
}
