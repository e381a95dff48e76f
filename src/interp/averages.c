/* Means and medians of a neighbourhood, plain or weighted by distance. */
#include "core/order.h"
#include "interp/interpolator.h"

/* Leaves the weights in worker->d2. */
static double weigh(const spat_interpolator *it, spat_interp_worker *w, const spat_target *target)
{
    return it->kernels->weighted_mean((spat_weighting){it->opts.power, it->opts.decay},
                                      target->near.sites.n, target->near.value,
                                      spat_neighbours_measure(it, w, target));
}

static spat_outcome weighted_mean(const spat_interpolator *it, spat_interp_worker *w,
                                  const spat_target *target, double *pred)
{
    *pred = weigh(it, w, target);
    return SPAT_PREDICTED;
}

static spat_outcome weighted_median(const spat_interpolator *it, spat_interp_worker *w,
                                    const spat_target *target, double *pred)
{
    spat_weighted *items = w->own;
    size_t n = 0;
    weigh(it, w, target);
    for (size_t i = 0; i < target->near.sites.n; i++) {
        items[n] = (spat_weighted){target->near.value[i], w->d2[i]};
        n += w->d2[i] > 0;
    }
    *pred = it->is_local ? spat_weighted_median(items, n) : spat_weighted_median_sorted(items, n);
    return SPAT_PREDICTED;
}

spat_status spat_prepare_idw(spat_interpolator *it, spat_error *err)
{
    bool is_median = it->opts.weighted_median;
    it->estimate = is_median ? weighted_median : weighted_mean;
    return spat_neighbourhoods_init(it, is_median ? sizeof(spat_weighted) : 0, err);
}

static spat_outcome moving_mean(const spat_interpolator *it, spat_interp_worker *w,
                                const spat_target *target, double *pred)
{
    (void)it;
    (void)w;
    double sum = 0;
    for (size_t i = 0; i < target->near.sites.n; i++)
        sum += target->near.value[i];
    *pred = sum / (double)target->near.sites.n;
    return SPAT_PREDICTED;
}

/* The mean of all the data is the trend of degree 0. */
spat_status spat_prepare_mean(spat_interpolator *it, spat_error *err)
{
    if (!spat_interp_is_local(&it->opts, it->data->n))
        return spat_prepare_polynomial(it, err);
    it->estimate = moving_mean;
    return spat_neighbourhoods_init(it, 0, err);
}

static spat_outcome median(const spat_interpolator *it, spat_interp_worker *w,
                           const spat_target *target, double *pred)
{
    const spat_neighbours *near = &target->near;
    size_t n = spat_neighbours_count(near), low = (n - 1) / 2, high = n / 2;
    if (it->is_local)
        *pred = spat_median(w->value, n);
    else
        *pred =
            (near->value[low + (low >= near->skip)] + near->value[high + (high >= near->skip)]) / 2;
    return SPAT_PREDICTED;
}

spat_status spat_prepare_median(spat_interpolator *it, spat_error *err)
{
    it->estimate = median;
    return spat_neighbourhoods_init(it, 0, err);
}
