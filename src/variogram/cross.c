/* The variograms of several variables, as traversals of pairs on one set of classes. */
#include "variogram/cross.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/order.h"
#include "core/report.h"
#include "geom/points.h"

typedef struct {
    spat_variables variables; /* after any drift or centre is taken off */
    double variances[SPAT_MAX_VARIABLES];
    spat_vgram_setup unordered, ordered; /* their classes and directions */
    const spat_portion *portion;         /* NULL for the whole job */
    spat_cross_term term;                /* the one in hand */
    spat_cross_vgram *out;
    spat_pool pool;
} job;

spat_status spat_cross_add(spat_cross_vgram *cross, const spat_cross_term *term, spat_vgram *vgram,
                           spat_error *err)
{
    for (size_t i = 0; i < vgram->n; i++)
        vgram->lags[i].gamma *= term->weight;
    if (term->continues) {
        spat_vgram *sum = &cross->of[cross->n - 1].vgram;
        for (size_t i = 0; i < spat_min(sum->n, vgram->n); i++)
            sum->lags[i].gamma += vgram->lags[i].gamma;
        spat_vgram_free(vgram);
        return SPAT_OK;
    }
    spat_named_vgram *longer = realloc(cross->of, (cross->n + 1) * sizeof *longer);
    if (!longer) {
        spat_vgram_free(vgram);
        return spat_no_memory(err);
    }
    cross->of = longer;
    cross->form = term->form;
    longer[cross->n] = (spat_named_vgram){.is_cross = term->is_cross, .vgram = *vgram};
    memcpy(longer[cross->n++].pair, term->pair, sizeof term->pair);
    return SPAT_OK;
}

/* The pairs within pts, or if there are heads, those from pts to them. */
static spat_status add_term(job *j, const spat_points *pts, const spat_points *heads,
                            double variance, spat_error *err)
{
    spat_vgram_setup s = heads ? j->ordered : j->unordered;
    s.pool = (spat_pool){0};
    s.pts = pts;
    s.value = pts->value;
    s.variance = variance;
    s.tiling = (heads ? spat_tiling_of_all : spat_tiling_new)(pts, pts->value, &s.ctx, &s.pool);
    s.heads = heads ? spat_tiling_of_all(heads, heads->value, &s.ctx, &s.pool) : NULL;
    spat_vgram vgram = {0};
    spat_status st = s.pool.failed ? spat_no_memory(err)
                     : j->portion  ? spat_cross_send(&s, &j->term, j->portion, err)
                                   : spat_vgram_estimate(&s, false, &vgram, err);
    if (st == SPAT_OK && !j->portion)
        st = spat_cross_add(j->out, &j->term, &vgram, err);
    spat_pool_release(&s.pool);
    j->term.number++;
    return st;
}

/* Replaces values by their deviations from the median, over a unit that it returns: 0 if they are
 * all equal. The classical estimate does not depend on the unit, and a power of 2 keeps it exact.
 */
static double standardise(double *values, size_t n, spat_estimator estimator, double *scratch)
{
    double median = spat_median(memcpy(scratch, values, n * sizeof *values), n), mean = 0;
    for (size_t i = 0; i < n; i++) {
        values[i] -= median;
        scratch[i] = fabs(values[i]);
        mean += scratch[i] / (double)n;
    }
    if (mean == 0)
        return 0;
    double typical = spat_median(scratch, n);
    double unit = estimator == SPAT_VGRAM_CLASSICAL ? exp2(logb(mean))
                  : typical > 1e-12 * mean          ? typical
                                                    : mean;
    for (size_t i = 0; i < n; i++)
        values[i] /= unit;
    return unit;
}

