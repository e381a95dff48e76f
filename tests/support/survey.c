#include "support/survey.h"

#include "support/check.h"

spat_points survey_without(const spat_points *pts, const bool *dropped)
{
    size_t *rows = NEW(pts->n, size_t), n = 0;
    for (size_t i = 0; i < pts->n; i++)
        if (!dropped[i])
            rows[n++] = i;
    spat_points kept;
    assert_ok(spat_points_subset(pts, rows, n, &kept, &err));
    free(rows);
    return kept;
}

spat_variables survey_make(sample_spec spec, size_t nvariables, bool errors)
{
    spat_variables out = {.n = nvariables, .names = {"A", "B", "C"}};
    spat_points all = sample_make(spec, 11);
    uint64_t state = 12;
    bool *dropped = NEW(all.n, bool);
    double *variances = NEW(all.n, double);
    for (size_t v = 0; v < nvariables; v++) {
        for (size_t i = 0; i < all.n; i++) {
            dropped[i] = nvariables > 1 && i % 4 == v;
            variances[i] = 0.01 + draw_uniform(&state);
            all.value[i] = v ? 9 - all.value[i] + 3 * draw_uniform(&state) : all.value[i];
        }
        all.error = errors && !v ? variances : NULL;
        out.of[v] = survey_without(&all, dropped);
    }
    all.error = NULL;
    sample_free(&all);
    free(dropped);
    free(variances);
    return out;
}

void survey_free(spat_variables *variables)
{
    for (size_t v = 0; v < variables->n; v++)
        spat_points_free(&variables->of[v]);
}

double *survey_predict(const spat_variables *variables, const spat_comodel *models,
                       const spat_predict_opts *opts, const spat_context *ctx,
                       const spat_points *targets)
{
    spat_predictor *predictor;
    const char *const *names;
    assert_ok(spat_predictor_new(variables, models, opts, ctx, &predictor, &err));
    double *layers = NEW(spat_predictor_layers(predictor, &names) * targets->n, double);
    assert_ok(spat_predictor_at(predictor, targets, layers, &err));
    spat_predictor_free(predictor);
    return layers;
}

void assert_estimates(const double *pred, const double *var, const plain_estimate *expected,
                      size_t n, double tolerance)
{
    size_t predicted = 0;
    for (size_t t = 0; t < n; t++) {
        if (isnan(expected[t].pred) && isnan(pred[t]))
            continue;
        assert_close(pred[t], expected[t].pred, tolerance);
        assert_close(var[t], expected[t].var, tolerance);
        predicted++;
    }
    assert_true(2 * predicted >= n);
}
