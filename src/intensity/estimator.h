/* The inside of an estimator of intensity. */
#ifndef SPAT_INTENSITY_ESTIMATOR_H
#define SPAT_INTENSITY_ESTIMATOR_H

#include "intensity/kth.h"
#include "intensity/mass.h"
#include "intensity/sums.h"

/* The kernel method at one bandwidth, or with bandwidth 0 the sums of the adaptive one. */
typedef struct {
    spat_edge_correction correction;
    spat_masses masses;
    spat_kernel_sums sums;
    spat_pool pool;
} spat_smoother;

struct spat_intensity {
    const spat_points *pts;
    const spat_window *window;
    spat_intensity_opts opts;
    const spat_kernel_shape *shape;
    spat_context ctx;
    const spat_kernels *kernels;
    spat_kdtree tree;
    spat_smoothness smoothness;
    spat_smoother smoother;
    spat_dirichlet_tile *tiles;
    spat_pool pool;
};

/* weights are by row, or NULL. Release the smoother's pool whatever the outcome. This and the sweep
 * give false if memory ran out. */
bool spat_smoother_init(spat_smoother *smoother, const spat_intensity *estimator, double bandwidth,
                        spat_edge_correction correction, const double *weights);

/* A number for a site, which is that of the point at `skip` if one is to be left out. scratch has
 * room for a search of neighbours. */
typedef double (*spat_site_function)(const void *user, double *scratch, const double site[3],
                                     size_t skip);

typedef struct {
    spat_site_function function;
    const void *user;
    const spat_points *targets; /* NULL: the estimator's own points */
    bool leave_out;
} spat_sweep;

/* Fills `out` by row; NaN for a target that is not in the window. */
bool spat_intensity_sweep(const spat_intensity *estimator, const spat_sweep *sweep,
                          const spat_context *ctx, double *out);

/* Such functions: the kernel estimate of a smoother, and an estimator's distance to its k-th
 * neighbour, or to the nearest if it has no k. */
double spat_smoother_at(const void *smoother, double *scratch, const double site[3], size_t skip);
double spat_neighbour_distance(const void *estimator, double *scratch, const double site[3],
                               size_t skip);

/* Fills in the estimator's smoothness by its rule. */
spat_status spat_bandwidth_choose(spat_intensity *estimator, spat_error *err);

/* Lists the scores of eq. 8.5.29 as those tried. */
spat_status spat_bandwidth_score_mse(spat_intensity *estimator, spat_error *err);

#endif
