/* Distance methods for point patterns: neighbours' distances, samples of them, tests of randomness
 * and estimates of intensity. Byth's chapters 2 and 3, and Cressie (1993), section 8.2.5. ppnn(1)
 * has the formulas. Each *out is zeroed after a failure. */
#ifndef SPATIAL_NEAREST_H
#define SPATIAL_NEAREST_H

#include <stdint.h>

#include "spatial/trial.h"
#include "spatial/window.h"

#define SPAT_MAX_NEAREST 1000
#define SPAT_NN_SIMULATIONS 999 /* by default, of a test that has no other law */

/* What can be measured. P is a sample point, and Q1 and Q2 are the two plants nearest to it. */
typedef enum {
    SPAT_NN_X1, /* from P to its nearest three plants */
    SPAT_NN_X2,
    SPAT_NN_X3,
    SPAT_NN_Y1, /* from a plant chosen at random to its nearest three */
    SPAT_NN_Y2,
    SPAT_NN_Y3,
    SPAT_NN_Z1, /* from Q1 to its nearest three on the side away from P */
    SPAT_NN_Z2,
    SPAT_NN_Z3,
    SPAT_NN_W,     /* from Q1 to its nearest */
    SPAT_NN_ANGLE, /* Q1 P Q2, in degrees from 0 to 180 */
    SPAT_NN_MEASURES
} spat_nn_measure;

/* "x1" to "z3", "w" or "angle". */
const char *spat_nn_measure_name(spat_nn_measure measure);

/* A field sheet. Point the arrays at your own memory, or have one made. */
typedef struct {
    size_t n;
    double *measured[SPAT_NN_MEASURES]; /* NULL if not taken; NaN where a row lacks it */
    double *point[2], *plant;           /* from a map: P, and the line of the chosen plant */
    size_t *line;                       /* how messages refer to each row; NULL: 1 to n */
    const char *source;                 /* borrowed */
    void *storage;                      /* the library's own; NULL when the arrays are yours */
} spat_sheet;

void spat_sheet_free(spat_sheet *sheet);

typedef enum {
    SPAT_NN_EDGE_DEFAULT, /* guard for a drawn sample or with a width, else none */
    SPAT_NN_EDGE_NONE,
    SPAT_NN_EDGE_DONNELLY, /* of Clark and Evans's ratio from all plants */
    SPAT_NN_EDGE_GUARD,
    SPAT_NN_EDGE_TORUS
} spat_nn_edge;

typedef enum {
    SPAT_NN_CENSUS, /* every plant, and no sample point */
    SPAT_NN_RANDOM,
    SPAT_NN_SEMI_SYSTEMATIC,
    SPAT_NN_GIVEN
} spat_nn_sampling;

/* A map, and how distances are taken from it. */
typedef struct {
    const spat_points *pts;
    const spat_window *window; /* holds the points; spat_nn_distances() may do without */
    spat_nn_edge edge;
    double guard; /* its width; 0: two mean spacings, up to a quarter of the shortest side */
    spat_nn_sampling sampling;
    size_t size;   /* of a drawn sample; 0: a twentieth of the plants within the guard, or 5 */
    double listed; /* the share of the area in plots; 0: for five plants in each, up to a half */
    const spat_points *at; /* the given sample points */
    const size_t *plants;  /* and rows of pts, from 0, to go with them; or NULL */
    uint64_t seed, stream; /* the sample has this stream, and simulation k this plus k */
} spat_nn_survey;

typedef struct {
    size_t n, k;
    double *dist;      /* n rows of k, rising; NaN for a point in the guard */
    size_t *neighbour; /* the row of each point's nearest; of equals, that with the least x, y, z */
    void *storage;
} spat_nn_neighbours;

/* Each point's distances to its k nearest, in any geometry. */
spat_status spat_nn_distances(const spat_nn_survey *survey, size_t k, const spat_context *ctx,
                              spat_nn_neighbours *out, spat_error *err);
void spat_nn_neighbours_free(spat_nn_neighbours *neighbours);

/* The sheet that a surveyor would fill in. */
spat_status spat_nn_sample(const spat_nn_survey *survey, const spat_context *ctx, spat_sheet *out,
                           spat_error *err);

typedef struct {
    size_t k;
    double *dist, *theo, *ratio; /* of each order: the mean, its Poisson value, and their ratio */
    spat_trial trial;            /* of the ratios */
    void *storage;
} spat_nn_ratios;

