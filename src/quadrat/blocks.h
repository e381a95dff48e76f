/* The cells of a full grid, joined two by two into ever larger blocks. */
#ifndef SPAT_QUADRAT_BLOCKS_H
#define SPAT_QUADRAT_BLOCKS_H

#include "quadrat/counts.h"

/* As spat_quadrats_check(), and fails unless the quadrats are a full grid. */
spat_status spat_full_grid_check(const spat_quadrats *quadrats, spat_error *err);

typedef struct {
    size_t n, njoins;
    double *count; /* in an order that keeps the cells of every block together */
} spat_nest;

/* Fails if there can be fewer than `least` joins. The analysis's pool owns the result. */
spat_status spat_nest_cells(const spat_analysis *analysis, size_t least, spat_nest *out,
                            spat_error *err);

/* Replaces the first half of n counts by the sums of the pairs. */
void spat_join_pairs(double *count, size_t n);

void spat_shuffle_counts(spat_random *random, double *count, size_t n);

#endif
