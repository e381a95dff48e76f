#include "pattern/collect.h"

#include <math.h>
#include <string.h>

#include "core/report.h"
#include "pattern/montecarlo.h"

spat_status spat_collector_init(spat_collector *c, const spat_null *null, spat_curve *curve,
                                spat_error *err)
{
    *c = (spat_collector){.null = *null, .curve = curve};
    size_t n = curve->n;
    for (size_t k = 0; k < n; k++)
        curve->lo[k] = curve->hi[k] = NAN;
    if (!spat_needs_every_curve(null))
        return SPAT_OK;
    spat_status st = spat_memory_check((1.0 + null->test) * (double)(null->nsim + 1) * (double)n *
                                           sizeof(double),
                                       "keeping the simulated curves", "use fewer --steps", err);
    if (st != SPAT_OK)
        return st;
    if (!(c->kept = SPAT_RAW(&c->pool, (null->nsim + 1) * n, double)))
        return spat_no_memory(err);
    memcpy(c->kept, curve->value, n * sizeof *c->kept);
    return SPAT_OK;
}

void spat_widen(double *lo, double *hi, size_t n, const double *curves, size_t ncurves)
{
    for (const double *curve = curves; curve < curves + ncurves * n; curve += n)
        for (size_t k = 0; k < n; k++) {
            lo[k] = curve[k] < lo[k] || isnan(lo[k]) ? curve[k] : lo[k];
            hi[k] = curve[k] > hi[k] || isnan(hi[k]) ? curve[k] : hi[k];
        }
}

void spat_collector_add(spat_collector *c, spat_batch batch)
{
    size_t n = c->curve->n;
    if (c->kept)
        memcpy(c->kept + (1 + c->seen) * n, batch.curves, batch.ncurves * n * sizeof *c->kept);
    else
        spat_widen(c->curve->lo, c->curve->hi, n, batch.curves, batch.ncurves);
    c->seen += batch.count;
    c->empty += batch.empty;
}

static spat_status judge(const spat_ensemble *curves, const spat_null *null,
                         const spat_context *ctx, spat_curve *out, spat_error *err)
{
    size_t used = out->n, rank = null->rank     ? null->rank
                                 : null->global ? spat_max(curves->ncurves / 20, 1)
                                                : 1;
    spat_status st = null->global ? spat_global_band(curves, rank, out->lo, out->hi, &used, err)
                                  : spat_pointwise_envelope(curves, rank, out->lo, out->hi, err);
    if (st == SPAT_OK && null->test)
        st = spat_global_tests(curves, out->tests, &used, err);
    if (st == SPAT_OK && used + (out->r[0] == 0) < out->n)
        spat_note(
            ctx, SPAT_WARNING,
            "only %zu of the %zu values of r are used: at the others some curve is not defined",
            used, out->n);
    return st;
}

spat_status spat_collector_finish(spat_collector *c, const spat_context *ctx, spat_error *err)
{
    spat_curve *out = c->curve;
    if (c->empty)
        spat_note(ctx, SPAT_WARNING, "%zu of the %zu simulations have too few points for a curve",
                  c->empty, c->seen);
    const spat_ensemble curves = {out->n, 1 + c->seen, c->kept, out->r[out->n - 1] - out->r[0]};
    return c->kept ? judge(&curves, &c->null, ctx, out, err) : SPAT_OK;
}
