/* The simulations of a fit: its bootstrap, and the tests of its residuals and of a hard core. */
#include <gsl/gsl_cdf.h>
#include <stdlib.h>
#include <string.h>

#include "inference/closest.h"
#include "inference/potential.h"
#include "inference/residuals.h"

#define MOST_EDGE_SHIFT 0.035 /* which raises a size of 5% by under half a point */

static const spat_side above[] = {SPAT_SIDE_ABOVE, SPAT_SIDE_ABOVE};

typedef struct study {
    spat_ppfit_job job;
    spat_simulator *simulator;
    /* Leaves the statistics NaN if the pattern has none. */
    spat_status (*measure)(const struct study *s, const spat_ppfit_job *job,
                           const spat_context *ctx, double *statistics, spat_error *err);
    size_t n;
    double observed[SPAT_MAX_PPFIT_TERMS];
    size_t core;  /* the term that is a free hard core, or n */
    size_t order; /* of the pair that is tested */
} study;

void spat_ppfit_trial_free(spat_ppfit_trial *trial)
{
    study *s = trial->storage;
    if (s)
        spat_simulator_free(s->simulator);
    free(s);
    *trial = (spat_ppfit_trial){0};
}

static spat_status replicate(const void *user, size_t k, const spat_context *ctx,
                             double *statistics, spat_error *err)
{
    const study *s = user;
    spat_points pts;
    spat_ppfit_job job = s->job;
    job.pts = &pts;
    job.opts.first_replicate += k;
    for (size_t j = 0; j < s->n; j++)
        statistics[j] = NAN;
    spat_status st =
        spat_simulate(s->simulator, job.opts.seed, job.opts.first_replicate, &pts, err);
    if (st == SPAT_OK && s->measure(s, &job, ctx, statistics, err) == SPAT_ENOMEM)
        st = SPAT_ENOMEM;
    spat_points_free(&pts);
    return st;
}

/* Keeps a copy of the study, with a simulator of the fit; or with none, of as many uniform points.
 */
static spat_status begin(const study *s, const spat_ppfit *fit, size_t nsim,
                         const spat_context *ctx, spat_ppfit_trial *out, spat_error *err)
{
    const spat_ppfit_opts *o = &s->job.opts;
    study *kept = out->storage = malloc(sizeof *kept);
    if (!kept)
        return spat_no_memory(err);
    *kept = *s;
    out->trial =
        (spat_trial){s->n, kept->observed, .nsim = nsim, .simulate = replicate, .user = kept};
    const spat_simulator_opts opts = {.count = fit ? 0 : s->job.pts->n,
                                      .torus = o->correction == SPAT_CORRECTION_TORUS && fit &&
                                               strcmp(fit->model, "lgcp") != 0,
                                      .grids = o->grids,
                                      .ngrids = o->ngrids};
    spat_process *process;
    spat_status st =
        fit ? spat_ppfit_process(fit, &process, err) : spat_process_parse("poisson", &process, err);
    if (st == SPAT_OK)
        st = spat_simulator_new(process, s->job.window, &opts, ctx, &kept->simulator, err);
    spat_process_free(process);
    if (st != SPAT_OK) {
        spat_error_prefix(err, "the fit cannot be simulated");
        spat_ppfit_trial_free(out);
    }
    return st;
}

/* A hard core is always overestimated, so its replicates are reflected to lie below the data's. */
static spat_status refit(const study *s, const spat_ppfit_job *job, const spat_context *ctx,
                         double *statistics, spat_error *err)
{
    spat_fitting f;
    spat_ppfit fit;
    spat_status st = spat_fitting_run(&f, job, false, ctx, &fit, err);
    for (size_t j = 0; st == SPAT_OK && !f.is_degenerate && j < s->n; j++)
        if (!isnan(s->observed[j]))
            statistics[j] = j == s->core ? fmax(2 * s->observed[j] - fit.terms[j].estimate, 0)
                                         : fit.terms[j].estimate;
    return st;
}

spat_status spat_ppfit_bootstrap(const spat_ppfit_job *job, spat_ppfit *fit, size_t nsim,
                                 const spat_context *ctx, spat_ppfit_trial *out, spat_error *err)
{
    *out = (spat_ppfit_trial){0};
    if (nsim < 2)
        return spat_fail(err, SPAT_EOPTION, "a bootstrap needs --nsim of at least 2");
    spat_fitting f;
    spat_status st = spat_fitting_open(&f, &job->opts, err);
    if (st != SPAT_OK)
        return st;
    study s = {.job = *job, .measure = refit, .n = fit->n, .core = fit->n};
    for (size_t j = 0; j < fit->n; j++) {
        spat_ppfit_term *term = &fit->terms[j];
        bool varies = term->source != SPAT_SE_FIXED && term->source != SPAT_SE_BOUND;
        s.observed[j] = varies ? term->estimate : NAN;
        term->source = varies ? SPAT_SE_BOOTSTRAP : term->source;
        if (spat_core_of(&f) && strcmp(term->name, spat_pp_param_name(spat_core_of(&f))) == 0)
            s.core = j;
    }
    st = begin(&s, fit, nsim, ctx, out, err);
    out->trial.rank = (nsim + 1) / 40;
    return st;
}

