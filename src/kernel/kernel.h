/* The hot loops. Each file of vector/ is compiled once for each instruction set, and a job calls
 * them through the table that spat_kernels_select() gives it. */
#ifndef SPAT_KERNEL_KERNEL_H
#define SPAT_KERNEL_KERNEL_H

#include <stdint.h>

#include "kernel/conditionals.h"
#include "kernel/pairs.h"
#include "kernel/smoothing.h"
#include "kernel/systems.h"
#include "spatial/context.h"

/* The most numbers in a vector. An array that a kernel reads or writes needs room for its length
 * rounded up to this. */
#define SPAT_MAX_LANES 8

/* Candidates for a target's neighbours. */
typedef struct {
    int dim; /* 2 or 3 */
    const double *coord[3];
    const size_t *id; /* NULL: first_id, first_id + 1, ... */
    size_t first_id;
    size_t n;   /* padded with SPAT_FAR to whole vectors */
    bool exact; /* keys are not rounded */
} spat_candidates;

/* Weights of distance^-power, or if decay is positive, of exp(-decay distance). */
typedef struct {
    double power, decay;
} spat_weighting;

/* An edge as a point sees it: the distance of its line, and the angles of its ends from the foot of
 * the perpendicular. */
typedef struct {
    double height, first, last;
    double sign; /* 1 if the point is on its inner side, else -1 */
} spat_edge_view;

/* The points of a rectangle, by position, for circles that reach at most two of its sides. */
typedef struct {
    const double *coord[2];
    const double *nearer, *farther; /* the distances to those sides; 0 within the slack */
    double side[2];
    bool translate; /* the weight is that of translation, and not the isotropic one */
    double bound2, step, slack;
} spat_rectangle;

/* Consecutive positions, in whole vectors. */
typedef struct {
    size_t first, end;
} spat_run;

typedef struct {
    spat_isa isa;
    size_t lanes;

    /* out[j] = C(site - sites[j]) for j < n, without the nugget unless asked. All three arrays of
     * coordinates must be there. */
    void (*covariances)(const spat_covariance *cov, bool nugget, const double site[3],
                        const double *const sites[3], size_t n, double *out);

    /* Solves one kriging system in each lane. */
    void (*solve_systems)(const spat_covariance *cov, spat_systems *systems);

    /* The first of those, for a derivative. */
    void (*derivatives)(const spat_derivative *change, bool nugget, const double site[3],
                        const double *const sites[3], size_t n, double *out);
    void (*solve_conditionals)(const spat_covariance *cov, spat_conditionals *conditionals);
    /* own = spread * own plus the weighted sum of some rows of values, each `width` long. */
    void (*regress)(size_t count, const uint32_t *rows, const double *weights, double spread,
                    size_t width, const double *values, double *own);

    /* Adds every pair of points of two tiles to the sums of its class. */
    void (*pair_sums)(const spat_pair_rule *rule, const spat_tile *a, const spat_tile *b,
                      double *sums);
    /* Lists the pairs whose squared distance is in (lower2, upper2] by their statistic, and returns
     * how many there are. out needs room for a vector more. */
    size_t (*pair_values)(const spat_pair_rule *rule, const spat_tile *a, const spat_tile *b,
                          double lower2, double upper2, double *out);
    /* The pairs of point i of tile a with all of tile b. */
    void (*pair_row)(const spat_pair_rule *rule, const spat_tile *a, size_t i, const spat_tile *b,
                     spat_pair_row *row);

    /* Lists the candidates within a squared distance, and returns how many there are. A key is the
     * squared distance rounded to 32 bits, so that distances equal but for rounding are tied. The
     * lists need room for all candidates, and a vector more; ids may be NULL. */
    size_t (*within)(const spat_candidates *candidates, const double target[3], double bound2,
                     double *keys, size_t *ids);
    /* The k-th least of n keys, for 1 <= k <= n. A good guess makes it faster. It may write
     * on a vector past the keys. */
    double (*kth_least)(double *keys, size_t n, size_t k, double guess);

    /* From the target to each site; on a sphere, along the arc. */
    void (*squared_distances)(const spat_candidates *sites, double sphere_radius,
                              const double target[3], double *d2);
    /* Replaces squared distances by weights, relative to the greatest, and returns the weighted
     * mean. Both arrays are padded to pairs of vectors. An infinite distance has no weight. */
    double (*weighted_mean)(spat_weighting rule, size_t n, const double *values, double *d2);

    /* The sum of weight times profile over a run of points, without the one at `skip`. */
    double (*profile_sum)(const spat_smoothing *smoothing, spat_run run, size_t skip);
    /* Adds a weighted stencil about a site, which must fit, to a lattice; and sums the lattice
     * under the stencil about any site. */
    void (*spread)(const spat_gauss_lattice *lattice, const double site[2], double weight);
    double (*gather)(const spat_gauss_lattice *lattice, const double site[2]);

    /* The roots of squared distances, and for each the least k with distance <= k step + slack. */
    void (*classify)(size_t n, const double *d2, double step, double slack, double *dist,
                     size_t *classes);
    /* Takes from each angle what the edge hides of the circle of that radius, with its sign. */
    void (*hide_arcs)(const spat_edge_view *edge, double slack, size_t n, const double *radii,
                      double *angles);
    /* Turns the angles of circles that lie inside a window into weights; infinite if there is none.
     */
    void (*weigh_arcs)(size_t n, double *angles);
    /* All three at once, and for both ends of a pair: adds the weights of the pairs of one point
     * with the later ones of the runs to the sums of their classes. The first run holds the point.
     */
    void (*rectangle_sums)(const spat_rectangle *rectangle, size_t at, const spat_run *runs,
                           size_t nruns, double *sums);
} spat_kernels;

const spat_kernels *spat_kernels_select(spat_isa cap);

extern const spat_kernels spat_kernels_generic, spat_kernels_avx2, spat_kernels_avx512;

#endif