/* Cressie's eq. 8.2.13. The trial borrows what the survey points to. nsim may be 0. */
spat_status spat_nn_ratios_compute(const spat_nn_survey *survey, size_t k, size_t nsim,
                                   const spat_context *ctx, spat_nn_ratios *out, spat_error *err);
void spat_nn_ratios_free(spat_nn_ratios *ratios);

typedef enum { SPAT_NN_EITHER, SPAT_NN_CLUSTERED, SPAT_NN_REGULAR } spat_nn_alternative;

typedef struct {
    const char *names; /* of tests, with commas between; NULL: those that suit the data */
    spat_nn_alternative alternative;
    size_t nsim;      /* 0: the laws of theory */
    bool textbook;    /* a census takes the laws of independent distances with no edge */
    double lambda;    /* the intensity where a sheet was taken; 0: it is not known */
    double level;     /* at which Hol_B is to be judged; 0: 0.025 */
    size_t holgate_r; /* the count at which Hol_B finds clustering; 0: nine tenths of the rows */
} spat_nn_test_opts;

typedef struct {
    const char *name, *law;
    double statistic;
    double p;    /* NaN if it is left to the trial */
    double theo; /* the centre of the law; NaN if it is left to the trial */
    double n;    /* the rows, points or pairs used */
    spat_side tail;
    bool high_is_clustered;
    double corner[2]; /* of the scan's fullest box */
} spat_nn_test;

#define SPAT_NN_MAX_TESTS 24

typedef struct {
    size_t n;
    spat_nn_test tests[SPAT_NN_MAX_TESTS];
    spat_trial trial; /* if its nsim is not 0, spat_trial_run() gives the p of each test */
    void *storage;
} spat_nn_tests;

/* The trial borrows what the survey points to. A test that was not named, and is not defined for
 * these data, is left out with a warning. */
spat_status spat_nn_test_map(const spat_nn_survey *survey, const spat_nn_test_opts *opts,
                             const spat_context *ctx, spat_nn_tests *out, spat_error *err);
/* The trial borrows the sheet. Simulation k has the stream plus k. */
spat_status spat_nn_test_sheet(const spat_sheet *sheet, const spat_nn_test_opts *opts,
                               uint64_t seed, uint64_t stream, const spat_context *ctx,
                               spat_nn_tests *out, spat_error *err);
void spat_nn_tests_free(spat_nn_tests *tests);

/* Whether one of the tests in such a list needs sample points. */
bool spat_nn_needs_sample(const char *names);

/* Knox's and Mantel's tests, by shuffling the times, which are the points' values. `close` is NULL,
 * or the distance and the time within which a pair is close. `list` names the tests, or is NULL.
 * nsim may be 0, for the default. */
spat_status spat_nn_test_times(const spat_nn_survey *survey, const double *close, const char *list,
                               size_t nsim, const spat_context *ctx, spat_nn_tests *out,
                               spat_error *err);

/* The most points in a sliding rectangle with these sides: Cressie's eq. 5.5.4. */
spat_status spat_nn_test_scan(const spat_nn_survey *survey, const double sides[2], size_t nsim,
                              spat_nn_tests *out, spat_error *err);

typedef struct {
    char term[32];
    double estimate, se, n;
} spat_nn_estimate;

#define SPAT_NN_MAX_ESTIMATES 72

typedef struct {
    size_t n;
    spat_nn_estimate estimates[SPAT_NN_MAX_ESTIMATES];
} spat_nn_intensities;

/* Every estimate that the sheet allows, with E* first. cluster_size is 0, or the mean size of tight
 * clusters, which is at least 3. */
spat_status spat_nn_intensity(const spat_sheet *sheet, double cluster_size, const spat_context *ctx,
                              spat_nn_intensities *out, spat_error *err);

/* The mean of a power of the distance to the k-th nearest point of a Poisson process, in 1 to 3
 * dimensions: Matérn's eq. 3.4.6. The power must exceed -k dim. */
double spat_poisson_distance_moment(int dim, double lambda, size_t k, double power);

/* The covariance of the distances to the nearest point from two sites of the plane, `lag` apart:
 * his eq. 3.4.8. */
double spat_poisson_distance_covariance(double lambda, double lag);

#endif