static spat_status measure_residuals(const study *s, const spat_ppfit_job *job,
                                     const spat_context *ctx, double *statistics, spat_error *err)
{
    (void)s;
    spat_fitting f;
    spat_ppfit fit;
    spat_status st = spat_fitting_run(&f, job, false, ctx, &fit, err);
    return st == SPAT_OK ? spat_residual_distances(job, &fit, statistics, err) : st;
}

spat_status spat_ppfit_residual_trial(const spat_ppfit_job *job, const spat_ppfit *fit, size_t nsim,
                                      const spat_context *ctx, spat_ppfit_trial *out,
                                      spat_error *err)
{
    *out = (spat_ppfit_trial){0};
    study s = {.job = *job, .measure = measure_residuals, .n = 2};
    spat_status st = spat_residual_distances(job, fit, s.observed, err);
    if (st == SPAT_OK)
        st = begin(&s, fit, nsim, ctx, out, err);
    out->trial.sides = above;
    return st;
}

static spat_status measure_core(const study *s, const spat_ppfit_job *job, const spat_context *ctx,
                                double *statistic, spat_error *err)
{
    (void)ctx;
    double d, n = (double)job->pts->n;
    spat_status st = spat_closest_pair(
        job->pts, job->window, job->opts.correction == SPAT_CORRECTION_TORUS, s->order, &d, err);
    *statistic = n * (n - 1) * M_PI * d * d / job->window->measure;
    return st;
}

static spat_status observe_core(study *s, const spat_ppfit_job *job, size_t order,
                                const spat_context *ctx, spat_error *err)
{
    *s = (study){.job = *job, .measure = measure_core, .n = 1, .order = order};
    if (order < 1 || order > SPAT_MAX_PAIR_ORDER)
        return spat_fail(err, SPAT_EOPTION, "--order must be from 1 to %d", SPAT_MAX_PAIR_ORDER);
    spat_status st = spat_fitting_check(job, order + 1, true, err);
    if (st == SPAT_OK)
        st = spat_check_coincidence(job->pts, job->window,
                                    job->opts.correction == SPAT_CORRECTION_TORUS, false, ctx, err);
    return st == SPAT_OK ? measure_core(s, job, NULL, s->observed, err) : st;
}

/* The edge hides a share of the close pairs that goes as their distance over the window's width.
 * This is about the shift that makes in the statistic, in its standard deviations. */
static double edge_shift(const spat_ppfit_job *job, double order)
{
    const spat_window *w = job->window;
    double n = (double)job->pts->n, typical = sqrt(2 * order * w->measure / (M_PI * n * (n - 1)));
    double length =
        fmax(w->bounds.high[0] - w->bounds.low[0], w->bounds.high[1] - w->bounds.low[1]);
    return job->opts.correction == SPAT_CORRECTION_TORUS
               ? 0
               : sqrt(order) * typical * length / w->measure;
}

spat_status spat_hard_core_test(const spat_ppfit_job *job, size_t order, const spat_context *ctx,
                                spat_test *out, spat_error *err)
{
    study s;
    spat_status st = observe_core(&s, job, order, ctx, err);
    if (st != SPAT_OK)
        return st;
    *out = (spat_test){"hardcore", *s.observed, gsl_cdf_chisq_Q(*s.observed, 2 * (double)order)};
    if (edge_shift(job, (double)order) > MOST_EDGE_SHIFT)
        spat_note(ctx, SPAT_WARNING,
                  "with so few points the edge may make p too small; give --nsim");
    return SPAT_OK;
}

spat_status spat_hard_core_trial(const spat_ppfit_job *job, size_t order, size_t nsim,
                                 const spat_context *ctx, spat_ppfit_trial *out, spat_error *err)
{
    *out = (spat_ppfit_trial){0};
    study s;
    spat_status st = observe_core(&s, job, order, ctx, err);
    if (st == SPAT_OK)
        st = begin(&s, NULL, nsim, ctx, out, err);
    out->trial.sides = above;
    return st;
}
