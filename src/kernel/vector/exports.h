/* The kernels of the instruction set being compiled. kernel.h says what they do. */
#ifndef SPAT_KERNEL_EXPORTS_H
#define SPAT_KERNEL_EXPORTS_H

#include "kernel/kernel.h"
#include "kernel/vector/vec.h"

void KERNEL(covariances)(const spat_covariance *cov, bool nugget, const double site[3],
                         const double *const sites[3], size_t n, double *out);
void KERNEL(solve_systems)(const spat_covariance *cov, spat_systems *systems);
void KERNEL(derivatives)(const spat_derivative *change, bool nugget, const double site[3],
                         const double *const sites[3], size_t n, double *out);
void KERNEL(solve_conditionals)(const spat_covariance *cov, spat_conditionals *conditionals);
void KERNEL(regress)(size_t count, const uint32_t *rows, const double *weights, double spread,
                     size_t width, const double *values, double *own);
void KERNEL(pair_sums)(const spat_pair_rule *rule, const spat_tile *a, const spat_tile *b,
                       double *sums);
size_t KERNEL(pair_values)(const spat_pair_rule *rule, const spat_tile *a, const spat_tile *b,
                           double lower2, double upper2, double *out);
void KERNEL(pair_row)(const spat_pair_rule *rule, const spat_tile *a, size_t i, const spat_tile *b,
                      spat_pair_row *row);
size_t KERNEL(within)(const spat_candidates *candidates, const double target[3], double bound2,
                      double *keys, size_t *ids);
double KERNEL(kth_least)(double *keys, size_t n, size_t k, double guess);
void KERNEL(squared_distances)(const spat_candidates *sites, double sphere_radius,
                               const double target[3], double *d2);
double KERNEL(weighted_mean)(spat_weighting rule, size_t n, const double *values, double *d2);
double KERNEL(profile_sum)(const spat_smoothing *smoothing, spat_run run, size_t skip);
void KERNEL(spread)(const spat_gauss_lattice *lattice, const double site[2], double weight);
double KERNEL(gather)(const spat_gauss_lattice *lattice, const double site[2]);
void KERNEL(classify)(size_t n, const double *d2, double step, double slack, double *dist,
                      size_t *classes);
void KERNEL(hide_arcs)(const spat_edge_view *edge, double slack, size_t n, const double *radii,
                       double *angles);
void KERNEL(weigh_arcs)(size_t n, double *angles);
void KERNEL(rectangle_sums)(const spat_rectangle *rectangle, size_t at, const spat_run *runs,
                            size_t nruns, double *sums);

/* out[j] = C(site - sites[j]) for n vectors, lane by lane. n is at most SPAT_MOST_IN_LANES. */
void KERNEL(covariance_vectors)(const spat_covariance *cov, bool nugget, const vec site[3],
                                const vec *const sites[3], size_t n, vec *out);

/* C(sites[i] - sites[j]) for each j < i < n, row after row. n is at most SPAT_MOST_IN_LANES. */
void KERNEL(covariance_triangle)(const spat_covariance *cov, bool nugget, const vec *const sites[3],
                                 size_t n, vec *out);

/* From such a triangle of a derivative's base to that of the derivative. */
void KERNEL(turn_triangle)(const spat_derivative *change, const vec *const sites[3], size_t n,
                           const vec *base, vec *out);

#endif
