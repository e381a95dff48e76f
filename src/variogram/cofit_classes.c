/* Finds the variogram of each pair, and weighs its classes so that units do not matter. */
#include <math.h>
#include <string.h>
#include <strings.h>

#include "core/report.h"
#include "variogram/cofit.h"

#define LEAST_LEVEL 1e-6    /* of a variable's mean semivariance: keeps the weights of wls finite */
#define UNLIKE_VARIANCES 10 /* a ratio at which pseudo cross variograms get a warning */
#define ALIEN_VARIANCES 1e3 /* and are refused */

enum { K = SPAT_MAX_VARIABLES };

typedef struct {
    spat_joint_classes *out;
    const spat_vfit_opts *opts;
    const spat_vgram *of[K][K]; /* with a <= b */
    spat_model *pilots[K];      /* for wls; NULL where there are too few classes for one */
    spat_vgram lags;            /* of all the classes, without most repeats */
    double *levels[2];
} gatherer;

static bool is_pair_of(const char *pair, const char *a, const char *b)
{
    size_t length = strlen(a);
    return strncasecmp(pair, a, length) == 0 && pair[length] == ':' &&
           strcasecmp(pair + length + 1, b) == 0;
}

static spat_status find_variables(gatherer *g, const spat_cross_vgram *cross, spat_error *err)
{
    spat_joint_classes *out = g->out;
    for (const spat_named_vgram *own = cross->of; own < cross->of + cross->n; own++) {
        if (own->is_cross)
            continue;
        if (out->nvariables == K)
            return spat_fail(err, SPAT_EINVAL,
                             "at most %d variables can be fitted together; give --separate", K);
        size_t v = out->nvariables++;
        out->names[v] = own->pair;
        g->of[v][v] = &own->vgram;
    }
    return SPAT_OK;
}

static spat_status place_pair(gatherer *g, const spat_named_vgram *own, spat_error *err)
{
    const char *const *names = g->out->names;
    for (size_t a = 0; a < g->out->nvariables; a++)
        for (size_t b = a + 1; b < g->out->nvariables; b++) {
            if (!is_pair_of(own->pair, names[a], names[b]) &&
                !is_pair_of(own->pair, names[b], names[a]))
                continue;
            if (g->of[a][b])
                return spat_fail(err, SPAT_EINVAL, "%s and %s have two cross variograms", names[a],
                                 names[b]);
            g->of[a][b] = &own->vgram;
            return SPAT_OK;
        }
    return spat_fail(err, SPAT_EINVAL, "%s lacks the variogram of one of its variables", own->pair);
}

static spat_status measure_variable(gatherer *g, size_t v, const spat_vgram *vgram, spat_error *err)
{
    double sum = 0, pairs = 0;
    for (const spat_lag *lag = vgram->lags; lag < vgram->lags + vgram->n; lag++) {
        sum += lag->np * lag->gamma;
        pairs += lag->np;
    }
    if (!(sum > 0))
        return spat_fail(
            err, SPAT_EINVAL,
            "the variogram of %s is not above zero, as for constant data; leave it out",
            g->out->names[v]);
    g->out->deviations[v] = sqrt(sum / pairs);
    g->out->fewest = v ? spat_min(g->out->fewest, vgram->n) : vgram->n;
    spat_fit pilot = {0};
    spat_status st = g->opts->method == SPAT_VFIT_WLS && vgram->n >= 3
                         ? spat_vfit(vgram, NULL, NULL, NULL, &pilot, err)
                         : SPAT_OK;
    g->pilots[v] = pilot.model;
    return st;
}

static spat_status check_pair(gatherer *g, size_t a, size_t b, spat_error *err)
{
    spat_joint_classes *out = g->out;
    const spat_vgram *vgram = g->of[a][b];
    if (!vgram || !vgram->n)
        return spat_fail(err, SPAT_EINVAL,
                         "%s and %s have no cross variogram; if they share too few sites, use "
                         "vgram --cross pseudo, or fit each on its own with --separate",
                         out->names[a], out->names[b]);
    spat_unknowns own = {.shortest = out->span.shortest};
    spat_status st = spat_classes_check(vgram, &own, err);
    if (st != SPAT_OK)
        spat_error_prefix(err, "%.100s%s%.100s", out->names[a], a < b ? ":" : "",
                          a < b ? out->names[b] : "");
    out->span.shortest = own.shortest;
    out->span.longest = fmax(out->span.longest, own.longest);
    out->n += vgram->n;
    return st == SPAT_OK && a == b ? measure_variable(g, a, vgram, err) : st;
}

/* The larger variable's own scatter hides their covariance. */
static spat_status check_scales(const spat_joint_classes *c, const spat_context *ctx,
                                spat_error *err)
{
    size_t least = 0, most = 0;
    for (size_t v = 0; v < c->nvariables; v++) {
        least = c->deviations[v] < c->deviations[least] ? v : least;
        most = c->deviations[v] > c->deviations[most] ? v : most;
    }
    double ratio = pow(c->deviations[most] / c->deviations[least], 2);
    char text[400] = "";
    spat_append(text, sizeof text,
                "%.80s has %.3g times the variance of %.80s, so their pseudo cross variogram says "
                "little of their covariance; put them on one scale, as with --transform",
                c->names[most], ratio, c->names[least]);
    if (ratio > ALIEN_VARIANCES)
        return spat_fail(err, SPAT_EINVAL, "%s", text);
    if (ratio > UNLIKE_VARIANCES)
        spat_note(ctx, SPAT_WARNING, "%s", text);
    return SPAT_OK;
}

