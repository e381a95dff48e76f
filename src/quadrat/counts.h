/* Counts, whether taken from a map or given, and what they would be under complete randomness. */
#ifndef SPAT_QUADRAT_COUNTS_H
#define SPAT_QUADRAT_COUNTS_H

#include "quadrat/table.h"

/* n counts of 0. */
spat_status spat_quadrats_blank(size_t n, spat_quadrats *out, spat_error *err);

double spat_total(const double *values, size_t n);

/* Fails unless there are two quadrats, and two points in them. */
spat_status spat_quadrats_check(const spat_quadrats *quadrats, spat_error *err);

/* The quadrats of the full size, which is that of the largest. */
typedef struct {
    size_t n, *rows;
} spat_whole;

/* Its rows are NULL if memory ran out. */
spat_whole spat_whole_quadrats(const spat_quadrats *quadrats, spat_pool *pool);

typedef struct {
    double n, total, mean;
    double squares; /* about the mean */
} spat_moments;

spat_moments spat_count_moments(const spat_whole *whole, const double *count);

/* Warns of overlapping discs, if there are any, with this ending to the message. */
void spat_warn_of_overlap(const spat_quadrat_layout *layout, const spat_context *ctx,
                          const char *so);

/* Simulation k of complete randomness: the same total shared out by area, or for discs that overlap
 * the counts of as many uniform points as the map has. */
spat_status spat_random_counts(const spat_analysis *analysis, size_t k, spat_quadrats *out,
                               spat_error *err);

#endif
