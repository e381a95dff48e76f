/* Selection without branches to mispredict, which is several times faster than GSL's. Before
 * including this, define the type ITEM, and KEY(item), which may use the int `axis`. */
#include <math.h>
#include <stdbool.h>

#include "core/random.h"

/* Moves the items below the limit to the front, without a branch, and counts them. */
static size_t partition(ITEM *items, size_t n, int axis, double limit)
{
    (void)axis;
    size_t below = 0;
    for (size_t i = 0; i < n; i++) {
        bool goes_first = KEY(items[i]) < limit;
        ITEM moved = items[i];
        items[i] = items[below];
        items[below] = moved;
        below += goes_first;
    }
    return below;
}

/* A value that probably has about this share of the n items below it. */
static double pick_pivot(const ITEM *items, size_t n, double share, int axis)
{
    (void)axis;
    double sample[31];
    size_t size = n > 1024 ? 31 : n > 96 ? 7 : 1;
    for (size_t i = 0; i < size; i++) {
        double value = KEY(items[(spat_mix(n + i) >> 48) * n >> 16]);
        size_t j = i;
        for (; j > 0 && sample[j - 1] > value; j--)
            sample[j] = sample[j - 1];
        sample[j] = value;
    }
    /* Erring toward the middle leaves the wanted place in the smaller part. */
    size_t rank = (size_t)(share * (double)size);
    return sample[rank < size / 3 ? rank + 1 : rank > 2 * size / 3 ? rank - 1 : rank];
}

/* Reorders so that none of the first k items is above any of the rest. */
static void split_at(ITEM *items, size_t n, size_t k, int axis)
{
    while (k > 0 && k < n) {
        double pivot = pick_pivot(items, n, (double)k / (double)n, axis);
        size_t front = partition(items, n, axis, pivot);
        if (front == 0) {
            front = partition(items, n, axis, nextafter(pivot, INFINITY));
            if (k <= front) /* k falls among equals */
                return;
        }
        if (k < front) {
            n = front;
        } else {
            items += front;
            n -= front;
            k -= front;
        }
    }
}