/* The root of u, at each class. */
static spat_status find_levels(const gatherer *g, size_t v, const spat_vgram *vgram, double *levels,
                               spat_error *err)
{
    double mean = pow(g->out->deviations[v], 2);
    spat_status st = g->pilots[v] ? spat_model_at_classes(g->pilots[v], vgram, &(spat_vfit_opts){0},
                                                          levels, NULL, err)
                                  : SPAT_OK;
    for (size_t i = 0; st == SPAT_OK && i < vgram->n; i++)
        levels[i] = sqrt(g->pilots[v] ? fmax(levels[i], LEAST_LEVEL * mean) : mean);
    return st;
}

/* Variables at the same sites have the same lags, class for class. */
static size_t place_lag(gatherer *g, const spat_lag *lag, size_t i)
{
    const spat_lag *first = &g->lags.lags[i];
    if (i < g->lags.n && first->dist == lag->dist && first->azimuth == lag->azimuth &&
        first->dip == lag->dip)
        return i;
    g->lags.lags[g->lags.n] = *lag;
    return g->lags.n++;
}

/* Under nh2, distance 0 counts as the shortest lag. */
static double root_weight(const gatherer *g, const spat_lag *lag)
{
    spat_vfit_method method = g->opts->method;
    return method == SPAT_VFIT_OLS   ? 1
           : method == SPAT_VFIT_WLS ? sqrt(lag->np)
                                     : sqrt(lag->np) / fmax(lag->dist, g->out->span.shortest);
}

static spat_status add_classes(gatherer *g, size_t a, size_t b, const spat_vgram *vgram,
                               spat_error *err)
{
    spat_joint_classes *out = g->out;
    const double *deviations = out->deviations;
    spat_status st = find_levels(g, a, vgram, g->levels[0], err);
    if (st == SPAT_OK)
        st = find_levels(g, b, vgram, g->levels[1], err);
    for (size_t i = 0; st == SPAT_OK && i < vgram->n; i++) {
        const spat_lag *lag = &vgram->lags[i];
        bool is_pseudo = out->is_pseudo && a != b;
        double unit = is_pseudo ? (pow(deviations[a], 2) + pow(deviations[b], 2)) / 2
                                : g->levels[0][i] * g->levels[1][i];
        double weight = root_weight(g, lag) * (a == b ? 1 : M_SQRT2);
        out->of[out->n++] = (spat_joint_class){
            a, b, place_lag(g, lag, i), is_pseudo, lag->dist == 0, lag->gamma, weight / unit};
        out->criterion_scale += weight * weight;
    }
    return st;
}

static spat_status gather(gatherer *g, spat_pool *pool, spat_error *err)
{
    spat_joint_classes *out = g->out;
    size_t k = out->nvariables;
    g->lags.lags = SPAT_RAW(pool, out->n, spat_lag);
    out->of = SPAT_RAW(pool, out->n, spat_joint_class);
    g->levels[0] = SPAT_RAW(pool, out->n, double);
    g->levels[1] = SPAT_RAW(pool, out->n, double);
    out->n = 0;
    spat_status st = pool->failed ? spat_no_memory(err) : SPAT_OK;
    for (size_t a = 0; a < k; a++)
        for (size_t b = a; st == SPAT_OK && b < k; b++)
            st = g->of[a][b] ? add_classes(g, a, b, g->of[a][b], err) : SPAT_OK;
    out->criterion_scale /= (double)(k * k);
    for (size_t i = 0; i < out->n; i++)
        out->of[i].weight /= sqrt(out->criterion_scale);
    return st == SPAT_OK ? spat_class_lags(&g->lags, g->opts, pool, &out->lags, err) : st;
}

spat_status spat_joint_classes_init(spat_joint_classes *out, const spat_cross_vgram *cross,
                                    const spat_vfit_opts *opts, const spat_context *ctx,
                                    spat_pool *pool, spat_error *err)
{
    *out = (spat_joint_classes){.span.shortest = INFINITY,
                                .is_pseudo = cross->form == SPAT_CROSS_PSEUDO};
    gatherer g = {.out = out, .opts = opts};
    g.lags.has_azimuth = cross->of->vgram.has_azimuth;
    g.lags.has_dip = cross->of->vgram.has_dip;
    spat_status st = find_variables(&g, cross, err);
    for (size_t i = 0; st == SPAT_OK && i < cross->n; i++)
        st = cross->of[i].is_cross ? place_pair(&g, &cross->of[i], err) : SPAT_OK;
    for (size_t a = 0; a < out->nvariables; a++)
        for (size_t b = a; st == SPAT_OK && b < out->nvariables; b++)
            st = check_pair(&g, a, b, err);
    if (st == SPAT_OK && out->is_pseudo)
        st = check_scales(out, ctx, err);
    if (st == SPAT_OK)
        st = gather(&g, pool, err);
    for (size_t v = 0; v < out->nvariables; v++)
        spat_model_free(g.pilots[v]);
    return st;
}
