/* The median of the neighbours under their kriging weights: Cressie (1993), eq. 3.3.13. Where some
 * are negative, their running sum may pass a half several times, and the middle passage counts. */
#include <math.h>

#include "core/order.h"
#include "krige/weighing.h"

#define TIE 1e-9 /* of the running sum to a half */

static size_t list_passages(const spat_weighted *items, size_t n, bool lower, double *passages)
{
    size_t count = 0;
    double sum = 0, tied_from = NAN;
    int side = -1;
    for (size_t i = 0; i < n;) {
        double value = items[i].value;
        for (; i < n && items[i].value == value; i++)
            sum += items[i].weight;
        int now = (sum > 0.5 + TIE) - (sum < 0.5 - TIE);
        if (side == 0 && now != 0)
            passages[count++] = lower ? tied_from : (tied_from + value) / 2;
        else if (now * side < 0)
            passages[count++] = value;
        tied_from = side == 0 ? tied_from : value;
        side = now;
    }
    return count;
}

spat_outcome spat_weigh_median(spat_weighing *w)
{
    const spat_system *s = w->system;
    spat_weighted *items = (void *)w->spare;
    double *passages = w->spare + 2 * w->room;
    size_t n = 0;
    for (size_t i = 0; i < s->n; i++)
        if (w->solution.weights[i] != 0)
            items[n++] = (spat_weighted){s->field->value[s->rows[i]], w->solution.weights[i]};
    spat_sort_weighted(items, n);
    size_t count = list_passages(items, n, w->kriger->rule == SPAT_RULE_LOWER_MEDIAN, passages);
    w->solution.estimate.pred = count ? passages[(count - 1) / 2] : NAN;
    return count ? SPAT_PREDICTED : SPAT_SINGULAR;
}
