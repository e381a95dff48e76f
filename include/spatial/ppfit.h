/* Fits a point-process model to a pattern. ppfit(1) has the methods and their formulas. */
#ifndef SPATIAL_PPFIT_H
#define SPATIAL_PPFIT_H

#include "spatial/pattern.h"
#include "spatial/write.h"

#define SPAT_MAX_PPFIT_TERMS (8 + SPAT_MAX_GRIDS)
#define SPAT_MAX_PAIR_ORDER 1000

typedef enum {
    SPAT_PPFIT_DEFAULT, /* pseudolikelihood for a pair potential; the others have one method */
    SPAT_PPFIT_CONTRAST,
    SPAT_PPFIT_PSEUDOLIKELIHOOD,
    SPAT_PPFIT_LIKELIHOOD
} spat_ppfit_method;

/* An option that the model's method does not use is an error. */
typedef struct {
    const char *model; /* a template, such as "thomas" or "strauss(r=3.5)"; NULL: "poisson" */
    spat_ppfit_method method;
    spat_correction correction;

    /* The distances of a contrast, or the ranges that are profiled. Zeros give the defaults. */
    double rmin, rmax;
    size_t steps;
    double power; /* of K; 0: 1/4 for clusters, and 1/2 for inhibition */
    spat_divisor divisor;

    size_t pieces;  /* of pairpiece, if the template gives no distance; 0: 3 */
    size_t samples; /* of a Monte Carlo likelihood; 0: 2000 */

    int trend; /* the degree of the polynomial in a Poisson intensity's logarithm */
    const spat_covariate_grid *grids;
    size_t ngrids;

    uint64_t seed;
    uint64_t first_replicate; /* simulation k, from 1, uses this stream plus k */
} spat_ppfit_opts;

typedef enum {
    SPAT_SE_NONE,
    SPAT_SE_FIXED,
    SPAT_SE_BOUND, /* the estimate is on one, and has no standard error */
    SPAT_SE_INFORMATION,
    SPAT_SE_SANDWICH,
    SPAT_SE_EXPONENTIAL, /* the law of the smallest distance */
    SPAT_SE_BOOTSTRAP
} spat_se_source;

typedef struct {
    char name[64]; /* as in simpp(1) */
    double estimate;
    double se, lo, hi; /* the last two are a 95% interval; NaN where there is none */
    spat_se_source source;
} spat_ppfit_term;

/* It owns no memory. */
typedef struct {
    const char *model;
    size_t n;
    spat_ppfit_term terms[SPAT_MAX_PPFIT_TERMS];
    double criterion; /* the contrast or the log (pseudo)likelihood; NaN by Monte Carlo */
} spat_ppfit;

/* A pattern, which must be in its window, and what to do with it. All is borrowed. */
typedef struct {
    const spat_points *pts;
    const spat_window *window;
    spat_ppfit_opts opts;
} spat_ppfit_job;

/* Checks the options alone, and says whether the fit itself takes random numbers. */
spat_status spat_ppfit_check(const spat_ppfit_opts *opts, bool *is_random, spat_error *err);

/* An estimate on a bound is a warning, and a search that does not converge is an error. */
spat_status spat_ppfit_run(const spat_ppfit_job *job, const spat_context *ctx, spat_ppfit *out,
                           spat_error *err);

/* The fitted model, for spat_simulator_new(). */
spat_status spat_ppfit_process(const spat_ppfit *fit, spat_process **out, spat_error *err);

/* A trial that is ready for spat_trial_run() or spat_trial_write(). It borrows the job. */
typedef struct {
    spat_trial trial;
    void *storage;
} spat_ppfit_trial;

void spat_ppfit_trial_free(spat_ppfit_trial *trial);

/* The parametric bootstrap. The statistics are the fit's terms, so that the verdict's sd, lo and hi
 * are their standard errors and intervals. The fit's sources are changed to say so. */
spat_status spat_ppfit_bootstrap(const spat_ppfit_job *job, spat_ppfit *fit, size_t nsim,
                                 const spat_context *ctx, spat_ppfit_trial *out, spat_error *err);

/* For a fitted Poisson intensity. */

/* Berman's (1983) residuals: the intensity at each point, and the expected counts to its west and
 * to its south. Each array has room for the points. */
spat_status spat_ppfit_residuals(const spat_ppfit_job *job, const spat_ppfit *fit,
                                 double *intensity, double *const rescaled[2], spat_error *err);

/* For the cell about each node of a plane grid; NaN where the cell has no part in the window. */
typedef struct {
    spat_grid grid;
    double *intensity; /* the mean over that part */
    double *count, *expected;
    double *residual; /* Pearson's */
    void *storage;
} spat_ppfit_cells;

/* Makes a grid that was given as "N" into square cells, N of which span the window. */
spat_status spat_ppfit_place_grid(const spat_window *window, spat_grid *grid, spat_error *err);

/* Release *out whatever the outcome. */
spat_status spat_ppfit_map(const spat_ppfit_job *job, const spat_ppfit *fit, const spat_grid *grid,
                           spat_ppfit_cells *out, spat_error *err);
void spat_ppfit_cells_free(spat_ppfit_cells *cells);

/* Kolmogorov and Smirnov's distance of each rescaled coordinate from uniformity. Each simulation is
 * fitted afresh, as the fit brings the data closer than their own model would. */
spat_status spat_ppfit_residual_trial(const spat_ppfit_job *job, const spat_ppfit *fit, size_t nsim,
                                      const spat_context *ctx, spat_ppfit_trial *out,
                                      spat_error *err);

/* Tests complete randomness against a hard core by the distance d of the pair of this order, from 1
 * for the closest: n (n - 1) pi d^2 / area is nearly chi-square on twice the order. */
spat_status spat_hard_core_test(const spat_ppfit_job *job, size_t order, const spat_context *ctx,
                                spat_test *out, spat_error *err);
/* The same among simulations of as many uniform points. */
spat_status spat_hard_core_trial(const spat_ppfit_job *job, size_t order, size_t nsim,
                                 const spat_context *ctx, spat_ppfit_trial *out, spat_error *err);

/* Writes model,term,estimate,se,se_from,lo,hi,criterion, after `group` unless that is NULL. With a
 * bootstrap, that is run as trial `number` of spat_trial_write(). */
spat_status spat_ppfit_write(spat_writer *writer, const spat_ppfit *fit, const spat_column *group,
                             const spat_trial *bootstrap, size_t number, const spat_context *ctx,
                             spat_error *err);
/* Writes x,y,intensity,count,expected,residual likewise. */
spat_status spat_ppfit_cells_write(spat_writer *writer, const spat_ppfit_cells *cells,
                                   const spat_column *group, spat_error *err);

#endif
