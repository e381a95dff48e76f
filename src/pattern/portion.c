/* A summary in shards. One sends the data's curve, and each its own simulations. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/report.h"
#include "pattern/collect.h"

/* The first numbers of the data's curve, before r, value, theo, lo and hi; and of a batch. */
enum { NR, STATISTIC, R_IS_LISTED, NSIM, RANK, GLOBAL, TEST, CURVE_HEAD };
enum { COUNT, EMPTY, BATCH_HEAD };

static spat_status send(const spat_portion *portion, size_t item, spat_buffer *numbers, bool filled,
                        spat_error *err)
{
    spat_status st = filled
                         ? portion->sink(portion->user, portion->first_place + item,
                                         (void *)numbers->data, numbers->size / sizeof(double), err)
                         : spat_no_memory(err);
    numbers->size = 0;
    return st;
}

spat_status spat_send_curve(const spat_portion *portion, const spat_null *null,
                            const spat_curve *curve, spat_error *err)
{
    const double head[CURVE_HEAD] = {[NR] = (double)curve->n,
                                     [STATISTIC] = curve->statistic,
                                     [R_IS_LISTED] = curve->r_is_listed,
                                     [NSIM] = (double)null->nsim,
                                     [RANK] = (double)null->rank,
                                     [GLOBAL] = null->global,
                                     [TEST] = null->test};
    const double *const columns[] = {curve->r, curve->value, curve->theo, curve->lo, curve->hi};
    spat_buffer numbers = {0};
    bool ok = spat_buffer_append(&numbers, head, sizeof head);
    for (size_t c = 0; ok && c < 5 && columns[c]; c++)
        ok = spat_buffer_append(&numbers, columns[c], curve->n * sizeof(double));
    spat_status st = send(portion, 0, &numbers, ok, err);
    free(numbers.data);
    return st;
}

spat_status spat_send_batch(const spat_portion *portion, const spat_null *null, size_t n,
                            const size_t *simulations, spat_batch batch, spat_error *err)
{
    bool singly = spat_needs_every_curve(null);
    spat_buffer numbers = {0};
    spat_status st = SPAT_OK;
    for (size_t i = 0; st == SPAT_OK && i < (singly ? batch.count : 1); i++) {
        size_t size = BATCH_HEAD + (singly ? n : 2 * n);
        double *head = spat_buffer_reserve(&numbers, size, sizeof *head);
        if (head) {
            double *curves = head + BATCH_HEAD;
            numbers.size = size * sizeof *head;
            head[COUNT] = singly ? 1 : (double)batch.count;
            head[EMPTY] = i ? 0 : (double)batch.empty;
            for (size_t k = 0; k < size - BATCH_HEAD; k++)
                curves[k] = singly ? batch.curves[i * n + k] : NAN;
            if (!singly)
                spat_widen(curves, curves + n, n, batch.curves, batch.count);
        }
        st = send(portion, simulations[i], &numbers, head != NULL, err);
    }
    free(numbers.data);
    return st;
}

struct spat_curve_merger {
    spat_curve curve;
    spat_collector collector;
    spat_pool pool;
};

static bool is_within(double number, double least, double most)
{
    return number >= least && number <= most;
}

static spat_status not_curves(spat_error *err)
{
    return spat_fail(err, SPAT_EINVAL, "the shards do not hold the parts of a pattern's curve");
}

static spat_status take_curve(spat_curve_merger *m, const double *head, size_t size,
                              spat_error *err)
{
    if (size < CURVE_HEAD || !is_within(head[NR], 1, SPAT_MAX_STEPS + 1) ||
        !is_within(head[STATISTIC], 0, SPAT_STAT_MARK_VARIOGRAM) ||
        !is_within(head[NSIM], 0, SPAT_MAX_SIMULATIONS) || !is_within(head[RANK], 0, head[NSIM]))
        return not_curves(err);
    const spat_null null = {.nsim = (size_t)head[NSIM],
                            .rank = (size_t)head[RANK],
                            .global = head[GLOBAL] != 0,
                            .test = head[TEST] != 0};
    size_t n = (size_t)head[NR];
    bool has_envelope = null.nsim || null.global;
    if (size != CURVE_HEAD + (has_envelope ? 5 : 3) * n)
        return not_curves(err);
    spat_pool_release(&m->pool);
    spat_pool_release(&m->collector.pool);
    double *own = SPAT_RAW(&m->pool, size - CURVE_HEAD, double);
    if (!own)
        return spat_no_memory(err);
    memcpy(own, head + CURVE_HEAD, (size - CURVE_HEAD) * sizeof *own);
    m->curve = (spat_curve){.n = n,
                            .statistic = (spat_statistic)head[STATISTIC],
                            .r_is_listed = head[R_IS_LISTED] != 0,
                            .r = own,
                            .value = own + n,
                            .theo = own + 2 * n,
                            .lo = has_envelope ? own + 3 * n : NULL,
                            .hi = has_envelope ? own + 4 * n : NULL};
    m->collector = (spat_collector){0};
    return null.nsim ? spat_collector_init(&m->collector, &null, &m->curve, err) : SPAT_OK;
}

static spat_status take_batch(spat_collector *c, const double *head, size_t size, spat_error *err)
{
    size_t ncurves = c->kept ? 1 : 2;
    if (size != BATCH_HEAD + ncurves * c->curve->n ||
        !is_within(head[COUNT], 1, c->kept ? 1 : (double)(c->null.nsim - c->seen)) ||
        !is_within(head[EMPTY], 0, SPAT_MAX_SIMULATIONS))
        return not_curves(err);
    spat_collector_add(
        c, (spat_batch){(size_t)head[COUNT], (size_t)head[EMPTY], ncurves, head + BATCH_HEAD});
    return SPAT_OK;
}

spat_status spat_curve_merger_add(spat_curve_merger **merger, const double *numbers, size_t n,
                                  const spat_context *ctx, const spat_curve **done, spat_error *err)
{
    *done = NULL;
    if (!*merger && !(*merger = calloc(1, sizeof **merger)))
        return spat_no_memory(err);
    spat_collector *c = &(*merger)->collector;
    spat_status st = c->seen < c->null.nsim ? take_batch(c, numbers, n, err)
                                            : take_curve(*merger, numbers, n, err);
    if (st != SPAT_OK || c->seen < c->null.nsim)
        return st;
    *done = &(*merger)->curve;
    return c->null.nsim ? spat_collector_finish(c, ctx, err) : SPAT_OK;
}

void spat_curve_merger_free(spat_curve_merger *m)
{
    if (!m)
        return;
    spat_pool_release(&m->collector.pool);
    spat_pool_release(&m->pool);
    free(m);
}
