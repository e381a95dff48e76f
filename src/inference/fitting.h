/* A fit in progress: a template, its pattern, and what has been found. */
#ifndef SPAT_INFERENCE_FITTING_H
#define SPAT_INFERENCE_FITTING_H

#include "process/sampler.h"
#include "spatial/ppfit.h"

#define SPAT_Z95 1.959963984540054

typedef struct spat_fitting spat_fitting;

/* The options that a method reads. */
enum {
    SPAT_READS_DISTANCES = 1,
    SPAT_READS_CONTRAST = 2,
    SPAT_READS_PIECES = 4,
    SPAT_READS_SAMPLES = 8,
    SPAT_READS_CORRECTION = 16
};

typedef struct {
    /* Frees what the template leaves open, and checks the options against it. */
    spat_status (*open)(spat_fitting *f, spat_error *err);
    spat_status (*fit)(spat_fitting *f, spat_error *err);
} spat_pp_estimator;

extern const spat_pp_estimator spat_contrast_estimator, spat_gibbs_estimator,
    spat_poisson_estimator, spat_loglinear_estimator;

struct spat_fitting {
    const spat_pp_estimator *estimator;
    spat_ppfit_opts opts;
    unsigned reads;
    spat_process_term term; /* a free parameter is NaN until it is estimated */
    bool is_free[SPAT_PP_NPARAMS];
    double start[SPAT_PP_NPARAMS]; /* or NaN */

    const spat_points *pts;
    const spat_window *window;
    const spat_context *ctx;
    bool wants_errors;

    struct {
        double se, lo, hi;
        spat_se_source source;
    } errors[SPAT_PP_NPARAMS];
    double criterion;
    bool is_degenerate; /* it ended on a bound of the search, and not of the model */
};

/* Reads the template and the options. */
spat_status spat_fitting_open(spat_fitting *f, const spat_ppfit_opts *opts, spat_error *err);

/* The whole of a fit. A replicate's has no use for standard errors. */
spat_status spat_fitting_run(spat_fitting *f, const spat_ppfit_job *job, bool wants_errors,
                             const spat_context *ctx, spat_ppfit *out, spat_error *err);

/* Fails unless there are so many points, all in a plane window. */
spat_status spat_fitting_check(const spat_ppfit_job *job, size_t least, bool needs_plane,
                               spat_error *err);

/* Frees a parameter unless the template fixes it. */
static inline void spat_fitting_leave(spat_fitting *f, spat_pp_param param)
{
    f->is_free[param] = isnan(f->term.param[param]);
}

/* Sets a standard error and Wald's interval, from the variance of the estimate or its logarithm. */
void spat_fitting_set_error(spat_fitting *f, spat_pp_param param, double variance,
                            bool of_logarithm, spat_se_source source);

/* The distance between points if they were on a square lattice. */
static inline double spat_fitting_spacing(const spat_fitting *f)
{
    return sqrt(f->window->measure / (double)f->pts->n);
}

#endif
