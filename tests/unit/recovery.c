/* Fits to simulated fields: the estimates centre on the truth, and 95% intervals cover it. The
 * ranges are short beside the region, as the standard errors are asymptotic. */
#include <stdio.h>

#include "support/check.h"
#include "support/plain_likelihood.h"
#include "support/replicates.h"
#include "support/sample.h"

#ifndef EFFORT
#define EFFORT 1 /* multiplies the fields, for a closer look */
#endif

#define Z95 1.959964
#define ML .method = SPAT_VFIT_ML
#define REML .method = SPAT_VFIT_REML

typedef struct {
    const char *name;
    sample_spec sites;
    const char *truth, *template_model;
    spat_vfit_opts opts;
    size_t fields;
    const char *profiled; /* a parameter of the last structure */
} recovery_case;

static const recovery_case cases[] = {
    {"exact ml", {.n = 100, 1, LATTICE}, "exp(2,1.2)", "exp", {ML}, 50, "range"},
    {"exact reml", {.n = 130, 1, LATTICE}, "exp(2,1.2)", "exp", {REML, .trend = 1}, 30, "psill"},
    {"vecchia ml", {.n = 300, 1}, "nug(0.3)+exp(2,0.4)", "nug+exp", {ML, .vecchia = 6}, 40, NULL},
    {"vecchia reml", {.n = 200, 2}, "pow(1,1.2)", "pow", {REML, .vecchia = 8}, 25, "shape"},
    {"anisotropy",
     {.n = 250, 2},
     "exp(2,3,azimuth=60,ratio=0.4)",
     "exp(?,?,azimuth=?,ratio=?)",
     {REML, .trend = 1, .vecchia = 8},
     25,
     NULL},
    {"smoothness", {.n = 300, 1}, "mat(2,0.3,1.2)", "mat", {REML, .vecchia = 6}, 20, NULL},
};

/* Within 3.5 standard errors of a binomial share. */
static void assert_covers(const char *what, const tally *covered)
{
    double error = sqrt(0.95 * 0.05 / covered->n);
    print_message("%s: %.3f of %.0f covered, with a standard error of %.3f\n", what, covered->mean,
                  covered->n, error);
    assert_close(covered->mean, 0.95, 3.5 * error);
}

static double deviance_at(const recovery_case *c, const spat_points *data,
                          const spat_model *template_model, const spat_model *truth)
{
    spat_param p = SPAT_PSILL;
    while (strcmp(spat_param_name(p), c->profiled) != 0)
        p++;
    double value = spat_model_param(truth, spat_model_size(truth) - 1, p);
    spat_profile profile;
    assert_ok(spat_vfit_profile(data, template_model, &c->opts,
                                &(spat_profile_opts){c->profiled, &value, 1},
                                &(spat_context){.threads = 1}, &profile, &err));
    value = profile.deviance[0];
    spat_profile_free(&profile);
    return value;
}

typedef struct {
    tally error, se, covered;
} record;

static void add_estimate(record *r, spat_param p, double estimate, double se, double truth)
{
    double error = p != SPAT_AZIMUTH ? log(estimate / truth) : remainder(estimate - truth, 180);
    se /= p != SPAT_AZIMUTH ? estimate : 1;
    tally_add(&r->covered, fabs(error) <= Z95 * se);
    tally_add(&r->error, error);
    tally_add(&r->se, se);
}

/* Coverage alone would pass errors that are far too wide, so they must match the scatter too. */
static void check_record(const char *what, const record *r)
{
    double n = r->error.n, scatter = tally_error(&r->error) * sqrt(n);
    assert_covers(what, &r->covered);
    /* The bias of a maximum is of a lower order than its scatter, but is not 0. */
    assert_close(r->error.mean / scatter, 0, 0.3 + 3.5 / sqrt(n));
    assert_close(log(r->se.mean / scatter), 0, 0.05 + 3.5 / sqrt(2 * n));
}

static void intervals_cover(void **state)
{
    const recovery_case *c = *state;
    spat_points data = sample_make(c->sites, 12);
    spat_model *truth = model_from(c->truth), *template_model;
    assert_ok(spat_model_parse_template(c->template_model, &template_model, &err));
    double *factor = plain_factor(&data, truth);
    record records[2][SPAT_NPARAMS] = {0};
    tally profiles = {0};
    uint64_t seed = 13;
    for (size_t field = 0; field < EFFORT * c->fields; field++) {
        plain_simulate(&data, factor, &seed);
        for (size_t i = 0; i < data.n; i++)
            data.value[i] += 10 + c->opts.trend * data.coord[0][i];
        spat_fit fit;
        assert_ok(spat_vfit_data(&data, template_model, &c->opts, &(spat_context){.threads = 1},
                                 &fit, &err));
        for (size_t s = 0; s < spat_model_size(truth); s++)
            for (spat_param p = SPAT_PSILL; p < SPAT_NPARAMS; p++)
                if (!isnan(fit.se[s][p]))
                    add_estimate(&records[s][p], p, spat_model_param(fit.model, s, p), fit.se[s][p],
                                 spat_model_param(truth, s, p));
        spat_model_free(fit.model);
        if (c->profiled)
            tally_add(&profiles, deviance_at(c, &data, template_model, truth) <= Z95 * Z95);
    }
    for (size_t s = 0; s < spat_model_size(truth); s++)
        for (spat_param p = SPAT_PSILL; p < SPAT_NPARAMS; p++) {
            if (p != SPAT_PSILL && records[s][p].error.n == 0)
                continue;
            char what[40];
            snprintf(what, sizeof what, "%s.%s", spat_model_family(truth, s), spat_param_name(p));
            assert_true(records[s][p].error.n >= 0.95 * (double)(EFFORT * c->fields));
            check_record(what, &records[s][p]);
        }
    if (c->profiled)
        assert_covers("profile", &profiles);
    free(factor);
    spat_model_free(template_model);
    spat_model_free(truth);
    sample_free(&data);
}

int main(void)
{
    spat_process_setup();
    return RUN_CASES(intervals_cover, cases) > 0;
}
