/* Indicator and probability kriging: Cressie (1993), eqs. 5.1.10 to 5.1.15. They give the chance of
 * each class between the levels, and within a class the value is taken to be spread as the data
 * are.
 */
#include <math.h>

#include "core/order.h"
#include "core/report.h"
#include "geom/points.h"
#include "krige/predictor.h"
#include "model/coregion.h"
#include "model/variables.h"

typedef struct {
    double weight, mean, variance;
} class;

typedef struct {
    size_t n;
    double *values, *above; /* rising; the weight of each and those after it, and then 0 */
    class classes[SPAT_MAX_LEVELS + 1];
} distribution;

static void describe_classes(distribution *d, const spat_weighted *items, const spat_recoding *r)
{
    for (size_t i = d->n; i-- > 0;) {
        double value = d->values[i] = items[i].value, weight = items[i].weight;
        class *c = &d->classes[spat_count_below(r->levels, r->nlevels, value)];
        double share = weight / (c->weight += weight), gap = value - c->mean;
        c->mean += share * gap;
        c->variance = (1 - share) * (c->variance + share * gap * gap);
        d->above[i] = d->above[i + 1] + weight;
    }
    for (size_t c = 0; c <= r->nlevels; c++)
        if (d->classes[c].weight == 0)
            d->classes[c].mean =
                (r->levels[c ? c - 1 : 0] + r->levels[spat_min(c, r->nlevels - 1)]) / 2;
}

static bool tabulate(spat_predictor *p)
{
    const spat_points *data = p->setup.variables;
    distribution *d = p->state = SPAT_NEW(&p->pool, 1, distribution);
    double *room = SPAT_NEW(&p->pool, 2 * data->n + 1, double);
    spat_weighted *items = SPAT_RAW(&p->pool, data->n, spat_weighted);
    if (p->pool.failed)
        return false;
    for (size_t i = 0; i < data->n; i++)
        items[i] = (spat_weighted){data->value[i], data->weight ? data->weight[i] : 1};
    spat_sort_weighted(items, data->n);
    *d = (distribution){.n = data->n, .values = room, .above = room + data->n};
    describe_classes(d, items, &p->opts.recoding);
    return true;
}

static double known_share(const spat_predict_opts *o, size_t level)
{
    return level ? o->means[level - 1] : o->krige.mean;
}

static spat_status check_shares(const spat_predict_opts *o, spat_error *err)
{
    size_t n = o->recoding.nlevels;
    if (o->nmeans != (o->krige.has_mean ? n - 1 : 0))
        return spat_fail(err, SPAT_EOPTION,
                         "--mean takes %zu number%s here: the share above each level", n,
                         spat_plural(n));
    for (size_t i = 0; o->krige.has_mean && i < n; i++)
        if (known_share(o, i) < 0 || known_share(o, i) > (i ? known_share(o, i - 1) : 1))
            return spat_fail(err, SPAT_EOPTION,
                             "--mean is here the share above each level of --exceed, which falls "
                             "from 1 to 0, and %g does not",
                             known_share(o, i));
    return SPAT_OK;
}

static spat_status add_level(spat_predictor *p, size_t i, const spat_points *rank, spat_error *err)
{
    static const double means[] = {NAN, 0.5};
    const char *const names[] = {p->names[2 + i], SPAT_RANK_NAME};
    bool with_rank = p->opts.method == SPAT_PREDICT_PROBABILITY;
    const spat_points variables[] = {
        spat_indicator_of(p->setup.variables, p->opts.recoding.levels[i], &p->pool), *rank};
    spat_coregion *coregion = with_rank ? SPAT_RAW(&p->pool, 1, spat_coregion) : NULL;
    spat_kriging setup = {.variables = variables,
                          .nvariables = with_rank ? 2 : 1,
                          .coregion = coregion,
                          .shared_sites = p->setup.shared_sites,
                          .means = means,
                          .whole_sites = true};
    spat_krige_opts opts = p->opts.krige;
    opts.mean = opts.has_mean ? known_share(&p->opts, i) : 0;
    spat_status st = p->pool.failed ? spat_no_memory(err) : SPAT_OK;
    if (st == SPAT_OK && with_rank)
        st = spat_coregion_init(coregion, p->models, names, 2, rank, &p->pool, err);
    if (st == SPAT_OK)
        st = spat_comodel_find(p->models, names[0], NULL, &setup.model, err);
    return st == SPAT_OK ? spat_predictor_add_kriger(p, &setup, &opts, err) : st;
}

static spat_status prepare(spat_predictor *p, spat_error *err)
{
    spat_points rank = {0};
    spat_status st = check_shares(&p->opts, err);
    if (st == SPAT_OK)
        st = p->opts.method == SPAT_PREDICT_PROBABILITY
                 ? spat_rank_of(p->setup.variables, &rank, &p->pool, err)
                 : spat_point_weights_check(p->setup.variables, err);
    if (st == SPAT_OK && !tabulate(p))
        st = spat_no_memory(err);
    for (size_t i = 0; st == SPAT_OK && i < p->opts.recoding.nlevels; i++)
        st = add_level(p, i, &rank, err);
    return st;
}

static double weight_above(const distribution *d, double level)
{
    return d->above[spat_count_below(d->values, d->n, nextafter(level, INFINITY))];
}

/* beyond[c] is the chance of class c or a higher one. */
static double chance_above(const spat_predictor *p, const double *beyond, double level)
{
    const distribution *d = p->state;
    const spat_recoding *r = &p->opts.recoding;
    size_t c = spat_count_below(r->levels, r->nlevels, level);
    const class *own = &d->classes[c];
    double higher = c < r->nlevels ? weight_above(d, r->levels[c]) : 0;
    double share =
        own->weight > 0 ? (weight_above(d, level) - higher) / own->weight : own->mean > level;
    return beyond[c + 1] + fmin(share, 1) * (beyond[c] - beyond[c + 1]);
}

static void finish(const spat_predictor *p, const spat_estimate *estimates, double *results)
{
    const class *classes = ((const distribution *)p->state)->classes;
    size_t n = p->nkrigers;
    double beyond[SPAT_MAX_LEVELS + 2] = {1}, pred = 0, var = 0;
    for (size_t i = 0; i < n; i++)
        beyond[i + 1] = estimates[i].pred;
    spat_repair_order(beyond + 1, n);
    for (size_t c = 0; c <= n; c++)
        pred += (beyond[c] - beyond[c + 1]) * classes[c].mean;
    for (size_t c = 0; c <= n; c++)
        var += (beyond[c] - beyond[c + 1]) * (classes[c].variance + pow(classes[c].mean - pred, 2));
    results[0] = pred;
    results[1] = var;
    for (size_t i = 0; i < n; i++)
        results[2 + i] = p->opts.affine > 0 ? chance_above(p, beyond, spat_point_level(p, i, pred))
                                            : beyond[i + 1];
}

const spat_scheme spat_indicator_scheme = {prepare, finish};
