#include "kernel/vector/exports.h"

const spat_kernels KERNEL(kernels) = {
    .isa = KERNEL_ISA,
    .lanes = LANES,
    .covariances = KERNEL(covariances),
    .solve_systems = KERNEL(solve_systems),
    .derivatives = KERNEL(derivatives),
    .solve_conditionals = KERNEL(solve_conditionals),
    .regress = KERNEL(regress),
    .pair_sums = KERNEL(pair_sums),
    .pair_values = KERNEL(pair_values),
    .pair_row = KERNEL(pair_row),
    .within = KERNEL(within),
    .kth_least = KERNEL(kth_least),
    .squared_distances = KERNEL(squared_distances),
    .weighted_mean = KERNEL(weighted_mean),
    .classify = KERNEL(classify),
    .hide_arcs = KERNEL(hide_arcs),
    .weigh_arcs = KERNEL(weigh_arcs),
    .rectangle_sums = KERNEL(rectangle_sums),
};