/* Eq. 2.3.20, from 4 a b = (a + b)^2 - (a - b)^2. */
static spat_status polarise(job *j, spat_common_sites *common, spat_pool *pool, spat_error *err)
{
    size_t n = common->sites.n;
    double *a = common->sites.value, *b = common->second, *mixed = SPAT_RAW(pool, n, double);
    if (!mixed)
        return spat_no_memory(err);
    spat_estimator estimator = j->unordered.opts.estimator;
    double units = standardise(a, n, estimator, mixed) * standardise(b, n, estimator, mixed);
    common->sites.value = mixed;
    spat_status st = SPAT_OK;
    for (int sign = 1; st == SPAT_OK && sign >= -1; sign -= 2) {
        for (size_t i = 0; i < n; i++)
            mixed[i] = a[i] + sign * b[i];
        j->term.continues = sign < 0;
        j->term.weight = sign * units / 4;
        st = add_term(j, &common->sites, NULL, NAN, err);
    }
    return st;
}

static spat_status add_increments(job *j, const spat_points *a, const spat_points *b,
                                  spat_error *err)
{
    spat_pool pool = {0};
    spat_common_sites common;
    spat_status st = spat_find_common_sites(a, b, &pool, &common) ? SPAT_OK : spat_no_memory(err);
    if (st == SPAT_OK && common.sites.n < 2)
        st = spat_fail(err, SPAT_EINVAL,
                       "%s: %s site has both variables, so they have no increments in common; use "
                       "--cross pseudo",
                       spat_points_source(a), common.sites.n ? "only one" : "no");
    if (st == SPAT_OK && common.averaged)
        spat_note(&j->unordered.ctx, SPAT_WARNING,
                  "%s:%zu: this site has repeated rows with only one of %s, which are averaged for "
                  "the cross-variogram (%zu such site%s)",
                  spat_points_source(a), common.first_averaged, j->term.pair, common.averaged,
                  spat_plural(common.averaged));
    if (st == SPAT_OK)
        st = polarise(j, &common, &pool, err);
    spat_pool_release(&pool);
    return st;
}

/* The variogram of variables a and b, which may be the same. */
static spat_status add_pair(job *j, size_t a, size_t b, spat_error *err)
{
    const spat_variables *v = &j->variables;
    const spat_vgram_opts *o = &j->unordered.opts;
    j->term = (spat_cross_term){
        .number = j->term.number, .is_cross = a != b, .form = o->cross, .weight = 1};
    if (snprintf(j->term.pair, SPAT_PAIR_NAME, "%s%s%s", v->names[a], a != b ? ":" : "",
                 a != b ? v->names[b] : "") >= SPAT_PAIR_NAME)
        return spat_fail(err, SPAT_EINVAL, "the name %.40s... is too long; shorten the columns'",
                         j->term.pair);
    double variance = sqrt(j->variances[a]) * sqrt(j->variances[b]);
    spat_status st = a == b                     ? add_term(j, &v->of[a], NULL, j->variances[a], err)
                     : spat_vgram_is_centred(o) ? add_term(j, &v->of[b], &v->of[a], variance, err)
                                                : add_increments(j, &v->of[a], &v->of[b], err);
    if (st != SPAT_OK)
        spat_error_suffix(err, j->term.pair);
    return st;
}

static spat_status check_variables(const spat_variables *v, const spat_vgram_opts *o,
                                   spat_error *err)
{
    if (v->n < 1 || v->n > SPAT_MAX_VARIABLES)
        return spat_fail(err, SPAT_EOPTION, "there may be 1 to %d variables", SPAT_MAX_VARIABLES);
    if (o->boxes || o->estimator == SPAT_VGRAM_SLOPE)
        return spat_fail(err, SPAT_EOPTION,
                         "%s takes one variable, so neither a list in --value nor --exceed",
                         o->boxes ? "--boxes" : "--estimator slope");
    for (const spat_points *pts = v->of; pts < v->of + v->n; pts++)
        if (pts->dim != v->of->dim || pts->sphere_radius != v->of->sphere_radius ||
            !pts->group != !v->of->group || !v->names[pts - v->of])
            return spat_fail(err, SPAT_EINVAL,
                             "the variables need names, and the same coordinates and groups");
    return spat_vgram_check_options(o, v->of, err);
}

