/* Summaries of a point pattern, with envelopes and Monte Carlo tests: Ripley (1977), section 6, and
 * Cressie (1993), chapter 8. ppk(1) has the formulas. */
#ifndef SPATIAL_PATTERN_H
#define SPATIAL_PATTERN_H

#include "spatial/process.h"
#include "spatial/trial.h"

#define SPAT_MAX_STEPS 100000

typedef enum {
    SPAT_STAT_K,
    SPAT_STAT_L,
    SPAT_STAT_PAIR_CORRELATION,
    SPAT_STAT_F,
    SPAT_STAT_G,
    SPAT_STAT_J,
    SPAT_STAT_MARK_COVARIANCE,
    SPAT_STAT_MARK_VARIOGRAM
} spat_statistic;

typedef enum {
    SPAT_CORRECTION_DEFAULT, /* border for F, G and J, else isotropic */
    SPAT_CORRECTION_ISOTROPIC,
    SPAT_CORRECTION_TRANSLATE,
    SPAT_CORRECTION_BORDER,
    SPAT_CORRECTION_TORUS,
    SPAT_CORRECTION_NONE,
    SPAT_CORRECTION_HANISCH
} spat_correction;

typedef enum {
    SPAT_DIVISOR_DEFAULT, /* square with the border correction, as is usual, else pairs */
    SPAT_DIVISOR_PAIRS,   /* n (n - 1) */
    SPAT_DIVISOR_SQUARE   /* n^2 */
} spat_divisor;

/* The points' values, if any, are marks, and their weights are the intensity at each. */
typedef struct {
    spat_points pts;
    /* For a cross-type summary, the points that distances are measured from and to. The two sets
     * are the same, or have no point in common. NULL: all. */
    const bool *from, *to;
} spat_pattern;

typedef struct {
    spat_statistic statistic;
    spat_correction correction;
    spat_divisor divisor;
    double rmax;     /* 0: spat_pattern_default_rmax() */
    size_t steps;    /* r runs from 0 to rmax in this many; 0: 512 */
    const double *r; /* or these, rising */
    size_t nr;
    double bandwidth;   /* half-width of the smoothing kernel; 0: Stoyan's rule */
    size_t test_points; /* of F, along the longest side; 0: 128, or 32 in 3-D */
} spat_pattern_opts;

typedef enum {
    SPAT_NULL_UNIFORM, /* as many uniform points, with the same marks and types */
    SPAT_NULL_LABELS,  /* the marks and types shuffled among the points */
    SPAT_NULL_SHIFT,   /* the `to` points shifted together on the torus */
    SPAT_NULL_MODEL,
    SPAT_NULL_GIVEN
} spat_null_kind;

/* Zeroed: no envelope and no test. */
typedef struct {
    spat_null_kind kind;
    size_t nsim;
    uint64_t seed;
    uint64_t first_replicate; /* simulation k, from 1, uses this stream plus k */
    const spat_simulator *simulator;
    const spat_pattern *given; /* nsim of them */
    size_t rank; /* of the envelope from each end; 0: 1, or for a global band the 5% level */
    bool global; /* a simultaneous band; with nsim 0, Ripley's approximation for K or L */
    bool test;
} spat_null;

typedef struct {
    const char *name; /* "mad", "dclf" or "rank" */
    double statistic, p;
} spat_test;

#define SPAT_NTESTS 3

typedef struct {
    size_t n;
    double *r;
    double *value;                /* NaN where it is not defined */
    double *theo;                 /* for a Poisson process with independent marks */
    double *lo, *hi;              /* NULL without an envelope */
    spat_test tests[SPAT_NTESTS]; /* without names unless they were asked for */
    spat_statistic statistic;
    bool r_is_listed;
    void *storage;
} spat_curve;

/* A quarter of the window's shortest side; for F, G and J, no more than where they reach 1. */
double spat_pattern_default_rmax(const spat_window *window, spat_statistic statistic, double n);

/* The points must be in the window. opts and null may be NULL. */
spat_status spat_pattern_summarise(const spat_pattern *pattern, const spat_window *window,
                                   const spat_pattern_opts *opts, const spat_null *null,
                                   const spat_context *ctx, spat_curve *out, spat_error *err);
void spat_curve_free(spat_curve *curve);

/* One shard's part of that, whose items are the data and then each simulation. */
spat_status spat_pattern_portion(const spat_pattern *pattern, const spat_window *window,
                                 const spat_pattern_opts *opts, const spat_null *null,
                                 const spat_portion *portion, const spat_context *ctx,
                                 spat_error *err);

/* Joins the parts of one summary after another. *merger starts as NULL. *done is NULL until a curve
 * is complete, and lasts until the next call. */
typedef struct spat_curve_merger spat_curve_merger;
spat_status spat_curve_merger_add(spat_curve_merger **merger, const double *numbers, size_t n,
                                  const spat_context *ctx, const spat_curve **done,
                                  spat_error *err);
void spat_curve_merger_free(spat_curve_merger *merger);

typedef spat_status (*spat_local_sink)(void *user, size_t row, const spat_curve *curve,
                                       spat_error *err);

/* Hands the K, L or g of each `from` point alone to sink, in row order. Their mean is the
 * pattern's. */
spat_status spat_pattern_local(const spat_pattern *pattern, const spat_window *window,
                               const spat_pattern_opts *opts, const spat_context *ctx,
                               spat_local_sink sink, void *user, spat_error *err);

/* "K", "L", "g", "F", "G", "J", "markcov" or "markvar". */
const char *spat_statistic_name(spat_statistic statistic);

#endif
