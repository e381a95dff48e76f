/* The sweeps of a median polish: Cressie (1993), eqs. 3.5.12 and 3.5.13. */
#include "krige/polish.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/order.h"
#include "core/report.h"
#include "core/threads.h"
#include "geom/points.h"

enum { MOST_SWEEPS = 1000, DATA_PER_TASK = 16384 };

typedef struct {
    spat_polish *polish;
    const double *weight; /* or NULL */
    size_t n, ntasks;
    spat_polish_axis *axis; /* being swept */
    spat_weighted *items;   /* n, shared out as the axis's rows are */
    double *values;         /* the same memory, when there are no weights */
    double *shifts;         /* of each level in this sweep */
} sweeper;

static double median_of(const sweeper *s, size_t start, size_t n)
{
    return s->weight ? spat_weighted_median(s->items + start, n)
                     : spat_median(s->values + start, n);
}

static void sweep_levels(void *job, size_t task, size_t worker)
{
    (void)worker;
    const sweeper *s = job;
    const spat_polish_axis *axis = s->axis;
    double *residuals = s->polish->residuals;
    for (size_t level = task * axis->nlevels / s->ntasks;
         level < (task + 1) * axis->nlevels / s->ntasks; level++) {
        size_t start = axis->starts[level], end = axis->starts[level + 1];
        for (size_t i = start; i < end; i++) {
            size_t row = axis->rows[i];
            if (s->weight)
                s->items[i] = (spat_weighted){residuals[row], s->weight[row]};
            else
                s->values[i] = residuals[row];
        }
        double median = s->shifts[level] = median_of(s, start, end - start);
        for (size_t i = start; median != 0 && i < end; i++)
            residuals[axis->rows[i]] -= median;
        axis->effects[level] += median;
    }
}

/* Moves the median effect of an axis into the overall effect. A level weighs as its data do. */
static double centre_effects(const sweeper *s, const spat_polish_axis *axis)
{
    for (size_t level = 0; level < axis->nlevels; level++) {
        if (!s->weight) {
            s->values[level] = axis->effects[level];
            continue;
        }
        s->items[level] = (spat_weighted){axis->effects[level], 0};
        for (size_t i = axis->starts[level]; i < axis->starts[level + 1]; i++)
            s->items[level].weight += s->weight[axis->rows[i]];
    }
    double median = median_of(s, 0, axis->nlevels);
    for (size_t level = 0; level < axis->nlevels; level++)
        axis->effects[level] -= median;
    s->polish->overall += median;
    return fabs(median);
}

/* One pass over every axis. Returns the largest change. */
static double sweep(sweeper *s, spat_sweep_order first, const spat_context *ctx)
{
    spat_polish *polish = s->polish;
    double change = 0;
    for (int turn = 0; turn < polish->dim; turn++) {
        int swept = first == SPAT_ROWS_FIRST && polish->dim > 1 && turn < 2 ? 1 - turn : turn;
        s->axis = &polish->axes[swept];
        spat_parallel(ctx, s->ntasks, sweep_levels, s);
        for (size_t level = 0; level < s->axis->nlevels; level++)
            change = fmax(change, fabs(s->shifts[level]));
        for (int other = 0; other < polish->dim; other++)
            if (other != swept || polish->dim == 1)
                change = fmax(change, centre_effects(s, &polish->axes[other]));
    }
    return change;
}

static double mean_magnitude(const double *values, size_t n)
{
    double sum = 0;
    for (size_t i = 0; i < n; i++)
        sum += fabs(values[i]);
    return sum / (double)n;
}

static void sweep_repeatedly(sweeper *s, const spat_polish_opts *opts, const spat_context *ctx)
{
    size_t most = opts->sweeps ? opts->sweeps : MOST_SWEEPS, done = 0;
    double first_change = sweep(s, opts->first, ctx), change = first_change;
    /* Midpoints of even counts close in on the limit for ever, so stop near rounding. */
    double settled = 1e-13 * mean_magnitude(s->polish->residuals, s->n);
    for (done = 1; done < most && change > settled; done++) {
        change = sweep(s, opts->first, ctx);
        spat_progress(ctx, log(first_change / fmax(change, settled)), log(first_change / settled));
    }
    if (change > 1e7 * settled && !opts->sweeps)
        spat_note(ctx, SPAT_WARNING,
                  "the median polish still changes by %.3g after %zu sweeps; choose their number "
                  "with --sweeps",
                  change, done);
    spat_note(ctx, SPAT_DETAIL, "the median polish took %zu sweep%s", done, spat_plural(done));
}

static spat_status polish_values(spat_polish *polish, const spat_points *pts,
                                 const spat_polish_opts *opts, const spat_context *ctx,
                                 spat_error *err)
{
    size_t effects = spat_polish_freedom(polish);
    if (effects == pts->n || (pts->n > 30 && 2 * effects > pts->n))
        spat_note(ctx, SPAT_WARNING,
                  "%s: the effects are %zu and the data only %zu, so most residuals are zero; give "
                  "--snap a coarser grid",
                  spat_points_source(pts), effects, pts->n);
    spat_pool scratch = {0};
    void *room = SPAT_RAW(&scratch, pts->n, spat_weighted);
    sweeper s = {polish, pts->weight, pts->n, spat_ceil_div(pts->n, DATA_PER_TASK),
                 NULL,   room,        room,   SPAT_RAW(&scratch, pts->n, double)};
    polish->residuals = SPAT_RAW(&polish->pool, pts->n, double);
    spat_status st = scratch.failed || polish->pool.failed ? spat_no_memory(err) : SPAT_OK;
    if (st == SPAT_OK) {
        memcpy(polish->residuals, pts->value, pts->n * sizeof(double));
        sweep_repeatedly(&s, opts, ctx);
    }
    spat_pool_release(&scratch);
    return st;
}

spat_status spat_polish_fit(const spat_points *pts, const spat_polish_opts *opts,
                            const spat_context *ctx, spat_polish **out, spat_error *err)
{
    const spat_polish_opts chosen = opts ? *opts : (spat_polish_opts){0};
    *out = calloc(1, sizeof **out);
    spat_status st = *out ? spat_points_check(pts, err) : spat_no_memory(err);
    if (st == SPAT_OK)
        st = spat_point_weights_check(pts, err);
    if (st == SPAT_OK)
        st = spat_polish_tabulate(*out, pts, chosen.snap, ctx, err);
    if (st == SPAT_OK)
        st = polish_values(*out, pts, &chosen, ctx, err);
    if (st != SPAT_OK) {
        spat_polish_free(*out);
        *out = NULL;
    }
    return st;
}

void spat_polish_free(spat_polish *polish)
{
    if (polish)
        spat_pool_release(&polish->pool);
    free(polish);
}

double spat_polish_overall(const spat_polish *polish)
{
    return polish->overall;
}

size_t spat_polish_effects(const spat_polish *polish, int axis, const double **levels,
                           const double **effects)
{
    *levels = polish->axes[axis].levels;
    *effects = polish->axes[axis].effects;
    return polish->axes[axis].nlevels;
}

const double *spat_polish_residuals(const spat_polish *polish)
{
    return polish->residuals;
}
