#include "spatial/transform.h"

#include <gsl/gsl_cdf.h>
#include <math.h>
#include <string.h>

#include "core/number.h"
#include "core/order.h"
#include "core/report.h"
#include "geom/points.h"

#define MOST_POWER 10
#define LEAST_POWER 1e-100 /* a smaller one is the logarithm, and might underflow */

spat_status spat_transform_parse(const char *text, spat_transform *out, spat_error *err)
{
    static const char boxcox[] = "boxcox:";
    *out = (spat_transform){0};
    if (strcmp(text, "log") == 0)
        out->kind = SPAT_TRANSFORM_LOG;
    else if (strcmp(text, "normal") == 0)
        out->kind = SPAT_TRANSFORM_NORMAL;
    else if (strncmp(text, boxcox, strlen(boxcox)) == 0 &&
             spat_parse_number(text + strlen(boxcox), '.', &out->power) &&
             fabs(out->power) <= MOST_POWER)
        out->kind = fabs(out->power) < LEAST_POWER ? SPAT_TRANSFORM_LOG : SPAT_TRANSFORM_BOXCOX;
    else
        return spat_fail(err, SPAT_EOPTION,
                         "--transform takes log, normal, or boxcox:L with L from %d to %d, not "
                         "'%.40s'",
                         -MOST_POWER, MOST_POWER, text);
    return SPAT_OK;
}

static spat_status check_domain(const spat_transform *t, const spat_points *pts, spat_error *err)
{
    bool takes_zero = t->kind == SPAT_TRANSFORM_BOXCOX && t->power > 0;
    for (size_t i = 0; i < pts->n; i++) {
        double value = pts->value[i];
        if (value < 0 || (value == 0 && !takes_zero))
            spat_error_set(err, SPAT_EINVAL,
                           "the value %g is outside the domain of --transform %s; add a constant "
                           "to the values, or use --transform normal",
                           value, t->kind == SPAT_TRANSFORM_LOG ? "log" : "boxcox");
        else if (!(fabs(spat_transform_forward(t, value)) <= SPAT_MAX_MAGNITUDE))
            spat_error_set(err, SPAT_EINVAL, "the value %g to the power %g is too large", value,
                           t->power);
        else
            continue;
        spat_error_at_point(err, pts, i);
        return SPAT_EINVAL;
    }
    return SPAT_OK;
}

/* Returns their total weight. */
static double list_weighted(const spat_points *pts, spat_weighted *items)
{
    double total = 0;
    for (size_t i = 0; i < pts->n; i++) {
        items[i] = (spat_weighted){pts->value[i], pts->weight ? pts->weight[i] : 1};
        total += items[i].weight;
    }
    spat_sort_weighted(items, pts->n);
    return total;
}

static void add_knot(spat_transform *t, double value, double share)
{
    t->values[t->nknots] = value;
    t->scores[t->nknots++] = gsl_cdf_ugaussian_Pinv(fmin(share, 1 - 0x1p-53));
}

static void place_knots(spat_transform *t, const spat_weighted *items, size_t n, double total)
{
    double below = 0;
    for (size_t i = 0; i < n;) {
        double value = items[i].value, own = 0, count = 0;
        for (; i < n && items[i].value == value; i++, count++)
            own += items[i].weight;
        if (count > 1)
            add_knot(t, value, (below + own / (2 * count)) / total);
        add_knot(t, value, (below + own / 2) / total);
        if (count > 1)
            add_knot(t, value, (below + own - own / (2 * count)) / total);
        below += own;
    }
}

static spat_status fit_scores(spat_transform *t, const spat_points *pts, spat_error *err)
{
    spat_pool pool = {0}, scratch = {0};
    t->values = SPAT_RAW(&pool, pts->n + pts->n / 2, double);
    t->scores = SPAT_RAW(&pool, pts->n + pts->n / 2, double);
    t->storage = spat_pool_detach(&pool);
    spat_weighted *items = SPAT_RAW(&scratch, pts->n, spat_weighted);
    spat_status st = t->storage && items ? spat_point_weights_check(pts, err) : spat_no_memory(err);
    if (st == SPAT_OK)
        place_knots(t, items, pts->n, list_weighted(pts, items));
    spat_pool_release(&scratch);
    if (st == SPAT_OK && t->values[0] == t->values[t->nknots - 1])
        return spat_fail(err, SPAT_EINVAL, "%s: the values are all equal, and so have no ranks",
                         spat_points_source(pts));
    return st;
}

spat_status spat_transform_fit(const spat_transform *chosen, const spat_points *pts,
                               spat_transform *out, spat_error *err)
{
    *out = (spat_transform){.kind = chosen->kind, .power = chosen->power};
    spat_status st = spat_points_check(pts, err);
    if (st == SPAT_OK && out->kind)
        st = out->kind == SPAT_TRANSFORM_NORMAL ? fit_scores(out, pts, err)
                                                : check_domain(out, pts, err);
    if (st != SPAT_OK)
        spat_transform_free(out);
    return st;
}

void spat_transform_free(spat_transform *transform)
{
    spat_pool_free(transform->storage);
    *transform = (spat_transform){0};
}

static double along_knots(size_t n, const double *from, const double *to, double x)
{
    size_t i = spat_count_below(from, n, x);
    if (i + 1 < n && from[i + 1] == x)
        return to[i + 1];
    if (i == 0 || i == n || from[i] == x)
        return to[spat_min(i, n - 1)];
    return to[i - 1] + (to[i] - to[i - 1]) * ((x - from[i - 1]) / (from[i] - from[i - 1]));
}

double spat_transform_forward(const spat_transform *t, double value)
{
    if (!t->kind || isnan(value))
        return value;
    if (t->kind == SPAT_TRANSFORM_NORMAL)
        return value < t->values[0] ? -INFINITY
               : value > t->values[t->nknots - 1]
                   ? INFINITY
                   : along_knots(t->nknots, t->values, t->scores, value);
    if (value < 0)
        return -INFINITY;
    return t->kind == SPAT_TRANSFORM_LOG ? log(value) : expm1(t->power * log(value)) / t->power;
}

double spat_transform_back(const spat_transform *t, double score)
{
    if (!t->kind || isnan(score))
        return score;
    if (t->kind == SPAT_TRANSFORM_NORMAL)
        return along_knots(t->nknots, t->scores, t->values, score);
    return exp(t->kind == SPAT_TRANSFORM_LOG ? score
                                             : log1p(fmax(t->power * score, -1)) / t->power);
}
