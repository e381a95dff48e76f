#include "quadrat/counts.h"

#include <math.h>

#include "core/report.h"
#include "core/variates.h"
#include "quadrat/layout.h"

#define SAME_AREA 1e-9

spat_status spat_quadrats_blank(size_t n, spat_quadrats *out, spat_error *err)
{
    spat_pool pool = {0};
    double *count = SPAT_NEW(&pool, n, double);
    void *storage = spat_pool_detach(&pool);
    *out = storage ? (spat_quadrats){n, count, .storage = storage} : (spat_quadrats){0};
    return storage ? SPAT_OK : spat_no_memory(err);
}

void spat_quadrats_free(spat_quadrats *quadrats)
{
    spat_pool_free(quadrats->storage);
    *quadrats = (spat_quadrats){0};
}

double spat_total(const double *values, size_t n)
{
    long double total = 0;
    for (size_t i = 0; i < n; i++)
        total += values[i];
    return (double)total;
}

spat_status spat_quadrats_check(const spat_quadrats *q, spat_error *err)
{
    double total = spat_total(q->count, q->n);
    if (q->n < 2)
        return spat_fail(err, SPAT_EINVAL, "at least 2 quadrats are needed, and there %s",
                         q->n ? "is only one" : "are none");
    if (total == 0)
        return spat_fail(err, SPAT_EINVAL, "all %zu counts are zero; at least 2 points are needed",
                         q->n);
    if (total < 2)
        return spat_fail(err, SPAT_EINVAL, "the quadrats hold only 1 point; at least 2 are needed");
    return SPAT_OK;
}

spat_whole spat_whole_quadrats(const spat_quadrats *q, spat_pool *pool)
{
    spat_whole whole = {0, SPAT_RAW(pool, q->n, size_t)};
    double largest = 0;
    for (size_t i = 0; q->area && i < q->n; i++)
        largest = fmax(largest, q->area[i]);
    for (size_t i = 0; whole.rows && i < q->n; i++)
        if (!q->area || q->area[i] >= largest * (1 - SAME_AREA))
            whole.rows[whole.n++] = i;
    return whole;
}

spat_moments spat_count_moments(const spat_whole *whole, const double *count)
{
    spat_moments m = {.n = (double)whole->n};
    for (size_t i = 0; i < whole->n; i++)
        m.total += count[whole->rows[i]];
    m.mean = m.total / m.n;
    /* Sums of whole numbers are exact, so counts that are alike but for their order are tied. */
    double near = round(m.mean);
    for (size_t i = 0; i < whole->n; i++)
        m.squares += (count[whole->rows[i]] - near) * (count[whole->rows[i]] - near);
    m.squares -= (m.total - near * m.n) * (m.total - near * m.n) / m.n;
    return m;
}

void spat_warn_of_overlap(const spat_quadrat_layout *layout, const spat_context *ctx,
                          const char *so)
{
    if (layout && layout->noverlaps)
        spat_note(ctx, SPAT_WARNING,
                  "%zu of the %zu discs overlap an earlier one, so the counts are not independent "
                  "and %s",
                  layout->noverlaps, layout->n, so);
}

static void share_out(const spat_quadrats *q, spat_random *random, double *count)
{
    size_t left = (size_t)spat_total(q->count, q->n);
    bool are_equal = !q->area || q->cells[0];
    if (are_equal && left < 24 * q->n) { /* a draw for each point is then the faster way */
        while (left--)
            count[(size_t)(spat_random_uniform(random) * (double)q->n)]++;
        return;
    }
    /* Each count's place holds, for now, the area of its quadrat and of those after it. */
    for (size_t i = q->n; i-- > 0;)
        count[i] = (are_equal ? 1 : q->area[i]) + (i + 1 < q->n ? count[i + 1] : 0);
    for (size_t i = 0; i < q->n; i++) {
        double share = (are_equal ? 1 : q->area[i]) / count[i];
        size_t own = left && share < 1 ? spat_random_binomial(random, left, share) : left;
        count[i] = (double)own;
        left -= own;
    }
}

spat_status spat_random_counts(const spat_analysis *a, size_t k, spat_quadrats *out,
                               spat_error *err)
{
    const spat_quadrats *q = a->quadrats;
    spat_random random = spat_analysis_stream(a, k);
    *out = (spat_quadrats){0};
    if (!q->layout || !q->layout->noverlaps) {
        spat_status st = spat_quadrats_blank(q->n, out, err);
        if (st == SPAT_OK)
            share_out(q, &random, out->count);
        return st;
    }
    spat_points pts;
    spat_status st = spat_window_scatter(q->layout->window, q->npoints, &random, &pts, err);
    if (st == SPAT_OK)
        st = spat_quadrats_count(q->layout, &pts, NULL, out, err);
    spat_points_free(&pts);
    return st;
}
