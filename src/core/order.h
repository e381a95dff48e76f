/* Medians and sorting. Each function reorders its array, which must not be empty. */
#ifndef SPAT_CORE_ORDER_H
#define SPAT_CORE_ORDER_H

#include <stddef.h>

typedef struct {
    double value, weight;
} spat_weighted;

/* The mean of the values at a 1-based depth that is whole or a half, counted from the least. */
double spat_order_statistic(double *values, size_t n, double depth);
double spat_median(double *values, size_t n);

/* Cressie (1993), eq. 2.4.16: where the weight splits evenly, the midpoint. Weights are positive.
 */
double spat_weighted_median(spat_weighted *items, size_t n);
double spat_weighted_median_sorted(const spat_weighted *items, size_t n); /* by value already */

void spat_sort_weighted(spat_weighted *items, size_t n); /* by value */
void spat_sort_doubles(double *values, size_t n);
void spat_sort_sizes(size_t *values, size_t n);

/* Lists 0 to n - 1 by their labels, which are below nlabels, and in their own order within a label.
 * Those of label l are rows[starts[l]] up to rows[starts[l + 1]]. */
void spat_order_by_label(const size_t *labels, size_t n, size_t nlabels, size_t *starts,
                         size_t *rows);

/* The number of rising values that are below x. */
static inline size_t spat_count_below(const double *values, size_t n, double x)
{
    size_t below = 0;
    while (n > 1) {
        size_t half = n / 2;
        below += values[below + half - 1] < x ? half : 0;
        n -= half;
    }
    return below + (n == 1 && values[below] < x);
}

#endif