static spat_points all_sites(const spat_variables *v, spat_pool *pool)
{
    spat_points all = {
        .dim = v->of->dim, .sphere_radius = v->of->sphere_radius, .source = v->of->source};
    for (size_t i = 0; i < v->n; i++)
        all.n += v->of[i].n;
    for (int d = 0; d < all.dim; d++) {
        double *next = all.coord[d] = SPAT_RAW(pool, all.n, double);
        for (size_t i = 0; next && i < v->n; next += v->of[i++].n)
            memcpy(next, v->of[i].coord[d], v->of[i].n * sizeof *next);
    }
    return all;
}

/* As the indicator of a level beyond the data is. */
static void warn_of_constants(const spat_variables *v, const spat_context *ctx)
{
    for (const spat_points *pts = v->of; pts < v->of + v->n; pts++) {
        size_t same = 1;
        while (same < pts->n && pts->value[same] == pts->value[0])
            same++;
        if (same == pts->n)
            spat_note(ctx, SPAT_WARNING, "%s: %s is %g at every site", spat_points_source(pts),
                      v->names[pts - v->of], pts->value[0]);
    }
}

static spat_status prepare(job *j, const spat_vgram_opts *opts, const spat_context *ctx,
                           spat_error *err)
{
    spat_variables *v = &j->variables;
    spat_status st = check_variables(v, opts, err);
    for (size_t i = 0; st == SPAT_OK && i < v->n; i++)
        if ((st = spat_vgram_values(&v->of[i], opts, ctx, &j->pool, &j->variances[i], err)) !=
            SPAT_OK)
            spat_error_suffix(err, v->names[i]);
    if (st != SPAT_OK)
        return st;
    spat_points all = all_sites(v, &j->pool);
    st = j->pool.failed ? spat_no_memory(err)
                        : spat_vgram_lay_out(&j->unordered, &all, opts, false, ctx, err);
    return st == SPAT_OK && spat_vgram_is_centred(opts)
               ? spat_vgram_lay_out(&j->ordered, &all, opts, true, ctx, err)
               : st;
}

static spat_status compute(const spat_variables *variables, const spat_vgram_opts *opts,
                           const spat_portion *portion, const spat_context *ctx,
                           spat_cross_vgram *out, spat_error *err)
{
    *out = (spat_cross_vgram){0};
    job j = {.variables = *variables, .portion = portion, .out = out};
    spat_status st = prepare(&j, opts ? opts : &(spat_vgram_opts){0}, ctx, err);
    if (st == SPAT_OK)
        warn_of_constants(variables, ctx);
    for (size_t a = 0; st == SPAT_OK && a < variables->n; a++)
        st = add_pair(&j, a, a, err);
    for (size_t a = 0; st == SPAT_OK && a < variables->n; a++)
        for (size_t b = a + 1; st == SPAT_OK && b < variables->n; b++)
            st = add_pair(&j, a, b, err);
    if (st != SPAT_OK)
        spat_cross_vgram_free(out);
    spat_pool_release(&j.unordered.pool);
    spat_pool_release(&j.ordered.pool);
    spat_pool_release(&j.pool);
    return st;
}

spat_status spat_cross_vgram_compute(const spat_variables *variables, const spat_vgram_opts *opts,
                                     const spat_context *ctx, spat_cross_vgram *out,
                                     spat_error *err)
{
    return compute(variables, opts, NULL, ctx, out, err);
}

spat_status spat_cross_vgram_portion(const spat_variables *variables, const spat_vgram_opts *opts,
                                     const spat_portion *portion, const spat_context *ctx,
                                     spat_error *err)
{
    spat_cross_vgram none;
    return compute(variables, opts, portion, ctx, &none, err);
}

void spat_cross_vgram_free(spat_cross_vgram *cross)
{
    for (size_t i = 0; i < cross->n; i++)
        spat_vgram_free(&cross->of[i].vgram);
    free(cross->of);
    *cross = (spat_cross_vgram){0};
}
