#include "core/order.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define ITEM double
#define KEY(item) (item)
#include "core/select.h"

double spat_order_statistic(double *values, size_t n, double depth)
{
    size_t lower = (size_t)depth - 1;
    split_at(values, n, lower + 1, 0);
    double low = values[0], high = INFINITY;
    for (size_t i = 1; i <= lower; i++)
        low = values[i] > low ? values[i] : low;
    if (depth == floor(depth))
        return low;
    for (size_t i = lower + 1; i < n; i++)
        high = values[i] < high ? values[i] : high;
    return (low + high) / 2;
}

double spat_median(double *values, size_t n)
{
    return spat_order_statistic(values, n, ((double)n + 1) / 2);
}

/* Also orders any struct that starts with a double. */
static int compare_doubles(const void *left, const void *right)
{
    double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

void spat_sort_weighted(spat_weighted *items, size_t n)
{
    qsort(items, n, sizeof *items, compare_doubles);
}

double spat_weighted_median(spat_weighted *items, size_t n)
{
    spat_sort_weighted(items, n);
    return spat_weighted_median_sorted(items, n);
}

double spat_weighted_median_sorted(const spat_weighted *items, size_t n)
{
    double total = 0;
    for (size_t i = 0; i < n; i++)
        total += items[i].weight;
    double below = 0, rounding = 1e-12 * total;
    for (size_t i = 0; i + 1 < n; i++) {
        below += items[i].weight;
        if (below > total / 2 + rounding)
            return items[i].value;
        if (below >= total / 2 - rounding)
            return (items[i].value + items[i + 1].value) / 2;
    }
    return items[n - 1].value;
}

void spat_sort_doubles(double *values, size_t n)
{
    qsort(values, n, sizeof *values, compare_doubles);
}

static int compare_sizes(const void *left, const void *right)
{
    size_t a = *(const size_t *)left, b = *(const size_t *)right;
    return (a > b) - (a < b);
}

void spat_sort_sizes(size_t *values, size_t n)
{
    if (n > 64) {
        qsort(values, n, sizeof *values, compare_sizes);
        return;
    }
    for (size_t i = 1; i < n; i++) { /* several times faster on a neighbour list */
        size_t value = values[i], j = i;
        for (; j > 0 && values[j - 1] > value; j--)
            values[j] = values[j - 1];
        values[j] = value;
    }
}

void spat_order_by_label(const size_t *labels, size_t n, size_t nlabels, size_t *starts,
                         size_t *rows)
{
    memset(starts, 0, (nlabels + 1) * sizeof *starts);
    for (size_t i = 0; i < n; i++)
        starts[labels[i]]++;
    for (size_t label = 0; label < nlabels; label++)
        starts[label + 1] += starts[label];
    for (size_t i = n; i-- > 0;)
        rows[--starts[labels[i]]] = i;
}
